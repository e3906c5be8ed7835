//! `laws`: verdicts, their evidence, and what happens when the tables are wrong.

mod common;
mod verdicts;

use common::{Copy, lambdah};
use serde_json::json;
use verdicts::{all_are, checking, law, laws, stating, with_verdict};

const REFUTED: [&str; 5] = [
    "join-idempotent-unreduced",
    "join-commutative",
    "join-right-regular",
    "coercion-left-regular",
    "skew-lattice",
];
const PROVED: [&str; 13] = [
    "drop-idempotent",
    "drop-commutes",
    "drop-absorbs",
    "drop-distributes",
    "join-left-identity",
    "join-associative",
    "join-idempotent",
    "join-left-regular",
    "join-reduced",
    "coercion-associative",
    "coercion-idempotent",
    "coercion-regular",
    "skew-lattice-unordered",
];

#[test]
fn every_law_is_proved_or_refuted_as_is_true() {
    let ran = lambdah(&["laws", "--json"]).exits(0);
    assert_eq!(with_verdict(&ran, "proved"), PROVED);
    assert_eq!(with_verdict(&ran, "refuted"), REFUTED);
    assert!(laws(&ran).iter().all(|law| law["counterexample"].is_null() == (law["verdict"] == "proved")));
    assert_eq!(
        law(&ran, "join-idempotent-unreduced")["counterexample"],
        json!({"values": {"r": "A^p, B^q"}, "implications": ["A ⊃ B"], "left": "A^p", "right": "A^p, B^q"})
    );
    let axioms = law(&ran, "skew-lattice-unordered")["axioms"].as_array().unwrap().clone();
    assert!(axioms.len() == 8 && axioms.iter().all(|axiom| axiom["verdict"] == "proved"));
    assert_eq!(ran.stdout, lambdah(&["laws", "--format", "json"]).stdout);
}

#[test]
fn the_report_shows_the_clash_and_the_conclusion_and_can_be_ascii() {
    let ran = lambdah(&["laws", "--ascii"])
        .exits(0)
        .prints("no meet(r1, r2) on 5 elements")
        .prints("meet(A^p, (B^p, A^p)) = nil, forced by join-absorbs-left, join-absorbs-right")
        .prints("against meet-associative")
        .prints("exactly one meet(r1, r2) on 9")
        .prints("coercions do not form a skew lattice");
    assert!(ran.stdout.is_ascii());
}

#[test]
fn distribution_and_associativity_need_transitivity() {
    let ran = lambdah(&["laws", "--json", "--without-axiom", "transitivity"]).exits(1);
    for name in ["drop-absorbs", "drop-distributes", "join-associative", "coercion-associative"] {
        assert_eq!(law(&ran, name)["verdict"], "refuted");
    }
    assert_eq!(law(&ran, "drop-commutes")["verdict"], "proved");
    assert_eq!(law(&ran, "join-associative")["counterexample"]["implications"], json!(["A ⊃ B", "B ⊃ C"]));
}

#[test]
fn idempotence_needs_reflexivity_and_associativity_does_not() {
    lambdah(&["laws", "--summary", "--without-axiom", "reflexivity"])
        .exits(1)
        .prints("Without reflexivity, refuted: join-idempotent, join-left-regular, coercion-idempotent,");
}

#[test]
fn a_broken_clause_refutes_the_laws_that_it_affects() {
    for (old, new, name) in [
        ("join(nil, r2) = r2", "join(nil, r2) = nil", "join-left-identity"),
        ("\"join(nil, r2) = r2\",", "", "join-left-identity"),
        ("^l, join(r1, r2))", "^l, join(r2, r1))", "join-associative"),
        ("^l, drop(r, {x:B | e})\",", "^l, r\",", "join-idempotent"),
        ("nil) = {x:B | e}^l\"", "nil) = nil\"", "drop-distributes"),
        ("↦ join(c12, c22)", "↦ join(c12, c21)", "coercion-associative"),
        ("= drop(r, {x:B | e}) when", "= r when", "drop-idempotent"),
        ("when {x:B | e} ⊃ {x:B | e1}", "when {x:B | e1} ⊃ {x:B | e}", "drop-idempotent"),
    ] {
        let ran =
            Copy::of("lambda-h").edit("eidetic.ron", old, new).lambdah(&["laws", name, "--json"]).exits(1);
        assert_eq!(law(&ran, name)["verdict"], "refuted", "{new}");
    }
}

#[test]
fn a_conclusion_is_drawn_only_from_the_verdicts_that_it_cites() {
    let covariant = Copy::of("lambda-h").edit("eidetic.ron", "join(c21, c11) ↦", "join(c11, c21) ↦");
    let ran = covariant
        .lambdah(&["laws", "--summary"])
        .exits(1)
        .prints("coercion-left-regular")
        .prints("left regular band");
    assert!(!ran.stdout.contains("domains join in reverse"));
}

#[test]
fn true_conjectures_are_proved_from_the_laws() {
    let statements = [
        "join(r1, join(r1, r2)) = join(r1, r2)",
        "join(r1, drop(r1, R)) = join(r1, nil)",
        "drop(r, R1) = drop(r, R2) when R1 ⊃ R2 ∧ R2 ⊃ R1",
        "R1 ==> R2 implies drop(drop(r, R1), R2) = drop(r, R1)",
        "drop(join({x:B | e}^l, r), {x:B | e}) = drop(r, {x:B | e})",
        "drop(drop(r, {x:Int | x > 0}), Int) = drop(drop(r, Int), {y:Int | y > 0})",
        "join(join(c, c), c) = join(c, c)",
        "reduce(reduce(c)) = reduce(c)",
    ];
    all_are(&lambdah(&checking(&statements)).exits(0), "proved");
}

// Every statement goes to the prover, and a proof of a refuted one is an error with status 2.
#[test]
fn false_conjectures_are_never_proved() {
    let statements = [
        "join(r1, r2) = join(r2, r1)",
        // A hypothesis that could be used on the goal itself would prove these.
        "r1 = r2",
        "join(r, nil) = r",
        "drop(r, R) = r",
        "drop(r, R) = nil",
        "reduce(c) = c",
        "c1 = c2",
        // These hold for lists, so a lemma that ignored sorts would prove them.
        "join(c1, join(c1, c2)) = join(c1, c2)",
        "join(nil, c) = c",
        "join(r, c) = join(r, c)",
        // These hold under a premise that they lack, or has the other way round.
        "drop(drop(r, R1), R2) = drop(r, R2) when R1 ⊃ R2",
        "drop(r, R1) = drop(r, R2) when R1 ⊃ R2",
        "join(r1, r1) = r1 when join(r2, nil) = r2",
        "find(find(r, R1), R2) = find(r, R2) when R1 ⊃ R2",
        "join(R^l1, r) = join(R^l2, r)",
        // This one mixes base types, where `drop` is undefined.
        "drop(drop(r, Bool), Int) = drop(drop(r, Int), Bool)",
    ];
    all_are(&lambdah(&checking(&statements)).exits(1), "refuted");
}

#[test]
fn random_conjectures_never_get_both_a_proof_and_a_counterexample() {
    fn list(random: &mut fastrand::Rng, depth: usize) -> String {
        match random.usize(if depth == 0 { 0..3 } else { 2..7 }) {
            0 => "nil".into(),
            1 => "r2".into(),
            2 => "r1".into(),
            3 => format!("drop({}, R{})", list(random, depth - 1), random.usize(1..3)),
            4 => format!("(R1^l, {})", list(random, depth - 1)),
            _ => format!("join({}, {})", list(random, depth - 1), list(random, depth - 1)),
        }
    }
    let mut random = fastrand::Rng::with_seed(5);
    let statements: Vec<String> =
        (0..80).map(|_| format!("{} = {}", list(&mut random, 2), list(&mut random, 2))).collect();
    let ran = lambdah(&checking(&statements.iter().map(String::as_str).collect::<Vec<_>>())).exits(1);
    assert!(!with_verdict(&ran, "proved").is_empty() && with_verdict(&ran, "refuted").len() > 30);
}

#[test]
fn a_later_clause_is_no_rewrite_where_an_earlier_one_disagrees() {
    let shadowed =
        r#"Function(name: "f", signatures: ["f(r) : r"], clauses: ["f((R1^l1, R2^l2, r)) = r", "f(r) = r"])"#;
    let ran = stating(shadowed, "").lambdah(&checking(&["f(r) = r", "f(R^l) = R^l"])).exits(1);
    assert_eq!(with_verdict(&ran, "refuted"), ["conjecture-1"]);
    assert_eq!(with_verdict(&ran, "proved"), ["conjecture-2"]);
}

#[test]
fn a_statement_that_fails_only_past_the_bound_is_tested_and_not_proved() {
    let long: String = (0..10).map(|at| format!("R{at}^l{at}, ")).collect();
    let deep = format!(
        r#"Function(name: "f", signatures: ["f(r) : r"], clauses: ["f(({long}r)) = r", "f(r) = r"])"#
    );
    stating(&deep, "")
        .lambdah(&["laws", "--check", "f(r) = r"])
        .exits(0)
        .prints("tested")
        .prints("no counterexample up to size");
}

#[test]
fn nothing_is_proved_about_a_function_that_may_not_end() {
    let looping = r#"Function(name: "f", signatures: ["f(r) : r"], clauses: ["f(nil) = nil", "f((R^l, r)) = R^l, f((R^l, r))"])"#;
    stating(looping, r#"Law(name: "same", statement: "f(r) = f(r)")"#)
        .lambdah(&["laws", "--explain", "--max-depth", "1000"])
        .exits(3)
        .prints("unknown, not proved: f(r1) is not structurally recursive")
        .prints("the nesting limit");
}

#[test]
fn premises_that_nothing_meets_do_not_count_as_a_test() {
    stating("", "").lambdah(&["laws", "--check", "r1 = r2 when R ∈ nil"]).exits(3).prints("unknown");
    stating("", "")
        .lambdah(&["laws", "--explain", "--check", "r1 = r2 when join(R^l, r1) = nil"])
        .exits(0)
        .prints("proved by contradiction in the premises");
}

#[test]
fn too_many_values_to_enumerate_are_a_limit() {
    let statement = "op1 = op2 when op2 = op3 ∧ op3 = op4 ∧ op4 = op5 ∧ op5 = op6 ∧ op6 = op7 ∧ op7 ≠ op8";
    stating("", "").lambdah(&["laws", "--check", statement]).exits(3).prints("too many variables");
}

#[test]
fn samples_of_two_base_types_are_an_error() {
    let mixed = Copy::of("lambda-h").edit("laws.ron", "{x:Int | b x}", "{x:Bool | b x}");
    mixed.lambdah(&["laws"]).exits(2).says("the samples differ in what `same` says");
}

#[test]
fn an_explanation_shows_cases_hypotheses_and_rewrites() {
    lambdah(&["laws", "--explain", "drop-distributes"])
        .exits(0)
        .prints("case 2: r1 = R1^l1, r1'; R ⊃ R1")
        .prints("hypothesis: drop(join(r1', r2), R) = join(drop(r1', R), drop(r2, R)), for all r2, R")
        .prints("by drop-absorbs")
        .prints("by clause 4 of join");
}

#[test]
fn the_e_graph_of_a_case_is_exported() {
    let dot = |case| lambdah(&["laws", "--format", "dot", "drop-idempotent", "--case", case]);
    dot("1")
        .exits(0)
        .prints("digraph")
        .prints("case 1: r = nil")
        .prints("label=\"nil\\l\"")
        .prints("subgraph cluster_");
    dot("9").exits(2).says("its cases go from 1 to 3");
    lambdah(&["laws", "--format", "dot"]).exits(2).says("needs the name of a law");
    lambdah(&["laws", "--format", "dot", "skew-lattice", "--case", "1"])
        .exits(2)
        .says("skew-lattice/join-associative");
}

#[test]
fn a_bad_law_is_reported_at_its_place() {
    for (statement, message) in [
        ("join(r1, = r1", "syntax error"),
        ("drop(r, R) = S", "mixes sorts"),
        ("join(r1, r2) = R", "both sides of an equation have one sort"),
        ("types(e) = types(e)", "cannot range over the sort `term`"),
    ] {
        let table = stating("", &format!(r#"Law(name: "bad", statement: "{statement}")"#));
        table.lambdah(&["laws"]).exits(2).says(message).says("laws.ron:8:").says("in the law bad");
    }
    lambdah(&["laws", "join-cancels"]).exits(2).says("there is no law `join-cancels`");
}

#[test]
fn a_calculus_without_laws_says_so() {
    let copy = Copy::of("lambda-h");
    std::fs::remove_file(copy.path().join("laws.ron")).unwrap();
    copy.lambdah(&["laws"]).exits(2).says("states no laws");
}

#[test]
fn enumeration_tries_each_base_type_that_a_statement_allows() {
    lambdah(&["laws", "--check", "drop(drop(r, Bool), Bool) = drop(r, Bool)"]).exits(0);
    let mixed = "drop(drop(r, {x:B1 | e1}), {x:B2 | e2}) = drop(drop(r, {x:B2 | e2}), {x:B1 | e1})";
    lambdah(&["laws", "--check", mixed]).exits(2);
    let broken = Copy::of("lambda-h").edit("eidetic.ron", "drop(nil, {x:B | e})", "drop(nil, {x:Int | e})");
    broken.lambdah(&["laws", "drop-idempotent"]).exits(1).prints("refuted").prints("x:Bool");
}

#[test]
fn the_skew_lattice_is_explained_from_the_claim_to_the_clash() {
    let ran = lambdah(&["laws", "skew-lattice", "--width", "400"])
        .exits(0)
        .prints("The paper says in its introduction")
        .prints("Let A and B be any 2 refinements of which none implies another, and p be any label.")
        .prints("│ B^p      │ B^p      │ B^p, A^p │ B^p      │ B^p, A^p │ B^p, A^p │")
        .prints("join-absorbs-left says join(A^p, meet(A^p, (B^p, A^p))) = A^p")
        .prints("So no meet(r1, r2) exists.")
        .prints("The paper could have printed")
        .prints("older checks win");
    assert!(!ran.stdout.contains("assumed"));
}

#[test]
fn the_order_of_the_five_lists_is_drawn_with_the_clash() {
    let ran =
        lambdah(&["laws", "--format", "dot", "skew-lattice"]).exits(0).prints("against meet-associative");
    assert_eq!(ran.stdout.matches("[weight=10]").count(), 4);
    assert_eq!(ran.stdout.matches("clash -> ").count(), 2);
}
