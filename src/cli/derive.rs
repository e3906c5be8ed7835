//! `derive`, and the options for showing derivations that it shares with `check`.

use super::setup::Setup;
use super::{Status, output};
use crate::api::Calculus;
use crate::engine::{Derivation, Engine};
use crate::report::{self, answers, derivation::Tree};
use crate::source::{Diagnostic, Text};
use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use std::io::Write;
use std::path::PathBuf;
use std::rc::Rc;

/// Run any judgment or function of the calculus on your own terms
#[derive(Args)]
#[command(
    after_help = "A metavariable in an output position is solved for, and `m` is the current mode.\n\n\
Examples:\n  lambdah derive 'val_E λx:Int. x'\n  lambdah derive 'join((Int^a, {x:Int | x > 0}^b), Int^c)'\n  lambdah derive '1 + 2 * 3 -->_C e'"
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
            Format::Text | Format::Json => {
                let colour = anstyle::AnsiColor::Cyan.on_default();
                trees
                    .iter()
                    .try_for_each(|tree| writeln!(out).and_then(|()| tree.write_text(out, ascii, colour)))?
            }
            Format::Dot => trees.iter().try_for_each(|tree| tree.write_dot(out, ascii))?,
            Format::Latex => report::latex::write_derivations(out, trees)?,
        }
        Ok(())
    }
}

pub fn run(setup: &Setup, arguments: Arguments) -> Result<Status> {
    let calculus = setup.load()?;
    let text = if arguments.judgment == "-" {
        setup.read("-".as_ref())?
    } else {
        Text::inline("<judgment>", &arguments.judgment)
    };
    let (setup, rendering) = arguments.rendering.settled(setup)?;
    answer(&setup, &calculus, &text, &rendering)
}

/// Solves the question in `text`, and writes its answers or why there are none.
pub fn answer(setup: &Setup, calculus: &Calculus, text: &Text, rendering: &Rendering) -> Result<Status> {
    let judgment = calculus.derive_text(text)?;
    let (tables, solved, style) = (calculus.tables(), &judgment.solved, setup.style());
    solved
        .doubt
        .iter()
        .for_each(|doubt| output::note(&format!("note: whether there are more answers {doubt}")));
    if !judgment.holds() && !setup.json {
        output::note(&Diagnostic::new(answers::refutation(tables, solved, style)).render(true));
        return Ok(Status::Negative);
    }
    let trees = solved.answers.iter().map(|answer| rendering.trees(&calculus.engine, &answer.derivations));
    let trees: Vec<Vec<Tree>> = trees.collect::<Result<_>>()?;
    output::write(rendering.output.as_deref(), |out| {
        if setup.json {
            return Ok(writeln!(out, "{}", answers::json(tables, solved, &trees, style))?);
        } else if !rendering.is_text() {
            return rendering.write(out, &trees.concat(), setup.ascii);
        }
        for (at, (answer, trees)) in solved.answers.iter().zip(&trees).enumerate() {
            let gap = if at > 0 && !solved.is_call { "\n" } else { "" };
            writeln!(out, "{gap}{}", answers::text(tables, solved, answer, style))?;
            if !solved.is_call {
                rendering.write(out, trees, setup.ascii)?;
            }
        }
        Ok(())
    })?;
    Ok(if judgment.holds() { Status::Done } else { Status::Negative })
}
