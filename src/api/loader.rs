//! Which tables to load, and how.

use super::{Calculus, Error};
use crate::engine::Engine;
use crate::limits::Limits;
use crate::table::{self, Edition, Implication, Tables};
use std::path::PathBuf;
use std::rc::Rc;
use std::time::Duration;

/// Which tables to load, and how. By default every erratum applies.
///
/// Unlike a [`Calculus`] it can go to another thread, and be loaded there.
///
/// ```
/// use lambdah::{Calculus, Outcome};
///
/// let calculus = Calculus::bundled("lambda-h").without_erratum("check-none").load()?;
/// let run = calculus.parse("<Int => Int>^l 1")?.in_mode("forgetful")?.run()?;
/// assert_eq!(run.outcome, Outcome::Stuck);
/// # Ok::<(), lambdah::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Loader {
    source: Source,
    pub(super) edition: Edition,
    // These three are none unless they were asked for, since an audit and a test have their own defaults.
    pub(super) implication: Option<Implication>,
    pub(super) steps: Option<u64>,
    time: Option<Duration>,
    other_limits: Limits,
}

#[derive(Clone)]
pub(crate) enum Source {
    Bundled(String),
    Folder(PathBuf),
    Imported(Tables),
}

impl Loader {
    pub(super) fn new(source: Source) -> Loader {
        let (edition, other_limits) = Default::default();
        Loader { source, edition, implication: None, steps: None, time: None, other_limits }
    }

    /// Takes the rules as the paper prints them, with no errata.
    pub fn printed(self) -> Loader {
        Loader { edition: Edition::Printed, ..self }
    }

    /// Leaves one correction out.
    pub fn without_erratum(mut self, id: &str) -> Loader {
        if let Edition::Corrected { without } = &mut self.edition {
            without.push(id.to_owned());
        }
        self
    }

    /// Decides implication between predicates by arithmetic, where the default is α-equivalence.
    pub fn arithmetic_implication(self) -> Loader {
        Loader { implication: Some(Implication::Arithmetic), ..self }
    }

    /// Decides implication by α-equivalence, even in a [test](Loader::test) whose table lists other ways.
    pub fn alpha_implication(self) -> Loader {
        Loader { implication: Some(Implication::Alpha), ..self }
    }

    /// Ends a run after `steps` steps, in place of the default limit of 50 seconds.
    pub fn max_steps(self, steps: u64) -> Loader {
        Loader { steps: Some(steps), ..self }
    }

    /// Ends each run or question after this long.
    pub fn max_time(self, time: Duration) -> Loader {
        Loader { time: Some(time), ..self }
    }

    /// Bounds the nesting of text, derivations and function calls.
    pub fn max_depth(mut self, depth: usize) -> Loader {
        self.other_limits.depth = depth;
        self
    }

    /// Bounds the nodes in one term.
    pub fn max_size(mut self, nodes: u32) -> Loader {
        self.other_limits.size = nodes;
        self
    }

    /// Bounds the bits in one integer.
    pub fn max_integer_bits(mut self, bits: u64) -> Loader {
        self.other_limits.integer_bits = bits;
        self
    }

    /// Bounds the bytes that terms take.
    pub fn max_memory(mut self, bytes: usize) -> Loader {
        self.other_limits.memory_bytes = bytes;
        self
    }

    /// Bounds the bytes in a file that is read.
    pub fn max_file_size(mut self, bytes: u64) -> Loader {
        self.other_limits.file_bytes = bytes;
        self
    }

    /// Reads and checks the tables.
    pub fn load(self) -> Result<Calculus, Error> {
        let calculus = table::Calculus::load(&self.tables()?, &self.edition).map_err(Error)?;
        let (implication, mode) = (self.implication.unwrap_or(Implication::Alpha), calculus.default_mode);
        calculus.supports(implication).map_err(Error)?;
        let engine = Rc::new(Engine::new(Rc::new(calculus), implication, self.limits()));
        Ok(Calculus { engine, mode, edition: self.edition, may_split_time: self.time.is_none() })
    }

    /// The same settings, for other tables.
    pub(crate) fn with_source(self, source: Source) -> Loader {
        Loader { source, ..self }
    }

    pub(crate) fn tables(&self) -> Result<Tables, Error> {
        match &self.source {
            Source::Bundled(name) => Tables::bundled(name).map_err(Error),
            Source::Folder(folder) => Ok(Tables::on_disk(folder, &self.limits())),
            Source::Imported(tables) => Ok(tables.clone()),
        }
    }

    pub(crate) fn limits(&self) -> Limits {
        let defaults = self.other_limits;
        let time = self.time.or(defaults.time.filter(|_| self.steps.is_none()));
        Limits { steps: self.steps.unwrap_or(defaults.steps), time, ..defaults }
    }
}
