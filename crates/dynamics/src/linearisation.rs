//! The linearisation of an autonomous flow, `Δ(λ) = A - λ`, and its eigenvalues with their errors.

use bifurc_algebra::{Complex, Interval, Vector, dot};
use bifurc_continuation::{Flow, Linearisation};

use crate::field::Linearizer;
use crate::linalg::{Bordered, Spectrum};

pub(crate) type FlowSpectrum = bifurc_continuation::Spectrum<Flow>;

/// The error of a computed eigenvalue, in rounding levels of the whole matrix.
const NOISE_MARGIN: f64 = 30.0;
/// The relative error of a corrected point's entries.
const POINT_ERROR: f64 = 8.0 * f64::EPSILON;

/// From eigenvalues as they were computed, and the rounding level of their matrix.
#[inline]
pub(crate) fn estimate(values: &[Complex], noise: f64) -> FlowSpectrum {
    FlowSpectrum::new(Vector::from_slice(values), Vector::from_elem(NOISE_MARGIN * noise, values.len()))
}

/// At the point of `linear`, where the `critical` ones are known; `None` where the field is not differentiable.
pub(crate) fn spectrum_at(
    linear: &Linearizer,
    solver: &mut Spectrum,
    critical: &[Complex],
) -> Option<FlowSpectrum> {
    linear.is_differentiable().then_some(())?;
    let values = Vector::from_slice(solver.compute(linear.jacobian())?);
    let mut spectrum = estimate(&values, solver.noise());
    if !spectrum.blurred(critical).is_empty() {
        Jacobian::new(linear, solver.noise()).sharpen(&mut spectrum, critical);
    }
    Some(spectrum)
}

struct Jacobian<'a> {
    linear: &'a Linearizer<'a>,
    matrix: Bordered<'a, Complex>,
    scales: Vec<f64>,
    /// A bound on the error of each entry.
    errors: Vec<f64>,
}

impl<'a> Jacobian<'a> {
    fn new(linear: &'a Linearizer<'a>, noise: f64) -> Self {
        let (field, point) = (linear.field(), linear.point());
        let n = field.dimension();
        let scales = point[..n].iter().map(|x| if x.is_normal() { x.abs() } else { 1.0 }).collect();
        let mut jacobian =
            Self { linear, matrix: Bordered::new(field.pattern(), 0), scales, errors: Vec::new() };
        let mut enclosure = field.linear().evaluator::<Interval>(());
        let around = |x: f64, more: f64| {
            Interval::new(x - POINT_ERROR * x.abs() - more, x + POINT_ERROR * x.abs() + more)
        };
        let mut region: Vec<Interval> = point.iter().map(|&x| around(x, 0.0)).collect();
        // Where the field is not zero within rounding, a Newton step tells how far off the equilibrium is.
        let misses = enclosure.run(&region)[..n]
            .iter()
            .map(|rate| Complex::real(rate.mignitude().copysign(rate.mid())));
        let mut step: Vec<Complex> = misses.collect();
        if step.iter().any(|miss| miss.re != 0.0) {
            let is_regular = jacobian.factor(Complex::imaginary(f64::EPSILON * noise));
            jacobian.solve(&mut step, false);
            for (i, step) in step.iter().enumerate() {
                let is_known = is_regular && step.abs().is_finite();
                region[i] = if is_known { around(point[i], 2.0 * step.abs()) } else { Interval::ENTIRE };
            }
            enclosure.run(&region);
        }
        let entries = linear.jacobian().iter().zip(&enclosure.outputs()[n..]);
        jacobian.errors = entries.map(|(entry, range)| range.width() + POINT_ERROR * entry.abs()).collect();
        jacobian
    }
}

impl Linearisation for Jacobian<'_> {
    type Growth = Flow;

    fn order(&self) -> usize {
        self.scales.len()
    }

    fn factor(&mut self, lambda: Complex) -> bool {
        self.matrix.factor(self.linear.jacobian(), lambda, &self.scales)
    }

    fn solve(&mut self, b: &mut [Complex], transposed: bool) {
        if transposed { self.matrix.solve_transposed(b) } else { self.matrix.solve(b) }
    }

    fn project(&self, lambda: Complex, w: &[Complex], v: &[Complex]) -> [Complex; 2] {
        let (pattern, entries) = (self.linear.field().pattern(), self.linear.jacobian());
        let row = |i: usize| pattern.row(i).fold(-(lambda * v[i]), |sum, (at, j)| sum + v[j] * entries[at]);
        [(0..w.len()).fold(Complex::default(), |sum, i| sum + w[i] * row(i)), -dot(w, v)]
    }

    fn rounding(&mut self, lambda: Complex, w: &[Complex], v: &[Complex]) -> f64 {
        let pattern = self.linear.field().pattern();
        let own = |i: usize| POINT_ERROR * lambda.abs() * v[i].abs();
        let row = |i: usize| pattern.row(i).fold(own(i), |sum, (at, j)| sum + v[j].abs() * self.errors[at]);
        (0..w.len()).map(|i| w[i].abs() * row(i)).sum()
    }
}
