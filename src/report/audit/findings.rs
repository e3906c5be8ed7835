//! How each rule and function compares with the paper.

use super::{Page, verdict};
use crate::audit::{Finding, Status};
use crate::report::table::table;

pub fn status_name(status: Status) -> &'static str {
    match status {
        Status::Same => "same",
        Status::Differs => "differs",
        Status::Missing => "missing",
        Status::Extension => "extension",
        Status::Unchecked => "unchecked",
    }
}

impl Page<'_> {
    /// A table of `findings`, then each difference.
    pub(super) fn findings(self, kind: &str, findings: &[Finding]) -> Vec<String> {
        let row = |finding: &Finding| {
            let figure = finding.figure.map(|figure| self.audit.tables.figures[figure].label.clone());
            let unreadable = if finding.unreadable.is_empty() { "" } else { " (unreadable)" };
            let status = format!("{}{unreadable}", status_name(finding.status));
            [
                figure.unwrap_or_default(),
                finding.name.clone(),
                self.modes(finding),
                status,
                finding.errata.join(", "),
            ]
        };
        let overview = (!findings.is_empty()).then(|| {
            table(&["figure", kind, "modes", "status", "errata"], findings.iter().map(row), self.style.ascii)
        });
        let differences =
            findings.iter().filter(|finding| finding.is_negative()).map(|it| self.difference(it));
        overview.into_iter().chain(differences).collect()
    }

    fn modes(self, finding: &Finding) -> String {
        let tables = &self.audit.tables;
        let index = |&mode: &usize| tables.grammar.print(&tables.modes[mode].index, self.style);
        match &finding.modes {
            None => "not run".into(),
            Some(modes) if modes.len() == tables.modes.len() => "all".into(),
            Some(modes) => modes.iter().map(index).collect::<Vec<_>>().join(" "),
        }
    }

    fn difference(self, finding: &Finding) -> String {
        let place =
            finding.place.as_ref().map(|place| format!(" (line {} of {})", place.line(), place.file.name));
        let status = verdict(status_name(finding.status), false);
        let mut lines = vec![format!("{}: {status}{}", finding.name, place.unwrap_or_default())];
        lines.extend(
            finding.unreadable.first().map(|fault| format!("  its LaTeX cannot be read: {}", fault.message)),
        );
        lines.extend(
            finding
                .contrast
                .iter()
                .flat_map(|it| self.contrast(it, ["the paper has", "the tables have"], &finding.name)),
        );
        lines.join("\n")
    }
}
