//! What the solver finds: a derivation, or the reasons that there is none.

use crate::syntax::{Grammar, SortKind};
use crate::table::{Calculus, Instance, Pattern, Premise, SlotInfo, SlotKind};
use crate::term::{Head, Term, deep};
use std::rc::Rc;

/// A judgment over the derivations of its premises. Equal judgments share one derivation.
pub struct Derivation {
    /// None for a side condition, which has no premises.
    pub rule: Option<usize>,
    pub conclusion: Term,
    pub premises: Vec<Rc<Derivation>>,
}

/// A judgment or side condition that does not hold, with the rules that were tried on it.
pub struct Failure<'c> {
    pub goal: Term,
    pub attempts: Vec<Attempt<'c>>,
}

/// A rule whose conclusion matches the inputs of a goal, but which does not derive it.
#[derive(Clone)]
pub struct Attempt<'c> {
    pub instance: &'c Instance,
    /// What each slot held at the failure.
    pub(super) slots: Vec<Term>,
    pub cause: Cause<'c>,
}

#[derive(Clone)]
pub enum Cause<'c> {
    /// The premise as written, and why it fails.
    Premise(&'c Term, Rc<Failure<'c>>),
    /// The rule gives an output other than the goal's.
    Output { at: usize },
}

/// A rule whose conclusion misses a goal in one place.
pub struct NearMiss {
    pub rule: usize,
    /// That part of the conclusion, as written.
    pub wanted: Term,
    /// What it stands for, if it is a metavariable that has occurred already.
    pub earlier: Option<Term>,
    pub found: Term,
    /// How many constructors the inputs of the conclusion name.
    pub specificity: usize,
}

impl Drop for Derivation {
    fn drop(&mut self) {
        deep(|| self.premises.clear());
    }
}

impl Drop for Failure<'_> {
    fn drop(&mut self) {
        deep(|| self.attempts.clear());
    }
}

impl<'c> Attempt<'c> {
    /// This attempt at `goal` in the terms of the tables: a failure inside a helper is that of the helper's rule.
    pub(super) fn into_written(self, grammar: &Grammar, goal: &Term) -> Vec<Attempt<'c>> {
        let Cause::Premise(written, inner) = &self.cause else { return vec![self] };
        let signature = |term: &Term| grammar.signatures(term.head(), term.kids().len()).next();
        let is_membership = written.head() == inner.goal.head();
        if !grammar.is_helper(inner.goal.head()) {
            vec![self]
        } else if self.fails_inside() && signature(goal) == signature(&inner.goal) {
            // What is inside a context is a goal of the same judgment.
            let inner =
                Failure { goal: Term::new(goal.head(), inner.goal.kids()), attempts: inner.attempts.clone() };
            vec![Attempt { cause: Cause::Premise(written, Rc::new(inner)), ..self }]
        } else if is_membership || inner.attempts.iter().all(|it| matches!(it.cause, Cause::Output { .. })) {
            let bare = Rc::new(Failure { goal: inner.goal.clone(), attempts: Vec::new() });
            vec![Attempt { cause: Cause::Premise(written, bare), ..self }]
        } else {
            inner
                .attempts
                .iter()
                .filter(|it| matches!(it.cause, Cause::Premise(..)))
                .take(1)
                .cloned()
                .collect()
        }
    }

    /// Whether it goes into a context, and fails there.
    fn fails_inside(&self) -> bool {
        let conditions = &self.instance.conditions;
        let is_last = |written: &Term| {
            conditions.last().is_some_and(|it| {
                std::ptr::eq(&it.written, written) && matches!(it.premise, Premise::Holds(..))
            })
        };
        self.instance.is_frame() && matches!(self.cause, Cause::Premise(written, _) if is_last(written))
    }

    /// `written`, a part of the rule, with what its metavariables stood for.
    pub fn instantiate(&self, grammar: &Grammar, written: &Term) -> Term {
        instantiate(grammar, self.instance, &self.slots, written)
    }
}

/// `written` with the contents of `slots` for its metavariables. It is for showing, not for running.
pub(super) fn instantiate(grammar: &Grammar, instance: &Instance, slots: &[Term], written: &Term) -> Term {
    // The variable of a binder: the one that the rule opened it with, or else one that captures nothing.
    let variable = |(hint, slot): (&Term, &SlotInfo)| {
        let opened = slots
            .iter()
            .zip(&instance.slots)
            .find(|it| it.1.kind == SlotKind::Name && it.1.meta == slot.meta);
        let heads = grammar.sorts.iter().enumerate().filter_map(|(id, sort)| match sort.kind {
            SortKind::Variable(head) | SortKind::Identifier(head) if id == slot.meta.number() => Some(head),
            SortKind::Variable(head) if !slot.meta.is_meta() => Some(head),
            _ => None,
        });
        let fresh = || Some(Term::fresh_name({ heads }.next()?, hint.symbol()));
        (slot.kind == SlotKind::Hint)
            .then(|| opened.map(|it| it.0.clone()).filter(Term::has_names).or_else(fresh))?
    };
    let variables: Vec<Option<Term>> = slots.iter().zip(&instance.slots).map(variable).collect();
    let name = |hint: usize| variables[hint].clone().expect("a binder is a variable");
    grammar.bind_names(&written.replace_metas(&mut |meta| {
        let slot = instance.slots.iter().position(|slot| slot.meta == *meta && !slot.local);
        Some(match slot.map(|slot| (slot, &instance.slots[slot].kind)) {
            Some((slot, SlotKind::Hint)) => name(slot),
            Some((slot, SlotKind::Value { scope })) if !scope.is_empty() => {
                let names: Vec<Term> = scope.iter().map(|&hint| name(hint)).collect();
                slots[slot].open(&names.iter().collect::<Vec<_>>())
            }
            Some((slot, _)) => slots[slot].clone(),
            None => Term::unknown(meta.symbol(), 0),
        })
    }))
}

impl Failure<'_> {
    /// The rules that would match the goal but for one part, which is not the root of an input.
    pub fn near_misses(&self, calculus: &Calculus) -> Vec<NearMiss> {
        let Some(relation) = calculus.relation(self.goal.head()) else { return Vec::new() };
        let near_miss = |instance: &Instance| {
            let written = instance.written.as_ref()?;
            let slots = vec![None; instance.slots.len()];
            let mut comparison = Comparison { calculus, instance, slots, misses: Vec::new(), specificity: 0 };
            for (at, found) in self.goal.kids().iter().enumerate().filter(|(at, _)| relation.is_input(*at)) {
                if !comparison.matches(&instance.arguments[at], &written.kids()[at], found)
                    && Some(at) != relation.mode_at
                {
                    return None;
                }
            }
            let [(wanted, earlier, found)] = comparison.misses[..] else { return None };
            Some(NearMiss {
                rule: instance.rule?,
                wanted: wanted.clone(),
                earlier: earlier.cloned(),
                found: found.clone(),
                specificity: comparison.specificity,
            })
        };
        relation.instances.iter().filter_map(near_miss).collect()
    }
}

/// The outermost parts in which a goal differs from the conclusion of a rule.
struct Comparison<'t> {
    calculus: &'t Calculus,
    instance: &'t Instance,
    slots: Vec<Option<&'t Term>>,
    /// What is written, what that stood for earlier, and what is found.
    misses: Vec<(&'t Term, Option<&'t Term>, &'t Term)>,
    specificity: usize,
}

impl<'t> Comparison<'t> {
    /// Whether the root of `found` matches `pattern`, which is written as `written`.
    fn matches(&mut self, pattern: &Pattern, written: &'t Term, found: &'t Term) -> bool {
        let mut earlier = None;
        let matches = match pattern {
            _ if found.head() == Head::UNKNOWN => true,
            Pattern::Node(head, kids)
                if *head == found.head() && kids.len() == found.kids().len() && written.head() == *head =>
            {
                for ((kid, written), found) in kids.iter().zip(written.kids()).zip(found.kids()) {
                    self.matches(kid, written, found);
                }
                true
            }
            Pattern::Node(head, _) => *head == found.head() && written.head() != *head,
            Pattern::Ground(term) => term == found,
            Pattern::Bind(slot) => {
                self.slots[*slot].insert(found).head() == Head::HINT
                    || self.calculus.grammar.has_sort(found, self.instance.slots[*slot].meta.number())
            }
            Pattern::Use(slot) => {
                earlier = self.slots[*slot];
                earlier.is_none_or(|earlier| earlier == found)
            }
            _ => true,
        };
        self.specificity += usize::from(matches!(pattern, Pattern::Node(..) | Pattern::Ground(_)));
        if !matches {
            self.misses.push((written, earlier, found));
        }
        matches
    }
}
