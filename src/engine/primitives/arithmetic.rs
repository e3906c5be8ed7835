//! Implication between predicates of one variable, decided exactly for linear comparisons and
//! `mod` by a constant under `∧ ∨ not`, and for Boolean predicates.
//!
//! Let `p` be a multiple of every modulus. Along each residue class `x = r + p·t`, every number in
//! such a predicate is linear in `t`, so a comparison changes its truth only beside its root.
//! Trying the points beside every root therefore tries every case.

use crate::table::{Arithmetic, ArithmeticOperator as Operator};
use crate::term::Term;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Euclid, One, Signed, ToPrimitive, Zero};

/// A predicate past these bounds counts as outside the fragment. They hold for each predicate on
/// its own, which keeps implication transitive.
const LARGEST_PERIOD: u64 = 4096;
const LARGEST_PREDICATE: u32 = 256;

enum Expr {
    Variable,
    Number(BigInt),
    Apply(Operator, Vec<Expr>),
}

/// Whether every constant that satisfies `stronger` satisfies `weaker`. False outside the fragment.
pub fn implies(notation: &Arithmetic, stronger: &Term, weaker: &Term) -> bool {
    let predicates = |refinement: &Term| {
        let read = |type_| {
            Expr::read(notation, parts(refinement, type_)?.pop().filter(|it| it.size() <= LARGEST_PREDICATE)?)
        };
        read(stronger).zip(read(weaker))
    };
    if let Some((given, wanted)) = predicates(&notation.boolean_refinement) {
        let holds = |value: u8| given.at(&value.into()).is_zero() || !wanted.at(&value.into()).is_zero();
        return given.period().and(wanted.period()).is_some() && holds(0) && holds(1);
    }
    let Some((given, wanted)) = predicates(&notation.integer_refinement) else { return false };
    let Some((period, other)) = given.period().zip(wanted.period()) else { return false };
    let period = period.lcm(&other);
    (0..period).all(|residue| {
        let x = |t: &BigInt| t * period + residue;
        let mut points = vec![BigInt::zero()];
        [&given, &wanted]
            .into_iter()
            .for_each(|predicate| predicate.roots(&[x(&0.into()), x(&1.into())], &mut points));
        points.iter().all(|t| given.at(&x(t)).is_zero() || !wanted.at(&x(t)).is_zero())
    })
}

/// What the metavariables of `pattern` stand for in `term`, in order, if it matches.
fn parts<'t>(pattern: &Term, term: &'t Term) -> Option<Vec<&'t Term>> {
    if pattern.is_meta() {
        Some(vec![term])
    } else if pattern.head() == term.head() && pattern.kids().len() == term.kids().len() {
        let kids = pattern.kids().iter().zip(term.kids()).map(|(pattern, term)| parts(pattern, term));
        Some(kids.collect::<Option<Vec<_>>>()?.concat())
    } else {
        None
    }
}

impl Expr {
    fn read(notation: &Arithmetic, term: &Term) -> Option<Expr> {
        if term.bound_index() == Some(0) {
            return Some(Expr::Variable);
        }
        term.as_integer().map(Expr::Number).or_else(|| {
            let (operator, operands) = notation.operators.iter().find_map(|(operator, pattern)| {
                let arity = match operator {
                    Operator::True | Operator::False => 0,
                    Operator::Not => 1,
                    _ => 2,
                };
                Some((
                    *operator,
                    parts(pattern, term).filter(|found| found.len() == arity && !pattern.is_meta())?,
                ))
            })?;
            Some(Expr::Apply(
                operator,
                operands.into_iter().map(|operand| Expr::read(notation, operand)).collect::<Option<_>>()?,
            ))
        })
    }

    fn is_constant(&self) -> bool {
        match self {
            Expr::Variable => false,
            Expr::Number(_) => true,
            Expr::Apply(_, operands) => operands.iter().all(Expr::is_constant),
        }
    }

    /// A multiple of every modulus, if the expression is in the fragment.
    fn period(&self) -> Option<u64> {
        let Expr::Apply(operator, operands) = self else { return Some(1) };
        let own = match (operator, &operands[..]) {
            (Operator::Multiply, [left, right]) if !left.is_constant() && !right.is_constant() => {
                return None;
            }
            (Operator::Modulo, [_, modulus]) if !modulus.is_constant() => return None,
            (Operator::Modulo, [number, modulus]) if !number.is_constant() => {
                modulus.at(&BigInt::zero()).abs().to_u64()?.max(1)
            }
            _ => 1,
        };
        let within = |period: u64| (period <= LARGEST_PERIOD).then_some(period);
        operands.iter().try_fold(within(own)?, |period, operand| within(period.lcm(&operand.period()?)))
    }

    /// The value at `x`, with 1 and 0 for truth and falsity.
    fn at(&self, x: &BigInt) -> BigInt {
        let (operator, values): (_, Vec<BigInt>) = match self {
            Expr::Variable => return x.clone(),
            Expr::Number(value) => return value.clone(),
            Expr::Apply(operator, operands) => {
                (*operator, operands.iter().map(|operand| operand.at(x)).collect())
            }
        };
        let truth = match (operator, &values[..]) {
            (Operator::Add, [a, b]) => return a + b,
            (Operator::Subtract, [a, b]) => return a - b,
            (Operator::Multiply, [a, b]) => return a * b,
            (Operator::Modulo, [a, b]) => return if b.is_zero() { a.clone() } else { a.rem_euclid(b) },
            (Operator::Not, [a]) => a.is_zero(),
            (Operator::And, [a, b]) => a.is_one() && b.is_one(),
            (Operator::Or, [a, b]) => a.is_one() || b.is_one(),
            (Operator::Equal, [a, b]) => a == b,
            (Operator::Unequal, [a, b]) => a != b,
            (Operator::Less, [a, b]) => a < b,
            (Operator::AtMost, [a, b]) => a <= b,
            (Operator::Greater, [a, b]) => a > b,
            (Operator::AtLeast, [a, b]) => a >= b,
            _ => operator == Operator::True,
        };
        u8::from(truth).into()
    }

    /// Adds the `t` beside the root of each comparison, given `x` at `t = 0` and at `t = 1`.
    fn roots(&self, xs: &[BigInt; 2], points: &mut Vec<BigInt>) {
        match self {
            Expr::Apply(Operator::Not | Operator::And | Operator::Or, operands) => {
                operands.iter().for_each(|it| it.roots(xs, points))
            }
            Expr::Apply(_, operands) if operands.len() == 2 => {
                let [start, next] = xs.each_ref().map(|x| operands[0].at(x) - operands[1].at(x));
                if next != start {
                    let root = (-&start).div_floor(&(next - &start));
                    points.extend([&root - 1, &root + 1, root]);
                }
            }
            _ => {}
        }
    }
}
