//! Ctrl-C ends the process at once, unless something must not be left half done.

use std::sync::{Mutex, PoisonError};

use crate::progress;

/// The shell's status for a process ended by SIGINT.
const INTERRUPTED: i32 = 130;

static BUSY: Mutex<()> = Mutex::new(());

pub fn listen() {
    // This fails if the signal is being ignored, as in a background job, and then it should stay so.
    let _ = ctrlc::try_set_handler(|| {
        deferred(|| {
            progress::erase();
            std::process::exit(INTERRUPTED)
        })
    });
}

/// Runs `work` to its end before Ctrl-C takes effect. It must be brief, and must not wait for the user.
pub fn deferred<T>(work: impl FnOnce() -> T) -> T {
    let _busy = BUSY.lock().unwrap_or_else(PoisonError::into_inner);
    work()
}
