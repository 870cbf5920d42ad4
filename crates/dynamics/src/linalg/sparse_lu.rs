//! Left-looking sparse LU with threshold pivoting: Gilbert and Peierls, "Sparse partial pivoting in time
//! proportional to arithmetic operations", SIAM J. Sci. Stat. Comput. 9 (1988).
//!
//! faer's sparse LU gives neither its pivots, which determinants need, nor a way to weight rows. This one
//! also keeps the structure of its factors for as long as the pivots stay the same. The factors depend only
//! on the matrix, never on the matrices before it.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

use super::{Entry, Pattern};

const NONE: usize = usize::MAX;

/// The unknowns in an order of elimination that makes little fill (approximate minimum degree).
pub(super) fn elimination_order(pattern: &Pattern) -> Vec<usize> {
    let size = pattern.size();
    let (starts, columns) = pattern.parts();
    let structure = SymbolicSparseColMatRef::new_checked(size, size, starts, None, columns);
    let (mut order, mut inverse) = (vec![0; size], vec![0; size]);
    let mut scratch = MemBuffer::new(amd::order_scratch::<usize>(size, pattern.len()));
    match amd::order(
        &mut order,
        &mut inverse,
        structure,
        amd::Control::default(),
        MemStack::new(&mut scratch),
    ) {
        Ok(_) => order,
        Err(_) => (0..size).collect(),
    }
}

/// One step of the elimination: a column of `U` above its pivot, and a column of `L` below.
#[derive(Clone, Copy, Debug)]
struct Step {
    column: usize,
    start: usize,
    pivot: usize,
    end: usize,
}

#[derive(Clone, Debug)]
pub(super) struct SparseLu<T> {
    order: Vec<usize>,
    /// For each column of the matrix, its rows with their positions among the values.
    columns: Vec<Vec<(usize, usize)>>,
    /// The steps whose structure is known.
    steps: Vec<Step>,
    /// The entries of the steps, each with its row in the matrix. Pivots are stored inverted.
    entries: Vec<(usize, T)>,
    /// The step at which each row is the pivot.
    step_of_row: Vec<usize>,
    seen: Vec<bool>,
    /// All zero between calls.
    work: Vec<T>,
}

impl<T: Entry> SparseLu<T> {
    /// For matrices whose values lie at these `(row, column)` places; values at one place add up.
    pub(super) fn new(places: impl IntoIterator<Item = (usize, usize)>, order: Vec<usize>) -> Self {
        let size = order.len();
        let mut columns = vec![Vec::new(); size];
        for (position, (row, column)) in places.into_iter().enumerate() {
            columns[column].push((row, position));
        }
        Self {
            order,
            columns,
            steps: Vec::with_capacity(size),
            entries: Vec::new(),
            step_of_row: vec![NONE; size],
            seen: vec![false; size],
            work: vec![T::ZERO; size],
        }
    }

    /// False if the matrix is singular. The pivot is the diagonal entry if that is at least `threshold`
    /// times the largest candidate, and otherwise the largest; sizes are multiplied by their row's weight.
    #[must_use]
    pub(super) fn factor(&mut self, values: &[T], weights: &[f64], threshold: f64) -> bool {
        for k in 0..self.order.len() {
            if k == self.steps.len() {
                self.add_step();
            }
            let step = self.steps[k];
            self.update_column(step, values);
            let chosen = step.pivot
                + choose_pivot(&self.entries[step.pivot..step.end], step.column, weights, threshold);
            if chosen == step.end {
                self.forget_from(k);
                return false;
            }
            if chosen != step.pivot || k + 1 == self.steps.len() {
                self.set_pivot(k, chosen);
            }
            let inverse = self.entries[step.pivot].1.inverse();
            if !(inverse.size().is_finite() && inverse != T::ZERO) {
                return false;
            }
            self.entries[step.pivot].1 = inverse;
            self.entries[step.pivot + 1..step.end].iter_mut().for_each(|entry| entry.1 = entry.1 * inverse);
        }
        true
    }

    /// Overwrites `b` with the solution of `A x = b`.
    pub(super) fn solve(&mut self, b: &mut [T]) {
        let work = &mut self.work[..];
        work.copy_from_slice(b);
        for step in &self.steps {
            let x = work[self.entries[step.pivot].0];
            subtract(work, &self.entries[step.pivot + 1..step.end], x);
        }
        for step in self.steps.iter().rev() {
            let (row, inverse) = self.entries[step.pivot];
            let x = std::mem::replace(&mut work[row], T::ZERO) * inverse;
            subtract(work, &self.entries[step.start..step.pivot], x);
            b[step.column] = x;
        }
    }

    /// Overwrites `b` with the solution of `Aᵀ x = b`.
    pub(super) fn solve_transposed(&mut self, b: &mut [T]) {
        let work = &mut self.work[..];
        let remainder = |x: &[T], entries: &[(usize, T)], start: T| {
            entries.iter().fold(start, |sum, &(row, entry)| sum - entry * x[row])
        };
        for step in &self.steps {
            let (row, inverse) = self.entries[step.pivot];
            work[row] = remainder(work, &self.entries[step.start..step.pivot], b[step.column]) * inverse;
        }
        for step in self.steps.iter().rev() {
            let row = self.entries[step.pivot].0;
            work[row] = remainder(work, &self.entries[step.pivot + 1..step.end], work[row]);
        }
        b.copy_from_slice(work);
        work.fill(T::ZERO);
    }

    pub(super) fn inverse_pivots(&self) -> impl Iterator<Item = T> {
        self.steps.iter().map(|step| self.entries[step.pivot].1)
    }

    /// The sign of the determinant over that of the product of the pivots.
    pub(super) fn permutation_sign(&self) -> f64 {
        let mut rows: Vec<usize> = self.step_of_row.iter().map(|&k| self.steps[k].column).collect();
        let mut sign = 1.0;
        for row in 0..rows.len() {
            while rows[row] != row {
                let target = rows[row];
                rows.swap(row, target);
                sign = -sign;
            }
        }
        sign
    }

    /// For each column, its rows with their positions among the values.
    pub(super) fn columns(&self) -> &[Vec<(usize, usize)>] {
        &self.columns
    }

    #[cfg(test)]
    pub(super) fn stored_entries(&self) -> usize {
        self.entries.len()
    }

    /// Finds the rows that the next column reaches through the columns of `L` before it.
    fn add_step(&mut self) {
        let (column, start) = (self.order[self.steps.len()], self.entries.len());
        let mut visit = |entries: &mut Vec<(usize, T)>, row: usize| {
            if !std::mem::replace(&mut self.seen[row], true) {
                entries.push((row, T::ZERO));
            }
        };
        self.columns[column].iter().for_each(|&(row, _)| visit(&mut self.entries, row));
        let mut next = start;
        while let Some(&(row, _)) = self.entries.get(next) {
            if let Some(step) = self.steps.get(self.step_of_row[row]) {
                for below in step.pivot + 1..step.end {
                    let row = self.entries[below].0;
                    visit(&mut self.entries, row);
                }
            }
            next += 1;
        }
        let reached = &mut self.entries[start..];
        reached.iter().for_each(|&(row, _)| self.seen[row] = false);
        reached.sort_unstable_by_key(|&(row, _)| (self.step_of_row[row], row));
        let pivot = start + reached.partition_point(|&(row, _)| self.step_of_row[row] != NONE);
        self.steps.push(Step { column, start, pivot, end: next });
    }

    #[inline]
    fn update_column(&mut self, step: Step, values: &[T]) {
        let work = &mut self.work[..];
        for &(row, position) in &self.columns[step.column] {
            work[row] = work[row] + values[position];
        }
        let (earlier, column) = self.entries[..step.end].split_at_mut(step.start);
        let (upper, lower) = column.split_at_mut(step.pivot - step.start);
        for (row, entry) in upper {
            *entry = std::mem::replace(&mut work[*row], T::ZERO);
            let source = &self.steps[self.step_of_row[*row]];
            subtract(work, &earlier[source.pivot + 1..source.end], *entry);
        }
        for (row, entry) in lower {
            *entry = std::mem::replace(&mut work[*row], T::ZERO);
        }
    }

    /// Gives step `k` another pivot, on which the structure of all later steps depends.
    fn set_pivot(&mut self, k: usize, chosen: usize) {
        let step = self.steps[k];
        self.forget_from(k + 1);
        self.step_of_row[self.entries[step.pivot].0] = NONE;
        self.entries.swap(step.pivot, chosen);
        self.entries[step.pivot + 1..step.end].sort_unstable_by_key(|entry| entry.0);
        self.step_of_row[self.entries[step.pivot].0] = k;
    }

    fn forget_from(&mut self, k: usize) {
        let Some(&Step { start, .. }) = self.steps.get(k) else { return };
        for step in self.steps.drain(k..).filter(|step| step.pivot < step.end) {
            self.step_of_row[self.entries[step.pivot].0] = NONE;
        }
        self.entries.truncate(start);
    }
}

#[inline(always)]
fn subtract<T: Entry>(x: &mut [T], column: &[(usize, T)], factor: T) {
    for &(row, entry) in column {
        x[row] = x[row] - entry * factor;
    }
}

/// The index of the pivot, whatever the order of the candidates; their number if all are zero.
#[inline]
fn choose_pivot<T: Entry>(
    candidates: &[(usize, T)],
    diagonal: usize,
    weights: &[f64],
    threshold: f64,
) -> usize {
    let (mut best, mut best_size, mut best_row) = (candidates.len(), 0.0, 0);
    for (index, &(row, entry)) in candidates.iter().enumerate() {
        let size = entry.size() * weights[row] * if row == diagonal { 1.0 } else { threshold };
        if size > best_size || (size == best_size && row < best_row) {
            (best, best_size, best_row) = (index, size, row);
        }
    }
    best
}
