//! Typing a term.

use super::{Derivation, Error, Reason, Term};
use crate::engine::{self, Search, Typed};
use crate::limits::Limit;
use crate::report::type_error;
use crate::source::Diagnostic;
use crate::syntax::{Parsed, Style};
use crate::{explain, term};
use std::rc::Rc;

/// Whether a program is well typed. If that is undecided there is no `Typing`, but an [`Error`].
#[must_use]
pub enum Typing<'c> {
    /// It has a type.
    WellTyped(WellTyped<'c>),
    /// It has none, or not the one that was asked for.
    IllTyped(IllTyped<'c>),
}

/// A program with its type.
pub struct WellTyped<'c> {
    program: Term<'c>,
    subject: term::Term,
    pub(crate) type_: term::Term,
}

/// Why a program is ill typed.
pub struct IllTyped<'c> {
    program: Term<'c>,
    written: Parsed,
    wanted: Option<term::Term>,
    why: Box<explain::IllTyped>,
}

impl<'c> Term<'c> {
    /// The text of its type; `None` if it is ill typed, or the calculus has no types.
    pub fn type_of(&self) -> Result<Option<String>, Error> {
        let type_ =
            self.engine().type_of(self.mode, &self.as_program()?, Typed::AsAnyTerm).map_err(Error::at)?;
        type_.iter().try_for_each(|type_| self.engine().limits().admit(type_.size())).map_err(Error::at)?;
        Ok(type_.map(|type_| self.calculus.tables().grammar.show(&type_)))
    }

    /// Whether it has the type written as `type_`, which need not be the one that `type_of` gives.
    ///
    /// ```
    /// let calculus = lambdah::Calculus::bundled("lambda-h").load()?;
    /// assert!(calculus.parse("5")?.has_type("{x:Int | x > 0}")?);
    /// assert!(!calculus.parse("0")?.has_type("{x:Int | x > 0}")?);
    /// # Ok::<(), lambdah::Error>(())
    /// ```
    pub fn has_type(&self, type_: &str) -> Result<bool, Error> {
        let type_ = self.read_type(type_)?;
        self.engine().has_type(self.mode, &self.as_program()?, &type_, Typed::AsAnyTerm).map_err(Error::at)
    }

    /// Whether it is well typed by the rules as the calculus restricts them for source programs.
    pub fn is_source_program(&self) -> Result<bool, Error> {
        Ok(self
            .engine()
            .type_of(self.mode, &self.as_program()?, Typed::AsSourceProgram)
            .map_err(Error::at)?
            .is_some())
    }

    /// Its type with a derivation, or the reasons that it has none. A calculus with no types is an error.
    ///
    /// ```
    /// use lambdah::{Calculus, Typing};
    ///
    /// let calculus = Calculus::bundled("lambda-h").load()?;
    /// let Typing::WellTyped(typed) = calculus.parse("(λx:Int. x) 1")?.check()? else { panic!() };
    /// assert_eq!(typed.derivation()?.rule(), Some("T_App"));
    ///
    /// let Typing::IllTyped(why) = calculus.parse("(λx:Int. x) true")?.check()? else { panic!() };
    /// assert_eq!(why.culprit().to_string(), "true");
    /// assert_eq!(why.expected().unwrap().to_string(), "Int");
    /// # Ok::<(), lambdah::Error>(())
    /// ```
    pub fn check(&self) -> Result<Typing<'c>, Error> {
        self.checked(None)
    }

    /// Like [`check`](Term::check), against the type written as `type_`.
    pub fn check_against(&self, type_: &str) -> Result<Typing<'c>, Error> {
        self.checked(Some(self.read_type(type_)?))
    }

    pub(crate) fn read_type(&self, text: &str) -> Result<term::Term, Error> {
        self.calculus.tables().parse_type(text, self.engine().limits()).map_err(Error)
    }

    pub(crate) fn checked(&self, wanted: Option<term::Term>) -> Result<Typing<'c>, Error> {
        let written = match &self.written {
            Some(written) => Parsed::clone(written),
            None => Parsed::unplaced(self.as_program()?),
        };
        let program = self.clone();
        Ok(match self.type_for(&written, wanted.as_ref())? {
            Ok(type_) => Typing::WellTyped(WellTyped { program, subject: written.term, type_ }),
            Err(why) => Typing::IllTyped(IllTyped { program, written, wanted, why: Box::new(why) }),
        })
    }

    /// The type of `program` in this term's calculus and mode, or why it has none.
    fn type_for(
        &self,
        program: &Parsed,
        wanted: Option<&term::Term>,
    ) -> Result<Result<term::Term, explain::IllTyped>, Error> {
        let typing = self.calculus.tables().typing().map_err(Error)?;
        explain::type_of(self.engine(), typing, self.mode, program, wanted).map_err(undecided)
    }
}

impl<'c> WellTyped<'c> {
    /// The type, with the calculus's defaults for what the rules leave open.
    pub fn type_(&self) -> Term<'c> {
        self.program.beside(self.type_.clone())
    }

    /// Whether it has that type by the rules for source programs too.
    pub fn is_source_program(&self) -> Result<bool, Error> {
        self.program
            .engine()
            .has_type(self.program.mode, &self.subject, &self.type_, Typed::AsSourceProgram)
            .map_err(undecided)
    }

    /// The derivation of that type.
    pub fn derivation(&self) -> Result<Derivation<'c>, Error> {
        let first = self.derivations()?.first().map(|found| Derivation::new(&self.program, found));
        first.ok_or_else(|| Error::new("the rules infer this type, but do not check it"))
    }

    pub(crate) fn derivations(&self) -> Result<Vec<Rc<engine::Derivation>>, Error> {
        let (engine, search) = (self.program.engine(), Search { record: true, ..Search::default() });
        let query = &engine.calculus.typing().map_err(Error)?.check;
        let found = engine.search(query, self.program.mode, &[&self.subject, &self.type_], search);
        Ok(found.map_err(undecided)?.answers.into_iter().flat_map(|answer| answer.derivations).collect())
    }
}

impl<'c> IllTyped<'c> {
    /// The part at fault, which may be the whole program.
    pub fn culprit(&self) -> Term<'c> {
        self.why.culprit.clone().map_or_else(|| self.program.clone(), |part| self.program.beside(part))
    }

    /// The type that the culprit's place needs, if its fault is to have another.
    pub fn expected(&self) -> Option<Term<'c>> {
        self.why.mismatch.as_ref().map(|[expected, _]| self.program.beside(expected.clone()))
    }

    /// That other type.
    pub fn found(&self) -> Option<Term<'c>> {
        self.why.mismatch.as_ref().map(|[_, found]| self.program.beside(found.clone()))
    }

    /// The rules on the way to the failure, outermost first.
    pub fn reasons(&self) -> Vec<Reason> {
        Reason::all(self.program.calculus.tables(), &self.why.reasons)
    }

    /// The message of `lambdah check`, with its place in the program.
    pub fn to_error(&self) -> Error {
        let mut fault = self.diagnostic(Style::default());
        if self.program.written.is_none() {
            fault.labels.clear();
        }
        Error(fault)
    }

    /// The message, with the real cause if one of the tables' hints knows it.
    pub(crate) fn diagnostic(&self, style: Style) -> Diagnostic {
        let (engine, tables) = (self.program.engine(), self.program.calculus.tables());
        let check = |repaired: &Parsed| match self.program.type_for(repaired, self.wanted.as_ref()) {
            Ok(Ok(_)) => Ok(()),
            Ok(Err(why)) => Err(type_error::diagnostic(tables, repaired, &why, style)),
            Err(Error(fault)) => Err(fault.past_limit()),
        };
        let fault = type_error::diagnostic(tables, &self.written, &self.why, style);
        tables.with_typing_hints(fault, engine.limits(), check)
    }
}

/// Says that `limit` kept type checking from an answer.
fn undecided(limit: Limit) -> Error {
    let message = match limit {
        Limit::Interrupted => return Error::at(limit),
        Limit::Undecided { .. } => format!("whether the program is well typed {limit}"),
        Limit::Steps(_) | Limit::Time(_) => format!(
            "type checking did not finish (a term that it must run may loop, or its search is too wide): {limit}"
        ),
        _ => format!("type checking did not finish: {limit}"),
    };
    Error(Diagnostic::new(message).past_limit())
}
