//! `laws` gives no false verdict on edited tables, and hides no assumption.

mod common;
mod verdicts;

use common::{Copy, lambdah};
use serde_json::json;
use verdicts::{all_are, checking, law, laws, special_drop, stating, total_drop, with_laws_of, with_verdict};

const ERASE: &str = r#"Function(name: "erase", signatures: ["erase(c) : c"],
    clauses: ["erase(r) = nil", "erase(c1 ↦ c2) = erase(c1) ↦ erase(c2)"])"#;

#[test]
fn a_claim_is_refuted_if_an_operation_leaves_the_carrier_beyond_the_samples() {
    let ran = with_laws_of("laws-claim-not-closed").lambdah(&["laws", "--json"]).exits(1);
    assert_eq!(with_verdict(&ran, "refuted"), ["closed", "closed-3"]);
    assert!(law(&ran, "closed")["evidence"].as_str().unwrap().starts_with("join-closed fails"));
}

#[test]
fn a_claim_is_not_refuted_by_a_result_that_leaves_only_the_samples() {
    all_are(&with_laws_of("laws-claim-true-refuted").lambdah(&["laws", "--json"]).exits(0), "proved");
}

#[test]
fn an_operation_that_must_leave_the_samples_is_not_ruled_out() {
    // The axiom asks for a list of three checks, which takes a third refinement.
    let table = with_laws_of("laws-claim-true-refuted")
        .edit(
            "laws.ron",
            "(\"is-blank\", \"star(r) = blank(r)\")",
            "(\"fresh\", \"marked(star(r)) = first(r)\")",
        )
        .edit(
            "laws.ron",
            "Function(name: \"star\"",
            r#"Function(name: "marked", signatures: ["marked(r) : r"], clauses: [
            "marked((R^l1, R2^l2, R3^l3, r)) = R^l1", "marked(r) = nil"]), Function(name: "star""#,
        )
        .edit(
            "laws.ron",
            "Function(name: \"star\"",
            r#"Function(name: "first", signatures: ["first(r) : r"], clauses: [
            "first((R^l, r)) = R^l", "first(nil) = nil"]), Function(name: "star""#,
        );
    let ran = table.lambdah(&["laws", "exists", "--json"]).exits(3);
    assert!(law(&ran, "exists")["evidence"].as_str().unwrap().contains("one might leave them"));
}

#[test]
fn a_claim_is_not_proved_of_an_operation_that_tells_equal_members_apart() {
    let table = stating(
        r#"Function(name: "top", signatures: ["top(r) : r"], clauses: ["top(nil) = nil", "top((R^l, r)) = R^l"]),
           Function(name: "third", signatures: ["third(r) : r"], clauses: ["third((R1^l1, R2^l2, r)) = r", "third(r) = nil"]),
           Function(name: "star", signatures: ["star(r) : r"], clauses: ["star(r) = third(r)"])"#,
        "",
    )
    .edit(
        "laws.ron",
        "laws: [],",
        r#"structures: [Structure(sought: "star(r)", carrier: "join(r, nil) = r", axioms: [("is", "star(r) = third(r)")],
            claims: [Claim(name: "seen", says: "", samples: ["A", "B", "p"], through: "top(r)")])],"#,
    );
    assert_eq!(law(&table.lambdah(&["laws", "--json"]), "seen")["verdict"], "tested");
}

#[test]
fn base_types_are_mixed_once_drop_is_defined_on_them() {
    let table = total_drop(Copy::of("lambda-h"));
    let found = law(&table.lambdah(&["laws", "drop-idempotent", "--json"]).exits(1), "drop-idempotent");
    assert_eq!((&found["verdict"], &found["restriction"]), (&json!("refuted"), &json!([])));
    assert!(found["counterexample"]["values"].to_string().contains("x:Bool"));
}

#[test]
fn a_restriction_hides_no_case_that_is_defined_and_false() {
    let partly = Copy::of("lambda-h").edit(
        "eidetic.ron",
        "⊅ {x:B | e1}\",",
        "⊅ {x:B | e1}\", \"drop((R1^l, nil), R) = R^l\",",
    );
    all_are(&partly.lambdah(&["laws", "drop-idempotent", "--json"]).exits(1), "refuted");
}

#[test]
fn shapes_differ_unless_the_statement_is_undefined_on_them() {
    let statements = [
        "erase(c1) = erase(c2)",
        "erase(join(c1, c2)) = erase(join(c1, c2))",
        "erase(join(c1, c2)) = erase(c3)",
    ];
    let ran = stating(ERASE, "").lambdah(&checking(&statements)).exits(1);
    assert_eq!(with_verdict(&ran, "refuted"), ["conjecture-1", "conjecture-3"]);
    assert_eq!(with_verdict(&ran, "proved"), ["conjecture-2"]);
    assert_eq!(
        law(&ran, "conjecture-2")["restriction"],
        json!(["for c1, c2 of one base type", "for c1, c2 of one shape"])
    );
}

#[test]
fn only_the_variables_that_need_it_are_restricted() {
    let statements = ["join(nil, r) = r", "join(nil, drop(r, R)) = drop(r, R) when join(nil, r1) = r1"];
    let ran = stating("", "").lambdah(&checking(&statements)).exits(0);
    all_are(&ran, "proved");
    let restrictions: Vec<_> = laws(&ran).iter().map(|law| law["restriction"].clone()).collect();
    assert_eq!(restrictions, [json!([]), json!(["for r, R of one base type"])]);
    for format in ["text", "coq"] {
        lambdah(&["laws", "drop-idempotent", "--format", format]).prints("for r, R of one base type");
    }
}

#[test]
fn the_constants_of_the_statement_and_of_the_clauses_are_enumerated() {
    let ran = stating("", "").lambdah(&checking(&["drop(r, Int) = r", "l ≠ •"])).exits(1);
    all_are(&ran, "refuted");
    assert_eq!(laws(&ran)[0]["counterexample"]["values"]["r"], "Int^p");
    for pattern in ["Int^l", "{x:B | true}^l", "{x:Bool | x}^l", "R^•"] {
        let function = format!(
            r#"Function(name: "f", signatures: ["f(r) : r"], clauses: ["f(({pattern}, r)) = r", "f(r) = r"])"#
        );
        all_are(&stating(&function, "").lambdah(&checking(&["f(r) = r"])).exits(1), "refuted");
    }
}

#[test]
fn a_mode_variable_ranges_over_the_modes() {
    let ran = stating("", "").lambdah(&checking(&["m = E", "m = C ∨ m = F ∨ m = H ∨ m = E"])).exits(1);
    assert_eq!(with_verdict(&ran, "refuted"), ["conjecture-1"]);
    assert_eq!(with_verdict(&ran, "proved"), ["conjecture-2"]);
}

#[test]
fn a_special_case_of_drop_that_changes_nothing_leaves_the_laws_proved() {
    let table = special_drop(Copy::of("lambda-h"), "drop(({x:B | e}^l, nil), {x:B | e}) = nil");
    all_are(&table.lambdah(&["laws", "join-associative", "--json"]).exits(0), "proved");
}

#[test]
fn a_clause_that_fails_over_to_a_later_one_is_not_reasoned_about() {
    let functions = r#"Function(name: "rest", signatures: ["rest(r) : r"], clauses: ["rest((R^l, r)) = r"]),
        Function(name: "f", signatures: ["f(r) : r"], clauses: ["f(r) = rest(r)", "f(r) = nil"])"#;
    stating(functions, "")
        .lambdah(&["laws", "--explain", "--check", "f(f(nil)) = nil"])
        .exits(0)
        .prints("can fail over to a later one");
}

#[test]
fn a_variable_of_a_sub_grammar_ranges_over_that_alone() {
    let table = Copy::of("../tests/data/laws-textbook")
        .edit("calculus.ron", "format: 1", "format: 2")
        .edit("rules.ron", "sorts: [", r#"sorts: [Sort(name: "even", roots: ["v"], within: "u", alternatives: ["Z", "Su(Su(v))"]),"#)
        .edit("rules.ron", "functions: [", r#"functions: [Function(name: "f", signatures: ["f(u) : u"], clauses: ["f(v) = Z", "f(u) = u"]),"#)
        .edit("laws.ron", "laws: [", "/*")
        .edit("laws.ron", "\n    ],", "*/");
    let ran = table.lambdah(&checking(&["dbl(half(v)) = v", "f(u) = Z"])).exits(1);
    assert_eq!(with_verdict(&ran, "tested"), ["conjecture-1"]);
    assert_eq!(with_verdict(&ran, "refuted"), ["conjecture-2"]);
}
