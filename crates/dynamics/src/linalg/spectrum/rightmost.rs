//! The rightmost eigenvalues of a large irreducible block.
//!
//! A subspace, kept from one matrix to the next, is grown by shift-and-invert steps until the Ritz values
//! that matter have converged (Ruhe's rational Krylov method, with thick restarts). No such iteration can
//! know what it has not seen, so the result stands only when a count of the eigenvalues agrees with it.

use super::balance::Balanced;
use super::count::{Census, census};
use super::ritz::Projection;
use super::subspace::Subspace;
use crate::linalg::random::Random;
use crate::linalg::{Complex, Pattern};

/// The stable eigenvalues, or pairs, that are wanted beside the others.
const STABLE: usize = 3;
/// The further Ritz vectors that are kept, unconverged, as the next to be wanted.
const GUARDS: usize = 3;
const MAX_ROUNDS: usize = 40;
/// The most Ritz vectors that one round improves.
const MAX_SHIFTS: usize = 8;
const PIVOT_THRESHOLD: f64 = 0.1;

#[derive(Clone, Debug)]
pub(super) struct Rightmost {
    /// The rows of the block, sorted.
    pub rows: Vec<usize>,
    pub matrix: Balanced,
    subspace: Subspace,
    random: Random,
    /// The failures in a row, and the calls to be left out because of them.
    failures: u32,
    pause: usize,
}

impl Rightmost {
    pub(super) fn new(pattern: &Pattern, rows: Vec<usize>) -> Self {
        let (matrix, subspace) = (Balanced::new(pattern, &rows), Subspace::new(rows.len()));
        Self { rows, matrix, subspace, random: Random(0), failures: 0, pause: 0 }
    }

    /// Appends every eigenvalue right of some line in the left half-plane and, if none of those is stable,
    /// one that is. Of conjugates it gives the upper one. Returns the real part at which the list ends.
    pub(super) fn compute(&mut self, values: &[f64], found: &mut Vec<Complex>) -> Option<f64> {
        if self.pause > 0 {
            self.pause -= 1;
            return None;
        }
        if let Some(factors) = self.matrix.update(values) {
            self.subspace.rescale(&factors);
        }
        let Some((eigenvalues, line)) = self.iterate() else {
            // The next matrices will be as hard, and time spent here comes on top of the dense method's.
            self.subspace = Subspace::new(self.rows.len());
            self.pause = (1 << self.failures.min(6)) - 1;
            self.failures += 1;
            return None;
        };
        self.failures = 0;
        found.extend(&eigenvalues);
        Some(eigenvalues.iter().fold(line, |end, eigenvalue| end.min(eigenvalue.re)))
    }

    fn iterate(&mut self) -> Option<(Vec<Complex>, f64)> {
        let rounding = 100.0 * f64::EPSILON * self.matrix.norm;
        // Beyond this the dense method is faster.
        let capacity = (self.rows.len() / 2).clamp(60, 400);
        if self.subspace.dimension() == 0 {
            self.explore(Complex::real(1e4 * rounding), 16);
        }
        for round in 0..MAX_ROUNDS {
            let mut projection = Projection::new(&self.matrix, &self.subspace)?;
            let mut values = std::mem::take(&mut projection.values);
            let unstable = values.partition_point(|theta| theta.re > -100.0 * rounding);
            let wanted = unstable + STABLE;
            let kept = values.len().min(wanted + GUARDS + round);
            let (mut unconverged, mut trusted) = (Vec::new(), Vec::new());
            for (index, &theta) in values[..kept].iter().enumerate() {
                let coordinates = projection.next_vector(theta, &mut self.random);
                if unconverged.len() >= if index < wanted { MAX_SHIFTS } else { 1 } {
                    continue;
                }
                let residual = projection.residual(&self.matrix, &self.subspace, &coordinates);
                let size = residual.iter().map(Complex::norm_squared).sum::<f64>().sqrt();
                // The count divides these out. A rough estimate left of its line could hide an eigenvalue
                // just right of it.
                if size <= rounding + if index < wanted { 1e-12 * theta.abs() } else { -1e-6 * theta.re } {
                    trusted.push(theta);
                } else if index < wanted {
                    let offset = size.max(1e-6 * theta.abs()).min(0.01 * theta.abs()) + rounding;
                    unconverged.push((theta + Complex::real(offset), residual));
                }
            }
            if kept < values.len() {
                self.subspace.restrict(&projection.schur);
                values.truncate(kept);
            }
            if self.subspace.dimension() > capacity {
                return None;
            }
            if !unconverged.is_empty() {
                unconverged.into_iter().for_each(|(shift, residual)| self.improve(shift, residual));
            } else if kept <= wanted {
                self.explore(values[kept - 1] * 1.1 + Complex::real(1e4 * rounding), 6);
            } else {
                let (right, line) = dividing_line(&values, unstable);
                let census = census(&mut self.matrix, line, &trusted)?;
                if census.missing == 0 {
                    values.truncate(right.max(unstable + 1));
                    return Some((values, line));
                }
                // Missing eigenvalues may all be stable ones that a line further right will leave out.
                if census.missing.unsigned_abs() > capacity && right == unstable {
                    return None;
                }
                self.search(line, &census);
            }
        }
        None
    }

    /// Looks for missing eigenvalues from new start vectors, which further copies of a multiple one need:
    /// where the count points, and anywhere in the rectangle that holds them all.
    fn search(&mut self, line: f64, census: &Census) {
        for _ in 0..census.missing.clamp(1, 3) {
            self.explore(Complex::new(0.5 * line, census.height), 4);
            let reach = (self.matrix.corner.re / -line).max(1.0).powf(self.random.uniform().abs());
            let height = self.matrix.corner.im * self.random.uniform().powi(2);
            self.explore(Complex::new(-line * reach, height), 4);
        }
    }

    fn explore(&mut self, shift: Complex, steps: usize) {
        let mut start: Vec<Complex> =
            self.random.vector(self.rows.len()).into_iter().map(Complex::real).collect();
        let Some(lu) = self.matrix.factor(shift, PIVOT_THRESHOLD) else { return };
        // Two steps ahead of the first that counts damp the stiff components.
        for step in 0..steps + 2 {
            lu.solve(&mut start);
            self.subspace.deflate(&mut start);
            if step >= 2 {
                self.subspace.extend(&start);
            }
        }
    }

    /// Adds the correction for a Ritz vector with this residual, and one more Krylov step.
    fn improve(&mut self, shift: Complex, mut vector: Vec<Complex>) {
        let Some(lu) = self.matrix.factor(shift, PIVOT_THRESHOLD) else { return };
        for _ in 0..2 {
            lu.solve(&mut vector);
            self.subspace.deflate(&mut vector);
            self.subspace.extend(&vector);
        }
    }
}

/// A line in a clear gap after as many of the wanted values as possible, and the number of those. It stays
/// near the converged side, since the count is cheap where nothing unknown is close.
fn dividing_line(values: &[Complex], unstable: usize) -> (usize, f64) {
    let gap = (unstable + 1..=unstable + STABLE).rev().find(|&k| values[k].re < 1.1 * values[k - 1].re);
    match gap {
        Some(right) => (right, 1.02 * values[right - 1].re),
        None => (unstable, 0.25 * values[unstable].re),
    }
}
