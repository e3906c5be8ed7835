//! The worked examples as rules/lambda-h/transcript.ron copies them, and coverage.

mod common;

use common::{Copy, lambdah};
use serde_json::Value;

/// The verdict on each term of the first example with this label.
fn verdicts<'j>(json: &'j Value, label: &str) -> Vec<&'j str> {
    let example = json["examples"].as_array().unwrap().iter().find(|it| it["label"] == label).unwrap();
    example["terms"].as_array().unwrap().iter().map(|it| it.as_str().unwrap()).collect()
}

fn audited(file: &str, old: &str, new: &str, status: i32) -> Value {
    Copy::of("lambda-h").edit(file, old, new).lambdah(&["audit", "--json"]).exits(status).json()
}

fn unused(json: &Value) -> Vec<&str> {
    let rules = json["coverage"].as_array().unwrap().iter();
    rules.filter(|it| it["uses"] == 0).map(|it| it["name"].as_str().unwrap()).collect()
}

#[test]
fn the_four_figures_replay_term_by_term_but_for_the_listed_misprints() {
    let json = lambdah(&["audit", "--json"]).exits(0).json();
    for (label, terms, misprints) in [
        ("fig:classicexample", 5, &[2][..]),
        ("fig:forgetfulexample", 6, &[]),
        ("fig:heedfulexample", 10, &[9]),
        ("fig:eideticexample", 9, &[2, 3, 4, 5, 6]),
    ] {
        let expected =
            (1..=terms).map(|term| if misprints.contains(&term) { "misprint" } else { "reproduced" });
        assert_eq!(verdicts(&json, label), expected.collect::<Vec<_>>(), "{label}");
    }
}

#[test]
fn the_printed_rules_reproduce_none_of_the_four_figures() {
    let json = lambdah(&["audit", "--json", "--edition", "printed"]).exits(1).json();
    for mode in ["classic", "forgetful", "heedful", "eidetic"] {
        assert!(verdicts(&json, &format!("fig:{mode}example")).contains(&"not reproduced"), "{mode}");
    }
}

#[test]
fn a_term_that_the_rules_do_not_give_is_not_reproduced() {
    let json = audited("transcript.ron", r#"["E_CheckOK"], term: "-1""#, r#"["E_CheckOK"], term: "1""#, 1);
    assert_eq!(verdicts(&json, "fig:forgetfulexample")[4..], ["reproduced", "not reproduced"]);
}

#[test]
fn a_step_by_other_rules_than_those_named_is_not_reproduced() {
    let json = audited("transcript.ron", r#"["E_CheckOK"]"#, r#"["E_Beta"]"#, 1);
    assert_eq!(verdicts(&json, "fig:forgetfulexample")[5], "not reproduced");
}

#[test]
fn a_listed_misprint_that_the_rules_give_is_no_misprint() {
    let json = audited("transcript.ron", "⟨Nat ⇒[∅] Nonzero⟩^l3 ⇑l3", "⟨Even ⇒[{Nat}] Nonzero⟩^l3 ⇑l3", 1);
    assert_eq!(verdicts(&json, "fig:heedfulexample")[8], "no misprint");
}

#[test]
fn a_malformed_term_is_reported_with_its_place() {
    let copy = Copy::of("lambda-h").edit("transcript.ron", r#"term: "-1""#, r#"term: "⟨-1""#);
    copy.lambdah(&["audit"]).exits(2).says("syntax error").says("transcript.ron:");
}

#[test]
fn every_rule_that_runs_is_exercised() {
    let json = lambdah(&["audit", "--json"]).json();
    let rules = lambdah(&["rules", "--json"]).json();
    let running = rules["rules"].as_array().unwrap().iter().filter(|it| it["not_run"].is_null());
    let counted = json["coverage"].as_array().unwrap().iter();
    assert!(counted.map(|it| &it["name"]).eq(running.map(|it| &it["name"])));
    assert_eq!(unused(&json), [""; 0]);
}

#[test]
fn a_rule_that_no_program_reaches_stays_at_zero() {
    let idle = r#"rules: [Rule(name: "E_Idle", conclusion: "1000 + 1000 ⟶_m 2000"),"#;
    assert_eq!(unused(&audited("recursion.ron", "rules: [", idle, 0)), ["E_Idle"]);
}

#[test]
fn a_table_that_transcribes_every_example_still_replays() {
    let copy = Copy::of("lambda-h");
    std::fs::remove_file(copy.path().join("transcript.ron")).unwrap();
    std::fs::copy(
        common::root().join("tests/data/released/lambda-h/examples.ron"),
        copy.path().join("examples.ron"),
    )
    .unwrap();
    copy.lambdah(&["audit", "--summary"]).exits(0).prints("36 of 48 printed terms reproduced; 12 misprinted");
}

#[test]
fn informal_examples_are_no_misprints() {
    let json = lambdah(&["audit", "--json"]).json();
    assert_eq!(verdicts(&json, "sec:inefficiency"), [""; 0]);
}
