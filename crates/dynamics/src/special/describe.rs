//! The figures of a point, in the normalisation that results use.

use bifurc_algebra::{Complex, Real, Vector};

use super::CurvePoint;
use super::convention::{Convention, is_simple, rescale, speed};
use crate::continuation::Point;
use crate::equilibria::Eigenvalues;
use crate::locus::{Site, SteadySystem, jordan_chain};
use crate::normal_form::{Mode, bogdanov_takens, first_lyapunov, fold_coefficient};
use crate::track::Walls;
use crate::{Kind, Space};

pub(crate) struct Describer<'a> {
    pub space: &'a Space<'a>,
    convention: Convention<'a, f64>,
    pub walls: Walls<'a>,
}

impl<'a> Describer<'a> {
    pub fn new(space: &'a Space<'a>, unit: Option<usize>) -> Self {
        Self { space, convention: Convention::new(space.field, unit), walls: Walls::new(space) }
    }

    pub fn has_unit(&self) -> bool {
        self.convention.unit.is_some()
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
                let regular = others.is_none_or(|others| is_regular(&others, omega));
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
            if dust(self.space, i, *value) {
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
        is_simple(&mode, &site.scales).then_some(())?;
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

    /// The mode with `q` scaled by [`Convention::factor`].
    pub fn normalise(&mut self, site: &Site, mut mode: Mode<f64>) -> Option<Mode<f64>> {
        let factor = self.factor(site, &mode.q)?;
        rescale(&mut mode, factor);
        Some(mode)
    }

    fn factor(&mut self, site: &Site, q: &[Complex]) -> Option<Complex> {
        Some(self.convention.factor(site.linear.point(), &site.scales, q))
            .filter(|factor| !factor.re.is_nan())
    }
}

fn speeds(site: &mut Site, mode: &Mode<f64>) -> Option<Vector<f64>> {
    let (n, gradient) = (site.space.dimension(), Vector::from_slice(site.gradient(&mode.p, &mode.q)));
    let by_entry = |entry: usize| {
        let mut push = site.linear.by_parameter(entry - n).iter().map(|&slope| slope.into()).collect();
        speed(site.taylor(), &gradient, entry, &mut push).and_then(finite)
    };
    (n..gradient.len()).map(by_entry).collect()
}

/// Whether only rounding keeps entry `i` of a point from zero.
#[inline(always)]
pub(super) fn dust<R: Real>(space: &Space, i: usize, value: R) -> R::Truth {
    value.abs().below(space.scale(i, value) * if i < space.dimension() { 1e-16 } else { 1e-14 })
}

/// Both `l1` and the speeds have poles where one of the `others` is zero.
pub(super) fn is_regular(others: &Eigenvalues, omega: f64) -> bool {
    others.0.iter().all(|value| value.abs() > 1e-9 * omega)
}

pub(super) fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}
