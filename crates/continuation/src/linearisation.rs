//! The linear problem at a point of a curve, and the refinement of its characteristic values.

use bifurc_algebra::{Complex, Vector};

use crate::tolerance::{SHARP_RATE, SHARP_VALUE};
use crate::{Growth, Spectrum};

const MAX_ITERATIONS: usize = 6;
/// Of a value's first error: how far beside it the matrix is factored.
const OFFSET: f64 = 1e-3;

/// The characteristic matrix `Δ(λ)`, which is singular at the characteristic values: `A - λ` for a flow or a map.
pub trait Linearisation {
    type Growth: Growth;

    /// The order of `Δ`.
    fn order(&self) -> usize;

    /// Factors `Δ(λ)`; false if it is singular.
    fn factor(&mut self, lambda: Complex) -> bool;

    /// Solves with those factors, or with their transpose, in place.
    fn solve(&mut self, b: &mut [Complex], transposed: bool);

    /// `wᵀ Δ(λ) v` and `wᵀ Δ'(λ) v`.
    fn project(&self, lambda: Complex, w: &[Complex], v: &[Complex]) -> [Complex; 2];

    /// A bound on the error of `wᵀ Δ(λ) v`, from the errors of the single entries.
    fn rounding(&mut self, lambda: Complex, w: &[Complex], v: &[Complex]) -> f64;

    /// Gives each value of `spectrum` whose growth rate is in doubt an error of its own, and as many digits. The
    /// errors that come in are those of a method that treats the matrix as a whole, so one fast mode blurs all slow
    /// ones. Values that are known to be the `critical` ones stay.
    fn sharpen(&mut self, spectrum: &mut Spectrum<Self::Growth>, critical: &[Complex]) {
        // Real values apart from complex ones, so that they stay real.
        let mut modes: [Vec<[Vector<Complex>; 2]>; 2] = Default::default();
        for rank in spectrum.blurred(critical) {
            let (value, error) = (spectrum.values[rank], spectrum.errors[rank]);
            let modes = &mut modes[usize::from(value.im > 0.0)];
            let Some((better, bound, mode)) = refine(self, value, error, modes) else {
                tracing::debug!(?value, error, "a characteristic value could not be refined");
                continue;
            };
            // An ill-conditioned value may be further off than its error says, but must not become another.
            if (better - value).abs() > error && spectrum.nearest(&[better])[..] != [rank] {
                continue;
            }
            modes.push(mode);
            (spectrum.values[rank], spectrum.errors[rank]) = (better, bound);
            if value.im > 0.0 && spectrum.values.get(rank + 1) == Some(&value.conj()) {
                (spectrum.values[rank + 1], spectrum.errors[rank + 1]) = (better.conj(), bound);
            }
        }
        if modes.iter().any(|modes| !modes.is_empty()) {
            spectrum.sort();
        }
    }
}

impl<G: Growth> Spectrum<G> {
    /// The ranks, of upper and real values that are not `critical`, which [`Linearisation::sharpen`] would refine.
    #[inline]
    pub fn blurred(&self, critical: &[Complex]) -> Vector<usize> {
        let is_blurred = |&rank: &usize| {
            let (value, error) = (self.values[rank], self.errors[rank]);
            G::rate_error(value, error) > SHARP_RATE * G::rate(value).abs()
                && value.im >= 0.0
                && error > SHARP_VALUE * value.abs()
        };
        let mut ranks: Vector<usize> = (0..self.values.len()).filter(is_blurred).collect();
        if !ranks.is_empty() {
            let known = self.nearest(critical);
            ranks.retain(|rank| !known.contains(rank));
        }
        ranks
    }
}

/// Two-sided Rayleigh quotient iteration (Parlett, Math. Comp. 28, 1974) from a value with this `error`, away from
/// the `known` pairs of eigenvectors. Gives the value, its error and its pair, unless that is no better.
fn refine<L: Linearisation + ?Sized>(
    linear: &mut L,
    start: Complex,
    error: f64,
    known: &[[Vector<Complex>; 2]],
) -> Option<(Complex, f64, [Vector<Complex>; 2])> {
    let generic = |i: usize| {
        Complex::real(0.5 + (((i + 1) * (i + 3)) as f64 * std::f64::consts::FRAC_1_SQRT_2).fract())
    };
    let mut w: Vector<Complex> = (0..linear.order()).map(generic).collect();
    let (mut v, mut value) = (w.clone(), start);
    for iteration in 0..MAX_ITERATIONS {
        // Beside the value, where no pivot is lost in rounding.
        linear.factor(value + Complex::real(OFFSET * error)).then_some(())?;
        for (vector, transposed) in [(&mut v, false), (&mut w, true)] {
            linear.solve(vector, transposed);
            for [left, right] in known {
                let (overlap, along) = match transposed {
                    true => (linear.project(value, vector, right)[1], left),
                    false => (linear.project(value, left, vector)[1], right),
                };
                let share = overlap / linear.project(value, left, right)[1];
                vector.iter_mut().zip(along).for_each(|(entry, &along)| *entry = *entry - along * share);
            }
            let size = vector.iter().fold(0.0, |size: f64, entry| size.max(entry.re.abs() + entry.im.abs()));
            vector.iter_mut().for_each(|entry| *entry = *entry / size);
        }
        let [residual, slope] = linear.project(value, &w, &v);
        let (change, bound) = (residual / slope, linear.rounding(value, &w, &v) / slope.abs());
        value = value - change;
        // Rounding in the vectors may keep the changes above the bound, and is then part of the error.
        let total = 2.0 * bound + 10.0 * change.abs();
        if iteration > 0 && total < error && (change.abs() <= bound || iteration + 1 == MAX_ITERATIONS) {
            return ((value.im > 0.0) == (start.im > 0.0)).then_some((value, total, [w, v]));
        }
    }
    None
}
