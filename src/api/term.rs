//! Typing, stepping and running a term.

use super::{Error, Graph};
use crate::engine::{self, Engine, Machine};
use crate::syntax::Style;
use std::fmt;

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
#[derive(Clone)]
pub struct Term<'c> {
    pub(super) engine: &'c Engine,
    pub(super) mode: usize,
    pub(super) term: crate::term::Term,
}

/// One reduction step.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step<'c> {
    /// The reduction rules that derive it, outermost first.
    pub rules: Vec<&'c str>,
    /// The term that it leads to.
    pub term: Term<'c>,
}

/// The end of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run<'c> {
    /// What the last term is.
    pub outcome: Outcome,
    /// The last term.
    pub term: Term<'c>,
    /// How many steps it took.
    pub steps: u64,
}

/// What a term with no successor is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// A value.
    Value,
    /// One of the calculus's own errors, with what it shows: for blame, the label.
    Error(String),
    /// Neither.
    Stuck,
}

impl<'c> Term<'c> {
    /// The same term in the mode with this name or index.
    pub fn in_mode(&self, mode: &str) -> Result<Term<'c>, Error> {
        Ok(Term { mode: self.engine.calculus.mode_named(mode).map_err(Error)?, ..self.clone() })
    }

    /// The text of its type; `None` if it is ill typed, or the calculus has no types.
    pub fn type_of(&self) -> Result<Option<String>, Error> {
        let type_ = self.engine.type_of(self.mode, &self.term, false).map_err(Error::at)?;
        type_.iter().try_for_each(|type_| self.engine.limits().admit(type_.size())).map_err(Error::at)?;
        Ok(type_.map(|type_| self.engine.calculus.grammar.show(&type_)))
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
        let type_ = self.engine.calculus.parse_type(type_, self.engine.limits()).map_err(Error)?;
        self.engine.has_type(self.mode, &self.term, &type_, false).map_err(Error::at)
    }

    /// Whether it is well typed by the rules as the calculus restricts them for source programs.
    pub fn is_source_program(&self) -> Result<bool, Error> {
        Ok(self.engine.type_of(self.mode, &self.term, true).map_err(Error::at)?.is_some())
    }

    /// Every step that it can take.
    ///
    /// ```
    /// let calculus = lambdah::Calculus::bundled("lambda-h").load()?;
    /// let steps = calculus.parse("1 + 2 * 3")?.successors()?;
    /// assert_eq!(steps[0].rules, ["E_OpInner", "E_Op"]);
    /// assert_eq!(steps[0].term.to_string(), "1 + 6");
    /// # Ok::<(), lambdah::Error>(())
    /// ```
    pub fn successors(&self) -> Result<Vec<Step<'c>>, Error> {
        self.engine.calculus.require_step().map_err(Error)?;
        self.engine.restart_clock();
        let steps = self.engine.successors(self.mode, &self.term).map_err(Error::at)?;
        let step = |step: engine::Step| Step {
            rules: self.engine.calculus.rule_names(&step.rules()),
            term: Term { term: step.term, ..*self },
        };
        Ok(steps.into_iter().map(step).collect())
    }

    /// Takes the first of its successors until there is none. Reaching a limit is an error.
    pub fn run(&self) -> Result<Run<'c>, Error> {
        self.engine.calculus.require_step().map_err(Error)?;
        let run = Machine::new(self.engine, self.mode, self.term.clone()).finish(&mut |_| ());
        let outcome = match run.end.map_err(Error::at)? {
            engine::Outcome::Value => Outcome::Value,
            engine::Outcome::Error(_, shown) => Outcome::Error(self.engine.calculus.grammar.show(&shown)),
            engine::Outcome::Stuck => Outcome::Stuck,
        };
        Ok(Run { outcome, term: Term { term: run.term, ..*self }, steps: run.steps })
    }

    /// Its reduction graph, with every choice taken, up to `max_nodes` nodes.
    pub fn graph(&self, max_nodes: usize) -> Graph<'c> {
        Graph::explore(self, max_nodes)
    }
}

impl PartialEq for Term<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.engine, other.engine) && self.mode == other.mode && self.term == other.term
    }
}

impl Eq for Term<'_> {}

impl fmt::Display for Term<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(
            &self.engine.calculus.grammar.print(&self.term, Style { ascii: f.alternate(), width: None }),
        )
    }
}

impl fmt::Debug for Term<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "`{self}`")
    }
}
