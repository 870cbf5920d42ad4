//! The scaling of critical eigenvectors that results use, and the figures that follow from them.

use bifurc_algebra::{Complex, Real, Vector};
use bifurc_expr::FormEvaluator;

use crate::VectorField;
use crate::normal_form::{Expansion, Mode};
use crate::tolerance::{NEGLIGIBLE, ROUNDING};

pub(super) struct Convention<'a, R> {
    field: &'a VectorField,
    /// The variable whose component of a critical eigenvector is to be 1.
    pub unit: Option<usize>,
    lift: FormEvaluator<'a, R, Complex<R>>,
}

impl<'a, R: Real> Convention<'a, R> {
    pub fn new(field: &'a VectorField, unit: Option<usize>) -> Self {
        Self { field, unit, lift: field.lift().evaluator(()) }
    }

    /// What gives the eigenvector `q` at `point`, in all the model's variables, length 1 and a positive largest
    /// component; or else a 1 in the chosen variable, and NaN if that component is zero.
    #[inline(always)]
    pub fn factor(&mut self, point: &[R], scales: &[R], q: &[Complex<R>]) -> Complex<R> {
        let zero = R::from(0.0);
        self.lift.move_to(point);
        let whole = self.lift.apply(&[q]);
        if let Some(unit) = self.unit {
            let kept = self.field.system().kept.iter().position(|&kept| kept == unit);
            let scale = kept
                .map_or_else(|| q.iter().fold(zero, |sum, q| sum + q.norm_squared().sqrt()), |i| scales[i]);
            let squared = whole[unit].norm_squared();
            return whole[unit].conj()
                / R::pick((scale * ROUNDING[1]).below(squared.sqrt()), squared, f64::NAN.into());
        }
        let (mut squares, mut largest, mut leader) = (zero, zero, Complex::real(zero));
        for entry in whole {
            (squares, largest) = (squares + entry.norm_squared(), entry.norm_squared().larger(largest));
        }
        // Of equal components the first counts, whatever rounding makes of them.
        for entry in whole.iter().rev() {
            let leads = (largest * (1.0 - NEGLIGIBLE)).at_most(entry.norm_squared());
            leader = Complex::new(R::pick(leads, entry.re, leader.re), R::pick(leads, entry.im, leader.im));
        }
        leader.conj() / (leader.norm_squared().sqrt() * squares.sqrt())
    }
}

/// Multiplies `q` by `factor`, and keeps `<p, q> = 1`.
#[inline(always)]
pub(super) fn rescale<R: Real>(mode: &mut Mode<R>, factor: Complex<R>) {
    let inverse = factor.conj() / factor.norm_squared();
    for (q, p) in mode.q.iter_mut().zip(&mut mode.p) {
        (*q, *p) = (*q * factor, *p * inverse);
    }
}

/// `Re dλ/dp = Re pᵀ (A_p + A_x x_p) q`, where the equilibrium moves by `x_p = -A⁻¹ f_p`. `gradient` is that
/// of `pᵀ A q` by the point, `entry` the parameter's place in a point, and `push` is `f_p`.
#[inline(always)]
pub(super) fn speed<R: Real>(
    field: &mut impl Expansion<R>,
    gradient: &[Complex<R>],
    entry: usize,
    push: &mut Vector<Complex<R>>,
) -> Option<R> {
    field.resolvent(None, push)?;
    let mut sum = gradient[entry].re;
    for (slope, drift) in gradient.iter().zip(&*push) {
        sum = sum + slope.re * drift.re;
    }
    Some(sum)
}

/// At a double zero eigenvalue `<p, q> = 1` forces `p`, and so `a`, to infinity.
#[inline(always)]
pub(super) fn is_simple<R: Real>(mode: &Mode<R>, scales: &[R]) -> R::Truth {
    let mut squares = R::from(0.0);
    for (p, &scale) in mode.p.iter().zip(scales) {
        squares = squares + (p.re * scale).powi(2);
    }
    squares.below(NEGLIGIBLE.powi(-2))
}
