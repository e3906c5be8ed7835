//! A run with its first steps kept, for a page to step through.

use crate::compare::{self, Clause};
use crate::engine::{Engine, Machine, Outcome, Run};
use crate::explain::{self, Stuck};
use crate::graph::Branch;
use crate::limits::Limit;
use crate::table::Mode;
use crate::term::Term;
use std::time::{Duration, Instant};

/// This many steps of a run are kept, and its end.
const MOST_STEPS: u64 = 1000;
/// Fewer are if their derivations have more rules than this, since each step copies a node for each.
const MOST_RULES: usize = 1_000_000;

pub struct Trace {
    pub mode: Mode,
    pub steps: Vec<Branch>,
    pub run: Run,
    /// Why the last term is stuck, if it is.
    pub stuck: Option<Stuck>,
    /// What the mode promises, if there is an earlier trace to hold it to.
    pub promises: Option<Vec<Clause>>,
}

/// The traces of `term` in `modes`. Past the steps that are kept, the runs together go on for at most `patience`.
pub fn traces(engine: &Engine, modes: &[Mode], term: &Term, patience: Option<Duration>) -> Vec<Trace> {
    let mut traces: Vec<Trace> = Vec::new();
    for &mode in modes {
        let (steps, run) = record(engine, mode, term, patience.map(|time| time / modes.len() as u32));
        let stuck =
            (run.end == Ok(Outcome::Stuck)).then(|| explain::stuck(engine, mode, &run.term).ok()).flatten();
        let promises =
            traces.first().map(|first| compare::clauses(engine, mode, &first.run, &run).unwrap_or_default());
        traces.push(Trace { mode, steps, run, stuck, promises });
    }
    traces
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
