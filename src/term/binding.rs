//! Substitution, and moving a term in and out of the scope of a binder.

use super::{Head, SHALLOW, Term};

impl Term {
    /// The number of binders between this variable and its own, if it is a bound variable.
    pub fn bound_index(&self) -> Option<u32> {
        (self.head() == Head::BOUND).then(|| self.loose() - 1)
    }

    /// The body of a binder with `values` for its variables, the innermost last.
    #[inline]
    pub fn open(&self, values: &[&Term]) -> Term {
        match values {
            [value]
                if self.loose() == 1
                    && self.size() <= SHALLOW
                    && value.loose() == 0
                    && !value.has_names() =>
            {
                self.open_small(0, value)
            }
            _ => self.open_under(0, values),
        }
    }

    /// The case that reduction meets: a shallow body whose only loose variable gets a closed value.
    fn open_small(&self, depth: u32, value: &Term) -> Term {
        let (head, kids) = (self.head(), self.kids());
        if kids.is_empty() {
            return value.clone();
        } else if head.is_set() || head.is_map() {
            return self.open_loose(depth, &[value]);
        }
        Term::from_fn(head, kids.len(), |at| {
            let (kid, depth) = (&kids[at], depth + head.binders_over(at));
            if kid.loose() <= depth { kid.clone() } else { kid.open_small(depth, value) }
        })
    }

    #[inline]
    fn open_under(&self, depth: u32, values: &[&Term]) -> Term {
        if self.loose() <= depth { self.clone() } else { self.open_loose(depth, values) }
    }

    fn open_loose(&self, depth: u32, values: &[&Term]) -> Term {
        let Some(index) = self.bound_index() else {
            let head = self.head();
            return self.map_kids(|at, kid| kid.open_under(depth + head.binders_over(at), values));
        };
        match values.iter().rev().nth((index - depth) as usize) {
            // A variable keeps its own place in the source, so that errors point at the use.
            Some(value) if value.has_names() && value.kids().is_empty() => {
                (*value).clone().with_origin(self.origin())
            }
            Some(value) => value.shift(depth),
            None => Term::bound(index - values.len() as u32),
        }
    }

    /// This term as the body of binders for `names`, the innermost last.
    pub fn close(&self, names: &[&Term]) -> Term {
        self.replace_names(0, &|name, depth| {
            names.iter().rev().position(|bound| *bound == name).map(|index| Term::bound(depth + index as u32))
        })
    }

    /// This term, which is under `depth` binders, with each free variable that `replacement` knows replaced.
    pub fn replace_names(&self, depth: u32, replacement: &impl Fn(&Term, u32) -> Option<Term>) -> Term {
        if !self.has_names() {
            self.clone()
        } else if self.kids().is_empty() {
            replacement(self, depth).unwrap_or_else(|| self.clone())
        } else {
            self.map_kids(|at, kid| kid.replace_names(depth + self.head().binders_over(at), replacement))
        }
    }

    /// This term, moved under `by` more binders.
    #[inline]
    pub fn shift(&self, by: u32) -> Term {
        if by == 0 || self.loose() == 0 { self.clone() } else { self.shift_under(0, by) }
    }

    fn shift_under(&self, depth: u32, by: u32) -> Term {
        match self.bound_index() {
            _ if self.loose() <= depth => self.clone(),
            Some(index) => Term::bound(index + by).with_origin(self.origin()),
            None => self.map_kids(|at, kid| kid.shift_under(depth + self.head().binders_over(at), by)),
        }
    }

    /// This term with `value(m)` for each metavariable `m` that has one. Sets keep their order.
    pub fn replace_metas(&self, value: &mut impl FnMut(&Term) -> Option<Term>) -> Term {
        if !self.has_metas() {
            self.clone()
        } else if self.is_meta() {
            value(self).unwrap_or_else(|| self.clone())
        } else {
            let kids = self.kids();
            super::deep(|| Term::from_fn(self.head(), kids.len(), |index| kids[index].replace_metas(value)))
        }
    }

    /// The free variables, each as often as a node for it is met. A shared part is looked into once.
    pub fn names(&self) -> Vec<&Term> {
        let (mut names, mut seen, mut stack) = (Vec::new(), rustc_hash::FxHashSet::default(), vec![self]);
        while let Some(term) = stack.pop() {
            if term.has_names() && (term.size() <= SHALLOW || seen.insert(term.address())) {
                names.extend(term.kids().is_empty().then_some(term));
                stack.extend(term.kids().iter().rev());
            }
        }
        names
    }

    /// The distinct metavariables, in order of appearance.
    pub fn metas(&self) -> Vec<Term> {
        let mut found = Vec::new();
        for meta in self.subterms().filter(|term| term.is_meta()) {
            if !found.contains(meta) {
                found.push(meta.clone());
            }
        }
        found
    }
}
