//! Elimination with scaled partial pivoting for small matrices.
//!
//! A library call costs more than the whole factorisation of a 4 × 4 matrix, and none of them scales
//! implicitly or keeps structural zeros. The common orders get their own unrolled copy of each kernel.

use super::Matrix;
use crate::linalg::Entry;

/// Calls an inlined kernel with its order as a constant, where that is small.
macro_rules! unrolled {
    ($lu:ident.$kernel:ident($argument:expr)) => {
        match $lu.order {
            3 => $lu.$kernel(3, $argument),
            4 => $lu.$kernel(4, $argument),
            5 => $lu.$kernel(5, $argument),
            6 => $lu.$kernel(6, $argument),
            order => $lu.$kernel(order, $argument),
        }
    };
}

#[derive(Clone, Debug)]
pub(super) struct DenseLu<T> {
    order: usize,
    /// Row-major. After `factor`, `L` and `U` with the inverses of the pivots on the diagonal.
    entries: Vec<T>,
    swaps: Vec<usize>,
    /// The inverse of each row's size, by which its entries are judged as pivots.
    weights: Vec<f64>,
    /// For each row of the matrix, a bit for each column in which it is not zero.
    nonzeros: Vec<u64>,
}

impl<T: Entry> DenseLu<T> {
    pub(super) fn new(order: usize) -> Self {
        Self {
            order,
            entries: vec![T::ZERO; order * order],
            swaps: vec![0; order],
            weights: vec![0.0; order],
            nonzeros: vec![0; order],
        }
    }

    pub(super) fn factor(&mut self, matrix: &Matrix<T>) -> bool {
        unrolled!(self.factor_kernel(matrix))
    }

    pub(super) fn solve(&self, b: &mut [T]) {
        unrolled!(self.solve_kernel(b));
    }

    pub(super) fn solve_transposed(&self, b: &mut [T]) {
        unrolled!(self.solve_transposed_kernel(b));
    }

    /// The pivots' inverses, each negated if its row was swapped: their product is `1/det`.
    pub(super) fn inverse_pivots(&self) -> impl Iterator<Item = T> {
        self.swaps.iter().enumerate().map(|(k, &other)| {
            let inverse = self.entries[k * self.order + k];
            if other == k { inverse } else { -inverse }
        })
    }

    #[inline(always)]
    fn factor_kernel(&mut self, order: usize, matrix: &Matrix<T>) -> bool {
        let entries = &mut self.entries[..order * order];
        let (weights, nonzeros) = (&mut self.weights[..order], &mut self.nonzeros[..order]);
        assemble(order, matrix, entries);
        let scales = &matrix.scales[..order];
        for i in 0..order {
            let (mut sum, mut bits) = (0.0, 0);
            for j in 0..order {
                let size = entries[i * order + j].size();
                sum += size * scales[j].abs();
                bits |= bit(j, size != 0.0);
            }
            if !sum.is_finite() {
                return false;
            }
            (weights[i], nonzeros[i]) = (1.0 / (sum + f64::MIN_POSITIVE), bits);
        }
        eliminate(order, entries, weights, &mut self.swaps[..order])
    }

    #[inline(always)]
    fn solve_kernel(&self, order: usize, b: &mut [T]) {
        let (entries, b) = (&self.entries[..order * order], &mut b[..order]);
        let nonzeros = &self.nonzeros[..order];
        let reached = closure(b, |set| (0..order).fold(set, |set, i| set | bit(i, nonzeros[i] & set != 0)));
        for (k, &other) in self.swaps[..order].iter().enumerate() {
            b.swap(k, other);
        }
        for i in 1..order {
            b[i] = (0..i).fold(b[i], |sum, j| sum - entries[i * order + j] * b[j]);
        }
        for i in (0..order).rev() {
            let sum = (i + 1..order).rev().fold(b[i], |sum, j| sum - entries[i * order + j] * b[j]);
            b[i] = sum * entries[i * order + i];
        }
        clear_outside(reached, b);
    }

    #[inline(always)]
    fn solve_transposed_kernel(&self, order: usize, b: &mut [T]) {
        let (entries, b) = (&self.entries[..order * order], &mut b[..order]);
        let nonzeros = &self.nonzeros[..order];
        let reached = closure(b, |set| {
            (0..order).fold(set, |set, i| if set & bit(i, true) != 0 { set | nonzeros[i] } else { set })
        });
        for i in 0..order {
            let sum = (0..i).fold(b[i], |sum, j| sum - entries[j * order + i] * b[j]);
            b[i] = sum * entries[i * order + i];
        }
        for i in (0..order).rev() {
            b[i] = (i + 1..order).rev().fold(b[i], |sum, j| sum - entries[j * order + i] * b[j]);
        }
        for (k, &other) in self.swaps[..order].iter().enumerate().rev() {
            b.swap(k, other);
        }
        clear_outside(reached, b);
    }
}

#[inline(always)]
fn assemble<T: Entry>(order: usize, matrix: &Matrix<T>, entries: &mut [T]) {
    let size = matrix.pattern.size();
    entries.fill(T::ZERO);
    let (upper, lower) = entries.split_at_mut(size * order);
    for i in 0..size {
        let row = &mut upper[i * order..][..order];
        for (position, column) in matrix.pattern.row(i) {
            row[column] = T::from(matrix.values[position]);
        }
        row[i] = row[i] - matrix.shift;
        for j in size..order {
            row[j] = matrix.columns[(j - size) * size + i];
        }
    }
    for (row, border) in lower.chunks_exact_mut(order.max(1)).zip(matrix.rows.chunks_exact(order.max(1))) {
        row.copy_from_slice(border);
    }
}

#[inline(always)]
fn eliminate<T: Entry>(order: usize, entries: &mut [T], weights: &mut [f64], swaps: &mut [usize]) -> bool {
    for k in 0..order {
        let (mut best, mut best_size) = (k, 0.0);
        for i in k..order {
            let size = entries[i * order + k].size() * weights[i];
            if size > best_size {
                (best, best_size) = (i, size);
            }
        }
        swaps[k] = best;
        let (upper, lower) = entries.split_at_mut((k + 1) * order);
        let pivot_row = &mut upper[k * order..];
        if best != k {
            pivot_row.swap_with_slice(&mut lower[(best - k - 1) * order..][..order]);
            weights[best] = weights[k];
        }
        let inverse = pivot_row[k].inverse();
        if !(best_size > 0.0 && best_size.is_finite() && inverse.size().is_finite()) {
            return false;
        }
        pivot_row[k] = inverse;
        for row in lower.chunks_exact_mut(order) {
            let multiplier = row[k] * inverse;
            row[k] = multiplier;
            for j in k + 1..order {
                row[j] = row[j] - multiplier * pivot_row[j];
            }
        }
    }
    true
}

#[inline(always)]
fn bit(index: usize, set: bool) -> u64 {
    u64::from(set) << (index % 64)
}

/// The nonzeros of `b`, grown until `grow` adds nothing. The equations outside that set involve only the
/// unknowns outside it and have no right-hand side, so in a regular matrix those unknowns are zero.
#[inline(always)]
fn closure<T: Entry>(b: &[T], grow: impl Fn(u64) -> u64) -> u64 {
    let mut set = (0..b.len()).fold(0, |set, i| set | bit(i, b[i] != T::ZERO));
    let all = (0..b.len()).fold(0, |set, i| set | bit(i, true));
    while set != all {
        let grown = grow(set);
        if grown == set {
            return set;
        }
        set = grown;
    }
    u64::MAX
}

#[inline(always)]
fn clear_outside<T: Entry>(set: u64, x: &mut [T]) {
    if set != u64::MAX {
        for i in (0..x.len()).filter(|&i| set & bit(i, true) == 0) {
            x[i] = T::ZERO;
        }
    }
}
