//! A solution as a table of bounded size: evenly spaced times, and between them the steps that a plot needs.

use bifurc_expr::{Evaluator, Tape};

use crate::integrate::Step;

/// The most numbers of steps that are held while integrating. Past it, every other step is dropped.
const HELD_VALUES: usize = 4_000_000;
/// The most rows that are added to the evenly spaced ones.
const EXTRA_ROWS: usize = 20_000;
/// How far straight lines between the rows may be from the solution, as a part of each column's extent.
const DEVIATION: f64 = 5e-4;

/// Quantities along a solution, in the order in which it was computed.
pub struct Series {
    pub times: Vec<f64>,
    pub columns: Vec<Vec<f64>>,
}

struct Row {
    time: f64,
    /// The number of the step that ends here, or 0 for a time of the grid.
    step: usize,
    values: Vec<f64>,
}

pub struct Recorder<'a> {
    quantities: Evaluator<'a>,
    /// The state, then the time.
    point: Vec<f64>,
    duration: f64,
    intervals: usize,
    next_on_grid: usize,
    rows: Vec<Row>,
    steps: usize,
    /// One step in this many is held; none if it is 0.
    stride: usize,
    /// The end of the last step, like `point`.
    last: Vec<f64>,
}

impl<'a> Recorder<'a> {
    /// `quantities` takes the state and the time. There are `points` times from 0 to `duration`, at least two.
    pub fn new(quantities: &'a Tape, start: &[f64], duration: f64, points: usize, with_steps: bool) -> Self {
        let point = [start, &[0.0]].concat();
        let mut recorder = Self {
            quantities: quantities.evaluator(()),
            last: point.clone(),
            point,
            duration,
            intervals: points - 1,
            next_on_grid: 1,
            rows: Vec::new(),
            steps: 0,
            stride: with_steps.into(),
        };
        recorder.push(0);
        recorder
    }

    fn push(&mut self, step: usize) {
        let time = self.point[self.point.len() - 1];
        if self.rows.last().is_none_or(|row| time.abs() > row.time.abs()) {
            self.rows.push(Row { time, step, values: self.quantities.run(&self.point).to_vec() });
        }
    }

    pub fn record(&mut self, step: &Step) {
        let ([start, end], dimension) = (step.times, step.state.len());
        while self.next_on_grid < self.intervals {
            let time = self.duration * self.next_on_grid as f64 / self.intervals as f64;
            if time.abs() > end.abs() {
                break;
            }
            step.interpolate((time - start) / (end - start), &mut self.point[..dimension]);
            self.point[dimension] = time;
            self.push(0);
            self.next_on_grid += 1;
        }
        self.last[..dimension].copy_from_slice(step.state);
        self.last[dimension] = end;
        self.steps += 1;
        if self.steps.is_multiple_of(self.stride) {
            self.point.copy_from_slice(&self.last);
            self.push(self.steps);
            if self.steps / self.stride * (self.rows[0].values.len() + 8) > HELD_VALUES {
                self.stride *= 2;
                self.rows.retain(|row| row.step.is_multiple_of(self.stride));
            }
        }
    }

    /// The rows up to the time `until`. Columns that are `logarithmic` will be drawn so.
    pub fn finish(mut self, until: f64, logarithmic: &[bool]) -> Series {
        self.point.copy_from_slice(&self.last);
        self.push(0);
        self.rows.retain(|row| row.time.abs() <= until.abs());
        let mut rows: Vec<&Row> = self.rows.iter().collect();
        let heights = heights(&self.rows, logarithmic);
        // At a deviation of 1, no step is needed.
        for doubling in 0..12 {
            rows = needed(&self.rows, &heights, DEVIATION * f64::from(1 << doubling));
            if rows.len() <= self.intervals + EXTRA_ROWS {
                break;
            }
        }
        let column = |index: usize| rows.iter().map(|row| row.values[index]).collect();
        Series {
            times: rows.iter().map(|row| row.time).collect(),
            columns: (0..logarithmic.len()).map(column).collect(),
        }
    }
}

/// Each column that varies as it would be drawn, from 0 to 1. What cannot be drawn is NaN.
fn heights(rows: &[Row], logarithmic: &[bool]) -> Vec<Vec<f64>> {
    let column = |(index, &is_logarithmic): (usize, &bool)| {
        let drawn =
            rows.iter().map(|row| if is_logarithmic { row.values[index].ln() } else { row.values[index] });
        let drawn = drawn.map(|value| if value.is_finite() { value } else { f64::NAN });
        let [low, high] = [f64::min, f64::max].map(|extreme| drawn.clone().fold(f64::NAN, extreme));
        (high - low > 1e-9 * high.abs()).then(|| drawn.map(|value| (value - low) / (high - low)).collect())
    };
    logarithmic.iter().enumerate().filter_map(column).collect()
}

/// The first, the last and the grid's rows, and those without which a line would miss a row by `deviation`.
fn needed<'a>(rows: &'a [Row], heights: &[Vec<f64>], deviation: f64) -> Vec<&'a Row> {
    const ANY: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
    let (mut kept, mut anchor) = (vec![&rows[0]], 0);
    // For each column, the slopes from the anchor that pass close to all rows since.
    let mut slopes = vec![ANY; heights.len()];
    for (index, row) in rows.iter().enumerate().skip(1) {
        let slope = |column: &[f64], to: usize, lift: f64| {
            (column[to] + lift - column[anchor]) / (rows[to].time - rows[anchor].time).abs()
        };
        let misses = |(column, [low, high]): (&Vec<f64>, &mut [f64; 2])| {
            *low = low.max(slope(column, index, -deviation));
            *high = high.min(slope(column, index, deviation));
            let to_next = slope(column, index + 1, 0.0);
            to_next < *low || to_next > *high
        };
        if row.step == 0 || index + 1 == rows.len() || heights.iter().zip(&mut slopes).any(misses) {
            kept.push(row);
            anchor = index;
            slopes.fill(ANY);
        }
    }
    kept
}
