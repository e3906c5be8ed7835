//! Judgments, rules and functions: a figure for each group, and one for the rules that were inferred.

use super::sheet::{Record, Sheet};
use super::text::Typist;
use super::{latex, syntax};
use crate::ott::grammar::{JUDGMENT, ProductionId};
use crate::ott::model::{Item, Line, Meaning, Mode};
use crate::ott::statements::{Form, Rule};
use crate::ott::tree::Tree;

pub fn group(typist: &Typist, group: usize, file: &str) -> Sheet {
    let (model, grammar, mut sheet) = (typist.model, &typist.model.grammar, Sheet::new(file));
    let declared = &grammar.groups[group];
    let members =
        grammar.definitions.iter().filter(|it| it.group == group && !model.facts[it.production].is_left_out);
    let members: Vec<ProductionId> = members.map(|definition| definition.production).collect();
    let (judgments, functions): (Vec<_>, Vec<_>) =
        members.iter().partition(|&&id| grammar.productions[id].sort == JUDGMENT);
    let comment = members.first().and_then(|&id| grammar.productions[id].form.annotations.hom("com"));
    let title = comment.filter(|_| members.len() == 1).map_or(declared.name.value.clone(), syntax::plain);
    declared.comments.iter().for_each(|comment| sheet.comment(comment));
    sheet.figure(&declared.name, &title, |sheet| {
        sheet.field("judgments", |sheet| judgments.iter().for_each(|&id| judgment(sheet, typist, id)));
        sheet.field("rules", |sheet| {
            let rules = model.rules.iter().enumerate().filter(|(_, rule)| judgments.contains(&rule.judgment));
            rules.for_each(|(index, it)| rule(sheet, typist, index, it));
        });
        sheet.field("functions", |sheet| functions.iter().for_each(|&id| function(sheet, typist, id)));
    });
    sheet
}

/// Declares the judgment or formula `id`, if the tables do not have it already.
pub fn judgment(sheet: &mut Sheet, typist: &Typist, id: ProductionId) {
    let (model, production, facts) =
        (typist.model, &typist.model.grammar.productions[id], &typist.model.facts[id]);
    if matches!(facts.meaning, Meaning::Builtin(_)) || production.speaks_of_formulas() {
        return sheet.remarks(model, Item::Production(id), &[]);
    }
    let generic = model.grammar.generic(id);
    let phrasing = typist.phrasing(&[&generic]);
    let holes = |wanted: Mode| {
        let slots = generic.children().into_iter().zip(&facts.modes).filter(|it| *it.1 == wanted);
        slots
            .filter_map(|(slot, _)| slot.variables().next())
            .map(|it| phrasing.tree(&Tree::Variable(it.clone())))
            .collect()
    };
    let record = Record::new("Judgment").string("notation", &phrasing.tree(&generic));
    let record = match &facts.meaning {
        Meaning::Notation(line) => record.string("means", &phrasing.line(line)),
        _ => record.strings("outputs", holes(Mode::Output)).strings("inferred", holes(Mode::Inferred)),
    };
    let record = record
        .maybe_string("not_run", model.missing([id]).or(facts.obstacle.clone()))
        .maybe_string("latex", latex::template(&model.grammar, production, facts));
    sheet.remarks(model, Item::Production(id), &syntax::comments(typist, id));
    sheet.marked(Item::Production(id), Some(&production.form.span), |sheet| sheet.record(&record, &[]));
}

/// Declares the production `id` as a function, if it is one.
pub fn function(sheet: &mut Sheet, typist: &Typist, id: ProductionId) {
    let (model, production, facts) =
        (typist.model, &typist.model.grammar.productions[id], &typist.model.facts[id]);
    let own = model
        .clauses
        .iter()
        .filter(|clause| clause.function == id && matches!(facts.meaning, Meaning::Defined));
    let lines = match &facts.meaning {
        Meaning::Clauses(lines) => lines.clone(),
        Meaning::Defined | Meaning::Primitive(_) | Meaning::Unknown => {
            own.clone().map(|it| Line::new("#0 = #1", it.sides.clone())).collect()
        }
        _ => return,
    };
    let clauses: Vec<String> = lines.iter().flat_map(|line| typist.lines(&[line])).collect();
    let generic = model.grammar.generic(id);
    // A primitive gives an integer, whichever sort has its production.
    let first = generic.variables().next().filter(|_| matches!(facts.meaning, Meaning::Primitive(_)));
    let result = typist.roots.first(first.map_or(model.grammar.base(production.sort), |it| it.sort));
    let record = Record::new("Function")
        .string("name", &production.form.name)
        .strings("signatures", vec![format!("{} : {result}", typist.tree(&generic))])
        .strings("clauses", clauses.clone())
        .maybe("primitive", if let Meaning::Primitive(name) = facts.meaning { Some(name) } else { None })
        .maybe_string("not_run", model.missing([id]).or(facts.obstacle.clone()))
        .maybe_string("latex", latex::template(&model.grammar, production, facts))
        .maybe("extension", matches!(facts.meaning, Meaning::Clauses(_)).then_some(true));
    let origins: Vec<_> =
        clauses.iter().map(String::as_str).zip(own.map(|clause| &clause.source.span)).collect();
    sheet.remarks(model, Item::Production(id), &syntax::comments(typist, id));
    sheet.marked(Item::Production(id), Some(&production.form.span), |sheet| sheet.record(&record, &origins));
}

fn rule(sheet: &mut Sheet, typist: &Typist, index: usize, rule: &Rule) {
    let (model, generic) = (typist.model, typist.model.grammar.generic(rule.judgment));
    sheet.remarks(model, Item::Rule(index), &rule.comments);
    if rule.form > Form::Parenthesised {
        sheet.comment(&format!("The rule {} could not be read. The source has:", rule.name.value));
        rule.lines.iter().for_each(|line| sheet.comment(line));
    }
    let formulas: Vec<(&Tree, _)> = match (rule.form, &rule.conclusion) {
        (Form::AsWritten | Form::Parenthesised, _) => {
            rule.formulas().map(|it| (&it.tree, &it.source.span)).collect()
        }
        (Form::ConclusionOnly, Some(conclusion)) => vec![(&conclusion.tree, &conclusion.source.span)],
        (Form::LeftOut, _) => return,
        _ => vec![(&generic, &rule.name.span)],
    };
    let mut phrasing = typist.phrasing(&formulas.iter().rev().map(|it| it.0).collect::<Vec<_>>());
    phrasing.is_cautious = rule.form == Form::Parenthesised;
    let texts: Vec<String> = formulas.iter().map(|it| phrasing.tree(it.0)).collect();
    let Some((conclusion, premises)) = texts.split_last() else { return };
    let why = model.obstacle(rule);
    let record = Record::new("Rule")
        .string("name", &rule.name)
        .strings("premises", premises.to_vec())
        .string("conclusion", conclusion)
        .maybe_string("not_run", why.as_ref())
        .maybe("blocks", why.map(|_| true));
    let origins: Vec<_> = texts.iter().map(String::as_str).zip(formulas.iter().map(|it| it.1)).collect();
    sheet.marked(Item::Rule(index), Some(&rule.name.span), |sheet| sheet.record(&record, &origins));
}

/// The rules that give formulas their usual meanings, unless there are none.
pub fn inferred(typist: &Typist) -> Option<Sheet> {
    let (model, mut sheet) = (typist.model, Sheet::new("inferred.ron"));
    let kept = || (0..model.facts.len()).filter(|&id| !model.facts[id].is_left_out);
    // The first formula that is notation for `word`, and the root of its integers.
    let using = |word: &str| {
        kept().find_map(|id| match model.meaning(id) {
            Meaning::Notation(line) if line.template.contains(word) => {
                Some((id, typist.roots.first(line.parts[0].variable()?.sort)))
            }
            _ => None,
        })
    };
    sheet.comment("The source does not define these. syntax.ron says what each was taken to mean, and how to override it.");
    sheet.figure("inferred", "The usual meanings of formulas", |sheet| {
        sheet.line("extension: true,");
        sheet.field("judgments", |sheet| {
            if let Some((id, n)) = using(" less ") {
                let record = Record::new("Judgment")
                    .string("notation", &format!("{n}1 less {n}2"))
                    .with("primitive", "Less");
                sheet.marked(Item::Production(id), None, |sheet| sheet.record(&record, &[]));
            }
        });
        sheet.field("rules", |sheet| kept().for_each(|id| helpers(sheet, typist, id)));
        sheet.field("functions", |sheet| {
            for (_, primitive, name) in crate::ott::infer::OPERATIONS {
                if let Some((id, n)) = using(name) {
                    let record = Record::new("Function")
                        .string("name", name)
                        .strings("signatures", vec![format!("{name}({n}1, {n}2) : {n}")]);
                    sheet.marked(Item::Production(id), None, |sheet| {
                        sheet.record(&record.with("primitive", primitive), &[])
                    });
                }
            }
        });
    });
    (!sheet.items.is_empty()).then_some(sheet)
}

fn helpers(sheet: &mut Sheet, typist: &Typist, id: ProductionId) {
    let Meaning::Rules(helpers) = typist.model.meaning(id) else { return };
    sheet.marked(Item::Production(id), Some(&typist.model.grammar.productions[id].form.span), |sheet| {
        for helper in helpers {
            let mut texts =
                typist.lines(&[&helper.conclusion].into_iter().chain(&helper.premises).collect::<Vec<_>>());
            let conclusion = texts.remove(0);
            let record = Record::new("Rule").string("name", &helper.name).strings("premises", texts);
            sheet.record(&record.string("conclusion", &conclusion), &[]);
        }
    });
}
