//! Runs, audits and tests the inference rules of a semantics paper.
//!
//! A [`Calculus`] is loaded from rule tables. It parses [`Term`]s, which can be typed, stepped, run
//! and explored. The `lambdah` program has the rest: the audit, the laws and random testing.
//!
//! ```
//! use lambdah::{Calculus, Outcome};
//!
//! let calculus = Calculus::bundled("lambda-h").load()?;
//! let program = calculus.parse("<{x:Int | x > 0} => Int>^outer (<Int => {x:Int | x > 0}>^inner 0)")?;
//!
//! let classic = program.in_mode("classic")?.run()?;
//! assert_eq!(classic.outcome, Outcome::Error("inner".into()));
//!
//! // Forgetful mode merges the casts, and skips the check between them.
//! let forgetful = program.in_mode("forgetful")?.run()?;
//! assert_eq!(forgetful.outcome, Outcome::Value);
//! assert_eq!(forgetful.term.to_string(), "0");
//! # Ok::<(), lambdah::Error>(())
//! ```
#![deny(unsafe_code)]
#![warn(missing_docs)]
// What only the command line calls is checked for use when that is built.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
mod audit;
#[cfg(feature = "cli")]
mod cli;
mod compare;
mod engine;
mod graph;
mod laws;
mod limits;
mod ott;
mod paper;
mod report;
mod source;
mod space;
mod syntax;
mod table;
mod term;
mod testing;

pub use api::{Calculus, Error, Graph, Loader, Outcome, Run, Step, Term};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main;
