//! The arithmetic of bounds: numbers, names, `∞`, `+`, products by juxtaposition, `^` and parentheses.

use crate::source::{Diagnostic, Text};

const LONGEST: usize = 200;
pub const INFINITY: char = '∞';

pub enum Formula {
    Number(u64),
    Infinity,
    /// An index into the names.
    Name(usize),
    Sum(Vec<Formula>),
    Product(Vec<Formula>),
    Power(Box<[Formula; 2]>),
}

struct Reader<'t> {
    text: &'t Text,
    rest: &'t str,
    names: &'t [&'t str],
}

impl Formula {
    pub fn parse(text: &Text, names: &[&str]) -> Result<Formula, Diagnostic> {
        if text.len() > LONGEST {
            return Err(text.fault(format!("a formula has at most {LONGEST} characters")));
        }
        let mut reader = Reader { text, rest: text.trim_start(), names };
        let formula = reader.sum()?;
        if reader.rest.is_empty() { Ok(formula) } else { Err(reader.expected("the end")) }
    }

    /// Its value with `values` for the names; none if that is infinite, unknown or past 64 bits.
    pub fn value(&self, values: &[Option<u64>]) -> Option<u64> {
        match self {
            Formula::Number(number) => Some(*number),
            Formula::Infinity => None,
            Formula::Name(index) => values[*index],
            Formula::Sum(terms) => terms.iter().try_fold(0u64, |sum, it| sum.checked_add(it.value(values)?)),
            Formula::Product(factors) => {
                factors.iter().try_fold(1u64, |all, it| all.checked_mul(it.value(values)?))
            }
            Formula::Power(parts) => {
                parts[0].value(values)?.checked_pow(parts[1].value(values)?.try_into().ok()?)
            }
        }
    }
}

impl Reader<'_> {
    fn sum(&mut self) -> Result<Formula, Diagnostic> {
        let mut terms = vec![self.product()?];
        while self.take("+") {
            terms.push(self.product()?);
        }
        Ok(Formula::Sum(terms))
    }

    fn product(&mut self) -> Result<Formula, Diagnostic> {
        let mut factors = vec![self.power()?];
        while !self.rest.is_empty() && !self.rest.starts_with(['+', ')']) {
            factors.push(self.power()?);
        }
        Ok(Formula::Product(factors))
    }

    fn power(&mut self) -> Result<Formula, Diagnostic> {
        let base = self.atom()?;
        Ok(if self.take("^") { Formula::Power(Box::new([base, self.power()?])) } else { base })
    }

    fn atom(&mut self) -> Result<Formula, Diagnostic> {
        let (rest, names) = (self.rest, self.names);
        let digits = &rest[..rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len())];
        let written = (0..names.len()).filter(|&at| !names[at].is_empty() && rest.starts_with(names[at]));
        if let Ok(number) = digits.parse() {
            self.take(digits);
            Ok(Formula::Number(number))
        } else if let Some(longest) = written.max_by_key(|&at| names[at].len()) {
            self.take(names[longest]);
            Ok(Formula::Name(longest))
        } else if self.take(&INFINITY.to_string()) {
            Ok(Formula::Infinity)
        } else if self.take("(") {
            let inner = self.sum()?;
            if self.take(")") { Ok(inner) } else { Err(self.expected("`)`")) }
        } else {
            Err(self.expected("a number, `∞`, `(` or the name of a quantity"))
        }
    }

    fn take(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let at = self.text.len() - self.rest.len();
        Diagnostic::new("syntax error in a formula")
            .at(self.text.span.part(at..self.text.len()), format!("expected {what}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(text: &str) -> Option<u64> {
        Formula::parse(&Text::inline("formula", text), &["W", "W_h"]).unwrap().value(&[Some(3), Some(5)])
    }

    #[test]
    fn powers_bind_tighter_than_products_and_products_than_sums() {
        assert_eq!(value("2 W + 3 2^W + 1"), Some(31));
        assert_eq!(value("2^(W + 1) W_h"), Some(80));
        assert_eq!(value("2^W^2"), Some(512));
    }

    #[test]
    fn what_does_not_fit_is_unbounded() {
        assert_eq!([value("1 + ∞"), value("2^64"), value("2^63")], [None, None, Some(1 << 63)]);
    }
}
