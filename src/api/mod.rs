//! The library's public face. Everything else in the crate is free to change.
//!
//! The command line is a client of these types. What it needs beyond a library's user, such as progress
//! counts and the inner data that `report` formats, is `pub(crate)`.

mod audit;
mod calculus;
mod compare;
mod error;
mod graph;
mod import;
mod inspect;
mod judgment;
mod laws;
mod loader;
mod reason;
mod run;
mod space;
mod term;
mod testing;
mod trace;
mod typing;

pub use audit::{Audit, Auditor, Example, Finding, FindingStatus, Lemma, LemmaStatus};
pub use calculus::{Calculus, Rule};
pub use compare::{Comparison, ModeRun, Promise, PromiseStatus};
pub use error::{Error, Place, Verdict};
pub use graph::{Edge, Graph, GraphFormat, Node, NodeKind};
pub use import::{Import, ImportStatus, ImportedRule, Inference};
pub use judgment::{Answer, Derivation, Judgment};
pub use laws::{Law, LawReport, LawStatus, Laws};
pub use loader::Loader;
pub use reason::{Cause, Reason};
pub use run::{Outcome, Run, Step, Stuck};
pub use space::{Bound, ModeSpace, Space};
pub use term::Term;
pub use testing::{Counterexample, Fate, Mutant, Mutants, Property, PropertyStatus, TestReport, Tester};
pub use trace::TraceFormat;
pub use typing::{IllTyped, Typing, WellTyped};

#[cfg(feature = "cli")]
pub(crate) use {
    graph::{Exploration, Look},
    loader::Source,
    space::Gauge,
    trace::TraceOptions,
};
