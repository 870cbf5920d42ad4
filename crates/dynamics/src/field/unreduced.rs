//! The rates of all the model's variables, from the equations as they were before any reduction.

use bifurc_algebra::Scalar;
use bifurc_expr::Evaluator;

use super::VectorField;

pub struct UnreducedEvaluator<'a, S> {
    /// `None` if no variable was dropped.
    whole_state: Option<Evaluator<'a, S>>,
    rates: Evaluator<'a, S>,
    dimension: usize,
    inputs: Vec<S>,
}

impl<'a, S: Scalar> UnreducedEvaluator<'a, S> {
    pub fn new(field: &'a VectorField, precision: S::Precision) -> Self {
        let is_reduced = field.dimension() < field.system.coordinates.len();
        Self {
            whole_state: is_reduced.then(|| field.whole_state().evaluator(precision)),
            rates: if is_reduced { field.unreduced_rates() } else { field.rates() }.evaluator(precision),
            dimension: field.dimension(),
            inputs: Vec::new(),
        }
    }

    /// Takes a point of the reduced field.
    pub fn run(&mut self, point: &[S]) -> &[S] {
        let Some(whole_state) = &mut self.whole_state else { return self.rates.run(point) };
        self.inputs.clear();
        self.inputs.extend(whole_state.run(point).iter().chain(&point[self.dimension..]).cloned());
        self.rates.run(&self.inputs)
    }
}
