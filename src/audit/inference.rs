//! From a rule as it is typeset to its syntax trees.

use super::alike::{self, Inference};
use crate::paper::rows::shown;
use crate::paper::tex::{self, Token};
use crate::paper::{SetRule, Translator};
use crate::source::Diagnostic;
use crate::syntax::{Builtin, Grammar, Role};
use crate::term::Term;

/// More than any page could hold.
const MOST_PREMISES: usize = 100;

/// A side condition is one more premise.
pub fn read(translator: &Translator, rule: &SetRule) -> Result<Inference, Diagnostic> {
    rule.fault.clone().map_or(Ok(()), Err)?;
    let conclusion = translator.parse(&translator.notation(&rule.conclusion)?, &rule.conclusion)?;
    let mut premises = Vec::new();
    for line in &rule.premises {
        let pieces = pieces(line);
        if premises.len() + pieces.len() > MOST_PREMISES {
            return Err(line[0].fault(format!("a rule can have at most {MOST_PREMISES} premises")));
        }
        premises.extend(premises_of_line(translator, &pieces, &conclusion)?);
    }
    premises.extend(side_condition(translator, &rule.beside)?);
    Ok(Inference { premises, conclusion })
}

/// The parts of `line` between wide spaces. Dots between two of them join them, as in `F1 … Fn`.
fn pieces(line: &[Token]) -> Vec<Vec<Token>> {
    let (mut pieces, mut is_joined) = (Vec::<Vec<Token>>::new(), false);
    for piece in tex::split(line, |token| token.is_any(&[r"\quad", r"\qquad", "&"])) {
        let is_dots =
            shown(piece).count() > 0 && shown(piece).all(|it| it.is(".") || it.text().ends_with("dots"));
        match pieces.last_mut() {
            Some(last) if is_dots || is_joined => last.extend_from_slice(piece),
            _ => pieces.push(piece.to_vec()),
        }
        is_joined = is_dots;
    }
    pieces
}

fn side_condition(translator: &Translator, beside: &[Token]) -> Result<Option<Term>, Diagnostic> {
    if shown(beside).all(|token| token.is_any(&[".", ",", ";"])) {
        return Ok(None);
    }
    let unreadable = |fault: Diagnostic| Diagnostic {
        message: format!("what is set beside the rule is no condition that can be read: {}", fault.message),
        ..fault
    };
    let words = translator.words(beside).map_err(unreadable)?;
    let mut words: &[&str] = &words.iter().map(String::as_str).collect::<Vec<_>>();
    if let ["(", inside @ .., ")"] = words
        && !inside.iter().take_while(|word| **word != "(").any(|word| *word == ")")
    {
        words = inside;
    }
    let opening = words.iter().take_while(|word| ["if", "when", "where", "provided"].contains(word)).count();
    translator.parse(&words[opening..].join(" "), beside).map(Some).map_err(unreadable)
}

/// A piece of a line is a premise of its own, unless it mentions a variable that an earlier piece quantifies.
fn premises_of_line(
    translator: &Translator,
    pieces: &[Vec<Token>],
    conclusion: &Term,
) -> Result<Vec<Term>, Diagnostic> {
    let (grammar, fixed) = (translator.grammar, conclusion.metas());
    let mut premises: Vec<Term> = Vec::new();
    for piece in pieces {
        let notation = translator.notation(piece)?;
        if notation.is_empty() {
            continue;
        }
        let formula = translator.parse(&notation, piece)?;
        let mut free = alike::free_metas(grammar, &formula);
        free.retain(|meta| !fixed.contains(meta));
        let joined = |at: usize| Some((at, under_quantifier(grammar, &premises[at], &formula, &free)?));
        match (0..premises.len()).rev().find_map(joined) {
            Some((at, joined)) => premises[at] = joined,
            None => premises.push(formula),
        }
    }
    Ok(premises)
}

/// `premise` with `formula` added under its innermost leading quantifier that binds one of `free`.
fn under_quantifier(grammar: &Grammar, premise: &Term, formula: &Term, free: &[Term]) -> Option<Term> {
    let (Role::Builtin(Builtin::Forall | Builtin::Exists), [range, body]) =
        (grammar.role(premise), premise.kids())
    else {
        return None;
    };
    let binds = alike::quantified(grammar, premise).iter().any(|meta| free.contains(meta));
    let here = || binds.then(|| Term::new(grammar.builtin(Builtin::And), &[body.clone(), formula.clone()]));
    let body = under_quantifier(grammar, body, formula, free).or_else(here)?;
    Some(Term::new(premise.head(), &[range.clone(), body]))
}
