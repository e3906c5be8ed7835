//! `derive`, and the options for showing derivations that it shares with `check`.

use super::setup::Setup;
use super::{Status, output};
use crate::engine::{Answer, Derivation, Engine};
use crate::report::{self, derivation::Tree};
use crate::source::{Diagnostic, Text};
use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use serde_json::json;
use std::io::Write;
use std::path::PathBuf;
use std::rc::Rc;

/// Run any judgment or function of the calculus on your own terms
#[derive(Args)]
#[command(
    after_help = "A metavariable in an output position is solved for, and `m` is the current mode.\n\n\
Examples:\n  lambdah derive 'val_E λx:Int. x'\n  lambdah derive 'join((Int^a, Bool^b), Int^c)'\n  lambdah derive '1 + 2 * 3 -->_C e'"
)]
pub struct Arguments {
    /// A judgment, a formula over judgments, or a function call; - for standard input
    #[arg(allow_hyphen_values = true)]
    judgment: String,
    #[command(flatten)]
    rendering: Rendering,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Json,
    Dot,
    /// A document for pdflatex, with mathpartir
    #[value(alias = "tex")]
    Latex,
}

#[derive(Args, Clone, Default)]
pub struct Rendering {
    /// Derive every premise, well-formedness included
    #[arg(long)]
    full: bool,
    /// How to write the derivation [default: as the extension of --output suggests, or text]
    #[arg(long, conflicts_with = "json")]
    format: Option<Format>,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

impl Rendering {
    /// These options with the format that `--json` or the output's extension calls for, and
    /// `setup` with `--json` if that format is JSON.
    pub fn settled(&self, setup: &Setup) -> Result<(Setup, Rendering)> {
        let format =
            output::format(self.output.as_deref(), setup.json.then_some(Format::Json).or(self.format))?;
        let json = format == Some(Format::Json);
        let format = if json { self.format } else { format };
        Ok((Setup { json, ..setup.clone() }, Rendering { format, ..self.clone() }))
    }

    fn format(&self) -> Format {
        self.format.unwrap_or(Format::Text)
    }

    pub fn is_asked_for(&self) -> bool {
        self.full || self.format.is_some()
    }

    pub fn is_text(&self) -> bool {
        self.format() == Format::Text
    }

    pub fn trees<'a>(&self, engine: &'a Engine, derivations: &'a [Rc<Derivation>]) -> Result<Vec<Tree<'a>>> {
        let tree =
            |it: &'a Rc<Derivation>| Tree::new(&engine.calculus, it, self.full).within(engine.limits().size);
        derivations.iter().map(tree).collect::<Result<_, _>>().context("the derivation is too large to show")
    }

    pub fn write(&self, out: &mut dyn Write, trees: &[Tree], ascii: bool) -> Result<()> {
        match self.format() {
            Format::Text | Format::Json => trees.iter().try_for_each(|tree| {
                writeln!(out)
                    .and_then(|()| tree.write_text(out, ascii, anstyle::AnsiColor::Cyan.on_default()))
            })?,
            Format::Dot => trees.iter().try_for_each(|tree| tree.write_dot(out, ascii))?,
            Format::Latex => report::latex::write_derivations(out, trees)?,
        }
        Ok(())
    }
}

pub fn run(setup: &Setup, arguments: Arguments) -> Result<Status> {
    let engine = setup.engine()?;
    let text = if arguments.judgment == "-" {
        setup.read("-".as_ref())?
    } else {
        Text::inline("<judgment>", &arguments.judgment)
    };
    let (setup, rendering) = arguments.rendering.settled(setup)?;
    answer(&setup, &engine, setup.mode(&engine.calculus)?, &text, &rendering)
}

/// Solves the question in `text`, and writes its answers or why there are none.
pub fn answer(
    setup: &Setup,
    engine: &Engine,
    mode: usize,
    text: &Text,
    rendering: &Rendering,
) -> Result<Status> {
    let (calculus, style) = (&*engine.calculus, setup.style());
    let solved = crate::explain::solve(engine, mode, text)?;
    let crate::explain::Solved { unknowns, answers, doubt, .. } = &solved;
    let is_call = solved.is_call;
    let show = |term| calculus.grammar.print(term, style);
    doubt.iter().for_each(|doubt| output::note(&format!("note: whether there are more answers {doubt}")));
    if answers.is_empty() && !setup.json {
        output::note(&Diagnostic::new(report::answers::refutation(calculus, &solved, style)).render(true));
        return Ok(Status::Negative);
    }
    answers
        .iter()
        .flat_map(|answer| &answer.outputs)
        .try_for_each(|output| engine.limits().admit(output.size()))?;
    let trees = answers.iter().map(|answer| rendering.trees(engine, &answer.derivations));
    let trees: Vec<Vec<Tree>> = trees.collect::<Result<_>>()?;
    output::write(rendering.output.as_deref(), |out| {
        if setup.json {
            let answer = |(answer, trees): (&Answer, &Vec<Tree>)| {
                let bindings: serde_json::Map<_, _> = unknowns
                    .iter()
                    .zip(&answer.outputs)
                    .map(|(name, value)| (show(name), json!(calculus.grammar.print(value, style))))
                    .collect();
                json!({"bindings": bindings, "derivations": trees.iter().map(|tree| tree.json(setup.ascii)).collect::<Vec<_>>()})
            };
            let result = answers.first().filter(|_| is_call).map(|answer| show(&answer.outputs[0]));
            return Ok(writeln!(
                out,
                "{}",
                json!({"holds": !answers.is_empty(), "complete": doubt.is_none(), "result": result, "answers": answers.iter().zip(&trees).map(answer).collect::<Vec<_>>()})
            )?);
        }
        if !rendering.is_text() {
            return rendering.write(out, &trees.concat(), setup.ascii);
        }
        for (at, answer) in answers.iter().enumerate() {
            if is_call {
                writeln!(out, "{}", show(&answer.outputs[0]))?;
                continue;
            }
            write!(
                out,
                "{}{}",
                if at > 0 { "\n" } else { "" },
                if unknowns.is_empty() { "derivable\n" } else { "" }
            )?;
            for (name, value) in unknowns.iter().zip(&answer.outputs) {
                writeln!(out, "{} = {}", show(name), show(value))?;
            }
            rendering.write(out, &trees[at], setup.ascii)?;
        }
        Ok(())
    })?;
    Ok(if answers.is_empty() { Status::Negative } else { Status::Done })
}
