//! Attracting cycles, found by integrating until the solution nearly repeats.

use std::ops::ControlFlow;
use std::sync::Arc;

use bifurc_dynamics::VectorField;
use bifurc_dynamics::continuation::{Node, Point};
use bifurc_dynamics::field::Linearizer;
use bifurc_dynamics::linalg::Spectrum;

use crate::cycle::Cycle;
use crate::cycle::collocation::{Chart, Condition, CycleSystem, Frame, Layout};
use crate::integrate::{Flow, Request};

const TOLERANCE: f64 = 1e-6;
/// The solution is looked at after this many steps, and then whenever their number has doubled.
const FIRST_LOOK: usize = 250;
const MAX_STEPS: usize = 4000;
const SAMPLES_PER_STEP: usize = 4;
/// A solution nearly repeats if it returns to within this part of its swing.
const RETURN: f64 = 0.01;

pub struct Simulator<'a> {
    field: &'a VectorField,
    flow: Flow,
    faces: Vec<bool>,
}

impl<'a> Simulator<'a> {
    pub fn new(field: &'a VectorField) -> Self {
        Self { field, flow: Flow::of(field.system()), faces: Chart::invariant_faces(field) }
    }

    /// The cycle that the solution from the point `start` tends to, forwards (`direction` 1) or backwards
    /// (-1) in time, as a member of the family over `parameter`.
    pub fn limit_cycle(&self, start: &[f64], direction: f64, parameter: usize) -> Option<Cycle> {
        let (n, mut linearizer) = (self.field.dimension(), Linearizer::new(self.field));
        linearizer.move_to(start).then_some(())?;
        let mut spectrum = Spectrum::new(self.field.pattern());
        let rate = spectrum.compute(linearizer.jacobian())?.iter().map(|z| z.abs()).fold(0.0, f64::max);
        let duration = Some(direction * 1e9 / rate).filter(|duration| duration.is_finite())?;
        let mut record = Record { dimension: n, times: Vec::new(), states: Vec::new() };
        let (mut look, mut found) = (FIRST_LOOK, None);
        let request = Request { start, duration, tolerance: TOLERANCE, max_steps: MAX_STEPS + 1 };
        self.flow.integrate(request, &mut |step| {
            for sample in 1..=SAMPLES_PER_STEP {
                let (fraction, filled) = (sample as f64 / SAMPLES_PER_STEP as f64, record.states.len());
                record.times.push(step.time_at(fraction));
                record.states.resize(filled + n, 0.0);
                step.interpolate(fraction, &mut record.states[filled..]);
            }
            if record.times.len() < look * SAMPLES_PER_STEP {
                return ControlFlow::Continue(());
            }
            look *= 2;
            if record.is_at_rest() {
                return ControlFlow::Break(());
            }
            found = record.last_loop().and_then(|one| self.refine(&one, &start[n..], parameter));
            // Near returns of a chaotic solution lead to saddle cycles, of which there is no end.
            found.take_if(|cycle| direction > 0.0 && !cycle.is_stable());
            if found.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        found
    }

    fn refine(&self, one: &Record, parameters: &[f64], parameter: usize) -> Option<Cycle> {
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
        let cycle = super::settle(
            &mut CycleSystem::new(self.field, Condition::Family(parameter), frame),
            node,
            parameter,
        )?;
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

/// Samples of a solution.
struct Record {
    dimension: usize,
    times: Vec<f64>,
    states: Vec<f64>,
}

impl Record {
    fn state(&self, sample: usize) -> &[f64] {
        &self.states[sample * self.dimension..][..self.dimension]
    }

    /// The swing of each variable from a sample on, or zero if that is below the integrator's error.
    fn swings(&self, first: usize) -> Vec<f64> {
        let swing = |i: usize| {
            let values = self.states[first * self.dimension + i..].iter().step_by(self.dimension);
            let (low, high) = values.fold((f64::MAX, f64::MIN), |(low, high), &x| (low.min(x), high.max(x)));
            if high - low > 100.0 * TOLERANCE * high.abs().max(low.abs()) { high - low } else { 0.0 }
        };
        (0..self.dimension).map(swing).collect()
    }

    fn is_at_rest(&self) -> bool {
        let (recent, whole) = (self.swings(self.times.len() * 3 / 4), self.swings(0));
        recent.iter().zip(whole).all(|(recent, whole)| *recent <= TOLERANCE * whole)
    }

    /// The stretch since the solution was last where it is now, in forward time from 0.
    fn last_loop(&self) -> Option<Self> {
        let (last, whole) = (self.times.len() - 1, self.swings(0));
        let scales = self.swings(last / 3).into_iter().zip(whole);
        let weights: Vec<f64> = scales
            .map(|(recent, whole)| if whole > 0.0 { 1.0 / recent.max(1e-3 * whole) } else { 0.0 })
            .collect();
        let product = |[a, b, c, d]: [usize; 4]| -> f64 {
            let [a, b, c, d] = [a, b, c, d].map(|sample| self.state(sample));
            (0..self.dimension).map(|i| (a[i] - b[i]) * (c[i] - d[i]) * weights[i].powi(2)).sum()
        };
        let mut farthest = 0.0_f64;
        let (first, fraction) = (last / 3..last - 1).rev().find_map(|k| {
            // The point of the chord from k to k + 1 that is nearest to the last state.
            let (away, chord) = (product([last, k, last, k]), product([k + 1, k, k + 1, k]));
            let fraction = product([last, k, k + 1, k]) / chord;
            farthest = farthest.max(away);
            let is_return =
                away - fraction * fraction * chord < RETURN * RETURN * farthest && away < 0.1 * farthest;
            ((0.0..1.0).contains(&fraction) && is_return && product([last, last - 1, k + 1, k]) > 0.0)
                .then_some((k, fraction))
        })?;
        let start = self.times[first] + fraction * (self.times[first + 1] - self.times[first]);
        let mut samples: Vec<(f64, &[f64])> =
            (first + 1..=last).map(|k| (self.times[k], self.state(k))).collect();
        samples.insert(0, (start, self.state(last)));
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        let times = samples.iter().map(|sample| sample.0 - samples[0].0).collect();
        let mut states: Vec<f64> = samples.iter().flat_map(|sample| sample.1).copied().collect();
        // A variable that has fallen far below its peak, and goes on falling, is dying out.
        for (i, peak) in self.swings(0).into_iter().enumerate() {
            let sizes = || states[i..].iter().step_by(self.dimension).map(|x| x.abs());
            if sizes().all(|size| size < 1e-5 * peak)
                && self.state(last)[i].abs() < 0.5 * self.state(first)[i].abs()
            {
                states[i..].iter_mut().step_by(self.dimension).for_each(|x| *x = 0.0);
            }
        }
        Some(Self { dimension: self.dimension, times, states })
    }

    fn interpolate(&self, time: f64, state: &mut [f64]) {
        let (k, s) = crate::cycle::collocation::position(&self.times, time);
        (0..state.len()).for_each(|i| state[i] = (1.0 - s) * self.state(k)[i] + s * self.state(k + 1)[i]);
    }
}
