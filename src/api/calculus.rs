//! A loaded calculus.

use super::loader::Source;
use super::{Error, Loader, Term};
use crate::engine::Engine;
use crate::report::{latex, rules::Selection};
use crate::source::{File, Text};
use crate::syntax::Parsed;
use crate::table::{self, Edition, Mode};
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;
use std::rc::Rc;

/// A calculus, ready to run. It stays on the thread that loads it.
///
/// ```
/// let calculus = lambdah::Calculus::bundled("lambda-h").load()?;
/// assert_eq!(calculus.modes(), ["classic", "forgetful", "heedful", "eidetic"]);
/// # Ok::<(), lambdah::Error>(())
/// ```
#[derive(Clone)]
pub struct Calculus {
    pub(crate) engine: Rc<Engine>,
    /// The mode of the terms that it parses and the judgments that it derives.
    pub(crate) mode: Mode,
    pub(crate) edition: Edition,
    /// Whether the time limit is the default, which a job that runs every mode splits between them.
    pub(super) may_split_time: bool,
}

/// An inference rule, with the errata of the loaded edition applied.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rule<'c> {
    /// Its name, as steps and derivations give it.
    pub name: &'c str,
    /// The label of its figure.
    pub figure: &'c str,
    /// What is above the bar, as written.
    pub premises: Vec<String>,
    /// What is below it.
    pub conclusion: String,
    /// Why it is never applied, if it is not.
    pub not_run: Option<&'c str>,
}

impl Calculus {
    /// The tables that come with the crate under `name`, such as `lambda-h` or `stlc`.
    pub fn bundled(name: &str) -> Loader {
        Loader::new(Source::Bundled(name.into()))
    }

    /// The tables in `folder`. For Ott source, see [`Import`](super::Import).
    pub fn in_folder(folder: impl AsRef<Path>) -> Loader {
        Loader::new(Source::Folder(folder.as_ref().into()))
    }

    /// The names of its modes. A calculus that declares none has one.
    pub fn modes(&self) -> Vec<&str> {
        self.tables().modes.iter().map(|mode| mode.name.as_str()).collect()
    }

    /// The same calculus, with the mode of this name or index as its default. Nothing is loaded again.
    pub fn in_mode(&self, mode: &str) -> Result<Calculus, Error> {
        Ok(Calculus { mode: self.tables().mode_named(mode).map_err(Error)?, ..self.clone() })
    }

    /// Reads a program, in Unicode or ASCII, as a term in the default mode. It is not type-checked.
    pub fn parse(&self, program: &str) -> Result<Term<'_>, Error> {
        self.read(&Text::inline("<program>", program)).map(|parsed| self.program(parsed))
    }

    /// Like [`parse`](Calculus::parse), for the program in a file of any common encoding.
    pub fn parse_file(&self, path: impl AsRef<Path>) -> Result<Term<'_>, Error> {
        let file = File::open(path.as_ref(), self.engine.limits().file_bytes).map_err(Error)?;
        self.read(&Text::whole(&file)).map(|parsed| self.program(parsed))
    }

    /// Its rules, in the order of the tables.
    ///
    /// ```
    /// let calculus = lambdah::Calculus::bundled("lambda-h").load()?;
    /// assert!(calculus.rules().iter().any(|rule| rule.name == "E_Beta"));
    /// # Ok::<(), lambdah::Error>(())
    /// ```
    pub fn rules(&self) -> Vec<Rule<'_>> {
        let tables = self.tables();
        let rules = tables.rules.iter().filter_map(|rule| Some((rule, rule.current.as_ref()?)));
        rules
            .map(|(rule, statement)| Rule {
                name: &rule.name,
                figure: &tables.figures[rule.figure].label,
                premises: statement.premises.iter().map(|it| tables.grammar.show(&it.term)).collect(),
                conclusion: tables.grammar.show(&statement.conclusion.term),
                not_run: rule.not_run.as_deref(),
            })
            .collect()
    }

    /// The clauses of each function, in the order in which they are tried.
    pub fn functions(&self) -> BTreeMap<&str, Vec<String>> {
        let clause = |clause: &table::Clause| self.tables().grammar.show(&clause.current.term);
        let functions = self.tables().functions.iter();
        functions.map(|it| (it.name.as_str(), it.clauses.iter().map(clause).collect())).collect()
    }

    /// Writes its rules and functions as a LaTeX document, as `lambdah rules --format latex` does.
    pub fn write_latex(&self, mut out: impl Write) -> io::Result<()> {
        let sections = Selection { names: Vec::new(), figure: None, mode: None }.sections(self.tables());
        latex::write_rules(&mut out, self.tables(), &sections)
    }

    pub(crate) fn tables(&self) -> &table::Calculus {
        &self.engine.calculus
    }

    pub(crate) fn read(&self, text: &Text) -> Result<Parsed, Error> {
        self.tables().parse_program(text, self.engine.limits()).map_err(Error)
    }

    /// The term for a program that this calculus has read.
    pub(crate) fn program(&self, parsed: Parsed) -> Term<'_> {
        Term { calculus: self, mode: self.mode, term: parsed.term.shared(), written: Some(Rc::new(parsed)) }
    }

    /// A term that comes from no text.
    pub(super) fn term(&self, term: crate::term::Term) -> Term<'_> {
        Term { calculus: self, mode: self.mode, term, written: None }
    }
}
