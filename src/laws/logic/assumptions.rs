//! What proofs may assume of the relations between atoms.

use super::{Equation, Expr, Logic, Op, Origin, Relation, apply, truth};
use crate::laws::preorder::Axioms;
use crate::syntax::Index;

#[derive(Clone, PartialEq)]
pub struct Assumption {
    /// The relation that it is about.
    pub relation: Op,
    pub name: String,
    pub equation: Equation,
    /// Whether it is assumed only where implication is equality.
    pub is_for_equality: bool,
    /// Whether it follows from the earlier ones about its relation.
    pub is_derived: bool,
}

impl Logic<'_> {
    /// The assumptions about `relation`, if implication has `axioms` or else is equality.
    pub fn assumptions(&self, relation: Op, axioms: Axioms) -> Vec<Assumption> {
        let operator = &self.operators[relation];
        let (Origin::Relation(kind), &[of, _]) = (&operator.origin, &operator.arguments[..]) else {
            return Vec::new();
        };
        let [a, b, c] = ["1", "2", "3"].map(|index| self.domain.fresh(of, Index::Digits(index.into()), &[]));
        let fact =
            |from: &Expr, to: &Expr, holds| [apply(relation, &[from.clone(), to.clone()]), truth(holds)];
        let mut found = Vec::new();
        let mut assume = |name: &str, is_for_equality, is_derived, sides, premises: &[[Expr; 2]]| {
            let mut equation = Equation::new(sides, premises.to_vec());
            equation.variables.sort_by_key(|variable| variable.symbol().text());
            found.push(Assumption { relation, name: name.into(), equation, is_for_equality, is_derived });
        };
        let is_implies = *kind == Relation::Implies;
        assume("reflexivity", is_implies && !axioms.reflexive, false, fact(&a, &a, true), &[]);
        if *kind == Relation::Alike || is_implies && axioms.transitive {
            let [ab, bc, ac] = [fact(&a, &b, true), fact(&b, &c, true), fact(&a, &c, true)];
            let not_ac = fact(&a, &c, false);
            assume("transitivity", false, false, ac, &[ab.clone(), bc.clone()]);
            assume("transitivity", false, true, fact(&b, &c, false), &[ab, not_ac.clone()]);
            assume("transitivity", false, true, fact(&a, &b, false), &[bc, not_ac]);
        }
        match kind {
            Relation::Alike => assume("symmetry", false, false, fact(&b, &a, true), &[fact(&a, &b, true)]),
            _ => assume("equality", is_implies, false, [a.clone(), b.clone()], &[fact(&a, &b, true)]),
        }
        assume("symmetry", is_implies, true, fact(&b, &a, false), &[fact(&a, &b, false)]);
        let is_constant = |op: &Op| matches!(self.operators[*op].origin, Origin::Constant(_));
        let constants =
            (0..self.operators.len()).filter(is_constant).filter(|&op| self.operators[op].result == of);
        for one in constants.clone().filter(|_| *kind == Relation::Equal) {
            for other in constants.clone().filter(|&other| other < one) {
                assume("difference", false, false, fact(&apply(other, &[]), &apply(one, &[]), false), &[]);
            }
        }
        found
    }
}
