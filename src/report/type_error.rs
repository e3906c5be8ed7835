//! One diagnostic for an ill-typed program: the subterm, the rule, the premise and the types.

use super::stuck::{BRIEF, sentence};
use crate::explain::{Fault, Fragment, IllTyped};
use crate::source::Diagnostic;
use crate::syntax::{Parsed, Style};
use crate::table::Calculus;
use crate::term::Term;

/// `why`, at its place in `program`. Terms keep the program's abbreviations, which the last notes spell out.
pub fn diagnostic(calculus: &Calculus, program: &Parsed, why: &IllTyped, style: Style) -> Diagnostic {
    let (grammar, mut quoted) = (&calculus.grammar, Vec::new());
    let mut show = |term: &Term| {
        let folded = program.abbreviations.fold(term);
        quoted.push(folded.abridged(BRIEF));
        grammar.print_briefly(&folded, style, BRIEF)
    };
    let label = why
        .mismatch
        .as_ref()
        .map(|[expected, found]| format!("expected `{}`, found `{}`", show(expected), show(found)));
    let message = match &why.wording {
        Some(fragments) => fragments
            .iter()
            .map(|fragment| match fragment {
                Fragment::Words(words) => words.clone(),
                Fragment::Term(term) => show(term),
            })
            .collect(),
        None if why.culprit.is_none() => "the program is ill typed".to_owned(),
        None if label.is_some() => "this term does not have the type that it needs".into(),
        None if why.has_rule => "this term is ill typed".into(),
        None if calculus.modes.len() > 1 => "no typing rule applies to this term in this mode".into(),
        None => "no typing rule applies to this term".into(),
    };
    let mut diagnostic = match &why.place {
        Some(place) => Diagnostic::new(message).at(place.clone(), label.unwrap_or_default()),
        None => program.fault(&program.term, message),
    };
    for reason in &why.reasons {
        let name = &calculus.rules[reason.rule].name;
        diagnostic = diagnostic.note(match &reason.fault {
            Fault::Premise { written, instance, .. } => {
                let written = grammar.print(written, style);
                format!("{name}: the premise `{written}` fails; here it is `{}`", show(instance))
            }
            Fault::Conclusion(goal) => format!("{name} cannot conclude `{}`", show(goal)),
            _ => sentence(calculus, reason, style),
        });
    }
    diagnostic.notes.extend(why.advice.clone());
    for entry in program.abbreviations.legend_of(&quoted) {
        diagnostic = diagnostic.note(format!("where {}", grammar.print_definition(&entry, style)));
    }
    diagnostic
}
