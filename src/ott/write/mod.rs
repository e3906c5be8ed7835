//! From a model to the text of tables.

mod definitions;
mod latex;
mod names;
mod properties;
mod sheet;
mod syntax;
mod text;

pub use sheet::Sheet;

use super::additions::Additions;
use super::grammar::FORMULA;
use super::model::{Item, Line, Meaning, Model, Role};
use super::tree::Tree;
use crate::source::Text;
use sheet::{Record, list, quoted};
use text::Typist;

/// Names that mean something else in a folder of tables.
const RESERVED: &[&str] = &[
    "calculus",
    "syntax",
    "inferred",
    "additions",
    "errata",
    "properties",
    "laws",
    "space",
    "examples",
    "paper",
    "hints",
];

/// The tables of `model`, calculus.ron first. `sources` are the names of the Ott files.
pub fn sheets(model: &Model, additions: &Additions, sources: &[&str]) -> Vec<Sheet> {
    let typist = Typist::new(model);
    let mut figures = vec![syntax::figure(&typist)];
    let mut taken: Vec<String> = RESERVED.iter().map(|name| name.to_string()).collect();
    for (id, group) in model.grammar.groups.iter().enumerate() {
        let mut stem: String = group.name.chars().filter(|c| c.is_alphanumeric() || *c == '_').collect();
        // Some file systems do not tell capitals from small letters.
        while stem.is_empty() || taken.contains(&stem.to_lowercase()) {
            stem.push_str("_rules");
        }
        taken.push(stem.to_lowercase());
        figures.push(definitions::group(&typist, id, &format!("{stem}.ron")));
    }
    figures.extend(definitions::inferred(&typist));
    if !additions.figure.is_empty() {
        let mut sheet = Sheet::new("additions.ron");
        sheet.figure("additions", "Additions to the source", |sheet| {
            sheet.line("extension: true,");
            additions
                .figure
                .iter()
                .for_each(|(field, entries)| sheet.field(field, |sheet| sheet.copy(entries)));
        });
        figures.push(sheet);
    }
    let mut errata = Sheet::new("errata.ron");
    errata.block("Errata(", ")", |sheet| sheet.field("errata", |sheet| sheet.copy(&additions.errata)));
    let manifest = manifest(&typist, additions, sources, &figures);
    let others = (!additions.errata.is_empty())
        .then_some(errata)
        .into_iter()
        .chain(properties::table(&typist, additions));
    [manifest].into_iter().chain(figures).chain(others).chain(paper(model)).collect()
}

/// Tells the audit of the commands that only wrap a formula, if there are any.
fn paper(model: &Model) -> Option<Sheet> {
    let wrappers =
        model.grammar.productions_of(FORMULA).filter(|it| matches!(model.meaning(it.0), Meaning::Grouping));
    let commands = wrappers.filter_map(|(_, it)| Some(it.form.annotations.hom("tex")?.split_once("{[[")?.0));
    let commands: Vec<&str> = commands.filter(|command| command.starts_with('\\')).collect();
    let mut sheet = Sheet::new("paper.ron");
    sheet.line(&format!("Paper(layout: {})", list(&commands)));
    (!commands.is_empty()).then_some(sheet)
}

fn manifest(typist: &Typist, additions: &Additions, sources: &[&str], figures: &[Sheet]) -> Sheet {
    let (model, mut sheet) = (typist.model, Sheet::new("calculus.ron"));
    let stem = |name: &&str| name.strip_suffix(".ott").unwrap_or(name).to_owned();
    let name = sources.last().map(stem).unwrap_or_default();
    sheet.comment(&format!(
        "Imported from {}. A comment that starts with \"Inferred\" marks what the source does not say. Edit these tables \
         freely; to keep a change when you import again, put its override in {name}.additions.ron, beside the source.",
        sources.join(", ")
    ));
    sheet.block("Calculus(", ")", |sheet| {
        sheet.line("format: 2,");
        sheet.line(&format!("name: {},", quoted(&name)));
        sheet.line(&format!("figures: {},", list(figures.iter().map(|figure| &figure.name))));
        if !additions.errata.is_empty() {
            sheet.line("errata: \"errata.ron\",");
        }
        roles(sheet, typist, additions);
        let has_subject =
            model.roles.reduction.is_some() || additions.step.is_some() || additions.evaluation.is_some();
        if let Some(program) = model
            .roles
            .program
            .filter(|_| !has_subject && model.roles.typing.is_none() && additions.typing.is_none())
        {
            sheet.line(&format!("program: {},", quoted(typist.roots.first(model.grammar.base(program)))));
        }
    });
    sheet
}

fn roles(sheet: &mut Sheet, typist: &Typist, additions: &Additions) {
    let (model, roles) = (typist.model, &typist.model.roles);
    let field = |sheet: &mut Sheet, role: Role, key: &str, given: &Option<Text>, inferred: Option<String>| {
        let line = |text: &str| match role {
            Role::Typing => format!("typing: Typing(judgment: {}{}),", quoted(text), source_programs(model)),
            _ => format!("{key}: {},", quoted(text)),
        };
        match (given, inferred) {
            (Some(text), _) => sheet.given(&line(text), text),
            (None, Some(text)) => sheet.marked(Item::Role(role), None, |sheet| sheet.line(&line(&text))),
            (None, None) => {}
        }
    };
    let reduction =
        roles.reduction.as_ref().filter(|_| additions.step.is_none() && additions.evaluation.is_none());
    let judgment = |is_big_step| {
        reduction.filter(|it| it.is_big_step == is_big_step).map(|it| typist.tree(&it.generic()))
    };
    let start = reduction
        .filter(|it| !it.state.is_empty())
        .map(|it| typist.phrasing(&[&it.generic()]).part(&it.at_start(), 0..it.arrow(model)));
    sheet.remarks(model, Item::Role(Role::Step), &[]);
    field(sheet, Role::Step, "step", &additions.step, judgment(false));
    field(sheet, Role::Step, "start", &additions.start, start);
    field(sheet, Role::Step, "evaluation", &additions.evaluation, judgment(true));
    sheet.remarks(model, Item::Role(Role::Value), &[]);
    field(
        sheet,
        Role::Value,
        "value",
        &additions.value,
        roles.value.as_ref().map(|value| typist.tree(&value.pattern(model))),
    );
    sheet.remarks(model, Item::Role(Role::Errors), &[]);
    sheet.field("errors", |sheet| match &additions.errors {
        Some(errors) => sheet.copy(errors),
        None => sheet.marked(Item::Role(Role::Errors), None, |sheet| {
            for (name, pattern) in &roles.errors {
                let label = pattern.variables().find(|it| model.grammar.is_metavariable(it.sort));
                let shows =
                    label.map(|it| typist.phrasing(&[pattern]).line(&Line::of(Tree::Variable(it.clone()))));
                let record =
                    Record::new("Error").string("name", name).string("pattern", &typist.tree(pattern));
                sheet.record(&record.maybe_string("shows", shows), &[]);
            }
        }),
    });
    sheet.remarks(model, Item::Role(Role::Typing), &[]);
    let typing = roles.typing.as_ref().map(|it| typist.tree(&Tree::Node(it.judgment, it.arguments.clone())));
    field(sheet, Role::Typing, "typing", &additions.typing, typing);
}

/// The field that keeps the rules which type errors out of source programs, if there are any.
fn source_programs(model: &Model) -> String {
    let removal = |rule: &super::statements::Rule| format!("Remove(rule: {})", quoted(&rule.name));
    let removals: Vec<String> = model.roles.rules_for_errors(model).map(removal).collect();
    if removals.is_empty() { String::new() } else { format!(", source_programs: [{}]", removals.join(", ")) }
}
