//! The search for the lemmas that a proof lacks.
//!
//! Each failed attempt adds conjectures to a pool. The smallest is tried next, and a proved one sends
//! the search back to the goals that suggested it.

use super::Library;
use super::attempt::Effort;
use super::conjecture::canonical;
use super::proof::Proof;
use super::sample::Sampler;
use super::stuck::Stuck;
use super::synthesis::Synthesiser;
use crate::laws::logic::{Equation, Expr};
use crate::limits::check_interrupt;
use rustc_hash::{FxHashMap, FxHashSet};

const EFFORT: Effort = Effort { nodes: 250, work: 150_000, keeps_graphs: false };
/// What a conjecture's place in the queue suffers for each failure, for each step from the statement,
/// and for not being made of the terms of an e-graph.
const FAILURE_COST: u32 = 6;
const DEPTH_COST: u32 = 3;
const SYNTHESIS_COST: u32 = 3;
/// The work for another attempt at the statement itself.
const RETRY_WORK: u64 = 400_000;

struct Conjecture {
    equation: Equation,
    cost: u32,
    depth: u32,
    /// The conjectures whose attempts suggested it.
    parents: Vec<usize>,
    state: State,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// A conjecture that it suggested has just been proved.
    Urgent,
    Ready,
    /// It failed, and nothing has been proved since.
    Failed,
    Done,
}

struct Pool<'p> {
    sampler: Sampler<'p>,
    synthesiser: Synthesiser,
    /// The statement comes first.
    conjectures: Vec<Conjecture>,
    numbers: FxHashMap<Equation, usize>,
    seen: FxHashSet<Equation>,
}

/// Adds lemmas to `library` until `statement`, whose attempt was `stuck`, has a proof or the `budget` of work is spent.
pub fn discover<'p>(
    library: &mut Library,
    sampler: Sampler<'p>,
    statement: &Equation,
    effort: Effort,
    budget: u64,
    stuck: Vec<Stuck>,
) -> Option<Proof> {
    let logic = sampler.logic;
    let root = Conjecture {
        equation: statement.clone(),
        cost: 0,
        depth: 0,
        parents: Vec::new(),
        state: State::Failed,
    };
    let (numbers, seen) = ([(canonical(logic, statement), 0)].into_iter().collect(), FxHashSet::default());
    let synthesiser = Synthesiser::new(&sampler, statement);
    let mut pool = Pool { sampler, synthesiser, conjectures: vec![root], numbers, seen };
    pool.suggest(0, &stuck);
    let mut work = 0;
    while let Some(next) =
        pool.next().filter(|_| work + pool.sampler.evaluator.work / 2 < budget && check_interrupt().is_ok())
    {
        let equation = pool.conjectures[next].equation.clone();
        let (proof, stuck, spent) = library.attempt(
            logic,
            &equation,
            if next == 0 { Effort { work: RETRY_WORK, ..effort } } else { EFFORT },
        );
        work += spent;
        if !proof.is_complete() {
            pool.conjectures[next].state = State::Failed;
            pool.conjectures[next].cost += if next == 0 { FAILURE_COST / 2 } else { FAILURE_COST };
            pool.suggest(next, &stuck);
        } else if next == 0 {
            return Some(proof);
        } else {
            pool.conjectures[next].state = State::Done;
            // What needs no induction can be shown where it is needed, and would slow every e-graph down.
            if proof.induction.is_some() {
                library.add_lemma(String::new(), equation, proof);
                pool.wake(next);
            }
        }
    }
    None
}

impl Pool<'_> {
    fn next(&self) -> Option<usize> {
        let open = self
            .conjectures
            .iter()
            .enumerate()
            .filter(|(_, it)| matches!(it.state, State::Urgent | State::Ready));
        open.min_by_key(|(_, it)| (it.state != State::Urgent, it.cost)).map(|(number, _)| number)
    }

    fn suggest(&mut self, parent: usize, stuck: &[Stuck]) {
        let depth = self.conjectures[parent].depth + 1;
        for stuck in stuck {
            let found = self.sampler.conjectures(stuck, &mut self.seen).into_iter().map(|it| (it, 0));
            let made_up = self
                .synthesiser
                .conjectures(&mut self.sampler, stuck)
                .into_iter()
                .map(|it| (it, SYNTHESIS_COST));
            for (equation, extra) in found.chain(made_up) {
                let number = *self.numbers.entry(equation.clone()).or_insert(self.conjectures.len());
                if number == self.conjectures.len() {
                    let size =
                        equation.sides.iter().map(Expr::size).sum::<u32>() + equation.premises.len() as u32;
                    let cost = size + extra + DEPTH_COST * depth;
                    self.conjectures.push(Conjecture {
                        equation,
                        cost,
                        depth,
                        parents: Vec::new(),
                        state: State::Ready,
                    });
                }
                self.conjectures[number].parents.push(parent);
            }
        }
    }

    /// Lets every failed conjecture be tried again, now that `proved` is a lemma.
    fn wake(&mut self, proved: usize) {
        let parents = std::mem::take(&mut self.conjectures[proved].parents);
        for (number, conjecture) in
            self.conjectures.iter_mut().enumerate().filter(|(_, it)| it.state != State::Done)
        {
            if parents.first() == Some(&number) || number == 0 && parents.contains(&0) {
                conjecture.state = State::Urgent;
            } else if conjecture.state == State::Failed {
                conjecture.state = State::Ready;
            }
        }
    }
}
