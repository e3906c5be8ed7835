//! The operations that have builtin notation: sets, maps, substitution and names.

use crate::engine::Engine;
use crate::syntax::{Builtin, SortKind};
use crate::term::{Symbol, Term};

impl Engine {
    /// The result of `builtin`, if it has one. A test that passes gives its first argument.
    pub(in crate::engine) fn builtin(&self, builtin: Builtin, arguments: &[&Term]) -> Option<Term> {
        let grammar = &self.calculus.grammar;
        match (builtin, arguments) {
            (Builtin::Union, [left, right]) => Some(left.union(right)),
            (Builtin::Without, [map, key]) if map.head().is_map() => Some(map.removed(key)),
            (Builtin::Without, [set, element]) => Some(set.without(element)),
            (Builtin::Subset, [left, right]) => {
                left.kids().iter().all(|element| right.contains(element)).then(|| (*left).clone())
            }
            (Builtin::Substitute, [body, value, name]) => self.substituted(body, &[(name, value)]),
            (Builtin::SubstituteAll, [body, pairs]) => self
                .substituted(body, &grammar.elements(pairs).map(|it| (&it[1], &it[0])).collect::<Vec<_>>()),
            (Builtin::Max, all) => {
                all.iter().max_by_key(|term| term.as_integer()).map(|&greatest| greatest.clone())
            }
            (Builtin::Bind, [node]) => grammar.bind(node),
            (Builtin::Unbind, [node]) => grammar.unbind(node),
            (Builtin::Lookup, [map, key]) => map.lookup(key).cloned(),
            (Builtin::Update, [map, key, value]) => Some(map.updated(key, value)),
            (Builtin::UpdateAll, [map, list]) => {
                Some(grammar.elements(list).fold((*map).clone(), |map, it| map.updated(&it[0], &it[1])))
            }
            (Builtin::MapLiteral, [list]) => {
                Some(Term::map_of(grammar.map_head(list)?, grammar.elements(list).map(|it| (&it[0], &it[1]))))
            }
            (Builtin::Entries, [map]) => Some(grammar.entry_list(map)),
            (Builtin::Domain, [empty, map]) => {
                Some(Term::build(empty.head(), map.entries().iter().map(|it| it.kids()[0].clone())))
            }
            (Builtin::FreeVariables, [empty, term]) => {
                let sort = grammar.sorts.iter().find_map(|sort| match sort.kind {
                    SortKind::Set { head, element } if head == empty.head() => Some(element),
                    _ => None,
                })?;
                Some(Term::build(
                    empty.head(),
                    term.names().into_iter().filter(|it| grammar.has_sort(it, sort)).cloned(),
                ))
            }
            (Builtin::Distinct, [list]) => {
                let mut seen = rustc_hash::FxHashSet::default();
                grammar.elements(list).all(|it| seen.insert(&it[0])).then(|| (*list).clone())
            }
            (Builtin::FreshKey, [like, taken @ ..]) => {
                let first = taken
                    .iter()
                    .map(|it| if it.head().is_map() { it.entry_count() } else { it.kids().len() })
                    .max()?
                    + 1;
                let names = (first..).map(|number| {
                    Term::atom(like.head(), Symbol::new(&format!("{}{number}", like.symbol().text())))
                });
                { names }.find(|name| {
                    taken.iter().all(|it| {
                        if it.head().is_map() { it.lookup(name).is_none() } else { !it.contains(name) }
                    })
                })
            }
            _ => None,
        }
    }

    /// `body` with each value of `pairs` for its variable, all at once; none if one cannot stand where its variable does.
    fn substituted(&self, body: &Term, pairs: &[(&Term, &Term)]) -> Option<Term> {
        let (grammar, mut fits) = (&self.calculus.grammar, true);
        let value = |name: &Term| pairs.iter().rev().find(|pair| pair.0 == name).map(|pair| pair.1);
        let mut stack = vec![body];
        while let Some(term) = stack.pop().filter(|_| self.budget.tick()) {
            for (at, kid) in term.kids().iter().enumerate().filter(|it| it.1.has_names()) {
                match kid.kids().is_empty().then(|| value(kid)) {
                    Some(Some(value)) => {
                        let mut sorts = grammar
                            .signatures(term.head(), term.kids().len())
                            .map(|sorts| sorts[at])
                            .peekable();
                        fits &= sorts.peek().is_none() || sorts.any(|sort| grammar.fits(value, sort));
                    }
                    Some(None) => {}
                    None => stack.push(kid),
                }
            }
        }
        fits.then(|| body.replace_names(0, &|name, depth| Some(value(name)?.shift(depth))))
    }
}
