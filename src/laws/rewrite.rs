//! Terms as egg's nodes, and equations as egg's patterns.

use super::equation::Equation;
use super::scope::{Kind, Scope};
use crate::term::Term;
use egg::{ENodeOrVar, Id, Language, Pattern, PatternAst, Var};
use smallvec::SmallVec;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Operator {
    /// A constructor or function, by its number in the grammar.
    Head(usize),
    /// A variable of the goal, by its number in the goal's scope. No rewrite can instantiate it.
    Fixed(usize),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Node {
    pub operator: Operator,
    pub kids: SmallVec<[Id; 3]>,
}

impl Language for Node {
    type Discriminant = Operator;

    fn discriminant(&self) -> Operator {
        self.operator
    }

    fn matches(&self, other: &Node) -> bool {
        self.operator == other.operator && self.kids.len() == other.kids.len()
    }

    fn children(&self) -> &[Id] {
        &self.kids
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.kids
    }
}

/// One direction of an equation.
pub struct Rewrite {
    pub name: egg::Symbol,
    pub from: Pattern<Node>,
    pub to: PatternAst<Node>,
    /// What each pattern variable may stand for.
    pub kinds: Vec<Kind>,
    /// Whether a shape in `kinds` is the goal's shape of that number, and not any shape.
    pub is_local: bool,
    pub given: Vec<[PatternAst<Node>; 2]>,
    pub facts: Vec<([PatternAst<Node>; 2], bool)>,
}

/// How the variables of an equation are read.
pub struct Reading<'a> {
    pub scope: &'a Scope,
    /// These become pattern variables. The others are fixed.
    pub general: &'a [Term],
}

impl Rewrite {
    /// An equation that holds for all values of its variables, from left to right.
    pub fn forward(name: &str, equation: &Equation, scope: &Scope) -> Option<Rewrite> {
        Reading { scope, general: &equation.variables() }.rewrite(name, equation, 0)
    }

    pub fn both_ways(name: &str, equation: &Equation, reading: &Reading) -> Vec<Rewrite> {
        (0..2).filter_map(|side| reading.rewrite(name, equation, side)).collect()
    }
}

impl Reading<'_> {
    /// The rewrite from `side` to the other, if matching that side finds every general variable.
    fn rewrite(&self, name: &str, equation: &Equation, side: usize) -> Option<Rewrite> {
        let (from, to) = (&equation.sides[side], &equation.sides[1 - side]);
        let found = from.metas();
        if from.is_meta() || !self.general.iter().all(|variable| found.contains(variable)) {
            return None;
        }
        let both = |pair: &[Term; 2]| pair.each_ref().map(|term| self.pattern(term));
        Some(Rewrite {
            name: name.into(),
            from: Pattern::new(self.pattern(from)),
            to: self.pattern(to),
            kinds: self.general.iter().map(|it| self.scope.kind(it).cloned()).collect::<Option<_>>()?,
            is_local: false,
            given: equation.given.iter().map(both).collect(),
            facts: equation.facts.iter().map(|fact| (both(&fact.pair), fact.holds)).collect(),
        })
    }

    pub fn pattern(&self, term: &Term) -> PatternAst<Node> {
        let mut pattern = PatternAst::default();
        self.add(term, &mut pattern);
        pattern
    }

    fn add(&self, term: &Term, pattern: &mut PatternAst<Node>) -> Id {
        if let Some(number) = self.general.iter().position(|variable| variable == term) {
            return pattern.add(ENodeOrVar::Var(variable(number)));
        }
        let operator = match self.scope.variables.iter().position(|(variable, _)| variable == term) {
            Some(number) => Operator::Fixed(number),
            None => Operator::Head(term.head().index()),
        };
        let kids = term.kids().iter().map(|kid| self.add(kid, pattern)).collect();
        pattern.add(ENodeOrVar::ENode(Node { operator, kids }))
    }
}

pub fn variable(number: usize) -> Var {
    Var::from_u32(number as u32)
}
