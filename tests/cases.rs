//! Two hundred programs whose results were computed by a separate implementation of the corrected rules.

use lambdah::{Calculus, Outcome, Term};
use serde_json::{Value, json};

fn lambda_h() -> Calculus {
    Calculus::bundled("lambda-h").load().unwrap()
}

/// Calls `check` with every `stride`th program in each mode, and with what is expected of it there.
fn each_case(calculus: &Calculus, stride: usize, mut check: impl FnMut(&Term, &Value)) {
    let cases: Vec<&str> = include_str!("data/programs.jsonl").lines().collect();
    assert_eq!(cases.len(), 200);
    for line in cases.into_iter().step_by(stride) {
        let case: Value = serde_json::from_str(line).unwrap();
        let program = calculus.parse(case["program"].as_str().unwrap()).unwrap();
        for mode in calculus.modes() {
            check(&program.in_mode(mode).unwrap(), &case[mode]);
        }
    }
}

fn result(term: &Term) -> Value {
    let run = term.run().unwrap();
    match run.outcome {
        Outcome::Value => json!({"outcome": "value", "result": run.term.to_string()}),
        Outcome::Error(label) => json!({"outcome": "blame", "result": label}),
        other => panic!("{term} ends {other:?}"),
    }
}

#[test]
fn graphs_have_the_expected_sizes_and_leaves() {
    each_case(&lambda_h(), 1, |program, expected| {
        let graph = program.graph(1_000_000);
        assert!(graph.is_complete());
        assert_eq!(
            json!([graph.terms().len(), graph.edge_count()]),
            json!([expected["nodes"], expected["edges"]])
        );
        let mut leaves: Vec<Value> = graph
            .terms()
            .filter(|term| term.successors().unwrap().is_empty())
            .map(|leaf| result(&leaf))
            .collect();
        let mut results = expected["results"].as_array().unwrap().clone();
        leaves.sort_by_key(Value::to_string);
        results.sort_by_key(Value::to_string);
        assert_eq!(leaves, results, "{program}");
        assert!(results.contains(&result(program)), "{program}");
    });
}

#[test]
fn steps_have_the_expected_derivations() {
    each_case(&lambda_h(), 1, |program, expected| {
        // Heedful runs branch, so they have no one list of derivations.
        let Some(derivations) = expected["rules"].as_array() else { return };
        let mut term = program.clone();
        for derivation in derivations {
            let [step] = &term.successors().unwrap()[..] else { panic!("{term} has no one successor") };
            assert_eq!(&step.rules.join("/"), derivation, "{term}");
            term = step.term.clone();
        }
        let run = program.run().unwrap();
        assert_eq!((run.term, run.steps as usize), (term, derivations.len()));
    });
}

#[test]
fn every_reachable_term_parses_back_from_unicode_and_ascii() {
    let calculus = lambda_h();
    each_case(&calculus, 3, |program, _| {
        for term in program.graph(200).terms() {
            let [unicode, ascii] = [format!("{term}"), format!("{term:#}")];
            assert!(ascii.is_ascii(), "{ascii}");
            for text in [unicode, ascii] {
                assert_eq!(calculus.parse(&text).unwrap(), term.in_mode("eidetic").unwrap());
            }
        }
    });
}

#[test]
fn programs_are_source_programs_and_keep_their_types() {
    let calculus = lambda_h();
    let stride = if std::env::var_os("LAMBDAH_ALL_CASES").is_some() { 1 } else { 7 };
    each_case(&calculus, stride, |program, _| {
        assert!(program.is_source_program().unwrap(), "{program}");
        let type_ = program.type_of().unwrap().unwrap();
        for term in program.graph(1_000_000).terms() {
            assert!(term.has_type(&type_).unwrap(), "{term} is no {type_}");
        }
    });
}
