//! Finite sets: nodes whose children are sorted and distinct.

use super::{Head, Term};

impl Term {
    pub fn contains(&self, element: &Term) -> bool {
        self.kids().binary_search(element).is_ok()
    }

    /// The set of `parts`, each of which is an element or a set of them.
    pub fn gather(head: Head, parts: &[Term]) -> Term {
        Term::build(
            head,
            parts
                .iter()
                .flat_map(|part| if part.head() == head { part.kids() } else { std::slice::from_ref(part) })
                .cloned(),
        )
    }

    pub fn union(&self, other: &Term) -> Term {
        if other.kids().iter().all(|element| self.contains(element)) {
            self.clone()
        } else if self.kids().is_empty() {
            other.clone()
        } else {
            Term::build(self.head(), self.kids().iter().chain(other.kids()).cloned())
        }
    }

    pub fn without(&self, element: &Term) -> Term {
        let kids = self.kids();
        match kids.binary_search(element) {
            Ok(gone) => {
                Term::from_fn(self.head(), kids.len() - 1, |at| kids[at + usize::from(at >= gone)].clone())
            }
            Err(_) => self.clone(),
        }
    }
}
