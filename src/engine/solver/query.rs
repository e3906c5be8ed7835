//! The questions that the solver can be asked.

use super::effort::Effort;
use super::unify::{Range, Renaming};
use super::{Agenda, Arguments, Cause, Derivation, Failure, Setback, Solver};
use crate::engine::Engine;
use crate::limits::{Doubt, Limit};
use crate::table::{Instance, Mode, Pattern, Position, Query};
use crate::term::{Head, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};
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

/// Which typing rules a term is held to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Typed {
    /// All of them, as for a term that arises in a run.
    AsAnyTerm,
    AsSourceProgram,
}

impl Typed {
    pub fn as_source_if(is_source: bool) -> Typed {
        if is_source { Typed::AsSourceProgram } else { Typed::AsAnyTerm }
    }

    fn search(self) -> Search {
        Search { source: self == Typed::AsSourceProgram, ..Search::default() }
    }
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
    /// Why there may be more answers, if all were asked for.
    pub doubt: Option<Limit>,
}

/// Once there are answers, a search for all of them goes on for at most this many more rounds.
const MORE_ROUNDS: usize = 4;

/// Is told the arguments that a solution gives, and the rules of their own judgment that derive it, and says whether to stop.
type Each<'k> = &'k mut dyn FnMut(&[Term], &[usize]) -> bool;

impl Engine {
    /// Solves `query` for `inputs`.
    pub fn search<'e>(
        &'e self,
        query: &'e Query,
        mode: Mode,
        inputs: &[&Term],
        search: Search,
    ) -> Result<Solutions<'e>, Limit> {
        assert_eq!(inputs.len(), query.inputs);
        self.restart_clock();
        let (mut answers, mut failure, mut rounds_with_answers) = (Vec::new(), None, 0);
        let mut seen = Seen::default();
        let wants_all = search.all && query.instance.arguments.len() > 1 + query.inputs;
        let doubt = self.in_rounds(|effort| {
            let mut solver = Solver::new(self, Search { all: wants_all, ..search }, effort);
            solver.answer(query, mode, inputs, &mut answers, &mut seen);
            // The first round takes no detour, so its failure is the one that a reader would meet.
            failure = failure.take().or_else(|| solver.failure());
            rounds_with_answers += usize::from(!answers.is_empty());
            (solver.effort, rounds_with_answers > if wants_all { MORE_ROUNDS } else { 0 })
        });
        let failure =
            failure.filter(|_| answers.is_empty()).and_then(|root| match &root.attempts.first()?.cause {
                Cause::Premise(_, failure) => Some(failure.clone()),
                Cause::Output { .. } => None,
            });
        let solutions = self.checked(Solutions { answers, failure, doubt: doubt.filter(|_| wants_all) })?;
        doubt.filter(|_| solutions.answers.is_empty()).map_or(Ok(solutions), Err)
    }

    /// Like `each_solution`, by search.
    pub(in crate::engine) fn each_answer(
        &self,
        query: &Query,
        mode: Mode,
        inputs: &[&Term],
        each: &mut dyn FnMut(Vec<Term>) -> bool,
    ) -> Result<bool, Limit> {
        let Solutions { answers, doubt, .. } =
            self.search(query, mode, inputs, Search { all: true, ..Search::default() })?;
        let stopped = answers.into_iter().any(|answer| each(answer.outputs));
        doubt.filter(|_| !stopped).map_or(Ok(stopped), Err)
    }

    /// The type of the program `term`, with defaults for what is left open; none if it has none.
    pub fn type_of(&self, mode: Mode, term: &Term, typed: Typed) -> Result<Option<Term>, Limit> {
        let Some(typing) = &self.calculus.roles.typing else { return Ok(None) };
        let mut found = self.search(&typing.infer, mode, &[term], typed.search())?;
        Ok(found.answers.pop().and_then(|mut answer| answer.outputs.pop()))
    }

    pub fn has_type(&self, mode: Mode, term: &Term, type_: &Term, typed: Typed) -> Result<bool, Limit> {
        let Some(typing) = &self.calculus.roles.typing else { return Ok(false) };
        Ok(!self.search(&typing.check, mode, &[term, type_], typed.search())?.answers.is_empty())
    }

    /// What child `at` of the judgment `goal` can be, if the rest is as given; or else why it can be
    /// nothing. `goal` comes from a failure, so it may have unknowns.
    pub fn solve_for(&self, goal: &Term, at: usize) -> Result<Result<Term, Option<Rc<Failure<'_>>>>, Limit> {
        let known: Vec<_> =
            goal.kids().iter().enumerate().map(|(index, kid)| (index != at).then(|| kid.clone())).collect();
        let mut found = None;
        self.infer(goal.head(), &known, &mut |outputs, _| found.replace(outputs[0].clone()).is_none());
        let why_not = || {
            let mut failure = None;
            self.in_rounds(|effort| {
                let mut solver = Solver::new(self, Search { record: true, ..Search::default() }, effort);
                solver.infer(goal.head(), &known, &mut Seen::default(), &mut |_, _| true);
                failure = solver.failure();
                (solver.effort, true)
            });
            failure
        };
        self.checked(found.ok_or_else(why_not))
    }

    /// For the matcher: gives `each` the arguments of judgment `head` that are not `known`, for each
    /// solution until it says to stop. Says whether it did. If there may be more, it halts the engine.
    pub(in crate::engine) fn infer(&self, head: Head, known: &[Option<Term>], each: Each) -> bool {
        let (mut seen, mut stopped) = (Seen::default(), false);
        // Without outputs, another derivation could say nothing new.
        let is_complete = |seen: &Seen| !seen.0.is_empty() && known.iter().all(Option::is_some);
        let doubt = self.in_rounds(|effort: Effort| {
            let mut solver = Solver::new(self, Search::default(), effort);
            stopped = solver.infer(head, known, &mut seen, each);
            (solver.effort, stopped || is_complete(&seen))
        });
        doubt
            .filter(|_| !stopped && !is_complete(&seen))
            .into_iter()
            .for_each(|doubt| self.budget.halt(doubt));
        stopped
    }
}

impl<'e> Solver<'e> {
    /// Adds what this round finds for `query` to `answers`.
    fn answer(
        &mut self,
        query: &'e Query,
        mode: Mode,
        inputs: &[&Term],
        answers: &mut Vec<Answer>,
        seen: &mut Seen,
    ) {
        let instance = &query.instance;
        let given = [&self.engine.calculus.modes[mode].index].into_iter().chain(inputs.iter().copied());
        // An input can have unknowns of an earlier search, such as a type that it left open.
        let mut adopted = FxHashMap::default();
        let adopt = |(term, pattern): (&Term, &Pattern)| match pattern {
            Pattern::Bind(slot) => {
                self.unknowns.adopt(term, instance.slots[*slot].meta.number(), &mut adopted)
            }
            _ => term.clone(),
        };
        let goal: Arguments = given.zip(&instance.arguments).map(adopt).collect();
        let Ok(slots) = self.match_inputs(instance, &goal, |at| at <= query.inputs) else { return };
        let scope = self.enter_query(instance, slots, None);
        self.run(
            Agenda { ready: Solver::conditions(&scope).collect(), ..Agenda::default() },
            &mut |solver| {
                let built = instance.arguments[1 + query.inputs..]
                    .iter()
                    .map(|output| solver.build_settled(output, &scope));
                let outputs = match built.collect::<Result<Vec<Term>, _>>() {
                    Ok(outputs) => outputs,
                    Err(Setback::Fails) => return false,
                    Err(Setback::Waits(_)) => {
                        solver.doubt(solver.reason(instance, Doubt::Undetermined));
                        return false;
                    }
                };
                solver.count_usage();
                if !solver.search.all || seen.insert(&outputs) {
                    let derivations =
                        solver.derivation().map(|root| root.premises.clone()).unwrap_or_default();
                    answers.push(Answer { outputs, derivations });
                }
                !solver.search.all
            },
        );
    }

    /// Like `Engine::infer`, for one round. It skips the solutions in `seen`, and adds the others.
    fn infer(&mut self, head: Head, known: &[Option<Term>], seen: &mut Seen, each: Each) -> bool {
        let (engine, mut adopted) = (self.engine, FxHashMap::default());
        let sorts = engine.calculus.grammar.signatures(head, known.len()).next();
        let Some((relation, sorts)) = engine.calculus.relation(head).zip(sorts) else { return false };
        let argument = |(at, (term, sort)): (usize, (&Option<Term>, usize))| match term {
            Some(term) => self.unknowns.adopt(term, sort, &mut adopted),
            None => {
                let is_inferred = relation.positions[at] == Position::Inferred;
                self.unknowns.fresh_in(
                    Symbol::new("_"),
                    sort,
                    Range { level: if is_inferred { 0 } else { u32::MAX }, reach: 0 },
                )
            }
        };
        let goal: Arguments = known.iter().zip(sorts).enumerate().map(argument).collect();
        let mut stopped = false;
        engine.budget.nested(
            || None,
            || {
                self.solve_alone(relation, &goal, &mut |solver| {
                    solver.apply_defaults(&goal);
                    let sought = goal.iter().zip(known).filter(|(_, known)| known.is_none());
                    let outputs: Arguments = sought.map(|(term, _)| solver.unknowns.resolve(term)).collect();
                    if seen.insert(&outputs) {
                        let is_own = |it: &&Instance| {
                            relation.instances.as_ptr_range().contains(&std::ptr::from_ref(*it))
                        };
                        let rules: Vec<usize> = solver
                            .nodes
                            .iter()
                            .filter_map(|node| node.instance().filter(is_own)?.rule)
                            .collect();
                        stopped = each(&outputs, &rules);
                    }
                    stopped || outputs.is_empty()
                });
            },
        );
        stopped
    }
}

/// The solutions found so far. Two that differ only in which unknowns they have count as one.
#[derive(Default)]
struct Seen(FxHashSet<Arguments>);

impl Seen {
    /// Adds `outputs`, and says whether they are new.
    fn insert(&mut self, outputs: &[Term]) -> bool {
        let (mut renaming, mut count) = (Renaming::default(), 0);
        let mut next = |_: &Term| {
            count += 1;
            Term::unknown(Symbol::new("_"), count)
        };
        self.0.insert(outputs.iter().map(|output| renaming.apply(output, &mut next)).collect())
    }
}
