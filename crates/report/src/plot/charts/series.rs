//! A trajectory against time.

use super::{MOST_PANELS, Subject};
use crate::Column;
use crate::number::extent;
use crate::plot::figure::{Figure, Line, Panel};
use crate::plot::scale::{Mapping, Scale};
use crate::plot::style::{Pen, nth_color};

/// The name by which the options know time.
pub(super) const TIME: &str = "t";

pub(super) fn figure(subject: Subject) -> Option<Figure> {
    let Subject { outcome, options } = subject;
    let orbit = outcome.trajectory.as_ref()?;
    let x = options.x.as_deref().unwrap_or(TIME);
    let abscissae = orbit.column(x).unwrap_or(&orbit.time);
    let mut across = subject.scale(x, abscissae, Mapping::Linear);
    if orbit.column(x).is_none() && options.ranges.iter().all(|(name, _)| name != x) {
        let span = extent(orbit.time.iter().copied());
        across.range = span.filter(|&span| Scale::allows(span, across.mapping)).unwrap_or(across.range);
    }

    let is_shown = |column: &&Column| match subject.chosen_y() {
        Some(y) => column.name == y,
        None => {
            column.name != x
                && (outcome.variables.contains(&column.name) || subject.mapping(&column.name).is_some())
        }
    };
    let available: Vec<&Column> = orbit.columns.iter().filter(is_shown).collect();
    let columns = &available[..available.len().min(MOST_PANELS)];
    let together = share_a_scale(subject, columns);
    let panel = |(first, group): (usize, &[&Column])| {
        let values: Vec<f64> = group.iter().flat_map(|column| &column.values).copied().collect();
        let mut up = subject.scale(&group[0].name, &values, Mapping::Linear);
        up.title = group.iter().map(|column| subject.title(&column.name)).collect::<Vec<_>>().join(", ");
        let mut panel = Panel::new(across.clone(), up);
        for (index, column) in group.iter().enumerate() {
            let points = abscissae.iter().zip(&column.values).map(|(&x, &y)| [x, y]).collect();
            let legend = if together { subject.title(&column.name) } else { String::new() };
            let width = if orbit.column(x).is_some() { 1.0 } else { 1.6 };
            panel.lines.push(Line::new(points, Pen::solid(nth_color(first + index), width), legend));
        }
        panel
    };
    let panels = columns.chunks(if together { MOST_PANELS } else { 1 }).enumerate().map(panel).collect();
    let mut caption = format!("The solution against {x}");
    if available.len() > columns.len() {
        caption += &format!(": the first {MOST_PANELS} of {} variables", available.len());
    }
    Some(Figure::new("", caption + ".", panels))
}

/// Whether several quantities can be read in one panel: compartments of a population, say, but not oscillations
/// that would cross each other all the time.
fn share_a_scale(subject: Subject, columns: &[&Column]) -> bool {
    let range = |column: &Column| extent(column.values.iter().copied()).unwrap_or_default();
    let [low, high] = extent(columns.iter().flat_map(|column| range(column))).unwrap_or_default();
    let fits = |column: &&Column| {
        let [own_low, own_high] = range(column);
        let middle = (own_low + own_high) / 2.0;
        let swings = column.values.windows(2).filter(|pair| (pair[0] < middle) != (pair[1] < middle)).count();
        own_high - own_low >= 0.04 * (high - low)
            && swings <= 12
            && subject.mapping(&column.name) == subject.mapping(&columns[0].name)
            && subject.options.ranges.iter().all(|(name, _)| *name != column.name)
    };
    columns.len() > 1 && columns.iter().all(fits)
}
