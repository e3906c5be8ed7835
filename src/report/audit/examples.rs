//! The worked examples, and coverage.

use super::{Page, at, verdict};
use crate::audit::{Origin, Replay, Replayed, Verdict};
use crate::report::table::table;

/// Rules side by side in the table of coverage.
const COLUMNS: usize = 3;

pub fn verdict_name(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Reproduced => "reproduced",
        Verdict::Misprint => "misprint",
        Verdict::Informal => "informal",
        Verdict::NotReproduced => "not reproduced",
        Verdict::NoMisprint => "no misprint",
        Verdict::Differs => "differs",
        Verdict::Limit(_) => "limit",
    }
}

pub fn origin_name(origin: Origin) -> &'static str {
    match origin {
        Origin::Paper => "paper",
        Origin::Table => "transcription",
        Origin::Informal => "informal",
        Origin::NotRead => "not read",
    }
}

impl<'a> Page<'a> {
    fn replays(self) -> &'a [Replay] {
        self.audit.runs.as_ref().map_or(&[], |runs| &runs.replays)
    }

    /// A table of the examples, then each term that is not as printed, or has a note.
    pub(super) fn examples(self) -> Vec<String> {
        let row = |replay: &Replay| {
            let count =
                |fits: fn(Verdict) -> bool| replay.terms.iter().filter(|term| fits(term.verdict)).count();
            let counts = [
                count(|it| it == Verdict::Reproduced),
                count(|it| it == Verdict::Misprint),
                count(Verdict::is_negative),
            ];
            let from = if replay.fault.is_some() { "unreadable" } else { origin_name(replay.origin) };
            [
                self.figure_name(&replay.label),
                replay.title.clone(),
                self.mode_name(replay.mode).into(),
                from.into(),
            ]
            .into_iter()
            .chain(counts.map(|count| count.to_string()))
        };
        let headings = ["where", "example", "mode", "from", "reproduced", "misprints", "failed"];
        let mut blocks: Vec<String> = Vec::new();
        blocks.extend(
            (!self.replays().is_empty())
                .then(|| table(&headings, self.replays().iter().map(row), self.style.ascii)),
        );
        for replay in self.replays() {
            blocks.extend(self.unreadable_example(replay));
            blocks.extend(
                replay
                    .note
                    .iter()
                    .map(|it| format!("{}: informal\n{}", self.heading(replay), self.paragraph("  ", it))),
            );
            let terms = replay.terms.iter().enumerate();
            let remarked =
                terms.filter(|(_, term)| term.verdict != Verdict::Reproduced || term.note.is_some());
            blocks.extend(remarked.map(|(index, term)| self.replayed(replay, index, term)));
        }
        blocks
    }

    /// A line for the first thing that is wrong with each example.
    pub(super) fn failed_examples(self) -> impl Iterator<Item = String> {
        self.replays().iter().filter_map(move |replay| {
            let failed = replay.terms.iter().enumerate().find(|(_, term)| term.verdict.is_negative());
            self.unreadable_example(replay)
                .or(failed.map(|(index, term)| self.term_heading(replay, index, term)))
        })
    }

    fn heading(self, replay: &Replay) -> String {
        let switches = replay.switches.iter().map(|switch| format!(", with {switch}"));
        format!("{}, {}{}", self.figure_name(&replay.label), replay.title, switches.collect::<String>())
    }

    fn unreadable_example(self, replay: &Replay) -> Option<String> {
        let fault = replay.fault.as_ref()?;
        let (status, place) =
            (verdict("cannot be read", false), at(fault.labels.first().map(|label| &label.0)));
        Some(format!("{}: {status}{place}\n{}", self.heading(replay), self.paragraph("  ", &fault.message)))
    }

    fn term_heading(self, replay: &Replay, index: usize, term: &Replayed) -> String {
        let is_good = !term.verdict.is_negative() && !matches!(term.verdict, Verdict::Limit(_));
        let status = verdict(verdict_name(term.verdict), is_good);
        format!("{}, term {}: {status}{}", self.heading(replay), index + 1, at(term.place.as_ref()))
    }

    fn replayed(self, replay: &Replay, index: usize, term: &Replayed) -> String {
        let mut lines = vec![self.term_heading(replay, index, term)];
        let explanation = match term.verdict {
            Verdict::Limit(limit) => Some(limit.to_string()),
            Verdict::NoMisprint => {
                Some("The table lists a misprint here, but the rules accept the printed term.".into())
            }
            _ => term.note.clone(),
        };
        lines.extend(explanation.map(|text| self.paragraph("  ", &text)));
        let headings = match term.verdict {
            Verdict::Differs => ["the paper has", "the table has"],
            Verdict::Misprint | Verdict::NotReproduced if index == 0 => {
                ["ill typed as printed", "well typed"]
            }
            Verdict::Misprint | Verdict::Informal | Verdict::NotReproduced => ["printed", "the rules give"],
            Verdict::Reproduced | Verdict::NoMisprint | Verdict::Limit(_) => return lines.join("\n"),
        };
        lines.extend(self.contrast(&term.contrast, headings, ""));
        lines.join("\n")
    }

    pub(super) fn coverage(self) -> Option<String> {
        let uses = &self.audit.runs.as_ref().ok()?.coverage.as_ref()?.uses;
        let height = uses.len().div_ceil(COLUMNS);
        let cells =
            |&(rule, count): &(usize, u64)| [self.audit.tables.rules[rule].name.clone(), count.to_string()];
        let row = |first: usize| uses[first..].iter().step_by(height).flat_map(cells);
        Some(table(&["rule", "uses"].repeat(COLUMNS), (0..height).map(row), self.style.ascii))
    }
}
