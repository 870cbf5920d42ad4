//! Is any point, or any piece of a curve, listed twice?

use std::cell::OnceCell;

use bifurc_report::{Code, CurveKind, Point, Special};

use crate::course::{Course, distance};
use crate::findings::{Findings, Part};
use crate::inquiry::{Inquiry, extents, place};
use crate::shooting::Shooter;

/// At how many places a curve is compared with the others.
const PROBES: usize = 7;
/// Two curves are the same only where interpolation can show them to be nearer than this.
const RESOLVED: f64 = 1e-3;

pub(crate) fn check(inquiry: &Inquiry, findings: &mut Findings) {
    let outcome = inquiry.outcome;
    for (index, equilibrium) in outcome.equilibria.iter().enumerate() {
        let is_same = |other: &bifurc_report::Equilibrium| {
            agree(inquiry, equilibrium.state.values(), other.state.values(), [1e-10, 1e-15])
        };
        if let Some(first) = outcome.equilibria[..index].iter().position(is_same) {
            findings
                .doubt(Part::Equilibrium(index), Code::ListedTwice, || format!("It is E{} again", first + 1));
        }
    }
    for (index, special) in inquiry.bifurcations() {
        let mut earlier = inquiry.bifurcations().take_while(|other| other.0 < index).map(|other| other.1);
        // Orbits that bifurcate in two ways at once are two points. Equilibria that do are one of a higher kind.
        let is_alike = |kind| kind == special.kind || special.point.min.is_empty();
        if let Some(first) = earlier.find(|one| is_alike(one.kind) && is_same(inquiry, one, special)) {
            findings
                .doubt(Part::Special(index), Code::ListedTwice, || format!("It is {} again", first.label));
        }
    }
    let bounds: Vec<OnceCell<Vec<[f64; 2]>>> = vec![OnceCell::new(); outcome.curves.len()];
    let may_meet = |first: usize, second: usize| {
        let [first, second] =
            [first, second].map(|index| bounds[index].get_or_init(|| inquiry.courses[index].bounds()));
        first.iter().zip(second).all(|(a, b)| a[0].max(b[0]) <= a[1].min(b[1]) + RESOLVED)
    };
    // Of a homoclinic orbit a result holds only the extents, and one with two pulses has those of one with one.
    for (index, curve) in
        outcome.curves.iter().enumerate().filter(|(_, curve)| curve.kind != CurveKind::Homoclinic)
    {
        let alike = (0..=index).filter(|&other| {
            outcome.curves[other].kind == curve.kind && (other == index || may_meet(index, other))
        });
        if let Some((other, point)) =
            alike.into_iter().find_map(|other| Some((other, overlap(inquiry, index, other)?)))
        {
            findings.doubt(Part::Curve(index), Code::ListedTwice, || match other == index {
                true => format!("It runs over itself at {}", place(point)),
                false => format!("It runs along curve {} at {}", other + 1, place(point)),
            });
        }
    }
}

/// Whether each variable differs by at most a part of its value plus a part of its size.
fn agree(inquiry: &Inquiry, first: &[f64], second: &[f64], [of_value, of_size]: [f64; 2]) -> bool {
    let mut values = first.iter().zip(second).zip(&inquiry.sizes);
    values.all(|((a, b), size)| (a - b).abs() <= of_value * a.abs() + of_size * size)
}

fn is_same(inquiry: &Inquiry, first: &Special, second: &Special) -> bool {
    // A point that is taken for another kind solves equations that are singular there, and has fewer digits.
    let lenience = if first.kind == second.kind { 1.0 } else { 100.0 };
    let (first, second) = (&first.point, &second.point);
    let mut parameters = first.parameters.values().iter().zip(second.parameters.values()).enumerate();
    let tolerances = if first.min.is_empty() { [1e-5, 1e-6] } else { [1e-4, 1e-5] };
    parameters.all(|(j, (&a, b))| (a - b).abs() <= lenience * inquiry.parameter_error(j, a))
        && first.min.is_empty() == second.min.is_empty()
        && (0..2).all(|side| agree(inquiry, extents(first)[side], extents(second)[side], tolerances))
        && first.period.zip(second.period).is_none_or(|(a, b)| (a - b).abs() <= 1e-6 * a)
        && is_same_orbit(inquiry, first, second)
}

/// Cycles that a symmetry maps onto each other can have the same extents, as waves that run either way round a
/// ring do. The same cycle also has the other's state on its orbit.
fn is_same_orbit(inquiry: &Inquiry, first: &Point, second: &Point) -> bool {
    first.period.is_none()
        || agree(inquiry, first.state.values(), second.state.values(), [1e-4, 1e-5])
        || Shooter::new(inquiry).shoot(first).is_some_and(|shot| shot.passes(second))
}

/// A point of the curve `index` at which it runs along the curve `other`.
fn overlap<'a>(inquiry: &Inquiry<'a>, index: usize, other: usize) -> Option<&'a Point> {
    // The shorter may be a small part of the longer, so each is probed.
    let pairs = [[index, other], [other, index]];
    pairs[..if index == other { usize::from(!inquiry.courses[index].is_monotonic()) } else { 2 }]
        .iter()
        .find_map(|&[probed, along]| {
            let (points, course) = (&inquiry.outcome.curves[probed].points, &inquiry.courses[probed]);
            let count = PROBES.min(points.len().saturating_sub(3));
            let mut probes = (0..count).map(|k| 1 + (2 * k + 1) * (points.len() - 3) / (2 * count));
            let found = probes.find(|&probe| {
                // Curves that cross share one point, and curves that coincide two neighbours.
                let fits = |at: usize| {
                    let own = (probed == along).then_some(at);
                    lies_on(inquiry, &points[at], course.point(at), along, own, 0.02 * course.step(probe))
                };
                fits(probe).is_some_and(|near| {
                    fits(probe + 1).is_some() && is_same_orbit(inquiry, &points[probe], near)
                })
            });
            found.map(|probe| &points[probe])
        })
}

/// The point of the curve `along` beside which `point`, with the coordinates `target`, lies on it, if that can
/// be shown to within `needed`. The steps beside its `own` position do not count.
fn lies_on<'a>(
    inquiry: &Inquiry<'a>,
    point: &Point,
    target: &[f64],
    along: usize,
    own: Option<usize>,
    needed: f64,
) -> Option<&'a Point> {
    let (points, course) = (&inquiry.outcome.curves[along].points, &inquiry.courses[along]);
    let steps = course.steps_across(target[0], RESOLVED).into_iter();
    let inner = steps
        .filter(|&step| course.step_passes(step, target, RESOLVED))
        .filter(|&step| step > 0 && step + 2 < points.len());
    inner.filter(|&step| own.is_none_or(|own| step.abs_diff(own) > 3)).find_map(|step| {
        let around = &points[step - 1..=step + 2];
        let spans = |figure: fn(&Point) -> Option<f64>| {
            figure(point).is_none_or(|x| {
                let [a, b] = [1, 2].map(|k| figure(&around[k]).unwrap_or(x));
                (2.0 * x - a - b).abs() <= 1.5 * (a - b).abs() + 1e-6 * x
            })
        };
        let is_on = around[1..3].iter().any(|end| end.unstable == point.unstable)
            && spans(|at| at.omega)
            && spans(|at| at.period)
            && is_interpolated(course, step, target, needed.min(RESOLVED));
        is_on.then_some(&around[1])
    })
}

/// Whether `target` lies on the two parabolas through a step and either neighbour. How far they are apart
/// measures their error, which must be less than `needed`.
fn is_interpolated(course: &Course, step: usize, target: &[f64], needed: f64) -> bool {
    let around = [step - 1, step, step + 1, step + 2].map(|index| course.point(index));
    let length = distance(around[1], around[2]);
    let Some(lead) = (0..target.len()).find(|&i| (around[1][i] - around[2][i]).abs() == length) else {
        return false;
    };
    let (x, nodes) = (target[lead], around.map(|point| point[lead]));
    if (x - nodes[1]) * (x - nodes[2]) > 1e-6 * length * length {
        return false;
    }
    let parabola = |first: usize, i: usize| -> f64 {
        let weight = |k: usize| -> f64 {
            (first..first + 3).filter(|&m| m != k).map(|m| (x - nodes[m]) / (nodes[k] - nodes[m])).product()
        };
        (first..first + 3).map(|k| weight(k) * around[k][i]).sum()
    };
    let floor = if course.of_orbits { 1e-5 } else { 1e-9 };
    (0..target.len()).all(|i| {
        let [left, right] = [0, 1].map(|first| parabola(first, i));
        let error = 2.0 * (left - right).abs() + 1e-4 * (around[1][i] - around[2][i]).abs() + floor;
        error < needed && (target[i] - 0.5 * (left + right)).abs() <= error
    })
}
