//! A run of consecutive cases on one thread. Later cases build on what earlier ones reached, and
//! on nothing outside the strand, so neither threads nor shards can change what it finds.

use super::clock::Clock;
use super::corpus::Corpus;
use super::generator::{Bank, Request, Sample};
use super::judge::{Case, Judge, Ruling};
use super::mutator::Mutator;
use super::reach::{Program, Reach};
use super::suite::Property;
use super::tally::Tally;
use super::trial::{Input, Trial};
use super::worker::Worker;
use crate::table::Mode;
use crate::term::Term;
use fastrand::Rng;
use std::ops::Range;

/// How many lists of arguments a function is compared on.
const ARGUMENT_LISTS: usize = 3;
/// Programs may grow by one rule in this many cases, so that the first failure is a small one.
const GROWTH: u64 = 24;
/// In the cases before this one the solver derives each step again, to see which rules it rests on.
const RETRACED: u64 = 400;
/// Of this many laps through the settings, one is enumerated and `MUTATED` are mutated.
const LAPS: u64 = 8;
const MUTATED: u64 = 3;
/// How many terms a case takes from the enumeration, or proposes by mutation.
const CANDIDATES: u64 = 32;
/// How many of the mutated terms that have a type it tries.
const MUTANTS: usize = 4;
/// How often a property's variables are generated for one case.
const DRAWS: usize = 4;
/// The largest size that those variables aim at.
const VARIABLE_SIZE: i32 = 9;

/// What a case is tried under.
#[derive(Clone, Copy)]
pub struct Setting {
    pub mode: Mode,
    pub source: bool,
    /// An index into the implications in use.
    pub implication: usize,
}

/// What the strands of one round share.
pub struct Round<'r> {
    pub seed: u64,
    pub clock: Clock,
    /// What the cases are tried under, in turn.
    pub settings: &'r [Setting],
    /// For each of those, the rows that are still open.
    pub open: &'r [Vec<usize>],
    pub before: &'r Tally,
    pub fail_fast: bool,
    /// Is called after each case.
    pub progress: &'r (dyn Fn() + Sync),
}

struct Strand<'s> {
    worker: &'s Worker,
    round: &'s Round<'s>,
    tally: Tally,
    corpus: Corpus,
    bank: Bank,
}

/// The case in hand.
struct Turn {
    number: u64,
    setting: Setting,
    rng: Rng,
    /// The rules that it has used, with repeats.
    rules: Vec<usize>,
}

impl Round<'_> {
    /// Runs the cases with these `numbers`, as long as they are `wanted`.
    pub fn run(&self, worker: &Worker, numbers: Range<u64>, wanted: impl Fn() -> bool) -> Tally {
        let mut strand = Strand {
            worker,
            round: self,
            tally: self.before.blank(),
            corpus: Corpus::default(),
            bank: Bank::default(),
        };
        for number in numbers.take_while(|_| wanted() && !self.clock.is_over()) {
            strand.case(number);
            (self.progress)();
            if self.fail_fast && strand.tally.has_failure(&worker.suite.properties) {
                break;
            }
        }
        strand.tally
    }
}

impl<'s> Strand<'s> {
    fn property(&self, row: usize) -> &'s Property {
        &self.worker.suite.properties[self.tally.rows[row].property]
    }

    fn judge(&self, turn: &Turn) -> &'s Judge {
        &self.worker.judges[turn.setting.implication]
    }

    fn case(&mut self, number: u64) {
        // Each lap starts at a setting of its own, so that no short strand has only some.
        let count = self.round.settings.len() as u64;
        let at = ((number % count + Rng::with_seed(number / count).u64(..count)) % count) as usize;
        let setting = self.round.settings[at];
        let seed = Rng::with_seed(self.round.seed).u64(..) ^ Rng::with_seed(number).u64(..).rotate_left(32);
        let mut turn = Turn { number, setting, rng: Rng::with_seed(seed), rules: Vec::new() };

        let open = self.round.open[at].iter().filter(|&&row| self.tally.rows[row].is_open(setting.source));
        let (on_programs, mut alone): (Vec<usize>, Vec<usize>) =
            open.partition(|&&row| self.property(row).program.is_some());
        let is_idle = on_programs.is_empty() && alone.is_empty();
        let has_program = on_programs.is_empty() || self.try_programs(&mut turn, &on_programs);
        turn.rng.shuffle(&mut alone);
        alone.truncate(share(number, alone.len()));
        alone.into_iter().for_each(|row| self.try_alone(&mut turn, row));

        self.tally.cases += u64::from(has_program && !is_idle);
        turn.rules.sort_unstable();
        turn.rules.dedup();
        turn.rules.iter().for_each(|&rule| self.tally.uses[rule] += 1);
    }

    /// Tries `rows` on the programs of this case. Says whether there were any.
    fn try_programs(&mut self, turn: &mut Turn, rows: &[usize]) -> bool {
        let (judge, mode) = (self.judge(turn), turn.setting.mode);
        let lap = turn.number / self.round.settings.len() as u64;
        let mut programs = match lap % LAPS {
            place if place == LAPS - 1 => self.enumerated(turn, lap / LAPS),
            place if place % 2 == 1 && place / 2 < MUTATED => self.mutated(turn),
            _ => Vec::new(),
        };
        let (mut derivation, mut applications) = (Vec::new(), Vec::new());
        if programs.is_empty()
            && let Some(sample) = self.derived(turn, rows.iter().any(|&row| self.property(row).applied))
        {
            (programs, derivation, applications) = (vec![sample.program], sample.rules, sample.applications);
        }
        let [reaches, applications] = [programs, applications]
            .map(|programs| programs.into_iter().map(|it| judge.reach(mode, it)).collect::<Vec<_>>());
        if self.round.clock.is_over() {
            return false;
        }
        let health = &mut self.tally.health[mode];
        health.cases += 1;
        health.without_program += u64::from(reaches.is_empty());
        health.cut_short += u64::from(reaches.iter().any(|reach| !reach.is_complete));
        health.stepped += u64::from(reaches.iter().any(|reach| !reach.steps.is_empty()));
        for reach in &reaches {
            self.corpus.observe(mode, reach, &derivation);
            turn.rules.extend(reach.steps.iter().flatten());
            if turn.number < RETRACED {
                self.worker.retrace(turn.setting.implication, mode, reach);
            }
        }
        turn.rules.extend(derivation);
        for &row in rows.iter().filter(|_| !reaches.is_empty()) {
            let applied = applications.iter().filter(|_| self.property(row).applied);
            let all: Vec<&Reach> = reaches.iter().chain(applied).collect();
            self.try_on(turn, row, &all);
        }
        !reaches.is_empty()
    }

    fn derived(&self, turn: &mut Turn, with_applications: bool) -> Option<Sample> {
        let largest = (3 + turn.number / GROWTH).min(self.worker.suite.hints.size as u64) as i32;
        let Setting { mode, source, implication } = turn.setting;
        let request = Request {
            mode,
            source,
            size: turn.rng.i32(1..=largest),
            uses: &self.tally.uses,
            bank: &self.bank,
        };
        let lists = if with_applications { ARGUMENT_LISTS } else { 0 };
        self.worker.generators[implication].sample(request, lists, &mut turn.rng)
    }

    fn typed(&self, setting: Setting, term: &Term) -> Option<Program> {
        self.round.clock.check().ok()?;
        let engine = &self.worker.judges[setting.implication].engine;
        engine.hastily(|| self.worker.typed(setting.implication, setting.mode, term, setting.source))
    }

    /// The terms in block number `block` of the enumeration that have a type.
    fn enumerated(&self, turn: &Turn, block: u64) -> Vec<Program> {
        let terms = (0..CANDIDATES).map_while(|at| self.worker.enumerated(block * CANDIDATES + at));
        terms.filter_map(|term| self.typed(turn.setting, &term)).collect()
    }

    /// A few new programs, each one change away from a program that reached something new.
    fn mutated(&mut self, turn: &mut Turn) -> Vec<Program> {
        let (calculus, setting) = (&self.worker.suite.calculus, turn.setting);
        let [Some(parent), Some(donor)] = [(); 2].map(|()| self.corpus.pick(setting.source, &mut turn.rng))
        else {
            return Vec::new();
        };
        let mutator =
            Mutator::new(&calculus.grammar, &self.worker.forms, calculus.roles.program, &parent, &donor);
        let proposals = (0..CANDIDATES).filter_map(|_| mutator.propose(&mut turn.rng));
        let is_new =
            |term: Term| self.corpus.admit(setting.mode, &term).then(|| self.typed(setting, &term))?;
        proposals.filter_map(is_new).take(MUTANTS).collect()
    }

    /// Values for the generated variables of `row`, beside the `given` ones.
    fn draw(&self, turn: &mut Turn, row: usize, given: &[Term]) -> Option<Vec<Term>> {
        let property = self.property(row);
        let Some(formula) = property.formula().filter(|formula| !formula.generated.is_empty()) else {
            return Some(Vec::new());
        };
        let size = turn.rng.i32(1..=VARIABLE_SIZE).min(turn.rng.i32(1..=VARIABLE_SIZE));
        let request = Request {
            mode: turn.setting.mode,
            source: property.source,
            size,
            uses: &self.tally.uses,
            bank: &self.bank,
        };
        let generator = &self.worker.generators[turn.setting.implication];
        let (values, rules) = generator.values(formula, given, request, &mut turn.rng)?;
        turn.rules.extend(rules);
        Some(values)
    }

    /// Tries `row` on each of `reaches`, and counts that as one case.
    fn try_on(&mut self, turn: &mut Turn, row: usize, reaches: &[&Reach]) {
        let (property, index) = (self.property(row), self.tally.rows[row].property);
        let (mut worst, mut failing) = (Ruling::Silent(None), None);
        let draws = if property.generated().is_empty() { 1 } else { DRAWS };
        for &reach in reaches.iter().flat_map(|reach| std::iter::repeat_n(reach, draws)) {
            let Program { term, type_, .. } = &reach.program;
            let subjects = property.formula().filter(|_| draws > 1).map(|it| Judge::subjects(it, reach));
            let subject = subjects.and_then(|all| turn.rng.choice(all)).map_or(term, |it| it.0);
            let Some(values) = self.draw(turn, row, &[term, type_, subject].map(Term::clone)) else {
                continue;
            };
            let case = Case { mode: turn.setting.mode, reach: Some(reach), values: &values };
            worst = worst.and(self.judge(turn).rule(index, case));
            if matches!(worst, Ruling::Fails(_)) {
                failing = Some(Input { program: Some(reach.program.clone()), values });
                break;
            }
        }
        self.count(turn, row, &worst, failing);
    }

    /// Tries `row`, which speaks of no program, on the first values that meet its premises.
    fn try_alone(&mut self, turn: &mut Turn, row: usize) {
        let (mut worst, mut last) = (Ruling::Silent(Some(0)), None);
        let mut wanted = self.property(row).draws;
        for _ in 0..DRAWS * wanted {
            let Some(values) = self.draw(turn, row, &[]) else { continue };
            let case = Case { mode: turn.setting.mode, reach: None, values: &values };
            let ruling = self.judge(turn).rule(self.tally.rows[row].property, case);
            wanted -= usize::from(!matches!(ruling, Ruling::Silent(_)));
            worst = worst.and(ruling);
            last = Some(Input { program: None, values });
            if wanted == 0 || matches!(worst, Ruling::Fails(_) | Ruling::Undecided) {
                break;
            }
        }
        self.count(turn, row, &worst, last);
    }

    /// Counts `ruling`, unless the clock may have cut it short. `input` is what a failure was on.
    fn count(&mut self, turn: &Turn, row: usize, ruling: &Ruling, input: Option<Input>) {
        let Setting { mode, implication, .. } = turn.setting;
        let trial = Trial { worker: self.worker, property: self.tally.rows[row].property, mode, implication };
        let checked = input.filter(|_| matches!(ruling, Ruling::Fails(_))).map(|input| trial.confirm(&input));
        if matches!(checked, Some(Ok(_))) || !self.round.clock.is_over() {
            self.tally.rows[row].count(ruling, || checked.expect("a failure has its input"));
        }
    }
}

/// How many of `all` properties that stand alone case `number` tries. Early cases try more, so that
/// a short run leaves none untested.
fn share(number: u64, all: usize) -> usize {
    match number {
        ..100 => all,
        100..1000 => all.div_ceil(7).max(3),
        _ => all.div_ceil(16).max(2),
    }
}
