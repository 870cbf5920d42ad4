//! What is shown while work goes on: a progress bar if it lasts over a second on a terminal, or its decisions.

use std::io::{IsTerminal, stderr};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use bifurc_analysis::Progress;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use tracing_subscriber::filter::LevelFilter;

use crate::interrupt;

const DELAY: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);

/// Prints the engine's decisions from here on, if `-v` was given `verbosity` times.
pub fn trace(verbosity: u8) {
    if verbosity > 0 {
        let level = if verbosity == 1 { LevelFilter::INFO } else { LevelFilter::DEBUG };
        let lines = tracing_subscriber::fmt().with_max_level(level).without_time().with_target(false);
        // A closed standard error must not end the work.
        lines.with_writer(stderr).log_internal_errors(false).init();
    }
}

/// Runs `work`, and shows what it reports once it has lasted long enough.
pub fn watch<T>(work: impl FnOnce(Progress) -> T) -> T {
    if !stderr().is_terminal() || LevelFilter::current() != LevelFilter::OFF {
        return work(Progress::default());
    }
    let bar = ProgressBar::hidden().with_message("Working");
    let listener = bar.clone();
    let progress = Progress::new(move |stage, done, total| {
        listener.set_message(stage.to_owned());
        listener.set_length(total as u64);
        listener.set_position(done as u64);
    });
    std::thread::scope(|scope| {
        // Dropped when the work is over, which wakes the drawing thread.
        let (_working, over) = channel::<()>();
        scope.spawn(move || {
            let lasts = |wait| over.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            if lasts(DELAY) {
                // Ctrl-C waits until the bar is off the screen.
                interrupt::deferred(|| {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    while lasts(TICK) && !interrupt::is_pending() {
                        draw(&bar);
                    }
                    bar.finish_and_clear();
                });
            }
        });
        work(progress)
    })
}

fn draw(bar: &ProgressBar) {
    let template = match bar.length() {
        None | Some(0) => "{spinner} {msg} {elapsed}",
        Some(_) => "{spinner} {msg} {bar:30} {percent}% {elapsed}",
    };
    if let Ok(style) = ProgressStyle::with_template(template) {
        bar.set_style(style);
    }
    bar.tick();
}
