//! Well-typed programs, made by running the typing rules backwards.
//!
//! The goal `∅ ⊢ e : T` starts with unknowns for the term and its type. A rule is picked at random,
//! its conclusion is unified with the goal, and its premises become goals (`search`, `goals`). What
//! no rule determines is drawn from the pools or the grammar (`guess`). A premise whose inputs are
//! known goes to the engine, which also has the last word on the whole program.

mod goals;
mod guess;
mod hints;
mod plan;
mod search;

pub use guess::{Form, identifier};
pub use hints::Hints;

use super::suite::Suite;
use crate::engine::{Engine, Search};
use crate::table::{Calculus, Instance, Query, Relation, Typing};
use crate::term::{Head, Term};
use fastrand::Rng;
use plan::Plan;
use rustc_hash::FxHashMap;
use search::Derivation;
use std::cell::RefCell;
use std::rc::Rc;

/// How often to start again before giving up on a program.
const ATTEMPTS: usize = 8;
/// How often a program of function type is applied to one more argument.
const APPLIED: f32 = 0.7;
/// The generator forgets which judgments hold when it knows more than this.
const MOST_KNOWN: usize = 1 << 15;

/// A closed term that has a type.
#[derive(Clone)]
pub struct Program {
    pub term: Term,
    pub type_: Term,
    /// It was typed by the rules for source programs.
    pub is_source: bool,
}

/// The programs of one case.
pub struct Sample {
    pub program: Program,
    /// The rules that the generator derived it by.
    pub rules: Vec<usize>,
    /// The program with more and more arguments, a few times over.
    pub applications: Vec<Program>,
}

/// What kind of program to generate.
#[derive(Clone, Copy)]
pub struct Request {
    pub mode: usize,
    pub source: bool,
    pub size: i32,
    /// How many lists of arguments to apply the program to.
    pub argument_lists: usize,
}

/// A judgment or function, ready to run backwards.
struct Backward {
    /// Its rules in general, and for source programs.
    plans: [Vec<Plan>; 2],
    /// For a judgment, whether it holds of known arguments.
    query: Option<Query>,
}

pub struct Generator {
    suite: Rc<Suite>,
    engine: Rc<Engine>,
    /// By constructor.
    relations: Vec<Option<Backward>>,
    /// By sort.
    forms: Vec<Vec<Form>>,
    /// Whether each judgment asked about holds: in general, and for source programs.
    known: RefCell<[FxHashMap<Term, bool>; 2]>,
}

impl Backward {
    fn new(calculus: &Calculus, relation: &Relation) -> Backward {
        let (grammar, head, program) = (&calculus.grammar, relation.head, calculus.roles.program);
        let plan = |instance: &Instance| {
            let len = instance.arguments.len() - usize::from(relation.is_function());
            let mut sorts = plan::kid_sorts(grammar, head, len, program);
            let results = grammar
                .top_sorts()
                .into_iter()
                .filter(|sort| grammar.constructor(head).sorts >> sort & 1 == 1);
            sorts.push({ results }.next().unwrap_or(program));
            Plan::new(calculus, instance, &sorts)
        };
        let plans = |instances: &Vec<Instance>| instances.iter().map(plan).collect();
        let sorts = plan::kid_sorts(grammar, head, relation.positions.len(), program);
        Backward {
            plans: [&relation.instances, relation.source_instances.as_ref().unwrap_or(&relation.instances)]
                .map(plans),
            query: (!relation.is_function()).then(|| plan::judgment_query(calculus, head, &sorts)),
        }
    }
}

impl Generator {
    pub fn new(suite: Rc<Suite>, engine: Rc<Engine>) -> Generator {
        let calculus = &*suite.calculus;
        let backward = |relation: &Option<Relation>| relation.as_ref().map(|it| Backward::new(calculus, it));
        Generator {
            relations: calculus.relations.iter().map(backward).collect(),
            forms: (0..calculus.grammar.sorts.len()).map(|sort| Form::all(&calculus.grammar, sort)).collect(),
            known: RefCell::default(),
            suite,
            engine,
        }
    }

    /// The ways to make a term of each sort.
    pub fn forms(&self) -> &[Vec<Form>] {
        &self.forms
    }

    /// A well-typed program, if the rules give one. It depends on `request` and `rng` alone.
    pub fn sample(&self, request: Request, rng: &mut Rng) -> Option<Sample> {
        (0..ATTEMPTS).find_map(|_| self.attempt(Derivation::new(self, request, rng.fork()), request))
    }

    fn attempt(&self, mut derivation: Derivation, request: Request) -> Option<Sample> {
        let mut program = derivation.program(request.size)?;
        while derivation.chance(APPLIED)
            && let Some(applied) = derivation.application(&program)
        {
            program = applied;
        }
        let is_typed = |program: &Program| {
            self.engine.has_type(request.mode, &program.term, &program.type_, request.source) == Ok(true)
        };
        if !is_typed(&program) {
            return None;
        }
        let (rules, mut applications) = (derivation.rules().to_vec(), Vec::new());
        for _ in 0..request.argument_lists {
            let chain = std::iter::successors(Some(program.clone()), |last| derivation.application(last));
            applications.extend(chain.skip(1).take_while(is_typed));
        }
        Some(Sample { program, rules, applications })
    }

    fn typing(&self) -> &Typing {
        self.suite.calculus.roles.typing.as_ref().expect("a suite has typing rules")
    }

    fn plans(&self, head: Head, source: bool) -> &[Plan] {
        self.relations[head.index()].as_ref().map_or(&[], |relation| &relation.plans[usize::from(source)])
    }

    /// The outputs of `query`, if it has a solution within the limits.
    fn ask(&self, query: &Query, inputs: &[Term], source: bool) -> Option<Vec<Term>> {
        let inputs: Vec<&Term> = inputs.iter().collect();
        let solutions = self.engine.search(query, 0, &inputs, Search { source, ..Search::default() });
        Some(solutions.ok()?.answers.pop()?.outputs)
    }

    /// Whether `judgment`, which has no unknowns, holds.
    fn holds(&self, judgment: Term, source: bool) -> bool {
        let known = &mut self.known.borrow_mut()[usize::from(source)];
        if known.len() > MOST_KNOWN {
            known.clear();
        }
        *known.entry(judgment).or_insert_with_key(|judgment| {
            let query = self.relations[judgment.head().index()].as_ref().and_then(|it| it.query.as_ref());
            query.is_some_and(|query| self.ask(query, judgment.kids(), source).is_some())
        })
    }
}
