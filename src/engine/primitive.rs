//! What Rust computes for every calculus: integers, sets, substitution and implication.

use super::{Engine, arithmetic};
use crate::limits::Limit;
use crate::syntax::Builtin;
use crate::table::{Implication, Primitive};
use crate::term::Term;
use num_traits::{CheckedEuclid, Euclid, Zero};

impl Engine {
    /// The result of `primitive`, if it has one. A test that passes gives its first argument.
    #[inline]
    pub(super) fn primitive(&self, primitive: Primitive, arguments: &[&Term]) -> Option<Term> {
        let &[left, right] = arguments else {
            return (primitive == Primitive::Size).then(|| Term::int(arguments[0].kids().len() as i64));
        };
        let small = match (primitive, left.as_int().zip(right.as_int())) {
            (Primitive::Implies, _) => return self.implies(left, right).then(|| left.clone()),
            (Primitive::Less, Some((a, b))) => return (a < b).then(|| left.clone()),
            (Primitive::Add, Some((a, b))) => a.checked_add(b),
            (Primitive::Subtract, Some((a, b))) => a.checked_sub(b),
            (Primitive::Multiply, Some((a, b))) => a.checked_mul(b),
            (Primitive::Quotient, Some((a, b))) => CheckedEuclid::checked_div_euclid(&a, &b),
            (Primitive::Remainder, Some((a, b))) => CheckedEuclid::checked_rem_euclid(&a, &b),
            _ => None,
        };
        small.map(Term::int).or_else(|| self.on_big_integers(primitive, left, right))
    }

    #[cold]
    fn on_big_integers(&self, primitive: Primitive, left: &Term, right: &Term) -> Option<Term> {
        let (a, b, most_bits) = (left.as_integer()?, right.as_integer()?, self.limits().integer_bits);
        let result = match primitive {
            Primitive::Less => return (a < b).then(|| left.clone()),
            Primitive::Add => a + b,
            Primitive::Subtract => a - b,
            Primitive::Multiply => a * b,
            Primitive::Quotient if !b.is_zero() => a.div_euclid(&b),
            Primitive::Remainder if !b.is_zero() => a.rem_euclid(&b),
            _ => return None,
        };
        if result.bits() > most_bits {
            self.budget.halt(Limit::IntegerBits(most_bits));
        }
        // One such operation can take as long as a great many steps.
        self.budget.look().then(|| Term::integer(&result))
    }

    #[inline]
    fn implies(&self, stronger: &Term, weaker: &Term) -> bool {
        match (&self.oracle, self.implication, &self.calculus.roles.arithmetic) {
            (Some(oracle), ..) => oracle(stronger, weaker),
            _ if stronger == weaker => true,
            (_, Implication::Arithmetic, Some(notation)) => {
                let key = (stronger.clone(), weaker.clone());
                let mut known = self.implications.borrow_mut();
                if known.len() > 4096 {
                    known.clear();
                }
                *known.entry(key).or_insert_with(|| arithmetic::implies(notation, stronger, weaker))
            }
            _ => false,
        }
    }

    /// Like `primitive`, for the operations that have builtin notation.
    pub(super) fn builtin(&self, builtin: Builtin, arguments: &[&Term]) -> Option<Term> {
        let grammar = &self.calculus.grammar;
        match (builtin, arguments) {
            (Builtin::Union, [left, right]) => Some(left.union(right)),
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
            (Builtin::Bind, [node]) => Some(grammar.bind(node)),
            (Builtin::Unbind, [node]) => Some(grammar.unbind(node)),
            (Builtin::Lookup, [map, key]) => map.lookup(key).cloned(),
            (Builtin::Update, [map, key, value]) => Some(map.updated(key, value)),
            (Builtin::MapLiteral, [list]) => {
                Some(Term::map_of(grammar.map_head(list)?, grammar.elements(list).map(|it| (&it[0], &it[1]))))
            }
            (Builtin::Entries, [map]) => Some(grammar.entry_list(map)),
            (Builtin::Domain, [empty, map]) => {
                Some(Term::build(empty.head(), map.entries().iter().map(|it| it.kids()[0].clone())))
            }
            (Builtin::FreeVariables, [empty, term]) => {
                let sort = grammar.sorts.iter().find_map(|sort| match sort.kind {
                    crate::syntax::SortKind::Set { head, element } if head == empty.head() => Some(element),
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
                    Term::atom(
                        like.head(),
                        crate::term::Symbol::new(&format!("{}{number}", like.symbol().text())),
                    )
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
