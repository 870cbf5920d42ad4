//! Where a curve leaves the domain, or a limit between two samples.

use crate::tolerance::{BEYOND_FACE, FACE};
use crate::{CurveProblem, Ending, Limit, Node, Sample, Step, Tracer, Track, Zero, locate};

impl<P: CurveProblem> Tracer<'_, P> {
    /// How far along a step the curve is beyond a limit, if it leaves and comes back between the `ends`.
    pub(super) fn excursion(&mut self, ends: [&Node; 2], limits: &[Limit]) -> Option<f64> {
        limits.iter().find_map(|&Limit { unknown, range }| {
            let slopes = ends.map(|end| end.tangent[unknown]);
            (slopes[0] * slopes[1] < 0.0).then_some(())?;
            let (length, bound) = (self.chord(ends), range[usize::from(slopes[0] > 0.0)]);
            ((bound - ends[0].u[unknown]).abs() < length * slopes[0].abs().max(slopes[1].abs()))
                .then_some(())?;
            let slope = |_: &mut P, node: &Node| node.tangent[unknown];
            let turn = locate(&mut self.problem, &mut self.corrector, ends, slopes, Zero::Singular, slope);
            let beyond = (turn.node.u[unknown] - bound) * slopes[0].signum();
            (beyond > FACE * self.problem.scale(unknown, bound)).then_some(turn.fraction * length)
        })
    }

    /// The face that is crossed first on the way from the end `inner` of `step` to its other end.
    pub(super) fn face_crossed(&mut self, step: Step<P::Sample>, inner: usize) -> Option<usize> {
        self.problem.resume(step.frame);
        self.first_crossed(step.nodes[inner], step.nodes[1 - inner])
    }

    /// The face that is crossed first on the straight way from `inside` to `outside`.
    pub(super) fn first_crossed(&mut self, inside: &Node, outside: &Node) -> Option<usize> {
        let [before, after] = [inside, outside].map(|node| self.problem.margins(node));
        // A face along which the curve has run is left to second order, after any that it runs into.
        let fraction =
            |face: usize| if before[face] > FACE { before[face] / (before[face] - after[face]) } else { 1.0 };
        (0..after.len())
            .filter(|&face| after[face] < -FACE)
            .min_by(|&a, &b| fraction(a).total_cmp(&fraction(b)))
    }

    /// Replaces an end that lies outside the domain, beyond `face`, by the point where the track leaves.
    pub(super) fn cut_at_face(&mut self, track: &mut Track<P::Sample>, side: usize, mut face: usize) {
        let is_inside = |sample: &P::Sample| {
            self.problem.resume(sample);
            self.problem.contains(sample)
        };
        // Further samples may have been put into the step that leaves.
        let inner = match side {
            0 => track.samples.iter().position(is_inside),
            _ => track.samples.iter().rposition(is_inside),
        };
        let Some(index) = inner.and_then(|inner| (inner + side).checked_sub(1)) else { return };
        let Some(step) = track.step(index) else { return };
        let inner = 1 - side;
        face = self.face_crossed(step, inner).unwrap_or(face);
        let values = step.nodes.map(|node| self.problem.margins(node)[face]);
        let (mut exit, mut fraction) = (step.nodes[inner].clone(), inner as f64);
        if values[inner] > FACE {
            self.problem.resume(if step.nodes[inner] == step.ends[inner].node() {
                step.ends[inner]
            } else {
                step.frame
            });
            let margin = |problem: &mut P, node: &Node| {
                if problem.is_genuine(node) { problem.margins(node)[face] } else { f64::NAN }
            };
            let found =
                locate(&mut self.problem, &mut self.corrector, step.nodes, values, Zero::Singular, margin);
            (exit, fraction) = (found.node, found.fraction);
        }
        let tip = self.problem.sample_on_face(exit, step.ends[inner]);
        track.ends[side] = self.problem.end(Ending::Face(face), std::slice::from_ref(&tip));
        track.events.retain(|event| {
            self.problem.resume(&event.sample);
            self.problem.margins(event.sample.node()).iter().all(|&margin| margin > -BEYOND_FACE)
        });
        track.cut(side, index, fraction, tip);
    }
}
