//! Splitting the steps that may hide zeros of test functions.

use crate::{CurveProblem, Sample, Tracer, Track};

/// Not the middle, where a symmetric model has its singular points.
pub(super) const SPLIT: f64 = 0.47;

impl<P: CurveProblem> Tracer<'_, P> {
    /// Adds a sample at a `fraction` of a step; false if there is none to be had. The track must have no events yet.
    pub fn split(&mut self, track: &mut Track<P::Sample>, step: usize, fraction: f64) -> bool {
        let node = track.step(step).and_then(|step| self.node_at(step, fraction));
        node.map(|node| track.insert(step, self.problem.sample(node))).is_some()
    }

    /// The scaled length of a step, and NaN for a gap.
    pub(super) fn length(&mut self, track: &Track<P::Sample>, step: usize) -> f64 {
        track.step(step).map_or(f64::NAN, |step| self.segment(step).length())
    }

    pub(super) fn refine(&mut self, track: &mut Track<P::Sample>) {
        let control = self.problem.control();
        let mut lengths: Vec<f64> = (0..track.joints.len()).map(|step| self.length(track, step)).collect();
        let (mut step, mut splits) = (0, 0);
        while step < lengths.len() && splits < control.splits && !self.context.is_stopped() {
            let ends = [&track.samples[step], &track.samples[step + 1]];
            let hides = |&test: &_| may_hide_zeros(&track.samples, &lengths, step, test);
            let suspect = lengths[step] > control.shortest_split
                && (self.problem.tests(ends).iter().any(hides) || self.problem.is_suspect(ends));
            if suspect && self.split(track, step, SPLIT) {
                tracing::debug!(step, length = lengths[step], "split a step that may hide zeros");
                lengths.splice(step..=step, [0, 1].map(|half| self.length(track, step + half)));
                splits += 1;
                step = step.saturating_sub(1);
            } else {
                step += 1;
            }
        }
    }
}

/// Whether the neighbouring steps suggest more zeros in this one than its ends show.
///
/// Around a pair of zeros the function's size is convex, so it stays above the lines through the
/// neighbouring steps. Where those lines stay positive, there is no such pair.
fn may_hide_zeros<S: Sample>(samples: &[S], lengths: &[f64], step: usize, test: S::Test) -> bool {
    let (from, to, length) = (samples[step].read(test), samples[step + 1].read(test), lengths[step]);
    let slope = |step: usize| {
        let length = lengths.get(step)?;
        Some((samples[step + 1].read(test) - samples[step].read(test)) / length)
            .filter(|slope| slope.is_finite())
    };
    let (before, after) = (step.checked_sub(1).and_then(slope), slope(step + 1));
    if from * to < 0.0 {
        // Three zeros show as a flat step between steep ones.
        let here = (to - from) / length;
        return before.zip(after).is_some_and(|(before, after)| before / here > 2.5 && after / here > 2.5);
    }
    if !(from * to > 0.0) || before.or(after).is_none() {
        return false;
    }
    // How far into the step each line reaches zero, if it heads there; with a margin, as few dips are convex.
    let reach = |value: f64, slope: Option<f64>| {
        slope.map_or(0.0, |slope| if value * slope < 0.0 { -value / slope } else { f64::INFINITY })
    };
    let (entering, leaving) = (reach(from, before), reach(to, after.map(|slope| -slope)));
    if before.is_some() && after.is_some() {
        entering + leaving < 1.5 * length
    } else {
        // With one line only, a function that merely flattens out towards an end must not count.
        entering + leaving < 0.9 * length
    }
}
