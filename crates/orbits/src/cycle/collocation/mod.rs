//! Periodic orbits by orthogonal collocation, as a [`DefiningSystem`](bifurc_dynamics::continuation::DefiningSystem).

mod block;
mod chain;
mod chart;
mod critical;
mod flow;
mod frame;
mod jacobian;
mod mesh;
mod profile;
mod scheme;
mod system;

pub(super) use block::Block;
pub(super) use chart::Chart;
pub(super) use critical::Multiplier;
pub(super) use flow::Flow;
pub(super) use frame::Frame;
pub(super) use profile::{Layout, Profile, position};
pub(super) use scheme::{DEGREE, GAUSS, NODES, RADAU};
pub(super) use system::{Condition, CycleSystem};

/// The sum of the products, with four partial sums so that the additions overlap.
#[inline]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..length].as_chunks::<4>(), b[..length].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        sums = [sums[0] + a[0] * b[0], sums[1] + a[1] * b[1], sums[2] + a[2] * b[2], sums[3] + a[3] * b[3]];
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest
}

/// `target += factor · source`.
#[inline]
pub(super) fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source);
}

/// Scales `vector` to length 1, and returns the length that it had.
pub(super) fn normalize(vector: &mut [f64]) -> f64 {
    let length = dot(vector, vector).sqrt();
    vector.iter_mut().for_each(|entry| *entry /= length);
    length
}

/// The entries of a vector that is orthogonal to nothing in particular, the same in every run.
pub(super) fn generic_entry(index: usize) -> f64 {
    let index = index as f64 + 1.0;
    (0.618_033_988_749_895 * index * index).fract() - 0.4
}
