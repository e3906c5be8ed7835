//! The findings of `test --mutants`, as text and JSON.

use super::counted;
use crate::testing::{Fate, Mutant, Strength};
use serde_json::{Value, json};

pub fn json(strength: &Strength, seed: u64) -> Value {
    let mutant = |mutant: &Mutant| {
        let (verdict, by) = match &mutant.fate {
            Fate::Killed(by) => ("killed", Some(by)),
            Fate::Stalled(by) => ("stalled", Some(by)),
            Fate::Survived => ("survived", None),
            Fate::Invalid => ("invalid", None),
            Fate::Untried => ("untried", None),
        };
        json!({"rule": mutant.rule, "kind": mutant.kind, "edit": mutant.edit, "verdict": verdict, "by": by})
    };
    json!({
        "seed": seed,
        "cases": strength.cases,
        "killed": strength.count(|fate| matches!(fate, Fate::Killed(_))),
        "stalled": strength.count(|fate| matches!(fate, Fate::Stalled(_))),
        "survived": strength.count(|fate| matches!(fate, Fate::Survived)),
        "mutants": strength.mutants.iter().map(mutant).collect::<Vec<_>>(),
    })
}

pub fn text(strength: &Strength, seed: u64) -> String {
    let (mut survived, mut stalled) = (Vec::new(), Vec::new());
    for Mutant { rule, edit, fate, .. } in &strength.mutants {
        match fate {
            Fate::Survived => survived.push(format!("  {rule}: {edit}")),
            Fate::Stalled(by) => stalled.push(format!("  {rule}: {edit}, for {by}")),
            Fate::Killed(_) | Fate::Invalid | Fate::Untried => {}
        }
    }
    let killed = strength.count(|fate| matches!(fate, Fate::Killed(_)));
    let tried = killed + stalled.len() + survived.len();
    let mut summary = vec![format!(
        "{}, each on up to {} from seed {seed}: {killed} killed ({}%), {} stalled, {} survived.",
        counted(tried as u64, "mutant"),
        counted(strength.cases, "case"),
        100 * killed / tried.max(1),
        stalled.len(),
        survived.len()
    )];
    if let invalid @ 1.. = strength.count(|fate| matches!(fate, Fate::Invalid)) {
        summary.push(format!("Edits after which the rules do not load: {invalid}."));
    }
    if let untried @ 1.. = strength.count(|fate| matches!(fate, Fate::Untried)) {
        summary.push(format!("Edits that were not tried: {untried}."));
    }
    let lists =
        [("No property notices these edits:", survived), ("These only leave something untested:", stalled)];
    let lists = lists.into_iter().filter(|(_, lines)| !lines.is_empty());
    let sections = lists.map(|(heading, lines)| format!("{heading}\n{}", lines.join("\n")));
    sections.chain([summary.join("\n")]).collect::<Vec<_>>().join("\n\n")
}
