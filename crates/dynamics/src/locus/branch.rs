//! The condition for a crossing of branches: a zero eigenvalue that the parameters do not unfold.
//!
//! A crossing is not generic, so the equations would outnumber the unknowns. Following Moore (Numer.
//! Funct. Anal. Optim. 2, 1980), `f + μ b = 0` gets one more unknown `μ`, which is zero at a true crossing.

use bifurc_algebra::{Vector, dot};

use super::fold::{fresh_kernel, mode, unit_vectors};
use super::{Auxiliary, Condition, Critical, Definition, Equations, Jet, Kernel, Reading};
use crate::linearisation::FlowSpectrum;
use crate::normal_form::{Mode, cusp_coefficient};
use crate::tolerance::{NEGLIGIBLE, ROUNDING};
use bifurc_continuation::{Node, Point};

pub(crate) const CROSSING: Definition = Definition {
    conditions: 2,
    condition: |space, locus| Box::new(BranchSolver { kernel: Kernel::new(space), free: locus.free.clone() }),
    auxiliary: Some(Auxiliary::Unfolding),
    critical: Critical::Zero,
    is_watched: true,
};

struct BranchSolver<'a> {
    kernel: Kernel<'a, f64>,
    /// The parameters that move.
    free: Vector<usize>,
}

/// For a direction `d` in the parameters, `wᵀ f_d` and the second null vector of `[A, f_d]`.
fn second_null_vector(kernel: &mut Kernel<f64>, jet: &Jet, d: &[f64]) -> (f64, Vector<f64>) {
    let n = jet.space.dimension();
    let push = |i: usize| d.iter().enumerate().map(|(j, d)| d * jet.linear.by_parameter(j)[i]).sum();
    let solution = kernel.solve_for((0..n).map(push));
    (solution[n], solution[..n].iter().map(|y| -y).chain(d.iter().copied()).collect())
}

impl BranchSolver<'_> {
    /// The direction in the parameters along which the eigenvalue crosses zero fastest. That is
    /// the one across the curve, which keeps the system regular.
    fn renew_direction(&mut self, jet: &mut Jet) {
        let (n, count) = (jet.space.dimension(), jet.space.axes.len());
        let gradient = jet.real_gradient(self.kernel.w(), self.kernel.v());
        let mut direction = Vector::from_elem(0.0, count);
        for &j in &self.free {
            let axis: Vector<f64> = (0..count).map(|k| f64::from(k == j) * jet.scales[n + j]).collect();
            direction[j] = dot(&gradient, &second_null_vector(&mut self.kernel, jet, &axis).1);
        }
        let length = dot(&direction, &direction).sqrt();
        for &j in &self.free {
            let share = if length.is_normal() { direction[j] / length } else { 1.0 };
            jet.borders[2 * n + j] = share * jet.scales[n + j];
        }
    }
}

impl Condition for BranchSolver<'_> {
    fn evaluate(&mut self, jet: &mut Jet, u: &[f64], equations: Equations) -> Option<()> {
        let n = jet.space.dimension();
        self.kernel.solve(jet, 0.0)?;
        equations.by_auxiliary.copy_from_slice(&jet.borders[..n]);
        equations.rates.iter_mut().zip(&jet.borders).for_each(|(rate, b)| *rate += u[u.len() - 1] * b);
        let (push, second) = second_null_vector(&mut self.kernel, jet, &jet.borders[2 * n..]);
        equations.values.copy_from_slice(&[-self.kernel.g(), push]);
        for (row, direction) in equations.gradients.iter_mut().zip([self.kernel.v(), &second]) {
            let gradient = jet.real_gradient(self.kernel.w(), direction);
            row[..gradient.len()].copy_from_slice(&gradient);
        }
        Some(())
    }

    fn renew(&mut self, jet: &mut Jet, node: &Node) -> Option<()> {
        Condition::renew(&mut self.kernel, jet, node)?;
        self.renew_direction(jet);
        Some(())
    }

    fn tests(&mut self, jet: &mut Jet, others: Option<&FlowSpectrum>) -> [Reading; 3] {
        let mut tests = self.kernel.tests(jet, others);
        if tests[1].signal() == 0.0 {
            let mode = mode(&self.kernel, jet);
            // The odd power keeps the pole at a double zero eigenvalue from passing for a zero.
            let factor = tests[0].value.powi(3);
            let value = cusp_coefficient(jet.taylor(), &mode).map_or(f64::NAN, |c| c * factor);
            tests[2] = Reading { value, noise: ROUNDING[0] * jet.space.rate * factor.abs() };
        }
        tests
    }

    fn mode(&mut self, jet: &mut Jet, u: &[f64]) -> Option<Mode<f64>> {
        self.kernel.mode(jet, u)
    }
}

/// Two branches through one point.
pub(crate) struct Crossing {
    /// Their tangents, of unit length in scaled units. Empty if the second derivatives do not tell.
    pub directions: Vec<Point>,
    /// For each tangent, the rate at which the critical eigenvalue moves along it.
    pub speeds: Vec<f64>,
    /// Whether one branch turns at the crossing.
    pub pitchfork: bool,
    /// The second derivative along the null vector, `wᵀB(v, v)`.
    pub bend: f64,
    /// The size of the second derivatives, in inverse time.
    pub curvature: f64,
    /// The null vector of the Jacobian, and the second one that moves the parameter.
    pub basis: [Point; 2],
    /// The left null vector, of unit length in scaled units.
    pub left: Vector<f64>,
}

/// Solves the algebraic branching equation `a11 α² + 2 a12 α β + a22 β² = 0` (Keller, 1977) for
/// branches over `parameter`, at a jet whose borders are generic.
pub(crate) fn crossing(jet: &mut Jet, parameter: usize) -> Option<Crossing> {
    let mut kernel = fresh_kernel(jet)?;
    let (v, w) = unit_vectors(&kernel, jet);
    let axis: Vector<f64> = (0..jet.space.axes.len()).map(|j| f64::from(j == parameter)).collect();
    let unit = |jet: &Jet, direction: Point| -> Point {
        let length = jet.length(direction.iter().copied());
        direction.iter().map(|entry| entry / length).collect()
    };
    let first: Point = v.iter().copied().chain(axis.iter().map(|_| 0.0)).collect();
    let second = second_null_vector(&mut kernel, jet, &axis).1;
    let second = unit(jet, Point::from_slice(&second));
    let gradient = jet.real_gradient(&w, &first);
    let (a11, a12, a22) =
        (dot(&gradient, &first), dot(&gradient, &second), dot(&jet.real_gradient(&w, &second), &second));
    let root = -a12 - (a12 * a12 - a11 * a22).sqrt().copysign(a12);
    let direction = |(alpha, beta): (f64, f64)| {
        unit(jet, first.iter().zip(&second).map(|(a, b)| alpha * a + beta * b).collect())
    };
    let directions: Vec<Point> =
        if root.is_normal() { [(root, a11), (a22, root)].map(direction).into() } else { Vec::new() };
    Some(Crossing {
        speeds: directions.iter().map(|direction| dot(&gradient, direction) / dot(&w, &v)).collect(),
        directions,
        pitchfork: a11.abs() <= NEGLIGIBLE * a12.abs(),
        bend: a11,
        curvature: jet.dual_length(gradient),
        basis: [first, second],
        left: w,
    })
}
