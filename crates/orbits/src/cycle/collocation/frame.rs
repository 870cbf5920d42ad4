//! What stays fixed between two changes of mesh: the coordinates, their scales, and how the mesh moves.
//!
//! The durations of the intervals are unknowns. Shifting one mesh point along the orbit gives the same
//! cycle, so each needs a phase condition of its own: the shifts are those that keep the states at the mesh
//! points and the durations closest to a reference. The mesh thus travels with the fronts of a
//! relaxation oscillation, and the sum of these conditions is the usual integral phase condition.

use bifurc_algebra::Vector;
use bifurc_continuation::Point;
use bifurc_dynamics::VectorField;

use super::scheme::{DEGREE, GAUSS};
use super::{Chart, Layout, Profile, dot, normalize};

/// The cost of changing the logarithm of a duration, relative to that of moving a state by its scale. Steps are
/// measured with the same costs, so that a new frame's tangent is a projection of the old one and cannot reverse.
pub const RIGIDITY: f64 = 0.1;
/// The scale of a logarithmic coordinate near its greatest value.
const LOGARITHMIC_SCALE: f64 = 4.0;
/// A variable that hardly moves is measured against this part of the swing that its size suggests:
/// for accuracy, and for the length of a step.
const ACCURACY_FLOOR: f64 = 1e-3;
const STEP_FLOOR: f64 = 0.5;
/// Relative to the width of its domain: a variable below the first is rounding, and is given the second as its size.
const NO_SIZE: [f64; 2] = [1e-15, 1e-2];

#[derive(Clone, Debug)]
pub struct Frame {
    pub layout: Layout,
    pub chart: Chart,
    /// The greatest absolute value that each variable has had along the curve.
    pub sizes: Vec<f64>,
    /// The scales for errors.
    pub scales: Scales,
    pub reference: Point,
    /// The period that is held on a curve of homoclinic orbits.
    pub period: f64,
    /// For the end of each interval, the coefficients of the durations before and after it, and of its
    /// scaled state.
    phases: Vec<f64>,
}

/// What a change of each coordinate is compared with.
#[derive(Clone, Debug)]
pub struct Scales {
    pub uniform: Vector<f64>,
    /// The greatest value of a logarithmic coordinate, below which its scale grows; otherwise -∞.
    tops: Vector<f64>,
    /// The sum of the squared swings, each divided by its scale.
    pub activity: f64,
}

impl Scales {
    fn new(profile: Profile, chart: &Chart, sizes: &[f64], floor: f64) -> Self {
        let bounds = profile.bounds();
        let swing = |i: usize| bounds[i][1] - bounds[i][0];
        let relative = |i: usize| if chart.is_logarithmic(i) { 1.0 } else { swing(i) / sizes[i] };
        let relative = (0..sizes.len()).map(relative).fold(0.0, f64::max).min(1.0);
        let mut scales = Self { uniform: Vector::new(), tops: Vector::new(), activity: 0.0 };
        for (i, size) in sizes.iter().enumerate() {
            let (scale, top) = match chart.is_logarithmic(i) {
                true => (LOGARITHMIC_SCALE, bounds[i][1]),
                false => (swing(i).max(floor * relative * size), f64::NEG_INFINITY),
            };
            scales.uniform.push(scale);
            scales.tops.push(top);
            scales.activity += (swing(i) / scale).min(1.0).powi(2);
        }
        scales
    }

    /// The scale of a coordinate where it has this value.
    #[inline]
    pub fn at(&self, coordinate: usize, value: f64) -> f64 {
        self.uniform[coordinate] + (self.tops[coordinate] - value).max(0.0)
    }
}

impl Frame {
    /// The frame of a system that has seen no cycle yet.
    pub fn blank(field: &VectorField) -> Self {
        let (layout, n) = (Layout::of(field), field.dimension());
        let scales = Scales { uniform: Vector::from_elem(1.0, n), tops: Vector::new(), activity: 0.0 };
        let (sizes, reference, phases) = Default::default();
        Self { layout, chart: Chart::linear(n), sizes, scales, reference, period: 0.0, phases }
    }

    /// The frame for the start of a curve.
    pub fn first(field: &VectorField, chart: Chart, u: &[f64]) -> Self {
        let profile = Profile::new(Layout::of(field), u);
        let mut sizes = vec![0.0; field.dimension()];
        grow(&mut sizes, profile, &chart);
        // A variable that is zero all along the cycle has no size of its own.
        let largest = sizes.iter().copied().fold(0.0, f64::max);
        for (size, [lower, upper]) in sizes.iter_mut().zip(field.domain().bounds(profile.parameters())) {
            let width = if (upper - lower).is_normal() { upper - lower } else { largest };
            if *size <= NO_SIZE[0] * width.min(largest) {
                *size = NO_SIZE[1] * width;
            }
        }
        Self::new(profile, chart, sizes, profile.period())
    }

    /// The frame with `u` as its reference, further along the same curve.
    pub fn next(&self, chart: Chart, u: &[f64]) -> Self {
        let (profile, mut sizes) = (Profile::new(self.layout, u), self.sizes.clone());
        grow(&mut sizes, profile, &chart);
        Self::new(profile, chart, sizes, self.period)
    }

    fn new(profile: Profile, chart: Chart, sizes: Vec<f64>, period: f64) -> Self {
        let (layout, n) = (profile.layout, profile.layout.dimension);
        let scales = Scales::new(profile, &chart, &sizes, ACCURACY_FLOOR);
        let coarse = Scales::new(profile, &chart, &sizes, STEP_FLOOR);
        let mut phases = vec![0.0; profile.intervals() * (n + 2)];
        for (j, row) in phases.chunks_exact_mut(n + 2).enumerate() {
            let durations = [profile.duration(j), profile.duration(j + 1)];
            let (before, after) = (profile.node(j, DEGREE), profile.node(j + 1, 1));
            let elapsed = GAUSS.nodes[1] * (durations[0] + durations[1]);
            (row[0], row[1]) = (RIGIDITY / durations[0], -RIGIDITY / durations[1]);
            for i in 0..n {
                let velocity = (after[i] - before[i]) / elapsed;
                row[2 + i] =
                    velocity * scales.uniform[i] / (coarse.at(i, after[i]).powi(2) * coarse.activity);
            }
            normalize(row);
        }
        Self { layout, chart, sizes, scales, reference: profile.u.into(), period, phases }
    }

    /// The scales for steps from `profile`.
    pub fn step_scales(&self, profile: Profile) -> Scales {
        Scales::new(profile, &self.chart, &self.sizes, STEP_FLOOR)
    }

    /// The coefficients of the phase condition at the end of an interval: that of its own duration, then
    /// those of the next duration and the next scaled state.
    #[inline]
    pub fn phase_row(&self, interval: usize) -> &[f64] {
        let width = self.layout.dimension + 2;
        &self.phases[interval * width..][..width]
    }

    pub fn phase_residual(&self, profile: Profile, interval: usize) -> f64 {
        let (reference, row) = (Profile::new(self.layout, &self.reference), self.phase_row(interval));
        let (next, old) = (profile.record(interval + 1), reference.record(interval + 1));
        let durations = [profile.record(interval)[0] - reference.record(interval)[0], next[0] - old[0]];
        let states = self.scales.uniform.iter().enumerate();
        dot(&row[..2], &durations)
            + states.map(|(i, scale)| row[2 + i] * (next[1 + i] - old[1 + i]) / scale).sum::<f64>()
    }
}

fn grow(sizes: &mut [f64], profile: Profile, chart: &Chart) {
    for (i, (size, bounds)) in sizes.iter_mut().zip(profile.bounds()).enumerate() {
        *size = bounds.into_iter().fold(*size, |size, bound| size.max(chart.value(i, bound).abs()));
    }
}
