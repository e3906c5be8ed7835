//! The worked examples, and coverage.

use super::{Page, verdict};
use crate::audit::{Replay, Replayed, Verdict};
use crate::report::table::table;

/// Rules side by side in the table of coverage.
const COLUMNS: usize = 3;

pub fn verdict_name(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Reproduced => "reproduced",
        Verdict::Misprint => "misprint",
        Verdict::NotReproduced => "not reproduced",
        Verdict::NoMisprint => "no misprint",
        Verdict::Limit(_) => "limit",
    }
}

impl Page<'_> {
    /// A table of the examples, then each term that is not as printed.
    pub(super) fn examples(self) -> Vec<String> {
        let replays = self.audit.runs.as_ref().map_or(&[][..], |runs| &runs.replays);
        let row = |replay: &Replay| {
            let count = |verdict| replay.terms.iter().filter(|term| term.verdict == verdict).count();
            let (reproduced, misprints) = (count(Verdict::Reproduced), count(Verdict::Misprint));
            let counts =
                [reproduced, misprints, replay.terms.len() - reproduced - misprints].map(|it| it.to_string());
            [replay.label.clone(), replay.title.clone(), self.mode_name(replay.mode).into()]
                .into_iter()
                .chain(counts)
        };
        let headings = ["where", "example", "mode", "reproduced", "misprints", "failed"];
        let overview =
            (!replays.is_empty()).then(|| table(&headings, replays.iter().map(row), self.style.ascii));
        let terms =
            replays.iter().flat_map(|replay| replay.terms.iter().enumerate().map(move |term| (replay, term)));
        let unlike = terms.filter(|(_, (_, term))| term.verdict != Verdict::Reproduced);
        overview
            .into_iter()
            .chain(unlike.map(|(replay, (at, term))| self.replayed(replay, at, term)))
            .collect()
    }

    fn replayed(self, replay: &Replay, at: usize, term: &Replayed) -> String {
        let status = verdict(verdict_name(term.verdict), term.verdict == Verdict::Misprint);
        let mut lines = vec![format!("{}, {}, term {}: {status}", replay.label, replay.title, at + 1)];
        let explanation = match term.verdict {
            Verdict::Limit(limit) => Some(limit.to_string()),
            Verdict::NoMisprint => {
                Some("The table lists a misprint here, but the rules accept the printed term.".into())
            }
            _ => term.note.clone(),
        };
        lines.extend(explanation.map(|text| self.paragraph("  ", &text)));
        if matches!(term.verdict, Verdict::Misprint | Verdict::NotReproduced) {
            let headings =
                if at == 0 { ["ill typed as printed", "well typed"] } else { ["printed", "the rules give"] };
            lines.extend(self.contrast(&term.contrast, headings, ""));
        }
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
