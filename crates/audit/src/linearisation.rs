//! Whether a number is an eigenvalue of the Jacobian, within the errors of its entries.
//!
//! With `R = (J - z)⁻¹`, Jacobi's formula gives `d det / det = Σ R_ji dJ_ij`. So the determinant can vanish
//! within the errors `E` when `Σ |R_ji| E_ij` reaches 1. That sum does not depend on units, gives each eigenvalue
//! an error of its own however fast the others are, and holds for multiple eigenvalues too.

use bifurc_algebra::{Complex, Interval, Lu, Vector};
use bifurc_expr::Evaluator;
use bifurc_report::Point;

use crate::inquiry::Inquiry;

/// What may have moved an eigenvalue.
#[derive(Clone, Copy)]
pub(crate) enum Errors {
    /// Those of a point that was solved for, a hundred times over: a test must not fail on its last digits.
    OfPoint,
    /// Rounding alone.
    OfRounding,
}

pub(crate) struct Linearisation<'a> {
    inquiry: &'a Inquiry<'a>,
    evaluator: Evaluator<'a>,
    enclosures: Evaluator<'a, Interval>,
    /// Those of the reduced state.
    sizes: Vec<f64>,
    values: Vec<f64>,
    errors: Vec<f64>,
    dense: Option<Lu<Complex>>,
}

impl<'a> Linearisation<'a> {
    pub fn new(inquiry: &'a Inquiry<'a>) -> Self {
        let equations = inquiry.equations;
        let sizes: Vec<f64> = equations.system.kept.iter().map(|&variable| inquiry.sizes[variable]).collect();
        let dense = equations.solver.is_none().then(|| Lu::new(sizes.len()));
        let (evaluator, enclosures) = (equations.linear.evaluator(()), equations.linear.evaluator(()));
        Self { inquiry, evaluator, enclosures, sizes, values: Vec::new(), errors: Vec::new(), dense }
    }

    /// False if the Jacobian is undefined or not bounded at `point`.
    pub fn move_to(&mut self, point: &Point) -> bool {
        let (inquiry, state) = (self.inquiry, point.state.values());
        let kept =
            inquiry.equations.system.kept.iter().map(|&i| (state[i], inquiry.state_error(i, state[i])));
        let parameters = point.parameters.values().iter().enumerate();
        let all = kept.chain(parameters.map(|(j, &value)| (value, inquiry.parameter_error(j, value))));
        let (centres, boxes): (Vector<f64>, Vector<Interval>) =
            all.map(|(x, error)| (x, Interval::new(x - error, x + error))).unzip();
        let places = self.sizes.len()..self.sizes.len() + inquiry.equations.entries.len();
        self.values = self.evaluator.run(&centres)[places.clone()].to_vec();
        let entries = self.enclosures.run(&boxes)[places].iter().zip(&self.values);
        self.errors = entries.map(|(entry, value)| 0.5 * entry.width() + 1e-14 * value.abs()).collect();
        self.errors.iter().all(|error| error.is_finite())
    }

    /// Whether an eigenvalue may lie within `slack` of `z`.
    pub fn may_have(&mut self, z: Complex, slack: f64, errors: Errors) -> bool {
        let factor = match errors {
            Errors::OfPoint => 100.0,
            Errors::OfRounding => 1e-5,
        };
        self.sensitivities(z).is_none_or(|[entries, shift]| !(factor * entries + slack * shift < 1.0))
    }

    /// The relative change of `det(J - z)` by the errors of the entries, and by a unit of `z`. `None` if it is 0.
    fn sensitivities(&mut self, z: Complex) -> Option<[f64; 2]> {
        let (n, sizes, places) = (self.sizes.len(), &self.sizes, &self.inquiry.equations.entries);
        let Some(lu) = &mut self.dense else { return self.sparse_sensitivities(z) };
        let matrix = lu.entries_mut();
        matrix.fill(Complex::real(0.0));
        for (&(i, j), value) in places.iter().zip(&self.values) {
            matrix[i * n + j].re = value * sizes[j] / sizes[i];
        }
        matrix.iter_mut().step_by(n + 1).for_each(|entry| *entry = *entry - z);
        lu.factor().then_some(())?;
        let (mut sum, mut trace, mut errors) =
            (0.0, Complex::real(0.0), places.iter().zip(&self.errors).peekable());
        for i in 0..n {
            let mut column: Vector<Complex> = (0..n).map(|k| Complex::real(f64::from(k == i))).collect();
            lu.solve(&mut column);
            trace = trace + column[i];
            while let Some((&(_, j), error)) = errors.next_if(|entry| entry.0.0 == i) {
                sum += column[j].abs() * error * sizes[j] / sizes[i];
            }
        }
        Some([sum, trace.abs()])
    }

    /// Near an eigenvalue `R` is nearly `q pᵀ / pᵀ(J - z)q`, where one solve each gives `q` and `p`.
    fn sparse_sensitivities(&self, z: Complex) -> Option<[f64; 2]> {
        let equations = self.inquiry.equations;
        // No symmetry of a model makes these orthogonal to an eigenvector.
        let generic = |i: usize| ((i * i) as f64).sin() + 0.3;
        let start = |power: i32| -> Vec<Complex> {
            self.sizes
                .iter()
                .enumerate()
                .map(|(i, size)| Complex::real(generic(i) * size.powi(power)))
                .collect()
        };
        let (mut q, mut p) = (start(1), start(-1));
        equations.solver?(&self.values, z, &self.sizes, [&mut q, &mut p]).then_some(())?;
        let trace = bifurc_algebra::dot(&p, &q);
        let (mut sum, mut pivot) = (0.0, -z * trace);
        for ((&(i, j), &value), error) in equations.entries.iter().zip(&self.values).zip(&self.errors) {
            let product = p[i] * q[j];
            (sum, pivot) = (sum + product.abs() * error, pivot + product * value);
        }
        Some([sum / pivot.abs(), trace.abs() / pivot.abs()])
    }
}
