//! Errata against their witnesses, with no paper.

use super::common::{Copy, lambdah, root};
use super::*;
use std::fs;

fn unconfirmed(json: &Value) -> Vec<&str> {
    let errata = json["errata"].as_array().unwrap().iter();
    errata.filter(|it| it["confirmed"] != true).map(|it| it["id"].as_str().unwrap()).collect()
}

#[test]
fn without_a_paper_rules_are_unchecked_and_every_erratum_is_confirmed() {
    let json = lambdah(&["audit", "--json"]).exits(0).json();
    assert!(findings(&json).all(|it| it["status"] == "unchecked" || it["status"] == "extension"));
    assert_eq!(json["rules"].as_array().unwrap().iter().filter(|it| it["status"] == "unchecked").count(), 62);
    let table = fs::read_to_string(root().join("rules/lambda-h/errata.ron")).unwrap();
    assert_eq!(json["errata"].as_array().unwrap().len(), table.matches("Erratum(").count());
    assert_eq!(unconfirmed(&json), [""; 0]);
    lambdah(&["audit", "--summary"]).prints("arxiv.org").prints("lambdah audit PATH");
}

#[test]
fn the_errata_page_shows_how_to_run_every_erratum() {
    let page = fs::read_to_string(root().join("docs/errata.md")).unwrap();
    for erratum in lambdah(&["audit", "--json"]).json()["errata"].as_array().unwrap() {
        let id = erratum["id"].as_str().unwrap();
        assert!(page.contains(&format!("$ lambdah audit --erratum {id}\n")), "docs/errata.md lacks {id}");
    }
}

#[test]
fn an_erratum_is_confirmed_only_by_the_runs_of_its_witness() {
    for (old, new, seen) in [
        (r#""down(zero)""#, r#""down(up(zero))""#, "without the correction: ends in zero"),
        (r#""down(zero)""#, r#""up(yes)""#, "without the correction: ill typed"),
        ("down(zero) ⟶ zero", "down(yes) ⟶ yes", "with the correction:    stuck at down(zero)"),
        ("shows: Stuck", "shows: TwoSuccessors", "without the correction: takes one path"),
    ] {
        let copy = tally().edit("errata.ron", old, new);
        assert_eq!(unconfirmed(&copy.lambdah(&["audit", "--json"]).exits(1).json()), ["floor"]);
        copy.lambdah(&["audit", "--erratum", "floor"]).exits(1).prints("not confirmed").prints(seen);
    }
}

#[test]
fn removing_a_rule_can_be_the_correction() {
    let removal = tally().edit(
        "errata.ron",
        r#"ReplaceConclusion(rule: "S_Floor", with: "down(zero) ⟶ zero")"#,
        r#"Remove(rule: "T_Down")"#,
    );
    removal
        .lambdah(&["audit", "--erratum", "floor"])
        .exits(0)
        .prints("corrected: nothing")
        .prints("ill typed");
}

#[test]
fn a_witness_that_never_ends_leaves_the_audit_unfinished() {
    let copy = tally().edit("errata.ron", "down(zero) ⟶ zero", "down(t) ⟶ down(down(t))");
    copy.lambdah(&["audit", "--max-steps", "50"]).exits(3).prints("unfinished").says("--max-steps");
    copy.lambdah(&["audit", "--max-steps", "50", "--erratum", "floor"]).exits(3).says("--max-steps");
}

#[test]
fn an_erratum_that_no_longer_fits_its_rule_spoils_no_other() {
    let copy = Copy::of("lambda-h").edit("types.ron", "{{x:B | e}} ∪ types(r)", "types(r)");
    let ran = copy.lambdah(&["audit", "--json"]).exits(1).says("has no such clause");
    assert_eq!(unconfirmed(&ran.json()), ["list-types"]);
}

#[test]
fn an_unknown_erratum_is_refused_with_the_known_ones() {
    tally().lambdah(&["audit", "--erratum", "roof"]).exits(2).says("it has: floor");
}

#[test]
fn a_calculus_with_no_paper_errata_or_examples_can_be_audited() {
    let copy = tally().edit("calculus.ron", r#"errata: "errata.ron","#, "");
    fs::remove_file(copy.path().join("paper.ron")).unwrap();
    copy.lambdah(&["audit"]).exits(0).prints("12 unchecked").prints("the tables have no examples.ron");
}
