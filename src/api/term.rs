//! A term, and what makes two of them equal.

use super::{Calculus, Error};
use crate::engine::Engine;
use crate::syntax::{Parsed, Style};
use crate::table::Mode;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

/// A term of a calculus, in one of its modes. `==` is α-equivalence within a mode.
///
/// It displays in Unicode, or in ASCII with `{:#}`, and either parses back to it.
///
/// ```
/// let calculus = lambdah::Calculus::bundled("lambda-h").load()?;
/// let term = calculus.parse(r"\x:Int. (x + 1)")?;
/// assert_eq!(format!("{term}"), "λx:Int. x + 1");
/// assert_eq!(format!("{term:#}"), r"\x:Int. x + 1");
/// assert_eq!(term, calculus.parse("λy:Int. y + 1")?);
/// assert_eq!(term.type_of()?.as_deref(), Some("Int → Int"));
/// # Ok::<(), lambdah::Error>(())
/// ```
///
/// Types, judgments and the parts of programs are terms too. They can be inspected, and it is an
/// error to run or type one that is no program.
#[derive(Clone)]
pub struct Term<'c> {
    pub(crate) calculus: &'c Calculus,
    pub(crate) mode: Mode,
    pub(crate) term: crate::term::Term,
    /// The same term with its places and abbreviations, if it was read from text.
    pub(super) written: Option<Rc<Parsed>>,
}

impl<'c> Term<'c> {
    /// The same term in the mode with this name or index.
    pub fn in_mode(&self, mode: &str) -> Result<Term<'c>, Error> {
        Ok(self.with_mode(self.calculus.tables().mode_named(mode).map_err(Error)?))
    }

    /// The name of its mode.
    pub fn mode(&self) -> &'c str {
        &self.calculus.tables().modes[self.mode].name
    }

    pub(crate) fn with_mode(&self, mode: Mode) -> Term<'c> {
        Term { mode, ..self.clone() }
    }

    pub(crate) fn engine(&self) -> &'c Engine {
        &self.calculus.engine
    }

    /// The term with its abbreviations, for a trace or a picture.
    pub(crate) fn abbreviated(&self) -> Parsed {
        let term = self.term.clone();
        self.written.as_ref().map_or_else(|| Parsed::unplaced(self.term.clone()), |it| it.with_term(term))
    }

    /// Another term of this calculus and mode.
    pub(super) fn beside(&self, term: crate::term::Term) -> Term<'c> {
        Term { term, written: None, ..*self }
    }

    /// What the engine runs and types: this term, in the starting configuration if it needs one.
    pub(super) fn as_program(&self) -> Result<crate::term::Term, Error> {
        let (tables, term) = (self.calculus.tables(), &self.term);
        let is = |sort| !term.has_unknowns() && !term.has_metas() && tables.grammar.has_sort(term, sort);
        match &tables.roles.start {
            _ if self.written.is_some() || is(tables.roles.program) => Ok(term.clone()),
            Some(start) if is(start.subject_sort()) => Ok(start.around(term.clone())),
            _ => {
                let shown = tables.grammar.print_briefly(term, Style::default(), crate::report::stuck::BRIEF);
                Err(Error::new(format!("`{shown}` is not a program of {}", tables.title)))
            }
        }
    }
}

impl PartialEq for Term<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.engine(), other.engine()) && self.mode == other.mode && self.term == other.term
    }
}

impl Eq for Term<'_> {}

impl Hash for Term<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.mode, self.term.digest()).hash(state);
    }
}

impl fmt::Display for Term<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let style = Style { ascii: f.alternate(), width: None };
        f.write_str(&self.calculus.tables().grammar.print(&self.term, style))
    }
}

impl fmt::Debug for Term<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "`{self}`")
    }
}
