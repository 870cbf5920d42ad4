//! What is shown while work goes on: a progress bar if it lasts over a second on a terminal, or its decisions.

use std::io::{IsTerminal, stderr};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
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
    let bar = ProgressBar::hidden();
    bar.set_length(100);
    let meter = Arc::new(Mutex::new(Meter { stage: "Working".into(), ..Meter::default() }));
    let listener = Arc::clone(&meter);
    let progress = Progress::new(move |stage, done, total| {
        listener.lock().unwrap_or_else(PoisonError::into_inner).hear(stage, done, total);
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
                        draw(&bar, &mut meter.lock().unwrap_or_else(PoisonError::into_inner));
                    }
                    bar.finish_and_clear();
                });
            }
        });
        work(progress)
    })
}

/// What was last reported, and how far the bar has been drawn.
#[derive(Default)]
struct Meter {
    stage: String,
    done: usize,
    total: usize,
    drawn: usize,
    /// Whether this stage has turned out to be less far than the bar.
    is_behind: bool,
}

impl Meter {
    fn hear(&mut self, stage: &str, done: usize, total: usize) {
        if self.stage != stage {
            *self = Self { stage: stage.into(), drawn: self.drawn, ..Self::default() };
        }
        // Threads report out of order.
        (self.done, self.total) = (self.done.max(done), self.total.max(total));
    }

    /// The percentage to draw. Work that finds more work has none, as its bar would run backwards.
    fn percent(&mut self) -> Option<usize> {
        let percent = (100 * self.done).checked_div(self.total)?.min(100);
        self.is_behind |= percent < self.drawn;
        self.drawn = self.drawn.max(percent);
        (!self.is_behind).then_some(percent)
    }
}

fn draw(bar: &ProgressBar, meter: &mut Meter) {
    let percent = meter.percent();
    let template = match percent {
        None => "{spinner} {msg} {elapsed}",
        Some(_) => "{spinner} {msg} {bar:30} {percent}% {elapsed}",
    };
    if let Ok(style) = ProgressStyle::with_template(template) {
        bar.set_style(style);
    }
    bar.set_position(meter.drawn as u64);
    bar.set_message(match percent {
        None if meter.total > 0 => format!("{}: {} of {}", meter.stage, meter.done, meter.total),
        _ => meter.stage.clone(),
    });
    bar.tick();
}

#[cfg(test)]
mod tests {
    use super::Meter;

    #[test]
    fn the_bar_never_runs_backwards() {
        let mut meter = Meter::default();
        let reports = [("a", 0, 0), ("a", 2, 4), ("a", 1, 4), ("a", 3, 10), ("b", 3, 4), ("c", 1, 4)];
        let drawn = reports.map(|(stage, done, total)| {
            meter.hear(stage, done, total);
            meter.percent()
        });
        assert_eq!(drawn, [None, Some(50), Some(50), None, Some(75), None]);
    }
}
