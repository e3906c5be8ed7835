//! What Rust computes. This is the one seam between the tables and Rust: a table names a `Primitive`, or uses
//! builtin notation, and nothing else in the engine knows what those mean.

mod arithmetic;
mod builtins;
mod implication;
mod recording;

pub use implication::{Implications, Oracle};
pub use recording::Recording;

use super::Engine;
use crate::limits::Limit;
use crate::table::Primitive;
use crate::term::Term;
use num_traits::{CheckedEuclid, Euclid, Zero};

/// The result of an arithmetic `primitive`, if it has one that fits.
#[inline(always)]
fn on_small_integers(primitive: Primitive, a: i64, b: i64) -> Option<i64> {
    match primitive {
        Primitive::Add => a.checked_add(b),
        Primitive::Subtract => a.checked_sub(b),
        Primitive::Multiply => a.checked_mul(b),
        Primitive::Quotient => CheckedEuclid::checked_div_euclid(&a, &b),
        Primitive::Remainder => CheckedEuclid::checked_rem_euclid(&a, &b),
        Primitive::Size | Primitive::Less | Primitive::Implies => None,
    }
}

impl Engine {
    /// The result of `primitive`, if it has one. A test that passes gives its first argument.
    #[inline]
    pub(in crate::engine) fn primitive(&self, primitive: Primitive, arguments: &[&Term]) -> Option<Term> {
        let &[left, right] = arguments else {
            return (primitive == Primitive::Size).then(|| Term::int(arguments[0].kids().len() as i64));
        };
        if left.has_symbolic() || right.has_symbolic() {
            return self.record_primitive(primitive, left, right);
        }
        let small = match (primitive, left.as_int().zip(right.as_int())) {
            (Primitive::Implies, _) => return self.implies(left, right).then(|| left.clone()),
            (Primitive::Less, Some((a, b))) => return (a < b).then(|| left.clone()),
            (_, both) => both.and_then(|(a, b)| on_small_integers(primitive, a, b)),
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
