//! Loading a calculus.

use super::{Error, Term};
use crate::engine::Engine;
use crate::limits::Limits;
use crate::source::{Diagnostic, Text};
use crate::table::{self, Edition, Implication, Tables};
use std::path::Path;
use std::rc::Rc;

/// A calculus, ready to run. It stays on the thread that loads it.
///
/// ```
/// let calculus = lambdah::Calculus::bundled("lambda-h").load()?;
/// assert_eq!(calculus.modes(), ["classic", "forgetful", "heedful", "eidetic"]);
/// # Ok::<(), lambdah::Error>(())
/// ```
pub struct Calculus {
    engine: Engine,
}

/// Which tables to load, and how. By default every erratum applies.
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
    tables: Result<Tables, Diagnostic>,
    edition: Edition,
    implication: Implication,
    limits: Limits,
}

impl Calculus {
    /// The tables that come with the crate under `name`: `lambda-h` or `stlc`.
    pub fn bundled(name: &str) -> Loader {
        Loader::new(Tables::bundled(name))
    }

    /// The tables in `folder`.
    pub fn in_folder(folder: impl AsRef<Path>) -> Loader {
        Loader::new(Ok(Tables::on_disk(folder.as_ref(), &Limits::default())))
    }

    /// The names of its modes. A calculus that declares none has one.
    pub fn modes(&self) -> Vec<&str> {
        self.engine.calculus.modes.iter().map(|mode| mode.name.as_str()).collect()
    }

    /// Reads a program, in Unicode or ASCII, as a term in the default mode. It is not type-checked.
    pub fn parse(&self, program: &str) -> Result<Term<'_>, Error> {
        let (engine, text) = (&self.engine, Text::inline("<program>", program));
        let parsed = engine.calculus.parse_program(&text, engine.limits()).map_err(Error)?;
        Ok(Term { engine, mode: engine.calculus.default_mode, term: parsed.term.shared() })
    }
}

impl Loader {
    fn new(tables: Result<Tables, Diagnostic>) -> Loader {
        Loader {
            tables,
            edition: Edition::default(),
            implication: Implication::Alpha,
            limits: Limits::default(),
        }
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
        Loader { implication: Implication::Arithmetic, ..self }
    }

    /// Ends a run after `steps` steps, in place of the default limit of 50 seconds.
    pub fn max_steps(self, steps: u64) -> Loader {
        Loader { limits: Limits { steps, time: None, ..self.limits }, ..self }
    }

    /// Reads and checks the tables.
    pub fn load(self) -> Result<Calculus, Error> {
        let calculus = table::Calculus::load(&self.tables.map_err(Error)?, &self.edition).map_err(Error)?;
        calculus.supports(self.implication).map_err(Error)?;
        Ok(Calculus { engine: Engine::new(Rc::new(calculus), self.implication, self.limits) })
    }
}
