//! A run, written out step by step.

use super::{Error, Run, Term};
use crate::engine::{self, Machine};
use crate::limits::Limit;
use crate::report::{self, COLUMNS, html, latex::TraceFigure, run::TraceLayout};
use crate::syntax::{Parsed, Style};
use crate::table::Mode;
use std::io::{self, Write};
use std::time::{Duration, Instant};

/// How long a step that has been taken may wait to be shown.
const LONGEST_DELAY: Duration = Duration::from_millis(50);

/// How to write a trace. These are the formats of `lambdah trace`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TraceFormat {
    /// Each term, with the rules that lead to it.
    Text,
    /// The same as data.
    Json,
    /// One page to step through in a browser.
    Html,
    /// A LaTeX document with a figure.
    Latex,
}

/// What the command line chooses about a trace.
pub(crate) struct TraceOptions {
    pub format: TraceFormat,
    pub style: Style,
    /// After how many steps, or bytes of text, to stop as if at the step limit.
    pub most: (u64, usize),
    /// How long a page waits for the end of a run that it cannot hold, if not as long as the limits allow.
    pub patience: Option<Duration>,
}

impl<'c> Term<'c> {
    /// Runs it, and writes each step as it is taken. Reaching a limit is an error, which the trace says too.
    ///
    /// ```
    /// let calculus = lambdah::Calculus::bundled("lambda-h").load()?;
    /// let mut latex = Vec::new();
    /// let run = calculus.parse("1 + 2 * 3")?.write_trace(lambdah::TraceFormat::Latex, &mut latex)?;
    /// assert_eq!(run.steps, 2);
    /// assert!(String::from_utf8_lossy(&latex).contains(r"\begin{document}"));
    /// # Ok::<(), lambdah::Error>(())
    /// ```
    pub fn write_trace(&self, format: TraceFormat, mut out: impl Write) -> Result<Run<'c>, Error> {
        let style = Style { ascii: false, width: Some(COLUMNS) };
        let options = TraceOptions { format, style, most: (u64::MAX, usize::MAX), patience: None };
        let start = self.abbreviated().with_term(self.runnable()?);
        let run = Trace { term: self, start, options: &options }.write(&mut out);
        self.ended(&run.map_err(|cause| Error::new(format!("cannot write the trace: {cause}")))?)
    }

    /// Like `write_trace`, for a term that is a program.
    pub(crate) fn write_trace_with(
        &self,
        options: &TraceOptions,
        out: &mut dyn Write,
    ) -> io::Result<engine::Run> {
        Trace { term: self, start: self.abbreviated(), options }.write(out)
    }

    /// Writes a page with its traces in all modes side by side, and gives the runs.
    pub(crate) fn write_all_traces(
        &self,
        options: &TraceOptions,
        out: &mut dyn Write,
    ) -> io::Result<Vec<engine::Run>> {
        let modes = Vec::from_iter(Mode::all(&self.calculus.tables().modes));
        Trace { term: self, start: self.abbreviated(), options }.write_page(&modes, out)
    }
}

/// A run that is written as it goes.
struct Trace<'a> {
    term: &'a Term<'a>,
    start: Parsed,
    options: &'a TraceOptions,
}

impl Trace<'_> {
    fn write(&self, out: &mut dyn Write) -> io::Result<engine::Run> {
        match self.options.format {
            TraceFormat::Text => self.write_text(out),
            TraceFormat::Json => self.write_json(out),
            TraceFormat::Latex => self.write_latex(out),
            TraceFormat::Html => Ok(self.write_page(&[self.term.mode], out)?.remove(0)),
        }
    }

    fn write_page(&self, modes: &[Mode], out: &mut dyn Write) -> io::Result<Vec<engine::Run>> {
        let traces = crate::trace::traces(self.term.engine(), modes, &self.start.term, self.options.patience);
        html::write_traces(out, self.term.engine(), &self.start, &traces, self.options.style.ascii)?;
        Ok(traces.into_iter().map(|trace| trace.run).collect())
    }

    fn write_text(&self, out: &mut dyn Write) -> io::Result<engine::Run> {
        let (calculus, mode) = (self.term.calculus.tables(), self.term.mode);
        let layout =
            TraceLayout::new(calculus, mode, self.options.style).keeping(self.start.abbreviations.clone());
        writeln!(out, "{}{}", layout.legend(), layout.start(&self.start.term))?;
        let run = self.stream(out, |out, machine| writeln!(out, "{}", layout.step(&machine.last_step())))?;
        writeln!(out, "\n{}", report::run::summary(calculus, mode, &run))?;
        Ok(run)
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<engine::Run> {
        let (calculus, ascii) = (self.term.calculus.tables(), self.options.style.ascii);
        write!(out, "{}", report::run::trace_json_start(calculus, &self.start.term, ascii))?;
        let run = self.stream(out, |out, machine| {
            let separator = if machine.steps() == 1 { "" } else { "," };
            write!(out, "{separator}\n{}", report::run::step_json(calculus, &machine.last_step(), ascii))
        })?;
        writeln!(out, "{}", report::run::trace_json_end(calculus, self.term.mode, &run, ascii))?;
        Ok(run)
    }

    fn write_latex(&self, out: &mut dyn Write) -> io::Result<engine::Run> {
        let (abbreviations, columns) =
            (self.start.abbreviations.clone(), self.options.style.width.unwrap_or(COLUMNS));
        let mut figure = TraceFigure::new(self.term.engine(), self.term.mode, abbreviations, columns);
        figure.start(out, &self.start.term)?;
        let run = self.stream(out, |out, machine| figure.step(out, &machine.last_step()))?;
        figure.finish(out, &run)?;
        Ok(run)
    }

    /// Runs the program to its end, letting `show` write each step as it is taken.
    fn stream(
        &self,
        out: &mut dyn Write,
        mut show: impl FnMut(&mut dyn Write, &Machine) -> io::Result<()>,
    ) -> io::Result<engine::Run> {
        let machine_at = |term| Machine::new(self.term.engine(), self.term.mode, term);
        let (mut machine, (most_steps, most_bytes)) =
            (machine_at(self.start.term.clone()), self.options.most);
        let (mut flushed, mut text, mut bytes) = (Instant::now(), Vec::new(), 0);
        loop {
            match machine.step() {
                Ok(true) => show(&mut text, &machine)?,
                stopped => return Ok(machine.into_run(stopped.map(drop))),
            }
            out.write_all(&text)?;
            bytes += text.drain(..).len();
            let steps = machine.steps();
            if (steps >= most_steps || bytes > most_bytes) && machine_at(machine.term()).step() != Ok(false) {
                return Ok(machine.into_run(Err(Limit::Steps(steps))));
            }
            if flushed.elapsed() > LONGEST_DELAY {
                out.flush()?;
                machine.check_limits_soon();
                flushed = Instant::now();
            }
        }
    }
}
