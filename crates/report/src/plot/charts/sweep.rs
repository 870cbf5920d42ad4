//! Branches of equilibria and families of cycles over one parameter.

use super::curves::{by_kind, value};
use super::{MOST_PANELS, Subject};
use crate::character::Character;
use crate::number::extent;
use crate::plot::figure::{Figure, Line, Panel};
use crate::plot::scale::{Mapping, Scale};
use crate::plot::style::{PALE, Pen, nth_color};
use crate::plot::text::{equation, symbol};
use crate::{Curve, CurveKind, Orbit, Point};

pub(super) fn figures(subject: Subject) -> Vec<Figure> {
    let Subject { outcome, options } = subject;
    let x = options.x.as_deref().or(outcome.axes.first().map(|axis| axis.name.as_str()));
    let (Some(x), Some(y)) = (x, subject.chosen_y().or_else(|| most_telling(subject))) else {
        return Vec::new();
    };
    let has_cycles = outcome.curves.iter().any(|curve| curve.kind == CurveKind::Cycle);
    let what =
        if has_cycles { "Equilibria, and the least and greatest values on cycles," } else { "Equilibria" };

    let mut figures = vec![Figure::new("", format!("{what} against {x}."), vec![branches(subject, x, y)])];
    figures.extend(detail(subject, [x, y]));
    if outcome.variables.len() > 1 && outcome.variables.len() <= MOST_PANELS && !outcome.curves.is_empty() {
        let panels = outcome.variables.iter().map(|variable| branches(subject, x, variable)).collect();
        figures.push(Figure::new("-variables", "The same for every variable.", panels));
    }
    if has_cycles {
        figures.push(Figure::new(
            "-period",
            format!("The period of the cycles against {x}."),
            vec![periods(subject, x)],
        ));
        let panels = orbits(subject, y);
        figures.push(Figure {
            columns: panels.len().max(1),
            ..Figure::new("-orbits", "Some of the cycles.", panels)
        });
    }
    figures
}

/// The least and the greatest value of `name` on a cycle; at an equilibrium, its value twice.
fn envelope(point: &Point, name: &str) -> [f64; 2] {
    // A cycle's state is an arbitrary point of the orbit, and must not pass for an extreme.
    let varies =
        point.period.is_some() && point.parameters.get(name).is_none() && point.figure(name).is_none();
    let otherwise = || if varies { f64::NAN } else { value(point, name) };
    [&point.min, &point.max].map(|extremes| extremes.get(name).unwrap_or_else(otherwise))
}

/// The first of the variables that change most along a curve, for their size: in an epidemic model, an infected
/// one. A variable that only differs between curves would show as level lines.
fn most_telling(subject: Subject<'_>) -> Option<&str> {
    let outcome = subject.outcome;
    let change = |index: usize| {
        let range = |curve: &Curve| {
            let maps = curve.points.iter().flat_map(|point| [&point.state, &point.min, &point.max]);
            extent(maps.filter_map(|map| map.values().get(index).copied()))
        };
        let ranges: Vec<[f64; 2]> = outcome.curves.iter().filter_map(range).collect();
        let size = ranges.iter().flatten().fold(0.0, |size: f64, end| size.max(end.abs()));
        let widest = ranges.iter().map(|[low, high]| high - low).fold(0.0, f64::max);
        if size < 1e-14 { 0 } else { (20.0 * (widest / size).min(1.0)).round() as u32 }
    };
    let best = (0..outcome.variables.len()).rev().max_by_key(|&index| change(index));
    best.map(|index| outcome.variables[index].as_str())
}

fn branches<'a>(subject: Subject<'a>, x: &str, y: &str) -> Panel<'a> {
    let outcome = subject.outcome;
    let solution = outcome.trajectory.as_ref().filter(|orbit| orbit.column(x).and(orbit.column(y)).is_some());
    let course =
        |name: &str| solution.and_then(|orbit| orbit.column(name)).unwrap_or_default().iter().copied();
    let [across, up] = [x, y].map(|name| {
        let values: Vec<f64> =
            subject.points().flat_map(|point| envelope(point, name)).chain(course(name)).collect();
        subject.scale(name, &values, Mapping::Linear)
    });
    let mut panel = Panel::new(across, up);
    if solution.is_some() {
        let points = course(x).zip(course(y)).map(Into::into).collect();
        panel.lines.push(Line::new(points, Pen::solid(PALE, 0.7), "trajectory of the full model"));
    }
    let place = |point: &Point, side: usize| [x, y].map(|name| envelope(point, name)[side]);
    for (index, curve) in by_kind(outcome) {
        for side in usize::from(curve.kind != CurveKind::Cycle)..2 {
            panel.add_curve(outcome, index, &|point| place(point, side));
        }
    }
    for special in &outcome.special {
        panel.add_special(special, place(&special.point, 1));
    }
    panel
}

/// A closer view of the cycles, if they live in a sliver of the range.
fn detail<'a>(subject: Subject<'a>, names: [&str; 2]) -> Option<Figure<'a>> {
    let mut panel = branches(subject, names[0], names[1]);
    for (axis, (whole, name)) in panel.scales.iter_mut().zip(names).enumerate() {
        let cycles = subject.points().filter(|point| point.period.is_some());
        let [low, high] = extent(cycles.flat_map(|point| envelope(point, name)))?;
        let share = whole.fraction(high) - whole.fraction(low);
        if axis == 0 && !((1e-9..0.15).contains(&share) && subject.options.ranges.is_empty()) {
            return None;
        }
        let margin = 0.25 * (high - low);
        let lower = if whole.mapping == Mapping::Log { low } else { low - margin };
        *whole = subject.close_scale(name, &[lower, high + margin]);
    }
    Some(Figure::new("-detail", "The same, near the cycles.", vec![panel]))
}

fn periods<'a>(subject: Subject<'a>, x: &str) -> Panel<'a> {
    let outcome = subject.outcome;
    let cycles = || subject.points().filter(|point| point.period.is_some());
    let periods: Vec<f64> = cycles().filter_map(|point| point.period).collect();
    let is_wide = extent(periods.iter().copied()).is_some_and(|[low, high]| high > 20.0 * low);
    let abscissae: Vec<f64> = cycles().map(|point| value(point, x)).collect();
    let across = subject.close_scale(x, &abscissae);
    let up = subject.scale(
        &outcome.figure_name("period"),
        &periods,
        if is_wide { Mapping::Log } else { Mapping::Linear },
    );
    let mut panel = Panel::new(across, up);
    let period = |point: &Point| point.period.or(point.omega.map(|omega| std::f64::consts::TAU / omega));
    let place = |point: &Point| [value(point, x), period(point).unwrap_or(f64::NAN)];
    for (index, _) in by_kind(outcome).into_iter().filter(|(_, curve)| curve.kind == CurveKind::Cycle) {
        panel.add_curve(outcome, index, &place);
    }
    for special in &outcome.special {
        panel.add_special(special, place(&special.point));
    }
    panel
}

/// Sample cycles projected on two variables, and one of those over a period.
fn orbits<'a>(subject: Subject<'a>, chosen: &'a str) -> Vec<Panel<'a>> {
    let outcome = subject.outcome;
    let all: Vec<&Orbit> = outcome.curves.iter().flat_map(|curve| &curve.orbits).collect();
    let count = all.len().min(MOST_PANELS);
    let shown: Vec<&Orbit> = (0..count).map(|k| all[k * (all.len() - 1) / (count - 1).max(1)]).collect();
    let variables = || outcome.variables.iter().map(String::as_str);
    let held = |name: &&str| shown.first().is_some_and(|orbit| orbit.column(name).is_some());
    let Some(y) = std::iter::once(chosen).chain(variables()).find(held) else { return Vec::new() };

    let column = |orbit: &Orbit, name: &str| orbit.column(name).unwrap_or_default().to_vec();
    let scale = |name: &str| {
        subject.scale(
            name,
            &shown.iter().flat_map(|orbit| column(orbit, name)).collect::<Vec<_>>(),
            Mapping::Linear,
        )
    };
    let legends = distinct_legends(&shown);
    let panel = |across: Scale, abscissae: &dyn Fn(&Orbit) -> Vec<f64>| {
        let mut panel = Panel::new(across, scale(y));
        for (index, (orbit, legend)) in shown.iter().zip(&legends).enumerate() {
            let points = abscissae(orbit).into_iter().zip(column(orbit, y)).map(Into::into).collect();
            let pen = Pen::solid(nth_color(index), 1.5)
                .showing(Character::of_counts(orbit.unstable, orbit.neutral));
            panel.lines.push(Line::new(points, pen, legend));
        }
        panel
    };
    let phase =
        Scale { title: format!("{} / period", symbol("t")), range: [0.0, 1.0], mapping: Mapping::Linear };
    let phases =
        |orbit: &Orbit| orbit.time.iter().map(|time| time / orbit.time[orbit.time.len() - 1]).collect();
    let projection =
        variables().filter(held).find(|&name| name != y).map(|x| panel(scale(x), &|orbit| column(orbit, x)));
    projection.into_iter().chain([panel(phase, &phases)]).collect()
}

/// Each orbit's parameter and period, with enough digits to tell them apart.
fn distinct_legends(orbits: &[&Orbit]) -> Vec<String> {
    let with = |digits: usize| -> Vec<String> {
        let legend = |orbit: &&Orbit| {
            let parameters = orbit.parameters.iter().map(|(name, value)| equation(name, value, digits));
            let period = orbit.time.last().map(|&period| equation("period", period, 4));
            let stability = Character::of_counts(orbit.unstable, orbit.neutral).word().map(String::from);
            parameters.chain(period).chain(stability).collect::<Vec<_>>().join(", ")
        };
        orbits.iter().map(legend).collect()
    };
    let are_distinct =
        |legends: &Vec<String>| (1..legends.len()).all(|index| !legends[..index].contains(&legends[index]));
    [5, 8].into_iter().map(with).find(are_distinct).unwrap_or_else(|| with(5))
}
