//! The programs that reached something new, which are worth changing, as in FuzzChick.
//!
//! What a program reaches is a set of features: the rules of its derivation and of its steps, and pairs of those.

use super::reach::Reach;
use crate::table::Mode;
use crate::term::Term;
use fastrand::Rng;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::hash::BuildHasher;

/// No larger program is kept or proposed.
const LARGEST: u32 = 120;
/// Of this many programs picked at random, the one with the rarest feature is changed.
const TOURNAMENT: usize = 3;
/// About how many terms of a run are kept with its program.
const KEPT_VISITS: usize = 8;

#[derive(Hash)]
enum Feature {
    /// Two rules, one right after the other in a derivation.
    Derived(usize, usize),
    /// A step uses the first rule around the second.
    Around(usize, usize),
    /// A step by the first rule is followed by one by the second.
    Then(usize, usize),
    /// A rule contracts this many redexes, up to a few.
    Contracts(usize, usize),
    /// A binder's variable is used this often, up to a few, in a program with a step by this rule.
    Uses(u16, usize, usize),
}

struct Entry {
    term: Term,
    is_source: bool,
    /// Some terms of its run, which have the forms that no source program has.
    later: Vec<Term>,
    features: Vec<u64>,
}

#[derive(Default)]
pub struct Corpus {
    entries: Vec<Entry>,
    /// How many programs had each feature.
    counts: FxHashMap<u64, u32>,
    /// The programs that were tried or proposed, each with its mode.
    known: FxHashSet<(Mode, Term)>,
}

impl Corpus {
    /// Notes what a program reached in `mode`, and keeps it if some of that is new.
    /// `derivation` has the rules that made it, if it was made so.
    pub fn observe(&mut self, mode: Mode, reach: &Reach, derivation: &[usize]) {
        let program = &reach.program;
        let features = features(mode, reach, derivation);
        let mut is_new = false;
        for &feature in &features {
            let count = self.counts.entry(feature).or_default();
            is_new |= *count == 0;
            *count += 1;
        }
        self.known.insert((mode, program.term.clone()));
        if is_new && reach.is_complete && program.term.size() <= LARGEST {
            let later = reach.visits.iter().skip(1).step_by(reach.visits.len() / KEPT_VISITS + 1);
            let later = later.map(|visit| visit.term.clone()).filter(|term| term.size() <= LARGEST).collect();
            self.entries.push(Entry {
                term: program.term.clone(),
                is_source: program.is_source,
                later,
                features,
            });
        }
    }

    /// A kept program to change. Unless it must be a `source` program, it can be a later term of its run.
    pub fn pick(&self, source: bool, rng: &mut Rng) -> Option<Term> {
        let rarity = |entry: &&Entry| entry.features.iter().map(|feature| self.counts[feature]).min();
        let picked = (0..TOURNAMENT).filter_map(|_| rng.choice(&self.entries));
        let entry = picked.filter(|entry| entry.is_source || !source).min_by_key(rarity)?;
        let later = if source { &[][..] } else { &entry.later };
        Some(later.get(rng.usize(..=later.len())).unwrap_or(&entry.term).clone())
    }

    /// Whether `term` is worth checking in `mode`. It is not the next time.
    pub fn admit(&mut self, mode: Mode, term: &Term) -> bool {
        term.size() <= LARGEST && self.known.insert((mode, term.clone()))
    }
}

fn features(mode: Mode, reach: &Reach, derivation: &[usize]) -> Vec<u64> {
    let redexes: Vec<usize> = reach.steps.iter().filter_map(|rules| rules.last().copied()).collect();
    let mut features: Vec<Feature> = derivation.windows(2).map(|it| Feature::Derived(it[0], it[1])).collect();
    features.extend(redexes.windows(2).map(|it| Feature::Then(it[0], it[1])));
    for (rules, &redex) in reach.steps.iter().zip(&redexes) {
        features.extend(rules.iter().map(|&rule| Feature::Around(rule, redex)));
    }
    let mut sorted = redexes;
    sorted.sort_unstable();
    let binders = binders(&reach.program.term);
    for same in sorted.chunk_by(usize::eq) {
        features.push(Feature::Contracts(same[0], same.len().min(3)));
        features.extend(binders.iter().map(|&(head, uses)| Feature::Uses(head, uses, same[0])));
    }
    let mut hashes: Vec<u64> = features.iter().map(|it| FxBuildHasher.hash_one((mode, it))).collect();
    hashes.sort_unstable();
    hashes.dedup();
    hashes
}

/// The constructor of each binder in `term`, and how often its variable is used, up to a few.
fn binders(term: &Term) -> FxHashSet<(u16, usize)> {
    fn uses(term: &Term, index: u32) -> usize {
        match term.bound_index() {
            _ if term.loose() <= index => 0,
            Some(found) => usize::from(found == index),
            None => term
                .kids()
                .iter()
                .enumerate()
                .map(|(at, kid)| uses(kid, index + term.head().binders_over(at)))
                .sum(),
        }
    }
    let mut found = FxHashSet::default();
    for part in term.subterms().filter(|_| term.size() <= LARGEST) {
        let bodies = part.kids().iter().enumerate().filter(|(at, _)| part.head().binders_over(*at) > 0);
        found.extend(bodies.map(|(_, body)| (part.head().id, uses(body, 0).min(3))));
    }
    found
}
