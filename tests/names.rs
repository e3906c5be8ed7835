//! Binders and new names: what is bound, what may be renamed, and what cannot escape.

mod common;

use common::{Copy, gives, has_type, on};

#[track_caller]
fn derives(calculus: &str, questions: &[(&str, i32)]) {
    for &(question, status) in questions {
        let ran = on(calculus, &["derive", question]);
        assert_eq!(ran.status, status, "{question}\n{}{}", ran.stdout, ran.stderr);
    }
}

#[test]
fn a_question_can_give_a_new_location_any_unused_name() {
    on("ml", &["derive", "∅ | ref 1 ⟶ {l7 ↦ 1} | @l7"]).exits(0).prints("l7 ∉ dom(∅)");
    derives(
        "ml",
        &[
            ("∅ | ref 1 ⟶ {l7 ↦ 1} | @l8", 1),
            ("∅ | ref 1 ⟶ {l7 ↦ 2} | @l7", 1),
            ("¬(∅ | ref 1 ⟶ {l7 ↦ 1} | @l7)", 1),
            ("{l1 ↦ 0} | ref 1 ⟶ {l1 ↦ 0, l9 ↦ 1} | @l9", 0),
            ("{l1 ↦ 0} | ref 1 ⟶ {l9 ↦ 0, l1 ↦ 1} | @l1", 1),
            // The rule avoids only the store, but that is not known of every rule that makes a name.
            ("∅ | (ref 1, @l7) ⟶ {l7 ↦ 1} | (@l7, @l7)", 3),
        ],
    );
    derives(
        "letrec",
        &[
            ("∅ | !(new 1) + !(new 2) + !(new 1) -->* {l3 ↦ 1, l1 ↦ 2, l8 ↦ 1} | 4", 0),
            ("∅ | !(new 1) + !(new 2) + !(new 1) -->* {l3 ↦ 1, l1 ↦ 2, l8 ↦ 2} | 4", 1),
        ],
    );
    on("letrec", &["derive", "∅ | new 1 + 2 -->* μ | l5"]).exits(0).prints("μ = {l5 ↦ 3}");
}

#[test]
fn the_variable_of_an_opened_binder_can_be_any_unused_name() {
    derives(
        "pi",
        &[
            ("(νc)a<c>.c<c>.0 --a^c--> c<c>.0", 0),
            ("(νc)a<c>.c<c>.0 --a^d--> d<d>.0", 0),
            ("(νc)a<c>.c<c>.0 --a^d--> c<c>.0", 1),
            // One premise of Close picks the name, and the other must agree.
            ("(νc)a<c>.0 | a(d).d<d>.0 --τ--> (νb)(0 | b<b>.0)", 0),
            ("(νc)a<c>.0 | a(d).d<d>.0 --τ--> (νb)(0 | d<d>.0)", 1),
        ],
    );
}

#[test]
fn an_unknown_of_a_question_can_be_under_a_binder() {
    let derive = |question| on("system-f", &["derive", question]);
    derive("∅ ⊢ ΛX. λx:X. x : ∀Y. T").exits(0).prints("T = Y → Y\n");
    derive("∅ ⊢ ΛX. ΛZ. λx:X. λy:Z. x : ∀Z. ∀X. T1 → T2").exits(0).prints("T1 = Z\nT2 = X → Z\n");
    derive("∅ ⊢ λy:int. ΛX. λx:X. x : T → ∀Y. T → T").exits(1);
    derive("∅ ⊢ λy:int. ΛX. y : T → ∀Y. T").exits(0).prints("T = int\n");
}

#[test]
fn a_type_can_be_instantiated_with_an_unknown() {
    let rule =
        r#"Rule(name: "TInstance", premises: ["Γ ⊢ e : ∀X. T1"], conclusion: "Γ ⊢ e ⇒^N : T1[T2/X]"),"#;
    let copy = Copy::of_data("system-f").edit(
        "rules.ron",
        r#"Rule(name: "TAbort""#,
        &format!(r#"{rule} Rule(name: "TAbort""#),
    );
    copy.lambdah(&["check", "-e", "((ΛX. λx:X. x) ⇒^0) 1"]).exits(0).prints("int\n");
    copy.lambdah(&["check", "-e", "((ΛX. λx:X. x) ⇒^0) 1 2"]).exits(1);
}

#[test]
fn a_printed_binder_captures_nothing() {
    has_type("system-f", "ΛT2. λx:T2. abort", "∀T2'. T2' → T2");
    on("system-f", &["derive", "∅, x:A ⊢ ΛA. x : ∀A. A"]).exits(1).says("it gives `∀A'. A`, not `∀A. A`");
    let stuck = "(λ(p:Nat). let z = p in z)(1(2))";
    let ran = on("arity", &["derive", &format!("{stuck} ⟶ 1")]).exits(1);
    assert!(!ran.stderr.contains("let p"), "{}", ran.stderr);
}

#[test]
fn a_binder_binds_a_word_that_is_written_like_a_location() {
    gives("letrec", r"(\(l1). l1 + 1)(2)", "∅ | 3");
    gives("letrec", r"(\(x). \(l1). x + l1)(new 2)", "{l1 ↦ 2} | λ(l1'). l1 + l1'");
}

#[test]
fn call_by_need_has_contexts_that_bind_and_demand() {
    gives("need", "(λx. x x) ((λy. y) (λz. z))", "let y = λz. z in let x = λz. z in let z = λz. z in λz. z");
    gives("need", "(λx. 1) ((λy. y y) (λy. y y))", "let x = (λy. y y) (λy. y y) in 1");
    gives("need", "let x = 1 in let x = 2 in x", "let x = 1 in let x = 2 in 2");
    gives("need", "let x = 1 in let y = x in y", "let x = 1 in let y = 1 in 1");
    // The calculus is deterministic.
    let counts =
        on("need", &["graph", "--count", "--json", "-e", "(λx. x x) ((λy. y) (λz. z))"]).exits(0).json();
    assert_eq!(counts["nodes"].as_u64(), counts["edges"].as_u64().map(|edges| edges + 1));
}

#[test]
fn a_context_that_binds_cannot_give_up_what_is_in_its_hole() {
    let copy =
        Copy::of_data("need").edit("rules.ron", "let x = v in E[x] ↝ let x = v in E[v]", "E[λx. e] ↝ λx. e");
    copy.lambdah(&["run", "-e", "1"]).exits(2).says("could escape");
}

#[test]
fn a_sequence_of_variables_extends_an_environment() {
    has_type("arity", "let f = λ(x:Nat). x, y = 1 in f(y)", "Nat");
    on("arity", &["check", "-e", "let f = λ(x:Nat). x, y = f(1) in y"]).exits(1);
    has_type(
        "arity",
        "letrec f:(Nat) → Nat = λ(x:Nat). g(x), g:(Nat) → Nat = λ(x:Nat). f(x) in f",
        "(Nat) → Nat",
    );
    on("arity", &["check", "-e", "letrec f:(Nat) → Nat = λ(x:Nat). g(x), g:Nat = 1 in f"]).exits(1);
}

#[test]
fn a_sequence_of_names_can_be_fresh() {
    derives(
        "arity",
        &[
            ("x : (Nat, Nat) → Nat expands to λ(a:Nat, b:Nat). x(a, b)", 0),
            ("x : (Nat, Nat) → Nat expands to λ(a:Nat, b:Nat). x(b, b)", 1),
            ("x : () → Nat expands to λ(). x()", 0),
        ],
    );
}

#[test]
fn the_tester_makes_only_whole_forms_with_binders() {
    for seed in ["0", "1", "2"] {
        on("arity", &["test", "--seed", seed]).exits(0);
    }
    let wrong = Copy::of_data("arity").edit("rules.ron", "⟶ E[e[v1/x1, …, vn/xn]]", "⟶ E[0]");
    wrong.lambdah(&["test"]).exits(1).prints("preservation fails");
}
