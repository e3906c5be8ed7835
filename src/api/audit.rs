//! The tables against the paper.

use super::{Error, Loader, Place, Verdict};
use crate::audit::{self, Origin, Status};
use crate::limits::Limits;
use crate::paper::Bundle;
use crate::report::audit::Page;
use crate::syntax::Style;
use crate::table::Implication;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Witnesses and examples are small, so a run this long means that a rule loops.
const STEPS: u64 = 2000;

/// What to audit. It starts from a [`Loader`], since tables that differ from the paper may not load.
///
/// ```
/// use lambdah::{Calculus, Verdict};
///
/// // With `.paper("1410.2813.tar.gz")`, the rules are compared with its LaTeX too.
/// let audit = Calculus::bundled("lambda-h").audit().run()?;
/// assert_eq!(audit.errata()["check-none"], Verdict::Passed);
/// # Ok::<(), lambdah::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Auditor {
    loader: Loader,
    paper: Option<PathBuf>,
    main: Option<String>,
    only: Vec<String>,
}

/// Whether what runs is what the paper says.
pub struct Audit {
    pub(crate) found: audit::Audit,
}

/// What an audit found out about a rule, function or sort.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// Its name.
    pub name: String,
    /// How the paper and the tables compare.
    pub status: FindingStatus,
    /// Where the paper has it.
    pub place: Option<Place>,
    /// The paper's lines and the tables', if they were both read and differ.
    pub difference: Option<[Vec<String>; 2]>,
    /// What else is wrong, in words.
    pub reasons: Vec<String>,
}

/// How the paper and the tables compare on one rule, function or sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FindingStatus {
    /// They agree.
    Same,
    /// They differ, or the LaTeX cannot be read.
    Differs,
    /// Only the paper has it.
    Missing,
    /// The tables attribute it to the paper, which lacks it.
    Absent,
    /// The source defines it, but no version shows it.
    NotTypeset,
    /// The tables mark it as their own.
    Extension,
    /// No paper was given, or it may be in a part that could not be read.
    Unchecked,
}

/// A worked example of the paper, replayed by the rules.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Example {
    /// The label of its figure or section.
    pub label: String,
    /// The mode that it runs in.
    pub mode: String,
    /// Whether the rules give its terms, as the tables correct them. It is undecided if it was not run.
    pub verdict: Verdict,
    /// How many of its terms are misprints that the tables correct.
    pub misprints: usize,
}

/// A lemma of the paper.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lemma {
    /// Its LaTeX label.
    pub label: Option<String>,
    /// Its title.
    pub title: String,
    /// Where the paper has it.
    pub place: Place,
    /// What the tables make of it.
    pub status: LemmaStatus,
    /// The properties and laws that state it.
    pub covered_by: Vec<String>,
}

/// What the tables make of a lemma.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LemmaStatus {
    /// A property or a law states it. The audit does not test or prove that.
    Stated,
    /// Its counterexample has been run, and refutes it.
    False,
    /// It repeats another.
    Restatement,
    /// Nothing states it.
    NotStated,
}

impl Loader {
    /// Prepares an audit of these tables. A run in it stops after 2000 steps, unless `max_steps` is set.
    pub fn audit(self) -> Auditor {
        Auditor { loader: self, paper: None, main: None, only: Vec::new() }
    }
}

impl Auditor {
    /// Compares the tables with this LaTeX source: arXiv's download, a zip, a folder or a file.
    pub fn paper(self, path: impl AsRef<Path>) -> Auditor {
        Auditor { paper: Some(path.as_ref().into()), ..self }
    }

    /// Names the main file, if the source holds several documents.
    pub fn main(self, file: &str) -> Auditor {
        Auditor { main: Some(file.into()), ..self }
    }

    /// Audits only this figure, rule, function or sort. It can be repeated.
    pub fn only(mut self, name: &str) -> Auditor {
        self.only.push(name.into());
        self
    }

    /// Reads the paper, runs the errata's witnesses and replays the worked examples.
    pub fn run(&self) -> Result<Audit, Error> {
        let paper = self.paper.as_ref().map(|path| Bundle::open(path, self.loader.limits().file_bytes));
        self.run_on(paper.transpose().map_err(Error)?.as_ref())
    }

    /// Like `run`, for a paper that has been opened.
    pub(crate) fn run_on(&self, paper: Option<&Bundle>) -> Result<Audit, Error> {
        let loader = &self.loader;
        let options = audit::Options {
            edition: loader.edition.clone(),
            implication: loader.implication.unwrap_or(Implication::Alpha),
            limits: Limits { steps: loader.steps.unwrap_or(STEPS), ..loader.limits() },
            main: self.main.clone(),
            only: self.only.clone(),
        };
        Ok(Audit { found: audit::Audit::run(&loader.tables()?, paper, &options).map_err(Error)? })
    }
}

impl Audit {
    /// The verdict on all that was asked for. With no paper, that is only the errata and the examples.
    pub fn verdict(&self) -> Verdict {
        Verdict::of(self.found.is_negative(), !self.found.is_ok())
    }

    /// A finding for each rule.
    pub fn rules(&self) -> Vec<Finding> {
        self.findings(&self.found.rules)
    }

    /// A finding for each function.
    pub fn functions(&self) -> Vec<Finding> {
        self.findings(&self.found.functions)
    }

    /// A finding for each sort of the grammar.
    pub fn sorts(&self) -> Vec<Finding> {
        self.findings(&self.found.grammar)
    }

    /// For each erratum, whether its witness goes wrong without it and right with it.
    pub fn errata(&self) -> BTreeMap<String, Verdict> {
        let verdict = |index| match self.found.trial(index) {
            Ok(trial) if trial.confirms() => Verdict::Passed,
            Ok(trial) if trial.limit().is_some() => Verdict::Undecided,
            Err(_) if self.found.runs.is_err() => Verdict::Undecided,
            _ => Verdict::Failed,
        };
        (0..self.found.errata())
            .map(|index| (self.found.tables.errata[index].id.clone(), verdict(index)))
            .collect()
    }

    /// The worked examples.
    pub fn examples(&self) -> Vec<Example> {
        let example = |replay: &audit::Replay| {
            let verdicts = || replay.terms.iter().map(|term| term.verdict);
            let is_open = matches!(replay.origin, Origin::Informal | Origin::NotRead)
                || verdicts().any(|it| matches!(it, audit::Verdict::Limit(_)));
            Example {
                label: replay.label.clone(),
                mode: self.found.tables.modes[replay.mode].name.clone(),
                verdict: Verdict::of(replay.is_negative(), is_open),
                misprints: verdicts().filter(|it| *it == audit::Verdict::Misprint).count(),
            }
        };
        self.found.runs.iter().flat_map(|runs| &runs.replays).map(example).collect()
    }

    /// The lemmas of the paper, if one was given.
    pub fn lemmas(&self) -> Vec<Lemma> {
        let lemma = |lemma: &audit::Lemma| Lemma {
            label: lemma.label.clone(),
            title: lemma.title.clone(),
            place: Place::of(&lemma.place),
            status: match lemma.status {
                audit::LemmaStatus::Stated => LemmaStatus::Stated,
                audit::LemmaStatus::False => LemmaStatus::False,
                audit::LemmaStatus::Restatement => LemmaStatus::Restatement,
                audit::LemmaStatus::NotStated => LemmaStatus::NotStated,
            },
            covered_by: lemma.covered_by.clone(),
        };
        self.found.lemmas.iter().map(lemma).collect()
    }

    /// The LaTeX that could not be read, and the tables that could not be run.
    pub fn faults(&self) -> Vec<Error> {
        self.page().faults().into_iter().map(Error).collect()
    }

    /// All of it, with the figures and the coverage of rules, as `lambdah audit --json` writes it.
    pub fn to_json(&self) -> String {
        self.page().json().to_string()
    }

    fn page(&self) -> Page<'_> {
        Page { audit: &self.found, style: Style::default() }
    }

    fn findings(&self, findings: &[audit::Finding]) -> Vec<Finding> {
        let lines = |side: &audit::Excerpt| {
            side.lines
                .iter()
                .chain(&side.conclusion)
                .map(|it| self.found.tables.grammar.show(&it.term))
                .collect()
        };
        let finding = |finding: &audit::Finding| Finding {
            name: finding.name.clone(),
            status: match finding.status {
                Status::Same => FindingStatus::Same,
                Status::Differs => FindingStatus::Differs,
                Status::Missing => FindingStatus::Missing,
                Status::Absent => FindingStatus::Absent,
                Status::NotTypeset => FindingStatus::NotTypeset,
                Status::Extension => FindingStatus::Extension,
                Status::Unchecked => FindingStatus::Unchecked,
            },
            place: finding.place.as_ref().map(Place::of),
            difference: finding.contrast.as_ref().map(|sides| sides.each_ref().map(lines)),
            reasons: finding
                .reasons
                .iter()
                .chain(finding.unreadable.iter().map(|it| &it.message))
                .cloned()
                .collect(),
        };
        findings.iter().map(finding).collect()
    }
}
