//! Splitting the steps that may hide zeros of test functions.

use crate::tolerance::{BASELINE, SHORTEST_JUNCTION};
use crate::{CurveProblem, Sample, Tracer, Track};

/// Not the middle, where a symmetric model has its singular points.
const SPLIT: f64 = 0.47;
/// A test function may bend this many times as much within a step as the samples around it show.
const SAFETY: f64 = 2.0;

impl<P: CurveProblem> Tracer<'_, P> {
    /// Adds a sample at a `fraction` of a step; false if there is none to be had. The track must have no events yet.
    pub fn split(&mut self, track: &mut Track<P::Sample>, step: usize, fraction: f64) -> bool {
        let node = track.step(step).and_then(|step| self.node_at(step, fraction));
        node.map(|node| track.insert(step, fraction, self.problem.sample(node))).is_some()
    }

    /// Splits a step near its middle, but well away from a junction.
    pub(super) fn halve(&mut self, track: &mut Track<P::Sample>, step: usize) -> bool {
        let fraction = match track.junction_in(step).map(|junction| junction.fraction) {
            Some(junction) if junction > 0.5 => 0.5 * junction,
            Some(junction) => 0.5 * (1.0 + junction),
            None => SPLIT,
        };
        self.split(track, step, fraction)
    }

    /// The scaled length of a step, and NaN for a gap.
    pub(super) fn length(&mut self, track: &Track<P::Sample>, step: usize) -> f64 {
        track.step(step).map_or(f64::NAN, |step| self.segment(step).length())
    }

    pub(super) fn refine(&mut self, track: &mut Track<P::Sample>) {
        let control = self.problem.control();
        let mut lengths: Vec<f64> = (0..track.joints.len()).map(|step| self.length(track, step)).collect();
        let (mut step, mut splits) = (0, 0);
        while step < lengths.len() && !self.context.is_stopped() {
            let ends = [&track.samples[step], &track.samples[step + 1]];
            let hides = |&test: &_| may_hide_zeros(&track.samples, &lengths, step, test);
            let shortest = if track.junction_in(step).is_some() { SHORTEST_JUNCTION } else { 0.0 };
            let suspect = lengths[step] > control.shortest_split.max(shortest)
                && (self.problem.tests(ends).iter().any(hides) || self.problem.is_suspect(ends));
            if suspect && splits == control.splits {
                track.unresolved.push(track.samples[step].clone());
                return;
            }
            if suspect && self.halve(track, step) {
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

/// Whether a step may hold more zeros than its ends show.
///
/// With `D` a bound on the second divided differences, a function leaves the chord of a step of length `h` by at
/// most `D x (h - x)`, and its slope by `D h`. So it is monotone if the ends differ by more than `D h²`, and has no
/// zero if they have one sign and the roots of their sizes add up to more than `√D h`. The samples around the step
/// give `D`.
fn may_hide_zeros<S: Sample>(samples: &[S], lengths: &[f64], step: usize, test: S::Test) -> bool {
    let read = |index: usize| samples.get(index).map_or(f64::NAN, |sample| sample.read(test));
    let (from, to, length) = (read(step), read(step + 1), lengths[step]);
    // Beside a zero that is a sample, the band of rounding would pass for a bend.
    let is_in_band = |zero: f64, beyond: usize| zero == 0.0 && (length < BASELINE || read(beyond) == 0.0);
    if (from * to).is_nan()
        || (from == 0.0 && to == 0.0)
        || is_in_band(from, step.wrapping_sub(1))
        || is_in_band(to, step + 2)
    {
        return false;
    }
    let slope =
        |step: usize| lengths.get(step).map_or(f64::NAN, |length| (read(step + 1) - read(step)) / length);
    // At the sample that ends the step `before`.
    let bend = |before: usize| {
        let span = lengths.get(before)? + lengths.get(before + 1)?;
        Some(((slope(before + 1) - slope(before)) / span).abs()).filter(|bend| !bend.is_nan())
    };
    let bound = match (bend(step.wrapping_sub(1)), bend(step)) {
        (Some(behind), Some(ahead)) => behind.max(ahead),
        // With samples on one side only, the one bend might be that of a point of inflection.
        (Some(behind), None) => behind.max(bend(step.wrapping_sub(2)).unwrap_or(behind)),
        (None, Some(ahead)) => ahead.max(bend(step + 1).unwrap_or(ahead)),
        (None, None) => return lengths.len() == 1 && length > BASELINE,
    };
    let sag = SAFETY * bound * length * length;
    let is_monotone = (to - from).abs() > sag;
    let is_clear = from * to > 0.0 && (from.abs().sqrt() + to.abs().sqrt()).powi(2) > sag;
    !is_monotone && !is_clear
}
