//! The samples of a solution, and whether they come to rest or nearly repeat.

use bifurc_algebra::Real;

use crate::cycle::collocation::{bounds, position};

/// The error allowed in a step of the solution, relative to each variable's size.
pub const TOLERANCE: f64 = 1e-6;
/// A solution nearly repeats if it returns to within this part of its swing.
const RETURN: f64 = 0.01;

/// Samples of a solution.
pub struct Record {
    dimension: usize,
    pub times: Vec<f64>,
    states: Vec<f64>,
}

impl Record {
    pub fn new(dimension: usize) -> Self {
        Self { dimension, times: Vec::new(), states: Vec::new() }
    }

    /// Adds a sample for each of `times`, and gives their states to be written.
    #[inline]
    pub fn extend(&mut self, times: &[f64]) -> &mut [f64] {
        let filled = self.states.len();
        self.times.extend_from_slice(times);
        self.states.resize(filled + times.len() * self.dimension, 0.0);
        &mut self.states[filled..]
    }

    fn state(&self, sample: usize) -> &[f64] {
        &self.states[sample * self.dimension..][..self.dimension]
    }

    /// The swing of each variable from a sample on, or zero if that is below the integrator's error.
    pub fn swings(&self, first: usize) -> Vec<f64> {
        let swing = |&[low, high]: &[f64; 2]| {
            if high - low > 100.0 * TOLERANCE * high.abs().max(low.abs()) { high - low } else { 0.0 }
        };
        bounds(&self.states[first * self.dimension..], 16 * self.dimension, 0, self.dimension)
            .iter()
            .map(swing)
            .collect()
    }

    /// `whole` is the swings of the whole record, here and below.
    pub fn is_at_rest(&self, whole: &[f64]) -> bool {
        self.swings(self.times.len() * 3 / 4)
            .iter()
            .zip(whole)
            .all(|(recent, whole)| *recent <= TOLERANCE * whole)
    }

    /// The stretch since the solution was last where it is now, in forward time from 0.
    pub fn last_loop(&self, whole: &[f64]) -> Option<Self> {
        let last = self.times.len() - 1;
        let scales = self.swings(last / 3).into_iter().zip(whole);
        let weights: Vec<f64> = scales
            .map(|(recent, &whole)| if whole > 0.0 { 1.0 / recent.max(1e-3 * whole) } else { 0.0 })
            .collect();
        let product = |[a, b, c, d]: [usize; 4]| -> f64 {
            let [a, b, c, d] = [a, b, c, d].map(|sample| self.state(sample));
            (0..self.dimension).map(|i| (a[i] - b[i]) * (c[i] - d[i]) * weights[i].powi(2)).sum()
        };
        let (end, mut farthest) = (self.state(last), 0.0);
        let (first, fraction) = (last / 3..last - 1).rev().find_map(|k| {
            let away: f64 = self
                .state(k)
                .iter()
                .zip(end)
                .zip(&weights)
                .map(|((x, end), w)| ((x - end) * w).powi(2))
                .sum();
            farthest = away.larger(farthest);
            (away < 0.1 * farthest).then_some(())?;
            // The point of the chord from k to k + 1 that is nearest to the last state.
            let chord = product([k + 1, k, k + 1, k]);
            let fraction = product([last, k, k + 1, k]) / chord;
            let is_return = away - fraction * fraction * chord < RETURN * RETURN * farthest;
            ((0.0..1.0).contains(&fraction) && is_return && product([last, last - 1, k + 1, k]) > 0.0)
                .then_some((k, fraction))
        })?;
        let start = self.times[first] + fraction * (self.times[first + 1] - self.times[first]);
        let mut samples: Vec<(f64, &[f64])> =
            (first + 1..=last).map(|k| (self.times[k], self.state(k))).collect();
        samples.insert(0, (start, self.state(last)));
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        let times = samples.iter().map(|sample| sample.0 - samples[0].0).collect();
        let mut states: Vec<f64> = samples.iter().flat_map(|sample| sample.1).copied().collect();
        // A variable that has fallen far below its peak, and goes on falling, is dying out.
        for (i, peak) in whole.iter().enumerate() {
            let sizes = || states[i..].iter().step_by(self.dimension).map(|x| x.abs());
            if sizes().all(|size| size < 1e-5 * peak)
                && self.state(last)[i].abs() < 0.5 * self.state(first)[i].abs()
            {
                states[i..].iter_mut().step_by(self.dimension).for_each(|x| *x = 0.0);
            }
        }
        Some(Self { dimension: self.dimension, times, states })
    }

    pub fn interpolate(&self, time: f64, state: &mut [f64]) {
        let (k, s) = position(&self.times, time);
        (0..state.len()).for_each(|i| state[i] = (1.0 - s) * self.state(k)[i] + s * self.state(k + 1)[i]);
    }
}
