//! Goals that are solved apart from the agenda, once each.
//!
//! A goal that is met inside its own derivation has, for now, the answers found so far. What is solved on that
//! assumption is provisional, and is solved again if the goal then turns out to have more.

use super::effort::Cuts;
use super::expand::Target;
use super::new_names::Established;
use super::unify::Range;
use super::{Agenda, Arguments, Failure, Flow, Found, Goal, Need, Setback, Solver};
use crate::limits::Doubt;
use crate::table::{Instance, Position, Relation};
use crate::term::{Head, Symbol, Term};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The engine forgets what it has proved when it knows more than this.
const MOST_PROVED: usize = 1 << 16;
/// Past this many goals, answers with outputs are not kept, so that they cannot fill the memory.
const MOST_TABLED: usize = 1 << 20;

#[derive(Default)]
pub struct Solved<'e> {
    /// The goal with its outputs filled in.
    pub answers: Vec<Established>,
    pub failure: Option<Rc<Failure<'e>>>,
    /// If there may be more: what was cut off, with how many detours.
    cut: Option<(Cuts, u32)>,
}

enum Entry<'e> {
    /// It is being solved, this many goals deep.
    InProgress(usize, Rc<Solved<'e>>),
    /// It must wait for its unknowns.
    Blocked,
    Provisional(Rc<Solved<'e>>),
    Solved(Rc<Solved<'e>>),
}

#[derive(Default)]
pub struct Tables<'e> {
    /// Goals without unknowns, and with.
    entries: [FxHashMap<Term, Entry<'e>>; 2],
    /// For each goal in progress, whether its answers so far have been used.
    is_assumed: Vec<bool>,
    /// The outermost of those that the current goal rests on.
    rests_on: Option<usize>,
    provisional: Vec<Term>,
}

impl<'e> Tables<'e> {
    fn of(&mut self, key: &Term) -> &mut FxHashMap<Term, Entry<'e>> {
        &mut self.entries[usize::from(key.has_unknowns())]
    }

    /// Forgets the goals with unknowns, which may have been bound or unbound since.
    pub fn forget_open(&mut self) {
        if !self.entries[1].is_empty() {
            self.entries[1].retain(|_, entry| matches!(entry, Entry::InProgress(..)));
        }
    }

    fn assume(&mut self, depth: usize) {
        self.is_assumed[depth] = true;
        self.rests_on = Some(self.rests_on.map_or(depth, |known| known.min(depth)));
    }

    /// Starts to note what a search rests on. The result is for `end`.
    pub fn begin(&mut self) -> Option<usize> {
        self.rests_on.take()
    }

    /// Says whether the search since `begin` rests on a goal that is still in progress.
    pub fn end(&mut self, outer: Option<usize>) -> bool {
        let inner =
            std::mem::replace(&mut self.rests_on, outer).filter(|&depth| depth < self.is_assumed.len());
        inner.inspect(|&depth| self.assume(depth)).is_some()
    }

    /// Keeps for good, or else forgets, the provisional goals from number `start` on.
    fn settle(&mut self, start: usize, keep: bool) {
        for key in self.provisional.split_off(start) {
            if let (Some(Entry::Provisional(solved)), true) = (self.of(&key).remove(&key), keep) {
                self.of(&key).insert(key, Entry::Solved(solved));
            }
        }
    }
}

impl<'e> Solver<'e> {
    /// Every answer to `goal`, whatever its plain outputs are meant to be. It is a premise of `caller`.
    pub(super) fn solve_apart(
        &mut self,
        relation: &'e Relation,
        goal: &[Term],
        caller: &Instance,
    ) -> Result<Rc<Solved<'e>>, Setback> {
        let (engine, source) = (self.engine, usize::from(self.search.source));
        // All the answers may be endless where the one that is wanted is near.
        let recursion = engine.recursion();
        let is_aimed = recursion.is_searched(relation.head) && !recursion.name_makers.has(relation.head);
        let key = Term::from_fn(relation.head, goal.len(), |at| match relation.positions[at] {
            Position::Output => {
                let wanted = is_aimed.then(|| self.ground(&goal[at]).ok()).flatten();
                wanted.unwrap_or_else(|| Term::new(Head::ELLIPSIS, &[]))
            }
            _ => goal[at].clone(),
        });
        let has_outputs = key.kids().iter().any(is_sought);
        let lasting = !has_outputs && !key.has_unknowns() && !key.has_names() && !self.search.record;
        if lasting && engine.knowledge.proved.borrow()[source].contains(&key) {
            return Ok(Rc::new(Solved { answers: vec![(key, None)], ..Solved::default() }));
        }
        let gets_own =
            engine.recursion().is_searched(relation.head) && self.effort.granted_to != Some(relation.head);
        let detours = if gets_own { self.effort.detours_apart() } else { self.effort.detours };
        if let Some(known) = self.recall(&key, detours) {
            return known;
        }

        let (outer, cuts, start) = (self.tables.begin(), self.effort.cuts, self.tables.provisional.len());
        let granted = (self.effort.detours, self.effort.granted_to);
        self.effort.granted_to = if gets_own { Some(relation.head) } else { granted.1 };
        // A goal with no outputs needs one derivation, and the fewer detours it has, the better.
        let mut tries = if gets_own && !has_outputs { 0 } else { detours }..=detours;
        let solved = loop {
            (self.effort.detours, self.effort.cuts) = (tries.next().unwrap_or(detours), cuts);
            let saturate = |solver: &mut Self| solver.saturate(relation, goal, &key, caller);
            let solved = if gets_own { self.sparingly(key.size(), saturate) } else { saturate(self) };
            if tries.is_empty()
                || solved.as_ref().is_none_or(|it| !it.answers.is_empty())
                || self.effort.cuts.count == cuts.count
            {
                break solved;
            }
            self.tables.settle(start, false);
        };
        (self.effort.detours, self.effort.granted_to) = granted;
        let is_final = !has_outputs && solved.as_ref().is_some_and(|it| !it.answers.is_empty());
        if is_final || solved.is_none() {
            (self.effort.cuts, self.tables.rests_on) =
                (cuts, self.tables.rests_on.filter(|_| self.tables.provisional.len() > start));
        }
        let is_provisional = self.tables.end(outer);
        if !is_provisional {
            self.tables.settle(start, self.effort.cuts.count == cuts.count && !is_final);
        }
        let Some(mut solved) = solved else {
            self.tables.of(&key).insert(key.clone(), Entry::Blocked);
            return Err(Setback::Waits(Need::Term(key)));
        };
        solved.cut = (self.effort.cuts.count != cuts.count).then_some((self.effort.cuts, detours));
        let solved = Rc::new(solved);
        if lasting && is_final && !engine.budget.is_halted() {
            let proved = &mut engine.knowledge.proved.borrow_mut()[source];
            if proved.len() >= MOST_PROVED {
                proved.clear();
            }
            proved.insert(key.clone());
        }
        if has_outputs && self.tables.of(&key).len() > MOST_TABLED {
            self.tables.of(&key).remove(&key);
        } else if is_provisional && !is_final {
            self.tables.provisional.push(key.clone());
            self.tables.of(&key).insert(key, Entry::Provisional(solved.clone()));
        } else {
            self.tables.of(&key).insert(key, Entry::Solved(solved.clone()));
        }
        Ok(solved)
    }

    /// What is known of the goal `key`, unless `detours` would find more.
    fn recall(&mut self, key: &Term, detours: u32) -> Option<Result<Rc<Solved<'e>>, Setback>> {
        let outermost = || self.tables.is_assumed.iter().position(|&it| it);
        let (solved, rests_on) = match self.tables.entries[usize::from(key.has_unknowns())].get(key)? {
            Entry::Blocked => return Some(Err(Setback::Waits(Need::Term(key.clone())))),
            Entry::InProgress(depth, solved) => (solved.clone(), Some(*depth)),
            Entry::Provisional(solved) => (solved.clone(), outermost()),
            Entry::Solved(solved) => (solved.clone(), None),
        };
        match solved.cut {
            Some((_, tried)) if tried < detours => return None,
            Some((cuts, _)) => self.repeat_cuts(cuts),
            None => {}
        }
        rests_on.into_iter().for_each(|depth| self.tables.assume(depth));
        Some(Ok(solved))
    }

    /// Solves `goal` until using its own answers gives no new one. None if it must wait for its unknowns.
    fn saturate(
        &mut self,
        relation: &'e Relation,
        goal: &[Term],
        key: &Term,
        caller: &Instance,
    ) -> Option<Solved<'e>> {
        let (depth, start) = (self.tables.is_assumed.len(), self.tables.provisional.len());
        let (mut solved, mut passes) = (Some(Solved::default()), 1);
        while let Some(Solved { answers, .. }) = &solved {
            let (known, so_far) =
                (answers.len(), Rc::new(Solved { answers: answers.clone(), ..Solved::default() }));
            self.tables.is_assumed.push(false);
            self.tables.of(key).insert(key.clone(), Entry::InProgress(depth, so_far));
            let mut again = |solver: &mut Self| {
                solved = solver.pass(relation, goal, key, solved.take().unwrap_or_default(), caller);
                false
            };
            _ = if known == 0 { again(self) } else { self.venture(caller, 0, again) };
            let is_stale = self.tables.is_assumed.pop() == Some(true)
                && solved.as_ref().is_none_or(|it| it.answers.len() > known);
            if is_stale {
                self.tables.settle(start, false);
            }
            if !is_stale || !key.kids().iter().any(is_sought) {
                break;
            } else if !self.effort.may_repeat(passes) {
                self.cut(caller, Doubt::Endless);
                break;
            }
            passes += 1;
        }
        solved
    }

    /// Adds the answers of one search for `goal` to `solved`.
    fn pass(
        &mut self,
        relation: &'e Relation,
        goal: &[Term],
        key: &Term,
        mut solved: Solved<'e>,
        caller: &Instance,
    ) -> Option<Solved<'e>> {
        let (engine, floor) = (self.engine, self.unknowns.count());
        let is_output = |at: usize| is_sought(&key.kids()[at]);
        let has_outputs = key.kids().iter().any(is_sought);
        let sorts = has_outputs
            .then(|| engine.calculus.grammar.signatures(relation.head, goal.len()).next())
            .flatten()
            .unwrap_or_default();
        let argument = |(at, term): (usize, &Term)| match is_output(at) {
            true => self.unknowns.fresh_in(output_name(term), sorts[at], Range { reach: 0, ..Range::ANY }),
            false => key.kids()[at].clone(),
        };
        let general: Arguments = goal.iter().enumerate().map(argument).collect();
        let own = Goal { base: self.nodes.len(), is_open: key.has_unknowns(), ..Goal::default() };
        let outer =
            (std::mem::replace(&mut self.goal, own), std::mem::replace(&mut self.unknowns.floor, floor));
        engine.budget.nested(
            || engine.name_of(caller),
            || {
                self.solve_alone(relation, &general, &mut |solver| {
                    let answer = Term::from_fn(relation.head, goal.len(), |at| {
                        if is_output(at) {
                            solver.unknowns.resolve(&general[at])
                        } else {
                            general[at].clone()
                        }
                    });
                    solver.count_usage();
                    // Looking for a repeat is work too, and it is what keeps an endless supply of answers short.
                    solver.effort.tasks += solved.answers.len() as u64 / 16;
                    if solved.answers.iter().all(|(earlier, _)| *earlier != answer) {
                        solved.answers.push((answer, solver.derivation()));
                    }
                    !has_outputs
                });
            },
        );
        let is_blocked = self.goal.is_blocked && (has_outputs || solved.answers.is_empty());
        let no_rule = || Rc::new(Failure { goal: Term::new(relation.head, goal), attempts: Vec::new() });
        solved.failure =
            (self.search.record && solved.answers.is_empty()).then(|| self.failure().unwrap_or_else(no_rule));
        (self.goal, self.unknowns.floor) = outer;
        (!is_blocked).then_some(solved)
    }

    /// Solves `goal` on an agenda of its own.
    pub(super) fn solve_alone(&mut self, relation: &'e Relation, goal: &[Term], found: Found<'_, 'e>) {
        self.undoing(|solver| {
            let (mut agenda, target) = (Agenda::default(), Target { relation, goal, parent: None });
            let is_assumed = solver.assume_bound(relation, goal);
            let done =
                match if is_assumed { Ok(Flow::Continue) } else { solver.expand(target, &mut agenda, found) }
                {
                    Err(Setback::Waits(_)) if !solver.goal.is_open => {
                        solver.try_each(target, solver.candidates(target).0, &mut agenda, found)
                    }
                    done => done,
                };
            match done {
                Ok(Flow::Continue) => _ = solver.run(agenda, found),
                Err(Setback::Waits(_)) => solver.goal.is_blocked = true,
                Ok(_) | Err(Setback::Fails) => {}
            }
        });
    }
}

/// Whether `part`, a child of a goal's key, is an output that may be anything.
fn is_sought(part: &Term) -> bool {
    part.head() == Head::ELLIPSIS
}

fn output_name(term: &Term) -> Symbol {
    if term.head() == Head::UNKNOWN { term.symbol() } else { Symbol::new("_") }
}
