//! Derivations by search, with logic variables.
//!
//! Inputs are matched if they can be: a premise whose inputs are not known well enough waits, and only what nothing
//! else settles is guessed. Goals with inferred outputs share one agenda, so that a later premise can decide an
//! earlier output. Every other goal is solved apart and remembered, which also ends cycles.
//!
//! Guesses, and rules that are not syntax-directed, make the search endless. So it goes in rounds that allow ever
//! more of them (see `effort`), and says no only after a round in which nothing was cut off. With subtyping every
//! round cuts something off, so one round asks for less than a derivation, to show that there is none (see `bounds`).

mod bounds;
mod chains;
mod derivation;
mod effort;
mod expand;
mod guess;
mod lookup;
mod new_names;
mod pattern;
mod query;
mod record;
mod table;
mod task;
mod unify;

pub use derivation::{Attempt, Cause, Derivation, Failure, NearMiss};
pub use query::{Answer, Search, Solutions, Typed};
pub use unify::Unknowns;

use super::Engine;
use crate::table::{Calculus, Instance, Premise};
use crate::term::{Head, Term};
use effort::{Aim, Effort};
use record::Node;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use unify::Resolved;

type Arguments = SmallVec<[Term; 4]>;

/// What the solver keeps from one question to the next.
pub struct Knowledge {
    /// By constructor.
    lookups: Vec<OnceCell<Option<lookup::Lookup>>>,
    /// Closed judgments that it has derived: in general, and as source programs.
    proved: RefCell<[FxHashSet<Term>; 2]>,
    /// What each shape of term is below: in general, and as source programs.
    chains: RefCell<[FxHashMap<Term, chains::Chains>; 2]>,
    /// For each rule, how often it has been used in a derivation.
    usage: Vec<Cell<u64>>,
}

impl Knowledge {
    pub fn new(calculus: &Calculus) -> Knowledge {
        let lookups = calculus.relations.iter().map(|_| OnceCell::new()).collect();
        let (proved, chains) = Default::default();
        Knowledge { lookups, proved, chains, usage: vec![Cell::new(0); calculus.rules.len()] }
    }
}

/// One use of a rule: what its slots hold, and its place in the derivation.
#[derive(Clone)]
struct Scope<'e> {
    instance: &'e Instance,
    slots: Rc<[Term]>,
    node: usize,
    depth: u32,
    /// How many of the rules that led here were guessed among several.
    guesses: u32,
    /// The level of its unknowns, and of the variables that it takes from binders.
    level: u32,
    /// Whether those variables must stay out of its goal.
    confines: bool,
}

#[derive(Clone)]
enum Work<'e> {
    /// A premise, with the number of the condition that it is, unless it is inside one.
    Premise(&'e Premise, Option<usize>),
    /// Unifies an argument of the conclusion with the goal's.
    Conclude(usize, Term),
}

/// What a premise is in a use of subsumption or transitivity.
#[derive(Clone, Default)]
enum Part {
    #[default]
    None,
    /// The premise that is derived by any other rule.
    Direct,
    /// The premise of subsumption that relates the two types.
    Coercion,
    /// The rest of a chain, which starts at this position, and has been through these terms.
    Rest(usize, Rc<[Term]>),
}

#[derive(Clone)]
struct Task<'e> {
    work: Work<'e>,
    scope: Scope<'e>,
    part: Part,
}

/// What is left to do on one branch of the search.
#[derive(Clone, Default)]
struct Agenda<'e> {
    /// The next is last.
    ready: Vec<Task<'e>>,
    waiting: Vec<(Task<'e>, Need)>,
    /// Whether any task has been done since the waiting ones were last tried.
    progressed: bool,
}

/// What a task waits for.
#[derive(Clone)]
enum Need {
    /// To know more of this term.
    Term(Term),
    /// To know whether the unknowns in this term hold a variable of this level, which is to be bound in it.
    Scope(Term, u32),
}

/// Why a task was not done.
enum Setback {
    Fails,
    Waits(Need),
}

/// What came of a task that was done.
#[derive(Clone, Copy, PartialEq)]
enum Flow {
    /// The agenda goes on.
    Continue,
    /// The task branched and ran the rest of the agenda itself, and found all that there is.
    Exhausted,
    /// Likewise, but it was told to stop.
    Stop,
}

type Done = Result<Flow, Setback>;

/// Is told of each solution, and says whether to stop.
type Found<'k, 'e> = &'k mut dyn FnMut(&mut Solver<'e>) -> bool;

/// The goal that is being solved apart.
#[derive(Default)]
struct Goal<'e> {
    /// Its first node.
    base: usize,
    /// Whether it has unknowns of an outer goal, and so must wait rather than guess.
    is_open: bool,
    /// Set when it must.
    is_blocked: bool,
    /// Why its branches failed, each with how far it got.
    failures: Vec<(usize, Rc<Failure<'e>>)>,
}

struct Solver<'e> {
    engine: &'e Engine,
    search: Search,
    unknowns: Unknowns<'e>,
    /// The rules used on this branch. If the search records, side conditions are here too.
    nodes: Vec<Node<'e>>,
    /// The level of the latest use of a rule.
    level: u32,
    goal: Goal<'e>,
    effort: Effort,
    bounds: bounds::Bounds,
    tables: table::Tables<'e>,
    /// For each judgment and key, the list that it was last sought in, and where that search ended.
    last_lookups: FxHashMap<(Head, Term), (Term, Term)>,
}

impl Need {
    fn term(&self) -> &Term {
        let (Need::Term(term) | Need::Scope(term, _)) = self;
        term
    }
}

impl Flow {
    fn after_branches(stopped: bool) -> Flow {
        if stopped { Flow::Stop } else { Flow::Exhausted }
    }
}

impl<'e> Task<'e> {
    fn new(work: Work<'e>, scope: &Scope<'e>) -> Task<'e> {
        Task { work, scope: scope.clone(), part: Part::None }
    }
}

impl<'e> Solver<'e> {
    fn new(engine: &'e Engine, search: Search, effort: Effort) -> Solver<'e> {
        let (nodes, level, goal, bounds, tables, last_lookups) = Default::default();
        Solver {
            engine,
            search,
            unknowns: Unknowns::new(&engine.calculus.grammar),
            nodes,
            level,
            goal,
            effort,
            bounds,
            tables,
            last_lookups,
        }
    }

    /// The tasks for the conditions of `scope`, the first last.
    fn conditions(scope: &Scope<'e>) -> impl Iterator<Item = Task<'e>> {
        let conditions = scope.instance.conditions.iter().enumerate().rev();
        conditions.map(|(at, condition)| Task::new(Work::Premise(&condition.premise, Some(at)), scope))
    }

    /// Does everything on `agenda`, and calls `found` for each way to do so until it says to stop.
    /// Says whether it did. Bindings are left for the caller to undo.
    fn run(&mut self, mut agenda: Agenda<'e>, found: Found<'_, 'e>) -> bool {
        while self.engine.budget.tick() && self.effort.goes_on(self.unknowns.take_visited()) {
            let done = match agenda.ready.pop() {
                None if agenda.progressed && !agenda.waiting.is_empty() => {
                    self.wake(&mut agenda);
                    continue;
                }
                None if self.effort.aim != Aim::Derive => self.propagate(&mut agenda, found),
                None if agenda.waiting.is_empty() => return found(self),
                None => self.unblock(&mut agenda, found),
                Some(task) => match self.attempt(&task, &mut agenda, found) {
                    Err(Setback::Waits(_)) if self.is_urgent(&task) => {
                        self.guess_rule(&task, &mut agenda, found)
                    }
                    Err(Setback::Waits(need)) => {
                        agenda.waiting.push((task, need));
                        continue;
                    }
                    done => done,
                },
            };
            match done {
                Ok(Flow::Continue) => agenda.progressed = true,
                Ok(flow) => return flow == Flow::Stop,
                Err(_) => {
                    self.goal.is_blocked |= std::mem::take(&mut self.unknowns.hit_floor);
                    return false;
                }
            }
        }
        false
    }

    /// Makes the waiting tasks ready again.
    fn wake(&mut self, agenda: &mut Agenda<'e>) {
        if !self.goal.is_open {
            self.tables.forget_open();
        }
        let mut known = Resolved::default();
        for (mut task, _) in agenda.waiting.drain(..).rev() {
            // An inner goal would copy a long context that the outermost one resolves once for all.
            if !self.goal.is_open {
                let resolve = |term| self.unknowns.resolve_sharing(term, &mut known);
                task.scope.slots = task.scope.slots.iter().map(resolve).collect();
            }
            agenda.ready.push(task);
        }
        agenda.progressed = false;
    }

    /// Runs a copy of `agenda`, if `start` agrees, and undoes what it did.
    fn branch(
        &mut self,
        agenda: &Agenda<'e>,
        found: Found<'_, 'e>,
        start: impl FnOnce(&mut Self, &mut Agenda<'e>) -> bool,
    ) -> bool {
        let (engine, mut agenda) = (self.engine, Agenda { progressed: true, ..agenda.clone() });
        // An agenda that grows at each branch would otherwise take quadratic time unnoticed.
        self.effort.tasks += (agenda.ready.len() + agenda.waiting.len()) as u64 / 8;
        let latest = self.nodes.last().and_then(Node::instance);
        let culprit = || latest.and_then(|instance| engine.name_of(instance));
        engine.budget.nested(culprit, || {
            self.undoing(|solver| start(solver, &mut agenda) && solver.run(agenda, found))
        })
    }

    /// Runs `body`, then undoes what it bound and derived.
    fn undoing<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let (mark, nodes, bounds) = (self.unknowns.mark(), self.nodes.len(), self.bounds.mark());
        let value = body(self);
        self.unknowns.undo(mark);
        self.nodes.truncate(nodes);
        self.bounds.undo(bounds);
        value
    }

    /// Adds the rules of the current goal's derivation to the engine's counts.
    fn count_usage(&self) {
        for rule in self.nodes[self.goal.base..].iter().filter_map(|node| node.instance()?.rule) {
            self.engine.knowledge.usage[rule].update(|count| count + 1);
        }
    }
}

impl Engine {
    /// For each rule, how many times `search` has used it.
    pub fn usage(&self) -> Vec<u64> {
        self.knowledge.usage.iter().map(Cell::get).collect()
    }

    /// The name of the rule that `instance` was made for.
    fn name_of(&self, instance: &Instance) -> Option<&str> {
        Some(&self.calculus.rules[instance.made_for?].name)
    }
}
