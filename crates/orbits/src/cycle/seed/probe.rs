//! Where simulations start.

use bifurc_dynamics::VectorField;

use super::simulation::Simulator;
use crate::cycle::collocation::generic_entry;
use crate::cycle::{Cycle, Setting};

/// The sizes of the kicks that are given to an attracting cycle, relative to its own swing.
const KICKS: [f64; 8] = [1.0, 1.4, 2.0, 2.5, 3.0, 4.0, 5.0, 7.0];
/// The logarithm of the greatest factor by which a kick may raise a variable of one sign above its peak.
const OVERSHOOT: f64 = 2.0;

/// Parameters at which attracting cycles are sought by simulation.
#[derive(Clone, Debug)]
pub struct Probe {
    /// All the varied parameters.
    pub parameters: Vec<f64>,
    /// The reduced states of the unstable equilibria there.
    pub unstable: Vec<Vec<f64>>,
}

/// The cycles that attract at the probes, and in the plane also those that repel.
pub fn simulate(setting: Setting, probes: &[Probe], parameter: usize) -> Vec<Cycle> {
    let field = setting.field;
    if probes.is_empty() || field.dimension() < 2 {
        return Vec::new();
    }
    let simulator = Simulator::new(field, setting.context);
    let directions = if field.dimension() == 2 { &[1.0, -1.0][..] } else { &[1.0] };
    let starts = probes.iter().flat_map(|probe| starts(field, probe));
    let runs: Vec<(Vec<f64>, f64)> =
        starts.flat_map(|start| directions.iter().map(move |&way| (start.clone(), way))).collect();
    let mut found = Cycle::distinct(field, simulator.limit_cycles(&runs, parameter));
    // Attractors that coexist, such as the subharmonics of a resonance, lie within a few swings of each other. That
    // may be a tiny part of the domain.
    let is_first = |(index, cycle): &(usize, &Cycle)| {
        found[..*index].iter().all(|other| other.parameters != cycle.parameters)
    };
    let kicked =
        found.iter().enumerate().filter(is_first).flat_map(|(index, cycle)| kicks(field, cycle, index));
    let runs: Vec<(Vec<f64>, f64)> =
        kicked.filter(|_| field.dimension() > 2).map(|start| (start, 1.0)).collect();
    found.extend(simulator.limit_cycles(&runs, parameter));
    Cycle::distinct(field, found)
}

/// Points around `cycle`, which differ with `salt`. A variable of one sign is kicked in its logarithm.
fn kicks(field: &VectorField, cycle: &Cycle, salt: usize) -> Vec<Vec<f64>> {
    let (samples, bounds) = (cycle.samples(), field.domain().bounds(&cycle.parameters));
    let kick = |(number, size): (usize, f64)| {
        let mut point = samples[number * samples.len() / KICKS.len()].1.clone();
        for (i, &kept) in field.system().kept.iter().enumerate() {
            let [low, high] = cycle.extents[kept];
            let share = size * (generic_entry((salt * KICKS.len() + number) * bounds.len() + i) - 0.1);
            let moved = if low * high > 0.0 {
                let room = (low.abs().max(high.abs()) / point[i].abs()).ln() + OVERSHOOT;
                point[i] * (share * (high / low).ln()).min(room).exp()
            } else {
                point[i] + share * (high - low)
            };
            point[i] = reflected(moved, bounds[i]);
        }
        point
    };
    KICKS.into_iter().enumerate().map(kick).collect()
}

/// A value outside its bounds is reflected in the face, since on an invariant one the solution would stay.
fn reflected(x: f64, [lower, upper]: [f64; 2]) -> f64 {
    let face = x.max(lower).min(upper);
    (2.0 * face - x).max(lower).min(upper)
}

/// Points to simulate from: the initial state, each side of each unstable equilibrium, and two in the domain.
fn starts(field: &VectorField, probe: &Probe) -> Vec<Vec<f64>> {
    let (bounds, initial) =
        (field.domain().bounds(&probe.parameters), field.initial_state(&probe.parameters));
    let typical = |i: usize| {
        let known = probe
            .unstable
            .iter()
            .map(|state| state[i])
            .chain(initial[i])
            .fold(0.0, |size, x: f64| x.abs().max(size));
        let width = bounds[i][1] - bounds[i][0];
        [known, width, 1.0].into_iter().find(|size| size.is_normal()).unwrap_or(1.0)
    };
    let point = |coordinate: &dyn Fn(usize) -> f64| -> Vec<f64> {
        let inside = |i: usize| reflected(coordinate(i), bounds[i]);
        (0..bounds.len()).map(inside).chain(probe.parameters.iter().copied()).collect()
    };
    let mut starts = Vec::new();
    if initial.iter().any(Option::is_some) {
        starts.push(point(&|i| initial[i].unwrap_or(0.1 * typical(i))));
    }
    for (state, side) in probe.unstable.iter().flat_map(|state| [(state, 0.05), (state, -0.05)]) {
        starts.push(point(&|i| state[i] + side * generic_entry(i) * typical(i)));
    }
    for offset in [3, 11] {
        starts.push(point(&|i| match (bounds[i], generic_entry(i + offset) + 0.4) {
            ([lower, upper], part) if (upper - lower).is_finite() => {
                lower + (0.1 + 0.8 * part) * (upper - lower)
            }
            (_, part) => (4.0 * part - 2.0) * typical(i),
        }));
    }
    starts
}
