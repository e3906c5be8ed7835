//! Proofs of equations in the logic: induction and case splits around egg's equality saturation, and a
//! search for the lemmas that those lack. Its limits count work, never time, so its results do not
//! depend on the machine.

mod attempt;
mod conjecture;
mod discover;
mod egraph;
mod proof;
mod rule;
mod sample;
mod saturate;
mod stuck;
mod synthesis;

pub use proof::{Arm, Case, Cases, Chain, Ending, Link, Proof, Reason, Theorem};

use super::domain::{Domain, distinct};
use super::logic::{Assumption, Equation, Logic, Op};
use super::preorder::Axioms;
use attempt::{Attempt, Effort};
use rule::{Rule, Trigger};
use sample::Sampler;
use saturate::Rules;
use std::rc::Rc;
use stuck::Stuck;

const EFFORT: Effort = Effort { nodes: 1200, work: 1_000_000, keeps_graphs: false };
/// The work that the search for one statement's lemmas may take. Each search that fails halves it for the
/// next, a few times over, so that one edit to the tables cannot make every law slow.
const BUDGET: u64 = 6_000_000;
const MOST_HALVINGS: u32 = 3;

/// A logic, and what has been proved in it.
pub struct Theory<'d> {
    pub logic: Logic<'d>,
    pub axioms: Axioms,
    /// Each proof uses only earlier theorems.
    pub theorems: Vec<Theorem>,
}

pub struct Prover<'d> {
    pub logic: Logic<'d>,
    library: Library,
    pub axioms: Axioms,
    /// The functions whose clauses and supporting lemmas have been tried.
    prepared: Vec<Op>,
    /// How many searches for lemmas have failed in a row.
    failures: u32,
    /// Whether proofs keep their e-graphs.
    pub keeps_graphs: bool,
}

/// The theorems, and the rules that proofs can use.
#[derive(Default)]
struct Library {
    theorems: Vec<Theorem>,
    /// The rules from the assumptions, from clauses that hold as written and supporting lemmas, and from other theorems.
    assumed: Vec<Rule>,
    clauses: Vec<Rule>,
    lemmas: Vec<Rule>,
    /// Whether the proofs that are now being made take implication to be equality.
    for_equality: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Lemmas {
    /// Only those that have been proved.
    Known,
    Discovered,
}

/// The number of a theorem, or the attempt that failed.
pub type Outcome = Result<usize, Box<Theorem>>;

impl<'d> Prover<'d> {
    pub fn new(domain: &'d Domain, axioms: Axioms) -> Prover<'d> {
        let (library, prepared) = Default::default();
        Prover { logic: Logic::new(domain), library, axioms, prepared, failures: 0, keeps_graphs: false }
    }

    pub fn into_theory(self) -> Theory<'d> {
        Theory { logic: self.logic, axioms: self.axioms, theorems: self.library.theorems }
    }

    /// Tries to prove `equation`, for equality alone if `for_equality`. If that succeeds, later proofs
    /// can use it as `name`, and the lemmas that it needed as `name/lemma-1` and so on.
    pub fn prove(&mut self, name: &str, equation: &Equation, for_equality: bool, lemmas: Lemmas) -> Outcome {
        self.prepare(equation);
        self.library.for_equality = for_equality;
        let (first_new, effort) =
            (self.library.theorems.len(), Effort { keeps_graphs: self.keeps_graphs, ..EFFORT });
        let (mut proof, stuck, _) = self.library.attempt(&self.logic, equation, effort);
        let axioms = if for_equality { Axioms::EQUALITY } else { self.axioms };
        if !proof.is_complete() && lemmas == Lemmas::Discovered && !self.is_false_on_samples(equation, axioms)
        {
            let (sampler, budget) =
                (Sampler::new(&self.logic, axioms), BUDGET >> self.failures.min(MOST_HALVINGS));
            proof = discover::discover(&mut self.library, sampler, equation, effort, budget, stuck)
                .unwrap_or(proof);
            self.failures = if proof.is_complete() { 0 } else { self.failures + 1 };
        }
        let mut needed =
            if proof.is_complete() { used_by(&self.library.theorems, &[&proof]) } else { Vec::new() };
        needed.retain(|&theorem| theorem >= first_new);
        for (at, &theorem) in needed.iter().enumerate() {
            self.library.theorems[theorem].name = format!("{name}/lemma-{}", at + 1);
        }
        let is_spare = |theorem: usize| theorem >= first_new && !needed.contains(&theorem);
        self.library
            .lemmas
            .retain(|rule| !matches!(rule.reason, Reason::Theorem(theorem) if is_spare(theorem)));
        let (name, equation) = (name.to_owned(), equation.clone());
        match proof.is_complete() {
            true => Ok(self.library.add_lemma(name, equation, proof)),
            false => Err(Box::new(Theorem { name, equation, is_for_equality: for_equality, proof })),
        }
    }

    pub fn is_false_on_samples(&self, equation: &Equation, axioms: Axioms) -> bool {
        Sampler::new(&self.logic, axioms).refutes(equation)
    }

    /// Stops later proofs from using `theorem`, which is too particular to help them.
    pub fn set_aside(&mut self, theorem: usize) {
        self.library.lemmas.retain(|rule| rule.reason != Reason::Theorem(theorem));
    }

    /// Makes the rules for the relations and functions that `equation` can reach.
    fn prepare(&mut self, equation: &Equation) {
        let all = (0..self.logic.operators.len()).flat_map(|op| self.logic.assumptions(op, self.axioms));
        let rule = |assumption: Assumption| Rule {
            trigger: if assumption.equation.premises.is_empty() {
                Trigger::Side(0)
            } else {
                Trigger::Premises
            },
            equation: assumption.equation.clone(),
            reason: Reason::Assumption(Rc::new(assumption)),
        };
        self.library.assumed = all.map(rule).collect();
        let mut new = self.logic.reachable(equation.exprs());
        new.retain(|op| !self.prepared.contains(op));
        self.prepared.extend(&new);
        // A function comes after those that it calls.
        new.sort_by_cached_key(|&op| {
            self.logic.function(op).map(|it| self.logic.reachable([&it.call]).len())
        });
        for op in new {
            self.library.for_equality = false;
            for (name, equation) in self.logic.overlapped(op) {
                let (proof, ..) = self.library.attempt(
                    &self.logic,
                    &equation,
                    Effort { nodes: 200, work: 100_000, ..EFFORT },
                );
                if proof.is_complete() {
                    let reason = Reason::Theorem(self.library.add(name, equation.clone(), proof));
                    self.library.clauses.push(Rule { reason, equation, trigger: Trigger::Side(0) });
                }
            }
            for (name, equation) in self.logic.supporting(op) {
                if let Ok(theorem) = self.prove(&name, &equation, false, Lemmas::Known) {
                    let own =
                        self.library.lemmas.extract_if(.., |rule| rule.reason == Reason::Theorem(theorem));
                    self.library.clauses.extend(own);
                }
            }
        }
    }
}

impl Library {
    /// A proof of `equation` or an attempt at one, where that got stuck, and the work that it took.
    fn attempt(&self, logic: &Logic, equation: &Equation, effort: Effort) -> (Proof, Vec<Stuck>, u64) {
        let applies = |rule: &&Rule| match &rule.reason {
            Reason::Theorem(theorem) => self.for_equality || !self.theorems[*theorem].is_for_equality,
            Reason::Assumption(assumption) => self.for_equality || !assumption.is_for_equality,
            _ => true,
        };
        let rules = Rules {
            quick: self.assumed.iter().chain(&self.clauses).filter(applies).collect(),
            lemmas: self.lemmas.iter().filter(applies).collect(),
        };
        let mut attempt = Attempt::new(logic, &rules, equation, effort);
        (attempt.run(), attempt.stuck, attempt.work)
    }

    fn add(&mut self, name: String, equation: Equation, proof: Proof) -> usize {
        self.theorems.push(Theorem { name, equation, is_for_equality: self.for_equality, proof });
        self.theorems.len() - 1
    }

    fn add_lemma(&mut self, name: String, equation: Equation, proof: Proof) -> usize {
        let rules = Rule::both_ways(&Reason::Theorem(self.theorems.len()), &equation);
        self.lemmas.extend(rules);
        self.add(name, equation, proof)
    }
}

/// The numbers of the `theorems` that `proofs` rest on, directly or not, in order.
pub fn used_by(theorems: &[Theorem], proofs: &[&Proof]) -> Vec<usize> {
    let cited = |proof: &Proof| {
        let theorem =
            |reason: &Reason| if let Reason::Theorem(theorem) = reason { Some(*theorem) } else { None };
        distinct(proof.reasons().filter_map(theorem))
    };
    let (mut found, mut open) =
        (Vec::new(), proofs.iter().flat_map(|proof| cited(proof)).collect::<Vec<_>>());
    while let Some(theorem) = open.pop() {
        if !found.contains(&theorem) {
            found.push(theorem);
            open.extend(cited(&theorems[theorem].proof));
        }
    }
    found.sort();
    found
}
