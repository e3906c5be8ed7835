//! The grounds of a verdict, in a few short phrases.

use super::{Writer, counted};
use crate::laws::{Counterexample, Entry, Evidence, Finding, Instance, Proof, Test, Verdict};
use crate::term::Term;

impl Writer<'_> {
    pub(super) fn evidence(&self, entry: &Entry) -> Vec<String> {
        let (sought, instance, axioms) = match &entry.evidence {
            Evidence::Law(finding) if finding.verdict == Verdict::Proved && !entry.lemmas.is_empty() => {
                return vec![format!(
                    "{}, after {}",
                    self.grounds(finding).concat(),
                    counted(entry.lemmas.len() as u64, "lemma")
                )];
            }
            Evidence::Law(finding) => return self.grounds(finding),
            Evidence::Claim { sought, instance, axioms, .. } => (self.show(sought), instance, axioms),
        };
        let refuted = |finding: &&Finding| finding.verdict == Verdict::Refuted;
        if let Some((name, finding)) =
            axioms.iter().find_map(|it| Some((&it.name, it.finding.as_ref().filter(refuted)?)))
        {
            return [vec![format!("{name} fails:")], self.grounds(finding)].concat();
        }
        let searched = match instance {
            Instance::Solved { elements, is_unique: true } => {
                format!("exactly one {sought} on {elements} elements")
            }
            Instance::Solved { elements, .. } => format!("more than one {sought} on {elements} elements"),
            Instance::Unsolvable { elements, .. } => format!("no {sought} on {} elements", elements.len()),
            Instance::NotClosed(call) => format!("{} has no value in the carrier", self.show(call)),
            Instance::TooLarge => "the carrier is empty, or too large to search".into(),
            Instance::Halted(limit) => limit.to_string(),
        };
        [searched]
            .into_iter()
            .chain((entry.verdict == Verdict::Proved).then(|| "every axiom proved".into()))
            .collect()
    }

    pub(super) fn grounds(&self, finding: &Finding) -> Vec<String> {
        match (&finding.proof, &finding.test) {
            (Ok(proof), _) if proof.is_complete() => vec![self.method(proof)],
            (_, test) => self.test(test),
        }
    }

    pub(super) fn method(&self, proof: &Proof) -> String {
        let method = match &proof.induction[..] {
            [] => "rewriting".into(),
            _ if proof.is_on_shape => "induction on shape".into(),
            variables => format!("induction on {}", self.show_all(variables, ", ")),
        };
        match proof.cases.len() {
            cases @ 2.. if proof.is_complete() => format!("{method}, {cases} cases"),
            _ => method,
        }
    }

    pub(super) fn test(&self, test: &Test) -> Vec<String> {
        match test {
            Test::Passed { size, cases: 0 } => vec![format!("nothing up to size {size} meets the premises")],
            Test::Passed { size, cases } => {
                vec![format!("no counterexample up to size {size}, in {}", counted(*cases, "case"))]
            }
            Test::Failed(counterexample) => self.counterexample(counterexample),
            Test::Halted(limit) => vec![limit.to_string()],
            Test::TooMany => vec!["too many variables to enumerate".into()],
        }
    }

    fn counterexample(&self, found: &Counterexample) -> Vec<String> {
        let value =
            |(variable, value): &(Term, Term)| format!("{} = {}", self.show(variable), self.show(value));
        let mut parts: Vec<String> = found.values.iter().map(value).collect();
        if !found.implications.is_empty() {
            parts.push(format!("with {}", self.show_all(&found.implications, ", ")));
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
