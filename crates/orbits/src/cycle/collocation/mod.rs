//! Periodic orbits by orthogonal collocation, as a [`DefiningSystem`](bifurc_dynamics::continuation::DefiningSystem).
//!
//! The innermost loops are `while` loops over indices, since a build for tests does not inline iterators and
//! would be many times slower.

mod block;
mod chain;
mod chart;
mod critical;
mod elimination;
mod flow;
mod frame;
mod jacobian;
mod mesh;
mod profile;
mod scheme;
mod system;
#[cfg(test)]
mod tests;

pub(super) use block::Block;
pub(super) use chart::Chart;
pub(super) use critical::Multiplier;
pub(super) use flow::Flow;
pub(super) use frame::Frame;
pub(super) use profile::{Layout, Profile, position};
pub(super) use scheme::{DEGREE, GAUSS, NODES, RADAU};
pub(super) use system::{Condition, CycleSystem};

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
