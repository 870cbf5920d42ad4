//! A computed cycle with its figures.

use std::sync::Arc;

use bifurc_algebra::Vector;
use bifurc_dynamics::VectorField;
use bifurc_dynamics::continuation::{Corrector, Node};
use bifurc_expr::Evaluator;

use super::collocation::{Chart, Condition, CycleSystem, Flow, Frame, GAUSS, NODES, Profile};
use super::floquet::Floquet;
use super::{Multipliers, Saddle, parameter_distance, saddle};

/// What is special about a cycle on its curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Fold,
    PeriodDoubling,
    Torus,
    Branch,
    Mark,
}

#[derive(Clone, Debug)]
pub struct Cycle {
    /// The varied parameters.
    pub parameters: Vec<f64>,
    pub period: f64,
    /// The least and the greatest value of each of the model's variables, then of each definition.
    pub extents: Vec<[f64; 2]>,
    /// `None` if they fail their check, and for a homoclinic orbit.
    pub multipliers: Option<Multipliers>,
    /// Where a homoclinic orbit begins and ends.
    pub saddle: Option<Saddle>,
    pub event: Option<Event>,
    pub(super) frame: Arc<Frame>,
    pub(super) node: Node,
}

impl Cycle {
    /// One point of the orbit: the reduced state, then the varied parameters.
    pub fn point(&self) -> Vec<f64> {
        let mut point = [self.profile().node(0, 0), &self.parameters].concat();
        self.frame.chart.to_values(&mut point);
        point
    }

    /// Times from 0 to the period, each with its point. They are close where the orbit turns fast.
    pub fn samples(&self) -> Vec<(f64, Vec<f64>)> {
        let (profile, mut samples) = (self.profile(), Vec::new());
        let (times, each) = (profile.times(), 160_usize.div_ceil(profile.intervals()).max(4));
        for (j, k) in (0..profile.intervals()).flat_map(|j| (0..each).map(move |k| (j, k))) {
            let (s, mut point) = (k as f64 / each as f64, self.point());
            profile.state(j, s, &mut point[..profile.layout.dimension]);
            self.frame.chart.to_values(&mut point);
            samples.push((times[j] + s * (times[j + 1] - times[j]), point));
        }
        samples.push((self.period, self.point()));
        samples
    }

    /// How much the two differ as closed curves and in their parameters, however often each is run through.
    /// Below 1 they are the same.
    pub(super) fn mismatch(&self, field: &VectorField, other: &Self) -> f64 {
        let system = field.system();
        let size = |i: usize| self.frame.sizes[i].max(other.frame.sizes[i]);
        let swing = |i: usize| self.extents[system.kept[i]][1] - self.extents[system.kept[i]][0];
        let relative = (0..system.kept.len()).map(|i| swing(i) / size(i)).fold(0.0, f64::max);
        let in_extent = |i: usize| {
            let [own, other] = [self, other].map(|cycle| cycle.extents[system.kept[i]]);
            let tolerance = 1e-3 * swing(i) + (1e-4 * relative + 1e-7) * size(i);
            ((own[0] - other[0]).abs() + (own[1] - other[1]).abs()) / tolerance
        };
        let in_parameters = 1e6 * parameter_distance(&system.varied, &self.parameters, &other.parameters);
        (0..system.kept.len()).map(in_extent).fold(in_parameters, f64::max)
    }

    /// Whether the two are the same cycle, or the same homoclinic orbit.
    pub(super) fn is_same(&self, field: &VectorField, other: &Self) -> bool {
        let homoclinic = self.saddle.is_some() || other.saddle.is_some();
        (homoclinic || (self.period / other.period - 1.0).abs() < 1e-4) && self.mismatch(field, other) < 1.0
    }

    /// Each of `cycles` once.
    pub fn distinct(field: &VectorField, cycles: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut distinct: Vec<Self> = Vec::new();
        for cycle in cycles {
            if !distinct.iter().any(|known| known.is_same(field, &cycle)) {
                distinct.push(cycle);
            }
        }
        distinct
    }

    /// Whether it is known that no multiplier is outside the unit circle.
    pub fn is_stable(&self) -> bool {
        self.multipliers.as_ref().is_some_and(|multipliers| multipliers.unstable(0) == 0)
    }

    /// How often it runs through its orbit.
    pub(super) fn turns(&self) -> u32 {
        let (profile, scales) = (self.profile(), &self.frame.scales.uniform);
        let (times, mut state) = (profile.times(), vec![0.0; scales.len()]);
        let mut repeats = |turns: &u32| {
            profile.state_at(&times, self.period / f64::from(*turns), &mut state);
            (0..state.len()).all(|i| (state[i] - profile.node(0, 0)[i]).abs() < 1e-5 * scales[i])
        };
        (2..=32).find(|turns| repeats(turns)).unwrap_or(1)
    }

    /// The greatest absolute value of a variable of the reduced state.
    pub(super) fn peak(&self, field: &VectorField, variable: usize) -> f64 {
        let [low, high] = self.extents[field.system().kept[variable]];
        low.abs().max(high.abs())
    }

    pub(super) fn profile(&self) -> Profile<'_> {
        Profile::new(self.frame.layout, &self.node.u)
    }

    pub(super) fn with_event(self, event: Event) -> Self {
        Self { event: Some(event), ..self }
    }
}

/// Turns nodes into cycles.
pub(super) struct Describer<'a> {
    field: &'a VectorField,
    floquet: Floquet<'a>,
    figures: [Evaluator<'a>; 2],
    margins: Evaluator<'a>,
    extremes: Extremes,
}

/// A cycle that overshoots a face by less than this part of its swing is inside the domain.
const OVERSHOOT: f64 = 1e-7;
/// Multipliers are computed again if the trivial one is further than this from 1.
const ACCURATE: f64 = 2e-3;

impl<'a> Describer<'a> {
    pub fn new(field: &'a VectorField) -> Self {
        Self {
            field,
            floquet: Floquet::new(&Flow::new(field)),
            figures: [field.whole_state(), field.definitions()].map(|tape| tape.evaluator(())),
            margins: field.domain().margins().evaluator(()),
            extremes: Extremes::default(),
        }
    }

    /// `system` must have been linearised last at `node`, as it is after a correction.
    pub fn multipliers(&mut self, system: &mut CycleSystem, node: &Node) -> Option<Multipliers> {
        let profile = Profile::new(system.layout(), &node.u);
        let (flow, packs) = system.linearization();
        self.floquet.multipliers(flow, packs, profile)
    }

    /// `system` must have been linearised last at `node`.
    pub fn cycle(&mut self, system: &mut CycleSystem, node: Node) -> Cycle {
        let frame = Arc::clone(system.frame());
        let (profile, mut extents) = (Profile::new(frame.layout, &node.u), Vec::new());
        for evaluator in &mut self.figures {
            self.extremes.sample(evaluator, &frame.chart, profile);
            for output in 0..evaluator.outputs().len() {
                extents.push(
                    [-1.0, 1.0]
                        .map(|side| self.extremes.find(evaluator, &frame.chart, profile, output, side)),
                );
            }
        }
        let (multipliers, saddle) = match system.condition {
            Condition::Homoclinic => {
                (None, saddle::passed(self.field, &frame.chart, profile).into_iter().next())
            }
            _ => (self.checked_multipliers(system, &node), None),
        };
        let (parameters, period) = (profile.parameters().to_vec(), profile.period());
        Cycle { parameters, period, extents, multipliers, saddle, event: None, frame, node }
    }

    /// Multipliers can need a finer mesh than their cycle does, which the trivial one shows.
    fn checked_multipliers(&mut self, system: &mut CycleSystem, node: &Node) -> Option<Multipliers> {
        let first = self.multipliers(system, node);
        if first.as_ref().is_some_and(|found| (found.trivial - 1.0).abs() < ACCURATE) {
            return first;
        }
        let mut finer = CycleSystem::new(self.field, system.condition, Arc::clone(system.frame()));
        let mut nodes = [node.clone()];
        finer.bisect(&mut nodes);
        let corrected = Corrector::default().correct(&mut finer, &mut nodes[0]);
        system.work += finer.work;
        corrected.then(|| self.multipliers(&mut finer, &nodes[0])).flatten().or(first)
    }

    /// The index of a face of the domain that the cycle goes beyond.
    pub fn face_crossed(&mut self, cycle: &Cycle) -> Option<usize> {
        let domain = self.field.domain();
        let mut bounds = domain.face_bounds().evaluator::<f64>(());
        domain.faces().iter().zip(bounds.run(&cycle.parameters)).position(|(face, bound)| {
            let [low, high] = cycle.extents[face.coordinate];
            let size = face.state.map_or(low.abs().max(high.abs()), |state| cycle.frame.sizes[state]);
            (if face.upper { high - bound } else { bound - low }) > OVERSHOOT * (high - low) + 1e-10 * size
        })
    }

    /// The least distance of the cycle from a face, negative beyond it.
    pub fn margin(&mut self, frame: &Frame, u: &[f64], face: usize) -> f64 {
        let profile = Profile::new(frame.layout, u);
        self.extremes.sample(&mut self.margins, &frame.chart, profile);
        self.extremes.find(&mut self.margins, &frame.chart, profile, face, -1.0)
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
        if !(a < at && at < c) || 2.0 * middle - left - right <= 1e-13 * middle.abs() {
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
