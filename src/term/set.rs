//! Finite sets: nodes whose children are sorted and distinct.

use super::{Head, Term};

const SMALL: usize = 16;

impl Term {
    pub fn contains(&self, element: &Term) -> bool {
        self.position(element).is_some()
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
        match self.position(element) {
            Some(gone) => {
                Term::from_fn(self.head(), kids.len() - 1, |at| kids[at + usize::from(at >= gone)].clone())
            }
            None => self.clone(),
        }
    }

    #[inline]
    fn position(&self, element: &Term) -> Option<usize> {
        let kids = self.kids();
        // An element that was taken from a small set is found without reading the others.
        let same = kids.iter().take(SMALL).position(|kid| kid.address() == element.address());
        same.filter(|_| !self.has_symbolic()).or_else(|| kids.binary_search(element).ok())
    }
}
