//! Unbounded integers as terms.

use super::{Head, Term};
use num_bigint::{BigInt, BigUint, Sign};
use num_traits::ToPrimitive;

impl Term {
    #[inline]
    pub fn int(value: i64) -> Term {
        Term::leaf(Head::INT, value as u64, value as u64, 0)
    }

    pub fn integer(value: &BigInt) -> Term {
        if let Some(small) = value.to_i64() {
            return Term::int(small);
        }
        let sign = i64::from(value.sign() == Sign::Minus);
        let digits = value.iter_u64_digits().map(|digit| digit as i64);
        Term::build(Head::BIG, std::iter::once(sign).chain(digits).map(Term::int))
    }

    #[inline(always)]
    pub fn as_int(&self) -> Option<i64> {
        (self.head() == Head::INT).then(|| self.payload() as i64)
    }

    pub fn is_negative(&self) -> bool {
        if self.head() == Head::BIG {
            self.kids()[0].payload() == 1
        } else {
            self.as_int().is_some_and(i64::is_negative)
        }
    }

    pub fn as_integer(&self) -> Option<BigInt> {
        if self.head() != Head::BIG {
            return self.as_int().map(BigInt::from);
        }
        let (sign, digits) = self.kids().split_first()?;
        let halves = digits.iter().flat_map(|digit| [digit.payload() as u32, (digit.payload() >> 32) as u32]);
        let sign = if sign.payload() == 1 { Sign::Minus } else { Sign::Plus };
        Some(BigInt::from_biguint(sign, BigUint::new(halves.collect())))
    }
}
