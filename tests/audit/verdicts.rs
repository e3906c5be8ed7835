//! What the audit says it has done: its last line, parts, figures, examples and lemmas.

use super::common::lambdah;
use super::*;
use serde_json::json;
use std::fs;

fn last_line(ran: &Ran) -> &str {
    ran.stdout.lines().last().unwrap()
}

#[test]
fn the_last_line_says_no_more_than_was_done() {
    assert_eq!(last_line(&audit(&tally(), &["--summary"]).exits(0)), "The tables of tally pass the audit.");
    for (ran, words) in [
        (tally().lambdah(&["audit"]).exits(0), "rules were not compared"),
        (audit(&tally(), &["--only", "D_Up"]).exits(0), "Only D_Up of tally"),
        (audit(&paper_with("A proof", r"\include{more}"), &[]).exits(3), "not read whole"),
    ] {
        assert!(last_line(&ran).contains(words) && !last_line(&ran).contains("pass"), "{}", ran.stdout);
    }
}

#[test]
fn a_file_with_one_rule_does_not_pass_for_the_paper() {
    let copy = tally();
    let rule = WRONG.replace("yes", "zero").replace("#1", "").replace(r"\done", r"\ottkw{done}");
    fs::write(copy.path().join("paper.tex"), format!(r"\[{rule}\]")).unwrap();
    audit(&copy, &["--summary"]).exits(1).prints("1 of 12 same").prints("D_Up: absent");
    audit(&copy, &["--only", "D_Zero"]).exits(0);
}

#[test]
fn only_audits_a_figure_by_label_or_number_or_a_rule() {
    let copy = paper_with(r"\stepsto \ottkw{zero}", r"\stepsto \ottkw{yes}");
    for (part, status, count) in
        [("D_Up", 0, 1), ("add", 0, 1), ("S_Floor", 1, 1), ("fig:tally", 1, 17), ("1", 1, 17)]
    {
        let json = audit(&copy, &["--json", "--only", part]).exits(status).json();
        assert_eq!((findings(&json).count(), &json["only"]), (count, &json!([part])));
    }
    audit(&copy, &["--only", "D_Down"]).exits(2).says("fig:tally");
}

#[test]
fn a_figure_has_its_number_and_caption_in_each_version() {
    let extra =
        r"\iflong\begin{figure}\caption{Extra}\end{figure}\fi \begin{table}\caption{No figure}\end{table}";
    let copy = paper_with("Tallies count", extra).edit(
        "paper.tex",
        "of tallies",
        r"of \emph{tallies}, with $\Delta$",
    );
    let figure = &reports(&copy, 0, &[])["figures"][0];
    assert_eq!(
        (&figure["number"], &figure["caption"]),
        (&json!(1), &json!("The calculus of tallies, with Δ"))
    );
    assert_eq!(figure["elsewhere"], json!([{"number": 2, "switches": [r"\iflong true"]}]));
    audit(&copy, &[]).prints("Figure 1 (fig:tally)");
    lambdah(&["audit"]).prints("Figure 13 (fig:heedfulsn)");
}

const SECOND_TERM: &str = r"\stepsto & \ottkw{zero} \boxplus";
const MISPRINTED: &str = r"\stepsto & \ottkw{yes} \boxplus";

#[test]
fn a_reduction_in_the_text_is_replayed_with_no_table() {
    assert_eq!(
        reports(&tally(), 0, &[])["examples"][0]["terms"],
        json!(["reproduced", "reproduced", "reproduced"])
    );
    for (old, new) in [(SECOND_TERM, MISPRINTED), (r"\textsc{S\_Down})", r"\textsc{S\_Floor})")] {
        assert_eq!(reports(&paper_with(old, new), 1, &[])["examples"][0]["terms"][1], "not reproduced");
    }
}

/// The paper with its example in a section, and with `example` as the fields of that in examples.ron.
fn with_example(copy: Copy, example: &str) -> Copy {
    let table = format!(r#"Examples(examples: [Example(label: "sec:sum", title: "a sum", {example})])"#);
    fs::write(copy.path().join("examples.ron"), table).unwrap();
    copy.edit("paper.tex", "A sum counts", r"\section{Sums}\label{sec:sum} A sum counts")
}

#[test]
fn a_correction_mends_only_what_it_names() {
    let example =
        r#"after: ["left side first"], corrections: [Misprint(term: 2, printed: "yes", should_be: "zero")]"#;
    let second = |copy: Copy, status| {
        reports(&with_example(copy, example), status, &[])["examples"][0]["terms"][1].clone()
    };
    assert_eq!(second(paper_with(SECOND_TERM, MISPRINTED), 0), "misprint");
    assert_eq!(second(tally(), 1), "no misprint");
    let twice = paper_with(SECOND_TERM, r"\stepsto & \ottkw{down}(\ottkw{yes}) \boxplus");
    assert_eq!(second(twice, 1), "not reproduced");
    let gone = with_example(paper_with("left side first", "right side last"), example);
    audit(&gone, &[]).exits(1).prints("no example in sec:sum");
}

#[test]
fn an_example_may_name_its_parts_and_leave_some_open() {
    let shown = r"\section{More}\label{sec:more} Let $u = \ottkw{up}(t)$. Then we have
        \[ \begin{array}{rl} & \ottkw{down}(u) \boxplus u' \\ \stepsto & \dots t \\
           \multicolumn{2}{l}{\text{where } u' = \mathsf{add}(t, u)} \\ = & \ottkw{up}(\ottkw{LAST}) \end{array} \]";
    for (last, status, verdict) in [("zero", 0, "reproduced"), ("yes", 1, "not reproduced")] {
        let shown = shown.replace(r"\\ \stepsto & \dots t \\", r"\stepsto \dots t \\").replace("LAST", last);
        let copy = paper_with("A proof", &shown);
        let example = r#"Example(label: "sec:more", title: "open", after: ["we have"], with: {"t": "zero"})"#;
        fs::write(copy.path().join("examples.ron"), format!("Examples(examples: [{example}])")).unwrap();
        assert_eq!(reports(&copy, status, &[])["examples"][0]["terms"][0], verdict);
    }
}

#[test]
fn a_transcription_is_held_to_the_paper() {
    let terms = |last| {
        format!(
            r#"after: ["left side first"], terms: [Printed(term: "down(up(zero)) ⊕ up(zero)"),
               Printed(term: "zero ⊕ up(zero)"), Printed(term: "{last}")]"#
        )
    };
    reports(&with_example(tally(), &terms("up(zero)")), 0, &[]);
    let json = reports(&with_example(tally(), &terms("zero ⊕ up(zero)")), 1, &[]);
    assert_eq!(json["examples"][0]["terms"][2], "differs");
}

#[test]
fn every_lemma_of_any_version_is_listed_once() {
    let more = r"\iflong \begin{lemma}[Progress, again (\ref{lem:progress})] \end{lemma}
        \else \begin{lemma} \begin{proof}\label{eq:step}\end{proof} \end{lemma} \fi
        \iffalse \begin{lemma}\end{lemma} \fi";
    let json = reports(&paper_with("A proof", more), 0, &[]);
    let lemmas = json["lemmas"].as_array().unwrap().iter().map(|it| json!([it["label"], it["status"]]));
    assert_eq!(
        lemmas.collect::<Value>(),
        json!([["lem:progress", "not stated"], [null, "restatement"], [null, "not stated"]])
    );
    assert_eq!(json["lemmas"][0]["line"], 136);
}
