//! Cutting a huge term short.

use super::{Head, Term, deep};

impl Term {
    /// This term with `…` for whatever comes after its first `most` nodes. It is only fit to print.
    pub fn abridged(&self, mut most: usize) -> Term {
        self.abridged_within(&mut most)
    }

    fn abridged_within(&self, budget: &mut usize) -> Term {
        if self.size() as usize <= *budget || self.kids().is_empty() || self.head() == Head::BIG {
            *budget = budget.saturating_sub(self.size() as usize);
            return self.clone();
        }
        if *budget == 0 || self.head().is_map() {
            return Term::new(Head::ELLIPSIS, &[]);
        }
        *budget -= 1;
        deep(|| Term::from_fn(self.head(), self.kids().len(), |at| self.kids()[at].abridged_within(budget)))
    }
}
