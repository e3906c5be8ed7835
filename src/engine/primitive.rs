//! What Rust computes for every calculus: integers, sets, substitution and implication.

use super::{Engine, arithmetic};
use crate::limits::Limit;
use crate::syntax::Builtin;
use crate::table::{Implication, Primitive};
use crate::term::Term;
use num_traits::{CheckedEuclid, Euclid, Zero};

impl Engine {
    /// The result of `primitive`, if it has one. A test that passes gives its first argument.
    #[inline]
    pub(super) fn primitive(&self, primitive: Primitive, arguments: &[&Term]) -> Option<Term> {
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

    #[inline]
    fn implies(&self, stronger: &Term, weaker: &Term) -> bool {
        match (&self.oracle, self.implication, &self.calculus.roles.arithmetic) {
            (Some(oracle), ..) => oracle(stronger, weaker),
            _ if stronger == weaker => true,
            (_, Implication::Arithmetic, Some(notation)) => {
                let key = (stronger.clone(), weaker.clone());
                let mut known = self.implications.borrow_mut();
                if known.len() > 4096 {
                    known.clear();
                }
                *known.entry(key).or_insert_with(|| arithmetic::implies(notation, stronger, weaker))
            }
            _ => false,
        }
    }

    /// Like `primitive`, for the operations that have builtin notation.
    pub(super) fn builtin(&self, builtin: Builtin, arguments: &[&Term]) -> Option<Term> {
        match (builtin, arguments) {
            (Builtin::Union, [left, right]) => Some(left.union(right)),
            (Builtin::Without, [set, element]) => Some(set.without(element)),
            (Builtin::Subset, [left, right]) => {
                left.kids().iter().all(|element| right.contains(element)).then(|| (*left).clone())
            }
            (Builtin::Substitute, [body, value, name]) => Some(body.substitute(name, value)),
            (Builtin::Max, all) => {
                all.iter().max_by_key(|term| term.as_integer()).map(|&greatest| greatest.clone())
            }
            _ => None,
        }
    }
}
