//! From a figure to a drawing: the page's layout.

mod canvas;
mod crowds;
mod geometry;
mod labels;
mod legend;
mod overlap;
mod panel;
mod raster;
mod readout;
mod sheet;
mod svg;

use plotters::drawing::IntoDrawingArea;
use plotters::style::RGBColor;
use plotters::style::text_anchor::HPos;

use super::figure::{Figure, Panel};
use super::style::{GREY, INK};
use super::text::{shortened, width};
use crate::{Outcome, PlotError};
use canvas::Canvas;
pub(super) use canvas::Drawing;
use geometry::Rect;
use legend::Legend;
use panel::{Placed, TICK_SIZE};
use sheet::Sheet;

const WIDTH: f64 = 720.0;
const BORDER: f64 = 12.0;
const HEADING_ROW: f64 = 18.0;
/// The room under a frame, with and without the axis's title.
const BELOW: [f64; 2] = [52.0, 25.0];
/// The least height of a row of panels. A page that is too low for it grows.
const LEAST_ROW: f64 = 110.0;

/// What stands above the panels, typeset.
#[derive(Default)]
pub(super) struct Heading {
    pub(super) title: String,
    /// The fixed parameters, each as an equation.
    pub(super) settings: Vec<String>,
}

impl Heading {
    /// Each line with its size and colour. An equation is shown whole or not at all.
    fn lines(&self, room: f64) -> Vec<(String, f64, RGBColor)> {
        const SIZE: f64 = 11.0;
        let mut lines = Vec::new();
        lines.extend((!self.title.is_empty()).then(|| (shortened(&self.title, 14.0, room), 14.0, INK)));
        let mut rest = &self.settings[..];
        for ending in [",", ", …"] {
            let line = |count: usize| rest[..count].join(", ") + if count < rest.len() { ending } else { "" };
            let Some(count) = (1..=rest.len()).take_while(|&count| width(&line(count), SIZE) <= room).last()
            else {
                break;
            };
            lines.push((line(count), SIZE, GREY));
            rest = &rest[count..];
        }
        lines
    }
}

/// A figure with a place for everything.
pub(super) struct Page<'a> {
    size: [f64; 2],
    heading: Vec<(String, f64, RGBColor)>,
    panels: Vec<Placed<'a>>,
    legend: Legend<'a>,
}

impl<'a> Page<'a> {
    pub(super) fn new(figure: &'a Figure, heading: &Heading, size: Option<[u32; 2]>) -> Self {
        let width = size.map_or(WIDTH, |size| f64::from(size[0]));
        let legend = Legend::new(&figure.panels, width - 4.0 * BORDER);
        let heading = heading.lines(width - 2.0 * BORDER);
        let top = BORDER + HEADING_ROW * heading.len() as f64 + 2.0;
        let bottom = legend.height + BORDER / 2.0;
        let rows = figure.panels.len().div_ceil(figure.columns).max(1) as f64;
        let natural = match (rows as usize, figure.columns) {
            (1, 1) if figure.panels.iter().all(|panel| !panel.framed) => 600.0,
            (1, 1) => 496.0,
            (1, _) => 340.0,
            _ => (200.0 * rows).max(500.0),
        };
        let body = size.map_or(natural, |size| (f64::from(size[1]) - top - bottom).max(LEAST_ROW * rows));
        let area = Rect { min: [BORDER, top], max: [width - BORDER / 2.0, top + body] };
        Self { size: [width, (top + body + bottom).round()], heading, panels: place(figure, area), legend }
    }

    pub(super) fn draw(&self) -> Result<Drawing, PlotError> {
        let mut drawing = Drawing { size: self.size.map(|length| length as u32), marks: Vec::new() };
        let sheet = Sheet(Canvas(&mut drawing).into_drawing_area());
        for (row, (line, size, color)) in self.heading.iter().enumerate() {
            let at = [self.size[0] / 2.0, BORDER + 4.0 + HEADING_ROW * row as f64];
            sheet.text(line, at, HPos::Center, *size, *color)?;
        }
        self.panels.iter().try_for_each(|panel| panel.draw(&sheet))?;
        self.legend.draw(&sheet, [self.size[0] / 2.0, self.size[1] - self.legend.height - BORDER / 2.0])?;
        drop(sheet);
        Ok(drawing)
    }

    /// The JSON from which an HTML page shows the values under the pointer.
    pub(super) fn readout(&self, outcome: &Outcome) -> String {
        readout::json(&self.panels, outcome)
    }
}

/// Frames of one size whose left edges are aligned in each column.
fn place<'a>(figure: &'a Figure, area: Rect) -> Vec<Placed<'a>> {
    const ABOVE: f64 = 6.0;
    let (panels, columns) = (&figure.panels, figure.columns);
    let rows = panels.len().div_ceil(columns).max(1) as f64;
    let cell = area.size()[0] / columns as f64;
    let pitch = (area.size()[1] - BELOW[0] + BELOW[1]) / rows;
    let height = pitch - ABOVE - BELOW[1];

    let vertical = |panel: &Panel| panel.scales[1].ticks(height, TICK_SIZE, false);
    let widest = |panel: &Panel| {
        vertical(panel).major.iter().map(|tick| width(&tick.1, TICK_SIZE)).fold(0.0, f64::max)
    };
    let place = |(index, panel): (usize, &'a Panel)| {
        let (row, column) = (index / columns, index % columns);
        let corner = [area.min[0] + cell * column as f64, area.min[1] + pitch * row as f64 + ABOVE];
        if !panel.framed {
            let frame = Rect { min: corner, max: [corner[0] + cell, area.max[1]] };
            return Placed { panel, frame, ticks: Default::default(), margins: [0.0; 2] };
        }
        let left = 32.0 + panels.iter().skip(column).step_by(columns).map(widest).fold(0.0, f64::max);
        let left = left.min(cell / 2.0).round();
        let mut horizontal = panel.scales[0].ticks(cell - left - 16.0, TICK_SIZE, true);
        let overhang = horizontal
            .major
            .last()
            .map_or(0.0, |(at, label)| width(label, TICK_SIZE) / 2.0 - (1.0 - at) * (cell - left - 16.0));
        // Panels above each other share their horizontal axis, so only the lowest names it.
        let is_lowest = index + columns >= panels.len();
        if !is_lowest {
            horizontal.title.clear();
        }
        let right = overhang.max(16.0).min(cell / 4.0);
        let frame =
            Rect { min: [corner[0] + left, corner[1]], max: [corner[0] + cell - right, corner[1] + height] };
        let frame = Rect { min: frame.min.map(f64::round), max: frame.max.map(f64::round) };
        let below = if is_lowest { BELOW[0] - 9.0 } else { BELOW[1] };
        Placed { panel, frame, ticks: [horizontal, vertical(panel)], margins: [left, below] }
    };
    panels.iter().enumerate().map(place).collect()
}
