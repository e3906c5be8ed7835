//! What the head of a term says about the judgments that can hold of it.

use super::congruence::Wrapper;
use super::{in_mode, subject_at};
use crate::table::{Calculus, Mode, Pattern, Relation};
use crate::term::Term;
use std::rc::Rc;

/// Whether each constructor belongs.
pub type HeadSet = Rc<[bool]>;

/// For a judgment about one term, or about the subject of a `wrapper`: the heads for which it may hold, and
/// those for which it must.
pub fn possible_heads(
    calculus: &Calculus,
    relation: &Relation,
    mode: Mode,
    wrapper: Option<Wrapper>,
) -> (HeadSet, HeadSet) {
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
        let subject = match (&instance.arguments[at], wrapper) {
            (subject, None) => subject,
            (Pattern::Node(head, kids), Some((wrapper, at))) if *head == wrapper => &kids[at],
            (Pattern::Node(..), _) => continue,
            _ => &Pattern::Hint(0),
        };
        for constructor in &grammar.constructors {
            let (possible, certain) = match subject {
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
