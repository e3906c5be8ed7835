//! The sorts of the tables as lists of forms, and when one form has all the terms of another.

use super::Comparison;
use crate::audit::Finding;
use crate::audit::alike::same_node;
use crate::source::Text;
use crate::syntax::SortId;
use crate::table::{Written, schema};
use crate::term::Term;

/// How many sorts may be written out to see that one form covers another.
pub const DEEPEST: usize = 6;

/// A sort or a sub-grammar of the tables, with all that figures add to it.
pub struct Sort<'a> {
    pub declared: &'a schema::Sort,
    /// For a sub-grammar, the sort that it is within.
    pub id: SortId,
    pub figure: usize,
    pub is_extension: bool,
    /// Its forms or alternatives, and a metavariable for each sort that it includes,
    /// less what the tables mark as their own.
    pub forms: Vec<Term>,
    /// What its forms with `means` stand for.
    pub computed: Vec<Term>,
}

pub fn sorts(tables: &Written) -> Vec<Sort<'_>> {
    let grammar = &tables.grammar;
    let mut sorts = Vec::new();
    for (figure, holder) in tables.declared.iter().enumerate() {
        for declared in &holder.sorts {
            let Some(id) = grammar.sort_of_root(&declared.roots[0]) else { continue };
            let extends = tables.declared.iter().filter(|it| !it.extension).flat_map(|it| &it.extends);
            let added = extends
                .filter(|it| declared.roots.iter().any(|root| **root == *it.sort))
                .flat_map(|it| &it.forms);
            let own = declared.forms.iter().chain(added).filter(|form| !form.extension && !form.abbreviation);
            let (sugar, plain): (Vec<_>, Vec<_>) = own.partition(|form| form.means.is_some());
            let mut written: Vec<Text> = plain.iter().map(|form| form.notation.clone()).collect();
            written.extend(declared.includes.iter().chain(&declared.alternatives).cloned());
            if let schema::Kind::Set(root) = &declared.kind {
                written.extend(
                    ["∅".into(), format!("{{{0}1, …, {0}n}}", root.value)].map(|it| Text::inline("set", &it)),
                );
            }
            let parse = |text: &Text| Some(grammar.parse_rule(text, id).ok()?.term.without_origins());
            sorts.push(Sort {
                declared,
                id,
                figure,
                is_extension: holder.extension || declared.extension,
                forms: written.iter().filter_map(parse).collect(),
                computed: sugar.iter().filter_map(|form| parse(&form.notation)).collect(),
            });
        }
    }
    sorts
}

impl Sort<'_> {
    pub fn unchecked(&self, tables: &Written) -> Finding {
        crate::audit::unchecked(tables, &self.declared.name, self.figure, self.is_extension)
    }

    pub fn has_root(&self, root: &str) -> bool {
        self.declared.roots.iter().any(|known| **known == *root)
    }

    pub fn is_subgrammar(&self) -> bool {
        self.declared.within.is_some()
    }
}

impl Comparison<'_> {
    /// The sort among `self.sorts` that `term` is a metavariable of.
    pub(super) fn sort_of(&self, term: &Term) -> Option<usize> {
        let root = self.reading.tables.grammar.metavariable(term)?.root;
        self.sorts.iter().position(|sort| sort.has_root(&root))
    }

    /// Whether every term of the form `inner` is one of `outers`. A sort that the paper lacks stands for its forms.
    pub(super) fn is_covered(&self, inner: &Term, outers: &[&Term], depth: usize) -> bool {
        let is_written_out = |sort: usize| {
            let Sort { declared, is_extension, forms, .. } = &self.sorts[sort];
            let is_covered = |form| depth > 0 && self.is_covered(form, outers, depth - 1);
            *is_extension || matches!(declared.kind, schema::Kind::Plain) && forms.iter().all(is_covered)
        };
        outers.iter().any(|outer| self.covers(outer, inner, depth))
            || self
                .sort_of(inner)
                .filter(|&sort| !self.is_listed(sort) && !self.is_mentioned(sort))
                .is_some_and(is_written_out)
    }

    fn covers(&self, outer: &Term, inner: &Term, depth: usize) -> bool {
        let grammar = &self.reading.tables.grammar;
        let Some(sort) = self.sort_of(outer) else {
            let mut kids = inner.kids().iter().zip(outer.kids());
            return same_node(inner, outer)
                && kids.all(|(inner, outer)| self.is_covered(inner, &[outer], depth));
        };
        let whole = &self.sorts[sort];
        match self.sort_of(inner) {
            Some(part) if part == sort => true,
            _ if whole.is_subgrammar() => {
                depth > 0 && whole.forms.iter().any(|form| self.covers(form, inner, depth - 1))
            }
            Some(part) => grammar.includes(whole.id, self.sorts[part].id),
            None => grammar.has_sort(inner, whole.id),
        }
    }
}
