//! The space that a program's runs take.

use super::{Calculus, Error, Outcome, Term};
use crate::engine::Engine;
use crate::report;
use crate::space::{Profile, Study};
use crate::table::Mode;
use std::collections::BTreeMap;
use std::rc::Rc;

/// A program's runs, by the measures that the calculus's `space.ron` defines.
pub struct Space {
    pub(crate) study: Rc<Study>,
    pub(crate) profiles: Vec<Profile>,
    pub(crate) quantities: Vec<Option<u64>>,
}

/// The space of the run in one mode.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ModeSpace {
    /// The name of the mode.
    pub mode: String,
    /// How the run ended. If at a limit, the figures are for the part before it.
    pub outcome: Result<Outcome, Error>,
    /// How many steps it took.
    pub steps: u64,
    /// The greatest value of each measure in any term of the run.
    pub peaks: BTreeMap<String, u64>,
    /// The bounds that the tables state for this mode.
    pub bounds: BTreeMap<String, Bound>,
    /// Steps with the first measure at each. Of a long run, about 500 peaks are kept.
    pub series: Vec<(u64, u64)>,
}

/// A bound on space that the tables state.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bound {
    /// As written.
    pub formula: String,
    /// Its value for this program, if it has a finite one.
    pub value: Option<u64>,
}

/// A calculus loaded again with the definitions that its measures need. Only its own terms can be measured.
pub(crate) struct Gauge {
    study: Rc<Study>,
    pub calculus: Calculus,
}

impl Gauge {
    /// If it is `for_all_modes`, they share the default time limit.
    pub fn new(plain: &Calculus, for_all_modes: bool) -> Result<Gauge, Error> {
        let splits_time = for_all_modes && plain.may_split_time;
        let study = Study::load(&plain.engine, &plain.edition, splits_time).map_err(Error)?;
        let engine =
            Engine::new(study.engine.calculus.clone(), study.engine.implication, *study.engine.limits());
        Ok(Gauge { study: Rc::new(study), calculus: Calculus { engine: Rc::new(engine), ..plain.clone() } })
    }

    /// Runs `program` in each of `modes`. Each run tells a new `counter` its number of steps now and then.
    pub fn measure<C: FnMut(u64)>(
        &self,
        program: &Term,
        modes: impl IntoIterator<Item = Mode>,
        counter: impl Fn() -> C,
    ) -> Result<Space, Error> {
        let (study, program) = (self.study.clone(), program.runnable()?);
        let quantities = study.quantify(&program).map_err(Error::at)?;
        let profiles =
            modes.into_iter().map(|mode| study.profile(mode, program.clone(), &mut counter())).collect();
        Ok(Space { study, profiles, quantities })
    }
}

impl Term<'_> {
    /// Runs it in every mode, and measures each term on the way. It is not type-checked.
    ///
    /// ```
    /// let calculus = lambdah::Calculus::bundled("lambda-h").load()?;
    /// let space = calculus.parse("<Int => Int>^a (<Int => Int>^b 1)")?.space()?;
    /// let classic = &space.modes()[0];
    /// assert_eq!(classic.peaks["casts"], 2);
    /// # Ok::<(), lambdah::Error>(())
    /// ```
    pub fn space(&self) -> Result<Space, Error> {
        let gauge = Gauge::new(self.calculus, true)?;
        self.engine().limits().admit(self.term.size()).map_err(Error::at)?;
        // A term belongs to the grammar that read it, so it crosses to the gauge's as text.
        let program = gauge.calculus.parse(&self.beside(self.runnable()?).to_string())?;
        gauge.measure(&program, Mode::all(&self.calculus.tables().modes), || |_| ())
    }
}

impl Space {
    /// The figures for each mode.
    pub fn modes(&self) -> Vec<ModeSpace> {
        let (study, tables) = (&self.study, &self.study.engine.calculus);
        let mode = |Profile { mode, run, peaks, series }: &Profile| {
            let bounds = study.bounds.iter().filter_map(|bound| {
                let (written, formula) = bound.formulas[*mode].as_ref()?;
                Some((
                    bound.name.clone(),
                    Bound { formula: written.clone(), value: formula.value(&self.quantities) },
                ))
            });
            ModeSpace {
                mode: tables.modes[*mode].name.clone(),
                outcome: run.end.clone().map(|it| Outcome::of(tables, &it)).map_err(Error::at),
                steps: run.steps,
                peaks: study.measures.iter().map(|it| it.name.clone()).zip(peaks.iter().copied()).collect(),
                bounds: bounds.collect(),
                series: series.points(),
            }
        };
        self.profiles.iter().map(mode).collect()
    }

    /// The program's value of each quantity that the bounds use, where it has one.
    pub fn quantities(&self) -> BTreeMap<String, Option<u64>> {
        self.study.quantities.iter().map(|it| it.name.clone()).zip(self.quantities.iter().copied()).collect()
    }

    /// The first measure against steps, as SVG.
    pub fn plot(&self) -> Result<String, Error> {
        report::space::plot(&self.study, &self.profiles).map_err(|cause| Error::new(format!("{cause:#}")))
    }
}
