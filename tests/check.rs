//! `check` and `derive`.

mod common;

use common::{Ran, lambdah};
use serde_json::json;

fn check(program: &str) -> Ran {
    lambdah(&["check", "-e", program])
}

#[test]
fn a_constant_has_every_refinement_that_it_satisfies() {
    let checked = lambdah(&["check", "-e", "7 div 2", "--json"]).exits(0).json();
    assert_eq!(checked, json!({"well_typed": true, "type": "Int", "source_program": false}));
    assert_eq!(lambdah(&["check", "-e", "7 div 0", "--json"]).exits(1).json()["well_typed"], false);
    lambdah(&["check", "-e", "5", "--type", "{x:Int | x > 4}"]).exits(0);
    lambdah(&["check", "-e", "5", "--type", "{x:Int | x > 5}"]).exits(1);
}

#[test]
fn the_type_that_a_place_needs_reaches_a_constant_under_a_lambda() {
    check("(\\n:{x:Int | x > 0}. n) ((\\y:Int. 5) 3)").exits(0).prints("{x:Int | x > 0}");
    check("(\\n:{x:Int | x > 0}. n) ((\\y:Int. 0) 3)").exits(1).says("T_Const");
}

#[test]
fn annotations_and_run_time_forms_are_typed_but_are_no_source_programs() {
    let terms = [
        ("C", "blame l"),
        ("F", "<{x:Int | x > 0}, 1 > 0, 1>^l"),
        ("H", "<Int =>[{Int}] Int>^l 1"),
        ("E", "<Int =>[Int^l] Int>^* 1"),
        ("E", "<Int, ?, Int^l, 1, 1>^*"),
    ];
    for (mode, term) in terms {
        let checked = lambdah(&["check", "-m", mode, "-e", term, "--json"]).exits(0).json();
        assert_eq!(checked["source_program"], false, "{term}");
    }
    lambdah(&["check", "-m", "C", "-e", "<Int =>[{Int}] Int>^l 1"]).exits(1);
    check("<{x:Int | x > 0}, false, 1>^l").exits(1).says("T_Check");
}

#[test]
fn two_witnesses_are_well_typed_only_as_printed() {
    for witness in ["<Int, ?, Int^l, 1, 2>^*", "<Int =>[Int^l] Int>^l 1"] {
        lambdah(&["check", "-e", witness, "--edition", "printed"]).exits(0);
        check(witness).exits(1);
    }
}

#[test]
fn a_type_error_underlines_the_subterm_and_names_the_rule_and_both_types() {
    let ran = check("(\\y:Int. y) (1 < 2)").exits(1).says("<program>:1:14").says("T_App");
    assert_eq!(ran.stderr.matches("error").count(), 1);
    ran.says(" ^^^^^ expected `Int`, found `Bool`").says("Γ ⊢_m e2 : T1");
}

#[test]
fn common_mistakes_are_put_in_words() {
    check("\\x:Int. y").exits(1).says("the variable `y` is not bound");
    check("\\y:{x:Int | x + 1}. y").exits(1).says("must be Boolean");
    check("\\y:Int. <Int => {x:Int | x > y}>^l 1").exits(1).says("not dependent");
    check("<Int => Bool>^l 1").exits(1).says("cannot cast from `Int` to `Bool`");
    check("1 2").exits(1).says("not a function");
    check("\\n:{x:Int | x > 0}. n + 1").exits(1).says("no subtyping");
    check("\\f:Int -> Int. <Int => Int>^l f 1").exits(1).says(":1:31").says("a cast takes one atom");
    check("\\x:int. x").exits(2).says("did you mean `Int`");
}

#[test]
fn commands_refuse_an_ill_typed_program_unless_told_otherwise() {
    for command in ["run", "trace", "graph", "compare", "space"] {
        let program = "(\\y:Bool. y) 1";
        assert_eq!(lambdah(&[command, "-e", program]).exits(1).says("--unchecked").stdout, "");
        lambdah(&[command, "-e", program, "--unchecked"]).exits(0);
    }
}

#[test]
fn a_predicate_that_loops_ends_at_the_step_limit() {
    let looping = "{x:Int | (fix f:Int -> Bool. \\y:Int. f (y + 1)) x}";
    lambdah(&["check", "-e", "1", "--type", looping, "--max-steps", "500"])
        .exits(3)
        .says("step limit")
        .says("may loop");
}

#[test]
fn a_derivation_folds_well_formedness_unless_asked() {
    let folded =
        lambdah(&["check", "-e", "\\y:Int. y", "--derivation"]).exits(0).prints("T_Abs").prints("T_Var");
    assert!(!folded.stdout.contains("WF_Empty"));
    lambdah(&["check", "-e", "\\y:Int. y", "--full"]).exits(0).prints("WF_Empty");
    lambdah(&["check", "-e", "\\y:Int. y", "--format", "dot"]).exits(0).prints("digraph").prints("T_Var");
}

#[test]
fn derive_runs_judgments_and_functions() {
    lambdah(&["derive", "val_E λx:Int. x"]).exits(0).prints("V_Abs");
    lambdah(&["derive", "val_E 1 + 1"]).exits(1).says("not derivable");
    lambdah(&["derive", "⊢ Int → Bool ∥ {x:Int | x > 0} → Bool"]).exits(0).prints("S_Fun");
    let joined = lambdah(&["derive", "join((Int^a, {x:Int | x > 0}^b), Int^c)", "--json"]).exits(0).json();
    assert_eq!(joined["result"], "Int^a, {x:Int | x > 0}^b");
    lambdah(&["derive", "dom(Int^l)"]).exits(1).says("undefined");
    lambdah(&["derive", "1 + "]).exits(2).says("<judgment>:1:");
}

#[test]
fn a_rule_that_gives_another_result_is_the_first_reason() {
    lambdah(&["derive", "1 + 2 -->_C 4"]).exits(1).says("E_Op: it gives");
    lambdah(&["derive", "if true then 1 else 2 -->_C 2"]).exits(1).says("E_IfTrue: it gives `1`, not `2`");
}

#[test]
fn derive_gives_every_answer() {
    let choice = "⟨Int ⇒[{{x:Int | x > 0}, {x:Int | x > 1}}] Int⟩^l 1 ⟶_H e";
    assert_eq!(
        lambdah(&["derive", choice, "--json"]).exits(0).json()["answers"].as_array().unwrap().len(),
        2
    );
}
