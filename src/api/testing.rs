//! Random testing of a calculus's lemmas.

use super::{Error, Loader, Verdict};
use crate::report;
use crate::syntax::Style;
use crate::testing::{self, Campaign, Findings, MutantTrial, Options, Outcome, Shard, Strength};
use std::collections::BTreeMap;
use std::time::Duration;

/// What to test, and for how long. By default it is every property in `properties.ron`, in every mode.
///
/// ```
/// use lambdah::{Calculus, Verdict};
///
/// let report = Calculus::bundled("stlc").test().property("progress").cases(200).run()?;
/// assert_eq!(report.verdict(), Verdict::Passed);
/// # Ok::<(), lambdah::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Tester {
    loader: Loader,
    mode: Option<String>,
    properties: Vec<String>,
    given: Vec<String>,
    seed: u64,
    cases: Option<u64>,
    time: Option<Duration>,
    shard: (u64, u64),
    fail_fast: bool,
    jobs: usize,
    pub(crate) style: Style,
}

/// What a test found.
pub struct TestReport {
    pub(crate) found: Findings,
    table_warnings: Vec<String>,
}

/// How one property fared in one mode.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Property {
    /// Its name.
    pub name: String,
    /// The name of the mode.
    pub mode: String,
    /// The lemma of the paper that it states.
    pub lemma: Option<String>,
    /// Whether it is only reported, and has no part in the verdict.
    pub is_informative: bool,
    /// The cases that met its premises.
    pub cases: u64,
    /// The cases that a limit left open.
    pub undecided: u64,
    /// What those cases showed.
    pub status: PropertyStatus,
}

/// What the cases showed of a property.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum PropertyStatus {
    /// It held in each case that was decided. That is no proof.
    Passed,
    /// It fails on this case.
    Failed(Counterexample),
    /// It has been neither supported nor refuted, for this reason.
    Untested(String),
}

/// A shrunk case on which a property fails. It has been read back from this text, and failed again.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// The program, if the property speaks of one.
    pub program: Option<String>,
    /// The value of each generated variable.
    pub values: BTreeMap<String, String>,
    /// What goes wrong.
    pub reason: String,
}

/// Which single edits to the rules the properties notice.
pub struct Mutants {
    pub(crate) found: Strength,
}

/// The rules with one edit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mutant {
    /// The rule or function that is edited.
    pub rule: String,
    /// The edit, in words.
    pub edit: String,
    /// What became of it.
    pub fate: Fate,
}

/// What became of a mutant.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fate {
    /// This property or example fails.
    Killed(String),
    /// Nothing fails, but this property or example can no longer be tested.
    Stalled(String),
    /// Nothing noticed the edit, which may be harmless.
    Survived,
    /// The edited rules do not load.
    Invalid,
    /// Time ran out, or the rules do not pass as they are.
    Untried,
}

impl Loader {
    /// Prepares a test of these tables. `without_erratum` can also name the erratum of a lemma.
    pub fn test(self) -> Tester {
        Tester {
            loader: self,
            mode: None,
            properties: Vec::new(),
            given: Vec::new(),
            seed: 0,
            cases: None,
            time: None,
            shard: (1, 1),
            fail_fast: false,
            jobs: 0,
            style: Style::default(),
        }
    }
}

impl Tester {
    /// Tests only this mode.
    pub fn in_mode(self, mode: &str) -> Tester {
        Tester { mode: Some(mode.into()), ..self }
    }

    /// Tests only this property. It can be repeated.
    pub fn property(mut self, name: &str) -> Tester {
        self.properties.push(name.into());
        self
    }

    /// Tries one case in place of generated ones. Give `NAME = TERM` for each variable of the property.
    pub fn given(mut self, equation: &str) -> Tester {
        self.given.push(equation.into());
        self
    }

    /// The same seed gives the same findings. The default is 0.
    pub fn seed(self, seed: u64) -> Tester {
        Tester { seed, ..self }
    }

    /// Generates this many cases, in place of the table's number.
    pub fn cases(self, cases: u64) -> Tester {
        Tester { cases: Some(cases), ..self }
    }

    /// Stops after this long. Without `cases`, it goes on until then.
    pub fn time(self, time: Duration) -> Tester {
        Tester { time: Some(time), ..self }
    }

    /// Does only one of `count` about equal parts of the work, counting from 1.
    pub fn shard(self, part: u64, count: u64) -> Tester {
        Tester { shard: (part, count), ..self }
    }

    /// Stops as soon as some property has failed.
    pub fn fail_fast(self) -> Tester {
        Tester { fail_fast: true, ..self }
    }

    /// Uses this many threads. The default, 0, is one for each core.
    pub fn jobs(self, jobs: usize) -> Tester {
        Tester { jobs, ..self }
    }

    /// Generates and tries the cases.
    pub fn run(&self) -> Result<TestReport, Error> {
        self.run_watched(|_, _| || ())
    }

    /// Tests each single edit of the named rules and functions, or of all if none is named.
    pub fn mutants(&self, rules: &[&str]) -> Result<Mutants, Error> {
        self.mutants_watched(&rules.iter().map(|&name| name.into()).collect::<Vec<_>>(), |_| || ())
    }

    /// `begin` is told what is amiss in the tables and about how many cases there are. What it gives
    /// is called after each case.
    pub(crate) fn run_watched<P: Fn() + Sync>(
        &self,
        begin: impl FnOnce(&[String], Option<u64>) -> P,
    ) -> Result<TestReport, Error> {
        let options = self.options()?;
        let campaign = Campaign::new(&options).map_err(Error)?;
        let table_warnings = campaign.warnings();
        let found = campaign.run(&begin(&table_warnings, campaign.length())).map_err(Error)?;
        Ok(TestReport { found, table_warnings })
    }

    /// `begin` is told how many mutants there are. What it gives is called after each.
    pub(crate) fn mutants_watched<P: Fn() + Sync>(
        &self,
        rules: &[String],
        begin: impl FnOnce(u64) -> P,
    ) -> Result<Mutants, Error> {
        let trial = MutantTrial::new(&self.options()?, rules).map_err(Error)?;
        Ok(Mutants { found: trial.run(&begin(trial.length())).map_err(Error)? })
    }

    fn options(&self) -> Result<Options, Error> {
        let Tester {
            loader,
            mode,
            properties,
            given,
            seed,
            cases,
            time,
            shard: (part, count),
            fail_fast,
            jobs,
            style,
        } = self.clone();
        if !(1..=count).contains(&part) {
            return Err(Error::new(format!("there is no part {part} of {count}; parts are counted from 1")));
        } else if cases == Some(0) {
            return Err(Error::new("a test needs at least one case"));
        } else if !given.is_empty() && properties.is_empty() {
            return Err(Error::new("a given case needs the name of its property"));
        }
        Ok(Options {
            tables: loader.tables()?,
            limits: loader.limits(),
            edition: loader.edition,
            steps: loader.steps,
            implication: loader.implication,
            shard: Shard { index: part - 1, count },
            mode,
            properties,
            given,
            seed,
            cases,
            time,
            fail_fast,
            jobs,
            style,
        })
    }
}

fn verdict(findings: &Findings) -> Verdict {
    Verdict::of(findings.has_failure(), findings.is_incomplete())
}

impl TestReport {
    /// It fails if a property or a worked example does, and is undecided if one went untested.
    pub fn verdict(&self) -> Verdict {
        verdict(&self.found)
    }

    /// How many cases were generated and tried.
    pub fn cases(&self) -> u64 {
        self.found.cases
    }

    /// Each property in each mode.
    pub fn properties(&self) -> Vec<Property> {
        let property = |it: &testing::Verdict| Property {
            name: it.property.clone(),
            mode: it.mode.clone(),
            lemma: it.lemma.clone(),
            is_informative: it.is_informative,
            cases: it.cases,
            undecided: it.undecided,
            status: match &it.outcome {
                Outcome::Passed => PropertyStatus::Passed,
                Outcome::Untested(_) => {
                    PropertyStatus::Untested(report::testing::gap(it).unwrap_or_default())
                }
                Outcome::Failed(found) => PropertyStatus::Failed(Counterexample {
                    program: found.program.as_ref().map(|program| program.term.clone()),
                    values: found.values.iter().cloned().collect(),
                    reason: report::testing::reason(found).join("\n"),
                }),
            },
        };
        self.found.verdicts.iter().map(property).collect()
    }

    /// The label and mode of each worked example, and whether the rules still give it.
    pub fn examples(&self) -> Vec<(&str, &str, Verdict)> {
        let examples = self.found.examples.iter();
        examples.map(|it| (&*it.label, &*it.mode, Verdict::of(it.has_failed(), it.is_undecided()))).collect()
    }

    /// For each rule, whether some case used it.
    pub fn coverage(&self) -> BTreeMap<&str, bool> {
        self.found.coverage.iter().map(|it| (it.rule.as_str(), it.covered)).collect()
    }

    /// What weakens the test, and where it was given up.
    pub fn warnings(&self) -> Vec<String> {
        let abandoned = self.found.abandoned.iter().map(|(mode, why)| report::testing::obstacle(mode, why));
        self.table_warnings
            .iter()
            .cloned()
            .chain(report::testing::warnings(&self.found))
            .chain(abandoned)
            .collect()
    }
}

impl Mutants {
    /// The verdict on the rules as they are. Unless they pass, no mutant is tried.
    pub fn baseline(&self) -> Verdict {
        verdict(&self.found.baseline)
    }

    /// Each edit, and what became of it.
    pub fn all(&self) -> Vec<Mutant> {
        let mutant = |it: &testing::Mutant| Mutant {
            rule: it.rule.clone(),
            edit: it.edit.clone(),
            fate: match &it.fate {
                testing::Fate::Killed(by) => Fate::Killed(by.clone()),
                testing::Fate::Stalled(at) => Fate::Stalled(at.clone()),
                testing::Fate::Survived => Fate::Survived,
                testing::Fate::Invalid => Fate::Invalid,
                testing::Fate::Untried => Fate::Untried,
            },
        };
        self.found.mutants.iter().map(mutant).collect()
    }
}
