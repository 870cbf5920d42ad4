//! A progress bar, for work that lasts over a second on a terminal.

use std::io::{IsTerminal, stderr};
use std::sync::OnceLock;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use bifurc_analysis::Progress;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const DELAY: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);

/// The bar, once it is on the screen.
static SHOWN: OnceLock<ProgressBar> = OnceLock::new();

/// Runs `work`, and shows what it reports once it has lasted long enough.
pub fn watch<T>(work: impl FnOnce(Progress) -> T) -> T {
    if !stderr().is_terminal() {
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
                SHOWN.get_or_init(|| bar.clone());
                bar.set_draw_target(ProgressDrawTarget::stderr());
                while lasts(TICK) {
                    draw(&bar);
                }
                bar.finish_and_clear();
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

/// Takes the bar off the screen, if it is there.
pub fn erase() {
    if let Some(bar) = SHOWN.get() {
        bar.finish_and_clear();
    }
}
