//! The first cycles of curves.

mod departure;
mod invasion;
mod probe;
mod record;
mod refine;
mod simulation;

use std::sync::Arc;

use bifurc_continuation::Node;
use bifurc_dynamics::VectorField;

use super::collocation::{Condition, CycleSystem, Multiplier};
use super::describe::Describer;
use super::{Cycle, saddle};

pub(super) use departure::{doubled, from_branch_point, from_hopf, from_period_doubling};
pub(super) use invasion::open_sides;
pub(super) use probe::{Probe, simulate};
pub(crate) use simulation::Simulator;

/// Scaled length: the longest correction of a first guess beside a bifurcation.
const CORRECTION: f64 = 0.01;
/// Relative to the period: no interval of a halved mesh is shorter than this.
const SLIVER: f64 = 1e-4;

/// The cycle of which `doubled` is two turns.
pub(super) fn halved(field: &VectorField, doubled: &Cycle, parameter: usize) -> Option<Cycle> {
    let (mut system, node) = half_of(field, doubled, parameter);
    settle(&mut system, node, parameter)
}

/// The first half of `doubled` as a guess at a cycle, with a system in its frame.
pub(super) fn half_of<'a>(
    field: &'a VectorField,
    doubled: &Cycle,
    parameter: usize,
) -> (CycleSystem<'a>, Node) {
    let mut system = CycleSystem::new(field, Condition::Family(parameter), Arc::clone(&doubled.frame));
    let (mut node, mut mesh) = (doubled.node.clone(), doubled.profile().times());
    mesh.retain(|&time| time < (0.5 - SLIVER) * doubled.period);
    mesh.push(0.5 * doubled.period);
    if mesh.len() < 3 {
        mesh.insert(1, 0.25 * doubled.period);
    }
    system.resample(&mut node, &mesh);
    (system, node)
}

/// The point of a two-parameter curve that is near `cycle` and has the same value of the parameter `held`.
pub(super) fn on_locus(
    field: &VectorField,
    cycle: &Cycle,
    condition: Condition,
    held: usize,
) -> Option<Cycle> {
    let mut system = CycleSystem::new(field, condition, Arc::clone(&cycle.frame));
    let mut node = cycle.node.clone();
    if condition == Condition::Critical(Multiplier::Complex) {
        let multiplier = cycle.multipliers.as_ref()?.nearest_complex()?;
        node.u[system.layout().angle()] = multiplier.im.atan2(multiplier.re);
    }
    system.remesh(&mut node);
    system.hold_period(cycle.period);
    let mut cycle = settle(&mut system, node, held)?;
    for _ in 0..20 {
        let period = saddle::better_period(field, &cycle.frame.chart, cycle.profile());
        let Some(period) = period.filter(|_| condition == Condition::Homoclinic) else { break };
        system.hold_period(period);
        cycle = settle(&mut system, cycle.node, held)?;
    }
    (condition != Condition::Homoclinic || cycle.saddle.is_some()).then_some(cycle)
}

/// The cycle near `node` with one parameter held, if there is one inside the domain.
fn settle(system: &mut CycleSystem, mut node: Node, held: usize) -> Option<Cycle> {
    node.tangent.fill(0.0);
    system.settle(&mut node, held).then_some(())?;
    let mut describer = Describer::new(system.flow.field);
    let cycle = describer.cycle(system, node);
    describer.face_crossed(&cycle).is_none().then_some(cycle)
}
