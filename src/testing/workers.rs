//! The threads of a campaign, each with a worker of its own.

use super::worker::Worker;
use crate::source::Diagnostic;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::cell::RefCell;
use std::sync::atomic::{AtomicUsize, Ordering};

const STACK_BYTES: usize = 16 << 20;

thread_local! {
    static WORKER: RefCell<Option<Worker>> = const { RefCell::new(None) };
}

/// No threads if the calling thread is to do all the work.
pub struct WorkerPool<'w> {
    own: &'w Worker,
    threads: Option<ThreadPool>,
}

/// `jobs` threads, or one for each core if that is 0.
pub fn threads(jobs: usize) -> Result<ThreadPool, Diagnostic> {
    let pool = ThreadPoolBuilder::new().num_threads(jobs).stack_size(STACK_BYTES).build();
    pool.map_err(|cause| Diagnostic::new(format!("cannot start the threads: {cause}")))
}

/// The results of `work` on `tasks`, in order. Each thread takes the next task when it is free.
pub fn in_order<T: Sync, R: Send>(
    threads: &ThreadPool,
    tasks: &[T],
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let take = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&index| index < tasks.len());
    let shares: Vec<Vec<(usize, R)>> =
        threads.broadcast(|_| std::iter::from_fn(take).map(|index| (index, work(&tasks[index]))).collect());
    let mut results: Vec<(usize, R)> = shares.into_iter().flatten().collect();
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

fn with_worker<R>(work: impl FnOnce(&Worker) -> R) -> R {
    WORKER.with_borrow(|worker| work(worker.as_ref().expect("each thread has a worker")))
}

impl<'w> WorkerPool<'w> {
    /// `own` is the calling thread's worker, and `another` makes one like it.
    pub fn start(
        own: &'w Worker,
        jobs: usize,
        another: impl Fn() -> Result<Worker, Diagnostic> + Sync,
    ) -> Result<WorkerPool<'w>, Diagnostic> {
        let pool = WorkerPool { own, threads: (jobs != 1).then(|| threads(jobs)).transpose()? };
        if let Some(threads) = &pool.threads {
            let started = threads.broadcast(|_| another().map(|worker| WORKER.set(Some(worker))));
            started.into_iter().collect::<Result<(), _>>()?;
        }
        Ok(pool)
    }

    /// The results of `work` on `tasks`, in order.
    pub fn map<T: Sync, R: Send>(&self, tasks: &[T], work: impl Fn(&Worker, &T) -> R + Sync) -> Vec<R> {
        match &self.threads {
            Some(threads) => in_order(threads, tasks, |task| with_worker(|worker| work(worker, task))),
            None => tasks.iter().map(|task| work(self.own, task)).collect(),
        }
    }

    /// For each rule, whether any worker's solver has used it.
    pub fn derived_rules(&self) -> Vec<bool> {
        let either =
            |ours: Vec<bool>, theirs: Vec<bool>| ours.iter().zip(theirs).map(|(a, b)| *a || b).collect();
        let others = self.threads.iter().flat_map(|it| it.broadcast(|_| with_worker(Worker::derived_rules)));
        others.fold(self.own.derived_rules(), either)
    }
}

impl Drop for WorkerPool<'_> {
    /// Terms are freed while their thread's allocator is still there.
    fn drop(&mut self) {
        self.threads.iter().for_each(|threads| _ = threads.broadcast(|_| WORKER.set(None)));
    }
}
