//! `run` and `trace`.

use super::setup::{Program, Setup};
use super::{Status, output};
use crate::engine::{Engine, Machine, Outcome, Run};
use crate::report::{self, run::TraceLayout};
use crate::source::Diagnostic;
use crate::term::Term;
use anyhow::Result;
use clap::{Args, ValueEnum};
use serde_json::json;
use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, Instant};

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
pub enum Format {
    Text,
    Json,
    /// One page to step through in a browser
    Html,
}

/// How a trace or comparison is written.
#[derive(Args)]
pub struct Destination {
    /// What to write [default: as the extension of --output suggests, or text]
    #[arg(long, conflicts_with = "json")]
    format: Option<Format>,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

/// Show each step of a run, with the rules that derive it
#[derive(Args)]
#[command(
    after_help = "Examples:\n  lambdah trace program.lh --mode heedful\n  lambdah trace program.lh --format html -o trace.html"
)]
pub struct TraceArguments {
    #[command(flatten)]
    program: Program,
    #[command(flatten)]
    destination: Destination,
}

impl Destination {
    pub fn format(&self, setup: &Setup) -> Format {
        let suggested =
            self.output.as_ref().and_then(|path| Format::from_str(path.extension()?.to_str()?, true).ok());
        if setup.json { Format::Json } else { self.format.or(suggested).unwrap_or(Format::Text) }
    }
}

pub fn run(setup: &Setup, arguments: RunArguments) -> Result<Status> {
    let engine = setup.engine()?;
    let (calculus, mode) = (&*engine.calculus, setup.mode(&engine.calculus)?);
    let term = arguments.program.load(setup, &engine, [mode])?;
    let run = Machine::new(&engine, mode, term).finish(&mut output::counter("steps"));
    if setup.json {
        output::print(report::run::json(calculus, mode, &run, setup.ascii))?;
    } else {
        output::print(report::run::last_term(calculus, &run, setup.style()))?;
    }
    conclude(setup, &engine, mode, &run)
}

pub fn trace(setup: &Setup, arguments: TraceArguments) -> Result<Status> {
    let engine = setup.engine()?;
    let mode = setup.mode(&engine.calculus)?;
    let term = arguments.program.load(setup, &engine, [mode])?;
    let run = output::write(arguments.destination.output.as_deref(), |out| {
        match arguments.destination.format(setup) {
            Format::Text => trace_text(out, setup, &engine, mode, term),
            Format::Json => trace_json(out, setup, &engine, mode, term),
            Format::Html => {
                Ok(report::html::write_traces(out, &engine, &[mode], &term, setup.ascii)?.remove(0))
            }
        }
    })?;
    conclude(setup, &engine, mode, &run)
}

pub fn trace_text(
    out: &mut dyn Write,
    setup: &Setup,
    engine: &Engine,
    mode: usize,
    term: Term,
) -> Result<Run> {
    let layout = TraceLayout::new(&engine.calculus, mode, setup.style());
    writeln!(out, "{}", layout.start(&term))?;
    let run = stream(out, Machine::new(engine, mode, term), |out, machine| {
        writeln!(out, "{}", layout.step(&machine.last_step()))
    })?;
    writeln!(out, "\n{}", report::run::summary(&engine.calculus, mode, &run))?;
    Ok(run)
}

fn trace_json(out: &mut dyn Write, setup: &Setup, engine: &Engine, mode: usize, term: Term) -> Result<Run> {
    let (calculus, style) = (&engine.calculus, crate::syntax::Style { ascii: setup.ascii, width: None });
    write!(out, "{{\"start\":{},\"trace\":[", json!(calculus.grammar.print(&term, style)))?;
    let run = stream(out, Machine::new(engine, mode, term), |out, machine| {
        let step = machine.last_step();
        let entry = json!({"rules": calculus.rule_names(&step.rules()), "term": calculus.grammar.print(&step.term, style)});
        write!(out, "{}\n{entry}", if machine.steps() == 1 { "" } else { "," })
    })?;
    let fields = report::run::json(calculus, mode, &run, setup.ascii).to_string();
    writeln!(out, "\n],{}", &fields[1..])?;
    Ok(run)
}

/// Runs `machine` to its end, letting `show` write each step as it is taken.
fn stream(
    out: &mut dyn Write,
    mut machine: Machine,
    mut show: impl FnMut(&mut dyn Write, &Machine) -> std::io::Result<()>,
) -> Result<Run> {
    let mut flushed = Instant::now();
    loop {
        match machine.step() {
            Ok(true) => show(out, &machine)?,
            stopped => return Ok(machine.into_run(stopped.map(drop))),
        }
        if flushed.elapsed() > Duration::from_millis(50) {
            out.flush()?;
            machine.check_limits_soon();
            flushed = Instant::now();
        }
    }
}

/// Says on standard error why `run` has no result, if it has none, and gives its status.
pub fn conclude(setup: &Setup, engine: &Engine, mode: usize, run: &Run) -> Result<Status> {
    let summary = report::run::summary(&engine.calculus, mode, run);
    let (message, status) = match run.end {
        Ok(Outcome::Value | Outcome::Error(..)) => return Ok(Status::Done),
        Ok(Outcome::Stuck) => {
            let explanation = report::stuck::explain(engine, mode, &run.term, setup.style());
            (
                format!(
                    "{summary}: {}",
                    explanation.unwrap_or_else(|limit| format!("the search for the cause {limit}"))
                ),
                Status::Negative,
            )
        }
        Err(limit) => (format!("{summary}: {limit}"), Status::Limit),
    };
    output::note(&Diagnostic::new(message).render(true));
    Ok(status)
}
