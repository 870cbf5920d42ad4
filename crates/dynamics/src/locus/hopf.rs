//! The Hopf condition: eigenvalues `±iω`, written in `κ = ω²` so that it stays regular at `κ = 0`.
//!
//! With real borders the kernel's `g` is real-analytic in the shift, so `Re g(iω)` and `Im g(iω)/ω` are
//! smooth functions of `κ`. At a Bogdanov-Takens point they are `g(0)` and `g'(0)`, which a tiny `ω`
//! gives without cancellation (the complex step of Squire and Trapp, SIAM Review 40, 1998). Unlike
//! `A² + κ`, this does not square the spread of the eigenvalues.

use bifurc_algebra::{Complex, Real, Vector, dot};

use super::fold::NEGLIGIBLE;
use super::site::complex;
use super::{Condition, Equations, Kernel, Reading, Site};
use crate::Space;
use crate::continuation::Node;
use crate::equilibria::Eigenvalues;
use crate::normal_form::{JordanChain, Mode, bogdanov_takens, cubic_coefficient};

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

    fn solve(&mut self, site: &Site, kappa: f64) -> Option<()> {
        self.omega = kappa.max(0.0).sqrt().max(TINY * site.space.rate);
        self.kernel.solve(site, Complex::imaginary(self.omega))
    }

    /// The solver at a site whose borders are generic.
    fn fresh(site: &mut Site<'a>, omega: f64) -> Option<Self> {
        let mut solver = Self::new(site.space, omega == 0.0);
        solver.solve(site, omega * omega)?;
        solver.kernel.renew(site, |entry| entry.re)?;
        solver.solve(site, omega * omega).map(|()| solver)
    }

    /// The eigenvectors of `iω` at a site whose borders are generic.
    pub fn mode_at(site: &mut Site<'a>, omega: f64) -> Option<Mode<f64>> {
        Self::fresh(site, omega)?.last_mode(site)
    }

    fn last_mode(&self, site: &Site) -> Option<Mode<f64>> {
        let length = site.length(self.kernel.v().iter().map(|v| v.abs()));
        let q: Vector<Complex> = self.kernel.v().iter().map(|&v| v / length).collect();
        let inverse = Complex::real(1.0) / dot(self.kernel.w(), &q);
        let p = self.kernel.w().iter().map(|&w| w * inverse).collect();
        (self.omega > 2.0 * TINY * site.space.rate).then_some(Mode { omega: self.omega, q, p })
    }

    /// The Jordan chain of a double zero, and `<p1, q1>` before it was normalised: zero at a triple zero.
    fn last_chain(&self, site: &Site) -> (JordanChain<f64>, f64) {
        let (v, w) = (self.kernel.v(), self.kernel.w());
        let (right, left) = (site.length(v.iter().map(|v| v.re)), site.dual_length(w.iter().map(|w| w.re)));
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
    fn bautin_test(&self, site: &mut Site, others: &Eigenvalues) -> Option<Reading> {
        let (mode, rate) = (self.last_mode(site)?, site.space.rate);
        let g21 = cubic_coefficient(site.taylor(), &mode)?;
        let smallest = others.0.iter().map(|value| value.abs()).fold(rate, f64::min);
        let factor = self.omega * self.omega * smallest;
        let sign = if others.unstable().is_multiple_of(2) { 1.0 } else { -1.0 };
        Some(Reading {
            value: sign * factor * g21.re,
            noise: factor * (NEGLIGIBLE * g21.abs() + 1e-14 * self.omega),
        })
    }
}

/// The Jordan chain at a site whose borders are generic, with `q0` of unit length in scaled units.
pub(crate) fn jordan_chain(site: &mut Site) -> Option<JordanChain<f64>> {
    Some(HopfSolver::fresh(site, 0.0)?.last_chain(site).0)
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
    fn evaluate(&mut self, site: &mut Site, u: &[f64], equations: Equations) -> Option<()> {
        let last = u.len() - 1;
        self.solve(site, u[last])?;
        let (v, w) = (self.kernel.v(), self.kernel.w());
        let values =
            hopf_equations(self.omega, self.kernel.g(), [v, w, site.gradient(w, v)], equations.gradients);
        for ((target, value), gradient) in equations.values.iter_mut().zip(values).zip(equations.gradients) {
            // Neutral saddles are never followed, but a Newton step may land among them.
            *target = value + u[last].min(0.0) * gradient[last];
        }
        Some(())
    }

    fn renew(&mut self, site: &mut Site, node: &Node) -> Option<()> {
        self.solve(site, node.u[node.u.len() - 1])?;
        self.kernel.renew(site, |entry| entry.re)
    }

    fn tests(&mut self, site: &mut Site, others: Option<&Eigenvalues>) -> [Reading; 3] {
        if !self.double_zero {
            let bautin = others.and_then(|others| self.bautin_test(site, others));
            return [Reading::NONE, bautin.unwrap_or(Reading::NONE), Reading::NONE];
        }
        let (chain, overlap) = self.last_chain(site);
        let [a, b] = bogdanov_takens(site.taylor(), &chain);
        let rate = site.space.rate;
        let reading = |value: f64, unit: f64, factor: f64| Reading {
            value: value * factor,
            noise: 1e-12 * unit * factor.abs(),
        };
        [
            Reading { value: overlap, noise: 0.0 },
            reading(a, rate * rate, overlap),
            reading(b, rate, overlap * overlap),
        ]
    }

    fn mode(&mut self, site: &mut Site, u: &[f64]) -> Option<Mode<f64>> {
        self.solve(site, u[u.len() - 1])?;
        self.last_mode(site)
    }
}
