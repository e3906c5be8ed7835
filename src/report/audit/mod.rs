//! An audit as text and JSON.

mod errata;
mod examples;
mod findings;
mod json;
mod paper;
mod summary;

use super::rules::{excerpt, narrowed};
use crate::audit::{Audit, Contrast};
use crate::source::{Diagnostic, Span};
use crate::syntax::Style;
use crate::table::Mode;
use unicode_width::UnicodeWidthStr;

#[derive(Clone, Copy)]
pub struct Page<'a> {
    pub audit: &'a Audit,
    pub style: Style,
}

impl Page<'_> {
    pub fn whole(self) -> String {
        let audit = self.audit;
        let errata = (0..audit.errata()).map(|index| self.erratum(index)).collect();
        let sections = [
            ("Figures", self.figures()),
            ("Grammar", self.findings("sort", &audit.grammar)),
            ("Rules", self.findings("rule", &audit.rules)),
            ("Functions", self.findings("function", &audit.functions)),
            ("Errata", errata),
            ("Worked examples", self.examples()),
            ("Coverage", self.coverage().into_iter().collect()),
            ("Lemmas", self.lemmas()),
            ("Summary", vec![self.totals()]),
        ];
        let bold = anstyle::Style::new().bold().underline();
        let section = |(title, blocks): (&str, Vec<String>)| {
            (!blocks.is_empty()).then(|| format!("{bold}{title}{bold:#}\n\n{}", blocks.join("\n\n")))
        };
        sections.into_iter().filter_map(section).collect::<Vec<_>>().join("\n\n")
    }

    /// The LaTeX that could not be read, and the tables that could not be run.
    pub fn faults(self) -> Vec<Diagnostic> {
        let audit = self.audit;
        let unreadable = audit.findings().flat_map(|finding| {
            let titled = |fault: &Diagnostic| Diagnostic {
                message: format!("cannot read the LaTeX of {}: {}", finding.name, fault.message),
                ..fault.clone()
            };
            finding.unreadable.iter().take(3).map(titled)
        });
        let trials = audit.runs.iter().flat_map(|runs| &runs.trials).filter_map(|trial| trial.as_ref().err());
        let examples = audit.runs.iter().flat_map(|runs| &runs.replays).flat_map(|replay| &replay.fault);
        let others = audit.gaps().iter().chain(examples).chain(audit.runs.as_ref().err()).chain(trials);
        unreadable.chain(others.cloned()).collect()
    }

    /// Both sides of `contrast` under their headings. `name` goes beside the bar of a rule.
    fn contrast(self, contrast: &Contrast, headings: [&str; 2], name: &str) -> Vec<String> {
        let mut lines = Vec::new();
        for (side, heading) in contrast.iter().zip(headings) {
            let shown = excerpt(&self.audit.tables.grammar, side, name, narrowed(self.style, 4));
            lines.push(format!("  {heading}:{}", if shown.is_empty() { " nothing" } else { "" }));
            lines.extend(shown.iter().map(|line| format!("    {line}")));
        }
        lines
    }

    /// `text` in lines that fit: the first after `lead`, and the others indented to match.
    fn paragraph(self, lead: &str, text: &str) -> String {
        let room = narrowed(self.style, lead.width()).width.unwrap_or(usize::MAX);
        let mut lines: Vec<String> = Vec::new();
        for word in text.split_whitespace() {
            match lines.last_mut() {
                Some(line) if line.width() + word.width() < room => line.extend([" ", word]),
                _ => lines.push(word.into()),
            }
        }
        format!("{lead}{}", lines.join(&format!("\n{}", " ".repeat(lead.width()))))
    }

    fn mode_name(&self, mode: Mode) -> &str {
        &self.audit.tables.modes[mode].name
    }
}

/// Such as ` (line 3 of paper.tex)`, with its space; nothing for no place.
fn at(place: Option<&Span>) -> String {
    place.map(|place| format!(" (line {} of {})", place.line(), place.file.name)).unwrap_or_default()
}

/// `word` in green if `good`, and in red if not.
fn verdict(word: &str, good: bool) -> String {
    let colour = if good { anstyle::AnsiColor::Green } else { anstyle::AnsiColor::Red }.on_default();
    format!("{colour}{word}{colour:#}")
}
