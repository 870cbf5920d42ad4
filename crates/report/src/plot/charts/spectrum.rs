//! The eigenvalues of each equilibrium in the complex plane.

use super::Subject;
use crate::number::extent;
use crate::plot::figure::{Area, Figure, Line, Marker, Panel};
use crate::plot::scale::Mapping;
use crate::plot::style::{GREY, Glyph, Pen, nth_shade};
use crate::plot::text::{plain, symbol};

/// The names by which the options know the two axes.
pub(super) const AXES: [&str; 2] = ["re", "im"];

pub(super) fn figure(subject: Subject) -> Figure {
    let equilibria = &subject.outcome.equilibria;
    let eigenvalues = || equilibria.iter().flat_map(|equilibrium| equilibrium.eigenvalues.iter().flatten());
    let [across, up] = [0, 1].map(|part| {
        let mut values: Vec<f64> = eigenvalues().map(|eigenvalue| eigenvalue[part]).collect();
        let mapping = mapping(&values);
        // Both half-planes are shown, so that the imaginary axis is seen to be one.
        let [low, high] = extent(values.iter().copied()).unwrap_or_default();
        let margin =
            if let Mapping::Symmetric(knee) = mapping { knee } else { 0.1 * low.abs().max(high.abs()) };
        values.extend([-margin, margin]);
        let mut scale = subject.scale(AXES[part], &values, mapping);
        scale.title = format!("{} {}", ["Re", "Im"][part], symbol("lambda"));
        scale
    });
    let ([_, right], [bottom, top]) = (across.range, up.range);
    let mut panel = Panel::new(across, up);
    let rings = vec![vec![[0.0, bottom], [right.max(0.0), bottom], [right.max(0.0), top], [0.0, top]]];
    panel.areas.push(Area {
        rings,
        color: nth_shade(3),
        tag: String::new(),
        legend: "unstable half-plane".to_owned(),
    });
    panel.lines.push(Line::new(vec![[0.0, bottom], [0.0, top]], Pen::solid(GREY, 0.9), ""));
    for (index, equilibrium) in equilibria.iter().enumerate() {
        let remark = if equilibrium.is_doubtful() { ", doubtful" } else { "" };
        let legend = format!("E{}: {}{remark}", index + 1, plain(&equilibrium.type_name));
        let marker =
            |&at| Marker { at, glyph: Some(Glyph::nth(index)), label: String::new(), legend: legend.clone() };
        panel.markers.extend(equilibrium.eigenvalues.iter().flatten().map(marker));
    }
    let panels = if panel.markers.is_empty() { Vec::new() } else { vec![panel] };
    Figure::new("", "The eigenvalues of the equilibria.", panels)
}

/// In a stiff model the slow eigenvalues decide stability, and a linear scale would put them all on the axis.
fn mapping(values: &[f64]) -> Mapping {
    let largest = values.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
    match extent(values.iter().map(|value| value.abs()).filter(|&size| size > (1e-10 * largest).max(1e-200)))
    {
        Some([least, _]) if largest > 100.0 * least => Mapping::Symmetric(10f64.powf(least.log10().floor())),
        _ => Mapping::Linear,
    }
}
