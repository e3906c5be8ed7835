//! Undoing what binders do: from a term with names or values in it, to the body that gave it.

use super::attempt::{Attempt, Terms, build};
use super::recipe::Backwards;
use crate::syntax::Builtin;
use crate::table::Pattern;
use crate::term::{Head, Term};
use crate::testing::forms::{is_well_formed, kid_sorts};
use smallvec::SmallVec;

/// How often an occurrence of a substituted value is taken to come from the variable.
const ABSTRACTED: f32 = 0.9;
/// How often a value that nothing has determined is taken from the result.
const EXTRACTED: f32 = 0.7;

impl Attempt<'_> {
    /// Finds the inputs of a computation from its `result`, which is known.
    pub(super) fn invert(&mut self, backwards: &Backwards, result: &Term, slots: &[Term]) -> bool {
        match backwards {
            Backwards::Close { body, names } => {
                let names = self.contents(names, slots);
                self.unknowns.unify(&slots[*body], &result.close(&names.iter().collect::<SmallVec<[_; 2]>>()))
            }
            Backwards::Open { inside, names } => {
                let names = self.contents(names, slots);
                self.unify(inside, slots, &result.open(&names.iter().collect::<SmallVec<[_; 2]>>()))
            }
            Backwards::Abstract { body, values, variables } => {
                self.guesses += 1;
                let values: Option<Terms> =
                    values.iter().map(|it| self.value_in(result, it, slots)).collect();
                values.is_some_and(|values| {
                    let abstracted = self.abstracted(result, &values, variables, 0);
                    self.unknowns.unify(&slots[*body], &abstracted)
                })
            }
            Backwards::Undo(builtin, input) => {
                let grammar = self.grammar;
                let entries = || grammar.elements(result).map(|entry| (&entry[0], &entry[1]));
                let undone = match builtin {
                    Builtin::Bind => grammar.unbind(result),
                    Builtin::Unbind => grammar.bind(result),
                    Builtin::MapLiteral => result.head().is_map().then(|| grammar.entry_list(result)),
                    _ => grammar.map_head(result).map(|head| Term::map_of(head, entries())),
                };
                undone.is_some_and(|undone| self.unify(input, slots, &undone))
            }
            Backwards::Guess | Backwards::Clauses(..) | Backwards::Lookup { .. } => false,
        }
    }

    /// Makes `key` and `value` some entry of `map`, which is known.
    pub(super) fn look_up(&mut self, map: &Pattern, key: &Pattern, value: &Pattern, slots: &[Term]) -> bool {
        let [Some(map), Some(key), Some(value)] = [map, key, value].map(|it| build(it, slots)) else {
            return false;
        };
        let map = self.unknowns.resolve(&map);
        let pair = |kids: &[Term]| Term::new(Head::ELLIPSIS, &kids[..2]);
        let entries: Vec<Term> = map.entries().iter().map(|entry| pair(entry.kids())).collect();
        self.guesses += u32::from(entries.len() > 1);
        self.unify_any(&pair(&[key, value]), &entries)
    }

    /// What `value` stands for. If that is open, it is likely to become a part of `result`.
    fn value_in(&mut self, result: &Term, value: &Pattern, slots: &[Term]) -> Option<Term> {
        let value = build(value, slots)?;
        if !self.is_known(&value) && self.chance(EXTRACTED) {
            let is_whole = |part: &&Term| part.loose() == 0 && is_well_formed(self.grammar, part);
            self.unify_any(&value, &result.subterms().filter(is_whole).cloned().collect::<Vec<_>>());
        }
        self.fill(&value).then(|| self.unknowns.resolve(&value))
    }

    /// `term`, which is under `depth` binders, with a bound variable for most occurrences of each of
    /// `values`. `variables` has the kind of each one's variable.
    fn abstracted(&mut self, term: &Term, values: &[Term], variables: &[Head], depth: u32) -> Term {
        if let Some(at) = values.iter().position(|value| value == term)
            && (term.head() == variables[at] || self.chance(ABSTRACTED))
        {
            return Term::bound(depth + (values.len() - 1 - at) as u32);
        }
        let (grammar, sorts) = (self.grammar, kid_sorts(self.grammar, term).unwrap_or_default());
        term.map_kids(|at, kid| {
            let new = self.abstracted(kid, values, variables, depth + term.head().binders_over(at));
            let admits = |head: &Head| {
                sorts.get(at).is_some_and(|sort| grammar.constructor(*head).sorts >> sort & 1 == 1)
            };
            if new.bound_index().is_some() && !variables.iter().any(admits) { kid.clone() } else { new }
        })
    }
}
