//! Each erratum's witness, run with and without that one correction.

use super::alike::Inference;
use super::contrast::{self, Contrast, Excerpt};
use super::runs::{explore, is_well_typed, mode_named};
use crate::engine::Engine;
use crate::graph::{NodeState, ReductionGraph};
use crate::limits::{Limit, Limits};
use crate::source::{Diagnostic, Text};
use crate::syntax::FORMULA;
use crate::table::{Calculus, Edition, Erratum, Mode, Symptom, Tables, Witness, Written};
use crate::term::Term;
use petgraph::visit::EdgeRef;
use std::rc::Rc;

/// What a witness does in one mode, under one set of rules.
pub enum Observation {
    IllTyped,
    /// It is well typed and shows its symptom: at the first of these terms, with the others for successors.
    Shows(Vec<Term>),
    /// It is well typed and does not. Its runs end in these terms.
    Ends(Vec<Term>),
    Limit(Limit),
}

pub struct Experiment {
    pub mode: Mode,
    pub without: Observation,
    pub with: Observation,
}

pub struct Trial {
    pub witness: Term,
    pub experiments: Vec<Experiment>,
    /// Each rule or function that the erratum edits, as printed and as corrected.
    pub changes: Vec<(String, Contrast)>,
}

impl Trial {
    pub fn confirms(&self) -> bool {
        self.experiments.iter().all(|it| {
            matches!(
                (&it.without, &it.with),
                (Observation::Shows(_), Observation::Ends(_) | Observation::IllTyped)
            )
        })
    }

    pub fn limit(&self) -> Option<Limit> {
        self.experiments.iter().flat_map(|it| [&it.without, &it.with]).find_map(|observation| {
            match observation {
                Observation::Limit(limit) => Some(*limit),
                _ => None,
            }
        })
    }
}

/// The calculus with every erratum that still fits the tables.
pub struct Corrected {
    calculus: Rc<Calculus>,
    /// The others, each with the reason.
    pub unfit: Vec<(String, Diagnostic)>,
}

impl Corrected {
    pub fn load(tables: &Tables, errata: &[Erratum]) -> Result<Corrected, Diagnostic> {
        let load = |without: Vec<String>| Calculus::load(tables, &Edition::Corrected { without });
        if let Ok(calculus) = load(Vec::new()) {
            return Ok(Corrected { calculus: Rc::new(calculus), unfit: Vec::new() });
        }
        let mut calculus = Calculus::load(tables, &Edition::Printed)?;
        let mut unfit: Vec<(String, Diagnostic)> = Vec::new();
        for (at, erratum) in errata.iter().enumerate() {
            let later = errata[at + 1..].iter().map(|later| &later.id);
            match load(unfit.iter().map(|(id, _)| id).chain(later).cloned().collect()) {
                Ok(corrected) => calculus = corrected,
                Err(fault) => unfit.push((erratum.id.clone(), fault)),
            }
        }
        Ok(Corrected { calculus: Rc::new(calculus), unfit })
    }

    /// `edition`, less the errata that do not fit.
    pub fn edition(&self, edition: &Edition) -> Result<Rc<Calculus>, Diagnostic> {
        let edition = match edition {
            Edition::Corrected { without } if without.is_empty() => return Ok(self.calculus.clone()),
            Edition::Corrected { without } => Edition::Corrected {
                without: self.unfit.iter().map(|(id, _)| id).chain(without).cloned().collect(),
            },
            Edition::Printed => Edition::Printed,
        };
        Calculus::load(&self.calculus.tables, &edition).map(Rc::new)
    }

    pub fn try_out(&self, erratum: &Erratum, limits: &Limits) -> Result<Trial, Diagnostic> {
        if let Some((_, fault)) = self.unfit.iter().find(|(id, _)| *id == erratum.id) {
            return Err(fault.clone());
        }
        let (calculus, witness) = (&self.calculus, &erratum.witness);
        let without = self.edition(&Edition::Corrected { without: vec![erratum.id.clone()] })?;
        let [without, with] = [without, calculus.clone()].map(|it| Engine::new(it, witness.implies, *limits));
        let program = calculus.parse_program(&witness.program, limits)?.term;
        let mut experiments = Vec::new();
        for mode in modes(calculus, witness)? {
            let observe = |engine| observe(engine, mode, &program, &witness.shows);
            experiments.push(Experiment { mode, without: observe(&without)?, with: observe(&with)? });
        }
        Ok(Trial { witness: program, experiments, changes: self.changes(erratum) })
    }

    fn changes(&self, erratum: &Erratum) -> Vec<(String, Contrast)> {
        // Where errata share a rule, each shows its own change, if that stands without the others.
        let calculus = &self.calculus;
        let shares = |other: &&Erratum| {
            other.id != erratum.id && other.edits.iter().any(|it| erratum.edits.contains(it))
        };
        let mut without: Vec<String> =
            calculus.errata.iter().filter(shares).map(|other| other.id.clone()).collect();
        let is_shared = !without.is_empty();
        without.extend(self.unfit.iter().map(|(id, _)| id.clone()));
        let alone = is_shared
            .then(|| Written::read(&calculus.tables, &Edition::Corrected { without }).ok())
            .flatten();
        let (rules, functions) =
            alone.as_ref().map_or((&calculus.rules, &calculus.functions), |it| (&it.rules, &it.functions));

        let rules = rules.iter().filter(|rule| erratum.edits.contains(&rule.name)).map(|rule| {
            let printed = Inference::from(&rule.printed);
            let removed = || [Excerpt::of_rule(&printed), Excerpt::default()];
            (
                rule.name.clone(),
                rule.current.as_ref().map_or_else(removed, |it| contrast::of_rules(&printed, &it.into())),
            )
        });
        let functions =
            functions.iter().filter(|function| erratum.edits.contains(&function.name)).map(|function| {
                let (printed, current): (Vec<_>, Vec<_>) = function
                    .clauses
                    .iter()
                    .map(|it| (it.printed.term.clone(), it.current.term.clone()))
                    .unzip();
                (function.name.clone(), contrast::of_clauses(&calculus.grammar, &printed, &current))
            });
        rules.chain(functions).collect()
    }
}

/// The modes that `witness` names, or else all of them.
fn modes(calculus: &Calculus, witness: &Witness) -> Result<Vec<Mode>, Diagnostic> {
    if witness.modes.is_empty() {
        return Ok(Mode::all(&calculus.modes).collect());
    }
    witness.modes.iter().map(|name| mode_named(calculus, name)).collect()
}

fn observe(
    engine: &Engine,
    mode: Mode,
    program: &Term,
    symptom: &Symptom,
) -> Result<Observation, Diagnostic> {
    match is_well_typed(engine, mode, program) {
        Ok(true) => {}
        Ok(false) => return Ok(Observation::IllTyped),
        Err(limit) => return Ok(Observation::Limit(limit)),
    }
    let (found, cutoff) = explore(engine, mode, program);
    let shown = match symptom {
        Symptom::Stuck => {
            Ok(found.nodes().find(|node| node.1 == NodeState::Stuck).map(|(term, _)| vec![term]))
        }
        Symptom::TwoSuccessors => Ok(fork(&found)),
        Symptom::StepViolates(formula) => violation(engine, mode, &found, formula)?,
    };
    Ok(match (shown, cutoff) {
        (Ok(Some(terms)), _) => Observation::Shows(terms),
        (Err(limit), _) | (_, Some(limit)) => Observation::Limit(limit),
        (Ok(None), None) => {
            let ends = found.nodes().filter(|node| node.1 != NodeState::Reducible);
            Observation::Ends(ends.map(|(term, _)| term).collect())
        }
    })
}

/// The first term that has two different successors, and those.
fn fork(found: &ReductionGraph) -> Option<Vec<Term>> {
    found.graph.node_indices().find_map(|node| {
        let (first, last) = (found.graph.neighbors(node).min()?, found.graph.neighbors(node).max()?);
        (first != last).then(|| [node, first, last].map(|it| found.term(it)).to_vec())
    })
}

/// The two ends of the first step that fails `formula`.
fn violation(
    engine: &Engine,
    mode: Mode,
    found: &ReductionGraph,
    formula: &Text,
) -> Result<Result<Option<Vec<Term>>, Limit>, Diagnostic> {
    let calculus = &engine.calculus;
    let formula = calculus.grammar.parse_rule(formula, FORMULA)?;
    let ends = calculus.roles.step_metas.clone().map(|meta| formula.with_term(meta));
    let holds = engine.prepare(calculus.query(&ends, &[formula], &[])?);
    let fails = |edge: petgraph::graph::EdgeReference<u32>| {
        let ends = [edge.source(), edge.target()].map(|node| found.term(node));
        engine
            .ask(&holds, mode, &ends.each_ref())
            .map(|answer| answer.is_none().then(|| ends.to_vec()))
            .transpose()
    };
    Ok(found.graph.edge_references().find_map(fails).transpose())
}
