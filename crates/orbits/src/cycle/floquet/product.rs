//! The eigenvalues of a long product of matrices, without forming it.
//!
//! Orthogonal iteration round the product converges to its periodic Schur form wherever neighbouring
//! moduli differ, and the faster the more they differ. What it leaves coupled has similar moduli, and
//! can be multiplied out without loss. No library offers the periodic QR algorithm.

use bifurc_algebra::{Complex, Vector};
use bifurc_dynamics::linalg::{Pattern, Spectrum};

use crate::cycle::collocation::{add_scaled, dot, generic_entry, normalize};

/// Coupling below this separates two groups of eigenvalues.
const SEPARATED: f64 = 1e-11;
/// The logarithm of the greatest ratio of moduli in a group that is multiplied out.
const SPREAD: f64 = 9.0;
const MAX_SWEEPS: usize = 40;
/// A condition number above the first is believed only after the second number of sweeps.
const HARMLESS: f64 = 100.0;
const ORDERING_SWEEPS: usize = 5;
/// From this block on, each holds one variable, whose factors are exponentials of integrals.
const EXACT: usize = 2;
/// A running product is turned into an exponent when it leaves these bounds, well before it could overflow.
const RESCALED: [f64; 2] = [1e-100, 1e100];
/// A condition number is not followed beyond this, so that it stays finite.
const HOPELESS: f64 = 1e100;

/// The number `exp(exponent) · phase`, where the phase has modulus 1.
#[derive(Clone, Copy, Debug)]
pub struct Polar {
    pub exponent: f64,
    pub phase: Complex,
    /// The factor by which it magnifies relative errors in the matrices.
    pub condition: f64,
}

/// Matrices `Φ[j]` that take the unit vector `d[j]` to a multiple of `d[j+1]`, round a cycle.
///
/// That direction is deflated from every factor, not just from the product: near a saddle it turns from
/// the most contracted into the most expanded one, which no rounded product can follow.
#[derive(Default)]
pub struct Product {
    dimension: usize,
    /// The diagonal block of each variable. The directions lie in block 0.
    blocks: Vec<usize>,
    /// For each factor `d[j]`, then the rows of `Φ[j]`.
    factors: Vec<f64>,
    /// The triangular factors of the last sweep.
    triangles: Vec<f64>,
    /// Orthonormal rows: the first is `d[j]`.
    start: Vec<f64>,
    basis: Vec<f64>,
    image: Vec<f64>,
    /// For each basis vector, the greatest exponent in its group; -∞ where the factors are exact.
    exponents: Vec<f64>,
}

impl Product {
    /// Makes room for `count` factors, which couple only variables of the same `block`.
    pub fn reset(&mut self, dimension: usize, count: usize, block: impl Fn(usize) -> usize) {
        self.dimension = dimension;
        self.blocks.clear();
        self.blocks.extend((0..dimension).map(block));
        self.factors.resize(count * dimension * (dimension + 1), 0.0);
    }

    /// `d[j]`, then the rows of `Φ[j]`.
    pub fn factor_mut(&mut self, j: usize) -> &mut [f64] {
        let length = self.dimension * (self.dimension + 1);
        &mut self.factors[j * length..][..length]
    }

    /// Replaces the direction after each factor that is `damping` by the image of the one before it, which
    /// is free of error in the modes that the factor damps.
    pub fn smooth_directions(&mut self, damping: &[bool]) {
        let (n, stride) = (self.dimension, self.dimension * (self.dimension + 1));
        self.start.clear();
        self.start.extend_from_slice(&self.factors[..n]);
        self.image.resize(n * n, 0.0);
        for j in (0..damping.len()).rev().filter(|&j| damping[j]) {
            let (direction, matrix) = self.factors[j * stride..][..stride].split_at(n);
            let direction = if j == 0 { &self.start } else { direction };
            self.image
                .iter_mut()
                .zip(matrix.chunks_exact(n))
                .for_each(|(entry, row)| *entry = dot(row, direction));
            normalize(&mut self.image[..n]);
            self.factors[(j + 1) % damping.len() * stride..][..n].copy_from_slice(&self.image[..n]);
        }
    }

    /// The eigenvalue of the deflated direction, and the others by decreasing modulus.
    pub fn eigenvalues(&mut self) -> Option<(f64, Vec<Polar>)> {
        let n = self.dimension;
        self.triangles.resize(self.factors.len() / (n + 1) * n, 0.0);
        self.image.resize(n * n, 0.0);
        self.basis.clear();
        // Each vector keeps to one block, so that no rounding passes between them.
        let mut homes = Vector::from_slice(&self.blocks);
        homes.sort_unstable();
        let entry = |k: usize| if self.blocks[k % n] == homes[k / n] { generic_entry(k) } else { 0.0 };
        self.basis.extend(self.factors[..n].iter().copied().chain((n..n * n).map(entry)));
        orthonormalize(n, &mut self.basis, &mut self.image);
        let mut sweeps = 0;
        let (groups, conditions) = loop {
            sweeps += 1;
            self.sweep();
            let groups = self.groups();
            if sweeps == MAX_SWEEPS || groups.windows(2).all(|ends| !(self.spread(ends[0]..ends[1]) > SPREAD))
            {
                // A basis that has not found the order of its modes looks ill-conditioned too.
                let conditions = self.conditions();
                if sweeps >= ORDERING_SWEEPS || conditions.iter().all(|&condition| condition < HARMLESS) {
                    break (groups, conditions);
                }
            }
        };
        let mut eigenvalues = Vec::with_capacity(n - 1);
        self.exponents.resize(n, 0.0);
        for ends in groups.windows(2) {
            let condition = conditions[ends[0]..ends[1]].iter().copied().fold(1.0, f64::max);
            self.multiply_out(ends[0], ends[1] - ends[0], condition, &mut eigenvalues)?;
            let greatest =
                eigenvalues[ends[0] - 1..].iter().map(|value| value.exponent).fold(f64::MIN, f64::max);
            (ends[0]..ends[1]).for_each(|i| {
                self.exponents[i] = if homes[i] < EXACT { greatest } else { f64::NEG_INFINITY }
            });
        }
        eigenvalues.sort_by(|a, b| b.exponent.total_cmp(&a.exponent));
        Some((self.triangles.chunks_exact(n * n).map(|triangle| triangle[0]).product(), eigenvalues))
    }

    /// The least factor by which matrix `j` scales a mode whose eigenvalue has an exponent above `lowest`.
    pub fn least_scaling(&self, j: usize, lowest: f64) -> f64 {
        let n = self.dimension;
        let modes = (1..n).filter(|&i| self.exponents[i] > lowest);
        modes.map(|i| self.triangles[(j * n + i) * n + i]).fold(f64::INFINITY, f64::min)
    }

    /// The greatest angle by which a factor misses the next direction, which shows how accurate the factors are.
    pub fn defect(&self) -> f64 {
        let n = self.dimension;
        let factors = self.factors.chunks_exact(n * (n + 1));
        let squared = |(factor, next): (&[f64], &[f64])| {
            let image: Vector<f64> = factor[n..].chunks_exact(n).map(|row| dot(row, factor)).collect();
            let along = dot(&image, next);
            image.iter().zip(next).map(|(entry, own)| (entry / along - own).powi(2)).sum::<f64>()
        };
        factors.clone().zip(factors.cycle().skip(1)).map(squared).fold(0.0, f64::max).sqrt()
    }

    /// For each basis vector, how far its left eigenvector leans towards the others anywhere on the cycle.
    ///
    /// For the modes `i < k` of triangular factors `r`, that is the `x` of `x[j] r[i,i] = r[i,k] + x[j+1] r[k,k]`.
    /// It grows wherever the lesser mode outruns the greater for a while, as it does on a canard, or where the
    /// greater is the small difference of large terms, as at a fold near a homoclinic orbit.
    fn conditions(&self) -> Vector<f64> {
        let n = self.dimension;
        let (mut conditions, backwards) = (Vector::from_elem(1.0, n), self.triangles.rchunks_exact(n * n));
        for (i, k) in (1..n).flat_map(|i| (i + 1..n).map(move |k| (i, k))) {
            let (mut lean, mut most) = (0.0, 0.0);
            // Twice round, since such a stretch may span the start.
            for r in backwards.clone().chain(backwards.clone()) {
                lean = ((r[i * n + k] + lean * r[k * n + k]) / r[i * n + i]).clamp(-HOPELESS, HOPELESS);
                most = f64::max(most, lean.abs());
            }
            conditions[i] += most;
            conditions[k] += most;
        }
        conditions
    }

    fn sweep(&mut self) {
        match self.dimension {
            3 => self.sweep_kernel(3),
            4 => self.sweep_kernel(4),
            n => self.sweep_kernel(n),
        }
    }

    #[inline(always)]
    fn sweep_kernel(&mut self, n: usize) {
        self.start.clone_from(&self.basis);
        let stride = n * (n + 1);
        for (j, triangle) in self.triangles.chunks_exact_mut(n * n).enumerate() {
            let matrix = &self.factors[j * stride + n..][..n * n];
            let images = &mut self.image[..n * n];
            for (image, vector) in images.chunks_exact_mut(n).zip(self.basis[..n * n].chunks_exact(n)) {
                for (entry, row) in image.iter_mut().zip(matrix.chunks_exact(n)) {
                    *entry = dot(row, vector);
                }
            }
            let next = self.factors.get((j + 1) * stride..).filter(|rest| !rest.is_empty());
            let next = &next.unwrap_or(&self.factors)[..n];
            let along = dot(next, images);
            images[..n].copy_from_slice(next);
            orthonormalize(n, images, triangle);
            triangle[0] = along;
            std::mem::swap(&mut self.basis, &mut self.image);
        }
    }

    /// How the last sweep turned the basis.
    fn turn(&self, i: usize, k: usize) -> f64 {
        let n = self.dimension;
        dot(&self.start[i * n..][..n], &self.basis[k * n..][..n])
    }

    /// The first index of each group of basis vectors that the sweep kept to itself, then the dimension.
    fn groups(&self) -> Vec<usize> {
        let n = self.dimension;
        let splits = |at: &usize| (*at..n).all(|i| (1..*at).all(|k| self.turn(i, k).abs() < SEPARATED));
        (1..=n).filter(splits).collect()
    }

    fn spread(&self, group: std::ops::Range<usize>) -> f64 {
        let n = self.dimension;
        if group.len() == 1 {
            return 0.0;
        }
        let growth =
            group.map(|i| self.triangles.chunks_exact(n * n).map(|r| r[i * n + i].ln()).sum::<f64>());
        let (low, high) = growth.fold((f64::MAX, f64::MIN), |(low, high), g| (low.min(g), high.max(g)));
        high - low
    }

    fn multiply_out(
        &self,
        first: usize,
        size: usize,
        condition: f64,
        eigenvalues: &mut Vec<Polar>,
    ) -> Option<()> {
        let n = self.dimension;
        let mut product = vec![0.0; size * size];
        product.iter_mut().step_by(size + 1).for_each(|entry| *entry = 1.0);
        let (mut exponent, mut factor) = (0.0, 1.0);
        for triangle in self.triangles.chunks_exact(n * n) {
            for i in 0..size {
                let row = &triangle[(first + i) * n + first..][..size];
                for k in i..size {
                    product[i * size + k] = (i..=k).map(|m| row[m] * product[m * size + k]).sum();
                }
            }
            factor *= normalize(&mut product);
            if !(RESCALED[0] < factor && factor < RESCALED[1]) {
                exponent += std::mem::replace(&mut factor, 1.0).ln();
            }
        }
        let entry = |i: usize, k: usize| {
            (0..=k).map(|m| self.turn(first + i, first + m) * product[m * size + k]).sum()
        };
        let matrix: Vec<f64> = (0..size * size).map(|index| entry(index / size, index % size)).collect();
        let polar = |z: Complex| Polar {
            exponent: exponent + (factor * z.abs()).ln(),
            phase: if z.abs() > 0.0 { z / z.abs() } else { Complex::real(1.0) },
            condition,
        };
        if size == 1 {
            eigenvalues.push(polar(Complex::real(matrix[0])));
        } else {
            eigenvalues
                .extend(Spectrum::new(&Pattern::dense(size)).compute(&matrix)?.iter().copied().map(polar));
        }
        eigenvalues.iter().all(|value| !value.exponent.is_nan()).then_some(())
    }
}

/// Gram-Schmidt, twice over, on the rows of `vectors`. Column `k` of `triangle` holds what row `k` was.
#[inline(always)]
fn orthonormalize(n: usize, vectors: &mut [f64], triangle: &mut [f64]) {
    triangle.fill(0.0);
    for k in 1..n {
        let (done, rest) = vectors.split_at_mut(k * n);
        let vector = &mut rest[..n];
        for _ in 0..2 {
            for (i, earlier) in done.chunks_exact(n).enumerate() {
                let overlap = dot(earlier, vector);
                add_scaled(vector, -overlap, earlier);
                triangle[i * n + k] += overlap;
            }
        }
        triangle[k * n + k] = normalize(vector);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Factors `Q[j+1] T Q[j]ᵀ`, where `T` is block triangular and the `Q` are unrelated rotations.
    #[test]
    fn resolves_moduli_hundreds_of_orders_apart() {
        const N: usize = 5;
        const COUNT: usize = 200;
        let (sin, cos) = (1.0 / COUNT as f64).sin_cos();
        let triangular = [
            [1.0, 0.3, -0.2, 0.5, 0.1],
            [0.0, 0.01, 0.4, 0.2, -0.3],
            [0.0, 0.0, cos, -sin, 0.7],
            [0.0, 0.0, sin, cos, 0.2],
            [0.0, 0.0, 0.0, 0.0, 50.0],
        ];
        let rotation = |j: usize| {
            let mut rows: Vec<f64> = (0..N * N).map(|i| generic_entry(i + 31 * (j % COUNT))).collect();
            normalize(&mut rows[..N]);
            orthonormalize(N, &mut rows, &mut [0.0; N * N]);
            rows
        };
        let mut product = Product::default();
        product.reset(N, COUNT, |_| 0);
        for j in 0..COUNT {
            let (from, to) = (rotation(j), rotation(j + 1));
            let entry = |i: usize, k: usize| -> f64 {
                (0..N * N).map(|m| to[m / N * N + i] * triangular[m / N][m % N] * from[m % N * N + k]).sum()
            };
            let matrix = (0..N * N).map(|index| entry(index / N, index % N));
            product
                .factor_mut(j)
                .copy_from_slice(&from[..N].iter().copied().chain(matrix).collect::<Vec<_>>());
        }
        let (trivial, others) = product.eigenvalues().unwrap();
        assert!((trivial - 1.0).abs() < 1e-9);
        for (found, modulus) in others.iter().zip([50.0_f64, 1.0, 1.0, 0.01]) {
            assert!((found.exponent - COUNT as f64 * modulus.ln()).abs() < 1e-8, "{found:?}");
        }
        assert!((others[1].phase.re - 1.0_f64.cos()).abs() < 1e-8);
    }
}
