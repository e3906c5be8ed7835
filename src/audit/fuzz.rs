//! Seeded mutations of a small paper, through the reader and the comparison.

use super::reading::{PaperTable, Reading};
use super::{Finding, Status};
use crate::limits::Limits;
use crate::paper::{Bundle, Hints, Paper, Translator};
use crate::table::{Edition, Tables, Written};
use std::ops::Range;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/tally");
const PAPER: &str = include_str!("../../tests/data/tally/paper.tex");

/// Text that can go into a rule and affect no other.
const LOCAL: &str =
    r"{ } [ ] ( ) _ ^ ' & # #1 #0 $ . , = t é 𝜆 9 \quad \forall \done \phantom \ottpremise \multicolumn";
const GLOBAL: &str = r"% \ \\ \\[ $$ \[ \] \iffalse \else \fi \newif \verb \input \input{} \label \newcommand \renewcommand
    \def \let \edef \csname \expandafter \ifx \ifnum \ifcase \or \fbox \caption \frac \inferrule \multicolumn ::= \end \global
    \begin \begin{array} \end{array} \begin{cases} \end{cases} \begin{figure} \end{figure} \begin{comment}";

struct Fuzzer {
    tables: Written,
    table: PaperTable,
    random: fastrand::Rng,
}

impl Fuzzer {
    fn new(seed: u64) -> Fuzzer {
        let tables = Tables::on_disk(FOLDER.as_ref(), &Limits::default());
        Fuzzer {
            table: PaperTable::read(&tables).unwrap(),
            tables: Written::read(&tables, &Edition::Printed).unwrap(),
            random: fastrand::Rng::with_seed(seed),
        }
    }

    /// `text` with a few characters within `range` replaced by nothing or by one of `fragments`.
    fn mutate(&mut self, text: &str, range: Range<usize>, fragments: &str) -> String {
        let boundary = |at: usize| (0..=at).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let start = boundary(self.random.usize(range.clone()));
        let end = boundary((start + self.random.usize(0..6)).min(range.end));
        let fragments: Vec<&str> = fragments.split_whitespace().chain([""; 8]).collect();
        format!("{}{} {}", &text[..start], fragments[self.random.usize(..fragments.len())], &text[end..])
    }

    /// None if the paper is refused as a whole.
    fn findings(&self, text: &str) -> Option<Vec<Finding>> {
        let bundle = Bundle::read("paper.tex".into(), text.as_bytes(), FOLDER.as_ref(), 1 << 20).unwrap();
        let translator = &Translator::new(&self.tables.grammar, &self.table.macros).unwrap();
        let paper =
            &Paper::read(&bundle, None, &Hints { vocabulary: translator.vocabulary(), layout: None }).ok()?;
        let (findings, _) =
            Reading { paper, tables: &self.tables, table: &self.table, translator }.compare().ok()?;
        Some(findings.into_iter().flatten().collect())
    }
}

#[test]
fn unreadable_latex_has_a_place_and_is_never_the_same() {
    let (mut fuzzer, fragments, mut unreadable) = (Fuzzer::new(1), format!("{LOCAL} {GLOBAL}"), 0);
    for round in 0..400 {
        // Every other round spares the rules, so that the figure gets its share.
        let start = if round % 2 == 0 { 0 } else { PAPER.find(r"\begin{figure}").unwrap() };
        let text =
            (0..4).fold(PAPER.to_owned(), |text, _| fuzzer.mutate(&text, start..text.len(), &fragments));
        for finding in fuzzer.findings(&text).unwrap_or_default() {
            for fault in &finding.unreadable {
                // It is unchecked if a missing file may define what it lacks.
                assert!(finding.is_negative() || finding.status == Status::Unchecked, "{text}");
                assert!(fault.render(false).contains("paper.tex:"), "{fault}\n{text}");
                unreadable += 1;
            }
        }
    }
    assert!(unreadable > 200, "the mutations hardly reach the reader");
}

#[test]
fn damage_to_one_rule_is_reported_for_no_other() {
    let mut fuzzer = Fuzzer::new(2);
    let start = PAPER.find(r"\ottpremise{\forall").unwrap();
    let end = PAPER.find(r"{\ottdrulename{F\_Every}").unwrap() - 2;
    let mut read = 0;
    for _ in 0..300 {
        let text = fuzzer.mutate(PAPER, start..end, LOCAL);
        let Some(findings) = fuzzer.findings(&text) else { continue };
        read += 1;
        // A stray brace can set the rule under a new name, and a changed font can clash with the grammar's.
        let is_rule = |it: &&Finding| fuzzer.tables.rules.iter().any(|rule| rule.name == it.name);
        for finding in findings.iter().filter(is_rule) {
            assert!(finding.status == Status::Same || finding.name == "F_Every", "{}\n{text}", finding.name);
        }
    }
    assert!(read > 200, "only {read} papers were read");
}
