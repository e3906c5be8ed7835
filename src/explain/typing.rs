//! A program's type, or else the subterm at fault, the rule, the premise and the types.

use super::reasons::{Fault, Reason};
use crate::engine::{Attempt, Cause, Engine, Failure, Search};
use crate::limits::Limit;
use crate::source::Span;
use crate::syntax::Parsed;
use crate::table::{Calculus, Explanation, Mode, Typing};
use crate::term::{Head, Term, deep};

/// How many enclosing terms are typed again, to find the largest that is fine on its own.
const RETRIES: usize = 16;

/// A goal on the way from the program to the failure, and the rule that got furthest with it.
type Link<'f, 'c> = (&'f Failure<'c>, Option<&'f Attempt<'c>>);

#[derive(Default)]
pub struct IllTyped {
    /// The part at fault, if the failure is in a typing judgment.
    pub culprit: Option<Term>,
    /// Where it was written, or else the nearest term around it.
    pub place: Option<Span>,
    /// Whether some typing rule is for terms like it.
    pub has_rule: bool,
    /// The type that its place needs and the one that it has, if it has one.
    pub mismatch: Option<[Term; 2]>,
    /// The tables' own sentence for this failure.
    pub wording: Option<Vec<Fragment>>,
    /// The rules on the way to the failure, outermost first.
    pub reasons: Vec<Reason>,
    /// What the tables advise for these two types.
    pub advice: Option<String>,
}

/// A part of a sentence.
pub enum Fragment {
    Words(String),
    Term(Term),
}

/// The type of `program`, which must be `wanted` if that is given, or why it has none.
pub fn type_of(
    engine: &Engine,
    typing: &Typing,
    mode: Mode,
    program: &Parsed,
    wanted: Option<&Term>,
) -> Result<Result<Term, IllTyped>, Limit> {
    let (query, inputs) = match wanted {
        Some(type_) => (&typing.check, vec![&program.term, type_]),
        None => (&typing.infer, vec![&program.term]),
    };
    // Recording is slower, so only a failure is searched again with it.
    let search = |record| engine.search(query, mode, &inputs, Search { record, ..Search::default() });
    if let Some(mut answer) = search(false)?.answers.pop() {
        return Ok(Ok(wanted.cloned().unwrap_or_else(|| answer.outputs.remove(0))));
    }
    diagnose(engine, typing, mode, program, search(true)?.failure.as_deref()).map(Err)
}

fn diagnose(
    engine: &Engine,
    typing: &Typing,
    mode: Mode,
    program: &Parsed,
    failure: Option<&Failure>,
) -> Result<IllTyped, Limit> {
    let calculus = &*engine.calculus;
    let links: Vec<Link> = std::iter::successors(failure, |failure| match &failure.attempts.first()?.cause {
        Cause::Premise(_, inner) => Some(inner),
        Cause::Output { .. } => None,
    })
    .map(first_link)
    .collect();
    let (judgment, term_at, type_at) = links
        .iter()
        .rev()
        .find_map(|link| typing_shape(calculus, typing, link.0.goal.head()))
        .unwrap_or((typing.judgment, typing.term_at, typing.type_at));
    let is_typing = |at: &usize| links[*at].0.goal.head() == judgment;
    let Some(innermost) = (0..links.len()).rev().find(is_typing) else {
        return Ok(IllTyped::default());
    };

    // A term that has some type is at fault only for not having the one that its place needs.
    let (mut blamed, mut found) = (innermost, None);
    for at in (0..=innermost).rev().take_while(is_typing).take(RETRIES) {
        // The verdict stands even if this finer question cannot be decided.
        match engine.solve_for(&links[at].0.goal, type_at).unwrap_or(Err(None)) {
            // The type that it needs is refused for a variable that would leave its binder.
            Ok(type_) if type_ == links[at].0.goal.kids()[type_at] => break,
            Ok(type_) => (blamed, found) = (at, Some(type_)),
            // It failed on the type that its place needs before its own fault could show.
            Err(Some(own)) if found.is_none() && clashes(links[at]) && !clashes(first_link(&own)) => {
                return deep(|| diagnose(engine, typing, mode, program, Some(&own)));
            }
            Err(_) => break,
        }
    }

    let readable = |term: &Term| readable(calculus, typing, term);
    let goal = links[blamed].0.goal.kids();
    let mismatch = found.as_ref().map(|found| {
        let types = calculus.grammar.told_apart(&[&goal[type_at], found]);
        [readable(&types[0]), readable(&types[1])]
    });
    let first = if found.is_some() { blamed.saturating_sub(1) } else { blamed };
    let wording =
        typing.explanations.iter().filter(|it| it.mismatch == found.is_some()).find_map(|explanation| {
            // A mismatch is worded by the rule that needs the type, or by the one at the failure itself.
            let near = if found.is_some() { vec![first, innermost] } else { (blamed..links.len()).collect() };
            let at = near.into_iter().find(|&at| fits(calculus, explanation, &links[..=at]))?;
            let value = |meta: &Term| Some(readable(&links[at].1?.instantiate(&calculus.grammar, meta)));
            Some(fill_in(&explanation.says, value, calculus))
        });
    let subject = |link: &Link| program.span(link.0.goal.kids().get(term_at)?);
    let place = links[..=blamed].iter().rev().filter(|link| link.0.goal.head() == judgment).find_map(subject);

    let mut shown = vec![first, innermost, innermost + 1];
    shown.dedup();
    let reason = |at: usize| {
        let &(failure, attempt) = links.get(at)?;
        let (attempt, rule) = (attempt?, attempt?.instance.made_for?);
        let fault = match attempt.cause {
            // How the tables look a variable up, say, is not the paper's, and tells a reader nothing.
            _ if at > innermost && calculus.figures[calculus.rules[rule].figure].extension => return None,
            // Matching the sequences of a conclusion is a condition that is written as that conclusion.
            Cause::Premise(written, _)
                if calculus.rules[rule].current.as_ref().is_some_and(|it| it.conclusion.term == *written) =>
            {
                Fault::Conclusion(readable(&failure.goal))
            }
            Cause::Premise(written, _) => Fault::Premise {
                written: written.clone(),
                instance: readable(&attempt.instantiate(&calculus.grammar, written)),
                because: Vec::new(),
            },
            Cause::Output { .. } => Fault::Conclusion(readable(&failure.goal)),
        };
        Some(Reason { rule, fault })
    };
    let reasons = shown.into_iter().filter_map(reason).collect();
    let advice = match found.filter(|_| wording.is_none()) {
        Some(found) => advice(engine, typing, mode, [&found, &goal[type_at]].map(readable))?,
        None => None,
    };
    let (culprit, has_rule) = (goal.get(term_at).cloned(), links[blamed].1.is_some());
    Ok(IllTyped { culprit, place, has_rule, mismatch, wording, reasons, advice })
}

/// The first advice of the tables that is for the type found and the type expected.
fn advice(engine: &Engine, typing: &Typing, mode: Mode, types: [Term; 2]) -> Result<Option<String>, Limit> {
    for (query, advice) in &typing.advice {
        if !engine.search(query, mode, &types.each_ref(), Search::default())?.answers.is_empty() {
            return Ok(Some(advice.clone()));
        }
    }
    Ok(None)
}

/// Whether the judgment `head` gives the type of the subject of a configuration.
pub fn types_a_term(calculus: &Calculus, typing: &Typing, head: Head) -> bool {
    typing_shape(calculus, typing, head).is_some()
}

/// If the judgment `head` gives the type of the subject of a configuration: it, and which children those two are.
fn typing_shape(calculus: &Calculus, typing: &Typing, head: Head) -> Option<(Head, usize, usize)> {
    let (relation, subject) = (calculus.relation(head)?, calculus.roles.start.as_ref()?.subject_sort());
    let sorts = calculus
        .grammar
        .signatures(head, relation.positions.len())
        .next()
        .filter(|_| !calculus.grammar.is_helper(head))?;
    let place =
        |sort, is_input| (0..sorts.len()).find(|&at| sorts[at] == sort && relation.is_input(at) == is_input);
    Some((head, place(subject, true)?, place(typing.type_sort, false)?))
}

fn first_link<'f, 'c>(failure: &'f Failure<'c>) -> Link<'f, 'c> {
    (failure, failure.attempts.first())
}

/// Whether the rule fails by its conclusion, and not by a premise.
fn clashes((_, attempt): Link) -> bool {
    attempt.is_some_and(|it| matches!(it.cause, Cause::Output { .. }))
}

/// Whether `explanation` is about the last of `links`.
fn fits(calculus: &Calculus, explanation: &Explanation, links: &[Link]) -> bool {
    let is_rule = |link: &Link, name: &str| {
        link.1.and_then(|it| it.instance.made_for).is_some_and(|rule| calculus.rules[rule].name == name)
    };
    let last = &links[links.len() - 1];
    is_rule(last, &explanation.rule)
        && explanation.within.as_ref().is_none_or(|outer| links.iter().any(|link| is_rule(link, outer)))
        && explanation.premise.as_ref().is_none_or(|premise| matches!(last.1.map(|it| &it.cause), Some(Cause::Premise(written, _)) if *written == premise))
}

/// `text` with `value` of the metavariable after each `$`.
fn fill_in(text: &str, value: impl Fn(&Term) -> Option<Term>, calculus: &Calculus) -> Vec<Fragment> {
    let mut parts = text.split('$');
    let mut filled = vec![Fragment::Words(parts.next().unwrap_or_default().into())];
    for part in parts {
        match calculus
            .grammar
            .scan_metavariable(part)
            .and_then(|(meta, len)| Some((value(&meta.term())?, len)))
        {
            Some((value, len)) => filled.extend([Fragment::Term(value), Fragment::Words(part[len..].into())]),
            None => filled.push(Fragment::Words(format!("${part}"))),
        }
    }
    filled
}

/// `term` with defaults for the open terms in its types: `Int` reads better than `{x:Int | e}`.
fn readable(calculus: &Calculus, typing: &Typing, term: &Term) -> Term {
    if !term.has_unknowns() {
        return term.clone();
    } else if term.head() != Head::UNKNOWN {
        return term.map_kids(|_, kid| readable(calculus, typing, kid));
    }
    let is_term = calculus
        .grammar
        .scan_metavariable(&term.symbol().text())
        .is_some_and(|(meta, _)| meta.sort == calculus.roles.program);
    let default = typing.defaults.iter().find(|(sort, _)| is_term && *sort == calculus.roles.program);
    default.map_or(term, |(_, value)| value).clone()
}
