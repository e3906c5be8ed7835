//! Finite maps. One that is not empty has two children: a tree, and the number of its entries.
//!
//! The tree is a treap whose priorities are hashes of the keys. Its shape depends on the keys alone,
//! so equal maps are equal terms, and an update shares all but a logarithmic number of nodes.

use super::{Head, Term};
use std::cmp::Ordering;

const LEFT: usize = 2;
const RIGHT: usize = 3;

impl Term {
    /// The map of `entries`. Of two with one key, the later counts.
    pub fn map_of<'t>(head: Head, entries: impl IntoIterator<Item = (&'t Term, &'t Term)>) -> Term {
        entries.into_iter().fold(Term::new(head, &[]), |map, (key, value)| map.updated(key, value))
    }

    pub fn entry_count(&self) -> usize {
        self.kids().get(1).and_then(Term::as_int).unwrap_or(0) as usize
    }

    pub fn lookup(&self, key: &Term) -> Option<&Term> {
        let mut tree = self.kids().first()?;
        while let [own, value, left, right] = tree.kids() {
            tree = match order(key, own) {
                Ordering::Less => left,
                Ordering::Equal => return Some(value),
                Ordering::Greater => right,
            };
        }
        None
    }

    pub fn updated(&self, key: &Term, value: &Term) -> Term {
        let empty = || Term::new(Head::plain(self.head().id + 1), &[]);
        let mut is_new = false;
        let tree = inserted(&self.kids().first().cloned().unwrap_or_else(empty), key, value, &mut is_new);
        let count = if is_new { Term::int(self.entry_count() as i64 + 1) } else { self.kids()[1].clone() };
        Term::new(self.head(), &[tree, count])
    }

    /// This map without the entry for `key`, if it has one.
    pub fn removed(&self, key: &Term) -> Term {
        match self.entry_count() {
            _ if self.lookup(key).is_none() => self.clone(),
            1 => Term::new(self.head(), &[]),
            count => Term::new(self.head(), &[deleted(&self.kids()[0], key), Term::int(count as i64 - 1)]),
        }
    }

    /// The node of each entry, in the order of the keys. Its first two children are the key and the value.
    pub fn entries(&self) -> Vec<&Term> {
        let (mut entries, mut above, mut next) = (Vec::new(), Vec::new(), self.kids().first());
        loop {
            while let Some(tree) = next.filter(|tree| !tree.kids().is_empty()) {
                above.push(tree);
                next = Some(&tree.kids()[LEFT]);
            }
            let Some(tree) = above.pop() else { return entries };
            entries.push(tree);
            next = Some(&tree.kids()[RIGHT]);
        }
    }

    /// This map in its proper shape, after its keys may have been replaced.
    pub(super) fn reordered(self) -> Term {
        let entries = self.entries();
        let is_heap = |tree: &&Term| tree.kids()[LEFT..].iter().all(|below| !outranks(below, tree));
        if entries.is_sorted_by(|a, b| order(&a.kids()[0], &b.kids()[0]).is_lt())
            && entries.iter().all(is_heap)
        {
            return self;
        }
        Term::map_of(self.head(), entries.iter().map(|entry| (&entry.kids()[0], &entry.kids()[1])))
    }
}

/// The order of keys. A new name comes after the older ones, so that a growing store changes only along one edge.
#[inline]
fn order(ours: &Term, theirs: &Term) -> Ordering {
    let rank = |key: &Term| (key.head().id, key.payload());
    rank(ours).cmp(&rank(theirs)).then_with(|| ours.cmp(theirs))
}

/// Whether the root of `tree` belongs above that of `other`.
fn outranks(tree: &Term, other: &Term) -> bool {
    fn priority(tree: &Term) -> Option<(u32, &Term)> {
        tree.kids().first().map(|key| (key.digest().wrapping_mul(0x9E37_79B9).rotate_left(15), key))
    }
    priority(tree) > priority(other)
}

fn inserted(tree: &Term, key: &Term, value: &Term, is_new: &mut bool) -> Term {
    let Some(own) = tree.kids().first() else {
        *is_new = true;
        return Term::from_fn(tree.head(), 4, |at| [key, value, tree, tree][at].clone());
    };
    let (side, other) = match order(key, own) {
        Ordering::Less => (LEFT, RIGHT),
        Ordering::Equal => return tree.with_kid(1, value.clone()),
        Ordering::Greater => (RIGHT, LEFT),
    };
    let below = inserted(&tree.kids()[side], key, value, is_new);
    if *is_new && outranks(&below, tree) {
        let lowered = tree.with_kid(side, below.kids()[other].clone());
        below.split(other).0.plug(lowered)
    } else {
        tree.with_kid(side, below)
    }
}

/// `tree` without `key`, which it has.
fn deleted(tree: &Term, key: &Term) -> Term {
    let side = match order(key, &tree.kids()[0]) {
        Ordering::Less => LEFT,
        Ordering::Equal => return joined(&tree.kids()[LEFT], &tree.kids()[RIGHT]),
        Ordering::Greater => RIGHT,
    };
    tree.with_kid(side, deleted(&tree.kids()[side], key))
}

/// The tree with the entries of both. The keys of `left` come first.
fn joined(left: &Term, right: &Term) -> Term {
    match (left.kids(), right.kids()) {
        ([], _) => right.clone(),
        (_, []) => left.clone(),
        (kids, _) if outranks(left, right) => left.with_kid(RIGHT, joined(&kids[RIGHT], right)),
        (_, kids) => right.with_kid(LEFT, joined(left, &kids[LEFT])),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_map_depends_on_its_entries_and_not_on_their_order() {
        let (head, mut rng) = (Head::map(Head::RESERVED), fastrand::Rng::with_seed(1));
        let mut entries: Vec<_> = (0..300).map(|key| (Term::int(key), Term::int(key * key))).collect();
        let build = |entries: &[(Term, Term)]| Term::map_of(head, entries.iter().map(|(k, v)| (k, v)));
        let map = build(&entries);
        rng.shuffle(&mut entries);
        assert_eq!(build(&entries), map);
        assert!(entries.iter().all(|(key, value)| map.lookup(key) == Some(value)));
        assert_eq!((map.entry_count(), map.lookup(&Term::int(300))), (300, None));

        let changed = map.updated(&Term::int(7), &Term::int(0));
        assert_eq!((changed.entry_count(), changed.lookup(&Term::int(7))), (300, Some(&Term::int(0))));
        assert_eq!(changed.updated(&Term::int(7), &Term::int(49)), map);

        let mut rest = map.removed(&Term::int(300));
        while let Some((key, _)) = entries.pop() {
            rest = rest.removed(&key);
            assert_eq!(rest, build(&entries));
        }
    }
}
