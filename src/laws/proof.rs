//! A proof, or an attempt at one, as plain data.

use crate::term::Term;

pub struct Proof {
    /// The variables of the induction: one, several trees of one shape, or none.
    pub induction: Vec<Term>,
    pub is_on_shape: bool,
    /// An attempt ends with its first open case.
    pub cases: Vec<Case>,
}

pub struct Case {
    /// The formulas that set this case apart.
    pub assumed: Vec<Term>,
    pub hypotheses: Vec<Hypothesis>,
    pub sides: [Term; 2],
    pub is_closed: bool,
    /// Kept only on request, and only if the assumptions are consistent.
    pub work: Option<Work>,
}

#[derive(Clone)]
pub struct Hypothesis {
    pub formula: Term,
    /// The variables that it holds for all values of; for a tree, all values of that shape.
    pub general: Vec<Term>,
}

pub struct Work {
    /// From the left side, which is left out, to the right.
    pub chain: Vec<Link>,
    pub classes: Vec<EClass>,
}

pub struct Link {
    pub term: Term,
    /// What makes it equal to the term before.
    pub rule: String,
}

pub struct EClass {
    /// Each node with holes for children, and the numbers of the classes that fill them.
    pub nodes: Vec<(Term, Vec<usize>)>,
    /// Whether it holds a side of the goal.
    pub is_goal: bool,
}

impl Proof {
    pub fn is_complete(&self) -> bool {
        self.cases.iter().all(|case| case.is_closed)
    }
}
