//! Fusing the steps of a loop.
//!
//! Many runs come back to the same term with other integers in it. The machine then takes one turn with those
//! integers left open, and records what the rules compute from them and ask about them. As long as the answers
//! stay the same, so do the rules, and a turn is just that arithmetic.

use super::Machine;
use crate::engine::primitives::Recording;
use crate::term::{Term, take_misreading};

/// The most steps in one turn.
const LONGEST_TURN: u64 = 500;

/// One turn of a loop, for any integers that take the same way through the rules.
struct Turn {
    steps: u64,
    /// The term at its start. The integers that change are in the first registers.
    start: Term,
    body: Recording,
    /// For each of those, the register that holds its next value.
    next: Vec<usize>,
}

impl Machine<'_> {
    /// Takes all the turns that it can at once, if the run is in a loop. `progress` is told the steps now and then.
    #[cold]
    pub(super) fn fuse_loop(&mut self, progress: &mut dyn FnMut(u64)) {
        let (budget, limits) = (&self.engine.budget, self.engine.limits());
        let turn = self.small_term().and_then(|start| self.turn_from(&start));
        // Looking ahead may have reached a limit, which the run will meet in its own time.
        budget.take_halt();
        let Some(Turn { steps, start, mut body, next }) = turn else { return };
        let (mut values, mut turns) = (vec![0; next.len()], 0u64);
        while limits.steps - self.steps >= steps && budget.tick() && body.replay() {
            values.iter_mut().zip(&next).for_each(|(value, &register)| *value = body.registers[register]);
            body.registers[..values.len()].copy_from_slice(&values);
            (self.steps, turns) = (self.steps + steps, turns + 1);
            if turns.is_multiple_of(1 << 16) {
                progress(self.steps);
            }
        }
        *self = Machine { steps: self.steps, ..self.restarted(start.with_values(&body.registers)) };
    }

    fn restarted(&self, term: Term) -> Self {
        Machine::nested(self.engine, self.mode, term)
    }

    fn small_term(&self) -> Option<Term> {
        let is_shallow = self.frames.len() <= Recording::LARGEST_TERM as usize;
        is_shallow.then(|| self.term()).filter(|term| term.size() <= Recording::LARGEST_TERM)
    }

    /// The turn from `start` to the next term that is like it, if there is one and it can be recorded.
    fn turn_from(&self, start: &Term) -> Option<Turn> {
        let mut ahead = self.restarted(start.clone());
        let end = loop {
            let term = (ahead.steps < LONGEST_TURN && ahead.advance()).then(|| ahead.small_term())??;
            if term.size() == start.size() && term.is_alike_but_for_integers(start, &mut |_, _| ()) {
                break term;
            }
        };
        let mut body = Recording::default();
        let open = with_changes_open(start, &end, &mut body);
        let mut next = vec![0; body.registers.len()];

        self.engine.recording.replace(body);
        take_misreading();
        let mut recorded = self.restarted(open.clone());
        while recorded.steps < ahead.steps && recorded.advance() {
            (!take_misreading()).then_some(())?;
        }
        let (mut body, end) = (self.engine.recording.take(), recorded.small_term()?);
        let mut is_closed = recorded.steps == ahead.steps;
        let is_alike = open.is_alike_but_for_integers(&end, &mut |before, after| match before
            .register()
            .zip(body.register_of(after))
        {
            Some((register, source)) => next[register] = source,
            None => is_closed = false,
        });
        (is_closed && is_alike && !take_misreading()).then_some(Turn {
            steps: ahead.steps,
            start: open,
            body,
            next,
        })
    }
}

/// `start` with a new register of `body` for each integer in which it differs from `end`, which is otherwise like it.
fn with_changes_open(start: &Term, end: &Term, body: &mut Recording) -> Term {
    match start.as_int() {
        _ if start == end => start.clone(),
        Some(value) => body.hold(value),
        None => start.map_kids(|at, kid| with_changes_open(kid, &end.kids()[at], body)),
    }
}
