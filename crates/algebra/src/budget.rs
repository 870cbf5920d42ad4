//! Limits on the time and size of exact computations.
//!
//! Past a limit the computation is abandoned by unwinding to [`Budget::run`] or [`attempt`], the way
//! rust-analyzer cancels a query. So polynomials keep their operators, generic formulas run on them
//! unchanged, and no half-computed value can be taken for a result.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::{Duration, Instant};

/// The most words that one polynomial may take: 64 MB.
const SIZE_LIMIT: usize = 1 << 23;
/// The work between two looks at the clock.
const CLOCK_INTERVAL: u64 = 1 << 14;

/// Why a computation was abandoned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Exhausted {
    #[error("the time limit was reached")]
    Time,
    #[error("the expressions grew too large")]
    Size,
}

/// A deadline. Each thread that works towards it calls [`Budget::run`] itself.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    deadline: Option<Instant>,
}

type Signal = Box<dyn Fn() -> bool>;

thread_local! {
    static STOP: RefCell<Option<Signal>> = const { RefCell::new(None) };
    static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
    static WORK: Cell<u64> = const { Cell::new(0) };
    static WORK_LIMIT: Cell<u64> = const { Cell::new(u64::MAX) };
}

impl Budget {
    pub fn new(time: Duration) -> Self {
        Self { deadline: Instant::now().checked_add(time) }
    }

    pub fn is_spent(&self) -> bool {
        self.deadline.is_some_and(|deadline| {
            Instant::now() >= deadline || STOP.with_borrow(|stop| stop.as_ref().is_some_and(|stop| stop()))
        })
    }

    /// Runs `computation`, unless it outlasts the deadline or outgrows the size limit.
    pub fn run<T>(&self, computation: impl FnOnce() -> T) -> Result<T, Exhausted> {
        let outer = (DEADLINE.replace(self.deadline), WORK.replace(0), WORK_LIMIT.replace(u64::MAX));
        let result = catch(computation);
        DEADLINE.set(outer.0);
        WORK.set(outer.1);
        WORK_LIMIT.set(outer.2);
        result
    }
}

/// Runs `work`, in which every deadline counts as passed, on this thread, once `stop` gives true.
pub fn stoppable<T>(stop: impl Fn() -> bool + 'static, work: impl FnOnce() -> T) -> T {
    let outer = STOP.replace(Some(Box::new(stop)));
    let result = catch_unwind(AssertUnwindSafe(work));
    STOP.set(outer);
    result.unwrap_or_else(|panic| resume_unwind(panic))
}

/// Runs `computation` if it takes no more than `work`, counted in products of two small terms.
/// Unlike a deadline, this gives the same answer on every machine.
pub fn attempt<T>(work: u64, computation: impl FnOnce() -> T) -> Option<T> {
    let outer = WORK_LIMIT.get();
    WORK_LIMIT.set(outer.min(WORK.get().saturating_add(work)));
    let result = catch(computation);
    WORK_LIMIT.set(outer);
    match result {
        Ok(value) => Some(value),
        Err(Exhausted::Size) if WORK.get() <= outer => None,
        Err(reason) => reason.raise(),
    }
}

fn catch<T>(computation: impl FnOnce() -> T) -> Result<T, Exhausted> {
    catch_unwind(AssertUnwindSafe(computation)).map_err(|payload| match payload.downcast() {
        Ok(reason) => *reason,
        Err(panic) => resume_unwind(panic),
    })
}

impl Exhausted {
    /// Abandons the current computation.
    pub fn raise(self) -> ! {
        resume_unwind(Box::new(self))
    }
}

/// Accounts for work, and abandons the computation if that passes a limit.
pub fn spend(work: usize) {
    let before = WORK.get();
    let after = before.saturating_add(work as u64);
    WORK.set(after);
    if after > WORK_LIMIT.get() {
        Exhausted::Size.raise();
    }
    if before / CLOCK_INTERVAL != after / CLOCK_INTERVAL && (Budget { deadline: DEADLINE.get() }).is_spent() {
        Exhausted::Time.raise();
    }
}

/// The work accounted for since the current [`Budget::run`] began.
pub fn work_done() -> u64 {
    WORK.get()
}

/// Abandons the computation if one value would take this many words.
pub(crate) fn reserve(words: usize) {
    if words > SIZE_LIMIT {
        Exhausted::Size.raise();
    }
}
