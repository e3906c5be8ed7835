//! `space`.

use super::run::conclude;
use super::setup::{Program, Setup};
use super::{Status, output};
use crate::report;
use crate::space::Study;
use anyhow::Result;
use clap::{Args, ValueEnum};
use std::path::{Path, PathBuf};

/// Measure the terms of a run in every mode, or in the one that --mode names
#[derive(Args)]
#[command(after_help = "Examples:\n  lambdah space program.lh\n  lambdah space program.lh --plot casts.svg")]
pub struct Arguments {
    #[command(flatten)]
    program: Program,
    /// Draw the first measure against steps, as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum PlotFormat {
    Svg,
}

pub fn run(setup: &Setup, arguments: Arguments) -> Result<Status> {
    // The modes share the default time limit, so that an endless loop ends as soon as in `run`.
    let share_time = setup.max_seconds.is_none() && setup.mode.is_none();
    let study = Study::load(&setup.engine()?, &setup.edition(), share_time)?;
    let engine = &study.engine;
    let modes: Vec<usize> = match setup.mode {
        Some(_) => vec![setup.mode(&engine.calculus)?],
        None => (0..engine.calculus.modes.len()).collect(),
    };
    let program = arguments.program.load(setup, engine, modes.iter().copied())?.term;
    output::format(arguments.plot.as_deref(), Some(PlotFormat::Svg))?;
    let quantities = study.quantify(&program)?;
    let profile = |&mode: &usize| study.profile(mode, program.clone(), &mut output::counter("steps"));
    let profiles: Vec<_> = modes.iter().map(profile).collect();
    if let Some(path) = &arguments.plot {
        let svg = report::space::plot(&study, &profiles)?;
        output::write(Some(path), |out| Ok(out.write_all(svg.as_bytes())?))?;
    }
    match arguments.plot.as_deref() {
        Some(path) if path == Path::new("-") => {}
        _ if setup.json => output::print(report::space::json(&study, &profiles, &quantities))?,
        _ => output::print(report::space::text(&study, &profiles, &quantities, setup.ascii))?,
    }
    engine.restart_clock();
    let statuses = profiles.iter().map(|profile| conclude(setup, engine, profile.mode, &profile.run));
    let statuses: Vec<Status> = statuses.collect::<Result<_>>()?;
    Ok([Status::Negative, Status::Limit].into_iter().find(|it| statuses.contains(it)).unwrap_or(Status::Done))
}
