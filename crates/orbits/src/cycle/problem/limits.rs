//! Recognising the limits that a curve approaches and never reaches: zero amplitude and infinite period.
//!
//! Each is known by the law that ties the parameters to the amplitude or to the period. Distances in the parameters
//! are relative to their scales. Where a tolerance is a pair, the second holds for a curve that can go no further.

use std::f64::consts::TAU;

use bifurc_dynamics::VectorField;

use crate::cycle::collocation::Condition;
use crate::cycle::saddle::{self, STAY, Surroundings};
use crate::cycle::setting::PARAMETER_ERROR;
use crate::cycle::{Cycle, End, Saddle, Setting, Singularity, SingularityKind, parameter_distance};

/// How near a family, and any other curve, comes to a point at which it shrinks away.
const FAMILY_NEAR: [f64; 2] = [1e-5, 2e-2];
const LOCUS_NEAR: [f64; 2] = [1e-4, 2e-2];
/// The distance from that point goes as a power of the amplitude between these: 1/2 at a Bogdanov-Takens point, 2 at
/// a Hopf point, 4 at a Bautin point.
const POWERS: std::ops::Range<f64> = 0.4..6.5;
/// The relative error within which a law holds, since its higher terms have not yet died out.
const LAWFUL: f64 = 0.02;
/// Relative to the greatest so far: the amplitude at which a family has shrunk away, if its period has settled so far
/// for each e-fold of that amplitude.
const SHRUNK: [f64; 2] = [1e-4, 1e-2];
const SETTLED_PERIOD: f64 = 1e-6;
/// Relative to its size: a variable that has never swung or risen beyond this has not, but for errors.
const VANISHED: f64 = 1e-9;
/// The drift of the parameters in one e-fold of the period below which a law gives the rest of their way.
const EXTRAPOLATED: [f64; 2] = [1e-5, 1e-3];
/// The same below which they have arrived, if the stay at the saddle is long or the curve can go no further.
const ARRIVED: f64 = 1e-6;
/// A saddle is no longer hyperbolic if its slowest rate, times the time spent away from it, is below this.
const SLUGGISH: [f64; 2] = [2e-2, 0.5];
/// Growth by these factors along a curve counts as without bound. A cycle may begin very small.
const UNBOUNDED_PERIOD: f64 = 1e8;
const UNBOUNDED_STATE: f64 = 1e12;

/// The last step of one half of a curve.
pub struct Approach<'a> {
    setting: Setting<'a>,
    field: &'a VectorField,
    condition: Condition,
    samples: &'a [Cycle],
    from: &'a Cycle,
    to: &'a Cycle,
    is_stalled: bool,
}

impl<'a> Approach<'a> {
    pub fn new(
        setting: Setting<'a>,
        condition: Condition,
        samples: &'a [Cycle],
        is_stalled: bool,
    ) -> Option<Self> {
        let [.., from, to] = samples else { return None };
        Some(Self { setting, field: setting.field, condition, samples, from, to, is_stalled })
    }

    /// The end that the curve has come to, if any.
    pub fn end(&self) -> Option<End> {
        let end = self.shrunk().or_else(|| self.slowed());
        let is_mark_ahead = |singularity: &Singularity| {
            let limit = &singularity.point[self.field.dimension()..];
            let mut marks = self.setting.marks.iter();
            marks.any(|&(parameter, value)| {
                (value - self.to.parameters[parameter]) * (value - limit[parameter]) < 0.0
            })
        };
        let must_go_on =
            !self.is_stalled && matches!(&end, Some(End::At(singularity)) if is_mark_ahead(singularity));
        end.filter(|_| !must_go_on).or_else(|| self.diverged())
    }

    /// For a torus curve whose angle all but vanishes: the zero-Hopf point, if the amplitude vanishes with it. At a
    /// resonance the angle falls alone.
    pub fn zero_hopf(&self) -> Option<End> {
        let [before, after] = [self.from, self.to].map(|cycle| cycle.node.u[cycle.frame.layout.angle()]);
        self.shrunk().filter(|_| POWERS.contains(&((before / after).ln() / self.shrinkage())))
    }

    fn pick(&self, tolerances: [f64; 2]) -> f64 {
        tolerances[usize::from(self.is_stalled)]
    }

    fn is_family(&self) -> bool {
        matches!(self.condition, Condition::Family(_))
    }

    fn distance(&self, cycle: &Cycle, parameters: &[f64]) -> f64 {
        parameter_distance(&self.field.system().varied, &cycle.parameters, parameters)
    }

    /// The greatest swing, relative to the greatest that the same variable has had.
    fn amplitude(&self, cycle: &Cycle) -> f64 {
        let relative = |(i, size): (usize, &f64)| {
            let swings = self.samples.iter().map(|sample| sample.swing(self.field, i));
            cycle.swing(self.field, i) / swings.fold(VANISHED * size, f64::max)
        };
        cycle.frame.sizes.iter().enumerate().map(relative).fold(0.0, f64::max)
    }

    fn shrinkage(&self) -> f64 {
        (self.amplitude(self.from) / self.amplitude(self.to)).ln()
    }

    /// The distance from a singularity must vanish as a power of the amplitude.
    fn shrunk(&self) -> Option<End> {
        let (from, to, n, shrinkage) = (self.from, self.to, self.field.dimension(), self.shrinkage());
        (shrinkage > 0.0).then_some(())?;
        let near = self.pick(if self.is_family() { FAMILY_NEAR } else { LOCUS_NEAR });
        let (scales, start) = (to.frame.step_scales(to.profile()).uniform, to.point());
        let is_limit = |singularity: &&Singularity| {
            use SingularityKind::{Bautin, BogdanovTakens, DoubleHopf, DoubleThreshold, Hopf, ZeroHopf};
            let fits = match (singularity.kind, self.condition) {
                (Hopf, Condition::Family(_)) => {
                    singularity.omega.is_some_and(|omega| (omega * to.period / TAU - 1.0).abs() < LAWFUL)
                }
                (BogdanovTakens | DoubleThreshold, Condition::Homoclinic) => true,
                (Bautin | ZeroHopf | DoubleHopf, _) => !self.is_family(),
                _ => false,
            };
            let [before, after] = [from, to].map(|cycle| self.distance(cycle, &singularity.point[n..]));
            fits && after < near
                && POWERS.contains(&((before / after).ln() / shrinkage))
                && (0..n).all(|i| (start[i] - singularity.point[i]).abs() < 10.0 * scales[i])
        };
        if let Some(singularity) = self.setting.singularities.iter().find(is_limit) {
            return Some(End::At(singularity.clone()));
        }
        // A Hopf point that is not yet known: the parameter is linear in the squared amplitude.
        let is_steady = (to.period / from.period).ln().abs() < SETTLED_PERIOD * shrinkage;
        (self.is_family() && is_steady && self.amplitude(to) < self.pick(SHRUNK)).then(|| {
            let centre = self
                .field
                .system()
                .kept
                .iter()
                .map(|&kept| to.extents[kept][0].midpoint(to.extents[kept][1]));
            let rest = 1.0 / (2.0 * shrinkage).exp_m1();
            let parameters =
                to.parameters.iter().zip(&from.parameters).map(|(to, from)| to + rest * (to - from));
            End::At(Singularity::hopf(centre.chain(parameters).collect(), TAU / to.period, None))
        })
    }

    /// With `T` the period, the parameters' distance from their limit falls exponentially at a homoclinic orbit, as
    /// `1/T²` at a saddle-node on the cycle, and as `1/T` at a loop on invariant faces or to a neutral saddle. A long
    /// stay at a saddle is not enough: a curve of folds may run beside a homoclinic curve for good.
    fn slowed(&self) -> Option<End> {
        let (from, to) = (self.from, self.to);
        if self.condition == Condition::Homoclinic {
            return self.degenerate_loop();
        }
        let speeds = [from, to].map(|cycle| self.distance(cycle, &drifted(cycle, 1.0)));
        let speed = speeds[0].max(speeds[1]);
        let power = (speeds[0] / speeds[1]).ln() / (to.period / from.period).ln();
        (to.period > from.period && speed < self.pick(EXTRAPOLATED)).then_some(())?;

        let (n, around) = (self.field.dimension(), Surroundings::new(&to.frame.chart, to.profile()));
        let saddles = saddle::passed(self.field, &to.frame.chart, to.profile());
        let Some(first) = saddles.first() else {
            let limit = drifted(to, 0.5);
            let is_limit = |fold: &&Singularity| {
                let miss = parameter_distance(&self.field.system().varied, &limit, &fold.point[n..]);
                fold.kind == SingularityKind::Fold
                    && miss < 2.5 * LAWFUL * speeds[1]
                    && around.distance(&fold.point) < LAWFUL
            };
            return self
                .setting
                .singularities
                .iter()
                .find(is_limit)
                .filter(|_| self.is_family())
                .cloned()
                .map(End::At);
        };
        if (saddles.len() > 1 || !self.is_family()) && (power - 1.0).abs() < LAWFUL {
            let point = [&first.point[..n], &drifted(to, 1.0)].concat();
            return Some(loop_through(&saddles, around.equilibrium(self.field, &point).unwrap_or(point)));
        }
        let is_long = self.is_stalled || least_stay(&saddles) > STAY[1];
        (speed < if is_long { ARRIVED } else { PARAMETER_ERROR })
            .then(|| loop_through(&saddles, first.point.clone()))
    }

    /// Where a homoclinic orbit comes to a second saddle, or its own to a fold.
    fn degenerate_loop(&self) -> Option<End> {
        let saddles = saddle::passed(self.field, &self.to.frame.chart, self.to.profile());
        let first = saddles.first()?;
        if saddles.len() > 1 && least_stay(&saddles) > 0.6 * STAY[0] {
            return Some(loop_through(&saddles, first.point.clone()));
        }
        let slowness = first.rate() * (self.to.period - first.dwell);
        (slowness < self.pick(SLUGGISH) && self.to.period > self.from.period).then_some(End::NonHyperbolic)
    }

    fn diverged(&self) -> Option<End> {
        let (first, frame) = (&self.samples[0], &self.to.frame);
        let is_sunk = |&i: &usize| {
            frame.chart.is_logarithmic(i) && self.to.peak(self.field, i) < VANISHED * frame.sizes[i]
        };
        let largest = |sizes: &[f64]| sizes.iter().copied().fold(0.0, f64::max);
        if let Some(i) = (0..frame.sizes.len()).find(is_sunk) {
            Some(End::Face(i))
        } else if self.to.period > UNBOUNDED_PERIOD * first.period {
            Some(End::InfinitePeriod)
        } else {
            (largest(&frame.sizes) > UNBOUNDED_STATE * largest(&first.frame.sizes))
                .then_some(End::InfiniteState)
        }
    }
}

fn least_stay(saddles: &[Saddle]) -> f64 {
    saddles.iter().map(Saddle::stay).fold(f64::INFINITY, f64::min)
}

/// The end at a loop through `saddles`, one of which is at `point`.
fn loop_through(saddles: &[Saddle], point: Vec<f64>) -> End {
    let kind = if saddles.len() > 1 { SingularityKind::Heteroclinic } else { SingularityKind::Homoclinic };
    End::At(Singularity::new(kind, point))
}

/// The parameters after this many more e-folds of the period, if they kept their present drift.
fn drifted(cycle: &Cycle, folds: f64) -> Vec<f64> {
    let growth = cycle.profile().period_growth(&cycle.node.tangent);
    cycle
        .parameters
        .iter()
        .zip(&cycle.node.tangent)
        .map(|(value, speed)| value + folds * speed / growth)
        .collect()
}
