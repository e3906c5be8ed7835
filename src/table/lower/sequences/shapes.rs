//! The ways to write a sequence: in a list, as a chain of one form, as a union, and as premises.

use super::indices::{Cut, Run, before, cut, index_cut, reindexed};
use crate::syntax::{Builtin, Grammar, Role, SortKind};
use crate::term::{Head, Term};

#[derive(Clone)]
pub enum Piece {
    One(Vec<Term>),
    Run(Run),
}

/// A term with an ellipsis at its top.
pub enum Shape {
    /// Each element is the first children of a `link`, whose last child is what follows; `end` follows them all.
    Right { link: Head, pieces: Vec<Piece>, end: Term },
    /// Each element is the last children of a `link`, whose first child is what comes before; `start` comes first.
    Left { link: Head, start: Term, pieces: Vec<Piece> },
    /// A formula for each element.
    Each(Run),
}

const UNLIKE: &str = "the two ends must differ only in their index";

/// What sequence `term` is, if it is one. The element at hand gets the index `letter`.
pub fn shape(grammar: &Grammar, letter: char, term: &Term) -> Result<Option<Shape>, &'static str> {
    let between = |first: &[Term], last: &[Term]| Run::between(grammar, letter, first, last);
    let ranging = |name: char, from: Cut, to: Cut, body: &Term| Run {
        from,
        to,
        element: vec![reindexed(grammar, body, name, (Some((letter, None)), 0))],
    };
    let (link, is_dots) = (term.head(), |term: &Term| term.head() == Head::ELLIPSIS);
    if let Some((_, nil, link)) = grammar.list_kind(term) {
        let elements: Vec<&[Term]> = grammar.elements(term).collect();
        let end = Term::new(nil, &[]);
        return elements
            .iter()
            .any(|it| it.is_empty())
            .then(|| Ok(Shape::Right { link, pieces: pieces(grammar, letter, &elements)?, end }))
            .transpose();
    }
    Ok(Some(match (grammar.role(term), term.kids()) {
        (Role::Builtin(Builtin::Range), [first, last]) => {
            Shape::Each(between(std::slice::from_ref(first), std::slice::from_ref(last)).ok_or(UNLIKE)?)
        }
        (Role::Builtin(Builtin::Forall), [range, body]) if grammar.is_builtin(range, Builtin::InRange) => {
            let [name, from, to] = [0, 1, 2].map(|at| index_cut(&range.kids()[at]));
            Shape::Each(ranging(name.0.ok_or("a letter must range here")?.0, before(from), to, body))
        }
        (Role::Builtin(Builtin::UnionIndexed), [low, body]) => {
            let is_its = |sort: &usize| grammar.fits(body, *sort);
            let empty =
                (0..grammar.sorts.len()).filter(is_its).find_map(|sort| match grammar.sorts[sort].kind {
                    SortKind::Set { head, .. } => Some(Term::new(head, &[])),
                    _ => None,
                });
            let pieces = vec![Piece::Run(ranging('i', before(index_cut(low)), (Some(('n', None)), 0), body))];
            Shape::Left {
                link: grammar.builtin(Builtin::Union),
                start: empty.ok_or("a union is of sets")?,
                pieces,
            }
        }
        (_, elements) if link.is_set() && elements.iter().any(is_dots) => {
            let alone =
                |it: &Term| Vec::from_iter((!is_dots(it)).then(|| Term::new(link, std::slice::from_ref(it))));
            let elements: Vec<Vec<Term>> = elements.iter().map(alone).collect();
            let pieces = pieces(grammar, letter, &Vec::from_iter(elements.iter().map(Vec::as_slice)))?;
            Shape::Left { link: grammar.builtin(Builtin::Union), start: Term::new(link, &[]), pieces }
        }
        (_, [first, rest]) if rest.head() == link && rest.kids().first().is_some_and(is_dots) => {
            let (first, rest) = ([first.clone()], &rest.kids()[1]);
            let followed = rest.kids().split_last().filter(|_| rest.head() == link);
            match followed.and_then(|(end, last)| Some((end, between(&first, last)?))) {
                Some((end, run)) => Shape::Right { link, pieces: vec![Piece::Run(run)], end: end.clone() },
                _ => {
                    let run = between(&first, std::slice::from_ref(rest)).ok_or(UNLIKE)?;
                    Shape::Right {
                        link,
                        pieces: vec![Piece::Run(Run { to: before(run.to), ..run })],
                        end: rest.clone(),
                    }
                }
            }
        }
        (_, [skipped, last @ ..]) if skipped.head() == link && skipped.kids().get(1).is_some_and(is_dots) => {
            let first = &skipped.kids()[0];
            match first
                .kids()
                .split_first()
                .filter(|_| first.head() == link)
                .and_then(|(start, first)| Some((start, between(first, last)?)))
            {
                Some((start, run)) => {
                    Shape::Left { link, start: start.clone(), pieces: vec![Piece::Run(run)] }
                }
                None => {
                    let run = between(std::slice::from_ref(first), last)
                        .or_else(|| first_link(grammar, letter, first, link, last))
                        .ok_or(UNLIKE)?;
                    Shape::Left {
                        link,
                        start: first.clone(),
                        pieces: vec![Piece::Run(Run { from: (run.from.0, run.from.1 + 1), ..run })],
                    }
                }
            }
        }
        _ if is_dots(term) => return Err("this one is not between the ends of a sequence"),
        _ => return Ok(None),
    }))
}

/// The run that ends in `last`, if `first` is a form of its own for the first link, such as `x1:T1` for `∅, x1:T1`.
fn first_link(grammar: &Grammar, letter: char, first: &Term, link: Head, last: &[Term]) -> Option<Run> {
    (first.head() != link).then(|| Run::between(grammar, letter, first.kids(), last))?
}

/// The index of `element`, which is written in the middle of `run`, as `ej` is in `e1, …, ej, …, en`.
fn singled_out(grammar: &Grammar, element: &[Term], run: &Run) -> Option<Cut> {
    let cuts =
        element.iter().flat_map(Term::metas).filter_map(|meta| cut(&grammar.metavariable(&meta)?.index));
    { cuts }.find(|cut| cut.0.is_some() && cut.0 != run.from.0 && cut.0 != run.to.0)
}

fn pieces(grammar: &Grammar, letter: char, mut elements: &[&[Term]]) -> Result<Vec<Piece>, &'static str> {
    // The cut before the next element, if the runs so far tell it.
    let (mut pieces, mut place): (_, Option<Cut>) = (Vec::new(), None);
    let next = |place: Option<Cut>| place.map(|(letter, offset)| (letter, offset + 1));
    while let [first, rest @ ..] = elements {
        if first.is_empty() {
            return Err("this one is not between the ends of a sequence");
        }
        if let [[], middle, [], last, rest @ ..] = rest
            && let Some(run) = Run::between(grammar, letter, first, last)
            && let Some(own) = singled_out(grammar, middle, &run)
        {
            let [front, back] =
                [(run.from, before(own)), (own, run.to)].map(|(from, to)| Run { from, to, ..run.clone() });
            pieces.extend([Piece::Run(front), Piece::One(middle.to_vec()), Piece::Run(back)]);
            (elements, place) = (rest, Some(run.to));
            continue;
        }
        let [[], last, rest @ ..] = rest else {
            pieces.push(Piece::One(first.to_vec()));
            (elements, place) = (rest, next(place));
            continue;
        };
        // An element whose place is known need not look like the last, as in `…, ⇑l, …, en`.
        let run = Run::between(grammar, letter, first, last).or_else(|| {
            pieces.push(Piece::One(first.to_vec()));
            Run::up_to(grammar, letter, next(place)?, last)
        });
        let run = run.ok_or(UNLIKE)?;
        (elements, place) = (rest, Some(run.to));
        pieces.push(Piece::Run(run));
    }
    Ok(pieces)
}
