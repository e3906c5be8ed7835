//! All values of one size, with a slot in place of each atom.
//!
//! The size of some values is how many constructors with children they have, counting a shape that
//! several trees share once.

use super::domain::{Domain, tuple};
use crate::syntax::SortId;
use crate::term::{Symbol, Term};

pub const LARGEST_SIZE: usize = 8;
/// The most steps in listing the outlines of one size.
const MOST_STEPS: usize = 50_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Shapes {
    One,
    Any,
}

/// All tuples of values of exactly `size` for `variables`, unless they are too many. The most evenly
/// spread come first. A slot is a metavariable, and each occurrence is filled on its own.
pub fn outlines(domain: &Domain, variables: &[Term], size: usize, shapes: Shapes) -> Option<Vec<Term>> {
    let is_tree = |variable: &Term| shapes == Shapes::One && domain.is_shaped(variable.number());
    let skeletons = match variables.iter().find(|it| is_tree(it)) {
        Some(tree) => grow(domain, vec![(tree.clone(), size)], &|sort| domain.is_shaped(sort))?,
        None => vec![(tuple(&[]), size)],
    };
    let start = |(skeleton, left): (Term, usize)| {
        (tuple(variables).map_kids(|_, it| if is_tree(it) { &skeleton } else { it }.clone()), left)
    };
    let starts = skeletons.into_iter().rev().map(start).collect();
    let grown = grow(domain, starts, &|sort| domain.atoms_of(sort).is_none())?;
    let mut found: Vec<Term> = grown.into_iter().filter(|(_, left)| *left == 0).map(|it| it.0).collect();
    found.sort_by_key(|outline| outline.kids().iter().map(Term::size).max());
    Some(found)
}

/// Every way to give forms to the metavariables in `open` whose sorts it `grows`, each with what is
/// left of its size.
fn grow(
    domain: &Domain,
    mut open: Vec<(Term, usize)>,
    grows: &dyn Fn(SortId) -> bool,
) -> Option<Vec<(Term, usize)>> {
    let (mut found, name) = (Vec::new(), Symbol::new("_"));
    let slot = |sort: SortId| Term::meta(name, sort);
    for _ in 0..MOST_STEPS {
        let Some((term, left)) = open.pop() else { return Some(found) };
        let Some(sort) = slots(&term).into_iter().find(|&sort| grows(sort)) else {
            found.push((term, left));
            continue;
        };
        let subsorts = domain.grammar().sorts[sort].subsorts.iter().map(|&inner| slot(inner));
        let forms = domain.forms(sort)?.into_iter();
        let forms = forms.map(|(head, kids)| Term::from_fn(head, kids.len(), |at| slot(kids[at])));
        for form in subsorts.chain(forms) {
            if let Some(left) = left.checked_sub(usize::from(!form.kids().is_empty())) {
                let mut form = Some(form);
                open.push((filled(&term, &mut |slot| form.take_if(|_| slot == sort)), left));
            }
        }
    }
    None
}

/// The sort of each slot of `outline`, from left to right.
pub fn slots(outline: &Term) -> Vec<SortId> {
    outline.subterms().filter(|part| part.is_meta()).map(Term::number).collect()
}

/// `outline` with what `fill` gives, if anything, for the sort of each slot from left to right.
pub fn filled(outline: &Term, fill: &mut impl FnMut(SortId) -> Option<Term>) -> Term {
    match outline.is_meta() {
        true => fill(outline.number()).unwrap_or_else(|| outline.clone()),
        false if outline.has_metas() => outline.map_kids(|_, kid| filled(kid, fill)),
        false => outline.clone(),
    }
}
