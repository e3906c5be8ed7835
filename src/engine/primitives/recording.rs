//! What the rules ask about symbolic integers, as a program that asks the same of other integers.

use super::on_small_integers;
use crate::engine::Engine;
use crate::table::Primitive;
use crate::term::Term;

/// Straight-line code over registers, and what each register held when it was recorded.
#[derive(Default)]
pub struct Recording {
    pub registers: Vec<i64>,
    instructions: Vec<Instruction>,
}

struct Instruction {
    operands: [usize; 2],
    action: Action,
}

enum Action {
    /// The result goes to this register. There must be one, and it must fit.
    Compute(Primitive, usize),
    /// The comparison must come out as it did.
    IsLess(bool),
    IsEqual(bool),
}

impl Recording {
    /// The most nodes in a term that is searched for its integers.
    pub const LARGEST_TERM: u32 = 2000;

    /// A symbolic integer in a new register, which holds `value` for now.
    pub fn hold(&mut self, value: i64) -> Term {
        self.registers.push(value);
        Term::symbolic(self.registers.len() - 1)
    }

    /// The register of a 64-bit integer. A known one gets a new register, which nothing writes to.
    pub fn register_of(&mut self, integer: &Term) -> Option<usize> {
        integer.register().or_else(|| self.hold(integer.as_int()?).register())
    }

    /// Runs the code on the present contents of the registers. Says whether every answer was as recorded.
    #[inline]
    pub fn replay(&mut self) -> bool {
        let registers = &mut self.registers;
        self.instructions.iter().all(|Instruction { operands, action }| {
            let [left, right] = operands.map(|at| registers[at]);
            match *action {
                Action::Compute(primitive, result) => {
                    on_small_integers(primitive, left, right).map(|value| registers[result] = value).is_some()
                }
                Action::IsLess(answer) => (left < right) == answer,
                Action::IsEqual(answer) => (left == right) == answer,
            }
        })
    }

    /// The answer of `primitive`, which may be that it has no result; none if that cannot be recorded.
    fn primitive(&mut self, primitive: Primitive, left: &Term, right: &Term) -> Option<Option<Term>> {
        let operands = [self.register_of(left)?, self.register_of(right)?];
        let [a, b] = operands.map(|at| self.registers[at]);
        let (action, result) = match primitive {
            Primitive::Less => (Action::IsLess(a < b), (a < b).then(|| left.clone())),
            _ => {
                let result = self.hold(on_small_integers(primitive, a, b)?);
                (Action::Compute(primitive, result.register()?), Some(result))
            }
        };
        self.instructions.push(Instruction { operands, action });
        Some(result)
    }

    /// Whether two terms are equal; none if that cannot be recorded.
    fn equal(&mut self, left: &Term, right: &Term) -> Option<bool> {
        let mut pairs = Vec::new();
        if !left
            .is_alike_but_for_integers(right, &mut |ours, theirs| pairs.push([ours.clone(), theirs.clone()]))
        {
            // They may still be equal, with other names for their bound variables.
            return (left.head() != right.head() || left.size() != right.size()).then_some(false);
        }
        for [ours, theirs] in pairs {
            let operands = [self.register_of(&ours)?, self.register_of(&theirs)?];
            let is_equal = self.registers[operands[0]] == self.registers[operands[1]];
            self.instructions.push(Instruction { operands, action: Action::IsEqual(is_equal) });
            if !is_equal {
                return Some(false);
            }
        }
        Some(true)
    }
}

impl Engine {
    /// `left == right`, which is recorded if they have symbolic integers.
    #[inline(always)]
    pub(in crate::engine) fn are_equal(&self, left: &Term, right: &Term) -> bool {
        left.address() == right.address()
            || if left.has_symbolic() || right.has_symbolic() {
                self.record_equality(left, right)
            } else {
                left == right
            }
    }

    #[cold]
    fn record_equality(&self, left: &Term, right: &Term) -> bool {
        let is_small = left.size().max(right.size()) <= Recording::LARGEST_TERM;
        let recorded = is_small.then(|| self.recording.borrow_mut().equal(left, right)).flatten();
        recorded.unwrap_or_else(|| left == right)
    }

    #[cold]
    pub(super) fn record_primitive(&self, primitive: Primitive, left: &Term, right: &Term) -> Option<Term> {
        self.recording.borrow_mut().primitive(primitive, left, right).unwrap_or_else(|| {
            [left, right].into_iter().for_each(Term::note_reading);
            None
        })
    }
}
