//! Where simulations start.

use bifurc_dynamics::VectorField;

use super::simulation::Simulator;
use crate::cycle::Cycle;
use crate::cycle::collocation::generic_entry;

/// Parameters at which attracting cycles are sought by simulation.
#[derive(Clone, Debug)]
pub struct Probe {
    /// All the varied parameters.
    pub parameters: Vec<f64>,
    /// The reduced states of the unstable equilibria there.
    pub unstable: Vec<Vec<f64>>,
}

/// The cycles that attract at the probes, and in the plane also those that repel.
pub fn simulate(field: &VectorField, probes: &[Probe], parameter: usize) -> Vec<Cycle> {
    if probes.is_empty() || field.dimension() < 2 {
        return Vec::new();
    }
    let simulator = Simulator::new(field);
    let directions = if field.dimension() == 2 { &[1.0, -1.0][..] } else { &[1.0] };
    let starts = probes.iter().flat_map(|probe| starts(field, probe));
    let runs: Vec<(Vec<f64>, f64)> =
        starts.flat_map(|start| directions.iter().map(move |&way| (start.clone(), way))).collect();
    simulator.limit_cycles(&runs, parameter)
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
        let inside = |i: usize| {
            let (x, [lower, upper]) = (coordinate(i), bounds[i]);
            // Reflected in a face, since on an invariant one the solution would stay.
            (if x < lower {
                2.0 * lower - x
            } else if x > upper {
                2.0 * upper - x
            } else {
                x
            })
            .max(lower)
            .min(upper)
        };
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
