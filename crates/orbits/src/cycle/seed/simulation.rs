//! Attracting cycles, found by integrating until the solution nearly repeats.

use std::ops::ControlFlow;

use bifurc_algebra::{LANES, Mask, Truth};
use bifurc_continuation::Context;
use bifurc_dynamics::VectorField;
use bifurc_dynamics::field::Linearizer;
use bifurc_dynamics::linalg::Spectrum;
use rayon::prelude::*;

use super::record::{FRACTIONS, Record, SAMPLES_PER_STEP, TOLERANCE};
use super::refine::Refiner;
use crate::cycle::Cycle;
use crate::cycle::collocation::Signs;
use crate::integrate::{Ensemble, Flow, Request};

/// The solution is looked at after this many steps, and then whenever their number has doubled.
const FIRST_LOOK: usize = 250;
const MAX_STEPS: usize = 4000;
const ROOM: usize = MAX_STEPS * SAMPLES_PER_STEP;
/// The longest solution, in units of its fastest time scale at the start.
const DURATION: f64 = 1e9;
/// The explicit method does not suit a solution if more than this share of its steps are stiff, or if it has
/// rejected this many more steps than it took.
const STIFF_SHARE: f64 = 0.25;
const REJECTIONS: usize = 40;

/// A point to start from, and 1 or -1 for forwards or backwards in time.
pub type Run = (Vec<f64>, f64);

pub struct Simulator<'a> {
    field: &'a VectorField,
    flow: Flow,
    context: &'a Context,
    faces: Vec<bool>,
}

impl<'a> Simulator<'a> {
    pub fn new(field: &'a VectorField, context: &'a Context) -> Self {
        Self { field, context, flow: Flow::of(field.system()), faces: Signs::invariant_faces(field) }
    }

    /// The cycles that the solutions tend to, in the order of `runs`, as members of families over `parameter`.
    pub fn limit_cycles(&self, runs: &[Run], parameter: usize) -> Vec<Cycle> {
        let watch = |(start, direction): &'_ Run| Watch::new(self.field, start, *direction);
        let refiner = || Refiner::new(self.field, &self.faces, parameter);
        let batch = |runs: &[Run]| {
            let mut watches: Vec<Watch> =
                runs.iter().filter(|_| !self.context.is_stopped()).filter_map(watch).collect();
            if self.flow.is_smooth() && !watches.is_empty() {
                self.follow_together(&mut watches, &mut refiner());
            }
            watches.into_par_iter().filter_map(|watch| watch.finish(&self.flow, &mut refiner()))
        };
        runs.par_chunks(LANES).with_max_len(1).flat_map(batch).collect()
    }

    /// The cycle that the solution from the point `start` tends to, forwards (`direction` 1) or backwards
    /// (-1) in time, as a member of the family over `parameter`.
    pub fn limit_cycle(&self, start: &[f64], direction: f64, parameter: usize) -> Option<Cycle> {
        Watch::new(self.field, start, direction)?
            .finish(&self.flow, &mut Refiner::new(self.field, &self.faces, parameter))
    }

    /// Follows up to eight solutions for as long as the explicit method suits them.
    fn follow_together(&self, watches: &mut [Watch], refiner: &mut Refiner) {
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
                let states = attempt.samples.iter().map(|entry| entry.0[lane]);
                watch.record.extend(FRACTIONS.map(|s| start + s * (end - start)), states);
                stiff[lane] += usize::from(attempt.stiff.has(lane));
                if watch.steps() == watch.next_look {
                    let suits = stiff[lane] as f64 <= STIFF_SHARE * watch.steps() as f64;
                    open.set(lane, watch.look(suits.then_some(refiner)).is_continue() && suits);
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
}

/// The watch over one solution.
struct Watch {
    start: Vec<f64>,
    /// The shortest at the start; negative for a solution backwards in time.
    time_scale: f64,
    record: Record,
    next_look: usize,
    /// Once it is settled, the cycle if there is one.
    outcome: Option<Option<Cycle>>,
}

impl Watch {
    fn new(field: &VectorField, start: &[f64], direction: f64) -> Option<Self> {
        let mut linearizer = Linearizer::new(field);
        linearizer.move_to(start).then_some(())?;
        let mut spectrum = Spectrum::new(field.pattern());
        let rate = spectrum.compute(linearizer.jacobian())?.iter().map(|z| z.abs()).fold(0.0, f64::max);
        (DURATION / rate).is_finite().then(|| Self {
            start: start.to_vec(),
            time_scale: direction / rate,
            record: Record::new(field.dimension(), ROOM),
            next_look: FIRST_LOOK,
            outcome: None,
        })
    }

    fn steps(&self) -> usize {
        self.record.times.len() / SAMPLES_PER_STEP
    }

    /// Settles the outcome if the solution is at rest. With a `refiner`, so does a cycle, or the last look.
    fn look(&mut self, refiner: Option<&mut Refiner>) -> ControlFlow<()> {
        self.next_look *= 2;
        if self.record.is_at_rest() {
            self.outcome = Some(None);
        } else if let Some(refiner) = refiner {
            let (parameters, attract) = (&self.start[self.record.dimension..], self.time_scale > 0.0);
            let found =
                self.record.last_loop().and_then(|mut one| refiner.refine(&mut one, parameters, attract));
            self.outcome = (found.is_some() || self.next_look > MAX_STEPS).then_some(found);
        }
        if self.outcome.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// The outcome. Unless it is settled, the general solver follows the solution from its start.
    fn finish(mut self, flow: &Flow, refiner: &mut Refiner) -> Option<Cycle> {
        if self.outcome.is_none() {
            let (start, n) = (self.start.clone(), self.record.dimension);
            (self.record, self.next_look) = (Record::new(n, ROOM), FIRST_LOOK);
            let (duration, mut states) = (DURATION * self.time_scale, vec![0.0; n * SAMPLES_PER_STEP]);
            let request = Request { start: &start, duration, tolerance: TOLERANCE, max_steps: MAX_STEPS + 1 };
            flow.integrate(request, &mut |step| {
                states.chunks_exact_mut(n).zip(FRACTIONS).for_each(|(state, s)| step.interpolate(s, state));
                self.record.extend(FRACTIONS.map(|s| step.time_at(s)), states.iter().copied());
                if self.steps() < self.next_look {
                    ControlFlow::Continue(())
                } else {
                    self.look(Some(refiner))
                }
            });
        }
        self.outcome.flatten()
    }
}
