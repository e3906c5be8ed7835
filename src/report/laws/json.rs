//! Verdicts as JSON.

use super::{Writer, standing, verdict_name};
use crate::laws::{Axiom, Entry, Evidence, Finding, Instance, Test, Verdict};
use crate::term::Term;
use serde_json::{Map, Value, json};

impl Writer<'_> {
    pub fn json(&self, entries: &[Entry], conclusions: &[&str]) -> Value {
        json!({"laws": entries.iter().map(|entry| self.entry_json(entry)).collect::<Vec<_>>(), "conclusions": conclusions})
    }

    fn entry_json(&self, entry: &Entry) -> Value {
        let (statement, counterexample) = match &entry.evidence {
            Evidence::Law(finding) => (self.show(&finding.statement), self.counterexample_json(finding)),
            Evidence::Claim { says, instance, axioms, .. } => {
                (says.clone(), self.refutation_json(instance, axioms))
            }
        };
        let mut fields = json!({
            "name": entry.name,
            "statement": statement,
            "verdict": verdict_name(entry.verdict),
            "expected": entry.expected.map(verdict_name),
            "evidence": self.evidence(entry).join("; "),
            "counterexample": counterexample,
        });
        if let Evidence::Claim { instance, axioms, .. } = &entry.evidence {
            let axiom = |(number, axiom): (usize, &Axiom)| {
                let verdict = axiom
                    .finding
                    .as_ref()
                    .map_or(standing(instance, number).0, |it| verdict_name(it.verdict));
                json!({"name": axiom.name, "statement": self.show(&axiom.written), "verdict": verdict})
            };
            fields["axioms"] = axioms.iter().enumerate().map(axiom).collect();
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
        json!({"values": values, "implications": self.list(&found.implications), "left": side(0), "right": side(1)})
    }

    fn refutation_json(&self, instance: &Instance, axioms: &[Axiom]) -> Value {
        let mut findings = axioms.iter().filter_map(|axiom| axiom.finding.as_ref());
        match (findings.find(|finding| finding.verdict == Verdict::Refuted), instance) {
            (Some(finding), _) => self.counterexample_json(finding),
            (_, Instance::Unsolvable { elements, clash }) => {
                let lines: Vec<String> = clash.iter().flat_map(|clash| self.clash(clash, axioms)).collect();
                json!({"carrier": self.list(elements), "clash": lines})
            }
            (_, Instance::NotClosed(call)) => json!({"outside": self.show(call)}),
            _ => Value::Null,
        }
    }

    fn list(&self, terms: &[Term]) -> Vec<String> {
        terms.iter().map(|term| self.show(term)).collect()
    }
}
