//! Whether each mode's result relates to the first mode's as the tables promise.

use crate::engine::{Engine, Machine, Outcome, Run};
use crate::limits::Limit;
use crate::table::{Mode, Promise};
use crate::term::Term;

/// The runs of one program in every mode, each held to the first, which is the reference.
pub struct Comparison {
    pub runs: Vec<Run>,
    /// By mode: what it promises, and how that turned out.
    pub clauses: Vec<Vec<Clause>>,
}

/// A promise with its condition: if the reference gives this kind of result, so does the mode.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Clause {
    pub condition: Ending,
    /// Whether the mode must give the very same result, and not only one of that kind.
    pub same: bool,
    pub verdict: Verdict,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Ending {
    Value,
    Error,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Verdict {
    Kept,
    Broken,
    /// The reference did not end as the condition says.
    DoesNotApply,
    /// Both give values that differ as terms, but that the tables do not call observable, such as functions.
    NotCompared,
    /// A limit ended one of the two runs.
    Undecided,
}

impl Comparison {
    /// Runs `program` in every mode. `progress` is told the number of a run's steps now and then.
    pub fn run(engine: &Engine, program: &Term, progress: &mut dyn FnMut(u64)) -> Result<Comparison, Limit> {
        let modes = Mode::all(&engine.calculus.modes);
        let runs = modes.map(|mode| Machine::new(engine, mode, program.clone()).finish(progress));
        Comparison::of(engine, runs.collect())
    }

    /// Compares `runs`, of which there is one for each mode.
    pub fn of(engine: &Engine, runs: Vec<Run>) -> Result<Comparison, Limit> {
        let clauses = Mode::label(&runs).map(|(mode, run)| clauses(engine, mode, &runs[0], run));
        Ok(Comparison { clauses: clauses.collect::<Result<_, _>>()?, runs })
    }

    pub fn has(&self, verdict: Verdict) -> bool {
        self.clauses.iter().flatten().any(|clause| clause.verdict == verdict)
    }

    pub fn is_stuck(&self) -> bool {
        self.runs.iter().any(|run| run.end == Ok(Outcome::Stuck))
    }

    /// Whether the modes relate as promised; none if a limit ended a run. A stuck run relates to no other.
    pub fn agrees(&self) -> Option<bool> {
        if self.has(Verdict::Broken) || self.is_stuck() {
            return Some(false);
        }
        self.runs.iter().all(|run| run.end.is_ok()).then_some(true)
    }
}

/// What `mode` promises of its `run`, given the `reference` run, and how that turned out.
pub fn clauses(engine: &Engine, mode: Mode, reference: &Run, run: &Run) -> Result<Vec<Clause>, Limit> {
    let promises = &engine.calculus.modes[mode].promises;
    [(Ending::Value, Promise::SameValue), (Ending::Error, Promise::SameError)]
        .into_iter()
        .map(|(condition, exact)| (condition, promises.contains(&exact)))
        .filter(|&(_, same)| same || promises.contains(&Promise::SameOutcome))
        .map(|(condition, same)| {
            Ok(Clause { condition, same, verdict: verdict(engine, condition, same, reference, run)? })
        })
        .collect()
}

fn verdict(
    engine: &Engine,
    condition: Ending,
    same: bool,
    reference: &Run,
    run: &Run,
) -> Result<Verdict, Limit> {
    let meets = |outcome: &Outcome| match condition {
        Ending::Value => matches!(outcome, Outcome::Value),
        Ending::Error => matches!(outcome, Outcome::Error(..)),
    };
    Ok(match (&reference.end, &run.end) {
        (Ok(expected), _) if !meets(expected) => Verdict::DoesNotApply,
        (Err(_), _) | (_, Err(_)) => Verdict::Undecided,
        (_, Ok(found)) if !meets(found) => Verdict::Broken,
        _ if !same || reference.term == run.term => Verdict::Kept,
        (Ok(expected @ Outcome::Error(..)), Ok(found)) if expected == found => Verdict::Kept,
        (Ok(Outcome::Error(..)), _) => Verdict::Broken,
        _ if is_observable(engine, &reference.term)? || is_observable(engine, &run.term)? => Verdict::Broken,
        _ => Verdict::NotCompared,
    })
}

fn is_observable(engine: &Engine, value: &Term) -> Result<bool, Limit> {
    let Some(query) = &engine.calculus.roles.observable else { return Ok(true) };
    engine.restart_clock();
    Ok(engine.ask(&engine.prepare(query.clone()), Mode::FIRST, &[value])?.is_some())
}
