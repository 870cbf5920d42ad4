//! The collocation equations of one interval, solved for the states at its collocation points.

use super::elimination::Elimination;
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
    lu: Elimination,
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
            lu: Elimination::new(DEGREE * n, 1 + n + flow.layout.parameters),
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
        let ([stride, sides], size, length) = (self.lu.offsets(), DEGREE * n, self.jets.len() / DEGREE);
        let entries = self.lu.entries();
        entries.fill(0.0);
        for stage in 0..DEGREE {
            let (slopes, jet) = (&scheme.slopes[stage + 1], &self.jets[stage * length..][..length]);
            for i in 0..n {
                let row = &mut entries[(stage * n + i) * stride..][..stride];
                for k in 0..DEGREE {
                    row[k * n + i] = slopes[k + 1];
                }
                add_scaled(&mut row[stage * n..], -h, &jet[n + i * n..][..n]);
                (row[sides], row[sides + 1 + i]) = (h * jet[i], -slopes[0]);
                for (column, parameter) in free.iter().enumerate() {
                    row[sides + 1 + n + column] = h * jet[(1 + n + parameter) * n + i];
                }
            }
        }
        let regular = self.lu.run();
        let entries = self.lu.entries();
        for (column, response) in self.responses.chunks_exact_mut(size).take(1 + n + free.len()).enumerate() {
            let mut index = 0;
            while index < size {
                response[index] = entries[index * stride + sides + column];
                index += 1;
            }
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
        self.lu.is_determinant_negative()
    }
}

/// What the `stages` contribute to component `i` at the end of their interval.
#[inline]
pub fn end_value(scheme: &Scheme, stages: &[f64], i: usize) -> f64 {
    let n = stages.len() / DEGREE;
    let (mut sum, mut stage) = (0.0, 0);
    while stage < DEGREE {
        sum += scheme.end[stage + 1] * stages[stage * n + i];
        stage += 1;
    }
    sum
}
