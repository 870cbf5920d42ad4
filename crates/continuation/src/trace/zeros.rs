//! Finding the zeros of test functions along a track.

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
        let (mut index, mut retries, mut found) = (0, 0, Vec::<Root<P::Sample>>::new());
        let most = track.samples.len() + self.problem.control().splits;
        while index < track.samples.len() && !self.context.is_stopped() {
            let (within, is_resolved) = self.sign_changes(track, index);
            if !is_resolved && retries < MAX_RETRIES && track.samples.len() < most && self.halve(track, index)
            {
                found.iter_mut().filter(|root| root.step > index).for_each(|root| root.step += 1);
                retries += 1;
                continue;
            }
            if !is_resolved {
                tracing::debug!(step = index, "a change of sign stays unresolved");
                track.unresolved.push(track.samples[index].clone());
            }
            // Retries are for one zero, so they start anew once it has been found or given up.
            if !is_resolved || !within.is_empty() {
                retries = 0;
            }
            let mut roots = self.on_samples(track, index);
            let last = track.samples.len() - 1;
            if (index == 0 && at_limit[0]) || (index == last && at_limit[1]) {
                roots.extend(self.at_end(track, index));
            }
            found.extend(roots.into_iter().chain(within));
            index += 1;
        }
        found.sort_by_key(|root| root.step);
        for root in found {
            let name = self.problem.name(track, &root);
            tracing::debug!(test = ?root.test, step = root.step, ?name, "located a zero");
            let Root { test, sample, step, fraction } = root;
            track.events.extend(name.map(|name| Event { name, test, sample, step, fraction }));
        }
    }

    /// The zeros inside a step in their order, and whether that is all of them.
    fn sign_changes(&mut self, track: &Track<P::Sample>, index: usize) -> (Vec<Root<P::Sample>>, bool) {
        let (mut roots, mut is_resolved) = (Vec::new(), true);
        let Some(step) = track.step(index) else { return (roots, true) };
        let mut tests = self.problem.tests(step.ends);
        tests.retain(|&mut test| step.ends[0].read(test) * step.ends[1].read(test) < 0.0);
        let junction =
            self.problem.crossing_test().zip(track.junction_in(index).filter(|junction| junction.is_simple));
        tests.extend(junction.map(|junction| junction.0));
        self.problem.select(step.ends, &mut tests);
        for test in tests {
            if let Some((_, junction)) = junction.filter(|junction| junction.0 == test) {
                self.problem.resume(step.frame);
                let sample = self.problem.sample(junction.node.clone());
                roots.push(Root { test, sample, step: index, fraction: junction.fraction });
                continue;
            }
            match P::find(self, step, test) {
                Finding::Zero(fraction, sample) => roots.push(Root { test, sample, step: index, fraction }),
                Finding::Spurious => {}
                Finding::Unresolved => is_resolved = false,
            }
        }
        roots.sort_by(|a, b| a.fraction.total_cmp(&b.fraction));
        (roots, is_resolved)
    }

    /// Zeros whose band of rounding begins with a sample. One sample alone is a zero, as at the end of a range. A run
    /// of them is one only between opposite signs, since some tests vanish all along a curve.
    fn on_samples(&mut self, track: &mut Track<P::Sample>, first: usize) -> Vec<Root<P::Sample>> {
        let mut roots = Vec::new();
        for test in self.problem.tests([&track.samples[first]; 2]) {
            let read = |index: usize| track.samples.get(index).map(|sample| sample.read(test));
            let before = read(first.wrapping_sub(1));
            if read(first) != Some(0.0) || before == Some(0.0) {
                continue;
            }
            let end = (first..).find(|&index| read(index) != Some(0.0)).unwrap_or(first + 1);
            let sides = [before, read(end)];
            if end == first + 1 && sides != [None; 2] && sides.iter().flatten().all(|side| side.abs() > 0.0) {
                roots.push(root_on(track, first, test));
            } else if sides[0].zip(sides[1]).is_some_and(|(before, after)| before * after < 0.0) {
                let middle = (first + end) / 2;
                roots.push(root_on(track, middle, test));
                if (first..end - 1).map(|step| self.length(track, step)).sum::<f64>() > BASELINE {
                    track.unresolved.push(track.samples[middle].clone());
                }
            }
        }
        roots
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
