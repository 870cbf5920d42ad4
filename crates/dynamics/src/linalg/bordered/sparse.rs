//! Large bordered matrices.
//!
//! A dense row would fill the factors as soon as it became a pivot, and near a singular `A` it has to.
//! So each border row is cut into short pieces that hand a partial sum on through extra unknowns:
//! Grcar, "Matrix stretching for linear equations", Sandia report SAND90-8723 (1990).

use super::Matrix;
use crate::linalg::sparse_lu::{SparseLu, elimination_order};
use crate::linalg::{Entry, Pattern};

/// The unknowns in one piece of a border row.
const PIECE: usize = 16;
const PIVOT_THRESHOLD: f64 = 0.1;

/// The stretched matrix has the unknowns of the bordered one first, and then the partial sums. The row of
/// a partial sum is the piece that ends in it, and a border's own row is its last piece.
#[derive(Clone, Debug)]
pub(super) struct StretchedLu<T> {
    order: usize,
    borders: usize,
    lu: SparseLu<T>,
    /// `A`, the shift, the columns, the rows, and the links between pieces.
    values: Vec<T>,
    weights: Vec<f64>,
    vector: Vec<T>,
    reached: Vec<bool>,
    pending: Vec<usize>,
}

impl<T: Entry> StretchedLu<T> {
    pub(super) fn new(pattern: &Pattern, borders: usize) -> Self {
        let (size, order) = (pattern.size(), pattern.size() + borders);
        let last = (size - 1) / PIECE;
        let row_of = |piece: usize, border: usize| {
            if piece == last { size + border } else { order + piece * borders + border }
        };
        let mut piece_of = vec![last; order];
        let mut sequence = Vec::new();
        for (piece, unknowns) in elimination_order(pattern).chunks(PIECE).enumerate() {
            unknowns.iter().for_each(|&unknown| piece_of[unknown] = piece);
            sequence.extend(unknowns.iter().copied().chain((0..borders).map(|border| row_of(piece, border))));
        }
        let mut places: Vec<_> = pattern.places().chain((0..size).map(|i| (i, i))).collect();
        places.extend((size..order).flat_map(|column| (0..size).map(move |row| (row, column))));
        for border in 0..borders {
            places.extend((0..order).map(|column| (row_of(piece_of[column], border), column)));
        }
        let mut values = vec![T::ZERO; places.len()];
        for (piece, border) in (0..last).flat_map(|piece| (0..borders).map(move |border| (piece, border))) {
            let sum = row_of(piece, border);
            places.extend([(sum, sum), (row_of(piece + 1, border), sum)]);
            values.extend([T::from(1.0), T::from(-1.0)]);
        }
        let stretched = sequence.len();
        Self {
            order,
            borders,
            lu: SparseLu::new(places, sequence),
            values,
            weights: vec![0.0; stretched],
            vector: vec![T::ZERO; stretched],
            reached: vec![false; stretched],
            pending: Vec::with_capacity(stretched),
        }
    }

    pub(super) fn factor(&mut self, matrix: &Matrix<T>) -> bool {
        let (size, order) = (matrix.pattern.size(), self.order);
        let (values, rest) = self.values.split_at_mut(matrix.pattern.len());
        values.iter_mut().zip(matrix.values).for_each(|(entry, &value)| *entry = T::from(value));
        rest[..size].fill(-matrix.shift);
        rest[size..][..matrix.columns.len()].copy_from_slice(matrix.columns);
        rest[size + matrix.columns.len()..][..matrix.rows.len()].copy_from_slice(matrix.rows);
        let scale = |j: usize| matrix.scales[j].abs();
        for i in 0..order {
            let sum: f64 = if i < size {
                let inner =
                    matrix.pattern.row(i).map(|(position, j)| matrix.values[position].abs() * scale(j));
                let outer = (size..order).map(|j| matrix.columns[(j - size) * size + i].size() * scale(j));
                inner.chain(outer).sum::<f64>() + matrix.shift.size() * scale(i)
            } else {
                (0..order).map(|j| matrix.rows[(i - size) * order + j].size() * scale(j)).sum()
            };
            if !sum.is_finite() {
                return false;
            }
            self.weights[i] = 1.0 / (sum + f64::MIN_POSITIVE);
        }
        for piece in order..self.weights.len() {
            self.weights[piece] = self.weights[piece - self.borders];
        }
        self.lu.factor(&self.values, &self.weights, PIVOT_THRESHOLD)
    }

    pub(super) fn solve(&mut self, b: &mut [T]) {
        self.stretch(b);
        self.mark_reached(b);
        self.lu.solve(&mut self.vector);
        for (i, x) in b[..self.order].iter_mut().enumerate() {
            *x = if self.reached[i] { self.vector[i] } else { T::ZERO };
        }
    }

    pub(super) fn solve_transposed(&mut self, b: &mut [T]) {
        self.stretch(b);
        self.lu.solve_transposed(&mut self.vector);
        b[..self.order].copy_from_slice(&self.vector[..self.order]);
    }

    /// Numbers whose product is `1/det`. Stretching leaves the determinant as it is.
    pub(super) fn inverse_pivots(&self) -> impl Iterator<Item = T> {
        self.lu.inverse_pivots().chain([T::from(self.lu.permutation_sign())])
    }

    #[cfg(test)]
    pub(super) fn stored_entries(&self) -> usize {
        self.lu.stored_entries()
    }

    fn stretch(&mut self, b: &[T]) {
        self.vector[..self.order].copy_from_slice(&b[..self.order]);
        self.vector[self.order..].fill(T::ZERO);
    }

    /// Marks the unknowns that nonzero entries link to a nonzero of `b`.
    fn mark_reached(&mut self, b: &[T]) {
        if !b[..self.order - self.borders].contains(&T::ZERO) {
            return self.reached.fill(true);
        }
        self.reached.iter_mut().zip(&self.vector).for_each(|(reached, &b)| *reached = b != T::ZERO);
        self.pending.extend((0..self.order).filter(|&i| self.reached[i]));
        while let Some(column) = self.pending.pop() {
            for &(row, position) in &self.lu.columns()[column] {
                if !self.reached[row] && self.values[position] != T::ZERO {
                    self.reached[row] = true;
                    self.pending.push(row);
                }
            }
        }
    }
}
