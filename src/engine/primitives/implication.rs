//! The primitive `Implies`, between the predicates of refinement types. A paper gives only axioms for it.

use super::arithmetic;
use crate::engine::Engine;
use crate::table::Implication;
use crate::term::Term;
use rustc_hash::FxHashMap;
use std::cell::RefCell;

const MOST_REMEMBERED: usize = 4096;

/// Answers `Implies` in place of the built-in procedures.
pub type Oracle = Box<dyn Fn(&Term, &Term) -> bool>;

/// Recent answers of the procedure for arithmetic.
#[derive(Default)]
pub struct Implications(RefCell<FxHashMap<(Term, Term), bool>>);

impl Engine {
    #[inline]
    pub(super) fn implies(&self, stronger: &Term, weaker: &Term) -> bool {
        match (&self.oracle, self.implication, &self.calculus.roles.arithmetic) {
            (Some(oracle), ..) => oracle(stronger, weaker),
            _ if stronger == weaker => true,
            (_, Implication::Arithmetic, Some(notation)) => {
                let mut known = self.implications.0.borrow_mut();
                if known.len() > MOST_REMEMBERED {
                    known.clear();
                }
                *known
                    .entry((stronger.clone(), weaker.clone()))
                    .or_insert_with(|| arithmetic::implies(notation, stronger, weaker))
            }
            _ => false,
        }
    }
}
