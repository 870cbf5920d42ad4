//! The collocation equations of one interval, solved for the states at its collocation points.

use bifurc_algebra::Lu;

use super::scheme::{DEGREE, Scheme};
use super::{Flow, add_scaled};

/// With `D` the scheme's slopes, `h = exp(τ)` the duration, `x` the state at the start and `X` the
/// *stages*, the equations `Σ D[i][k] X[k] - h f(X[i], p) = 0` are linearised to
/// `δX = M⁻¹ b + S (δτ, δx, δp)`.
pub struct Block {
    dimension: usize,
    /// The jet of the field at each stage.
    pub jets: Vec<f64>,
    pub duration: f64,
    lu: Lu<f64>,
    /// The columns of `S`.
    responses: Vec<f64>,
}

impl Block {
    pub fn new(flow: &Flow) -> Self {
        let n = flow.layout.dimension;
        Self {
            dimension: n,
            jets: vec![0.0; DEGREE * flow.jet_length()],
            duration: 0.0,
            lu: Lu::new(DEGREE * n),
            responses: vec![0.0; (1 + n + flow.layout.parameters) * DEGREE * n],
        }
    }

    #[inline]
    pub fn jet(&self, stage: usize) -> &[f64] {
        let length = self.jets.len() / DEGREE;
        &self.jets[stage * length..][..length]
    }

    /// Factors `M` from the jets and finds the responses, that to a parameter only if it is `free`.
    pub fn factor(&mut self, scheme: &Scheme, free: &[usize]) -> bool {
        let (n, h) = (self.dimension, self.duration);
        let size = DEGREE * n;
        let (matrix, responses) = (self.lu.entries_mut(), &mut self.responses[..(1 + n + free.len()) * size]);
        matrix.fill(0.0);
        responses.fill(0.0);
        for (stage, jet) in self.jets.chunks_exact(self.jets.len() / DEGREE).enumerate() {
            let slopes = &scheme.slopes[stage + 1];
            for i in 0..n {
                let index = stage * n + i;
                let row = &mut matrix[index * size..][..size];
                (0..DEGREE).for_each(|k| row[k * n + i] = slopes[k + 1]);
                add_scaled(&mut row[stage * n..][..n], -h, &jet[n + i * n..][..n]);
                responses[index] = h * jet[i];
                responses[(1 + i) * size + index] = -slopes[0];
                for (column, parameter) in free.iter().enumerate() {
                    responses[(1 + n + column) * size + index] = h * jet[(1 + n + parameter) * n + i];
                }
            }
        }
        let regular = self.lu.factor();
        if regular {
            responses.chunks_exact_mut(size).for_each(|column| self.lu.solve(column));
        }
        regular
    }

    /// A column of `S`: 0 for `τ`, then the state, then the free parameters.
    #[inline]
    pub fn response(&self, column: usize) -> &[f64] {
        let size = DEGREE * self.dimension;
        &self.responses[column * size..][..size]
    }

    /// Adds `S` times `inputs` to `stages`, beginning with the column `first`.
    #[inline]
    pub fn add_response(&self, first: usize, inputs: &[f64], stages: &mut [f64]) {
        for (column, &input) in inputs.iter().enumerate() {
            add_scaled(stages, input, self.response(first + column));
        }
    }

    /// The derivative of component `i` at the interval's end by the input of a column of `S`.
    #[inline]
    pub fn transfer(&self, scheme: &Scheme, i: usize, column: usize) -> f64 {
        let direct = if column == i + 1 { scheme.end[0] } else { 0.0 };
        direct + end_value(scheme, self.response(column), i)
    }

    pub fn solve(&self, b: &mut [f64]) {
        self.lu.solve(b);
    }

    pub fn solve_transposed(&self, b: &mut [f64]) {
        self.lu.solve_transposed(b);
    }

    /// About the greatest `|hλ|`, from the diagonal of the Jacobian, which does not depend on units.
    pub fn stiffness(&self) -> f64 {
        let n = self.dimension;
        let diagonal = self.jet(DEGREE / 2)[n..][..n * n].iter().step_by(n + 1);
        self.duration * diagonal.fold(0.0, |most: f64, entry| most.max(entry.abs()))
    }

    pub fn is_determinant_negative(&self) -> bool {
        self.lu.inverse_pivots().filter(|&pivot| pivot < 0.0).count() % 2 == 1
    }
}

/// What the `stages` contribute to component `i` at the end of their interval.
#[inline]
pub fn end_value(scheme: &Scheme, stages: &[f64], i: usize) -> f64 {
    let n = stages.len() / DEGREE;
    (0..DEGREE).map(|stage| scheme.end[stage + 1] * stages[stage * n + i]).sum()
}
