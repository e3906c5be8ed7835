//! Whether a mode's result relates to the first mode's as the tables promise.

use crate::engine::{Engine, Outcome, Run};
use crate::limits::Limit;
use crate::table::Promise;

/// Whether `run` keeps `promises` towards `reference`; none if a limit leaves that open.
/// A stuck run keeps no promise.
pub fn keeps(
    engine: &Engine,
    promises: &[Promise],
    reference: &Run,
    run: &Run,
) -> Result<Option<bool>, Limit> {
    let (expected, found) = match (&reference.end, &run.end) {
        (Ok(Outcome::Stuck), _) | (_, Ok(Outcome::Stuck)) => return Ok(Some(false)),
        (Ok(expected), Ok(found)) => (expected, found),
        _ => return Ok(None),
    };
    let observable = match &engine.calculus.roles.observable {
        None => true,
        Some(query) => {
            let query = engine.prepare(query.clone());
            engine.ask(&query, 0, &[&reference.term])?.or(engine.ask(&query, 0, &[&run.term])?).is_some()
        }
    };
    let [was_value, is_value] = [expected, found].map(|outcome| *outcome == Outcome::Value);
    Ok(Some(promises.iter().all(|promise| match promise {
        Promise::SameValue => !was_value || is_value && (!observable || reference.term == run.term),
        Promise::SameOutcome => was_value == is_value,
        Promise::SameError => was_value || expected == found,
    })))
}
