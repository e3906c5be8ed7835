//! Ott source to tables.
//!
//! `reader` reads the declarations, `grammar` merges and resolves them, and `parser` reads each line of a
//! rule by that grammar. `infer` works out what Ott does not say, and `write` turns all of it into RON.
//! `settle` loads that text, so that what an import says runs is what the loader accepts.

mod additions;
mod elements;
#[cfg(test)]
mod fuzz;
mod grammar;
mod infer;
mod model;
mod parser;
mod reader;
mod scanner;
mod settle;
mod source;
mod statements;
mod tree;
mod write;

use crate::limits::Limits;
use crate::source::{Diagnostic, File, Span};
use crate::table::Tables;
use additions::Additions;
use model::Item;
use statements::Form;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Tables made from Ott source, and what became of each rule.
pub struct Import {
    pub tables: Tables,
    /// The name and text of each table.
    pub files: Vec<(String, String)>,
    pub rules: Vec<ImportedRule>,
    pub inferences: Vec<Inference>,
    /// The additions files that were read.
    pub additions: Vec<String>,
}

pub struct ImportedRule {
    pub name: String,
    pub place: Span,
    pub status: Status,
}

pub enum Status {
    Runs,
    /// It is in the tables for the audit. The string says why, and what to supply.
    NotRun(String),
    /// Ott's grammar reads it, but a table cannot state it.
    Unstatable(String),
    /// The source's own grammar does not read it.
    Malformed(Diagnostic),
}

/// Something that the source does not say.
pub struct Inference {
    pub says: String,
    /// How to override it.
    pub change: String,
    pub place: Option<Span>,
}

/// Whether `path` names Ott source, and not a folder of tables.
pub fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ott")) && !path.is_dir()
}

impl Import {
    /// Imports the Ott files at `paths`, each with the additions beside it.
    pub fn open(paths: &[PathBuf], limits: &Limits) -> Result<Import, Diagnostic> {
        let open = |path: &PathBuf| File::open(path, limits.file_bytes);
        let mut unique: Vec<PathBuf> = Vec::new();
        for path in paths {
            let is_repeat =
                unique.iter().any(|earlier| same_file::is_same_file(earlier, path).unwrap_or(false));
            unique.extend((!is_repeat).then(|| path.clone()));
        }
        let sources: Vec<_> = unique.iter().map(open).collect::<Result<_, _>>()?;
        let additions =
            unique.iter().map(|path| additions::additions_path(path)).filter(|path| path.exists());
        Import::read(&sources, &additions.map(|path| open(&path)).collect::<Result<Vec<_>, _>>()?)
    }

    /// Imports `sources`, merged.
    pub fn read(sources: &[Arc<File>], additions: &[Arc<File>]) -> Result<Import, Diagnostic> {
        let given = Additions::read(additions)?;
        let grammar = grammar::Grammar::new(reader::read(sources)?)?;
        if grammar.productions.iter().all(|production| production.sort <= grammar::JUDGMENT) {
            let fault = Diagnostic::new(
                "this Ott source has no grammar; if it is one part of several, give them all",
            );
            return Err(sources
                .iter()
                .take(1)
                .fold(fault, |fault, file| fault.at(Span::whole(file).part(0..0), "")));
        }
        let mut model = infer::model(grammar, &given)?;
        let names: Vec<&str> =
            sources.iter().map(|file| file.name.rsplit(['/', '\\']).next().unwrap_or_default()).collect();
        let sheets = settle::settle(&mut model, &given, &names)?;
        let rule = |rule: &statements::Rule| {
            let status = match (&rule.fault, model.obstacle(rule)) {
                (Some(fault), _) => Status::Malformed(fault.clone()),
                (None, Some(why)) if rule.form > Form::Parenthesised => Status::Unstatable(why),
                (None, Some(why)) => Status::NotRun(why),
                (None, None) => Status::Runs,
            };
            ImportedRule { name: rule.name.value.clone(), place: rule.name.span.clone(), status }
        };
        let inference = |it: &model::Inference| {
            let place = match it.about {
                Item::Sort(sort) => Some(&model.grammar.sorts[sort].roots[0].name.span),
                Item::Production(id) => Some(&model.grammar.productions[id].form.span),
                Item::Rule(index) => Some(&model.rules[index].name.span),
                Item::Role(_) | Item::Addition => None,
            };
            Inference { says: it.says.clone(), change: it.change.clone(), place: place.cloned() }
        };
        let mut inferences: Vec<_> = model.inferences.iter().collect();
        inferences.sort_by_key(|it| (!matches!(it.about, Item::Role(_)), it.about));
        Ok(Import {
            tables: settle::tables(&sheets, true),
            rules: model.rules.iter().map(rule).collect(),
            inferences: inferences.into_iter().map(inference).collect(),
            files: sheets.into_iter().map(|sheet| (sheet.name, sheet.text)).collect(),
            additions: additions.iter().map(|file| file.name.clone()).collect(),
        })
    }

    /// The tables, unless the source has a rule that its own grammar does not read.
    pub fn into_tables(self) -> Result<Tables, Diagnostic> {
        for rule in self.rules {
            if let Status::Malformed(fault) = rule.status {
                return Err(fault.note(format!(
                    "to go on without it, add `not_run: {{\"{}\": \"why\"}}` to the additions",
                    rule.name
                )));
            }
        }
        Ok(self.tables)
    }
}
