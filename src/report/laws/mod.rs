//! Verdicts on laws as text, JSON, DOT and Coq.

mod claim;
mod coq;
mod dot;
mod evidence;
mod explain;
mod json;

pub use coq::Export;

use super::table::table;
use crate::laws::prover::Theory;
use crate::laws::{Certification, Entry, Evidence, Group, Respect, Verdict, distinct};
use crate::syntax::{Builtin, Grammar, Role, Style};
use crate::term::Term;
use unicode_width::UnicodeWidthStr;

const STATEMENT_COLUMNS: usize = 44;
/// The evidence gets what is left of the width after about this much, but no less than the least.
const OTHER_COLUMNS: usize = 90;
const LEAST_EVIDENCE_COLUMNS: usize = 30;

#[derive(Clone, Copy)]
pub struct Writer<'w> {
    pub theory: &'w Theory<'w>,
    pub ascii: bool,
    pub width: usize,
    /// What Coq was given and what it said, if it was asked.
    pub certified: Option<(&'w Export, &'w Certification)>,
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
    fn grammar(&self) -> &Grammar {
        self.theory.logic.domain.grammar()
    }

    fn style(&self) -> Style {
        Style { ascii: self.ascii, width: None }
    }

    /// `term`, with each sample's name in its place.
    pub fn show(&self, term: &Term) -> String {
        self.grammar().print(&self.theory.logic.domain.named(term), self.style())
    }

    fn show_all<'t>(&self, terms: impl IntoIterator<Item = &'t Term>, separator: &str) -> String {
        terms.into_iter().map(|term| self.show(term)).collect::<Vec<_>>().join(separator)
    }

    /// What the variables of a group have in common, such as `one base type`.
    fn respect(&self, respect: Respect) -> String {
        let Respect::Family(sort) = respect else { return "one shape".into() };
        let same = self.theory.logic.domain.atoms_of(sort).into_iter().flat_map(|atoms| &atoms.same);
        format!(
            "one {}",
            same.map(|&it| self.grammar().sorts[it].name.as_str()).collect::<Vec<_>>().join(" and ")
        )
    }

    /// A phrase for each group, to follow a statement.
    fn restriction(&self, groups: &[Group]) -> Vec<String> {
        let phrase = |group: &Group| {
            format!("for {} of {}", self.show_all(&group.members, ", "), self.respect(group.respect))
        };
        groups.iter().map(phrase).collect()
    }

    pub fn restriction_of(&self, entry: &Entry) -> Vec<String> {
        let Evidence::Law(finding) = &entry.evidence else {
            let groups = entry.own_findings().into_iter().flat_map(|finding| &finding.restriction);
            let respects =
                distinct(groups.filter(|_| entry.verdict != Verdict::Refuted).map(|group| group.respect));
            return respects.into_iter().map(|it| format!("for members of {}", self.respect(it))).collect();
        };
        self.restriction(&finding.restriction)
    }

    /// Whether Coq checked the verdict of `entry`, if it was asked to.
    fn is_certified(&self, entry: &Entry) -> Option<bool> {
        let (export, certification) = self.certified?;
        Some(matches!(certification, Certification::Accepted) && export.stated.contains(&entry.name))
    }

    /// The table of verdicts, then the evidence for each claim.
    pub fn verdicts(&self, entries: &[Entry]) -> String {
        if let [entry @ Entry { evidence: Evidence::Claim(claim), .. }] = entries {
            return self.account(entry, claim);
        }
        let rows = entries.iter().map(|entry| {
            let statement = match &entry.evidence {
                Evidence::Law(finding) => self.statement_cell(&finding.statement),
                Evidence::Claim(claim) => wrap(&claim.says, STATEMENT_COLUMNS),
            };
            let statement = [vec![statement], self.restriction_of(entry)].concat().join("\n");
            let certified =
                self.is_certified(entry).map(|it| if it { "checked" } else { "not checked" }.into());
            let evidence = self.evidence_cell(&self.evidence(entry));
            [entry.name.clone(), statement, verdict_name(entry.verdict).into()]
                .into_iter()
                .chain(certified)
                .chain([evidence])
        });
        let headings = ["law", "statement", "verdict"].into_iter().chain(self.certified.map(|_| "Coq"));
        let verdicts = table(&headings.chain(["evidence"]).collect::<Vec<_>>(), rows, self.ascii);
        let claims = entries.iter().filter_map(|entry| self.brief_account(entry));
        let afterwords = entries.iter().filter(|_| entries.len() == 1).flat_map(|entry| &entry.afterword);
        let afterwords = afterwords.map(|sentence| wrap(sentence, self.width));
        [verdicts].into_iter().chain(claims).chain(afterwords).collect::<Vec<_>>().join("\n\n")
    }

    /// `formula`, broken before `when`, `∧` and `=` as far as it must be.
    fn statement_cell(&self, formula: &Term) -> String {
        let whole = self.show(formula);
        match (self.grammar().role(formula), formula.kids()) {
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

    /// How many laws got each verdict, those that were expected to get another, and the
    /// `conclusions`. `without` names the axioms of implication that were left out.
    pub fn summary(&self, entries: &[Entry], without: &[String], conclusions: &[String]) -> String {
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
        lines.extend(conclusions.iter().cloned());
        lines.iter().map(|line| wrap(line, self.width)).collect::<Vec<_>>().join("\n")
    }

    /// What came of asking Coq, if it was asked.
    pub fn certification(&self, entries: &[Entry]) -> Option<String> {
        let unchecked = entries.iter().filter(|entry| self.is_certified(entry) == Some(false));
        let unchecked: Vec<&str> = unchecked.map(|entry| entry.name.as_str()).collect();
        let sentence = match self.certified?.1 {
            Certification::Rejected(said) => {
                return Some(format!("Coq checked no verdict: it rejected the export.\n{said}"));
            }
            Certification::NotInstalled => "Coq checked no verdict: coqc is not installed.".into(),
            Certification::Halted(limit) => format!("Coq checked no verdict: it {limit}."),
            Certification::Accepted => {
                let checked = format!(
                    "{} of {}",
                    entries.len() - unchecked.len(),
                    counted(entries.len() as u64, "verdict")
                );
                let rest =
                    unchecked.first().map(|_| format!(" There is no theorem for: {}.", unchecked.join(", ")));
                format!("Coq checked {checked}, with no axioms.{}", rest.unwrap_or_default())
            }
        };
        Some(wrap(&sentence, self.width))
    }
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `items` as a list in a sentence, with `last` before the last.
fn listed(items: &[String], last: &str) -> String {
    match items {
        [others @ .., end] if !others.is_empty() => format!("{} {last} {end}", others.join(", ")),
        _ => items.concat(),
    }
}

/// `text`, with each line broken at spaces to fit `columns`.
fn wrap(text: &str, columns: usize) -> String {
    let mut lines: Vec<String> = Vec::new();
    for (at, word) in text.split('\n').flat_map(|line| line.split(' ').enumerate()) {
        match lines.last_mut() {
            Some(line) if at > 0 && line.width() + 1 + word.width() <= columns => {
                *line += &format!(" {word}")
            }
            _ => lines.push(word.into()),
        }
    }
    lines.join("\n")
}
