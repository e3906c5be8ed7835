//! Whether what runs is what the paper says: the tables against its LaTeX, the errata against
//! their witnesses, and the rules against its worked examples.

mod alike;
mod comparison;
mod contrast;
mod coverage;
mod errata;
mod examples;
#[cfg(test)]
mod fuzz;
mod modes;
mod reader;

pub use alike::Inference;
pub use comparison::{Finding, Status};
pub use contrast::{Contrast, Excerpt, Marked};
pub use coverage::Coverage;
pub use errata::{Observation, Trial};
pub use examples::{Replay, Replayed, TABLE as EXAMPLES_TABLE, Verdict};
pub use modes::Modes;
pub use reader::Inputs;

use crate::engine::Engine;
use crate::graph::{Cutoff, Purpose, ReductionGraph};
use crate::limits::{Limit, Limits};
use crate::source::{Diagnostic, File, Text};
use crate::table::{Calculus, Edition, Implication, Tables, Written};
use crate::term::Term;
use comparison::Comparison;
use errata::Corrected;
use examples::Examples;
use reader::{Paper, PaperTable};
use std::sync::Arc;

/// How the worked examples and the programs for coverage are run.
pub struct Options {
    pub edition: Edition,
    pub implication: Implication,
    pub limits: Limits,
}

pub struct Audit {
    /// The printed edition.
    pub tables: Written,
    /// The name of the paper's file, if one was read.
    pub paper: Option<String>,
    /// Where to get the paper's source.
    pub source: Option<String>,
    pub rules: Vec<Finding>,
    pub functions: Vec<Finding>,
    /// An error only if the tables differ from the paper and cannot run either.
    pub runs: Result<Runs, Diagnostic>,
}

/// What came of running the rules.
pub struct Runs {
    /// One for each erratum.
    pub trials: Vec<Result<Trial, Diagnostic>>,
    pub replays: Vec<Replay>,
    /// None if the tables have no examples.
    pub coverage: Option<Coverage>,
}

impl Audit {
    pub fn run(
        tables: &Tables,
        paper: Option<(&Arc<File>, Inputs)>,
        options: &Options,
    ) -> Result<Audit, Diagnostic> {
        // Loading finds the same faults and places them better, so it has the first word.
        let written = Written::read(tables, &Edition::Printed)
            .map_err(|fault| Calculus::load(tables, &Edition::Printed).err().unwrap_or(fault))?;
        let table = PaperTable::read(tables)?;
        let name = paper.as_ref().map(|(file, _)| file.name.clone());
        let paper = paper.map(|(file, inputs)| Paper::read(file, inputs, &written, &table)).transpose()?;
        let comparison = Comparison { tables: &written, paper: paper.as_ref() };
        let (rules, functions) = (comparison.rules(), comparison.functions());
        let runs = match Runs::run(tables, &written, options) {
            Err(fault) if !rules.iter().chain(&functions).any(Finding::is_negative) => return Err(fault),
            runs => runs,
        };
        Ok(Audit { tables: written, paper: name, source: table.source, rules, functions, runs })
    }

    /// The runs of erratum number `index`, or why there are none.
    pub fn trial(&self, index: usize) -> Result<&Trial, &Diagnostic> {
        self.runs.as_ref()?.trials[index].as_ref()
    }

    pub fn confirms(&self, index: usize) -> bool {
        self.trial(index).is_ok_and(Trial::confirms)
    }

    /// Whether something is known to be wrong. A rule that no program exercises is not.
    pub fn is_negative(&self) -> bool {
        let Ok(runs) = &self.runs else { return true };
        let is_refuted =
            |trial: &Result<Trial, _>| !trial.as_ref().is_ok_and(|it| it.confirms() || it.limit().is_some());
        self.rules.iter().chain(&self.functions).any(Finding::is_negative)
            || runs.trials.iter().any(is_refuted)
            || runs.verdicts().any(|verdict| matches!(verdict, Verdict::NotReproduced | Verdict::NoMisprint))
    }

    /// The first limit that left something undecided.
    pub fn limit(&self) -> Option<Limit> {
        let runs = self.runs.as_ref().ok()?;
        let in_examples = runs.verdicts().filter_map(|verdict| match verdict {
            Verdict::Limit(limit) => Some(limit),
            _ => None,
        });
        let in_coverage = runs.coverage.as_ref().and_then(|coverage| coverage.limit);
        runs.trials.iter().flatten().filter_map(Trial::limit).chain(in_examples).chain(in_coverage).next()
    }

    pub fn is_ok(&self) -> bool {
        !self.is_negative() && self.limit().is_none()
    }
}

impl Runs {
    fn run(tables: &Tables, written: &Written, options: &Options) -> Result<Runs, Diagnostic> {
        let corrected = Corrected::load(tables, &written.errata)?;
        let calculus = corrected.edition(&options.edition)?;
        let engine = || Engine::new(calculus.clone(), options.implication, options.limits);
        let examples = Examples::read(tables)?;
        Ok(Runs {
            trials: written
                .errata
                .iter()
                .map(|erratum| corrected.try_out(erratum, &options.limits))
                .collect(),
            replays: examples.as_ref().map(|table| table.replay(&engine())).transpose()?.unwrap_or_default(),
            coverage: examples.as_ref().map(|table| coverage::measure(&engine(), table)).transpose()?,
        })
    }

    pub fn verdicts(&self) -> impl Iterator<Item = Verdict> {
        self.replays.iter().flat_map(|replay| &replay.terms).map(|term| term.verdict)
    }
}

fn mode_named(calculus: &Calculus, name: &Text) -> Result<usize, Diagnostic> {
    calculus.mode_named(name).map_err(|fault| fault.at(name.span.clone(), ""))
}

/// In a calculus with no typing rules, every term counts as well typed.
fn is_well_typed(engine: &Engine, mode: usize, term: &Term) -> Result<bool, Limit> {
    Ok(engine.calculus.roles.typing.is_none() || engine.type_of(mode, term, false)?.is_some())
}

/// The reduction graph of `start`, in at most as many terms as a run may take steps, and what cut it short.
fn explore(engine: &Engine, mode: usize, start: &Term) -> (ReductionGraph, Option<Limit>) {
    let steps = engine.limits().steps;
    let most_nodes = usize::try_from(steps).unwrap_or(usize::MAX).saturating_add(1);
    let found =
        ReductionGraph::explore(engine, mode, start.clone(), most_nodes, Purpose::Inspection, &mut |_| {});
    let limit = found.cutoff.map(|cutoff| match cutoff {
        Cutoff::Nodes(_) => Limit::Steps(steps),
        Cutoff::Limit(limit) => limit,
    });
    (found, limit)
}
