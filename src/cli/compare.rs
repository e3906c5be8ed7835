//! `compare`.

use super::run::conclude;
use super::setup::{Program, Setup};
use super::{Status, output};
use crate::engine::Machine;
use crate::{compare, report};
use anyhow::Result;
use clap::{Args, ValueEnum};
use serde_json::json;
use std::path::PathBuf;

/// Run a program in every mode, and say whether the results relate as the paper promises
#[derive(Args)]
#[command(
    after_help = "Examples:\n  lambdah compare program.lh\n  lambdah compare program.lh --format html -o modes.html"
)]
pub struct Arguments {
    #[command(flatten)]
    program: Program,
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
    // The modes share the default time limit, so that an endless loop ends as soon as in `run`.
    let engine = setup.engine()?.sharing_time(setup.max_seconds.is_none());
    let calculus = &*engine.calculus;
    anyhow::ensure!(calculus.mode_meta.is_some(), "{} has no modes to compare", calculus.title);
    let modes: Vec<usize> = (0..calculus.modes.len()).collect();
    let term = arguments.program.load(setup, &engine, modes.iter().copied())?;
    let (path, asked) =
        (arguments.output.as_deref(), setup.json.then_some(Format::Json).or(arguments.format));
    let format = output::format(path, asked)?.unwrap_or(Format::Text);
    let (runs, kept) = output::write(path, |out| {
        let runs = match format {
            Format::Html => report::html::write_traces(out, &engine, &modes, &term, setup.ascii)?,
            _ => modes
                .iter()
                .map(|&mode| Machine::new(&engine, mode, term.clone()).finish(&mut output::counter("steps")))
                .collect(),
        };
        engine.restart_clock();
        let kept = calculus
            .modes
            .iter()
            .zip(&runs)
            .map(|(mode, run)| compare::keeps(&engine, &mode.promises, &runs[0], run));
        let kept: Vec<Option<bool>> = kept.collect::<Result<_, _>>()?;
        let agrees = kept.iter().all(|kept| *kept == Some(true));
        match format {
            Format::Html => {}
            Format::Json => {
                let runs: Vec<_> = runs
                    .iter()
                    .enumerate()
                    .map(|(mode, run)| report::run::json(calculus, mode, run, setup.ascii))
                    .collect();
                writeln!(out, "{}", json!({"runs": runs, "agrees": agrees}))?;
            }
            Format::Text => {
                let verdict = match (agrees, kept.contains(&Some(false))) {
                    (true, _) => "The modes relate as promised.",
                    (_, true) => "The modes do not relate as promised.",
                    _ => "A limit leaves open whether the modes relate as promised.",
                };
                writeln!(
                    out,
                    "{}\n{verdict}",
                    report::compare::comparison(calculus, &runs, &kept, setup.ascii)
                )?;
            }
        }
        Ok((runs, kept))
    })?;
    for (mode, run) in runs.iter().enumerate() {
        conclude(setup, &engine, mode, run)?;
    }
    Ok(match (kept.contains(&Some(false)), kept.contains(&None)) {
        (true, _) => Status::Negative,
        (_, true) => Status::Limit,
        _ => Status::Done,
    })
}
