//! From a loop that nearly closes to the cycle beside it.

use std::sync::Arc;

use bifurc_continuation::{Node, Point};
use bifurc_dynamics::VectorField;

use super::record::{Record, SAMPLES_PER_STEP};
use crate::cycle::Cycle;
use crate::cycle::collocation::{Chart, Condition, CycleSystem, Frame, Layout, Profile, Signs};
use crate::cycle::floquet::Floquet;

/// A solution is not settling on a cycle if its last loop drives its neighbours away by this factor.
const REPELLING: f64 = 10.0;
/// A mesh does not resolve a variable below this part of its swing.
const LOST: f64 = 1e-10;
/// A variable with an invariant face needs no logarithm if it swings by less than the first part of its size, or stays
/// above the second part of its swing.
const RESOLVED: [f64; 2] = [1e-8, 1e-4];

pub struct Refiner<'a> {
    field: &'a VectorField,
    signs: Signs<'a>,
    parameter: usize,
    /// Kept for its storage: a long loop needs a megabyte.
    system: Option<CycleSystem<'a>>,
}

impl<'a> Refiner<'a> {
    /// Its cycles are members of families over `parameter`.
    pub fn new(field: &'a VectorField, faces: &'a [bool], parameter: usize) -> Self {
        Self { field, signs: Signs::new(field, faces.to_vec()), parameter, system: None }
    }

    /// The cycle near the loop `one`, which must be stable if it is to `attract`.
    pub fn refine(&mut self, one: &mut Record, parameters: &[f64], attract: bool) -> Option<Cycle> {
        let (field, layout, count) = (self.field, Layout::of(self.field), one.times.len());
        let stride = (2 * SAMPLES_PER_STEP).min(count / 8).max(count / 300).max(1);
        let mut mesh: Vec<f64> = one.times[..count - 1].iter().copied().step_by(stride).collect();
        mesh.push(one.times[count - 1]);
        mesh.dedup();
        (mesh.len() > 4).then_some(())?;
        let u = layout.discretize(parameters, &mesh, |time, state| one.interpolate(time, state));
        let (mut node, mut chart) =
            (Node { tangent: Point::from_elem(0.0, u.len()), u }, Chart::linear(layout.dimension));
        let keep = self.signs.kept(&chart, Profile::new(layout, &node.u));
        chart.suit(layout, &keep, &mut node);
        let (frame, family) =
            (Arc::new(Frame::first(field, chart, &node.u)), Condition::Family(self.parameter));
        let system = self.system.get_or_insert_with(|| CycleSystem::new(field, family, Arc::clone(&frame)));
        system.set_frame(frame);
        // Near returns of a chaotic solution lead to saddle cycles, of which there is no end.
        if attract && system.condense(&node.u) {
            let (flow, packs) = system.linearization();
            let expansion = Floquet::new(flow).expansion(flow, packs, Profile::new(layout, &node.u));
            expansion.is_none_or(|expansion| !(expansion > REPELLING.ln())).then_some(())?;
        }
        let cycle = super::settle(system, node, self.parameter).filter(|cycle| {
            !attract || cycle.multipliers.as_ref().is_some_and(|known| known.unstable(0) == 0)
        })?;
        // Newton's method may also converge to an equilibrium, or to several turns of a cycle.
        let swings = one.swings(0).into_iter().zip(&field.system().kept);
        let is_moving = swings.into_iter().any(|(swing, &kept)| {
            swing > 0.0 && cycle.extents[kept][1] - cycle.extents[kept][0] > 0.5 * swing
        });
        (is_moving && self.is_resolved(&cycle) && !self.is_lost_together(&cycle) && cycle.turns() == 1)
            .then_some(cycle)
    }

    /// Whether no variable comes nearer to its invariant face than its coordinate can tell.
    fn is_resolved(&self, cycle: &Cycle) -> bool {
        cycle.profile().bounds().iter().enumerate().all(|(i, bounds)| {
            let [low, high] = bounds.map(|bound| bound / cycle.frame.sizes[i]);
            !self.signs.faces[i]
                || cycle.frame.chart.is_logarithmic(i)
                || high - low < RESOLVED[0]
                || low.abs().min(high.abs()) > RESOLVED[1] * (high - low)
        })
    }

    /// Whether variables that vanish only together fall so far that rounding decides when they rise again.
    fn is_lost_together(&self, cycle: &Cycle) -> bool {
        let (profile, chart) = (cycle.profile(), &cycle.frame.chart);
        let bounds = profile.bounds();
        let is_lost = |state: &[f64], i: usize| {
            !chart.is_logarithmic(i) && state[i].abs() < LOST * (bounds[i][1] - bounds[i][0])
        };
        let count = |state: &&[f64]| (0..state.len()).filter(|&i| is_lost(state, i)).count();
        let lowest = profile.nodes().max_by_key(count).filter(|state| count(state) > 1);
        lowest.is_some_and(|state| {
            chart.with_absent(self.field, |i| chart.is_absent(i) || is_lost(state, i)) != *chart
        })
    }
}
