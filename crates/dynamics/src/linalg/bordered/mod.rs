//! Linear systems with a shifted and bordered Jacobian.

mod dense;
mod sparse;
#[cfg(test)]
mod tests;

use dense::DenseLu;
use sparse::StretchedLu;

use super::{Entry, Pattern};

/// The matrix `[[A - shift·I, columns], [rows]]`, where `A` has a given pattern, and its factors.
///
/// The borders take part in pivoting like any other row, so `A - shift·I` may be singular.
#[derive(Clone, Debug)]
pub struct Bordered<'a, T> {
    pattern: &'a Pattern,
    borders: usize,
    columns: Vec<T>,
    rows: Vec<T>,
    factors: Factors<T>,
}

#[derive(Clone, Debug)]
enum Factors<T> {
    Dense(DenseLu<T>),
    Sparse(Box<StretchedLu<T>>),
}

/// What a back end factors.
struct Matrix<'a, T> {
    pattern: &'a Pattern,
    values: &'a [f64],
    shift: T,
    columns: &'a [T],
    rows: &'a [T],
    scales: &'a [f64],
}

impl<'a, T: Entry> Bordered<'a, T> {
    /// With up to four borders, which are zero until they are written and persist from then on.
    pub fn new(pattern: &'a Pattern, borders: usize) -> Self {
        let order = pattern.size() + borders;
        Self {
            pattern,
            borders,
            columns: vec![T::ZERO; borders * pattern.size()],
            rows: vec![T::ZERO; borders * order],
            factors: if pattern.is_large() {
                Factors::Sparse(Box::new(StretchedLu::new(pattern, borders)))
            } else {
                Factors::Dense(DenseLu::new(order))
            },
        }
    }

    /// A column to the right of `A`, as long as `A` is high.
    #[inline]
    pub fn column_mut(&mut self, border: usize) -> &mut [T] {
        let size = self.pattern.size();
        &mut self.columns[border * size..][..size]
    }

    /// A whole row below `A`, with its part of the corner.
    #[inline]
    pub fn row_mut(&mut self, border: usize) -> &mut [T] {
        let order = self.pattern.size() + self.borders;
        &mut self.rows[border * order..][..order]
    }

    /// False if the matrix is exactly singular or not finite. `scales` are the typical sizes of the
    /// unknowns; they make the choice of pivots independent of units.
    #[must_use]
    pub fn factor(&mut self, values: &[f64], shift: T, scales: &[f64]) -> bool {
        let matrix =
            Matrix { pattern: self.pattern, values, shift, columns: &self.columns, rows: &self.rows, scales };
        match &mut self.factors {
            Factors::Dense(lu) => lu.factor(&matrix),
            Factors::Sparse(lu) => lu.factor(&matrix),
        }
    }

    /// Overwrites `b` with the solution of `M x = b`. Unknowns that no entry of the matrix links to a
    /// nonzero of `b` come out as exact zeros, which keeps a branch in an invariant face.
    pub fn solve(&mut self, b: &mut [T]) {
        match &mut self.factors {
            Factors::Dense(lu) => lu.solve(b),
            Factors::Sparse(lu) => lu.solve(b),
        }
    }

    /// Overwrites `b` with the solution of `Mᵀ x = b`, with no conjugation.
    pub fn solve_transposed(&mut self, b: &mut [T]) {
        match &mut self.factors {
            Factors::Dense(lu) => lu.solve_transposed(b),
            Factors::Sparse(lu) => lu.solve_transposed(b),
        }
    }
}

impl Bordered<'_, f64> {
    /// The sign of the determinant and the logarithm of its size.
    pub fn log_determinant(&self) -> (f64, f64) {
        match &self.factors {
            Factors::Dense(lu) => log_of_inverse_product(lu.inverse_pivots()),
            Factors::Sparse(lu) => log_of_inverse_product(lu.inverse_pivots()),
        }
    }
}

fn log_of_inverse_product(factors: impl Iterator<Item = f64>) -> (f64, f64) {
    let (mut product, mut logarithm) = (1.0_f64, 0.0);
    for factor in factors {
        let next = product * factor;
        if (1e-100..1e100).contains(&next.abs()) {
            product = next;
        } else {
            logarithm += product.abs().ln() + factor.abs().ln();
            product = next.signum();
        }
    }
    (product.signum(), -(logarithm + product.abs().ln()))
}
