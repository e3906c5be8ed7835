//! Finding the successors of a batch of nodes. Any thread can do this, in any order.

use super::{Label, NodeState, Purpose, Scope};
use crate::engine::{Chain, Engine, Focused, Outcome, Step, Zipper};
use crate::limits::Limit;
use crate::table::Mode;
use crate::term::Term;
use hashbrown::HashTable;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;
use std::sync::{Mutex, PoisonError};

/// Sharing the context of a smaller term would cost more than it saves.
const SMALLEST_SHARED: u64 = 512;

/// The terms that have been met, each under a key.
pub trait TermSet {
    fn term(&self, key: u32) -> Term;
    /// The key of each successor, which comes with the number of its source. A new one is added if `has_room`.
    /// Of equal terms, that of the first source is kept.
    fn keys(&mut self, successors: &[(Term, u32)], has_room: bool) -> Vec<Option<u32>>;
}

/// The terms of one thread, which takes the nodes in order.
#[derive(Default)]
pub struct OwnTerms {
    /// The digest and the key of each.
    table: HashTable<(u32, u32)>,
    pub by_key: Vec<Term>,
}

impl TermSet for OwnTerms {
    fn term(&self, key: u32) -> Term {
        self.by_key[key as usize].clone()
    }

    fn keys(&mut self, successors: &[(Term, u32)], has_room: bool) -> Vec<Option<u32>> {
        let (OwnTerms { table, by_key }, spread) = (self, |hash: u32| FxBuildHasher.hash_one(hash));
        for hash in successors.iter().map(|(term, _)| term.digest()) {
            table.find(spread(hash), |it| it.0 == hash).inspect(|it| by_key[it.1 as usize].touch());
        }
        let key = |(term, _): &(Term, u32)| {
            let (hash, new) = (term.digest(), by_key.len() as u32);
            let known = table.find(spread(hash), |it| it.0 == hash && by_key[it.1 as usize] == *term);
            known.map(|it| it.1).or_else(|| {
                has_room.then(|| by_key.push(term.clone()))?;
                Some(table.insert_unique(spread(hash), (hash, new), |it| spread(it.0)).get().1)
            })
        };
        successors.iter().map(key).collect()
    }
}

/// Consecutive nodes to expand.
pub struct Batch {
    pub first: u32,
    pub keys: Vec<u32>,
    /// The graph can take more nodes.
    pub has_room: bool,
}

/// What was found for the nodes of a batch, in order.
pub struct Expansions {
    pub nodes: Vec<Expansion>,
    /// For each step of each node, its label; and the key of its result, unless there was no room for that.
    pub labels: Vec<u32>,
    pub targets: Vec<Option<u32>>,
    /// What kept the last node from being expanded whole.
    pub limit: Option<Limit>,
}

pub struct Expansion {
    pub state: NodeState,
    /// The layers of context in its term.
    pub depth: u64,
    pub steps: usize,
}

/// The labels of a graph's edges, numbered for all its threads.
#[derive(Default)]
pub struct Labels(Mutex<IndexMap<Chain, Label, FxBuildHasher>>);

impl Labels {
    fn number(&self, step: &Step) -> u32 {
        let mut labels = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        labels.insert_full(step.chain().clone(), Label { rules: step.rules(), path: step.path() }).0 as u32
    }

    pub fn into_list(self) -> Vec<Label> {
        self.0.into_inner().unwrap_or_else(PoisonError::into_inner).into_values().collect()
    }
}

pub struct Expander<'e> {
    engine: &'e Engine,
    mode: Mode,
    zipper: Zipper<'e>,
    labels: &'e Labels,
    known_labels: FxHashMap<Chain, u32>,
    /// Neighbours mostly step alike.
    last_label: Option<(Chain, u32)>,
    /// Empty, and kept for its memory.
    steps: Vec<Step>,
}

impl<'e> Expander<'e> {
    pub fn new(engine: &'e Engine, Scope { mode, purpose, .. }: Scope, labels: &'e Labels) -> Expander<'e> {
        let smallest = if purpose == Purpose::Inspection { u64::MAX } else { SMALLEST_SHARED };
        let zipper = Zipper::new(engine, mode, smallest);
        Expander {
            engine,
            mode,
            zipper,
            labels,
            known_labels: FxHashMap::default(),
            last_label: None,
            steps: Vec::new(),
        }
    }

    /// `term` as the first node keeps it.
    pub fn start(&self, term: Term) -> Term {
        // A limit that keeps it from being split will stop its first step too.
        let whole = Focused(term.clone());
        self.zipper.replacing(&whole, term).unwrap_or(whole).0
    }

    pub fn expand(&mut self, batch: &Batch, terms: &mut impl TermSet) -> Expansions {
        let (mut nodes, mut limit) = (Vec::with_capacity(batch.keys.len()), None);
        let (mut labels, mut successors) = (Vec::new(), Vec::new());
        let sources = Vec::from_iter(batch.keys.iter().map(|&key| Focused(terms.term(key))));
        sources.iter().for_each(|source| source.0.touch());
        for (number, source) in (batch.first..).zip(sources) {
            let first = labels.len();
            let state = self.each_step(&source, |label, Focused(next)| {
                labels.push(label);
                successors.push((next, number));
            });
            let (depth, steps) = (source.depth(), labels.len() - first);
            nodes.push(Expansion { state: state.unwrap_or(NodeState::Frontier), depth, steps });
            limit = state.err();
            if limit.is_some() {
                break;
            }
        }
        Expansions { nodes, labels, targets: terms.keys(&successors, batch.has_room), limit }
    }

    #[inline(always)]
    fn label(&mut self, step: &Step) -> u32 {
        if let Some((_, label)) = self.last_label.as_ref().filter(|last| last.0 == *step.chain()) {
            return *label;
        }
        let label = match self.known_labels.get(step.chain()) {
            Some(&label) => label,
            None => *self.known_labels.entry(step.chain().clone()).or_insert(self.labels.number(step)),
        };
        self.last_label.insert((step.chain().clone(), label)).1
    }

    /// Gives `each` the label and the result of every step from `source`.
    fn each_step(
        &mut self,
        source: &Focused,
        mut each: impl FnMut(u32, Focused),
    ) -> Result<NodeState, Limit> {
        let mut steps = std::mem::take(&mut self.steps);
        self.engine.add_successors(self.mode, source.focus(), &mut steps)?;
        let state =
            match steps.is_empty().then(|| self.engine.outcome(self.mode, source.focus())).transpose()? {
                None => NodeState::Reducible,
                Some(Outcome::Value) => NodeState::Value,
                Some(Outcome::Error(error, _)) => NodeState::Error(error as u16),
                Some(Outcome::Stuck) => NodeState::Stuck,
            };
        for step in steps.drain(..) {
            let label = self.label(&step);
            each(label, self.zipper.replacing(source, step.term)?);
        }
        self.steps = steps;
        Ok(state)
    }
}
