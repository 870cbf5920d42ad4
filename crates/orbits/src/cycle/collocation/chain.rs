//! Cyclic block bidiagonal systems with a border.
//!
//! The links are eliminated by Householder reflections, since elimination with row pivoting can be
//! unstable on just these matrices (Wright, SIAM J. Sci. Comput. 14, 1993).

use bifurc_algebra::Lu;

use super::{add_scaled, dot};

/// Link `j` is the equations `A z[j] + B z[j+1] + G q = r`, with `z[N] = z[0]`, and there is one dense row
/// for each entry of `q`. Vectors hold the `z` or the links first, then `q` or the dense rows.
pub struct Chain {
    /// The length of one `z`.
    size: usize,
    /// The length of `q`.
    border: usize,
    count: usize,
    /// For each link the rows of `[A B G]`.
    links: Vec<f64>,
    /// The dense rows. `factor` overwrites them with their multipliers.
    rows: Vec<f64>,
    /// For each link but the first, the columns of `z[j]`, `z[j+1]`, `z[0]` and `q` in what is left of
    /// the earlier links, stacked on this link. Those of `z[j]` end up holding R and the reflections.
    panels: Vec<f64>,
    /// For each reflection the inverse of its entry on R's diagonal, and its own factor.
    reflections: Vec<[f64; 2]>,
    corner: Lu<f64>,
    scratch: Vec<f64>,
}

/// Calls an inlined kernel with the size and the border as constants, where they are those of a small model.
macro_rules! unrolled {
    ($chain:ident.$kernel:ident($($argument:expr)?)) => {
        match ($chain.size, $chain.border) {
            (3, 1) => $chain.$kernel(3, 1, $($argument)?),
            (3, 2) => $chain.$kernel(3, 2, $($argument)?),
            (4, 1) => $chain.$kernel(4, 1, $($argument)?),
            (5, 1) => $chain.$kernel(5, 1, $($argument)?),
            (size, border) => $chain.$kernel(size, border, $($argument)?),
        }
    };
}

impl Chain {
    pub fn new(size: usize, border: usize) -> Self {
        let (links, rows, panels, reflections) = Default::default();
        let (corner, scratch) = (Lu::new(size + border), vec![0.0; 2 * size + border]);
        Self { size, border, count: 0, links, rows, panels, reflections, corner, scratch }
    }

    /// Clears the matrix and gives it `count` links, at least two.
    pub fn reset(&mut self, count: usize) {
        let (d, k) = (self.size, self.border);
        self.count = count;
        for (buffer, length) in
            [(&mut self.links, count * d * (2 * d + k)), (&mut self.rows, k * (count * d + k))]
        {
            buffer.clear();
            buffer.resize(length, 0.0);
        }
        self.panels.resize((count - 1) * 2 * d * (3 * d + k), 0.0);
        self.reflections.resize((count - 1) * d, [0.0; 2]);
    }

    pub fn unknowns(&self) -> usize {
        self.count * self.size + self.border
    }

    /// One row of a link's `[A B G]`.
    #[inline]
    pub fn link(&self, link: usize, row: usize) -> &[f64] {
        let width = 2 * self.size + self.border;
        &self.links[(link * self.size + row) * width..][..width]
    }

    #[inline]
    pub fn link_mut(&mut self, link: usize, row: usize) -> &mut [f64] {
        let width = 2 * self.size + self.border;
        &mut self.links[(link * self.size + row) * width..][..width]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        let length = self.unknowns();
        &mut self.rows[row * length..][..length]
    }

    /// False if the matrix is singular. The links keep their values.
    pub fn factor(&mut self) -> bool {
        unrolled!(self.factor_kernel())
    }

    /// Overwrites the right-hand side with the solution.
    pub fn solve(&mut self, b: &mut [f64]) {
        unrolled!(self.solve_kernel(b));
    }

    #[inline(always)]
    fn factor_kernel(&mut self, d: usize, k: usize) -> bool {
        let length = self.unknowns();
        let (height, width) = (2 * d, 2 * d + k);
        let area = height * (3 * d + k);
        for j in 1..self.count {
            let (done, panel) = self.panels[..j * area].split_at_mut((j - 1) * area);
            let (panel, link) = (&mut panel[..area], &self.links[j * d * width..][..d * width]);
            panel.fill(0.0);
            for column in 0..width {
                // The columns of A, B and G go to those of z[j], z[j+1] and q.
                let own = if column < 2 * d { column } else { column + d };
                for i in 0..d {
                    panel[own * height + d + i] = link[i * width + column];
                }
            }
            // What is left of the earlier links has z[j], z[0] and q; the first link has z[0] first.
            let left = |column: usize| if column < d { column } else { column + d };
            if let Some(start) = done.len().checked_sub(area) {
                let before = &done[start..][..area];
                for column in 0..width {
                    panel[left(column) * height..][..d]
                        .copy_from_slice(&before[(column + d) * height + d..][..d]);
                }
            } else {
                for column in 0..width {
                    let first = if column < 2 * d { (column + d) % (2 * d) } else { column };
                    (0..d).for_each(|i| panel[left(column) * height + i] = self.links[i * width + first]);
                }
            }
            let reflections = &mut self.reflections[(j - 1) * d..][..d];
            if !triangularize(panel, height, reflections) {
                return false;
            }
            let next = if j + 1 == self.count { 0 } else { j + 1 };
            for row in self.rows.chunks_exact_mut(length) {
                let multipliers = &mut self.scratch[..d];
                for i in 0..d {
                    let known = dot(&panel[i * height..][..i], multipliers);
                    multipliers[i] = (row[j * d + i] - known) * reflections[i][0];
                }
                row[j * d..][..d].copy_from_slice(multipliers);
                for (column, target) in columns(d, k, next, self.count) {
                    row[target] -= dot(&panel[column * height..][..d], multipliers);
                }
            }
        }
        let panel = &self.panels[self.panels.len() - area..];
        let corner = self.corner.entries_mut();
        corner.fill(0.0);
        for (i, row) in corner.chunks_exact_mut(d + k).enumerate() {
            if i < d {
                for (column, target) in columns(d, k, 0, 1) {
                    row[target] += panel[column * height + d + i];
                }
            } else {
                let dense = &self.rows[(i - d) * length..][..length];
                row[..d].copy_from_slice(&dense[..d]);
                row[d..].copy_from_slice(&dense[length - k..]);
            }
        }
        self.corner.factor()
    }

    #[inline(always)]
    fn solve_kernel(&mut self, d: usize, k: usize, b: &mut [f64]) {
        let (length, height) = (self.unknowns(), 2 * d);
        let panels = self.panels.chunks_exact(height * (3 * d + k)).zip(self.reflections.chunks_exact(d));
        for (j, (panel, reflections)) in (1..).zip(panels.clone()) {
            let stacked = &mut self.scratch[..height];
            stacked[..d].copy_from_slice(&b[..d]);
            stacked[d..].copy_from_slice(&b[j * d..][..d]);
            for i in 0..d {
                reflect(&panel[i * height..][i..height], reflections[i][1], &mut stacked[i..]);
            }
            b[j * d..][..d].copy_from_slice(&stacked[..d]);
            b[..d].copy_from_slice(&stacked[d..]);
            for (r, row) in self.rows.chunks_exact(length).enumerate() {
                b[length - k + r] -= dot(&row[j * d..][..d], &stacked[..d]);
            }
        }
        let corner = &mut self.scratch[..d + k];
        corner[..d].copy_from_slice(&b[..d]);
        corner[d..].copy_from_slice(&b[length - k..]);
        self.corner.solve(corner);
        b[..d].copy_from_slice(&corner[..d]);
        b[length - k..].copy_from_slice(&corner[d..]);
        for (j, (panel, reflections)) in (1..self.count).zip(panels).rev() {
            let z = &mut self.scratch[..d];
            z.copy_from_slice(&b[j * d..][..d]);
            for (column, source) in columns(d, k, if j + 1 == self.count { 0 } else { j + 1 }, self.count) {
                add_scaled(z, -b[source], &panel[column * height..][..d]);
            }
            for i in (0..d).rev() {
                let value = z[i] * reflections[i][0];
                add_scaled(&mut z[..i], -value, &panel[i * height..][..i]);
                b[j * d + i] = value;
            }
        }
    }

    /// The sign of the determinant, up to a factor that depends on the sizes alone.
    pub fn is_determinant_negative(&self) -> bool {
        let pivots =
            self.reflections.iter().map(|reflection| reflection[0]).chain(self.corner.inverse_pivots());
        pivots.filter(|&pivot| pivot < 0.0).count() % 2 == 1
    }
}

/// The columns of a panel that are not eliminated, each with the index of its unknown.
#[inline(always)]
fn columns(size: usize, border: usize, next: usize, count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..2 * size + border).map(move |c| {
        let unknown = match c {
            _ if c < size => next * size + c,
            _ if c < 2 * size => c - size,
            _ => count * size + c - 2 * size,
        };
        (size + c, unknown)
    })
}

/// Householder's QR of the leading columns of `panel`, applied to all of them.
#[inline(always)]
fn triangularize(panel: &mut [f64], height: usize, reflections: &mut [[f64; 2]]) -> bool {
    for (i, reflection) in reflections.iter_mut().enumerate() {
        let (pivot, rest) = panel[i * height..].split_at_mut(height);
        let v = &mut pivot[i..];
        let diagonal = -dot(v, v).sqrt().copysign(v[0]);
        if !diagonal.is_normal() {
            return false;
        }
        v[0] -= diagonal;
        *reflection = [1.0 / diagonal, 1.0 / (diagonal * v[0])];
        for column in rest.chunks_exact_mut(height) {
            reflect(v, reflection[1], &mut column[i..]);
        }
    }
    true
}

#[inline(always)]
fn reflect(v: &[f64], factor: f64, column: &mut [f64]) {
    add_scaled(column, factor * dot(v, column), v);
}

#[cfg(test)]
mod tests {
    use super::super::generic_entry;
    use super::*;

    /// The largest error in solving for a known vector.
    fn error_of(chain: &mut Chain) -> f64 {
        let (d, count, length) = (chain.size, chain.count, chain.unknowns());
        let x: Vec<f64> = (0..length).map(|i| generic_entry(3 * i)).collect();
        let mut b = Vec::new();
        for (j, i) in (0..count).flat_map(|j| (0..d).map(move |i| (j, i))) {
            let inputs = [&x[j * d..][..d], &x[(j + 1) % count * d..][..d], &x[count * d..]].concat();
            b.push(dot(chain.link(j, i), &inputs));
        }
        b.extend(chain.rows.chunks_exact(length).map(|row| dot(row, &x)));
        assert!(chain.factor());
        chain.solve(&mut b);
        b.iter().zip(&x).map(|(b, x)| (b - x).abs()).fold(0.0, f64::max)
    }

    #[test]
    fn solves_with_any_sizes() {
        for (size, border, count) in [(1, 1, 2), (3, 1, 2), (2, 3, 7), (4, 1, 9), (5, 2, 4)] {
            let mut chain = Chain::new(size, border);
            chain.reset(count);
            let entries = chain.links.iter_mut().chain(&mut chain.rows);
            entries.enumerate().for_each(|(i, entry)| *entry = generic_entry(i));
            assert!(error_of(&mut chain) < 1e-10);
        }
    }

    /// Wright's matrix, on which row pivoting loses every digit.
    #[test]
    fn is_stable_across_a_long_saddle() {
        let (decay, step) = ((-0.05_f64).exp(), 0.3_f64);
        let transfer = [[step.cosh(), step.sinh()], [step.sinh(), step.cosh()]];
        let mut chain = Chain::new(2, 0);
        chain.reset(400);
        for (j, i) in (0..400).flat_map(|j| [(j, 0), (j, 1)]) {
            chain.link_mut(j, i)[..2].copy_from_slice(&transfer[i].map(|entry| decay * entry));
            chain.link_mut(j, i)[2 + i] = -1.0;
        }
        assert!(error_of(&mut chain) < 1e-12);
    }
}
