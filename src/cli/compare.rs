//! `compare`.

use super::run::{conclude, trace_options};
use super::setup::{Program, Setup};
use super::{Status, output};
use crate::api::{Term, TraceFormat};
use crate::report;
use crate::table::Mode;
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
    let calculus = setup.load()?.for_all_modes()?;
    let program = arguments.program.load(setup, &calculus, Mode::all(&calculus.tables().modes))?;
    show(setup, &program, &arguments.destination)
}

/// Runs `program` in every mode, and writes how the results relate.
pub fn show(setup: &Setup, program: &Term, destination: &Destination) -> Result<Status> {
    let (calculus, path) = (program.calculus.tables(), destination.output.as_deref());
    let format = output::format(path, setup.json.then_some(Format::Json).or(destination.format))?;
    let comparison = output::write(path, |out| {
        if format == Some(Format::Html) {
            let runs = program.write_all_traces(&trace_options(setup, TraceFormat::Html), out)?;
            return Ok(program.compare_runs(runs)?);
        }
        let comparison = program.compare_counting(&mut output::counter("steps"))?;
        match format {
            Some(Format::Json) => {
                writeln!(out, "{}", report::compare::json(calculus, &comparison.found, setup.ascii))?
            }
            _ => writeln!(out, "{}", report::compare::text(calculus, &comparison.found, setup.ascii))?,
        }
        Ok(comparison)
    })?;
    for (mode, run) in Mode::label(&comparison.found.runs) {
        conclude(setup, &program.with_mode(mode), run);
    }
    Ok(comparison.verdict().into())
}
