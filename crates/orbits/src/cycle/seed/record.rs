//! The samples of a solution, and whether they come to rest or nearly repeat.

use bifurc_algebra::{Real, Vector};

use crate::cycle::collocation::{bounds, position};

/// The error allowed in a step of the solution, relative to each variable's size.
pub const TOLERANCE: f64 = 1e-6;
/// Where a step is sampled.
pub const FRACTIONS: [f64; 4] = [0.25, 0.5, 0.75, 1.0];
pub const SAMPLES_PER_STEP: usize = FRACTIONS.len();
/// A solution nearly repeats if it returns to within this part of its swing.
const RETURN: f64 = 0.01;
/// Relative to its swing since the start: a variable that has calmed down further counts for no more, and one that has
/// fallen further may be dying out.
const CALMED: f64 = 1e-3;
const DYING: f64 = 1e-5;
/// The samples that share one entry of [`Record::extents`].
const BLOCK: usize = 128;

/// Samples of a solution.
pub struct Record {
    pub dimension: usize,
    pub times: Vec<f64>,
    states: Vec<f64>,
    /// The least and the greatest value of each variable in each full block, as far as they have been asked for.
    extents: Vec<Vector<[f64; 2]>>,
}

impl Record {
    /// With room for this many samples.
    pub fn new(dimension: usize, samples: usize) -> Self {
        let (times, states) = (Vec::with_capacity(samples), Vec::with_capacity(samples * dimension));
        Self { dimension, times, states, extents: Vec::new() }
    }

    /// Adds a sample for each of `times`, whose `states` come one after the other.
    #[inline]
    pub fn extend<const N: usize>(&mut self, times: [f64; N], states: impl Iterator<Item = f64>) {
        self.times.extend(times);
        self.states.extend(states);
    }

    #[inline]
    fn state(&self, sample: usize) -> &[f64] {
        &self.states[sample * self.dimension..][..self.dimension]
    }

    /// The swing of each variable from a sample on, or zero if that is below the integrator's error.
    pub fn swings(&mut self, first: usize) -> Vec<f64> {
        let (n, count) = (self.dimension, self.times.len());
        let over = |from: usize, to: usize| bounds(&self.states[from * n..to * n], 8 * n, 0, n);
        let (first_block, blocks) = (first.div_ceil(BLOCK), count / BLOCK);
        self.extents
            .extend((self.extents.len()..blocks).map(|block| over(block * BLOCK, (block + 1) * BLOCK)));
        let ends = [over(first, count.min(first_block * BLOCK)), over(first.max(blocks * BLOCK), count)];
        let swing = |i: usize| {
            let parts = self.extents.iter().skip(first_block).chain(&ends).map(|extents| extents[i]);
            let [low, high] = parts
                .fold([f64::MAX, f64::MIN], |[low, high], part| [part[0].smaller(low), part[1].larger(high)]);
            if high - low > 100.0 * TOLERANCE * high.abs().max(low.abs()) { high - low } else { 0.0 }
        };
        (0..n).map(swing).collect()
    }

    pub fn is_at_rest(&mut self) -> bool {
        let (recent, whole) = (self.swings(self.times.len() * 3 / 4), self.swings(0));
        recent.iter().zip(whole).all(|(recent, whole)| *recent <= TOLERANCE * whole)
    }

    /// The stretch since the solution was last where it is now, in forward time from 0.
    pub fn last_loop(&mut self) -> Option<Self> {
        let (n, last, whole) = (self.dimension, self.times.len() - 1, self.swings(0));
        let weight =
            |(recent, &whole): (f64, &f64)| if whole > 0.0 { 1.0 / recent.max(CALMED * whole) } else { 0.0 };
        let weights: Vec<f64> = self.swings(last / 3).into_iter().zip(&whole).map(weight).collect();
        let (first, fraction) = self.last_return(&weights)?;
        let start = self.times[first] + fraction * (self.times[first + 1] - self.times[first]);
        let mut one = Self::new(n, last - first + 1);
        let is_forward = start <= self.times[last];
        let origin = if is_forward { start } else { self.times[last] };
        for offset in 0..=last - first {
            let k = if is_forward { first + offset } else { last - offset };
            let (time, sample) = if k == first { (start, last) } else { (self.times[k], k) };
            one.extend([time - origin], self.state(sample).iter().copied());
        }
        // A variable that has fallen far below its peak, and goes on falling, is dying out.
        for (i, peak) in whole.iter().enumerate() {
            if one.states[i..].iter().step_by(n).all(|x| x.abs() < DYING * peak)
                && self.state(last)[i].abs() < 0.5 * self.state(first)[i].abs()
            {
                one.states[i..].iter_mut().step_by(n).for_each(|x| *x = 0.0);
            }
        }
        Some(one)
    }

    /// The latest chord that passes the last state in its direction, by its first sample and the fraction of
    /// it at which it does.
    fn last_return(&self, weights: &[f64]) -> Option<(usize, f64)> {
        match self.dimension {
            2 => self.last_return_kernel(2, weights),
            3 => self.last_return_kernel(3, weights),
            4 => self.last_return_kernel(4, weights),
            n => self.last_return_kernel(n, weights),
        }
    }

    #[inline(always)]
    fn last_return_kernel(&self, n: usize, weights: &[f64]) -> Option<(usize, f64)> {
        let (last, weights, mut farthest) = (self.times.len() - 1, &weights[..n], 0.0);
        let state = |sample: usize| &self.states[sample * n..][..n];
        let product = |[a, b, c, d]: [&[f64]; 4]| -> f64 {
            (0..n).map(|i| ((a[i] - b[i]) * weights[i]) * ((c[i] - d[i]) * weights[i])).sum()
        };
        let end = state(last);
        for k in (last / 3..last - 1).rev() {
            let (from, to) = (state(k), state(k + 1));
            let away = product([end, from, end, from]);
            farthest = away.larger(farthest);
            if away < 0.1 * farthest {
                let (along, chord) = (product([end, from, to, from]), product([to, from, to, from]));
                if (0.0..chord).contains(&along)
                    && away - along * along / chord < RETURN * RETURN * farthest
                    && product([end, state(last - 1), to, from]) > 0.0
                {
                    return Some((k, along / chord));
                }
            }
        }
        None
    }

    pub fn interpolate(&self, time: f64, state: &mut [f64]) {
        let (k, s) = position(&self.times, time);
        (0..state.len()).for_each(|i| state[i] = (1.0 - s) * self.state(k)[i] + s * self.state(k + 1)[i]);
    }
}
