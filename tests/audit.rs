//! `audit`: the tables against a paper's LaTeX, and the errata against their witnesses.

mod common;

use common::{Copy, Ran, lambdah, root};
use serde_json::Value;
use std::fs;

/// A copy of the small calculus in tests/data/tally, whose paper is beside its tables.
fn tally() -> Copy {
    Copy::of("../tests/data/tally")
}

fn audit(copy: &Copy, flags: &[&str]) -> Ran {
    let paper = copy.path().join("paper.tex");
    copy.lambdah(&[&["audit", "--paper", paper.to_str().unwrap()], flags].concat())
}

fn findings(json: &Value) -> impl Iterator<Item = &Value> {
    ["rules", "functions"].into_iter().flat_map(|kind| json[kind].as_array().unwrap())
}

/// Asserts the exit status, and that these alone are not `same`.
#[track_caller]
fn reports(copy: &Copy, status: i32, expected: &[&str]) {
    let json = audit(copy, &["--json"]).exits(status).json();
    let describe =
        |it: &Value| format!("{} {}", it["name"].as_str().unwrap(), it["status"].as_str().unwrap());
    let found: Vec<String> = findings(&json).filter(|it| it["status"] != "same").map(describe).collect();
    assert_eq!(found, expected);
    assert_eq!(json["ok"], status == 0);
}

fn paper_with(old: &str, new: &str) -> Copy {
    tally().edit("paper.tex", old, new)
}

fn unconfirmed(json: &Value) -> Vec<&str> {
    let errata = json["errata"].as_array().unwrap().iter();
    errata.filter(|it| it["confirmed"] != true).map(|it| it["id"].as_str().unwrap()).collect()
}

#[test]
fn a_paper_that_renames_and_reorders_is_the_same_as_its_tables() {
    audit(&tally(), &["--summary"]).exits(0).prints("12 of 12 same").prints("2 of 2 same");
}

#[test]
fn an_edit_to_a_rule_of_the_paper_is_reported_for_that_rule_alone() {
    for (old, new, rule) in [
        (r"\stepsto \ottnt{t'}}", r"\stepsto \ottnt{t}}", "S_Left"),
        (r"\ottnt{t'} \boxplus \ottnt{u}", r"\ottnt{u} \boxplus \ottnt{t'}", "S_Left"),
        (r"\ottpremise{\done{\ottnt{t}}}", r"%\ottpremise{\done{\ottnt{t}}}", "D_Up"),
        (r"\ottpremise{\done{\ottnt{t}}}", r"\iffalse\ottpremise{\done{\ottnt{t}}}\fi", "D_Up"),
        (r"\ottpremise{\done{\ottnt{t}}}", r"\ottpremise{\done{t} \quad \done{t}}", "D_Up"),
        (r"\ottpremise{\vdash \ottnt{u} : \ottkw{num} }", r"\ottpremise{\vdash t : \ottkw{num}}", "T_Sum"),
        (r"\ottkw{up} ( \ottnt{t} ) )", r"\ottkw{up} ( \ottnt{u} ) )", "S_Down"),
        (r"\forall", r"\exists", "F_Every"),
        (r"\quad \done{t}", "", "F_Every"),
    ] {
        reports(&paper_with(old, new), 1, &[&format!("{rule} differs")]);
    }
}

#[test]
fn a_sequence_that_starts_elsewhere_is_no_renaming() {
    let later =
        paper_with(r"{1}}}}} ~ ..", r"{2}}}}} ~ ..").edit("paper.tex", r"{1}}}} , \dots", r"{2}}}} , \dots");
    reports(&later, 1, &["D_All differs"]);
    let renamed = tally().edit("rules.ron", "done t1 … done tn", "done u1 … done un");
    reports(&renamed.edit("rules.ron", "done all(t1, …, tn)", "done all(u1, …, un)"), 0, &[]);
}

#[test]
fn a_metavariable_of_another_sort_is_no_renaming() {
    let rule = r"\newcommand{\ottdruleEXXCastRaise}[1]{\ottdrule[#1]{}
        {\langle T \overset{ANNOTATION}{\Rightarrow} T' \rangle^{l_1} \Uparrow l_2 \longrightarrow_m \Uparrow l_2}
        {\ottdrulename{E\_CastRaise}}}";
    for (annotation, status) in [(r"\mathcal{S}_1", "same"), ("a", "differs")] {
        let copy = Copy::of("lambda-h");
        fs::write(copy.path().join("paper.tex"), rule.replace("ANNOTATION", annotation)).unwrap();
        let json = audit(&copy, &["--json"]).json();
        assert_eq!(findings(&json).find(|it| it["name"] == "E_CastRaise").unwrap()["status"], status);
    }
}

#[test]
fn an_edit_to_an_equation_of_the_paper_is_reported_for_its_function_alone() {
    for (old, new, function) in [
        (r"\mathsf{add}(t, u)) \fi", r"\mathsf{add}(u, t)) \fi", "add"),
        (r"% \mathsf{add}(t,", r"\mathsf{add}(t,", "add"),
        (r"\iflong \mathsf", r"\iffalse \mathsf", "add"),
        (r"\mathsf{add}(\mathsf{zero}, u) &=& u", r"\mathsf{add}(\mathsf{zero}, u) & & u", "add"),
        (r"\[ \mathsf{least}", r"\[ \fancy\mathsf{least}", "least"),
        (r"\text{if } t_1", r"\text{if } t_2", "least"),
        (r"t_2 & \text{otherwise}", "", "least"),
    ] {
        reports(&paper_with(old, new), 1, &[&format!("{function} differs")]);
    }
}

#[test]
fn an_edit_to_the_tables_is_reported_for_that_one_alone() {
    for (old, new, name) in [
        ("⟶ add(t1, t2)", "⟶ add(t2, t1)", "S_Sum"),
        (r#"["done t1", "done t2"]"#, r#"["done t1"]"#, "S_Sum"),
        (r#""add(zero, u) = u","#, "", "add"),
        ("when t = zero", "when u = zero", "least"),
    ] {
        reports(&tally().edit("rules.ron", old, new), 1, &[&format!("{name} differs")]);
    }
}

#[test]
fn the_order_of_clauses_counts() {
    let (first, last) = (r#""add(zero, u) = u","#, r#"up(add(t, u))","#);
    let swapped = tally().edit("rules.ron", first, "").edit("rules.ron", last, &format!("{last} {first}"));
    reports(&swapped, 1, &["add differs"]);
}

#[test]
fn a_clause_that_the_paper_repeats_counts_once() {
    let again = r"\begin{figure}\[ \mathsf{add}(\mathsf{zero}, t) = t \]\end{figure} A proof";
    reports(&paper_with("A proof", again), 0, &[]);
    reports(&paper_with("A proof", &again.replace("= t", r"= \mathsf{zero}")), 1, &["add differs"]);
}

#[test]
fn a_function_that_no_figure_defines_is_read_from_the_text() {
    let copy = paper_with(r"\[ \mathsf{least}", r"\label{fig:tally}\end{figure} \[ \mathsf{least}");
    reports(&copy, 0, &[]);
}

#[test]
fn a_rule_that_can_no_longer_run_still_differs() {
    let copy = tally().edit("rules.ron", r#"premises: ["t1 ⟶ t1'"], "#, "");
    reports(&copy, 1, &["S_Left differs"]);
    audit(&copy, &[]).says("unbound metavariable `t1'`");
    copy.lambdah(&["audit"]).exits(2).says("unbound metavariable `t1'`");
}

#[test]
fn what_only_one_side_has_is_missing_or_an_extension() {
    reports(&paper_with(r"{D\_Zero}", r"{D\_Nought}"), 1, &["D_Zero extension", "D_Nought missing"]);
    reports(&paper_with(r"\mathsf{least}", r"\mathsf{most}"), 1, &["least extension", "most missing"]);
    let added =
        tally().edit("rules.ron", "rules: [", r#"rules: [Rule(name: "D_Yes", conclusion: "done yes"),"#);
    reports(&added, 0, &["D_Yes extension"]);
    audit(&added, &["--summary"]).prints("not found in the paper: D_Yes");
}

#[test]
fn a_difference_shows_both_rules_with_the_part_marked() {
    let ran = audit(&paper_with(r"\stepsto \ottkw{zero}", r"\stepsto \ottkw{yes}"), &["--ascii"]).exits(1);
    ran.prints("S_Floor: differs (line 34 of")
        .prints("    down(yes) ⟶ yes\n                ^^^\n  the tables have:")
        .prints("    down(yes) ⟶ zero\n                ^^^^\n");
}

#[test]
fn unreadable_latex_is_reported_with_its_line() {
    for (new, message) in [
        (r"\leadsnowhere \ottkw{zero}", r"no spelling for `\leadsnowhere`"),
        (r"\stepsto \stepsto", "syntax error"),
        (r"\stepsto \ottkw{zero} // \ottkw{yes}", "unexpected character"),
    ] {
        let ran = audit(&paper_with(r"\stepsto \ottkw{zero}", new), &["--json"]).exits(1).says(message);
        let json = ran.says("paper.tex:36:").json();
        let finding = findings(&json).find(|it| it["name"] == "S_Floor").unwrap();
        assert_eq!((&finding["status"], &finding["line"]), (&"differs".into(), &36.into()));
    }
    reports(&paper_with(r"\stepsto \ottkw{zero}", r"\stepsto {\ottkw{zero}"), 1, &["S_Floor differs"]);
}

#[test]
fn endless_and_huge_latex_is_refused() {
    let doubling: String = ('a'..='y')
        .zip('b'..='z')
        .map(|(it, next)| format!(r"\newcommand{{\q{it}}}{{\q{next}\q{next}}}"))
        .collect();
    for (definitions, formula) in [
        (r"\newcommand{\again}{\again}".to_owned(), r"\again".to_owned()),
        (format!(r"{doubling}\newcommand{{\qz}}{{}}"), r"\qa".into()),
        (r"\newcommand{\twice}[1]{#1#1}".into(), format!("{}t{}", r"\twice{".repeat(50), "}".repeat(50))),
        (String::new(), format!("{}t{}", "{".repeat(20_000), "}".repeat(20_000))),
        (String::new(), format!("{}t{}", "(".repeat(20_000), ")".repeat(20_000))),
    ] {
        let copy = paper_with(r"\stepsto \ottkw{zero}", &format!(r"\stepsto {formula}"));
        reports(
            &copy.edit("paper.tex", r"\newif", &format!(r"{definitions}\newif")),
            1,
            &["S_Floor differs"],
        );
    }
}

#[test]
fn a_renewed_rule_replaces_the_first_but_a_second_version_must_agree_too() {
    let definition = r"{\ottdruleDXXZero}[1]{\ottdrule[#1]{}{\done{yes}}{\ottdrulename{D\_Zero}}}";
    let first = r"\newcommand{\ottdruleDXXZero}";
    reports(
        &paper_with(first, &format!(r"\newcommand{definition}\renewcommand{{\ottdruleDXXZero}}")),
        0,
        &[],
    );
    reports(
        &paper_with(first, &format!(r"\iflong\newcommand{definition}\else{first}")),
        1,
        &["D_Zero differs"],
    );
}

#[test]
fn rules_may_be_in_an_input_file_under_another_prefix() {
    let copy = tally();
    let paper = fs::read_to_string(copy.path().join("paper.tex")).unwrap();
    let (rules, body) = paper.split_at(paper.find(r"\begin{document}").unwrap());
    let rules = rules.replace(r"\ottdrule", r"\mydrule").replace(r"\ottpremise", r"\mypremise");
    fs::write(copy.path().join("my rules.tex"), format!(r"\input{{paper}}{rules}")).unwrap();
    fs::write(copy.path().join("paper.tex"), format!(r"\input{{absent}}\input{{my rules}}{body}")).unwrap();
    reports(&copy, 0, &[]);
}

#[test]
fn a_paper_reads_the_same_however_it_is_saved() {
    let copy = tally();
    let path = copy.path().join("paper.tex");
    let text = fs::read_to_string(&path).unwrap();
    let expected = audit(&copy, &["--json"]).exits(0).stdout;
    for bytes in [
        format!("\u{FEFF}{}", text.replace('\n', "\r\n")).into_bytes(),
        text.replace('\n', "\r").replace(' ', "\t").trim_end().into(),
        text.replace(' ', "\u{A0}").replace('\'', "′").replace(r"\vdash", "⊢").into_bytes(),
        format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
    ] {
        fs::write(&path, bytes).unwrap();
        assert_eq!(audit(&copy, &["--json"]).exits(0).stdout, expected);
    }
}

#[test]
fn a_file_that_is_no_ott_paper_is_unusable() {
    lambdah(&["audit", "--paper", "Cargo.toml"]).exits(2).says("has no rules that Ott generated");
    lambdah(&["audit", "--paper", "absent.tex"]).exits(2).says("cannot read absent.tex");
}

#[test]
fn without_a_paper_rules_are_unchecked_and_every_erratum_is_confirmed() {
    let json = lambdah(&["audit", "--json"]).exits(0).json();
    assert!(findings(&json).all(|it| it["status"] == "unchecked" || it["status"] == "extension"));
    assert_eq!(json["rules"].as_array().unwrap().iter().filter(|it| it["status"] == "unchecked").count(), 62);
    let table = fs::read_to_string(root().join("rules/lambda-h/errata.ron")).unwrap();
    assert_eq!(json["errata"].as_array().unwrap().len(), table.matches("Erratum(").count());
    assert_eq!(unconfirmed(&json), [""; 0]);
    lambdah(&["audit", "--summary"]).prints("arxiv.org").prints("--paper FILE.tex");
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
