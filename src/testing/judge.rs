//! Trying a property on one case.

use super::clock::Clock;
use super::reach::{Choosers, Program, Reach, Visit};
use super::suite::{Claim, Formula, Property, Range, Stage, Suite};
use crate::engine::{Engine, Machine, Prepared, Search};
use crate::limits::{Limit, Limits};
use crate::source::Diagnostic;
use crate::space::Study;
use crate::table::Mode;
use crate::term::Term;
use std::cell::Cell;
use std::rc::Rc;

/// A run that takes more steps than this, or makes a larger term, counts as endless.
const ENDLESS_STEPS: u64 = 20_000;
const ENDLESS_SIZE: u32 = 1_000_000;
/// The most solutions, past the first of each premise, that one case follows. Those of several premises multiply.
const MOST_BRANCHES: u64 = 10_000;

/// How a property fares on a case.
pub enum Ruling {
    /// Its premises never hold. It says how many stages were passed, unless the case is left out.
    Silent(Option<usize>),
    Holds,
    /// A limit was reached first.
    Undecided,
    Fails(Violation),
}

pub enum Violation {
    Endless(Limit),
    Excess {
        measure: String,
        reading: u64,
        bound: u64,
        steps: usize,
    },
    /// The inputs of the conclusion, and the visit at which it fails for them.
    Conclusion {
        values: Vec<Term>,
        visit: Option<Visit>,
    },
}

/// What a property is tried on.
#[derive(Clone, Copy)]
pub struct Case<'c> {
    pub mode: Mode,
    /// The run of the program, if the property speaks of one.
    pub reach: Option<&'c Reach>,
    /// For its generated variables.
    pub values: &'c [Term],
}

struct Step {
    prepared: Prepared,
    by_source: bool,
    binds: bool,
}

struct Queries {
    without: Vec<Prepared>,
    stages: Vec<Step>,
    conclusion: Option<Step>,
}

pub struct Judge {
    suite: Rc<Suite>,
    pub engine: Rc<Engine>,
    /// When to give up.
    pub clock: Cell<Clock>,
    /// Has the far limits by which a run is endless.
    patient: Engine,
    study: Option<Study>,
    /// By property.
    queries: Vec<Queries>,
    choosers: Choosers,
    /// How many the case in hand has followed.
    branches: Cell<u64>,
}

impl Ruling {
    /// The one of two rulings on one property that hides the other.
    pub fn and(self, other: Ruling) -> Ruling {
        let rank = |ruling: &Ruling| match *ruling {
            Ruling::Silent(passed) => (0, passed),
            Ruling::Holds => (1, None),
            Ruling::Undecided => (2, None),
            Ruling::Fails(_) => (3, None),
        };
        if rank(&other) > rank(&self) { other } else { self }
    }
}

impl Judge {
    pub fn new(suite: Rc<Suite>, engine: Rc<Engine>, clock: Clock) -> Result<Judge, Diagnostic> {
        let near = *engine.limits();
        let far = Limits {
            steps: near.steps.max(ENDLESS_STEPS),
            size: near.size.max(ENDLESS_SIZE),
            depth: near.depth.max(ENDLESS_STEPS as usize),
            work: u64::MAX,
            ..near
        };
        let step = |stage: &Stage| Step {
            prepared: engine.prepare(stage.query.clone()),
            by_source: stage.by_source,
            binds: stage.query.instance.arguments.len() > 1 + stage.query.inputs,
        };
        let queries = |property: &Property| Queries {
            without: property.without.iter().map(|query| engine.prepare(query.clone())).collect(),
            stages: property.formula().into_iter().flat_map(|it| &it.stages).map(step).collect(),
            conclusion: property.formula().and_then(|it| it.conclusion.as_ref()).map(step),
        };
        let another = |limits| Engine::new(suite.calculus.clone(), engine.implication, limits);
        Ok(Judge {
            clock: Cell::new(clock),
            patient: another(far),
            study: suite.space.as_ref().map(|table| Study::new(another(near), table)).transpose()?,
            queries: suite.properties.iter().map(queries).collect(),
            choosers: Choosers::new(&suite.calculus),
            branches: Cell::new(0),
            suite,
            engine,
        })
    }

    pub fn reach(&self, mode: Mode, program: Program) -> Reach {
        Reach::new(&self.engine, &self.choosers, mode, program)
    }

    /// How property number `index` fares on `case`.
    pub fn rule(&self, index: usize, case: Case) -> Ruling {
        let (property, queries) = (&self.suite.properties[index], &self.queries[index]);
        self.engine.restart_clock();
        self.branches.set(0);
        let ruling = self.is_excluded(property, queries, case).and_then(|is_excluded| {
            match (&property.claim, case.reach) {
                _ if is_excluded => Ok(Ruling::Silent(None)),
                (Claim::Formula(_), None) => self.follow(queries, 0, case.mode, case.values, None),
                (Claim::Formula(formula), Some(reach)) => self.try_on_run(index, formula, reach, case),
                (Claim::Terminates, Some(reach)) => self.terminates(case.mode, reach),
                (&Claim::Within { measure, bound }, Some(reach)) => {
                    self.stays_within(measure, bound, case.mode, reach)
                }
                (_, None) => unreachable!("these claims are tried on programs"),
            }
        });
        ruling.unwrap_or(Ruling::Undecided)
    }

    fn is_excluded(&self, property: &Property, queries: &Queries, case: Case) -> Result<bool, Limit> {
        self.clock.get().check()?;
        let program = case.reach.map(|reach| &reach.program);
        for pattern in &queries.without {
            for part in program.map(|it| &it.term).into_iter().chain(case.values).flat_map(Term::subterms) {
                if self.engine.ask(pattern, case.mode, &[part])?.is_some() {
                    return Ok(true);
                }
            }
        }
        if property.given_choice && program.is_none() {
            for value in case.values {
                if self.choosers.tell_apart(&self.engine.successors(case.mode, value)?) {
                    return Ok(true);
                }
            }
        }
        Ok(property.source && program.is_some_and(|program| !program.is_source))
    }

    fn terminates(&self, mode: Mode, reach: &Reach) -> Result<Ruling, Limit> {
        if reach.is_complete && reach.visits.len() == reach.steps.len() + 1 {
            // Each step led to a term not seen before, so no path goes round.
            return Ok(Ruling::Holds);
        }
        match Machine::new(&self.patient, mode, reach.program.term.clone()).finish(&mut |_| {}).end {
            Ok(_) => Ok(Ruling::Holds),
            Err(limit @ (Limit::Steps(_) | Limit::Size(_) | Limit::Depth(_))) => {
                Ok(Ruling::Fails(Violation::Endless(limit)))
            }
            Err(limit) => Err(limit),
        }
    }

    fn stays_within(&self, measure: usize, bound: usize, mode: Mode, reach: &Reach) -> Result<Ruling, Limit> {
        let study = self.study.as_ref().expect("a suite with a bound has a table of space");
        let Some(bound) = study.bound(bound, mode, &reach.program.term)? else {
            return Ok(Ruling::Silent(None));
        };
        let readings = study.readings(measure, mode, reach.visits.iter().map(|visit| &visit.term))?;
        Ok(match readings.into_iter().zip(&reach.visits).find(|(reading, _)| *reading > bound) {
            Some((reading, visit)) => {
                let measure = study.measures[measure].name.clone();
                Ruling::Fails(Violation::Excess { measure, reading, bound, steps: visit.steps })
            }
            None if reach.is_complete => Ruling::Holds,
            None => Ruling::Undecided,
        })
    }

    /// The terms of `reach` that `formula` is tried on, each with the visit that has it.
    pub fn subjects<'r>(formula: &Formula, reach: &'r Reach) -> Vec<(&'r Term, &'r Visit)> {
        let visits = reach.visits.iter().map(|visit| (&visit.term, visit));
        match formula.range {
            Range::Alone | Range::Program => visits.take(usize::from(reach.is_complete)).collect(),
            Range::EveryTerm => visits.collect(),
            Range::EveryPart => reach.parts().iter().map(|(part, at)| (part, &reach.visits[*at])).collect(),
        }
    }

    fn try_on_run(
        &self,
        index: usize,
        formula: &Formula,
        reach: &Reach,
        case: Case,
    ) -> Result<Ruling, Limit> {
        let given_choice = self.suite.properties[index].given_choice;
        let program = &reach.program;
        let mut inputs = [&[program.term.clone(), program.type_.clone(), Term::int(0)], case.values].concat();
        let mut ruling = if reach.is_complete { Ruling::Silent(Some(0)) } else { Ruling::Undecided };
        for (subject, visit) in Judge::subjects(formula, reach) {
            if !(given_choice && visit.is_choice) {
                inputs[2] = subject.clone();
                ruling = ruling.and(self.follow(&self.queries[index], 0, case.mode, &inputs, Some(visit))?);
            }
            if matches!(ruling, Ruling::Fails(_)) {
                break;
            }
        }
        Ok(ruling)
    }

    /// Tries the conclusion on every solution of the stages from `passed` on, which take `values`.
    fn follow(
        &self,
        queries: &Queries,
        passed: usize,
        mode: Mode,
        values: &[Term],
        visit: Option<&Visit>,
    ) -> Result<Ruling, Limit> {
        let Some(stage) = queries.stages.get(passed) else {
            let Some(conclusion) = &queries.conclusion else { return Ok(Ruling::Holds) };
            self.clock.get().check()?;
            return Ok(match self.solutions(conclusion, mode, values)?.is_empty() {
                true => {
                    Ruling::Fails(Violation::Conclusion { values: values.to_vec(), visit: visit.cloned() })
                }
                false => Ruling::Holds,
            });
        };
        let mut ruling = Ruling::Silent(Some(passed));
        for (at, outputs) in self.solutions(stage, mode, values)?.into_iter().enumerate() {
            self.branches.update(|branches| branches + u64::from(at > 0));
            if self.branches.get() > MOST_BRANCHES {
                return Err(Limit::Work(MOST_BRANCHES));
            }
            let values = if stage.binds { &outputs } else { values };
            ruling = ruling.and(self.follow(queries, passed + 1, mode, values, visit)?);
            if matches!(ruling, Ruling::Fails(_)) {
                break;
            }
        }
        Ok(ruling)
    }

    /// The outputs of each solution of `step`, or of the first if it has no outputs.
    fn solutions(&self, step: &Step, mode: Mode, inputs: &[Term]) -> Result<Vec<Vec<Term>>, Limit> {
        let inputs: smallvec::SmallVec<[&Term; 12]> = inputs.iter().collect();
        if step.by_source {
            let search = Search { source: true, all: step.binds, ..Search::default() };
            let found = self.engine.search(&step.prepared.query, mode, &inputs, search)?;
            return found
                .doubt
                .map_or(Ok(found.answers.into_iter().map(|answer| answer.outputs).collect()), Err);
        }
        let mut found = Vec::new();
        self.engine.restart_clock();
        self.engine.each_solution(&step.prepared, mode, &inputs, &mut |outputs| {
            found.push(outputs);
            !step.binds
        })?;
        Ok(found)
    }
}
