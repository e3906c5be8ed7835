//! The one error type of the library, places in text, and verdicts.

use crate::limits::Limit;
use crate::source::{Diagnostic, Span};
use std::fmt;

/// Unusable input, or a limit that was reached. It displays with its file, line and column.
///
/// A question that the rules do not settle is an error too, and never a "no".
///
/// ```
/// let calculus = lambdah::Calculus::bundled("lambda-h").load()?;
/// let error = calculus.parse("1 +").unwrap_err();
/// assert!(error.to_string().contains("<program>:1:4"));
/// assert!(!error.is_limit());
/// # Ok::<(), lambdah::Error>(())
/// ```
#[derive(Clone)]
pub struct Error(pub(crate) Diagnostic);

/// Where something is written. It displays as `file:line:column`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The name of the file, or a stand-in such as `<program>`.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
}

/// What a check established. These are the exit statuses 0, 1 and 3 of the commands.
///
/// There will never be a fourth, so match all three: a `_` would take `Undecided` for a yes or a no.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub enum Verdict {
    /// All that was asked for was tried, and nothing is wrong.
    Passed,
    /// Something is known to be wrong.
    Failed,
    /// Nothing is known to be wrong, but something could not be read, tried or decided.
    Undecided,
}

impl Verdict {
    /// A failure counts even if something else is open.
    pub(crate) fn of(has_failure: bool, is_open: bool) -> Verdict {
        match (has_failure, is_open) {
            (true, _) => Verdict::Failed,
            (false, true) => Verdict::Undecided,
            (false, false) => Verdict::Passed,
        }
    }
}

impl Place {
    pub(super) fn of(span: &Span) -> Place {
        let column =
            span.file.text[..span.range.start].chars().rev().take_while(|&it| it != '\n').count() + 1;
        Place { file: span.file.name.clone(), line: span.line(), column }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

impl Error {
    /// Whether the input may be fine, but is past a limit or leaves the question undecided.
    pub fn is_limit(&self) -> bool {
        self.0.limit
    }

    /// What is wrong, without the place or the notes.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where it is wrong, if it is about some text.
    pub fn place(&self) -> Option<Place> {
        self.0.labels.first().map(|(span, _)| Place::of(span))
    }

    pub(super) fn new(message: impl Into<String>) -> Error {
        Error(Diagnostic::new(message))
    }

    pub(super) fn at(limit: Limit) -> Error {
        let message = if limit == Limit::Interrupted { "interrupted".into() } else { limit.to_string() };
        Error(Diagnostic::new(message).past_limit())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The same as `Display`, since that is what `main` and `unwrap` show.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
