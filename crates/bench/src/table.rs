//! The measurements as Markdown.

use std::fmt;

/// One program on one job.
pub struct Figures {
    pub points: usize,
    pub seconds: f64,
    /// The worst relative error against the known values.
    pub error: f64,
}

#[derive(Default)]
pub struct Tables {
    comparisons: Vec<String>,
    measurements: Vec<String>,
}

impl Tables {
    /// `bifurc` is on one thread.
    pub fn compare(&mut self, job: &str, auto: Figures, bifurc: Figures, two_threads: f64, target: u32) {
        let cells = [
            job.to_owned(),
            format!("{}, {}", auto.points, bifurc.points),
            format!("{:.0e}, {:.0e}", auto.error, bifurc.error),
            duration(auto.seconds),
            duration(bifurc.seconds),
            duration(two_threads),
            format!("{:.1}, {:.1}", auto.seconds / bifurc.seconds, auto.seconds / two_threads),
            target.to_string(),
        ];
        self.comparisons.push(cells.join(" | "));
    }

    pub fn measure(&mut self, what: &str, measured: &str, target: &str) {
        self.measurements.push([what, measured, target].join(" | "));
    }
}

impl fmt::Display for Tables {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let comparisons = "Job | Points: AUTO, bifurc | Error: AUTO, bifurc | AUTO | bifurc, 1 thread | 2 threads \
                           | Times faster: 1, 2 threads | Target";
        for (header, rows) in
            [(comparisons, &self.comparisons), ("bifurc alone | Measured | Target", &self.measurements)]
        {
            if !rows.is_empty() {
                writeln!(out, "\n| {header} |\n|{}", " --- |".repeat(header.split('|').count()))?;
                rows.iter().try_for_each(|row| writeln!(out, "| {row} |"))?;
            }
        }
        Ok(())
    }
}

/// With three significant digits.
pub fn duration(seconds: f64) -> String {
    let (value, unit) = match seconds {
        ..1e-3 => (seconds * 1e6, "µs"),
        ..1.0 => (seconds * 1e3, "ms"),
        _ => (seconds, "s"),
    };
    format!("{value:.*} {unit}", usize::from(value < 10.0) + usize::from(value < 100.0))
}
