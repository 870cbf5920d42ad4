//! The figures of a point, in the normalisation that results use.

use bifurc_algebra::{Complex, Interval, Real, Vector};

use super::CurvePoint;
use super::convention::{Convention, is_simple, rescale, speed};
use crate::Space;
use crate::equilibria::Eigenvalues;
use crate::faces::Faces;
use crate::locus::{Jet, jordan_chain};
use crate::normal_form::{Mode, bogdanov_takens, first_lyapunov, fold_coefficient};
use crate::tolerance::{DUST, ZERO_EIGENVALUE};
use bifurc_continuation::Point;

pub(crate) struct Describer<'a> {
    pub space: &'a Space<'a>,
    convention: Convention<'a, f64>,
    pub faces: Faces<'a>,
}

impl<'a> Describer<'a> {
    pub fn new(space: &'a Space<'a>, unit: Option<usize>) -> Self {
        Self { space, convention: Convention::new(space.field, unit), faces: Faces::new(space) }
    }

    pub fn has_unit(&self) -> bool {
        self.convention.unit.is_some()
    }

    /// The point alone, with zero for what only rounding keeps from it, and never beyond a face or a range.
    pub fn bare(&mut self, u: &[f64]) -> CurvePoint {
        let mut point = Point::from_slice(&u[..self.space.width()]);
        for (_, value) in point.iter_mut().enumerate().filter(|(i, value)| dust(self.space, *i, **value)) {
            *value = 0.0;
        }
        if point[..] != u[..point.len()] && self.needs_dust(&u[..point.len()], &point) {
            point.copy_from_slice(&u[..self.space.width()]);
        }
        self.faces.snap(&mut point, 0.0);
        for (p, axis) in point[self.space.dimension()..].iter_mut().zip(&self.space.axes) {
            *p = p.max(axis.range[0]).min(axis.range[1]);
        }
        CurvePoint { point, ..CurvePoint::default() }
    }

    /// Whether an equation holds to three digits at `raw` that fails once its tiny entries are zero, which are then real amounts.
    fn needs_dust(&self, raw: &[f64], clean: &[f64]) -> bool {
        let mut rates = self.space.field.rates().evaluator::<Interval>(());
        let [raw, clean] = [raw, clean].map(|point| {
            let point: Vec<Interval> = point.iter().map(|&x| Interval::point(x)).collect();
            rates.run(&point).to_vec()
        });
        raw.iter().zip(clean).any(|(raw, clean)| {
            clean.is_empty() != raw.is_empty() || clean.mignitude() > 1000.0 * raw.magnitude()
        })
    }

    pub fn fold_figure(&mut self, jet: &mut Jet, mode: Mode<f64>) -> Option<f64> {
        is_simple(&mode, &jet.scales).then_some(())?;
        let mode = self.normalise(jet, mode)?;
        finite(fold_coefficient(jet.taylor(), &mode))
    }

    /// Fills in `l1` and the speeds, and returns the eigenvectors as `l1` uses them.
    pub fn hopf_figures(&mut self, jet: &mut Jet, mode: Mode<f64>, at: &mut CurvePoint) -> Option<Mode<f64>> {
        at.speed = speeds(jet, &mode).unwrap_or_default();
        let mode = self.normalise(jet, mode)?;
        at.l1 = first_lyapunov(jet.taylor(), &mode).and_then(finite);
        Some(mode)
    }

    /// `[a, b]` in scaled units, and the factor that takes both to the convention. The borders must be generic.
    pub fn bt_figures(&mut self, jet: &mut Jet) -> Option<([f64; 2], Option<f64>)> {
        let chain = jordan_chain(jet)?;
        Some((bogdanov_takens(jet.taylor(), &chain), self.factor(jet, &chain.q0).map(|factor| factor.re)))
    }

    /// The mode with `q` scaled by [`Convention::factor`].
    pub fn normalise(&mut self, jet: &Jet, mut mode: Mode<f64>) -> Option<Mode<f64>> {
        let factor = self.factor(jet, &mode.q)?;
        rescale(&mut mode, factor);
        Some(mode)
    }

    fn factor(&mut self, jet: &Jet, q: &[Complex]) -> Option<Complex> {
        Some(self.convention.factor(jet.linear.point(), &jet.scales, q)).filter(|factor| !factor.re.is_nan())
    }
}

fn speeds(jet: &mut Jet, mode: &Mode<f64>) -> Option<Vector<f64>> {
    let (n, gradient) = (jet.space.dimension(), Vector::from_slice(jet.gradient(&mode.p, &mode.q)));
    let by_entry = |entry: usize| {
        let mut push = jet.linear.by_parameter(entry - n).iter().map(|&slope| slope.into()).collect();
        speed(jet.taylor(), &gradient, entry, &mut push).and_then(finite)
    };
    (n..gradient.len()).map(by_entry).collect()
}

/// Whether only rounding keeps entry `i` of a point from zero.
#[inline(always)]
pub(super) fn dust<R: Real>(space: &Space, i: usize, value: R) -> R::Truth {
    value.abs().below(space.scale(i, value) * DUST[usize::from(i >= space.dimension())])
}

/// Both `l1` and the speeds have poles where an eigenvalue is zero.
pub(crate) fn is_regular(all: &Eigenvalues, omega: f64) -> bool {
    all.0.iter().all(|value| value.abs() > ZERO_EIGENVALUE * omega)
}

pub(crate) fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}
