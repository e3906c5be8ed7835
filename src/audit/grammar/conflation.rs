//! Nonterminals that the paper tells apart, and the tables do not.

use super::Comparison;
use crate::paper::{bnf, tex};
use crate::source::Span;

/// Two nonterminals of the paper that are one sort of the tables: the roots of the one that is not that sort.
pub struct Conflation {
    pub roots: Vec<String>,
    pub place: Span,
    pub reason: String,
}

impl Comparison<'_> {
    pub(super) fn conflations(&self) -> Vec<Conflation> {
        // Ott lists metavariables apart from nonterminals, one in a row.
        let tables = self.reading.pages().flat_map(|(_, page)| &page.root_tables);
        let rows = tables.flat_map(|table| crate::paper::rows::lines(table));
        let lexical = rows.map(|row| {
            let roots = bnf::roots(tex::split(row, |token| token.is("&"))[0]);
            (roots.iter().map(|root| self.root(root)).collect::<Vec<_>>(), tex::span(row))
        });
        let all: Vec<_> = self
            .sets
            .iter()
            .map(|set| (set.roots.clone(), set.listing.place.clone()))
            .chain(lexical)
            .collect();
        let mut conflations: Vec<Conflation> = Vec::new();
        for (at, sort) in self.sorts.iter().enumerate() {
            let has = |roots: &[(String, _)], root: &str| roots.iter().any(|known| known.0 == root);
            let own = || all.iter().filter(|(roots, _)| roots.iter().any(|root| root.1 == Some(at)));
            let first =
                sort.declared.roots.iter().find_map(|root| Some((root, own().find(|it| has(&it.0, root))?)));
            let Some((root, (main, _))) = first else { continue };
            for (others, place) in own().filter(|(roots, _)| !roots.iter().any(|it| has(main, &it.0))) {
                let roots: Vec<String> =
                    others.iter().filter(|it| it.1 == Some(at)).map(|it| it.0.clone()).collect();
                let reason = format!(
                    "the paper's `{}` and `{}` are two nonterminals, and the tables make them one sort",
                    root.value, roots[0]
                );
                if conflations.iter().all(|known| known.reason != reason) {
                    conflations.push(Conflation { roots, place: place.clone(), reason });
                }
            }
        }
        conflations
    }
}
