//! The second calculus, which has no Rust of its own.

mod common;
mod mutants;

use common::{Ran, lambdah};
use mutants::text;

fn stlc(arguments: &[&str]) -> Ran {
    lambdah(&[arguments, &["--calculus", "stlc"]].concat())
}

#[test]
fn programs_run_to_values_or_to_the_error() {
    for (program, outcome, result) in [
        ("hd (tl (cons 1 (cons (+ 1 2) nil)))", "value", "3"),
        ("(\\f:int -> int. f (f 1)) (+ 20)", "value", "41"),
        ("cons (+ 1 1)", "value", "cons 2"),
        ("+ 1 (hd nil)", "error", "error"),
        ("cons 1 (tl nil)", "error", "error"),
    ] {
        let run = stlc(&["run", "--json", "-e", program]).exits(0).json();
        assert_eq!((text(&run["outcome"]), text(&run["result"])), (outcome, result), "{program}");
    }
}

#[test]
fn a_trace_names_the_rules_and_its_graph_is_a_line() {
    let program = "hd (cons (+ 1 2) nil)";
    let trace = stlc(&["trace", "--json", "-e", program]).exits(0).json();
    assert_eq!(trace["trace"][0]["rules"], serde_json::json!(["E_AppR", "E_AppL", "E_AppR", "E_Plus"]));
    assert_eq!(trace["trace"][1]["rules"], serde_json::json!(["E_Hd"]));
    let graph = stlc(&["graph", "--count", "--json", "-e", program]).exits(0).json();
    assert_eq!((graph["nodes"].as_u64(), graph["edges"].as_u64()), (Some(3), Some(2)));
}

#[test]
fn check_gives_a_type_or_the_place_of_the_mistake() {
    stlc(&["check", "-e", "\\x:int. \\x:list int. cons (hd x)"])
        .exits(0)
        .prints("int → list int → list int → list int");
    stlc(&["check", "-e", "hd 1"]).exits(1).says("expected `list int`, found `int`");
    stlc(&["check", "-e", "error"]).exits(0).prints("not a source program");
}

#[test]
fn its_properties_hold_and_every_rule_is_used() {
    stlc(&["test", "--cases", "2000"]).exits(0).prints("all 22 rules were used").prints("no counterexample");
}

#[test]
fn each_of_the_nine_bugs_is_found_and_shrunk() {
    let bugs: Vec<_> =
        mutants::all().into_iter().filter(|mutant| mutant.name().starts_with("stlc-")).collect();
    assert_eq!(bugs.len(), 9);
    for bug in bugs {
        let report = bug.lambdah(&["test", "--fail-fast", "--json"]).exits(1).json();
        let program = text(&mutants::failures(&report)[0]["counterexample"]);
        assert!(program.split_whitespace().count() <= 8, "{}: {program}", bug.name());
        bug.lambdah(&["check", "-e", program]).exits(0);
    }
}
