//! The programs that reached something new, and changes to them, as in FuzzChick.
//!
//! What a program reaches is a set of features: the rules of its derivation and of its steps, and
//! pairs of those. A change knows only the grammar, and the typing rules decide whether to keep it.

use super::forms::{Form, Forms, Scope, bound_variables, identifier, node, scope_in};
use super::reach::Reach;
use super::sites::{Site, replace_all, replace_at};
use crate::syntax::{Grammar, SortId};
use crate::table::Mode;
use crate::term::Term;
use fastrand::Rng;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::hash::BuildHasher;

/// No larger program is kept or proposed.
const LARGEST: u32 = 120;
/// Of this many programs picked at random, the one with the rarest feature is changed.
const TOURNAMENT: usize = 3;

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
            self.entries.push(Entry { term: program.term.clone(), is_source: program.is_source, features });
        }
    }

    /// A kept program to change; a source program if `source`.
    pub fn pick(&self, source: bool, rng: &mut Rng) -> Option<Term> {
        let rarity = |entry: &&Entry| entry.features.iter().map(|feature| self.counts[feature]).min();
        let picked = (0..TOURNAMENT).filter_map(|_| rng.choice(&self.entries));
        picked.filter(|entry| entry.is_source || !source).min_by_key(rarity).map(|entry| entry.term.clone())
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

/// Proposes changes to one program.
pub struct Mutator<'a> {
    grammar: &'a Grammar,
    forms: &'a Forms,
    term: &'a Term,
    sites: Vec<Site<'a>>,
    /// The parts of another program, to splice in.
    donors: Vec<Site<'a>>,
}

impl<'a> Mutator<'a> {
    /// `term` and `donor` are of `sort`.
    pub fn new(
        grammar: &'a Grammar,
        forms: &'a Forms,
        sort: SortId,
        term: &'a Term,
        donor: &'a Term,
    ) -> Self {
        let [sites, donors] = [term, donor].map(|term| Site::all_in(grammar, term, sort, &[]));
        Mutator { grammar, forms, term, sites, donors }
    }

    /// The program with one part changed. It is well sorted, but may have no type.
    pub fn propose(&self, rng: &mut Rng) -> Option<Term> {
        let site = rng.choice(&self.sites)?;
        let new = match rng.u8(..8) {
            0..=2 => self.piece(site.sort, &site.scope, rng),
            3 => self.swapped(site.part, rng),
            _ => self.grown(site.sort, &site.scope, Some(site.part), 2, rng),
        };
        let new = new.filter(|new| site.admits(self.grammar, new))?;
        // A type must often change everywhere at once.
        let alike = || self.sites.iter().filter(|other| other.part == site.part);
        let is_everywhere = rng.bool() && new.loose() == 0 && alike().all(|it| it.admits(self.grammar, &new));
        Some(match is_everywhere {
            true => replace_all(self.term, site.part, &new),
            false => replace_at(self.term, &site.path, &new),
        })
    }

    /// `part` with two children in each other's place.
    fn swapped(&self, part: &Term, rng: &mut Rng) -> Option<Term> {
        let sorts = super::forms::kid_sorts(self.grammar, part)?;
        let ours = rng.choice(0..sorts.len())?;
        let kind =
            |at: usize| (sorts[at], part.head().binders_over(at), self.grammar.is_binder(part.head(), at));
        let theirs = (0..sorts.len()).find(|&at| at != ours && kind(at) == kind(ours))?;
        let other = |at: usize| {
            if at == ours {
                theirs
            } else if at == theirs {
                ours
            } else {
                at
            }
        };
        Some(part.map_kids(|at, _| part.kids()[other(at)].clone()))
    }

    /// A variable in `scope`, a part of either program, or a leaf.
    fn piece(&self, sort: SortId, scope: &Scope, rng: &mut Rng) -> Option<Term> {
        let forms = self.forms.of(sort);
        let kinds =
            forms.iter().filter_map(|form| if let Form::Variable(head) = form { Some(*head) } else { None });
        let variables: Vec<Term> = kinds.flat_map(|head| bound_variables(scope, head)).collect();
        if !variables.is_empty() && rng.f32() < 0.4 {
            return rng.choice(variables);
        }
        let sites = if rng.bool() { &self.sites } else { &self.donors };
        let fits = |site: &&Site| {
            (site.part.loose() == 0 || site.scope == *scope) && self.grammar.has_sort(site.part, sort)
        };
        let parts: Vec<&Site> = sites.iter().filter(fits).collect();
        if !parts.is_empty() && rng.f32() < 0.65 {
            return rng.choice(parts).map(|site| site.part.clone());
        }
        let is_leaf = |form: &&Form| {
            !matches!(form, Form::Variable(_)) && !matches!(form, Form::Node(_, kids) if !kids.is_empty())
        };
        match rng.choice(forms.iter().filter(is_leaf).collect::<Vec<_>>()) {
            Some(Form::Integer) => Some(Term::int(rng.i64(-1..4))),
            Some(Form::Identifier(head)) => Some(identifier(self.grammar, *head, rng.usize(1..4))),
            Some(form) => self.forms.least(self.grammar, form),
            None => self.forms.smallest(sort).cloned(),
        }
    }

    /// A new node over pieces, up to `depth` deep. If one of its children can be `kept`, one is.
    fn grown(
        &self,
        sort: SortId,
        scope: &Scope,
        mut kept: Option<&Term>,
        depth: u8,
        rng: &mut Rng,
    ) -> Option<Term> {
        let grammar = self.grammar;
        let nodes = self.forms.of(sort).iter().filter_map(|form| match form {
            Form::Node(head, sorts) if !sorts.is_empty() => Some((*head, sorts)),
            _ => None,
        });
        let Some((head, sorts)) = rng.choice(nodes.collect::<Vec<_>>()) else {
            return self.piece(sort, scope, rng);
        };
        let fits = |at: &usize| {
            !grammar.is_binder(head, *at) && kept.is_some_and(|it| grammar.has_sort(it, sorts[*at]))
        };
        let place = rng.choice((0..sorts.len()).filter(fits).collect::<Vec<_>>());
        node(grammar, head, sorts, |at, sort| {
            let scope = scope_in(grammar, scope, head, sorts, at);
            let kept = kept.take_if(|_| place == Some(at)).map(|kept| kept.shift(head.binders_over(at)));
            match depth > 1 && rng.f32() < 0.3 {
                true => self.grown(sort, &scope, kept.as_ref(), depth - 1, rng),
                false => kept.or_else(|| self.piece(sort, &scope, rng)),
            }
        })
    }
}
