//! Null vectors from a bordered matrix.

use bifurc_algebra::Vector;

use super::Jet;
use crate::Space;
use crate::linalg::{Bordered, Entry};

/// With `M = [[A - λ, b], [cᵀ, 0]]` for the jet's real borders `b` and `c`, the solutions of
/// `M [v; g] = [0; 1]` and `Mᵀ [w; g] = [0; 1]`. Then `g` vanishes exactly where `λ` is an eigenvalue,
/// `v` and `w` are its eigenvectors there, and `dg = -wᵀ d(A - λ) v`.
pub(crate) struct Kernel<'a, T> {
    matrix: Bordered<'a, T>,
    right: Vec<T>,
    left: Vec<T>,
    scales: Vec<f64>,
}

impl<'a, T: Entry> Kernel<'a, T> {
    pub fn new(space: &'a Space<'a>) -> Self {
        let vector = vec![T::from(0.0); space.dimension() + 1];
        let scales = vec![space.rate; vector.len()];
        Self { matrix: Bordered::new(space.field.pattern(), 1), right: vector.clone(), left: vector, scales }
    }

    pub fn solve(&mut self, jet: &Jet, shift: T) -> Option<()> {
        let n = self.right.len() - 1;
        self.matrix.column_mut(0).iter_mut().zip(&jet.borders[..n]).for_each(|(entry, &b)| *entry = b.into());
        self.matrix
            .row_mut(0)
            .iter_mut()
            .zip(&jet.borders[n..2 * n])
            .for_each(|(entry, &c)| *entry = c.into());
        self.scales[..n].copy_from_slice(&jet.scales[..n]);
        self.matrix.factor(jet.linear.jacobian(), shift, &self.scales).then_some(())?;
        for vector in [&mut self.right, &mut self.left] {
            vector.fill(0.0.into());
            vector[n] = 1.0.into();
        }
        self.matrix.solve(&mut self.right);
        self.matrix.solve_transposed(&mut self.left);
        Some(())
    }

    pub fn v(&self) -> &[T] {
        &self.right[..self.right.len() - 1]
    }

    pub fn w(&self) -> &[T] {
        &self.left[..self.left.len() - 1]
    }

    pub fn g(&self) -> T {
        self.right[self.right.len() - 1]
    }

    /// The solution of `M [y; h] = [b; 0]`, with `h` last.
    pub fn solve_for(&mut self, b: impl Iterator<Item = T>) -> Vector<T> {
        let mut solution: Vector<T> = b.chain([0.0.into()]).collect();
        self.matrix.solve(&mut solution);
        solution
    }

    /// Makes the borders the real parts of the null vectors, of unit length in scaled units.
    pub fn renew(&self, jet: &mut Jet, real: impl Fn(&T) -> f64) -> Option<()> {
        let n = self.right.len() - 1;
        let (right, left) =
            (jet.length(self.v().iter().map(&real)), jet.dual_length(self.w().iter().map(&real)));
        (right.is_normal() && left.is_normal()).then(|| {
            for (i, scale) in jet.scales[..n].iter().enumerate() {
                jet.borders[i] = real(&self.left[i]) * scale * scale / left;
                jet.borders[n + i] = real(&self.right[i]) / (scale * scale * right);
            }
        })
    }
}
