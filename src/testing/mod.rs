//! Testing a calculus's lemmas on cases that its own rules and grammar generate.
//!
//! `suite` reads the properties. `generator` makes cases from the rules, `enumerate` from the
//! grammar, and `mutator` from the earlier cases in `corpus`. `judge` tries a property on a case, `trial` checks a
//! failure, and `shrink` makes it small. A `worker` holds all that for one thread and runs a
//! `strand` of cases; `campaign` deals out the strands and adds up their `tally`. `mutants` runs
//! a campaign for each edit of the rules, and `lemmas` says what covers each lemma of a paper.

mod campaign;
mod clock;
mod corpus;
mod coverage;
mod enumerate;
mod examples;
mod findings;
mod forms;
mod generator;
mod judge;
mod lemmas;
mod mutants;
mod mutator;
mod reach;
mod shrink;
mod sites;
mod strand;
mod suite;
mod tally;
mod trial;
mod worker;
mod workers;

pub use campaign::Campaign;
pub use findings::*;
pub use lemmas::{LemmaClaim, LemmaErratum, Standing, lemma_claims};
pub use mutants::{Fate, Mutant, MutantTrial, Strength};

use crate::limits::Limits;
use crate::syntax::Style;
use crate::table::{Edition, Implication, Tables};
use std::time::Duration;

/// What to test, and for how long. The findings depend on everything here but `jobs`.
#[derive(Clone)]
pub struct Options {
    pub tables: Tables,
    /// It can also leave out the errata of lemmas.
    pub edition: Edition,
    pub limits: Limits,
    /// How long a run may be before its case is given up, if not the default.
    pub steps: Option<u64>,
    /// The one procedure for implication to use, in place of those that the table lists.
    pub implication: Option<Implication>,
    pub mode: Option<String>,
    /// The names of the properties to try; all if there are none.
    pub properties: Vec<String>,
    /// The one case to try in place of generated ones: `NAME = TERM` for each variable of the property.
    pub given: Vec<String>,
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

/// The parts of the work whose numbers leave `index` when divided by `count`.
#[derive(Clone, Copy)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Options {
    /// Every property of `tables`, with the default settings.
    pub fn new(tables: Tables, edition: Edition, limits: Limits) -> Options {
        Options {
            tables,
            edition,
            limits,
            steps: None,
            implication: None,
            mode: None,
            properties: Vec::new(),
            given: Vec::new(),
            seed: 0,
            cases: None,
            time: None,
            shard: Shard::WHOLE,
            fail_fast: false,
            jobs: 0,
            style: Style::default(),
        }
    }
}

impl Shard {
    pub const WHOLE: Shard = Shard { index: 0, count: 1 };

    fn has(self, number: u64) -> bool {
        number % self.count == self.index
    }
}
