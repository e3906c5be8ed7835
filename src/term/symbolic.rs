//! Integers whose values are left open, for running a loop once for all its turns.
//!
//! Only the hash and the payload of a term tell one integer from another. Reading either from a term that has a
//! symbolic integer is noted, so no code can come to depend on such a value unnoticed.

use super::node::HAS_SYMBOLIC;
use super::{Head, Term};
use std::cell::Cell;

thread_local! {
    static WAS_MISREAD: Cell<bool> = const { Cell::new(false) };
}

/// Whether a symbolic integer has been taken for a known one since this was last asked.
pub fn take_misreading() -> bool {
    WAS_MISREAD.take()
}

impl Term {
    /// Whichever 64-bit integer is in `register`.
    pub fn symbolic(register: usize) -> Term {
        Term::leaf(Head::INT, register as u64, !(register as u64), HAS_SYMBOLIC)
    }

    /// The register of a symbolic integer.
    pub fn register(&self) -> Option<usize> {
        (self.head() == Head::INT && self.has_symbolic()).then(|| self.word() as usize)
    }

    #[inline(always)]
    pub fn has_symbolic(&self) -> bool {
        self.node().reach & HAS_SYMBOLIC != 0
    }

    /// Notes that something depends on the integers in this term.
    #[inline(always)]
    pub fn note_reading(&self) {
        if self.has_symbolic() {
            WAS_MISREAD.set(true);
        }
    }

    /// This term with the contents of `registers` for its symbolic integers, of which no set or map may have any.
    pub fn with_values(&self, registers: &[i64]) -> Term {
        match self.register() {
            Some(register) => Term::int(registers[register]),
            None if self.has_symbolic() => self.map_kids(|_, kid| kid.with_values(registers)),
            None => self.clone(),
        }
    }

    /// Whether this term and `other` are written alike, but perhaps for integers outside sets and maps.
    /// `differ` is told each pair of those that are not one known number.
    pub fn is_alike_but_for_integers(&self, other: &Term, differ: &mut impl FnMut(&Term, &Term)) -> bool {
        let (head, kids) = (self.head(), self.kids());
        if self.address() == other.address() && !self.has_symbolic() {
            true
        } else if head != other.head() || kids.len() != other.kids().len() {
            false
        } else if head == Head::INT {
            if self.has_symbolic() || other.has_symbolic() || self != other {
                differ(self, other);
            }
            true
        } else if kids.is_empty() || head == Head::BIG || head.is_set() || head.is_map() {
            self.is_small_copy_of(other)
        } else {
            super::deep(|| {
                kids.iter()
                    .zip(other.kids())
                    .all(|(ours, theirs)| ours.is_alike_but_for_integers(theirs, differ))
            })
        }
    }
}
