//! Stepping onto the family that leaves a Hopf point, a period doubling or a branch point.

use std::f64::consts::TAU;
use std::sync::Arc;

use bifurc_algebra::{Complex, Lu};
use bifurc_dynamics::VectorField;
use bifurc_dynamics::continuation::{Corrector, Node, Point};
use bifurc_dynamics::field::Linearizer;

use super::CORRECTION;
use super::invasion::Invasion;
use crate::cycle::collocation::{Chart, Condition, CycleSystem, Frame, Layout, Profile, generic_entry};
use crate::cycle::curve::Seed;
use crate::cycle::describe::Describer;
use crate::cycle::{Cycle, End, Landmark, is_stop_between};

/// The multiplier that is 1 at the bifurcation should be this far from 1 at the first cycle: clear of
/// noise, and too near for another bifurcation to lie between.
const GAP: [f64; 2] = [1e-6, 1e-2];
/// The first distance tried from a branch point, and that below which the two families are hard to tell apart.
const BRANCHING: [f64; 2] = [4e-3, 5e-4];
const MAX_TRIALS: usize = 24;
const HOPF_INTERVALS: u32 = 8;

type Marks<'a> = &'a [(usize, f64)];

/// The family of a Hopf point, from the normal form's cycle `x + 2 r Re(q exp(iωt))`. Its multiplier is
/// `1 + 4π l1 r²`.
pub fn from_hopf(field: &VectorField, hopf: &Landmark, parameter: usize, marks: Marks) -> Option<Seed> {
    let (layout, omega) = (Layout::of(field), hopf.omega?);
    let (state, parameters) = hopf.point.split_at(layout.dimension);
    let mut mode = eigenvector(field, &hopf.point, omega)?;
    let size = |(i, [lower, upper]): (usize, [f64; 2])| {
        if (upper - lower).is_finite() { upper - lower } else { state[i].abs().max(1.0) }
    };
    let sizes = field.domain().bounds(parameters).into_iter().enumerate().map(size);
    let rooms: Vec<f64> = sizes.zip(&mode).map(|(size, q)| 1e-2 * size / q.abs()).collect();
    let room = rooms.iter().copied().fold(f64::INFINITY, f64::min);
    let chart =
        Chart::linear(layout.dimension).with_absent(field, |i| state[i] == 0.0 && rooms[i] > 1e12 * room);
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
    let start = depart(field, (parameter, parameters[parameter]), [radius, 0.0], marks, &attempt)?;
    let behind = Some(End::At(hopf.clone()));
    Some(Seed {
        condition: Condition::Family(parameter),
        starts: vec![start],
        origin: None,
        behind,
        anchor: None,
    })
}

/// The family of twice the period.
pub fn from_period_doubling(
    field: &VectorField,
    cycle: &Cycle,
    parameter: usize,
    marks: Marks,
) -> Option<Seed> {
    let (condition, origin) = (Condition::Family(parameter), doubled(field, cycle, parameter)?);
    let (frame, ahead) = crossing(field, parameter, &origin)?;
    let starts = vec![leave(field, parameter, &frame, &ahead, marks)?];
    Some(Seed { condition, starts, origin: Some(origin), behind: Some(End::PeriodDoubling), anchor: None })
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

/// The other family through a branch point, on the sides where it is inside the domain. If an extinct variable
/// comes in there, the sides where it has one of the `known` signs are left out.
pub fn from_branch_point(
    field: &VectorField,
    cycle: &Cycle,
    parameter: usize,
    marks: Marks,
    known: &[f64],
) -> Option<Seed> {
    let condition = Condition::Family(parameter);
    let inside = |start: Option<Cycle>| {
        let start = start.ok_or(End::Stalled)?;
        Describer::new(field).face_crossed(&start).map_or(Ok(start), |face| Err(End::Domain(face)))
    };
    let sides = if let Some(invasion) = Invasion::at(field, cycle, parameter) {
        [1.0, -1.0].map(|sign| match invasion.barred(sign) {
            Some(face) => Err(End::Domain(face)),
            None if known.contains(&sign) => Err(End::Face(invasion.variable)),
            None => {
                let attempt = |distance: f64| invasion.attempt(sign * distance);
                inside(depart(field, (parameter, cycle.parameters[parameter]), BRANCHING, marks, &attempt))
            }
        })
    } else {
        let (frame, ahead) = crossing(field, parameter, cycle)?;
        [ahead.clone(), ahead.reversed()].map(|side| inside(leave(field, parameter, &frame, &side, marks)))
    };
    let (mut starts, mut behind) = (Vec::new(), None);
    for side in sides {
        match side {
            Ok(start) => starts.push(start),
            Err(End::Stalled) => behind = behind.or(Some(End::Stalled)),
            Err(end) => behind = Some(end),
        }
    }
    let is_outside = matches!(behind, Some(End::Domain(_) | End::Face(_)));
    (is_outside || !starts.is_empty()).then(|| Seed {
        condition,
        starts,
        origin: Some(cycle.clone()),
        behind,
        anchor: None,
    })
}

/// `origin` as a node of the other family that passes through it, with that family's frame.
fn crossing(field: &VectorField, parameter: usize, origin: &Cycle) -> Option<(Arc<Frame>, Node)> {
    let mut system = CycleSystem::new(field, Condition::Family(parameter), Arc::clone(&origin.frame));
    let tangent = system.crossing_direction(&origin.node)?;
    Some((Arc::clone(system.frame()), Node { u: origin.node.u.clone(), tangent }))
}

fn leave(field: &VectorField, parameter: usize, frame: &Frame, origin: &Node, marks: Marks) -> Option<Cycle> {
    let attempt =
        |distance| along(field, parameter, origin, distance, &|u| frame.next(frame.chart.clone(), u));
    depart(field, (parameter, origin.u[parameter]), BRANCHING, marks, &attempt)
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
    field: &'a VectorField,
    (parameter, origin): (usize, f64),
    [mut distance, shortest]: [f64; 2],
    marks: Marks,
    attempt: &dyn Fn(f64) -> Option<(CycleSystem<'a>, Node)>,
) -> Option<Cycle> {
    let mut describer = Describer::new(field);
    let (mut best, mut shrinking) = (None, false);
    for _ in 0..MAX_TRIALS {
        let cycle = attempt(distance).map(|(mut system, node)| describer.cycle(&mut system, node));
        let gap =
            cycle.as_ref().and_then(|cycle| cycle.multipliers.as_ref()).map_or(GAP[0], |found| found.gap());
        let is_outside = cycle.as_ref().is_some_and(|cycle| describer.face_crossed(cycle).is_some());
        let fits = cycle.as_ref().is_some_and(|cycle| {
            let passed = [origin, cycle.parameters[parameter]];
            (gap < GAP[1] || distance < shortest)
                && !is_stop_between(&field.system().varied, marks, parameter, passed)
                && !is_outside
        });
        match fits {
            true if shrinking || gap >= GAP[0] => return cycle,
            true => (best, distance) = (cycle, 4.0 * distance),
            false if is_outside && distance < shortest => return cycle,
            false if best.is_some() && !shrinking => break,
            false => (best, shrinking, distance) = (cycle.or(best), true, 0.25 * distance),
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
        row[i].im = -omega * (1.0 + 1e-12);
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
