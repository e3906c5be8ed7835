//! `run` and `trace`.

use super::setup::{Program, Setup};
use super::{Status, output};
use crate::api::{Term, TraceFormat, TraceOptions};
use crate::engine::{Outcome, Run};
use crate::limits::Limit;
use crate::report;
use crate::source::Diagnostic;
use anyhow::Result;
use clap::{Args, ValueEnum};
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// With no limit given, a trace on a terminal stops after this many steps or bytes, which is more than anyone scrolls back.
const MOST_STEPS_IN_SIGHT: u64 = 2000;
const MOST_BYTES_IN_SIGHT: usize = 2 << 20;
/// With no limit given, a page waits this long for the end of a run that it cannot hold.
const PAGE_PATIENCE: Duration = Duration::from_secs(4);

/// Run a program to its result
#[derive(Args)]
#[command(
    after_help = "Examples:\n  lambdah run program.lh --mode classic\n  lambdah run -e '<Int => {x:Int | x > 0}>^l 0' --json"
)]
pub struct RunArguments {
    #[command(flatten)]
    program: Program,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Json,
    /// One page to step through in a browser
    Html,
    /// A document, with a figure to paste into a paper
    Latex,
}

/// Show each step of a run, with the rules that derive it
#[derive(Args)]
#[command(after_help = "Examples:
  lambdah trace program.lh --mode heedful
  lambdah trace program.lh -o trace.html
  lambdah trace program.lh --width 60 -o trace.tex")]
pub struct TraceArguments {
    #[command(flatten)]
    program: Program,
    #[command(flatten)]
    destination: Destination,
}

/// How a trace is written.
#[derive(Args, Default)]
pub struct Destination {
    /// What to write [default: as the extension of --output suggests, or text]
    #[arg(long, conflicts_with = "json")]
    format: Option<Format>,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(setup: &Setup, arguments: RunArguments) -> Result<Status> {
    let loaded = setup.load()?;
    let (calculus, mode) = (loaded.tables(), loaded.mode);
    let program = arguments.program.load(setup, &loaded, [mode])?;
    let run = program.run_counting(&mut output::counter("steps"))?;
    if setup.json {
        output::print(report::run::json(calculus, mode, &run, setup.ascii))?;
    } else {
        output::print(report::run::last_term(calculus, &run, setup.style()))?;
    }
    Ok(conclude(setup, &program, &run))
}

pub fn trace(setup: &Setup, arguments: TraceArguments) -> Result<Status> {
    let calculus = setup.load()?;
    show_trace(setup, &arguments.program.load(setup, &calculus, [calculus.mode])?, &arguments.destination)
}

/// Writes the trace of a program that has been loaded.
pub fn show_trace(setup: &Setup, start: &Term, destination: &Destination) -> Result<Status> {
    let path = destination.output.as_deref();
    let format = match output::format(path, setup.json.then_some(Format::Json).or(destination.format))? {
        None | Some(Format::Text) => TraceFormat::Text,
        Some(Format::Json) => TraceFormat::Json,
        Some(Format::Html) => TraceFormat::Html,
        Some(Format::Latex) => TraceFormat::Latex,
    };
    let is_in_sight = path.is_none_or(|path| path == Path::new("-")) && std::io::stdout().is_terminal();
    let (mut options, stops_early) = (trace_options(setup, format), is_in_sight && has_default_limits(setup));
    if stops_early {
        options.most = (MOST_STEPS_IN_SIGHT, MOST_BYTES_IN_SIGHT);
    }
    let run = output::write(path, |out| Ok(start.write_trace_with(&options, out)?))?;
    let status = conclude(setup, start, &run);
    if stops_early && matches!(run.end, Err(Limit::Steps(_))) {
        output::note(
            "note: a trace stops this early only on a terminal, and goes on if it is piped or written with -o",
        );
    }
    Ok(status)
}

fn has_default_limits(setup: &Setup) -> bool {
    setup.max_steps.is_none() && setup.max_seconds.is_none()
}

pub fn trace_options(setup: &Setup, format: TraceFormat) -> TraceOptions {
    let patience = has_default_limits(setup).then_some(PAGE_PATIENCE);
    TraceOptions { format, style: setup.style(), most: (u64::MAX, usize::MAX), patience }
}

/// Says on standard error why `run`, which is of `program`, has no result, if it has none, and gives its status.
pub fn conclude(setup: &Setup, program: &Term, run: &Run) -> Status {
    let (cause, status) = match run.end {
        Ok(Outcome::Value | Outcome::Error(..)) => return Status::Done,
        Ok(Outcome::Stuck) => (program.cause_of_stuck(run, setup.style()), Status::Negative),
        Err(limit @ Limit::Undecided { .. }) => (format!("the next step {limit}"), Status::Limit),
        Err(limit) => (limit.to_string(), Status::Limit),
    };
    let summary = report::run::summary(program.calculus.tables(), program.mode, run);
    output::note(&Diagnostic::new(format!("{summary}: {cause}")).render(true));
    status
}
