//! Why a term is neither a value nor able to step.

use super::reasons::{Reason, reasons};
use crate::engine::{Cause, Engine, Failure, Outcome, Search};
use crate::limits::Limit;
use crate::table::Mode;
use crate::term::Term;

pub struct Stuck {
    /// The innermost part that would have to step, and is stuck itself.
    pub culprit: Term,
    /// The rules that come closest to stepping it, then to making it a value.
    pub reasons: Vec<Reason>,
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
