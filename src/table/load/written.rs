//! The rules of a calculus as they are written: parsed, but not yet checked or made ready to run.

use super::super::{Edition, Erratum, Figure, Function, ModeEntry, Rule, Tables, notation, roles, schema};
use crate::source::Diagnostic;
use crate::syntax::Grammar;

/// The part of a `Calculus` that can be read even if a rule cannot run.
pub struct Written {
    pub title: String,
    pub paper: Option<String>,
    pub grammar: Grammar,
    pub figures: Vec<Figure>,
    pub rules: Vec<Rule>,
    pub functions: Vec<Function>,
    pub errata: Vec<Erratum>,
    pub modes: Vec<ModeEntry>,
    /// The version of the table format.
    pub format: u32,
    /// What each of `figures` declares, with its marks.
    pub declared: Vec<schema::Figure>,
}

impl Written {
    pub fn read(tables: &Tables, edition: &Edition) -> Result<Written, Diagnostic> {
        let manifest = super::read_manifest(tables)?;
        let figures = manifest.figures.iter().map(|name| tables.read(name));
        let mut figures: Vec<schema::Figure> = figures.collect::<Result<_, _>>()?;
        let table: Option<schema::Errata> =
            manifest.errata.as_ref().map(|name| tables.read(name)).transpose()?;
        let (definitions, errata) = table.map(|table| (table.definitions, table.errata)).unwrap_or_default();
        figures.extend(definitions);

        let (notation::Declarations { grammar, mut functions, .. }, programs) =
            notation::declare(&figures, &manifest)?;
        let mut rules = super::parse_rules(&grammar, &figures, &mut super::stop)?;
        super::parse_clauses(&grammar, &figures, &mut functions)?;
        let heading = |it: &schema::Figure| Figure {
            label: it.label.value.clone(),
            title: it.title.clone(),
            extension: it.extension,
        };
        Ok(Written {
            errata: super::apply_errata(&grammar, errata, edition, &mut rules, &mut functions)?,
            modes: roles::modes(&grammar, &manifest, programs.mode_meta.as_ref())?,
            title: manifest.title.unwrap_or(manifest.name.value),
            paper: manifest.paper,
            figures: figures.iter().map(heading).collect(),
            format: manifest.format,
            declared: figures,
            grammar,
            rules,
            functions,
        })
    }
}
