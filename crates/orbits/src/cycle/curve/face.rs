//! The end of a family that sinks into an invariant face, as when a species dies out.
//!
//! In logarithms that end is infinitely far away, and on the way a multiplier comes nearer to 1 than it can be
//! computed. So the family stops early, and its end is solved for as the cycle in the face beside which the variable
//! neither grows nor declines.

use std::sync::Arc;

use bifurc_dynamics::VectorField;

use super::{End, Guide};
use crate::cycle::collocation::{Condition, CycleSystem};
use crate::cycle::describe::Describer;
use crate::cycle::{Cycle, Event, is_stop_between, parameter_scale};

/// A variable is sinking once it has fallen to this part of its size, and a multiplier is this near to 1.
const SINKING: f64 = 1e-2;
const GAP: f64 = 1e-4;
/// The end must lie within this part of the parameter's scale.
const NEAR: f64 = 1e-3;
const MAX_SECANTS: usize = 10;

/// The last cycle and the end of a family over `parameter`, if this step has all but reached a face.
pub fn end_ahead(
    field: &VectorField,
    [from, to]: [&Cycle; 2],
    parameter: usize,
    guide: Guide,
) -> Option<(Cycle, End)> {
    (to.multipliers.as_ref()?.gap() < GAP).then_some(())?;
    let variable = (0..field.dimension()).find(|&i| {
        let peak = to.peak(field, i);
        to.frame.chart.is_logarithmic(i) && peak < from.peak(field, i).min(SINKING * to.frame.sizes[i])
    })?;
    let last = neutral_cycle(field, to, variable, parameter)?;
    let rest = [to, &last].map(|cycle| cycle.parameters[parameter]);
    let is_clear = !is_stop_between(&field.system().varied, guide.marks, parameter, rest);
    is_clear.then(|| (last.with_event(Event::Branch), End::Face(variable)))
}

/// The cycle beside `cycle` from which `variable` is absent, and would not grow over a period.
fn neutral_cycle(field: &VectorField, cycle: &Cycle, variable: usize, parameter: usize) -> Option<Cycle> {
    let (mut node, chart) = (cycle.node.clone(), cycle.frame.chart.without(variable));
    chart.clear_absent(cycle.frame.layout, &mut node.u);
    let frame = Arc::new(cycle.frame.next(chart, &node.u));
    let mut system = CycleSystem::new(field, Condition::Family(parameter), frame);
    let start = node.u[parameter];
    let (scale, mut before) = (parameter_scale(&field.system().varied[parameter], start), None);
    for _ in 0..MAX_SECANTS {
        node.tangent.fill(0.0);
        system.settle(&mut node, parameter).then_some(())?;
        let (value, exponent) = (node.u[parameter], system.growths(variable).sum::<f64>());
        let change = match before.replace((value, exponent)) {
            Some((earlier, its_exponent)) => exponent * (earlier - value) / (exponent - its_exponent),
            None => 1e-2 * NEAR * scale,
        };
        if change.abs() < 1e-11 * scale {
            return Some(Describer::new(field).cycle(&mut system, node));
        }
        node.u[parameter] += change;
        ((node.u[parameter] - start).abs() < NEAR * scale).then_some(())?;
    }
    None
}
