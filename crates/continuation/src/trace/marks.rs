//! Where a curve has a given value of an unknown.

use crate::tolerance::{IDENTICAL, ROUNDING};
use crate::{CurveProblem, Node, Place, Sample, Step, Tracer, Track, Zero, locate};

impl<P: CurveProblem> Tracer<'_, P> {
    /// The points of `track` where `unknown` has `value`, ends included. There is none if it has that all along.
    pub fn crossings(
        &mut self,
        track: &Track<P::Sample>,
        unknown: usize,
        value: f64,
    ) -> Vec<Place<P::Sample>> {
        let rounding = ROUNDING * self.problem.scale(unknown, value);
        let is_there = |sample: &P::Sample| (sample.node().u[unknown] - value).abs() <= rounding;
        let mut found = Vec::new();
        if track.samples.len() > 2 && track.samples.iter().all(is_there) {
            return found;
        }
        for (index, sample) in track.samples.iter().enumerate() {
            if is_there(sample) {
                let (step, fraction) = track.place_of(index);
                self.problem.resume(sample);
                let node = self.hold(sample.node().clone(), unknown, value);
                found.push(Place { step, fraction, known: Some(Box::new((node, sample.clone()))) });
            }
            let Some(step) = track.step(index) else { continue };
            let place = |(fraction, node)| Place {
                step: index,
                fraction,
                known: Some(Box::new((node, step.frame.clone()))),
            };
            found.extend(self.crossings_in(step, unknown, value).into_iter().map(place));
        }
        found
    }

    /// Those between the samples of `step`, in its discretisation, each with its fraction.
    pub fn crossings_in(&mut self, step: Step<P::Sample>, unknown: usize, value: f64) -> Vec<(f64, Node)> {
        let rounding = ROUNDING * self.problem.scale(unknown, value);
        let offset =
            |node: &Node| Some(node.u[unknown] - value).filter(|x| x.abs() > rounding).unwrap_or(0.0);
        // The samples decide, so that no value is lost between two discretisations of one of them.
        let mut parts: Vec<(f64, Node, f64)> =
            [0, 1].map(|k| (k as f64, step.nodes[k].clone(), offset(step.ends[k].node()))).into();
        let slopes = step.nodes.map(|node| node.tangent[unknown]);
        let reach = self.segment(step).length() * slopes[0].abs().max(slopes[1].abs());
        let mut found = Vec::new();
        if slopes[0] * slopes[1] < 0.0 && parts[0].2.abs() < 2.0 * reach {
            // The curve turns in this step, and may take the value twice.
            let slope = |_: &mut P, node: &Node| node.tangent[unknown];
            let turn =
                locate(&mut self.problem, &mut self.corrector, step.nodes, slopes, Zero::Singular, slope);
            let miss = offset(&turn.node);
            found.extend((miss == 0.0).then(|| (turn.fraction, turn.node.clone())));
            parts.insert(1, (turn.fraction, turn.node, miss));
        }
        for [from, to] in parts.array_windows().filter(|[from, to]| from.2 * to.2 < 0.0) {
            let distance = |_: &mut P, node: &Node| node.u[unknown] - value;
            let (ends, values) = ([&from.1, &to.1], [from.2, to.2]);
            let at = locate(&mut self.problem, &mut self.corrector, ends, values, Zero::Singular, distance);
            found.push((from.0 + at.fraction * (to.0 - from.0), at.node));
        }
        let exact = |(fraction, node)| {
            self.problem.resume(step.frame);
            (fraction, self.hold(node, unknown, value))
        };
        found.into_iter().map(exact).collect()
    }

    /// `node` with exactly that value, and corrected if the curve is not too steep there.
    fn hold(&mut self, mut node: Node, unknown: usize, value: f64) -> Node {
        node.u[unknown] = value;
        self.weights.resize(node.u.len(), 0.0);
        self.problem.weights(&node.u, &mut self.weights);
        let mut exact = node.clone();
        let is_better = self.corrector.correct_holding(&mut self.problem, &mut exact, unknown)
            && self.separation(&exact.u, &node.u) < IDENTICAL;
        if is_better { exact } else { node }
    }
}
