//! The questions that the solver can be asked.

use super::{Agenda, Arguments, Solver};
use crate::engine::{Cause, Derivation, Engine, Failure};
use crate::limits::Limit;
use crate::table::{Pattern, Query};
use crate::term::{Head, Term};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// What a search should do.
#[derive(Clone, Copy, Default)]
pub struct Search {
    /// Use the rules as they are restricted for source programs.
    pub source: bool,
    /// Keep derivations, and the reasons for a failure. It is slower.
    pub record: bool,
    /// Go on after the first answer.
    pub all: bool,
}

pub struct Answer {
    pub outputs: Vec<Term>,
    /// One for each premise of the query, if the search records.
    pub derivations: Vec<Rc<Derivation>>,
}

pub struct Solutions<'e> {
    pub answers: Vec<Answer>,
    /// The premise of the query that fails, if there is no answer and the search records.
    pub failure: Option<Rc<Failure<'e>>>,
}

impl Engine {
    /// Solves `query` for `inputs`.
    pub fn search<'e>(
        &'e self,
        query: &'e Query,
        mode: usize,
        inputs: &[&Term],
        search: Search,
    ) -> Result<Solutions<'e>, Limit> {
        assert_eq!(inputs.len(), query.inputs);
        self.restart_clock();
        let (mut solver, instance) = (Solver::new(self, search), &query.instance);
        let given = [&self.calculus.modes[mode].index].into_iter().chain(inputs.iter().copied());
        // An input can have unknowns of an earlier search, such as a type that it left open.
        let mut adopted = FxHashMap::default();
        let adopt = |(term, pattern): (&Term, &Pattern)| match pattern {
            Pattern::Bind(slot) => {
                solver.unknowns.adopt(term, instance.slots[*slot].meta.number(), &mut adopted)
            }
            _ => term.clone(),
        };
        let goal: Arguments = given.zip(&instance.arguments).map(adopt).collect();
        let is_input = |at: usize| at <= query.inputs;
        let mut answers: Vec<Answer> = Vec::new();
        if let Ok(slots) = solver.match_inputs(instance, &goal, is_input) {
            let scope = solver.enter(instance, slots, None, None);
            let ready = solver.conditions(&scope).collect();
            solver.run(Agenda { ready, ..Agenda::default() }, &mut |solver| {
                let built: Result<Vec<Term>, _> = instance.arguments[1 + query.inputs..]
                    .iter()
                    .map(|output| solver.build_settled(output, &scope))
                    .collect();
                let Ok(outputs) = built else { return false };
                solver.count_usage();
                if answers.iter().all(|earlier| earlier.outputs != outputs) {
                    answers.push(Answer {
                        outputs,
                        derivations: solver
                            .derivation()
                            .map(|root| root.premises.clone())
                            .unwrap_or_default(),
                    });
                }
                !search.all
            });
        }
        let failure = solver.failure().filter(|_| answers.is_empty()).and_then(|root| {
            match &root.attempts.first()?.cause {
                Cause::Premise(_, failure) => Some(failure.clone()),
                Cause::Output { .. } => None,
            }
        });
        self.checked(Solutions { answers, failure })
    }

    /// The type of the program `term`, with defaults for what is left open; none if it has none.
    pub fn type_of(&self, mode: usize, term: &Term, source: bool) -> Result<Option<Term>, Limit> {
        let Some(typing) = &self.calculus.roles.typing else { return Ok(None) };
        let mut found = self.search(&typing.infer, mode, &[term], Search { source, ..Search::default() })?;
        Ok(found.answers.pop().and_then(|mut answer| answer.outputs.pop()))
    }

    pub fn has_type(&self, mode: usize, term: &Term, type_: &Term, source: bool) -> Result<bool, Limit> {
        let Some(typing) = &self.calculus.roles.typing else { return Ok(false) };
        Ok(!self
            .search(&typing.check, mode, &[term, type_], Search { source, ..Search::default() })?
            .answers
            .is_empty())
    }

    /// What child `at` of the judgment `goal` can be, if the rest is as given; or else why it can be
    /// nothing. `goal` comes from a failure, so it may have unknowns.
    pub fn solve_for(&self, goal: &Term, at: usize) -> Result<Result<Term, Option<Rc<Failure<'_>>>>, Limit> {
        let known: Vec<_> =
            goal.kids().iter().enumerate().map(|(index, kid)| (index != at).then(|| kid.clone())).collect();
        let mut found = None;
        self.infer(goal.head(), &known, &mut |outputs| found.replace(outputs[0].clone()).is_none());
        let why_not = || {
            let mut solver = Solver::new(self, Search { record: true, ..Search::default() });
            solver.infer(goal.head(), &known, &mut |_| true);
            solver.failure()
        };
        self.checked(found.ok_or_else(why_not))
    }

    /// For the matcher: gives `each` the arguments of judgment `head` that are not `known`, for each
    /// solution until it says to stop. Says whether it did.
    pub(in crate::engine) fn infer(
        &self,
        head: Head,
        known: &[Option<Term>],
        each: &mut dyn FnMut(&[Term]) -> bool,
    ) -> bool {
        Solver::new(self, Search::default()).infer(head, known, each)
    }
}
