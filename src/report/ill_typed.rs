//! One diagnostic for an ill-typed program: the subterm, the rule, the premise and the types.

use super::stuck::BRIEF;
use crate::engine::{Attempt, Cause, Engine, Failure, Search};
use crate::limits::Limit;
use crate::source::Diagnostic;
use crate::syntax::{Parsed, Style};
use crate::table::{Calculus, Explanation, Typing};
use crate::term::{Head, Term, deep};
use std::cell::RefCell;

/// How many enclosing terms are typed again, to find the largest that is fine on its own.
const RETRIES: usize = 16;

/// A goal on the way from the program to the failure, and the rule that got furthest with it.
type Link<'f, 'c> = (&'f Failure<'c>, Option<&'f Attempt<'c>>);

pub fn diagnose(
    engine: &Engine,
    typing: &Typing,
    mode: usize,
    program: &Parsed,
    failure: Option<&Failure>,
    style: Style,
) -> Result<Diagnostic, Limit> {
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
        return Ok(program.fault(&program.term, "the program is ill typed"));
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
                return deep(|| diagnose(engine, typing, mode, program, Some(&own), style));
            }
            Err(_) => break,
        }
    }
    let quoted = RefCell::new(Vec::new());
    let show = |term: &Term| {
        let folded = program.abbreviations.fold(&readable(calculus, typing, term));
        quoted.borrow_mut().push(folded.abridged(BRIEF));
        calculus.grammar.print_briefly(&folded, style, BRIEF)
    };
    let goal = links[blamed].0.goal.kids();
    let label = found.as_ref().map(|found| {
        let types = calculus.grammar.told_apart(&[&goal[type_at], found]);
        format!("expected `{}`, found `{}`", show(&types[0]), show(&types[1]))
    });
    let first = if found.is_some() { blamed.saturating_sub(1) } else { blamed };
    let explained =
        typing.explanations.iter().filter(|it| it.mismatch == found.is_some()).find_map(|explanation| {
            // A mismatch is worded by the rule that needs the type, or by the one at the failure itself.
            let near = if found.is_some() { vec![first, innermost] } else { (blamed..links.len()).collect() };
            let at = near.into_iter().find(|&at| fits(calculus, explanation, &links[..=at]))?;
            Some(fill_in(
                &explanation.says,
                |meta| Some(show(&links[at].1?.instantiate(&calculus.grammar, meta))),
                calculus,
            ))
        });
    let is_explained = explained.is_some();
    let message = explained.unwrap_or_else(|| match (&label, links[blamed].1) {
        (Some(_), _) => "this term does not have the type that it needs".into(),
        (None, Some(_)) => "this term is ill typed".into(),
        (None, None) => "no typing rule applies to this term in this mode".into(),
    });

    let subject = |link: &Link| program.span(link.0.goal.kids().get(term_at)?);
    let span = links[..=blamed].iter().rev().filter(|link| link.0.goal.head() == judgment).find_map(subject);
    let mut diagnostic = match span {
        Some(span) => Diagnostic::new(message).at(span, label.unwrap_or_default()),
        None => program.fault(&program.term, message),
    };
    let mut shown = vec![first, innermost, innermost + 1];
    shown.dedup();
    // How the tables look a variable up, say, is not the paper's, and tells a reader nothing.
    let is_auxiliary = |at: &usize| {
        let rule = links.get(*at).and_then(|link| link.1?.instance.made_for);
        *at > innermost && rule.is_some_and(|rule| calculus.figures[calculus.rules[rule].figure].extension)
    };
    shown.retain(|at| !is_auxiliary(at));
    for (failure, attempt) in shown.into_iter().filter_map(|at| links.get(at)) {
        let Some((attempt, name)) =
            attempt.and_then(|it| Some((it, &calculus.rules[it.instance.made_for?].name)))
        else {
            continue;
        };
        let grammar = &calculus.grammar;
        diagnostic = diagnostic.note(match attempt.cause {
            Cause::Premise(written, _) => {
                format!(
                    "{name}: the premise `{}` fails; here it is `{}`",
                    grammar.print(written, style),
                    show(&attempt.instantiate(grammar, written))
                )
            }
            Cause::Output { .. } => format!("{name} cannot conclude `{}`", show(&failure.goal)),
        });
    }
    if let Some(found) = found.filter(|_| !is_explained) {
        let types = [&found, &goal[type_at]].map(|type_| readable(calculus, typing, type_));
        for (query, advice) in &typing.advice {
            if !engine.search(query, mode, &types.each_ref(), Search::default())?.answers.is_empty() {
                diagnostic = diagnostic.note(advice);
                break;
            }
        }
    }
    for entry in program.abbreviations.legend_of(&quoted.take()) {
        diagnostic = diagnostic.note(format!("where {}", calculus.grammar.print_definition(&entry, style)));
    }
    Ok(diagnostic)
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
fn fill_in(text: &str, value: impl Fn(&Term) -> Option<String>, calculus: &Calculus) -> String {
    let mut parts = text.split('$');
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |filled, part| {
        match calculus
            .grammar
            .scan_metavariable(part)
            .and_then(|(meta, len)| Some((value(&meta.term())?, len)))
        {
            Some((value, len)) => format!("{filled}{value}{}", &part[len..]),
            None => format!("{filled}${part}"),
        }
    })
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
