//! What a figure shows, in the coordinates of its data. All strings but names and captions are typeset.

use std::borrow::Cow;

use plotters::style::RGBColor;

use super::scale::Scale;
use super::style::{Glyph, MIST, Pen};
use crate::Point;

pub(super) struct Figure<'a> {
    /// The end of its file's name; empty for a result's main figure.
    pub(super) suffix: &'static str,
    /// What it shows, in a sentence.
    pub(super) caption: String,
    /// Row by row.
    pub(super) panels: Vec<Panel<'a>>,
    pub(super) columns: usize,
}

impl<'a> Figure<'a> {
    /// Panels above each other, or in two columns if there are many.
    pub(super) fn new(suffix: &'static str, caption: impl Into<String>, panels: Vec<Panel<'a>>) -> Self {
        Self { suffix, caption: caption.into(), columns: if panels.len() > 3 { 2 } else { 1 }, panels }
    }

    pub(super) fn is_blank(&self) -> bool {
        self.panels
            .iter()
            .all(|panel| panel.areas.is_empty() && panel.lines.is_empty() && panel.markers.is_empty())
    }
}

pub(super) struct Panel<'a> {
    pub(super) scales: [Scale; 2],
    /// False if the panel draws its own axes.
    pub(super) framed: bool,
    pub(super) areas: Vec<Area>,
    pub(super) lines: Vec<Line>,
    pub(super) markers: Vec<Marker>,
    /// Small text, centred on its place.
    pub(super) inscriptions: Vec<([f64; 2], String)>,
    pub(super) probes: Vec<Probe<'a>>,
}

impl Panel<'_> {
    pub(super) fn new(x: Scale, y: Scale) -> Self {
        Self {
            scales: [x, y],
            framed: true,
            areas: Vec::new(),
            lines: Vec::new(),
            markers: Vec::new(),
            inscriptions: Vec::new(),
            probes: Vec::new(),
        }
    }

    pub(super) fn visible_markers(&self) -> impl Iterator<Item = &Marker> {
        self.markers
            .iter()
            .filter(|marker| self.scales.iter().zip(marker.at).all(|(scale, at)| scale.shows(at)))
    }
}

pub(super) struct Area {
    /// The outline, then the holes.
    pub(super) rings: Vec<Vec<[f64; 2]>>,
    pub(super) color: RGBColor,
    /// Written inside it if there is room, and in its legend entry.
    pub(super) tag: String,
    /// Empty for no entry; entries with the same text are shown once.
    pub(super) legend: String,
}

pub(super) struct Line {
    /// The line breaks at a point that has no place on the scales.
    pub(super) points: Vec<[f64; 2]>,
    pub(super) pen: Pen,
    /// Whether an arrowhead shows its direction.
    pub(super) arrow: bool,
    pub(super) legend: String,
}

impl Line {
    pub(super) fn new(points: Vec<[f64; 2]>, pen: Pen, legend: impl Into<String>) -> Self {
        Self { points, pen, arrow: false, legend: legend.into() }
    }
}

pub(super) struct Marker {
    pub(super) at: [f64; 2],
    /// `None` for a label alone.
    pub(super) glyph: Option<Glyph>,
    pub(super) label: String,
    pub(super) legend: String,
}

impl Marker {
    /// Without its colour, and with a question mark.
    pub(super) fn doubted(self) -> Self {
        let glyph = self.glyph.map(|Glyph(shape, _)| Glyph(shape, MIST));
        Self { glyph, label: self.label + "?", legend: self.legend + ", doubtful", ..self }
    }
}

/// Points whose values a reader of the HTML page can see by pointing at them.
pub(super) struct Probe<'a> {
    pub(super) title: String,
    /// Along a curve, or a single point.
    pub(super) spots: Vec<([f64; 2], Cow<'a, Point>)>,
}
