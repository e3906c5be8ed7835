//! Why a term is neither a value nor able to step.

use super::reasons::{Reason, reasons};
use crate::engine::{Cause, Engine, Failure, Outcome, Search};
use crate::graph::{NodeState, Outline};
use crate::limits::Limit;
use crate::table::Mode;
use crate::term::Term;
use std::collections::BTreeMap;

/// How many stuck nodes of one graph are explained.
const MOST_NODES: usize = 50;

pub struct Stuck {
    /// The innermost part that would have to step, and is stuck itself.
    pub culprit: Term,
    /// The rules that come closest to stepping it, then to making it a value.
    pub reasons: Vec<Reason>,
}

/// Why the first few stuck nodes of `outline` are so, by their numbers.
pub fn stuck_nodes(engine: &Engine, outline: &Outline) -> BTreeMap<usize, Stuck> {
    let why = |node| stuck(engine, outline.parts()[outline.part_of(node)].mode, &outline.term(node)).ok();
    let nodes = (0..outline.node_count()).filter(|&node| outline.kind(node) == NodeState::Stuck);
    nodes.take(MOST_NODES).filter_map(|node| Some((node, why(node)?))).collect()
}

/// Why `term`, which is stuck, is so.
pub fn stuck(engine: &Engine, mode: Mode, term: &Term) -> Result<Stuck, Limit> {
    let (calculus, search) = (&*engine.calculus, Search { record: true, ..Search::default() });
    let subject = |failure: &Failure| {
        failure.goal.kids().iter().find(|kid| calculus.grammar.has_sort(kid, calculus.roles.program)).cloned()
    };
    let (mut culprit, mut failure) =
        (term.clone(), engine.search(&calculus.roles.successor, mode, &[term], search)?.failure);
    'descend: while let Some(outer) = failure.clone() {
        for attempt in &outer.attempts {
            if let Cause::Premise(_, inner) = &attempt.cause
                && inner.goal.head() == calculus.roles.step
                && let Some(part) = subject(inner)
                && engine.outcome(mode, &part)? == Outcome::Stuck
            {
                (culprit, failure) = (part, Some(inner.clone()));
                continue 'descend;
            }
        }
        break;
    }
    let not_a_value = engine.search(&calculus.roles.value, mode, &[&culprit], search)?.failure;
    let reasons = failure.iter().chain(&not_a_value).flat_map(|failure| reasons(calculus, failure)).collect();
    Ok(Stuck { culprit, reasons })
}
