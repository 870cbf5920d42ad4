//! Where a Jacobian can be other than zero.

use std::ops::Range;

/// The entries of a square matrix in compressed rows. Its values are a slice in the same order.
#[derive(Clone, Debug)]
pub struct Pattern {
    starts: Vec<usize>,
    columns: Vec<usize>,
}

impl Pattern {
    /// `rows[i]` lists the columns of row `i` in increasing order. The diagonal may be absent.
    pub fn new(rows: &[Vec<usize>]) -> Self {
        debug_assert!(
            rows.iter().all(|row| row.is_sorted_by(|a, b| a < b) && row.last() < Some(&rows.len()))
        );
        let mut starts = vec![0];
        for row in rows {
            starts.push(starts[starts.len() - 1] + row.len());
        }
        Self { starts, columns: rows.concat() }
    }

    /// Every entry, so that the values are the matrix row by row.
    pub fn dense(size: usize) -> Self {
        Self::new(&vec![(0..size).collect(); size])
    }

    /// The number of rows.
    #[inline]
    pub fn size(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of entries.
    #[inline]
    pub fn len(&self) -> usize {
        self.columns.len()
    }

    pub fn is_empty(&self) -> bool {
        self.columns.is_empty()
    }

    /// For each entry of a row, its position among the values and its column.
    #[inline]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, usize)> + Clone + '_ {
        self.span(row).zip(self.columns[self.span(row)].iter().copied())
    }

    /// Whether the sparse methods are used. A spectrum then holds only the rightmost eigenvalues.
    #[inline]
    pub fn is_large(&self) -> bool {
        self.size() > LARGEST_DENSE
    }

    /// The row and the column of each entry.
    pub(super) fn places(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.size()).flat_map(|i| self.row(i).map(move |(_, j)| (i, j)))
    }

    /// Where each row starts, and the column of each entry.
    pub(super) fn parts(&self) -> (&[usize], &[usize]) {
        (&self.starts, &self.columns)
    }

    #[inline]
    pub(super) fn span(&self, row: usize) -> Range<usize> {
        self.starts[row]..self.starts[row + 1]
    }

    #[inline]
    pub(super) fn column(&self, position: usize) -> usize {
        self.columns[position]
    }
}

/// With four borders, a row of the largest dense matrix fits the bits of a `u64`.
pub(super) const LARGEST_DENSE: usize = 60;
