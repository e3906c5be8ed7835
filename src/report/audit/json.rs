//! An audit as JSON.

use super::Page;
use super::examples::verdict_name;
use super::findings::status_name;
use crate::audit::{Finding, Replay};
use serde_json::{Map, Value, json};

impl Page<'_> {
    pub fn json(self) -> Value {
        let (audit, runs) = (self.audit, self.audit.runs.as_ref().ok());
        let replay = |replay: &Replay| {
            let terms: Vec<&str> = replay.terms.iter().map(|term| verdict_name(term.verdict)).collect();
            json!({"label": replay.label, "title": replay.title, "mode": self.mode_name(replay.mode), "terms": terms})
        };
        let uses = runs.iter().flat_map(|runs| &runs.coverage).flat_map(|coverage| &coverage.uses);
        json!({
            "ok": audit.is_ok(),
            "rules": audit.rules.iter().map(finding).collect::<Value>(),
            "functions": audit.functions.iter().map(finding).collect::<Value>(),
            "errata": (0..audit.tables.errata.len()).map(|index| self.erratum_json(index)).collect::<Value>(),
            "examples": runs.iter().flat_map(|runs| &runs.replays).map(replay).collect::<Value>(),
            "coverage": uses.map(|&(rule, uses)| json!({"name": audit.tables.rules[rule].name, "uses": uses})).collect::<Value>(),
        })
    }

    fn erratum_json(self, index: usize) -> Value {
        let erratum = &self.audit.tables.errata[index];
        let trial = self.audit.trial(index).ok();
        let runs = trial.iter().flat_map(|trial| &trial.experiments).map(|experiment| {
            let [without, with] = [&experiment.without, &experiment.with]
                .map(|it| self.observation(it, &erratum.witness.shows).join(" "));
            json!({"mode": self.mode_name(experiment.mode), "without": without, "with": with})
        });
        json!({"id": erratum.id, "confirmed": self.audit.confirms(index), "runs": runs.collect::<Value>()})
    }
}

fn finding(finding: &Finding) -> Value {
    let mut fields = Map::new();
    fields.insert("name".into(), json!(finding.name));
    fields.insert("status".into(), json!(status_name(finding.status)));
    fields.extend(finding.place.as_ref().map(|place| ("line".into(), json!(place.line()))));
    fields.extend(finding.unreadable.first().map(|fault| ("unreadable".into(), json!(fault.message))));
    fields.into()
}
