//! Notation as LaTeX.

use super::derivation::Tree;
use std::io::{self, Write};

/// A document that typesets `trees` with mathpartir.
pub fn write_derivations(_out: &mut dyn Write, _trees: &[Tree]) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
