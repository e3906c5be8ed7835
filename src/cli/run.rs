//! `run` and `trace`.

use super::setup::{Program, Setup};
use super::{Status, output};
use crate::api::Term;
use crate::engine::{Engine, Machine, Outcome, Run};
use crate::explain;
use crate::limits::Limit;
use crate::report::{self, html, latex::TraceFigure, run::TraceLayout};
use crate::source::Diagnostic;
use crate::syntax::Parsed;
use crate::table::Mode;
use anyhow::Result;
use clap::{Args, ValueEnum};
use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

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
    let machine = arguments.program.load(setup, &loaded, [mode])?.machine()?;
    let run = machine.finish(&mut output::counter("steps"));
    if setup.json {
        output::print(report::run::json(calculus, mode, &run, setup.ascii))?;
    } else {
        output::print(report::run::last_term(calculus, &run, setup.style()))?;
    }
    conclude(setup, &loaded.engine, mode, &run)
}

pub fn trace(setup: &Setup, arguments: TraceArguments) -> Result<Status> {
    let calculus = setup.load()?;
    show_trace(setup, &arguments.program.load(setup, &calculus, [calculus.mode])?, &arguments.destination)
}

/// Writes the trace of a program that has been loaded.
pub fn show_trace(setup: &Setup, start: &Term, destination: &Destination) -> Result<Status> {
    let (engine, mode, program) = (start.engine(), start.mode, &start.abbreviated());
    let path = destination.output.as_deref();
    let format = output::format(path, setup.json.then_some(Format::Json).or(destination.format))?;
    let is_in_sight = path.is_none_or(|path| path == Path::new("-")) && std::io::stdout().is_terminal();
    let trace = Trace { setup, engine, mode, program, stops_early: is_in_sight && has_default_limits(setup) };
    let run = output::write(path, |out| match format.unwrap_or(Format::Text) {
        Format::Text => trace.write_text(out),
        Format::Json => trace.write_json(out),
        Format::Latex => trace.write_latex(out),
        Format::Html => {
            Ok(html::write_traces(out, engine, &[mode], program, setup.ascii, page_patience(setup))?
                .remove(0))
        }
    })?;
    let status = conclude(setup, engine, mode, &run);
    if trace.stops_early && matches!(run.end, Err(Limit::Steps(_))) {
        output::note(
            "note: a trace stops this early only on a terminal, and goes on if it is piped or written with -o",
        );
    }
    status
}

fn has_default_limits(setup: &Setup) -> bool {
    setup.max_steps.is_none() && setup.max_seconds.is_none()
}

/// How long a page waits for the end of a run that it cannot hold, if not as long as the limits allow.
pub fn page_patience(setup: &Setup) -> Option<Duration> {
    has_default_limits(setup).then_some(PAGE_PATIENCE)
}

/// A run that is written as it goes.
struct Trace<'a> {
    setup: &'a Setup,
    engine: &'a Engine,
    mode: Mode,
    program: &'a Parsed,
    stops_early: bool,
}

impl Trace<'_> {
    fn write_text(&self, out: &mut dyn Write) -> Result<Run> {
        let calculus = &self.engine.calculus;
        let layout = TraceLayout::new(calculus, self.mode, self.setup.style())
            .keeping(self.program.abbreviations.clone());
        writeln!(out, "{}{}", layout.legend(), layout.start(&self.program.term))?;
        let run = self.stream(out, |out, machine| writeln!(out, "{}", layout.step(&machine.last_step())))?;
        writeln!(out, "\n{}", report::run::summary(calculus, self.mode, &run))?;
        Ok(run)
    }

    fn write_json(&self, out: &mut dyn Write) -> Result<Run> {
        let (calculus, ascii) = (&self.engine.calculus, self.setup.ascii);
        write!(out, "{}", report::run::trace_json_start(calculus, &self.program.term, ascii))?;
        let run = self.stream(out, |out, machine| {
            let separator = if machine.steps() == 1 { "" } else { "," };
            write!(out, "{separator}\n{}", report::run::step_json(calculus, &machine.last_step(), ascii))
        })?;
        writeln!(out, "{}", report::run::trace_json_end(calculus, self.mode, &run, ascii))?;
        Ok(run)
    }

    fn write_latex(&self, out: &mut dyn Write) -> Result<Run> {
        let mut figure = TraceFigure::new(
            self.engine,
            self.mode,
            self.program.abbreviations.clone(),
            self.setup.width.max(20),
        );
        figure.start(out, &self.program.term)?;
        let run = self.stream(out, |out, machine| figure.step(out, &machine.last_step()))?;
        figure.finish(out, &run)?;
        Ok(run)
    }

    /// Runs the program to its end, letting `show` write each step as it is taken.
    fn stream(
        &self,
        out: &mut dyn Write,
        mut show: impl FnMut(&mut dyn Write, &Machine) -> std::io::Result<()>,
    ) -> Result<Run> {
        let mut machine = Machine::new(self.engine, self.mode, self.program.term.clone());
        let (mut flushed, mut text, mut bytes) = (Instant::now(), Vec::new(), 0);
        loop {
            match machine.step() {
                Ok(true) => show(&mut text, &machine)?,
                stopped => return Ok(machine.into_run(stopped.map(drop))),
            }
            out.write_all(&text)?;
            bytes += text.drain(..).len();
            let steps = machine.steps();
            if self.stops_early
                && (steps >= MOST_STEPS_IN_SIGHT || bytes > MOST_BYTES_IN_SIGHT)
                && self.has_step(&machine)
            {
                return Ok(machine.into_run(Err(Limit::Steps(steps))));
            }
            if flushed.elapsed() > Duration::from_millis(50) {
                out.flush()?;
                machine.check_limits_soon();
                flushed = Instant::now();
            }
        }
    }

    fn has_step(&self, machine: &Machine) -> bool {
        Machine::new(self.engine, self.mode, machine.term()).step() != Ok(false)
    }
}

/// Says on standard error why `run` has no result, if it has none, and gives its status.
pub fn conclude(setup: &Setup, engine: &Engine, mode: Mode, run: &Run) -> Result<Status> {
    let summary = report::run::summary(&engine.calculus, mode, run);
    let (message, status) = match run.end {
        Ok(Outcome::Value | Outcome::Error(..)) => return Ok(Status::Done),
        Ok(Outcome::Stuck) => {
            let explanation = explain::stuck(engine, mode, &run.term)
                .map(|stuck| report::stuck::text(&engine.calculus, &stuck, setup.style()));
            (
                format!(
                    "{summary}: {}",
                    explanation.unwrap_or_else(|limit| format!("the search for the cause {limit}"))
                ),
                Status::Negative,
            )
        }
        Err(limit @ Limit::Undecided { .. }) => (format!("{summary}: the next step {limit}"), Status::Limit),
        Err(limit) => (format!("{summary}: {limit}"), Status::Limit),
    };
    output::note(&Diagnostic::new(message).render(true));
    Ok(status)
}
