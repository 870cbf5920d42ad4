//! What all the work of one run shares: cancellation, the clock, progress, and how finely to look.
//!
//! Decisions are traced as `tracing` events: one for each curve at the level `info`, and those within a curve at
//! `debug`.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use rayon::prelude::*;

/// A flag that any thread may raise to stop a run, with an optional clock. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Cancellation {
    flag: Arc<AtomicBool>,
    /// The engine reads the clock only if there is one.
    deadline: Option<Instant>,
}

impl Cancellation {
    /// One that raises itself once this time has passed.
    pub fn after(time: Duration) -> Self {
        Self { flag: Arc::default(), deadline: Instant::now().checked_add(time) }
    }

    pub fn cancel(&self) {
        self.flag.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.flag.load(Ordering::Relaxed) || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

type Listener = dyn Fn(usize, usize) + Send + Sync;

/// Clones share the cancellation and the count of tasks.
#[derive(Clone, Default)]
pub struct Context {
    pub cancellation: Cancellation,
    /// 0 at first. Each level halves the steps, doubles the budgets, and adds lines to the search.
    pub refinement: u32,
    /// Takes the tasks done and the tasks known so far. Any thread may call it.
    pub progress: Option<Arc<Listener>>,
    tasks: Arc<[AtomicUsize; 2]>,
}

impl Context {
    /// Whether the run was cancelled or is out of time. What it has computed by then is no result.
    pub fn is_stopped(&self) -> bool {
        self.cancellation.is_cancelled()
    }

    /// By how much this run is finer than a first one.
    pub fn fineness(&self) -> usize {
        1 << self.refinement.min(16)
    }

    /// Announces tasks, each of which [`Self::finish_task`] will count.
    pub fn expect_tasks(&self, count: usize) {
        self.tasks[1].fetch_add(count, Ordering::Relaxed);
    }

    pub fn finish_task(&self) {
        let [done, known] = &*self.tasks;
        if let Some(listener) = &self.progress {
            listener(done.fetch_add(1, Ordering::Relaxed) + 1, known.load(Ordering::Relaxed));
        }
    }

    /// Does `work` on each item in parallel, and counts it as progress.
    pub fn each<T: Send, R: Send>(&self, items: Vec<T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
        self.expect_tasks(items.len());
        let counted = |item| {
            let result = work(item);
            self.finish_task();
            result
        };
        items.into_par_iter().map(counted).collect()
    }
}
