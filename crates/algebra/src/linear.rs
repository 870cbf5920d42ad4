//! Gaussian elimination over any [`Field`].

use smallvec::SmallVec;

use crate::Field;

/// A vector that stays on the stack for the sizes of most models.
pub type Vector<S> = SmallVec<[S; 8]>;

/// The sum of the products, with no conjugation.
#[inline]
pub fn dot<S: Field>(a: &[S], b: &[S]) -> S {
    a.iter().zip(b).fold(S::integer(0), |sum, (a, b)| sum + a.clone() * b.clone())
}

/// An LU factorisation with row pivoting, whose storage is reused from one matrix to the next.
#[derive(Clone, Debug)]
pub struct Lu<S> {
    size: usize,
    /// Row-major. After `factor` the diagonal holds the pivots' inverses.
    entries: Vec<S>,
    swaps: Vec<usize>,
}

impl<S: Field> Lu<S> {
    pub fn new(size: usize) -> Self {
        Self { size, entries: vec![S::integer(0); size * size], swaps: vec![0; size] }
    }

    /// Factors the matrix with the given entries; `None` if some column has no pivot.
    pub fn of(size: usize, mut entry: impl FnMut(usize, usize) -> S) -> Option<Self> {
        let entries = (0..size * size).map(|k| entry(k / size, k % size)).collect();
        let mut lu = Self { size, entries, swaps: vec![0; size] };
        lu.factor().then_some(lu)
    }

    /// The row-major matrix that the next call of `factor` takes.
    pub fn entries_mut(&mut self) -> &mut [S] {
        &mut self.entries
    }

    /// Factors in place; false if some column has no pivot.
    #[must_use]
    pub fn factor(&mut self) -> bool {
        let n = self.size;
        for k in 0..n {
            let (mut best, mut best_size) = (k, 0.0);
            for row in k..n {
                let size = self.entries[row * n + k].pivot_size();
                if size > best_size {
                    (best, best_size) = (row, size);
                }
            }
            if best_size == 0.0 {
                return false;
            }
            self.swaps[k] = best;
            let (upper, lower) = self.entries.split_at_mut((k + 1) * n);
            let pivot_row = &mut upper[k * n..];
            if best != k {
                pivot_row.swap_with_slice(&mut lower[(best - k - 1) * n..][..n]);
            }
            let inverse = S::integer(1) / pivot_row[k].clone();
            for row in lower.chunks_exact_mut(n) {
                let multiplier = row[k].clone() * inverse.clone();
                for (entry, above) in row[k + 1..].iter_mut().zip(&pivot_row[k + 1..]) {
                    *entry = entry.clone() - multiplier.clone() * above.clone();
                }
                row[k] = multiplier;
            }
            pivot_row[k] = inverse;
        }
        true
    }

    /// Overwrites `b` with the solution of `A x = b`.
    pub fn solve(&self, b: &mut [S]) {
        let n = self.size;
        for (k, &other) in self.swaps.iter().enumerate() {
            b.swap(k, other);
        }
        for k in 1..n {
            b[k] = b[k].clone() - dot(&self.entries[k * n..][..k], &b[..k]);
        }
        for k in (0..n).rev() {
            let row = &self.entries[k * n..][..n];
            b[k] = (b[k].clone() - dot(&row[k + 1..], &b[k + 1..n])) * row[k].clone();
        }
    }

    /// Overwrites `b` with the solution of `Aᵀ x = b`, with no conjugation.
    pub fn solve_transposed(&self, b: &mut [S]) {
        let n = self.size;
        for (k, row) in self.entries.chunks_exact(n.max(1)).enumerate() {
            let x = b[k].clone() * row[k].clone();
            for (later, entry) in b[k + 1..n].iter_mut().zip(&row[k + 1..]) {
                *later = later.clone() - entry.clone() * x.clone();
            }
            b[k] = x;
        }
        for k in (1..n).rev() {
            let x = b[k].clone();
            for (earlier, entry) in b[..k].iter_mut().zip(&self.entries[k * n..]) {
                *earlier = earlier.clone() - entry.clone() * x.clone();
            }
        }
        for (k, &other) in self.swaps.iter().enumerate().rev() {
            b.swap(k, other);
        }
    }

    /// The pivots' inverses, each negated if its row was swapped: their product is `1/det`.
    pub fn inverse_pivots(&self) -> impl Iterator<Item = S> {
        self.swaps.iter().enumerate().map(|(k, &other)| {
            let inverse = self.entries[k * self.size + k].clone();
            if other == k { inverse } else { -inverse }
        })
    }

    pub fn determinant(&self) -> S {
        self.inverse_pivots().fold(S::integer(1), |product, inverse| product / inverse)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Rational;

    const MATRIX: [[i64; 3]; 3] = [[0, 2, 1], [3, -1, 4], [1, 5, -2]];

    fn exact(values: [i64; 3]) -> [Rational; 3] {
        values.map(Rational::from)
    }

    #[test]
    fn solves_exactly_on_both_sides() {
        let lu = Lu::of(3, |i, j| Rational::from(MATRIX[i][j])).unwrap();
        let (mut right, mut left) = (exact([7, 13, 5]), exact([9, 15, 3]));
        lu.solve(&mut right);
        lu.solve_transposed(&mut left);
        assert_eq!((right, left), (exact([1, 2, 3]), exact([1, 2, 3])));
        assert_eq!(lu.determinant(), Rational::from(36));
    }

    #[test]
    fn refuses_a_singular_matrix() {
        assert!(Lu::of(2, |i, j| Rational::from(((i + 1) * (j + 1)) as i64)).is_none());
    }
}
