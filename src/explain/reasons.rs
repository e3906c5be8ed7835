//! The rules that nearly derive a judgment, and where each falls short.

use crate::engine::{Attempt, Cause, Failure, NearMiss};
use crate::syntax::Builtin;
use crate::table::{Calculus, Mode};
use crate::term::{Head, Term, deep};
use std::cmp::Reverse;

/// How many levels of failing premises are followed.
const DEEPEST: usize = 4;

/// Why one rule does not derive a judgment.
pub struct Reason {
    pub rule: usize,
    pub fault: Fault,
}

/// Its terms are parts of rules, so they are for showing and not for running.
pub enum Fault {
    /// The goal's sequences do not fit this part of the rule.
    Sequences(Term),
    /// The premise as `written` and as it stands here, and why that has no derivation.
    Premise {
        written: Term,
        instance: Term,
        because: Vec<Reason>,
    },
    /// The rule would give this, which has no value.
    Undefined(Term),
    Output {
        given: Term,
        wanted: Term,
    },
    /// The rule cannot conclude this judgment.
    Conclusion(Term),
    /// The rule is only for this other mode.
    Mode(Mode),
    /// The conclusion has `wanted`, which stood for `earlier` if it has occurred already, where the goal has `found`.
    Shape {
        wanted: Term,
        earlier: Option<Term>,
        found: Term,
    },
}

/// A reason for each rule that nearly derives the goal of `failure`.
pub fn reasons(calculus: &Calculus, failure: &Failure) -> Vec<Reason> {
    reasons_at(calculus, failure, 1)
}

fn reasons_at(calculus: &Calculus, failure: &Failure, depth: usize) -> Vec<Reason> {
    let mut reasons = Vec::new();
    for attempt in &failure.attempts {
        match (attempt.instance.made_for, &attempt.cause) {
            (Some(rule), _) => {
                reasons.extend(fault(calculus, failure, attempt, depth).map(|fault| Reason { rule, fault }));
            }
            // A generated rule stands for its premise.
            (None, Cause::Premise(_, inner)) => reasons.extend(deep(|| reasons_at(calculus, inner, depth))),
            (None, Cause::Output { .. }) => {}
        }
    }
    for NearMiss { rule, wanted, earlier, found, .. } in nearest(calculus, failure) {
        let fault = calculus.mode_of(&wanted).map_or(Fault::Shape { wanted, earlier, found }, Fault::Mode);
        reasons.push(Reason { rule, fault });
    }
    reasons
}

/// Where `attempt` at the goal of `failure` falls short, if that can be said in the terms of its written rule.
fn fault(calculus: &Calculus, failure: &Failure, attempt: &Attempt, depth: usize) -> Option<Fault> {
    let conclusion = attempt.instance.written.as_ref();
    let is_about_sequences = |written: &Term| {
        written.has_ellipsis()
            || written.subterms().any(|it| calculus.grammar.is_builtin(it, Builtin::InRange))
    };
    let is_plug = |part: &Term| calculus.grammar.is_builtin(part, Builtin::Plug);
    Some(match attempt.cause {
        _ if attempt.instance.is_frame() => return None,
        Cause::Premise(written, _)
            if conclusion.is_none_or(|own| own == written) && is_about_sequences(written) =>
        {
            Fault::Sequences(written.clone())
        }
        // No part of the term is what the conclusion has inside its context.
        Cause::Premise(written, _)
            if conclusion.is_none_or(|own| own == written) && written.subterms().any(is_plug) =>
        {
            return None;
        }
        Cause::Premise(written, ref inner) => {
            let goes_on = depth < DEEPEST && inner.goal.head() != calculus.roles.step;
            let instance = attempt.instantiate(&calculus.grammar, written);
            // Lowering has put its own metavariables for the sequences of such a premise.
            let is_lowered = written.metas().iter().any(|meta| meta.symbol().text().starts_with('_'));
            Fault::Premise {
                written: if is_lowered { instance.clone() } else { written.clone() },
                instance,
                because: if goes_on { reasons_at(calculus, inner, depth + 1) } else { Vec::new() },
            }
        }
        Cause::Output { at } => {
            let given = attempt.instantiate(&calculus.grammar, &conclusion?.kids()[at]);
            match &failure.goal.kids()[at] {
                wanted if wanted.head() == Head::UNKNOWN => Fault::Undefined(given),
                wanted => Fault::Output { given, wanted: wanted.clone() },
            }
        }
    })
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
