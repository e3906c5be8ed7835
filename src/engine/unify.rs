//! Logic variables: sorted, bound by unification, and unbound again on backtracking.

use crate::syntax::{Grammar, SortId};
use crate::term::{Head, Symbol, Term, deep};
use rustc_hash::{FxHashMap, FxHashSet};

/// What has been resolved already, by address. It keeps each key alive.
pub type Resolved = FxHashMap<usize, (Term, Term)>;

/// A term of at most this size is resolved without remembering its parts.
pub const SMALL: u32 = 32;

pub struct Unknowns<'g> {
    grammar: &'g Grammar,
    /// Numbers are never reused, so a term with unknowns stays a valid key.
    entries: Vec<(SortId, Option<Term>)>,
    trail: Vec<usize>,
    /// Unknowns below this number belong to an outer goal and may not be bound.
    pub floor: usize,
    /// Set when unification fails only because of `floor`.
    pub hit_floor: bool,
}

impl<'g> Unknowns<'g> {
    pub fn new(grammar: &'g Grammar) -> Unknowns<'g> {
        Unknowns { grammar, entries: Vec::new(), trail: Vec::new(), floor: 0, hit_floor: false }
    }

    pub fn count(&self) -> usize {
        self.entries.len()
    }

    pub fn fresh(&mut self, symbol: Symbol, sort: SortId) -> Term {
        self.entries.push((sort, None));
        Term::unknown(symbol, self.entries.len() - 1)
    }

    /// `term`, which is of `sort`, with new unknowns for those of an earlier search.
    pub fn adopt(&mut self, term: &Term, sort: SortId, adopted: &mut FxHashMap<Term, Term>) -> Term {
        if !term.has_unknowns() {
            term.clone()
        } else if term.head() == Head::UNKNOWN {
            adopted.entry(term.clone()).or_insert_with(|| self.fresh(term.symbol(), sort)).clone()
        } else {
            let sorts = self.grammar.signatures(term.head(), term.kids().len()).next().unwrap_or_default();
            term.map_kids(|at, kid| self.adopt(kid, sorts[at], adopted))
        }
    }

    pub fn sort(&self, unknown: &Term) -> SortId {
        self.entries[unknown.number()].0
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for number in self.trail.drain(mark..) {
            self.entries[number].1 = None;
        }
    }

    /// `term`, or what it is bound to, as far as its root.
    pub fn walk<'t>(&'t self, mut term: &'t Term) -> &'t Term {
        while term.head() == Head::UNKNOWN
            && let Some(value) = &self.entries[term.number()].1
        {
            term = value;
        }
        term
    }

    /// `term` with every bound unknown replaced.
    pub fn resolve(&self, term: &Term) -> Term {
        self.resolve_sharing(term, &mut Resolved::default())
    }

    pub fn resolve_sharing(&self, term: &Term, known: &mut Resolved) -> Term {
        let term = self.walk(term);
        if !term.has_unknowns() || term.kids().is_empty() {
            return term.clone();
        }
        if let Some((_, resolved)) = known.get(&term.address()) {
            return resolved.clone();
        }
        // An unknown can stand for a term of any depth, so the size of this one says nothing.
        let resolved = deep(|| term.map_kids(|_, kid| self.resolve_sharing(kid, known)));
        if resolved.size() > SMALL {
            known.insert(term.address(), (term.clone(), resolved.clone()));
        }
        resolved
    }

    /// The unbound unknowns in `terms`, each once.
    pub fn open_in<'t>(&'t self, terms: impl IntoIterator<Item = &'t Term>) -> Vec<Term> {
        let (mut stack, mut seen, mut open): (Vec<_>, _, _) =
            (terms.into_iter().collect(), FxHashSet::default(), Vec::new());
        while let Some(term) = stack.pop().map(|term| self.walk(term)) {
            if term.has_unknowns() && seen.insert(term.address()) {
                stack.extend(term.kids());
                open.extend((term.head() == Head::UNKNOWN).then(|| term.clone()));
            }
        }
        open
    }

    pub fn unify(&mut self, left: &Term, right: &Term) -> bool {
        let (left, right) = (self.walk(left).clone(), self.walk(right).clone());
        if left == right {
            return true;
        }
        let occurs = |this: &Self, unknown: &Term, term: &Term| {
            term.has_unknowns() && this.open_in([term]).contains(unknown)
        };
        match (left.head() == Head::UNKNOWN, right.head() == Head::UNKNOWN) {
            (true, true) => {
                let (older, newer) =
                    if left.number() < right.number() { (left, right) } else { (right, left) };
                self.assign(&newer, &older) || self.assign(&older, &newer)
            }
            (true, false) => !occurs(self, &left, &right) && self.assign(&left, &right),
            (false, true) => !occurs(self, &right, &left) && self.assign(&right, &left),
            (false, false) => {
                let alike = left.head() == right.head() && left.kids().len() == right.kids().len();
                let open = left.has_unknowns() || right.has_unknowns();
                alike
                    && open
                    && deep(|| {
                        left.kids().iter().zip(right.kids()).all(|(ours, theirs)| self.unify(ours, theirs))
                    })
            }
        }
    }

    /// Binds an unbound `unknown` that does not occur in `value`, if `value` is of its sort.
    pub fn assign(&mut self, unknown: &Term, value: &Term) -> bool {
        let (sort, value) = (self.sort(unknown), self.walk(value).clone());
        let fits = if value.head() == Head::UNKNOWN {
            self.grammar.includes(sort, self.sort(&value))
        } else {
            self.grammar.has_sort(&value, sort)
        };
        self.hit_floor |= fits && unknown.number() < self.floor;
        if fits && unknown.number() >= self.floor {
            self.entries[unknown.number()].1 = Some(value);
            self.trail.push(unknown.number());
            return true;
        }
        false
    }
}
