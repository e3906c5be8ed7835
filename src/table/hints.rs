//! `hints.ron`: the real causes of the errors that people often meet in programs.
//!
//! A parser can only say where a text stops making sense. A hint knows a mistake by how it looks,
//! and can prove that it is the cause by repairing the text and trying again.

use super::{Calculus, Tables};
use crate::limits::Limits;
use crate::source::{Diagnostic, Text};
use crate::syntax::Parsed;
use regex_lite::{Captures, Regex};
use serde::Deserialize;
use std::ops::Range;

const TABLE: &str = "hints.ron";

/// How many bytes on either side of a fault are searched for its cause.
const REACH: usize = 400;
/// How many of a hint's matches are tried, nearest first. Each costs a new reading of the program.
const MOST_REPAIRS: usize = 4;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Hints {
    #[serde(default)]
    syntax: Vec<Hint>,
    #[serde(default)]
    typing: Vec<Hint>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Hint {
    /// A regular expression for the mistake. Its group `at`, if it has one, is what gets underlined.
    finds: Text,
    /// What to put in its place. The hint then applies only if that cures the fault.
    repair: Option<String>,
    says: String,
    advice: Option<String>,
}

/// What a program failed at.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Syntax,
    Typing,
}

/// A fault in a program, and the means to see whether another text has it too.
struct Inquiry<'a> {
    stage: Stage,
    program: &'a Text,
    fault: Range<usize>,
    retry: &'a dyn Fn(&Text) -> Result<(), Diagnostic>,
}

impl Calculus {
    /// What `parse` makes of `program`, with the real cause for a fault that a hint knows.
    pub(super) fn with_syntax_hints(
        &self,
        program: &Text,
        parse: impl Fn(&Text) -> Result<Parsed, Diagnostic>,
    ) -> Result<Parsed, Diagnostic> {
        let retry = |text: &Text| parse(text).map(drop);
        parse(program).map_err(|fault| self.tables.real_cause(fault, program, Stage::Syntax, &retry))
    }

    /// The type error `fault`, with its real cause if a hint knows it. The program must be all of
    /// its file. `check` gives the type error of another program, if it has one.
    pub fn with_typing_hints(
        &self,
        fault: Diagnostic,
        limits: &Limits,
        check: impl Fn(&Parsed) -> Result<(), Diagnostic>,
    ) -> Diagnostic {
        let Some(program) = fault.labels.first().map(|(span, _)| Text::whole(&span.file)) else {
            return fault;
        };
        self.tables
            .real_cause(fault, &program, Stage::Typing, &|text| check(&self.parse_program(text, limits)?))
    }
}

impl Tables {
    /// `fault`, which `program` met at `stage`, in the words of the first hint that knows its cause.
    /// `retry` takes another text through the same stage.
    fn real_cause(
        &self,
        fault: Diagnostic,
        program: &Text,
        stage: Stage,
        retry: &dyn Fn(&Text) -> Result<(), Diagnostic>,
    ) -> Diagnostic {
        let Some((span, _)) = fault.labels.first().filter(|_| !fault.limit && self.has(TABLE)) else {
            return fault;
        };
        let [start, end] =
            [span.range.start, span.range.end].map(|at| at.saturating_sub(program.span.range.start));
        let inquiry = Inquiry { stage, program, fault: start..end, retry };
        match self.read(TABLE).and_then(|hints| inquiry.cause(hints)) {
            Ok(None) => fault,
            Ok(Some(cause)) if stage == Stage::Syntax => cause,
            // The types that clashed are worth seeing beside the cause.
            Ok(Some(cause)) => fault.labels.into_iter().fold(cause, |all, (span, label)| all.at(span, label)),
            Err(own) => fault.note(format!("{TABLE} could not be used to find the cause:\n{own}")),
        }
    }
}

impl Inquiry<'_> {
    fn cause(&self, hints: Hints) -> Result<Option<Diagnostic>, Diagnostic> {
        for hint in if self.stage == Stage::Syntax { hints.syntax } else { hints.typing } {
            let pattern = Regex::new(&hint.finds)
                .map_err(|why| hint.finds.fault(format!("malformed regular expression: {why}")))?;
            let suspects = self.matches(&pattern).into_iter().rev().filter(|it| self.is_suspect(&hint, it));
            if let Some(found) = suspects.take(MOST_REPAIRS).find(|it| self.is_cured(&hint, it)) {
                return Ok(Some(self.word(&hint, &found)));
            }
        }
        Ok(None)
    }

    /// The matches of `pattern` that start before the fault ends, in order, even if they overlap.
    fn matches(&self, pattern: &Regex) -> Vec<Captures<'_>> {
        let text: &str = self.program;
        let boundary = |from: usize| (from..=text.len()).find(|&at| text.is_char_boundary(at));
        let near = &text[..boundary(self.fault.end + REACH).unwrap_or(text.len())];
        let after = |from: usize| pattern.captures_at(near, boundary(from).filter(|&at| at <= near.len())?);
        std::iter::successors(after(self.fault.end.saturating_sub(REACH)), |last| {
            after(range(last).start + 1)
        })
        .take_while(|found| range(found).start <= self.fault.end)
        .collect()
    }

    /// Whether `found` is where the cause of the fault can be. A type error is at a whole term, which
    /// holds the mistake or is cut short by it. A syntax error can show some way after its cause.
    fn is_suspect(&self, hint: &Hint, found: &Captures) -> bool {
        match (self.stage, &hint.repair) {
            (_, None) => range(found).contains(&self.fault.start),
            (Stage::Syntax, Some(_)) => range(found).start <= self.fault.start,
            (Stage::Typing, Some(_)) => range(found).end > self.fault.start,
        }
    }

    /// Whether the hint's repair of `found`, if it has one, gets the program past the fault.
    fn is_cured(&self, hint: &Hint, found: &Captures) -> bool {
        let Some(repair) = &hint.repair else { return true };
        let (mistake, replacement) = (range(found), expanded(repair, found));
        let mut repaired = self.program.value.clone();
        repaired.replace_range(mistake.clone(), &replacement);
        let Err(next) = (self.retry)(&Text::inline("", &repaired)) else { return true };
        let Some(next) = next.labels.first().filter(|_| !next.limit).map(|(span, _)| span.range.start) else {
            return false;
        };
        let passed = mistake.start + replacement.len() + self.fault.start.saturating_sub(mistake.end);
        match self.stage {
            Stage::Typing => next >= mistake.start && next != self.fault.start,
            // A stray character is reported before any earlier syntax error, which its repair uncovers.
            Stage::Syntax => next > passed || next < mistake.start && mistake.contains(&self.fault.start),
        }
    }

    fn word(&self, hint: &Hint, found: &Captures) -> Diagnostic {
        let place = found.name("at").map_or(range(found), |at| at.range());
        let prefix = if self.stage == Stage::Syntax { "syntax error: " } else { "" };
        let message = format!("{prefix}{}", expanded(&hint.says, found));
        let cause = Diagnostic::new(message).at(self.program.span.part(place), "");
        hint.advice.iter().fold(cause, |cause, advice| cause.note(expanded(advice, found)))
    }
}

fn range(found: &Captures) -> Range<usize> {
    found.get(0).expect("group 0 is the whole match").range()
}

/// `template` with the text of the group for each `${name}`.
fn expanded(template: &str, found: &Captures) -> String {
    let mut text = String::new();
    found.expand(template, &mut text);
    text
}
