//! What a curve must provide, and Newton's method on it.

use smallvec::SmallVec;

use super::Node;
use crate::tolerance::{CONVERGED, STAGNANT};

/// The unknowns of a defining system.
pub type Point = SmallVec<[f64; 12]>;

/// `m - 1` equations `F(u) = 0` in `m` unknowns. The system owns its linear algebra, so that it can
/// exploit its structure.
pub trait DefiningSystem {
    /// The number of unknowns, `m`.
    fn unknowns(&self) -> usize;

    /// Writes `F(u)` to `residual`, and factors the exact Jacobian with `row` appended as its last row.
    /// False if `F` is undefined at `u` or that matrix is singular.
    fn linearize(&mut self, u: &[f64], row: &[f64], residual: &mut [f64]) -> bool;

    /// Solves with the matrix of the last `linearize`, in place.
    fn solve(&mut self, b: &mut [f64]);

    /// The sign of that matrix's determinant, and the logarithm of its size. With it the tracer notices a step that
    /// passes another curve; so a system gives it only if the sign is the same all along a regular curve.
    fn determinant(&self) -> Option<(f64, f64)> {
        None
    }

    /// The metric at `u`: a step `d` has the length `sqrt(Σ (weights[i] d[i])²)`, and length 1 is a large
    /// change. The weights must make that length independent of units.
    fn weights(&self, u: &[f64], weights: &mut [f64]);

    /// The size of an error `error` in `u`, where 1 means no correct digit.
    fn relative_error(&self, _u: &[f64], error: &[f64], weights: &[f64]) -> f64 {
        length(error, weights)
    }

    /// The same for the error of a prediction, where `reach` is each unknown's larger size at the step's ends.
    fn prediction_error(&self, reach: &[f64], error: &[f64], weights: &[f64]) -> f64 {
        self.relative_error(reach, error, weights)
    }

    /// Called at each node before the curve leaves it: the moment to renew borders, a phase condition
    /// or a mesh. Returns true if it rewrote `node`, which is then corrected again.
    fn adapt(&mut self, _node: &mut Node) -> bool {
        false
    }
}

/// Bounds on one unknown, on which the curve ends exactly.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub unknown: usize,
    pub range: [f64; 2],
}

pub(crate) fn length(vector: &[f64], weights: &[f64]) -> f64 {
    let count = vector.len().min(weights.len());
    let ((vectors, last), (weights, last_weights)) =
        (vector[..count].as_chunks::<4>(), weights[..count].as_chunks::<4>());
    // Four sums, so that the additions for a cycle's thousands of unknowns do not wait for each other.
    let mut sums = [last.iter().zip(last_weights).map(|(v, w)| (v * w) * (v * w)).sum(), 0.0, 0.0, 0.0];
    for (v, w) in vectors.iter().zip(weights) {
        (0..4).for_each(|i| sums[i] += (v[i] * w[i]) * (v[i] * w[i]));
    }
    ((sums[0] + sums[1]) + (sums[2] + sums[3])).sqrt()
}

/// Of the angle between two directions, in the metric `weights`.
pub fn cosine(a: &[f64], b: &[f64], weights: &[f64]) -> f64 {
    let inner: f64 = a.iter().zip(b).zip(weights).map(|((a, b), w)| a * b * w * w).sum();
    inner / (length(a, weights) * length(b, weights))
}

const MAX_ITERATIONS: usize = 12;

/// Newton's method with its scratch space.
#[derive(Clone, Debug, Default)]
pub struct Corrector {
    weights: Vec<f64>,
    row: Vec<f64>,
    step: Vec<f64>,
    /// The Newton steps taken so far, over all calls.
    pub iterations: usize,
}

impl Corrector {
    /// Moves `node` onto the curve, at right angles to its tangent, and renews that tangent.
    pub fn correct<S: DefiningSystem + ?Sized>(&mut self, system: &mut S, node: &mut Node) -> bool {
        self.prepare_along(system, node);
        self.iterate(system, node)
    }

    /// Linearises the system at `node`, with its tangent as the last row. Gives the residual, and whether the
    /// matrix is regular.
    pub fn linearize<S: DefiningSystem + ?Sized>(&mut self, system: &mut S, node: &Node) -> (&[f64], bool) {
        self.prepare_along(system, node);
        let last = node.u.len() - 1;
        self.step.fill(0.0);
        let is_regular = system.linearize(&node.u, &self.row, &mut self.step[..last]);
        (&self.step, is_regular)
    }

    /// Moves `node` onto the curve with one unknown held, and renews its tangent. The new tangent
    /// moves that unknown the way the old one did, and upwards if it did not move it.
    pub fn correct_holding<S: DefiningSystem + ?Sized>(
        &mut self,
        system: &mut S,
        node: &mut Node,
        held: usize,
    ) -> bool {
        self.prepare(system, &node.u);
        self.row.fill(0.0);
        self.row[held] = if node.tangent[held] < 0.0 { -self.weights[held] } else { self.weights[held] };
        let value = node.u[held];
        let converged = self.iterate(system, node);
        node.u[held] = value;
        converged
    }

    /// The metric at the start of the last correction.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    fn prepare_along<S: DefiningSystem + ?Sized>(&mut self, system: &S, node: &Node) {
        self.prepare(system, &node.u);
        for ((row, t), w) in self.row.iter_mut().zip(&node.tangent).zip(&self.weights) {
            *row = t * w * w;
        }
    }

    fn prepare<S: DefiningSystem + ?Sized>(&mut self, system: &S, u: &[f64]) {
        for buffer in [&mut self.weights, &mut self.row, &mut self.step] {
            buffer.resize(u.len(), 0.0);
        }
        system.weights(u, &mut self.weights);
    }

    fn iterate<S: DefiningSystem + ?Sized>(&mut self, system: &mut S, node: &mut Node) -> bool {
        let last = node.u.len() - 1;
        let mut previous = f64::INFINITY;
        for iteration in 0..MAX_ITERATIONS {
            self.iterations += 1;
            if !system.linearize(&node.u, &self.row, &mut self.step[..last]) {
                return false;
            }
            self.step[last] = 0.0;
            system.solve(&mut self.step);
            node.u.iter_mut().zip(&self.step).for_each(|(u, step)| *u -= step);
            let size = system.relative_error(&node.u, &self.step, &self.weights);
            if size < CONVERGED || (size < STAGNANT && size > 0.5 * previous) {
                return self.renew_tangent(system, node);
            }
            if !size.is_finite() || (iteration > 1 && size > 0.9 * previous) {
                return false;
            }
            previous = size;
        }
        false
    }

    fn renew_tangent<S: DefiningSystem + ?Sized>(&mut self, system: &mut S, node: &mut Node) -> bool {
        let last = node.u.len() - 1;
        self.step.fill(0.0);
        self.step[last] = 1.0;
        system.solve(&mut self.step);
        let inverse = 1.0 / length(&self.step, &self.weights);
        node.tangent.iter_mut().zip(&self.step).for_each(|(t, step)| *t = step * inverse);
        inverse.is_normal()
    }
}
