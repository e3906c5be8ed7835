//! How strong the properties are: which single edits to the rules they notice.

mod edit;

pub use edit::Mutation;

use super::clock::Clock;
use super::workers::{in_order, threads};
use super::{Campaign, Findings, Options, Shard};
use crate::source::Diagnostic;
use crate::table::NO_MODE;

/// A mutant gets one in this many of the table's cases, but no fewer than `FEWEST_CASES`.
const SHARE: u64 = 4;
const FEWEST_CASES: u64 = 3_000;

/// The rules with one edit, and what became of them.
pub struct Mutant {
    /// The rule or function that is edited.
    pub rule: String,
    /// `drop`, `swap` or `mode`.
    pub kind: &'static str,
    pub edit: String,
    pub fate: Fate,
}

pub enum Fate {
    /// This property or example fails.
    Killed(String),
    /// Nothing fails, but this property or example can no longer be tested.
    Stalled(String),
    Survived,
    /// The edited rules do not load, say for a metavariable that is no longer bound.
    Invalid,
    /// Time ran out, or the user interrupted.
    Untried,
}

pub struct Strength {
    /// The most cases that each mutant got.
    pub cases: u64,
    /// Of the rules as they are. Unless those pass, no mutant is tried.
    pub baseline: Findings,
    pub mutants: Vec<Mutant>,
}

pub struct MutantTrial {
    /// For the campaign on each mutant.
    each: Options,
    jobs: usize,
    clock: Clock,
    mutations: Vec<Mutation>,
}

impl MutantTrial {
    /// The mutants of the rules and functions in `names`, or of all if there are none. The shard
    /// and the time limit of `options` are for the mutants, and the number of cases for each one.
    pub fn new(options: &Options, names: &[String]) -> Result<MutantTrial, Diagnostic> {
        let clock = Clock::start(options.time);
        let campaign = Campaign::new(options)?;
        let suite = campaign.suite();
        let mut mutations = Mutation::all(&suite.calculus, suite.own_figures);
        if let Some(name) = names.iter().find(|name| mutations.iter().all(|it| it.name != **name)) {
            return Err(Diagnostic::new(format!(
                "there is no rule or function `{name}` with anything to edit"
            )));
        }
        mutations.retain(|mutation| names.is_empty() || names.contains(&mutation.name));
        let ours = (0..).zip(mutations).filter(|(number, _)| options.shard.has(*number));
        let cases = options.cases.unwrap_or((suite.cases / SHARE).max(FEWEST_CASES.min(suite.cases)));
        Ok(MutantTrial {
            each: Options {
                cases: Some(cases),
                shard: Shard::WHOLE,
                fail_fast: true,
                jobs: 1,
                ..options.clone()
            },
            jobs: options.jobs,
            mutations: ours.map(|(_, mutation)| mutation).collect(),
            clock,
        })
    }

    pub fn length(&self) -> u64 {
        self.mutations.len() as u64
    }

    /// Tries each mutant, and calls `progress` after it.
    pub fn run(&self, progress: &(dyn Fn() + Sync)) -> Result<Strength, Diagnostic> {
        let unedited = Options { jobs: self.jobs, ..self.each.clone() };
        let baseline = Campaign::of_mutant(&unedited, None, self.clock)?.run(&|| ())?;
        let is_sound = !baseline.has_failure() && !baseline.is_incomplete();
        let mutants = in_order(&threads(self.jobs)?, &self.mutations, |mutation| {
            let fate = if is_sound && !self.clock.is_over() { self.fate(mutation) } else { Fate::Untried };
            progress();
            Mutant { rule: mutation.name.clone(), kind: mutation.kind, edit: mutation.edit.clone(), fate }
        });
        Ok(Strength { cases: self.each.cases.unwrap_or_default(), baseline, mutants })
    }

    fn fate(&self, mutation: &Mutation) -> Fate {
        let campaign = Campaign::of_mutant(&self.each, Some(mutation), self.clock);
        let Ok(findings) = campaign.and_then(|campaign| campaign.run(&|| ())) else { return Fate::Invalid };
        let named =
            |name: &str, mode: &str| if mode == NO_MODE { name.into() } else { format!("{name} ({mode})") };
        let verdicts = || findings.binding().map(|it| (named(&it.property, &it.mode), it));
        let examples = || findings.examples.iter().map(|it| (format!("the example {}", it.label), it));
        let failed = verdicts().filter(|(_, it)| it.counterexample().is_some()).map(|it| it.0);
        let failed = failed.chain(examples().filter(|(_, it)| it.has_failed()).map(|it| it.0)).next();
        let stalled = verdicts().filter(|(_, it)| it.is_untested()).map(|it| it.0);
        let stalled = stalled.chain(examples().filter(|(_, it)| it.is_undecided()).map(|it| it.0));
        let stalled =
            stalled.chain(findings.abandoned.iter().map(|(mode, _)| named("every program", mode))).next();
        match (failed, stalled) {
            (Some(name), _) => Fate::Killed(name),
            _ if self.clock.is_over() => Fate::Untried,
            (None, Some(name)) => Fate::Stalled(name),
            (None, None) => Fate::Survived,
        }
    }
}

impl Strength {
    pub fn count(&self, is_counted: impl Fn(&Fate) -> bool) -> usize {
        self.mutants.iter().filter(|mutant| is_counted(&mutant.fate)).count()
    }
}
