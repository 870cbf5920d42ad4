//! A computed cycle.

use std::sync::Arc;

use bifurc_continuation::Node;
use bifurc_dynamics::VectorField;

use super::collocation::{Frame, Profile};
use super::{Multipliers, Saddle};

/// Relative to its swing: a cycle that comes this near to its first point after a part of its period repeats.
const REPEATS: f64 = 1e-5;
/// Simulations are too short to take more turns than this for one.
const MOST_TURNS: u32 = 32;

/// What is special about a cycle on its curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Fold,
    PeriodDoubling,
    Torus,
    Branch,
    Mark,
}

impl Event {
    /// How many multipliers it puts on the unit circle.
    pub fn critical(self) -> usize {
        match self {
            Self::Mark => 0,
            Self::Torus => 2,
            Self::Fold | Self::PeriodDoubling | Self::Branch => 1,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Cycle {
    /// The varied parameters.
    pub parameters: Vec<f64>,
    pub period: f64,
    /// The least and the greatest value of each of the model's variables, then of each definition.
    pub extents: Vec<[f64; 2]>,
    /// `None` if they cannot be trusted, and for a homoclinic orbit.
    pub multipliers: Option<Multipliers>,
    /// Where a homoclinic orbit begins and ends.
    pub saddle: Option<Saddle>,
    pub event: Option<Event>,
    /// Whether it lies where bifurcations accumulate, beyond those that are sought.
    pub is_in_tail: bool,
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

    /// How often it runs through its orbit.
    pub(super) fn turns(&self) -> u32 {
        let (profile, scales) = (self.profile(), &self.frame.scales.uniform);
        let (times, mut state) = (profile.times(), vec![0.0; scales.len()]);
        let mut repeats = |turns: &u32| {
            profile.state_at(&times, self.period / f64::from(*turns), &mut state);
            (0..state.len()).all(|i| (state[i] - profile.node(0, 0)[i]).abs() < REPEATS * scales[i])
        };
        (2..=MOST_TURNS).find(|turns| repeats(turns)).unwrap_or(1)
    }

    /// The greatest absolute value of a variable of the reduced state.
    pub(super) fn peak(&self, field: &VectorField, variable: usize) -> f64 {
        let [low, high] = self.extents[field.system().kept[variable]];
        low.abs().max(high.abs())
    }

    /// The difference between the extremes of a variable of the reduced state.
    pub(super) fn swing(&self, field: &VectorField, variable: usize) -> f64 {
        let [low, high] = self.extents[field.system().kept[variable]];
        high - low
    }

    pub(super) fn profile(&self) -> Profile<'_> {
        Profile::new(self.frame.layout, &self.node.u)
    }

    pub(super) fn with_event(self, event: Event) -> Self {
        Self { event: Some(event), ..self }
    }
}
