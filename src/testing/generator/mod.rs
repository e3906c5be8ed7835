//! Cases, made by running the rules backwards.
//!
//! A goal such as `∅ ⊢ e : T` starts with unknowns for the term and its type. A rule is picked at
//! random, its conclusion is unified with the goal, and its premises become goals (`attempt`,
//! `schedule`, `goals`). What no rule determines is drawn from the pools or the grammar (`guess`). A premise
//! whose inputs are known goes to the engine, which also has the last word on the whole case.

mod attempt;
mod bank;
mod goals;
mod guess;
mod hints;
mod invert;
mod recipe;
mod roots;
mod schedule;
mod subjects;
mod weights;

pub use bank::Bank;
pub use hints::Hints;
pub use recipe::Recipe;

use super::clock::Clock;
use super::forms::{Forms, is_well_formed};
use super::reach::Program;
use super::suite::{Formula, Suite};
use crate::engine::{Engine, Search, Typed};
use crate::table::{Calculus, Instance, Mode, Position, Query, Relation};
use crate::term::{Head, Term};
use attempt::Attempt;
use fastrand::Rng;
use recipe::Goal;
use rustc_hash::FxHashMap;
use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use subjects::Subjects;

/// How often to start again before giving up on a program.
const ATTEMPTS: usize = 8;
/// How often a program starts as the left side of a reduction rule. Some are too large to come about by chance.
const REDEX: f32 = 0.25;
/// How often a program is put to use once more, as a function is by applying it.
const APPLIED: f32 = 0.7;
/// The generator forgets which judgments hold when it knows more than this.
const MOST_KNOWN: usize = 1 << 15;

/// The programs of one case.
pub struct Sample {
    pub program: Program,
    /// The rules that the generator derived it by.
    pub rules: Vec<usize>,
    /// The program with more and more arguments, a few times over.
    pub applications: Vec<Program>,
}

/// What kind of case to generate.
#[derive(Clone, Copy)]
pub struct Request<'r> {
    pub mode: Mode,
    pub source: bool,
    pub size: i32,
    /// By rule, how many cases have used it so far, or nothing. A rule that lags is favoured.
    pub uses: &'r [u64],
    pub bank: &'r Bank,
}

/// A judgment or function, ready to run backwards.
struct Backward {
    /// Its rules in general, and for source programs.
    recipes: [Vec<Recipe>; 2],
    /// For a judgment, whether it holds of known arguments.
    check: Option<Query>,
    /// For a judgment that computes its outputs, from its inputs to those.
    forwards: Option<Query>,
}

pub struct Generator {
    suite: Rc<Suite>,
    engine: Rc<Engine>,
    forms: Rc<Forms>,
    clock: Clock,
    subjects: Subjects,
    /// By mode and rule.
    factors: Vec<Vec<weights::Factors>>,
    /// By constructor, made when first used.
    relations: Vec<OnceCell<Backward>>,
    /// Whether each judgment asked about holds, if that was decided: in general, and for source programs.
    known: RefCell<[FxHashMap<Term, Option<bool>>; 2]>,
}

impl Backward {
    fn new(calculus: &Calculus, relation: &Relation) -> Backward {
        let (grammar, head, program) = (&calculus.grammar, relation.head, calculus.roles.program);
        let recipe = |instance: &Instance| {
            let len = instance.arguments.len() - usize::from(relation.is_function());
            let mut sorts = recipe::kid_sorts(grammar, head, len, program);
            sorts.push(recipe::result_sort(grammar, head).unwrap_or(program));
            Recipe::new(calculus, instance, &sorts)
        };
        let recipes = |instances: &Vec<Instance>| instances.iter().map(recipe).collect();
        let sorts = recipe::kid_sorts(grammar, head, relation.positions.len(), program);
        let computes = relation.positions.contains(&Position::Output) && !relation.is_inferred();
        Backward {
            recipes: [&relation.instances, relation.source_instances.as_ref().unwrap_or(&relation.instances)]
                .map(recipes),
            check: (!relation.is_function())
                .then(|| recipe::judgment_query(calculus, head, &sorts, |_| true)),
            forwards: computes
                .then(|| recipe::judgment_query(calculus, head, &sorts, |at| relation.is_input(at))),
        }
    }
}

impl Generator {
    pub fn new(suite: Rc<Suite>, engine: Rc<Engine>, forms: Rc<Forms>, clock: Clock) -> Generator {
        let calculus = &*suite.calculus;
        let goals = suite.properties.iter().filter_map(|it| it.formula()).flat_map(|it| &it.recipe.goals);
        let subjects = Subjects::new(calculus, &goals.filter_map(Goal::judgment).collect::<Vec<_>>());
        Generator {
            factors: Mode::all(&calculus.modes)
                .map(|mode| weights::factors(calculus, &subjects, mode))
                .collect(),
            subjects,
            relations: calculus.relations.iter().map(|_| OnceCell::new()).collect(),
            known: RefCell::default(),
            suite,
            engine,
            forms,
            clock,
        }
    }

    /// A well-typed program, if the rules give one, with so many `argument_lists` to apply it to.
    /// It depends on the arguments alone.
    pub fn sample(&self, request: Request, argument_lists: usize, rng: &mut Rng) -> Option<Sample> {
        let is_typed = |program: &Program| {
            !program.term.has_fresh_names()
                && is_well_formed(&self.suite.calculus.grammar, &program.term)
                && self.engine.has_type(
                    request.mode,
                    &program.term,
                    &program.type_,
                    Typed::as_source_if(request.source),
                ) == Ok(true)
        };
        (0..ATTEMPTS).take_while(|_| !self.clock.is_over()).find_map(|turn| {
            let mut attempt = Attempt::new(self, request, rng.fork());
            let mut program = attempt.program(turn == 0 && rng.f32() < REDEX)?;
            while attempt.chance(APPLIED)
                && let Some(used) = attempt.use_of(&program)
            {
                program = used;
            }
            let program = Some(program).filter(is_typed)?;
            let (rules, mut applications) = (attempt.rules.clone(), Vec::new());
            for _ in 0..argument_lists {
                let chain = std::iter::successors(Some(program.clone()), |last| attempt.use_of(last));
                applications.extend(chain.skip(1).take_while(is_typed));
            }
            Some(Sample { program, rules, applications })
        })
    }

    /// Values for the generated variables of `formula` that are likely to meet its premises, beside
    /// its `given` inputs, and the rules that made them.
    pub fn values(
        &self,
        formula: &Formula,
        given: &[Term],
        request: Request,
        rng: &mut Rng,
    ) -> Option<(Vec<Term>, Vec<usize>)> {
        let mut attempt = Attempt::new(self, request, rng.fork());
        let values = attempt.values(formula, given)?;
        values
            .iter()
            .all(|it| is_well_formed(&self.suite.calculus.grammar, it))
            .then_some((values, attempt.rules))
    }

    fn backward(&self, head: Head) -> Option<&Backward> {
        let calculus = &self.suite.calculus;
        let relation = calculus.relation(head)?;
        Some(self.relations[head.index()].get_or_init(|| Backward::new(calculus, relation)))
    }

    fn recipes(&self, head: Head, source: bool) -> &[Recipe] {
        self.backward(head).map_or(&[], |relation| &relation.recipes[usize::from(source)])
    }

    /// The outputs of the first solution of `query`, or of `all`; none if they are not all determined.
    fn solve(&self, query: &Query, inputs: &[Term], source: bool, all: bool) -> Option<Vec<Vec<Term>>> {
        self.clock.check().ok()?;
        let inputs: Vec<&Term> = inputs.iter().collect();
        let search = Search { source, all, ..Search::default() };
        let solutions = self.engine.hastily(|| self.engine.search(query, Mode::FIRST, &inputs, search));
        let answers: Vec<_> = solutions.ok()?.answers.into_iter().map(|answer| answer.outputs).collect();
        // The unknowns of that search mean nothing to an attempt.
        answers.iter().flatten().all(|output| !output.has_unknowns()).then_some(answers)
    }

    /// Whether `judgment`, which has no unknowns, holds; none if that is not decided.
    fn holds(&self, judgment: Term, source: bool) -> Option<bool> {
        let known = &mut self.known.borrow_mut()[usize::from(source)];
        if known.len() > MOST_KNOWN {
            known.clear();
        }
        *known.entry(judgment).or_insert_with_key(|judgment| {
            let query = self.backward(judgment.head())?.check.as_ref()?;
            Some(!self.solve(query, judgment.kids(), source, false)?.is_empty())
        })
    }
}
