//! Proving and refuting laws about a calculus's functions.

use super::{Calculus, Error, Verdict};
use crate::laws::{self, Axioms, Entry, LawTable, Request, Selection, Verdicts};
use crate::limits::Limits;
use crate::report::{COLUMNS, laws::Writer};
use crate::source::Text;
use std::collections::BTreeMap;

/// The laws in a calculus's `laws.ron`, ready to be judged.
///
/// ```
/// use lambdah::{Calculus, LawStatus};
///
/// let laws = Calculus::bundled("lambda-h").load()?.laws()?;
/// assert_eq!(laws.judge("drop-idempotent")?.laws()[0].status, LawStatus::Proved);
/// # Ok::<(), lambdah::Error>(())
/// ```
#[must_use]
pub struct Laws {
    table: LawTable,
    axioms: Axioms,
    limits: Limits,
    /// Whether proofs keep their e-graphs, for drawing.
    pub(crate) keeps_graphs: bool,
}

/// What was found about some laws.
pub struct LawReport<'l> {
    pub(crate) found: Verdicts<'l>,
}

/// What was found about one law, claim or conjecture.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Law {
    /// Its name. A statement of your own is `conjecture`, with a number if there are several.
    pub name: String,
    /// What it says.
    pub statement: String,
    /// What the values must have in common for the status to speak of them. Others make it undefined.
    pub restriction: Vec<String>,
    /// What was established.
    pub status: LawStatus,
    /// What the table expects; `None` for a conjecture.
    pub expected: Option<LawStatus>,
    /// The grounds for the status, in words.
    pub evidence: Vec<String>,
    /// The value of each variable, if values refute it. `evidence` says which implications they need.
    pub counterexample: Option<BTreeMap<String, String>>,
}

/// What was established about a law.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LawStatus {
    /// It has a proof.
    Proved,
    /// It has a counterexample.
    Refuted,
    /// It has no proof, and no counterexample up to a bound.
    Tested,
    /// It has no proof, and a limit kept it from being tested.
    Unknown,
}

impl Calculus {
    /// Reads its table of laws. Without one, there can still be [conjectures](Laws::check).
    pub fn laws(&self) -> Result<Laws, Error> {
        let table = LawTable::load(self.tables(), &self.edition, self.mode).map_err(Error)?;
        let axioms = Axioms { reflexive: true, transitive: true, equality: false };
        Ok(Laws { table, axioms, limits: *self.engine.limits(), keeps_graphs: false })
    }
}

impl Laws {
    /// The names of the laws and claims.
    pub fn names(&self) -> Vec<&str> {
        self.table.names().collect()
    }

    /// Does not assume that implication is reflexive.
    pub fn without_reflexivity(mut self) -> Laws {
        self.axioms.reflexive = false;
        self
    }

    /// Does not assume that implication is transitive.
    pub fn without_transitivity(mut self) -> Laws {
        self.axioms.transitive = false;
        self
    }

    /// Judges every law and claim.
    pub fn judge_all(&self) -> Result<LawReport<'_>, Error> {
        self.report(Selection::All)
    }

    /// Judges the law or claim with this name.
    pub fn judge(&self, name: &str) -> Result<LawReport<'_>, Error> {
        if !self.names().contains(&name) {
            return Err(Error::new(format!(
                "there is no law `{name}`; there are: {}",
                self.names().join(", ")
            )));
        }
        self.report(Selection::Named(name))
    }

    /// Judges your own statements, with the proved laws as lemmas.
    pub fn check(&self, statements: &[impl AsRef<str>]) -> Result<LawReport<'_>, Error> {
        if statements.is_empty() {
            return Err(Error::new("there is no statement to check"));
        }
        let mut conjectures = Vec::new();
        for (number, statement) in (1..).zip(statements) {
            let name =
                if statements.len() == 1 { "conjecture".into() } else { format!("conjecture-{number}") };
            let text = Text::inline("<statement>", statement.as_ref());
            conjectures.push(self.table.conjecture(name, &text).map_err(Error)?);
        }
        self.report(Selection::Conjectures(&conjectures))
    }

    pub(crate) fn title(&self) -> &str {
        &self.table.calculus().title
    }

    fn report(&self, selection: Selection) -> Result<LawReport<'_>, Error> {
        let Laws { axioms, limits, keeps_graphs, .. } = *self;
        let found = laws::judge(&self.table, &Request { selection, axioms, limits, keeps_graphs });
        Ok(LawReport { found: found.map_err(Error)? })
    }
}

impl LawReport<'_> {
    /// Whether each law is as the table expects, and no conjecture is refuted. So a law that is only
    /// tested can pass: its [`status`](Law::status) says whether it is proved.
    pub fn verdict(&self) -> Verdict {
        let unexpected = || self.found.entries.iter().filter(|entry| !entry.is_as_expected());
        Verdict::of(
            unexpected().any(|entry| entry.verdict != laws::Verdict::Unknown),
            unexpected().count() > 0,
        )
    }

    /// Each law that was asked for.
    pub fn laws(&self) -> Vec<Law> {
        let writer = self.writer();
        let law = |entry: &Entry| Law {
            name: entry.name.clone(),
            statement: match &entry.evidence {
                laws::Evidence::Law(finding) => writer.show(&finding.statement),
                laws::Evidence::Claim(claim) => claim.says.clone(),
            },
            restriction: writer.restriction_of(entry),
            status: status(entry.verdict),
            expected: entry.expected.map(status),
            evidence: writer.evidence(entry),
            counterexample: counterexample(entry).map(|found| {
                found
                    .values
                    .iter()
                    .map(|(variable, value)| (writer.show(variable), writer.show(value)))
                    .collect()
            }),
        };
        self.found.entries.iter().map(law).collect()
    }

    /// The sentences of the table that the laws bear out, if all were judged.
    pub fn conclusions(&self) -> &[String] {
        &self.found.conclusions
    }

    /// One file for Coq, with the functions and a theorem for each verdict.
    pub fn to_coq(&self) -> String {
        self.writer().coq(&self.found.entries).text
    }

    /// All of it, with each claim's axioms, as `lambdah laws --json` writes it.
    pub fn to_json(&self) -> String {
        self.writer().json(&self.found.entries, &self.found.conclusions).to_string()
    }

    fn writer(&self) -> Writer<'_> {
        Writer { theory: &self.found.theory, ascii: false, width: COLUMNS, certified: None }
    }
}

fn status(verdict: laws::Verdict) -> LawStatus {
    match verdict {
        laws::Verdict::Proved => LawStatus::Proved,
        laws::Verdict::Refuted => LawStatus::Refuted,
        laws::Verdict::Tested => LawStatus::Tested,
        laws::Verdict::Unknown => LawStatus::Unknown,
    }
}

fn counterexample(entry: &Entry) -> Option<&laws::Counterexample> {
    let finding = match &entry.evidence {
        laws::Evidence::Law(finding) => finding,
        laws::Evidence::Claim(claim) => claim.failure()?.1,
    };
    if let laws::Test::Failed(found) = &finding.test { Some(found) } else { None }
}
