//! The grounds of a verdict, in a few short phrases.

use super::{Writer, counted};
use crate::laws::claim::Searched;
use crate::laws::prover::{Ending, Proof, used_by};
use crate::laws::{ClaimEvidence, Counterexample, Entry, Evidence, Finding, Test, Verdict};
use crate::syntax::Builtin;
use crate::term::Term;

impl Writer<'_> {
    pub fn evidence(&self, entry: &Entry) -> Vec<String> {
        match &entry.evidence {
            Evidence::Law(finding) => self.grounds(finding, entry.lemmas.len()),
            Evidence::Claim(claim) => match claim.failure() {
                Some((obligation, finding)) => {
                    [vec![format!("{} fails:", obligation.name)], self.grounds(finding, 0)].concat()
                }
                None if entry.verdict == Verdict::Proved => {
                    let is_solved = matches!(claim.instance.searched, Searched::Solved { .. });
                    is_solved
                        .then(|| self.searched(claim))
                        .into_iter()
                        .chain(["every axiom proved".into()])
                        .collect()
                }
                None => vec![self.searched(claim)],
            },
        }
    }

    fn searched(&self, claim: &ClaimEvidence) -> String {
        let (sought, elements) =
            (self.show(&claim.sought), counted(claim.instance.elements.len() as u64, "element"));
        match &claim.instance.searched {
            Searched::Solved { is_unique: true } => format!("exactly one {sought} on {elements}"),
            Searched::Solved { .. } => format!("more than one {sought} on {elements}"),
            Searched::Unsolvable(_) if claim.impossibility.is_some() => format!("no {sought} on {elements}"),
            Searched::Unsolvable(_) => {
                format!("no {sought} stays within {elements}, but one might leave them")
            }
            Searched::NotClosed(call) => format!("{} has no value in the carrier", self.show(call)),
            Searched::TooLarge => "the carrier is empty, or too large to search".into(),
            Searched::Halted(limit) => limit.to_string(),
        }
    }

    /// The grounds of `finding`, for which the table gave this many `hints`.
    pub(super) fn grounds(&self, finding: &Finding, hints: usize) -> Vec<String> {
        let Some(&theorem) = finding.proving.theorems().last() else { return self.test(&finding.test) };
        let method = self.method(&self.theory.theorems[theorem].proof);
        match hints + self.discovered(finding).len() {
            0 => vec![method],
            lemmas => vec![format!("{method}, after {}", counted(lemmas as u64, "lemma"))],
        }
    }

    /// The numbers of the lemmas that the prover found for `finding`.
    pub(super) fn discovered(&self, finding: &Finding) -> Vec<usize> {
        let theorems = &self.theory.theorems;
        let proofs: Vec<&Proof> = finding.proving.theorems().iter().map(|&it| &theorems[it].proof).collect();
        let is_own = |&it: &usize| {
            theorems[it]
                .name
                .strip_prefix(&finding.name)
                .is_some_and(|rest| rest.starts_with('/') && rest.contains("/lemma-"))
        };
        used_by(theorems, &proofs).into_iter().filter(is_own).collect()
    }

    pub(super) fn method(&self, proof: &Proof) -> String {
        let cases = proof.shown_cases();
        let method = match &proof.induction {
            _ if cases.iter().all(|case| case.ending == Ending::Absurd) => {
                return "contradiction in the premises".into();
            }
            Some(variable) => format!("induction on {}", variable.symbol().text()),
            None => "rewriting".into(),
        };
        match cases.len() {
            cases @ 2.. if proof.is_complete() => format!("{method}, {cases} cases"),
            _ => method,
        }
    }

    pub(super) fn test(&self, test: &Test) -> Vec<String> {
        match test {
            Test::Passed { size, cases: 0, .. } => {
                vec![format!("nothing up to size {size} meets the premises")]
            }
            Test::Passed { size, mixed_size, cases } => {
                let mixed = (mixed_size < size).then(|| format!(" (mixed values up to size {mixed_size})"));
                vec![format!(
                    "no counterexample up to size {size}, in {}{}",
                    counted(*cases, "case"),
                    mixed.unwrap_or_default()
                )]
            }
            Test::Failed(counterexample) => self.counterexample(counterexample),
            Test::Halted(limit) => vec![limit.to_string()],
            Test::TooMany => vec!["too many variables to enumerate".into()],
        }
    }

    /// How the relation of `found` differs from equality.
    pub(super) fn implications(&self, found: &Counterexample) -> Vec<String> {
        let domain = self.theory.logic.domain;
        let fact = |pair: &[Term; 2]| {
            let implies = Term::new(domain.implies?.0, pair);
            Some(self.show(&if pair[0] == pair[1] {
                domain.formula(Builtin::Not, &[implies])
            } else {
                implies
            }))
        };
        let mut facts: Vec<String> = found.implications.0.iter().filter_map(fact).collect();
        facts.sort();
        facts
    }

    fn counterexample(&self, found: &Counterexample) -> Vec<String> {
        let value =
            |(variable, value): &(Term, Term)| format!("{} = {}", self.show(variable), self.show(value));
        let mut parts: Vec<String> = found.values.iter().map(value).collect();
        if !found.implications.0.is_empty() {
            parts.push(format!("with {}", self.implications(found).join(", ")));
        }
        for (name, side) in ["left", "right"].iter().zip(&found.sides) {
            parts.push(format!(
                "{name}: {}",
                side.as_ref().map_or("undefined".into(), |side| self.show(side))
            ));
        }
        parts
    }
}
