//! The limit cycles at fixed parameters that solutions run into.

use bifurc_dynamics::VectorField;
use bifurc_model::Varied;
use rayon::prelude::*;

use super::frame::Frame;
use super::{Subject, separatrices};
use crate::cycle::{Cycle, MAX_VARIABLES, Simulator};

/// The distances from each equilibrium at which solutions start, as parts of the frame. Cycles may be nested.
const RADII: [f64; 6] = [0.01, 0.04, 0.1, 0.25, 0.6, 2.0];
const SCATTERED_STARTS: usize = 4;
/// A closed orbit with a multiplier this near the unit circle is one of a continuum, as around a centre.
const NEUTRAL: f64 = 1e-7;
/// Two computations of one cycle differ by less: relative to its period, and to each variable's swing and value.
const SAME_PERIOD: f64 = 1e-4;
const SAME_EXTREMES: [f64; 2] = [1e-3, 1e-7];

/// An isolated closed orbit.
pub struct LimitCycle {
    pub period: f64,
    pub is_stable: bool,
    /// Reduced states over one period.
    pub(super) states: Vec<Vec<f64>>,
    extents: Vec<[f64; 2]>,
}

impl LimitCycle {
    /// `None` if its multipliers are not known, or do not show it to be isolated.
    pub fn of(cycle: &Cycle, field: &VectorField) -> Option<Self> {
        let multipliers = cycle.multipliers.as_ref()?;
        let mut moduli = multipliers.spectrum.values.iter().map(|multiplier| multiplier.abs());
        (multipliers.neutral(0) == 0 && moduli.all(|modulus| modulus.ln().abs() > NEUTRAL)).then(|| Self {
            period: cycle.period,
            is_stable: multipliers.unstable(0) == 0,
            states: cycle
                .samples()
                .into_iter()
                .map(|(_, point)| point[..field.dimension()].to_vec())
                .collect(),
            extents: field.system().kept.iter().map(|&variable| cycle.extents[variable]).collect(),
        })
    }

    fn is_same(&self, other: &Self) -> bool {
        let agree = |(&[low, high], other): (&[f64; 2], &[f64; 2])| {
            (low - other[0]).abs() + (high - other[1]).abs()
                <= SAME_EXTREMES[0] * (high - low) + SAME_EXTREMES[1] * high.abs()
        };
        (self.period / other.period - 1.0).abs() < SAME_PERIOD
            && self.extents.iter().zip(&other.extents).all(agree)
    }
}

/// `known`, and the cycles that attract solutions from around `frame`; in the plane also those that repel.
pub(super) fn find(subject: &Subject, frame: &Frame, known: Vec<LimitCycle>) -> Vec<LimitCycle> {
    let dimension = subject.field.dimension();
    if dimension > MAX_VARIABLES {
        return known;
    }
    // A cycle is computed as one of a family, so the field gets a parameter that changes nothing.
    let mut system = subject.field.system().clone();
    let symbol = system.graph.fresh_symbol("idle");
    system.varied.push(Varied { name: "idle".into(), symbol, value: 0.0, range: None });
    let field = VectorField::new(system);
    let simulator = Simulator::new(&field, subject.context);

    // Only in the plane does a cycle hide what is inside it from what is outside.
    let radii = RADII.into_iter().step_by(if dimension == 2 { 1 } else { 3 });
    let around = |state| radii.clone().map(move |radius| separatrices::beside(frame, state, radius));
    let starts = subject
        .equilibria
        .iter()
        .map(Vec::as_slice)
        .flat_map(around)
        .chain(subject.scattered_states(frame, SCATTERED_STARTS));
    let directions: &[f64] = if dimension == 2 { &[1.0, -1.0] } else { &[1.0] };
    let runs: Vec<(Vec<f64>, f64)> = starts
        .chain(subject.initial.clone())
        .flat_map(|start| directions.iter().map(move |&direction| ([&start[..], &[0.0]].concat(), direction)))
        .collect();
    let reached = |(start, direction): &(Vec<f64>, f64)| {
        LimitCycle::of(&simulator.limit_cycle(start, *direction, 0)?, &field)
    };
    let mut distinct: Vec<LimitCycle> = Vec::new();
    for cycle in known.into_iter().chain(runs.par_iter().filter_map(reached).collect::<Vec<_>>()) {
        if !distinct.iter().any(|other| other.is_same(&cycle)) {
            distinct.push(cycle);
        }
    }
    distinct
}
