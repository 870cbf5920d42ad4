//! The parameter plane, and the coefficients along its curves.

use super::curves::{by_kind, value};
use super::{Subject, revealing};
use crate::character::{region_classes, same_place};
use crate::number::extent;
use crate::plot::figure::{Area, Figure, Line, Marker, Panel};
use crate::plot::scale::Mapping;
use crate::plot::style::{Dash, GREY, Glyph, MIST, PAPER, Pen, nth_color, nth_shade};
use crate::plot::text::{equation, plain, symbol};
use crate::{Census, Curve, CurveKind, End, Outcome, Point, SpecialKind};

pub(super) fn figures(subject: Subject) -> Vec<Figure> {
    let Subject { outcome, options } = subject;
    let [first, second, ..] = &outcome.axes[..] else { return Vec::new() };
    let (first, second) = (first.name.as_str(), second.name.as_str());
    // Naming one parameter of the plane for the other's axis swaps them.
    let x = options.x.as_deref().unwrap_or(if options.y.as_deref() == Some(first) { second } else { first });
    let y = options.y.as_deref().unwrap_or(if x == second { first } else { second });

    let mut figures = vec![Figure::new(
        "",
        format!("Bifurcation curves in the plane of {x} and {y}."),
        vec![plane(subject, [x, y])],
    )];
    figures.extend(detail(subject, [x, y]));
    if let Some(y) = outcome.y.as_deref().filter(|&chosen| options.y.is_none() && chosen != y) {
        figures.push(Figure::new(
            "-state",
            format!("The value of {y} along the curves."),
            vec![plane(subject, [x, y])],
        ));
    }
    figures.push(if outcome.axes.len() > 2 {
        let caption = "The normal-form coefficients a and b along the Bogdanov-Takens curves.";
        Figure::new("-coefficients", caption, along(subject, CurveKind::Bt, ["a", "b"]))
    } else {
        let caption = "The first Lyapunov coefficient and the frequency along the Hopf curves.";
        Figure::new("-l1", caption, along(subject, CurveKind::Hopf, ["l1", "omega"]))
    });
    figures
}

/// A closer view, if the curves that were sought leave most of the plane empty.
fn detail<'a>(subject: Subject<'a>, names: [&str; 2]) -> Option<Figure<'a>> {
    let sought = || {
        subject.outcome.curves.iter().filter(|curve| curve.fixed.is_empty()).flat_map(|curve| &curve.points)
    };
    let mut panel = plane(subject, names);
    let mut least_share = 1.0f64;
    for (whole, name) in panel.scales.iter_mut().zip(names) {
        let values: Vec<f64> = sought().map(|point| value(point, name)).collect();
        let [low, high] = extent(values.iter().map(|&value| whole.fraction(value)))?;
        // A straight line has nothing more to show.
        if (1e-6..0.5).contains(&(high - low)) {
            least_share = least_share.min(high - low);
            *whole = subject.close_scale(name, &values);
        }
    }
    let is_crowded =
        subject.outcome.curves.len() > 1 && least_share < 0.35 && subject.options.ranges.is_empty();
    is_crowded.then(|| Figure::new("-detail", "The same, from closer.", vec![panel]))
}

fn plane<'a>(subject: Subject<'a>, names: [&str; 2]) -> Panel<'a> {
    let outcome = subject.outcome;
    let [x, y] = names.map(|name| {
        let values: Vec<f64> = subject.points().map(|point| value(point, name)).collect();
        subject.scale(name, &values, Mapping::Linear)
    });
    let mut panel = Panel::new(x, y);
    let place = |point: &Point| names.map(|name| value(point, name));

    let axis = |name: &str| outcome.axes.iter().take(2).position(|axis| axis.name == name);
    if let [Some(across), Some(up)] = names.map(axis) {
        add_regions(&mut panel, outcome, &|points| {
            points.iter().map(|point| [point[across], point[up]]).collect()
        });
    }
    for (index, curve) in by_kind(outcome) {
        let lines = panel.add_curve(outcome, index, &place);
        if !curve.fixed.is_empty() {
            lines.iter_mut().for_each(|line| line.pen.width *= 0.6);
        }
    }
    for special in &outcome.special {
        panel.add_special(special, place(&special.point));
    }
    label_slices(&mut panel, outcome, &place);
    panel
}

type Reorder<'r> = &'r dyn Fn(&Vec<[f64; 2]>) -> Vec<[f64; 2]>;

fn add_regions(panel: &mut Panel, outcome: &Outcome, reorder: Reorder) {
    let mut shades = (0..).map(nth_shade);
    for class in region_classes(outcome) {
        let color = match class.regions[0].equilibria {
            None => MIST,
            Some(census) if census == Census::default() => PAPER,
            Some(_) => shades.next().unwrap_or(MIST),
        };
        panel.areas.extend(class.regions.iter().map(|region| Area {
            rings: std::iter::once(&region.polygon.outer).chain(&region.polygon.holes).map(reorder).collect(),
            color,
            tag: class.label.clone(),
            legend: plain(&region.description),
        }));
    }
    let pen = Pen::solid(GREY, 1.2).with(Dash::Dotted);
    let borders = outcome
        .borders
        .iter()
        .map(|border| Line::new(reorder(&border.points), pen, "an equilibrium leaves the domain"));
    panel.lines.extend(borders);
}

/// Names each slice of a three-parameter diagram once: at its Bogdanov-Takens point if it has one.
fn label_slices(panel: &mut Panel, outcome: &Outcome, place: super::curves::Place) {
    let bt_end = |curve: &Curve| {
        let mut ends = curve.ends.into_iter().zip([curve.points.first(), curve.points.last()]);
        ends.find(|&(end, _)| end == End::Bt).and_then(|(_, point)| point.map(place))
    };
    let mut slices: Vec<&Curve> = outcome.curves.iter().filter(|curve| !curve.fixed.is_empty()).collect();
    slices.sort_by_key(|curve| bt_end(curve).is_none());
    for (index, curve) in slices.iter().enumerate() {
        let at = bt_end(curve).or_else(|| curve.points.get(curve.points.len() / 2).map(place));
        if let Some(at) = at.filter(|_| slices[..index].iter().all(|earlier| earlier.fixed != curve.fixed)) {
            let label = curve.fixed.iter().map(|(name, value)| equation(name, value, 4)).collect();
            let glyph = bt_end(curve).map(|_| Glyph::of_special(SpecialKind::Bt));
            panel.markers.push(Marker { at, glyph, label, legend: String::new() });
        }
    }
}

/// One panel for each of two figures of the curves of `kind`. None if there is no such curve.
fn along<'a>(subject: Subject<'a>, kind: CurveKind, figures: [&str; 2]) -> Vec<Panel<'a>> {
    let outcome = subject.outcome;
    let curves: Vec<(usize, &Curve)> =
        outcome.curves.iter().enumerate().filter(|(_, curve)| curve.kind == kind).collect();
    let points = || curves.iter().flat_map(|(_, curve)| &curve.points);
    let Some(x) = subject.options.x.as_deref().or_else(|| abscissa(outcome, &curves)) else {
        return Vec::new();
    };
    let abscissae: Vec<f64> = points().map(|point| value(point, x)).collect();

    let panel = |figure: &str| {
        let values: Vec<f64> = points().filter_map(|point| point.figure(figure)).collect();
        let [low, high] = extent(values.iter().copied())?;
        // l1 grows without bound towards a Bogdanov-Takens or a zero-Hopf point.
        let mapping = if figure == "omega" { Mapping::Linear } else { revealing(&values) };
        let shown: Vec<f64> = match mapping {
            Mapping::Symmetric(knee) => {
                values.iter().map(|value| value.clamp(-1e5 * knee, 1e5 * knee)).collect()
            }
            _ => values,
        };
        let y = subject.scale(&outcome.figure_name(figure), &shown, mapping);
        let mut panel = Panel::new(subject.close_scale(x, &abscissae), y);
        if outcome.figure_name(figure) != figure {
            panel.scales[1].title = format!("coefficient {}", symbol(figure));
        }
        if low < 0.0 && high > 0.0 {
            panel.lines.push(Line::new(
                panel.scales[0].range.map(|end| [end, 0.0]).to_vec(),
                Pen::solid(GREY, 0.8),
                "",
            ));
        }
        let place = |point: &Point| [value(point, x), point.figure(figure).unwrap_or(f64::NAN)];
        for (order, &(index, _)) in curves.iter().enumerate() {
            for line in panel.add_curve(outcome, index, &place).iter_mut().filter(|_| curves.len() > 1) {
                line.pen.color = nth_color(order);
                line.legend = format!("curve {}: {}", index + 1, line.legend);
            }
        }
        for special in &outcome.special {
            // The figures are the curve's own: a double Hopf point has one frequency on each of its two curves.
            if let Some(point) = points().find(|point| same_place(point, &special.point)) {
                panel.add_special(special, place(point));
            }
        }
        Some(panel)
    };
    figures.into_iter().filter_map(panel).collect()
}

/// The parameter in which the curves double back least, the third if there is one.
fn abscissa<'a>(outcome: &'a Outcome, curves: &[(usize, &Curve)]) -> Option<&'a str> {
    let merit = |axis: &crate::Axis| {
        let of_curve = |(_, curve): &(usize, &Curve)| {
            let values: Vec<f64> = curve.points.iter().map(|point| value(point, &axis.name)).collect();
            let [low, high] = extent(values.iter().copied()).unwrap_or_default();
            let travelled: f64 = values.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum();
            let share = (high - low) / (axis.range[1] - axis.range[0]);
            if share > 1e-9 { (high - low) / travelled + 0.2 * share } else { 0.0 }
        };
        curves.iter().map(of_curve).sum::<f64>()
    };
    let best = || outcome.axes.iter().rev().max_by(|a, b| merit(a).total_cmp(&merit(b)));
    outcome.axes.get(2).or_else(best).map(|axis| axis.name.as_str())
}
