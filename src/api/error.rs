//! The one error type of the library.

use crate::limits::Limit;
use crate::source::Diagnostic;
use std::fmt;

/// Unusable input, or a limit that was reached. It displays with its file, line and column.
///
/// ```
/// let calculus = lambdah::Calculus::bundled("lambda-h").load()?;
/// let error = calculus.parse("1 +").unwrap_err();
/// assert!(error.to_string().contains("<program>:1:4"));
/// assert!(!error.is_limit());
/// # Ok::<(), lambdah::Error>(())
/// ```
pub struct Error(pub(super) Diagnostic);

impl Error {
    /// Whether the input may be fine, but is past a limit.
    pub fn is_limit(&self) -> bool {
        self.0.limit
    }

    pub(super) fn at(limit: Limit) -> Error {
        Error(Diagnostic::new(limit.to_string()).past_limit())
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
