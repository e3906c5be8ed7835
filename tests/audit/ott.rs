//! The conventions of Ott's LaTeX: grammar tables, lists, escapes and negation.

use super::*;
use std::fs;

/// A copy of tests/data/pack, whose paper is laid out as a whole document of Ott's is.
fn pack() -> Copy {
    Copy::of("../tests/data/pack")
}

#[test]
fn lists_escapes_and_negation_are_read() {
    reports(&pack(), 0, &[]);
    let flat = r"\renewcommand{\ottcomplu}[5]{#1\mbox{}^{\,#2\in #3 #4 #5}}\begin{document}";
    reports(&pack().edit("paper.tex", r"\begin{document}", flat), 0, &[]);
}

#[test]
fn an_edit_to_a_list_or_a_negation_differs() {
    for (old, new, rule) in [
        (
            r"\ottnt{p_{\ottmv{i}}}}{\ottmv{i}}{{\mathrm{1}}}{..}{\ottmv{n}}}",
            r"\ottnt{p_{\ottmv{i}}}}{\ottmv{i}}{{\mathrm{2}}}{..}{\ottmv{n}}}",
            "F_Row",
        ),
        (r"\neg ", "", "O_Both"),
    ] {
        reports(&pack().edit("paper.tex", old, new), 1, &[&format!("{rule} differs")]);
    }
}

#[test]
fn a_grammar_table_is_compared_with_its_binders() {
    reports(&pack().edit("paper.tex", r"{\ottkw{dot}}", r"{\ottkw{spot}}"), 1, &["parcel differs"]);
    reports(
        &pack().edit("paper.tex", r"\textsf{in}\; \ottnt{p'}", r"\textsf{in}\; \ottnt{p}"),
        1,
        &["parcel differs"],
    );
    reports(&pack().edit("paper.tex", r"{\textsf{M}}", "{}"), 1, &["parcel differs"]);
}

#[test]
#[ignore = "needs ott"]
fn what_ott_generates_is_read() {
    let copy = pack();
    let source = "metavar x ::=\nindexvar i, n ::=\ngrammar\n\
        p :: p_ ::=\n| x :: :: var\n| dot :: :: dot\n| p & p' :: :: both\n| row ( </ pi // , // i IN 1 .. n /> ) :: :: row\n\
        | name x = p in p' :: :: name (+ bind x in p' +)\n\
        terminals :: t_ ::=\n| --> :: :: to {{ tex \\longrightarrow }}\n\
        formula :: formula_ ::=\n| judgement :: :: judgement\n| not judgement :: :: not {{ tex \\neg [[judgement]] }}\n\
        | formula1 .. formulan :: :: dots\n\
        defns\nJ :: '' ::=\ndefn\nis_flat p :: :: flat :: F_ by\n\n----- :: Dot\nis_flat dot\n\n\
        </ is_flat pi // i IN 1 .. n />\n----- :: Row\nis_flat row ( </ pi // i IN 1 .. n /> )\n\n\
        defn\np --> p' :: :: open :: O_ by\n\nnot is_flat p\n----- :: Both\np & p' --> p'\n";
    fs::write(copy.path().join("pack.ott"), source).unwrap();
    let mut ott = std::process::Command::new("ott");
    common::finish(ott.current_dir(copy.path()).args(["-o", "paper.tex", "pack.ott"])).exits(0);
    reports(&copy, 0, &[]);
}
