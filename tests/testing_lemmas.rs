//! `test` beyond programs: generated variables, errata of lemmas, what was not tested, and mutants.

mod common;
mod mutants;

use common::{Copy, command, lambdah};
use mutants::{Model, failures, replay, text};
use serde_json::Value;

fn list(value: &Value) -> &[Value] {
    value.as_array().expect("the field is a list")
}

/// `tables` with these `properties`, and no program.
fn stating(tables: Copy, properties: &str) -> Copy {
    let table = format!("Properties(cases: 300, properties: [{properties}])");
    std::fs::write(tables.path().join("properties.ron"), table).unwrap();
    tables
}

/// stlc with one more property.
fn stlc_with(property: &str) -> Copy {
    Copy::of("stlc").edit("properties.ron", "properties: [", &format!("properties: [{property},"))
}

#[test]
fn a_second_variable_is_generated() {
    let generated = |tables: Copy| {
        tables.edit("properties.ron", r#"premises: ["rbt(t0, n1, m, d)", "n upto s m"], "#, "")
    };
    let model = Model::named("rbtrees");
    generated(model.correct()).lambdah(&["test", "--cases", "200"]).exits(0).prints("passed");
    for bug in model.bugs() {
        let report = generated(model.with(bug)).lambdah(&["test", "--fail-fast", "--json"]).exits(1).json();
        assert!(failures(&report)[0]["values"]["n"].is_string(), "{report}");
    }
}

#[test]
fn a_lemma_about_open_terms_needs_no_role() {
    let tables = |conclusion: &str| {
        let property =
            format!(r#"Property(name: "context", premises: ["Γ ⊢ e : T"], conclusion: "{conclusion}")"#);
        let tables = stating(Copy::of("stlc"), &property);
        let manifest = r#"Calculus(format: 1, name: "bare", figures: ["syntax.ron", "reduction.ron", "typing.ron"],
            step: "e ⟶ e'", value: "val e")"#;
        std::fs::write(tables.path().join("calculus.ron"), manifest).unwrap();
        tables
    };
    tables("x:T1 ∈ Γ ∨ Γ, x:T2 ⊢ e : T").lambdah(&["test"]).exits(0).prints("300 passed");
    let strengthening = tables("∅ ⊢ e : T");
    let report = strengthening.lambdah(&["test", "--json"]).exits(1).json();
    let failure = failures(&report)[0];
    assert_eq!(failure["values"]["T"], "int", "{failure}");
    assert_eq!(text(&failure["values"]["Γ"]), format!("∅, {}:int", text(&failure["values"]["e"])));
    replay(failure).exits(1).prints("context fails");
}

#[test]
fn a_given_case_must_name_each_variable_once() {
    let given = |values: &[&str]| {
        let flags = values.iter().flat_map(|value| ["--given", value]);
        lambdah(&["test", "--property", "similarity-symmetric"].into_iter().chain(flags).collect::<Vec<_>>())
    };
    given(&["T1 = Int", "T2 = {x:Int | false}"]).exits(0).prints("1 passed");
    given(&["T1 = Int", "T2 = Bool"]).exits(3).prints("the premise `⊢ T1 ∥ T2` never held");
    given(&["T1 = Int"]).exits(2).says("each of: T1, T2");
    given(&["T1 = Int", "T1 = Int"]).exits(2).says("each of: T1, T2");
    given(&["T1 = Int", "T2 = 3"]).exits(2).says("syntax error");
}

#[test]
fn each_false_lemma_is_refuted_by_its_counterexample_and_passes_as_repaired() {
    let report = lambdah(&["test", "--cases", "300", "--json"]).exits(0).json();
    let lemmas: Vec<&str> = list(&report["errata"]).iter().map(|erratum| text(&erratum["lemma"])).collect();
    assert!(lemmas.contains(&"lem:eideticcoercionidempotent") && lemmas.contains(&"lem:eideticcoercewf"));
    assert_eq!(lemmas.len(), 8);
    list(&report["errata"]).iter().for_each(|erratum| assert_eq!(erratum["confirmed"], true, "{erratum}"));
}

#[test]
fn without_its_erratum_a_false_lemma_is_refuted_by_search() {
    for (erratum, property) in [
        ("idempotence-drops-target", "coercion-idempotence"),
        ("coerce-ill-formed", "coercion-of-types"),
        ("subtype-domain", "coercion-of-subtype"),
        ("related-ill-typed", "related-casts"),
        ("related-dissimilar", "related-coercions"),
        ("types-open-predicate", "types-of-substitution"),
    ] {
        let arguments =
            ["test", "--without-erratum", erratum, "--property", property, "--fail-fast", "--json"];
        let report = lambdah(&arguments).exits(1).json();
        replay(failures(&report)[0]).exits(1).prints(&format!("{property} fails"));
    }
}

#[test]
fn a_counterexample_that_refutes_nothing_is_not_believed() {
    let tables = Copy::of("lambda-h").edit("lemmas.ron", "\"T2 = {x:Int | x}\"", "\"T2 = Int\"");
    let ran = tables.lambdah(&["test", "--property", "coercion-of-types", "--cases", "20"]);
    ran.exits(0).prints("these rules do not refute it");
}

#[test]
fn a_property_that_no_case_meets_is_untested_and_names_its_premise() {
    let tables = stlc_with(r#"Property(name: "never", premises: ["val e", "e ⟶ e'"], conclusion: "val e'")"#);
    let report = tables.lambdah(&["test", "--cases", "100", "--json"]).exits(3).json();
    let never = &report["properties"][0];
    assert_eq!(
        (text(&never["verdict"]), text(&never["reason"])),
        ("untested", "the premise `e ⟶ e'` never held")
    );
    let tables = tables.edit("typing.ron", "e2 : T1\"", "e2 : T2\"");
    tables.lambdah(&["test", "--cases", "100"]).exits(1).prints("never is untested");
}

#[test]
fn an_informative_property_is_reported_and_decides_nothing() {
    let tables = stlc_with(r#"Property(name: "idle", informative: true, conclusion: "val e")"#);
    let ran = tables.lambdah(&["test", "--cases", "200", "--fail-fast"]).exits(0);
    ran.prints("For information, idle does not hold").prints("200 cases");
}

#[test]
fn programs_that_take_no_step_and_rules_that_none_uses_get_warnings() {
    let tables = Copy::of("stlc").edit("calculus.ron", "Remove(rule: \"T_Error\")", "").edit(
        "typing.ron",
        "\"Γ ⊢ e2 : T1\"",
        "\"Γ ⊢ e2 : T1\", \"e2 ≠ e2\"",
    );
    let ran = tables.lambdah(&["test", "--cases", "100"]).exits(3).prints("preservation is untested");
    ran.says("warning: only 0 of 100 cases took a step").says("warning: no case used").says("T_App");
}

#[test]
fn rules_that_accept_too_little_do_not_pass() {
    let test = ["test", "--mode", "classic", "--cases", "60"];
    let deleted =
        Copy::of("lambda-h").edit("typing.ron", "Rule(name: \"S_Refine\"", "// Rule(name: \"S_Refine\"");
    deleted.lambdah(&test).exits(1).prints("similarity-reflexive fails").prints("This has no type");
    let looping = Copy::of("lambda-h").edit("typing.ron", "\"x:T ∈ Γ\"]", "\"Γ ⊢_m x : T\"]");
    let ran = looping.lambdah(&test).prints("The example fig:classicexample");
    assert_ne!(ran.status, 0);
}

#[test]
fn a_measure_that_passes_its_bound_fails() {
    let tables = Copy::of("lambda-h").edit("space.ron", "s 2^(L + W_B)", "1");
    let ran =
        tables.lambdah(&["test", "--mode", "eidetic", "--property", "bound-on-cast-size", "--fail-fast"]);
    ran.exits(1).prints("the measure `annotation` is 2, and its bound is 1");
}

#[test]
fn a_counterexample_keeps_each_variable_in_its_sort() {
    let tables = Model::named("poly-stlc").with("9-lookup-any");
    for seed in ["0", "1", "2"] {
        let report = tables.lambdah(&["test", "--seed", seed, "--fail-fast", "--json"]).exits(1).json();
        let failure = failures(&report)[0];
        assert!(replay(failure).status <= 1, "{failure}");
        tables.lambdah(&["check", "-e", text(&failure["counterexample"])]).exits(0);
    }
}

#[test]
fn a_covariant_arrow_is_found_under_both_kinds_of_subtyping() {
    for model in ["sub-printed", "sub-algo"] {
        let tables = Model::named(model).with("1-covariant-arrow");
        let report = tables.lambdah(&["test", "--fail-fast", "--json"]).exits(1).json();
        tables.lambdah(&["check", "-e", text(&failures(&report)[0]["counterexample"])]).exits(0);
    }
}

#[test]
fn a_type_that_is_left_open_is_no_counterexample() {
    let stated = |properties: &str| {
        let table = format!(
            r#"Properties(cases: 100, metavariables: Metavariables(program: "p0", type: "T", term: "p"), properties: [{properties}])"#
        );
        let tables = Model::named("let-poly").correct();
        std::fs::write(tables.path().join("properties.ron"), table).unwrap();
        tables
    };
    for (premises, conclusion) in [
        ("", "∃T1. ∅; ε ⊢ error : T1"),
        ("", "∃T1. ∅; ε ⊢ λx. x : T1 → int"),
        ("", "∃T1. ∅; ε ⊢ nil : T1 ∧ T1 = list int"),
        (r#""∅; ε ⊢ nil : T1""#, "∃T2. T1 = list T2"),
    ] {
        let property = format!(
            r#"Property(name: "open", premises: ["p ⟶ p'", {premises}], conclusion: "{conclusion}")"#
        );
        stated(&property).lambdah(&["test"]).exits(0);
    }
    let wrong = r#"Property(name: "open", premises: ["p ⟶ p'"], conclusion: "∃T1. ∅; ε ⊢ λx. x : list T1")"#;
    stated(wrong).lambdah(&["test"]).exits(1);
}

#[test]
fn a_run_in_which_even_the_informative_properties_are_untested_is_no_pass() {
    let idle = r#"Property(name: "idle", informative: true, premises: ["e ≠ e"], conclusion: "val e")"#;
    stating(Copy::of("stlc"), idle).lambdah(&["test"]).exits(3);
}

#[test]
fn a_missing_value_restriction_is_found() {
    let tables = Model::named("let-poly").with("2-no-value-restriction");
    let report = tables.lambdah(&["test", "--fail-fast", "--json"]).exits(1).json();
    let program = text(&failures(&report)[0]["counterexample"]);
    assert!(program.contains("let") && program.contains("new"), "{program}");
}

#[test]
fn mutants_show_which_lemma_is_missing() {
    let survivors = |tables: &Copy| -> Vec<String> {
        let report = tables
            .lambdah(&["test", "--mutants", "E_AppR,T_App", "--cases", "300", "--json"])
            .exits(0)
            .json();
        assert!(report["killed"].as_u64() > Some(3), "{report}");
        let survived = list(&report["mutants"]).iter().filter(|mutant| mutant["verdict"] == "survived");
        survived.map(|mutant| format!("{}: {}", text(&mutant["rule"]), text(&mutant["edit"]))).collect()
    };
    let eager = "E_AppR: without `val e1`".to_owned();
    assert!(!survivors(&Copy::of("stlc")).contains(&eager));
    let weaker = Copy::of("stlc").edit("properties.ron", "Property(name: \"determinism\"", "// ");
    assert!(survivors(&weaker).contains(&eager));
}

#[test]
fn no_mutant_is_tried_on_rules_that_fail_as_they_are() {
    let tables = Copy::of("stlc").edit("typing.ron", "e2 : T1\"", "e2 : T2\"");
    tables.lambdah(&["test", "--mutants"]).exits(1).says("no mutant was tried");
    tables.lambdah(&["test", "--mutants", "T_Apply"]).exits(2).says("no rule or function `T_Apply`");
}

#[cfg(target_os = "linux")]
#[test]
fn an_interrupted_run_prints_what_it_has() {
    let mut run = command();
    run.args(["test", "--calculus", "stlc", "--cases", "1000000000", "--jobs", "2", "--json"]);
    let child = run.stdout(std::process::Stdio::piped()).spawn().unwrap();
    // The signal is caught before the two workers start.
    while std::fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().count() < 4 {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    std::process::Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), &report["interrupted"]), (Some(3), &Value::Bool(true)));
    assert_eq!(list(&report["properties"]).len(), 5);
}

#[test]
fn a_variable_that_a_function_leaves_free_is_the_same_in_each_call() {
    // The term is too large for a remembered result to hide the difference.
    let term = format!("(λx:Bool. λy:{{z:Bool | x}}. y) ({}0)", "1 + ".repeat(400));
    lambdah(&["derive", &format!("types({term}) ⊆ types({term})")]).exits(0);
    let other = term.replace("| x}", "| true}");
    lambdah(&["derive", &format!("types({term}) ⊆ types({other})")]).exits(1);
}

#[test]
fn edits_that_whole_programs_seldom_expose_are_noticed() {
    for (file, old, new, property) in [
        ("eidetic.ron", "e1[k/x] ⟶*_E true ∨", "e1[k/x] ⟶*_H true ∨", "checked-stack"),
        ("auxiliary.ron", r#", "no duplicates in r"]"#, "]", "drop-keeps-distinct"),
        ("types.ron", "e) = types(T1) ∪ types(T2) ∪", "e) = types(T2) ∪", "types-of-unwrap"),
    ] {
        let test = ["test", "--property", property, "--cases", "500"];
        lambdah(&test).exits(0);
        Copy::of("lambda-h").edit(file, old, new).lambdah(&test).exits(1);
    }
}
