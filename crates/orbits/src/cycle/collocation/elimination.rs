//! Gaussian elimination of one interval's equations, together with their right-hand sides.
//!
//! Most of the time spent on cycles is spent here, on matrices of a few dozen rows. Keeping the rows in
//! groups of four and carrying the right-hand sides along makes every inner loop a vector operation without
//! a remainder, which the general `Lu` cannot do.

const LANES: usize = 4;

pub struct Elimination {
    size: usize,
    /// The groups in a row, and how many of them belong to the matrix.
    width: usize,
    square: usize,
    /// The matrix and then U, each row followed by its right-hand sides and then by their solutions.
    rows: Vec<[f64; LANES]>,
    /// For each column, its multipliers below the diagonal and the inverse of its pivot on it.
    multipliers: Vec<f64>,
    swaps: Vec<usize>,
}

impl Elimination {
    pub fn new(size: usize, sides: usize) -> Self {
        let square = size.div_ceil(LANES);
        let width = square + sides.div_ceil(LANES);
        let (multipliers, swaps) = (vec![0.0; size * size], vec![0; size]);
        Self { size, width, square, rows: vec![[0.0; LANES]; size * width], multipliers, swaps }
    }

    /// The distance from one row to the next in [`Self::entries`], and from a row to its right-hand sides.
    pub fn offsets(&self) -> [usize; 2] {
        [self.width * LANES, self.square * LANES]
    }

    pub fn entries(&mut self) -> &mut [f64] {
        self.rows.as_flattened_mut()
    }

    /// Factors the matrix with row pivoting and solves for the right-hand sides; false if it is singular.
    pub fn run(&mut self) -> bool {
        let Self { size, width, square, .. } = *self;
        let (rows, multipliers) = (&mut self.rows[..], &mut self.multipliers[..]);
        for k in 0..size {
            let (group, lane, column) = (k / LANES, k % LANES, &mut multipliers[k * size..][..size]);
            let (mut best, mut greatest, mut i) = (k, 0.0, k);
            while i < size {
                column[i] = rows[i * width + group][lane];
                if column[i].abs() > greatest {
                    (best, greatest) = (i, column[i].abs());
                }
                i += 1;
            }
            if !greatest.is_normal() {
                return false;
            }
            self.swaps[k] = best;
            let (done, below) = rows.split_at_mut((k + 1) * width);
            let pivot = &mut done[k * width..];
            if best != k {
                pivot.swap_with_slice(&mut below[(best - k - 1) * width..][..width]);
                column.swap(k, best);
            }
            column[k] = 1.0 / column[k];
            let mut i = k + 1;
            while i < size {
                column[i] *= column[k];
                if column[i] != 0.0 {
                    subtract(below, (i - k - 1) * width, column[i], pivot, (k + 1) / LANES);
                }
                i += 1;
            }
        }
        for k in (0..size).rev() {
            let (above, rest) = rows.split_at_mut(k * width);
            let solved = &mut rest[..width];
            solved[square..]
                .as_flattened_mut()
                .iter_mut()
                .for_each(|entry| *entry *= multipliers[k * size + k]);
            let mut i = 0;
            while i < k {
                // U moves to the free half of the multipliers' columns, where `solve` reads it in order.
                multipliers[k * size + i] = above[i * width + k / LANES][k % LANES];
                subtract(above, i * width, multipliers[k * size + i], solved, square);
                i += 1;
            }
        }
        true
    }

    /// Overwrites `b` with the solution for one more right-hand side.
    pub fn solve(&self, b: &mut [f64]) {
        let size = self.size;
        for k in 0..size {
            b.swap(k, self.swaps[k]);
            let (value, mut i) = (b[k], k + 1);
            while i < size {
                b[i] -= value * self.multipliers[k * size + i];
                i += 1;
            }
        }
        for k in (0..size).rev() {
            let column = &self.multipliers[k * size..];
            b[k] *= column[k];
            let (value, mut i) = (b[k], 0);
            while i < k {
                b[i] -= value * column[i];
                i += 1;
            }
        }
    }

    /// The same for the transposed matrix.
    pub fn solve_transposed(&self, b: &mut [f64]) {
        for (k, column) in self.multipliers.chunks_exact(self.size).enumerate() {
            b[k] = (b[k] - super::dot(&column[..k], b)) * column[k];
        }
        for (k, column) in self.multipliers.chunks_exact(self.size).enumerate().rev() {
            b[k] -= super::dot(&column[k + 1..], &b[k + 1..]);
            b.swap(k, self.swaps[k]);
        }
    }

    pub fn is_determinant_negative(&self) -> bool {
        let flips = |&k: &usize| (self.multipliers[k * self.size + k] < 0.0) != (self.swaps[k] != k);
        (0..self.size).filter(flips).count() % 2 == 1
    }
}

/// Subtracts a multiple of `source`, from its group `first` on, from the row that begins at `start`.
#[inline(always)]
fn subtract(rows: &mut [[f64; LANES]], start: usize, factor: f64, source: &[[f64; LANES]], first: usize) {
    let mut group = first;
    while group < source.len() {
        let ([a, b, c, d], [p, q, r, s]) = (rows[start + group], source[group]);
        rows[start + group] = [a - factor * p, b - factor * q, c - factor * r, d - factor * s];
        group += 1;
    }
}

#[cfg(test)]
mod tests {
    use bifurc_algebra::Lu;

    use super::super::generic_entry;
    use super::*;

    #[test]
    fn agrees_with_the_general_factorisation() {
        for size in [4, 6, 18] {
            let entry = |i: usize, k: usize| generic_entry(i * 31 + k);
            let (general, mut elimination) = (Lu::of(size, entry).unwrap(), Elimination::new(size, 5));
            let [stride, sides] = elimination.offsets();
            let b: Vec<f64> = (0..size).map(|i| entry(i, 25)).collect();
            for (i, row) in elimination.entries().chunks_exact_mut(stride).enumerate() {
                (0..size).for_each(|k| row[k] = entry(i, k));
                row[sides + 4] = b[i];
            }
            assert!(elimination.run());
            assert_eq!(elimination.is_determinant_negative(), general.determinant() < 0.0);
            let [mut right, mut left, mut own_right, mut own_left] = [(); 4].map(|()| b.clone());
            general.solve(&mut right);
            general.solve_transposed(&mut left);
            elimination.solve(&mut own_right);
            elimination.solve_transposed(&mut own_left);
            for i in 0..size {
                let carried = elimination.entries()[i * stride + sides + 4];
                let errors = [own_right[i] - right[i], carried - right[i], own_left[i] - left[i]];
                assert!(errors.iter().all(|error| error.abs() < 1e-10), "{errors:?}");
            }
        }
    }
}
