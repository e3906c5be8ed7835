//! The library's public face. Everything else in the crate is free to change.

mod calculus;
mod error;
mod graph;
mod term;

pub use calculus::{Calculus, Loader};
pub use error::Error;
pub use graph::Graph;
pub use term::{Outcome, Run, Step, Term};
