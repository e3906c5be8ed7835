//! The findings of `test`, as JSON.

use super::{Replay, equations, example_fault, gap, reason, warnings};
use crate::testing::{Counterexample, ExampleVerdict, Findings, LemmaErratum, Outcome, Verdict};
use serde_json::{Map, Value, json};

pub fn json(findings: &Findings, seed: u64, replay: Replay) -> Value {
    let coverage =
        findings.coverage.iter().map(|it| json!({"rule": it.rule, "covered": it.covered, "cases": it.cases}));
    let situations = findings.situations.iter().map(|(name, cases)| json!({"name": name, "cases": cases}));
    json!({
        "seed": seed,
        "cases": findings.cases,
        "without_program": findings.without_program,
        "interrupted": findings.is_interrupted,
        "properties": findings.verdicts.iter().map(|it| verdict(it, replay)).collect::<Vec<_>>(),
        "examples": findings.examples.iter().map(example).collect::<Vec<_>>(),
        "errata": findings.errata.iter().map(erratum).collect::<Vec<_>>(),
        "coverage": coverage.collect::<Vec<_>>(),
        "situations": situations.collect::<Vec<_>>(),
        "warnings": warnings(findings),
    })
}

fn verdict(verdict: &Verdict, replay: Replay) -> Value {
    let found = verdict.counterexample();
    let case = |found: &Counterexample| match &found.program {
        Some(program) => program.term.clone(),
        None => equations(&found.values).collect::<Vec<_>>().join("; "),
    };
    json!({
        "name": verdict.property,
        "mode": verdict.mode,
        "lemma": verdict.lemma,
        "informative": verdict.is_informative,
        "verdict": match verdict.outcome {
            Outcome::Passed => "passed",
            Outcome::Failed(_) => "failed",
            Outcome::Untested(_) => "untested",
        },
        "cases": verdict.cases,
        "undecided": verdict.undecided,
        "counterexample": found.map(case),
        "values": found.map(|found| object(&found.values)),
        "source_program": found.map(|found| found.program.as_ref().is_some_and(|it| it.is_source)),
        "reason": found.map(|found| reason(found).join("\n")).or_else(|| gap(verdict)),
        "command": found.map(|found| replay(verdict, found)),
    })
}

fn example(example: &ExampleVerdict) -> Value {
    let verdict = match example.fault {
        None => "passed",
        Some(_) if example.has_failed() => "failed",
        Some(_) => "untested",
    };
    json!({"label": example.label, "mode": example.mode, "verdict": verdict, "reason": example_fault(example)})
}

fn erratum(erratum: &LemmaErratum) -> Value {
    json!({
        "id": erratum.id,
        "property": erratum.property,
        "lemma": erratum.lemma,
        "mode": erratum.mode,
        "summary": erratum.summary,
        "counterexample": object(&erratum.counterexample),
        "confirmed": erratum.is_confirmed,
        "repair": erratum.repair,
        "affects": erratum.affects,
    })
}

fn object(values: &[(String, String)]) -> Map<String, Value> {
    values.iter().map(|(name, value)| (name.clone(), json!(value))).collect()
}
