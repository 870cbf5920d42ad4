//! The eigenvalues of a Jacobian.

mod blocks;
mod qr;
#[cfg(test)]
mod tests;

use blocks::Blocks;

use super::{Complex, Pattern};

/// Computes the eigenvalues of one matrix after another, all with the same pattern.
#[derive(Clone, Debug)]
pub struct Spectrum<'a> {
    pattern: &'a Pattern,
    blocks: Blocks,
    matrix: Vec<f64>,
    /// One of each conjugate pair, and the real ones.
    upper: Vec<Complex>,
    eigenvalues: Vec<Complex>,
    norm: f64,
}

impl<'a> Spectrum<'a> {
    pub fn new(pattern: &'a Pattern) -> Self {
        let size = pattern.size();
        Self {
            pattern,
            blocks: Blocks::new(size),
            matrix: vec![0.0; size * size],
            upper: Vec::with_capacity(size),
            eigenvalues: Vec::with_capacity(size),
            norm: 0.0,
        }
    }

    /// The eigenvalues by decreasing real part. Conjugates are adjacent, the upper one first, and real
    /// ones are exactly real. `None` if the matrix is not finite or the iteration did not converge.
    pub fn compute(&mut self, values: &[f64]) -> Option<&[Complex]> {
        if !values.iter().all(|value| value.is_finite()) {
            return None;
        }
        self.upper.clear();
        self.norm = 0.0;
        self.blocks.find(self.pattern, values);
        for block in self.blocks.iter() {
            let matrix = &mut self.matrix[..block.len() * block.len()];
            self.blocks.gather(block, self.pattern, values, matrix);
            self.norm = self.norm.max(qr::eigenvalues(block.len(), matrix, &mut self.upper)?);
        }
        self.upper.sort_unstable_by(|a, b| b.re.total_cmp(&a.re).then(b.im.total_cmp(&a.im)));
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
