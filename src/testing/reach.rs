//! The terms that a program reaches, by every choice.

use crate::engine::{Engine, Step};
use crate::limits::Limit;
use crate::table::{Calculus, Definition, Mode, Pattern, Premise};
use crate::term::Term;
use rustc_hash::FxHashSet;
use std::cell::OnceCell;

/// How many terms of a run that reaches a limit are still tried. Its later ones tend to be huge.
const BEGINNING: usize = 30;

/// A closed term that has a type.
#[derive(Clone)]
pub struct Program {
    pub term: Term,
    pub type_: Term,
    /// It was typed by the rules for source programs.
    pub is_source: bool,
}

/// A term that a program reaches.
#[derive(Clone)]
pub struct Visit {
    pub term: Term,
    pub steps: usize,
    pub on_first_path: bool,
    /// Its successors differ only in what one rule chooses.
    pub is_choice: bool,
}

pub struct Reach {
    pub program: Program,
    /// The program is the first, unless a limit was reached at once.
    pub visits: Vec<Visit>,
    /// No limit cut it short.
    pub is_complete: bool,
    /// The reduction rules of each step, outermost first.
    pub steps: Vec<Vec<usize>>,
    /// The distinct closed parts of the visits that are not leaves, each with the first visit to have it.
    parts: OnceCell<Vec<(Term, usize)>>,
}

/// The reduction rules that call a choice function.
pub struct Choosers(Vec<usize>);

/// The terms that `start` reaches, the rules of each step, and the limit that cut the search short.
pub fn explore(
    engine: &Engine,
    choosers: &Choosers,
    mode: Mode,
    start: &Term,
) -> (Vec<Visit>, Vec<Vec<usize>>, Option<Limit>) {
    let mut stack = vec![Visit { term: start.clone(), steps: 0, on_first_path: true, is_choice: false }];
    let (mut visits, mut rules, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
    let most = engine.limits().steps;
    engine.restart_clock();
    while let Some(visit) = stack.pop() {
        if !seen.insert(visit.term.clone()) {
            continue;
        }
        let steps = match engine.successors(mode, &visit.term) {
            Ok(_) if visits.len() as u64 > most => return (visits, rules, Some(Limit::Steps(most))),
            Ok(steps) => steps,
            Err(limit) => return (visits, rules, Some(limit)),
        };
        rules.extend(steps.iter().map(Step::rules));
        stack.extend(steps.iter().enumerate().rev().map(|(index, step)| Visit {
            term: step.term.clone(),
            steps: visit.steps + 1,
            on_first_path: visit.on_first_path && index == 0,
            is_choice: false,
        }));
        visits.push(Visit { is_choice: choosers.tell_apart(&steps), ..visit });
    }
    (visits, rules, None)
}

impl Reach {
    pub fn new(engine: &Engine, choosers: &Choosers, mode: Mode, program: Program) -> Reach {
        let (mut visits, steps, limit) = explore(engine, choosers, mode, &program.term);
        if limit.is_some() {
            visits.truncate(BEGINNING);
        }
        Reach { program, visits, is_complete: limit.is_none(), steps, parts: OnceCell::new() }
    }

    pub fn parts(&self) -> &[(Term, usize)] {
        self.parts.get_or_init(|| {
            let (mut parts, mut seen) = (Vec::new(), FxHashSet::default());
            for (at, visit) in self.visits.iter().enumerate() {
                let mut stack = vec![&visit.term];
                while let Some(part) = stack.pop() {
                    if !part.kids().is_empty() && seen.insert(part) {
                        parts.extend((part.loose() == 0).then(|| (part.clone(), at)));
                        stack.extend(part.kids().iter().rev());
                    }
                }
            }
            parts
        })
    }
}

impl Choosers {
    pub fn new(calculus: &Calculus) -> Choosers {
        let chooses = |premise: &Premise| {
            matches!(premise, Premise::Member { set: Pattern::Call(head, _), .. }
                if calculus.relation(*head).is_some_and(|function| function.definition == Definition::Choice))
        };
        let instances = calculus.relation(calculus.roles.step).into_iter().flat_map(|step| &step.instances);
        let choosing = instances.filter(|instance| instance.conditions.iter().any(|it| chooses(&it.premise)));
        Choosers(choosing.filter_map(|instance| instance.rule).collect())
    }

    /// Whether there are several `steps`, and they differ only in what one rule chooses.
    pub fn tell_apart(&self, steps: &[Step]) -> bool {
        let [first, _, ..] = steps else { return false };
        steps.iter().all(|step| step.chain() == first.chain())
            && first.rules().iter().any(|rule| self.0.contains(rule))
    }
}
