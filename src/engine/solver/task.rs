//! Doing one task: a premise, or the unification of a conclusion with its goal.

use super::pattern::Matched;
use super::record::Node;
use super::{Agenda, Arguments, Found, Scope, Setback, Solver, Task, Work};
use crate::engine::congruence::subject_at;
use crate::engine::unify::SMALL;
use crate::engine::{Derivation, Failure};
use crate::limits::Limit;
use crate::table::{Definition, Instance, Pattern, Position, Premise, Relation};
use crate::term::{Head, Term};
use smallvec::SmallVec;
use std::rc::Rc;

/// None if the task is done and the agenda goes on. Otherwise the task branched and ran the rest
/// of the agenda itself, and this says whether the search stopped.
pub type Done = Result<Option<bool>, Setback>;

/// A closed typing goal up to this size is remembered. A larger one would only deepen the stack.
const REMEMBERED: u32 = 400;

impl<'e> Solver<'e> {
    pub(super) fn attempt(&mut self, task: &Task<'e>, agenda: &mut Agenda<'e>, found: Found<'_, 'e>) -> Done {
        let scope = &task.scope;
        let checked = match task.work {
            Work::Conclude(at, ref goal) => self.unify_new(&scope.instance.arguments[at], goal, scope),
            Work::Premise(Premise::Holds(head, arguments), _) => {
                return self.holds(*head, arguments, task, agenda, found);
            }
            Work::Premise(Premise::Member { pattern, set }, _) => {
                let built =
                    self.build_ground(set, scope).and_then(|set| Ok((self.build(pattern, scope)?, set)));
                let (wanted, set) = built.inspect_err(|setback| self.note_setback(setback, task))?;
                let answers: Vec<_> = set.kids().iter().map(|element| (element.clone(), None)).collect();
                return self.choose(&wanted, &answers, None, task, agenda, found);
            }
            Work::Premise(premise, _) => self.check(premise, scope),
        };
        checked.inspect_err(|setback| self.note_setback(setback, task))?;
        self.note_side_condition(task);
        Ok(None)
    }

    /// Decides a premise that has at most one solution.
    fn check(&mut self, premise: &'e Premise, scope: &Scope<'e>) -> Result<(), Setback> {
        let holds = match premise {
            Premise::Match { pattern, value } => {
                let (value, pattern) = (self.build(value, scope)?, self.build(pattern, scope)?);
                return self.unify(&pattern, &value);
            }
            Premise::Fresh { name, hint, head } => {
                return self
                    .unify(&scope.slots[*name], &Term::fresh_name(*head, scope.slots[*hint].symbol()));
            }
            _ if self.require_inputs(premise, scope).is_err() => return self.require_inputs(premise, scope),
            Premise::Not(inner) => !self.run_inner(inner, scope, &mut |_| true),
            Premise::Or(branches) => {
                branches.iter().any(|branch| self.run_inner(branch, scope, &mut |_| true))
            }
            Premise::Forall(range, body) => {
                !self.run_inner(range, scope, &mut |solver| !solver.run_inner(body, scope, &mut |_| true))
            }
            Premise::Holds(..) | Premise::Member { .. } => unreachable!("`attempt` takes these"),
        };
        holds.then_some(()).ok_or(Setback::Fails)
    }

    pub(super) fn require_inputs(&self, premise: &Premise, scope: &Scope) -> Result<(), Setback> {
        premise.inputs().into_iter().try_for_each(|slot| self.ground(&scope.slots[slot]).map(drop))
    }

    /// Runs premises that are inside another, whose inputs are known. It leaves no trace.
    pub(super) fn run_inner(
        &mut self,
        premises: &'e [Premise],
        scope: &Scope<'e>,
        found: Found<'_, 'e>,
    ) -> bool {
        let ready = premises
            .iter()
            .rev()
            .map(|premise| Task { work: Work::Premise(premise, None), scope: scope.clone() })
            .collect();
        let (open, failures) = (std::mem::take(&mut self.open), std::mem::take(&mut self.failures));
        let stopped = self.undoing(|solver| solver.run(Agenda { ready, ..Agenda::default() }, found));
        (self.open, self.failures) = (open, failures);
        stopped
    }

    fn holds(
        &mut self,
        head: Head,
        patterns: &'e [Pattern],
        task: &Task<'e>,
        agenda: &mut Agenda<'e>,
        found: Found<'_, 'e>,
    ) -> Done {
        let (engine, scope) = (self.engine, &task.scope);
        let built: Result<Arguments, _> = patterns.iter().map(|pattern| self.build(pattern, scope)).collect();
        let mut goal = built.inspect_err(|setback| self.note_setback(setback, task))?;
        // A large argument, such as a long context, is looked into only as far as the rules need.
        for argument in goal.iter_mut().filter(|argument| argument.has_unknowns() && argument.size() <= SMALL)
        {
            *argument = self.unknowns.resolve(argument);
        }
        let holds = match engine.calculus.relation(head).map(|relation| (relation, relation.definition)) {
            Some((relation, Definition::Rules)) => {
                let is_closed =
                    |term: &Term| !term.has_unknowns() && !term.has_names() && term.size() <= REMEMBERED;
                if relation.is_inferred() && !goal.iter().all(is_closed) {
                    return self.expand(relation, &goal, Some(task), agenda, found);
                }
                self.skip_entries(relation, &mut goal);
                let solved = self.solve_apart(relation, &goal)?;
                return self.choose(
                    &Term::new(head, &goal),
                    &solved.answers,
                    solved.failure.as_ref(),
                    task,
                    agenda,
                    found,
                );
            }
            Some((relation, Definition::Closure(base))) => {
                let mode = relation.mode_at.map_or(Ok(Some(0)), |at| {
                    self.ground(&goal[at]).map(|index| engine.calculus.mode_of(&index))
                })?;
                let (from, target) =
                    (self.ground(&goal[subject_at(relation).unwrap_or(0)])?, &goal[goal.len() - 1]);
                match (mode, self.ground(target)) {
                    (None, _) => false,
                    (Some(mode), Ok(target)) => engine.reaches(base, mode, &from, &target),
                    (Some(mode), Err(_)) => {
                        let mut answers = Vec::new();
                        engine.each_reachable(base, mode, &from, &mut |term| {
                            answers.push((term.clone(), None));
                            false
                        });
                        return self.choose(target, &answers, None, task, agenda, found);
                    }
                }
            }
            _ => self
                .call(
                    head,
                    &goal.iter().map(|argument| self.ground(argument)).collect::<Result<Arguments, _>>()?,
                )
                .is_some(),
        };
        if !holds {
            self.note_failure(task, None);
            return Err(Setback::Fails);
        }
        self.note_side_condition(task);
        Ok(None)
    }

    /// Goes on with each of `answers` that unifies with `wanted`.
    fn choose(
        &mut self,
        wanted: &Term,
        answers: &[(Term, Option<Rc<Derivation>>)],
        failure: Option<&Rc<Failure<'e>>>,
        task: &Task<'e>,
        agenda: &mut Agenda<'e>,
        found: Found<'_, 'e>,
    ) -> Done {
        let take = |solver: &mut Self, (answer, derivation): &(Term, Option<Rc<Derivation>>)| {
            if !solver.unknowns.unify(wanted, answer) {
                solver.blocked |= std::mem::take(&mut solver.unknowns.hit_floor);
                solver.note_failure(task, None);
                return false;
            }
            match derivation {
                Some(derivation) => solver.nodes.push(Node::derived(task, derivation.clone())),
                None => solver.note_side_condition(task),
            }
            true
        };
        match answers {
            [] => {
                self.note_failure(task, failure.cloned());
                Err(Setback::Fails)
            }
            [only] => take(self, only).then_some(None).ok_or(Setback::Fails),
            _ => Ok(Some(answers.iter().any(|answer| {
                self.open_table.clear();
                self.branch(agenda, found, |solver, _| take(solver, answer))
            }))),
        }
    }

    /// Runs a copy of `agenda`, if `start` agrees, and undoes what it did.
    fn branch(
        &mut self,
        agenda: &Agenda<'e>,
        found: Found<'_, 'e>,
        start: impl FnOnce(&mut Self, &mut Agenda<'e>) -> bool,
    ) -> bool {
        let (engine, mut agenda) = (self.engine, Agenda { progressed: true, ..agenda.clone() });
        engine
            .budget
            .nested(|| self.undoing(|solver| start(solver, &mut agenda) && solver.run(agenda, found)))
    }

    /// Puts the premises of each rule for `goal` on the agenda. `parent` is the task that it is.
    pub(super) fn expand(
        &mut self,
        relation: &'e Relation,
        goal: &[Term],
        parent: Option<&Task<'e>>,
        agenda: &mut Agenda<'e>,
        found: Found<'_, 'e>,
    ) -> Done {
        let instances =
            relation.source_instances.as_ref().filter(|_| self.search.source).unwrap_or(&relation.instances);
        let mut candidates: SmallVec<[(&Instance, Matched); 2]> = SmallVec::new();
        let mut unsure = None;
        for instance in instances {
            match self.match_inputs(instance, goal, |at| relation.is_input(at)) {
                Ok(matched) => candidates.push((instance, matched)),
                Err(Setback::Waits(term)) => unsure = Some(term),
                Err(Setback::Fails) => {}
            }
        }
        if let Some(term) = unsure {
            return Err(Setback::Waits(term));
        }
        let limit = self.engine.limits().depth;
        if parent.is_some_and(|parent| parent.scope.depth >= limit) {
            self.engine.budget.halt(Limit::Depth(limit));
        }
        let start = |solver: &mut Self,
                     agenda: &mut Agenda<'e>,
                     (instance, matched): (&'e Instance, Matched)| {
            let scope = solver.enter(
                instance,
                matched,
                solver.search.record.then(|| Term::new(relation.head, goal)),
                parent,
            );
            let conclude = |position: Position| {
                let outputs = (0..goal.len()).filter(move |&at| relation.positions[at] == position);
                outputs.map(|at| Task { work: Work::Conclude(at, goal[at].clone()), scope: scope.clone() })
            };
            agenda.ready.extend(
                conclude(Position::Output)
                    .chain(solver.conditions(&scope))
                    .chain(conclude(Position::Inferred).rev()),
            );
            true
        };
        match (candidates.len(), parent) {
            (0, Some(parent)) => {
                let goal = self.search.record.then(|| self.unknowns.resolve(&Term::new(relation.head, goal)));
                self.note_failure(parent, goal.map(|goal| Rc::new(Failure { goal, attempts: Vec::new() })));
                Err(Setback::Fails)
            }
            (1, _) => {
                start(self, agenda, candidates.remove(0));
                Ok(None)
            }
            _ => Ok(Some(candidates.into_iter().any(|candidate| {
                if parent.is_some() {
                    self.open_table.clear();
                }
                self.branch(agenda, found, |solver, agenda| start(solver, agenda, candidate))
            }))),
        }
    }
}
