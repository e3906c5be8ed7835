//! Each feature of format 2, in the bundled calculi and in two made to use the rest.

mod common;

use common::{Copy, gives, has_type, lambdah, on};

#[test]
fn sequences_are_split_indexed_and_joined() {
    gives("features", "<1 + 1, 2 + 2, 3>#2", "4");
    gives("features", "swap <1, 2> with <>", "<1, 2>");
    gives("features", "swap <1, 2> with <3>", "<3, 1, 2>");
    gives("features", "sum <1, 2, 3, 4>", "10");
    gives("features", "ends <1, 2, 3>", "<1, 3>");
    gives("features", "ends <7>", "<7, 7>");
    for stuck in ["<1, 2>#3", "<1, 2>#0", "ends <>", "(fun(a, b). a)(1)"] {
        on("features", &["run", "-e", stuck]).exits(1).says("stuck");
    }
}

#[test]
fn a_premise_can_ask_for_some_element() {
    for (judgment, status) in [
        ("{a:Top, b:{c:Top, d:Top}} <: {b:{d:Top}, a:Top}", 0),
        ("{a:Top} <: {}", 0),
        ("{a:Top, b:{c:Top}} <: {b:{d:Top}}", 1),
        ("{} <: {a:Top}", 1),
        ("{a:Top, b:{}} has {}", 0),
        ("{a:Top} has {}", 1),
        ("{a:Top, b:{}, c:{}, d:Top} is paired", 0),
        ("{a:Top, b:{}, c:Top} is paired", 1),
    ] {
        assert!(!on("fields", &["derive", judgment]).exits(status).stderr.contains("helper"), "{judgment}");
    }
    on("fields", &["derive", "{a:Top, b:{}, c:Top} like {b:Top, a:{}} gives U"])
        .exits(0)
        .prints("U = {b:{}, a:Top}");
}

#[test]
fn a_test_waits_for_the_premise_that_binds_what_it_tests() {
    on("fields", &["derive", "{a:{}} keeps more than {a:Top}"]).exits(0);
    on("fields", &["derive", "{a:Top} keeps more than {a:Top}"]).exits(1);
}

#[test]
fn sequences_of_variables_bind() {
    gives("features", "(fun(a, b). fun(c). <b, a, c>)(1, 1 + 1)(3)", "<2, 1, 3>");
    gives("features", "(fun(). 5)()", "5");
    gives("features", "(fun(z). case `some (1 + 1) of none u => u | some n => n + z end)(5)", "7");
    gives("features", "(fun(f). fun(a, b). f)(fun(c). a)", "fun(a', b). fun(c). a");
    on("features", &["derive", "(letrec a = b and b = a in a) = (letrec c = d and d = c in c)"]).exits(0);
    on("features", &["derive", "(letrec a = b and b = a in a) = (letrec c = c and d = d in c)"]).exits(1);
}

#[test]
fn a_side_condition_on_free_variables_guards_eta() {
    gives("features", "eta (fun(a). (fun(b). b)(a))", "fun(b). b");
    on("features", &["run", "-e", "eta (fun(a). (fun(b). a)(a))"]).exits(1).says("x ∉ fv(e)");
}

#[test]
fn a_context_is_captured_and_discarded() {
    gives("features", "1 + callcc (fun(k). 10 + k(2))", "3");
    gives("features", "<1, callcc (fun(k). k)>#2", "cont{<1, □>#2}");
    gives("features", "cont{<1, □>}(2)", "<1, 2>");
    assert_eq!(on("features", &["run", "--json", "-e", "1 + <2, error, 3 + 4>"]).json()["outcome"], "error");
}

#[test]
fn traces_and_derivations_show_only_the_written_rules() {
    let trace = on("features", &["trace", "--json", "-e", "<0, 1 + (2 + 3)>"]).json();
    assert_eq!(trace["trace"][0]["rules"], serde_json::json!(["Context", "Plus"]));
    let derived = on("features", &["derive", "<0, 1 + (2 + 3)> --> e"]).exits(0);
    assert!(
        derived.stdout.ends_with("<0, 1 + (2 + 3)> ⟶ <0, 1 + 5>   (Context)\n└─ 2 + 3 ↝ 5   (Plus)\n"),
        "{}",
        derived.stdout
    );
}

#[test]
fn an_evaluation_threads_its_state_through_a_sequence() {
    gives("big-step", "[next; [next; 7]; []; next]", "3 | [0; [1; 7]; []; 2]");
    on("big-step", &["run", "-e", "[1; undefined]"]).exits(1).says("stuck");
    on("big-step", &["check", "-e", "1"]).exits(2).says("no typing rules");
}

#[test]
fn an_answer_that_needs_a_rule_that_is_not_run_is_undecided() {
    on("big-step", &["run", "-e", "[1; unwritten]"])
        .exits(3)
        .says("Unwritten is not run (it is only in the prose)");
    on("big-step", &["derive", "0 | unwritten ⇓ N | v"]).exits(3).says("undecided");
    on("big-step", &["derive", "¬(0 | unwritten ⇓ 0 | 1)"]).exits(3).says("undecided");
}

#[test]
fn a_command_says_which_role_it_lacks() {
    let types_only = Copy::of("records").edit("calculus.ron", "step: \"t ⟶ t'\",", "").edit(
        "calculus.ron",
        "value: \"v\",",
        "",
    );
    types_only.lambdah(&["check", "-e", "1 + 1"]).exits(0).prints("Nat");
    types_only.lambdah(&["run", "-e", "1 + 1"]).exits(2).says("does not say how programs run");
    let no_values = Copy::of("records").edit("calculus.ron", "value: \"v\",", "");
    no_values.lambdah(&["trace", "--unchecked", "-e", "1 + true"]).exits(0).prints("normal form");
}

#[test]
fn a_typed_step_runs() {
    let typed = Copy::of("blame")
        .edit("calculus.ron", "step: \"M ⟶ N\"", "step: \"∅ ⊢ M ⟹ N : A\"")
        .edit("typing.ron", "judgments: [", "judgments: [Judgment(notation: \"Γ ⊢ M ⟹ N : A\", outputs: [\"N\"], inferred: [\"A\"]),")
        .edit("typing.ron", "rules: [", "rules: [Rule(name: \"Typed\", premises: [\"Γ ⊢ M : A\", \"M ⟶ N\"], conclusion: \"Γ ⊢ M ⟹ N : A\"),");
    typed.lambdah(&["trace", "-e", "1 + 2 + 3"]).exits(0).prints("(Typed)").prints("value after 2 steps");
    typed.lambdah(&["run", "--unchecked", "-e", "1 + 2 + true"]).exits(1).says("stuck after 0 steps");
}

#[test]
fn blame_falls_on_the_less_precise_side() {
    let program = "((λx:Int. x) : Int → Int ⇒^p ★ : ★ ⇒^q Bool → Int) true";
    assert_eq!(on("blame", &["run", "--json", "-e", program]).json()["result"], "~p");
    gives("blame", "1 + 2 : Int ⇒^p ★ : ★ ⇒^q Int", "3");
    on("blame", &["check", "-e", "1 : Int ⇒^p Bool"]).exits(1).says("not compatible");
}

#[test]
fn records_are_subtyped_in_width_depth_and_order() {
    gives("records", "(λr:{c:{x:Nat}}. r.c.x) {a = 1 + 1, b = 2, c = {y = true, x = 7}}", "7");
    gives("records", "(λf:{a:Nat, b:Nat} → Top. f {b = 1, a = 2}) (λr:{b:Nat}. r.b)", "1");
    has_type("records", "(if true then {a = 1, b = 2} else {a = 2, c = 3}).a", "Nat");
    has_type("records", "{}", "{}");
    for ill_typed in ["1 + true", "{a = 1}.b", "(λx:Nat. x) true"] {
        on("records", &["check", "-e", ill_typed]).exits(1);
    }
}

#[test]
fn a_wide_record_is_typed_and_run() {
    let fields: Vec<String> = (0..3000).map(|at| format!("f{at} = {at} + 1")).collect();
    gives("records", &format!("{{{}}}.f2999", fields.join(", ")), "3000");
}

#[test]
fn only_a_value_is_polymorphic() {
    has_type("ml", "let id = λx. x in (id 1, id true)", "int × bool");
    on("ml", &["check", "-e", "let r = ref (λx. x) in (r := (λx. x + 1); !r true)"])
        .exits(1)
        .says("expected `int`, found `bool`");
}

#[test]
fn a_configuration_is_typed_and_reads_back() {
    gives("ml", "let r = ref 1 in (r := !r + 1; ref r)", "{l1 ↦ 2, l2 ↦ @l1} | @l2");
    has_type("ml", "{l1 ↦ 2, l2 ↦ @l1} | @l2", "int ref ref");
    gives("ml", "{l1 ↦ 2, l3 ↦ 5} | ref !@l3", "{l1 ↦ 2, l3 ↦ 5, l4 ↦ 5} | @l4");
    on("ml", &["run", "-e", "{l1 ↦ 2, l1 ↦ 3} | 1"]).exits(2).says("two entries with one key");
}

#[test]
fn a_deep_context_with_a_store_keeps_its_frames() {
    let program = "let r = ref 0 in (rec f n. if n < 1 then 0 else (r := !r + 1; 1 + f (n - 1))) 20000";
    gives("ml", program, "{l1 ↦ 20000} | 20000");
}

#[test]
fn derivations_show_the_written_premises_and_no_others() {
    let projection = on("records", &["check", "--derivation", "-e", "{a = 1}.a"]).exits(0).prints("T-Proj");
    assert_eq!(projection.stdout.matches(".a :").count(), 1, "{}", projection.stdout);
    on("ml", &["check", "--derivation", "-e", "!(ref 1)"]).exits(0).prints("(T_Ref)");
}

#[test]
fn a_conclusion_that_does_not_fit_is_not_called_a_premise() {
    let ran = on("records", &["check", "-e", "{a = true}.b"]).exits(1);
    assert!(ran.stderr.contains("T-Proj") && !ran.stderr.contains("premise"), "{}", ran.stderr);
}

#[test]
fn a_step_to_a_term_that_nothing_determines_is_undecided() {
    for command in ["run", "trace", "graph"] {
        on("coins", &[command, "-e", "[open]"])
            .exits(3)
            .says("Anything needs a term that nothing determines");
    }
    on("coins", &["derive", "open ⟶ [tails]"]).exits(0);
}

#[test]
fn an_unknown_can_be_part_of_an_output() {
    let derive = |calculus, judgment| on(calculus, &["derive", judgment]);
    derive("ml", "∅ | (1 + 2, 4) --> mu | (e1, e2)").exits(0).prints("e1 = 3\ne2 = 4");
    derive("ml", "¬(∅ | (1 + 2, 4) --> mu | (e1, e2))").exits(1);
    derive("ml", "∅ | (1 + 2, 4) --> mu | (e1, e1)").exits(1);
    // A name that an input has is a variable of the program.
    derive("records", r"(\y:Bool. y + t) true --> t1 + t").exits(0).prints("t1 = true\n\n");
    derive("records", r"(\y:Bool. y + t) true --> t + t").exits(1);
    derive("records", r"(\y:Bool. \x:Bool. y) true --> \x:Bool. t").exits(0).prints("t = true\n");
    lambdah(&["derive", "¬(1 + 2 -->_C e)"]).exits(1);
}

#[test]
fn a_frame_is_not_taken_for_the_first_rule_that_has_it() {
    let ran = on("ml", &["derive", "∅ | (1 + 2, 3) --> mu | (4, e2)"]).exits(1);
    assert!(!ran.stderr.contains("Beta"), "{}", ran.stderr);
}

#[test]
fn letrec_can_be_unrolled() {
    let even = r"letrec f = \(n). if0 n then 1 else g(n + -1), g = \(n). if0 n then 0 else f(n + -1) in";
    gives("letrec", &format!("{even} f(4) + f(3) + g(3)"), "∅ | 2");
    gives("letrec", "letrec in 1", "∅ | 1");
}

#[test]
fn a_chain_can_extend_a_map() {
    on("letrec", &["derive", r"∅ ⊢ \(x, y). \(z). x + z"]).exits(0);
    on("letrec", &["derive", r"∅ ⊢ \(x, y). z"]).exits(1).says("the premise `{x ↦ any, y ↦ any} ⊢ z` fails");
}

#[test]
fn a_step_between_configurations_has_a_closure() {
    on("letrec", &["derive", "∅ | new 1 + 2 -->* μ | l1"]).exits(0).prints("μ = {l1 ↦ 3}");
    on("letrec", &["derive", "∅ | new 1 + 2 -->* ∅ | l1"]).exits(1);
}

#[test]
fn a_word_is_a_location_if_it_is_written_like_one_and_otherwise_a_variable() {
    gives("letrec", r"(\(x). !x + !l1)(new 2)", "{l1 ↦ 2} | 4");
}

#[test]
fn a_rule_whose_redex_is_nowhere_has_no_failing_premise() {
    let ran = on("letrec", &["run", "-e", "1 + !2"]).exits(1);
    assert!(!ran.stderr.contains("Abort"), "{}", ran.stderr);
    gives("letrec", "1 + abort 2", "∅ | 2");
}

#[test]
fn a_search_goes_by_an_output_that_is_given() {
    on("pi", &["derive", "a<b>.0 ≡ 0 | a<b>.0"]).exits(0).prints("(Sym)");
}

#[test]
fn the_first_of_endless_answers_are_used() {
    on("pi", &["derive", "a<b>.0 | !a(d).d<d>.0 --τ--> 0 | (b<b>.0 | !a(d).d<d>.0)"])
        .exits(0)
        .prints("(Rep)");
}

#[test]
fn a_rule_that_repeats_its_subject_is_named_when_the_search_gives_up() {
    let both = r#"Rule(name: "Both", premises: ["Γ ⊢ e : T1", "Γ ⊢ e : T2"], conclusion: "Γ ⊢ e : T1 → T2"), Rule(name: "TAbort""#;
    let copy = Copy::of_data("system-f").edit("rules.ron", r#"Rule(name: "TAbort""#, both);
    copy.lambdah(&["check", "--max-seconds", "60", "-e", "y"]).exits(3).says("Both");
}

#[test]
fn an_endless_evaluation_names_the_rule_that_loops() {
    let looping = r#"Rule(name: "Again", premises: ["N | next ⇓ N1 | N2", "N1 | [undefined] ⇓ N' | v"], conclusion: "N | [undefined] ⇓ N' | v"),
        Rule(name: "Never", premises: ["N | next ⇓ N | v"], conclusion: "N | [undefined] ⇓ N | v"),
        Rule(name: "Unwritten""#;
    let copy = Copy::of_data("big-step").edit("rules.ron", r#"Rule(name: "Unwritten""#, looping);
    copy.lambdah(&["run", "--max-depth", "500", "-e", "[undefined]"]).exits(3).says("Again");
}

#[test]
fn a_value_can_be_part_of_a_configuration_that_has_no_start() {
    let copy = Copy::of_data("cells").edit("calculus.ron", r#"start: "∅ | e", "#, "");
    copy.lambdah(&["run", "-e", "∅ | !ref unit"]).exits(0).prints("| unit");
    copy.lambdah(&["run", "-e", "∅ | !unit"]).exits(1).says("stuck");
}

#[test]
fn sequences_are_written_as_papers_write_them() {
    gives("wide", "nop; {a = 1, b = 2, c = 3}.b := 7", "{a = 1, b = 7, c = 3}");
    let with_variables = Copy::of_data("wide")
        .edit("rules.ron", "sorts: [", r#"sorts: [Sort(name: "variable", roots: ["x"], kind: Variable),"#)
        .edit("rules.ron", r#"includes: ["N"]"#, r#"includes: ["N", "x"]"#);
    with_variables.lambdah(&["derive", "nop; a; 0 ⟶ c'"]).exits(0).prints("c' = a; 0\n");
    on("wide", &["derive", "labels({a = 1, b = 2}) = {b, a}"]).exits(0);
    on("wide", &["derive", "labels({a = 1, b = 2}) = {a}"]).exits(1);
    on("wide", &["derive", "{a = 1} ≤ {a = 1, b = 2}"]).exits(0);
    on("wide", &["derive", "{a = 1} ≤ {a = 2, b = 2}"]).exits(1);
}

#[test]
fn the_result_of_a_call_can_be_an_unknown() {
    on("signs", &["derive", "difference(3, 1) = N"]).exits(0).prints("N = 2\n");
    on("ml", &["derive", "sum(1, 2) = N"]).exits(0).prints("N = 3\n");
    on("big-step", &["derive", "N = add(3, 1)"]).exits(0).prints("N = 4\n");
    on("system-f", &["derive", "(λx:int. y)[1/y] = e"]).exits(0).prints("e = λx:int. 1\n");
    on("system-f", &["derive", "(λx:int. y)[1/y] = x"]).exits(1);
}

#[test]
fn a_form_can_be_empty_braces() {
    let copy = Copy::of_data("heap").edit(
        "rules.ron",
        r#"["x", "N"], forms: ["#,
        r#"["x", "N"], forms: [Form(notation: "{}"),"#,
    );
    copy.lambdah(&["run", "-e", "(λx. λy. {}) 1"]).exits(0).prints("∅ | λy. {}");
}

#[test]
fn a_call_after_its_argument_shows_where_that_starts() {
    on("wide", &["rules"]).exits(0).prints("(e1.l := e2){0} = e1");
}

#[test]
fn a_rule_is_tried_again_when_a_step_below_it_changes_what_it_looks_at() {
    gives("arity", "(λ(x:Nat, y:Nat). y)(let x = 1 in x, 2)", "2");
    gives("latch", "both twin", "shut | zero");
    let ran = on("latch", &["run", "--max-steps", "100", "-e", "gate id id lift"]);
    ran.exits(0).prints("shut | zero");
}
