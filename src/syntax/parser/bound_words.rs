//! Telling `f(x)` from `K(x)`. Only a first reading shows the binders, so a text may be read again with their names marked.

use super::*;

impl Grammar {
    /// Whether production number `id` starts with an identifier, where a variable could start a term too.
    pub(super) fn starts_with_identifier(&self, id: usize) -> bool {
        let (production, kind) = (&self.productions[id], |sort: SortId| self.sorts[sort].kind);
        let has_variables = || {
            (0..self.sorts.len())
                .any(|it| matches!(kind(it), SortKind::Variable(_)) && self.includes(production.sort, it))
        };
        matches!(production.items[0], Item::Hole { sort, .. } if matches!(kind(sort), SortKind::Identifier(_)))
            && has_variables()
    }

    /// Marks the `tokens` that are inside a binder of their name in `parsed`, if it has taken one for a constructor.
    pub(super) fn mark_bound_words(&self, parsed: &Parsed, tokens: &mut [Token]) -> bool {
        if !(0..self.productions.len()).any(|id| self.starts_with_identifier(id)) {
            return false;
        }
        let place = |part: &Term| parsed.places.get((part.origin() as usize).checked_sub(1)?).cloned();
        let mut scopes: FxHashMap<Symbol, Vec<Range<u32>>> = FxHashMap::default();
        for node in parsed.term.subterms() {
            for name in self.binders_of(node).filter(|name| name.has_names()) {
                scopes.entry(name.symbol()).or_default().extend(place(node));
            }
        }
        let is_bound =
            |word, at: u32| scopes.get(&word).is_some_and(|all| all.iter().any(|it| it.contains(&at)));
        for token in tokens.iter_mut().filter(|token| token.is_identifier) {
            token.is_bound =
                is_bound(Symbol::new(&parsed.text[token.range.clone()]), token.range.start as u32);
        }
        parsed.term.subterms().any(|node| {
            self.constructor(node.head()).productions.iter().any(|&id| self.starts_with_identifier(id))
                && place(node).is_some_and(|place| is_bound(node.kids()[0].symbol(), place.start))
        })
    }
}
