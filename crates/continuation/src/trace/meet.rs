//! Knowing a curve that has been met before.

use crate::tolerance::{IDENTICAL, OFF_INTERPOLANT, ON_CURVE, ON_INTERPOLANT, ROUNDING};
use crate::{CurveProblem, Point, Sample, Step, Tracer, Track};

/// Steps overlap by this part of their length, so that no point falls between two.
const OVERLAP: f64 = 0.02;

impl<P: CurveProblem> Tracer<'_, P> {
    /// Whether `point` lies on one of `tracks`.
    pub fn knows(&mut self, tracks: &[Track<P::Sample>], point: &<P::Sample as Sample>::Identity) -> bool {
        tracks.iter().any(|track| {
            track.tips().iter().any(|tip| {
                self.problem.resume(tip.1);
                self.problem.is_same(tip.1, point)
            }) || track.steps().any(|(_, step)| P::meets(self, step, point).is_some())
        })
    }

    /// Whether all samples of `piece` lie on `track`, but for its ends. Those may be singular points, which no
    /// corrector confirms.
    pub fn covers(&mut self, track: &Track<P::Sample>, piece: &Track<P::Sample>) -> bool {
        let ends = usize::from(piece.samples.len() > 2);
        let inner = &piece.samples[ends..piece.samples.len() - ends];
        let is_on = |sample: &P::Sample| self.knows(std::slice::from_ref(track), sample.identity());
        std::iter::once(piece.middle()).chain(inner).all(is_on)
    }

    /// How far along `step` the curve passes through `u`, which must be in that step's discretisation.
    pub fn fraction_at(&mut self, step: Step<P::Sample>, u: &[f64]) -> Option<f64> {
        let fraction = self.project(step, u).filter(|s| (-OVERLAP..=1.0 + OVERLAP).contains(s))?;
        let mut node = self.segment(step).at(fraction);
        let offsets = node.u.iter().zip(u).zip(&self.weights);
        let apart = offsets.fold(0.0, |most: f64, ((a, b), weight)| most.max((a - b).abs() * weight));
        (apart < OFF_INTERPOLANT).then_some(())?;
        if self.separation(&node.u, u) < ON_INTERPOLANT {
            return Some(fraction);
        }
        if !self.corrector.correct(&mut self.problem, &mut node) {
            return (apart < 0.1 * OFF_INTERPOLANT).then_some(fraction);
        }
        // What is left after sliding along the curve is the way to another curve, if any.
        let inner = |vector: &dyn Fn(usize) -> f64| -> f64 {
            (0..u.len()).map(|i| vector(i) * node.tangent[i] * self.weights[i].powi(2)).sum()
        };
        let slide = inner(&|i| u[i] - node.u[i]) / inner(&|i| node.tangent[i]);
        node.u.iter_mut().zip(&node.tangent).for_each(|(u, t)| *u += slide * t);
        (self.separation(&node.u, u) < ON_CURVE).then_some(fraction)
    }

    /// How far along the chord of `step` the point `u` lies, if it is near that step at all.
    fn project(&mut self, step: Step<P::Sample>, u: &[f64]) -> Option<f64> {
        self.enter(step);
        let [from, to] = step.nodes;
        let (mut chord, mut along, mut away) = (0.0, 0.0, 0.0);
        for (i, weight) in self.weights.iter().enumerate() {
            let (step, offset) = ((to.u[i] - from.u[i]) * weight, (u[i] - from.u[i]) * weight);
            (chord, along, away) = (chord + step * step, along + step * offset, away + offset * offset);
        }
        (away <= 1.5 * chord + IDENTICAL * IDENTICAL)
            .then(|| if chord > ROUNDING * ROUNDING { along / chord } else { 0.0 })
    }

    /// The relative error of `b` as a value of `a`, in the step that was last entered.
    pub(super) fn separation(&self, a: &[f64], b: &[f64]) -> f64 {
        let difference: Point = a.iter().zip(b).map(|(a, b)| a - b).collect();
        self.problem.relative_error(a, &difference, &self.weights)
    }
}
