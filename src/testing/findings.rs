//! What a campaign found, as plain data. Terms are given as text.

use super::LemmaErratum;
use crate::limits::Limit;
use crate::table::Implication;

pub struct Findings {
    /// How many cases were generated and tried.
    pub cases: u64,
    /// In how many more the generator found no program.
    pub without_program: u64,
    pub verdicts: Vec<Verdict>,
    /// Each situation that the table names, with the number of cases that reached it.
    pub situations: Vec<(String, u64)>,
    pub coverage: Vec<RuleUse>,
    /// The modes in which testing was given up, wholly or for one property, each with the reason.
    pub abandoned: Vec<(String, Obstacle)>,
    /// How many programs took a step, if the calculus has steps and they were few.
    pub few_steps: Option<u64>,
    pub examples: Vec<ExampleVerdict>,
    /// The tested lemmas that are false as printed, and were tested as repaired.
    pub errata: Vec<LemmaErratum>,
    /// The ids of the errata of lemmas that the edition leaves out.
    pub left_out: Vec<String>,
    pub is_interrupted: bool,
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
    /// The lemma of the paper that it states in this mode.
    pub lemma: Option<String>,
    /// It is reported, but decides nothing.
    pub is_informative: bool,
    /// The cases that met its premises, up to the first that failed.
    pub cases: u64,
    /// The cases that a limit left open.
    pub undecided: u64,
    pub outcome: Outcome,
}

pub enum Outcome {
    Passed,
    Failed(Counterexample),
    Untested(Gap),
}

/// Why a property has been neither supported nor refuted.
pub enum Gap {
    NoCase,
    /// Every case had a part that the property leaves out.
    AllExcluded,
    /// No case had a part that fits this pattern.
    NoPart(String),
    /// This premise held in no case that met those before it.
    Premise(String),
    MostlyUndecided,
    /// It failed on this case, which was ill sorted, did not read back, or then did not fail.
    Unconfirmed(String),
}

/// A case on which a property fails. It has been read back from this text, and failed again.
#[derive(Clone)]
pub struct Counterexample {
    /// None for a property that speaks of no program.
    pub program: Option<TypedProgram>,
    /// The name and value of each generated variable.
    pub values: Vec<(String, String)>,
    pub size: u32,
    pub implication: Implication,
    pub fault: Fault,
}

#[derive(Clone)]
pub struct TypedProgram {
    pub term: String,
    pub type_: String,
    pub is_source: bool,
}

#[derive(Clone)]
pub enum Fault {
    /// The run goes past this limit.
    Endless(Limit),
    /// After `steps`, a measure of space has passed its bound.
    Excess { measure: String, reading: u64, bound: u64, steps: usize },
    Conclusion {
        /// As the table has it.
        conclusion: String,
        /// What its other metavariables stand for.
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

/// Whether the rules still give a worked example.
pub struct ExampleVerdict {
    pub label: String,
    pub mode: String,
    pub fault: Option<ExampleFault>,
}

pub enum ExampleFault {
    IllTyped(String),
    /// The first term does not reduce to the second.
    Unreached(String, String),
    Undecided(Limit),
}

impl Verdict {
    pub fn counterexample(&self) -> Option<&Counterexample> {
        if let Outcome::Failed(found) = &self.outcome { Some(found) } else { None }
    }

    pub fn is_untested(&self) -> bool {
        matches!(self.outcome, Outcome::Untested(_))
    }
}

impl Counterexample {
    /// False only of a program that the rules for source programs do not type.
    pub fn is_source(&self) -> bool {
        self.program.as_ref().is_none_or(|program| program.is_source)
    }
}

impl ExampleVerdict {
    pub fn has_failed(&self) -> bool {
        self.fault.is_some() && !self.is_undecided()
    }

    pub fn is_undecided(&self) -> bool {
        matches!(self.fault, Some(ExampleFault::Undecided(_)))
    }
}

impl Findings {
    /// The verdicts that are not only informative.
    pub fn binding(&self) -> impl Iterator<Item = &Verdict> {
        self.verdicts.iter().filter(|verdict| !verdict.is_informative)
    }

    pub fn has_failure(&self) -> bool {
        self.binding().any(|verdict| verdict.counterexample().is_some())
            || self.examples.iter().any(ExampleVerdict::has_failed)
    }

    /// Whether something that was to be tested was not.
    pub fn is_incomplete(&self) -> bool {
        self.is_interrupted
            || !self.abandoned.is_empty()
            || self.binding().any(Verdict::is_untested)
            || self.verdicts.iter().all(Verdict::is_untested)
            || self.examples.iter().any(ExampleVerdict::is_undecided)
    }
}
