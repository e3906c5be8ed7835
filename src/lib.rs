//! Runs, audits and tests the inference rules of a semantics paper.
#![deny(unsafe_code)]

mod audit;
mod cli;
mod compare;
mod engine;
mod graph;
mod laws;
mod limits;
mod report;
mod source;
mod space;
mod syntax;
mod table;
mod term;
mod testing;

#[doc(hidden)]
pub use cli::main;
