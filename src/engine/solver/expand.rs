//! Choosing a rule for a goal.

use super::effort::Aim;
use super::pattern::Matched;
use super::{Agenda, Done, Flow, Found, Need, Part, Scope, Setback, Solver, Task, Work};
use crate::engine::Failure;
use crate::engine::analysis::Shape;
use crate::limits::Doubt;
use crate::table::{Condition, Instance, Pattern, Position, Premise, Relation};
use crate::term::{Head, Term};
use smallvec::{SmallVec, smallvec};
use std::rc::Rc;

/// A judgment to derive, and the task that it is, unless it is solved apart.
#[derive(Clone, Copy)]
pub struct Target<'t, 'e> {
    pub relation: &'e Relation,
    pub goal: &'t [Term],
    pub parent: Option<&'t Task<'e>>,
}

pub struct Candidate<'e> {
    instance: &'e Instance,
    shape: Shape,
    /// None if its inputs fit the goal only once unknowns are bound.
    matched: Option<Matched>,
}

pub type Candidates<'e> = SmallVec<[Candidate<'e>; 2]>;

impl<'e> Solver<'e> {
    /// Puts the premises of each rule for `target` on the agenda, or waits if its unknowns decide which rules fit.
    pub(super) fn expand(
        &mut self,
        target: Target<'_, 'e>,
        agenda: &mut Agenda<'e>,
        found: Found<'_, 'e>,
    ) -> Done {
        match self.candidates(target) {
            (_, Some(need)) => Err(Setback::Waits(need)),
            (candidates, None) if self.effort.aim != Aim::Derive && self.is_guess(target, &candidates) => {
                Err(Setback::Waits(Need::Term(Term::new(target.relation.head, target.goal))))
            }
            (candidates, None) => self.try_each(target, candidates, agenda, found),
        }
    }

    /// The rules that may fit `target`, and what must be known to be sure.
    pub(super) fn candidates(
        &self,
        Target { relation, goal, parent }: Target<'_, 'e>,
    ) -> (Candidates<'e>, Option<Need>) {
        let instances =
            relation.source_instances.as_ref().filter(|_| self.search.source).unwrap_or(&relation.instances);
        let (recursion, is_direct) =
            (self.engine.recursion(), parent.is_some_and(|it| matches!(it.part, Part::Direct)));
        let is_searched = recursion.is_searched(relation.head);
        let (mut candidates, mut unsure) = (Candidates::new(), None);
        for instance in instances {
            let shape = match self.effort.aim {
                _ if !is_searched => Shape::Directed,
                Aim::Derive => recursion.shape(instance),
                Aim::Refute | Aim::Link => recursion.shape_over_preorders(instance),
            };
            if is_direct && parent.is_some_and(|it| std::ptr::eq(it.scope.instance, instance)) {
                continue;
            }
            let matched = match self.match_inputs(instance, goal, |at| relation.is_input(at)) {
                Ok(matched) => Some(matched),
                Err(Setback::Waits(need)) => unsure.replace(need).and(None),
                Err(Setback::Fails) => continue,
            };
            if matches!(shape, Shape::Subsumption { .. }) && !is_direct {
                return (smallvec![Candidate { instance, shape, matched }], None);
            }
            candidates.push(Candidate { instance, shape, matched });
        }
        (candidates, unsure)
    }

    /// Whether choosing among `candidates` gives the goal's unknowns values that nothing calls for.
    fn is_guess(&self, target: Target, candidates: &Candidates) -> bool {
        let fills_unknown = |it: &Candidate| {
            let mut pairs = it.instance.arguments.iter().zip(target.goal);
            it.shape == Shape::Constructive && pairs.any(|(pattern, term)| self.fills(pattern, term))
        };
        candidates.iter().any(|it| it.matched.is_none() || fills_unknown(it))
    }

    /// Whether `pattern` has a constructor where `term` has an unknown.
    fn fills(&self, pattern: &Pattern, term: &Term) -> bool {
        let (Pattern::Node(head, kids), term) = (pattern, self.unknowns.walk(term)) else { return false };
        term.head() == Head::UNKNOWN
            || *head == term.head() && kids.iter().zip(term.kids()).any(|(kid, term)| self.fills(kid, term))
    }

    /// Drops the `candidates` whose conclusions do not unify with the goal.
    pub(super) fn keep_viable(&mut self, target: Target<'_, 'e>, candidates: &mut Candidates<'e>) {
        candidates.retain(|it| {
            self.undoing(|solver| {
                let scope = solver.enter(it.instance, it.matched.clone(), target);
                let mut given =
                    (0..target.goal.len()).filter(|&at| target.relation.positions[at] != Position::Output);
                given.all(|at| {
                    !matches!(
                        solver.unify_new(&it.instance.arguments[at], &target.goal[at], &scope),
                        Err(Setback::Fails)
                    )
                })
            })
        });
        self.goal.is_blocked |= std::mem::take(&mut self.unknowns.hit_floor);
    }

    /// Goes on with each of `candidates` that this round allows, the likeliest first.
    pub(super) fn try_each(
        &mut self,
        target: Target<'_, 'e>,
        mut candidates: Candidates<'e>,
        agenda: &mut Agenda<'e>,
        found: Found<'_, 'e>,
    ) -> Done {
        let Target { relation, goal, parent } = target;
        let is_searched = self.engine.recursion().is_searched(relation.head);
        let is_guess = self.is_guess(target, &candidates);
        if is_guess {
            self.keep_viable(target, &mut candidates);
        }
        if let Some(parent) = parent.filter(|it| it.scope.depth as usize >= self.engine.limits().depth) {
            self.engine.budget.halt_too_deep(self.engine.name_of(parent.scope.instance));
        }
        if candidates.is_empty() {
            if let Some(parent) = parent {
                let goal = self.search.record.then(|| self.unknowns.resolve(&Term::new(relation.head, goal)));
                self.note_failure(parent, goal.map(|goal| Rc::new(Failure { goal, attempts: Vec::new() })));
            }
            return Err(Setback::Fails);
        }
        let is_choice = is_guess && candidates.len() > 1;
        let costs = if is_searched || is_guess {
            self.afford(target, &mut candidates, is_guess)
        } else {
            smallvec![0; candidates.len()]
        };
        if costs[..] == [0]
            && (is_guess || !is_searched || matches!(candidates[0].shape, Shape::Subsumption { .. }))
        {
            self.start(target, candidates.remove(0), is_choice, agenda);
            return Ok(Flow::Continue);
        }
        Ok(Flow::after_branches(candidates.into_iter().zip(costs).any(|(candidate, cost)| {
            if parent.is_some() {
                self.tables.forget_open();
            }
            let (instance, is_risky) = (
                candidate.instance,
                is_guess || !matches!(candidate.shape, Shape::Directed | Shape::Reflexive),
            );
            let branch = |solver: &mut Self| {
                solver.branch(agenda, found, |solver, agenda| {
                    solver.start(target, candidate, is_choice, agenda);
                    true
                })
            };
            if is_risky { self.venture(instance, cost, branch) } else { branch(self) }
        })))
    }

    /// Puts `candidates` in order, drops those that this round cannot afford, and gives the cost of the others.
    fn afford(
        &mut self,
        target: Target<'_, 'e>,
        candidates: &mut Candidates<'e>,
        is_guess: bool,
    ) -> SmallVec<[u32; 8]> {
        candidates.sort_by_key(|it| match it.shape {
            Shape::Reflexive if is_guess => 0,
            Shape::Rearranging | Shape::Loose | Shape::Transitive { .. } => 2,
            _ => 1,
        });
        // The links of a chain are as few as its detours, so each may have any rule.
        let is_link = target.parent.is_some_and(|it| matches!(it.part, Part::Direct | Part::Rest(..)));
        let is_too_deep = is_guess
            && candidates.len() > 1
            && target.parent.is_some_and(|it| it.scope.guesses >= self.effort.deepest_guess());
        let (mut costs, mut at) = (SmallVec::new(), 0);
        candidates.retain(|it| {
            let is_endless = match it.shape {
                Shape::Loose | Shape::Transitive { .. } => true,
                Shape::Rearranging => target.parent.is_some(),
                _ => false,
            };
            let cost = u32::from(is_endless || is_guess && at > 0 && !is_link);
            at += 1;
            let is_allowed = cost <= self.effort.detours && !is_too_deep;
            match target.parent.filter(|_| !is_endless) {
                _ if is_allowed => costs.push(cost),
                Some(parent) => self.cut(parent.scope.instance, Doubt::Undetermined),
                None => self.cut(it.instance, Doubt::Endless),
            }
            is_allowed
        });
        costs
    }

    /// Calls `found` for each way to derive `target` by `instance`, whatever unknowns that takes. Says whether it said to stop.
    pub(super) fn by_instance(
        &mut self,
        target: Target<'_, 'e>,
        instance: &'e Instance,
        found: Found<'_, 'e>,
    ) -> bool {
        self.branch(&Agenda::default(), found, |solver, agenda| {
            solver.start(
                target,
                Candidate { instance, shape: Shape::Directed, matched: None },
                false,
                agenda,
            );
            true
        })
    }

    /// Puts on the agenda what it takes to derive `target` by `candidate`.
    fn start(
        &mut self,
        target: Target<'_, 'e>,
        Candidate { instance, shape, matched }: Candidate<'e>,
        is_choice: bool,
        agenda: &mut Agenda<'e>,
    ) {
        let is_matched = matched.is_some();
        let mut scope = self.enter(instance, matched, target);
        scope.guesses += u32::from(is_choice);
        // A search must go by an output that is given, as it does by a type.
        let is_searched = self.engine.recursion().is_searched(target.relation.head);
        let role = |at: usize| match target.relation.positions[at] {
            Position::Output if is_searched && !target.goal[at].has_unknowns() => Position::Inferred,
            position => position,
        };
        let conclude = |position: Position| {
            let places = (0..target.goal.len()).filter(move |&at| role(at) == position);
            places.map(|at| Task::new(Work::Conclude(at, target.goal[at].clone()), &scope))
        };
        agenda.ready.extend(conclude(Position::Output));
        match shape {
            Shape::Subsumption { inner } => agenda.ready.extend(in_parts(&scope, inner, Part::Coercion)),
            Shape::Transitive { from, to, first } => {
                // A chain goes from the end that is known.
                let is_known = |at: usize| {
                    target.relation.positions[at] != Position::Output
                        && self.unknowns.open_in([&target.goal[at]]).is_empty()
                };
                let (start, passed) = match target.parent.map(|it| &it.part) {
                    Some(Part::Rest(start, passed)) => (*start, &passed[..]),
                    _ => (if is_known(from) || !is_known(to) { from } else { to }, &[][..]),
                };
                let passed = passed.iter().chain([&target.goal[start]]).cloned().collect();
                agenda.ready.extend(in_parts(
                    &scope,
                    if start == from { first } else { 1 - first },
                    Part::Rest(start, passed),
                ));
            }
            _ => agenda.ready.extend(Solver::conditions(&scope)),
        }
        // The variables of binders come first, since a type that is given may have to be opened with them.
        let is_fresh = |it: &&Condition| matches!(it.premise, Premise::Fresh { .. });
        let fresh = instance.conditions.iter().take_while(is_fresh).count();
        let fresh = agenda.ready.split_off(agenda.ready.len() - if is_matched { fresh } else { 0 });
        agenda.ready.extend(
            conclude(Position::Inferred).rev().chain(conclude(Position::Input).rev().filter(|_| !is_matched)),
        );
        agenda.ready.extend(fresh);
    }
}

/// The tasks for a rule of two premises, of which number `direct` comes first and the other is `rest`.
fn in_parts<'e>(scope: &Scope<'e>, direct: usize, rest: Part) -> [Task<'e>; 2] {
    let task = |at: usize, part| Task {
        part,
        ..Task::new(Work::Premise(&scope.instance.conditions[at].premise, Some(at)), scope)
    };
    [task(1 - direct, rest), task(direct, Part::Direct)]
}
