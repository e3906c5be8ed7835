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
    on("system-f", &["derive", "∅, x:A ⊢ ΛA. x : ∀A. A"]).exits(1).says("`∅, x:A ⊢ x : A'`").says("not `A'`");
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
    let (unannotated, extended) = ("letrec x1 = e1, …, xn = en in e", "Γ, x1:T1, …, xn:Tn");
    let form = format!(
        r#"Form(notation: "{unannotated}", binds: [("x1, …, xn", "e"), ("x1, …, xn", "ei")], level: 0),"#
    );
    let rule = format!(
        r#"Rule(name: "T-Rec", premises: ["{extended} ⊢ ei : Ti", "{extended} ⊢ e : T"], conclusion: "Γ ⊢ {unannotated} : T"),"#
    );
    let recursive = Copy::of_data("arity")
        .edit("rules.ron", r#"["x", "N"], forms: ["#, &format!(r#"["x", "N"], forms: [{form}"#))
        .edit("rules.ron", "rules: [", &format!("rules: [{rule}"));
    recursive.lambdah(&["check", "-e", "letrec y = f(1), f = λ(x:Nat). x in y"]).exits(0).prints("Nat\n");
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

#[test]
fn a_variable_cannot_escape_from_a_binder_in_an_input() {
    derives(
        "polytypes",
        &[
            ("∀α. 1 → α → α ≤ 1 → ∀β. β → β", 1),
            ("∀α. α → α ≤ ∀β. β → β", 0),
            ("∀α. α → α ≤ (1 → 1) → 1 → 1", 0),
        ],
    );
}

#[test]
fn one_binder_can_be_in_two_inferred_types() {
    let long = "X → X → X → X → X → X → X → X → 1";
    derives("polytypes", &[(&format!("∀X. {long} ≈ ∀X. {long}"), 0), ("∀X. X → 1 ≈ ∀X. 1 → X", 1)]);
    on("polytypes", &["derive", "∀X. X ≈ B"]).exits(0).prints("B = ∀α. α\n");
}

#[test]
fn an_input_can_repeat_what_is_under_a_binder_or_compute() {
    derives(
        "polytypes",
        &[
            ("∀X. ∀Y. X → Y ≡ ∀Y. ∀X. X → Y", 0),
            ("∀X. ∀Y. X → Y ≡ ∀X. ∀Y. X → Y", 1),
            ("(∀X. X → X) → 1 ≡ 1 → 1", 0),
            ("(∀X. X → X) → 1 ≡ 1", 1),
        ],
    );
}

#[test]
fn an_elimination_searches_for_what_it_drops() {
    on("polytypes", &["derive", "⊢ 1"]).exits(0).prints("⊢ 1 → 1 → 1");
}

#[test]
fn a_lemma_is_about_every_type_outside_its_quantifier() {
    on("polytypes", &["test", "--property", "total"]).exits(0);
    let copy =
        Copy::of_data("polytypes").edit("rules.ron", r#"Rule(name: "SameUnit", conclusion: "1 ≈ 1"),"#, "");
    copy.lambdah(&["test", "--property", "total"]).exits(1).prints("A = 1\n");
}

#[test]
fn a_heap_can_give_up_an_entry() {
    gives("heap", "let a = 1 in let b = a in b", "{a ↦ 1, b ↦ 1} | 1");
    on("heap", &["run", "-e", "let a = a in a"]).exits(1).says("stuck");
    derives("heap", &[("{a ↦ 1, b ↦ 2} ∖ a = {b ↦ 2}", 0), ("{a ↦ 1} ∖ a = ∅", 0), ("{a ↦ 1} ∖ b = ∅", 1)]);
}

#[test]
fn a_new_name_keeps_its_spelling_and_reads_back() {
    gives("heap", "let a = 1 in let a = 2 in let a' = 3 in 0", "{a ↦ 1, a' ↦ 2, a'' ↦ 3} | 0");
    derives(
        "heap",
        &[("∅ | let y = λa. y in 1 ⟶ {y ↦ λa. y} | 1", 0), ("∅ | let y = λa. y in 1 ⟶ {y ↦ λa. a} | 1", 1)],
    );
    on("heap", &["derive", "∅ | let y = 2 in 1 ⟶ {y ↦ e} | 1"]).exits(0).prints("e = 2\n");
    // The rule picks `l1`, which the term has too.
    derives("ml", &[("∅ | (ref 1, @l1) ⟶ {l2 ↦ 1} | (@l2, @l1)", 3)]);
}

#[test]
fn a_bound_word_is_no_constructor() {
    gives("heap", "(λf. f(2)) (λz. z)", "∅ | 2");
    gives("heap", "(λg. λf. Pair(f (g), 1)) (λz. z)", "∅ | λf. Pair(f (λz. z), 1)");
    gives("heap", "λa. (f) (λz. z)", "∅ | λa. (f) (λz. z)");
}

#[test]
fn an_unknown_is_solved_in_a_map_and_beside_a_sequence_of_binders() {
    on("ml", &["derive", "∅ | ref (λx. x + 1) ⟶ {l1 ↦ λy. e} | e2"]).exits(0).prints("e = y + 1\n");
    on("arity", &["derive", "let a = 1 in λ(b:Nat). b ⟶ λ(c:T). c"]).exits(0).prints("T = Nat\n");
    on("arity", &["derive", "let a = 1 in let b = a in b ⟶ let b = e in b"]).exits(0).prints("e = 1\n");
    on("arity", &["derive", "let a = 1 in λ(b:Nat). a ⟶ λ(b:Nat). e"]).exits(2).says("under a sequence");
    on("heap", &["derive", "(∅ | (λa. λb. b) 1 ⟶ ∅ | λy. e) ∧ e[0/y] = 0"]).exits(2).says("outside that");
}

#[test]
fn the_parts_of_an_answer_agree_on_their_names() {
    let ran = on("heap", &["derive", "{x ↦ 1} | let x = 2 in x ⟶ Γ | e"]).exits(0);
    ran.prints("Γ = {x ↦ 1, x' ↦ 2}\ne = x'\n");
    on("system-f", &["derive", "∅ ⊢ λx:int. abort : T2"]).exits(0).prints("T2 = int → T2'\n");
}

#[test]
fn a_slip_in_a_substitution_is_not_searched_for() {
    let copy = Copy::of_data("system-f").edit("rules.ron", "T1[T2/X]", "T1[T3/X]");
    copy.lambdah(&["check", "-e", "1"]).exits(2).says("unbound metavariable `T3`");
}
