//! Phase portraits.

use std::borrow::Cow;

use super::Subject;
use super::perspective::Cube;
use crate::plot::figure::{Figure, Line, Marker, Panel, Probe};
use crate::plot::scale::Mapping;
use crate::plot::style::{
    BLUE, Dash, GREEN, GREY, Glyph, INK, ORANGE, PALE, PAPER, PURPLE, Pen, SKY, Shape, VERMILION,
};
use crate::plot::text::symbol;
use crate::{Equilibrium, Outcome, Path, PathKind};

pub(super) fn figure(subject: Subject) -> Option<Figure> {
    let Subject { outcome, options } = subject;
    let mut paths: Vec<&Path> = outcome.portrait.as_ref()?.paths.iter().collect();
    paths.sort_by_key(|path| path.kind);

    // The indices of the result's axes in the order shown. Choosing an axis projects a 3-D portrait.
    let index =
        |name: &Option<String>| outcome.axes.iter().position(|axis| Some(&axis.name) == name.as_ref());
    let other = |taken: Option<usize>| usize::from(taken == Some(0));
    let order = match (index(&options.x), index(&options.y)) {
        _ if outcome.axes.len() < 2 => return None,
        (None, None) => (0..outcome.axes.len().min(3)).collect(),
        (x, y) => vec![x.unwrap_or(other(y)), y.unwrap_or(other(x))],
    };
    let coordinate = |point: &[f64], axis: usize| point.get(axis).copied().unwrap_or(f64::NAN);
    let scale = |&axis: &usize| {
        let values: Vec<f64> =
            paths.iter().flat_map(|path| &path.points).map(|point| coordinate(point, axis)).collect();
        subject.scale(&outcome.axes[axis].name, &values, Mapping::Linear)
    };
    let scales: Vec<_> = order.iter().map(scale).collect();
    let cube = <[_; 3]>::try_from(scales.clone()).ok().map(Cube::new);
    let mut panel =
        cube.as_ref().map_or_else(|| Panel::new(scales[0].clone(), scales[1].clone()), Cube::panel);
    let place = |point: &[f64]| match &cube {
        Some(cube) => cube.place([0, 1, 2].map(|axis| coordinate(point, order[axis]))),
        None => [0, 1].map(|axis| coordinate(point, order[axis])),
    };

    for path in paths {
        let (pen, legend) = pen(outcome, path);
        let points: Vec<[f64; 2]> = path.points.iter().map(|point| place(point)).collect();
        // A separatrix that winds on an unstable cycle would fill the gaps between its dashes.
        if path.kind == PathKind::UnstableCycle {
            panel.lines.push(Line::new(points.clone(), Pen::solid(PAPER, pen.width + 0.6), ""));
        }
        panel.lines.push(Line { arrow: path.kind != PathKind::Nullcline, ..Line::new(points, pen, legend) });
    }
    for (index, equilibrium) in outcome.equilibria.iter().enumerate() {
        let point = equilibrium.to_point();
        let at = place(
            &outcome.axes.iter().map(|axis| super::curves::value(&point, &axis.name)).collect::<Vec<_>>(),
        );
        let ((glyph, legend), label) = (glyph(equilibrium), format!("E{}", index + 1));
        let title = format!("{label}: {}", equilibrium.type_name);
        panel.probes.push(Probe { title, spots: vec![(at, Cow::Owned(point))] });
        let marker = Marker { at, glyph: Some(glyph), label, legend: legend.to_owned() };
        panel.markers.push(if equilibrium.is_doubtful() { marker.doubted() } else { marker });
    }
    let names: Vec<&str> = order.iter().map(|&axis| outcome.axes[axis].name.as_str()).collect();
    let how = if outcome.variables.len() > names.len() { "projected on" } else { "in" };
    Some(Figure::new("", format!("The phase portrait {how} ({}).", names.join(", ")), vec![panel]))
}

fn pen(outcome: &Outcome, path: &Path) -> (Pen, String) {
    let (pen, legend) = match path.kind {
        PathKind::Flow | PathKind::Unknown => (Pen::solid(PALE, 0.8), "flow"),
        PathKind::Nullcline => {
            let variable = path.variable.as_deref().unwrap_or_default();
            let index = outcome.variables.iter().position(|known| known == variable).unwrap_or(0);
            let pen = Pen::solid([ORANGE, PURPLE, SKY][index % 3], 1.8).with(Dash::Dotted);
            return (pen, format!("{}′ = 0", symbol(variable)));
        }
        PathKind::Trajectory => (Pen::solid(INK, 1.0), "trajectory"),
        PathKind::StableManifold => (Pen::solid(BLUE, 1.4), "stable separatrix"),
        PathKind::UnstableManifold => (Pen::solid(VERMILION, 1.4), "unstable separatrix"),
        PathKind::StableCycle => (Pen::solid(GREEN, 2.4), "stable cycle"),
        PathKind::UnstableCycle => (Pen::solid(GREEN, 2.2).with(Dash::Dashed), "unstable cycle"),
    };
    (pen, legend.to_owned())
}

fn glyph(equilibrium: &Equilibrium) -> (Glyph, &'static str) {
    let eigenvalues = equilibrium.eigenvalues.as_deref().unwrap_or_default();
    // The type's own word decides: it allows for eigenvalues that are zero up to rounding.
    match equilibrium.unstable {
        Some(0) if equilibrium.type_name.starts_with("stable") => {
            (Glyph(Shape::Circle, INK), "stable equilibrium")
        }
        Some(count) if count > 0 && count == eigenvalues.len() => {
            (Glyph(Shape::Circle, PAPER), "unstable equilibrium")
        }
        Some(_) if equilibrium.type_name.contains("saddle") => (Glyph(Shape::Diamond, PAPER), "saddle"),
        _ => (Glyph(Shape::Square, GREY), "not hyperbolic, or not smooth"),
    }
}
