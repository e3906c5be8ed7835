//! One thread's copy of the calculus. A case is made from its number, so any worker can run it.

use super::generator::{Generator, Program, Request, Sample};
use super::judge::{Judge, Reach, Ruling, Violation};
use super::shrink::Shrinker;
use super::suite::{Claim, Suite};
use super::{Counterexample, Fault, Options};
use crate::engine::{Engine, Search};
use crate::limits::Limits;
use crate::source::Diagnostic;
use crate::syntax::Style;
use crate::table::Implication;
use crate::term::Term;
use fastrand::Rng;
use std::rc::Rc;
use std::time::Duration;

/// Bounds on one case, far above what a generated program needs if it terminates.
const STEPS: u64 = 400;
const SIZE: u32 = 5_000;
const DEPTH: usize = 2_000;
const INTEGER_BITS: u64 = 4_096;
/// Only a table whose derivations branch without end reaches this.
const TIME: Duration = Duration::from_secs(5);

/// How many lists of arguments a function is compared on.
const ARGUMENT_LISTS: usize = 3;
/// Programs may grow by one rule in this many cases, so that the first failure is a small one.
const GROWTH: u64 = 24;
/// In the cases before this one the solver derives each step again, to see which rules it rests on.
const RETRACED: u64 = 400;
/// How many small programs are generated for the shrinker to use.
const FILLERS: u64 = 60;

/// What a case tests.
#[derive(Clone, Copy)]
pub struct Kind {
    pub mode: usize,
    pub source: bool,
    /// An index into the implications in use.
    pub implication: usize,
}

#[derive(Clone, Copy)]
pub struct Case {
    pub number: u64,
    pub kind: Kind,
}

/// A `Ruling` as plain data, in the order in which one hides another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mark {
    Silent,
    Holds,
    Undecided,
    Fails,
}

pub struct Marks {
    /// Each property that was tried, and how it fared.
    pub properties: Vec<(usize, Mark)>,
    /// The rules that the case used, each once.
    pub rules: Vec<usize>,
    /// Its run ended within the limits.
    pub is_complete: bool,
}

pub struct Worker {
    suite: Rc<Suite>,
    seed: u64,
    style: Style,
    /// For each implication in use.
    judges: Vec<Judge>,
    generators: Vec<Generator>,
}

impl Worker {
    pub fn new(options: &Options, implications: &[Implication]) -> Result<Worker, Diagnostic> {
        let (suite, given) = (Rc::new(Suite::load(&options.tables, &options.edition)?), options.limits);
        let limits = Limits {
            steps: options.steps.unwrap_or(STEPS),
            time: Some(given.time.map_or(TIME, |time| time.min(TIME))),
            depth: given.depth.min(DEPTH),
            size: given.size.min(SIZE),
            integer_bits: given.integer_bits.min(INTEGER_BITS),
            ..given
        };
        let engine =
            |&implication: &Implication| Rc::new(Engine::new(suite.calculus.clone(), implication, limits));
        let engines: Vec<Rc<Engine>> = implications.iter().map(engine).collect();
        Ok(Worker {
            seed: options.seed,
            style: Style { width: None, ..options.style },
            judges: engines.iter().map(|engine| Judge::new(suite.clone(), engine.clone())).collect(),
            generators: engines.iter().map(|engine| Generator::new(suite.clone(), engine.clone())).collect(),
            suite,
        })
    }

    /// Tries `properties` on the program of `case`; none if the typing rules give no program.
    pub fn run(&self, case: Case, properties: &[usize]) -> Option<Marks> {
        let is_applied = |&index: &usize| self.suite.properties[index].applied;
        let sample = self.sample(case, properties.iter().any(is_applied))?;
        let (judge, mode) = (&self.judges[case.kind.implication], case.kind.mode);
        let reach = judge.reach(mode, &sample.program);
        let applications: Vec<Reach> = sample.applications.iter().map(|it| judge.reach(mode, it)).collect();
        let mark = |&index: &usize| {
            let reaches = [&reach].into_iter().chain(applications.iter().filter(|_| is_applied(&index)));
            let marks = reaches.map(|reach| match judge.rule(index, reach) {
                Ruling::Silent => Mark::Silent,
                Ruling::Holds => Mark::Holds,
                Ruling::Undecided => Mark::Undecided,
                Ruling::Fails(_) => Mark::Fails,
            });
            (index, marks.max().unwrap_or(Mark::Silent))
        };
        if case.number < RETRACED {
            retrace(&judge.engine, &reach);
        }
        let mut rules = [&sample.rules[..], &reach.rules].concat();
        rules.sort_unstable();
        rules.dedup();
        Some(Marks {
            properties: properties.iter().map(mark).collect(),
            rules,
            is_complete: reach.is_complete,
        })
    }

    /// For each rule, whether this worker's solvers have used it.
    pub fn derived_rules(&self) -> Vec<bool> {
        let usages: Vec<Vec<u64>> = self.judges.iter().map(|judge| judge.engine.usage()).collect();
        (0..self.suite.calculus.rules.len()).map(|rule| usages.iter().any(|usage| usage[rule] > 0)).collect()
    }

    fn sample(&self, case: Case, with_applications: bool) -> Option<Sample> {
        let mut rng = Rng::with_seed(
            Rng::with_seed(self.seed).u64(..) ^ Rng::with_seed(case.number).u64(..).rotate_left(32),
        );
        let largest = (3 + case.number / GROWTH).min(self.suite.hints.size as u64) as i32;
        let request = Request {
            mode: case.kind.mode,
            source: case.kind.source,
            size: rng.i32(1..=largest),
            argument_lists: if with_applications { ARGUMENT_LISTS } else { 0 },
        };
        self.generators[case.kind.implication].sample(request, &mut rng)
    }

    /// A small program on which `property` fails as it does in `case`.
    pub fn counterexample(&self, case: Case, property: usize) -> Option<Counterexample> {
        let sample = self.sample(case, self.suite.properties[property].applied)?;
        let own = Trial { judge: &self.judges[case.kind.implication], mode: case.kind.mode, property };
        let mut programs = [sample.program].into_iter().chain(sample.applications);
        let original = programs.find(|program| own.violation(program).is_some())?;
        // The first implication needs no flag to reproduce, so it is used wherever it will do.
        let first = Trial { judge: &self.judges[0], ..own };
        let preferred = |program: Program| match first.failing(&program.term, program.is_source) {
            Some(program) => (first, program),
            None => (own, program),
        };
        let (trial, original) = preferred(original);
        let (trial, program) = preferred(self.shrink(trial, original));
        let engine = &trial.judge.engine;
        Some(Counterexample {
            program: self.print(&program.term),
            size: program.term.size(),
            is_source: program.is_source
                || engine.has_type(trial.mode, &program.term, &program.type_, true) == Ok(true),
            implication: engine.implication,
            fault: self.describe(property, trial.violation(&program)?)?,
        })
    }

    fn shrink(&self, trial: Trial, mut best: Program) -> Program {
        let (generator, mode, source) = (&self.generators[0], trial.mode, best.is_source);
        let filler = |seed: u64| {
            let request = Request { mode, source, size: (seed % 3) as i32, argument_lists: 0 };
            generator.sample(request, &mut Rng::with_seed(seed)).map(|sample| sample.program.term)
        };
        let fillers = (0..FILLERS).filter_map(filler).collect();
        let shrinker = Shrinker {
            suite: &self.suite,
            engine: &trial.judge.engine,
            mode,
            forms: generator.forms(),
            fillers,
        };
        shrinker.shrink(best.term.clone(), &mut |term| {
            trial.failing(term, source).map(|program| best = program).is_some()
        });
        best
    }

    fn describe(&self, property: usize, violation: Violation) -> Option<Fault> {
        let (values, visit) = match violation {
            Violation::Endless(limit) => return Some(Fault::Endless(limit)),
            Violation::Conclusion { values, visit } => (values, visit),
        };
        let Claim::Formula(formula) = &self.suite.properties[property].claim else { return None };
        let binding =
            |(meta, value): (&Option<Term>, &Term)| Some((self.print(meta.as_ref()?), self.print(value)));
        Some(Fault::Conclusion {
            conclusion: self.print(&formula.conclusion.as_ref()?.0),
            bindings: formula.variables.iter().zip(&values).filter_map(binding).collect(),
            steps: visit.steps,
            on_first_path: visit.on_first_path,
        })
    }

    fn print(&self, term: &Term) -> String {
        self.suite.calculus.grammar.print(term, self.style)
    }
}

/// One property in one mode, under one implication.
#[derive(Clone, Copy)]
struct Trial<'w> {
    judge: &'w Judge,
    mode: usize,
    property: usize,
}

impl Trial<'_> {
    fn violation(&self, program: &Program) -> Option<Violation> {
        match self.judge.rule(self.property, &self.judge.reach(self.mode, program)) {
            Ruling::Fails(violation) => Some(violation),
            _ => None,
        }
    }

    /// `term` with its type, if it has one and the property fails on it.
    fn failing(&self, term: &Term, is_source: bool) -> Option<Program> {
        let type_ =
            self.judge.engine.type_of(self.mode, term, is_source).ok()?.filter(|it| !it.has_unknowns())?;
        Some(Program { term: term.clone(), type_, is_source })
            .filter(|program| self.violation(program).is_some())
    }
}

/// Has the solver derive each step and value of `reach`. Unlike the matcher, it counts the rules that it uses.
fn retrace(engine: &Engine, reach: &Reach) {
    let roles = &engine.calculus.roles;
    for (visit, query) in
        reach.visits.iter().flat_map(|visit| [(visit, &roles.successor), (visit, &roles.value)])
    {
        if engine.search(query, reach.mode, &[&visit.term], Search::default()).is_err() {
            return;
        }
    }
}
