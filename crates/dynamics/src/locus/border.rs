//! The condition that an equilibrium lies on one face of the domain.

use bifurc_expr::Evaluator;

use super::{Condition, Equations, Jet};

/// The face's margin, then its gradient.
impl Condition for Evaluator<'_> {
    fn evaluate(&mut self, _: &mut Jet, u: &[f64], equations: Equations) -> Option<()> {
        let (margin, gradient) = self.run(u).split_first()?;
        equations.values[0] = *margin;
        equations.gradients[0].copy_from_slice(gradient);
        Some(())
    }
}
