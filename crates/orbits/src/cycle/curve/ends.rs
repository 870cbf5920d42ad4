//! Recognising the limits that a curve approaches and never reaches: zero amplitude and infinite period.
//!
//! Each is known by the law that ties the parameters to the amplitude or to the period.

use std::f64::consts::TAU;

use bifurc_dynamics::VectorField;

use super::{End, Guide};
use crate::cycle::collocation::Condition;
use crate::cycle::saddle::{self, STAY, Surroundings};
use crate::cycle::{Cycle, Landmark, LandmarkKind, parameter_distance};

/// How near, relative to the parameters' scales, a curve comes to a landmark at which it shrinks away:
/// a family, any other curve, and a curve that can go no further.
const FAMILY_NEAR: f64 = 1e-5;
const LOCUS_NEAR: f64 = 1e-4;
const STALLED_NEAR: f64 = 2e-2;
/// A parameter has converged if it moves by less than this for each e-fold of the period.
const CONVERGED: f64 = 1e-9;
/// The same where a power law gives the rest of the way.
const EXTRAPOLATED: f64 = 1e-5;
/// Growth by this factor along a curve counts as without bound.
const UNBOUNDED: f64 = 1e8;

pub struct Watch<'a> {
    field: &'a VectorField,
    condition: Condition,
    guide: Guide<'a>,
    first: &'a Cycle,
    /// The greatest swing so far of each variable of the reduced state.
    swings: Vec<f64>,
}

impl<'a> Watch<'a> {
    pub fn new(field: &'a VectorField, condition: Condition, guide: Guide<'a>, first: &'a Cycle) -> Self {
        Self { field, condition, guide, first, swings: swings(field, first).collect() }
    }

    /// The end that the step between two cycles has come to, if any. If the curve has `stalled`, less
    /// evidence is enough.
    pub fn end(&mut self, [from, to]: [&Cycle; 2], stalled: bool) -> Option<End> {
        self.swings.iter_mut().zip(swings(self.field, to)).for_each(|(most, swing)| *most = most.max(swing));
        let end = self.shrunk([from, to], stalled).or_else(|| self.slowed([from, to], stalled));
        let mark_ahead = match &end {
            Some(End::At(landmark)) => self.guide.marks.iter().any(|&(parameter, value)| {
                (value - to.parameters[parameter])
                    * (value - landmark.point[self.field.dimension() + parameter])
                    < 0.0
            }),
            _ => false,
        };
        end.filter(|_| stalled || !mark_ahead).or_else(|| self.diverged(to))
    }

    fn distance(&self, cycle: &Cycle, parameters: &[f64]) -> f64 {
        parameter_distance(&self.field.system().varied, &cycle.parameters, parameters)
    }

    /// The greatest swing, relative to the greatest that the same variable has had.
    fn amplitude(&self, cycle: &Cycle) -> f64 {
        let most = self.swings.iter().zip(&cycle.frame.sizes).map(|(most, size)| most.max(1e-9 * size));
        swings(self.field, cycle).zip(most).map(|(swing, most)| swing / most).fold(0.0, f64::max)
    }

    /// The distance from a landmark must vanish as a power of the amplitude.
    fn shrunk(&self, [from, to]: [&Cycle; 2], stalled: bool) -> Option<End> {
        let shrinkage = (self.amplitude(from) / self.amplitude(to)).ln();
        (shrinkage > 0.0).then_some(())?;
        let (n, is_family) = (self.field.dimension(), matches!(self.condition, Condition::Family(_)));
        let near = if stalled {
            STALLED_NEAR
        } else if is_family {
            FAMILY_NEAR
        } else {
            LOCUS_NEAR
        };
        let scales = to.frame.step_scales(to.profile()).uniform;
        let start = to.point();
        let is_limit = |landmark: &&Landmark| {
            let fits = match (landmark.kind, self.condition) {
                (LandmarkKind::Hopf, Condition::Family(_)) => {
                    landmark.omega.is_some_and(|omega| (omega * to.period / TAU - 1.0).abs() < 0.02)
                }
                (LandmarkKind::BogdanovTakens | LandmarkKind::DoubleThreshold, Condition::Homoclinic) => true,
                (LandmarkKind::Bautin | LandmarkKind::ZeroHopf | LandmarkKind::DoubleHopf, _) => !is_family,
                _ => false,
            };
            let [before, after] = [from, to].map(|cycle| self.distance(cycle, &landmark.point[n..]));
            fits && after < near
                && (0.4..6.5).contains(&((before / after).ln() / shrinkage))
                && (0..n).all(|i| (start[i] - landmark.point[i]).abs() < 10.0 * scales[i])
        };
        if let Some(landmark) = self.guide.landmarks.iter().find(is_limit) {
            return Some(End::At(landmark.clone()));
        }
        // A Hopf point that was not among the landmarks: the parameter is linear in the squared amplitude.
        let is_steady = (to.period / from.period).ln().abs() < 1e-6 * shrinkage;
        (is_family && is_steady && self.amplitude(to) < if stalled { 1e-2 } else { 1e-4 }).then(|| {
            let centre = self
                .field
                .system()
                .kept
                .iter()
                .map(|&kept| 0.5 * (to.extents[kept][0] + to.extents[kept][1]));
            let rest = 1.0 / (2.0 * shrinkage).exp_m1();
            let parameters =
                to.parameters.iter().zip(&from.parameters).map(|(to, from)| to + rest * (to - from));
            End::At(Landmark::hopf(centre.chain(parameters).collect(), TAU / to.period, None))
        })
    }

    /// With `T` the period, the parameter's distance from its limit falls exponentially at a homoclinic
    /// orbit, as `1/T²` at a saddle-node on the cycle, and as `1/T` at a loop on invariant faces.
    fn slowed(&self, [from, to]: [&Cycle; 2], stalled: bool) -> Option<End> {
        (to.period > from.period || self.condition == Condition::Homoclinic).then_some(())?;
        let [before, after] = [from, to].map(drift);
        let shifted = |cycle: &Cycle, drift: &[f64], factor: f64| -> Vec<f64> {
            cycle.parameters.iter().zip(drift).map(|(value, drift)| value + factor * drift).collect()
        };
        let speeds = [(from, &before), (to, &after)]
            .map(|(cycle, drift)| self.distance(cycle, &shifted(cycle, drift, 1.0)));
        let speed = speeds[0].max(speeds[1]);
        let is_family = matches!(self.condition, Condition::Family(_));
        (!is_family || speed < if stalled { 1e-3 } else { EXTRAPOLATED }).then_some(())?;

        let (n, saddles) =
            (self.field.dimension(), saddle::passed(self.field, &to.frame.chart, to.profile()));
        let at = |kind, parameters: &[f64]| {
            End::At(Landmark::new(kind, [&saddles[0].point[..n], parameters].concat()))
        };
        let stay = saddles.iter().map(|saddle| saddle.stay()).fold(f64::INFINITY, f64::min);
        let kind = if saddles.len() > 1 { LandmarkKind::Heteroclinic } else { LandmarkKind::Homoclinic };
        if self.condition == Condition::Homoclinic {
            let first = saddles.first()?;
            if saddles.len() > 1 && stay > 0.6 * STAY[0] {
                return Some(at(kind, &to.parameters));
            }
            let slowness = first.rate() * (to.period - first.dwell);
            return (slowness < if stalled { 0.5 } else { 2e-2 } && to.period > from.period)
                .then_some(End::NonHyperbolic);
        }
        if saddles.is_empty() {
            let limit = shifted(to, &after, 0.5);
            let around = Surroundings::new(&to.frame.chart, to.profile());
            let is_limit = |fold: &&Landmark| {
                let miss = parameter_distance(&self.field.system().varied, &limit, &fold.point[n..]);
                fold.kind == LandmarkKind::Fold
                    && miss < 0.05 * speeds[1]
                    && around.distance(&fold.point) < 0.02
            };
            return self.guide.landmarks.iter().find(is_limit).filter(|_| is_family).cloned().map(End::At);
        }
        let power = (speeds[0] / speeds[1]).ln() / (to.period / from.period).ln();
        if saddles.len() > 1 && (power - 1.0).abs() < 0.02 && speed < 1e-3 {
            return Some(at(kind, &shifted(to, &after, 1.0)));
        }
        let settled = match is_family {
            true => speed < CONVERGED || (speed < 1e-6 && (stalled || stay > STAY[1])),
            false => speed < CONVERGED || stay > if stalled { 0.5 * STAY[0] } else { STAY[1] },
        };
        settled.then(|| at(kind, &to.parameters))
    }

    fn diverged(&self, cycle: &Cycle) -> Option<End> {
        let frame = &cycle.frame;
        let is_sunk =
            |&i: &usize| frame.chart.is_logarithmic(i) && cycle.peak(self.field, i) < 1e-9 * frame.sizes[i];
        let largest = |sizes: &[f64]| sizes.iter().copied().fold(0.0, f64::max);
        if let Some(i) = (0..frame.sizes.len()).find(is_sunk) {
            Some(End::Face(i))
        } else if cycle.period > UNBOUNDED * self.first.period {
            Some(End::InfinitePeriod)
        } else {
            (largest(&frame.sizes) > UNBOUNDED * 1e4 * largest(&self.first.frame.sizes))
                .then_some(End::InfiniteState)
        }
    }
}

fn swings<'a>(field: &'a VectorField, cycle: &'a Cycle) -> impl Iterator<Item = f64> {
    field.system().kept.iter().map(|&kept| cycle.extents[kept][1] - cycle.extents[kept][0])
}

/// The derivative of the parameters by the logarithm of the period.
fn drift(cycle: &Cycle) -> Vec<f64> {
    let growth = cycle.profile().period_growth(&cycle.node.tangent);
    cycle.node.tangent[..cycle.parameters.len()].iter().map(|speed| speed / growth).collect()
}
