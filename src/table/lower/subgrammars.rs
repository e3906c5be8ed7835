//! A sub-grammar becomes a judgment that a term belongs to it, with a rule for each alternative.

use super::{Draft, Lowerer};
use crate::source::Diagnostic;
use crate::syntax::{Grammar, Parsed, Role, SortKind};
use crate::table::{Definition, Position, Relation};
use crate::term::Term;

impl Lowerer<'_> {
    pub(super) fn define_subgrammars(&mut self) -> Result<(), Diagnostic> {
        let plain: Vec<usize> = (0..self.grammar.subgrammars.len())
            .filter(|&at| self.grammar.subgrammars[at].hole.is_none())
            .collect();
        for &at in &plain {
            let (name, sort) = (&self.grammar.subgrammars[at].name, self.grammar.subgrammars[at].sort);
            let words =
                format!("is {} {name}", if name.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" });
            let head =
                self.grammar.generate_predicate(Role::HELPER, sort, &words).map_err(Diagnostic::new)?;
            self.add(Relation::new(head, vec![Position::Input], Definition::Rules));
            self.grammar.subgrammars[at].membership = Some(head);
        }
        self.define_splits_and_plugs()?;
        for at in plain {
            let head = self.grammar.subgrammars[at].membership.expect("it was just declared");
            for alternative in self.grammar.subgrammars[at].alternatives.clone() {
                let conclusion = Term::new(head, &[renamed_apart(self.grammar, &alternative)]);
                self.define(Draft::generated(alternative.with_term(conclusion)))?;
            }
        }
        Ok(())
    }
}

/// `alternative` with a metavariable of its own for each repeat, since a grammar's `(v, v)` is any two values.
pub(super) fn renamed_apart(grammar: &Grammar, alternative: &Parsed) -> Term {
    let (mut taken, mut seen) = (alternative.term.metas(), Vec::new());
    let is_bound = |meta: &Term| {
        let binds = |node: &Term| {
            grammar.constructor(node.head()).binders.iter().any(|pair| node.kids()[pair.0] == *meta)
        };
        matches!(grammar.sorts[meta.number()].kind, SortKind::Variable(_))
            && alternative.term.subterms().any(binds)
    };
    let has_runs = alternative.term.has_ellipsis();
    alternative.term.replace_metas(&mut |meta| {
        if has_runs || !seen.contains(meta) || is_bound(meta) {
            seen.push(meta.clone());
            return None;
        }
        let mut name = grammar.metavariable(meta)?;
        while taken.contains(&name.term()) {
            name.primes += 1;
        }
        taken.push(name.term());
        Some(name.term().with_origin(meta.origin()))
    })
}
