//! The eigenvalues and Schur vectors of a large matrix projected on a subspace.

use bifurc_algebra::{LANES, Lanes, vectorized};
use nalgebra::DMatrix;

use super::balance::Balanced;
use super::subspace::Subspace;
use super::{qr, sort_rightmost_first};
use crate::linalg::random::Random;
use crate::linalg::{Complex, Entry};

pub(super) struct Projection {
    /// The Ritz values, rightmost first, with one of each conjugate pair.
    pub values: Vec<Complex>,
    /// The Schur vectors found so far, in the coordinates of the subspace.
    pub schur: Subspace,
    projected: DMatrix<f64>,
    /// `projected = rotation · hessenberg · rotationᵀ`.
    rotation: DMatrix<f64>,
    hessenberg: DMatrix<f64>,
}

impl Projection {
    pub(super) fn new(matrix: &Balanced, subspace: &Subspace) -> Option<Self> {
        let order = subspace.dimension();
        let entries = project(matrix, subspace);
        if order == 0 || !entries.iter().all(|entry| entry.is_finite()) {
            return None;
        }
        let projected = DMatrix::from_vec(order, order, entries);
        let (rotation, hessenberg) = projected.clone().hessenberg().unpack();
        let mut values = Vec::new();
        qr::eigenvalues(order, hessenberg.transpose().as_mut_slice(), &mut values)?;
        sort_rightmost_first(&mut values);
        Some(Self { values, schur: Subspace::new(order), projected, rotation, hessenberg })
    }

    /// Finds the next Schur vector, that of the Ritz value `theta`, by inverse iteration. Deflating those
    /// before it gives each copy of a multiple eigenvalue a vector of its own.
    pub(super) fn next_vector(&mut self, theta: Complex, random: &mut Random) -> Vec<Complex> {
        let order = self.projected.nrows();
        let nudge = 16.0 * f64::EPSILON * self.hessenberg.amax();
        let mut vector: Vec<Complex> = random.vector(order).into_iter().map(Complex::real).collect();
        for _ in 0..2 {
            let mut rotated: Vec<Complex> = (self.rotation.as_slice().chunks_exact(order))
                .map(|column| column.iter().zip(&vector).fold(Complex::ZERO, |sum, (&q, &x)| sum + x * q))
                .collect();
            solve_hessenberg(&self.hessenberg, theta + Complex::real(nudge), nudge, &mut rotated);
            vector = multiply(&self.rotation, &rotated);
            self.schur.deflate(&mut vector);
        }
        self.schur.extend(&vector);
        vector
    }

    /// The part of `A x` outside the subspace, where `x` has these coordinates and is scaled to length one.
    pub(super) fn residual(
        &self,
        matrix: &Balanced,
        subspace: &Subspace,
        coordinates: &[Complex],
    ) -> Vec<Complex> {
        let image = multiply(&self.projected, coordinates);
        let inverse = coordinates.iter().map(Complex::norm_squared).sum::<f64>().sqrt().inverse();
        let parts: [fn(&Complex) -> f64; 2] = [|z| z.re, |z| z.im];
        let lift = |coordinates: &[Complex]| -> Vec<Complex> {
            let [re, im] = parts.map(|part| {
                let mut vector = vec![0.0; matrix.size()];
                subspace.accumulate(coordinates.iter().map(part), &mut vector);
                vector
            });
            re.into_iter().zip(im).map(|(re, im)| Complex::new(re, im)).collect()
        };
        let mut residual = vec![Complex::ZERO; matrix.size()];
        matrix.multiply(&lift(coordinates), &mut residual);
        residual
            .iter_mut()
            .zip(lift(&image))
            .for_each(|(entry, inside)| *entry = (*entry - inside) * inverse);
        residual
    }
}

/// The matrix in the basis of the subspace, column by column.
fn project(matrix: &Balanced, subspace: &Subspace) -> Vec<f64> {
    let basis: Vec<&[f64]> = subspace.iter().collect();
    let mut entries = vec![0.0; basis.len() * basis.len()];
    let [mut vectors, mut images] = [(); 2].map(|()| vec![Lanes::ZERO; matrix.size()]);
    for (first, together) in (0..).step_by(LANES).zip(basis.chunks(LANES)) {
        Lanes::gather(&mut vectors, |lane| together[lane.min(together.len() - 1)]);
        vectorized(
            #[inline(always)]
            || {
                matrix.multiply(&vectors, &mut images);
                for (row, other) in basis.iter().enumerate() {
                    let mut sums = Lanes::ZERO;
                    for (&image, &x) in images.iter().zip(*other) {
                        sums = sums + image * x;
                    }
                    (0..together.len())
                        .for_each(|lane| entries[(first + lane) * basis.len() + row] = sums.0[lane]);
                }
            },
        );
    }
    entries
}

fn multiply(matrix: &DMatrix<f64>, vector: &[Complex]) -> Vec<Complex> {
    let mut product = vec![Complex::ZERO; vector.len()];
    for (column, &x) in matrix.as_slice().chunks_exact(vector.len()).zip(vector) {
        product.iter_mut().zip(column).for_each(|(sum, &entry)| *sum = *sum + x * entry);
    }
    product
}

/// Solves `(H - shift) x = b` in place, with `tiny` standing in for a pivot of zero.
fn solve_hessenberg(hessenberg: &DMatrix<f64>, shift: Complex, tiny: f64, b: &mut [Complex]) {
    let n = b.len();
    let mut rows: Vec<Complex> =
        hessenberg.transpose().as_slice().iter().map(|&x| Complex::real(x)).collect();
    rows.iter_mut().step_by(n + 1).for_each(|diagonal| *diagonal = *diagonal - shift);
    for k in 0..n {
        let (row, below) = rows[k * n..].split_at_mut(n);
        if k + 1 < n && below[k].size() > row[k].size() {
            row[k..].swap_with_slice(&mut below[k..n]);
            b.swap(k, k + 1);
        }
        row[k] = if row[k] == Complex::ZERO { Complex::real(tiny) } else { row[k] }.inverse();
        if k + 1 < n {
            let multiplier = below[k] * row[k];
            (k + 1..n).for_each(|j| below[j] = below[j] - multiplier * row[j]);
            b[k + 1] = b[k + 1] - multiplier * b[k];
        }
    }
    for i in (0..n).rev() {
        b[i] = (i + 1..n).fold(b[i], |sum, j| sum - rows[i * n + j] * b[j]) * rows[i * n + i];
    }
}
