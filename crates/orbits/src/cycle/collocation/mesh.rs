//! Choosing a mesh on which each interval has about the same error (de Boor's equidistribution).

use bifurc_algebra::Vector;
use bifurc_continuation::Node;

use super::profile::position;
use super::scheme::{DEGREE, GAUSS};
use super::{Frame, Layout, Profile};

/// The aim for the last Chebyshev coefficient on an interval, relative to the cycle's swing. The error
/// inside the interval is smaller, and that of the period and the parameters smaller again.
const ABSOLUTE: f64 = 1.5e-6;
/// The same relative to the movement across the interval, so that slow passages keep their timing.
const RELATIVE: f64 = 5e-5;
/// Movement below this part of the swing, or this part of the state itself, is not resolved.
const STILL: f64 = 1e-9;
const ROUNDING: f64 = 1e-9;
/// Where the orbit moves by less than `SLOW`, an interval should see a growth of at most `exp(SADDLE_GROWTH)`,
/// as far as `SADDLE_INTERVALS` can do that.
const SLOW: f64 = 0.02;
const SADDLE_GROWTH: f64 = 2.5;
const SADDLE_INTERVALS: f64 = 60.0;
const FEWEST_INTERVALS: usize = 6;
pub const MOST_INTERVALS: usize = 2000;

/// Into how many intervals each should be divided.
pub struct Demand {
    parts: Vec<f64>,
    /// How far the orbit moves across each interval, relative to its swing.
    movements: Vec<f64>,
}

impl Demand {
    /// Gauss collocation loses its high order at the mesh points, and no longer damps errors, as the greatest
    /// `|hλ|`, the `stiffness`, grows. The aim is lowered to make up for that.
    pub fn new(frame: &Frame, profile: Profile, stiffness: f64) -> Self {
        let severity = (stiffness / 4.0).powf(1.5).clamp(1.0, 64.0);
        let mut leading = Vector::from_elem(0.0, profile.layout.dimension);
        let chebyshev = 0.5_f64.powi(2 * DEGREE as i32 - 1);
        let demand = |j| {
            profile.combine(j, &GAUSS.leading, &mut leading);
            let [start, middle, end] = [0, DEGREE / 2, DEGREE].map(|node| profile.node(j, node));
            let (mut error, mut movement) = (0.0, STILL);
            for (i, leading) in leading.iter().enumerate() {
                let weight = 1.0 / frame.scales.at(i, start[i].max(end[i]));
                let travel = (middle[i] - start[i]).abs() + (end[i] - middle[i]).abs();
                error = f64::max(error, chebyshev * leading.abs() * weight);
                movement = movement.max((travel + ROUNDING * start[i].abs()) * weight);
            }
            ((severity * error / ABSOLUTE.min(RELATIVE * movement)).powf(1.0 / DEGREE as f64), movement)
        };
        let (parts, movements) = (0..profile.intervals()).map(demand).unzip();
        Self { parts, movements }
    }

    /// Near a saddle the unstable mode grows for long unseen, and the multipliers depend on when it takes over.
    /// `growth` gives its rate on the interval where the orbit is slowest.
    pub fn resolve_saddle(&mut self, profile: Profile, growth: impl FnOnce(usize) -> f64) {
        let slow = || (0..self.parts.len()).filter(|&j| self.movements[j] < SLOW);
        let speed = |j: &usize| self.movements[*j] / profile.duration(*j);
        let slowest = slow().min_by(|a, b| speed(a).total_cmp(&speed(b)));
        let Some(slowest) = slowest.filter(|j| speed(j) * profile.period() < SLOW) else { return };
        let dwell: f64 = slow().map(|j| profile.duration(j)).sum();
        let density = (growth(slowest) / SADDLE_GROWTH).min(SADDLE_INTERVALS / dwell);
        for j in (0..self.movements.len()).filter(|&j| self.movements[j] < SLOW) {
            self.parts[j] = self.parts[j].max(density * profile.duration(j));
        }
    }

    /// Whether no interval's error is far above the aim.
    pub fn is_met(&self) -> bool {
        self.parts.iter().all(|&demand| demand < 1.5)
    }

    /// The number of intervals that is asked for.
    pub fn intervals(&self) -> usize {
        (self.smoothed().sum::<f64>().ceil() as usize).max(FEWEST_INTERVALS)
    }

    /// An estimate can vanish by chance, so an interval also heeds its neighbours and grows by a bounded factor.
    fn smoothed(&self) -> impl Iterator<Item = f64> {
        let count = self.parts.len();
        let around = move |j: usize| self.parts[(j + count - 1) % count].min(self.parts[(j + 1) % count]);
        (0..count).map(move |j| self.parts[j].max(0.85 * around(j).min(1.0)).clamp(0.5, 8.0))
    }

    /// The new mesh points, given the old ones.
    pub fn mesh(&self, times: &[f64]) -> Vec<f64> {
        let (count, total) = (self.intervals().min(MOST_INTERVALS), self.smoothed().sum::<f64>());
        let (mut mesh, mut passed) = (vec![0.0], 0.0);
        for (ends, demand) in times.windows(2).zip(self.smoothed()) {
            while mesh.len() < count {
                let fraction = (mesh.len() as f64 * total / count as f64 - passed) / demand;
                if !(fraction <= 1.0) {
                    break;
                }
                mesh.push(ends[0] + fraction * (ends[1] - ends[0]));
            }
            passed += demand;
        }
        mesh.push(times[times.len() - 1]);
        mesh
    }
}

/// The mesh points with one more in the middle of each interval.
pub fn bisected(times: &[f64]) -> Vec<f64> {
    let halves = times.windows(2).flat_map(|ends| [0.5 * (ends[0] + ends[1]), ends[1]]);
    std::iter::once(0.0).chain(halves).collect()
}

/// The same node on another mesh, which may cover its period any number of times.
pub fn resample(layout: Layout, node: &Node, mesh: &[f64]) -> Node {
    let times = Profile::new(layout, &node.u).times();
    let [u, mut tangent] = [&node.u, &node.tangent].map(|vector| {
        let profile = Profile::new(layout, vector);
        layout.discretize(&vector[..layout.head()], mesh, |time, state| profile.state_at(&times, time, state))
    });
    // Each new mesh point moves in time as it did inside its old interval.
    let changes = Profile::new(layout, &node.tangent);
    let mut shifts = vec![0.0; times.len()];
    for (j, change) in changes.records().enumerate() {
        shifts[j + 1] = shifts[j] + change[0] * (times[j + 1] - times[j]);
    }
    let last = times.len() - 1;
    let shift = |time: f64| {
        let (j, s) = position(&times, time);
        time.div_euclid(times[last]) * shifts[last] + shifts[j] + s * (shifts[j + 1] - shifts[j])
    };
    for (record, ends) in tangent[layout.head()..].chunks_exact_mut(layout.stride()).zip(mesh.windows(2)) {
        record[0] = (shift(ends[1]) - shift(ends[0])) / (ends[1] - ends[0]);
    }
    Node { u, tangent }
}
