//! The worked examples as tests. Generated cases are those that the rules accept, so only a case
//! from outside shows that the rules accept too little.

use super::reach::{Choosers, explore};
use super::worker::Worker;
use super::{ExampleFault, ExampleVerdict, Options};
use crate::engine::{Engine, Typed};
use crate::source::{Diagnostic, Text};
use crate::table::Mode;
use crate::term::Term;
use serde::Deserialize;

/// The tables that can hold the terms of examples.
const TABLES: [&str; 2] = ["examples.ron", "transcript.ron"];

/// As much of the table as says which terms the rules should give. The audit checks the rest.
#[derive(Deserialize)]
struct Examples {
    #[serde(default)]
    prelude: String,
    #[serde(default)]
    examples: Vec<Example>,
}

#[derive(Deserialize)]
struct Example {
    label: String,
    mode: Option<Text>,
    /// None if the audit reads them from the paper.
    #[serde(default)]
    terms: Vec<Printed>,
}

#[derive(Deserialize)]
struct Printed {
    term: Text,
    should_be: Option<Text>,
}

/// Replays the examples of the modes that `options` ask for, unless they name properties.
pub fn replay(worker: &Worker, options: &Options) -> Result<Vec<ExampleVerdict>, Diagnostic> {
    let mut verdicts = Vec::new();
    for name in TABLES.into_iter().filter(|name| options.properties.is_empty() && options.tables.has(name)) {
        verdicts.extend(replay_table(worker, options, &options.tables.read(name)?)?);
    }
    Ok(verdicts)
}

fn replay_table(
    worker: &Worker,
    options: &Options,
    table: &Examples,
) -> Result<Vec<ExampleVerdict>, Diagnostic> {
    let calculus = &worker.suite.calculus;
    let only_mode = options.mode.as_ref().map(|name| calculus.mode_named(name)).transpose()?;
    let parse = |printed: &Printed| {
        let text = printed.should_be.as_ref().unwrap_or(&printed.term);
        let whole = Text::inline("<with the prelude>", &format!("{}\n{}", table.prelude, text.value));
        let parsed = calculus.parse_program(&whole, &options.limits);
        Ok(parsed.map_err(|fault| fault.at(text.span.clone(), "in this term"))?.term.without_origins())
    };
    // The examples do not say which implication they assume, so they get the one that commands do.
    let engine = Engine::new(calculus.clone(), Default::default(), *worker.judges[0].engine.limits());
    let choosers = Choosers::new(calculus);
    let fault = |mode: Mode, terms: &[Term]| {
        if let (Some(first), Some(_)) = (terms.first(), &calculus.roles.typing) {
            match engine.type_of(mode, first, Typed::AsAnyTerm) {
                Ok(Some(_)) => {}
                Ok(None) => return Some(ExampleFault::IllTyped(worker.print(first))),
                Err(limit) => return Some(ExampleFault::Undecided(limit)),
            }
        }
        terms.windows(2).find_map(|pair| {
            let (visits, _, limit) = explore(&engine, &choosers, mode, &pair[0]);
            let unreached = || ExampleFault::Unreached(worker.print(&pair[0]), worker.print(&pair[1]));
            visits
                .iter()
                .all(|visit| visit.term != pair[1])
                .then(|| limit.map_or_else(unreached, ExampleFault::Undecided))
        })
    };
    let mut verdicts = Vec::new();
    for Example { label, mode, terms } in table.examples.iter().filter(|example| !example.terms.is_empty()) {
        let named = |name: &Text| calculus.mode_named(name).map_err(|fault| fault.at(name.span.clone(), ""));
        let mode = mode.as_ref().map_or(Ok(calculus.default_mode), named)?;
        if only_mode.is_none_or(|only| only == mode) {
            let terms: Vec<Term> = terms.iter().map(parse).collect::<Result<_, Diagnostic>>()?;
            let (label, name) = (label.clone(), calculus.modes[mode].name.clone());
            verdicts.push(ExampleVerdict { label, mode: name, fault: fault(mode, &terms) });
        }
    }
    Ok(verdicts)
}
