//! A pool of threads, each with a worker of its own, since terms cannot cross threads.

use super::Options;
use super::worker::Worker;
use crate::source::Diagnostic;
use crate::table::Implication;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::cell::RefCell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

const STACK_BYTES: usize = 16 << 20;

thread_local! {
    static WORKER: RefCell<Option<Worker>> = const { RefCell::new(None) };
}

pub struct Crew(ThreadPool);

impl Crew {
    pub fn new(options: &Options, implications: &[Implication]) -> Result<Crew, Diagnostic> {
        let pool = ThreadPoolBuilder::new().num_threads(options.jobs).stack_size(STACK_BYTES).build();
        let crew = Crew(pool.map_err(|cause| Diagnostic::new(format!("cannot start the threads: {cause}")))?);
        let hired =
            crew.0.broadcast(|_| Worker::new(options, implications).map(|worker| WORKER.set(Some(worker))));
        hired.into_iter().collect::<Result<(), _>>()?;
        Ok(crew)
    }

    fn each<R: Send>(&self, work: impl Fn(&Worker) -> R + Sync) -> Vec<R> {
        self.0.broadcast(|_| {
            WORKER.with_borrow(|worker| work(worker.as_ref().expect("each thread has a worker")))
        })
    }

    /// The results of `work` on `tasks`, in order. Past `deadline` the last tasks are left undone.
    pub fn map<T: Sync, R: Send>(
        &self,
        tasks: &[T],
        deadline: Option<Instant>,
        work: impl Fn(&Worker, &T) -> R + Sync,
    ) -> Vec<R> {
        let next = AtomicUsize::new(0);
        let take = || {
            let is_in_time = deadline.is_none_or(|deadline| Instant::now() < deadline);
            is_in_time.then(|| next.fetch_add(1, Ordering::Relaxed)).filter(|&index| index < tasks.len())
        };
        let share = |worker: &Worker| -> Vec<(usize, R)> {
            std::iter::from_fn(take).map(|index| (index, work(worker, &tasks[index]))).collect()
        };
        let mut results: Vec<(usize, R)> = self.each(share).into_iter().flatten().collect();
        results.sort_by_key(|(index, _)| *index);
        results.into_iter().map(|(_, result)| result).collect()
    }

    /// For each rule, whether any worker's solver has used it.
    pub fn derived_rules(&self) -> Vec<bool> {
        let either =
            |ours: Vec<bool>, theirs: Vec<bool>| ours.iter().zip(theirs).map(|(a, b)| *a || b).collect();
        self.each(Worker::derived_rules).into_iter().reduce(either).unwrap_or_default()
    }
}

impl Drop for Crew {
    /// Terms are freed while their thread's allocator is still there.
    fn drop(&mut self) {
        self.0.broadcast(|_| WORKER.set(None));
    }
}
