//! Why a judgment has no derivation, and in particular why a term is stuck.

use crate::engine::{Cause, Engine, Failure, NearMiss, Outcome, Search};
use crate::limits::Limit;
use crate::syntax::Style;
use crate::table::Calculus;
use crate::term::{Head, Term};
use std::cmp::Reverse;

/// Terms in an explanation are cut short after this many characters.
pub const BRIEF: usize = 160;

/// Which part of `term` is stuck, which rules came closest, and which of their premises failed.
pub fn explain(engine: &Engine, mode: usize, term: &Term, style: Style) -> Result<String, Limit> {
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
    let mut lines =
        vec![format!("no rule applies to `{}`", calculus.grammar.print_briefly(&culprit, style, BRIEF))];
    let not_a_value = engine.search(&calculus.roles.value, mode, &[&culprit], search)?.failure;
    for failure in failure.iter().chain(&not_a_value) {
        reasons(calculus, failure, style, 1, &mut lines);
    }
    if lines.len() > 1 {
        lines[0].push_str("; these come closest:");
    }
    Ok(lines.join("\n"))
}

/// Adds a line for each rule that nearly derives the goal of `failure`, indented to `depth`.
pub fn reasons(calculus: &Calculus, failure: &Failure, style: Style, depth: usize, lines: &mut Vec<String>) {
    const DEEPEST: usize = 4;
    let (show, margin) =
        (|term: &Term| calculus.grammar.print_briefly(term, style, BRIEF), "  ".repeat(depth));
    for attempt in &failure.attempts {
        let Some(name) = attempt.instance.made_for.map(|rule| &calculus.rules[rule].name) else {
            // A generated rule stands for its premise.
            if let Cause::Premise(_, inner) = &attempt.cause {
                reasons(calculus, inner, style, depth, lines);
            }
            continue;
        };
        match &attempt.cause {
            _ if attempt.is_frame() => {}
            Cause::Premise(written, _)
                if attempt.instance.written.as_ref().is_none_or(|own| own == *written)
                    && written.has_ellipsis() =>
            {
                lines.push(format!("{margin}{name}: the sequences here do not fit `{}`", show(written)));
            }
            Cause::Premise(written, inner) => {
                let (written, found) =
                    (show(written), show(&attempt.instantiate(&calculus.grammar, written)));
                let instance =
                    if found == written { String::new() } else { format!("; here it is `{found}`") };
                lines.push(format!("{margin}{name}: the premise `{written}` fails{instance}"));
                if depth < DEEPEST && inner.goal.head() != calculus.roles.step {
                    reasons(calculus, inner, style, depth + 1, lines);
                }
            }
            &Cause::Output { at } => {
                let Some(written) =
                    attempt.instance.written.as_ref().map(|conclusion| &conclusion.kids()[at])
                else {
                    continue;
                };
                let (given, wanted) =
                    (show(&attempt.instantiate(&calculus.grammar, written)), &failure.goal.kids()[at]);
                lines.push(match wanted.head() {
                    Head::UNKNOWN => {
                        format!("{margin}{name}: its result `{given}` is undefined")
                    }
                    _ => format!("{margin}{name}: it gives `{given}`, not `{}`", show(wanted)),
                });
            }
        }
    }
    for miss in nearest(calculus, failure) {
        let name = &calculus.rules[miss.rule].name;
        lines.push(match calculus.mode_of(&miss.wanted) {
            Some(mode) => format!("{margin}{name}: it is for {} mode only", calculus.modes[mode].name),
            None => {
                let earlier =
                    miss.earlier.map(|it| format!(", which is `{}`,", show(&it))).unwrap_or_default();
                let (wanted, found) =
                    (show(&miss.wanted), calculus.grammar.print_briefly(&miss.found, style, BRIEF / 3));
                format!("{margin}{name}: its conclusion needs `{wanted}`{earlier} where there is `{found}`")
            }
        });
    }
}

/// The near misses of `failure` that are worth a line, the likeliest mistakes first: a wrong detail,
/// then the wrong mode, then a subterm of the wrong shape.
fn nearest(calculus: &Calculus, failure: &Failure) -> Vec<NearMiss> {
    const MOST: usize = 3;
    let mut misses = failure.near_misses(calculus);
    let subject =
        calculus.roles.start.as_ref().and_then(|start| failure.goal.kids().first()?.kids().get(start.at));
    misses.retain(|miss| Some(&miss.found) != subject && calculus.grammar.list_kind(&miss.found).is_none());
    misses.sort_by_key(|miss| {
        let is_subterm = calculus.grammar.has_sort(&miss.found, calculus.roles.program);
        (is_subterm, calculus.mode_of(&miss.wanted).is_some(), Reverse(miss.specificity))
    });
    misses.dedup_by(|next, kept| [next, kept].iter().all(|miss| calculus.mode_of(&miss.wanted).is_some()));
    misses.truncate(MOST);
    misses
}
