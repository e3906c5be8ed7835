//! Sub-grammars, contexts, sequences, maps, configurations and declared substitution, in rules and grammar.

use super::*;

fn cells() -> Copy {
    Copy::of("../tests/data/cells")
}

#[test]
fn a_paper_set_by_hand_with_all_of_them_is_the_same_as_its_tables() {
    let json = reports(&cells(), 0, &[]);
    assert_eq!(json["examples"][0]["terms"].as_array().unwrap().len(), 3);
}

#[test]
fn an_edit_to_any_of_them_is_reported_for_its_rule_or_sort() {
    for (old, new, name) in [
        (r"x = v'\ \kw{in} e]}{\mu}{E[[x \mapsto v']", r"x = e'\ \kw{in} e]}{\mu}{E[[x \mapsto e']", "Let"),
        (r"{E[\kw{loc} l]}", r"{\kw{loc} l}", "Ref"),
        (r"\notin", r"\in", "Ref"),
        (r"{\mu, l \mapsto v}{E", r"{\mu}{E", "Ref"),
        ("E[v_j]", "E[v_n]", "Field"),
        (r"j \in 1..n", r"k \in 1..n", "Field"),
        ("e[v_1/x_1,", "e[v_2/x_2,", "Call"),
        (r" \mid E.f", "", "context"),
        (r" \mid E.f", r" \mid E.f \mid \kw{let} x = v\ \kw{in} E", "context"),
        (r"f_1 = v_1, \dots, f_k = v_k", r"f_1 = e''_1, \dots, f_k = e''_k", "context"),
        ("f_i = v_i", "f_i = e_i", "value"),
        (r"\kw{unit} \mid", "", "value"),
        (r"x \mid v \mid", r"x \mid", "term"),
    ] {
        reports(&cells().edit("paper.tex", old, new), 1, &[&format!("{name} differs")]);
    }
}
