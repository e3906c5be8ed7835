//! Doing one task: a premise, or the unification of a conclusion with its goal.

use super::effort::Aim;
use super::expand::Target;
use super::new_names::Established;
use super::record::Node;
use super::unify::SMALL;
use super::{Agenda, Arguments, Done, Failure, Flow, Found, Goal, Part, Scope, Setback, Solver, Task, Work};
use crate::engine::analysis::subject_at;
use crate::limits::Doubt;
use crate::table::{Definition, Mode, Pattern, Position, Premise, Relation};
use crate::term::{Head, Term};
use std::rc::Rc;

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
        Ok(Flow::Continue)
    }

    /// Decides a premise that has at most one solution. One that is in doubt fails, and the doubt stays on record.
    fn check(&mut self, premise: &'e Premise, scope: &Scope<'e>) -> Result<(), Setback> {
        let holds = match premise {
            Premise::Match { pattern, value } => {
                let (value, pattern) = (self.build(value, scope)?, self.build(pattern, scope)?);
                return self.unify(&pattern, &value);
            }
            Premise::Fresh { name, hint, head } => {
                let fresh = Term::fresh_name(*head, scope.slots[*hint].symbol());
                let mut is_binder = false;
                scope
                    .instance
                    .arguments
                    .iter()
                    .for_each(|it| it.walk(&mut |part| is_binder |= *part == Pattern::Hint(*hint)));
                if scope.confines && is_binder {
                    self.unknowns.confine(&fresh, scope.level);
                }
                return self.unify(&scope.slots[*name], &fresh);
            }
            _ if self.require_inputs(premise, scope).is_err() => return self.require_inputs(premise, scope),
            Premise::Not(inner) => {
                self.refutes(scope, |solver| solver.run_inner(inner, scope, &mut |_| true))
            }
            Premise::Or(branches) => {
                self.decided(|solver| {
                    branches.iter().any(|branch| solver.run_inner(branch, scope, &mut |_| true))
                }) == Some(true)
            }
            Premise::Forall(range, body) => self.refutes(scope, |solver| {
                solver.run_inner(range, scope, &mut |solver| {
                    solver.refutes(scope, |solver| solver.run_inner(body, scope, &mut |_| true))
                })
            }),
            Premise::Holds(..) | Premise::Member { .. } => unreachable!("`attempt` takes these"),
        };
        holds.then_some(()).ok_or(Setback::Fails)
    }

    /// Whether `search` is sure to find nothing. It is not, if that rests on a goal that is still being solved.
    fn refutes(&mut self, scope: &Scope, search: impl FnOnce(&mut Self) -> bool) -> bool {
        let outer = self.tables.begin();
        let is_refuted = self.decided(search) == Some(false);
        if self.tables.end(outer) && is_refuted {
            self.doubt(self.reason(scope.instance, Doubt::Endless));
            return false;
        }
        is_refuted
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
        let ready =
            premises.iter().rev().map(|premise| Task::new(Work::Premise(premise, None), scope)).collect();
        let outer = (std::mem::take(&mut self.goal.is_open), std::mem::take(&mut self.goal.failures));
        let run = |solver: &mut Self| solver.run(Agenda { ready, ..Agenda::default() }, found);
        let stopped = self.exactly(|solver| solver.undoing(run));
        (self.goal.is_open, self.goal.failures) = outer;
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
            let is_list = engine.calculus.grammar.list_kind(argument).is_some();
            *argument = if is_list { argument.clone() } else { self.unknowns.resolve(argument) };
        }
        let holds = match engine.calculus.relation(head).map(|relation| (relation, relation.definition)) {
            Some((relation, Definition::Rules)) => return self.derive(relation, goal, task, agenda, found),
            Some((_, Definition::NotRun(limit))) => {
                self.doubt(limit);
                false
            }
            Some((relation, Definition::Closure(base))) => {
                let mode = relation.mode_at.map_or(Ok(Some(Mode::FIRST)), |at| {
                    self.ground(&goal[at]).map(|index| engine.calculus.mode_of(&index))
                })?;
                let (from, target) =
                    (self.ground(&goal[subject_at(relation).unwrap_or(0)])?, &goal[goal.len() - 1]);
                match (mode, self.ground(target)) {
                    (None, _) => false,
                    (Some(mode), Ok(target)) if engine.reaches(base, mode, &from, &target) => true,
                    (Some(_), Ok(_)) if !engine.recursion().name_makers.has(head) => false,
                    (Some(mode), _) => {
                        let (wanted, mut answers) = (Term::new(head, &goal), Vec::new());
                        engine.each_reachable(base, mode, &from, &mut |term| {
                            answers.push((wanted.with_kid(goal.len() - 1, term.clone()), None));
                            false
                        });
                        let answers = self.with_names_of(relation, &wanted, &answers, scope.instance);
                        return self.choose(&wanted, &answers, None, task, agenda, found);
                    }
                }
            }
            _ => {
                let arguments: Arguments =
                    goal.iter().map(|argument| self.ground(argument)).collect::<Result<_, _>>()?;
                self.call(head, &arguments).is_some()
            }
        };
        if !holds {
            self.note_failure(task, None);
            return Err(Setback::Fails);
        }
        self.note_side_condition(task);
        Ok(Flow::Continue)
    }

    /// Derives `goal` by rules: on this agenda if it may bind unknowns, and otherwise apart.
    fn derive(
        &mut self,
        relation: &'e Relation,
        mut goal: Arguments,
        task: &Task<'e>,
        agenda: &mut Agenda<'e>,
        found: Found<'_, 'e>,
    ) -> Done {
        if self.assume_bound(relation, &goal) {
            return Ok(Flow::Continue);
        }
        let is_searched = self.engine.recursion().is_searched(relation.head);
        if is_searched {
            // Its last argument is the likeliest to be unknown, and a context is long.
            for at in (0..goal.len()).rev().filter(|&at| relation.positions[at] != Position::Output) {
                goal[at] = self.unknowns.resolve(&goal[at]);
                if goal[at].has_unknowns() && relation.is_inferred() {
                    break;
                }
            }
        }
        // A shortest chain goes through no term twice.
        if matches!(&task.part, Part::Rest(at, passed) if passed.iter().any(|it| self.unknowns.resolve(it) == self.unknowns.resolve(&goal[*at])))
        {
            return Err(Setback::Fails);
        }
        let is_closed = |term: &Term| {
            !term.has_unknowns() && (is_searched || !term.has_names() && term.size() <= REMEMBERED)
        };
        let is_open_helper = self.engine.calculus.grammar.is_helper(relation.head)
            && goal.iter().enumerate().any(|(at, term)| relation.is_input(at) && term.has_unknowns());
        if matches!(task.part, Part::Direct)
            || is_open_helper
            || relation.is_inferred() && !goal.iter().all(is_closed)
            || is_searched && self.effort.aim == Aim::Refute
        {
            return self.expand(Target { relation, goal: &goal, parent: Some(task) }, agenda, found);
        }
        self.skip_entries(relation, &mut goal);
        let solved = self.exactly(|solver| solver.solve_apart(relation, &goal, task.scope.instance))?;
        let wanted = Term::new(relation.head, &goal);
        let is_asked = self.search.record && task.scope.depth == 0 && self.goal.base == 0;
        let answers = self.with_names_of(relation, &wanted, &solved.answers, task.scope.instance);
        if is_asked && !answers.is_empty() && !answers.iter().any(|(answer, _)| self.fits(answer, &wanted)) {
            let failure = self.exactly(|solver| solver.failure_of(relation, &goal));
            return self.choose(&wanted, &[], failure.as_ref(), task, agenda, found);
        }
        self.choose(&wanted, &answers, solved.failure.as_ref(), task, agenda, found)
    }

    /// Why `goal` fails with the outputs that it has, though it holds with others.
    fn failure_of(&mut self, relation: &'e Relation, goal: &[Term]) -> Option<Rc<Failure<'e>>> {
        let outer = std::mem::replace(&mut self.goal, Goal { base: self.nodes.len(), ..Goal::default() });
        self.solve_alone(relation, goal, &mut |_| true);
        let failure = self.failure();
        self.goal = outer;
        failure
    }

    /// Goes on with each of `answers` that unifies with `wanted`.
    fn choose(
        &mut self,
        wanted: &Term,
        answers: &[Established],
        failure: Option<&Rc<Failure<'e>>>,
        task: &Task<'e>,
        agenda: &mut Agenda<'e>,
        found: Found<'_, 'e>,
    ) -> Done {
        let take = |solver: &mut Self, (answer, derivation): &Established| {
            let answer = solver.unknowns.copy(answer, wanted);
            if !solver.unknowns.unify(wanted, &answer) {
                solver.goal.is_blocked |= std::mem::take(&mut solver.unknowns.hit_floor);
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
            [only] => take(self, only).then_some(Flow::Continue).ok_or(Setback::Fails),
            _ => Ok(Flow::after_branches(answers.iter().any(|answer| {
                self.tables.forget_open();
                self.branch(agenda, found, |solver, _| take(solver, answer))
            }))),
        }
    }
}
