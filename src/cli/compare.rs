//! `compare`.

use super::run::{conclude, page_patience};
use super::setup::{Program, Setup};
use super::{Status, output};
use crate::compare::Comparison;
use crate::engine::Engine;
use crate::report;
use crate::syntax::Parsed;
use anyhow::Result;
use clap::{Args, ValueEnum};
use std::path::PathBuf;

/// Run a program in every mode, and say whether the results relate as the paper promises
#[derive(Args)]
#[command(
    after_help = "Examples:\n  lambdah compare program.lh\n  lambdah compare program.lh --format html -o modes.html"
)]
pub struct Arguments {
    #[command(flatten)]
    program: Program,
    #[command(flatten)]
    destination: Destination,
}

#[derive(Args, Default)]
pub struct Destination {
    /// What to write [default: as the extension of --output suggests, or text]
    #[arg(long, conflicts_with = "json")]
    format: Option<Format>,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Json,
    /// One page to step through in a browser
    Html,
}

pub fn run(setup: &Setup, arguments: Arguments) -> Result<Status> {
    let engine = for_all_modes(setup, &setup.engine()?)?;
    let program = arguments.program.load(setup, &engine, 0..engine.calculus.modes.len())?;
    show(setup, &engine, &program, &arguments.destination)
}

/// An engine like `engine` whose modes share the default time limit, so that an endless loop ends
/// as soon as in `run`.
pub fn for_all_modes(setup: &Setup, engine: &Engine) -> Result<Engine> {
    let calculus = engine.calculus.clone();
    anyhow::ensure!(calculus.mode_meta.is_some(), "{} has no modes to compare", calculus.title);
    Ok(Engine::new(calculus, engine.implication, *engine.limits()).sharing_time(setup.max_seconds.is_none()))
}

/// Runs `program` in every mode, and writes how the results relate.
pub fn show(setup: &Setup, engine: &Engine, program: &Parsed, destination: &Destination) -> Result<Status> {
    let (calculus, path) = (&*engine.calculus, destination.output.as_deref());
    let format = output::format(path, setup.json.then_some(Format::Json).or(destination.format))?;
    let comparison = output::write(path, |out| {
        if format == Some(Format::Html) {
            let modes: Vec<usize> = (0..calculus.modes.len()).collect();
            let runs =
                report::html::write_traces(out, engine, &modes, program, setup.ascii, page_patience(setup))?;
            return Ok(Comparison::of(engine, runs)?);
        }
        let comparison = Comparison::run(engine, &program.term, &mut output::counter("steps"))?;
        match format {
            Some(Format::Json) => {
                writeln!(out, "{}", report::compare::json(calculus, &comparison, setup.ascii))?
            }
            _ => writeln!(out, "{}", report::compare::text(calculus, &comparison, setup.ascii))?,
        }
        Ok(comparison)
    })?;
    for (mode, run) in comparison.runs.iter().enumerate() {
        engine.restart_clock();
        conclude(setup, engine, mode, run)?;
    }
    Ok(match comparison.agrees() {
        Some(true) => Status::Done,
        Some(false) => Status::Negative,
        None => Status::Limit,
    })
}
