//! Finding the zeros of test functions along a track.

use super::split::SPLIT;
use crate::tolerance::{BASELINE, ZERO_AT_END};
use crate::{CurveProblem, Event, Finding, Node, Root, Sample, Step, Tracer, Track, Zero, locate};

/// At a pole a test function is not this much smaller than at the ends of its step.
const DROP: f64 = 0.1;
/// How often steps are split in a row for a zero that could not be found.
const MAX_RETRIES: usize = 5;

type Test<P> = <<P as CurveProblem>::Sample as Sample>::Test;

impl<P: CurveProblem> Tracer<'_, P> {
    /// Closes in on the zero of a test function that changes its sign in `step`.
    pub fn zero_of(&mut self, step: Step<P::Sample>, test: Test<P>, zero: Zero) -> Finding<P::Sample> {
        let values = step.ends.map(|end| end.read(test));
        let measure = |problem: &mut P, node: &Node| {
            if problem.is_genuine(node) { problem.measure(test, node) } else { f64::NAN }
        };
        self.problem.resume(step.frame);
        let found = locate(&mut self.problem, &mut self.corrector, step.nodes, values, zero, measure);
        let sample = self.problem.sample(found.node);
        if sample.read(test).abs() > DROP * values[0].abs().max(values[1].abs()) {
            tracing::debug!(?test, "a change of sign is a pole");
            return Finding::Spurious;
        }
        Finding::Zero(found.fraction, sample)
    }

    /// `at_limit` tells which ends lie on limits.
    pub(super) fn find_events(&mut self, track: &mut Track<P::Sample>, at_limit: [bool; 2]) {
        let (mut index, mut retries) = (0, 0);
        while index < track.samples.len() && !self.context.is_stopped() {
            let (within, is_resolved) = self.sign_changes(track, index);
            if !is_resolved && retries < MAX_RETRIES && self.split(track, index, SPLIT) {
                retries += 1;
                continue;
            }
            if !is_resolved {
                tracing::debug!(step = index, "a change of sign stays unresolved");
                track.unresolved.push(track.samples[index].clone());
            }
            // The parts of a step that was split share its retries, which so end.
            retries = retries.saturating_sub(usize::from(is_resolved && !within.is_empty()) * MAX_RETRIES);
            let mut roots = self.on_sample(track, index);
            let last = track.samples.len() - 1;
            if (index == 0 && at_limit[0]) || (index == last && at_limit[1]) {
                roots.extend(self.at_end(track, index));
            }
            for root in roots.into_iter().chain(within) {
                let name = self.problem.name(track, &root);
                tracing::debug!(test = ?root.test, step = root.step, ?name, "located a zero");
                let Root { test, sample, step, fraction } = root;
                track.events.extend(name.map(|name| Event { name, test, sample, step, fraction }));
            }
            index += 1;
        }
    }

    /// The zeros inside a step in their order, and whether that is all of them.
    fn sign_changes(&mut self, track: &Track<P::Sample>, index: usize) -> (Vec<Root<P::Sample>>, bool) {
        let (mut roots, mut is_resolved) = (Vec::new(), true);
        let Some(step) = track.step(index) else { return (roots, true) };
        let mut tests = self.problem.tests(step.ends);
        tests.retain(|&mut test| step.ends[0].read(test) * step.ends[1].read(test) < 0.0);
        self.problem.select(step.ends, &mut tests);
        for test in tests {
            match P::find(self, step, test) {
                Finding::Zero(fraction, sample) => roots.push(Root { test, sample, step: index, fraction }),
                Finding::Spurious => {}
                Finding::Unresolved => is_resolved = false,
            }
        }
        roots.sort_by(|a, b| a.fraction.total_cmp(&b.fraction));
        (roots, is_resolved)
    }

    /// Zeros that fall exactly on a sample, as at the end of a range. A test that stays zero has none.
    fn on_sample(&self, track: &Track<P::Sample>, index: usize) -> Vec<Root<P::Sample>> {
        let (samples, sample) = (&track.samples, &track.samples[index]);
        let neighbours = || {
            [index.checked_sub(1), Some(index + 1)]
                .into_iter()
                .flatten()
                .filter_map(|other| samples.get(other))
        };
        let is_isolated = |test: &Test<P>| {
            sample.read(*test) == 0.0
                && samples.len() > 1
                && neighbours().all(|other| other.read(*test).abs() > 0.0)
        };
        self.problem
            .tests([sample; 2])
            .into_iter()
            .filter(is_isolated)
            .map(|test| root_on(track, index, test))
            .collect()
    }

    /// Zeros within rounding of an end on a limit, where no sign change can show them.
    fn at_end(&mut self, track: &Track<P::Sample>, index: usize) -> Vec<Root<P::Sample>> {
        let (sample, last, mut distance) = (&track.samples[index], track.samples.len() - 1, 0.0);
        let inwards = (1..=last).find(|&offset| {
            distance += self.length(track, if index == 0 { offset - 1 } else { last - offset });
            distance > BASELINE
        });
        let Some(other) = inwards.map(|offset| &track.samples[index.abs_diff(offset)]) else {
            return Vec::new();
        };
        let vanishes =
            |test: &Test<P>| sample.read(*test).abs() < ZERO_AT_END * other.read(*test).abs() / distance;
        self.problem
            .tests([sample; 2])
            .into_iter()
            .filter(vanishes)
            .map(|test| root_on(track, index, test))
            .collect()
    }
}

fn root_on<S: Sample>(track: &Track<S>, index: usize, test: S::Test) -> Root<S> {
    let (step, fraction) = track.place_of(index);
    Root { test, sample: track.samples[index].clone(), step, fraction }
}
