//! Attracting cycles, found by integrating until the solution nearly repeats.

use std::ops::ControlFlow;
use std::sync::Arc;

use bifurc_algebra::{LANES, Lanes, Mask, Truth};
use bifurc_dynamics::VectorField;
use bifurc_dynamics::continuation::{Node, Point};
use bifurc_dynamics::field::Linearizer;
use bifurc_dynamics::linalg::Spectrum;
use rayon::prelude::*;

use super::record::{Record, TOLERANCE};
use crate::cycle::Cycle;
use crate::cycle::collocation::{Chart, Condition, CycleSystem, Frame, Layout, Profile};
use crate::cycle::floquet::Floquet;
use crate::integrate::{Ensemble, Flow, Request};

/// The solution is looked at after this many steps, and then whenever their number has doubled.
const FIRST_LOOK: usize = 250;
const MAX_STEPS: usize = 4000;
const FRACTIONS: [f64; 4] = [0.25, 0.5, 0.75, 1.0];
const SAMPLES_PER_STEP: usize = FRACTIONS.len();
const ROOM: usize = MAX_STEPS * SAMPLES_PER_STEP;
/// The longest solution, in units of its fastest time scale at the start.
const DURATION: f64 = 1e9;
/// The explicit method does not suit a solution if more than this share of its steps are stiff, or if it has
/// rejected this many more steps than it took.
const STIFF_SHARE: f64 = 0.25;
const REJECTIONS: usize = 40;
/// A solution is not settling on a cycle if its last loop drives its neighbours away by this factor.
const REPELLING: f64 = 10.0;

/// A point to start from, and 1 or -1 for forwards or backwards in time.
pub type Run = (Vec<f64>, f64);

pub struct Simulator<'a> {
    field: &'a VectorField,
    flow: Flow,
    faces: Vec<bool>,
}

impl<'a> Simulator<'a> {
    pub fn new(field: &'a VectorField) -> Self {
        Self { field, flow: Flow::of(field.system()), faces: Chart::invariant_faces(field) }
    }

    /// The cycles that the solutions tend to, in the order of `runs`, as members of families over `parameter`.
    pub fn limit_cycles(&self, runs: &[Run], parameter: usize) -> Vec<Cycle> {
        let watch = |(start, direction): &'_ Run| Watch::new(self, start, *direction, parameter);
        let batch = |runs: &[Run]| {
            let mut watches: Vec<Watch> = runs.iter().filter_map(watch).collect();
            if self.flow.is_smooth() && !watches.is_empty() {
                self.follow_together(&mut watches);
            }
            watches.into_par_iter().filter_map(|watch| watch.finish())
        };
        runs.par_chunks(LANES).with_max_len(1).flat_map(batch).collect()
    }

    /// The cycle that the solution from the point `start` tends to, forwards (`direction` 1) or backwards
    /// (-1) in time, as a member of the family over `parameter`.
    pub fn limit_cycle(&self, start: &[f64], direction: f64, parameter: usize) -> Option<Cycle> {
        Watch::new(self, start, direction, parameter)?.finish()
    }

    /// Follows up to eight solutions for as long as the explicit method suits them.
    fn follow_together(&self, watches: &mut [Watch]) {
        let starts: Vec<_> =
            watches.iter().map(|watch| (&watch.start[..], 0.01 * watch.time_scale)).collect();
        let mut ensemble = Ensemble::new(self.field.rates(), &starts, TOLERANCE, SAMPLES_PER_STEP);
        let (mut open, mut stiff) = (Mask::first(watches.len()), [0; LANES]);
        for attempts in 1..=2 * MAX_STEPS + REJECTIONS {
            let attempt = ensemble.attempt();
            for lane in open.lanes() {
                let watch = &mut watches[lane];
                if !attempt.accepted.has(lane) {
                    open.set(lane, attempts < 2 * watch.steps() + REJECTIONS);
                    continue;
                }
                let [start, end] = attempt.times.map(|time| time.0[lane]);
                Lanes::scatter(
                    attempt.samples,
                    lane,
                    watch.record.extend(&FRACTIONS.map(|s| start + s * (end - start))),
                );
                stiff[lane] += usize::from(attempt.stiff.has(lane));
                if watch.steps() == watch.next_look {
                    let suits = stiff[lane] as f64 <= STIFF_SHARE * watch.steps() as f64;
                    open.set(lane, watch.look(suits).is_continue() && suits);
                } else if end / watch.time_scale > DURATION {
                    watch.outcome = Some(None);
                    open.set(lane, false);
                }
            }
            if !open.any() {
                break;
            }
        }
    }

    /// The cycle near the loop `one`, which must be stable if it is to `attract`.
    fn refine(&self, one: &mut Record, parameters: &[f64], parameter: usize, attract: bool) -> Option<Cycle> {
        let (layout, count) = (Layout::of(self.field), one.times.len());
        let stride = (2 * SAMPLES_PER_STEP).min(count / 8).max(count / 300).max(1);
        let mut mesh: Vec<f64> = one.times[..count - 1].iter().copied().step_by(stride).collect();
        mesh.push(one.times[count - 1]);
        mesh.dedup();
        (mesh.len() > 4).then_some(())?;
        let u = layout.discretize(parameters, &mesh, |time, state| one.interpolate(time, state));
        let (mut node, mut chart) =
            (Node { tangent: Point::from_elem(0.0, u.len()), u }, Chart::linear(layout.dimension));
        chart.suit(layout, &self.faces, &mut node);
        let frame = Arc::new(Frame::first(self.field, chart, &node.u));
        let mut system = CycleSystem::new(self.field, Condition::Family(parameter), frame);
        // Near returns of a chaotic solution lead to saddle cycles, of which there is no end.
        if attract && system.condense(&node.u) {
            let (flow, packs) = system.linearization();
            let expansion = Floquet::new(flow).expansion(flow, packs, Profile::new(layout, &node.u));
            expansion.is_none_or(|expansion| !(expansion > REPELLING.ln())).then_some(())?;
        }
        let cycle =
            super::settle(&mut system, node, parameter).filter(|cycle| !attract || cycle.is_stable())?;
        // Newton's method may also converge to an equilibrium, or to several turns of a cycle.
        let swings = one.swings(0).into_iter().zip(&self.field.system().kept);
        let is_moving = swings.into_iter().any(|(swing, &kept)| {
            swing > 0.0 && cycle.extents[kept][1] - cycle.extents[kept][0] > 0.5 * swing
        });
        let bounds = cycle.profile().bounds();
        let is_resolved = (0..layout.dimension).all(|i| {
            let [low, high] = bounds[i].map(|bound| bound / cycle.frame.sizes[i]);
            !self.faces[i]
                || cycle.frame.chart.is_logarithmic(i)
                || high - low < 1e-8
                || low.abs().min(high.abs()) > 1e-4 * (high - low)
        });
        (is_moving && is_resolved && turns(&cycle) == 1).then_some(cycle)
    }
}

/// The watch over one solution.
struct Watch<'a> {
    simulator: &'a Simulator<'a>,
    start: Vec<f64>,
    parameter: usize,
    /// The shortest at the start; negative for a solution backwards in time.
    time_scale: f64,
    record: Record,
    next_look: usize,
    /// Once it is settled, the cycle if there is one.
    outcome: Option<Option<Cycle>>,
}

impl<'a> Watch<'a> {
    fn new(simulator: &'a Simulator<'a>, start: &[f64], direction: f64, parameter: usize) -> Option<Self> {
        let (field, mut linearizer) = (simulator.field, Linearizer::new(simulator.field));
        linearizer.move_to(start).then_some(())?;
        let mut spectrum = Spectrum::new(field.pattern());
        let rate = spectrum.compute(linearizer.jacobian())?.iter().map(|z| z.abs()).fold(0.0, f64::max);
        (DURATION / rate).is_finite().then(|| Self {
            simulator,
            start: start.to_vec(),
            parameter,
            time_scale: direction / rate,
            record: Record::new(field.dimension(), ROOM),
            next_look: FIRST_LOOK,
            outcome: None,
        })
    }

    fn steps(&self) -> usize {
        self.record.times.len() / SAMPLES_PER_STEP
    }

    /// Settles the outcome if the solution is at rest. Unless it is to be followed anew, as it is when it has
    /// not come `far` enough in its steps, a cycle or the last look settles it too.
    fn look(&mut self, far: bool) -> ControlFlow<()> {
        self.next_look *= 2;
        if self.record.is_at_rest() {
            self.outcome = Some(None);
        } else if far {
            let parameters = &self.start[self.simulator.field.dimension()..];
            let one = self.record.last_loop();
            let attract = self.time_scale > 0.0;
            let found =
                one.and_then(|mut one| self.simulator.refine(&mut one, parameters, self.parameter, attract));
            self.outcome = (found.is_some() || self.next_look > MAX_STEPS).then_some(found);
        }
        if self.outcome.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// The outcome. Unless it is settled, the general solver follows the solution from its start.
    fn finish(mut self) -> Option<Cycle> {
        if self.outcome.is_none() {
            let (start, n) = (self.start.clone(), self.simulator.field.dimension());
            (self.record, self.next_look) = (Record::new(n, ROOM), FIRST_LOOK);
            let duration = DURATION * self.time_scale;
            let request = Request { start: &start, duration, tolerance: TOLERANCE, max_steps: MAX_STEPS + 1 };
            self.simulator.flow.integrate(request, &mut |step| {
                let states = self.record.extend(&FRACTIONS.map(|s| step.time_at(s)));
                states.chunks_exact_mut(n).zip(FRACTIONS).for_each(|(state, s)| step.interpolate(s, state));
                if self.steps() < self.next_look { ControlFlow::Continue(()) } else { self.look(true) }
            });
        }
        self.outcome.flatten()
    }
}

/// How often a cycle runs through its orbit.
fn turns(cycle: &Cycle) -> u32 {
    let (profile, scales) = (cycle.profile(), &cycle.frame.scales.uniform);
    let (times, mut state) = (profile.times(), vec![0.0; scales.len()]);
    let mut repeats = |turns: &u32| {
        profile.state_at(&times, cycle.period / f64::from(*turns), &mut state);
        (0..state.len()).all(|i| (state[i] - profile.node(0, 0)[i]).abs() < 1e-5 * scales[i])
    };
    (2..=32).find(|turns| repeats(turns)).unwrap_or(1)
}
