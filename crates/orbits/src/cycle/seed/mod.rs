//! The first cycles of curves.

mod departure;
mod invasion;
mod probe;
mod record;
mod refine;
mod simulation;

use std::sync::Arc;

use bifurc_dynamics::VectorField;
use bifurc_dynamics::continuation::Node;

use super::collocation::{Condition, CycleSystem, Multiplier};
use super::curve::Seed;
use super::describe::Describer;
use super::{Cycle, saddle};

pub(super) use departure::{doubled, from_branch_point, from_hopf, from_period_doubling};
pub(super) use invasion::open_sides;
pub use probe::Probe;
pub(super) use probe::simulate;
pub(crate) use simulation::Simulator;

/// The longest correction of a first guess beside a bifurcation.
const CORRECTION: f64 = 0.01;

/// The curve through a regular cycle, both ways. The cycle's tangent must be that of `condition`.
pub(super) fn through(cycle: Cycle, condition: Condition, anchor: usize) -> Seed {
    let backwards = Cycle { node: cycle.node.clone().reversed(), ..cycle.clone() };
    Seed { condition, starts: vec![cycle, backwards], origin: None, behind: None, anchor: Some(anchor) }
}

/// The cycle of which `doubled` is two turns.
pub(super) fn halved(field: &VectorField, doubled: &Cycle, parameter: usize) -> Option<Cycle> {
    let mut system = CycleSystem::new(field, Condition::Family(parameter), Arc::clone(&doubled.frame));
    let (mut node, mut mesh) = (doubled.node.clone(), doubled.profile().times());
    mesh.retain(|&time| time < 0.4999 * doubled.period);
    mesh.push(0.5 * doubled.period);
    system.resample(&mut node, &mesh);
    settle(&mut system, node, parameter)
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
