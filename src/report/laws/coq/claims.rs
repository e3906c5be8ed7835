//! The theorem for a claim: that the operation exists, or that none does.

use super::names::Named;
use super::proofs::givens;
use super::{File, comment};
use crate::laws::claim::Impossibility;
use crate::laws::logic::{Equation, Origin};
use crate::laws::{ClaimEvidence, Entry, Evidence};

impl File<'_> {
    pub(super) fn claim(&self, entry: &Entry) -> Option<String> {
        let Evidence::Claim(claim) = &entry.evidence else { return None };
        let (says, theorem) = match &claim.impossibility {
            Some(impossibility) => {
                (format!("It is false that {}", claim.says), self.impossibility(impossibility))
            }
            None => (claim.says.clone(), self.existence(entry, claim)),
        };
        let note = [vec![says], self.writer.restriction_of(entry)].concat().join("\n");
        Some(format!(
            "{}\nTheorem {} :{theorem}\nQed.",
            comment(&format!("{}: {note}", entry.name)),
            self.names.of_entry(&entry.name)
        ))
    }

    /// The conjunction of `parts`, each under its name.
    fn conjunction<'p>(&self, parts: impl Iterator<Item = (&'p str, &'p Equation)>) -> String {
        let part = |(name, equation)| format!("\n  {}\n  ({})", comment(name), self.proposition(equation));
        parts.map(part).collect::<Vec<_>>().join(" /\\")
    }

    fn existence(&self, entry: &Entry, claim: &ClaimEvidence) -> String {
        let theorems: Vec<usize> =
            entry.own_findings().iter().filter_map(|it| it.proving.theorems().last().copied()).collect();
        let equations = || theorems.iter().map(|&theorem| &self.theorem(theorem).equation);
        let used = self.logic.reachable(equations().flat_map(Equation::exprs));
        let candidate = used
            .into_iter()
            .find(|&op| self.logic.operators[op].origin == Origin::Function(claim.sought.head()));
        let candidate = candidate.expect("the operation is proved to stay in the carrier");
        let parts = self.conjunction(claim.obligations.iter().map(|it| it.name.as_str()).zip(equations()));
        let proofs: Vec<&str> =
            theorems.iter().map(|&theorem| self.names.of(Named::Theorem(theorem))).collect();
        let (name, signature) = (self.name(candidate), self.signature(candidate));
        let steps: String =
            proofs[..proofs.len() - 1].iter().map(|proof| format!("\n  split; [exact {proof} |].")).collect();
        format!(
            " exists {name} : {signature},{parts}.\nProof.\n  exists {name}.{steps}\n  exact {}.",
            proofs[proofs.len() - 1]
        )
    }

    fn impossibility(&self, impossibility: &Impossibility) -> String {
        let Impossibility { atoms, facts, sought, demands, steps } = impossibility;
        let quantifier =
            atoms.first().map(|_| format!(" forall {},", self.binders(atoms))).unwrap_or_default();
        let premises: String = facts.iter().map(|fact| format!("\n  {} ->", self.equal(fact))).collect();
        let parts = self.conjunction(demands.iter().map(|(name, equation)| (name.as_str(), equation)));
        let (name, signature) = (self.name(*sought), self.signature(*sought));
        let demands: Vec<String> =
            (facts.len()..facts.len() + demands.len()).map(|at| givens(at, at + 1)).collect();
        let step = |&step: &usize| {
            let equation = &self.theorem(step).equation;
            let lemma = format!(
                "{} {}",
                self.names.of(Named::Theorem(step)),
                self.sought_in(equation).map_or("", |_| name)
            );
            format!(
                "\n  assert ({})\n    by (apply ({}); auto).",
                self.equal(&equation.sides),
                self.application(lemma.trim_end(), atoms)
            )
        };
        format!(
            "{quantifier}{premises}\n  ~ exists {name} : {signature},{parts}.\nProof.\n  intros {}{} ({name} &{}).{}\n  discriminate.",
            self.variables(atoms),
            givens(0, facts.len()),
            demands.join(" &"),
            steps.iter().map(step).collect::<String>()
        )
    }
}
