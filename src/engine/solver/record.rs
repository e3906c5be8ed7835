//! Keeping track of a search, so that it can give a derivation or explain a failure.

use super::derivation::instantiate;
use super::expand::Target;
use super::pattern::Matched;
use super::unify::Resolved;
use super::{Attempt, Cause, Derivation, Failure, Scope, Setback, Solver, Task, Work};
use crate::engine::analysis::Shape;
use crate::syntax::{FORMULA, Grammar};
use crate::table::{Instance, Premise};
use crate::term::{Head, Term};
use std::rc::Rc;

/// A step of the derivation under construction.
pub struct Node<'e> {
    /// The node of the rule that it is a premise of, and which of that rule's conditions it is.
    parent: Option<(usize, usize)>,
    entry: Entry<'e>,
}

enum Entry<'e> {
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

/// Whether condition number `at` of `instance` is a premise that its rule has.
fn is_written(grammar: &Grammar, instance: &Instance, at: usize) -> bool {
    let written = &instance.conditions[at].written;
    let is_premise = grammar.has_sort(written, FORMULA)
        && Some(written) != instance.written.as_ref()
        && !written.has_ellipsis();
    is_premise || matches!(instance.conditions[at].premise, Premise::Member { .. })
}

impl<'e> Node<'e> {
    pub(super) fn derived(task: &Task, derivation: Rc<Derivation>) -> Node<'e> {
        Node { parent: parent_of(task), entry: Entry::Derived(derivation) }
    }

    pub(super) fn instance(&self) -> Option<&'e Instance> {
        match self.entry {
            Entry::Rule(instance, _) => Some(instance),
            _ => None,
        }
    }
}

impl<'e> Solver<'e> {
    /// Starts a use of `instance` for `target`. Its inputs have been `matched`, or are yet to be unified.
    pub(super) fn enter(
        &mut self,
        instance: &'e Instance,
        matched: Option<Matched>,
        Target { relation, goal, parent }: Target,
    ) -> Scope<'e> {
        // A judgment that gives out names on purpose could not, if they were confined.
        let keeps_names = !self.engine.calculus.grammar.is_helper(relation.head)
            && !self.engine.recursion().name_makers.has(relation.head);
        let has_open_input =
            || goal.iter().enumerate().any(|(at, it)| relation.is_input(at) && it.has_unknowns());
        let confines = relation.is_inferred() || matched.is_none() || keeps_names && has_open_input();
        let goal = self.search.record.then(|| Term::new(relation.head, goal));
        let scope = self.enter_query(
            instance,
            matched.unwrap_or_else(|| smallvec::smallvec![None; instance.slots.len()]),
            goal,
        );
        self.nodes[scope.node].parent = parent.and_then(parent_of);
        let (depth, guesses) = parent.map_or((0, 0), |parent| (parent.scope.depth + 1, parent.scope.guesses));
        Scope { depth, guesses, confines, ..scope }
    }

    /// Starts a use of `instance` that is no premise.
    pub(super) fn enter_query(
        &mut self,
        instance: &'e Instance,
        matched: Matched,
        goal: Option<Term>,
    ) -> Scope<'e> {
        self.level = self.level.saturating_add(1);
        let slots = self.complete(instance, matched, self.level);
        self.nodes.push(Node {
            parent: None,
            entry: Entry::Rule(instance, self.search.record.then(|| (slots.clone(), goal))),
        });
        Scope {
            instance,
            slots,
            node: self.nodes.len() - 1,
            depth: 0,
            guesses: 0,
            level: self.level,
            confines: false,
        }
    }

    pub(super) fn note_side_condition(&mut self, task: &Task) {
        if self.search.record
            && matches!(task.work, Work::Premise(premise, Some(at)) if !matches!(premise, Premise::Fresh { .. }) && is_written(&self.engine.calculus.grammar, task.scope.instance, at))
        {
            self.nodes.push(Node { parent: parent_of(task), entry: Entry::SideCondition });
        }
    }

    /// The instance, slots and goal of a recorded use of a rule, as they now stand.
    fn recorded(&self, node: usize, known: &mut Resolved) -> Option<(&'e Instance, Vec<Term>, Term)> {
        let Entry::Rule(instance, Some((slots, goal))) = &self.nodes[node].entry else { return None };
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
        let mut premises: Vec<Vec<(usize, Rc<Derivation>)>> =
            vec![Vec::new(); self.nodes.len() - self.goal.base];
        for (at, node) in self.nodes.iter().enumerate().skip(self.goal.base).rev() {
            let derivation = match &node.entry {
                Entry::Derived(derivation) => derivation.clone(),
                Entry::SideCondition => {
                    let (parent, condition) = node.parent?;
                    let (instance, slots, _) = self.recorded(parent, &mut known)?;
                    let conclusion =
                        instantiate(grammar, instance, &slots, &instance.conditions[condition].written);
                    Rc::new(Derivation { rule: None, conclusion, premises: Vec::new() })
                }
                Entry::Rule(..) => {
                    let (instance, _, conclusion) = self.recorded(at, &mut known)?;
                    let mut own = std::mem::take(&mut premises[at - self.goal.base]);
                    own.sort_by_key(|(condition, _)| *condition);
                    // One written premise can be several conditions. Its side condition is shown once, if no rule derives it.
                    let written = |it: &(usize, _)| instance.conditions[it.0].written.address();
                    let is_shown = |at: usize| {
                        own[at].1.rule.is_some()
                            || !own[at].1.premises.is_empty()
                            || grammar.is_helper(own[at].1.conclusion.head())
                            || own.iter().enumerate().all(|(other, it)| {
                                written(it) != written(&own[at]) || other <= at && it.1.rule.is_none()
                            })
                    };
                    let premises =
                        (0..own.len()).filter(|&at| is_shown(at)).map(|at| own[at].1.clone()).collect();
                    self.as_written(instance, Derivation { rule: instance.rule, conclusion, premises })
                }
            };
            match node.parent {
                _ if at == self.goal.base => return Some(derivation),
                Some((parent, condition)) if parent >= self.goal.base => {
                    premises[parent - self.goal.base].push((condition, derivation))
                }
                _ => {}
            }
        }
        None
    }

    /// `derivation`, a use of `instance`, without the helpers among its premises, or an idle subsumption.
    fn as_written(&self, instance: &Instance, mut derivation: Derivation) -> Rc<Derivation> {
        let grammar = &self.engine.calculus.grammar;
        if grammar.is_helper(derivation.conclusion.head()) {
            return Rc::new(derivation);
        }
        // Matching a conclusion's sequences is a side condition that is written as that conclusion.
        let restates = |premise: &Derivation, head| {
            premise.rule.is_none() && premise.premises.is_empty() && premise.conclusion.head() == head
        };
        let mut unread: Vec<Rc<Derivation>> = derivation.premises.drain(..).rev().collect();
        while let Some(premise) = unread.pop() {
            if grammar.is_helper(premise.conclusion.head()) {
                derivation.rule = derivation.rule.or(premise.rule);
                unread.extend(premise.premises.iter().rev().cloned());
            } else if !restates(&premise, derivation.conclusion.head()) {
                derivation.premises.push(premise);
            }
        }
        let is_generated_step =
            derivation.rule.is_none() && derivation.conclusion.head() == self.engine.calculus.roles.step;
        match self.engine.recursion().shape(instance) {
            Shape::Subsumption { inner }
                if derivation
                    .premises
                    .get(inner)
                    .is_some_and(|it| it.conclusion == derivation.conclusion) =>
            {
                derivation.premises.remove(inner)
            }
            _ if is_generated_step && !derivation.premises.is_empty() => {
                derivation.premises.remove(derivation.premises.len() - 1)
            }
            _ => Rc::new(derivation),
        }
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
            self.goal.failures.push((self.nodes.len(), failure));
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
                        // What a sequence needs is no judgment of its own.
                        goal: if written.has_ellipsis() {
                            Term::new(Head::ELLIPSIS, &[])
                        } else {
                            instantiate(grammar, instance, &slots, written)
                        },
                        attempts: Vec::new(),
                    })
                };
                Cause::Premise(written, inner.unwrap_or_else(unexplained))
            }
        };
        loop {
            let attempts = Attempt { instance, slots, cause }.into_written(grammar, &goal);
            let failure = Rc::new(Failure { goal, attempts });
            if node == self.goal.base {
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
        self.goal.failures.sort_by_key(|(progress, _)| std::cmp::Reverse(*progress));
        let mut attempts: Vec<Attempt> = Vec::new();
        for attempt in self.goal.failures.iter().flat_map(|(_, failure)| &failure.attempts) {
            if !attempts.iter().any(|earlier| std::ptr::eq(earlier.instance, attempt.instance)) {
                attempts.push(attempt.clone());
            }
        }
        Some(Rc::new(Failure { goal: self.goal.failures.first()?.1.goal.clone(), attempts }))
    }
}
