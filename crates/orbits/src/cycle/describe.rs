//! From a solution of the collocation equations to a cycle with its extremes and multipliers.

use std::sync::Arc;

use bifurc_algebra::Vector;
use bifurc_continuation::tolerance::FACE;
use bifurc_continuation::{Corrector, Node};
use bifurc_dynamics::VectorField;
use bifurc_expr::Evaluator;

use super::collocation::{Chart, Condition, CycleSystem, Flow, Frame, GAUSS, NODES, Profile};
use super::floquet::Floquet;
use super::{Cycle, Multipliers, saddle};

/// Turns nodes into cycles.
pub(super) struct Describer<'a> {
    field: &'a VectorField,
    floquet: Floquet<'a>,
    /// The model's variables, and its definitions.
    quantities: [Evaluator<'a>; 2],
    bounds: Evaluator<'a>,
    extremes: Extremes,
}

/// A cycle that overshoots a face by less than this part of its swing is inside the domain.
const OVERSHOOT: f64 = 1e-7;
/// Multipliers are computed again if the trivial one is further than this from 1. On a curve of bifurcations, they are
/// wrong if the critical one is further from its value.
const ACCURATE: f64 = 2e-3;
/// Relative to its height: a peak that is flatter than this has been found to rounding.
const FLAT: f64 = 1e-13;

impl<'a> Describer<'a> {
    pub fn new(field: &'a VectorField) -> Self {
        Self {
            field,
            floquet: Floquet::new(&Flow::new(field)),
            quantities: [field.whole_state(), field.definitions()].map(|tape| tape.evaluator(())),
            bounds: field.domain().face_bounds().evaluator(()),
            extremes: Extremes::default(),
        }
    }

    /// See [`Floquet::set_precise`].
    pub fn set_precise(&mut self, is_precise: bool) {
        self.floquet.set_precise(is_precise);
    }

    /// Whether or not they can be trusted. `system` must have been linearised last at `node`, as it is after a
    /// correction.
    pub fn multipliers(&mut self, system: &mut CycleSystem, node: &Node) -> Option<Multipliers> {
        let profile = Profile::new(system.layout(), &node.u);
        let (flow, packs) = system.linearization();
        self.floquet.multipliers(flow, packs, profile)
    }

    /// `system` must have been linearised last at `node`.
    pub fn cycle(&mut self, system: &mut CycleSystem, node: Node) -> Cycle {
        let frame = Arc::clone(system.frame());
        let profile = Profile::new(frame.layout, &node.u);
        let mut extents = self.extents(&frame, &node.u);
        extents.extend(self.extremes.of(&mut self.quantities[1], &frame.chart, profile));
        let (multipliers, saddle) = match system.condition {
            Condition::Homoclinic => {
                (None, saddle::passed(self.field, &frame.chart, profile).into_iter().next())
            }
            Condition::Family(_) => (self.checked_multipliers(system, &node), None),
            Condition::Critical(kind) => {
                let critical = kind.value(node.u[frame.layout.angle()]);
                let has_it = |known: &Multipliers| {
                    known.spectrum.values.iter().any(|&z| (z - critical).abs() < ACCURATE)
                };
                (self.checked_multipliers(system, &node).filter(has_it), None)
            }
        };
        let (parameters, period) = (profile.parameters().to_vec(), profile.period());
        Cycle {
            parameters,
            period,
            extents,
            multipliers,
            saddle,
            event: None,
            is_in_tail: false,
            frame,
            node,
        }
    }

    /// The least and the greatest value of each of the model's variables.
    pub fn extents(&mut self, frame: &Frame, u: &[f64]) -> Vec<[f64; 2]> {
        self.extremes.of(&mut self.quantities[0], &frame.chart, Profile::new(frame.layout, u))
    }

    /// Multipliers can need a finer mesh than their cycle does, which the trivial one shows.
    fn checked_multipliers(&mut self, system: &mut CycleSystem, node: &Node) -> Option<Multipliers> {
        let first = self.multipliers(system, node);
        if first.as_ref().is_some_and(|found| (found.trivial - 1.0).abs() < ACCURATE) {
            return first.filter(Multipliers::is_trusted);
        }
        let mut finer = CycleSystem::new(self.field, system.condition, Arc::clone(system.frame()));
        let mut nodes = [node.clone()];
        finer.bisect(&mut nodes);
        let corrected = Corrector::default().correct(&mut finer, &mut nodes[0]);
        system.work += finer.work;
        let second = corrected.then(|| self.multipliers(&mut finer, &nodes[0])).flatten();
        tracing::debug!(parameter = node.u[0], "the trivial multiplier needed a finer mesh");
        second.into_iter().chain(first).find(Multipliers::is_trusted)
    }

    /// The index of a face of the domain that the cycle goes beyond.
    pub fn face_crossed(&mut self, cycle: &Cycle) -> Option<usize> {
        self.margins(&cycle.frame, &cycle.parameters, &cycle.extents)
            .iter()
            .position(|&margin| margin < -FACE)
    }

    /// The distance of a cycle from each face, negative beyond it, in units in which [`FACE`] is its error.
    pub fn margins(&mut self, frame: &Frame, parameters: &[f64], extents: &[[f64; 2]]) -> Vector<f64> {
        let faces = self.field.domain().faces().iter().zip(self.bounds.run(parameters));
        faces
            .map(|(face, bound)| {
                let [low, high] = extents[face.coordinate];
                let size = face.state.map_or(low.abs().max(high.abs()), |state| frame.sizes[state]);
                let unit = (OVERSHOOT / FACE * (high - low) + size).max(f64::MIN_POSITIVE);
                (if face.upper { bound - high } else { low - bound }) / unit
            })
            .collect()
    }
}

/// Finds the extremes of a tape's outputs along a cycle, from their values at the nodes.
#[derive(Default)]
struct Extremes {
    values: Vec<f64>,
    times: Vec<f64>,
    point: Vector<f64>,
}

impl Extremes {
    fn of(&mut self, evaluator: &mut Evaluator, chart: &Chart, profile: Profile) -> Vec<[f64; 2]> {
        self.sample(evaluator, chart, profile);
        let outputs = 0..evaluator.outputs().len();
        outputs
            .map(|output| [-1.0, 1.0].map(|side| self.find(evaluator, chart, profile, output, side)))
            .collect()
    }

    fn sample(&mut self, evaluator: &mut Evaluator, chart: &Chart, profile: Profile) {
        self.values.clear();
        if evaluator.outputs().is_empty() {
            return;
        }
        self.times = profile.times();
        self.point.clear();
        self.point.extend_from_slice(profile.node(0, 0));
        self.point.extend_from_slice(profile.parameters());
        let point = &mut self.point[..];
        for state in profile.nodes() {
            point[..state.len()].copy_from_slice(state);
            chart.to_values(point);
            self.values.extend_from_slice(evaluator.run(point));
        }
    }

    /// The least (`side` -1) or the greatest (1) value of an output.
    fn find(
        &mut self,
        evaluator: &mut Evaluator,
        chart: &Chart,
        profile: Profile,
        output: usize,
        side: f64,
    ) -> f64 {
        let Self { values, times, point } = self;
        let (width, count) = (evaluator.outputs().len(), profile.intervals() * NODES);
        let height = |node: usize| side * values[node * width + output];
        let time = |node: usize| {
            times[node / NODES] + GAUSS.nodes[node % NODES] * (times[node / NODES + 1] - times[node / NODES])
        };
        let best = (0..count).map(height).fold(f64::NEG_INFINITY, f64::max);
        let (mut peak, period) = (f64::NAN, times[times.len() - 1]);
        // Of two peaks of nearly one height, the higher need not have the higher node.
        for node in 0..count {
            let (before, after) =
                (if node == 0 { count - 1 } else { node - 1 }, if node + 1 == count { 0 } else { node + 1 });
            let [left, middle, right] = [before, node, after].map(height);
            if !(middle >= left && middle >= right && middle + (middle - left.min(right)) >= best) {
                continue;
            }
            let start = time(before) - if node == 0 { period } else { 0.0 };
            let end = time(after) + if after == 0 { period } else { 0.0 };
            peak = peak.max(climb([(start, left), (time(node), middle), (end, right)], |time| {
                profile.state_at(times, time, &mut point[..profile.layout.dimension]);
                chart.to_values(point);
                side * evaluator.run(point)[output]
            }));
        }
        side * peak
    }
}

/// The maximum that three points bracket, by successive parabolas.
fn climb(mut points: [(f64, f64); 3], mut function: impl FnMut(f64) -> f64) -> f64 {
    for _ in 0..4 {
        let [(a, left), (b, middle), (c, right)] = points;
        let (rise, fall) = ((b - a) * (middle - right), (c - b) * (middle - left));
        let at = b + 0.5 * ((c - b) * fall - (b - a) * rise) / (rise + fall);
        if !(a < at && at < c) || 2.0 * middle - left - right <= FLAT * middle.abs() {
            break;
        }
        let (new, side) = ((at, function(at)), if at < b { 0 } else { 2 });
        if new.1 > middle {
            (points[2 - side], points[1]) = (points[1], new);
        } else {
            points[side] = new;
        }
    }
    points[1].1
}
