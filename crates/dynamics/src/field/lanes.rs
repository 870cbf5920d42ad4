//! The field and its Jacobian at eight points at once.

use bifurc_algebra::{Lanes, Mask, Real, Truth, Vector, vectorized};
use bifurc_expr::Evaluator;

use super::{Linearizer, VectorField};

/// Gives in each lane what a [`Linearizer`] would, and leaves to one the lanes that need its care.
pub struct LaneLinearizer<'a> {
    field: &'a VectorField,
    evaluator: Evaluator<'a, Lanes>,
    single: Option<Linearizer<'a>>,
    /// The lanes of the last evaluation in which everything was finite without that care.
    pub smooth: Mask,
    /// How often the field was evaluated, for all lanes together.
    pub evaluations: usize,
}

impl<'a> LaneLinearizer<'a> {
    pub fn new(field: &'a VectorField) -> Self {
        Self {
            field,
            evaluator: field.linear.evaluator(()),
            single: None,
            smooth: Mask::NONE,
            evaluations: 0,
        }
    }

    /// Evaluates at `points`; false if the field is undefined at one of them.
    pub fn move_to(&mut self, points: &[Lanes]) -> bool {
        self.evaluations += 1;
        let values = self.evaluator.run(points);
        // Zero times a finite number is zero, and otherwise NaN.
        self.smooth = vectorized(
            #[inline(always)]
            || {
                let mut sum = Lanes::ZERO;
                for &value in values {
                    sum = sum + value * 0.0;
                }
                sum.finite()
            },
        );
        self.smooth.all() || (!self.smooth).lanes().all(|lane| self.redo(points, lane))
    }

    fn redo(&mut self, points: &[Lanes], lane: usize) -> bool {
        let single = self.single.get_or_insert_with(|| Linearizer::new(self.field));
        let defined = single.move_to(&points.iter().map(|entry| entry.0[lane]).collect::<Vector<f64>>());
        for (output, &value) in self.evaluator.outputs_mut().iter_mut().zip(single.values()) {
            output.0[lane] = value;
        }
        defined
    }

    #[inline(always)]
    pub fn rates(&self) -> &[Lanes] {
        &self.evaluator.outputs()[..self.field.dimension()]
    }

    /// In the order of [`VectorField::pattern`].
    #[inline(always)]
    pub fn jacobian(&self) -> &[Lanes] {
        &self.evaluator.outputs()[self.field.dimension()..][..self.field.pattern.len()]
    }

    /// `∂f/∂p` for one of the varied parameters.
    #[inline(always)]
    pub fn by_parameter(&self, parameter: usize) -> &[Lanes] {
        let n = self.field.dimension();
        &self.evaluator.outputs()[n + self.field.pattern.len() + parameter * n..][..n]
    }
}
