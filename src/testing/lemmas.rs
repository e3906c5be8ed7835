//! What the tables say of each lemma of the paper.

use super::Options;
use super::clock::Clock;
use super::suite::{Property, Suite};
use super::trial::Trial;
use super::worker::Worker;
use crate::limits::Limits;
use crate::source::Diagnostic;
use crate::table::{Edition, Tables};
use serde::Deserialize;
use std::rc::Rc;

const LAWS: &str = "laws.ron";

/// A lemma that the tables name, and what covers it.
pub struct LemmaClaim {
    /// Its label; without one its title; with neither, `untitled` and its number among such lemmas.
    pub lemma: String,
    pub properties: Vec<String>,
    pub laws: Vec<String>,
    pub standing: Standing,
}

pub enum Standing {
    Stated,
    /// Its counterexample was run, and refutes it as printed.
    False(LemmaErratum),
    /// For this reason.
    NotStated(String),
}

/// A mistake in a lemma, by the account of the tables.
#[derive(Clone)]
pub struct LemmaErratum {
    pub id: String,
    pub property: String,
    pub lemma: Option<String>,
    /// The first mode in which the property states that lemma. There the counterexample is run.
    pub mode: String,
    pub summary: String,
    pub repair: String,
    /// What follows for the paper's main results.
    pub affects: String,
    /// The name and value of each variable.
    pub counterexample: Vec<(String, String)>,
    /// Whether the lemma as printed was found to fail on it.
    pub is_confirmed: bool,
}

/// As much of the table of laws as names lemmas.
#[derive(Deserialize)]
struct Laws {
    #[serde(default)]
    laws: Vec<Law>,
}

#[derive(Deserialize)]
struct Law {
    name: String,
    lemma: Option<String>,
}

/// Each lemma that a property or law of `tables` names, or that they give a reason for not stating.
/// Counterexamples are run on the rules of `edition`.
pub fn lemma_claims(
    tables: &Tables,
    edition: &Edition,
    limits: Limits,
) -> Result<Vec<LemmaClaim>, Diagnostic> {
    let mut claims: Vec<LemmaClaim> = Vec::new();
    if Suite::exists(tables) {
        let suite = Suite::load(tables, edition, None)?;
        let errata = errata(&suite, &Options::new(tables.clone(), edition.clone(), limits), &|_| true)?;
        for (lemma, reason) in &suite.not_stated {
            claim(&mut claims, lemma).standing = Standing::NotStated(reason.clone());
        }
        for property in &suite.properties {
            for lemma in property.modes.iter().filter_map(|&mode| property.lemmas[mode].as_ref()) {
                let names = &mut stated(&mut claims, lemma).properties;
                if !names.contains(&property.name) {
                    names.push(property.name.clone());
                }
            }
        }
        for erratum in errata.into_iter().filter(|erratum| erratum.is_confirmed) {
            if let Some(lemma) = erratum.lemma.clone() {
                claim(&mut claims, &lemma).standing = Standing::False(erratum);
            }
        }
    }
    if tables.has(LAWS) {
        for Law { name, lemma } in tables.read::<Laws>(LAWS)?.laws {
            lemma.inspect(|lemma| stated(&mut claims, lemma).laws.push(name));
        }
    }
    Ok(claims)
}

fn claim<'c>(claims: &'c mut Vec<LemmaClaim>, lemma: &str) -> &'c mut LemmaClaim {
    let at = claims.iter().position(|claim| claim.lemma == lemma).unwrap_or_else(|| {
        let (properties, laws) = Default::default();
        claims.push(LemmaClaim { lemma: lemma.into(), properties, laws, standing: Standing::Stated });
        claims.len() - 1
    });
    &mut claims[at]
}

/// The claim on `lemma`, which something states, whatever reason the table gives for not stating it.
fn stated<'c>(claims: &'c mut Vec<LemmaClaim>, lemma: &str) -> &'c mut LemmaClaim {
    let claim = claim(claims, lemma);
    if matches!(claim.standing, Standing::NotStated(_)) {
        claim.standing = Standing::Stated;
    }
    claim
}

/// The errata that repair the `wanted` properties of `suite`, which `options` loaded.
pub fn applied_errata(
    suite: &Suite,
    options: &Options,
    wanted: &dyn Fn(usize) -> bool,
) -> Result<Vec<LemmaErratum>, Diagnostic> {
    let is_applied = |index: usize| suite.properties[index].erratum.as_ref().is_some_and(|it| it.is_applied);
    errata(suite, options, &|index| wanted(index) && is_applied(index))
}

/// The errata of the `wanted` properties, each with its counterexample run on the lemma as printed.
fn errata(
    suite: &Suite,
    options: &Options,
    wanted: &dyn Fn(usize) -> bool,
) -> Result<Vec<LemmaErratum>, Diagnostic> {
    let chosen = (suite.properties.iter().enumerate()).filter_map(|(index, property)| {
        Some((index, property, property.erratum.as_ref().filter(|_| wanted(index))?))
    });
    let chosen: Vec<(usize, &Property, _)> = chosen.collect();
    if chosen.is_empty() {
        return Ok(Vec::new());
    }
    let mut edition = options.edition.clone();
    if let Edition::Corrected { without } = &mut edition {
        without.extend(chosen.iter().map(|(_, _, erratum)| erratum.id.clone()));
    }
    let printed = Rc::new(Suite::load(&options.tables, &edition, None)?);
    let options = Options { steps: None, time: None, ..options.clone() };
    let worker = Worker::new(printed, &options, &suite.implications[..1], Clock::start(None))?;
    let mut errata = Vec::new();
    let in_modes = chosen.into_iter().flat_map(|(index, property, erratum)| {
        let mut modes = property.modes.clone();
        modes.dedup_by_key(|mode| &property.lemmas[*mode]);
        modes.into_iter().map(move |mode| (index, property, erratum, mode))
    });
    for (index, property, erratum, mode) in in_modes {
        let trial = Trial { worker: &worker, property: index, mode, implication: 0 };
        let input = trial.given(&erratum.counterexample);
        let input = input.map_err(|fault| fault.note(format!("in the erratum {}", erratum.id)))?;
        let names =
            worker.suite.properties[index].variables().map(|variable| worker.print(&variable.written));
        errata.push(LemmaErratum {
            id: erratum.id.clone(),
            property: property.name.clone(),
            lemma: property.lemmas[mode].clone(),
            mode: suite.calculus.modes[mode].name.clone(),
            summary: erratum.summary.clone(),
            repair: erratum.repair.clone(),
            affects: erratum.affects.clone(),
            counterexample: names.zip(input.terms().iter().map(|term| worker.print(term))).collect(),
            is_confirmed: trial.confirm(&input).is_ok(),
        });
    }
    Ok(errata)
}
