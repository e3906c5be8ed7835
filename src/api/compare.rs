//! A program's runs in every mode.

use super::{Calculus, Error, Run, Term, Verdict};
use crate::engine::Engine;
use crate::table::Mode;
use crate::{compare, report};
use std::rc::Rc;

/// The runs of one program in every mode, each held to the first mode's.
pub struct Comparison<'c> {
    program: Term<'c>,
    pub(crate) found: compare::Comparison,
}

/// One mode's part in a comparison.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ModeRun<'c> {
    /// The name of the mode.
    pub mode: &'c str,
    /// How its run ended, or the limit that it reached.
    pub run: Result<Run<'c>, Error>,
    /// What the tables promise of that run.
    pub promises: Vec<Promise>,
}

/// What a mode promises, and how that turned out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Promise {
    /// Such as `if classic gives blame, the same blame`.
    pub says: String,
    /// How it turned out.
    pub status: PromiseStatus,
}

/// How a promise turned out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PromiseStatus {
    /// The runs relate as it says.
    Kept,
    /// They do not.
    Broken,
    /// The first mode did not end as its condition says.
    DoesNotApply,
    /// The values differ as terms, but are of a kind that may yet behave alike, such as functions.
    NotCompared,
    /// A limit ended one of the two runs.
    Undecided,
}

impl Calculus {
    /// This calculus with the default time limit split between its modes, so that an endless loop
    /// ends as soon in all of them as it does in one run.
    pub(crate) fn for_all_modes(&self) -> Result<Calculus, Error> {
        let Engine { calculus, implication, .. } = &*self.engine;
        if calculus.mode_meta.is_none() {
            return Err(Error::new(format!("{} has no modes to compare", calculus.title)));
        } else if !self.may_split_time {
            return Ok(self.clone());
        }
        let engine = Engine::new(calculus.clone(), *implication, *self.engine.limits()).sharing_time(true);
        Ok(Calculus { engine: Rc::new(engine), may_split_time: false, ..self.clone() })
    }
}

impl<'c> Term<'c> {
    /// Runs it in every mode. The promises are about well-typed programs, and it is not type-checked.
    ///
    /// ```
    /// use lambdah::{Calculus, Outcome, Verdict};
    ///
    /// let calculus = Calculus::bundled("lambda-h").load()?;
    /// let comparison = calculus.parse("<Int => {x:Int | x > 0}>^l 0")?.compare()?;
    /// assert_eq!(comparison.verdict(), Verdict::Passed);
    /// for mode in comparison.modes() {
    ///     assert_eq!(mode.run?.outcome, Outcome::Error("l".into()));
    /// }
    /// # Ok::<(), lambdah::Error>(())
    /// ```
    pub fn compare(&self) -> Result<Comparison<'c>, Error> {
        self.compare_counting(&mut |_| ())
    }

    /// `progress` is told the number of a run's steps now and then.
    pub(crate) fn compare_counting(&self, progress: &mut dyn FnMut(u64)) -> Result<Comparison<'c>, Error> {
        let found =
            compare::Comparison::run(&self.calculus.for_all_modes()?.engine, &self.runnable()?, progress);
        Ok(Comparison { program: self.clone(), found: found.map_err(Error::at)? })
    }

    /// Compares `runs` of this term that have been made already, one in each mode.
    pub(crate) fn compare_runs(&self, runs: Vec<crate::engine::Run>) -> Result<Comparison<'c>, Error> {
        let found = compare::Comparison::of(self.engine(), runs).map_err(Error::at)?;
        Ok(Comparison { program: self.clone(), found })
    }
}

impl<'c> Comparison<'c> {
    /// It fails if a promise is broken or a run is stuck, and is undecided if a limit ended a run.
    pub fn verdict(&self) -> Verdict {
        let agrees = self.found.agrees();
        Verdict::of(agrees == Some(false), agrees.is_none())
    }

    /// Each mode's run and promises.
    pub fn modes(&self) -> Vec<ModeRun<'c>> {
        let promise = |clause: &compare::Clause| Promise {
            says: report::compare::promise(self.program.calculus.tables(), clause),
            status: match clause.verdict {
                compare::Verdict::Kept => PromiseStatus::Kept,
                compare::Verdict::Broken => PromiseStatus::Broken,
                compare::Verdict::DoesNotApply => PromiseStatus::DoesNotApply,
                compare::Verdict::NotCompared => PromiseStatus::NotCompared,
                compare::Verdict::Undecided => PromiseStatus::Undecided,
            },
        };
        let runs = Mode::label(self.found.runs.iter().zip(&self.found.clauses));
        runs.map(|(mode, (run, clauses))| {
            let program = self.program.with_mode(mode);
            ModeRun {
                mode: program.mode(),
                run: program.ended(run),
                promises: clauses.iter().map(promise).collect(),
            }
        })
        .collect()
    }
}
