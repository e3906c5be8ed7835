//! Logic variables: sorted, bound by unification, and unbound again on backtracking.
//!
//! An unknown knows which binders it is under. Its *level* is the time at which it was made, and it cannot come to
//! hold a variable that a later rule took from a binder. Its *reach* is how many binders of the term around it it
//! may refer to.

use crate::syntax::{Grammar, SortId, SortKind};
use crate::term::{Head, Symbol, Term, deep};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::cell::Cell;

/// What has been resolved already, by address. It keeps each key alive.
pub type Resolved = FxHashMap<usize, (Term, Term)>;

/// A term of at most this size is resolved without remembering its parts.
pub const SMALL: u32 = 32;

/// Which variables an unknown may hold.
#[derive(Clone, Copy, PartialEq)]
pub struct Range {
    pub level: u32,
    pub reach: u32,
}

impl Range {
    pub const ANY: Range = Range { level: u32::MAX, reach: u32::MAX };
}

struct Entry {
    sort: SortId,
    range: Range,
    value: Option<Term>,
}

pub struct Unknowns<'g> {
    grammar: &'g Grammar,
    /// Numbers are never reused, so a term with unknowns stays a valid key.
    entries: Vec<Entry>,
    /// Each unknown that was bound or narrowed, with its range before that.
    trail: Vec<(usize, Range)>,
    /// The level of each variable that must not leave its binder, and the highest of those.
    levels: FxHashMap<Term, u32>,
    highest: u32,
    /// How many nodes have been looked at in resolving, since that was last asked.
    visited: Cell<u64>,
    /// Unknowns below this number belong to an outer goal and may not be bound.
    pub floor: usize,
    /// Set when unification fails only because of `floor`.
    pub hit_floor: bool,
}

impl<'g> Unknowns<'g> {
    pub fn new(grammar: &'g Grammar) -> Unknowns<'g> {
        let (entries, trail, levels, highest, visited, floor, hit_floor) = Default::default();
        Unknowns { grammar, entries, trail, levels, highest, visited, floor, hit_floor }
    }

    pub(super) fn take_visited(&self) -> u64 {
        self.visited.take()
    }

    pub fn count(&self) -> usize {
        self.entries.len()
    }

    pub fn fresh(&mut self, symbol: Symbol, sort: SortId) -> Term {
        self.fresh_in(symbol, sort, Range::ANY)
    }

    pub(super) fn fresh_in(&mut self, symbol: Symbol, sort: SortId, range: Range) -> Term {
        self.entries.push(Entry { sort, range, value: None });
        Term::unknown(symbol, self.entries.len() - 1)
    }

    /// Keeps `name` out of every unknown below `level`.
    pub(super) fn confine(&mut self, name: &Term, level: u32) {
        self.levels.insert(name.clone(), level);
        self.highest = self.highest.max(level);
    }

    /// The level of `name`, if it is confined.
    pub(super) fn level_of(&self, name: &Term) -> Option<u32> {
        self.levels.get(name).copied()
    }

    pub(super) fn range(&self, unknown: &Term) -> Range {
        self.entries[unknown.number()].range
    }

    /// Lets `unknown` hold no more than `range` allows.
    pub(super) fn narrow(&mut self, unknown: &Term, range: Range) {
        let own = &mut self.entries[unknown.number()].range;
        if own.level > range.level || own.reach > range.reach {
            self.trail.push((unknown.number(), *own));
            *own = Range { level: own.level.min(range.level), reach: own.reach.min(range.reach) };
        }
    }

    /// `answer` with new unknowns for those that are not in `goal`, so that each use of it has its own.
    pub(super) fn copy(&mut self, answer: &Term, goal: &Term) -> Term {
        // An answer repeats the inputs of its goal, and those can be as large as a context.
        let is_news = |at: usize, kid: &Term| kid.has_unknowns() && goal.kids().get(at) != Some(kid);
        let news = answer.kids().iter().enumerate().filter(|(at, kid)| is_news(*at, kid));
        let open = self.open_in(news.map(|(_, kid)| kid));
        let own: FxHashSet<Term> = self.open_in(open.first().map(|_| goal)).into_iter().collect();
        if open.iter().all(|unknown| own.contains(unknown)) {
            return answer.clone();
        }
        let mut renaming = Renaming::default();
        answer.map_kids(|at, kid| {
            if !is_news(at, kid) {
                return kid.clone();
            }
            renaming.apply(&self.resolve(kid), &mut |unknown| match own.contains(unknown) {
                true => unknown.clone(),
                false => {
                    let range = Range { level: u32::MAX, ..self.range(unknown) };
                    self.fresh_in(unknown.symbol(), self.sort(unknown), range)
                }
            })
        })
    }

    /// `term`, which is of `sort`, with new unknowns for those of an earlier search.
    pub fn adopt(&mut self, term: &Term, sort: SortId, adopted: &mut FxHashMap<Term, Term>) -> Term {
        if !term.has_unknowns() {
            term.clone()
        } else if term.head() == Head::UNKNOWN {
            let range = Range { level: 0, reach: 0 };
            adopted.entry(term.clone()).or_insert_with(|| self.fresh_in(term.symbol(), sort, range)).clone()
        } else {
            let sorts = match self.grammar.sorts[sort].kind {
                SortKind::Map { key, value, .. } => {
                    vec![if term.head().is_map() { sort } else { key }, value, sort, sort]
                }
                _ => self.grammar.signatures(term.head(), term.kids().len()).next().unwrap_or_default(),
            };
            term.map_kids(|at, kid| self.adopt(kid, sorts.get(at).copied().unwrap_or(sort), adopted))
        }
    }

    pub fn sort(&self, unknown: &Term) -> SortId {
        self.entries[unknown.number()].sort
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for (number, range) in self.trail.drain(mark..).rev() {
            (self.entries[number].value, self.entries[number].range) = (None, range);
        }
    }

    /// `term`, or what it is bound to, as far as its root.
    pub fn walk<'t>(&'t self, mut term: &'t Term) -> &'t Term {
        while term.head() == Head::UNKNOWN
            && let Some(value) = &self.entries[term.number()].value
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
        self.visited.update(|count| count + 1);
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
        match (left.head() == Head::UNKNOWN, right.head() == Head::UNKNOWN) {
            (true, true) => {
                let (older, newer) =
                    if left.number() < right.number() { (left, right) } else { (right, left) };
                self.bind(&newer, &older) || self.bind(&older, &newer) || self.meet(&older, &newer)
            }
            (true, false) => self.bind(&left, &right),
            (false, true) => self.bind(&right, &left),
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

    /// Binds two unknowns, of which neither has the other's sort, to one of the widest sort inside both.
    fn meet(&mut self, left: &Term, right: &Term) -> bool {
        let sorts = &self.grammar.sorts;
        let common = sorts[self.sort(left)].includes & sorts[self.sort(right)].includes;
        let widest = (0..sorts.len())
            .filter(|&sort| common >> sort & 1 == 1)
            .max_by_key(|&sort| sorts[sort].includes.count_ones());
        widest
            .map(|sort| self.fresh(left.symbol(), sort))
            .is_some_and(|both| self.bind(left, &both) && self.bind(right, &both))
    }

    /// Binds an unbound `unknown`, if it can hold `value`: that has neither it, nor a variable out of its range.
    fn bind(&mut self, unknown: &Term, value: &Term) -> bool {
        let range = self.range(unknown);
        let may_escape = |term: &Term| term.has_names() && self.highest > range.level;
        let (mut stack, mut seen, mut inner) = (
            SmallVec::<[_; 8]>::from_iter([(value, range.reach)]),
            FxHashSet::default(),
            SmallVec::<[_; 4]>::new(),
        );
        while let Some((term, reach)) = stack.pop() {
            let term = self.walk(term);
            if term.loose() > reach
                || term == unknown
                || term.kids().is_empty() && may_escape(term) && self.level_of(term) > Some(range.level)
            {
                return false;
            } else if term.head() == Head::UNKNOWN {
                inner.push((term.clone(), Range { reach, ..range }));
            } else if (term.has_unknowns() || may_escape(term))
                && (std::ptr::eq(term, value) || seen.insert(term.address()))
            {
                stack.extend(
                    term.kids()
                        .iter()
                        .enumerate()
                        .map(|(at, kid)| (kid, reach.saturating_add(term.head().binders_over(at)))),
                );
            }
        }
        drop(stack);
        let is_bound = self.assign(unknown, value);
        inner.iter().filter(|_| is_bound).for_each(|(unknown, range)| self.narrow(unknown, *range));
        is_bound
    }

    /// Binds an unbound `unknown` that can hold the variables and unknowns of `value`, if `value` is of its sort.
    pub fn assign(&mut self, unknown: &Term, value: &Term) -> bool {
        let (sort, value) = (self.sort(unknown), self.walk(value).clone());
        let fits = if value.head() == Head::UNKNOWN {
            self.grammar.includes(sort, self.sort(&value))
        } else {
            self.grammar.has_sort(&value, sort)
        };
        self.hit_floor |= fits && unknown.number() < self.floor;
        if fits && unknown.number() >= self.floor {
            self.trail.push((unknown.number(), self.range(unknown)));
            self.entries[unknown.number()].value = Some(value);
            return true;
        }
        false
    }
}

/// Replaces unknowns consistently, and keeps the sharing of a term.
#[derive(Default)]
pub(super) struct Renaming {
    unknowns: FxHashMap<usize, Term>,
    done: Resolved,
}

impl Renaming {
    /// `term` with what `new` gives for each unknown, which is asked once for each, from left to right.
    pub(super) fn apply(&mut self, term: &Term, new: &mut dyn FnMut(&Term) -> Term) -> Term {
        if !term.has_unknowns() {
            term.clone()
        } else if term.head() == Head::UNKNOWN {
            self.unknowns.entry(term.number()).or_insert_with(|| new(term)).clone()
        } else if let Some((_, renamed)) = self.done.get(&term.address()) {
            renamed.clone()
        } else {
            let renamed = deep(|| term.map_kids(|_, kid| self.apply(kid, new)));
            if term.size() > SMALL {
                self.done.insert(term.address(), (term.clone(), renamed.clone()));
            }
            renamed
        }
    }
}
