//! Small closed terms that earlier cases derived, for later ones to use whole.
//!
//! From the top down, some terms are very unlikely: `cons 0 nil` needs three right choices before its
//! type is of any help. Built once from its parts, it can then stand wherever a list is wanted.

use super::attempt::{Attempt, Room};
use crate::term::{Head, Term};
use std::cell::RefCell;

/// How many judgments are kept, and how many of them one goal looks at.
const KEPT: usize = 512;
const LOOKS: usize = 24;
/// How many rules the derivation of a kept judgment has.
const RULES: std::ops::RangeInclusive<i32> = 3..=7;

/// Judgments that were derived by the rules for source programs.
#[derive(Default)]
pub struct Bank(RefCell<Vec<Term>>);

impl Attempt<'_> {
    /// Keeps the judgment `head` of `goal`, which took so many `rules`, if its `subject` needs no context.
    pub(super) fn deposit(&mut self, head: Head, goal: &[Term], subject: usize, rules: i32) {
        if !self.request.source
            || !RULES.contains(&rules)
            || self.unknowns.resolve(&goal[subject]).has_names()
        {
            return;
        }
        let judgment = self.unknowns.resolve(&Term::new(head, goal));
        let mut kept = self.request.bank.0.borrow_mut();
        if kept.len() == KEPT {
            kept.swap_remove(self.rng.usize(..KEPT));
        }
        kept.push(judgment);
    }

    /// Meets `goal` with the `subject` and the outputs of a kept judgment, if one fits.
    pub(super) fn withdraw(&mut self, head: Head, goal: &[Term], subject: usize, room: Room) -> bool {
        let Some(relation) = self.generator.suite.calculus.relation(head) else { return false };
        let outputs = || (0..goal.len()).filter(|&at| !relation.is_input(at));
        self.guesses += 1;
        let is_found = (0..LOOKS).any(|_| {
            let kept = self.rng.choice(&*self.request.bank.0.borrow()).cloned();
            kept.filter(|kept| kept.head() == head).is_some_and(|kept| {
                let mut taken = outputs().chain([subject]);
                self.or_undo(|this| taken.all(|at| this.unknowns.unify(&goal[at], &kept.kids()[at])))
            })
        });
        // With no output to go by, as when a type is checked and not inferred, the rules must say.
        is_found && (outputs().next().is_some() || self.derive(head, goal, room))
    }
}
