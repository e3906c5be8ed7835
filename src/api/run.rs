//! Stepping and running a term.

use super::{Error, Reason, Term};
use crate::engine::{self, Machine};
use crate::syntax::Style;
use crate::table::Calculus;
use crate::{explain, report};
use std::fmt;

/// One reduction step.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step<'c> {
    /// The reduction rules that derive it, outermost first.
    pub rules: Vec<&'c str>,
    /// The term that it leads to.
    pub term: Term<'c>,
}

/// The end of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run<'c> {
    /// What the last term is.
    pub outcome: Outcome,
    /// The last term.
    pub term: Term<'c>,
    /// How many steps it took.
    pub steps: u64,
}

/// What a term with no successor is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// A value.
    Value,
    /// One of the calculus's own errors, with what it shows: for blame, the label.
    Error(String),
    /// Neither.
    Stuck,
    /// No error, in a calculus that does not say what its values are. It may be a result, or stuck.
    NormalForm,
}

/// Why a term is stuck. It displays as `lambdah run` explains it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stuck<'c> {
    /// The innermost part that would have to step.
    pub culprit: Term<'c>,
    /// The rules that come closest to stepping that part, or to making it a value.
    pub reasons: Vec<Reason>,
    text: String,
}

impl Outcome {
    pub(super) fn of(tables: &Calculus, outcome: &engine::Outcome) -> Outcome {
        match outcome {
            engine::Outcome::Value if tables.roles.has_value => Outcome::Value,
            engine::Outcome::Value => Outcome::NormalForm,
            engine::Outcome::Error(_, shown) => Outcome::Error(tables.grammar.show(shown)),
            engine::Outcome::Stuck => Outcome::Stuck,
        }
    }
}

impl<'c> Term<'c> {
    /// Every step that it can take.
    ///
    /// ```
    /// let calculus = lambdah::Calculus::bundled("lambda-h").load()?;
    /// let steps = calculus.parse("1 + 2 * 3")?.successors()?;
    /// assert_eq!(steps[0].rules, ["E_OpInner", "E_Op"]);
    /// assert_eq!(steps[0].term.to_string(), "1 + 6");
    /// # Ok::<(), lambdah::Error>(())
    /// ```
    pub fn successors(&self) -> Result<Vec<Step<'c>>, Error> {
        Ok(self.branches()?.into_iter().map(|step| self.step(step)).collect())
    }

    /// Its successors, each with the place of its redex.
    pub(crate) fn branches(&self) -> Result<Vec<engine::Step>, Error> {
        let program = self.runnable()?;
        self.engine().restart_clock();
        self.engine().successors(self.mode, &program).map_err(Error::at)
    }

    /// It as the end of a run of so many `steps`, given that it has no successor.
    pub(crate) fn as_end(&self, steps: u64) -> engine::Run {
        engine::Run { term: self.term.clone(), steps, end: self.engine().outcome(self.mode, &self.term) }
    }

    /// Why `run`, which is in this term's mode, is stuck.
    pub(crate) fn cause_of_stuck(&self, run: &engine::Run, style: Style) -> String {
        self.engine().restart_clock();
        match explain::stuck(self.engine(), self.mode, &run.term) {
            Ok(stuck) => report::stuck::text(self.calculus.tables(), &stuck, style),
            Err(limit) => format!("the search for the cause {limit}"),
        }
    }

    /// Takes the first of its successors until there is none. Reaching a limit is an error.
    pub fn run(&self) -> Result<Run<'c>, Error> {
        self.ended(&self.run_counting(&mut |_| ())?)
    }

    /// `progress` is told the number of steps now and then.
    pub(crate) fn run_counting(&self, progress: &mut dyn FnMut(u64)) -> Result<engine::Run, Error> {
        Ok(self.machine()?.finish(progress))
    }

    /// The steps of [`run`](Term::run), each taken when it is asked for. An error is the last item.
    ///
    /// ```
    /// let calculus = lambdah::Calculus::bundled("lambda-h").load()?;
    /// let steps: Vec<_> = calculus.parse("1 + 2 * 3")?.trace().collect::<Result<_, _>>()?;
    /// assert_eq!(steps.iter().map(|step| step.term.to_string()).collect::<Vec<_>>(), ["1 + 6", "7"]);
    /// # Ok::<(), lambdah::Error>(())
    /// ```
    pub fn trace(&self) -> impl Iterator<Item = Result<Step<'c>, Error>> + use<'c> {
        let (start, mut state) = (self.clone(), Some(self.machine()));
        std::iter::from_fn(move || {
            let current = state.take()?;
            let advance = |mut machine: Machine<'c>| {
                machine.check_limits_soon();
                let step = machine.step().map_err(Error::at)?.then(|| start.step(machine.last_step()));
                state = step.is_some().then_some(Ok(machine));
                Ok(step)
            };
            current.and_then(advance).transpose()
        })
    }

    /// Why it is stuck; `None` if it can step, or is a result.
    ///
    /// ```
    /// let calculus = lambdah::Calculus::bundled("lambda-h").load()?;
    /// let stuck = calculus.parse("1 + (2 3)")?.why_stuck()?.expect("2 is no function");
    /// assert_eq!(stuck.culprit.to_string(), "2 3");
    /// assert!(calculus.parse("1 + 2")?.why_stuck()?.is_none());
    /// # Ok::<(), lambdah::Error>(())
    /// ```
    pub fn why_stuck(&self) -> Result<Option<Stuck<'c>>, Error> {
        let (engine, program) = (self.engine(), self.runnable()?);
        if !self.successors()?.is_empty()
            || engine.outcome(self.mode, &program).map_err(Error::at)? != engine::Outcome::Stuck
        {
            return Ok(None);
        }
        let stuck = explain::stuck(engine, self.mode, &program).map_err(Error::at)?;
        Ok(Some(Stuck {
            text: report::stuck::text(&engine.calculus, &stuck, Style::default()),
            reasons: Reason::all(&engine.calculus, &stuck.reasons),
            culprit: self.beside(stuck.culprit),
        }))
    }

    /// A machine that is about to take its first step.
    fn machine(&self) -> Result<Machine<'c>, Error> {
        Ok(Machine::new(self.engine(), self.mode, self.runnable()?))
    }

    /// It as a program, if the calculus says how programs run.
    pub(super) fn runnable(&self) -> Result<crate::term::Term, Error> {
        self.calculus.tables().require_step().map_err(Error)?;
        self.as_program()
    }

    /// The end of `run`, which is in this term's mode.
    pub(super) fn ended(&self, run: &engine::Run) -> Result<Run<'c>, Error> {
        let outcome = Outcome::of(self.calculus.tables(), run.end.as_ref().map_err(|it| Error::at(*it))?);
        Ok(Run { outcome, term: self.beside(run.term.clone()), steps: run.steps })
    }

    fn step(&self, step: engine::Step) -> Step<'c> {
        Step { rules: self.calculus.tables().rule_names(&step.rules()), term: self.beside(step.term) }
    }
}

impl fmt::Display for Stuck<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}
