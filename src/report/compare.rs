//! The comparison of a program's runs in every mode.

use super::run::outcome_name;
use crate::engine::Run;
use crate::syntax::Style;
use crate::table::{Calculus, Promise};

/// What `promises` say, in words.
pub fn promise_text(calculus: &Calculus, promises: &[Promise]) -> String {
    let error = calculus.roles.errors.first().map_or("error", |(name, _)| name);
    let has = |promise| promises.contains(&promise);
    let parts = [
        has(Promise::SameValue).then(|| "same value".to_owned()),
        has(Promise::SameError).then(|| format!("same {error}")),
        (has(Promise::SameOutcome) && !has(Promise::SameError)).then(|| format!("{error} for {error}")),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

/// One row for each mode. `kept` says whether each keeps its promises, as far as that is known.
pub fn comparison(calculus: &Calculus, runs: &[Run], kept: &[Option<bool>], ascii: bool) -> String {
    let row = |(at, (mode, run)): (usize, (&crate::table::Mode, &Run))| {
        let verdict = match kept[at] {
            _ if at == 0 => "",
            Some(true) => "yes",
            Some(false) => "NO",
            None => "unknown",
        };
        let promise =
            if at == 0 { "(the reference)".to_owned() } else { promise_text(calculus, &mode.promises) };
        let result = calculus.grammar.print_briefly(&run.term, Style { ascii, width: None }, 40);
        [
            mode.name.clone(),
            outcome_name(calculus, run).into(),
            result,
            run.steps.to_string(),
            promise,
            verdict.into(),
        ]
    };
    let promise = format!("promise to {}", calculus.modes[0].name);
    super::table::table(
        &["mode", "outcome", "result", "steps", &promise, "kept"],
        calculus.modes.iter().zip(runs).enumerate().map(row),
        ascii,
    )
}
