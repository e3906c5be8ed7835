//! Goals that are solved apart from the agenda, once each.

use super::{Agenda, Arguments, Found, Setback, Solver};
use crate::engine::{Derivation, Failure};
use crate::limits::Limit;
use crate::table::{Position, Relation};
use crate::term::{Head, Symbol, Term};
use std::rc::Rc;

/// The engine forgets what it has proved when it knows more than this.
const MOST_PROVED: usize = 1 << 16;
/// Past this many goals, answers with outputs are not kept, so that they cannot fill the memory.
const MOST_TABLED: usize = 1 << 20;

pub struct Solved<'e> {
    /// The goal with its outputs filled in, and its derivation if the search records.
    pub answers: Vec<(Term, Option<Rc<Derivation>>)>,
    pub failure: Option<Rc<Failure<'e>>>,
}

#[derive(Clone)]
pub enum Entry<'e> {
    InProgress,
    /// It must wait for its unknowns.
    Blocked,
    Solved(Rc<Solved<'e>>),
}

impl<'e> Solver<'e> {
    /// Every answer to `goal`, whatever its plain outputs are meant to be.
    pub(super) fn solve_apart(
        &mut self,
        relation: &'e Relation,
        goal: &[Term],
    ) -> Result<Rc<Solved<'e>>, Setback> {
        let (engine, source) = (self.engine, usize::from(self.search.source));
        let is_output = |at: usize| relation.positions[at] == Position::Output;
        let has_outputs = relation.positions.contains(&Position::Output);
        let key = Term::from_fn(relation.head, goal.len(), |at| {
            if is_output(at) { Term::new(Head::ELLIPSIS, &[]) } else { goal[at].clone() }
        });
        let lasting = !has_outputs && !key.has_unknowns() && !key.has_names() && !self.search.record;
        if lasting && engine.proved.borrow()[source].contains(&key) {
            return Ok(Rc::new(Solved { answers: vec![(key, None)], failure: None }));
        }
        match self.table(&key).get(&key) {
            Some(Entry::Solved(solved)) => return Ok(solved.clone()),
            Some(Entry::Blocked) => return Err(Setback::Waits(key)),
            Some(Entry::InProgress) => {
                // A derivation that needs its own conclusion has a shorter one without. That does
                // not hold of a goal with outputs, whose answers the search would never exhaust.
                if has_outputs {
                    engine.budget.halt(Limit::Depth(engine.limits().depth));
                }
                self.cycles += 1;
                return Ok(Rc::new(Solved { answers: Vec::new(), failure: None }));
            }
            None => _ = self.table(&key).insert(key.clone(), Entry::InProgress),
        }

        let (cycles, floor) = (self.cycles, self.unknowns.count());
        let sorts = has_outputs
            .then(|| engine.calculus.grammar.signatures(relation.head, goal.len()).next())
            .flatten()
            .unwrap_or_default();
        let argument = |(at, term): (usize, &Term)| {
            if is_output(at) { self.unknowns.fresh(output_name(term), sorts[at]) } else { term.clone() }
        };
        let general: Arguments = goal.iter().enumerate().map(argument).collect();
        let outer =
            (self.base, self.open, self.blocked, self.unknowns.floor, std::mem::take(&mut self.failures));
        (self.base, self.open, self.blocked, self.unknowns.floor) =
            (self.nodes.len(), key.has_unknowns(), false, floor);
        let mut answers: Vec<(Term, _)> = Vec::new();
        engine.budget.nested(|| {
            self.solve_alone(relation, &general, &mut |solver| {
                let answer = Term::from_fn(relation.head, goal.len(), |at| {
                    if is_output(at) { solver.unknowns.resolve(&general[at]) } else { goal[at].clone() }
                });
                solver.count_usage();
                if answers.iter().all(|(earlier, _)| *earlier != answer) {
                    answers.push((answer, solver.derivation()));
                }
                !has_outputs
            });
        });
        let blocked = self.blocked && (has_outputs || answers.is_empty());
        let no_rule = || Rc::new(Failure { goal: Term::new(relation.head, goal), attempts: Vec::new() });
        let failure =
            (self.search.record && answers.is_empty()).then(|| self.failure().unwrap_or_else(no_rule));
        (self.base, self.open, self.blocked, self.unknowns.floor, self.failures) = outer;

        if blocked {
            self.table(&key).insert(key.clone(), Entry::Blocked);
            return Err(Setback::Waits(key));
        }
        let solved = Rc::new(Solved { answers, failure });
        if lasting && !solved.answers.is_empty() && !engine.budget.is_halted() {
            let proved = &mut engine.proved.borrow_mut()[source];
            if proved.len() >= MOST_PROVED {
                proved.clear();
            }
            proved.insert(key.clone());
        }
        // A failure that rests on an unfinished goal may not be one once that goal is finished.
        let is_provisional = solved.answers.is_empty() && self.cycles != cycles;
        if is_provisional || has_outputs && self.table(&key).len() > MOST_TABLED {
            self.table(&key).remove(&key);
        } else {
            self.table(&key).insert(key, Entry::Solved(solved.clone()));
        }
        Ok(solved)
    }

    /// Solves `goal` on an agenda of its own.
    pub(super) fn solve_alone(&mut self, relation: &'e Relation, goal: &[Term], found: Found<'_, 'e>) {
        self.undoing(|solver| {
            let mut agenda = Agenda::default();
            match solver.expand(relation, goal, None, &mut agenda, found) {
                Ok(None) => _ = solver.run(agenda, found),
                Err(Setback::Waits(_)) => solver.blocked = true,
                Ok(Some(_)) | Err(Setback::Fails) => {}
            }
        });
    }

    fn table(&mut self, key: &Term) -> &mut rustc_hash::FxHashMap<Term, Entry<'e>> {
        if key.has_unknowns() { &mut self.open_table } else { &mut self.closed_table }
    }
}

fn output_name(term: &Term) -> Symbol {
    if term.head() == Head::UNKNOWN { term.symbol() } else { Symbol::new("_") }
}
