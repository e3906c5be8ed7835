//! `laws --format coq` and `laws --certify`.

mod common;
mod verdicts;

use common::{Copy, Ran, command, finish, lambdah, root};
use std::process::Command;
use tempfile::TempDir;
use verdicts::{checking, laws, special_drop, stating, total_drop, with_laws_of};

fn committed() -> String {
    std::fs::read_to_string(root().join("figures/laws.v")).unwrap()
}

fn coqc(file: &str) -> Ran {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("laws.v"), file).unwrap();
    finish(Command::new("coqc").arg("laws.v").current_dir(&folder))
}

#[track_caller]
fn all_are_certified(ran: &Ran, count: usize) {
    assert_eq!(ran.json()["coq"]["status"], "accepted", "{}", ran.json()["coq"]["message"]);
    assert_eq!(laws(ran).iter().filter(|law| law["certified"] == true).count(), count, "{}", ran.stdout);
}

#[test]
fn the_file_in_figures_is_current() {
    let written = lambdah(&["laws", "--format", "coq"]).exits(0).stdout;
    assert!(written.lines().eq(committed().lines()), "run `lambdah laws -o figures/laws.v`");
    for escape in ["Admitted", "admit", "Axiom", "Parameter"] {
        assert!(!written.contains(escape));
    }
    for theorem in
        ["join_associative", "join_commutative_refuted", "skew_lattice_refuted", "skew_lattice_unordered"]
    {
        assert!(written.contains(&format!("Theorem {theorem} :")));
    }
}

#[test]
fn the_extension_chooses_the_format() {
    let (table, folder) = (Copy::of("../tests/data/laws-textbook"), TempDir::new().unwrap());
    let path = folder.path().join("one.v");
    table.lambdah(&["laws", "law0", "-o", path.to_str().unwrap()]).exits(0);
    assert!(
        std::fs::read_to_string(&path).unwrap().contains("Theorem law0 : forall (L : list), app L nil = L.")
    );
    table.lambdah(&["laws", "-o", path.with_extension("png").to_str().unwrap()]).exits(2);
}

#[test]
fn without_coqc_nothing_is_called_checked() {
    let empty = TempDir::new().unwrap();
    finish(command().args(["laws", "drop-idempotent", "--certify"]).env("PATH", empty.path()))
        .exits(3)
        .prints("not checked")
        .prints("coqc is not installed");
}

#[test]
#[ignore = "needs Coq"]
fn coq_checks_every_verdict_on_lambda_h() {
    all_are_certified(&lambdah(&["laws", "--certify", "--json", "--max-seconds", "600"]).exits(0), 18);
}

#[test]
#[ignore = "needs Coq"]
fn coq_rejects_the_file_once_a_clause_of_join_is_changed() {
    coqc(&committed()).exits(0).prints("Closed under the global context");
    for (old, new) in [
        ("| nil, r2 => r2", "| nil, r2 => nil"),
        ("| R, l, r => cons R l (drop r R)", "| R, l, r => cons R l r"),
        ("join_cc c21 c11 ↦ join_cc c12 c22", "join_cc c11 c21 ↦ join_cc c12 c22"),
    ] {
        assert!(committed().contains(old));
        coqc(&committed().replacen(old, new, 1)).exits(1);
    }
}

#[test]
#[ignore = "needs Coq"]
fn coq_checks_other_calculi() {
    for (folder, count) in [("laws-textbook", 17), ("laws-sorting", 14)] {
        let table = Copy::of(&format!("../tests/data/{folder}"));
        all_are_certified(&table.lambdah(&["laws", "--certify", "--json"]).exits(0), count);
    }
}

#[test]
#[ignore = "needs Coq"]
fn coq_checks_claims_and_edited_clauses() {
    for folder in ["laws-claim-not-closed", "laws-claim-true-refuted"] {
        all_are_certified(&with_laws_of(folder).lambdah(&["laws", "--certify", "--json"]), 2);
    }
    let statements =
        ["drop(drop(r, R), R) = drop(r, R)", "drop(r, Int) = r", "join(r, c) = join(r, c)", "m = E"];
    // With the special case the first statement is only tested, and so has no theorem.
    for (table, count) in
        [(total_drop(stating("", "")), 4), (special_drop(stating("", ""), "drop(r, Int) = r"), 3)]
    {
        all_are_certified(
            &table.lambdah(&[checking(&statements), vec!["--certify", "--ascii"]].concat()),
            count,
        );
    }
}

#[test]
#[ignore = "needs Coq"]
fn a_verdict_with_no_theorem_is_shown_as_not_checked() {
    stating("", "")
        .lambdah(&[
            "laws",
            "--certify",
            "--check",
            "no duplicates in join(r, nil)",
            "--check",
            "join(nil, r) = r",
        ])
        .exits(0)
        .prints("Coq checked 1 of 2 verdicts, with no axioms. There is no theorem for: conjecture-1.");
}
