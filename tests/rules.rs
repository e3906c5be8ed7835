//! `rules`.

mod common;

use common::{Copy, lambdah};

fn names(arguments: &[&str], kind: &str) -> Vec<String> {
    let json = lambdah(&[&["rules", "--json"], arguments].concat()).exits(0).json();
    json[kind].as_array().unwrap().iter().map(|it| it["name"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_rule_shows_its_premises_over_a_bar() {
    let bar = "─".repeat(22);
    lambdah(&["rules", "E_AppR"])
        .prints(&format!("  val_m e1    e2 ⟶_m e2'\n  {bar} E_AppR\n  e1 e2 ⟶_m e1 e2'\n"));
    lambdah(&["rules", "E_AppR", "--width", "30"]).prints("  val_m e1\n  e2 ⟶_m e2'\n");
}

#[test]
fn each_edition_shows_its_own_rule() {
    lambdah(&["rules", "V_ProxyF"]).prints("⇒[•]").prints("corrected by proxy-f");
    for flags in [["--edition", "printed"], ["--without-erratum", "proxy-f"]] {
        let ran = lambdah(&[&["rules", "V_ProxyF"], &flags[..]].concat()).prints("⇒[∅]");
        assert!(!ran.stdout.contains("corrected"));
    }
}

#[test]
fn a_mode_keeps_the_rules_that_can_apply_in_it() {
    let some = ["E_Beta", "E_CheckNoneC", "E_CastInnerC", "E_CastInner", "E_CastMerge", "E_Coerce"];
    let kept = |flags: &[&str]| names(&[&some, flags].concat(), "rules");
    assert_eq!(kept(&["--mode", "classic"]), ["E_Beta", "E_CheckNoneC", "E_CastInnerC"]);
    assert_eq!(kept(&["--mode", "F"]), ["E_Beta", "E_CheckNoneC", "E_CastInner", "E_CastMerge"]);
    assert_eq!(kept(&["--mode", "F", "--edition", "printed"]), ["E_Beta", "E_CastInner", "E_CastMerge"]);
    let merge = lambdah(&["rules", "merge", "--mode", "heedful"]).prints("merge_H");
    assert!(!merge.stdout.contains("merge_E"));
    lambdah(&["rules", "E_Coerce", "--mode", "classic"]).exits(2).says("classic mode");
}

#[test]
fn a_figure_has_its_own_rules_and_clauses() {
    assert_eq!(names(&["--figure", "fig:forgetfulopsem"], "rules"), ["V_ProxyF"]);
    assert_eq!(names(&["--figure", "forgetfulopsem"], "functions"), ["merge"]);
    lambdah(&["rules", "--figure", "fig:1"]).exits(2).says("fig:opsem");
}

#[test]
fn a_misspelt_name_gets_a_suggestion() {
    assert_eq!(names(&["e-beta"], "rules"), ["E_Beta"]);
    lambdah(&["rules", "E_Bta"]).exits(2).says("did you mean `E_Beta`?");
}

#[test]
fn ascii_rules_have_one_space_between_words_even_when_broken() {
    let text = lambdah(&["rules", "T_Stack", "--ascii", "--width", "60"]).prints("-->*_E true").stdout;
    assert!(text.split_once('\n').unwrap().1.is_ascii(), "{text}");
}

#[test]
fn a_call_needs_no_parentheses() {
    lambdah(&["rules", "types"]).prints("types(e1 e2) = types(e1) ∪ types(e2)");
}

#[test]
fn a_calculus_with_no_modes_shows_its_rules() {
    Copy::of("../tests/data/tally").lambdah(&["rules"]).exits(0).prints("S_Left").prints("add(zero, u) = u");
}

#[test]
fn the_functions_that_only_the_laws_use_are_shown_on_request() {
    lambdah(&["rules", "meet", "reduce"])
        .exits(0)
        .prints("meet(nil, r2) = nil")
        .prints("reduce(r) = join(r, nil)");
    assert!(!names(&[], "functions").contains(&"meet".to_owned()));
}
