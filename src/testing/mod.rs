//! Testing a calculus's lemmas on programs that its own typing rules generate.
//!
//! `suite` reads the properties, `generator` makes programs, `judge` tries properties on one
//! program, and `shrink` makes a failure small. A `worker` holds all that for one thread, and
//! `campaign` deals the cases to workers and gathers plain data.

mod campaign;
mod coverage;
mod crew;
mod generator;
mod judge;
mod schema;
mod shrink;
mod suite;
mod worker;

pub use campaign::Campaign;

use crate::limits::Limits;
use crate::syntax::Style;
use crate::table::{Edition, Implication, Tables};
use std::time::Duration;

/// What to test, and for how long. The findings depend on everything here but `jobs`.
pub struct Options {
    pub tables: Tables,
    pub edition: Edition,
    pub limits: Limits,
    /// How long a run may be before its case is given up, if not the default.
    pub steps: Option<u64>,
    /// The one procedure for implication to use, in place of those that the table lists.
    pub implication: Option<Implication>,
    pub mode: Option<String>,
    /// The names of the properties to try; all if there are none.
    pub properties: Vec<String>,
    pub seed: u64,
    /// Without it, the table's number, or as many as fit in `time`.
    pub cases: Option<u64>,
    pub time: Option<Duration>,
    pub shard: Shard,
    pub fail_fast: bool,
    /// 0 for one thread a core.
    pub jobs: usize,
    pub style: Style,
}

/// The cases whose numbers leave `index` when divided by `count`.
#[derive(Clone, Copy)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

pub struct Findings {
    /// How many programs were generated and tried.
    pub cases: u64,
    /// In how many more cases the generator gave up.
    pub without_program: u64,
    pub verdicts: Vec<Verdict>,
    /// Each situation that the table names, with the number of cases that reached it.
    pub situations: Vec<(String, u64)>,
    pub coverage: Vec<RuleUse>,
    /// The modes in which testing was given up, wholly or for one property, each with the reason.
    pub abandoned: Vec<(String, Obstacle)>,
}

/// Why testing is not worth going on with.
pub enum Obstacle {
    /// The typing rules seldom give a program.
    NoPrograms,
    /// Runs often reach a limit.
    EndlessRuns,
    /// Trying this property mostly reaches a limit.
    Undecidable(String),
}

/// How one property fared in one mode.
pub struct Verdict {
    pub property: String,
    pub mode: String,
    /// The cases that met its premises, up to the first that failed.
    pub cases: u64,
    /// The cases that a limit left open.
    pub undecided: u64,
    pub counterexample: Option<Counterexample>,
}

/// A well-typed program on which a property fails. Terms are given as text.
#[derive(Clone)]
pub struct Counterexample {
    pub program: String,
    pub size: u32,
    pub is_source: bool,
    pub implication: Implication,
    pub fault: Fault,
}

#[derive(Clone)]
pub enum Fault {
    /// The run goes past this limit.
    Endless(crate::limits::Limit),
    Conclusion {
        /// As the table has it.
        conclusion: String,
        /// What its metavariables stand for.
        bindings: Vec<(String, String)>,
        /// How far into the run it fails.
        steps: usize,
        /// Whether the first step at each choice, which is the one that `trace` takes, leads there.
        on_first_path: bool,
    },
}

pub struct RuleUse {
    pub rule: String,
    pub covered: bool,
    /// For a rule of reduction or typing, how many cases used it.
    pub cases: Option<u64>,
}

impl Findings {
    pub fn has_failure(&self) -> bool {
        self.verdicts.iter().any(|verdict| verdict.counterexample.is_some())
    }
}
