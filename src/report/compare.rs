//! The comparison of a program's runs in every mode.

use super::run::outcome_name;
use crate::compare::{Clause, Comparison, Ending, Verdict};
use crate::engine::{Outcome, Run};
use crate::syntax::Style;
use crate::table::{Calculus, Mode};
use serde_json::{Value, json};

/// The columns that a result gets in the table.
const RESULT_WIDTH: usize = 40;

/// Such as `if classic gives blame, the same blame`.
pub fn promise(calculus: &Calculus, clause: &Clause) -> String {
    let error = match &calculus.roles.errors[..] {
        [(name, _)] => name,
        _ => "an error",
    };
    let (given, noun) = match clause.condition {
        Ending::Value => ("a value", "value"),
        Ending::Error => (error, error.trim_start_matches("an ")),
    };
    let which = if clause.same { "the same" } else { "some" };
    format!("if {} gives {given}, {which} {noun}", calculus.modes[Mode::FIRST].name)
}

fn verdict_name(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Kept => "kept",
        Verdict::Broken => "broken",
        Verdict::DoesNotApply => "does not apply",
        Verdict::NotCompared => "not compared",
        Verdict::Undecided => "undecided",
    }
}

/// A line for each of a mode's `clauses`, each after a newline, to follow the summary of its `run`.
pub fn promise_lines(calculus: &Calculus, run: &Run, clauses: &[Clause]) -> String {
    if run.end == Ok(Outcome::Stuck) {
        return "\nBREAKS what every promise assumes: that no run is stuck".into();
    }
    let line = |clause: &Clause| {
        let verdict = match clause.verdict {
            Verdict::Kept => "keeps its promise",
            Verdict::Broken => "BREAKS its promise",
            other => verdict_name(other),
        };
        format!("\n{verdict}: {}", promise(calculus, clause))
    };
    clauses.iter().map(line).collect()
}

/// A table with a row for each mode and a line for each promise, and the conclusion.
pub fn text(calculus: &Calculus, comparison: &Comparison, ascii: bool) -> String {
    let rows = Mode::label(comparison.runs.iter().zip(&comparison.clauses)).map(|(mode, (run, clauses))| {
        let lines =
            |line: &dyn Fn(&Clause) -> String| clauses.iter().map(line).collect::<Vec<_>>().join("\n");
        [
            calculus.modes[mode].name.clone(),
            outcome_name(calculus, run).into(),
            calculus.grammar.print_briefly(&run.term, Style { ascii, width: None }, RESULT_WIDTH),
            run.steps.to_string(),
            match (mode, clauses.is_empty()) {
                (Mode::FIRST, true) => "(the reference)".into(),
                (_, true) => "(none)".into(),
                _ => lines(&|clause| promise(calculus, clause)),
            },
            lines(&|clause| match clause.verdict {
                Verdict::Broken => "BROKEN".into(),
                other => verdict_name(other).into(),
            }),
        ]
    });
    let table =
        super::table::table(&["mode", "outcome", "result", "steps", "promise", "verdict"], rows, ascii);
    format!("{table}\n{}", conclusion(comparison))
}

fn conclusion(comparison: &Comparison) -> &'static str {
    match comparison.agrees() {
        Some(false) if comparison.has(Verdict::Broken) => "The modes do not relate as promised.",
        Some(false) => "The modes do not relate as promised: every promise assumes that no run is stuck.",
        None if comparison.has(Verdict::Undecided) => {
            "A limit leaves open whether the modes relate as promised."
        }
        None => "No promise is broken, but a limit ended a run.",
        Some(true) if comparison.has(Verdict::NotCompared) => {
            "No promise is broken. Values such as functions can differ as terms and yet behave alike, so\n\
             they were not compared; use them in the program to see whether they do."
        }
        Some(true) => "The modes relate as promised.",
    }
}

pub fn json(calculus: &Calculus, comparison: &Comparison, ascii: bool) -> Value {
    let runs = Mode::label(&comparison.runs).map(|(mode, run)| super::run::json(calculus, mode, run, ascii));
    let promises = calculus.modes.iter().zip(&comparison.clauses).flat_map(|(mode, clauses)| {
        clauses.iter().map(|clause| {
            json!({"mode": mode.name, "promise": promise(calculus, clause), "verdict": verdict_name(clause.verdict)})
        })
    });
    json!({
        "runs": runs.collect::<Vec<_>>(),
        "agrees": comparison.agrees() == Some(true),
        "promises": promises.collect::<Vec<_>>(),
    })
}
