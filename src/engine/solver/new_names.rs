//! Answers up to the choice of new names.
//!
//! A rule that makes a name picks one, but any other that its inputs lack would do. So an answer that differs from
//! what is wanted only in such names is renamed to fit.

use super::{Derivation, Solver};
use crate::limits::Doubt;
use crate::syntax::SortKind;
use crate::table::{Instance, Position, Relation};
use crate::term::{Head, Term, deep};
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;
use std::rc::Rc;

/// A judgment that holds, and its derivation if the search records.
pub type Established = (Term, Option<Rc<Derivation>>);

type Names = FxHashMap<Term, Term>;
/// The elements of a set, or the keys and values of a map.
type Rows<'t> = Vec<&'t [Term]>;

/// What is left of matching an answer with what is wanted.
#[derive(Clone, Default)]
struct Pairing<'t> {
    pairs: Vec<(&'t Term, &'t Term)>,
    /// Rows that must be paired in some order, since their order depends on their names.
    unordered: Vec<[Rows<'t>; 2]>,
    names: Names,
}

impl<'e> Solver<'e> {
    /// `answers` to a judgment of `relation`, with the new names that `wanted` has. It is a premise of `caller`.
    pub(super) fn with_names_of<'a>(
        &mut self,
        relation: &Relation,
        wanted: &Term,
        answers: &'a [Established],
        caller: &Instance,
    ) -> Cow<'a, [Established]> {
        let makers = &self.engine.recursion().name_makers;
        if !makers.has(relation.head) {
            return answers.into();
        }
        let wanted = self.unknowns.resolve(wanted);
        let is_output = |at: &usize| relation.positions[*at] == Position::Output;
        let (outputs, inputs): (Vec<_>, Vec<_>) = (0..wanted.kids().len()).partition(is_output);
        if self.names_in(&wanted, &outputs).is_empty() {
            return answers.into();
        }
        let taken = self.names_in(&wanted, &inputs);
        let fit = |known @ (answer, derivation): &Established| {
            if self.fits(answer, &wanted) {
                return known.clone();
            }
            let new = &self.names_in(answer, &outputs) - &taken;
            let pairs = outputs.iter().map(|&at| (&answer.kids()[at], &wanted.kids()[at])).collect();
            // If the rule has picked a key that the inputs mention, nothing tells its two uses apart.
            let new_keys = &keys_in(answer, &outputs) - &keys_in(answer, &inputs);
            let mut is_in_doubt = new_keys.iter().any(|key| taken.contains(key) && makers.picks(key.head()));
            let (mut found, mut fuel) = (None, self.engine.limits().search);
            Pairing { pairs, ..Pairing::default() }.search(&new, &mut fuel, &mut |names| {
                // The rule may or may not allow a name that is in use elsewhere.
                let is_taken = names.values().any(|name| taken.contains(name));
                is_in_doubt |= is_taken;
                found = Some(permutation(names))
                    .filter(|names| !is_taken && self.fits(&renamed(answer, names), &wanted));
                found.is_some()
            });
            if found.is_none() && (is_in_doubt || fuel == 0) {
                self.doubt(self.reason(caller, Doubt::Undetermined));
            }
            found.map_or(known.clone(), |names| {
                (renamed(answer, &names), derivation.as_ref().map(|it| renamed_derivation(it, &names)))
            })
        };
        answers.iter().map(fit).collect()
    }

    pub(super) fn fits(&mut self, answer: &Term, wanted: &Term) -> bool {
        self.undoing(|solver| {
            let answer = solver.unknowns.copy(answer, wanted);
            solver.unknowns.unify(wanted, &answer)
        })
    }

    /// The free variables and other identifiers in these children of `judgment`.
    fn names_in(&self, judgment: &Term, children: &[usize]) -> FxHashSet<Term> {
        let sorts = &self.engine.calculus.grammar.sorts;
        let is_identifier = |term: &Term| sorts.iter().any(|it| it.kind == SortKind::Identifier(term.head()));
        let leaves = parts(judgment, children).filter(|part| part.kids().is_empty());
        leaves.filter(|leaf| leaf.has_names() || is_identifier(leaf)).cloned().collect()
    }
}

/// Each node in these children of `judgment`, once.
fn parts<'t>(judgment: &'t Term, children: &[usize]) -> impl Iterator<Item = &'t Term> {
    let (mut stack, mut seen) =
        (Vec::from_iter(children.iter().map(|&at| &judgment.kids()[at])), FxHashSet::default());
    std::iter::from_fn(move || {
        stack.pop().inspect(|term| stack.extend(term.kids().iter().filter(|kid| seen.insert(kid.address()))))
    })
}

/// The keys of the maps in these children of `judgment`.
fn keys_in(judgment: &Term, children: &[usize]) -> FxHashSet<Term> {
    let entries = parts(judgment, children).filter(|part| part.head().is_map()).flat_map(Term::entries);
    entries.map(|entry| entry.kids()[0].clone()).collect()
}

impl<'t> Pairing<'t> {
    /// Gives `each` the ways to pair the `new` names one to one, until it says to stop. Says whether it did.
    fn search(mut self, new: &FxHashSet<Term>, fuel: &mut u64, each: &mut dyn FnMut(&Names) -> bool) -> bool {
        while let Some((ours, theirs)) = self.pairs.pop() {
            *fuel = fuel.saturating_sub(1);
            if *fuel == 0 || !self.pair(ours, theirs, new) {
                return false;
            }
        }
        self.unordered.retain(|rows| !rows[0].is_empty());
        let Some([ours, theirs]) = self.unordered.last_mut() else { return each(&self.names) };
        // A row whose key has been paired has only one choice.
        let at = ours.iter().position(|row| !new.contains(&row[0]) || self.names.contains_key(&row[0]));
        let row = ours.swap_remove(at.unwrap_or(0));
        let key = self.names.get(&row[0]);
        let choices =
            Vec::from_iter((0..theirs.len()).filter(|&at| key.is_none_or(|it| *it == theirs[at][0])));
        choices.into_iter().any(|at| {
            let mut next = self.clone();
            let other = next.unordered.last_mut().expect("the row came from there")[1].swap_remove(at);
            next.pairs.extend(row.iter().zip(other));
            *fuel > 0 && deep(|| next.search(new, fuel, each))
        })
    }

    fn pair(&mut self, ours: &'t Term, theirs: &'t Term, new: &FxHashSet<Term>) -> bool {
        let rows = |term: &'t Term| match term.head().is_map() {
            true => term.entries().into_iter().map(|entry| &entry.kids()[..2]).collect(),
            false => Rows::from_iter(term.kids().chunks(1)),
        };
        match ours.head() {
            head if head == Head::UNKNOWN || theirs.head() == Head::UNKNOWN => true,
            head if head != theirs.head() || ours.kids().len() != theirs.kids().len() => false,
            _ if new.contains(ours) => {
                let is_free = self.names.values().all(|name| name != theirs);
                self.names.get(ours).map_or(is_free, |name| name == theirs) && {
                    self.names.insert(ours.clone(), theirs.clone());
                    true
                }
            }
            _ if ours.kids().is_empty() => ours == theirs,
            head if head.is_map() || head.is_set() => {
                self.unordered.push([rows(ours), rows(theirs)]);
                !head.is_map() || ours.entry_count() == theirs.entry_count()
            }
            _ => {
                self.pairs.extend(ours.kids().iter().zip(theirs.kids()));
                true
            }
        }
    }
}

/// `names`, which are one to one, with the names that they give up going to those that they take.
fn permutation(names: &Names) -> Names {
    let given_up = names.keys().filter(|old| names.values().all(|new| new != *old));
    let returns = given_up.map(|old| {
        let chain = std::iter::successors(Some(old), |name| names.get(*name));
        (chain.last().unwrap_or(old).clone(), old.clone())
    });
    returns.chain(names.clone()).collect()
}

fn renamed(term: &Term, names: &Names) -> Term {
    names.get(term).cloned().unwrap_or_else(|| term.map_kids(|_, kid| renamed(kid, names)))
}

fn renamed_derivation(derivation: &Derivation, names: &Names) -> Rc<Derivation> {
    let premises = deep(|| derivation.premises.iter().map(|it| renamed_derivation(it, names)).collect());
    Rc::new(Derivation {
        rule: derivation.rule,
        conclusion: renamed(&derivation.conclusion, names),
        premises,
    })
}
