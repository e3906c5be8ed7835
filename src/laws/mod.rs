//! Proving and refuting laws about a calculus's functions.
//!
//! `book` loads the table, and `judge` gives each statement to two independent methods. The prover
//! (`unfold`, `theory`, `prove`, `saturate`) turns the loaded clauses into rewrites for egg. The
//! enumerator runs the same clauses in the engine. `structure` and `search` look for an operation
//! that the calculus does not define.

mod book;
mod domain;
mod enumerate;
mod equation;
mod judge;
mod preorder;
mod proof;
mod prove;
mod rewrite;
mod saturate;
mod schema;
mod scope;
mod search;
mod statement;
mod structure;
mod theory;
mod unfold;

pub use book::Book;
pub use enumerate::{Counterexample, Test};
pub use equation::Obstacle;
pub use judge::Judge;
pub use preorder::Axioms;
pub use proof::{Case, Proof, Work};
pub use structure::{Clash, Instance};

use crate::source::Text;
use crate::term::Term;

#[derive(Clone, Copy, PartialEq, Eq, Default, Debug, serde::Deserialize)]
pub enum Verdict {
    #[default]
    Proved,
    Refuted,
    /// There is no proof, and no counterexample up to a bound.
    Tested,
    /// There is no proof, and enumeration reached a limit before it could show anything.
    Unknown,
}

/// What was found about one statement.
pub struct Finding {
    pub name: String,
    pub statement: Term,
    pub verdict: Verdict,
    pub proof: Result<Proof, Obstacle>,
    pub test: Test,
}

/// What was found about a law or claim of the table, or about a conjecture.
pub struct Entry {
    pub name: String,
    pub verdict: Verdict,
    pub expected: Option<Verdict>,
    pub lemmas: Vec<Finding>,
    pub evidence: Evidence,
}

pub enum Evidence {
    Law(Finding),
    Claim { says: String, sought: Term, instance: Instance, axioms: Vec<Axiom> },
}

pub struct Axiom {
    pub name: String,
    pub written: Term,
    /// None if it is about the sought operation, and only the search speaks for it.
    pub finding: Option<Finding>,
}

impl Entry {
    pub fn is_as_expected(&self) -> bool {
        match (self.expected, self.verdict) {
            (None | Some(Verdict::Tested), verdict) => matches!(verdict, Verdict::Proved | Verdict::Tested),
            (Some(expected), verdict) => expected == verdict,
        }
    }

    /// Its lemmas, then its statement or axioms.
    pub fn findings(&self) -> Vec<&Finding> {
        let own: Vec<&Finding> = match &self.evidence {
            Evidence::Law(finding) => vec![finding],
            Evidence::Claim { axioms, .. } => {
                axioms.iter().filter_map(|axiom| axiom.finding.as_ref()).collect()
            }
        };
        self.lemmas.iter().chain(own).collect()
    }
}

impl Book {
    /// The sentences of the table that `entries` bear out.
    pub fn conclude(&self, entries: &[Entry]) -> Vec<&str> {
        let all = |names: &[Text], verdict: Verdict| {
            names.iter().all(|name| entries.iter().any(|it| it.name == name.value && it.verdict == verdict))
        };
        let borne_out = self
            .conclusions
            .iter()
            .filter(|it| all(&it.proved, Verdict::Proved) && all(&it.refuted, Verdict::Refuted));
        borne_out.map(|it| it.says.as_str()).collect()
    }
}
