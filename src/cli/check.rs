//! `check`.

use super::derive::Rendering;
use super::setup::{Input, Setup, type_of, undecided};
use super::{Refusal, Status, output};
use crate::engine::Search;
use anyhow::{Context, Result};
use clap::Args;
use serde_json::json;

/// Print a program's type, and whether it is a source program
#[derive(Args)]
#[command(
    after_help = "Examples:\n  lambdah check -e '7 div 2'\n  lambdah check -e 5 --type '{x:Int | x > 0}' --derivation\n  lambdah check program.lh --derivation --format latex -o derivation.tex"
)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// Check against this type
    #[arg(long = "type", value_name = "TYPE")]
    wanted: Option<String>,
    /// Show the derivation; --full and --format imply it
    #[arg(long)]
    derivation: bool,
    #[command(flatten)]
    rendering: Rendering,
}

pub fn run(setup: &Setup, arguments: Arguments) -> Result<Status> {
    let engine = setup.engine()?;
    let (calculus, mode) = (&*engine.calculus, setup.mode(&engine.calculus)?);
    let typing = calculus.typing()?;
    if let Some(fault) = &typing.source_fault {
        return Err(fault.clone().note("in the definition of source programs").into());
    }
    let program = arguments.input.parse(setup, &engine)?;
    let wanted = arguments.wanted.map(|text| calculus.parse_type(&text, engine.limits())).transpose()?;
    let (setup, rendering) = &arguments.rendering.settled(setup)?;
    let destination = rendering.output.as_deref();
    let type_ = match type_of(&engine, mode, &program, wanted.as_ref(), setup.style())? {
        Ok(type_) => type_,
        Err(diagnostic) => {
            if setup.json && destination.is_none() {
                output::print(
                    json!({"well_typed": false, "type": null, "source_program": false, "error": diagnostic.message}),
                )?;
            }
            return Err(Refusal(diagnostic).into());
        }
    };
    engine.limits().admit(type_.size()).context("the type is too large to show")?;
    let inputs = [&program.term, &type_];
    let source = engine.has_type(mode, inputs[0], inputs[1], true).map_err(undecided)?;
    let mut derivations = Vec::new();
    if arguments.derivation || rendering.is_asked_for() {
        let found = engine
            .search(&typing.check, mode, &inputs, Search { record: true, ..Search::default() })
            .map_err(undecided)?;
        derivations.extend(found.answers.into_iter().flat_map(|answer| answer.derivations));
    }
    let (trees, type_) =
        (rendering.trees(&engine, &derivations)?, calculus.grammar.print(&type_, setup.style()));
    output::write(destination, |out| {
        if setup.json {
            let mut fields = json!({"well_typed": true, "type": type_, "source_program": source});
            if let Some(tree) = trees.first() {
                fields["derivation"] = tree.json(setup.ascii);
            }
            return Ok(writeln!(out, "{fields}")?);
        }
        if rendering.is_text() {
            let kind = match (typing.defines_source, source) {
                (false, _) => "",
                (_, true) => ", and a source program",
                (_, false) => ", but not a source program",
            };
            writeln!(out, "{type_}\nwell typed{kind}")?;
        }
        rendering.write(out, &trees, setup.ascii)
    })?;
    Ok(Status::Done)
}
