//! A paper's worked examples: read from its LaTeX, corrected by examples.ron, and replayed term by term.

mod chain;
mod display;
mod replay;

use super::contrast::Contrast;
use super::reading::Reading;
use super::runs::mode_named;
use crate::engine::Engine;
use crate::limits::Limit;
use crate::paper::{Page, Setting};
use crate::source::{Diagnostic, Span, Text};
use crate::table::{Mode, Tables};
use crate::term::Term;
use chain::{Chain, Chains};
use serde::Deserialize;
use std::collections::BTreeMap;

pub const TABLE: &str = "examples.ron";
/// Copies of examples, in the same format, which are replayed only when no paper is given.
const TRANSCRIPT: &str = "transcript.ron";

#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields, default)]
pub struct Examples {
    /// Put before every term, for abbreviations.
    prelude: String,
    /// The tables' names for rules that the paper's examples call otherwise.
    names: BTreeMap<String, String>,
    examples: Vec<Example>,
    /// More programs, for coverage.
    pub programs: Vec<Text>,
    /// Judgments that coverage derives about the last term of each run.
    pub at_end: Vec<Text>,
    #[serde(skip)]
    transcript: Option<Box<Examples>>,
}

#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields)]
struct Example {
    /// Its figure, or the section that it is in.
    label: String,
    title: String,
    mode: Option<Text>,
    /// For each of its formulas, words of the text before it. A figure needs none.
    #[serde(default)]
    after: Vec<String>,
    /// The term that it starts from, if the paper gives that only in words.
    from: Option<String>,
    /// Terms for the names that the paper leaves open.
    #[serde(default)]
    with: BTreeMap<String, String>,
    #[serde(default)]
    corrections: Vec<Correction>,
    /// Why it is no program of the calculus, and is not run.
    informal: Option<String>,
    /// A transcription.
    #[serde(default)]
    terms: Vec<Printed>,
}

/// Each applies to the term with this number, counted from 1.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
enum Correction {
    /// A part of the term is wrong.
    Misprint { term: usize, printed: String, should_be: String, note: Option<String> },
    /// A part of the term is loosely written.
    Informal { term: usize, printed: String, read_as: String, note: Option<String> },
    /// The rules that are named for the step to it are not quite those.
    Label { term: usize, printed: String, should_be: String, note: Option<String> },
    /// The arrow to it stands for any number of steps.
    Steps { term: usize, note: Option<String> },
}

/// A transcribed term. The first is well typed, and each other follows from the one before.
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
    /// The same, but the table calls the printed term loosely written, and not wrong.
    Informal,
    /// The rules give neither.
    NotReproduced,
    /// The table calls it a misprint, but the rules give it.
    NoMisprint,
    /// The paper has another term than the table's transcription.
    Differs,
    Limit(Limit),
}

impl Verdict {
    pub fn is_negative(self) -> bool {
        matches!(self, Verdict::NotReproduced | Verdict::NoMisprint | Verdict::Differs)
    }
}

pub struct Replayed {
    pub verdict: Verdict,
    /// The printed term, and what the rules give in its place.
    pub contrast: Contrast,
    pub note: Option<String>,
    /// Where the paper has it.
    pub place: Option<Span>,
}

/// Where the terms of an example come from.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Origin {
    Paper,
    /// A transcription that was not compared with the paper.
    Table,
    /// It has none, being no program of the calculus.
    Informal,
    /// They are in the paper, which was not given or could not be followed.
    NotRead,
}

pub struct Replay {
    pub label: String,
    pub title: String,
    pub mode: Mode,
    pub origin: Origin,
    pub terms: Vec<Replayed>,
    /// Why an informal example is that.
    pub note: Option<String>,
    /// Why it could not be found or read.
    pub fault: Option<Diagnostic>,
    /// The versions that have it so, if others have it otherwise.
    pub switches: Vec<String>,
}

impl Replay {
    pub fn is_negative(&self) -> bool {
        self.fault.is_some() || self.terms.iter().any(|term| term.verdict.is_negative())
    }
}

impl Examples {
    /// Empty if the tables have none.
    pub fn read(tables: &Tables) -> Result<Examples, Diagnostic> {
        let read = |name| tables.has(name).then(|| tables.read::<Examples>(name)).transpose();
        Ok(Examples { transcript: read(TRANSCRIPT)?.map(Box::new), ..read(TABLE)?.unwrap_or_default() })
    }

    pub fn parse(&self, engine: &Engine, text: &Text) -> Result<Term, Diagnostic> {
        self.program(engine, text).map_err(|fault| fault.at(text.span.clone(), "in this term"))
    }

    fn program(&self, engine: &Engine, text: &str) -> Result<Term, Diagnostic> {
        let whole = Text::inline("<with the prelude>", &format!("{}\n{text}", self.prelude));
        Ok(engine.calculus.parse_program(&whole, engine.limits())?.term.without_origins())
    }

    /// The program that each transcribed example starts from.
    pub fn starts(&self, engine: &Engine) -> Result<Vec<Term>, Diagnostic> {
        let firsts = self.examples.iter().filter_map(|example| example.terms.first());
        let own = firsts.map(|first| self.parse(engine, first.should_be.as_ref().unwrap_or(&first.term)));
        let copied =
            self.transcript.as_ref().map_or(Ok(Vec::new()), |transcript| transcript.starts(engine))?;
        own.chain(copied.into_iter().map(Ok)).collect()
    }

    pub fn replay(&self, engine: &Engine, reading: Option<Reading>) -> Result<Vec<Replay>, Diagnostic> {
        let mut replays = Vec::new();
        for example in &self.examples {
            match reading {
                Some(reading) => replays.extend(self.replay_from_paper(engine, reading, example)?),
                None => replays.push(self.replay_without_paper(engine, example)?),
            }
        }
        if let Some(reading) = reading {
            replays.extend(self.replay_unlisted(engine, reading)?);
        }
        Ok(replays)
    }

    fn replay_without_paper(&self, engine: &Engine, example: &Example) -> Result<Replay, Diagnostic> {
        let mode = |example: &Example| example.mode.as_ref().map(|name| name.value.clone());
        let is_copy = |it: &&Example| {
            (&it.label, &it.title, mode(it)) == (&example.label, &example.title, mode(example))
        };
        if let Some(transcript) = self.transcript.as_ref().filter(|_| example.terms.is_empty())
            && let Some(copy) = transcript.examples.iter().find(is_copy)
        {
            return transcript.replay_without_paper(engine, copy);
        }
        let mut replay = example.empty_replay(engine)?;
        if !example.terms.is_empty() {
            (replay.origin, replay.terms) =
                (Origin::Table, self.replay_transcribed(engine, example, replay.mode)?);
        }
        Ok(replay)
    }

    /// One replay for each way in which the versions have `example`.
    fn replay_from_paper(
        &self,
        engine: &Engine,
        reading: Reading,
        example: &Example,
    ) -> Result<Vec<Replay>, Diagnostic> {
        let found = |(version, page): (usize, &Page)| {
            let chains = Chains { reading, page, calculus: &engine.calculus, names: &self.names };
            Some((version, chains.of_example(example, &chains.formulas_of(example)?)))
        };
        let variants = distinct(reading.pages().filter_map(found));
        let is_in_text = reading.pages().any(|(_, page)| {
            page.regions.iter().any(|region| !region.is_figure && region.labels.contains(&example.label))
        });
        if variants.is_empty() {
            let mut replay = self.replay_without_paper(engine, example)?;
            // Nothing says where in the text a transcribed example is.
            let is_unplaced = example.after.is_empty() && (is_in_text || !example.label.starts_with("fig"));
            if !reading.paper.may_have_more && (example.terms.is_empty() || !is_unplaced) {
                let words = example.after.iter().map(|words| format!(" after the words \"{words}\""));
                let message =
                    format!("the paper has no example in {}{}", example.label, words.collect::<String>());
                (replay.fault, replay.terms) = (Some(Diagnostic::new(message)), Vec::new());
            }
            return Ok(vec![replay]);
        }
        let is_alone = variants.len() == 1;
        let replay = |(versions, chain): (Vec<usize>, Result<Chain, Diagnostic>)| {
            let mut replay = example.empty_replay(engine)?;
            replay.switches = if is_alone { Vec::new() } else { reading.paper.switches(&versions) };
            if example.informal.is_some() {
                return Ok(replay);
            }
            let transcribed = self.replay_transcribed(engine, example, replay.mode)?;
            let terms = chain.and_then(|chain| match example.terms.is_empty() {
                true => self.replay_chain(engine, example, &chain, &mut replay.mode),
                false => self.hold_to_chain(engine, example, transcribed, &chain, replay.mode),
            });
            replay.origin = Origin::Paper;
            (replay.terms, replay.fault) =
                terms.map_or_else(|fault| (Vec::new(), Some(fault)), |terms| (terms, None));
            Ok(replay)
        };
        variants.into_iter().map(replay).collect()
    }

    /// The displays that reduce a whole program, and that the table does not list.
    fn replay_unlisted(&self, engine: &Engine, reading: Reading) -> Result<Vec<Replay>, Diagnostic> {
        let mut found = Vec::new();
        for (version, page) in reading.pages() {
            let chains = Chains { reading, page, calculus: &engine.calculus, names: &self.names };
            let listed: Vec<usize> =
                self.examples.iter().filter_map(|it| chains.formulas_of(it)).flatten().collect();
            for (at, formula) in page.formulas.iter().enumerate() {
                if formula.setting == Setting::Display && !listed.contains(&at) {
                    let label =
                        page.around(formula.site.region).find_map(|it| page.regions[it].labels.first());
                    let chain = chains
                        .if_closed(at)
                        .filter(|it| it.0.iter().all(|it| self.program(engine, &it.text).is_ok()));
                    found.extend(
                        chain.map(|chain| {
                            (version, label.map_or("the text", String::as_str).to_owned(), chain)
                        }),
                    );
                }
            }
        }
        let mut replays = Vec::new();
        for (_, chain) in distinct(found.iter().map(|(version, _, chain)| (*version, Ok(chain.clone())))) {
            let chain = chain?;
            let label = found.iter().find(|it| it.2 == chain).map(|it| it.1.clone()).unwrap_or_default();
            let example =
                Example { label, title: format!("line {}", chain.0[0].place.line()), ..Example::default() };
            let mut replay = Replay { origin: Origin::Paper, ..example.empty_replay(engine)? };
            match self.replay_chain(engine, &example, &chain, &mut replay.mode) {
                Ok(terms) => replay.terms = terms,
                Err(fault) => replay.fault = Some(fault),
            }
            // Nothing says that it is meant to be well typed.
            if let Some(first) =
                replay.terms.first_mut().filter(|first| first.verdict == Verdict::NotReproduced)
            {
                first.verdict = Verdict::Reproduced;
            }
            replays.push(replay);
        }
        Ok(replays)
    }
}

impl Example {
    fn empty_replay(&self, engine: &Engine) -> Result<Replay, Diagnostic> {
        let calculus = &engine.calculus;
        Ok(Replay {
            label: self.label.clone(),
            title: self.title.clone(),
            mode: self.mode.as_ref().map_or(Ok(calculus.default_mode), |name| mode_named(calculus, name))?,
            origin: if self.informal.is_some() { Origin::Informal } else { Origin::NotRead },
            terms: Vec::new(),
            note: self.informal.clone(),
            fault: None,
            switches: Vec::new(),
        })
    }
}

type Variant = (Vec<usize>, Result<Chain, Diagnostic>);

/// Each different chain, with the versions that have it.
fn distinct(chains: impl Iterator<Item = (usize, Result<Chain, Diagnostic>)>) -> Vec<Variant> {
    let mut variants: Vec<Variant> = Vec::new();
    for (version, chain) in chains {
        let is_same = |known: &&mut Variant| {
            known.1.as_ref().map_err(|it| &it.message) == chain.as_ref().map_err(|it| &it.message)
        };
        match variants.iter_mut().find(is_same) {
            Some(known) => known.0.push(version),
            None => variants.push((vec![version], chain)),
        }
    }
    variants
}
