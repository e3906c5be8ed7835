//! Proving and refuting laws about a calculus's functions.
//!
//! `table` loads the laws, and `judge` gives each statement to two independent methods. `enumerate` runs
//! it in the engine on all small values. `logic` turns it and the loaded clauses into equations, which
//! `prover` reasons with. `claim` is about an operation that the calculus does not define.

mod atoms;
pub mod claim;
mod coqc;
mod domain;
mod enumerate;
mod judge;
pub mod logic;
mod outline;
mod preorder;
pub mod prover;
mod restriction;
mod schema;
mod statement;
mod table;

pub use coqc::{Certification, certify};
pub use domain::{distinct, replaced};
pub use enumerate::{Counterexample, Test};
pub use judge::Judge;
pub use preorder::Axioms;
pub use restriction::{Group, Respect};
pub use table::{Law, LawTable};

use crate::limits::Limits;
use crate::source::{Diagnostic, Text};
use crate::syntax::SortId;
use crate::term::Term;
use claim::{Duty, Impossibility, Instance};
use logic::{Obstacle, Refutation};
use prover::{Theorem, Theory};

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

/// Which statements to judge. The table's laws before them are judged too, to serve as lemmas.
#[derive(Clone, Copy)]
pub enum Selection<'s> {
    All,
    Named(&'s str),
    Conjectures(&'s [Law]),
}

pub struct Request<'r> {
    pub selection: Selection<'r>,
    pub axioms: Axioms,
    pub limits: Limits,
    /// Whether the proofs of the selected statements keep their e-graphs.
    pub keeps_graphs: bool,
}

pub struct Verdicts<'b> {
    pub entries: Vec<Entry>,
    /// The sentences of the table that the verdicts bear out, if all laws were selected.
    pub conclusions: Vec<String>,
    pub theory: Theory<'b>,
}

/// What was found about a law or claim of the table, or about a conjecture.
pub struct Entry {
    pub name: String,
    pub verdict: Verdict,
    pub expected: Option<Verdict>,
    pub lemmas: Vec<Finding>,
    pub evidence: Evidence,
    /// The sentences that the table puts after it, and that the verdicts bear out.
    pub afterword: Vec<String>,
}

pub enum Evidence {
    Law(Finding),
    Claim(ClaimEvidence),
}

/// What was found about one statement.
pub struct Finding {
    pub name: String,
    pub statement: Term,
    /// The verdict is about the values that meet this. Some others make the statement undefined.
    pub restriction: Vec<Group>,
    pub verdict: Verdict,
    pub proving: Proving,
    pub test: Test,
    /// Its counterexample, if the logic can state that.
    pub refutation: Option<Refutation>,
}

pub enum Proving {
    /// The numbers of the theorems that its calls are defined, and last of the one that it holds.
    Done(Vec<usize>),
    Failed(Box<Theorem>),
    Impeded(Obstacle),
}

pub struct ClaimEvidence {
    pub says: String,
    pub background: Vec<String>,
    pub sought: Term,
    pub carrier: Term,
    pub samples: Vec<(SortId, Term)>,
    pub instance: Instance,
    pub impossibility: Option<Impossibility>,
    /// The axioms come first.
    pub obligations: Vec<Obligation>,
}

pub struct Obligation {
    pub name: String,
    pub duty: Duty,
    pub written: Term,
    /// Whether a counterexample to it refutes the claim.
    pub is_decisive: bool,
    /// None if it is about an operation that cannot exist.
    pub finding: Option<Finding>,
}

/// The verdicts on the selected statements of `table`.
pub fn judge<'b>(table: &'b LawTable, request: &Request) -> Result<Verdicts<'b>, Diagnostic> {
    let (named, conjectures) = match request.selection {
        Selection::All => (None, &[][..]),
        Selection::Named(name) => (Some(name), &[][..]),
        Selection::Conjectures(conjectures) => (None, conjectures),
    };
    let is_selected = |name: &str| conjectures.is_empty() && named.is_none_or(|named| named == name);
    let is_after =
        |it: &&schema::Conclusion, name: &str| it.after.as_ref().is_some_and(|after| after.value == name);
    let afterword = table.conclusions.iter().filter(|it| named.is_some_and(|named| is_after(it, named)));
    let cited: Vec<&Text> = afterword.flat_map(|it| it.proved.iter().chain(&it.refuted)).collect();
    let is_needed = |name: &str| is_selected(name) || cited.iter().any(|it| it.value == name);
    let needs_all = !conjectures.is_empty() || table.claims.iter().any(|claim| is_needed(&claim.name));
    let needed =
        table.laws.iter().rposition(|law| needs_all || is_needed(&law.name)).map_or(0, |last| last + 1);

    let (mut judge, mut entries) = (Judge::new(table, request.axioms, request.limits), Vec::new());
    for law in table.laws[..needed].iter().chain(conjectures) {
        judge.keep_graphs(request.keeps_graphs && (law.expect.is_none() || is_selected(&law.name)));
        entries.push(judge.law(law)?);
    }
    for claim in table.claims.iter().filter(|claim| is_needed(&claim.name)) {
        judge.keep_graphs(request.keeps_graphs && is_selected(&claim.name));
        entries.push(judge.claim(claim)?);
    }
    let all = |names: &[Text], verdict: Verdict| {
        names.iter().all(|name| entries.iter().any(|it| it.name == name.value && it.verdict == verdict))
    };
    let borne_out: Vec<_> = table
        .conclusions
        .iter()
        .filter(|it| all(&it.proved, Verdict::Proved) && all(&it.refuted, Verdict::Refuted))
        .collect();
    entries.retain(|entry| entry.expected.is_none() || is_selected(&entry.name));
    for entry in &mut entries {
        entry.afterword =
            borne_out.iter().filter(|it| is_after(it, &entry.name)).map(|it| it.says.clone()).collect();
    }
    let general =
        borne_out.iter().filter(|it| it.after.is_none() && matches!(request.selection, Selection::All));
    Ok(Verdicts {
        entries,
        conclusions: general.map(|it| it.says.clone()).collect(),
        theory: judge.into_theory(),
    })
}

impl Entry {
    pub fn is_as_expected(&self) -> bool {
        match (self.expected, self.verdict) {
            (None | Some(Verdict::Tested), verdict) => matches!(verdict, Verdict::Proved | Verdict::Tested),
            (Some(expected), verdict) => expected == verdict,
        }
    }

    /// Its statement, or its axioms and what else it is obliged to.
    pub fn own_findings(&self) -> Vec<&Finding> {
        match &self.evidence {
            Evidence::Law(finding) => vec![finding],
            Evidence::Claim(claim) => claim.obligations.iter().filter_map(|it| it.finding.as_ref()).collect(),
        }
    }

    /// Its lemmas, then its own findings.
    pub fn findings(&self) -> Vec<&Finding> {
        self.lemmas.iter().chain(self.own_findings()).collect()
    }
}

impl Proving {
    pub fn theorems(&self) -> &[usize] {
        match self {
            Proving::Done(theorems) => theorems,
            _ => &[],
        }
    }
}

impl ClaimEvidence {
    /// An obligation whose counterexample refutes the claim.
    pub fn failure(&self) -> Option<(&Obligation, &Finding)> {
        let found =
            self.obligations.iter().find(|it| it.is_decisive && it.verdict() == Some(Verdict::Refuted))?;
        Some((found, found.finding.as_ref()?))
    }
}

impl Obligation {
    pub fn verdict(&self) -> Option<Verdict> {
        self.finding.as_ref().map(|finding| finding.verdict)
    }
}
