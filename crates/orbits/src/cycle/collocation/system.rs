//! Cycles, critical cycles and homoclinic orbits as curves for the continuer.

use std::sync::Arc;

use bifurc_continuation::{Corrector, DefiningSystem, Limit, Node, Point};
use bifurc_dynamics::VectorField;
use bifurc_dynamics::equilibria::Eigenvalues;

use super::critical::Critical;
use super::frame::RIGIDITY;
use super::jacobian::Jacobian;
use super::mesh::{self, Demand};
use super::scheme::NODES;
use super::{Flow, Frame, Layout, Multiplier, Pack, Profile, Signs, generic_entry};
use crate::cycle::saddle;

/// What singles out a curve among the cycles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    /// Only this parameter varies.
    Family(usize),
    /// The first two parameters vary, and the cycle has this multiplier.
    Critical(Multiplier),
    /// The first two parameters vary, and the cycle stays at a saddle for so long that it differs from a
    /// homoclinic orbit by less than the error of collocation.
    Homoclinic,
}

impl Condition {
    /// The unknowns of the head that vary.
    pub fn free(self, layout: Layout) -> Vec<usize> {
        match self {
            Self::Family(parameter) => vec![parameter],
            Self::Critical(Multiplier::Complex) => vec![0, 1, layout.angle()],
            _ => vec![0, 1],
        }
    }
}

/// The frame is renewed when the curve has moved this far from its reference.
const FRAME_REACH: f64 = 0.4;
/// The length of a step across a parameter's whole range.
pub const RANGE_LENGTH: f64 = 3.0;
/// Below this part of its size, a variable is zero but for rounding.
const ROUNDING: f64 = 1e-12;
/// Below this part of its size, a variable has too few digits for its logarithm to be taken.
const ALIVE: f64 = 1e-8;
/// Scaled length: a variable with smaller entries in a null vector has no part in it but the error of the iteration.
const UNINVOLVED: f64 = 1e-6;
/// Scaled length: enough to leave a singular point, and too little to turn its null vector.
const NUDGE: f64 = 1e-8;
/// Nearer than this to 0 or π, the angle of a torus point is taken to be at a strong resonance.
const RESONANT: f64 = 2e-3;

pub struct CycleSystem<'a> {
    pub flow: Flow<'a>,
    pub condition: Condition,
    frame: Arc<Frame>,
    signs: Option<Signs<'a>>,
    jacobian: Jacobian,
    critical: Option<Critical>,
    right_side: Vec<f64>,
    /// The arithmetic done so far, in rough multiplications.
    pub work: u64,
}

impl<'a> CycleSystem<'a> {
    pub fn new(field: &'a VectorField, condition: Condition, frame: Arc<Frame>) -> Self {
        let (layout, mut flow) = (frame.layout, Flow::new(field));
        flow.set_coordinates(&frame.chart, &frame.scales.uniform);
        let critical = match condition {
            Condition::Critical(multiplier) => Some(Critical::new(multiplier, &flow)),
            _ => None,
        };
        let jacobian = Jacobian::new(layout, condition.free(layout));
        Self { flow, condition, frame, signs: None, jacobian, critical, right_side: Vec::new(), work: 0 }
    }

    pub fn layout(&self) -> Layout {
        self.frame.layout
    }

    pub fn frame(&self) -> &Arc<Frame> {
        &self.frame
    }

    pub fn set_frame(&mut self, frame: Arc<Frame>) {
        self.flow.set_coordinates(&frame.chart, &frame.scales.uniform);
        self.critical.iter_mut().for_each(Critical::forget_borders);
        self.frame = frame;
    }

    /// Takes up the frame of another cycle, for which the last linearisation says nothing.
    pub fn resume(&mut self, frame: &Arc<Frame>) {
        if !Arc::ptr_eq(&self.frame, frame) {
            self.set_frame(Arc::clone(frame));
            self.jacobian.forget();
        }
    }

    pub fn limits(&self) -> Vec<Limit> {
        let varied = &self.flow.field.system().varied;
        let range = |unknown: usize| match varied.get(unknown) {
            Some(parameter) => parameter.range,
            None => Some([RESONANT, std::f64::consts::PI - RESONANT]),
        };
        let free = self.condition.free(self.layout()).into_iter();
        free.filter_map(|unknown| Some(Limit { unknown, range: range(unknown)? })).collect()
    }

    /// The flow, and the packs of the last linearisation.
    pub fn linearization(&mut self) -> (&mut Flow<'a>, &[Pack]) {
        (&mut self.flow, self.jacobian.packs())
    }

    /// Linearises the collocation equations alone, which is enough for multipliers.
    pub fn condense(&mut self, u: &[f64]) -> bool {
        let (profile, size) = (Profile::new(self.layout(), u), (NODES * self.layout().dimension) as u64);
        self.work += profile.intervals() as u64 * size * size * (size + 40) / 3;
        self.jacobian.condense(&mut self.flow, &self.frame, profile)
    }

    /// By how much the logarithm of an extinct variable would grow over each interval, at the last linearisation.
    pub fn growths(&self, variable: usize) -> impl Iterator<Item = f64> {
        self.jacobian.growths(variable)
    }

    /// Changes sign where another curve crosses, as long as the frame stays the same.
    pub fn determinant_sign(&mut self, node: &Node) -> Option<bool> {
        self.linearize_along(node).then(|| self.jacobian.is_determinant_negative())
    }

    /// At a point where another curve crosses, the null vector at right angles to the tangent. The frame becomes
    /// one for that curve, in which the variables that it brings in are no longer absent.
    pub fn crossing_direction(&mut self, node: &Node) -> Option<Point> {
        let (layout, mut direction) = (self.layout(), self.null_vector(node)?);
        let (frame, weights) = (&self.frame, self.metric(&node.u));
        let stays = |i: usize| {
            frame.chart.is_absent(i)
                && layout.positions(i, node.u.len()).all(|k| (direction[k] * weights[k]).abs() < UNINVOLVED)
        };
        let chart = frame.chart.with_absent(self.flow.field, stays);
        if chart != frame.chart {
            self.set_frame(Arc::new(frame.next(chart, &node.u)));
            direction = self.null_vector(node)?;
        }
        self.frame.chart.clear_absent(layout, &mut direction);
        Some(direction)
    }

    fn null_vector(&mut self, node: &Node) -> Option<Point> {
        // The matrix at a crossing can be singular to the last bit.
        let beside = || Node {
            u: node.u.iter().zip(&node.tangent).map(|(u, t)| u + NUDGE * t).collect(),
            ..node.clone()
        };
        (self.linearize_along(node) || self.linearize_along(&beside())).then_some(())?;
        let (layout, weights) = (self.layout(), self.metric(&node.u));
        let mut vector: Point = (0..node.u.len()).map(generic_entry).collect();
        let records = vector.len() - layout.head();
        for _ in 0..3 {
            // Inverse iteration: the solution's records become those of the next right-hand side.
            vector.copy_within(layout.head().., 0);
            vector[records..].fill(0.0);
            self.solve_scaled(&mut vector);
            super::normalize(&mut vector);
        }
        self.unscale(&mut vector);
        let length = vector.iter().zip(&weights).map(|(v, w)| (v * w).powi(2)).sum::<f64>().sqrt();
        length.is_normal().then(|| vector.iter().map(|v| v / length).collect())
    }

    pub fn metric(&self, u: &[f64]) -> Vec<f64> {
        let mut weights = vec![0.0; u.len()];
        self.weights(u, &mut weights);
        weights
    }

    /// The distance between two points in one frame, in the metric at the first.
    pub fn distance(&self, from: &[f64], to: &[f64]) -> f64 {
        let terms = self.metric(from).into_iter().zip(from.iter().zip(to));
        terms.map(|(weight, (from, to))| (weight * (to - from)).powi(2)).sum::<f64>().sqrt()
    }

    /// Whether the mesh suits `u`.
    pub fn resolves(&self, u: &[f64]) -> bool {
        self.demand(&self.frame, Profile::new(self.layout(), u)).is_met()
    }

    /// Whether the mesh is as fine as it may be, and still too coarse for `u`.
    pub fn is_overtaxed(&self, u: &[f64]) -> bool {
        Profile::new(self.layout(), u).intervals() >= mesh::MOST_INTERVALS && !self.resolves(u)
    }

    pub fn hold_period(&mut self, period: f64) {
        Arc::make_mut(&mut self.frame).period = period;
    }

    /// Corrects `node` on better and better meshes, with one unknown held.
    pub fn settle(&mut self, node: &mut Node, held: usize) -> bool {
        let mut corrector = Corrector::default();
        self.find_absent(node);
        for _ in 0..10 {
            if !corrector.correct_holding(self, node, held) {
                return false;
            }
            if !self.find_absent(node) && self.resolves(&node.u) {
                return true;
            }
            self.remesh(node);
        }
        false
    }

    /// Puts `node` on the mesh that suits it, and makes it the reference.
    pub fn remesh(&mut self, node: &mut Node) {
        let profile = Profile::new(self.layout(), &node.u);
        let demand = self.demand(&self.frame.next(self.frame.chart.clone(), &node.u), profile);
        self.resample(node, &demand.mesh(&profile.times()));
    }

    /// Moves nodes of the current frame to a mesh with twice the intervals; the first becomes the reference.
    pub fn bisect(&mut self, nodes: &mut [Node]) {
        let layout = self.layout();
        for node in nodes.iter_mut() {
            *node = mesh::resample(layout, node, &mesh::bisected(&Profile::new(layout, &node.u).times()));
        }
        self.set_frame(Arc::new(self.frame.next(self.frame.chart.clone(), &nodes[0].u)));
    }

    /// Moves `node` to any mesh, which may cover its period twice or by half, and makes it the reference.
    pub fn resample(&mut self, node: &mut Node, mesh: &[f64]) {
        *node = mesh::resample(self.layout(), node, mesh);
        self.set_frame(Arc::new(self.frame.next(self.frame.chart.clone(), &node.u)));
    }

    /// Makes the variables absent that are zero at `node` and stay so along the curve; true if there were any.
    fn find_absent(&mut self, node: &mut Node) -> bool {
        let (layout, frame) = (self.layout(), &self.frame);
        let is_zero = |i: usize| {
            let is_small = |k: usize| node.u[k].abs().max(node.tangent[k].abs()) < ROUNDING * frame.sizes[i];
            layout.positions(i, node.u.len()).all(is_small)
        };
        if !(0..layout.dimension).any(|i| !frame.chart.is_absent(i) && is_zero(i)) {
            return false;
        }
        let chart = frame.chart.with_absent(self.flow.field, is_zero);
        let changed = chart != frame.chart;
        if changed {
            [&mut node.u, &mut node.tangent]
                .into_iter()
                .for_each(|vector| chart.clear_absent(layout, vector));
            self.set_frame(Arc::new(frame.next(chart, &node.u)));
        }
        changed
    }

    /// Changes the coordinates that no longer suit `node`; true if there were any.
    fn rechart(&mut self, node: &mut Node) -> bool {
        let (field, mut chart) = (self.flow.field, self.frame.chart.clone());
        let signs = self.signs.get_or_insert_with(|| Signs::new(field, Signs::invariant_faces(field)));
        let profile = Profile::new(self.frame.layout, &node.u);
        let mut keep = signs.kept(&chart, profile);
        for (i, (peak, _)) in chart.peaks(profile).into_iter().enumerate() {
            keep[i] &= chart.is_logarithmic(i) || peak.abs() > ALIVE * self.frame.sizes[i];
        }
        let changed = chart.suit(self.layout(), &keep, node);
        if changed {
            self.set_frame(Arc::new(self.frame.next(chart, &node.u)));
        }
        changed
    }

    fn demand(&self, frame: &Frame, profile: Profile) -> Demand {
        let stiffness = self.jacobian.packs().iter().flat_map(Pack::stiffness).fold(0.0, f64::max);
        let mut demand = Demand::new(frame, profile, stiffness);
        // The multiplier of a planar cycle is an integral, and a homoclinic orbit has none.
        if profile.layout.dimension > 2 && self.condition != Condition::Homoclinic {
            demand.resolve_saddle(profile, |interval| {
                let mut point = [profile.node(interval, 0), profile.parameters()].concat();
                frame.chart.to_values(&mut point);
                Eigenvalues::at(self.flow.field, &point)
                    .and_then(|all| Some(all.0.first()?.re))
                    .unwrap_or(0.0)
            });
        }
        demand
    }

    fn linearize_along(&mut self, node: &Node) -> bool {
        let mut row = self.metric(&node.u);
        row.iter_mut().zip(&node.tangent).for_each(|(weight, t)| *weight = weight.powi(2) * t);
        self.linearize(&node.u, &row, &mut vec![0.0; row.len() - 1])
    }

    /// Held unknowns have no equation, so the entries of `b` between the conditions and the last are unused.
    fn solve_scaled(&mut self, b: &mut [f64]) {
        let (records, conditions) = (b.len() - self.layout().head(), self.jacobian.rows_mut().0.len() - 1);
        self.right_side.clear();
        self.right_side.extend_from_slice(&b[..records + conditions]);
        self.right_side.push(b[b.len() - 1]);
        self.jacobian.solve(&self.right_side[..records], &self.right_side[records..], b);
    }

    fn unscale(&self, vector: &mut [f64]) {
        multiply_states(self.layout(), &self.frame.scales.uniform, vector);
    }
}

fn multiply_states(layout: Layout, factors: &[f64], vector: &mut [f64]) {
    for record in vector[layout.head()..].chunks_exact_mut(layout.stride()) {
        for state in record[1..].chunks_exact_mut(layout.dimension) {
            state.iter_mut().zip(factors).for_each(|(entry, factor)| *entry *= factor);
        }
    }
}

impl DefiningSystem for CycleSystem<'_> {
    fn unknowns(&self) -> usize {
        self.frame.reference.len()
    }

    fn linearize(&mut self, u: &[f64], row: &[f64], residual: &mut [f64]) -> bool {
        if !self.condense(u) {
            return false;
        }
        let (layout, profile) = (self.layout(), Profile::new(self.layout(), u));
        let (records, conditions) = residual.split_at_mut(u.len() - layout.head());
        self.jacobian.residual(&self.frame, profile, records);
        conditions.fill(0.0);
        if let Some(critical) = &mut self.critical
            && !critical.linearize(&mut self.flow, &mut self.jacobian, profile, conditions)
        {
            return false;
        }
        let (rows, packs) = self.jacobian.rows_mut();
        if self.condition == Condition::Homoclinic {
            let period = profile.period();
            conditions[0] = (period / self.frame.period).ln();
            rows[0].fill(0.0);
            let durations = rows[0][layout.head()..].iter_mut().step_by(layout.stride());
            let known = packs.iter().flat_map(|pack| pack.durations.0);
            durations.zip(known).for_each(|(entry, duration)| *entry = duration / period);
        }
        let last = rows.len() - 1;
        rows[last].copy_from_slice(row);
        multiply_states(layout, &self.frame.scales.uniform, &mut rows[last]);
        rows.iter_mut().for_each(|row| self.frame.chart.clear_absent(layout, row));
        self.jacobian.factor()
    }

    fn solve(&mut self, b: &mut [f64]) {
        self.solve_scaled(b);
        self.unscale(b);
    }

    /// States count relative to the cycle's own swing, so that a curve approaches a Hopf point in ever
    /// shorter steps and never passes through it.
    fn weights(&self, u: &[f64], weights: &mut [f64]) {
        let (layout, profile) = (self.layout(), Profile::new(self.layout(), u));
        for (parameter, varied) in self.flow.field.system().varied.iter().enumerate() {
            weights[parameter] = RANGE_LENGTH / crate::cycle::parameter_scale(varied, u[parameter]);
        }
        weights[layout.angle()] = 1.0;
        let (scales, intervals) = (self.frame.step_scales(profile), profile.intervals() as f64);
        let share = 1.5 / (intervals * NODES as f64 * scales.activity).sqrt();
        let duration = 1.5 * (RIGIDITY / intervals).sqrt();
        for (weights, record) in
            weights[layout.head()..].chunks_exact_mut(layout.stride()).zip(profile.records())
        {
            weights[0] = duration;
            let states = record[1..].chunks_exact(layout.dimension);
            for (weights, state) in weights[1..].chunks_exact_mut(layout.dimension).zip(states) {
                (0..state.len()).for_each(|i| weights[i] = share / scales.at(i, state[i]));
            }
        }
    }

    fn adapt(&mut self, node: &mut Node) -> bool {
        let found_absent = self.find_absent(node);
        let recharted = self.rechart(node) || found_absent;
        let profile = Profile::new(self.layout(), &node.u);
        let period = match self.condition {
            Condition::Homoclinic => saddle::better_period(self.flow.field, &self.frame.chart, profile),
            _ => None,
        };
        let stale = recharted
            || period.is_some()
            || self.distance(&node.u, &self.frame.reference) > FRAME_REACH
            || !self.demand(&self.frame, profile).is_met();
        if stale {
            self.remesh(node);
        } else if let Some(critical) = &mut self.critical {
            critical.renew_borders();
        }
        if let Some(period) = period {
            self.hold_period(period);
        }
        stale
    }
}
