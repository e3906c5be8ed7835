//! What the head of a term says about the judgments that can hold of it.

use super::code::HeadSet;
use super::congruence::{in_mode, subject_at};
use crate::table::{Calculus, Pattern, Relation};
use crate::term::Term;

/// For a judgment about one term: the heads for which it may hold, and those for which it must.
pub fn possible_heads(calculus: &Calculus, relation: &Relation, mode: usize) -> (HeadSet, HeadSet) {
    let (grammar, at) = (&calculus.grammar, subject_at(relation).expect("a judgment about one term"));
    let (mut may, mut must) =
        (vec![false; grammar.constructors.len()], vec![false; grammar.constructors.len()]);
    for instance in in_mode(calculus, relation, mode) {
        let any_mode = relation.mode_at.is_none_or(|at| match instance.arguments[at] {
            Pattern::Bind(slot) => {
                grammar.has_sort(&calculus.modes[mode].index, instance.slots[slot].meta.number())
            }
            ref other => matches!(other, Pattern::Ground(_)),
        });
        for constructor in &grammar.constructors {
            let (possible, certain) = match &instance.arguments[at] {
                Pattern::Bind(slot) => {
                    (constructor.sorts >> instance.slots[*slot].meta.number() & 1 == 1, true)
                }
                Pattern::Ground(term) => (term.head() == constructor.head, is_nullary(calculus, term)),
                Pattern::Node(head, _) => (*head == constructor.head, false),
                _ => (true, false),
            };
            may[constructor.head.index()] |= possible;
            must[constructor.head.index()] |=
                possible && certain && any_mode && instance.conditions.is_empty();
        }
    }
    (may.into(), must.into())
}

/// Whether `term` is the only one with its head.
pub fn is_nullary(calculus: &Calculus, term: &Term) -> bool {
    term.kids().is_empty() && !term.head().is_set() && !calculus.grammar.items(term.head()).is_empty()
}
