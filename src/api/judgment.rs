//! Any judgment or function of a calculus, and derivations.

use super::{Calculus, Error, Reason, Term};
use crate::engine;
use crate::explain::{self, Solved};
use crate::report::{self, derivation::Tree};
use crate::source::Text;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::rc::Rc;

/// A judgment or function call that has been settled: its answers, or the reasons that it has none.
pub struct Judgment<'c> {
    calculus: &'c Calculus,
    pub(crate) solved: Solved,
}

/// One way in which a judgment holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer<'c> {
    /// What each unknown stands for, by its name.
    pub bindings: BTreeMap<String, Term<'c>>,
    /// The result, if the question is a function call.
    pub result: Option<Term<'c>>,
    /// One for each judgment in the question.
    pub derivations: Vec<Derivation<'c>>,
}

/// A judgment over the derivations of its premises.
///
/// Equal premises are shared, so a walk over all of a small derivation can still be long.
#[derive(Clone)]
pub struct Derivation<'c> {
    conclusion: Term<'c>,
    found: Rc<engine::Derivation>,
}

impl Calculus {
    /// Solves a judgment, a formula over judgments, or a function call, in the default mode.
    ///
    /// A metavariable in an output position is solved for, and the metavariable for modes is the
    /// default mode. If the search ends with neither a derivation nor a refutation, that is an error.
    ///
    /// ```
    /// let calculus = lambdah::Calculus::bundled("lambda-h").load()?;
    /// let answers = calculus.derive("1 + 2 * 3 -->_C e")?.answers();
    /// assert_eq!(answers[0].bindings["e"].to_string(), "1 + 6");
    /// assert_eq!(answers[0].derivations[0].rule(), Some("E_OpInner"));
    ///
    /// let wrong = calculus.derive("∅ ⊢_C 1 + true : Int")?;
    /// assert!(!wrong.holds());
    /// assert!(wrong.reasons().iter().any(|reason| reason.rule == "T_Op"));
    /// # Ok::<(), lambdah::Error>(())
    /// ```
    pub fn derive(&self, judgment: &str) -> Result<Judgment<'_>, Error> {
        self.derive_text(&Text::inline("<judgment>", judgment))
    }

    pub(crate) fn derive_text(&self, text: &Text) -> Result<Judgment<'_>, Error> {
        let solved = explain::solve(&self.engine, self.mode, text).map_err(Error)?;
        let mut outputs = solved.answers.iter().flat_map(|answer| &answer.outputs);
        outputs.try_for_each(|output| self.engine.limits().admit(output.size())).map_err(Error::at)?;
        Ok(Judgment { calculus: self, solved })
    }
}

impl<'c> Judgment<'c> {
    /// Whether it is derivable, or for a call, defined. Both answers are established.
    pub fn holds(&self) -> bool {
        !self.solved.answers.is_empty()
    }

    /// One answer for each solution of the unknowns that was found.
    pub fn answers(&self) -> Vec<Answer<'c>> {
        let (calculus, Solved { unknowns, is_call, answers, .. }) = (self.calculus, &self.solved);
        let answer = |answer: &engine::Answer| {
            let outputs = answer.outputs.iter().map(|output| calculus.term(output.clone()));
            let names = unknowns.iter().map(|name| calculus.tables().grammar.show(name));
            let derivation =
                |it: &Rc<engine::Derivation>| Derivation::new(&calculus.term(it.conclusion.clone()), it);
            Answer {
                result: outputs.clone().next().filter(|_| *is_call),
                bindings: names.zip(outputs).collect(),
                derivations: answer.derivations.iter().map(derivation).collect(),
            }
        };
        answers.iter().map(answer).collect()
    }

    /// Whether there are no answers but those. A search that could go on without end stops short.
    pub fn is_complete(&self) -> bool {
        self.solved.doubt.is_none()
    }

    /// The rules that come closest, if it does not hold.
    pub fn reasons(&self) -> Vec<Reason> {
        Reason::all(self.calculus.tables(), &self.solved.reasons)
    }
}

impl<'c> Derivation<'c> {
    /// `found`, in the calculus and mode of `like`.
    pub(super) fn new(like: &Term<'c>, found: &Rc<engine::Derivation>) -> Derivation<'c> {
        Derivation { conclusion: like.beside(found.conclusion.clone()), found: found.clone() }
    }

    /// The name of the last rule; `None` for a side condition.
    pub fn rule(&self) -> Option<&'c str> {
        self.found.rule.map(|rule| self.conclusion.calculus.tables().rules[rule].name.as_str())
    }

    /// The judgment that it derives. The terms in that are its [`children`](Term::children).
    pub fn conclusion(&self) -> &Term<'c> {
        &self.conclusion
    }

    /// The derivation of each premise.
    pub fn premises(&self) -> Vec<Derivation<'c>> {
        self.found.premises.iter().map(|premise| Derivation::new(&self.conclusion, premise)).collect()
    }

    /// Writes it as an indented tree. Premises of other judgments than its own are stated and not derived.
    pub fn write_text(&self, mut out: impl Write) -> io::Result<()> {
        self.tree()?.write_text(&mut out, false, anstyle::Style::new())
    }

    /// Writes the same tree for Graphviz.
    pub fn write_dot(&self, mut out: impl Write) -> io::Result<()> {
        self.tree()?.write_dot(&mut out, false)
    }

    /// Writes the same tree as a document for pdflatex, with mathpartir.
    pub fn write_latex(&self, mut out: impl Write) -> io::Result<()> {
        report::latex::write_derivations(&mut out, &[self.tree()?])
    }

    fn tree(&self) -> io::Result<Tree<'_>> {
        let engine = self.conclusion.engine();
        Tree::new(&engine.calculus, &self.found, false).within(engine.limits().size).map_err(io::Error::other)
    }
}

impl std::fmt::Debug for Derivation<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{:?} by {}", self.conclusion, self.rule().unwrap_or("a side condition"))
    }
}
