//! Ctrl-C ends the process at once, unless something must not be left half done.
//!
//! No thread waits for it: starting and ending one took a twentieth of a short run, and more on a busy machine.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use signal_hook::consts::SIGINT;
use signal_hook::flag;

/// The shell's status for a process ended by SIGINT.
const INTERRUPTED: i32 = 130;

/// How many pieces of work defer it, and whether none does.
static DEFERRING: Mutex<usize> = Mutex::new(0);
static AT_ONCE: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(true.into()));
static PRESSED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

pub fn listen() {
    // In a background job the signal is ignored, and should stay so. Without a handler it still ends the process.
    if !is_ignored() {
        let _ = flag::register(SIGINT, Arc::clone(&PRESSED))
            .and_then(|_| flag::register_conditional_shutdown(SIGINT, INTERRUPTED, Arc::clone(&AT_ONCE)));
    }
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn is_ignored() -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(SIGINT, std::ptr::null(), &mut current) == 0 && current.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn is_ignored() -> bool {
    false
}

/// Whether Ctrl-C is waiting for deferred work to end.
pub fn is_pending() -> bool {
    PRESSED.load(SeqCst)
}

/// Runs `work` to its end before Ctrl-C takes effect. It must be brief, or else end when that [`is_pending`].
pub fn deferred<T>(work: impl FnOnce() -> T) -> T {
    count(1);
    let result = work();
    count(-1);
    result
}

fn count(change: isize) {
    let mut deferring = DEFERRING.lock().unwrap_or_else(PoisonError::into_inner);
    let was_free = *deferring == 0;
    *deferring = deferring.saturating_add_signed(change);
    AT_ONCE.store(*deferring == 0, SeqCst);
    if (was_free || *deferring == 0) && is_pending() {
        std::process::exit(INTERRUPTED);
    }
}
