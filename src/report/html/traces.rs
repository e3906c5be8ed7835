//! Pages for a run in one mode, or for the runs in several side by side.

use super::pane::{Draft, Exit, Pane};
use super::{NARROW, Page, WIDE};
use crate::engine::{Engine, Machine, Outcome, Run};
use crate::graph::{Branch, Kind};
use crate::limits::Limit;
use crate::report::compare::promise_lines;
use crate::report::run::summary;
use crate::syntax::{Parsed, Style};
use crate::table::Mode;
use crate::term::Term;
use std::io::{self, Write};
use std::time::{Duration, Instant};

/// A page holds this many steps of a run, and its end.
const MOST_STEPS: u64 = 1000;
/// It holds fewer if their derivations have more rules than this, since each step copies a node for each.
const MOST_RULES: usize = 1_000_000;

/// Runs `program` in each of `modes`, writes a page with the traces side by side, and gives the runs.
/// Past the steps that the page holds, the runs together go on for at most `patience`.
pub fn write_traces(
    out: &mut dyn Write,
    engine: &Engine,
    modes: &[Mode],
    program: &Parsed,
    ascii: bool,
    patience: Option<Duration>,
) -> io::Result<Vec<Run>> {
    let (subject, width) = if modes.len() == 1 { ("trace", WIDE) } else { ("modes side by side", NARROW) };
    let mut page = Page::new(engine, program.abbreviations.clone(), Style { ascii, width: Some(width) });
    let (mut panes, mut runs) = (Vec::new(), Vec::new());
    for &mode in modes {
        let (steps, run) =
            record(engine, mode, &program.term, patience.map(|time| time / modes.len() as u32));
        let mut pane = pane(&mut page, mode, program.term.clone(), steps, &run)?;
        let result = program.abbreviations.fold(&run.term);
        let result = engine.calculus.grammar.print_briefly(&result, Style { ascii, width: None }, NARROW);
        pane.summary = format!("{}: {result}", summary(&engine.calculus, mode, &run));
        if let Some(reference) = runs.first() {
            let clauses = crate::compare::clauses(engine, mode, reference, &run).unwrap_or_default();
            pane.summary += &promise_lines(&engine.calculus, &run, &clauses);
        }
        panes.push(pane);
        runs.push(run);
    }
    page.write(out, subject, modes, &panes)?;
    Ok(runs)
}

/// Runs `term` to its end, keeping the first steps.
fn record(engine: &Engine, mode: Mode, term: &Term, patience: Option<Duration>) -> (Vec<Branch>, Run) {
    let (mut machine, mut kept, mut rules) = (Machine::new(engine, mode, term.clone()), Vec::new(), 0);
    while machine.steps() < MOST_STEPS && rules <= MOST_RULES {
        match machine.step() {
            Ok(true) => {
                let step = machine.last_step();
                rules += step.rules().len();
                kept.push(Branch { rules: step.rules(), path: step.path(), next: step.term });
            }
            stopped => return (kept, machine.into_run(stopped.map(drop))),
        }
    }
    let since = Instant::now();
    let stopped = loop {
        match (machine.step(), patience) {
            (Ok(true), Some(time)) if machine.steps() % 64 == 0 && since.elapsed() > time => {
                break Err(Limit::Time(time));
            }
            (Ok(true), _) => {}
            (stopped, _) => break stopped.map(drop),
        }
    };
    (kept, machine.into_run(stopped))
}

/// The pane for `run`, which began with the `steps` from `term`.
fn pane<'e>(
    page: &mut Page<'e>,
    mode: Mode,
    mut term: Term,
    steps: Vec<Branch>,
    run: &Run,
) -> io::Result<Pane<'e>> {
    let (kept, mut notices) = (steps.len(), Vec::new());
    let terms = [&term, &run.term].into_iter().chain(steps.iter().map(|step| &step.next));
    let sizes: Vec<u64> = terms.map(|term| term.size().into()).collect();
    let mut draft = Draft::new(page, mode, sizes.into_iter());
    for (number, step) in steps.into_iter().enumerate() {
        let source = std::mem::replace(&mut term, step.next.clone());
        let exit = Exit { to: number + 1, steps: 1, first: Some(step), chosen: Vec::new() };
        draft.add(number as u64, &source, Kind::Reducible, vec![exit]);
    }
    if run.steps > kept as u64 {
        let exit = Exit { to: kept + 1, steps: run.steps - kept as u64, first: None, chosen: Vec::new() };
        draft.add(kept as u64, &term, Kind::Reducible, vec![exit]);
        notices.push(format!("This page holds the first {kept} of {} steps, and the last term.", run.steps));
    }
    let kind = match run.end {
        Ok(Outcome::Value) => Kind::Value,
        Ok(Outcome::Error(error, _)) => Kind::Error(error as u16),
        Ok(Outcome::Stuck) => Kind::Stuck,
        Err(limit) => {
            notices.push(format!("The run {limit}."));
            Kind::Frontier
        }
    };
    draft.add(run.steps, &run.term, kind, Vec::new());
    let mut pane = draft.finish(false)?;
    pane.notices.splice(..0, notices);
    Ok(pane)
}
