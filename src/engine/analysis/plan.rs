//! What is known about stepping in one mode: which rules are congruences, and what a step can affect.
//!
//! After a step deep in a term, the rule chosen at an enclosing node can change only if the step changed
//! something that the choice looked at. Most rules look at heads, and at judgments such as "is a value", within
//! a fixed distance, so only that many frames need another look. The others are marked as looking *deep*.

use super::congruence::{Congruence, Wrapper, is_like_a_step};
use super::heads::{HeadSet, possible_heads};
use super::survey::Survey;
use super::{Recursion, identity, in_mode, subject_at};
use crate::table::{Calculus, Instance, Mode, Pattern, Premise, Relation};
use crate::term::{Head, Term};
use rustc_hash::FxHashMap;
use std::cell::Cell;

/// A judgment about one term that rules test on the way to a redex.
pub struct Observed {
    pub head: Head,
    /// The heads for which it may hold, and those for which it must.
    pub may: HeadSet,
    pub must: HeadSet,
    /// The bits on a node that say that it is known, and that it holds; 0 if there was no room.
    pub known: u16,
    pub holds: u16,
}

/// A judgment that congruence rules lead to.
pub struct Stepper {
    pub head: Head,
    /// The heads of the subjects that may step.
    pub may: HeadSet,
    /// The bit on a node that says that it has no step; 0 if there was no room.
    pub normal: u16,
}

pub struct Plan {
    /// Marks the facts that this plan leaves on terms.
    pub stamp: u16,
    pub wrapper: Option<Wrapper>,
    /// The step, and the judgments like it that its rules use. Their rules make up a step's derivation.
    pub steppers: Vec<Stepper>,
    pub observed: Vec<Observed>,
    /// For each head, a bit for each observed judgment that must hold, and one for each of the others that may.
    pub facts_by_head: Vec<(u32, u32)>,
    /// How many frames a step can affect, beyond those whose observed judgments change.
    pub reach: usize,
    congruences: FxHashMap<usize, Congruence>,
    deep_from: FxHashMap<usize, usize>,
    looked_at: FxHashMap<(Head, usize), HeadSet>,
}

thread_local! {
    static LAST_STAMP: Cell<u16> = const { Cell::new(0) };
}

/// A stamp that this thread has not used. When they run out, stamp 0 turns remembering off.
pub fn next_stamp() -> u16 {
    LAST_STAMP.get().checked_add(1).inspect(|&next| LAST_STAMP.set(next)).unwrap_or(0)
}

impl Plan {
    pub fn new(calculus: &Calculus, recursion: &Recursion, mode: Mode, stamp: u16) -> Plan {
        let steppers = steppers(calculus, mode);
        let matched: Vec<&Relation> =
            steppers.iter().copied().filter(|it| !recursion.needs_solver(it.head)).collect();
        let (wrapper, congruences) = congruences(calculus, &matched, mode);
        let survey = Survey::new(calculus, recursion, mode, &matched, wrapper, &congruences);

        let mut used = vec![0u16; calculus.grammar.constructors.len()];
        let mut bit_for = |may: &HeadSet| {
            let taken = used.iter().zip(may.iter()).filter(|it| *it.1).fold(0, |taken, it| taken | it.0);
            let bit = !taken & taken.wrapping_add(1);
            used.iter_mut().zip(may.iter()).filter(|it| *it.1).for_each(|it| *it.0 |= bit);
            bit
        };
        let stepper = |relation: &&Relation| {
            let may = possible_heads(calculus, relation, mode, wrapper).0;
            Stepper { head: relation.head, normal: bit_for(&may), may }
        };
        let steppers = steppers.iter().map(stepper).collect();
        let observed = |&head: &Head| {
            let (may, must) =
                possible_heads(calculus, calculus.relation(head).expect("it is a judgment"), mode, None);
            let (holds, known) = (bit_for(&may), bit_for(&may));
            Observed { head, may, must, known, holds: if known == 0 { 0 } else { holds } }
        };
        let observed: Vec<Observed> = survey.observed.iter().map(observed).collect();
        let facts = |head: usize| {
            let bits = |must: bool| {
                let has_bit = |&at: &usize| observed[at].may[head] && observed[at].must[head] == must;
                (0..observed.len()).filter(has_bit).fold(0, |bits, at| bits | 1 << at)
            };
            (bits(true), bits(false))
        };
        let facts_by_head = (0..calculus.grammar.constructors.len()).map(facts).collect();
        let looked_at = survey.looked_at.into_iter().map(|(place, heads)| (place, heads.into())).collect();
        let (reach, deep_from) = (survey.reach, survey.deep_from);
        Plan { stamp, wrapper, steppers, observed, facts_by_head, reach, congruences, deep_from, looked_at }
    }

    pub fn congruence(&self, instance: &Instance) -> Option<&Congruence> {
        self.congruences.get(&identity(instance))
    }

    /// The number of the first premise of `instance` that looks deep, or one more than the last if its result does.
    pub fn deep_from(&self, instance: &Instance) -> Option<usize> {
        self.deep_from.get(&identity(instance)).copied()
    }

    /// Whether every rule looks only so far, and steps a whole term.
    pub fn is_local(&self) -> bool {
        self.deep_from.is_empty() && self.wrapper.is_none()
    }

    pub fn stepper(&self, head: Head) -> Option<&Stepper> {
        self.steppers.iter().find(|it| it.head == head)
    }

    /// The heads that some rule tells from others in a `place` that steps: a constructor, and a child of it.
    pub fn looked_at(&self, place: (Head, usize)) -> HeadSet {
        self.looked_at[&place].clone()
    }

    /// The part of `term` that congruence rules take apart.
    #[inline(always)]
    pub fn subject<'t>(&self, term: &'t Term) -> &'t Term {
        match self.wrapper {
            Some((head, at)) if term.head() == head => &term.kids()[at],
            _ => term,
        }
    }
}

/// The step, and the judgments from a term to a term of its sort that its rules use, and theirs.
fn steppers(calculus: &Calculus, mode: Mode) -> Vec<&Relation> {
    let (grammar, mut next) = (&calculus.grammar, 0);
    let mut steppers = vec![calculus.relation(calculus.roles.step).expect("the step is a judgment")];
    while let Some(&relation) = steppers.get(next) {
        for condition in in_mode(calculus, relation, mode).flat_map(|instance| &instance.conditions) {
            let Premise::Holds(head, arguments) = &condition.premise else { continue };
            let Some(callee) = calculus.relation(*head).filter(|it| is_like_a_step(it)) else { continue };
            let sorts = grammar.signatures(*head, arguments.len()).next().unwrap_or_default();
            // Tables of format 1 name only the rules of the step itself in a derivation.
            let is_named = grammar.format() > 1 || grammar.constructor(*head).generated;
            let is_new = steppers.iter().all(|known| known.head != *head);
            if is_named
                && is_new
                && !calculus.roles.is_big_step
                && subject_at(callee).map(|at| &sorts[at]) == sorts.last()
            {
                steppers.push(callee);
            }
        }
        next += 1;
    }
    steppers
}

/// The congruence rules of `steppers`. If some pass a state through, only those count.
fn congruences(
    calculus: &Calculus,
    steppers: &[&Relation],
    mode: Mode,
) -> (Option<Wrapper>, FxHashMap<usize, Congruence>) {
    let instances = || {
        steppers.iter().flat_map(|&relation| in_mode(calculus, relation, mode).map(move |it| (relation, it)))
    };
    let found = instances().filter_map(|(relation, instance)| {
        Some((identity(instance), Congruence::of(calculus, relation, instance, mode)?))
    });
    let found: Vec<_> =
        found.filter(|(_, it)| steppers.iter().any(|stepper| stepper.head == it.callee)).collect();
    // The premise of such a rule needs a wrapper, so a step of one must give one.
    let is_kept = |&(wrapper, _): &Wrapper| {
        let is_wrapped = |pattern: &Pattern, instance: &Instance| match pattern {
            Pattern::Node(head, _) => Some(*head == wrapper),
            Pattern::Ground(term) => Some(term.head() == wrapper),
            Pattern::Bind(slot) | Pattern::Use(slot) => {
                let mut heads = calculus
                    .grammar
                    .constructors
                    .iter()
                    .filter(|it| it.sorts >> instance.slots[*slot].meta.number() & 1 == 1);
                let is_data = |it: &crate::syntax::Role| *it == crate::syntax::Role::Data;
                let wraps =
                    calculus.grammar.constructor(wrapper).sorts >> instance.slots[*slot].meta.number() & 1
                        == 1;
                (!wraps || heads.all(|it| it.head == wrapper || !is_data(&it.role))).then_some(wraps)
            }
            _ => None,
        };
        instances().all(|(relation, it)| {
            subject_at(relation).and_then(|at| is_wrapped(&it.arguments[at], it)) == Some(false)
                || it.arguments.last().and_then(|result| is_wrapped(result, it)) == Some(true)
        })
    };
    let wrapper = found.iter().find_map(|(_, it)| it.wrapper).filter(is_kept);
    (wrapper, found.into_iter().filter(|(_, it)| it.wrapper == wrapper).collect())
}
