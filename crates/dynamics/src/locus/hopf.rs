//! The Hopf condition: eigenvalues `±iω`, written in `κ = ω²` so that it stays regular at `κ = 0`.
//!
//! With real borders the kernel's `g` is real-analytic in the shift, so `Re g(iω)` and `Im g(iω)/ω` are
//! smooth functions of `κ`. At a Bogdanov-Takens point they are `g(0)` and `g'(0)`, which a tiny `ω`
//! gives without cancellation (the complex step of Squire and Trapp, SIAM Review 40, 1998). Unlike
//! `A² + κ`, this does not square the spread of the eigenvalues.

use bifurc_algebra::{Complex, Real, Vector, dot};

use super::jet::complex;
use super::{Condition, Equations, Jet, Kernel, Reading};
use crate::Space;
use crate::linearisation::FlowSpectrum;
use crate::normal_form::{JordanChain, Mode, bogdanov_takens, cubic_coefficient};
use crate::tolerance::{NEGLIGIBLE, ROUNDING};
use bifurc_continuation::Node;

/// The complex step, relative to the model's rates.
const TINY: f64 = 1e-20;

pub(crate) struct HopfSolver<'a> {
    kernel: Kernel<'a, Complex>,
    omega: f64,
    /// Whether `κ` is held at zero.
    double_zero: bool,
}

impl<'a> HopfSolver<'a> {
    pub fn new(space: &'a Space<'a>, double_zero: bool) -> Self {
        Self { kernel: Kernel::new(space), omega: 0.0, double_zero }
    }

    fn solve(&mut self, jet: &Jet, kappa: f64) -> Option<()> {
        self.omega = kappa.max(0.0).sqrt().max(TINY * jet.space.rate);
        self.kernel.solve(jet, Complex::imaginary(self.omega))
    }

    /// The solver at a jet whose borders are generic.
    fn fresh(jet: &mut Jet<'a>, omega: f64) -> Option<Self> {
        let mut solver = Self::new(jet.space, omega == 0.0);
        solver.solve(jet, omega * omega)?;
        solver.kernel.renew(jet, |entry| entry.re)?;
        solver.solve(jet, omega * omega).map(|()| solver)
    }

    /// The eigenvectors of `iω` at a jet whose borders are generic.
    pub fn mode_at(jet: &mut Jet<'a>, omega: f64) -> Option<Mode<f64>> {
        Self::fresh(jet, omega)?.last_mode(jet)
    }

    fn last_mode(&self, jet: &Jet) -> Option<Mode<f64>> {
        let length = jet.length(self.kernel.v().iter().map(|v| v.abs()));
        let q: Vector<Complex> = self.kernel.v().iter().map(|&v| v / length).collect();
        let inverse = Complex::real(1.0) / dot(self.kernel.w(), &q);
        let p = self.kernel.w().iter().map(|&w| w * inverse).collect();
        (self.omega > 2.0 * TINY * jet.space.rate).then_some(Mode { omega: self.omega, q, p })
    }

    /// The Jordan chain of a double zero, and `<p1, q1>` before it was normalised: zero at a triple zero.
    fn last_chain(&self, jet: &Jet) -> (JordanChain<f64>, f64) {
        let (v, w) = (self.kernel.v(), self.kernel.w());
        let (right, left) = (jet.length(v.iter().map(|v| v.re)), jet.dual_length(w.iter().map(|w| w.re)));
        let q0: Vector<f64> = v.iter().map(|v| v.re / right).collect();
        let q1: Vector<f64> = v.iter().map(|v| v.im / (self.omega * right)).collect();
        let overlap = w.iter().zip(&q1).map(|(w, q1)| w.re * q1).sum::<f64>();
        let p1: Vector<f64> = w.iter().map(|w| w.re / overlap).collect();
        let mut p0: Vector<f64> = w.iter().map(|w| w.im / (self.omega * overlap)).collect();
        let excess = dot(&p0, &q1);
        p0.iter_mut().zip(&p1).for_each(|(p0, p1)| *p0 -= excess * p1);
        (
            JordanChain { q0: complex(&q0), q1: complex(&q1), p0: complex(&p0), p1: complex(&p1) },
            overlap / left,
        )
    }

    /// `Re G21` without its poles: `ω²` removes the one at a BT point, and the smallest other eigenvalue,
    /// signed like the determinant, the one at a zero-Hopf point.
    fn bautin_test(&self, jet: &mut Jet, others: &FlowSpectrum) -> Option<Reading> {
        let (mode, rate) = (self.last_mode(jet)?, jet.space.rate);
        let g21 = cubic_coefficient(jet.taylor(), &mode)?;
        let smallest = others.values.iter().map(|value| value.abs()).fold(rate, f64::min);
        let factor = self.omega * self.omega * smallest;
        let sign = if others.unstable().is_multiple_of(2) { 1.0 } else { -1.0 };
        Some(Reading { value: sign * factor * g21.re, noise: factor * l1_noise(g21, self.omega) })
    }
}

/// The size below which the real part of the cubic coefficient `g21`, in scaled units, is only rounding.
pub(crate) fn l1_noise(g21: Complex, omega: f64) -> f64 {
    NEGLIGIBLE * g21.abs() + ROUNDING[0] * omega
}

/// The Jordan chain at a jet whose borders are generic, with `q0` of unit length in scaled units.
pub(crate) fn jordan_chain(jet: &mut Jet) -> Option<JordanChain<f64>> {
    Some(HopfSolver::fresh(jet, 0.0)?.last_chain(jet).0)
}

/// The two equations, from the kernel's `g`, `v` and `w` at `iω` and the gradient `slopes` of `wᵀ A v`. Writes
/// their `gradients`, with that by `κ` last.
#[inline(always)]
pub(super) fn hopf_equations<R: Real>(
    omega: R,
    g: Complex<R>,
    [v, w, slopes]: [&[Complex<R>]; 3],
    [real, imaginary]: &mut [Vec<R>; 2],
) -> [R; 2] {
    let (inverse, last) = (R::from(1.0) / omega, slopes.len());
    for (i, slope) in slopes.iter().enumerate() {
        (real[i], imaginary[i]) = (-slope.re, -slope.im * inverse);
    }
    // Only the product with iω depends on κ, and its derivative picks out Im v / ω.
    let mut by_kappa = Complex::real(R::from(0.0));
    for (&w, v) in w.iter().zip(v) {
        by_kappa = by_kappa - w * (v.im * inverse);
    }
    (real[last], imaginary[last]) = (by_kappa.re, by_kappa.im * inverse);
    [g.re, g.im * inverse]
}

impl Condition for HopfSolver<'_> {
    fn evaluate(&mut self, jet: &mut Jet, u: &[f64], equations: Equations) -> Option<()> {
        let last = u.len() - 1;
        self.solve(jet, u[last])?;
        let (v, w) = (self.kernel.v(), self.kernel.w());
        let values =
            hopf_equations(self.omega, self.kernel.g(), [v, w, jet.gradient(w, v)], equations.gradients);
        for ((target, value), gradient) in equations.values.iter_mut().zip(values).zip(equations.gradients) {
            // Neutral saddles are never followed, but a Newton step may land among them.
            *target = value + u[last].min(0.0) * gradient[last];
        }
        Some(())
    }

    fn renew(&mut self, jet: &mut Jet, node: &Node) -> Option<()> {
        self.solve(jet, node.u[node.u.len() - 1])?;
        self.kernel.renew(jet, |entry| entry.re)
    }

    fn tests(&mut self, jet: &mut Jet, others: Option<&FlowSpectrum>) -> [Reading; 3] {
        if !self.double_zero {
            let bautin = others.and_then(|others| self.bautin_test(jet, others));
            return [Reading::NONE, bautin.unwrap_or(Reading::NONE), Reading::NONE];
        }
        let (chain, overlap) = self.last_chain(jet);
        let [a, b] = bogdanov_takens(jet.taylor(), &chain);
        let rate = jet.space.rate;
        let reading = |value: f64, unit: f64, factor: f64| Reading {
            value: value * factor,
            noise: ROUNDING[1] * unit * factor.abs(),
        };
        [
            Reading { value: overlap, noise: 0.0 },
            reading(a, rate * rate, overlap),
            reading(b, rate, overlap * overlap),
        ]
    }

    fn mode(&mut self, jet: &mut Jet, u: &[f64]) -> Option<Mode<f64>> {
        self.solve(jet, u[u.len() - 1])?;
        self.last_mode(jet)
    }
}
