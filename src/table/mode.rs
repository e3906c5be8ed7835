//! The modes of a calculus.

use super::Promise;
use crate::term::Term;
use std::ops::{Index, IndexMut};

/// One of the modes of a calculus. It indexes any list that has an entry for each of them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Default)]
pub struct Mode(usize);

/// What the tables say of a mode.
pub struct ModeEntry {
    pub name: String,
    /// What stands for the mode in judgments.
    pub index: Term,
    pub promises: Vec<Promise>,
}

impl Mode {
    /// Every calculus has this mode, and the others are compared with it.
    pub const FIRST: Mode = Mode(0);

    pub fn numbered(number: usize) -> Mode {
        Mode(number)
    }

    pub fn number(self) -> usize {
        self.0
    }

    /// The modes of a list that has an entry for each.
    pub fn all<T>(entries: &[T]) -> impl ExactSizeIterator<Item = Mode> + Clone + use<T> {
        (0..entries.len()).map(Mode)
    }

    /// `entries`, of which there is one for each mode, with those modes.
    pub fn label<T>(entries: impl IntoIterator<Item = T>) -> impl Iterator<Item = (Mode, T)> {
        (0..).map(Mode).zip(entries)
    }
}

impl<T> Index<Mode> for [T] {
    type Output = T;

    fn index(&self, mode: Mode) -> &T {
        &self[mode.0]
    }
}

impl<T> Index<Mode> for Vec<T> {
    type Output = T;

    fn index(&self, mode: Mode) -> &T {
        &self[mode.0]
    }
}

impl<T> IndexMut<Mode> for Vec<T> {
    fn index_mut(&mut self, mode: Mode) -> &mut T {
        &mut self[mode.0]
    }
}
