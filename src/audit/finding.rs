//! What the audit found out about one rule, function or sort.

use super::contrast::Contrast;
use crate::paper::Use;
use crate::source::{Diagnostic, Span};
use crate::table::Mode;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Status {
    Same,
    /// Also for LaTeX that cannot be read.
    Differs,
    /// Only the paper has it.
    Missing,
    /// The tables attribute it to the paper, which lacks it.
    Absent,
    /// The source defines it, but no version shows it.
    NotTypeset,
    /// The tables mark it as their own.
    Extension,
    /// No paper was given, or it may be in a part that could not be read.
    Unchecked,
}

pub struct Finding {
    pub name: String,
    pub status: Status,
    /// Its figure in the tables.
    pub figure: Option<usize>,
    /// None for a rule that is not run.
    pub modes: Option<Vec<Mode>>,
    pub errata: Vec<String>,
    /// Where the paper has it, or should.
    pub place: Option<Span>,
    /// The paper's version and the tables', unless they are the same.
    pub contrast: Option<Contrast>,
    pub unreadable: Vec<Diagnostic>,
    /// What else is wrong, in words.
    pub reasons: Vec<String>,
    /// The versions in which it is wrong, if it is not in all, as in `\ifdraft true`.
    pub switches: Vec<String>,
    /// If the tables lack it, the labels of the figures in which the paper has it.
    pub labels: Vec<String>,
    /// How the paper draws its symbols, and where.
    pub(super) uses: Vec<(Use, Span)>,
}

impl Finding {
    pub(super) fn new(name: &str, status: Status) -> Finding {
        Finding {
            name: name.into(),
            status,
            figure: None,
            modes: Some(Vec::new()),
            errata: Vec::new(),
            place: None,
            contrast: None,
            unreadable: Vec::new(),
            reasons: Vec::new(),
            switches: Vec::new(),
            labels: Vec::new(),
            uses: Vec::new(),
        }
    }

    pub fn is_negative(&self) -> bool {
        match self.status {
            Status::Differs | Status::Missing | Status::Absent => true,
            Status::NotTypeset => self.figure.is_some() && self.modes.is_some(),
            Status::Same | Status::Extension | Status::Unchecked => false,
        }
    }

    /// Records that the paper differs at `place`. The first such place is the one to show.
    pub(super) fn differs(&mut self, place: &Span) {
        if !self.is_negative() {
            (self.status, self.place) = (Status::Differs, Some(place.clone()));
        }
    }

    pub(super) fn differs_because(&mut self, place: &Span, reason: String) {
        self.differs(place);
        self.reasons.extend((!self.reasons.contains(&reason)).then_some(reason));
    }

    pub(super) fn cannot_read(&mut self, fault: &Diagnostic, place: &Span) {
        self.differs(fault.labels.first().map_or(place, |label| &label.0));
        let start = |it: &Diagnostic| it.labels.first().map(|label| label.0.range.start);
        if self.unreadable.iter().all(|known| known.message != fault.message || start(known) != start(fault))
        {
            self.unreadable.push(fault.clone());
        }
    }

    pub(super) fn draws(&mut self, uses: Vec<Use>, place: &Span) {
        for drawn in uses {
            if self.uses.iter().all(|(known, _)| *known != drawn) {
                self.uses.push((drawn, place.clone()));
            }
        }
    }
}
