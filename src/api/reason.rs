//! Why a rule does not derive a judgment.

use crate::explain::{self, Fault};
use crate::report::stuck::sentence;
use crate::syntax::Style;
use crate::table::Calculus;
use std::fmt;

/// A part of a reason is cut short after this many characters.
const LONGEST_PART: usize = 20_000;

/// A rule that nearly derives a judgment, and where it falls short. It displays as one sentence.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reason {
    /// The name of the rule.
    pub rule: String,
    /// Where it falls short.
    pub cause: Cause,
    sentence: String,
}

/// Where a rule falls short. The parts are text, since they may hold the rule's metavariables.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Cause {
    /// A premise fails.
    #[non_exhaustive]
    Premise {
        /// The premise, as the rule has it.
        written: String,
        /// The premise, with what its metavariables stand for here.
        instance: String,
        /// The rules that come closest to deriving that. They are followed four levels down.
        because: Vec<Reason>,
    },
    /// The conclusion has one thing where the judgment has another.
    #[non_exhaustive]
    Mismatch {
        /// What the rule has or gives.
        in_rule: String,
        /// What the judgment has.
        in_judgment: String,
    },
    /// The rule cannot conclude this judgment.
    Conclusion(String),
    /// The judgment's sequences do not fit this part of the rule.
    Sequences(String),
    /// The rule would give this, which is undefined.
    Undefined(String),
    /// The rule is only for the mode with this name.
    Mode(String),
}

impl Reason {
    pub(super) fn all(tables: &Calculus, reasons: &[explain::Reason]) -> Vec<Reason> {
        reasons.iter().map(|reason| Reason::of(tables, reason)).collect()
    }

    fn of(tables: &Calculus, reason: &explain::Reason) -> Reason {
        let show = |term| tables.grammar.print_briefly(term, Style::default(), LONGEST_PART);
        let cause = match &reason.fault {
            Fault::Premise { written, instance, because } => Cause::Premise {
                written: show(written),
                instance: show(instance),
                because: Reason::all(tables, because),
            },
            Fault::Output { given: own, wanted: other } | Fault::Shape { wanted: own, found: other, .. } => {
                Cause::Mismatch { in_rule: show(own), in_judgment: show(other) }
            }
            Fault::Conclusion(goal) => Cause::Conclusion(show(goal)),
            Fault::Sequences(written) => Cause::Sequences(show(written)),
            Fault::Undefined(given) => Cause::Undefined(show(given)),
            Fault::Mode(mode) => Cause::Mode(tables.modes[*mode].name.clone()),
        };
        let sentence = sentence(tables, reason, Style::default());
        Reason { rule: tables.rules[reason.rule].name.clone(), cause, sentence }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.sentence)
    }
}
