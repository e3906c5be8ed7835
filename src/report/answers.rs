//! The answers of `derive` and `check`, as text and JSON.

use super::derivation::Tree;
use crate::engine::Answer;
use crate::explain::Solved;
use crate::source::Diagnostic;
use crate::syntax::Style;
use crate::table::Calculus;
use serde_json::{Map, Value, json};

/// That `solved` has no answer, and which rules come closest.
pub fn refutation(calculus: &Calculus, solved: &Solved, style: Style) -> String {
    let verdict = if solved.is_call { "undefined: no clause applies" } else { "not derivable" };
    format!("{verdict}{}", super::stuck::lines(calculus, &solved.reasons, style, 1))
}

/// The result of a call, or else a line for each unknown.
pub fn text(calculus: &Calculus, solved: &Solved, answer: &Answer, style: Style) -> String {
    let show = |term| calculus.grammar.print(term, style);
    match &solved.unknowns[..] {
        _ if solved.is_call => show(&answer.outputs[0]),
        [] => "derivable".into(),
        unknowns => {
            let line = |(name, value)| format!("{} = {}", show(name), show(value));
            unknowns.iter().zip(&answer.outputs).map(line).collect::<Vec<_>>().join("\n")
        }
    }
}

/// `trees` has the derivations of each answer.
pub fn json(calculus: &Calculus, solved: &Solved, trees: &[Vec<Tree>], style: Style) -> Value {
    let show = |term| calculus.grammar.print(term, style);
    let answers = solved.answers.iter().zip(trees).map(|(answer, trees)| {
        let bindings = solved.unknowns.iter().zip(&answer.outputs);
        json!({
            "bindings": bindings.map(|(name, value)| (show(name), json!(show(value)))).collect::<Map<_, _>>(),
            "derivations": trees.iter().map(|tree| tree.json(style.ascii)).collect::<Value>(),
        })
    });
    json!({
        "holds": !solved.answers.is_empty(),
        "complete": solved.doubt.is_none(),
        "result": solved.answers.first().filter(|_| solved.is_call).map(|answer| show(&answer.outputs[0])),
        "answers": answers.collect::<Value>(),
    })
}

/// `is_source` is none if the tables do not tell source programs apart.
pub fn well_typed_text(type_: &str, is_source: Option<bool>) -> String {
    let kind = match is_source {
        None => "",
        Some(true) => ", and a source program",
        Some(false) => ", but not a source program",
    };
    format!("{type_}\nwell typed{kind}")
}

pub fn well_typed_json(type_: &str, is_source: bool, tree: Option<&Tree>, ascii: bool) -> Value {
    let mut fields = json!({"well_typed": true, "type": type_, "source_program": is_source});
    if let Some(tree) = tree {
        fields["derivation"] = tree.json(ascii);
    }
    fields
}

pub fn ill_typed_json(fault: &Diagnostic) -> Value {
    json!({"well_typed": false, "type": null, "source_program": false, "error": fault.message})
}
