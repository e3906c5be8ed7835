//! Derivations by search, with logic variables.
//!
//! Inputs are matched, never guessed: a premise whose inputs are not known well enough waits, and
//! what nothing ever constrains gets the default that the tables give. Goals with inferred outputs
//! share one agenda, so that a later premise can decide an earlier output. Every other goal is
//! solved apart and remembered, which keeps well-formedness premises from being derived again.

mod lookup;
mod pattern;
mod query;
mod record;
mod table;
mod task;

pub(super) use lookup::Lookup;
pub use query::{Answer, Search, Solutions};

use super::unify::{Resolved, Unknowns};
use super::{Engine, Failure};
use crate::table::{Instance, Premise};
use crate::term::{Head, Symbol, Term};
use record::Node;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::rc::Rc;

type Arguments = SmallVec<[Term; 4]>;

/// One use of a rule: what its slots hold, and its place in the derivation.
#[derive(Clone)]
struct Scope<'e> {
    instance: &'e Instance,
    slots: Rc<[Term]>,
    node: usize,
    depth: usize,
}

#[derive(Clone)]
enum Work<'e> {
    /// A premise, with the number of the condition that it is, unless it is inside one.
    Premise(&'e Premise, Option<usize>),
    /// Unifies an argument of the conclusion with the goal's.
    Conclude(usize, Term),
}

#[derive(Clone)]
struct Task<'e> {
    work: Work<'e>,
    scope: Scope<'e>,
}

/// What is left to do on one branch of the search.
#[derive(Clone, Default)]
struct Agenda<'e> {
    /// The next is last.
    ready: Vec<Task<'e>>,
    /// Each with the term that it needs to know more about.
    waiting: Vec<(Task<'e>, Term)>,
    /// Whether any task has been done since the waiting ones were last tried.
    progressed: bool,
}

/// Why a task was not done.
enum Setback {
    Fails,
    /// Too little is known about this term.
    Waits(Term),
}

/// Is told of each solution, and says whether to stop.
type Found<'k, 'e> = &'k mut dyn FnMut(&mut Solver<'e>) -> bool;

struct Solver<'e> {
    engine: &'e Engine,
    search: Search,
    unknowns: Unknowns<'e>,
    /// The rules used on this branch. If the search records, side conditions are here too.
    nodes: Vec<Node<'e>>,
    /// The first node of the goal that is being solved apart.
    base: usize,
    /// Whether the current goal has unknowns of an outer goal, and so must wait rather than default.
    open: bool,
    /// Set when it must.
    blocked: bool,
    closed_table: FxHashMap<Term, table::Entry<'e>>,
    open_table: FxHashMap<Term, table::Entry<'e>>,
    /// For each judgment and key, the list that it was last sought in, and where that search ended.
    last_lookups: FxHashMap<(Head, Term), (Term, Term)>,
    /// How often a goal has been met inside its own derivation.
    cycles: usize,
    /// Why the current goal's branches failed, each with how far it got.
    failures: Vec<(usize, Rc<Failure<'e>>)>,
}

impl<'e> Solver<'e> {
    fn new(engine: &'e Engine, search: Search) -> Solver<'e> {
        let (nodes, closed_table, open_table, failures) = Default::default();
        let unknowns = Unknowns::new(&engine.calculus.grammar);
        Solver {
            engine,
            search,
            unknowns,
            nodes,
            base: 0,
            open: false,
            blocked: false,
            closed_table,
            open_table,
            last_lookups: FxHashMap::default(),
            cycles: 0,
            failures,
        }
    }

    fn infer(&mut self, head: Head, known: &[Option<Term>], each: &mut dyn FnMut(&[Term]) -> bool) -> bool {
        let (engine, mut adopted) = (self.engine, FxHashMap::default());
        let sorts = engine.calculus.grammar.signatures(head, known.len()).next();
        let Some((relation, sorts)) = engine.calculus.relation(head).zip(sorts) else { return false };
        let argument = |(term, sort): (&Option<Term>, usize)| match term {
            Some(term) => self.unknowns.adopt(term, sort, &mut adopted),
            None => self.unknowns.fresh(Symbol::new("_"), sort),
        };
        let goal: Arguments = known.iter().zip(sorts).map(argument).collect();
        let (mut seen, mut stopped) = (Vec::new(), false);
        engine.budget.nested(|| {
            self.solve_alone(relation, &goal, &mut |solver| {
                solver.apply_defaults(&goal);
                let sought = goal.iter().zip(known).filter(|(_, known)| known.is_none());
                let outputs: Arguments = sought.map(|(term, _)| solver.unknowns.resolve(term)).collect();
                stopped = !seen.contains(&outputs) && each(&outputs);
                // Without outputs, another derivation could say nothing new.
                let is_done = stopped || outputs.is_empty();
                seen.push(outputs);
                is_done
            });
        });
        stopped
    }

    /// The tasks for the conditions of `scope`, the first last.
    fn conditions(&self, scope: &Scope<'e>) -> impl Iterator<Item = Task<'e>> {
        let conditions = scope.instance.conditions.iter().enumerate().rev();
        conditions.map(|(at, condition)| Task {
            work: Work::Premise(&condition.premise, Some(at)),
            scope: scope.clone(),
        })
    }

    /// Does everything on `agenda`, and calls `found` for each way to do so until it says to stop.
    /// Says whether it did. Bindings are left for the caller to undo.
    fn run(&mut self, mut agenda: Agenda<'e>, found: Found<'_, 'e>) -> bool {
        while self.engine.budget.tick() {
            let Some(task) = agenda.ready.pop() else {
                if agenda.waiting.is_empty() {
                    return found(self);
                } else if !self.wake(&mut agenda) {
                    return false;
                }
                continue;
            };
            match self.attempt(&task, &mut agenda, found) {
                Ok(None) => agenda.progressed = true,
                Ok(Some(stopped)) => return stopped,
                Err(Setback::Waits(term)) => agenda.waiting.push((task, term)),
                Err(Setback::Fails) => {
                    self.blocked |= std::mem::take(&mut self.unknowns.hit_floor);
                    return false;
                }
            }
        }
        false
    }

    /// Makes the waiting tasks ready, after applying defaults if nothing else can help them.
    fn wake(&mut self, agenda: &mut Agenda<'e>) -> bool {
        if !std::mem::take(&mut agenda.progressed) {
            let wanted: Vec<Term> = agenda.waiting.iter().map(|(_, term)| term.clone()).collect();
            if self.open {
                self.blocked = true;
                return false;
            } else if !self.apply_defaults(&wanted) {
                self.note_failure(&agenda.waiting[0].0, None);
                return false;
            }
        }
        if !self.open {
            self.open_table.clear();
        }
        let mut known = Resolved::default();
        for (mut task, _) in agenda.waiting.drain(..).rev() {
            // An inner goal would copy a long context that the outermost one resolves once for all.
            if !self.open {
                let resolve = |term| self.unknowns.resolve_sharing(term, &mut known);
                task.scope.slots = task.scope.slots.iter().map(resolve).collect();
            }
            agenda.ready.push(task);
        }
        true
    }

    /// Gives each open unknown in `terms` its default. Says whether any had one.
    fn apply_defaults(&mut self, terms: &[Term]) -> bool {
        let calculus = &self.engine.calculus;
        let defaults = calculus.roles.typing.as_ref().map_or(&[][..], |typing| &typing.defaults);
        let mut applied = false;
        for unknown in self.unknowns.open_in(terms) {
            let sort = self.unknowns.sort(&unknown);
            let fitting = || defaults.iter().find(|(_, value)| calculus.grammar.has_sort(value, sort));
            if let Some((_, value)) = defaults.iter().find(|(declared, _)| *declared == sort).or_else(fitting)
            {
                applied |= self.unknowns.unify(&unknown, value);
            }
        }
        applied
    }

    /// Runs `body`, then undoes what it bound and derived.
    fn undoing<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let (mark, nodes) = (self.unknowns.mark(), self.nodes.len());
        let value = body(self);
        self.unknowns.undo(mark);
        self.nodes.truncate(nodes);
        value
    }

    /// Adds the rules of the current goal's derivation to the engine's counts.
    fn count_usage(&self) {
        for rule in self.nodes[self.base..].iter().filter_map(Node::rule) {
            self.engine.usage[rule].update(|count| count + 1);
        }
    }
}
