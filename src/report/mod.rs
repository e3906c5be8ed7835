//! Data to text tables, JSON, DOT, SVG, HTML and LaTeX.

pub mod answers;
pub mod audit;
pub mod compare;
pub mod derivation;
pub mod graph;
pub mod html;
pub mod import;
pub mod latex;
pub mod laws;
pub mod math;
pub mod rules;
pub mod run;
pub mod space;
pub mod stuck;
pub mod table;
pub mod testing;
pub mod type_error;

/// The width that terms are broken to fit, unless another is asked for.
pub const COLUMNS: usize = 100;
