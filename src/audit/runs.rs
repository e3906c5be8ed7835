//! The parts of an audit that run the rules.

use super::Options;
use super::coverage::{self, Coverage};
use super::errata::{Corrected, Trial};
use super::examples::{Examples, Replay, Verdict};
use super::reading::Reading;
use crate::engine::{Engine, Typed};
use crate::graph::{Cutoff, Purpose, ReductionGraph, Scope};
use crate::limits::Limit;
use crate::source::{Diagnostic, Text};
use crate::table::{Calculus, Mode, Tables, Written};
use crate::term::Term;

pub struct Runs {
    /// One for each erratum.
    pub trials: Vec<Result<Trial, Diagnostic>>,
    pub replays: Vec<Replay>,
    /// None if the tables have no examples.
    pub coverage: Option<Coverage>,
}

impl Runs {
    /// If `only` gives labels, just the examples with those are run.
    pub(super) fn run(
        tables: &Tables,
        written: &Written,
        reading: Option<Reading>,
        options: &Options,
        only: Option<&[String]>,
    ) -> Result<Runs, Diagnostic> {
        let corrected = Corrected::load(tables, &written.errata)?;
        let calculus = corrected.edition(&options.edition)?;
        let engine = || Engine::new(calculus.clone(), options.implication, options.limits);
        let examples = Examples::read(tables)?;
        let mut replays = examples.replay(&engine(), reading)?;
        replays.retain(|replay| only.is_none_or(|labels| labels.contains(&replay.label)));
        let errata = written.errata.iter().filter(|_| only.is_none());
        let has_programs = only.is_none() && tables.has(super::EXAMPLES_TABLE);
        Ok(Runs {
            trials: errata.map(|erratum| corrected.try_out(erratum, &options.limits)).collect(),
            replays,
            coverage: has_programs.then(|| coverage::measure(&engine(), &examples)).transpose()?,
        })
    }

    pub fn verdicts(&self) -> impl Iterator<Item = Verdict> {
        self.replays.iter().flat_map(|replay| &replay.terms).map(|term| term.verdict)
    }

    pub(super) fn is_negative(&self) -> bool {
        let is_refuted =
            |trial: &Result<Trial, _>| !trial.as_ref().is_ok_and(|it| it.confirms() || it.limit().is_some());
        self.trials.iter().any(is_refuted) || self.replays.iter().any(Replay::is_negative)
    }

    pub(super) fn limit(&self) -> Option<Limit> {
        let in_examples = self.verdicts().filter_map(|verdict| match verdict {
            Verdict::Limit(limit) => Some(limit),
            _ => None,
        });
        let in_coverage = self.coverage.as_ref().and_then(|coverage| coverage.limit);
        self.trials.iter().flatten().filter_map(Trial::limit).chain(in_examples).chain(in_coverage).next()
    }
}

pub fn mode_named(calculus: &Calculus, name: &Text) -> Result<Mode, Diagnostic> {
    calculus.mode_named(name).map_err(|fault| fault.at(name.span.clone(), ""))
}

/// In a calculus with no typing rules, every term counts as well typed.
pub fn is_well_typed(engine: &Engine, mode: Mode, term: &Term) -> Result<bool, Limit> {
    Ok(engine.calculus.roles.typing.is_none() || engine.type_of(mode, term, Typed::AsAnyTerm)?.is_some())
}

/// The reduction graph of `start`, in at most as many terms as a run may take steps, and what cut it short.
pub fn explore(engine: &Engine, mode: Mode, start: &Term) -> (ReductionGraph, Option<Limit>) {
    let steps = engine.limits().steps;
    let most_nodes = usize::try_from(steps).unwrap_or(usize::MAX).saturating_add(1);
    let scope = Scope { mode, most_nodes, purpose: Purpose::Inspection };
    let found = ReductionGraph::explore(engine, start.clone(), scope, None, &mut |_| {});
    let limit = found.cutoff.map(|cutoff| match cutoff {
        Cutoff::Nodes(_) => Limit::Steps(steps),
        Cutoff::Limit(limit) => limit,
    });
    (found, limit)
}
