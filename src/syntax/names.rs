//! Names to print, such that two variables never look like one.

use super::Grammar;
use crate::term::{Head, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// Past this many primes, names are numbered.
const MOST_PRIMES: usize = 2;

/// The name to print for each free variable and unknown of `terms` that cannot keep its own.
/// The older ones choose first, so a name stays the same as more are made.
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
    let is_made = |leaf: &&Term| leaf.number() > 0 || leaf.head() == Head::UNKNOWN;
    let mut taken: FxHashSet<Symbol> =
        leaves.iter().filter(|leaf| !is_made(leaf)).map(|leaf| leaf.symbol()).collect();
    let (mut uses, mut renamed) = (FxHashMap::<Symbol, usize>::default(), FxHashMap::default());
    // Written variables of two sorts can share a name, since their places tell them apart.
    for leaf in leaves.into_iter().filter(is_made) {
        let (count, text) = (uses.entry(leaf.symbol()).or_default(), leaf.symbol().text());
        let numbered = |count: usize| match count {
            ..=MOST_PRIMES => Symbol::new(&format!("{text}{}", "'".repeat(count))),
            _ => Symbol::new(&format!("{text}_{count}")),
        };
        while !taken.insert(numbered(*count)) {
            *count += 1;
        }
        renamed.extend((*count > 0).then(|| (leaf.clone(), numbered(*count))));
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
