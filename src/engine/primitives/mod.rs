//! What Rust computes. This is the one seam between the tables and Rust: a table names a `Primitive`, or uses
//! builtin notation, and nothing else in the engine knows what those mean.

mod arithmetic;
mod builtins;
mod implication;

pub use implication::{Implications, Oracle};

use super::Engine;
use crate::limits::Limit;
use crate::table::Primitive;
use crate::term::Term;
use num_traits::{CheckedEuclid, Euclid, Zero};

impl Engine {
    /// The result of `primitive`, if it has one. A test that passes gives its first argument.
    #[inline]
    pub(in crate::engine) fn primitive(&self, primitive: Primitive, arguments: &[&Term]) -> Option<Term> {
        let &[left, right] = arguments else {
            return (primitive == Primitive::Size).then(|| Term::int(arguments[0].kids().len() as i64));
        };
        let small = match (primitive, left.as_int().zip(right.as_int())) {
            (Primitive::Implies, _) => return self.implies(left, right).then(|| left.clone()),
            (Primitive::Less, Some((a, b))) => return (a < b).then(|| left.clone()),
            (Primitive::Add, Some((a, b))) => a.checked_add(b),
            (Primitive::Subtract, Some((a, b))) => a.checked_sub(b),
            (Primitive::Multiply, Some((a, b))) => a.checked_mul(b),
            (Primitive::Quotient, Some((a, b))) => CheckedEuclid::checked_div_euclid(&a, &b),
            (Primitive::Remainder, Some((a, b))) => CheckedEuclid::checked_rem_euclid(&a, &b),
            _ => None,
        };
        small.map(Term::int).or_else(|| self.on_big_integers(primitive, left, right))
    }

    #[cold]
    fn on_big_integers(&self, primitive: Primitive, left: &Term, right: &Term) -> Option<Term> {
        let (a, b, most_bits) = (left.as_integer()?, right.as_integer()?, self.limits().integer_bits);
        let result = match primitive {
            Primitive::Less => return (a < b).then(|| left.clone()),
            Primitive::Add => a + b,
            Primitive::Subtract => a - b,
            Primitive::Multiply => a * b,
            Primitive::Quotient if !b.is_zero() => a.div_euclid(&b),
            Primitive::Remainder if !b.is_zero() => a.rem_euclid(&b),
            _ => return None,
        };
        if result.bits() > most_bits {
            self.budget.halt(Limit::IntegerBits(most_bits));
        }
        // One such operation can take as long as a great many steps.
        self.budget.look().then(|| Term::integer(&result))
    }
}
