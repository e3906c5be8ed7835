//! `laws` finds the lemmas that a proof needs.

mod common;
mod verdicts;

use common::Copy;
use verdicts::{all_are, checking, laws, with_verdict};

/// The textbook calculus with no laws, and the statements of the 17 that it had.
fn textbook() -> (Copy, Vec<String>) {
    let copy = Copy::of("../tests/data/laws-textbook");
    let table = std::fs::read_to_string(copy.path().join("laws.ron")).unwrap();
    let statements = table.split("statement: \"").skip(1).map(|rest| rest.split('"').next().unwrap().into());
    (copy.edit("laws.ron", "laws: [", "/*").edit("laws.ron", "\n    ],", "*/"), statements.collect())
}

#[test]
fn each_textbook_law_is_proved_alone() {
    let (table, statements) = textbook();
    assert_eq!(statements.len(), 17);
    for statement in &statements {
        all_are(&table.lambdah(&checking(&[statement])).exits(0), "proved");
    }
}

#[test]
fn a_goal_is_generalised_and_a_right_side_is_made_up() {
    let (table, _) = textbook();
    for (statement, lemma) in [
        ("qrev(L, nil) = rev(L)", "app(qrev(L1, L2), L3) = qrev(L1, app(L2, L3))"),
        ("half(plus(u, u)) = u", "plus(u1, Su(u2)) = Su(plus(u1, u2))"),
    ] {
        let ran = table.lambdah(&checking(&[statement])).exits(0);
        all_are(&ran, "proved");
        assert_eq!(laws(&ran)[0]["discovered"][0]["statement"], lemma);
    }
}

#[test]
fn a_lemma_that_was_found_is_explained_under_its_name() {
    let table =
        Copy::of("../tests/data/laws-textbook").edit("laws.ron", "app(L, nil) = L", "rev(rev(L)) = L");
    table.lambdah(&["laws", "law0", "--explain"]).exits(0).prints("law0/lemma-1: ").prints("by law0/lemma-1");
    table.lambdah(&["laws", "law0/lemma-1", "--explain"]).exits(0).prints("proved by induction on L1");
}

#[test]
fn laws_about_guards_partial_functions_and_trees_are_decided() {
    let ran = Copy::of("../tests/data/laws-sorting").lambdah(&["laws", "--json"]).exits(0);
    assert_eq!((with_verdict(&ran, "proved").len(), with_verdict(&ran, "refuted").len()), (11, 3));
}
