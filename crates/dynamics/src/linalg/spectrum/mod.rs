//! The eigenvalues of a Jacobian.

mod balance;
mod blocks;
mod count;
mod lanes;
mod qr;
mod rightmost;
mod ritz;
mod subspace;
#[cfg(test)]
mod tests;

use blocks::Blocks;
use rightmost::Rightmost;

use super::pattern::LARGEST_DENSE;
use super::{Complex, Pattern};

/// Where the sparse method fails on a larger block than this, the dense one would take minutes.
const LARGEST_FALLBACK: usize = 3000;

/// Computes the eigenvalues of one matrix after another, all with the same pattern.
///
/// With a large pattern each result is the start for the next, and its last digits depend on that. So one
/// `Spectrum` should serve one curve, never whatever a thread happens to be given.
#[derive(Clone, Debug)]
pub struct Spectrum<'a> {
    pattern: &'a Pattern,
    blocks: Blocks,
    large_blocks: Vec<Rightmost>,
    matrix: Vec<f64>,
    /// One of each conjugate pair, and the real ones.
    upper: Vec<Complex>,
    eigenvalues: Vec<Complex>,
    norm: f64,
    scratch: lanes::Scratch,
}

impl<'a> Spectrum<'a> {
    pub fn new(pattern: &'a Pattern) -> Self {
        let size = pattern.size();
        Self {
            pattern,
            blocks: Blocks::new(size),
            large_blocks: Vec::new(),
            matrix: vec![0.0; size.min(LARGEST_DENSE).pow(2)],
            upper: Vec::with_capacity(size),
            eigenvalues: Vec::with_capacity(size),
            norm: 0.0,
            scratch: lanes::Scratch::default(),
        }
    }

    /// The eigenvalues by decreasing real part. Conjugates are adjacent, the upper one first, and real
    /// ones are exactly real. `None` if the matrix is not finite or the iteration did not converge.
    ///
    /// For a large pattern the list may stop early. It then holds every eigenvalue to the right of some line
    /// in the left half-plane, and ends with a stable one.
    pub fn compute(&mut self, values: &[f64]) -> Option<&[Complex]> {
        if !values.iter().all(|value| value.is_finite()) {
            return None;
        }
        self.upper.clear();
        self.norm = 0.0;
        self.blocks.find(self.pattern, values);
        let (mut large, mut end) = (0, f64::NEG_INFINITY);
        for block in self.blocks.iter() {
            if block.len() > LARGEST_DENSE {
                let solver = solver_for(&mut self.large_blocks, large, self.pattern, block);
                large += 1;
                if let Some(last) = solver.compute(values, &mut self.upper) {
                    end = end.max(last);
                    self.norm = self.norm.max(solver.matrix.frobenius_norm());
                    continue;
                }
                if block.len() > LARGEST_FALLBACK {
                    return None;
                }
                self.matrix.resize(self.matrix.len().max(block.len().pow(2)), 0.0);
            }
            let matrix = &mut self.matrix[..block.len().pow(2)];
            self.blocks.gather(block, self.pattern, values, matrix);
            self.norm = self.norm.max(qr::eigenvalues(block.len(), matrix, &mut self.upper)?);
        }
        sort_rightmost_first(&mut self.upper);
        if large > 0 {
            let stable = self.upper.partition_point(|z| z.re >= -self.noise());
            self.upper.truncate(self.upper.partition_point(|z| z.re >= end).max(stable + 1));
        }
        self.list()
    }

    /// Completes the sorted upper eigenvalues with their conjugates.
    fn list(&mut self) -> Option<&[Complex]> {
        self.eigenvalues.clear();
        for &eigenvalue in &self.upper {
            self.eigenvalues.push(eigenvalue);
            if eigenvalue.im != 0.0 {
                self.eigenvalues.push(eigenvalue.conj());
            }
        }
        self.upper.iter().all(|z| z.re.is_finite() && z.im.is_finite()).then_some(&self.eigenvalues)
    }

    /// The rounding level of the last spectrum: a real part below it has no known sign.
    pub fn noise(&self) -> f64 {
        f64::EPSILON * self.norm
    }
}

/// The solver at `index`, renewed if zeros among the values have changed its block.
fn solver_for<'s>(
    solvers: &'s mut Vec<Rightmost>,
    index: usize,
    pattern: &Pattern,
    block: &[usize],
) -> &'s mut Rightmost {
    let mut rows = block.to_vec();
    rows.sort_unstable();
    if solvers.get(index).is_none_or(|solver| solver.rows != rows) {
        solvers.truncate(index);
        solvers.push(Rightmost::new(pattern, rows));
    }
    &mut solvers[index]
}

fn sort_rightmost_first(eigenvalues: &mut [Complex]) {
    eigenvalues.sort_unstable_by(|a, b| b.re.total_cmp(&a.re).then(b.im.total_cmp(&a.im)));
}
