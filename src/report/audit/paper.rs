//! The paper's figures and lemmas.

use super::Page;
use crate::audit::{Figure, Lemma, LemmaStatus};
use crate::report::table::table;

/// The most characters of a caption or a title in a table.
const BRIEF: usize = 48;

pub fn lemma_status_name(status: LemmaStatus) -> &'static str {
    match status {
        LemmaStatus::Stated => "stated",
        LemmaStatus::False => "false",
        LemmaStatus::Restatement => "restatement",
        LemmaStatus::NotStated => "not stated",
    }
}

impl Page<'_> {
    /// Such as `Figure 2 (fig:opsem)`; only the label if the number is not known.
    pub(super) fn figure_name(self, label: &str) -> String {
        let figure = self.audit.figures.iter().find(|figure| figure.label == label);
        figure.map_or(label.into(), |figure| format!("{} {} ({label})", figure.kind, figure.number))
    }

    pub(super) fn figures(self) -> Vec<String> {
        let Some(paper) = self.audit.paper.as_ref().filter(|_| !self.audit.figures.is_empty()) else {
            return Vec::new();
        };
        let row = |figure: &Figure| {
            let number = |(number, switches): &(i64, Vec<String>)| match &switches[..] {
                [] => number.to_string(),
                _ => format!("{number} with {}", switches.join(", ")),
            };
            [
                format!("{} {}", figure.kind, figure.number),
                figure.label.clone(),
                self.wrapped(figure.caption.as_deref().unwrap_or_default()),
                figure.elsewhere.iter().map(number).collect::<Vec<_>>().join("\n"),
            ]
        };
        let headings = ["number", "label", "caption", "in other versions"];
        let version = (!paper.numbered_with.is_empty()).then(|| {
            format!("The numbers are those of the version with {}.", paper.numbered_with.join(" and "))
        });
        version
            .into_iter()
            .chain([table(&headings, self.audit.figures.iter().map(row), self.style.ascii)])
            .collect()
    }

    /// A table of the lemmas, then why each is false or not stated.
    pub(super) fn lemmas(self) -> Vec<String> {
        let lemmas = &self.audit.lemmas;
        let name = |lemma: &Lemma| lemma.label.clone().unwrap_or(lemma.title.clone());
        let row = |lemma: &Lemma| {
            let restated = lemma.remark.iter().filter(|_| lemma.status == LemmaStatus::Restatement);
            let cover: Vec<&str> = lemma.covered_by.iter().chain(restated).map(String::as_str).collect();
            let status = lemma_status_name(lemma.status).into();
            [lemma.place.line().to_string(), self.wrapped(&name(lemma)), status, cover.join("\n")]
        };
        let headings = ["line", "lemma", "status", "covered by"];
        let overview =
            (!lemmas.is_empty()).then(|| table(&headings, lemmas.iter().map(row), self.style.ascii));
        let remarks =
            lemmas.iter().filter(|lemma| lemma.status != LemmaStatus::Restatement).filter_map(|lemma| {
                let heading = format!(
                    "{} (line {}): {}",
                    name(lemma),
                    lemma.place.line(),
                    lemma_status_name(lemma.status)
                );
                Some(format!("{}\n{}", heading.trim_start(), self.paragraph("  ", lemma.remark.as_ref()?)))
            });
        overview.into_iter().chain(remarks).collect()
    }

    fn wrapped(self, text: &str) -> String {
        Page { style: crate::syntax::Style { width: Some(BRIEF), ..self.style }, ..self }.paragraph("", text)
    }
}
