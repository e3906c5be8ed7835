//! The parts of a term that a step changes.

use super::choice::subterm;
use crate::table::Calculus;
use crate::term::Term;
use rustc_hash::FxHashSet;

/// More parts than this would not help the eye.
const MOST_PARTS: usize = 8;

/// The subterm at `path`, less those at the paths in `except`, which the step carries over whole.
pub struct Change {
    pub path: Vec<usize>,
    pub except: Vec<Vec<usize>>,
}

/// What the step at `path` takes from `before`, and what it puts into `after`.
/// Besides the redex, that is whatever differs beside the way to it, such as a cell of a store.
pub fn changes(calculus: &Calculus, before: &Term, after: &Term, path: &[usize]) -> [Vec<Change>; 2] {
    let mut places = Vec::new();
    let (mut old, mut new, mut depth) = (before, after, 0);
    while let Some(&next) = path.get(depth).filter(|&&next| is_alike(old, new) && next < old.kids().len()) {
        for (at, (one, other)) in old.kids().iter().zip(new.kids()).enumerate() {
            if at != next && one != other {
                places.push(narrowed([&path[..depth], &[at]].concat(), one, other));
            }
        }
        (old, new, depth) = (&old.kids()[next], &new.kids()[next], depth + 1);
    }
    places.truncate(MOST_PARTS);
    // A step that throws its context away changes more than its redex.
    places.push(path[..depth].to_vec());
    let side = |own: &Term, other: &Term| {
        let change = |path: &Vec<usize>| {
            let except = carried(calculus, subterm(own, path), subterm(other, path), path);
            Change { path: path.clone(), except }
        };
        places.iter().map(change).collect()
    };
    [side(before, after), side(after, before)]
}

fn is_alike(one: &Term, other: &Term) -> bool {
    one.head() == other.head() && one.kids().len() == other.kids().len()
}

/// `path`, which leads to `one` and to `other`, taken on while they differ in just one child.
fn narrowed<'t>(mut path: Vec<usize>, mut one: &'t Term, mut other: &'t Term) -> Vec<usize> {
    while is_alike(one, other) {
        let mut differing = (0..one.kids().len()).filter(|&at| one.kids()[at] != other.kids()[at]);
        let (Some(at), None) = (differing.next(), differing.next()) else { break };
        path.push(at);
        (one, other) = (&one.kids()[at], &other.kids()[at]);
    }
    path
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
    let (mut found, mut way) = (Vec::new(), path.to_vec());
    let mut unread: Vec<_> = unbound_kids(own).map(|(at, kid)| (path.len(), at, kid)).collect();
    while let Some((depth, at, term)) = unread.pop().filter(|_| found.len() < MOST_PARTS) {
        way.truncate(depth);
        way.push(at);
        if term.size() > 1 && calculus.grammar.has_sort(term, calculus.roles.program) && others.contains(term)
        {
            found.push(way.clone());
        } else {
            unread.extend(unbound_kids(term).map(|(at, kid)| (depth + 1, at, kid)));
        }
    }
    found
}

fn unbound_kids(term: &Term) -> impl Iterator<Item = (usize, &Term)> {
    term.kids().iter().enumerate().filter(|(at, _)| term.head().binders_over(*at) == 0)
}
