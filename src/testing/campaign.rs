//! Dealing strands of cases to threads, in rounds.
//!
//! What is still worth testing changes only between rounds, and a round's strands are added up in
//! order, so the number of threads cannot change the findings.

use super::clock::Clock;
use super::judge::Ruling;
use super::mutants::Mutation;
use super::strand::{Round, Setting};
use super::suite::{Property, Suite};
use super::tally::{Row, TELLING, Tally};
use super::trial::Trial;
use super::worker::Worker;
use super::workers::WorkerPool;
use super::{Counterexample, Findings, Obstacle, Options, Verdict, coverage, examples, lemmas};
use crate::limits::check_interrupt;
use crate::source::{Diagnostic, Text};
use crate::table::{Implication, Mode, Pattern};
use std::ops::Range;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

/// How many strands the first rounds have, and the most that a round has.
const STRANDS: u64 = 12;
const MOST_STRANDS: u64 = 384;
/// How long the strands of the first rounds are. Later rounds have more strands of the last length.
const LENGTHS: [u64; 7] = [4, 8, 16, 64, 256, 1024, 2048];
/// How many failures of one property are shrunk, for the smallest result.
const SHRUNK: usize = 4;
/// How long past the deadline failures are shrunk.
const GRACE: Duration = Duration::from_millis(300);
/// How many times as many cases a mode gets if the suspect rule is for it alone.
const SUSPECT_MODE: usize = 9;
/// Programs seldom take a step if fewer than one in this many do.
const SELDOM: u64 = 10;

pub struct Campaign<'o> {
    options: &'o Options,
    mutation: Option<&'o Mutation>,
    clock: Clock,
    worker: Worker,
    implications: Vec<Implication>,
    settings: Vec<Setting>,
    blank: Tally,
}

impl<'o> Campaign<'o> {
    /// The time limit counts from now.
    pub fn new(options: &'o Options) -> Result<Campaign<'o>, Diagnostic> {
        Campaign::of_mutant(options, None, Clock::start(options.time))
    }

    /// A campaign on the rules under `mutation`. With one, it shrinks nothing.
    pub(super) fn of_mutant(
        options: &'o Options,
        mutation: Option<&'o Mutation>,
        clock: Clock,
    ) -> Result<Campaign<'o>, Diagnostic> {
        let suite = Rc::new(Suite::load(&options.tables, &options.edition, mutation)?);
        let calculus = &suite.calculus;
        let implications = options.implication.map_or_else(|| suite.implications.clone(), |only| vec![only]);
        implications.iter().try_for_each(|&implication| calculus.supports(implication))?;
        let rows = rows(&suite, options)?;
        Ok(Campaign {
            settings: settings(&suite, &rows, implications.len()),
            blank: Tally::new(rows, calculus.modes.len(), calculus.rules.len()),
            worker: Worker::new(suite, options, &implications, clock)?,
            options,
            mutation,
            clock,
            implications,
        })
    }

    pub(super) fn suite(&self) -> &Suite {
        &self.worker.suite
    }

    /// What is amiss in the tables, though testing can go on.
    pub fn warnings(&self) -> Vec<String> {
        let unknown = self.suite().hints.unknown_rules.iter();
        let unknown =
            unknown.map(|rule| format!("the generator's hints name `{rule}`, but there is no such rule"));
        let typing = self.suite().calculus.roles.typing.as_ref();
        let fault = typing.and_then(|typing| typing.source_fault.as_ref());
        unknown
            .chain(fault.map(|fault| format!("in the definition of source programs: {}", fault.message)))
            .collect()
    }

    /// How many cases all shards have together, unless only time bounds them.
    fn total(&self) -> Option<u64> {
        self.options.cases.or(self.options.time.is_none().then_some(self.suite().cases))
    }

    /// About how many cases this shard has, unless only time bounds them.
    pub fn length(&self) -> Option<u64> {
        self.total().map(|total| total.div_ceil(self.options.shard.count))
    }

    /// Runs the cases, and calls `progress` after each.
    pub fn run(&self, progress: &(dyn Fn() + Sync)) -> Result<Findings, Diagnostic> {
        if !self.options.given.is_empty() {
            return self.run_given();
        }
        // These take little time, and are not to be lost to a deadline or an interruption.
        let examples = examples::replay(&self.worker, self.options)?;
        let wanted = |index: usize| self.blank.rows.iter().any(|row| row.property == index);
        let errata = match self.mutation {
            None => lemmas::applied_errata(self.suite(), self.options, &wanted)?,
            Some(_) => Vec::new(),
        };
        let (options, mutation, implications, clock) =
            (self.options, self.mutation, &self.implications, self.clock);
        let pool = WorkerPool::start(&self.worker, options.jobs, || {
            let suite = Suite::load(&options.tables, &options.edition, mutation)?;
            Worker::new(Rc::new(suite), options, implications, clock)
        })?;
        let mut tally = self.blank.clone();
        for strands in rounds(self.total().unwrap_or(u64::MAX)).take_while(|_| !clock.is_over()) {
            let ours: Vec<_> = strands.into_iter().filter(|(number, _)| options.shard.has(*number)).collect();
            if !self.round(&pool, &ours, &mut tally, progress) {
                break;
            }
        }
        Ok(Findings { examples, errata, ..self.findings(&tally, Some(&pool.derived_rules())) })
    }

    /// Runs `strands`, each with its number, and adds them to `tally`. Says whether to go on.
    fn round(
        &self,
        pool: &WorkerPool,
        strands: &[(u64, Range<u64>)],
        tally: &mut Tally,
        progress: &(dyn Fn() + Sync),
    ) -> bool {
        let (properties, fail_fast) = (&self.suite().properties, self.options.fail_fast);
        let open: Vec<_> =
            self.settings.iter().map(|it| tally.open_rows(properties, it.mode, it.source)).collect();
        if open.iter().all(Vec::is_empty) {
            return false;
        }
        let (seed, clock, settings) = (self.options.seed, self.clock, &self.settings);
        let round = Round { seed, clock, settings, open: &open, before: tally, fail_fast, progress };
        // To stop early, the strands after the first that fails are dropped, however far they got.
        let first_failed = AtomicU64::new(u64::MAX);
        let is_wanted = |number: u64| number <= first_failed.load(Ordering::Relaxed);
        let mut tallies = pool.map(strands, |worker, (number, cases)| {
            let tally = round.run(worker, cases.clone(), || is_wanted(*number));
            if fail_fast && tally.has_failure(&worker.suite.properties) {
                first_failed.fetch_min(*number, Ordering::Relaxed);
            }
            tally
        });
        tallies.truncate(strands.iter().filter(|(number, _)| is_wanted(*number)).count());
        let shrunk = if self.mutation.is_none() { self.shrink(pool, &tallies) } else { Vec::new() };
        tallies.into_iter().for_each(|later| tally.absorb(later));
        let first = self.implications[0];
        let length = |it: &Counterexample| it.program.as_ref().map(|program| program.term.len());
        let rank = |it: &Counterexample| (!it.is_source(), it.implication != first, it.size, length(it));
        for (row, found) in shrunk {
            let best = &mut tally.rows[row].counterexample;
            *best = [found].into_iter().chain(best.take()).min_by_key(rank);
        }
        !(fail_fast && tally.has_failure(properties))
    }

    /// The first few failures of each row in `tallies`, source programs before others, made small.
    fn shrink(&self, pool: &WorkerPool, tallies: &[Tally]) -> Vec<(usize, Counterexample)> {
        let mut tasks = Vec::new();
        for (at, row) in self.blank.rows.iter().enumerate() {
            let all = || tallies.iter().filter_map(move |tally| tally.rows[at].counterexample.as_ref());
            let source = all().any(Counterexample::is_source);
            let chosen = all().filter(|found| found.is_source() == source).take(SHRUNK);
            tasks.extend(chosen.enumerate().map(|(turn, found)| (turn, at, row, found)));
        }
        // Each row has its first failure shrunk before any has its second, in case time runs out.
        tasks.sort_by_key(|task| task.0);
        let (clock, implications) = (self.clock.extended(GRACE), &self.implications);
        pool.map(&tasks, |worker, &(_, at, &Row { property, mode, .. }, found)| {
            let implication = implications.iter().position(|it| *it == found.implication).unwrap_or(0);
            let shrink = || Trial { worker, property, mode, implication }.shrink(found, clock);
            (at, if clock.is_over() { found.clone() } else { worker.until(clock, shrink) })
        })
    }

    /// Tries the one case that the options give.
    fn run_given(&self) -> Result<Findings, Diagnostic> {
        let texts: Vec<Text> = self.options.given.iter().map(|text| Text::inline("<given>", text)).collect();
        let mut tally = Tally { cases: 1, ..self.blank.clone() };
        tally.rows.retain(|row| !self.suite().properties[row.property].is_situation());
        for row in &mut tally.rows {
            let trial =
                Trial { worker: &self.worker, property: row.property, mode: row.mode, implication: 0 };
            let input = trial.given(&texts)?;
            let ruling: Ruling = trial.ruling(&input);
            row.count(&ruling, || trial.confirm(&input));
        }
        Ok(self.findings(&tally, None))
    }

    fn obstacles(&self, tally: &Tally) -> Vec<(String, Obstacle)> {
        let mut obstacles = Vec::new();
        for (index, (mode, health)) in Mode::label(self.suite().calculus.modes.iter().zip(&tally.health)) {
            let rows = tally.rows.iter().filter(|row| row.mode == index && row.is_undecidable(TELLING));
            let properties =
                rows.map(|row| &self.suite().properties[row.property]).filter(|it| !it.is_informative);
            let found = match health.obstacle() {
                Some(obstacle) => vec![obstacle],
                None => properties.map(|property| Obstacle::Undecidable(property.name.clone())).collect(),
            };
            obstacles.extend(found.into_iter().map(|obstacle| (mode.name.clone(), obstacle)));
        }
        obstacles
    }

    /// `derived` says which rules the solver used, if coverage is to be reported.
    fn findings(&self, tally: &Tally, derived: Option<&[bool]>) -> Findings {
        let (calculus, properties) = (&self.suite().calculus, &self.suite().properties);
        let property = |row: &Row| &properties[row.property];
        let verdict = |row: &Row| Verdict {
            property: property(row).name.clone(),
            mode: calculus.modes[row.mode].name.clone(),
            lemma: property(row).lemmas[row.mode].clone(),
            is_informative: property(row).is_informative,
            cases: row.cases,
            undecided: row.undecided,
            outcome: row.outcome(property(row), |term| self.worker.print(term)),
        };
        let (situations, claims): (Vec<&Row>, Vec<&Row>) =
            tally.rows.iter().partition(|row| property(row).is_situation());
        let reached =
            |rows: &[&Row]| (property(rows[0]).name.clone(), rows.iter().map(|row| row.cases).sum());
        let tested: Vec<(&Property, Mode)> = claims.iter().map(|row| (property(row), row.mode)).collect();
        let [programs, stepped, without_program] = tally.health.iter().fold([0; 3], |sums, it| {
            [sums[0] + it.cases - it.without_program, sums[1] + it.stepped, sums[2] + it.without_program]
        });
        let has_steps = calculus.roles.has_step
            && calculus.relation(calculus.roles.step).is_some_and(|step| !step.instances.is_empty());
        Findings {
            cases: tally.cases,
            without_program,
            verdicts: claims.into_iter().map(verdict).collect(),
            situations: situations
                .chunk_by(|ours, theirs| ours.property == theirs.property)
                .map(reached)
                .collect(),
            coverage: derived
                .map_or(Vec::new(), |it| coverage::report(self.suite(), &tested, &tally.uses, it)),
            abandoned: self.obstacles(tally),
            few_steps: (has_steps && stepped * SELDOM < programs).then_some(stepped),
            examples: Vec::new(),
            errata: Vec::new(),
            left_out: (properties.iter().filter_map(|property| property.erratum.as_ref()))
                .filter(|erratum| !erratum.is_applied)
                .map(|erratum| erratum.id.clone())
                .collect(),
            is_interrupted: check_interrupt().is_err(),
        }
    }
}

/// The strands of each round, each with its number and its cases, for `total` cases in all.
fn rounds(total: u64) -> impl Iterator<Item = Vec<(u64, Range<u64>)>> {
    let (mut done, mut numbered) = (0, 0);
    (0usize..).map_while(move |round| {
        let doublings = round.saturating_sub(LENGTHS.len() - 1).min(8);
        let count = MOST_STRANDS.min(STRANDS << doublings);
        let cases = (count * LENGTHS[round.min(LENGTHS.len() - 1)]).min(total - done);
        let edge = |at: u64| done + cases * at / count;
        let strands = (0..count).map(|at| (numbered + at, edge(at)..edge(at + 1))).collect();
        (done, numbered) = (done + cases, numbered + count);
        (cases > 0).then_some(strands)
    })
}

/// A row for each property and mode that `options` ask for, and for each situation if they have programs.
fn rows(suite: &Suite, options: &Options) -> Result<Vec<Row>, Diagnostic> {
    let only_mode = options.mode.as_ref().map(|name| suite.calculus.mode_named(name)).transpose()?;
    let claims = || suite.properties.iter().filter(|property| !property.is_situation());
    if let Some(unknown) = options.properties.iter().find(|name| claims().all(|it| it.name != **name)) {
        let names: Vec<&str> = claims().map(|it| it.name.as_str()).collect();
        let names = names.join(", ");
        return Err(Diagnostic::new(format!("there is no property `{unknown}`; there are: {names}")));
    }
    let is_named = |it: &Property| options.properties.is_empty() || options.properties.contains(&it.name);
    let has_programs = claims().any(|it| is_named(it) && it.program.is_some());
    let mut rows = Vec::new();
    for (index, property) in suite.properties.iter().enumerate() {
        let is_wanted = if property.is_situation() { has_programs } else { is_named(property) };
        let modes = Mode::all(&suite.calculus.modes).filter(|mode| property.modes.contains(mode));
        let modes = modes.filter(|&mode| is_wanted && only_mode.is_none_or(|only| only == mode));
        rows.extend(modes.map(|mode| Row::new(index, mode)));
    }
    if rows.iter().all(|row| suite.properties[row.property].is_situation()) {
        let place = only_mode.map(|mode| format!(" in {} mode", suite.calculus.modes[mode].name));
        return Err(Diagnostic::new(format!("there is no property to test{}", place.unwrap_or_default())));
    }
    Ok(rows)
}

/// The settings that some row has use for. Two in three are for source programs.
fn settings(suite: &Suite, rows: &[Row], implications: usize) -> Vec<Setting> {
    let has_run_time_terms =
        suite.calculus.relations.iter().flatten().any(|it| it.source_instances.is_some());
    let suspect_mode = suite.calculus.relations.iter().flatten().find_map(|relation| {
        let instance =
            relation.instances.iter().find(|it| it.rule.is_some() && it.rule == suite.hints.suspect)?;
        let Pattern::Ground(index) = &instance.arguments[relation.mode_at?] else { return None };
        suite.calculus.mode_of(index)
    });
    let mut settings = Vec::new();
    for (implication, source) in
        (0..implications).flat_map(|at| [true, false, true].map(|source| (at, source)))
    {
        let has_use = |row: &Row| {
            let property = &suite.properties[row.property];
            !property.is_situation() && (source || has_run_time_terms && !property.source)
        };
        let modes = (Mode::all(&suite.calculus.modes))
            .filter(|&mode| rows.iter().any(|row| row.mode == mode && has_use(row)));
        let times = |mode: Mode| if suspect_mode == Some(mode) { SUSPECT_MODE } else { 1 };
        settings.extend(
            modes.flat_map(|mode| std::iter::repeat_n(Setting { mode, source, implication }, times(mode))),
        );
    }
    settings
}
