//! The terms that a rule makes on its way to a result.

use crate::term::Term;

const INLINE: usize = 2;

/// A stack that costs next to nothing to make and to drop while it is short, as it nearly always is.
#[derive(Default)]
pub struct Locals {
    len: usize,
    first: [Option<Term>; INLINE],
    #[expect(clippy::box_collection, reason = "dropping `None` is one inlined test")]
    rest: Option<Box<Vec<Term>>>,
}

impl Locals {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> &Term {
        match self.first.get(index) {
            Some(Some(term)) => term,
            _ => &self.rest.as_ref().expect("a local is pushed before it is read")[index - INLINE],
        }
    }

    #[inline(always)]
    pub fn push(&mut self, term: Term) {
        match self.first.get_mut(self.len) {
            Some(slot) => *slot = Some(term),
            None => self.rest.get_or_insert_default().push(term),
        }
        self.len += 1;
    }

    #[inline(always)]
    pub fn truncate(&mut self, len: usize) {
        if let Some(rest) = &mut self.rest {
            rest.truncate(len.saturating_sub(INLINE));
        }
        self.len = self.len.min(len);
    }
}
