//! Tables from Ott source.

use super::loader::Source;
use super::{Error, Loader, Place, Verdict};
use crate::limits::Limits;
use crate::ott::{self, Status};
use crate::report;
use std::path::{Path, PathBuf};

/// Tables made from Ott source, and what became of each rule.
///
/// ```no_run
/// use lambdah::{Import, ImportStatus};
///
/// let import = Import::open(["paper.ott"])?;
/// for rule in import.rules() {
///     if let ImportStatus::NotRun(why) = rule.status {
///         println!("{} is not run: {why}", rule.name);
///     }
/// }
/// let calculus = import.into_loader()?.load()?;
/// # Ok::<(), lambdah::Error>(())
/// ```
pub struct Import {
    pub(crate) found: ott::Import,
}

/// A rule of the Ott source.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ImportedRule {
    /// Its name.
    pub name: String,
    /// Where the source has it.
    pub place: Place,
    /// What became of it.
    pub status: ImportStatus,
}

/// What became of a rule in an import.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ImportStatus {
    /// It is in the tables, and runs.
    Runs,
    /// It is in the tables but does not run, for this reason.
    NotRun(String),
    /// A table cannot state it, for this reason.
    Unstatable(String),
    /// The source's own grammar does not read it.
    Malformed(Error),
}

/// Something that the source does not say, and that the import chose.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inference {
    /// What was chosen.
    pub says: String,
    /// What to put in the additions file to choose otherwise.
    pub to_override: String,
    /// The declaration that it is about, if it is about one.
    pub place: Option<Place>,
}

impl Import {
    /// Imports these files, merged, each with the `NAME.additions.ron` beside it if there is one.
    pub fn open(files: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Import, Error> {
        let files: Vec<PathBuf> = files.into_iter().map(|file| file.as_ref().into()).collect();
        Import::open_within(&files, &Limits::default())
    }

    pub(crate) fn open_within(files: &[PathBuf], limits: &Limits) -> Result<Import, Error> {
        if files.is_empty() {
            return Err(Error::new("there is no Ott file to import"));
        }
        Ok(Import { found: ott::Import::open(files, limits).map_err(Error)? })
    }

    /// It fails if some rule is malformed or cannot be stated.
    pub fn verdict(&self) -> Verdict {
        Verdict::of(report::import::has_unreadable(&self.found), false)
    }

    /// Each rule of the source.
    pub fn rules(&self) -> Vec<ImportedRule> {
        let rule = |rule: &ott::ImportedRule| ImportedRule {
            name: rule.name.clone(),
            place: Place::of(&rule.place),
            status: match &rule.status {
                Status::Runs => ImportStatus::Runs,
                Status::NotRun(why) => ImportStatus::NotRun(why.clone()),
                Status::Unstatable(why) => ImportStatus::Unstatable(why.clone()),
                Status::Malformed(fault) => ImportStatus::Malformed(Error(fault.clone())),
            },
        };
        self.found.rules.iter().map(rule).collect()
    }

    /// What the import had to choose.
    pub fn inferences(&self) -> Vec<Inference> {
        let inference = |it: &ott::Inference| Inference {
            says: it.says.clone(),
            to_override: it.change.clone(),
            place: it.place.as_ref().map(Place::of),
        };
        self.found.inferences.iter().map(inference).collect()
    }

    /// The name and text of each table, to be written to one folder.
    pub fn files(&self) -> &[(String, String)] {
        &self.found.files
    }

    /// The tables, to load, audit or test without writing them. A malformed rule is an error.
    pub fn into_loader(self) -> Result<Loader, Error> {
        self.into_source().map(Loader::new)
    }

    pub(crate) fn into_source(self) -> Result<Source, Error> {
        self.found.into_tables().map(Source::Imported).map_err(Error)
    }
}
