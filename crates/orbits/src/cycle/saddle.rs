//! The saddles that a long cycle passes, and how long it stays there.

use bifurc_algebra::{Complex, Lu};
use bifurc_dynamics::VectorField;
use bifurc_dynamics::field::Linearizer;
use bifurc_dynamics::linalg::Spectrum;

use super::collocation::{Chart, DEGREE, Profile};

/// A cycle passes a saddle if it comes within this part of its swing, and stays there while within `NEAR`.
const PASSING: f64 = 1e-3;
const NEAR: f64 = 0.05;
/// A cycle that stays for `s / rate` differs from the homoclinic orbit by about `exp(-s)` in the parameters.
/// On a homoclinic curve `s` is kept within these bounds.
pub(super) const STAY: [f64; 2] = [19.0, 30.0];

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
        let scales = bounds.map(|[a, b]| (a - b).abs().max(1e-6 * a.abs()).max(f64::MIN_POSITIVE)).collect();
        Self { states: (0..profile.intervals()).map(state).collect(), scales }
    }

    fn between(&self, a: &[f64], b: &[f64]) -> f64 {
        // A variable that is zero on the whole cycle differs from zero at an equilibrium by rounding at most.
        let moving =
            self.scales.iter().zip(a.iter().zip(b)).filter(|(scale, _)| **scale > 1e-12 * self.largest());
        moving.map(|(scale, (a, b))| ((a - b) / scale).powi(2)).sum::<f64>().sqrt()
    }

    fn largest(&self) -> f64 {
        self.scales.iter().copied().fold(0.0, f64::max)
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
        if !find_equilibrium(field, &mut linearizer, &around, &mut point) || around.distance(&point) > PASSING
        {
            continue;
        }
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

/// Newton's method, which leaves `linearizer` at the equilibrium.
fn find_equilibrium(
    field: &VectorField,
    linearizer: &mut Linearizer,
    around: &Surroundings,
    point: &mut [f64],
) -> bool {
    let n = field.dimension();
    let (mut lu, mut last) = (Lu::new(n), f64::INFINITY);
    for _ in 0..30 {
        if !linearizer.move_to(point) {
            return false;
        }
        if last < 1e-8 {
            return true;
        }
        let matrix = lu.entries_mut();
        matrix.fill(0.0);
        for i in 0..n {
            field
                .pattern()
                .row(i)
                .for_each(|(position, k)| matrix[i * n + k] = linearizer.jacobian()[position]);
        }
        if !lu.factor() {
            return false;
        }
        let mut step = linearizer.rates().to_vec();
        lu.solve(&mut step);
        point.iter_mut().zip(&step).for_each(|(x, step)| *x -= step);
        last = around.between(&step, &vec![0.0; n]);
        if !(last < NEAR) {
            return false;
        }
    }
    false
}
