//! A paper's bounds, as formulas over quantities of the program.

use super::formula::Formula;
use super::measure::{Measure, natural, parse_number};
use super::meter::Readings;
use super::schema;
use crate::engine::{Engine, Prepared};
use crate::limits::Limit;
use crate::source::Diagnostic;
use crate::term::Term;
use rustc_hash::FxHashSet;

pub struct Quantity {
    pub name: String,
    pub says: String,
    source: Source,
}

enum Source {
    Measure(usize),
    Value(Prepared),
    Distinct(Prepared),
    Bits(Box<Source>),
}

pub struct Bound {
    pub name: String,
    /// By mode: the formula as written, and as read.
    pub formulas: Vec<Option<(String, Formula)>>,
}

impl Quantity {
    pub fn read(
        engine: &Engine,
        table: &schema::Quantity,
        measures: &[Measure],
    ) -> Result<Quantity, Diagnostic> {
        let source = Source::read(engine, &table.is, measures)?;
        Ok(Quantity { name: table.name.value.clone(), says: table.says.clone(), source })
    }

    /// Its value for `program`, which has these `readings`; none if a function is undefined on it.
    pub fn value(&self, engine: &Engine, program: &Term, readings: &Readings) -> Result<Option<u64>, Limit> {
        self.source.value(engine, program, readings)
    }
}

impl Source {
    fn read(engine: &Engine, table: &schema::Source, measures: &[Measure]) -> Result<Source, Diagnostic> {
        let calculus = &engine.calculus;
        Ok(match table {
            schema::Source::Measure(name) => {
                let number = measures.iter().position(|measure| measure.name == name.value);
                Source::Measure(number.ok_or_else(|| name.fault("no measure has this name"))?)
            }
            schema::Source::Value(text) => {
                let value = parse_number(&calculus.grammar, text)?;
                let program =
                    value.term.metas().into_iter().find(|meta| meta.number() == calculus.roles.program);
                let program =
                    value.with_term(program.unwrap_or_else(|| calculus.roles.step_metas[0].clone()));
                Source::Value(engine.prepare(calculus.query(&[program], &[], &[value])?))
            }
            schema::Source::Distinct(text) => Source::Distinct(engine.prepare(calculus.query(
                &[calculus.grammar.parse_any(text)?],
                &[],
                &[],
            )?)),
            schema::Source::Bits(inner) => Source::Bits(Box::new(Source::read(engine, inner, measures)?)),
        })
    }

    fn value(&self, engine: &Engine, program: &Term, readings: &Readings) -> Result<Option<u64>, Limit> {
        let ask = |query, term| engine.ask(query, engine.calculus.default_mode, &[term]);
        Ok(match self {
            Source::Measure(number) => Some(readings[*number]),
            Source::Value(query) => ask(query, program)?.map(|outputs| natural(&outputs[0])),
            Source::Distinct(query) => {
                let (mut seen, mut open, mut count) = (FxHashSet::default(), vec![program], 0);
                while let Some(term) = open.pop() {
                    if seen.insert(term) {
                        count += u64::from(ask(query, term)?.is_some());
                        open.extend(term.kids());
                    }
                }
                Some(count)
            }
            Source::Bits(inner) => {
                let bits = |count: u64| u64::from(u64::BITS - count.saturating_sub(1).leading_zeros());
                inner.value(engine, program, readings)?.map(bits)
            }
        })
    }
}

impl Bound {
    pub fn read(
        engine: &Engine,
        table: &schema::Bound,
        quantities: &[Quantity],
    ) -> Result<Bound, Diagnostic> {
        let names: Vec<&str> = quantities.iter().map(|quantity| quantity.name.as_str()).collect();
        let mut formulas: Vec<_> = engine.calculus.modes.iter().map(|_| None).collect();
        for (mode, text) in &table.formulas {
            let mode = engine.calculus.mode_named(mode).map_err(|fault| fault.at(text.span.clone(), ""))?;
            formulas[mode] = Some((text.value.clone(), Formula::parse(text, &names)?));
        }
        Ok(Bound { name: table.name.value.clone(), formulas })
    }
}
