//! The field and its Jacobian in doubles, with care at faces where a term such as `I^1.5` ends.

use bifurc_expr::Evaluator;

use super::VectorField;

/// Steps off zero, too small to show in any double of ordinary size.
const NUDGES: [f64; 2] = [1e-120, 1e-100];

#[derive(Clone)]
pub struct Linearizer<'a> {
    field: &'a VectorField,
    evaluator: Evaluator<'a>,
    values: Vec<f64>,
    point: Vec<f64>,
    differentiable: bool,
    /// How often the field was evaluated.
    pub evaluations: usize,
}

impl<'a> Linearizer<'a> {
    pub fn new(field: &'a VectorField) -> Self {
        let evaluator = field.linear.evaluator(());
        let (values, point) = (evaluator.outputs().to_vec(), vec![0.0; field.symbols.len()]);
        Self { field, evaluator, values, point, differentiable: false, evaluations: 0 }
    }

    /// Evaluates at `point`; false if the field is undefined there.
    ///
    /// A field that ends at a face of the domain is extended linearly beyond it, so that a Newton
    /// step may overshoot. Derivatives that are `0 · ∞` where a variable is zero become their limits.
    pub fn move_to(&mut self, point: &[f64]) -> bool {
        let length = self.point.len();
        self.evaluations += 1;
        self.point.copy_from_slice(&point[..length]);
        if self.field.rough {
            // What a nudge leaves in a Newton step must not take a branch out of its face.
            self.nudge(0.0);
        }
        self.values.copy_from_slice(self.evaluator.run(&self.point));
        self.differentiable = all_finite(&self.values);
        let defined = self.differentiable || (self.field.rough && self.extend(point));
        if self.field.rough {
            self.nudge(NUDGES[0]);
        }
        defined
    }

    pub fn field(&self) -> &'a VectorField {
        self.field
    }

    /// In the order of [`VectorField::linear`].
    pub(super) fn values(&self) -> &[f64] {
        &self.values
    }

    pub fn rates(&self) -> &[f64] {
        &self.values[..self.field.dimension()]
    }

    /// In the order of [`VectorField::pattern`].
    pub fn jacobian(&self) -> &[f64] {
        &self.values[self.field.dimension()..][..self.field.pattern.len()]
    }

    /// `∂f/∂p` for one of the varied parameters.
    pub fn by_parameter(&self, parameter: usize) -> &[f64] {
        let n = self.field.dimension();
        &self.values[n + self.field.pattern.len() + parameter * n..][..n]
    }

    /// Where higher derivatives are to be taken.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// If not, the Jacobian is one-sided or huge: good for Newton's method, but not for eigenvalues.
    pub fn is_differentiable(&self) -> bool {
        self.differentiable
    }

    fn nudge(&mut self, by: f64) {
        let n = self.field.dimension();
        self.point[..n].iter_mut().filter(|x| x.abs() <= NUDGES[1]).for_each(|x| *x = by);
    }

    fn extend(&mut self, outside: &[f64]) -> bool {
        let n = self.field.dimension();
        let bounds = self.field.domain.bounds(&self.point[n..]);
        for (x, [lower, upper]) in self.point.iter_mut().zip(&bounds) {
            *x = x.max(*lower).min(*upper);
        }
        self.values.copy_from_slice(self.evaluator.run(&self.point));
        if !all_finite(self.rates()) {
            return false;
        }
        self.differentiable = all_finite(&self.values);
        if !self.differentiable && !self.take_limits() {
            return false;
        }
        for row in 0..n {
            for (position, column) in self.field.pattern.row(row) {
                if outside[column] < bounds[column][0] || outside[column] > bounds[column][1] {
                    let beyond =
                        outside[column] - outside[column].max(bounds[column][0]).min(bounds[column][1]);
                    self.values[row] += self.values[n + position] * beyond;
                }
            }
        }
        true
    }

    /// The field counts as differentiable if its Jacobian has one limit from all sides where it is defined.
    fn take_limits(&mut self) -> bool {
        let (n, entries) = (self.field.dimension(), self.field.pattern.len());
        self.nudge(NUDGES[0]);
        self.values[n..].copy_from_slice(&self.evaluator.run(&self.point)[n..]);
        self.differentiable = [NUDGES[1], -NUDGES[1]].into_iter().all(|by| {
            self.nudge(by);
            let other = &self.evaluator.run(&self.point)[n..][..entries];
            let size = self.values[n..][..entries].iter().fold(0.0, |size: f64, entry| size.max(entry.abs()));
            other.iter().zip(&self.values[n..]).all(|(a, b)| !((a - b).abs() > 1e-9 * size))
        });
        all_finite(&self.values)
    }
}

fn all_finite(values: &[f64]) -> bool {
    values.iter().fold(true, |finite, value| finite & value.is_finite())
}
