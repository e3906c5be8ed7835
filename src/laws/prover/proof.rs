//! A proof, or an attempt at one, as plain data.

use crate::laws::logic::{Assumption, Equation, Expr, Op};
use std::rc::Rc;

pub struct Theorem {
    pub name: String,
    pub equation: Equation,
    /// Whether it is only about implication that is equality.
    pub is_for_equality: bool,
    pub proof: Proof,
}

pub struct Proof {
    /// The variable of the induction. The statement is assumed for each smaller part that a split of it
    /// brings out.
    pub induction: Option<Expr>,
    pub cases: Cases,
}

pub enum Cases {
    /// A case for each constructor of `on`. If that is a variable it is replaced, and otherwise each
    /// case gains a premise. An attempt ends with its first open case.
    Split {
        on: Expr,
        arms: Vec<Arm>,
    },
    One(Box<Case>),
}

pub struct Arm {
    /// The constructor, over new variables.
    pub value: Expr,
    /// Those of them that each give a new hypothesis.
    pub smaller: Vec<Expr>,
    pub cases: Cases,
}

pub struct Case {
    pub goal: Equation,
    /// The splits that lead here.
    pub assumed: Vec<[Expr; 2]>,
    pub hypotheses: Vec<Equation>,
    pub ending: Ending,
    /// Each may rest on earlier ones, and the last is what the ending speaks of.
    pub chains: Vec<Chain>,
    /// The e-graph, if it was asked for.
    pub classes: Vec<EClass>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    /// A chain leads from one side of the goal to the other.
    Equal,
    /// A chain leads from one constructor to another.
    Absurd,
    Open,
}

pub struct Chain {
    pub start: Expr,
    pub links: Vec<Link>,
}

/// One use of an equation, somewhere inside the term before, in either direction.
pub struct Link {
    pub term: Expr,
    pub reason: Reason,
    /// The values of the equation's variables.
    pub arguments: Vec<Expr>,
    /// For each of its premises, the number of a chain.
    pub premises: Vec<usize>,
}

#[derive(Clone, PartialEq)]
pub enum Reason {
    /// A function, and the number of one of its cases.
    Unfolding(Op, usize),
    Assumption(Rc<Assumption>),
    /// An index into the theorems, into the case's hypotheses, or into its goal's premises.
    Theorem(usize),
    Hypothesis(usize),
    Premise(usize),
    /// Equal terms with one constructor have equal children.
    Injectivity,
}

pub struct EClass {
    /// Each node with holes for children, and the numbers of the classes that fill them.
    pub nodes: Vec<(Expr, Vec<usize>)>,
    /// Whether it holds a side of the goal.
    pub is_goal: bool,
}

impl Chain {
    pub fn end(&self) -> &Expr {
        self.links.last().map_or(&self.start, |link| &link.term)
    }
}

impl Cases {
    fn add_to<'c>(&'c self, found: &mut Vec<&'c Case>) {
        match self {
            Cases::Split { arms, .. } => arms.iter().for_each(|arm| arm.cases.add_to(found)),
            Cases::One(case) => found.push(case),
        }
    }

    pub fn is_complete(&self) -> bool {
        match self {
            Cases::Split { arms, .. } => arms.last().is_none_or(|arm| arm.cases.is_complete()),
            Cases::One(case) => case.ending != Ending::Open,
        }
    }
}

impl Proof {
    pub fn is_complete(&self) -> bool {
        self.cases.is_complete()
    }

    pub fn all_cases(&self) -> Vec<&Case> {
        let mut found = Vec::new();
        self.cases.add_to(&mut found);
        found
    }

    /// The cases that a reader needs: those that can arise, if any can.
    pub fn shown_cases(&self) -> Vec<&Case> {
        let mut cases = self.all_cases();
        if cases.iter().any(|case| case.ending != Ending::Absurd) {
            cases.retain(|case| case.ending != Ending::Absurd);
        }
        cases
    }

    pub fn reasons(&self) -> impl Iterator<Item = &Reason> {
        let chains = self.all_cases().into_iter().flat_map(|case| &case.chains);
        chains.flat_map(|chain| &chain.links).map(|link| &link.reason)
    }
}
