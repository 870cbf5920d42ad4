//! The diagonal blocks of a matrix permuted to block triangular form, whose eigenvalues are the matrix's.
//!
//! They are the strongly connected components of the nonzero entries: Tarjan, "Depth-first search and
//! linear graph algorithms", SIAM J. Comput. 1 (1972). This runs at every point of a curve, so it keeps its
//! storage, which a graph library would not.

use bifurc_algebra::Real;

use crate::linalg::Pattern;

const UNSEEN: usize = 0;
const FINISHED: usize = usize::MAX;

#[derive(Clone, Debug)]
pub(super) struct Blocks {
    /// The rows, block after block.
    rows: Vec<usize>,
    starts: Vec<usize>,
    /// Where each row is in `rows`.
    places: Vec<usize>,
    /// For an open row, the lowest height of `open` that it is known to reach.
    lowest: Vec<usize>,
    open: Vec<usize>,
    /// The rows being searched, each with its next entry and its height in `open`.
    path: Vec<(usize, usize, usize)>,
}

impl Blocks {
    pub(super) fn new(size: usize) -> Self {
        Self {
            rows: Vec::with_capacity(size),
            starts: Vec::with_capacity(size + 1),
            places: vec![0; size],
            lowest: vec![UNSEEN; size],
            open: Vec::with_capacity(size),
            path: Vec::with_capacity(size),
        }
    }

    pub(super) fn find(&mut self, pattern: &Pattern, values: &[f64]) {
        self.rows.clear();
        self.starts.clear();
        self.starts.push(0);
        self.lowest.fill(UNSEEN);
        for root in 0..pattern.size() {
            if self.lowest[root] == UNSEEN {
                self.search(pattern, values, root);
            }
        }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &[usize]> {
        self.starts.windows(2).map(|ends| &self.rows[ends[0]..ends[1]])
    }

    /// Writes one of the blocks to `matrix`, row by row.
    #[inline(always)]
    pub(super) fn gather<R: Real>(&self, block: &[usize], pattern: &Pattern, values: &[R], matrix: &mut [R]) {
        let first = self.places[block[0]];
        matrix.fill(0.0.into());
        for (&row, entries) in block.iter().zip(matrix.chunks_exact_mut(block.len())) {
            for (position, column) in pattern.row(row) {
                if let Some(entry) = entries.get_mut(self.places[column].wrapping_sub(first)) {
                    *entry = values[position];
                }
            }
        }
    }

    fn enter(&mut self, pattern: &Pattern, row: usize) {
        self.open.push(row);
        self.lowest[row] = self.open.len();
        self.path.push((row, pattern.span(row).start, self.open.len()));
    }

    fn search(&mut self, pattern: &Pattern, values: &[f64], root: usize) {
        self.enter(pattern, root);
        'path: while let Some((row, next, height)) = self.path.pop() {
            for position in (next..pattern.span(row).end).filter(|&position| values[position] != 0.0) {
                let column = pattern.column(position);
                if self.lowest[column] == UNSEEN {
                    self.path.push((row, position, height));
                    self.enter(pattern, column);
                    continue 'path;
                }
                self.lowest[row] = self.lowest[row].min(self.lowest[column]);
            }
            if self.lowest[row] == height {
                for member in self.open.drain(height - 1..) {
                    self.lowest[member] = FINISHED;
                    self.places[member] = self.rows.len();
                    self.rows.push(member);
                }
                self.starts.push(self.rows.len());
            }
        }
    }
}
