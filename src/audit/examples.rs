//! A paper's worked examples, replayed term by term.

use super::contrast::{self, Contrast, Excerpt};
use super::{explore, is_well_typed, mode_named};
use crate::engine::{Engine, Step};
use crate::limits::Limit;
use crate::source::{Diagnostic, Text};
use crate::table::Tables;
use crate::term::Term;
use serde::Deserialize;

pub const TABLE: &str = "examples.ron";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Examples {
    /// Put before every term, for abbreviations.
    #[serde(default)]
    prelude: String,
    #[serde(default)]
    examples: Vec<Example>,
    /// More programs, for coverage.
    #[serde(default)]
    pub programs: Vec<Text>,
    /// Judgments that coverage derives about the last term of each run.
    #[serde(default)]
    pub at_end: Vec<Text>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Example {
    label: String,
    title: String,
    mode: Option<Text>,
    terms: Vec<Printed>,
}

/// A term of an example. The first is well typed, and each other follows from the one before.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Printed {
    /// The rules of each step that leads to it; with none, any steps may.
    #[serde(default)]
    by: Vec<String>,
    term: Text,
    should_be: Option<Text>,
    note: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Verdict {
    Reproduced,
    /// The rules do not give the printed term, but do give the one that the table puts in its place.
    Misprint,
    /// The rules give neither.
    NotReproduced,
    /// The table calls it a misprint, but the rules give it.
    NoMisprint,
    Limit(Limit),
}

pub struct Replayed {
    pub verdict: Verdict,
    /// The printed term, and what the rules give in its place.
    pub contrast: Contrast,
    pub note: Option<String>,
}

pub struct Replay {
    pub label: String,
    pub title: String,
    pub mode: usize,
    pub terms: Vec<Replayed>,
}

impl Examples {
    pub fn read(tables: &Tables) -> Result<Option<Examples>, Diagnostic> {
        tables.has(TABLE).then(|| tables.read(TABLE)).transpose()
    }

    pub fn parse(&self, engine: &Engine, text: &Text) -> Result<Term, Diagnostic> {
        let whole = Text::inline("<with the prelude>", &format!("{}\n{}", self.prelude, text.value));
        let parsed = engine.calculus.parse_program(&whole, engine.limits());
        Ok(parsed.map_err(|fault| fault.at(text.span.clone(), "in this term"))?.term.without_origins())
    }

    /// The program that each example starts from.
    pub fn starts(&self) -> impl Iterator<Item = &Text> {
        let firsts = self.examples.iter().filter_map(|example| example.terms.first());
        firsts.map(|first| first.should_be.as_ref().unwrap_or(&first.term))
    }

    pub fn replay(&self, engine: &Engine) -> Result<Vec<Replay>, Diagnostic> {
        self.examples.iter().map(|example| self.replay_one(engine, example)).collect()
    }

    fn replay_one(&self, engine: &Engine, example: &Example) -> Result<Replay, Diagnostic> {
        let calculus = &engine.calculus;
        let mode =
            example.mode.as_ref().map_or(Ok(calculus.default_mode), |name| mode_named(calculus, name))?;
        let (mut terms, mut before) = (Vec::new(), None);
        for printed in &example.terms {
            let term = self.parse(engine, &printed.term)?;
            let mended = printed.should_be.as_ref().map(|text| self.parse(engine, text)).transpose()?;
            let given = match &before {
                None => well_typed(engine, mode, std::iter::once(&term).chain(&mended)),
                Some(before) => reached(engine, mode, before, &printed.by),
            };
            let verdict = given
                .as_ref()
                .map_or_else(|limit| Verdict::Limit(*limit), |it| judge(it, &term, mended.as_ref()));
            let instead = match verdict {
                Verdict::Misprint => mended.clone(),
                Verdict::NotReproduced => given.ok().and_then(|mut given| given.pop()),
                _ => None,
            };
            let alone = || [Excerpt::of_lines([&term]), Excerpt::default()];
            let contrast = instead.map_or_else(alone, |instead| contrast::of_terms(&term, &instead));
            terms.push(Replayed { verdict, contrast, note: printed.note.clone() });
            before = Some(mended.unwrap_or(term));
        }
        Ok(Replay { label: example.label.clone(), title: example.title.clone(), mode, terms })
    }
}

fn judge(given: &[Term], printed: &Term, mended: Option<&Term>) -> Verdict {
    match (given.contains(printed), mended) {
        (true, None) => Verdict::Reproduced,
        (true, Some(_)) => Verdict::NoMisprint,
        (false, Some(mended)) if given.contains(mended) => Verdict::Misprint,
        (false, _) => Verdict::NotReproduced,
    }
}

fn well_typed<'t>(
    engine: &Engine,
    mode: usize,
    terms: impl Iterator<Item = &'t Term>,
) -> Result<Vec<Term>, Limit> {
    let kept =
        |term: &Term| is_well_typed(engine, mode, term).map(|typed| typed.then(|| term.clone())).transpose();
    terms.filter_map(kept).collect()
}

/// The terms that `from` reaches by a step for each of `chains`, or with none by any steps.
fn reached(engine: &Engine, mode: usize, from: &Term, chains: &[String]) -> Result<Vec<Term>, Limit> {
    if chains.is_empty() {
        let (found, cutoff) = explore(engine, mode, from);
        return cutoff.map_or_else(|| Ok(found.graph.node_weights().map(|node| node.term()).collect()), Err);
    }
    engine.restart_clock();
    chains.iter().try_fold(vec![from.clone()], |terms, chain| {
        let mut next = Vec::new();
        for term in &terms {
            let steps = engine.successors(mode, term)?.into_iter();
            next.extend(steps.filter(|step| is_derived_by(engine, step, chain)).map(|step| step.term));
        }
        next.sort();
        next.dedup();
        Ok(next)
    })
}

/// Papers name a congruence once, however many times in a row it applies.
fn is_derived_by(engine: &Engine, step: &Step, chain: &str) -> bool {
    let (mut used, mut named) =
        (engine.calculus.rule_names(&step.rules()), chain.split('/').collect::<Vec<_>>());
    used.dedup();
    named.dedup();
    used == named
}
