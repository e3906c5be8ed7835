//! The places in a term, and putting something else there.

use super::forms::{Scope, is_well_formed, is_well_sorted, kid_sorts, scope_in};
use crate::syntax::{Grammar, SortId};
use crate::term::{Head, Term, deep};

pub type Path = smallvec::SmallVec<[usize; 8]>;

/// A part of a term.
pub struct Site<'t> {
    pub part: &'t Term,
    pub sort: SortId,
    pub path: Path,
    pub scope: Scope,
}

impl<'t> Site<'t> {
    /// `term`, which is of `sort` and at `path`, and every part of it but the names of binders.
    pub fn all_in(grammar: &Grammar, term: &'t Term, sort: SortId, path: &[usize]) -> Vec<Site<'t>> {
        let mut sites = vec![Site { part: term, sort, path: path.into(), scope: Scope::new() }];
        let mut next = 0;
        while let Some(site) = sites.get(next) {
            let (part, path, scope) = (site.part, site.path.clone(), site.scope.clone());
            let sorts = kid_sorts(grammar, part).unwrap_or_default();
            let kids = part.kids().iter().zip(&sorts).enumerate().filter(|(_, it)| it.0.head() != Head::HINT);
            sites.extend(kids.map(|(at, (kid, &sort))| Site {
                part: kid,
                sort,
                path: path.iter().copied().chain([at]).collect(),
                scope: scope_in(grammar, &scope, part.head(), &sorts, at),
            }));
            next += 1;
        }
        sites
    }

    /// Whether `term` can stand here.
    pub fn admits(&self, grammar: &Grammar, term: &Term) -> bool {
        let fits = match term.loose() {
            0 => grammar.has_sort(term, self.sort),
            _ => is_well_sorted(grammar, term, self.sort, &self.scope),
        };
        fits && is_well_formed(grammar, term)
    }
}

pub fn replace_at(term: &Term, path: &[usize], new: &Term) -> Term {
    let Some((&first, rest)) = path.split_first() else { return new.clone() };
    deep(|| term.map_kids(|at, kid| if at == first { replace_at(kid, rest, new) } else { kid.clone() }))
}

pub fn replace_all(term: &Term, old: &Term, new: &Term) -> Term {
    if term == old { new.clone() } else { term.map_kids(|_, kid| replace_all(kid, old, new)) }
}
