//! Questions put to a finished track: does it pass here, and where does a parameter have this value?

use super::{Track, Walker};
use crate::continuation::{DefiningSystem, Node, Point, Zero, locate};
use crate::locus::Sample;

impl Walker<'_> {
    /// Whether the point `u` of this walker's locus lies on `track`.
    pub fn lies_on(&mut self, track: &Track, u: &[f64]) -> bool {
        self.enter(track);
        let first = &track.samples[0].node.u;
        self.separation(first, u) < 1e-7
            || track.samples.windows(2).any(|pair| self.lies_between(&pair[0], &pair[1], u))
    }

    fn lies_between(&mut self, from: &Sample, to: &Sample, u: &[f64]) -> bool {
        let Some(s) = self.project(&from.node, &to.node, u).filter(|s| (-0.02..=1.02).contains(s)) else {
            return false;
        };
        let mut node = self.segment(&from.node, &to.node).at(s);
        let apart = self.system.site.space.distance(&node.u, u);
        if self.separation(&node.u, u) < 1e-6 || !(apart < 0.01) {
            return apart < 0.01;
        }
        self.system.resume_at(from);
        if !self.corrector.correct(&mut self.system, &mut node) {
            return apart < 1e-3;
        }
        // What is left after sliding along the curve is the way to another curve, if any.
        let inner = |vector: &dyn Fn(usize) -> f64| -> f64 {
            (0..u.len()).map(|i| vector(i) * node.tangent[i] * self.weights[i].powi(2)).sum()
        };
        let slide = inner(&|i| u[i] - node.u[i]) / inner(&|i| node.tangent[i]);
        node.u.iter_mut().zip(&node.tangent).for_each(|(u, t)| *u += slide * t);
        self.separation(&node.u, u) < 1e-5
    }

    fn separation(&self, a: &[f64], b: &[f64]) -> f64 {
        let difference: Point = a.iter().zip(b).map(|(a, b)| a - b).collect();
        self.system.relative_error(a, &difference, &[])
    }

    /// The points of `track` where the unknown `entry` has `value`, each with its step. Ends count.
    pub fn crossings(&mut self, track: &Track, entry: usize, value: f64) -> Vec<(usize, Node)> {
        self.enter(track);
        let scale = self.system.site.space.scale(entry, value);
        let offset = |node: &Node| {
            Some(node.u[entry] - value).filter(|offset| offset.abs() > 1e-14 * scale).unwrap_or(0.0)
        };
        let mut found = Vec::new();
        if track.samples.len() > 2 && track.samples.iter().all(|sample| offset(&sample.node) == 0.0) {
            return found;
        }
        for (step, from) in track.samples.iter().enumerate() {
            if offset(&from.node) == 0.0 {
                found.push((step.min(track.samples.len().saturating_sub(2)), from.node.clone()));
            }
            let Some(to) = track.samples.get(step + 1) else { break };
            self.system.resume_at(from);
            let mut nodes = vec![from.node.clone(), to.node.clone()];
            let slopes = [from.node.tangent[entry], to.node.tangent[entry]];
            let reach = self.segment(&from.node, &to.node).length() * slopes[0].abs().max(slopes[1].abs());
            if slopes[0] * slopes[1] < 0.0 && offset(&from.node).abs() < 2.0 * reach {
                // The curve turns in this step, and may take the value twice.
                let slope = |_: &mut _, node: &Node| node.tangent[entry];
                let turn = locate(
                    &mut self.system,
                    &mut self.corrector,
                    [&from.node, &to.node],
                    slopes,
                    Zero::Singular,
                    slope,
                );
                found.extend((offset(&turn.node) == 0.0).then(|| (step, turn.node.clone())));
                nodes.insert(1, turn.node);
            }
            for pair in nodes.windows(2).filter(|pair| offset(&pair[0]) * offset(&pair[1]) < 0.0) {
                let (ends, values) = ([&pair[0], &pair[1]], [offset(&pair[0]), offset(&pair[1])]);
                let distance = |_: &mut _, node: &Node| node.u[entry] - value;
                found.push((
                    step,
                    locate(&mut self.system, &mut self.corrector, ends, values, Zero::Singular, distance)
                        .node,
                ));
            }
        }
        for (step, node) in &mut found {
            node.u[entry] = value;
            let mut exact = node.clone();
            self.system.resume_at(&track.samples[*step]);
            if self.corrector.correct_holding(&mut self.system, &mut exact, entry)
                && self.separation(&exact.u, &node.u) < 1e-7
            {
                *node = exact;
            }
        }
        found
    }
}
