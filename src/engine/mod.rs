//! Rules compiled to matchers; derivations; stepping.
//!
//! Two interpreters read the same instances. The matcher (`compile`, `matcher`) runs judgments
//! whose inputs are known, and is fast. The solver (`solver`) has logic variables, so it runs
//! typing too, and it can give derivations and say why there is none.

#[cfg(test)]
mod agreement;
mod arithmetic;
mod budget;
mod code;
mod compile;
mod congruence;
mod decision;
mod derivation;
mod heads;
mod locals;
mod machine;
mod matcher;
mod memo;
mod primitive;
mod solver;
mod step;
mod unify;
mod zipper;

pub use derivation::{Attempt, Cause, Derivation, Failure, NearMiss};
pub use machine::{Machine, Run};
pub use matcher::Prepared;
pub use solver::{Answer, Search, Solutions};
pub use step::{Chain, Outcome, Step};
pub use unify::Unknowns;
pub use zipper::{Focused, Zipper};

use crate::limits::{Limit, Limits};
use crate::table::{Calculus, Implication};
use crate::term::{Head, Term};
use budget::Budget;
use code::Procedure;
use congruence::Plan;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

/// Answers the `Implies` primitive in place of the built-in procedures.
pub type Oracle = Box<dyn Fn(&Term, &Term) -> bool>;

/// Runs the rules of one calculus, in any of its modes. Modes are numbered as in the calculus.
pub struct Engine {
    pub calculus: Rc<Calculus>,
    pub implication: Implication,
    pub oracle: Option<Oracle>,
    budget: Budget,
    /// By constructor and mode, compiled when first used.
    procedures: Vec<OnceCell<Procedure>>,
    plans: Vec<OnceCell<Plan>>,
    /// By constructor.
    lookups: Vec<OnceCell<Option<solver::Lookup>>>,
    roles: OnceCell<step::Classifiers>,
    /// Closed judgments that the solver has derived: in general, and as source programs.
    proved: RefCell<[FxHashSet<Term>; 2]>,
    implications: RefCell<FxHashMap<(Term, Term), bool>>,
    /// For each rule, how often the solver has used it in a derivation.
    usage: Vec<Cell<u64>>,
}

impl Engine {
    pub fn new(calculus: Rc<Calculus>, implication: Implication, limits: Limits) -> Engine {
        let modes = calculus.modes.len();
        Engine {
            implication,
            oracle: None,
            budget: Budget::new(limits),
            procedures: (0..calculus.relations.len() * modes).map(|_| OnceCell::new()).collect(),
            plans: (0..modes).map(|_| OnceCell::new()).collect(),
            lookups: calculus.relations.iter().map(|_| OnceCell::new()).collect(),
            roles: OnceCell::new(),
            proved: RefCell::default(),
            implications: RefCell::default(),
            usage: vec![Cell::new(0); calculus.rules.len()],
            calculus,
        }
    }

    /// This engine, with its time limit split between the modes if `shared`.
    pub fn sharing_time(mut self, shared: bool) -> Engine {
        let shares = if shared { self.plans.len() as u32 } else { 1 };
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

    /// For each rule, how many times `search` has used it.
    pub fn usage(&self) -> Vec<u64> {
        self.usage.iter().map(Cell::get).collect()
    }

    /// `value`, unless a limit was reached while it was computed.
    fn checked<T>(&self, value: T) -> Result<T, Limit> {
        self.budget.take_halt().map_or(Ok(value), Err)
    }

    /// The number of the procedure for `head` in `mode`.
    fn procedure_id(&self, head: Head, mode: usize) -> usize {
        head.index() * self.plans.len() + mode
    }

    #[inline(always)]
    fn procedure(&self, id: usize) -> &Procedure {
        self.procedures[id]
            .get_or_init(|| compile::procedure(self, id / self.plans.len(), id % self.plans.len()))
    }

    #[inline(always)]
    fn plan(&self, mode: usize) -> &Plan {
        self.plans[mode].get_or_init(|| Plan::new(&self.calculus, mode))
    }
}
