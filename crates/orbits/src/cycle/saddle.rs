//! The saddles that a long cycle passes, and how long it stays there.

use bifurc_algebra::Complex;
use bifurc_dynamics::VectorField;
use bifurc_dynamics::equilibria::correct;
use bifurc_dynamics::field::Linearizer;
use bifurc_dynamics::linalg::Spectrum;

use super::collocation::{Chart, DEGREE, Profile};

/// A cycle passes a saddle if it comes within this part of its swing, and stays there while within `NEAR`.
const PASSING: f64 = 1e-3;
pub(super) const NEAR: f64 = 0.05;
/// A cycle that stays for `s / rate` differs from the homoclinic orbit by about `exp(-s)` in the parameters.
/// On a homoclinic curve `s` is kept within these bounds.
pub(super) const STAY: [f64; 2] = [19.0, 30.0];
/// A variable that hardly moves is measured against this part of its value, which is well above its error.
const STILL: f64 = 1e-6;

#[derive(Clone, Debug)]
pub struct Saddle {
    /// The reduced state, then the varied parameters.
    pub point: Vec<f64>,
    pub eigenvalues: Vec<Complex>,
    /// The time that the cycle spends near it.
    pub(super) dwell: f64,
}

impl Saddle {
    /// The slowest rate of approach or departure.
    pub(super) fn rate(&self) -> f64 {
        self.eigenvalues.iter().map(|eigenvalue| eigenvalue.re.abs()).fold(f64::INFINITY, f64::min)
    }

    /// The frequency of the slowest mode. If it has one, infinitely many cycles lie beside a homoclinic orbit.
    pub(super) fn shilnikov_frequency(&self) -> Option<f64> {
        let slowest = self.eigenvalues.iter().min_by(|a, b| a.re.abs().total_cmp(&b.re.abs()))?;
        (slowest.im != 0.0).then_some(slowest.im.abs())
    }

    pub(super) fn stay(&self) -> f64 {
        self.dwell * self.rate()
    }
}

/// Distances from a cycle, in the model's variables, each relative to its swing.
pub(super) struct Surroundings {
    /// The state at each mesh point.
    states: Vec<Vec<f64>>,
    scales: Vec<f64>,
}

impl Surroundings {
    pub fn new(chart: &Chart, profile: Profile) -> Self {
        let state = |j| {
            let mut state = profile.node(j, 0).to_vec();
            chart.to_values(&mut state);
            state
        };
        let bounds =
            profile.bounds().into_iter().enumerate().map(|(i, ends)| ends.map(|end| chart.value(i, end)));
        let scales = bounds.map(|[a, b]| (a - b).abs().max(STILL * a.abs()).max(f64::MIN_POSITIVE)).collect();
        Self { states: (0..profile.intervals()).map(state).collect(), scales }
    }

    fn between(&self, a: &[f64], b: &[f64]) -> f64 {
        // A variable that is zero on the whole cycle differs from zero at an equilibrium by rounding at most.
        let moving = self.scales.iter().zip(a.iter().zip(b)).filter(|(scale, _)| **scale > f64::MIN_POSITIVE);
        moving.map(|(scale, (a, b))| ((a - b) / scale).powi(2)).sum::<f64>().sqrt()
    }

    /// The equilibrium beside `point`, if there is one near it.
    pub fn equilibrium(&self, field: &VectorField, point: &[f64]) -> Option<Vec<f64>> {
        let largest = self.scales.iter().copied().fold(0.0, f64::max);
        let sizes: Vec<f64> = self
            .scales
            .iter()
            .map(|&scale| if scale > f64::MIN_POSITIVE { scale } else { largest })
            .collect();
        correct(field, &sizes, point).filter(|found| self.between(found, point) < NEAR)
    }

    /// The distance of a state from the nearest mesh point.
    pub fn distance(&self, state: &[f64]) -> f64 {
        self.states.iter().map(|own| self.between(own, state)).fold(f64::INFINITY, f64::min)
    }
}

/// The saddles that the cycle passes, the one with the longest dwell first.
pub(super) fn passed(field: &VectorField, chart: &Chart, profile: Profile) -> Vec<Saddle> {
    let (around, count) = (Surroundings::new(chart, profile), profile.intervals());
    let speed =
        |j: usize| around.between(&around.states[j], &around.states[(j + 1) % count]) / profile.duration(j);
    let speeds: Vec<f64> = (0..count).map(speed).collect();
    let slow = 0.1 / profile.period();
    let (mut linearizer, mut spectrum) = (Linearizer::new(field), Spectrum::new(field.pattern()));
    let mut saddles: Vec<Saddle> = Vec::new();
    for (j, state) in around.states.iter().enumerate() {
        let slowest = speeds[j] <= speeds[(j + 1) % count].min(speeds[(j + count - 1) % count]).min(slow);
        if !slowest || saddles.iter().any(|saddle| around.between(&saddle.point, state) < NEAR) {
            continue;
        }
        let mut point = [profile.node(j, DEGREE / 2), profile.parameters()].concat();
        chart.to_values(&mut point);
        let point = around.equilibrium(field, &point).filter(|point| around.distance(point) < PASSING);
        let Some(point) = point.filter(|point| linearizer.move_to(point)) else { continue };
        let Some(eigenvalues) = spectrum.compute(linearizer.jacobian()) else { continue };
        if eigenvalues[0].re > 0.0 && eigenvalues[eigenvalues.len() - 1].re < 0.0 {
            let near = |j: usize| around.between(&around.states[j % count], &point) < NEAR;
            let dwell = (0..count).filter(|&j| near(j) && near(j + 1)).map(|j| profile.duration(j)).sum();
            saddles.push(Saddle { point, eigenvalues: eigenvalues.to_vec(), dwell });
        }
    }
    saddles.sort_by(|a, b| b.dwell.total_cmp(&a.dwell));
    saddles
}

/// A period that brings the stay at the saddle back towards its bounds, if it has left them.
pub(super) fn better_period(field: &VectorField, chart: &Chart, profile: Profile) -> Option<f64> {
    let saddle = passed(field, chart, profile).into_iter().next()?;
    let aim = 0.5 * (STAY[0] + STAY[1]);
    let dwell = saddle.dwell * (aim / saddle.stay()).clamp(0.7, 1.5);
    (!(STAY[0]..STAY[1]).contains(&saddle.stay())).then(|| profile.period() - saddle.dwell + dwell)
}
