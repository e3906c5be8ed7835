//! Names to print, such that two variables never look like one.

use super::Grammar;
use crate::term::{Head, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// Past this many primes, names are numbered.
const MOST_PRIMES: usize = 2;

/// The name to print for each free variable and unknown of `terms` that cannot keep its own.
/// Of those that are written alike, the oldest keeps it.
pub(super) fn renamings(terms: &[&Term]) -> FxHashMap<Term, Symbol> {
    let (mut leaves, mut seen, mut stack) = (FxHashSet::default(), FxHashSet::default(), terms.to_vec());
    while let Some(term) = stack.pop() {
        if !term.has_names() && !term.has_unknowns() {
        } else if term.kids().is_empty() {
            leaves.insert(term);
        } else if seen.insert(term.address()) {
            stack.extend(term.kids());
        }
    }
    let mut leaves: Vec<&Term> = leaves.into_iter().collect();
    leaves.sort_by_key(|leaf| (leaf.head() == Head::UNKNOWN, leaf.number(), leaf.head().id, leaf.digest()));
    let mut taken: FxHashSet<Symbol> = leaves.iter().map(|leaf| leaf.symbol()).collect();
    let (mut uses, mut renamed) = (FxHashMap::<Symbol, usize>::default(), FxHashMap::default());
    for leaf in leaves {
        let count = uses.entry(leaf.symbol()).or_default();
        // Written variables of two sorts can share a name, since their places tell them apart.
        while *count > 0 && (leaf.number() > 0 || leaf.head() == Head::UNKNOWN) {
            let text = leaf.symbol().text();
            let name = Symbol::new(&if *count <= MOST_PRIMES {
                format!("{text}{}", "'".repeat(*count))
            } else {
                format!("{text}_{count}")
            });
            if taken.insert(name) {
                renamed.insert(leaf.clone(), name);
                break;
            }
            *count += 1;
        }
        *count += 1;
    }
    renamed
}

impl Grammar {
    /// `terms`, with the written names that they would have if they were printed as one.
    pub fn told_apart(&self, terms: &[&Term]) -> Vec<Term> {
        fn rename(term: &Term, names: &FxHashMap<Term, Symbol>) -> Term {
            let name = || names.get(term).copied().unwrap_or(term.symbol());
            match term.kids() {
                _ if !term.has_names() && !term.has_unknowns() => term.clone(),
                [] if term.head() == Head::UNKNOWN => Term::unknown(name(), term.number()),
                [] => Term::name(term.head(), name()).with_origin(term.origin()),
                _ => term.map_kids(|_, kid| rename(kid, names)),
            }
        }
        let names = renamings(terms);
        terms.iter().map(|term| rename(term, &names)).collect()
    }
}
