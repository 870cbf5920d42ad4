//! Up to which order the field has the Taylor coefficients that a normal form is made of.

use bifurc_algebra::{Complex, Lu};

use super::{Inspector, Linearizer, VectorField};

/// No normal form takes derivatives of a higher order.
const HIGHEST_ORDER: f64 = 5.0;
/// The share of a variable's size that its rounding errors are measured against.
const FINE: f64 = 1e-4;
/// A component of an eigenvector below this share of the largest is zero.
const AT_REST: f64 = 1e-7;

pub struct Smoothness<'a> {
    field: &'a VectorField,
    sizes: Vec<f64>,
    inspector: Inspector<'a>,
}

impl<'a> Smoothness<'a> {
    /// `None` if the field is smooth wherever it is defined. `sizes` gives a guess at that of each variable.
    pub fn new(field: &'a VectorField, sizes: impl FnOnce() -> Vec<f64>) -> Option<Self> {
        field.rough.then(|| Self { field, sizes: sizes(), inspector: Inspector::new(field) })
    }

    /// A coefficient of order `k` means something at an equilibrium with these `critical` eigenvalues if `k` is
    /// below this: 2 for `v*abs(v)` at `v = 0`, and 2.5 for `I^2.5` at `I = 0`. A variable that stays zero on the
    /// centre manifold does no harm.
    pub fn at(&mut self, point: &[f64], critical: &[Complex]) -> f64 {
        let scale = |i: usize| FINE * self.sizes[i];
        let order = self.inspector.smoothness(point, scale, |_| false);
        match (order <= HIGHEST_ORDER).then(|| self.resting(point, critical)).flatten() {
            Some(rests) => self.inspector.smoothness(point, scale, |i| rests[i]),
            None => order,
        }
    }

    /// For each variable, whether it is zero in all the critical eigenvectors, which inverse iteration gives.
    fn resting(&self, point: &[f64], critical: &[Complex]) -> Option<Vec<bool>> {
        let (n, pattern, mut linear) =
            (self.field.dimension(), self.field.pattern(), Linearizer::new(self.field));
        (!critical.is_empty() && !pattern.is_large() && linear.move_to(point) && linear.is_differentiable())
            .then_some(())?;
        let mut matrix = vec![0.0; n * n];
        for row in 0..n {
            for (at, column) in pattern.row(row) {
                matrix[row * n + column] = linear.jacobian()[at] * self.sizes[column] / self.sizes[row];
            }
        }
        let offset = 1e-12 * matrix.iter().fold(0.0, |most: f64, entry| most.max(entry.abs()));
        let mut rests = vec![true; n];
        for &value in critical {
            let shift =
                |i: usize, j: usize| if i == j { value + Complex::from(offset) } else { Complex::default() };
            let lu = Lu::of(n, |i, j| Complex::from(matrix[i * n + j]) - shift(i, j))?;
            let mut vector: Vec<Complex> = (0..n).map(|i| Complex::from(1.0 + (i as f64).sqrt())).collect();
            lu.solve(&mut vector);
            let largest = vector.iter().fold(0.0, |most: f64, entry| most.max(entry.abs()));
            rests
                .iter_mut()
                .zip(&vector)
                .for_each(|(rests, entry)| *rests &= entry.abs() <= AT_REST * largest);
        }
        Some(rests)
    }
}
