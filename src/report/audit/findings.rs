//! How each rule, function and sort compares with the paper.

use super::{Page, at, verdict};
use crate::audit::{Finding, Status};
use crate::report::table::table;
use crate::table::Mode;

pub fn status_name(status: Status) -> &'static str {
    match status {
        Status::Same => "same",
        Status::Differs => "differs",
        Status::Missing => "missing",
        Status::Absent => "absent",
        Status::NotTypeset => "not typeset",
        Status::Extension => "extension",
        Status::Unchecked => "unchecked",
    }
}

impl Page<'_> {
    /// A table of `findings`, then each difference.
    pub(super) fn findings(self, kind: &str, findings: &[Finding]) -> Vec<String> {
        // A sort has neither modes nor errata.
        let columns: &[usize] = if kind == "sort" { &[0, 1, 3] } else { &[0, 1, 2, 3, 4] };
        let row = |finding: &Finding| {
            let figure =
                finding.figure.map(|figure| self.figure_name(&self.audit.tables.figures[figure].label));
            let unreadable = if finding.unreadable.is_empty() { "" } else { " (unreadable)" };
            let status = format!("{}{unreadable}", status_name(finding.status));
            let cells = [
                figure.unwrap_or_default(),
                finding.name.clone(),
                self.modes(finding),
                status,
                finding.errata.join(", "),
            ];
            columns.iter().map(move |&column| cells[column].clone())
        };
        let headings: Vec<&str> =
            columns.iter().map(|&it| ["figure", kind, "modes", "status", "errata"][it]).collect();
        let overview =
            (!findings.is_empty()).then(|| table(&headings, findings.iter().map(row), self.style.ascii));
        let differences =
            findings.iter().filter(|finding| finding.is_negative()).map(|it| self.difference(it));
        overview.into_iter().chain(differences).collect()
    }

    fn modes(self, finding: &Finding) -> String {
        let tables = &self.audit.tables;
        let index = |&mode: &Mode| tables.grammar.print(&tables.modes[mode].index, self.style);
        match &finding.modes {
            None => "not run".into(),
            Some(modes) if modes.len() == tables.modes.len() => "all".into(),
            Some(modes) => modes.iter().map(index).collect::<Vec<_>>().join(" "),
        }
    }

    /// A line that says what is wrong and where, and lines that say why.
    pub(super) fn complaint(self, finding: &Finding) -> Vec<String> {
        let status = verdict(status_name(finding.status), false);
        let label =
            finding.figure.map(|figure| &self.audit.tables.figures[figure].label).or(finding.labels.first());
        let is_known = |label: &&String| self.audit.figures.iter().any(|figure| figure.label == **label);
        let figure =
            label.filter(is_known).map(|label| format!(", {}", self.figure_name(label))).unwrap_or_default();
        let switches = if finding.switches.is_empty() {
            String::new()
        } else {
            format!(", with {}", finding.switches.join(" and "))
        };
        let mut lines =
            vec![format!("{}: {status}{}{figure}{switches}", finding.name, at(finding.place.as_ref()))];
        let unreadable =
            finding.unreadable.first().map(|it| format!("its LaTeX cannot be read: {}", it.message));
        let is_plain = finding.status == Status::Absent && finding.reasons.is_empty();
        let absent =
            is_plain.then(|| "the paper lacks it, and the tables do not mark it as an extension".into());
        let reasons = unreadable.into_iter().chain(absent).chain(finding.reasons.iter().cloned());
        lines.extend(reasons.map(|reason| self.paragraph("  ", &reason)));
        lines
    }

    fn difference(self, finding: &Finding) -> String {
        let mut lines = self.complaint(finding);
        let headings = ["the paper has", "the tables have"];
        lines.extend(finding.contrast.iter().flat_map(|it| self.contrast(it, headings, &finding.name)));
        lines.join("\n")
    }
}
