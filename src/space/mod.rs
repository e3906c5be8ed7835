//! How much space a run takes, by the measures that the tables define.

mod bounds;
mod formula;
mod measure;
mod meter;
mod schema;
mod series;

pub use formula::INFINITY;
pub use schema::Space as Table;

use crate::engine::{Engine, Machine, Run};
use crate::limits::Limit;
use crate::source::{Diagnostic, Text};
use crate::table::{Calculus, Edition, Mode, Tables};
use crate::term::Term;
use bounds::{Bound, Quantity};
use measure::Measure;
use meter::{Meter, Readings};
use series::Series;

const TABLE: &str = "space.ron";

/// The table of measures and bounds, with an engine that knows its notation.
pub struct Study {
    pub engine: Engine,
    /// Never empty.
    pub measures: Vec<Measure>,
    pub quantities: Vec<Quantity>,
    pub bounds: Vec<Bound>,
}

/// One mode's run.
pub struct Profile {
    pub mode: Mode,
    pub run: Run,
    /// The greatest value of each measure in any term of the run.
    pub peaks: Readings,
    /// The first measure against steps.
    pub series: Series,
}

impl Table {
    pub fn exists(tables: &Tables) -> bool {
        tables.has(TABLE)
    }

    pub fn read(tables: &Tables) -> Result<Table, Diagnostic> {
        let table: Table = tables.read(TABLE)?;
        if table.measures.is_empty() {
            return Err(Text::whole(&tables.file(TABLE)?).fault("this table needs at least one measure"));
        }
        distinct(table.measures.iter().map(|it| &it.name))?;
        distinct(table.quantities.iter().map(|it| &it.name))?;
        distinct(table.bounds.iter().map(|it| &it.name))?;
        Ok(table)
    }

    pub fn measure_named(&self, name: &Text) -> Result<usize, Diagnostic> {
        let found = self.measures.iter().position(|measure| measure.name.value == name.value);
        found.ok_or_else(|| name.fault(format!("no measure of {TABLE} has this name")))
    }

    pub fn bound_named(&self, name: &Text) -> Result<usize, Diagnostic> {
        let found = self.bounds.iter().position(|bound| bound.name.value == name.value);
        found.ok_or_else(|| name.fault(format!("no bound of {TABLE} has this name")))
    }
}

impl Study {
    /// The study for the calculus of `plain`, which was loaded as `edition`. The modes split the time
    /// limit between them if they `share_time`.
    pub fn load(plain: &Engine, edition: &Edition, share_time: bool) -> Result<Study, Diagnostic> {
        let Calculus { tables, title, .. } = &*plain.calculus;
        if !Table::exists(tables) {
            return Err(Diagnostic::new(format!("{title} defines no measures: it has no table {TABLE}"))
                .note("docs/space.md describes that table"));
        }
        let mut table = Table::read(tables)?;
        let calculus = Calculus::load_with(tables, edition, table.definitions.take())?;
        Study::new(
            Engine::new(calculus.into(), plain.implication, *plain.limits()).sharing_time(share_time),
            &table,
        )
    }

    /// The calculus of `engine` must have been loaded with the definitions of `table`.
    pub fn new(engine: Engine, table: &Table) -> Result<Study, Diagnostic> {
        let measures: Vec<_> =
            table.measures.iter().map(|it| Measure::read(&engine, it)).collect::<Result<_, _>>()?;
        let quantities = table.quantities.iter().map(|it| Quantity::read(&engine, it, &measures));
        let quantities: Vec<_> = quantities.collect::<Result<_, _>>()?;
        let bounds =
            table.bounds.iter().map(|it| Bound::read(&engine, it, &quantities)).collect::<Result<_, _>>()?;
        Ok(Study { engine, measures, quantities, bounds })
    }

    /// The value of each quantity for `program`, where it has one.
    pub fn quantify(&self, program: &Term) -> Result<Vec<Option<u64>>, Limit> {
        self.engine.restart_clock();
        let readings =
            Meter::new(&self.engine, &self.measures, self.engine.calculus.default_mode).term(program)?;
        self.quantities.iter().map(|quantity| quantity.value(&self.engine, program, &readings)).collect()
    }

    /// The value of bound number `index` for `program` in `mode`, if it has a finite one.
    pub fn bound(&self, index: usize, mode: Mode, program: &Term) -> Result<Option<u64>, Limit> {
        let Some((_, formula)) = &self.bounds[index].formulas[mode] else { return Ok(None) };
        Ok(formula.value(&self.quantify(program)?))
    }

    /// Measure number `index` of each of `terms`.
    pub fn readings<'t>(
        &self,
        index: usize,
        mode: Mode,
        terms: impl Iterator<Item = &'t Term>,
    ) -> Result<Vec<u64>, Limit> {
        let mut meter = Meter::new(&self.engine, &self.measures[index..=index], mode);
        terms.map(|term| Ok(meter.term(term)?[0])).collect()
    }

    /// Runs `program` and measures every term. `progress` is told the number of steps now and then.
    pub fn profile(&self, mode: Mode, program: Term, progress: &mut dyn FnMut(u64)) -> Profile {
        let mut machine = Machine::new(&self.engine, mode, program);
        let mut meter = Meter::new(&self.engine, &self.measures, mode);
        let (mut peaks, mut series) = (Readings::from_elem(0, self.measures.len()), Series::default());
        let mut follow = || loop {
            let readings = meter.read(&mut machine)?;
            peaks.iter_mut().zip(&readings).for_each(|(peak, &reading)| *peak = reading.max(*peak));
            series.push(machine.steps(), readings[0]);
            if machine.steps().is_multiple_of(1 << 14) {
                progress(machine.steps());
            }
            if !machine.step()? {
                return Ok(());
            }
        };
        let stopped = follow();
        Profile { mode, run: machine.into_run(stopped), peaks, series }
    }
}

fn distinct<'t>(names: impl Iterator<Item = &'t Text>) -> Result<(), Diagnostic> {
    let mut seen = rustc_hash::FxHashSet::default();
    let repeated = { names }.find(|name| !seen.insert(&name.value));
    repeated
        .map_or(Ok(()), |name| Err(name.fault(format!("duplicate name: `{}` is defined twice", name.value))))
}
