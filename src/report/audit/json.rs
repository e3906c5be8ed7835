//! An audit as JSON.

use super::Page;
use super::examples::{origin_name, verdict_name};
use super::findings::status_name;
use super::paper::lemma_status_name;
use crate::audit::{Figure, Finding, Lemma, Replay, Source};
use crate::source::{Diagnostic, Span};
use serde_json::{Value, json};

impl Page<'_> {
    pub fn json(self) -> Value {
        let (audit, runs) = (self.audit, self.audit.runs.as_ref().ok());
        let uses = runs.iter().flat_map(|runs| &runs.coverage).flat_map(|coverage| &coverage.uses);
        let findings = |all: &[Finding]| all.iter().map(|it| self.finding_json(it)).collect::<Value>();
        json!({
            "ok": audit.is_ok(),
            "paper": audit.paper.as_ref().map(paper),
            "only": audit.only,
            "figures": audit.figures.iter().map(figure).collect::<Value>(),
            "rules": findings(&audit.rules),
            "functions": findings(&audit.functions),
            "grammar": findings(&audit.grammar),
            "lemmas": audit.lemmas.iter().map(lemma).collect::<Value>(),
            "errata": (0..audit.errata()).map(|index| self.erratum_json(index)).collect::<Value>(),
            "examples": runs.iter().flat_map(|runs| &runs.replays).map(|it| self.replay_json(it)).collect::<Value>(),
            "coverage": uses.map(|&(rule, uses)| json!({"name": audit.tables.rules[rule].name, "uses": uses})).collect::<Value>(),
        })
    }

    fn finding_json(self, finding: &Finding) -> Value {
        sparse(json!({
            "name": finding.name,
            "status": status_name(finding.status),
            "figure": finding.figure.map(|figure| &self.audit.tables.figures[figure].label),
            "file": finding.place.as_ref().map(|place| &place.file.name),
            "line": finding.place.as_ref().map(Span::line),
            "unreadable": finding.unreadable.first().map(|fault| &fault.message),
            "reasons": unless_empty(&finding.reasons),
            "switches": unless_empty(&finding.switches),
        }))
    }

    fn replay_json(self, replay: &Replay) -> Value {
        let lines: Vec<usize> =
            replay.terms.iter().filter_map(|term| term.place.as_ref().map(Span::line)).collect();
        sparse(json!({
            "label": replay.label,
            "title": replay.title,
            "mode": self.mode_name(replay.mode),
            "terms": replay.terms.iter().map(|term| verdict_name(term.verdict)).collect::<Value>(),
            "from": origin_name(replay.origin),
            "lines": unless_empty(&lines),
            "unreadable": replay.fault.as_ref().map(|fault| &fault.message),
            "switches": unless_empty(&replay.switches),
        }))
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

fn paper(paper: &Source) -> Value {
    let gap = |gap: &Diagnostic| {
        let place = gap.labels.first().map(|label| &label.0);
        sparse(
            json!({"reason": gap.message, "file": place.map(|it| &it.file.name), "line": place.map(Span::line)}),
        )
    };
    json!({
        "main": paper.name,
        "versions": paper.versions,
        "switches": paper.switches,
        "not_read": paper.gaps.iter().map(gap).collect::<Value>(),
        "assumed": paper.assumed,
        "left_out": paper.not_compared.iter().map(|(label, place)| json!({"figure": label, "line": place.line()})).collect::<Value>(),
    })
}

fn figure(figure: &Figure) -> Value {
    let others =
        figure.elsewhere.iter().map(|(number, switches)| json!({"number": number, "switches": switches}));
    sparse(json!({
        "label": figure.label,
        "kind": figure.kind.to_lowercase(),
        "number": figure.number,
        "caption": figure.caption,
        "line": figure.place.as_ref().map(Span::line),
        "elsewhere": unless_empty(&others.collect::<Vec<_>>()),
    }))
}

fn lemma(lemma: &Lemma) -> Value {
    json!({
        "line": lemma.place.line(),
        "label": lemma.label,
        "status": lemma_status_name(lemma.status),
        "file": lemma.place.file.name,
        "title": lemma.title,
        "covered_by": lemma.covered_by,
        "reason": lemma.remark,
    })
}

fn unless_empty<T>(items: &[T]) -> Option<&[T]> {
    (!items.is_empty()).then_some(items)
}

/// `object` without its fields that are null.
fn sparse(mut object: Value) -> Value {
    object.as_object_mut().into_iter().for_each(|fields| fields.retain(|_, value| !value.is_null()));
    object
}
