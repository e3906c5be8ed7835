//! One thread's copy of the calculus, since terms cannot cross threads.

use super::Options;
use super::clock::Clock;
use super::enumerate::{Counts, Enumerator};
use super::forms::{Forms, is_well_formed};
use super::generator::{Bank, Generator, Request};
use super::judge::Judge;
use super::reach::{Program, Reach, Visit};
use super::suite::Suite;
use crate::engine::{Engine, Search, Typed};
use crate::limits::Limits;
use crate::source::Diagnostic;
use crate::syntax::Style;
use crate::table::{Implication, Mode};
use crate::term::Term;
use fastrand::Rng;
use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

/// Bounds on one question, far above what a generated case needs if it has an answer.
const STEPS: u64 = 400;
const SIZE: u32 = 5_000;
const DEPTH: usize = 2_000;
const INTEGER_BITS: u64 = 4_096;
const WORK: u64 = 200_000;
const SEARCH: u64 = 20_000;
/// Work has no fixed price, so time is bounded too, and tightly where there is a deadline.
const TIME: Duration = Duration::from_secs(5);
const TIME_BEFORE_DEADLINE: Duration = Duration::from_millis(300);

/// How many small programs are generated for the shrinker to use.
const FILLERS: u64 = 60;

pub struct Worker {
    pub suite: Rc<Suite>,
    pub forms: Rc<Forms>,
    /// For each implication in use.
    pub judges: Vec<Judge>,
    pub generators: Vec<Generator>,
    style: Style,
    counts: RefCell<Counts>,
}

impl Worker {
    pub fn new(
        suite: Rc<Suite>,
        options: &Options,
        implications: &[Implication],
        clock: Clock,
    ) -> Result<Worker, Diagnostic> {
        let given = options.limits;
        let time = if options.time.is_some() { TIME_BEFORE_DEADLINE } else { TIME };
        let steps = options.steps.unwrap_or(STEPS);
        let limits = Limits {
            steps,
            time: Some(given.time.map_or(time, |given| given.min(time))),
            depth: given.depth.min(DEPTH),
            size: given.size.min(SIZE),
            integer_bits: given.integer_bits.min(INTEGER_BITS),
            work: WORK.saturating_mul(steps.div_ceil(STEPS).max(1)),
            search: given.search.min(SEARCH),
            ..given
        };
        let engine =
            |&implication: &Implication| Rc::new(Engine::new(suite.calculus.clone(), implication, limits));
        let engines: Vec<Rc<Engine>> = implications.iter().map(engine).collect();
        let forms = Rc::new(Forms::new(&suite.calculus.grammar));
        let generator =
            |engine: &Rc<Engine>| Generator::new(suite.clone(), engine.clone(), forms.clone(), clock);
        let judge = |engine: &Rc<Engine>| Judge::new(suite.clone(), engine.clone(), clock);
        Ok(Worker {
            style: Style { width: None, ..options.style },
            judges: engines.iter().map(judge).collect::<Result<_, _>>()?,
            generators: engines.iter().map(generator).collect(),
            counts: RefCell::default(),
            forms,
            suite,
        })
    }

    pub fn print(&self, term: &Term) -> String {
        self.suite.calculus.grammar.print(term, self.style)
    }

    /// Runs `work` with `clock` for the judges' own.
    pub fn until<T>(&self, clock: Clock, work: impl FnOnce() -> T) -> T {
        let before: Vec<Clock> = self.judges.iter().map(|judge| judge.clock.replace(clock)).collect();
        let result = work();
        self.judges.iter().zip(before).for_each(|(judge, clock)| judge.clock.set(clock));
        result
    }

    /// `term` with a type, if it is found to have one.
    pub fn typed(&self, implication: usize, mode: Mode, term: &Term, is_source: bool) -> Option<Program> {
        let (engine, calculus) = (&self.judges[implication].engine, &self.suite.calculus);
        if term.has_fresh_names() || !is_well_formed(&calculus.grammar, term) {
            return None;
        }
        let open = engine.type_of(mode, term, Typed::as_source_if(is_source)).ok()??;
        let type_ =
            self.forms.grounded(&calculus.grammar, &open, calculus.roles.typing.as_ref()?.type_sort)?;
        (!open.has_unknowns()
            || engine.has_type(mode, term, &type_, Typed::as_source_if(is_source)) == Ok(true))
        .then(|| Program { term: term.clone(), type_, is_source })
    }

    /// Term number `index` of the sort of programs, in order of size.
    pub fn enumerated(&self, index: u64) -> Option<Term> {
        let calculus = &self.suite.calculus;
        let atoms: Vec<Term> = self.suite.hints.pools.iter().flat_map(|pool| pool.always.clone()).collect();
        let counts = &mut self.counts.borrow_mut();
        Enumerator { grammar: &calculus.grammar, forms: &self.forms, atoms: &atoms, counts }
            .term(calculus.roles.program, index)
    }

    /// Small programs, the same each time.
    pub fn fillers(&self, mode: Mode, source: bool) -> Vec<Term> {
        let filler = |seed: u64| {
            let request =
                Request { mode, source, size: (seed % 3) as i32, uses: &[], bank: &Bank::default() };
            let sample = self.generators[0].sample(request, 0, &mut Rng::with_seed(seed))?;
            Some(sample.program.term)
        };
        (0..FILLERS).filter_map(filler).collect()
    }

    /// Has the solver derive each step, value and type of `reach`. Unlike the matcher, it counts the rules that it uses.
    pub fn retrace(&self, implication: usize, mode: Mode, reach: &Reach) {
        let (judge, roles) = (&self.judges[implication], &self.suite.calculus.roles);
        for Visit { term, .. } in reach.visits.iter().take_while(|_| !judge.clock.get().is_over()) {
            let typing = roles.typing.iter().map(|it| (&it.check, vec![term, &reach.program.type_]));
            let mut questions =
                [(&roles.successor, vec![term]), (&roles.value, vec![term])].into_iter().chain(typing);
            if questions
                .any(|(query, inputs)| judge.engine.search(query, mode, &inputs, Search::default()).is_err())
            {
                return;
            }
        }
    }

    /// For each rule, whether this worker's solvers have used it.
    pub fn derived_rules(&self) -> Vec<bool> {
        let usages: Vec<Vec<u64>> = self.judges.iter().map(|judge| judge.engine.usage()).collect();
        (0..self.suite.calculus.rules.len()).map(|rule| usages.iter().any(|usage| usage[rule] > 0)).collect()
    }
}
