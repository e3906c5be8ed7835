//! Why a judgment has no derivation, and in particular why a term is stuck, in words.

use crate::explain::{Fault, Reason, Stuck};
use crate::syntax::Style;
use crate::table::Calculus;
use crate::term::Term;

/// Terms in an explanation are cut short after this many characters.
pub const BRIEF: usize = 160;

/// Which part of a term is stuck, which rules came closest, and which of their premises failed.
pub fn text(calculus: &Calculus, stuck: &Stuck, style: Style) -> String {
    let culprit = calculus.grammar.print_briefly(&stuck.culprit, style, BRIEF);
    let lead = if stuck.reasons.is_empty() { "" } else { "; these come closest:" };
    format!("no rule applies to `{culprit}`{lead}{}", lines(calculus, &stuck.reasons, style, 1))
}

/// A line for each of `reasons`, after a newline and indented to `depth`, with its own reasons below it.
pub fn lines(calculus: &Calculus, reasons: &[Reason], style: Style, depth: usize) -> String {
    let line = |reason: &Reason| {
        let below = match &reason.fault {
            Fault::Premise { because, .. } => lines(calculus, because, style, depth + 1),
            _ => String::new(),
        };
        format!("\n{}{}{below}", "  ".repeat(depth), sentence(calculus, reason, style))
    };
    reasons.iter().map(line).collect()
}

/// The name of the rule, and where it falls short.
pub fn sentence(calculus: &Calculus, reason: &Reason, style: Style) -> String {
    let show = |term: &Term| calculus.grammar.print_briefly(term, style, BRIEF);
    let fault = match &reason.fault {
        Fault::Sequences(written) => format!("the sequences here do not fit `{}`", show(written)),
        Fault::Premise { written, instance, .. } => match [written, instance].map(show) {
            [written, instance] if written == instance => format!("the premise `{written}` fails"),
            [written, instance] => format!("the premise `{written}` fails; here it is `{instance}`"),
        },
        Fault::Undefined(given) => format!("its result `{}` is undefined", show(given)),
        Fault::Output { given, wanted } => {
            let both = calculus.grammar.told_apart(&[given, wanted]);
            format!("it gives `{}`, not `{}`", show(&both[0]), show(&both[1]))
        }
        Fault::Conclusion(goal) => format!("it cannot conclude `{}`", show(goal)),
        Fault::Mode(mode) => format!("it is for {} mode only", calculus.modes[*mode].name),
        Fault::Shape { wanted, earlier, found } => {
            let earlier =
                earlier.as_ref().map(|it| format!(", which is `{}`,", show(it))).unwrap_or_default();
            let found = calculus.grammar.print_briefly(found, style, BRIEF / 3);
            format!("its conclusion needs `{}`{earlier} where there is `{found}`", show(wanted))
        }
    };
    format!("{}: {fault}", calculus.rules[reason.rule].name)
}
