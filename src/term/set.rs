//! Finite sets: nodes whose children are sorted and distinct.

use super::Term;

impl Term {
    pub fn contains(&self, element: &Term) -> bool {
        self.kids().binary_search(element).is_ok()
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
