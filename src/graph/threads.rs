//! Expanding a wide graph on several threads.
//!
//! Each loads the tables for itself, and they share the terms through a `Store`. The first to be ready leads: it
//! hands out batches, numbers what comes back, and expands batches too when it would otherwise wait.

use super::expansion::{Batch, Expander, Expansions, Labels, OwnTerms, TermSet};
use super::numbering::Numbering;
use crate::engine::Engine;
use crate::limits::{Limit, Limits};
use crate::table::{Calculus, Edition};
use crate::term::{Store, Tenant, Term, Writer};
use crossbeam_channel::{Receiver, Sender, bounded, unbounded};
use std::collections::VecDeque;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

/// Until a graph has so many nodes, and so many that wait to be expanded, loading the tables again would not pay.
const FEWEST_NODES: usize = 4096;
const NARROWEST: usize = 512;
/// Waking a thread costs more than expanding fewer nodes.
const SMALLEST_BATCH: usize = 32;
const BATCHES_PER_THREAD: usize = 16;

pub struct Threads<'e> {
    /// 0 for one on each core.
    pub count: usize,
    /// That of the engine's calculus.
    pub edition: &'e Edition,
}

/// A batch, and where to send what is found.
type Job = (Batch, Sender<Expansions>);

struct SharedTerms<'s>(Tenant<'s>, Writer<'s>);

impl TermSet for SharedTerms<'_> {
    fn term(&self, key: u32) -> Term {
        self.0.get(key)
    }

    fn keys(&mut self, successors: &[(Term, u32)], has_room: bool) -> Vec<Option<u32>> {
        self.1.keys(successors, has_room)
    }
}

struct Leader<'n> {
    numbering: &'n mut Numbering,
    jobs: Sender<Job>,
    counts: Sender<u64>,
}

impl Threads<'_> {
    /// A fresh name in a term has a number that depends on the thread, and so would the order of a set.
    pub(super) fn are_worth_starting(&self, numbering: &Numbering, terms: &OwnTerms) -> bool {
        numbering.backlog() >= NARROWEST
            && numbering.keys.len() >= FEWEST_NODES
            && terms.by_key.last().is_some_and(|term| !term.has_fresh_names())
    }

    /// Finishes the graph of `numbering`, whose keys are those of `terms`, and gives the store that they are then
    /// keys of. It leaves the graph as it is if there is to be one thread, or none can be started.
    pub(super) fn finish(
        &self,
        engine: &Engine,
        started: Instant,
        labels: &Labels,
        numbering: &mut Numbering,
        terms: &OwnTerms,
        progress: &mut dyn FnMut(u64),
    ) -> Option<Store> {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let count = if self.count == 0 { cores() } else { self.count };
        if count == 1 {
            return None;
        }
        let (tables, implication, limits) = (&engine.calculus.tables, engine.implication, *engine.limits());
        let (store, scope, edition) = (Store::new(), numbering.scope, self.edition);
        let ((jobs, queue), (counts, reports)) = (unbounded::<Job>(), unbounded());
        let leader = Mutex::new(Some(Leader { numbering, jobs, counts }));
        let leader = || leader.lock().unwrap_or_else(PoisonError::into_inner);

        let work = |tenant: Tenant| {
            let calculus = Calculus::load(tables, edition).expect("these tables have loaded before");
            let time = limits.time.map(|time| time.saturating_sub(started.elapsed()));
            let engine = Engine::new(calculus.into(), implication, Limits { time, ..limits });
            let mut expander = Expander::new(&engine, scope, labels);
            let mut shared = SharedTerms(tenant, tenant.store().writer());
            let mut expand = |batch: &Batch| expander.expand(batch, &mut shared);
            let role = leader().take();
            match role {
                Some(leader) => leader.lead(count, &queue, tenant.store(), limits.memory_bytes, &mut expand),
                None => queue.iter().for_each(|(batch, reply)| _ = reply.send(expand(&batch))),
            }
        };
        // Held until the terms have been moved, which is done while the threads load the tables.
        let (mut waiting, mut has_run) = (leader(), false);
        store.with_tenants(count, work, |started| {
            if let Some(leader) = waiting.as_mut().filter(|_| started > 0) {
                let known: Vec<_> = leader.numbering.keys.iter().map(|&key| (terms.term(key), 0)).collect();
                leader.numbering.rekey(store.writer().keys(&known, true).into_iter().flatten().collect());
                drop(waiting);
                reports.iter().for_each(progress);
                has_run = true;
            }
        });
        has_run.then_some(store)
    }
}

impl Leader<'_> {
    fn lead(
        self,
        threads: usize,
        queue: &Receiver<Job>,
        store: &Store,
        most_bytes: usize,
        expand: &mut dyn FnMut(&Batch) -> Expansions,
    ) {
        let Leader { numbering, jobs, counts } = self;
        let mut replies: VecDeque<Receiver<Expansions>> = VecDeque::new();
        while !numbering.is_stopped() {
            while replies.len() < threads * BATCHES_PER_THREAD
                && let Some(batch) = numbering.next_batch(SMALLEST_BATCH)
            {
                let (reply, awaited) = bounded(1);
                _ = jobs.send((batch, reply));
                replies.push_back(awaited);
            }
            let found = if let Some(awaited) = replies.pop_front() {
                while awaited.is_empty()
                    && let Ok((batch, reply)) = queue.try_recv()
                {
                    _ = reply.send(expand(&batch));
                }
                awaited.recv().expect("a thread answers each batch that it takes")
            } else if let Some(batch) = numbering.next_batch(1) {
                expand(&batch)
            } else {
                return;
            };
            numbering.add(found, &mut |count| _ = counts.send(count));
            if numbering.backlog() + replies.len() > 0 && store.bytes() > most_bytes {
                numbering.stop(Limit::Memory(most_bytes));
            }
        }
        queue.try_iter().for_each(drop);
    }
}
