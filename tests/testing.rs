//! `test`: what it finds, that it finds the same each time, and how it refuses.

mod common;
mod mutants;

use common::{Copy, lambdah};
use mutants::{Mutant, failures, text};
use serde_json::Value;

fn list(value: &Value) -> &[Value] {
    value.as_array().expect("the field is a list")
}

fn cases(entry: &Value) -> u64 {
    entry["cases"].as_u64().expect("cases are counted")
}

fn mutant(name: &str) -> Mutant {
    mutants::all().into_iter().find(|mutant| mutant.name() == name).expect("the mutant is listed")
}

/// The arguments of a failure's `lambdah trace` command, whose only quoted word is the last.
fn replay(failure: &Value) -> Vec<&str> {
    let (flags, program) = text(&failure["command"]).split_once(" '").expect("the program is quoted");
    flags.split(' ').skip(1).chain(program.strip_suffix('\'')).collect()
}

#[test]
fn the_corrected_rules_pass_on_cases_that_reach_every_rule_and_situation() {
    let report = lambdah(&["test", "--cases", "1000", "--json"]).exits(0).json();
    assert_eq!(cases(&report), 1000);
    for entry in list(&report["properties"]) {
        assert!(
            entry["verdict"] == "passed" && entry["counterexample"].is_null() && cases(entry) >= 20,
            "{entry}"
        );
    }
    assert!(list(&report["coverage"]).len() > 60);
    list(&report["coverage"]).iter().for_each(|rule| assert_eq!(rule["covered"], true, "{rule}"));
    list(&report["situations"]).iter().for_each(|situation| assert!(cases(situation) > 0, "{situation}"));
}

#[test]
fn each_erratum_that_sticks_is_found_small_and_its_command_shows_it() {
    for (erratum, longest) in [
        ("proxy-f", 45),
        ("check-none", 25),
        ("cast-raise", 75),
        ("inner-blocked", 45),
        ("stack-status", 90),
        ("stack-typing", 35),
        ("coercion-label", 70),
        ("op-arity", 12),
    ] {
        let arguments =
            ["test", "--without-erratum", erratum, "--property", "progress", "--fail-fast", "--json"];
        let report = lambdah(&arguments).exits(1).json();
        let failure = failures(&report)[0];
        assert!(text(&failure["counterexample"]).chars().count() <= longest, "{erratum}: {failure}");
        lambdah(&replay(failure)).exits(1).prints("stuck after");
        assert_eq!(replay(failure).contains(&"arithmetic"), erratum == "stack-status", "{failure}");
        let needs_run_time_terms = ["stack-typing", "coercion-label"].contains(&erratum);
        assert!(!needs_run_time_terms || failure["source_program"] == false, "{failure}");
        let (mode, program) = (text(&failure["mode"]), text(&failure["counterexample"]));
        let implies = if erratum == "stack-status" { "arithmetic" } else { "alpha" };
        let check = [
            "check",
            "--json",
            "--without-erratum",
            erratum,
            "--implies",
            implies,
            "-m",
            mode,
            "-e",
            program,
        ];
        assert_eq!(failure["source_program"], lambdah(&check).exits(0).json()["source_program"], "{failure}");
    }
}

#[test]
fn overlapping_rules_break_determinism_but_the_heedful_choice_does_not() {
    let test = ["test", "--property", "determinism", "--mode", "heedful", "--cases", "150"];
    lambdah(&test).exits(0);
    lambdah(&[&test[..], &["--without-erratum", "annotate-first"]].concat())
        .exits(1)
        .prints("`e1 = e2` does not hold");
    Copy::of("lambda-h").edit("properties.ron", "given_choice: true,", "").lambdah(&test).exits(1);
}

#[test]
fn mutants_are_caught_by_the_property_that_they_break() {
    for (name, mode, property) in [
        ("join-covariant", "eidetic", "relation-to-classic"),
        ("join-never-drops", "eidetic", "join-well-formed"),
        ("join-never-drops", "eidetic", "merge-well-formed"),
        ("join-never-drops", "eidetic", "annotation-length"),
        ("coerce-covariant", "eidetic", "coerce-well-formed"),
        ("merge-loses-inner", "heedful", "cast-congruence"),
        ("proxy-stacks", "heedful", "one-proxy"),
        ("set-loses-label", "heedful", "blame-is-final"),
        ("check-always-fails", "classic", "first-order-casts"),
        ("cast-keeps-type", "classic", "preservation"),
        ("any-constant", "classic", "canonical-forms"),
        ("without-list-types", "eidetic", "no-new-types"),
    ] {
        let mutant = mutant(name);
        let report = mutant
            .lambdah(&["test", "--mode", mode, "--property", property, "--fail-fast", "--json"])
            .exits(1)
            .json();
        mutant
            .lambdah(&["check", "--mode", mode, "-e", text(&failures(&report)[0]["counterexample"])])
            .exits(0);
    }
}

#[test]
fn a_mode_that_types_fewer_source_programs_is_caught() {
    let tables =
        Copy::of("lambda-h").edit("typing.ron", "\"⊢_m T1\", \"Γ, x:T1", "\"m ≠ H\", \"⊢_m T1\", \"Γ, x:T1");
    tables.lambdah(&["test", "--mode", "classic", "--property", "source-typing"]).exits(1).prints("λ");
}

#[test]
fn every_listed_mutant_is_an_edit_that_loads() {
    for mutant in mutants::all() {
        mutant.lambdah(&["check", "-e", "1"]).exits(0);
    }
}

#[test]
fn a_run_that_goes_round_in_a_circle_does_not_terminate() {
    let arguments = ["test", "--mode", "eidetic", "--property", "termination"];
    mutant("stack-never-pops").lambdah(&arguments).exits(1).prints("still running");
}

#[test]
fn endless_derivations_are_reported_and_end_the_testing_of_their_mode() {
    let arguments = ["test", "--mode", "eidetic", "--property", "termination,progress", "--json"];
    let report =
        mutant("join-loops").lambdah(&arguments).exits(3).says("too many runs reached a limit").json();
    assert!(failures(&report).is_empty(), "a limit refutes nothing: {report}");
    assert!(cases(&report) < 1000, "{report}");
}

#[test]
fn a_property_that_cannot_be_decided_does_not_count_as_passed() {
    let tables = Copy::of("lambda-h").edit("types.ron", "types(k) = ∅", "types(k) = types(k)");
    let ran = tables.lambdah(&["test", "--mode", "classic", "--property", "no-new-types"]);
    ran.exits(3).says("testing no-new-types stopped in classic mode").prints("undecided");
}

#[test]
fn the_report_counts_undecided_trials_even_when_most_pass() {
    let arguments = ["test", "--cases", "200", "--max-steps", "20", "--property", "progress"];
    let report = lambdah(&[&arguments[..], &["--json"]].concat()).exits(0).json();
    let undecided: u64 = list(&report["properties"]).iter().filter_map(|it| it["undecided"].as_u64()).sum();
    lambdah(&arguments).exits(0).prints(&format!("Undecided: {undecided} trials"));
}

#[test]
fn a_short_run_that_decides_nothing_is_no_success() {
    lambdah(&["test", "--cases", "60", "--max-steps", "0"]).exits(3).prints("undecided");
}

#[test]
fn typing_rules_that_give_no_program_are_reported() {
    let tables = Copy::of("stlc").edit(
        "calculus.ron",
        "Remove(rule: \"T_Error\")",
        "Remove(rule: \"T_Error\"), Remove(rule: \"T_Const\"), Remove(rule: \"T_Abs\")",
    );
    tables.lambdah(&["test", "--cases", "30"]).exits(3).says("seldom or never gave a program");
}

#[test]
fn findings_depend_on_the_seed_and_not_on_the_threads() {
    let run = |seed: &str, jobs: &str| {
        let arguments = [
            "test",
            "--without-erratum",
            "cast-raise",
            "--cases",
            "200",
            "--json",
            "--seed",
            seed,
            "--jobs",
            jobs,
        ];
        lambdah(&arguments).exits(1).json()
    };
    let alone = run("7", "1");
    assert_eq!(alone, run("7", "3"));
    assert_ne!(alone["coverage"], run("8", "2")["coverage"]);
}

#[test]
fn shards_divide_the_cases_between_them() {
    let counts = |shard: &str| -> Vec<u64> {
        let report = lambdah(&["test", "--calculus", "stlc", "--cases", "500", "--shard", shard, "--json"])
            .exits(0)
            .json();
        [&report]
            .into_iter()
            .chain(list(&report["properties"]))
            .chain(&list(&report["coverage"])[5..15])
            .map(cases)
            .collect()
    };
    let (whole, parts) = (counts("1/1"), ["1/3", "2/3", "3/3"].map(counts));
    let sums: Vec<u64> = (0..whole.len()).map(|at| parts.iter().map(|part| part[at]).sum()).collect();
    assert_eq!(sums, whole);
    assert_ne!(parts[0], parts[1]);
}

#[test]
fn naming_an_implication_tests_only_that_one() {
    let test = [
        "test",
        "--without-erratum",
        "stack-status",
        "--mode",
        "E",
        "--property",
        "progress",
        "--cases",
        "200",
    ];
    lambdah(&[&test[..], &["--implies", "alpha"]].concat()).exits(0);
    lambdah(&[&["--implies", "alpha"], &test[..]].concat()).exits(0);
    lambdah(&test).exits(1).prints("--implies arithmetic");
}

#[test]
fn a_time_limit_ends_a_run_that_has_more_cases() {
    let report = lambdah(&["test", "--calculus", "stlc", "--cases", "1000000000", "--time", "0.2", "--json"])
        .exits(0)
        .json();
    assert!(cases(&report) < 1_000_000_000);
}

#[test]
fn a_removed_rule_is_tested_without_and_not_refused() {
    let tables = Copy::of("stlc").edit("typing.ron", "Rule(name: \"T_Error\"", "// Rule(name: \"T_Error\"");
    tables.lambdah(&["test", "--fail-fast"]).exits(1).says("`T_Error`").prints("preservation fails");
}

#[test]
fn unusable_arguments_are_refused() {
    for (arguments, message) in [
        (["--property", "progres"], "there are: determinism"),
        (["--shard", "0/2"], "I/N"),
        (["--shard", "3/2"], "I/N"),
        (["--time", "soon"], "a positive time"),
        (["--cases", "0"], "--cases"),
        (["--jobs", "0"], "--jobs"),
        (["--mode", "lazy"], "no mode `lazy`"),
    ] {
        lambdah(&[&["test"], &arguments[..]].concat()).exits(2).says(message);
    }
    lambdah(&["test", "--mode", "classic", "--property", "one-proxy"])
        .exits(2)
        .says("no property to test in classic mode");
    lambdah(&["test", "--calculus", "stlc", "--implies", "arithmetic"]).exits(2).says("arithmetic");
}

#[test]
fn a_mistake_in_the_table_is_shown_at_its_place() {
    for (old, new, message) in [
        ("\"e1 = e2\"", "\"e1 ⟶\"", "in the property determinism"),
        ("terminates: true", "for_all: [\"e0\"], conclusion: \"val e0\"", "has no value yet"),
        ("terminates: true", "within: Within(measure: \"a\", bound: \"b\")", "no table of space"),
        ("cases: 10000,", "lemmas: [\"missing.ron\"],", "missing.ron"),
        ("metavariables:", "// metavariables:", "speaks of a program"),
        ("\"progress\"", "\"determinism\"", "duplicate name"),
        (", terminates: true", "", "has a `conclusion`"),
        ("terminates: true", "terminates: true, modes: [\"lazy\"]", "no mode `lazy`"),
        ("program: \"e0\"", "program: \"c\"", "a metavariable for any term"),
        ("application:", "weights: {\"T_App\": -1}, application:", "a weight is from 0"),
        ("application:", "pools: [Pool(of: \"e\", terms: [\"x\"])], application:", "closed terms"),
    ] {
        let tables = Copy::of("stlc").edit("properties.ron", old, new);
        tables.lambdah(&["test"]).exits(2).says(message).says("properties.ron:");
    }
    let tables = Copy::of("stlc");
    std::fs::remove_file(tables.path().join("properties.ron")).unwrap();
    tables.lambdah(&["test"]).exits(2).says("has no properties.ron");
}

#[test]
fn merging_a_tower_of_equal_casts_is_no_step_under_two_casts() {
    let tower = "e0 = <Int => Int>^l (<Int => Int>^l (<Int => Int>^l (<Int => Int>^l 0)))";
    lambdah(&["test", "--property", "one-pending-cast", "--mode", "forgetful", "--given", tower]).exits(0);
}

#[test]
fn rules_that_only_a_closure_uses_are_not_said_to_be_unused() {
    let ran = lambdah(&["test", "--property", "stronger-check", "--cases", "50"]).exits(0);
    assert!(!ran.stderr.contains("no case used"), "{}", ran.stderr);
}

#[test]
fn premises_with_too_many_solutions_between_them_leave_a_case_undecided() {
    let on =
        |case| lambdah(&["test", "--rules", "tests/data/coins", "--property", "product", "--given", case]);
    on("e = ⟨flip, flip⟩").exits(0);
    on("e = ⟨⟨flip, flip⟩, ⟨flip, flip⟩⟩").exits(3);
}

#[test]
fn a_program_with_a_free_variable_is_tried_if_the_rules_give_it_a_type() {
    let test = |more: &[&str]| lambdah(&[&["test", "--rules", "tests/data/stray"], more].concat());
    test(&["--cases", "500"]).exits(1).prints("λ_:X");
    test(&["--property", "regularity", "--given", "e0 = λ_:X. unit"]).exits(1);
}
