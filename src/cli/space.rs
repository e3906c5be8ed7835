//! `space`.

use super::run::conclude;
use super::setup::{Program, Setup};
use super::{Status, output};
use crate::api::{Gauge, Space};
use crate::report;
use crate::table::Mode;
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
    let gauge = Gauge::new(&setup.load()?, setup.mode.is_none())?;
    let calculus = &gauge.calculus;
    let modes =
        Mode::all(&calculus.tables().modes).filter(|&mode| setup.mode.is_none() || mode == calculus.mode);
    let program = arguments.program.load(setup, calculus, modes.clone())?;
    output::format(arguments.plot.as_deref(), Some(PlotFormat::Svg))?;
    let space = gauge.measure(&program, modes, || output::counter("steps"))?;
    if let Some(path) = &arguments.plot {
        let svg = space.plot()?;
        output::write(Some(path), |out| Ok(out.write_all(svg.as_bytes())?))?;
    }
    let Space { study, profiles, quantities } = space;
    match arguments.plot.as_deref() {
        Some(path) if path == Path::new("-") => {}
        _ if setup.json => output::print(report::space::json(&study, &profiles, &quantities))?,
        _ => output::print(report::space::text(&study, &profiles, &quantities, setup.ascii))?,
    }
    let statuses: Vec<Status> =
        profiles.iter().map(|it| conclude(setup, &program.with_mode(it.mode), &it.run)).collect();
    Ok([Status::Negative, Status::Limit].into_iter().find(|it| statuses.contains(it)).unwrap_or(Status::Done))
}
