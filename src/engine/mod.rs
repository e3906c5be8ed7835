//! Running the instances of a calculus.
//!
//! | part | job |
//! |---|---|
//! | `analysis` | What the shapes of the rules allow: congruences, how far a rule looks, which rules loop |
//! | `primitives` | What Rust computes |
//! | `matcher` | Judgments whose inputs are known, by compiled code |
//! | `machine` | Runs of many steps, on the matcher |
//! | `solver` | Search with logic variables: typing, derivations, and the reasons that there is none |
//!
//! A part imports only from those above it. A rule of one kind can have a premise of another, and
//! that call goes through a method of `Engine`.

#[cfg(test)]
mod agreement;
mod analysis;
mod budget;
mod machine;
mod matcher;
mod primitives;
mod solver;

pub use analysis::in_mode;
pub use machine::{Focused, Machine, Run, Zipper};
pub use matcher::{Chain, Outcome, Prepared, Step};
pub use primitives::Oracle;
pub use solver::{Answer, Attempt, Cause, Derivation, Failure, NearMiss, Search, Solutions, Typed, Unknowns};

use crate::limits::{Limit, Limits};
use crate::table::{Calculus, Implication};
use budget::Budget;
use std::cell::RefCell;
use std::rc::Rc;

/// Runs the rules of one calculus, in any of its modes.
///
/// Every question has three answers. `Ok` holds a yes or a no that was established, and `Err` says why neither was.
pub struct Engine {
    pub calculus: Rc<Calculus>,
    pub implication: Implication,
    pub oracle: Option<Oracle>,
    budget: Budget,
    analysis: analysis::Analysis,
    implications: primitives::Implications,
    /// What the rules have asked about symbolic integers.
    recording: RefCell<primitives::Recording>,
    procedures: matcher::Procedures,
    knowledge: solver::Knowledge,
}

impl Engine {
    pub fn new(calculus: Rc<Calculus>, implication: Implication, limits: Limits) -> Engine {
        Engine {
            implication,
            oracle: None,
            budget: Budget::new(limits),
            analysis: analysis::Analysis::new(&calculus),
            implications: Default::default(),
            recording: Default::default(),
            procedures: matcher::Procedures::new(&calculus),
            knowledge: solver::Knowledge::new(&calculus),
            calculus,
        }
    }

    /// This engine, with its time limit split between the modes if `shared`.
    pub fn sharing_time(mut self, shared: bool) -> Engine {
        let shares = if shared { self.calculus.modes.len() as u32 } else { 1 };
        self.budget.limits.time = self.budget.limits.time.map(|time| time / shares);
        self
    }

    pub fn limits(&self) -> &Limits {
        &self.budget.limits
    }

    /// Makes the time limit count from now.
    pub fn restart_clock(&self) {
        self.budget.restart_clock();
    }

    /// `value`, unless a limit was reached while it was computed.
    fn checked<T>(&self, value: T) -> Result<T, Limit> {
        self.budget.take_halt().map_or(Ok(value), Err)
    }
}
