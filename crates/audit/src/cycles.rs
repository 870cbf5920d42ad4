//! Does a cycle return, and has it the multipliers that are listed and that its kind demands?

use bifurc_report::number::number;
use bifurc_report::{Code, CurveKind, Point, SpecialKind};
use rayon::prelude::*;

use crate::findings::{Findings, Part};
use crate::inquiry::{Inquiry, is_steady, spread, whereabouts};
use crate::shooting::Shooter;

/// How many cycles of each curve are integrated, and how many in all. Special points come first.
const SHOTS: [usize; 2] = [3, 96];
/// How near a critical multiplier must be to its place. The double multiplier 1 of a fold has one eigenvector,
/// so it has only half the digits of the others.
const CRITICAL: f64 = 0.05;

pub(crate) fn check(inquiry: &Inquiry, findings: &mut Findings) {
    let (outcome, portrayed) = (inquiry.outcome, portrayed(inquiry));
    let mut chosen: Vec<(Part, &Point)> = portrayed.iter().map(|cycle| (Part::Portrait, cycle)).collect();
    for (part, points) in inquiry.parts() {
        let (kind, is_warned) = match part {
            Part::Special(index) => {
                let special = &outcome.special[index];
                let is_warned = special.coded_warnings().any(|(code, _)| code == Code::NoMultipliers);
                (special.curve.map_or(special.kind, kind_along), is_warned || special.curve.is_some())
            }
            Part::Curve(index) => (kind_along(outcome.curves[index].kind), true),
            _ => continue,
        };
        let cycles: Vec<&Point> = points.iter().filter(|point| !is_steady(point)).collect();
        for &cycle in cycles.iter().filter(|cycle| !(is_warned && cycle.multipliers.is_empty())) {
            if let Some((code, text)) = judge_multipliers(kind, cycle) {
                findings.doubt(part, code, || text.to_owned() + &whereabouts(part, cycle));
            }
        }
        chosen.extend(spread(&cycles, SHOTS[0]).map(|&cycle| (part, cycle)));
    }
    chosen.truncate(SHOTS[1]);
    let verdict = |&(_, cycle): &(Part, &Point)| {
        Some(judge_orbit(inquiry, &Shooter::new(inquiry).shoot(cycle)?, cycle))
    };
    let verdicts: Vec<_> = chosen.par_iter().map(verdict).collect();
    for ((part, cycle), verdict) in chosen.into_iter().zip(verdicts) {
        findings.cycles += usize::from(verdict.is_some());
        if let Some((code, text)) = verdict.flatten() {
            findings.doubt(part, code, || text + &whereabouts(part, cycle));
        }
    }
}

/// The kind that all cycles of a curve have. A mark stands for any cycle with nothing critical.
fn kind_along(curve: CurveKind) -> SpecialKind {
    match curve {
        CurveKind::CycleFold => SpecialKind::CycleFold,
        CurveKind::PeriodDoubling => SpecialKind::PeriodDoubling,
        CurveKind::Torus => SpecialKind::Torus,
        _ => SpecialKind::Mark,
    }
}

/// The cycles of a portrait that shows every variable.
fn portrayed(inquiry: &Inquiry) -> Vec<Point> {
    let outcome = inquiry.outcome;
    let shown = outcome.variables.iter().map(|name| outcome.axes.iter().position(|axis| axis.name == *name));
    let (Some(portrait), Some(shown)) = (&outcome.portrait, shown.collect::<Option<Vec<usize>>>()) else {
        return Vec::new();
    };
    let closed = portrait
        .paths
        .iter()
        .filter(|path| path.points.len() > 2 && path.points.first() == path.points.last());
    let cycle = |path: &bifurc_report::Path| {
        let each = |pick: fn(f64, f64) -> f64| {
            let value =
                |&axis: &usize| path.points.iter().map(|at| at[axis]).reduce(pick).unwrap_or(f64::NAN);
            outcome.variables.iter().zip(shown.iter().map(value)).collect()
        };
        let mut cycle = Point::new(Default::default(), each(|first, _| first));
        (cycle.period, cycle.min, cycle.max) = (path.period, each(f64::min), each(f64::max));
        cycle
    };
    closed.filter(|path| path.period.is_some()).map(cycle).collect()
}

/// How many multipliers lie within `reach` of the real number `value`.
pub(crate) fn near(cycle: &Point, value: f64, reach: f64) -> usize {
    cycle.multipliers.iter().filter(|[re, im]| (re - value).powi(2) + im * im <= reach * reach).count()
}

/// How many multipliers lie within about `reach` of the unit circle, the trivial one included.
pub(crate) fn on_unit_circle(cycle: &Point, reach: f64) -> usize {
    let trivial = cycle.multipliers.iter().map(|[re, im]| (re - 1.0).abs() + im.abs()).fold(1.0, f64::min);
    cycle
        .multipliers
        .iter()
        .filter(|[re, im]| (re * re + im * im - 1.0).abs() <= 2.0 * (reach + 1.01 * trivial))
        .count()
}

fn judge_multipliers(kind: SpecialKind, cycle: &Point) -> Option<(Code, &'static str)> {
    let moduli = || cycle.multipliers.iter().map(|[re, im]| re.hypot(*im));
    let lacks = match kind {
        SpecialKind::CycleFold | SpecialKind::CycleBranch if near(cycle, 1.0, CRITICAL) < 2 => {
            "There is no second multiplier 1"
        }
        SpecialKind::PeriodDoubling if near(cycle, -1.0, CRITICAL) < 1 => "There is no multiplier -1",
        SpecialKind::Torus if moduli().filter(|modulus| (modulus - 1.0).abs() <= CRITICAL).count() < 3 => {
            "There is no pair of multipliers on the unit circle"
        }
        _ => {
            let outside = |radius: f64| moduli().filter(|&modulus| modulus > radius).count();
            let counts = outside(1.0 + CRITICAL)..outside(1.0 - CRITICAL);
            return match cycle.unstable {
                _ if near(cycle, 1.0, CRITICAL) == 0 => {
                    Some((Code::WrongSpectrum, "No multiplier is the trivial 1"))
                }
                Some(count) if !counts.contains(&count) => {
                    Some((Code::WrongSpectrum, "The count of unstable multipliers is not that of their list"))
                }
                _ => None,
            };
        }
    };
    Some((Code::NotCritical, lacks))
}

fn judge_orbit(inquiry: &Inquiry, shot: &crate::shooting::Shot, cycle: &Point) -> Option<(Code, String)> {
    let name = |state: usize| &inquiry.outcome.variables[inquiry.equations.system.kept[state]];
    let percent = |part: f64| number(100.0 * part, 2);
    let period = number(cycle.period?, 6);
    if let Some((state, part)) = shot.miss() {
        let text =
            format!("After the period {period}, {} is off by {}% of its swing", name(state), percent(part));
        return Some((Code::NoReturn, text));
    }
    if let Some((state, part)) = shot.wrong_extent(cycle) {
        let text = format!("The extremes of {} are off by {}% of its swing", name(state), percent(part));
        return Some((Code::NoReturn, text));
    }
    let (found, listed) = shot.wrong_trace(cycle)?;
    let text = format!(
        "The multipliers give a trace of {}, and integration {}",
        number(listed, 4),
        number(found, 4)
    );
    Some((Code::WrongSpectrum, text))
}
