//! Runs, audits and tests the inference rules of a semantics paper.
//!
//! A [`Calculus`] is loaded from rule tables. It parses [`Term`]s, which can be typed, stepped, run
//! and explored.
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
//!
//! The `lambdah` program is a client of this library. To leave it and its crates out, set
//! `default-features = false`.
//!
//! | command | here |
//! |---|---|
//! | `run`, `trace` | [`Term::run`], [`Term::trace`], [`Term::write_trace`], [`Term::successors`], [`Term::why_stuck`] |
//! | `check` | [`Term::check`], [`Term::check_against`] |
//! | `derive` | [`Calculus::derive`] |
//! | `graph` | [`Term::graph`] or [`Term::graph_in_all_modes`], then [`Graph::to_petgraph`] or [`Graph::write`] |
//! | `compare`, `space` | [`Term::compare`], [`Term::space`] |
//! | `rules` | [`Calculus::rules`], [`Calculus::functions`], [`Calculus::write_latex`] |
//! | `audit`, `test` | [`Loader::audit`], [`Loader::test`] |
//! | `laws` | [`Calculus::laws`] |
//! | `import` | [`Import::open`] |
//!
//! [`Term::matches`] and [`Term::children`] look inside a term.
//!
//! What is undecided is never a yes or a no. A question that the rules or the limits leave open
//! gives an [`Error`] that [`is_limit`](Error::is_limit), and a report gives [`Verdict::Undecided`].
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
mod explain;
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
mod trace;

pub use api::*;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main;
/// The version of petgraph that [`Graph::to_petgraph`] is for.
pub use petgraph;
