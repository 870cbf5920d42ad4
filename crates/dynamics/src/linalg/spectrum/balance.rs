//! A large irreducible block, scaled by a diagonal similarity so that its entries do not depend on units.
//!
//! The sweeps that balance a small matrix crawl along a diffusion chain. Here the sum of the entries' sizes,
//! `Σ |a_ij| exp(x_j - x_i)`, is minimised by Newton's method in the logarithms `x` of the scales. It is
//! convex, and its Hessian is a graph Laplacian with the pattern of the matrix.

use std::ops::{Add, Mul};

use crate::linalg::sparse_lu::{SparseLu, elimination_order};
use crate::linalg::{Complex, Entry, Pattern};

const MAX_NEWTON_STEPS: usize = 60;

#[derive(Clone, Debug)]
pub(super) struct Balanced {
    /// Symmetric, and with the whole diagonal.
    pattern: Pattern,
    /// For each entry, its position among the values of the whole matrix.
    sources: Vec<Option<usize>>,
    /// For each entry `(i, j)`, the position of `(j, i)`.
    mirrors: Vec<usize>,
    diagonal: Vec<usize>,
    logarithms: Vec<f64>,
    factors: Vec<f64>,
    values: Vec<f64>,
    shifted: Vec<Complex>,
    weights: Vec<f64>,
    lu: SparseLu<Complex>,
    /// The largest sum of sizes along a row.
    pub norm: f64,
    /// No eigenvalue lies to the right of this or above it.
    pub corner: Complex,
    pub factorisations: usize,
}

impl Balanced {
    /// The block of `whole` on these rows and columns, which are sorted.
    pub(super) fn new(whole: &Pattern, block: &[usize]) -> Self {
        let size = block.len();
        let inside =
            |i: usize| whole.row(block[i]).filter_map(|(at, j)| Some((at, block.binary_search(&j).ok()?)));
        let mut rows: Vec<Vec<usize>> = (0..size).map(|i| vec![i]).collect();
        for (i, j) in (0..size).flat_map(|i| inside(i).map(move |(_, j)| (i, j))) {
            rows[i].push(j);
            rows[j].push(i);
        }
        for row in &mut rows {
            row.sort_unstable();
            row.dedup();
        }
        let pattern = Pattern::new(&rows);
        let position =
            |i: usize, j: usize| pattern.span(i).start + rows[i].partition_point(|&column| column < j);
        let mut sources = vec![None; pattern.len()];
        (0..size).for_each(|i| inside(i).for_each(|(at, j)| sources[position(i, j)] = Some(at)));
        Self {
            sources,
            mirrors: pattern.places().map(|(i, j)| position(j, i)).collect(),
            diagonal: (0..size).map(|i| position(i, i)).collect(),
            logarithms: vec![0.0; size],
            factors: vec![1.0; pattern.len()],
            values: vec![0.0; pattern.len()],
            shifted: vec![Complex::ZERO; pattern.len()],
            weights: vec![1.0; size],
            lu: SparseLu::new(pattern.places(), elimination_order(&pattern)),
            pattern,
            norm: 0.0,
            corner: Complex::ZERO,
            factorisations: 0,
        }
    }

    pub(super) fn size(&self) -> usize {
        self.pattern.size()
    }

    /// Takes new values. If the scales had to change, returns the factors that carry a vector over.
    pub(super) fn update(&mut self, whole: &[f64]) -> Option<Vec<f64>> {
        self.load(whole);
        let mut change = None;
        for _ in 0..MAX_NEWTON_STEPS {
            let Some(step) = self.newton_step() else { break };
            let change = change.get_or_insert_with(|| vec![1.0; step.len()]);
            for i in 0..step.len() {
                self.logarithms[i] += step[i];
                change[i] *= (-step[i]).exp();
            }
            for (factor, (i, j)) in self.factors.iter_mut().zip(self.pattern.places()) {
                *factor = (self.logarithms[j] - self.logarithms[i]).exp();
            }
            self.load(whole);
        }
        self.find_bounds();
        self.shifted
            .iter_mut()
            .zip(&self.values)
            .for_each(|(shifted, &value)| *shifted = Complex::real(-value));
        change
    }

    pub(super) fn frobenius_norm(&self) -> f64 {
        self.norm * self.values.iter().map(|value| (value / self.norm).powi(2)).sum::<f64>().sqrt()
    }

    /// Several vectors at once, as lanes or as the parts of a complex one, share the walk along the short rows.
    #[inline(always)]
    pub(super) fn multiply<T>(&self, x: &[T], product: &mut [T])
    where
        T: Copy + Default + Add<Output = T> + Mul<f64, Output = T>,
    {
        let (starts, columns) = self.pattern.parts();
        for (product, &[start, end]) in product.iter_mut().zip(starts.array_windows()) {
            let mut sum = T::default();
            for (&value, &j) in self.values[start..end].iter().zip(&columns[start..end]) {
                sum = sum + x[j] * value;
            }
            *product = sum;
        }
    }

    /// Factors `z·I - A`.
    pub(super) fn factor(&mut self, z: Complex, threshold: f64) -> Option<&mut SparseLu<Complex>> {
        for &position in &self.diagonal {
            self.shifted[position] = Complex::new(z.re - self.values[position], z.im);
        }
        self.factorisations += 1;
        self.lu.factor(&self.shifted, &self.weights, threshold).then_some(&mut self.lu)
    }

    fn load(&mut self, whole: &[f64]) {
        for ((value, source), factor) in self.values.iter_mut().zip(&self.sources).zip(&self.factors) {
            *value = source.map_or(0.0, |position| whole[position] * factor);
        }
    }

    /// The change of the logarithms, or `None` if it is too small to matter.
    fn newton_step(&mut self) -> Option<Vec<f64>> {
        let mut step = vec![Complex::ZERO; self.size()];
        for i in 0..self.size() {
            let mut degree = 0.0;
            for (position, _) in self.pattern.row(i).filter(|&(_, j)| j != i) {
                let (out, back) = (self.values[position].abs(), self.values[self.mirrors[position]].abs());
                step[i].re += out - back;
                degree += out + back;
                self.shifted[position] = Complex::real(-out - back);
            }
            // A common factor of the scales changes nothing, so the Laplacian itself is singular.
            self.shifted[self.diagonal[i]] = Complex::real(degree * (1.0 + 1e-11));
        }
        self.lu.factor(&self.shifted, &self.weights, 0.0).then_some(())?;
        self.lu.solve(&mut step);
        if !step.iter().any(|x| (x.re - step[0].re).abs() > 0.25) || !step.iter().all(|x| x.re.is_finite()) {
            return None;
        }
        let steepest = self.pattern.places().map(|(i, j)| step[i].re - step[j].re).fold(1.0, f64::max);
        Some(step.iter().map(|x| (x.re - step[0].re) / steepest).collect())
    }

    /// Bendixson's bounds by the symmetric and the skew part, each estimated by its Gershgorin discs.
    fn find_bounds(&mut self) {
        (self.norm, self.corner) = (0.0, Complex::new(f64::NEG_INFINITY, 0.0));
        for i in 0..self.size() {
            let (mut sum, mut symmetric, mut skew) = (0.0, 0.0, 0.0);
            for (position, j) in self.pattern.row(i) {
                let (value, mirror) = (self.values[position], self.values[self.mirrors[position]]);
                sum += value.abs();
                symmetric += if i == j { value } else { 0.5 * (value + mirror).abs() };
                skew += 0.5 * (value - mirror).abs();
            }
            self.norm = self.norm.max(sum);
            self.corner = Complex::new(self.corner.re.max(symmetric), self.corner.im.max(skew));
        }
    }
}
