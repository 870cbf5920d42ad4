//! The figures of a point, in the normalisation that results use.

use bifurc_algebra::{Complex, Vector, dot};
use bifurc_expr::FormEvaluator;

use super::CurvePoint;
use crate::continuation::Point;
use crate::equilibria::Eigenvalues;
use crate::locus::{Site, SteadySystem, jordan_chain};
use crate::normal_form::{Expansion, Mode, bogdanov_takens, first_lyapunov, fold_coefficient};
use crate::track::Walls;
use crate::{Kind, Space};

pub(crate) struct Describer<'a> {
    pub space: &'a Space<'a>,
    /// The variable whose component of a critical eigenvector is to be 1.
    unit: Option<usize>,
    lift: FormEvaluator<'a, f64, Complex>,
    pub walls: Walls<'a>,
}

impl<'a> Describer<'a> {
    pub fn new(space: &'a Space<'a>, unit: Option<usize>) -> Self {
        Self { space, unit, lift: space.field.lift().evaluator(()), walls: Walls::new(space) }
    }

    pub fn has_unit(&self) -> bool {
        self.unit.is_some()
    }

    /// The point `u` of the curve that `system` defines; its borders must fit there.
    pub fn describe(&mut self, system: &mut SteadySystem, u: &[f64]) -> CurvePoint {
        let (kind, last) = (system.kind, u[u.len() - 1]);
        let mut at = self.bare(u);
        if system.site.move_to(u).is_none() {
            return at;
        }
        at.eigenvalues = system.eigenvalues();
        let others = at.eigenvalues.as_ref().map(|all| all.without(&kind.critical(last)));
        at.unstable = others.as_ref().map(Eigenvalues::unstable);
        match kind {
            Kind::Fold | Kind::Branch => {
                at.a = system.mode(u).and_then(|mode| self.fold_figure(&mut system.site, mode));
            }
            Kind::Hopf => {
                let omega = last.max(0.0).sqrt();
                at.omega = Some(omega);
                // Both l1 and the speeds have poles where another eigenvalue is zero.
                let regular =
                    others.is_none_or(|others| others.0.iter().all(|value| value.abs() > 1e-9 * omega));
                if let Some(mode) = system.mode(u).filter(|_| regular) {
                    self.hopf_figures(&mut system.site, mode, &mut at);
                }
            }
            Kind::Bt => {
                system.site.reset_borders();
                if let Some(([a, b], factor)) = self.bt_figures(&mut system.site) {
                    (at.a, at.b) = (
                        factor.and_then(|factor| finite(a * factor)),
                        factor.and_then(|factor| finite(b * factor)),
                    );
                }
            }
            Kind::Equilibrium | Kind::Border(_) => {}
        }
        at
    }

    /// The point alone, with zero for what only rounding keeps from it, and never beyond a face or a range.
    pub fn bare(&mut self, u: &[f64]) -> CurvePoint {
        let mut point = Point::from_slice(&u[..self.space.width()]);
        for (i, value) in point.iter_mut().enumerate() {
            if value.abs()
                < self.space.scale(i, *value) * if i < self.space.dimension() { 1e-16 } else { 1e-14 }
            {
                *value = 0.0;
            }
        }
        self.walls.snap(&mut point, 0.0);
        for (p, axis) in point[self.space.dimension()..].iter_mut().zip(&self.space.axes) {
            *p = p.max(axis.range[0]).min(axis.range[1]);
        }
        CurvePoint { point, ..CurvePoint::default() }
    }

    pub fn fold_figure(&mut self, site: &mut Site, mode: Mode<f64>) -> Option<f64> {
        is_simple(site, &mode).then_some(())?;
        let mode = self.normalise(site, mode)?;
        finite(fold_coefficient(site.taylor(), &mode))
    }

    /// Fills in `l1` and the speeds, and returns the eigenvectors as `l1` uses them.
    pub fn hopf_figures(
        &mut self,
        site: &mut Site,
        mode: Mode<f64>,
        at: &mut CurvePoint,
    ) -> Option<Mode<f64>> {
        at.speed = speeds(site, &mode).unwrap_or_default();
        let mode = self.normalise(site, mode)?;
        at.l1 = first_lyapunov(site.taylor(), &mode).and_then(finite);
        Some(mode)
    }

    /// `[a, b]` in scaled units, and the factor that takes both to the convention. The borders must be generic.
    pub fn bt_figures(&mut self, site: &mut Site) -> Option<([f64; 2], Option<f64>)> {
        let chain = jordan_chain(site)?;
        Some((bogdanov_takens(site.taylor(), &chain), self.factor(site, &chain.q0).map(|factor| factor.re)))
    }

    /// The mode with `q` scaled by [`Self::factor`].
    pub fn normalise(&mut self, site: &Site, mut mode: Mode<f64>) -> Option<Mode<f64>> {
        let factor = self.factor(site, &mode.q)?;
        let inverse = Complex::real(1.0) / factor;
        mode.q.iter_mut().for_each(|q| *q = *q * factor);
        mode.p.iter_mut().for_each(|p| *p = *p * inverse);
        Some(mode)
    }

    /// What gives the eigenvector `q`, in all the model's variables, length 1 and a positive largest
    /// component; or else a 1 in the chosen variable, which fails if that component is zero.
    fn factor(&mut self, site: &Site, q: &[Complex]) -> Option<Complex> {
        self.lift.move_to(site.linear.point());
        let whole = self.lift.apply(&[q]);
        if let Some(unit) = self.unit {
            let kept = self.space.field.system().kept.iter().position(|&kept| kept == unit);
            let scale = kept.map_or_else(|| q.iter().map(|q| q.abs()).sum(), |i| site.scales[i]);
            return (whole[unit].abs() > 1e-12 * scale).then(|| Complex::real(1.0) / whole[unit]);
        }
        let length = whole.iter().map(Complex::norm_squared).sum::<f64>().sqrt();
        let largest = whole.iter().map(Complex::norm_squared).fold(0.0, f64::max);
        // Of equal components the first counts, whatever rounding makes of them.
        let leader = whole.iter().find(|entry| entry.norm_squared() >= (1.0 - 1e-9) * largest)?;
        Some(leader.conj() / (leader.abs() * length))
    }
}

/// `Re dλ/dp = Re pᵀ (A_p + A_x x_p) q`, where the equilibrium moves by `x_p = -A⁻¹ f_p`.
fn speeds(site: &mut Site, mode: &Mode<f64>) -> Option<Vector<f64>> {
    let n = site.space.dimension();
    let gradient = Vector::from_slice(site.gradient(&mode.p, &mode.q));
    let speed = |j: usize| {
        let mut drift: Vector<Complex> =
            site.linear.by_parameter(j).iter().map(|&entry| entry.into()).collect();
        site.taylor().resolvent(None, &mut drift)?;
        finite((gradient[n + j] + dot(&gradient, &drift)).re)
    };
    (0..gradient.len() - n).map(speed).collect()
}

/// At a double zero eigenvalue `<p, q> = 1` forces `p`, and so `a`, to infinity.
fn is_simple(site: &Site, mode: &Mode<f64>) -> bool {
    site.dual_length(mode.p.iter().map(|p| p.re)) < 1e9
}

pub(super) fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}
