//! Dealing cases to threads, in rounds.
//!
//! What is still worth testing changes only between rounds, and a round's results are read in the
//! order of its cases, so the number of threads cannot change the findings.

use super::crew::Crew;
use super::suite::Suite;
use super::worker::{Case, Kind, Mark, Marks};
use super::{Counterexample, Findings, Obstacle, Options, Verdict, coverage};
use crate::source::Diagnostic;
use crate::table::Implication;
use std::ops::Range;
use std::time::Instant;

/// Each round is twice as long as the last, between these lengths.
const FIRST_ROUND: u64 = 48;
const LONGEST_ROUND: u64 = 3_072;
/// How many failures of one property are shrunk, for the smallest result.
const SHRUNK: usize = 4;
/// A mode is given up after this many wasted cases, if they are a good part of all.
const WASTED: u64 = 100;
/// This many cases without a program or a verdict are no accident, even in a short run.
const TELLING: u64 = 10;

/// One property in one mode.
struct Row {
    property: usize,
    mode: usize,
    cases: u64,
    undecided: u64,
    has_failed: bool,
    counterexample: Option<Counterexample>,
}

/// How the cases of one mode went.
#[derive(Clone, Copy, Default)]
struct Health {
    cases: u64,
    without_program: u64,
    cut_short: u64,
}

pub struct Campaign<'o> {
    options: &'o Options,
    suite: Suite,
    implications: Vec<Implication>,
    /// What the cases test, in turn.
    kinds: Vec<Kind>,
    rows: Vec<Row>,
    /// By mode.
    health: Vec<Health>,
    /// By rule, how many cases used it.
    uses: Vec<u64>,
}

impl Row {
    /// Whether cases of `kind` should still try it. A failure on a run-time term leaves it open for
    /// source programs, where a failure matters more.
    fn is_open(&self, kind: Kind) -> bool {
        let is_settled = self.counterexample.as_ref().is_some_and(|found| found.is_source || !kind.source);
        self.mode == kind.mode && !is_settled && !self.is_undecidable(WASTED)
    }

    fn is_undecidable(&self, evidence: u64) -> bool {
        !self.has_failed && self.undecided >= evidence && self.undecided > self.cases
    }
}

impl Health {
    fn obstacle(&self) -> Option<Obstacle> {
        if self.without_program > self.cases / 2 && self.without_program >= TELLING.min(self.cases) {
            Some(Obstacle::NoPrograms)
        } else {
            (self.cut_short >= WASTED && self.cut_short > self.cases / 10).then_some(Obstacle::EndlessRuns)
        }
    }
}

impl<'o> Campaign<'o> {
    pub fn new(options: &'o Options) -> Result<Campaign<'o>, Diagnostic> {
        let suite = Suite::load(&options.tables, &options.edition)?;
        let calculus = &suite.calculus;
        let implications = options.implication.map_or_else(|| suite.implications.clone(), |only| vec![only]);
        if implications.contains(&Implication::Arithmetic) && calculus.roles.arithmetic.is_none() {
            let title = &calculus.title;
            return Err(Diagnostic::new(format!(
                "{title} does not say what its arithmetic is, so arithmetic implication cannot be used"
            )));
        }
        let rows = rows(&suite, options)?;
        Ok(Campaign {
            options,
            kinds: kinds(&suite, &rows, implications.len()),
            health: vec![Health::default(); calculus.modes.len()],
            uses: vec![0; calculus.rules.len()],
            implications,
            rows,
            suite,
        })
    }

    /// What is amiss in the tables, though testing can go on.
    pub fn warnings(&self) -> Vec<String> {
        let unknown = self.suite.hints.unknown_rules.iter();
        let unknown =
            unknown.map(|rule| format!("the generator's hints name `{rule}`, but there is no such rule"));
        let fault = self.suite.calculus.roles.typing.as_ref().and_then(|typing| typing.source_fault.as_ref());
        unknown
            .chain(fault.map(|fault| format!("in the definition of source programs: {}", fault.message)))
            .collect()
    }

    /// How many cases this shard has, unless only time bounds them.
    pub fn length(&self) -> Option<u64> {
        let (options, shard) = (self.options, self.options.shard);
        let cases = options.cases.or(options.time.is_none().then_some(self.suite.cases))?;
        Some(cases.saturating_sub(shard.index).div_ceil(shard.count))
    }

    /// Runs the cases, and calls `progress` after each.
    pub fn run(mut self, progress: &(dyn Fn() + Sync)) -> Result<Findings, Diagnostic> {
        let deadline = self.options.time.and_then(|time| Instant::now().checked_add(time));
        let crew = Crew::new(self.options, &self.implications)?;
        let (length, mut done, mut round) = (self.length().unwrap_or(u64::MAX), 0, FIRST_ROUND);
        while done < length && deadline.is_none_or(|deadline| Instant::now() < deadline) {
            let open: Vec<Vec<usize>> = self.kinds.iter().map(|&kind| self.open_properties(kind)).collect();
            if open.iter().all(Vec::is_empty)
                || self.options.fail_fast && self.rows.iter().any(|row| row.has_failed)
            {
                break;
            }
            let end = done.saturating_add(round).min(length);
            let failures = self.round(&crew, done..end, &open, deadline, progress);
            self.shrink(&crew, failures);
            (done, round) = (end, LONGEST_ROUND.min(2 * round));
        }
        Ok(self.findings(&crew.derived_rules()))
    }

    /// Runs this shard's cases at `indices` on the properties that are `open` for their kinds.
    /// Gives each row that fails, with the case.
    fn round(
        &mut self,
        crew: &Crew,
        indices: Range<u64>,
        open: &[Vec<usize>],
        deadline: Option<Instant>,
        progress: &(dyn Fn() + Sync),
    ) -> Vec<(usize, Case)> {
        let cases: Vec<(Case, usize)> = indices.map(|index| self.case(index)).collect();
        let results = crew.map(&cases, deadline, |worker, &(case, turn)| {
            progress();
            (!open[turn].is_empty()).then(|| worker.run(case, &open[turn]))
        });
        let mut failures = Vec::new();
        for (&(case, _), marks) in cases.iter().zip(results) {
            if let Some(marks) = marks {
                self.record(case, marks, &mut failures);
            }
        }
        failures
    }

    /// This shard's case number `index`, and which of `kinds` it has.
    fn case(&self, index: u64) -> (Case, usize) {
        let (shard, kinds) = (self.options.shard, self.kinds.len() as u64);
        let number = index.wrapping_mul(shard.count).wrapping_add(shard.index);
        // Each lap starts at a kind of its own, so that no shard is left with only some kinds.
        let start = fastrand::Rng::with_seed(number / kinds).u64(..kinds);
        let turn = ((number % kinds + start) % kinds) as usize;
        (Case { number, kind: self.kinds[turn] }, turn)
    }

    /// The properties that a case of `kind` should try.
    fn open_properties(&self, kind: Kind) -> Vec<usize> {
        let properties = &self.suite.properties;
        let is_open = |row: &&Row| row.is_open(kind) && (kind.source || !properties[row.property].source);
        let open: Vec<usize> = self.rows.iter().filter(is_open).map(|row| row.property).collect();
        let is_idle = open.iter().all(|&index| properties[index].is_situation());
        if is_idle || self.health[kind.mode].obstacle().is_some() { Vec::new() } else { open }
    }

    /// Counts a case. Each row that it fails goes to `failures`.
    fn record(&mut self, case: Case, marks: Option<Marks>, failures: &mut Vec<(usize, Case)>) {
        let health = &mut self.health[case.kind.mode];
        health.cases += 1;
        let Some(marks) = marks else {
            health.without_program += 1;
            return;
        };
        health.cut_short += u64::from(!marks.is_complete);
        marks.rules.iter().for_each(|&rule| self.uses[rule] += 1);
        for (property, mark) in marks.properties {
            let mut rows = self.rows.iter_mut().enumerate();
            let found = rows.find(|(_, row)| row.property == property && row.mode == case.kind.mode);
            let (index, row) = found.expect("only the properties of rows are tried");
            if !row.has_failed {
                row.cases += u64::from(matches!(mark, Mark::Holds | Mark::Fails));
                row.undecided += u64::from(mark == Mark::Undecided);
            }
            if mark == Mark::Fails {
                row.has_failed = true;
                failures.push((index, case));
            }
        }
    }

    /// Shrinks the first few failures of each row, and keeps the best: a source program, then a small one.
    fn shrink(&mut self, crew: &Crew, mut failures: Vec<(usize, Case)>) {
        failures.sort_by_key(|(row, case)| (*row, !case.kind.source, case.number));
        let by_row = failures.chunk_by(|ours, theirs| ours.0 == theirs.0);
        let chosen = by_row
            .flat_map(|all| all.iter().take(SHRUNK).filter(|it| it.1.kind.source == all[0].1.kind.source));
        let tasks: Vec<_> = chosen.map(|&(row, case)| (row, self.rows[row].property, case)).collect();
        let shrunk =
            crew.map(&tasks, None, |worker, &(_, property, case)| worker.counterexample(case, property));
        let first = self.implications[0];
        let rank = |it: &Counterexample| (!it.is_source, it.implication != first, it.size, it.program.len());
        for (&(row, ..), found) in tasks.iter().zip(shrunk) {
            let best = &mut self.rows[row].counterexample;
            *best = best.take().into_iter().chain(found).min_by_key(rank);
        }
        // Only the time limit can keep a failure from showing again.
        for row in self.rows.iter_mut().filter(|row| row.has_failed && row.counterexample.is_none()) {
            (row.has_failed, row.cases, row.undecided) = (false, row.cases - 1, row.undecided + 1);
        }
    }

    fn obstacles(&self) -> Vec<(String, Obstacle)> {
        let mut obstacles = Vec::new();
        for (index, (mode, health)) in self.suite.calculus.modes.iter().zip(&self.health).enumerate() {
            let rows = self.rows.iter().filter(|row| row.mode == index && row.is_undecidable(TELLING));
            let properties =
                rows.map(|row| &self.suite.properties[row.property]).filter(|it| !it.is_situation());
            let found = match health.obstacle() {
                Some(obstacle) => vec![obstacle],
                None => properties.map(|property| Obstacle::Undecidable(property.name.clone())).collect(),
            };
            obstacles.extend(found.into_iter().map(|obstacle| (mode.name.clone(), obstacle)));
        }
        obstacles
    }

    fn findings(self, derived: &[bool]) -> Findings {
        let (calculus, properties) = (&self.suite.calculus, &self.suite.properties);
        let mode_name = |mode: usize| calculus.modes[mode].name.clone();
        let modes: Vec<usize> = self.kinds.iter().map(|kind| kind.mode).collect();
        let reached =
            |index: usize| self.rows.iter().filter(|row| row.property == index).map(|row| row.cases).sum();
        let situations = properties.iter().enumerate().filter(|(_, property)| property.is_situation());
        let verdict = |row: &Row| Verdict {
            property: properties[row.property].name.clone(),
            mode: mode_name(row.mode),
            cases: row.cases,
            undecided: row.undecided,
            counterexample: row.counterexample.clone(),
        };
        Findings {
            cases: self.health.iter().map(|health| health.cases - health.without_program).sum(),
            without_program: self.health.iter().map(|health| health.without_program).sum(),
            verdicts: self
                .rows
                .iter()
                .filter(|row| !properties[row.property].is_situation())
                .map(verdict)
                .collect(),
            situations: situations
                .map(|(index, situation)| (situation.name.clone(), reached(index)))
                .collect(),
            coverage: coverage::report(calculus, &modes, &self.uses, derived),
            abandoned: self.obstacles(),
        }
    }
}

/// A row for each property and mode that `options` ask for, and for each situation.
fn rows(suite: &Suite, options: &Options) -> Result<Vec<Row>, Diagnostic> {
    let only_mode = options.mode.as_ref().map(|name| suite.calculus.mode_named(name)).transpose()?;
    let names =
        suite.properties.iter().filter(|property| !property.is_situation()).map(|it| it.name.as_str());
    let names: Vec<&str> = names.collect();
    if let Some(unknown) = options.properties.iter().find(|name| !names.contains(&name.as_str())) {
        return Err(Diagnostic::new(format!(
            "there is no property `{unknown}`; there are: {}",
            names.join(", ")
        )));
    }
    let mut rows = Vec::new();
    for (index, property) in suite.properties.iter().enumerate() {
        let is_wanted = options.properties.is_empty() || options.properties.contains(&property.name);
        for mode in (0..suite.calculus.modes.len()).filter(|mode| property.modes.contains(mode)) {
            if (is_wanted || property.is_situation()) && only_mode.is_none_or(|only| only == mode) {
                rows.push(Row {
                    property: index,
                    mode,
                    cases: 0,
                    undecided: 0,
                    has_failed: false,
                    counterexample: None,
                });
            }
        }
    }
    if rows.iter().all(|row| suite.properties[row.property].is_situation()) {
        let place = only_mode.map(|mode| format!(" in {} mode", suite.calculus.modes[mode].name));
        return Err(Diagnostic::new(format!("there is no property to test{}", place.unwrap_or_default())));
    }
    Ok(rows)
}

/// The kinds of case that some row has use for. Two in three are source programs.
fn kinds(suite: &Suite, rows: &[Row], implications: usize) -> Vec<Kind> {
    let has_run_time_terms =
        suite.calculus.relations.iter().flatten().any(|it| it.source_instances.is_some());
    let mut kinds = Vec::new();
    for (implication, source) in
        (0..implications).flat_map(|at| [true, false, true].map(|source| (at, source)))
    {
        let has_use = |row: &Row| {
            let property = &suite.properties[row.property];
            !property.is_situation() && (source || has_run_time_terms && !property.source)
        };
        let modes = (0..suite.calculus.modes.len())
            .filter(|&mode| rows.iter().any(|row| row.mode == mode && has_use(row)));
        kinds.extend(modes.map(|mode| Kind { mode, source, implication }));
    }
    kinds
}
