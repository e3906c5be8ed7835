//! Which goal of a rule to meet next.

use super::attempt::Attempt;
use super::recipe::{Backwards, Forwards, Goal};
use super::subjects::slots_in;
use crate::table::{Definition, Pattern, Slot};
use crate::term::{Head, Term};

/// How soon a goal should be met.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// Enough is known to run it forwards.
    Known,
    /// Rules or clauses can make it hold.
    Derivable,
    /// The same, and it makes a term.
    Typing,
    /// Its inputs must be guessed.
    Blind,
}

/// In which order the goals of one use of a rule are met, where their stages leave a choice.
#[derive(Clone, Copy, Default)]
pub struct Priorities {
    pub term_first: bool,
    pub test_last: bool,
    pub link_last: bool,
}

impl Attempt<'_> {
    /// Whether `goal` is a judgment between unknowns that the `pending` goals which make terms will find.
    fn is_loose_link(&self, goal: &Goal, pending: &[&Goal], slots: &[Term]) -> bool {
        let Goal::Judgment(_, ends) = goal else { return false };
        let finds = |other: &&Goal, slot: Slot| match other {
            Goal::Judgment(head, arguments) if self.is_typing(other) => {
                let relation = self.generator.suite.calculus.relation(*head).expect("a goal has a relation");
                arguments
                    .iter()
                    .enumerate()
                    .any(|(at, it)| !relation.is_input(at) && slots_in(it).contains(&slot))
            }
            _ => false,
        };
        ends.iter().all(|end| {
            matches!(*end, Pattern::Use(slot) | Pattern::Bind(slot)
                if !self.is_known(&slots[slot]) && pending.iter().any(|other| finds(other, slot)))
        })
    }

    /// Whether `goal` is a judgment that loading made, to walk a list or to test a sub-grammar.
    fn is_helper(&self, goal: &Goal) -> bool {
        goal.judgment().is_some_and(|head| self.grammar.constructor(head).generated)
    }

    /// Which of the `pending` goals computes an input of `goal` other than its subject.
    pub(super) fn context_maker(&self, goal: &Goal, pending: &[&Goal], slots: &[Term]) -> Option<usize> {
        let Goal::Judgment(head, arguments) = goal else { return None };
        let (relation, subject) =
            (self.generator.suite.calculus.relation(*head)?, self.generator.subjects.of(*head));
        let contexts =
            arguments.iter().enumerate().filter(|(at, _)| relation.is_input(*at) && Some(*at) != subject);
        let open: Vec<Slot> = contexts
            .filter(|(_, it)| !self.builds_known(it, slots))
            .flat_map(|(_, it)| slots_in(it))
            .collect();
        pending.iter().position(|other| {
            matches!(other, Goal::Compute { result: Pattern::Use(slot) | Pattern::Bind(slot), .. } if open.contains(slot))
        })
    }

    pub(super) fn is_typing(&self, goal: &Goal) -> bool {
        goal.judgment().is_some_and(|head| self.generator.subjects.of(head).is_some())
    }

    /// Whether `goal` is a judgment about a term that one of the `pending` goals is yet to make.
    fn tests_subject(&self, goal: &Goal, pending: &[&Goal], slots: &[Term]) -> bool {
        let Goal::Judgment(head, arguments) = goal else { return false };
        let subject = |other: &&Goal| match other {
            Goal::Judgment(head, arguments) => match arguments[self.generator.subjects.of(*head)?] {
                Pattern::Use(slot) => Some(slot).filter(|&slot| !self.is_known(&slots[slot])),
                _ => None,
            },
            _ => None,
        };
        let is_tested = |slot: Slot| arguments.iter().any(|argument| slots_in(argument).contains(&slot));
        self.generator.suite.calculus.relation(*head).is_some_and(|it| it.definition == Definition::Rules)
            && pending.iter().filter_map(subject).any(is_tested)
    }

    pub(super) fn next_goal(
        &self,
        pending: &[&Goal],
        slots: &[Term],
        order: Priorities,
    ) -> Option<(Stage, usize)> {
        let term_first = order.term_first;
        let mut best: Option<(Stage, usize)> = None;
        for (at, goal) in pending.iter().enumerate() {
            let stage = match self.stage(goal, slots) {
                Stage::Derivable
                    if order.test_last
                        && !self.is_helper(goal)
                        && self.tests_subject(goal, pending, slots) =>
                {
                    continue;
                }
                Stage::Derivable if order.link_last && self.is_loose_link(goal, pending, slots) => continue,
                stage => stage,
            };
            let overtakes = |earlier: Stage| match (stage, earlier) {
                (Stage::Typing, Stage::Derivable) => term_first,
                (Stage::Derivable, Stage::Typing) => !term_first,
                _ => stage < earlier,
            };
            if stage == Stage::Known {
                return Some((stage, at));
            } else if best.is_none_or(|(earlier, _)| overtakes(earlier)) {
                best = Some((stage, at));
            }
        }
        best
    }

    pub(super) fn has_inputs(&self, forwards: &Forwards, slots: &[Term]) -> bool {
        forwards.inputs.iter().all(|&slot| self.is_known(&slots[slot]))
    }

    pub(super) fn stage(&self, goal: &Goal, slots: &[Term]) -> Stage {
        match goal {
            Goal::Equal(..) => Stage::Derivable,
            Goal::Judgment(head, arguments) => self.judgment_stage(*head, arguments, slots),
            Goal::Compute { forwards, .. }
            | Goal::Member { set: forwards, .. }
            | Goal::Either { test: forwards, .. }
            | Goal::Every { test: forwards, .. }
            | Goal::Test(forwards)
                if self.has_inputs(forwards, slots) =>
            {
                Stage::Known
            }
            Goal::Compute { backwards: Backwards::Lookup { map, .. }, .. }
                if self.builds_known(map, slots) =>
            {
                Stage::Known
            }
            Goal::Compute { result, .. } if goal.is_invertible() && self.builds_known(result, slots) => {
                Stage::Known
            }
            Goal::Compute { backwards: Backwards::Clauses(..), .. } | Goal::Either { .. } => Stage::Derivable,
            Goal::Every { set, .. } if !self.is_known(&slots[*set]) => Stage::Derivable,
            _ => Stage::Blind,
        }
    }

    fn judgment_stage(&self, head: Head, arguments: &[Pattern], slots: &[Term]) -> Stage {
        let calculus = &self.generator.suite.calculus;
        let unknown = arguments.iter().position(|argument| !self.builds_known(argument, slots));
        let relation = calculus.relation(head);
        let has_inputs = || {
            let is_given = |(at, argument)| {
                relation.is_some_and(|it| !it.is_input(at)) || self.builds_known(argument, slots)
            };
            arguments.iter().enumerate().all(is_given)
        };
        let computes = || self.generator.backward(head).is_some_and(|it| it.forwards.is_some());
        match (unknown, relation.map(|relation| relation.definition)) {
            (None, _) => Stage::Known,
            (_, Some(Definition::Rules)) if computes() && has_inputs() => Stage::Known,
            _ if self.generator.subjects.of(head).is_some() => Stage::Typing,
            (_, Some(Definition::Rules)) => Stage::Derivable,
            (Some(at), Some(Definition::Closure(base)))
                if base == calculus.roles.step && at + 1 == arguments.len() =>
            {
                Stage::Derivable
            }
            _ if computes() && has_inputs() => Stage::Known,
            _ => Stage::Blind,
        }
    }

    pub(super) fn is_known(&self, term: &Term) -> bool {
        let term = self.unknowns.walk(term);
        !term.has_unknowns()
            || term.head() != Head::UNKNOWN && term.kids().iter().all(|kid| self.is_known(kid))
    }

    fn builds_known(&self, pattern: &Pattern, slots: &[Term]) -> bool {
        match pattern {
            Pattern::Bind(slot) | Pattern::Use(slot) => self.is_known(&slots[*slot]),
            Pattern::Node(_, kids) => kids.iter().all(|kid| self.builds_known(kid, slots)),
            _ => true,
        }
    }
}
