//! `check`.

use super::derive::Rendering;
use super::setup::{Input, Setup};
use super::{Refusal, Status, output};
use crate::api::Typing;
use crate::report::answers;
use anyhow::{Context, Result};
use clap::Args;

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
    let calculus = setup.load()?;
    let (engine, typing) = (&calculus.engine, calculus.tables().typing()?);
    if let Some(fault) = &typing.source_fault {
        return Err(fault.clone().note("in the definition of source programs").into());
    }
    let program = arguments.input.parse(setup, &calculus)?;
    let wanted = arguments.wanted.map(|text| program.read_type(&text)).transpose()?;
    let (setup, rendering) = &arguments.rendering.settled(setup)?;
    let destination = rendering.output.as_deref();
    let typed = match program.checked(wanted)? {
        Typing::WellTyped(typed) => typed,
        Typing::IllTyped(why) => {
            let fault = why.diagnostic(setup.style());
            if setup.json && destination.is_none() {
                output::print(answers::ill_typed_json(&fault))?;
            }
            return Err(Refusal(fault).into());
        }
    };
    engine.limits().admit(typed.type_.size()).context("the type is too large to show")?;
    let is_source = typed.is_source_program()?;
    let derivations =
        if arguments.derivation || rendering.is_asked_for() { typed.derivations()? } else { Vec::new() };
    let trees = rendering.trees(engine, &derivations)?;
    let type_ = calculus.tables().grammar.print(&typed.type_, setup.style());
    output::write(destination, |out| {
        if setup.json {
            return Ok(writeln!(
                out,
                "{}",
                answers::well_typed_json(&type_, is_source, trees.first(), setup.ascii)
            )?);
        } else if rendering.is_text() {
            writeln!(
                out,
                "{}",
                answers::well_typed_text(&type_, typing.defines_source.then_some(is_source))
            )?;
        }
        rendering.write(out, &trees, setup.ascii)
    })?;
    Ok(Status::Done)
}
