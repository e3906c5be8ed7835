//! Small calculi that are one step outside the shape of λh. Each once gave a wrong answer, or none.

mod common;

use common::{Ran, lambdah};

fn on(folder: &str, arguments: &[&str]) -> Ran {
    lambdah(&[arguments, &["--rules", &format!("tests/data/faults/{folder}")]].concat())
}

#[track_caller]
fn gives(folder: &str, program: &str, result: &str) {
    assert_eq!(on(folder, &["run", "-e", program]).stdout.trim_end(), result);
}

#[test]
fn a_sequence_has_any_length() {
    let many: Vec<String> = (1..=40).map(|number| number.to_string()).collect();
    on("long-sequence", &["derive", &format!("val tup({})", many.join(", "))]).exits(0).prints("val 40");
    gives("two-sequences", "tup(1) ++ tup(2, 3)", "tup(1, 2, 3)");
    on("records", &["rules"]).exits(0);
}

#[test]
fn a_rule_builds_no_sequence_that_its_form_lacks() {
    gives("empty-sequence", "tup(7, 8)", "tup(8)");
}

#[test]
fn a_sequence_past_its_declared_bound_is_refused_and_not_misjudged() {
    lambdah(&["run", "-e", "(+)(1, 2, 3)"]).exits(3).says("more than 2 elements");
}

#[test]
fn a_sequence_of_variables_binds() {
    gives("binder-sequence", "fun(a, b). a", "fun(a, b). a");
    on("binder-sequence", &["derive", "(fun(a, b). a) = (fun(c, d). c)"]).exits(0);
    on("binder-sequence", &["derive", "(fun(a, b). a) = (fun(c, d). d)"]).exits(1);
}

#[test]
fn a_rule_with_a_context_runs_once_that_is_declared() {
    gives("evaluation-context", "id (id 1)", "1");
}

#[test]
fn a_caret_allows_for_escapes() {
    on("caret-after-escape", &["run", "-e", "a"]).exits(2).says("f.ron:5:55");
}

#[test]
fn an_else_goes_with_the_nearest_if_everywhere_and_prints_so() {
    let outer = "if false then (if true then 1) else 2";
    on("dangling-else", &["trace", "-e", outer]).exits(0).prints(outer);
    gives("dangling-else", "if false then if true then 1 else 2", "skip");
    on("dangling-else", &["derive", "if false then if true then 1 else 2 ⟶ e"]).exits(0).prints("e = skip");
}

#[test]
fn a_text_with_one_reading_is_a_program() {
    gives("program-parser", "λx:Int. x : Int", "λx:Int. x : Int");
    on("program-parser", &["derive", "val λx:Int. x : Int"]).exits(0);
}

#[test]
fn two_variables_never_print_alike() {
    let program = "⟨∅ | (λp. λq. get p) (new r = 1 in r) (new r = 2 in r)⟩";
    on("fresh-names-print-alike", &["trace", "-e", program]).exits(0).prints("⟨∅, r ↦ 1, r' ↦ 2 | get r⟩");
    on("shadowed-type-message", &["check", "-e", "ΛA. λa:A. ΛA. (λb:A. b) a"])
        .exits(1)
        .says("expected `A'`, found `A`");
}

#[test]
fn letters_that_the_grammar_has_are_not_folded() {
    gives("math-letters", "𝔹 𝓡 𝒞", "𝔹 𝓡 𝒞");
    gives("math-letters", "B R C", "𝔹 𝓡 𝒞");
}

#[test]
fn an_unknown_under_a_binder_is_solved_and_its_variable_stays_inside() {
    on("infer-under-binder", &["check", "-e", "ΛA. fn a. a", "--type", "all A. A → A"]).exits(0);
    on("infer-under-binder", &["check", "-e", "ΛA. fn a. a"]).exits(0);
    on("infer-under-binder", &["check", "-e", "ΛA. fn a. a", "--type", "all A. A → int"]).exits(1);
    on("infer-escape", &["check", "-e", "fn c. ΛA. (λz:A. z) c"]).exits(1);
    on("infer-escape", &["check", "-e", "ΛA. fn c. (λz:A. z) c"]).exits(0).prints("all A. A → A");
}

#[test]
fn an_unknown_that_reaches_an_input_is_searched_for() {
    on("open-input", &["check", "-e", "zero"]).exits(0).prints("Int");
    on("open-input", &["derive", "⊢ zero : Top"]).exits(0);
}

#[test]
fn subsumption_and_transitivity_run_as_printed() {
    on("transitivity", &["check", "-e", "zero"]).exits(0).prints("Int");
    on("transitivity", &["check", "-e", "(λf:Int → Top. f zero) (λx:Top. zero)"]).exits(0).prints("Top");
    on("transitivity", &["check", "-e", "zero zero"]).exits(1);
}

#[test]
fn subsumption_over_algorithmic_subtyping_finds_a_program_ill_typed() {
    on("subsumption", &["check", "-e", "zero zero"]).exits(1);
}

#[test]
fn run_and_derive_agree_on_a_cyclic_rule() {
    for (program, result) in [("eq(a, c)", "b"), ("eq(b, a)", "a")] {
        gives("symmetry", program, result);
        on("symmetry", &["derive", &format!("{program} --> e")]).exits(0).prints(&format!("e = {result}"));
    }
}

#[test]
fn a_store_passes_through_frames() {
    let ran =
        on("store", &["run", "-e", "<down 100000 | 0>", "--verbose", "--json"]).says("the same at any depth");
    assert_eq!(ran.exits(0).json()["steps"], 200_001);
}

#[test]
fn substitution_works_on_a_subsort_and_stays_in_the_grammar() {
    on("subsort-substitution", &["check", "-e", "[nil @ int]"]).exits(0).prints("list int");
    on("subst-into-variable-hole", &["run", "-e", "(λp. get p) 5"]).exits(1).says("undefined");
    gives("subst-into-variable-hole", "(λp. get p) q", "get q");
}

#[test]
fn a_repeated_bound_name_is_called_that() {
    on("repeated-binder", &["rules"]).exits(2).says("repeats the bound name `x`");
}
