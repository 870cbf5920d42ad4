//! One step of a curve, kept so that cycles inside it can be found later.

use std::sync::Arc;

use bifurc_dynamics::continuation::{Corrector, Node, Segment, Zero, locate};

use crate::cycle::Cycle;
use crate::cycle::collocation::{CycleSystem, Frame};
use crate::cycle::describe::Describer;

/// A step is searched for a parameter's value in this many parts, since it may hold a fold.
const PARTS: u32 = 32;
/// A zero that could not be bracketed more closely than this has not been located.
const BRACKET: f64 = 2e-3;

#[derive(Clone, Debug)]
pub struct Step {
    pub frame: Arc<Frame>,
    pub ends: [Node; 2],
    pub length: f64,
}

impl Step {
    pub fn new(system: &CycleSystem, ends: [Node; 2]) -> Self {
        Self { frame: Arc::clone(system.frame()), length: system.distance(&ends[0].u, &ends[1].u), ends }
    }

    pub fn enter(&self, system: &mut CycleSystem) {
        if !Arc::ptr_eq(system.frame(), &self.frame) {
            system.set_frame(Arc::clone(&self.frame));
        }
    }

    /// The cubic through the ends, with `system` in this step's frame.
    pub fn segment(&self, system: &mut CycleSystem) -> Segment<'_> {
        self.enter(system);
        Segment::new(&self.ends[0], &self.ends[1], &system.metric(&self.ends[0].u))
    }

    /// The corrected node at a fraction of the way.
    pub fn node_at(&self, system: &mut CycleSystem, fraction: f64) -> Option<Node> {
        let mut node = self.segment(system).at(fraction);
        Corrector::default().correct(system, &mut node).then_some(node)
    }

    /// The node near a fraction of the way at which a parameter has this value.
    pub fn node_holding(
        &self,
        system: &mut CycleSystem,
        fraction: f64,
        parameter: usize,
        value: f64,
    ) -> Option<Node> {
        let guess = self.segment(system).at(fraction);
        let mut node = guess.clone();
        node.u[parameter] = value;
        let corrected = Corrector::default().correct_holding(system, &mut node, parameter);
        (corrected && system.distance(&guess.u, &node.u) < 0.2 * self.length).then_some(node)
    }

    /// Where `test` passes through zero between its `values` at the ends, with `system` linearised there.
    pub fn locate(
        &self,
        system: &mut CycleSystem,
        values: [f64; 2],
        zero: Zero,
        test: impl FnMut(&mut CycleSystem, &Node) -> f64,
    ) -> Option<(f64, Node)> {
        self.enter(system);
        let located = locate(system, &mut Corrector::default(), self.ends.each_ref(), values, zero, test);
        let [low, high] = &located.bracket;
        let is_narrow = zero == Zero::Singular || system.distance(&low.u, &high.u) < BRACKET;
        (is_narrow && system.condense(&located.node.u)).then_some((located.fraction, located.node))
    }

    /// The cycles after the step's start at which a parameter has this value, each with its fraction.
    pub fn crossings(
        &self,
        system: &mut CycleSystem,
        describer: &mut Describer,
        parameter: usize,
        value: f64,
    ) -> Vec<(f64, Cycle)> {
        let offsets = self.ends.each_ref().map(|end| end.u[parameter] - value);
        let travel: f64 = self.ends.iter().map(|end| self.length * end.tangent[parameter].abs()).sum();
        let mut found = Vec::new();
        if offsets[0] * offsets[1] > 0.0 && offsets[0].abs().min(offsets[1].abs()) > travel {
            return found;
        }
        let segment = self.segment(system);
        let offset = |k| {
            if k == PARTS {
                offsets[1]
            } else {
                segment.value(parameter, f64::from(k) / f64::from(PARTS)) - value
            }
        };
        for part in 0..PARTS {
            let [before, after] = [part, part + 1].map(offset);
            if before == 0.0 || before.signum() * after > 0.0 {
                continue;
            }
            let fraction = (f64::from(part) + before / (before - after)) / f64::from(PARTS);
            if let Some(node) = self.node_holding(system, fraction, parameter, value) {
                found.push((fraction, describer.cycle(system, node)));
            }
        }
        // Where the curve is all but vertical, the parameter cannot be held.
        if found.is_empty()
            && offsets[0] * offsets[1] < 0.0
            && let Some((fraction, mut node)) =
                self.locate(system, offsets, Zero::Regular, |_, node| node.u[parameter] - value)
        {
            node.u[parameter] = value;
            found.push((fraction, describer.cycle(system, node)));
        }
        found
    }
}
