//! Verdicts as JSON.

use super::{Writer, verdict_name};
use crate::laws::claim::{Duty, Forced, Searched, Use};
use crate::laws::{Certification, ClaimEvidence, Entry, Evidence, Finding, Obligation, Test};
use crate::term::Term;
use serde_json::{Map, Value, json};

impl Writer<'_> {
    pub fn json(&self, entries: &[Entry], conclusions: &[String]) -> Value {
        let laws: Vec<Value> = entries.iter().map(|entry| self.entry_json(entry)).collect();
        let mut fields = json!({"laws": laws, "conclusions": conclusions});
        if let Some((_, certification)) = self.certified {
            let status = match certification {
                Certification::Accepted => "accepted",
                Certification::Rejected(_) => "rejected",
                Certification::NotInstalled => "not installed",
                Certification::Halted(_) => "unfinished",
            };
            fields["coq"] = json!({"status": status, "message": self.certification(entries)});
        }
        fields
    }

    fn entry_json(&self, entry: &Entry) -> Value {
        let (statement, counterexample) = match &entry.evidence {
            Evidence::Law(finding) => (self.show(&finding.statement), self.counterexample_json(finding)),
            Evidence::Claim(claim) => (claim.says.clone(), self.refutation_json(entry, claim)),
        };
        let discovered = entry.findings().into_iter().flat_map(|finding| self.discovered(finding));
        let lemma = |theorem: usize| &self.theory.theorems[theorem];
        let lemmas =
            discovered.map(lemma).map(|it| json!({"name": it.name, "statement": self.statement(it)}));
        let mut fields = json!({
            "name": entry.name,
            "statement": statement,
            "restriction": self.restriction_of(entry),
            "verdict": verdict_name(entry.verdict),
            "expected": entry.expected.map(verdict_name),
            "evidence": self.evidence(entry).join("; "),
            "counterexample": counterexample,
            "discovered": lemmas.collect::<Vec<_>>(),
        });
        if let Evidence::Claim(claim) = &entry.evidence {
            let obligation = |(number, it): (usize, &Obligation)| {
                let restriction = it.finding.as_ref().map(|finding| self.restriction(&finding.restriction));
                json!({
                    "name": it.name,
                    "statement": self.show(&it.written),
                    "restriction": restriction.unwrap_or_default(),
                    "verdict": self.standing(claim, number),
                })
            };
            let (axioms, others): (Vec<_>, Vec<_>) =
                claim.obligations.iter().enumerate().partition(|(_, it)| it.duty == Duty::Axiom);
            fields["axioms"] = axioms.into_iter().map(obligation).collect();
            fields["conditions"] = others.into_iter().map(obligation).collect();
        }
        if let Some(is_certified) = self.is_certified(entry) {
            fields["certified"] = is_certified.into();
        }
        fields
    }

    fn counterexample_json(&self, finding: &Finding) -> Value {
        let Test::Failed(found) = &finding.test else { return Value::Null };
        let values: Map<String, Value> = found
            .values
            .iter()
            .map(|(variable, value)| (self.show(variable), self.show(value).into()))
            .collect();
        let side = |at: usize| found.sides.get(at).and_then(|side| Some(self.show(side.as_ref()?)));
        json!({"values": values, "implications": self.implications(found), "left": side(0), "right": side(1)})
    }

    fn refutation_json(&self, entry: &Entry, claim: &ClaimEvidence) -> Value {
        match (claim.failure(), &claim.instance.searched) {
            _ if entry.verdict != crate::laws::Verdict::Refuted => Value::Null,
            (_, Searched::NotClosed(call))
                if claim.failure().is_none_or(|(it, _)| it.duty != Duty::Axiom) =>
            {
                json!({"outside": self.show(call)})
            }
            (Some((_, finding)), _) => self.counterexample_json(finding),
            (_, Searched::Unsolvable(Some(clash))) => {
                let by = |(by, _): &(Use, _)| json!({"axiom": claim.obligations[by.0].name, "instance": self.show(&self.used(claim, by))});
                let forced = |it: &Forced| json!({"equation": self.entry(claim, it), "by": it.by.iter().map(by).collect::<Vec<_>>()});
                let forced: Vec<Value> = clash.forced.iter().map(forced).collect();
                json!({"carrier": self.list(&claim.instance.elements), "clash": self.clash_lines(claim, clash), "forced": forced})
            }
            _ => Value::Null,
        }
    }

    fn list(&self, terms: &[Term]) -> Vec<String> {
        terms.iter().map(|term| self.show(term)).collect()
    }
}
