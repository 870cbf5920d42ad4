//! The figures of eight ordinary points of a curve at once.

use bifurc_algebra::{Complex, Lanes, Mask, Real, Truth, Vector, vectorized};
use bifurc_expr::Evaluator;

use super::CurvePoint;
use super::convention::{Convention, is_simple, rescale, speed};
use super::describe::{dust, is_regular};
use crate::equilibria::Eigenvalues;
use crate::linalg::Spectrum;
use crate::linearisation::estimate;
use crate::locus::{LaneJet, LaneSystem};
use crate::normal_form::{first_lyapunov, fold_coefficient};
use crate::{Kind, Space};

pub(crate) struct LaneDescriber<'a> {
    convention: Convention<'a, Lanes>,
    margins: Evaluator<'a, Lanes>,
    spectrum: Spectrum<'a>,
    speeds: Vec<Lanes>,
}

impl<'a> LaneDescriber<'a> {
    pub fn new(space: &'a Space<'a>, unit: Option<usize>) -> Self {
        Self {
            convention: Convention::new(space.field, unit),
            margins: space.field.domain().margins().evaluator(()),
            spectrum: Spectrum::new(space.field.pattern()),
            speeds: Vec::new(),
        }
    }

    /// Fills in the blank `points`, up to eight, from the lanes that `system` has corrected. Returns the lanes
    /// that had all their figures; the others need a [`Describer`](super::Describer).
    pub fn describe(&mut self, system: &mut LaneSystem, points: &mut [CurvePoint]) -> Mask {
        let coefficient = vectorized(
            #[inline(always)]
            || {
                system.jet.sound = system.jet.sound & self.is_inside(&system.jet);
                if system.kind == Kind::Equilibrium { Lanes::ZERO } else { self.coefficient(system) }
            },
        );
        let (kind, omega, jet) = (system.kind, system.omega(), &system.jet);
        let (wanted, mut done) = (jet.sound & Mask::first(points.len()), Mask::NONE);
        self.spectrum.compute_lanes(jet.linear.jacobian(), wanted, &mut |lane, values, noise| {
            let (at, omega) = (&mut points[lane], omega.0[lane]);
            at.point.resize(jet.point.len(), 0.0);
            Lanes::scatter(&jet.point, lane, &mut at.point);
            let (spectrum, critical) = (estimate(values, noise), system.critical.values(omega * omega));
            at.unstable = Some(spectrum.without(&critical).unstable());
            let all = at.eigenvalues.insert(Eigenvalues::from(&spectrum));
            let is_plain =
                (kind != Kind::Hopf || is_regular(all, omega)) && spectrum.blurred(&critical).is_empty();
            if kind == Kind::Hopf {
                (at.omega, at.l1) = (Some(omega), Some(coefficient.0[lane]));
                at.speed.resize(self.speeds.len(), 0.0);
                Lanes::scatter(&self.speeds, lane, &mut at.speed);
            } else if kind == Kind::Fold {
                at.a = Some(coefficient.0[lane]);
            }
            done.set(lane, is_plain);
        });
        done
    }

    /// The lanes that need no moving onto a face, a range or zero.
    #[inline(always)]
    fn is_inside(&mut self, jet: &LaneJet) -> Mask {
        let (space, mut inside) = (jet.space, Mask::ALL);
        for &margin in self.margins.run(&jet.point) {
            inside = inside & Lanes::ZERO.at_most(margin);
        }
        for (i, &value) in jet.point.iter().enumerate() {
            inside = inside & (value.equals(0.0) | !dust(space, i, value));
        }
        for (&p, axis) in jet.point[space.dimension()..].iter().zip(&space.axes) {
            inside = inside & Lanes::from(axis.range[0]).at_most(p) & p.at_most(axis.range[1]);
        }
        inside
    }

    /// `a` of a fold, or `l1` with the speeds.
    #[inline(always)]
    fn coefficient(&mut self, system: &mut LaneSystem) -> Lanes {
        let mut mode = system.mode();
        let (jet, undefined) = (&mut system.jet, Lanes::from(f64::NAN));
        let simple = is_simple(&mode, &jet.scales);
        let factor = self.convention.factor(&jet.point, &jet.scales, &mode.q);
        rescale(&mut mode, factor);
        if system.kind == Kind::Fold {
            let a = fold_coefficient(jet, &mode);
            jet.sound = jet.sound & simple & a.finite();
            return a;
        }
        let (n, gradient) = (mode.q.len(), Vector::from_slice(jet.gradient(&mode.p, &mode.q)));
        let mut push = Vector::from_elem(Complex::default(), n);
        self.speeds.clear();
        for entry in n..gradient.len() {
            for (target, &slope) in push.iter_mut().zip(jet.linear.by_parameter(entry - n)) {
                *target = slope.into();
            }
            self.speeds.push(speed(jet, &gradient, entry, &mut push).unwrap_or(undefined));
            jet.sound = jet.sound & self.speeds[entry - n].finite();
        }
        let l1 = if jet.sound.any() { first_lyapunov(jet, &mode).unwrap_or(undefined) } else { undefined };
        jet.sound = jet.sound & l1.finite();
        l1
    }
}
