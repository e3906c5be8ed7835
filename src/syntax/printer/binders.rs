//! Choosing names for binders that capture nothing.

use super::*;
use rustc_hash::FxHashSet;

impl<F> Printer<'_, '_, F> {
    /// A name for each binder of `term`: its hint, primed until it captures nothing.
    pub(super) fn name_binders(&self, term: &Term) -> FxHashMap<Spot, Symbol> {
        let (grammar, head) = (self.grammar, term.head());
        let Constructor { binders, sequence_binders, .. } = grammar.constructor(head);
        let primed = |name: Symbol| Symbol::new(&format!("{}'", name.text()));
        let mut names = FxHashMap::default();
        for &(binder, _) in binders {
            let mut name = term.kids()[binder].symbol();
            let scopes = || binders.iter().filter(|pair| pair.0 == binder).map(|pair| pair.1);
            let shares_scope = |other| scopes().any(|body| binders.contains(&(other, body)));
            while names
                .iter()
                .any(|(&(other, _), &taken)| other != binder && taken == name && shares_scope(other))
                || scopes().any(|body| self.mentions(&term.kids()[body], head.binders_over(body), name))
            {
                name = primed(name);
            }
            names.insert((binder, None), name);
        }
        let mut shared: FxHashSet<Symbol> = names.values().copied().collect();
        for binder in sequence_binders {
            for (row, holes) in grammar.elements(&term.kids()[binder.list]).enumerate() {
                let spot = (binder.list, Some((row, binder.column)));
                let Some(hint) = holes
                    .get(binder.column)
                    .filter(|it| it.head() == Head::HINT && !names.contains_key(&spot))
                else {
                    continue;
                };
                let is_in_row = |name| {
                    (0..holes.len())
                        .any(|column| names.get(&(binder.list, Some((row, column)))) == Some(&name))
                };
                let mut name = hint.symbol();
                while shared.contains(&name) || is_in_row(name) || self.mentions(term, 0, name) {
                    name = primed(name);
                }
                shared.extend((!binder.is_local).then_some(name));
                names.insert(spot, name);
            }
        }
        names
    }

    /// Whether `body`, under `depth` binders of its own, has something from outside that is written `name`, and
    /// could be taken for a variable.
    fn mentions(&self, body: &Term, depth: u32, name: Symbol) -> bool {
        let atom = self.grammar.rival_of(name).map(|head| Term::atom(head, name));
        if atom.is_some_and(|atom| body.subterms().any(|part| *part == atom)) {
            return true;
        }
        let has_words = |term: &Term| term.has_names() || term.has_unknowns();
        let nearest =
            || self.scope.iter().rev().take((body.loose() - depth) as usize).position(|it| *it == name);
        let shadowed = if body.loose() > depth { nearest() } else { None };
        let mut stack = vec![(body, depth)];
        while let Some((term, depth)) = stack.pop() {
            let wanted =
                shadowed.map(|distance| depth + distance as u32).filter(|&index| index < term.loose());
            let is_named = || self.renamed.get(term).copied().unwrap_or(term.symbol()) == name;
            if term.kids().is_empty()
                && (has_words(term) && is_named() || wanted.is_some() && wanted == term.bound_index())
            {
                return true;
            }
            if has_words(term) || wanted.is_some() {
                let kids = term.kids().iter().enumerate();
                stack.extend(kids.map(|(at, kid)| (kid, depth + term.head().binders_over(at))));
            }
        }
        false
    }
}
