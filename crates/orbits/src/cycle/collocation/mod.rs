//! Periodic orbits by orthogonal collocation, as a [`DefiningSystem`](bifurc_continuation::DefiningSystem).
//!
//! The innermost loops are `while` loops over indices, since a build for tests does not inline iterators and
//! would be many times slower.

mod chain;
mod chart;
mod critical;
mod flow;
mod frame;
mod jacobian;
mod mesh;
mod pack;
mod profile;
mod scheme;
mod signs;
mod system;
#[cfg(test)]
mod tests;

use bifurc_algebra::{Real, Vector, vectorized};

pub(super) use chart::{Chart, WIDE};
pub(super) use critical::Multiplier;
pub(super) use flow::Flow;
pub(super) use frame::Frame;
pub(super) use jacobian::{integrated_traces, interval_in};
pub(super) use pack::Pack;
pub(super) use profile::{Layout, Profile, position};
pub(super) use scheme::{DEGREE, GAUSS, NODES, RADAU};
pub(super) use signs::Signs;
pub(super) use system::{Condition, CycleSystem, RANGE_LENGTH};

/// The sum of the products, over the length of the shorter slice.
#[inline(always)]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (mut even, mut odd, mut i) = (0.0, 0.0, 0);
    let length = if a.len() < b.len() { a.len() } else { b.len() };
    while i + 1 < length {
        (even, odd, i) = (even + a[i] * b[i], odd + a[i + 1] * b[i + 1], i + 2);
    }
    if i < length { even + odd + a[i] * b[i] } else { even + odd }
}

/// `target += factor · source`, over the length of the shorter slice.
#[inline(always)]
pub(super) fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    let mut i = 0;
    while i < target.len() && i < source.len() {
        target[i] += factor * source[i];
        i += 1;
    }
}

/// The least and the greatest of each of `dimension` components. `values` comes in rows of `width`, each of
/// which holds whole states after its first `skipped` entries.
pub(super) fn bounds(values: &[f64], width: usize, skipped: usize, dimension: usize) -> Vector<[f64; 2]> {
    // Row against row, so that no comparison waits for the one before it.
    let mut columns = vec![f64::INFINITY; 2 * width];
    let (low, high) = columns.split_at_mut(width);
    high.fill(f64::NEG_INFINITY);
    vectorized(
        #[inline(always)]
        || {
            for row in values.chunks(width) {
                for ((low, high), &x) in low.iter_mut().zip(&mut *high).zip(row) {
                    (*low, *high) = (x.smaller(*low), x.larger(*high));
                }
            }
        },
    );
    let fold = |columns: &[f64], first: usize, pick: fn(f64, f64) -> f64| {
        columns[first..].iter().step_by(dimension).fold(columns[first], |best, &x| pick(x, best))
    };
    (skipped..skipped + dimension).map(|i| [fold(low, i, f64::smaller), fold(high, i, f64::larger)]).collect()
}

/// Scales `vector` to length 1, and returns the length that it had.
#[inline(always)]
pub(super) fn normalize(vector: &mut [f64]) -> f64 {
    let length = dot(vector, vector).sqrt();
    let inverse = 1.0 / length;
    vector.iter_mut().for_each(|entry| *entry *= inverse);
    length
}

/// The entries of a vector that is orthogonal to nothing in particular, the same in every run.
pub(super) fn generic_entry(index: usize) -> f64 {
    let index = index as f64 + 1.0;
    (0.618_033_988_749_895 * index * index).fract() - 0.4
}
