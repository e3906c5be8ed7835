//! The parts of a term that a step changes.

use crate::table::Calculus;
use crate::term::Term;
use rustc_hash::FxHashSet;

/// More parts than this would not help the eye.
const MOST_PARTS: usize = 8;

/// Where two terms differ that are a step apart. Each place is a path from the root.
pub struct Change {
    /// The redex, or the part around it that the step replaces.
    pub path: Vec<usize>,
    /// The parts of that which the step carries over whole: in the term before it, and in the term after.
    pub carried: [Vec<Vec<usize>>; 2],
    /// What differs beside the way to the redex, such as a store.
    pub beside: Vec<Vec<usize>>,
}

impl Change {
    /// All of the subterm at `path`.
    pub fn at(path: Vec<usize>) -> Change {
        Change { path, carried: Default::default(), beside: Vec::new() }
    }

    /// What the step from `before` to `after` changes, whose redex is at `path`.
    pub fn of(calculus: &Calculus, before: &Term, after: &Term, path: &[usize]) -> Change {
        // Of a configuration that steps as a whole, the program is what a reader follows.
        let subject = calculus.roles.start.as_ref().filter(|_| path.is_empty()).map(|start| [start.at]);
        let (mut old, mut new, mut change) = (before, after, Change::at(Vec::new()));
        for &next in subject.as_ref().map_or(path, |subject| subject) {
            // A step that throws its context away changes more than its redex.
            if old.head() != new.head() || old.kids().len() != new.kids().len() || next >= old.kids().len() {
                break;
            }
            let differing =
                (0..old.kids().len()).filter(|&at| at != next && old.kids()[at] != new.kids()[at]);
            let room = MOST_PARTS - change.beside.len();
            change.beside.extend(differing.take(room).map(|at| [&change.path[..], &[at]].concat()));
            change.path.push(next);
            (old, new) = (&old.kids()[next], &new.kids()[next]);
        }
        Change {
            carried: [(old, new), (new, old)].map(|(own, other)| carried(calculus, own, other, &change.path)),
            ..change
        }
    }
}

/// The paths of the largest compound terms inside `own`, which is at `path`, that are also in `other`.
/// Types and other such parts belong to the form that they are written in, and so do the bodies of binders.
fn carried(calculus: &Calculus, own: &Term, other: &Term, path: &[usize]) -> Vec<Vec<usize>> {
    let (mut others, mut unread) = (FxHashSet::default(), vec![other]);
    while let Some(term) = unread.pop() {
        if others.insert(term) {
            unread.extend(unbound_kids(term).map(|(_, kid)| kid));
        }
    }
    let subject = calculus.roles.start.as_ref().map_or(calculus.roles.program, |start| start.subject_sort());
    let (mut found, mut way) = (Vec::new(), path.to_vec());
    let mut unread: Vec<_> = unbound_kids(own).map(|(at, kid)| (path.len(), at, kid)).collect();
    while let Some((depth, at, term)) = unread.pop().filter(|_| found.len() < MOST_PARTS) {
        way.truncate(depth);
        way.push(at);
        if term.size() > 1 && calculus.grammar.has_sort(term, subject) && others.contains(term) {
            found.push(way.clone());
        } else {
            unread.extend(unbound_kids(term).map(|(at, kid)| (depth + 1, at, kid)));
        }
    }
    found
}

fn unbound_kids(term: &Term) -> impl Iterator<Item = (usize, &Term)> {
    term.kids()
        .iter()
        .enumerate()
        .filter(|(at, _)| term.head().binders_over(*at) == 0 && !term.head().is_map())
}
