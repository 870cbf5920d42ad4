//! Stepping onto the family that leaves a Hopf point, a period doubling or a branch point.

use std::f64::consts::TAU;
use std::sync::Arc;

use bifurc_algebra::{Complex, Lu};
use bifurc_continuation::{Behind, Corrector, Node, Origin, Point, Start};
use bifurc_dynamics::VectorField;
use bifurc_dynamics::field::Linearizer;

use super::CORRECTION;
use super::invasion::Invasion;
use crate::cycle::collocation::{Chart, Condition, CycleSystem, Frame, Layout, Profile, generic_entry};
use crate::cycle::describe::Describer;
use crate::cycle::setting::PARAMETER_ERROR;
use crate::cycle::{Cycle, End, Setting, Singularity};

/// The multiplier that is 1 at the bifurcation should be this far from 1 at the first cycle: clear of
/// noise, and too near for another bifurcation to lie between.
const GAP: [f64; 2] = [1e-6, 1e-2];
/// It should also be this many of its own errors away.
const CLEAR: f64 = 30.0;
/// Scaled lengths: the first distance tried from a branch point, and that below which the two families are hard
/// to tell apart.
const BRANCHING: [f64; 2] = [4e-3, 5e-4];
const MAX_TRIALS: usize = 24;
const HOPF_INTERVALS: u32 = 8;
/// Relative to each variable's domain: the greatest first amplitude at a Hopf point.
const SMALL: f64 = 1e-2;
/// Relative to the eigenvalue or to the eigenvector: the rounding of either, with a margin.
const ROUNDING: f64 = 1e-12;

/// The first cycle on one side of a bifurcation, or why there is none.
type Side = Result<Cycle, End>;

/// The family of a Hopf point, from the normal form's cycle `x + 2 r Re(q exp(iωt))`. Its multiplier is
/// `1 + 4π l1 r²`.
pub fn from_hopf(setting: Setting, hopf: &Singularity, parameter: usize) -> Start<Cycle> {
    let side = leave_hopf(setting, hopf, parameter);
    one_sided(side, None, End::At(hopf.clone()))
}

fn leave_hopf(setting: Setting, hopf: &Singularity, parameter: usize) -> Side {
    let field = setting.field;
    let (layout, omega) = (Layout::of(field), hopf.omega.ok_or(End::Stalled)?);
    let (state, parameters) = hopf.point.split_at(layout.dimension);
    let mut mode = eigenvector(field, &hopf.point, omega).ok_or(End::Stalled)?;
    let size = |(i, [lower, upper]): (usize, [f64; 2])| {
        if (upper - lower).is_finite() { upper - lower } else { state[i].abs().max(1.0) }
    };
    let sizes = field.domain().bounds(parameters).into_iter().enumerate().map(size);
    let rooms: Vec<f64> = sizes.zip(&mode).map(|(size, q)| SMALL * size / q.abs()).collect();
    let room = rooms.iter().copied().fold(f64::INFINITY, f64::min);
    let chart =
        Chart::linear(layout.dimension).with_absent(field, |i| state[i] == 0.0 && ROUNDING * rooms[i] > room);
    (0..mode.len()).filter(|&i| chart.is_absent(i)).for_each(|i| mode[i] = Complex::default());
    let times: Vec<f64> =
        (0..=HOPF_INTERVALS).map(|j| TAU / omega * f64::from(j) / f64::from(HOPF_INTERVALS)).collect();
    let u = layout.discretize(parameters, &times, |_, out| out.copy_from_slice(state));
    let mut tangent = layout.discretize(&[], &times, |time, out| {
        let (sin, cos) = (omega * time).sin_cos();
        out.iter_mut().zip(&mode).for_each(|(out, q)| *out = 2.0 * (q.re * cos - q.im * sin));
    });
    tangent[layout.head()..].iter_mut().step_by(layout.stride()).for_each(|duration| *duration = 0.0);
    let radius = room.min((10.0 * GAP[0] / hopf.l1.unwrap_or(0.0).abs()).sqrt());
    let frame = |u: &[f64]| Frame::first(field, chart.clone(), u);
    let origin = Node { u, tangent };
    let attempt = |distance| along(field, parameter, &origin, distance, &frame);
    depart(setting, (parameter, parameters[parameter]), [radius, 0.0], &attempt)
}

/// The family of twice the period.
pub fn from_period_doubling(setting: Setting, cycle: &Cycle, parameter: usize) -> Start<Cycle> {
    let Some(origin) = doubled(setting.field, cycle, parameter) else { return Start::Failed };
    let Some((frame, ahead)) = crossing(setting.field, parameter, &origin) else { return Start::Failed };
    one_sided(leave(setting, parameter, &frame, &ahead), Some(origin), End::PeriodDoubling)
}

/// A family that has one side only, and the end `behind` that. One that lies outside the range or the domain is none.
fn one_sided(side: Side, singular: Option<Cycle>, behind: End) -> Start<Cycle> {
    match side {
        Ok(ahead) => Start::At(Origin { ahead, singular, behind: Behind::Ends(behind) }),
        Err(End::Stalled) => Start::Failed,
        Err(_) => Start::Void,
    }
}

/// Two turns of a cycle, on a mesh that repeats too.
pub fn doubled(field: &VectorField, cycle: &Cycle, parameter: usize) -> Option<Cycle> {
    let mut system = CycleSystem::new(field, Condition::Family(parameter), Arc::clone(&cycle.frame));
    let mut node = cycle.node.clone();
    system.condense(&node.u).then_some(())?;
    system.remesh(&mut node);
    Corrector::default().correct(&mut system, &mut node).then_some(())?;
    let mut mesh = Profile::new(system.layout(), &node.u).times();
    let period = mesh[mesh.len() - 1];
    mesh.extend(mesh.clone().into_iter().skip(1).map(|time| period + time));
    system.resample(&mut node, &mesh);
    system.condense(&node.u).then_some(())?;
    Some(Cycle { parameters: cycle.parameters.clone(), ..Describer::new(field).cycle(&mut system, node) })
}

/// The other family through a branch point, on the sides where it is inside the range and the domain. If absent
/// variables come in there, the sides on which they have the signs of a `known` cycle are left out.
pub fn from_branch_point(
    setting: Setting,
    cycle: &Cycle,
    parameter: usize,
    known: &[&Cycle],
) -> Start<Cycle> {
    let field = setting.field;
    let sides = if let Some(invasion) = Invasion::at(field, cycle, parameter) {
        let has = |other: &Cycle, sign: f64| other.point()[invasion.variable] * sign > 0.0;
        [1.0, -1.0].map(|sign| match invasion.barred(sign) {
            Some(face) => Err(End::Domain(face)),
            None if known.iter().any(|other| has(other, sign)) => Err(End::Face(invasion.variable)),
            None => {
                let attempt = |distance: f64| invasion.attempt(sign * distance);
                depart(setting, (parameter, cycle.parameters[parameter]), BRANCHING, &attempt)
            }
        })
    } else {
        let Some((frame, ahead)) = crossing(field, parameter, cycle) else { return Start::Failed };
        [ahead.clone(), ahead.reversed()].map(|side| leave(setting, parameter, &frame, &side))
    };
    match sides {
        // What crosses a doubled family at its end is the simple one, run through twice.
        [Ok(first), _] | [_, Ok(first)] if first.turns() > 1 => Start::Void,
        [Ok(ahead), Ok(other)] => {
            Start::At(Origin { ahead, singular: Some(cycle.clone()), behind: Behind::From(other) })
        }
        [Err(End::Stalled), Err(_)] => Start::Failed,
        [side @ Ok(_), Err(end)] | [Err(end), side] => one_sided(side, Some(cycle.clone()), end),
    }
}

/// `origin` as a node of the other family that passes through it, with that family's frame.
fn crossing(field: &VectorField, parameter: usize, origin: &Cycle) -> Option<(Arc<Frame>, Node)> {
    let mut system = CycleSystem::new(field, Condition::Family(parameter), Arc::clone(&origin.frame));
    let tangent = system.crossing_direction(&origin.node)?;
    Some((Arc::clone(system.frame()), Node { u: origin.node.u.clone(), tangent }))
}

fn leave(setting: Setting, parameter: usize, frame: &Frame, origin: &Node) -> Side {
    let attempt =
        |distance| along(setting.field, parameter, origin, distance, &|u| frame.next(frame.chart.clone(), u));
    depart(setting, (parameter, origin.u[parameter]), BRANCHING, &attempt)
}

/// The node at this distance along the tangent of `origin`, with the system that corrected it.
fn along<'a>(
    field: &'a VectorField,
    parameter: usize,
    origin: &Node,
    distance: f64,
    frame: &dyn Fn(&[f64]) -> Frame,
) -> Option<(CycleSystem<'a>, Node)> {
    let guess: Point = origin.u.iter().zip(&origin.tangent).map(|(u, t)| u + distance * t).collect();
    let mut system = CycleSystem::new(field, Condition::Family(parameter), Arc::new(frame(&guess)));
    let mut node = Node { u: guess.clone(), tangent: origin.tangent.clone() };
    let near =
        Corrector::default().correct(&mut system, &mut node) && system.distance(&guess, &node.u) < CORRECTION;
    near.then_some((system, node))
}

/// The cycle at a suitable distance from the bifurcation at which `parameter` is `origin`, found by attempts that
/// begin at `distance`.
fn depart<'a>(
    setting: Setting<'a>,
    (parameter, origin): (usize, f64),
    [mut distance, shortest]: [f64; 2],
    attempt: &dyn Fn(f64) -> Option<(CycleSystem<'a>, Node)>,
) -> Side {
    let mut describer = Describer::new(setting.field);
    let mut inside = |(mut system, node): (CycleSystem<'a>, Node)| {
        let (value, cycle) = (node.u[parameter], describer.cycle(&mut system, node));
        match describer.face_crossed(&cycle) {
            Some(face) => Err(End::Domain(face)),
            None if setting.clamped(parameter, value) != value => Err(End::Range(parameter)),
            None => Ok(cycle),
        }
    };
    // The way to the end of the range is too short for a family if it is within the parameter's error.
    let is_on_end = |side: &Side| {
        let error = PARAMETER_ERROR * setting.scale(parameter, origin);
        matches!(side, Err(End::Range(_)))
            && [-error, error].iter().any(|by| setting.clamped(parameter, origin + by) != origin + by)
    };
    let (mut best, mut shrinking): (Side, bool) = (Err(End::Stalled), false);
    for _ in 0..MAX_TRIALS {
        let side = attempt(distance).ok_or(End::Stalled).and_then(&mut inside);
        let multipliers = side.as_ref().ok().and_then(|cycle| cycle.multipliers.as_ref());
        let (gap, error) = multipliers.map_or((GAP[0], 0.0), |found| (found.gap(), found.nearest(1.0).1));
        let fits = side.as_ref().is_ok_and(|cycle| {
            (gap < GAP[1] || distance < shortest)
                && !setting.is_stop_between(parameter, [origin, cycle.parameters[parameter]])
        });
        match fits {
            true if shrinking || gap >= GAP[0].max(CLEAR * error) => return side,
            true => (best, distance) = (side, 4.0 * distance),
            false if best.is_ok() && !shrinking => break,
            false if is_on_end(&side) || (matches!(side, Err(End::Domain(_))) && distance < shortest) => {
                return side;
            }
            false => {
                if side.as_ref().err() != Some(&End::Stalled) {
                    best = side;
                }
                (shrinking, distance) = (true, 0.25 * distance);
            }
        }
    }
    best
}

/// The eigenvector of length 1 for `iω`, by inverse iteration.
fn eigenvector(field: &VectorField, point: &[f64], omega: f64) -> Option<Vec<Complex>> {
    let (n, mut linearizer) = (field.dimension(), Linearizer::new(field));
    linearizer.move_to(point).then_some(())?;
    let mut lu = Lu::<Complex>::new(n);
    for (i, row) in lu.entries_mut().chunks_exact_mut(n).enumerate() {
        field.pattern().row(i).for_each(|(position, k)| row[k].re = linearizer.jacobian()[position]);
        row[i].im = -omega * (1.0 + ROUNDING);
    }
    lu.factor().then_some(())?;
    let mut vector: Vec<Complex> = (0..n).map(|i| Complex::real(generic_entry(i))).collect();
    for _ in 0..4 {
        lu.solve(&mut vector);
        let length = vector.iter().map(Complex::norm_squared).sum::<f64>().sqrt();
        vector.iter_mut().for_each(|entry| *entry = *entry / length);
    }
    Some(vector)
}
