//! A measure of terms: a number for each node, and how those numbers combine.

use super::schema::{self, Measured};
use crate::engine::{Engine, Prepared};
use crate::limits::Limit;
use crate::source::{Diagnostic, Text};
use crate::syntax::{Grammar, Parsed, SortKind};
use crate::table::Mode;
use crate::term::{Head, Term};

pub struct Measure {
    pub name: String,
    is_sum: bool,
    /// The first that fits a node gives its number. With none at all, every node counts 1.
    cases: Option<Vec<Case>>,
}

struct Case {
    /// The only constructor that can fit, if the pattern names one.
    head: Option<Head>,
    /// From a node to its number.
    number: Prepared,
}

impl Measure {
    pub fn read(engine: &Engine, table: &schema::Measure) -> Result<Measure, Diagnostic> {
        let (is_sum, cases): (bool, Option<Result<_, _>>) = match &table.of {
            Measured::Nodes => (true, None),
            Measured::Count(patterns) => {
                (true, Some(patterns.iter().map(|it| Case::read(engine, it, None)).collect()))
            }
            Measured::Greatest(pairs) => (
                false,
                Some(pairs.iter().map(|(pattern, value)| Case::read(engine, pattern, Some(value))).collect()),
            ),
        };
        Ok(Measure { name: table.name.value.clone(), is_sum, cases: cases.transpose()? })
    }

    /// The number of the root of `node` alone.
    pub fn at(&self, engine: &Engine, mode: Mode, node: &Term) -> Result<u64, Limit> {
        let Some(cases) = &self.cases else { return Ok(1) };
        for case in cases.iter().filter(|case| case.head.is_none_or(|head| head == node.head())) {
            if let Some(outputs) = engine.ask(&case.number, mode, &[node])? {
                return Ok(natural(&outputs[0]));
            }
        }
        Ok(0)
    }

    pub fn combine(&self, one: u64, other: u64) -> u64 {
        if self.is_sum { one.saturating_add(other) } else { one.max(other) }
    }
}

impl Case {
    fn read(engine: &Engine, pattern: &Text, value: Option<&Text>) -> Result<Case, Diagnostic> {
        let (calculus, grammar) = (&engine.calculus, &engine.calculus.grammar);
        let pattern = grammar.parse_any(pattern)?;
        let value = value.map_or(Ok(Parsed::unplaced(Term::int(1))), |text| parse_number(grammar, text))?;
        if let Some(part) = looks_under_a_step(engine, &pattern.term, &value.term) {
            return Err(pattern
                .fault(part, "a measure cannot look into a child that steps")
                .note("write a metavariable for any program here, and do not use it again"));
        }
        let head = (!pattern.term.is_meta()).then(|| pattern.term.head());
        Ok(Case { head, number: engine.prepare(calculus.query(&[pattern], &[], &[value])?) })
    }
}

/// A child of `pattern` that is a program and that the node's number depends on. Without one, a
/// step leaves the numbers of the nodes above it as they were.
fn looks_under_a_step<'p>(engine: &Engine, pattern: &'p Term, value: &Term) -> Option<&'p Term> {
    let (grammar, program) = (&engine.calculus.grammar, engine.calculus.roles.program);
    let uses = |meta: &Term| pattern.subterms().chain(value.subterms()).filter(|part| *part == meta).count();
    if pattern.is_meta() {
        return (grammar.includes(pattern.number(), program) && uses(pattern) > 1).then_some(pattern);
    }
    let sorts = grammar.signatures(pattern.head(), pattern.kids().len()).next()?;
    let is_ignored = |kid: &Term, sort| kid.is_meta() && kid.number() == sort && uses(kid) == 1;
    let mut kids = pattern.kids().iter().zip(sorts);
    kids.find(|&(kid, sort)| grammar.includes(sort, program) && !is_ignored(kid, sort)).map(|(kid, _)| kid)
}

/// Reads an expression whose value is an integer.
pub fn parse_number(grammar: &Grammar, text: &Text) -> Result<Parsed, Diagnostic> {
    let parsed = grammar.parse_any(text)?;
    let has = |sort| {
        if parsed.term.is_meta() {
            parsed.term.number() == sort
        } else {
            grammar.has_sort(&parsed.term, sort)
        }
    };
    let is_number =
        (0..grammar.sorts.len()).any(|sort| grammar.sorts[sort].kind == SortKind::Integer && has(sort));
    if is_number {
        return Ok(parsed);
    }
    Err(text.fault("expected an expression whose value is an integer"))
}

/// The integer `term`, clamped to what a count can be.
pub fn natural(term: &Term) -> u64 {
    match term.as_int() {
        Some(small) => small.try_into().unwrap_or(0),
        None => term.as_integer().filter(|big| big.sign() == num_bigint::Sign::Plus).map_or(0, |_| u64::MAX),
    }
}
