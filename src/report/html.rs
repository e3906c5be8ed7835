//! Self-contained pages for stepping through reductions.

use crate::engine::Engine;
use crate::engine::Run;
use crate::term::Term;
use std::io::{self, Write};

/// Runs `term` in each of `modes`, writes a page with the traces side by side, and gives the runs.
pub fn write_traces(
    _out: &mut dyn Write,
    _engine: &Engine,
    _modes: &[usize],
    _term: &Term,
    _ascii: bool,
) -> io::Result<Vec<Run>> {
    Err(io::ErrorKind::Unsupported.into())
}
