//! Loading the written tables, and giving up what they refuse, one item at a time, until they load.

use super::additions::Additions;
use super::grammar::{JUDGMENT, ProductionId};
use super::model::{Item, Meaning, Model, Role};
use super::statements::Form;
use super::tree::Tree;
use super::write::{self, Sheet};
use crate::source::Diagnostic;
use crate::table::{Calculus, Generated, Tables};

/// `sheets` as tables. If `is_traced`, a place in them is the place in the source that it comes from.
pub fn tables(sheets: &[Sheet], is_traced: bool) -> Tables {
    let file = |sheet: &Sheet| {
        Generated::new(&sheet.name, &sheet.text, if is_traced { sheet.origins.clone() } else { Vec::new() })
    };
    Tables::in_memory(sheets.iter().map(file))
}

/// Tables of `model` that load. What is given up for that is noted in `model`.
pub fn settle(model: &mut Model, additions: &Additions, sources: &[&str]) -> Result<Vec<Sheet>, Diagnostic> {
    loop {
        let sheets = write::sheets(model, additions, sources);
        let faults = match Calculus::refusals(&tables(&sheets, false)) {
            Ok(refusals) => refusals.into_iter().map(|(_, fault)| fault).collect(),
            Err(fault) => vec![fault],
        };
        if faults.is_empty() {
            return Ok(sheets);
        }
        for mut fault in faults {
            let item = fault.labels.iter().find_map(|(span, _)| {
                let sheet = sheets.iter().find(|sheet| sheet.name == span.file.name)?;
                sheet.items.iter().find(|(range, _)| range.contains(&span.range.start)).map(|found| found.1)
            });
            if !item.is_some_and(|item| give_up(model, item, &fault.message)) {
                let traced = tables(&sheets, true);
                fault.labels.iter_mut().for_each(|label| label.0 = traced.origin(&label.0));
                return Err(fault);
            }
        }
    }
}

/// A judgment of rule number `index` that is not tagged yet, once parentheses have not made the rule plain.
fn likeliest_to_clash(model: &Model, index: usize) -> Option<ProductionId> {
    let rule = Some(&model.rules[index]).filter(|rule| rule.form == Form::Parenthesised)?;
    let is_declared = |&id: &ProductionId| {
        model.grammar.productions[id].sort <= JUDGMENT
            && !model.facts[id].is_tagged
            && matches!(model.meaning(id), Meaning::Defined | Meaning::Rules(_) | Meaning::Unknown)
    };
    let judgments = rule.parts().filter_map(Tree::production).filter(is_declared);
    judgments.min_by_key(|&id| !model.grammar.productions[id].terminals().contains(&"="))
}

/// Takes the next way out for `item`, which the tables refuse because of `why`. Says whether there was one.
fn give_up(model: &mut Model, item: Item, why: &str) -> bool {
    match item {
        Item::Rule(index) => {
            let runs = model.obstacle(&model.rules[index]).is_none();
            if let Some(id) = likeliest_to_clash(model, index).filter(|_| why.starts_with("ambiguous")) {
                model.tag(id, Some("its notation has another reading in the tables"));
                (model.rules[index].form, model.rules[index].refusal) = (Form::AsWritten, None);
                return true;
            }
            let rule = &mut model.rules[index];
            if runs {
                let advice = match why.starts_with("unbound") {
                    true => "nothing gives it a value, so look for a slip in the rule",
                    false => "restate the rule",
                };
                rule.refusal = Some(format!("{why}; {advice}, or give its judgments other `modes`"));
                return true;
            }
            // A rule that is not run has only to parse, so that is what failed.
            rule.refusal = (rule.form > Form::AsWritten).then(|| format!("a table cannot state it: {why}"));
            rule.form = match rule.form {
                Form::AsWritten => Form::Parenthesised,
                Form::Parenthesised => Form::ConclusionOnly,
                Form::ConclusionOnly => Form::Placeholder,
                Form::Placeholder => Form::LeftOut,
                Form::LeftOut => return false,
            };
        }
        Item::Production(id) => {
            let production = &model.grammar.productions[id];
            let has_clauses = model.clauses.iter().any(|clause| clause.function == id);
            let is_alternative = model.grammar.base(production.sort) != production.sort;
            let refused = format!("a table cannot have `{}`: {why}", production.written());
            let facts = &mut model.facts[id];
            match facts.meaning {
                _ if facts.is_left_out => return false,
                Meaning::Notation(_) | Meaning::Rules(_) | Meaning::Clauses(_) | Meaning::Primitive(_) => {
                    facts.meaning = Meaning::Unknown;
                    model.inferences.retain(|inference| inference.about != item);
                }
                Meaning::Defined if has_clauses && facts.is_tagged => {
                    facts.meaning = Meaning::Unknown;
                    facts.obstacle =
                        Some(format!("the clauses of {} do not run: {why}", production.form.name));
                    model.tag(id, None);
                }
                _ if !facts.binders.is_empty() && (facts.is_tagged || why.contains("scope")) => {
                    (facts.binders, facts.obstacle) = (Vec::new(), Some(refused));
                    model.tag(id, None);
                }
                _ if !facts.is_tagged && !is_alternative => model.tag(id, Some(why)),
                _ => (facts.is_left_out, facts.obstacle) = (true, Some(refused)),
            }
        }
        Item::Role(role) => {
            let roles = &mut model.roles;
            match role {
                Role::Step => roles.reduction = None,
                Role::Value => roles.value = None,
                Role::Errors => roles.errors.clear(),
                Role::Typing => roles.typing = None,
            }
            for inference in model.inferences.iter_mut().filter(|inference| inference.about == item) {
                inference.says =
                    format!("it seems that {}, but the tables do without: {why}", inference.says);
            }
        }
        Item::Sort(_) | Item::Addition => return false,
    }
    model.drop_unstatable_rules();
    true
}
