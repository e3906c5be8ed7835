//! Rules and clauses, formula by formula.

use super::common::{Copy, lambdah};
use super::*;
use std::fs;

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
        {\ottdrulename{E\_CastRaise}}}
        \begin{figure}\ottusedrule{\ottdruleEXXCastRaise{}}\label{fig:opsem}\end{figure}";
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
        (r"\mathsf{add}(\ottkw{zero}, u) &=& u", r"\mathsf{add}(\ottkw{zero}, u) & & u", "add"),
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
    let again = r"\begin{figure}\[ \mathsf{add}(\ottkw{zero}, t) = t \]\end{figure} A proof";
    reports(&paper_with("A proof", again), 0, &[]);
    reports(&paper_with("A proof", &again.replace("= t", r"= \ottkw{zero}")), 1, &["add differs"]);
}

#[test]
fn a_function_that_no_figure_defines_is_read_from_the_text() {
    let copy = paper_with(r"\[ \mathsf{least}", r"\label{fig:tally}\end{figure} \[ \mathsf{least}").edit(
        "paper.tex",
        "\\label{fig:tally}\n\\end{figure}",
        "",
    );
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
fn what_only_one_side_has_fails_unless_the_tables_mark_it() {
    reports(&paper_with(r"{D\_Zero}", r"{D\_Nought}"), 1, &["D_Zero absent", "D_Nought missing"]);
    reports(&paper_with(r"\mathsf{least}", r"\mathsf{most}"), 1, &["least absent", "most missing"]);
    let added = |mark| {
        let rule = format!(r#"rules: [Rule(name: "D_Yes", conclusion: "done yes", extension: {mark}),"#);
        tally().edit("rules.ron", "rules: [", &rule)
    };
    reports(&added(false), 1, &["D_Yes absent"]);
    reports(&added(true), 0, &["D_Yes extension"]);
}

#[test]
fn a_symbol_in_another_font_or_colour_is_another_symbol_unless_the_tables_declare_it_one() {
    for (drawn, declaration) in [
        (r"\mathsf{zero}", r#"Macro(latex: "\\mathsf{zero}", means: "zero"),"#),
        (r"\textcolor{red}{\ottkw{zero}}", r##"Macro(latex: "\\textcolor{red}{#1}", means: "#1"),"##),
        (r"{\color{red}\bf zero}", r##"Macro(latex: "\\textcolor{red}{#1}", means: "#1"),"##),
    ] {
        let copy = paper_with(r"\stepsto \ottkw{zero}", &format!(r"\stepsto {drawn}"));
        let json = reports(&copy, 1, &["S_Floor differs"]);
        assert!(finding(&json, "S_Floor")["reasons"][0].as_str().unwrap().contains("`zero`"));
        reports(&copy.edit("paper.ron", "macros: [", &format!("macros: [{declaration}")), 0, &[]);
    }
    reports(&paper_with(r"\stepsto \ottkw{zero}", r"\stepsto \textbf{zero}"), 0, &[]);
    reports(&paper_with(r"\ottnt{u} ) :", r"\mathcal{u} ) :"), 1, &["T_Down differs"]);
}

#[test]
fn a_side_condition_is_a_premise_wherever_it_is_set() {
    let rule = r"\ottdruleSXXDown{}";
    for set in [
        r"\ottusedrule{RULE \text{ if } t \ne \ottkw{yes}}",
        r"\ottusedrule{RULE \quad (t \ne \ottkw{yes})}",
        r"\ottusedrule{t \ne \ottkw{yes} \qquad RULE}",
        r"\ottusedrule{RULE} when $t \ne \ottkw{yes}$",
        r"\ottusedrule{RULE} \[ \text{where } t \ne \ottkw{yes} \]",
    ] {
        let copy = paper_with(&format!(r"\ottusedrule{{{rule}}}"), &set.replace("RULE", rule));
        reports(&copy, 1, &["S_Down differs"]);
        reports(&copy.edit("rules.ron", r#""S_Down","#, r#""S_Down", premises: ["t ≠ yes"],"#), 0, &[]);
    }
    for words in [" only on Sundays", r"\footnote{Not for yes.}"] {
        reports(&paper_with(USE, &format!("{USE}{words}")), 1, &["D_Zero differs"]);
    }
    reports(&paper_with(r"{D\_Zero}}{}", r"{D\_Zero}}{\ottcom{if $t = u$}}"), 1, &["D_Zero differs"]);
    reports(&paper_with(r"{D\_Zero}}{}", r"{D\_Zero}}{\ottcom{the base case}}"), 0, &[]);
}

#[test]
fn a_rule_may_be_written_inline_in_any_common_way() {
    for set in [
        r"\[ \ottdrule[]{}{\done{\ottkw{TERM}}}{\ottdrulename{NAME}} \]",
        r"\begin{mathpar} \inferrule*[right=NAME]{ }{\done{\ottkw{TERM}}} \end{mathpar}",
        r"\[ \infer[\textsc{NAME}]{\done{\ottkw{TERM}}}{} \]",
        r"\[ \frac{}{\done{\ottkw{TERM}}} \quad \textsc{NAME} \]",
    ] {
        let rule = |name, term| set.replace("NAME", name).replace("TERM", term);
        reports(&paper_with(USE, &rule(r"D\_Zero", "zero")), 0, &[]);
        reports(&paper_with(USE, &rule(r"D\_Zero", "yes")), 1, &["D_Zero differs"]);
        reports(&paper_with(USE, &format!("{USE}{}", rule(r"D\_Yes", "yes"))), 1, &["D_Yes missing"]);
        reports(&paper_with("A proof", &rule(r"D\_Zero", "yes")), 1, &["D_Zero differs"]);
    }
}

#[test]
fn a_formula_of_a_figure_that_the_tables_lack_is_missing() {
    for stray in [r"\[ \done{\ottkw{yes}} \]", r"\[ t \bowtie u \]", "\n\nAlso $\\done{\\ottkw{yes}}$.\n\n"] {
        let json = audit(&paper_with(r"\caption", &format!(r"{stray}\caption")), &["--json"]).exits(1).json();
        assert_eq!(findings(&json).filter(|it| it["status"] == "missing").count(), 1, "{stray}");
    }
    let defined = paper_with(r"\caption", r"\[ t \bowtie u \iff t = u \]\caption");
    assert_eq!(reports(&defined, 0, &[])["paper"]["left_out"][0]["figure"], "fig:tally");
}
