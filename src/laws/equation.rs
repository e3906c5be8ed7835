//! The statements that the prover takes: equations, under equations and implications.

use super::domain::{Domain, replaced};
use super::preorder::Fact;
use super::scope::Substitution;
use super::statement::sides_of;
use crate::syntax::Builtin;
use crate::term::Term;

/// Why the prover cannot work on a statement: `term`, then `reason`, make a sentence.
#[derive(Clone)]
pub struct Obstacle {
    pub term: Term,
    pub reason: &'static str,
}

impl Obstacle {
    pub fn new(term: &Term, reason: &'static str) -> Obstacle {
        Obstacle { term: term.clone(), reason }
    }

    pub fn foreign(term: &Term) -> Obstacle {
        Obstacle::new(term, "is outside what the prover handles")
    }
}

#[derive(Clone)]
pub struct Equation {
    pub sides: [Term; 2],
    pub given: Vec<[Term; 2]>,
    pub facts: Vec<Fact>,
}

impl Equation {
    pub fn read(domain: &Domain, conclusion: &Term, premises: &[Term]) -> Result<Equation, Obstacle> {
        let sides = |formula| sides_of(domain.grammar(), formula).ok_or_else(|| Obstacle::foreign(formula));
        let mut equation = Equation { sides: sides(conclusion)?, given: Vec::new(), facts: Vec::new() };
        for premise in premises {
            match domain.read_fact(premise) {
                Some(fact) => equation.facts.push(fact),
                None => equation.given.push(sides(premise)?),
            }
        }
        Ok(equation)
    }

    pub fn write(&self, domain: &Domain) -> Term {
        let equal = |sides: &[Term; 2]| domain.formula(Builtin::Equal, sides);
        let facts = self.facts.iter().map(|fact| domain.write_fact(fact));
        domain.conditional(equal(&self.sides), self.given.iter().map(equal).chain(facts))
    }

    pub fn substituted(&self, substitution: &Substitution) -> Equation {
        let both = |pair: &[Term; 2]| pair.each_ref().map(|term| replaced(term, substitution));
        Equation {
            sides: both(&self.sides),
            given: self.given.iter().map(both).collect(),
            facts: self.facts.iter().map(|fact| Fact { pair: both(&fact.pair), holds: fact.holds }).collect(),
        }
    }

    /// Its own sides, then those of the equations that it is given.
    pub fn pairs(&self) -> impl Iterator<Item = &[Term; 2]> {
        std::iter::once(&self.sides).chain(&self.given)
    }

    pub fn variables(&self) -> Vec<Term> {
        let terms = self.pairs().chain(self.facts.iter().map(|fact| &fact.pair)).flatten();
        let mut found = Vec::new();
        for variable in terms.flat_map(Term::metas) {
            if !found.contains(&variable) {
                found.push(variable);
            }
        }
        found
    }
}
