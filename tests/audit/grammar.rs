//! BNF against the sorts and forms.

use super::*;

#[test]
fn an_edit_to_the_grammar_is_reported_for_its_sort() {
    for (old, new, sort) in [
        (r" \mid \ottkw{flag}", "", "type"),
        (r"\ottkw{flag} \\", r"\ottkw{flag} \mid \ottkw{list} \\", "type"),
        (r"\emptyset \mid", "", "types"),
        (r"A_1, \dots, A_n", r"t_1, \dots, t_n", "types"),
        (r"\ottkw{down}(t) \\", r"\ottkw{down}(\ottkw{zero}) \\", "term"),
        (r"\ottkw{down}(t) \\", r"\ottkw{down}(t) \mid \mathsf{add}(t, u) \\", "term"),
        (r"t_1 \boxplus t_2 \mid", r"\iffalse t_1 \boxplus t_2 \mid \fi", "term"),
        ("A proof", r"\[ A ::= \ottkw{num} \]", "type"),
    ] {
        reports(&paper_with(old, new), 1, &[&format!("{sort} differs")]);
    }
}

#[test]
fn a_nonterminal_that_only_one_side_has_fails() {
    reports(&paper_with(r"  A &::=& \ottkw{num} \mid \ottkw{flag} \\", ""), 1, &["type absent"]);
    reports(&paper_with(r"  A &::=&", r"K &::=& \star \\ A &::=&"), 1, &["K missing"]);
}

#[test]
fn a_grammar_may_be_extended_later_or_in_another_version() {
    let without = || paper_with(r" \mid \ottkw{flag}", "");
    reports(&without().edit("paper.tex", "A proof", r"\[ A ::= \dots \mid \ottkw{flag} \]"), 0, &[]);
    reports(&paper_with(r" \mid \ottkw{flag}", r"\iflong \mid \ottkw{flag}\fi"), 0, &[]);
}

#[test]
fn a_form_that_the_tables_add_must_be_marked_except_in_format_1() {
    let added = |mark| {
        let form = format!(r#"Form(notation: "no", extension: {mark}), Form(notation: "yes"),"#);
        tally().edit("rules.ron", r#"Form(notation: "yes"),"#, &form)
    };
    reports(&added(false), 1, &["term differs"]);
    reports(&added(true), 0, &[]);
    reports(&added(false).edit("calculus.ron", "format: 2", "format: 1"), 0, &[]);
}

#[test]
fn two_nonterminals_are_not_one_sort() {
    let copy = paper_with(r"  t, u &::=&", r"u &::=& \ottkw{zero} \mid \ottkw{up}(u) \\ t &::=&");
    let json = audit(&copy, &["--json"]).exits(1).json();
    for name in ["term", "T_Down", "add"] {
        assert!(finding(&json, name)["reasons"].to_string().contains("two nonterminals"), "{name}");
    }
    assert_eq!(finding(&json, "T_Up")["status"], "same");
}
