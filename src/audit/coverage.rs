//! How often the bundled programs exercise each rule.

use super::examples::Examples;
use super::runs::{explore, is_well_typed};
use crate::engine::{Engine, Search};
use crate::graph::NodeState;
use crate::limits::Limit;
use crate::source::Diagnostic;
use crate::syntax::FORMULA;
use crate::table::{Mode, Query};
use crate::term::Term;

pub struct Coverage {
    pub programs: usize,
    /// Each rule that runs, with the number of judgments that it derived.
    pub uses: Vec<(usize, u64)>,
    /// What cut a run short, if anything did.
    pub limit: Option<Limit>,
}

/// Types and reduces every program in every mode. `engine` must not have been used yet.
pub fn measure(engine: &Engine, table: &Examples) -> Result<Coverage, Diagnostic> {
    let calculus = &engine.calculus;
    let mut at_end = vec![calculus.roles.value.clone()];
    for text in &table.at_end {
        let judgment = calculus.grammar.parse_rule(text, FORMULA)?;
        let last = judgment.with_term(calculus.roles.step_metas[0].clone());
        at_end.push(calculus.query(&[last], &[judgment], &[])?);
    }
    let mut programs: Vec<Term> = Vec::new();
    let listed: Result<Vec<Term>, _> = table.programs.iter().map(|text| table.parse(engine, text)).collect();
    for program in table.starts(engine)?.into_iter().chain(listed?) {
        programs.extend(Some(program).filter(|program| !programs.contains(program)));
    }
    let exercise_all =
        |program| Mode::all(&calculus.modes).try_for_each(|mode| exercise(engine, mode, program, &at_end));
    let limit = programs.iter().try_for_each(exercise_all).err();
    let runs = |&(rule, _): &(usize, u64)| {
        calculus.rules[rule].not_run.is_none() && calculus.rules[rule].current.is_some()
    };
    Ok(Coverage {
        programs: programs.len(),
        uses: engine.usage().into_iter().enumerate().filter(runs).collect(),
        limit,
    })
}

/// Derives the type and the steps of every term that `program` reaches, if it is well typed in `mode`.
fn exercise(engine: &Engine, mode: Mode, program: &Term, at_end: &[Query]) -> Result<(), Limit> {
    if !is_well_typed(engine, mode, program)? {
        return Ok(());
    }
    let (found, cutoff) = explore(engine, mode, program);
    cutoff.map_or(Ok(()), Err)?;
    for (at, (term, state)) in found.nodes().enumerate() {
        if at > 0 {
            is_well_typed(engine, mode, &term)?;
        }
        let step = std::slice::from_ref(&engine.calculus.roles.successor);
        for query in if state == NodeState::Reducible { step } else { at_end } {
            engine.search(query, mode, &[&term], Search { all: true, ..Search::default() })?;
        }
    }
    Ok(())
}
