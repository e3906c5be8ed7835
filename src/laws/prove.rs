//! Proof by structural induction, case splits on implications, and equality saturation.

use super::domain::Domain;
use super::equation::{Equation, Obstacle};
use super::preorder::{Axioms, Fact};
use super::proof::{Case, Hypothesis, Proof};
use super::rewrite::{Reading, Rewrite};
use super::saturate::{Ending, Saturation};
use super::scope::{Alternative, Kind, Scope};
use super::statement::Statement;
use super::theory::Theory;
use crate::syntax::Builtin;
use crate::term::Term;
use std::cell::Cell;

/// The most e-graphs that the search for one proof may build.
const MOST_SATURATIONS: usize = 400;
const HYPOTHESIS: &str = "the induction hypothesis";

pub struct Prover<'d> {
    theory: Theory<'d>,
    axioms: Axioms,
    /// What has been proved for every relation with `axioms`, and what only for equality.
    lemmas: Vec<Rewrite>,
    lemmas_for_equality: Vec<Rewrite>,
}

/// The search for one proof.
struct Search<'p> {
    theory: &'p Theory<'p>,
    lemmas: Vec<&'p Rewrite>,
    axioms: Axioms,
    keeps_work: bool,
    saturations: Cell<usize>,
}

/// What is to be shown in one case of an induction.
#[derive(Clone)]
struct Goal {
    equation: Equation,
    scope: Scope,
    /// The forms that variables were given on the way here.
    forms: Vec<Term>,
    /// Each with the variables that it holds for all values of.
    hypotheses: Vec<(Equation, Vec<Term>)>,
}

impl<'d> Prover<'d> {
    pub fn new(domain: &'d Domain, axioms: Axioms) -> Prover<'d> {
        Prover {
            theory: Theory::new(domain, axioms),
            axioms,
            lemmas: Vec::new(),
            lemmas_for_equality: Vec::new(),
        }
    }

    /// Tries to prove `statement`, for equality alone if `for_equality`. If that succeeds, later
    /// proofs can use it as `name`.
    pub fn prove(
        &mut self,
        name: &str,
        statement: &Statement,
        for_equality: bool,
        keeps_work: bool,
    ) -> Result<Proof, Obstacle> {
        let domain = self.theory.domain;
        let formulas =
            domain.generalised(&[std::slice::from_ref(&statement.conclusion), &statement.premises].concat());
        let goal = self.admit(Equation::read(domain, &formulas[0], &formulas[1..])?)?;
        self.prove_overlapped_clauses();
        let proof = self.search(for_equality, keeps_work).prove(&goal);
        if proof.is_complete() {
            let reading = Reading { scope: &goal.scope, general: &goal.equation.variables() };
            let lemmas = if for_equality { &mut self.lemmas_for_equality } else { &mut self.lemmas };
            lemmas.extend(Rewrite::both_ways(name, &goal.equation, &reading));
        }
        Ok(proof)
    }

    fn admit(&mut self, equation: Equation) -> Result<Goal, Obstacle> {
        let scope = Scope::of(self.theory.domain, &equation.variables());
        self.theory.admit(&equation, &scope)?;
        Ok(Goal { equation, scope, forms: Vec::new(), hypotheses: Vec::new() })
    }

    /// Lets each clause that agrees with the earlier ones unfold a call without a case split.
    fn prove_overlapped_clauses(&mut self) {
        while let Some((name, equation)) = self.theory.overlapped.pop() {
            if let Ok(goal) = self.admit(equation)
                && self.search(false, false).prove(&goal).is_complete()
            {
                self.theory.unfoldings.extend(Rewrite::forward(&name, &goal.equation, &goal.scope));
            }
        }
    }

    fn search(&self, for_equality: bool, keeps_work: bool) -> Search<'_> {
        Search {
            theory: &self.theory,
            lemmas: self
                .lemmas
                .iter()
                .chain(self.lemmas_for_equality.iter().filter(|_| for_equality))
                .collect(),
            axioms: if for_equality { Axioms::EQUALITY } else { self.axioms },
            keeps_work,
            saturations: Cell::new(0),
        }
    }
}

impl Search<'_> {
    /// A proof of `goal`, which has no hypotheses: direct, or by induction on some variable.
    /// Failing that, the first attempt at induction.
    fn prove(&self, goal: &Goal) -> Proof {
        let mut direct = Proof { induction: Vec::new(), is_on_shape: false, cases: Vec::new() };
        if self.close(goal, goal.equation.facts.len(), &mut direct.cases) {
            return direct;
        }
        let mut failed = None;
        for (variable, _) in &goal.scope.variables {
            match (goal.scope.companions(variable)[0] == *variable)
                .then(|| self.induct(goal, variable))
                .flatten()
            {
                Some(proof) if proof.is_complete() => return proof,
                attempt => failed = failed.or(attempt),
            }
        }
        failed.unwrap_or(direct)
    }

    fn induct(&self, goal: &Goal, variable: &Term) -> Option<Proof> {
        let is_on_shape = matches!(goal.scope.kind(variable), Some(Kind::Shape(_)));
        let mut proof = Proof { induction: goal.scope.companions(variable), is_on_shape, cases: Vec::new() };
        for form in goal.scope.split(self.theory.domain, variable)? {
            let case = self.case(goal, form, is_on_shape);
            if is_on_shape && case.hypotheses.is_empty() {
                // The leaves of trees may need an induction of their own.
                proof.cases.extend(self.prove(&case).cases);
            } else {
                self.close(&case, case.equation.facts.len(), &mut proof.cases);
            }
            if !proof.is_complete() {
                break;
            }
        }
        Some(proof)
    }

    /// The goal for one `form`. A hypothesis cannot be used on that goal itself: it is fixed to a
    /// child of the variable, or in an induction on shape to the shape of a child.
    fn case(&self, goal: &Goal, form: Alternative, is_on_shape: bool) -> Goal {
        let hypothesis = |smaller: &Vec<(Term, Term)>| {
            let equation = goal.equation.substituted(smaller);
            let mut general = equation.variables();
            general.retain(|variable| is_on_shape || smaller.iter().all(|(_, child)| child != variable));
            (equation, general)
        };
        let equal = |(variable, value): &(Term, Term)| {
            self.theory.domain.formula(Builtin::Equal, &[variable.clone(), value.clone()])
        };
        Goal {
            equation: goal.equation.substituted(&form.substitution),
            forms: goal.forms.iter().cloned().chain(form.substitution.iter().map(equal)).collect(),
            hypotheses: form.smaller.iter().map(hypothesis).collect(),
            scope: form.scope,
        }
    }

    /// Adds the cases of `goal`, splitting on implications as needed, and says whether all closed.
    /// The first `stated` of its facts are premises; the others come from splits.
    fn close(&self, goal: &Goal, stated: usize, cases: &mut Vec<Case>) -> bool {
        let mut case = self.describe(goal, stated);
        if !self.axioms.allow(&goal.equation.facts) {
            cases.push(Case { is_closed: true, ..case });
            return true;
        }
        if self.saturations.replace(self.saturations.get() + 1) >= MOST_SATURATIONS {
            cases.push(case);
            return false;
        }
        let seeds: Vec<Equation> = goal.hypotheses.iter().map(|(equation, _)| equation.clone()).collect();
        let mut saturation = Saturation::new(self.theory, &goal.scope, &goal.equation, &seeds, self.axioms);
        let hypotheses = hypothesis_rewrites(goal);
        match saturation.run(&hypotheses.iter().chain(self.lemmas.iter().copied()).collect::<Vec<_>>()) {
            Ending::Waits(pair) => [true, false].into_iter().all(|holds| {
                let mut narrower = goal.clone();
                narrower.equation.facts.push(Fact { pair: pair.clone(), holds });
                self.close(&narrower, stated, cases)
            }),
            ending => {
                case.is_closed = matches!(ending, Ending::Equal);
                case.work = self.keeps_work.then(|| saturation.into_work());
                cases.push(case);
                matches!(ending, Ending::Equal)
            }
        }
    }

    fn describe(&self, goal: &Goal, stated: usize) -> Case {
        let domain = self.theory.domain;
        let splits = goal.equation.facts[stated..].iter().map(|fact| domain.write_fact(fact));
        let hypothesis = |(equation, general): &(Equation, Vec<Term>)| Hypothesis {
            formula: equation.write(domain),
            general: general.clone(),
        };
        Case {
            assumed: goal.forms.iter().cloned().chain(splits).collect(),
            hypotheses: goal.hypotheses.iter().map(hypothesis).collect(),
            sides: goal.equation.sides.clone(),
            is_closed: false,
            work: None,
        }
    }
}

/// Each hypothesis in general, and at the goal's own variables, where neither side need bind them all.
fn hypothesis_rewrites(goal: &Goal) -> Vec<Rewrite> {
    let mut rewrites = Vec::new();
    for (equation, general) in &goal.hypotheses {
        for general in [&general[..], &[]] {
            let found = Rewrite::both_ways(HYPOTHESIS, equation, &Reading { scope: &goal.scope, general });
            rewrites.extend(found.into_iter().map(|rewrite| Rewrite { is_local: true, ..rewrite }));
        }
    }
    rewrites
}
