//! The closed terms of a sort, numbered in order of size. No rule has a say in them, so they
//! reach what running the rules backwards does not.

use super::forms::{Form, Forms, Scope, bound_variables, identifier, node, scope_in};
use crate::syntax::{Grammar, SortId};
use crate::term::{Head, Term};
use rustc_hash::FxHashMap;

/// The largest size that is numbered.
const LARGEST: usize = 24;
const INTEGERS: [i64; 2] = [0, 1];

#[derive(Default)]
pub struct Counts(FxHashMap<(SortId, usize, Scope), u64>);

pub struct Enumerator<'a> {
    pub grammar: &'a Grammar,
    pub forms: &'a Forms,
    /// Terms that count as one node each, such as the plain members of a pool.
    pub atoms: &'a [Term],
    pub counts: &'a mut Counts,
}

/// The children of a node that are still to be chosen, each with its sort and scope.
type Holes = [(SortId, Scope)];

impl Enumerator<'_> {
    /// Term number `index` of `sort`; none if there are not that many.
    pub fn term(&mut self, sort: SortId, mut index: u64) -> Option<Term> {
        let scope = Scope::new();
        let size = (1..=LARGEST).find(|&size| falls_in(&mut index, self.count(sort, size, &scope)))?;
        self.nth(sort, size, &scope, index)
    }

    fn leaves(&self, sort: SortId, scope: &Scope) -> Vec<Term> {
        let mut leaves: Vec<Term> =
            self.atoms.iter().filter(|atom| self.grammar.has_sort(atom, sort)).cloned().collect();
        for form in self.forms.of(sort) {
            match *form {
                Form::Integer => leaves.extend(INTEGERS.map(Term::int)),
                Form::Variable(head) => leaves.extend(bound_variables(scope, head)),
                Form::Identifier(head) => leaves.push(identifier(self.grammar, head, 1)),
                Form::Set(head, _) | Form::Map(head, _) => leaves.push(Term::new(head, &[])),
                Form::Node(..) => {}
            }
        }
        leaves
    }

    fn holes(&self, head: Head, sorts: &[SortId], scope: &Scope) -> Vec<(SortId, Scope)> {
        let holes = (0..sorts.len()).filter(|&at| !self.grammar.is_binder(head, at));
        holes.map(|at| (sorts[at], scope_in(self.grammar, scope, head, sorts, at))).collect()
    }

    fn count(&mut self, sort: SortId, size: usize, scope: &Scope) -> u64 {
        let key = (sort, size, scope.clone());
        if let Some(&count) = self.counts.0.get(&key) {
            return count;
        }
        let mut count = if size == 1 { self.leaves(sort, scope).len() as u64 } else { 0 };
        for form in self.forms.of(sort) {
            if let Form::Node(head, sorts) = form {
                count = count.saturating_add(self.fillings(&self.holes(*head, sorts, scope), size - 1));
            }
        }
        self.counts.0.insert(key, count);
        count
    }

    /// In how many ways `holes` can be filled with `size` nodes in all.
    fn fillings(&mut self, holes: &Holes, size: usize) -> u64 {
        let Some(((sort, scope), rest)) = holes.split_first() else { return u64::from(size == 0) };
        (1..=size.saturating_sub(rest.len())).fold(0, |all: u64, first| {
            match self.fillings(rest, size - first) {
                0 => all,
                others => all.saturating_add(self.count(*sort, first, scope).saturating_mul(others)),
            }
        })
    }

    fn nth(&mut self, sort: SortId, size: usize, scope: &Scope, mut index: u64) -> Option<Term> {
        let leaves = if size == 1 { self.leaves(sort, scope) } else { Vec::new() };
        if falls_in(&mut index, leaves.len() as u64) {
            return leaves.into_iter().nth(index as usize);
        }
        for form in self.forms.of(sort) {
            let Form::Node(head, sorts) = form else { continue };
            let holes = self.holes(*head, sorts, scope);
            if falls_in(&mut index, self.fillings(&holes, size - 1)) {
                let mut kids = self.filling(&holes, size - 1, index)?.into_iter();
                return node(self.grammar, *head, sorts, |_, _| kids.next());
            }
        }
        None
    }

    fn filling(&mut self, holes: &Holes, size: usize, mut index: u64) -> Option<Vec<Term>> {
        let Some(((sort, scope), rest)) = holes.split_first() else { return Some(Vec::new()) };
        for first in 1..=size.saturating_sub(rest.len()) {
            let others = self.fillings(rest, size - first);
            if falls_in(&mut index, self.count(*sort, first, scope).saturating_mul(others)) {
                let kid = self.nth(*sort, first, scope, index / others)?;
                return Some([vec![kid], self.filling(rest, size - first, index % others)?].concat());
            }
        }
        None
    }
}

/// Whether `index` is among the next `count`. If not, it moves past them.
fn falls_in(index: &mut u64, count: u64) -> bool {
    index.checked_sub(count).map(|rest| *index = rest).is_none()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::{Calculus, Edition, Tables};
    use crate::testing::forms::is_well_sorted;

    #[test]
    fn terms_come_once_each_closed_and_in_order_of_size() {
        let calculus = Calculus::load(&Tables::bundled("stlc").unwrap(), &Edition::default()).unwrap();
        let (grammar, sort) = (&calculus.grammar, calculus.roles.program);
        let (forms, mut counts) = (Forms::new(grammar), Counts::default());
        let mut enumerator = Enumerator { grammar, forms: &forms, atoms: &[], counts: &mut counts };
        let terms: Vec<Term> = (0..3000).map(|index| enumerator.term(sort, index).unwrap()).collect();
        assert!(terms.is_sorted_by_key(Term::size));
        assert_eq!(terms.iter().collect::<rustc_hash::FxHashSet<_>>().len(), terms.len());
        assert!(terms.iter().all(|term| is_well_sorted(grammar, term, sort, &Scope::new())));
        assert!(terms.iter().any(|term| grammar.show(term) == "(λx:int. x) 1"));
    }
}
