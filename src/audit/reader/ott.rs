//! The rule macros that Ott generates:
//! `\newcommand{\ottdruleNAME}[1]{\ottdrule[#1]{\ottpremise{…}…}{CONCLUSION}{{\ottdrulename{NAME}}{}}}`.

use super::notation::Translator;
use super::tex::{self, Definition, Token};
use crate::audit::alike::{self, Inference};
use crate::source::{Diagnostic, Span};
use crate::syntax::{Builtin, Grammar, Role};
use crate::term::Term;

/// More than any page could hold.
const MOST_PREMISES: usize = 100;

pub struct PaperRule {
    pub name: String,
    pub place: Span,
    pub read: Result<Inference, Diagnostic>,
}

/// Every rule that `document` defines, in order. A `\renewcommand` replaces what it renews.
pub fn rules(translator: &Translator, document: &[Token]) -> Vec<PaperRule> {
    let mut macros: Vec<(Definition, &str)> = Vec::new();
    for definition in tex::definitions(document) {
        let Some(prefix) = ott_prefix(&definition) else { continue };
        if definition.definer.is(r"\renewcommand") {
            macros.retain(|(earlier, _)| earlier.name != definition.name);
        }
        macros.push((definition, prefix));
    }
    let rule = |(definition, prefix): &(Definition, &str)| PaperRule {
        name: name(definition, prefix),
        place: definition.definer.0.clone(),
        read: read(translator, definition, prefix),
    };
    macros.iter().map(rule).collect()
}

/// `\ott`, or the prefix that Ott was told to use instead, if `definition` is of a rule.
fn ott_prefix<'t>(definition: &Definition<'t>) -> Option<&'t str> {
    let (prefix, name) = definition.name.split_once("drule")?;
    let is_ott = |token: &Token| matches!(token.text().strip_prefix(prefix), Some("drule" | "drulename"));
    (!matches!(name, "" | "name") && definition.rest.iter().any(is_ott)).then_some(prefix)
}

/// The name that is printed beside the rule, or failing that the macro's, in which `XX` is `_`.
fn name(definition: &Definition, prefix: &str) -> String {
    let command = format!("{prefix}drulename");
    let at = definition.rest.iter().position(|token| token.is(&command));
    match at.and_then(|at| tex::group(&definition.rest[at + 1..])) {
        Some((name @ [_, ..], _)) => {
            let letters = name.iter().filter(|token| !token.is("{") && !token.is("}"));
            letters.map(|token| token.text().trim_start_matches('\\')).collect()
        }
        _ => definition.name[prefix.len() + "drule".len()..].replace("XX", "_"),
    }
}

fn read(translator: &Translator, definition: &Definition, prefix: &str) -> Result<Inference, Diagnostic> {
    let (mut rest, conclusion) = parts(definition, prefix).ok_or_else(|| {
        Diagnostic::new("this is not laid out as Ott lays out a rule").at(
            definition.definer.0.clone(),
            "expected premises, a conclusion and a name, each in matching braces",
        )
    })?;
    let conclusion = translator.parse(&translator.notation(conclusion)?, conclusion)?;
    let (command, mut premises) = (format!("{prefix}premise"), Vec::new());
    while let [first, after @ ..] = rest {
        let fault = |message: String| Diagnostic::new(message).at(first.0.clone(), "");
        let line = tex::group(after).filter(|_| first.is(&command));
        let (line, after) = line.ok_or_else(|| fault(format!("expected `{command}{{…}}`")))?;
        let pieces = tex::split(line, |token| token.is(r"\quad") || token.is(r"\qquad"));
        if premises.len() + pieces.len() > MOST_PREMISES {
            return Err(fault(format!("a rule can have at most {MOST_PREMISES} premises")));
        }
        premises.extend(premises_of_line(translator, &pieces, &conclusion)?);
        rest = after;
    }
    Ok(Inference { premises, conclusion })
}

/// The premises and the conclusion, if the macro holds those, a name and nothing else.
fn parts<'t>(definition: &Definition<'t>, prefix: &str) -> Option<(&'t [Token], &'t [Token])> {
    let (command, rest) = definition.body()?.1.split_first()?;
    let (premises, rest) = tex::group(tex::between(rest, "[", "]").map_or(rest, |found| found.1))?;
    let (conclusion, rest) = tex::group(rest)?;
    let is_whole = command.text().strip_prefix(prefix) == Some("drule") && tex::group(rest)?.1.is_empty();
    (is_whole && !conclusion.is_empty()).then_some((premises, conclusion))
}

/// A piece of a line is a premise of its own, unless it mentions a variable that an earlier piece quantifies.
fn premises_of_line(
    translator: &Translator,
    pieces: &[&[Token]],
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
