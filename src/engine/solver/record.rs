//! Keeping track of a search, so that it can give a derivation or explain a failure.

use super::pattern::Matched;
use super::{Scope, Setback, Solver, Task, Work};
use crate::engine::derivation::instantiate;
use crate::engine::unify::Resolved;
use crate::engine::{Attempt, Cause, Derivation, Failure};
use crate::table::{Instance, Premise};
use crate::term::Term;
use std::rc::Rc;

/// A step of the derivation under construction.
pub struct Node<'e> {
    /// The node of the rule that it is a premise of, and which of that rule's conditions it is.
    parent: Option<(usize, usize)>,
    kind: Kind<'e>,
}

enum Kind<'e> {
    /// The use of a rule; its slots and goal are kept only if the search records.
    Rule(&'e Instance, Option<(Rc<[Term]>, Option<Term>)>),
    Derived(Rc<Derivation>),
    SideCondition,
}

fn parent_of(task: &Task) -> Option<(usize, usize)> {
    match task.work {
        Work::Premise(_, condition) => Some((task.scope.node, condition?)),
        Work::Conclude(..) => None,
    }
}

impl<'e> Node<'e> {
    pub(super) fn derived(task: &Task, derivation: Rc<Derivation>) -> Node<'e> {
        Node { parent: parent_of(task), kind: Kind::Derived(derivation) }
    }

    pub(super) fn rule(&self) -> Option<usize> {
        match self.kind {
            Kind::Rule(instance, _) => instance.rule,
            _ => None,
        }
    }
}

impl<'e> Solver<'e> {
    /// Starts a use of `instance` for `goal`, which is the task `parent`.
    pub(super) fn enter(
        &mut self,
        instance: &'e Instance,
        matched: Matched,
        goal: Option<Term>,
        parent: Option<&Task>,
    ) -> Scope<'e> {
        let slots = self.complete(instance, matched);
        let kind = Kind::Rule(instance, self.search.record.then(|| (slots.clone(), goal)));
        self.nodes.push(Node { parent: parent.and_then(parent_of), kind });
        Scope {
            instance,
            slots,
            node: self.nodes.len() - 1,
            depth: parent.map_or(0, |parent| parent.scope.depth + 1),
        }
    }

    pub(super) fn note_side_condition(&mut self, task: &Task) {
        if self.search.record
            && matches!(task.work, Work::Premise(premise, Some(_)) if !matches!(premise, Premise::Fresh { .. }))
        {
            self.nodes.push(Node { parent: parent_of(task), kind: Kind::SideCondition });
        }
    }

    /// The instance, slots and goal of a recorded use of a rule, as they now stand.
    fn recorded(&self, node: usize, known: &mut Resolved) -> Option<(&'e Instance, Vec<Term>, Term)> {
        let Kind::Rule(instance, Some((slots, goal))) = &self.nodes[node].kind else { return None };
        let slots = slots.iter().map(|term| self.unknowns.resolve_sharing(term, known)).collect();
        Some((
            instance,
            slots,
            goal.as_ref().map_or(Term::int(0), |goal| self.unknowns.resolve_sharing(goal, known)),
        ))
    }

    /// The derivation of the current goal, which has just been solved.
    pub(super) fn derivation(&self) -> Option<Rc<Derivation>> {
        if !self.search.record {
            return None;
        }
        let (grammar, mut known) = (&self.engine.calculus.grammar, Resolved::default());
        let mut premises: Vec<Vec<(usize, Rc<Derivation>)>> = vec![Vec::new(); self.nodes.len() - self.base];
        for (at, node) in self.nodes.iter().enumerate().skip(self.base).rev() {
            let derivation = match &node.kind {
                Kind::Derived(derivation) => derivation.clone(),
                Kind::SideCondition => {
                    let (parent, condition) = node.parent?;
                    let (instance, slots, _) = self.recorded(parent, &mut known)?;
                    let conclusion =
                        instantiate(grammar, instance, &slots, &instance.conditions[condition].written);
                    Rc::new(Derivation { rule: None, conclusion, premises: Vec::new() })
                }
                Kind::Rule(..) => {
                    let (instance, _, conclusion) = self.recorded(at, &mut known)?;
                    let mut own = std::mem::take(&mut premises[at - self.base]);
                    own.sort_by_key(|(condition, _)| *condition);
                    // One written premise can be several conditions, of which the last decides it.
                    let written =
                        |condition: usize| instance.conditions.get(condition).map(|it| it.written.address());
                    own.retain(|(condition, _)| written(*condition) != written(condition + 1));
                    Rc::new(Derivation {
                        rule: instance.rule,
                        conclusion,
                        premises: own.into_iter().map(|(_, premise)| premise).collect(),
                    })
                }
            };
            match node.parent {
                _ if at == self.base => return Some(derivation),
                Some((parent, condition)) if parent >= self.base => {
                    premises[parent - self.base].push((condition, derivation))
                }
                _ => {}
            }
        }
        None
    }

    pub(super) fn note_setback(&mut self, setback: &Setback, task: &Task<'e>) {
        if matches!(setback, Setback::Fails) {
            self.note_failure(task, None);
        }
    }

    /// Notes that `task` fails, for the reason `inner` if it is a judgment that rules were tried on.
    pub(super) fn note_failure(&mut self, task: &Task<'e>, inner: Option<Rc<Failure<'e>>>) {
        if self.search.record
            && let Some(failure) = self.trace_failure(task, inner)
        {
            self.failures.push((self.nodes.len(), failure));
        }
    }

    /// The failure of the current goal that the failure of `task` amounts to.
    fn trace_failure(&self, task: &Task<'e>, inner: Option<Rc<Failure<'e>>>) -> Option<Rc<Failure<'e>>> {
        let (grammar, mut known) = (&self.engine.calculus.grammar, Resolved::default());
        let mut node = task.scope.node;
        let (mut instance, mut slots, mut goal) = self.recorded(node, &mut known)?;
        let mut cause = match task.work {
            Work::Conclude(at, _) => Cause::Output { at },
            Work::Premise(_, condition) => {
                let written = &instance.conditions[condition?].written;
                let unexplained = || {
                    Rc::new(Failure {
                        goal: instantiate(grammar, instance, &slots, written),
                        attempts: Vec::new(),
                    })
                };
                Cause::Premise(written, inner.unwrap_or_else(unexplained))
            }
        };
        loop {
            let failure = Rc::new(Failure { goal, attempts: vec![Attempt { instance, slots, cause }] });
            if node == self.base {
                return Some(failure);
            }
            let (parent, condition) = self.nodes[node].parent?;
            (node, (instance, slots, goal)) = (parent, self.recorded(parent, &mut known)?);
            cause = Cause::Premise(&instance.conditions[condition].written, failure);
        }
    }

    /// Why the current goal has failed: for each rule tried, the branch that got furthest.
    /// The rule that got furthest of all comes first.
    pub(super) fn failure(&mut self) -> Option<Rc<Failure<'e>>> {
        self.failures.sort_by_key(|(progress, _)| std::cmp::Reverse(*progress));
        let mut attempts: Vec<Attempt> = Vec::new();
        for attempt in self.failures.iter().flat_map(|(_, failure)| &failure.attempts) {
            if !attempts.iter().any(|earlier| std::ptr::eq(earlier.instance, attempt.instance)) {
                attempts.push(attempt.clone());
            }
        }
        Some(Rc::new(Failure { goal: self.failures.first()?.1.goal.clone(), attempts }))
    }
}
