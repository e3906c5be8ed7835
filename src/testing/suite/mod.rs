//! The properties of a calculus, read from its tables and lowered to queries.

mod formula;
mod property;
mod schema;
mod variables;

pub use formula::{Formula, Range, Stage};
pub use property::{Claim, Property};
pub use schema::{Generator as GeneratorTable, Pool as PoolTable};
pub use variables::Variable;

use super::generator::Hints;
use super::mutants::Mutation;
use crate::source::{Diagnostic, Text};
use crate::space;
use crate::table::{Calculus, Edition, Implication, Tables};
use property::Reader;
use std::rc::Rc;

const DEFAULT_CASES: u64 = 10_000;

pub struct Suite {
    /// With the tables' own definitions.
    pub calculus: Rc<Calculus>,
    /// How many of its figures come before those definitions.
    pub own_figures: usize,
    pub cases: u64,
    /// Never empty.
    pub implications: Vec<Implication>,
    pub hints: Hints,
    /// The properties, and then the situations.
    pub properties: Vec<Property>,
    /// The table of space, if a property has one of its bounds.
    pub space: Option<space::Table>,
    /// Each lemma that no property states, and why.
    pub not_stated: Vec<(String, String)>,
}

impl Suite {
    pub fn exists(tables: &Tables) -> bool {
        tables.has(schema::FILE)
    }

    /// The properties of `tables`, about its rules in `edition` and then under `mutation`.
    pub fn load(
        tables: &Tables,
        edition: &Edition,
        mutation: Option<&Mutation>,
    ) -> Result<Suite, Diagnostic> {
        if !Suite::exists(tables) {
            let title = Calculus::load(tables, edition)?.title;
            return Err(Diagnostic::new(format!(
                "{title} has no {}, so there is nothing to test",
                schema::FILE
            ))
            .note("docs/testing.md describes that table, and `lambdah init` copies out an example"));
        }
        let table: schema::Properties = tables.read(schema::FILE)?;
        let mut definitions: Vec<_> = table.definitions.into_iter().collect();
        let mut lemmas = Vec::new();
        for name in &table.lemmas {
            let placed = |fault: Diagnostic| {
                if fault.labels.is_empty() { fault.at(name.span.clone(), "") } else { fault }
            };
            let file: schema::Lemmas = tables.read(name).map_err(placed)?;
            definitions.extend(file.definitions);
            lemmas.extend(file.properties);
        }
        let entries = || table.properties.iter().chain(&lemmas);
        distinct(entries().map(|entry| &entry.name), "properties")?;
        let errata: Vec<&Text> = entries().filter_map(|entry| Some(&entry.erratum.as_ref()?.id)).collect();
        distinct(errata.iter().copied(), "errata")?;
        let has_bounds = entries().any(|entry| entry.within.is_some()) && space::Table::exists(tables);
        let mut space = has_bounds.then(|| space::Table::read(tables)).transpose()?;
        definitions.extend(space.as_mut().and_then(|table| table.definitions.take()));

        let added = definitions.len();
        let calculus = Calculus::load_edited(
            tables,
            &of_rules(edition, &errata),
            definitions,
            &|_, rules, functions| {
                mutation.inspect(|mutation| mutation.apply(rules, functions));
            },
        )?;
        let alone = Reader { calculus: &calculus, edition, space: space.as_ref(), names: None };
        let names = table.metavariables.as_ref().map(|names| alone.names(names)).transpose()?;
        let reader = Reader { names: names.as_ref(), ..alone };
        let properties = (table.properties.iter().map(|entry| reader.property(entry)))
            .chain(lemmas.iter().map(|entry| alone.property(entry)))
            .chain(table.situations.iter().map(|entry| reader.situation(entry)));
        Ok(Suite {
            properties: properties.collect::<Result<_, _>>()?,
            own_figures: calculus.figures.len() - added,
            cases: table.cases.unwrap_or(DEFAULT_CASES),
            implications: if table.implies.is_empty() { vec![Implication::default()] } else { table.implies },
            hints: Hints {
                suspect: mutation.and_then(Mutation::rule),
                ..Hints::read(&calculus, &table.generator)?
            },
            not_stated: table.not_stated.into_iter().map(|it| (it.lemma.value, it.because)).collect(),
            space,
            calculus: Rc::new(calculus),
        })
    }
}

/// `edition` without the ids in `of_lemmas`, which the rules know nothing of.
fn of_rules(edition: &Edition, of_lemmas: &[&Text]) -> Edition {
    let mut edition = edition.clone();
    if let Edition::Corrected { without } = &mut edition {
        without.retain(|id| of_lemmas.iter().all(|known| known.value != *id));
    }
    edition
}

fn distinct<'t>(mut names: impl Iterator<Item = &'t Text>, things: &str) -> Result<(), Diagnostic> {
    let mut seen = rustc_hash::FxHashSet::default();
    names.find(|name| !seen.insert(&name.value)).map_or(Ok(()), |name| {
        Err(name.fault(format!("duplicate name: there are two {things} called {}", name.value)))
    })
}
