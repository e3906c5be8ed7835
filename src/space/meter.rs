//! Measuring each term of a run in time proportional to what its step changed.

use super::measure::Measure;
use crate::engine::{Engine, Machine};
use crate::limits::Limit;
use crate::table::Mode;
use crate::term::{Head, Term, deep};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A value for each measure.
pub type Readings = SmallVec<[u64; 4]>;

/// A smaller term is as quick to measure as to look up.
const LEAST_REMEMBERED: u32 = 4;
const LEAST_CAPACITY: usize = 1 << 10;

pub struct Meter<'a> {
    engine: &'a Engine,
    measures: &'a [Measure],
    mode: Mode,
    /// For each frame of the machine, the readings of everything outside its hole.
    outside: Vec<Readings>,
    /// By address. Holding the term keeps its address from being reused.
    remembered: FxHashMap<usize, (Term, Readings)>,
    /// `remembered` is emptied at this size, which follows the live term and not the steps.
    capacity: usize,
}

impl<'a> Meter<'a> {
    pub fn new(engine: &'a Engine, measures: &'a [Measure], mode: Mode) -> Meter<'a> {
        let (outside, remembered) = Default::default();
        Meter { engine, measures, mode, outside, remembered, capacity: LEAST_CAPACITY }
    }

    /// The readings of the whole term of `machine`, which no one else asks for unchanged frames.
    pub fn read(&mut self, machine: &mut Machine) -> Result<Readings, Limit> {
        if self.remembered.len() > self.capacity {
            self.remembered.clear();
        }
        let known = self.remembered.len();
        self.outside.truncate(machine.unchanged_frames());
        let (contexts, focus) = machine.parts(self.outside.len());
        for context in contexts {
            // No measure looks into the hole, so any term can fill it.
            let node = self.node(&context.plugged(focus.clone()), Some(context.index()))?;
            self.outside.push(self.within_frames(node));
        }
        let focus = self.term(focus)?;
        // Emptying the table must be rare next to the cost of measuring the live term afresh.
        self.capacity = self.capacity.max(4 * (self.remembered.len() - known));
        Ok(self.within_frames(focus))
    }

    fn within_frames(&self, mut readings: Readings) -> Readings {
        if let Some(outside) = self.outside.last() {
            self.absorb(&mut readings, outside);
        }
        readings
    }

    pub fn term(&mut self, term: &Term) -> Result<Readings, Limit> {
        if term.size() < LEAST_REMEMBERED {
            return self.node(term, None);
        } else if let Some((_, readings)) = self.remembered.get(&term.address()) {
            return Ok(readings.clone());
        }
        let readings = deep(|| self.node(term, None))?;
        self.remembered.insert(term.address(), (term.clone(), readings.clone()));
        Ok(readings)
    }

    /// The readings of `node` without its child `hole`.
    fn node(&mut self, node: &Term, hole: Option<usize>) -> Result<Readings, Limit> {
        let mut readings = Readings::new();
        for measure in self.measures {
            readings.push(measure.at(self.engine, self.mode, node)?);
        }
        // The name of a binder is no node, and an integer is one however many digits it has.
        let kids = if node.head() == Head::BIG { &[] } else { node.kids() };
        for (_, kid) in
            kids.iter().enumerate().filter(|(at, kid)| Some(*at) != hole && kid.head() != Head::HINT)
        {
            let inner = self.term(kid)?;
            self.absorb(&mut readings, &inner);
        }
        Ok(readings)
    }

    fn absorb(&self, readings: &mut Readings, more: &Readings) {
        for ((reading, &other), measure) in readings.iter_mut().zip(more).zip(self.measures) {
            *reading = measure.combine(*reading, other);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::limits::Limits;
    use crate::source::Text;
    use crate::space::Study;
    use crate::table::{Calculus, Edition, Implication, Tables};

    fn study() -> Study {
        let edition = Edition::Corrected { without: Vec::new() };
        let calculus = Calculus::load(&Tables::bundled(Tables::DEFAULT).unwrap(), &edition).unwrap();
        Study::load(&Engine::new(calculus.into(), Implication::Alpha, Limits::default()), &edition, false)
            .unwrap()
    }

    fn machine<'s>(study: &'s Study, mode: Mode, program: &str) -> Machine<'s> {
        let parsed =
            study.engine.calculus.parse_program(&Text::inline("test", program), study.engine.limits());
        Machine::new(&study.engine, mode, parsed.unwrap().term.shared())
    }

    fn countdown(iterations: u32) -> String {
        include_str!("../../benches/workloads/countdown.lh").replace("100000", &iterations.to_string())
    }

    fn naive(study: &Study, mode: Mode, term: &Term) -> Readings {
        let total = |measure: &Measure| {
            let nodes = term.subterms().filter(|node| node.head() != Head::HINT);
            nodes.fold(0, |all, node| measure.combine(all, measure.at(&study.engine, mode, node).unwrap()))
        };
        study.measures.iter().map(total).collect()
    }

    #[test]
    fn incremental_readings_equal_those_of_the_whole_term_at_every_step() {
        let study = study();
        let source = |line| {
            serde_json::from_str::<serde_json::Value>(line).unwrap()["program"].as_str().unwrap().to_owned()
        };
        for program in
            include_str!("../../tests/data/programs.jsonl").lines().map(source).chain([countdown(100)])
        {
            for mode in Mode::all(&study.engine.calculus.modes) {
                let mut meter = Meter::new(&study.engine, &study.measures, mode);
                let mut machine = machine(&study, mode, &program);
                loop {
                    assert_eq!(
                        meter.read(&mut machine).unwrap(),
                        naive(&study, mode, &machine.term()),
                        "{program}"
                    );
                    if !machine.step().unwrap() {
                        break;
                    }
                }
            }
        }
    }

    #[test]
    fn a_long_run_of_small_terms_is_measured_in_bounded_memory() {
        let study = study();
        let mode = study.engine.calculus.default_mode;
        let (mut meter, mut machine) =
            (Meter::new(&study.engine, &study.measures, mode), machine(&study, mode, &countdown(3000)));
        while machine.step().unwrap() {
            meter.read(&mut machine).unwrap();
            assert!(meter.remembered.len() < 2 * LEAST_CAPACITY && meter.outside.len() < 10);
        }
        assert!(machine.steps() > 20 * LEAST_CAPACITY as u64);
    }
}
