//! What has been counted, by a strand or by a whole campaign, and what is still worth testing.

use super::judge::Ruling;
use super::suite::Property;
use super::{Counterexample, Gap, Obstacle, Outcome};
use crate::table::Mode;
use crate::term::Term;

/// Testing is given up after this many wasted cases, if they are a good part of all.
const WASTED: u64 = 100;
/// This many cases without a program or a verdict are no accident, even in a short run.
pub const TELLING: u64 = 10;

/// One property in one mode.
#[derive(Clone, Default)]
pub struct Row {
    pub property: usize,
    pub mode: Mode,
    pub cases: u64,
    pub undecided: u64,
    was_tried: bool,
    /// The most stages that a case passed without passing all.
    furthest: Option<usize>,
    /// The text of a case that failed and was then no counterexample.
    unconfirmed: Option<String>,
    pub counterexample: Option<Counterexample>,
}

/// How the programs of one mode went.
#[derive(Clone, Copy, Default)]
pub struct Health {
    /// The cases that were to have a program.
    pub cases: u64,
    pub without_program: u64,
    pub cut_short: u64,
    pub stepped: u64,
}

#[derive(Clone)]
pub struct Tally {
    pub cases: u64,
    pub rows: Vec<Row>,
    /// By mode.
    pub health: Vec<Health>,
    /// By rule, how many cases used it.
    pub uses: Vec<u64>,
}

impl Row {
    pub fn new(property: usize, mode: Mode) -> Row {
        Row { property, mode, ..Row::default() }
    }

    /// Counts one case. `confirm` checks it if it fails.
    pub fn count(&mut self, ruling: &Ruling, confirm: impl FnOnce() -> Result<Counterexample, String>) {
        let mut one = Row { was_tried: true, ..Row::default() };
        match ruling {
            Ruling::Silent(passed) => one.furthest = *passed,
            Ruling::Holds => one.cases = 1,
            Ruling::Undecided => one.undecided = 1,
            Ruling::Fails(_) => match confirm() {
                Ok(found) => (one.cases, one.counterexample) = (1, Some(found)),
                Err(text) => (one.undecided, one.unconfirmed) = (1, Some(text)),
            },
        }
        self.absorb(one);
    }

    /// Adds the cases of `later`. Its counterexample is taken if it is the first, or the first source program.
    fn absorb(&mut self, later: Row) {
        if self.counterexample.is_none() {
            self.cases += later.cases;
            self.undecided += later.undecided;
        }
        self.was_tried |= later.was_tried;
        self.furthest = self.furthest.max(later.furthest);
        self.unconfirmed = self.unconfirmed.take().or(later.unconfirmed);
        let both = self.counterexample.take().into_iter().chain(later.counterexample);
        self.counterexample = both.min_by_key(|found| !found.is_source());
    }

    /// Whether a case should still try it. A failure on a run-time term leaves it open for source
    /// programs, where a failure matters more.
    pub fn is_open(&self, source: bool) -> bool {
        let is_settled = self.counterexample.as_ref().is_some_and(|found| found.is_source() || !source);
        !is_settled && !self.is_undecidable(WASTED)
    }

    pub fn is_undecidable(&self, evidence: u64) -> bool {
        self.counterexample.is_none() && self.undecided >= evidence && self.undecided > self.cases
    }

    /// What its cases establish of `property`. `print` writes a premise.
    pub fn outcome(&self, property: &Property, print: impl Fn(&Term) -> String) -> Outcome {
        if let Some(found) = &self.counterexample {
            return Outcome::Failed(found.clone());
        }
        let stage = self.furthest.zip(property.formula()).map(|(at, it)| (at, &it.stages[at].written));
        Outcome::Untested(match (&self.unconfirmed, stage) {
            (Some(text), _) => Gap::Unconfirmed(text.clone()),
            _ if self.is_undecidable(1) => Gap::MostlyUndecided,
            _ if self.cases > 0 => return Outcome::Passed,
            (_, Some((0, pattern))) if property.program.is_some() => Gap::NoPart(print(pattern)),
            (_, Some((1.., premise))) => Gap::Premise(print(premise)),
            (_, None) if self.was_tried => Gap::AllExcluded,
            _ => Gap::NoCase,
        })
    }
}

impl Health {
    pub fn obstacle(&self) -> Option<Obstacle> {
        if self.without_program > self.cases / 2 && self.without_program >= TELLING.min(self.cases) {
            Some(Obstacle::NoPrograms)
        } else {
            (self.cut_short >= WASTED && self.cut_short > self.cases / 10).then_some(Obstacle::EndlessRuns)
        }
    }
}

impl Tally {
    pub fn new(rows: Vec<Row>, modes: usize, rules: usize) -> Tally {
        Tally { cases: 0, rows, health: vec![Health::default(); modes], uses: vec![0; rules] }
    }

    /// A tally of the same things, with nothing counted.
    pub fn blank(&self) -> Tally {
        let rows = self.rows.iter().map(|row| Row::new(row.property, row.mode)).collect();
        Tally::new(rows, self.health.len(), self.uses.len())
    }

    /// Adds the cases of `later`, which come after these.
    pub fn absorb(&mut self, later: Tally) {
        self.cases += later.cases;
        self.rows.iter_mut().zip(later.rows).for_each(|(row, later)| row.absorb(later));
        self.uses.iter_mut().zip(later.uses).for_each(|(uses, later)| *uses += later);
        for (health, later) in self.health.iter_mut().zip(later.health) {
            health.cases += later.cases;
            health.without_program += later.without_program;
            health.cut_short += later.cut_short;
            health.stepped += later.stepped;
        }
    }

    /// The rows that a case in `mode` should try, by number.
    pub fn open_rows(&self, properties: &[Property], mode: Mode, source: bool) -> Vec<usize> {
        let has_programs = self.health[mode].obstacle().is_none();
        let property = |at: usize| &properties[self.rows[at].property];
        let is_open = |&at: &usize| {
            let is_served =
                property(at).program.is_none() || has_programs && (source || !property(at).source);
            self.rows[at].mode == mode && self.rows[at].is_open(source) && is_served
        };
        let mut open: Vec<usize> = (0..self.rows.len()).filter(is_open).collect();
        // A situation is counted on the programs that properties need, and needs none of its own.
        if open.iter().all(|&at| property(at).is_situation() || property(at).program.is_none()) {
            open.retain(|&at| !property(at).is_situation());
        }
        open
    }

    /// Whether a property that is not only informative has failed.
    pub fn has_failure(&self, properties: &[Property]) -> bool {
        self.rows.iter().any(|row| row.counterexample.is_some() && !properties[row.property].is_informative)
    }
}
