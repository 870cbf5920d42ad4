//! The approach of a family to another one.
//!
//! A step that lands near the crossing may change over to the other family, so the steps shrink on the way. At a
//! period doubling and at an invariant face the family ends. It stops short, and its end is solved for on the other
//! family, where nothing is singular.

use std::sync::Arc;

use bifurc_continuation::{Node, Step};

use super::monitor;
use crate::cycle::collocation::{Condition, CycleSystem, Frame, Profile};
use crate::cycle::describe::Describer;
use crate::cycle::setting::PARAMETER_ERROR;
use crate::cycle::{Cycle, End, Event, Multipliers, Setting, seed};

/// The part of the way to a crossing that a step may cover.
const APPROACH: f64 = 0.75;
/// A multiplier may be stepped across 1 from this distance. A pitchfork that is tighter still has its tip rounded
/// off by the errors of collocation.
const CROSSABLE: f64 = 3e-3;
/// The parameter is not about to turn if it keeps this part of its speed over a step.
const UNTURNED: f64 = 0.9;
/// A doubled family stops short of its origin when a multiplier is this near to 1. Nearer, the errors of collocation,
/// which differ between the halves of a cycle, would lead it onto the family of two turns.
const HALVING_GAP: f64 = 5e-3;
/// Relative to the swing: the same for the difference of those halves, if there are no multipliers.
const ASYMMETRY: f64 = 1e-2;
/// The same at which it ends in any case, some hundred times the error of collocation.
const MERGED: f64 = 1e-3;
/// The relative error within which a law of the normal form holds so near.
const LAWFUL: f64 = 0.3;
/// A variable is sinking once it has fallen to this part of its size, and a multiplier is this near to 1. Soon after,
/// that multiplier would be nearer to 1 than it can be computed.
const SINKING: f64 = 1e-2;
const SINKING_GAP: f64 = 1e-4;
/// Relative to the parameter's scale: how far an end in a face may be.
const FACE_REACH: f64 = 1e-3;
const MAX_SECANTS: usize = 10;

/// How many times its own length the next step may have.
pub fn safe_steps(setting: Setting, parameter: usize, step: Step<Cycle>) -> f64 {
    let left = |[from, to]: [f64; 2]| if to < from { APPROACH * to / (from - to) } else { f64::INFINITY };
    let [before, after] = step.ends.map(|end| monitor::speed(setting, parameter, end));
    let gaps = gaps(step).filter(|gaps| gaps[1] > CROSSABLE && after / before > UNTURNED);
    // The square of the asymmetry falls at least as fast as a line, and as a line where the parameter sets the step.
    gaps.into_iter().chain(asymmetries(step)).map(left).fold(f64::INFINITY, f64::min)
}

/// Whether the halves of the cycle close in on each other and all but coincide. In a canard the multipliers show
/// nothing of that, and the period doubling cannot be solved for.
pub fn has_merged(step: Step<Cycle>) -> bool {
    let is_steep = gaps(step).is_none_or(|gaps| gaps[1] > 0.5);
    is_steep
        && asymmetries(step)
            .is_some_and(|[before, after]| after < MERGED.powi(2) && after < APPROACH * before)
}

/// Whether the halves of the cycle have become so much more alike that it may be on the family of two turns.
pub fn has_jumped(step: Step<Cycle>) -> bool {
    asymmetries(step).is_some_and(|[before, after]| after < (0.25 * (1.0 - APPROACH)) * before)
}

/// The last cycle and the end of a family, if `step` has all but reached a period doubling or a face.
pub fn reached(setting: Setting, parameter: usize, step: Step<Cycle>) -> Option<(Cycle, End)> {
    let (last, end) =
        period_doubling(setting, parameter, step).or_else(|| face(setting, parameter, step.ends))?;
    let rest = [step.ends[1], &last].map(|cycle| cycle.parameters[parameter]);
    (!setting.is_stop_between(parameter, rest)).then_some((last, end))
}

fn gaps(step: Step<Cycle>) -> Option<[f64; 2]> {
    let [from, to] = step.ends.map(|end| end.multipliers.as_ref().map(Multipliers::gap));
    Some([from?, to?])
}

/// In the plane an orbit cannot wind twice.
fn asymmetries(step: Step<Cycle>) -> Option<[f64; 2]> {
    let frame = &step.frame.frame;
    (frame.layout.dimension > 2).then(|| step.nodes.map(|node| asymmetry(frame, &node.u)))
}

/// The mean square of the difference between a mesh point and the state half a period later, in the scales
/// of a step, so that no step covers much of it.
fn asymmetry(frame: &Frame, u: &[f64]) -> f64 {
    let profile = Profile::new(frame.layout, u);
    let (times, scales) = (profile.times(), frame.step_scales(profile));
    let (mut later, mut sum) = (vec![0.0; frame.layout.dimension], 0.0);
    for j in 0..profile.intervals() {
        profile.state_at(&times, times[j] + 0.5 * times[times.len() - 1], &mut later);
        let terms = later.iter().zip(profile.node(j, 0)).enumerate();
        sum += terms
            .map(|(i, (&later, &own))| ((later - own) / scales.at(i, later.min(own))).powi(2))
            .sum::<f64>();
    }
    sum / (profile.intervals() as f64 * scales.activity)
}

/// Near its origin, the parameter and a multiplier of a doubled family are linear in the square of its asymmetry.
fn period_doubling(setting: Setting, parameter: usize, step: Step<Cycle>) -> Option<(Cycle, End)> {
    let [before, after] = asymmetries(step)?;
    let is_near = gaps(step).map_or(after < ASYMMETRY.powi(2), |[far, near]| {
        near < HALVING_GAP && ((far / near).ln() / (before / after).ln() - 1.0).abs() < LAWFUL
    });
    (after < before && is_near).then_some(())?;
    let [from, to] = step.nodes.map(|node| node.u[parameter]);
    let rest = (to - from) * after / (before - after);
    let (mut system, mut node) = seed::half_of(setting.field, step.ends[1], parameter);
    node.u[parameter] += rest;
    let reach = 0.5 * rest.abs() + PARAMETER_ERROR * setting.scale(parameter, to);
    let simple = with_multiplier(&mut system, node, parameter, -1.0, reach)?;
    Some((seed::doubled(setting.field, &simple, parameter)?, End::PeriodDoubling))
}

/// In logarithms a face is infinitely far away. The end is the cycle in the face beside which the variables that
/// sink neither grow nor decline.
fn face(setting: Setting, parameter: usize, [from, to]: [&Cycle; 2]) -> Option<(Cycle, End)> {
    (to.multipliers.as_ref()?.gap() < SINKING_GAP).then_some(())?;
    let (field, frame) = (setting.field, &to.frame);
    let fall = |i: usize| (from.peak(field, i) / to.peak(field, i)).ln();
    let is_low = |i: usize| to.peak(field, i) < SINKING * frame.sizes[i] && fall(i) > 0.0;
    let sinking = (0..field.dimension()).filter(|&i| frame.chart.is_logarithmic(i) && is_low(i));
    let variable = sinking.min_by(|&a, &b| fall(b).total_cmp(&fall(a)))?;
    let chart = frame.chart.without(field, |i| is_low(i) && fall(i) > 0.25 * fall(variable));
    let first = (0..field.dimension()).find(|&i| chart.is_absent(i) && frame.chart.is_logarithmic(i))?;
    let mut node = to.node.clone();
    chart.clear_absent(frame.layout, &mut node.u);
    let mut system =
        CycleSystem::new(field, Condition::Family(parameter), Arc::new(frame.next(chart, &node.u)));
    let reach = FACE_REACH * setting.scale(parameter, node.u[parameter]);
    let last = with_multiplier(&mut system, node, parameter, 1.0, reach)?;
    Some((last.with_event(Event::Branch), End::Face(first)))
}

/// The cycle of the family through `node` that has a real multiplier, by the secant method, if its parameter is
/// within `reach`.
fn with_multiplier(
    system: &mut CycleSystem,
    mut node: Node,
    parameter: usize,
    multiplier: f64,
    reach: f64,
) -> Option<Cycle> {
    let (field, start) = (system.flow.field, node.u[parameter]);
    let scale = crate::cycle::parameter_scale(&field.system().varied[parameter], start);
    let (mut describer, mut before) = (Describer::new(field), None);
    describer.set_precise(true);
    for _ in 0..MAX_SECANTS {
        node.tangent.fill(0.0);
        system.settle(&mut node, parameter).then_some(())?;
        let (value, miss) =
            (node.u[parameter], describer.multipliers(system, &node)?.nearest(multiplier).0.re - multiplier);
        let change = match before.replace((value, miss)) {
            Some((earlier, its_miss)) => miss * (earlier - value) / (miss - its_miss),
            None => (0.01 * reach).max(0.5 * PARAMETER_ERROR * scale),
        };
        if change.abs() < 0.1 * PARAMETER_ERROR * scale {
            return Some(describer.cycle(system, node));
        }
        node.u[parameter] += change;
        ((node.u[parameter] - start).abs() < reach).then_some(())?;
    }
    None
}
