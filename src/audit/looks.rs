//! Symbols that the paper tells apart by font or colour, and the tables do not.

use super::finding::{Finding, Status};
use crate::paper::{Look, Use};
use rustc_hash::FxHashMap;

/// Each symbol has one look: the one that the tables spell, or else the one that most findings draw it in.
/// A finding that draws it in another differs.
pub fn hold_to_one_look(findings: &mut [&mut Finding]) {
    // In running text, the word that opens a condition is no symbol.
    let is_prose = |it: &Use| {
        matches!(&*it.symbol, "if" | "when" | "where") && matches!(it.look.font, None | Some("roman"))
    };
    findings.iter_mut().for_each(|finding| finding.uses.retain(|(drawn, _)| !is_prose(drawn)));
    // For each symbol and look: whether it is spelled so, and how many findings have it.
    type Weight = (bool, usize);
    let mut tally: FxHashMap<String, Vec<(Look, Weight)>> = FxHashMap::default();
    for (drawn, _) in findings.iter().flat_map(|finding| &finding.uses) {
        let looks = tally.entry(drawn.symbol.clone()).or_default();
        match looks.iter_mut().find(|(look, _)| *look == drawn.look) {
            Some((_, weight)) => *weight = (weight.0 || drawn.is_spelled, weight.1 + 1),
            None => looks.push((drawn.look.clone(), (drawn.is_spelled, 1))),
        }
    }
    for finding in findings.iter_mut().filter(|it| matches!(it.status, Status::Same | Status::Differs)) {
        for (drawn, place) in std::mem::take(&mut finding.uses) {
            let usual = tally[&drawn.symbol]
                .iter()
                .rev()
                .max_by_key(|(look, weight)| (*weight, look.colour.is_none()));
            let reason = match usual {
                _ if drawn.look.colour.as_deref() == Some("white") => {
                    format!("`{}` is white, and is not seen", drawn.symbol)
                }
                Some((usual, _)) if *usual != drawn.look => format!(
                    "the paper's `{}` is {} here and {usual} elsewhere, and the tables have one symbol for both",
                    drawn.symbol, drawn.look
                ),
                _ => continue,
            };
            finding.differs_because(&place, reason);
        }
    }
}
