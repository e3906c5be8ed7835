//! Verdicts on laws as text, JSON and DOT.

mod dot;
mod evidence;
mod explain;
mod json;

pub use dot::dot;

use super::table::table;
use crate::laws::{Axiom, Clash, Entry, Evidence, Instance, Verdict};
use crate::syntax::{Builtin, Grammar, Role, Style};
use crate::term::Term;
use unicode_width::UnicodeWidthStr;

const STATEMENT_COLUMNS: usize = 44;
/// The evidence gets what is left of the width after about this much, but no less than the least.
const OTHER_COLUMNS: usize = 90;
const LEAST_EVIDENCE_COLUMNS: usize = 30;

pub struct Writer<'g> {
    pub grammar: &'g Grammar,
    pub ascii: bool,
    pub width: usize,
}

fn verdict_name(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Proved => "proved",
        Verdict::Refuted => "refuted",
        Verdict::Tested => "tested",
        Verdict::Unknown => "unknown",
    }
}

impl Writer<'_> {
    fn show(&self, term: &Term) -> String {
        self.grammar.print(term, Style { ascii: self.ascii, width: None })
    }

    fn show_all<'t>(&self, terms: impl IntoIterator<Item = &'t Term>, separator: &str) -> String {
        terms.into_iter().map(|term| self.show(term)).collect::<Vec<_>>().join(separator)
    }

    /// The table of verdicts, then the axioms of each claim.
    pub fn verdicts(&self, entries: &[Entry]) -> String {
        let rows = entries.iter().map(|entry| {
            let statement = match &entry.evidence {
                Evidence::Law(finding) => self.statement_cell(&finding.statement),
                Evidence::Claim { says, .. } => wrap(says, STATEMENT_COLUMNS),
            };
            [
                entry.name.clone(),
                statement,
                verdict_name(entry.verdict).into(),
                self.evidence_cell(&self.evidence(entry)),
            ]
        });
        let verdicts = table(&["law", "statement", "verdict", "evidence"], rows, self.ascii);
        let claims = entries.iter().filter_map(|entry| self.claim(entry));
        [verdicts].into_iter().chain(claims).collect::<Vec<_>>().join("\n\n")
    }

    /// `formula`, broken before `when`, `∧` and `=` as far as it must be.
    fn statement_cell(&self, formula: &Term) -> String {
        let whole = self.show(formula);
        match (self.grammar.role(formula), formula.kids()) {
            (Role::Builtin(Builtin::When | Builtin::And | Builtin::Equal), [left, _])
                if whole.width() > STATEMENT_COLUMNS =>
            {
                let rest = whole.strip_prefix(&self.show(left)).map(str::trim_start);
                rest.map_or(whole.clone(), |rest| format!("{}\n{rest}", self.statement_cell(left)))
            }
            _ => whole,
        }
    }

    fn evidence_cell(&self, parts: &[String]) -> String {
        let columns = self.width.saturating_sub(OTHER_COLUMNS).max(LEAST_EVIDENCE_COLUMNS);
        parts.iter().map(|part| wrap(part, columns)).collect::<Vec<_>>().join("\n")
    }

    /// For a claim: its axioms, and what the search found.
    fn claim(&self, entry: &Entry) -> Option<String> {
        let Evidence::Claim { says, sought, instance, axioms } = &entry.evidence else { return None };
        let rows = axioms.iter().enumerate().map(|(number, axiom)| {
            let (verdict, evidence) = match &axiom.finding {
                Some(finding) => (verdict_name(finding.verdict), self.grounds(finding)),
                None => {
                    let (verdict, evidence) = standing(instance, number);
                    (verdict, vec![evidence.into()])
                }
            };
            [
                axiom.name.clone(),
                self.statement_cell(&axiom.written),
                verdict.into(),
                self.evidence_cell(&evidence),
            ]
        });
        let rows = table(&["axiom", "statement", "verdict", "evidence"], rows, self.ascii);
        let mut text = format!("{}\n{rows}", wrap(&format!("{}: {says}", entry.name), self.width));
        if let Instance::Unsolvable { elements, clash } = instance {
            let sought = self.show(sought);
            text += &format!("\nNo {sought} exists on {}.", self.show_all(elements, "; "));
            for line in clash.iter().flat_map(|clash| self.clash(clash, axioms)) {
                text += &format!("\n  {line}");
            }
        }
        Some(text)
    }

    fn clash(&self, clash: &Clash, axioms: &[Axiom]) -> Vec<String> {
        let forced = clash.forced.iter().map(|(equation, by)| {
            let names: Vec<&str> = by.iter().map(|&axiom| axioms[axiom].name.as_str()).collect();
            format!("{}, forced by {}", self.show(equation), names.join(", "))
        });
        let [left, right] = clash.sides.each_ref().map(|side| self.show(side));
        let against = format!("but {right}, against {}", axioms[clash.axiom].name);
        forced.chain([format!("so {left}"), against]).collect()
    }

    /// How many laws got each verdict, those that were expected to get another, and the
    /// `conclusions`. `without` names the axioms of implication that were left out.
    pub fn summary(&self, entries: &[Entry], without: &[String], conclusions: &[&str]) -> String {
        let (mut counts, mut lines) = (Vec::new(), Vec::new());
        let cause = match without {
            [] => "Unexpectedly".into(),
            _ => format!("Without {},", without.join(" and ")),
        };
        for verdict in [Verdict::Proved, Verdict::Refuted, Verdict::Tested, Verdict::Unknown] {
            let (name, with_it) =
                (verdict_name(verdict), || entries.iter().filter(|it| it.verdict == verdict));
            counts.extend(with_it().next().map(|_| format!("{} {name}", with_it().count())));
            let unexpected: Vec<&str> =
                with_it().filter(|it| !it.is_as_expected()).map(|it| it.name.as_str()).collect();
            lines.extend(unexpected.first().map(|_| format!("{cause} {name}: {}.", unexpected.join(", "))));
        }
        let separator = if counts.is_empty() { "" } else { ": " };
        lines.insert(0, format!("{}{separator}{}.", counted(entries.len() as u64, "law"), counts.join(", ")));
        lines.extend(conclusions.iter().map(|sentence| sentence.to_string()));
        lines.iter().map(|line| wrap(line, self.width)).collect::<Vec<_>>().join("\n")
    }
}

/// The verdict and evidence for axiom `number` when only the search speaks for it.
fn standing(instance: &Instance, number: usize) -> (&'static str, &'static str) {
    let refuted = verdict_name(Verdict::Refuted);
    match instance {
        Instance::Solved { .. } => (verdict_name(Verdict::Tested), "by the search"),
        Instance::Unsolvable { clash: Some(clash), .. } if clash.axiom == number => {
            (refuted, "by the forced equations")
        }
        Instance::Unsolvable { clash: Some(clash), .. }
            if clash.forced.iter().any(|(_, by)| by.contains(&number)) =>
        {
            ("assumed", "forces equations that clash")
        }
        Instance::Unsolvable { clash: Some(_), .. } => ("assumed", "has no part in the clash"),
        Instance::Unsolvable { .. } => ("assumed", "cannot hold with the others"),
        _ => (verdict_name(Verdict::Unknown), "the search did not finish"),
    }
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `text`, broken at spaces to fit `columns`.
fn wrap(text: &str, columns: usize) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.width() + 1 + word.width() <= columns => *line += &format!(" {word}"),
            _ => lines.push(word.into()),
        }
    }
    lines.join("\n")
}
