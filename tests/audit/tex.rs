//! A rule is what is typeset, where it is typeset.

use super::*;

fn wrong(definition: &str) -> String {
    definition.replace("WRONG", WRONG)
}

#[test]
fn the_last_definition_before_a_use_counts_however_it_is_made() {
    for definition in [
        r"\renewcommand{\ottdruleDXXZero}[1]{WRONG}",
        r"\renewcommand*\ottdruleDXXZero[1]{WRONG}",
        r"\def\ottdruleDXXZero#1{WRONG}",
        r"{\gdef\ottdruleDXXZero#1{WRONG}}",
        r"\begingroup\global\long\def\ottdruleDXXZero#1{WRONG}\endgroup",
        r"\newcommand{\other}[1]{WRONG}\let\ottdruleDXXZero=\other",
        r"\expandafter\def\csname ottdruleDXXZero\endcsname#1{WRONG}",
        r"\makeatletter\@namedef{ottdruleDXXZero}#1{WRONG}\makeatother",
        r"\RenewDocumentCommand{\ottdruleDXXZero}{m}{WRONG}",
        r"\AtBeginDocument{\def\ottdruleDXXZero#1{WRONG}}",
        r"\ifnum 2>1 \def\ottdruleDXXZero#1{WRONG}\fi",
    ] {
        reports(&preamble_with(&wrong(definition)), 1, &["D_Zero differs"]);
    }
}

#[test]
fn a_definition_that_no_use_sees_does_not_count() {
    for definition in [
        "\n\n{\\def\\ottdruleDXXZero#1{WRONG}}",
        r"\providecommand{\ottdruleDXXZero}[1]{WRONG}",
        r"\let\saved\ottdruleDXXZero \def\ottdruleDXXZero#1{WRONG} \let\ottdruleDXXZero\saved",
        r"\iffalse \iflong\else\fi \def\ottdruleDXXZero#1{WRONG}\fi",
        r"\ifcase 1 \def\ottdruleDXXZero#1{WRONG}\or\else\def\ottdruleDXXZero#1{WRONG}\fi",
        r"\def\one{a}\def\two{b}\ifx\one\two \def\ottdruleDXXZero#1{WRONG}\fi",
    ] {
        reports(&preamble_with(&wrong(definition)), 0, &[]);
    }
    reports(&paper_with("A proof", &wrong(r"\def\ottdruleDXXZero#1{WRONG}")), 0, &[]);
}

#[test]
fn a_redefinition_that_cannot_be_followed_is_unreadable() {
    for definition in [
        r"\patchcmd{\ottdruleDXXZero}{zero}{yes}{}{}",
        r"\RenewDocumentCommand{\ottdruleDXXZero}{s m}{}",
        r"\newcommand{\ottdruleDXXZero}[1]{WRONG}",
        r"\atsomepoint{\def\ottdruleDXXZero#1{WRONG}}",
    ] {
        let json = reports(&preamble_with(&wrong(definition)), 1, &["D_Zero differs"]);
        assert!(finding(&json, "D_Zero")["unreadable"].as_str().unwrap().contains("cannot be followed"));
    }
    audit(&preamble_with(r"\tweak{\ottdruleDXXZero{}}"), &[]).exits(3).says("cannot be followed");
    audit(&preamble_with(r"\catcode`\!=0"), &[]).exits(3).says("cannot be followed");
}

#[test]
fn a_redefined_symbol_or_layout_changes_the_rules_that_use_it() {
    let steps = ["S_Down differs", "S_Floor differs", "S_Left differs", "S_Sum differs"];
    reports(&preamble_with(r"\renewcommand{\stepsto}{\vdash}"), 1, &steps);
    reports(&preamble_with(r"\newcommand{\stepsto}{\vdash}"), 1, &steps);
    reports(&preamble_with(r"\newcommand{\stepsto}{\xrightarrow{\tikz{}}}"), 0, &[]);
    reports(&preamble_with(r"\let\forall\exists"), 1, &["F_Every differs"]);
    for layout in [
        r"\newcommand{\ottpremise}[1]{}",
        r"\newcommand{\ottpremise}[1]{\neg #1 \\}",
        r"\renewcommand{\ottdrule}[4][]{\frac{#3}{#2}#4}",
        r"\renewcommand{\ottdrule}[4][]{\frac{}{#3}#4}",
    ] {
        assert_eq!(
            finding(&audit(&preamble_with(layout), &["--json"]).exits(1).json(), "D_Up")["status"],
            "differs"
        );
    }
    reports(&preamble_with(r"\renewcommand{\ottdrule}[4][]{\inferrule*[right=#4]{#2}{#3}}"), 0, &[]);
}

#[test]
fn a_rule_that_no_version_shows_fails_unless_it_is_not_run() {
    for hidden in [
        "",
        r"\phantom{USE}",
        r"\iffalse USE\fi",
        r"\begin{comment}USE\end{comment}",
        r"\newcommand{\later}[1]{}\later{USE}",
        r"\excludecomment{old}\begin{old}USE\end{old}",
        r"\iflong\iflong\else USE\fi\fi",
        r"\ifdefined\elsewhere USE\fi",
    ] {
        let copy = paper_with(USE, &hidden.replace("USE", USE));
        reports(&copy, 1, &["D_Zero not typeset"]);
        let idle = copy.edit("rules.ron", r#""D_Zero","#, r#""D_Zero", not_run: "a draft","#);
        assert!(audit(&idle, &["--only", "D_Zero"]).exits(0).stdout.contains("not typeset: D_Zero"));
    }
    reports(&preamble_with(r"\let\ottdruleDXXZero\ottdruleDXXUp"), 1, &["D_Zero absent"]);
    for defaced in [r"\textcolor{white}{USE}", r"\sout{USE}", r"\sbox{\mine}{USE}"] {
        reports(&paper_with(USE, &defaced.replace("USE", USE)), 1, &["D_Zero differs"]);
    }
}

#[test]
fn an_undefined_command_around_a_rule_is_assumed_to_show_it_only_if_the_tables_list_none() {
    let copy = paper_with(USE, &format!(r"\boxup[.5]{{{USE}}}"));
    assert_eq!(reports(&copy, 0, &[])["paper"]["assumed"][0], r"\boxup");
    let copy = copy.edit("paper.ron", "macros:", "layout: [], macros:");
    assert_eq!(finding(&audit(&copy, &["--json"]).exits(1).json(), "D_Zero")["status"], "differs");
    reports(&copy.edit("paper.ron", "layout: [", r#"layout: ["\\boxup""#), 0, &[]);
}

#[test]
fn a_rule_must_stand_in_the_figure_that_the_tables_name() {
    let moved = |place: &str| paper_with(USE, "").edit("paper.tex", "A proof", &place.replace("USE", USE));
    for (place, words) in [
        ("USE", "outside any figure"),
        (r"\begin{figure}USE\caption{More}\label{fig:more}\end{figure}", "in fig:more"),
    ] {
        let json = reports(&moved(place), 1, &["D_Zero differs"]);
        assert!(finding(&json, "D_Zero")["reasons"][0].as_str().unwrap().contains(words));
    }
    reports(&paper_with("A proof", USE), 0, &[]);
}

#[test]
fn a_rule_must_agree_in_every_version_and_a_difference_names_the_switch() {
    for (definitions, switch) in [
        (r"\iflong\def\ottdruleDXXZero#1{WRONG}\fi", r"\iflong true"),
        (r"\unless\iflong\def\ottdruleDXXZero#1{WRONG}\fi", r"\iflong false"),
        (
            r"\newif\ifshort \iflong\else\shorttrue\fi \iflong\shortfalse\fi \ifshort\def\ottdruleDXXZero#1{WRONG}\fi",
            r"\ifshort true",
        ),
        (r"\newtoggle{draft}\iftoggle{draft}{\def\ottdruleDXXZero#1{WRONG}}{}", r"\ifdraft true"),
        (
            r"\newboolean{draft}\ifthenelse{\boolean{draft}}{}{\def\ottdruleDXXZero#1{WRONG}}",
            r"\ifdraft false",
        ),
    ] {
        let json = reports(&preamble_with(&wrong(definitions)), 1, &["D_Zero differs"]);
        assert!(finding(&json, "D_Zero")["switches"].as_array().unwrap().contains(&switch.into()), "{json}");
    }
    reports(&paper_with(USE, &format!(r"\iflong {USE}\fi")), 0, &[]);
}

#[test]
fn too_many_versions_or_an_endless_macro_leave_the_audit_unfinished() {
    let switches: String = ('a'..='h').map(|name| format!(r"\newif\ifv{name} \ifv{name}\fi")).collect();
    audit(&preamble_with(&switches), &[]).exits(3).says("more than 128 versions");
    audit(&paper_with("A proof", r"\def\again{\again}\again"), &[]).exits(3).says("never ends");
}

#[test]
fn broken_latex_is_no_pass() {
    audit(&paper_with(r"\end{document}", ""), &[]).exits(3).says("stops before");
    audit(&paper_with("A proof", r"\iffalse"), &[]).exits(3).says(r"has no `\fi`");
    let json = audit(&paper_with("Tallies count", r"\end{document}"), &["--json"]).exits(1).json();
    assert_eq!(finding(&json, "D_Zero")["status"], "not typeset");
}
