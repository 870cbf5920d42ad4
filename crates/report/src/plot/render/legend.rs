//! The legend, in columns under the panels, where it hides nothing.

use plotters::style::RGBColor;
use plotters::style::text_anchor::HPos;

use super::geometry::{Position, Rect};
use super::sheet::{Drawn, Sheet};
use crate::plot::figure::Panel;
use crate::plot::style::{GREY, Glyph, INK, PALE, Pen};
use crate::plot::text::{shortened, width};

const SIZE: f64 = 11.5;
const ROW: f64 = 18.0;
const SAMPLE: f64 = 28.0;
/// From the start of an entry to its text.
const INDENT: f64 = SAMPLE + 7.0;
const GUTTER: f64 = 18.0;

enum Sample<'a> {
    Line(Pen),
    Marker(Glyph),
    Area(RGBColor, &'a str),
}

pub(super) struct Legend<'a> {
    /// Each with the left end of its middle line, from the middle of the legend's upper edge.
    entries: Vec<(Position, Sample<'a>, String)>,
    pub(super) height: f64,
}

impl<'a> Legend<'a> {
    pub(super) fn new(panels: &'a [Panel], room: f64) -> Self {
        let lines =
            panels.iter().flat_map(|panel| &panel.lines).map(|line| (Sample::Line(line.pen), &line.legend));
        let markers = panels.iter().flat_map(Panel::visible_markers);
        let markers = markers.filter_map(|marker| Some((Sample::Marker(marker.glyph?), &marker.legend)));
        let areas = panels.iter().flat_map(|panel| &panel.areas);
        let mut legend = Self { entries: Vec::new(), height: 0.0 };
        legend.add_group(&mut lines.chain(markers), room);
        legend.add_group(&mut areas.map(|area| (Sample::Area(area.color, &area.tag), &area.legend)), room);
        legend
    }

    /// Sets the distinct entries in as few rows as fit.
    fn add_group(&mut self, candidates: &mut dyn Iterator<Item = (Sample<'a>, &'a String)>, room: f64) {
        const MOST: usize = 60;
        let mut group: Vec<(Sample, String)> = Vec::new();
        for (sample, text) in candidates.filter(|(_, text)| !text.is_empty()) {
            let text = shortened(text, SIZE, room - INDENT);
            if group.len() < MOST && group.iter().all(|(_, known)| *known != text) {
                group.push((sample, text));
            }
        }
        let widths: Vec<f64> = group.iter().map(|(_, text)| INDENT + width(text, SIZE) + GUTTER).collect();
        let columns =
            |rows: usize| widths.chunks(rows).map(|column| column.iter().copied().fold(0.0, f64::max));
        let fits = |&rows: &usize| columns(rows).sum::<f64>() <= room + GUTTER || rows == widths.len();
        let Some(rows) = (1..=widths.len()).find(fits) else { return };
        let left = (GUTTER - columns(rows).sum::<f64>()) / 2.0;
        for (index, (sample, text)) in group.into_iter().enumerate() {
            let at = [
                left + columns(rows).take(index / rows).sum::<f64>(),
                self.height + ROW * ((index % rows) as f64 + 0.5),
            ];
            self.entries.push((at, sample, text));
        }
        self.height += ROW * rows as f64 + 5.0;
    }

    pub(super) fn draw(&self, sheet: &Sheet, top: Position) -> Drawn {
        for (offset, sample, text) in &self.entries {
            let [x, y] = [top[0] + offset[0], top[1] + offset[1]];
            let middle = [x + SAMPLE / 2.0, y];
            match *sample {
                Sample::Line(pen) => sheet.line(&[[x + 1.0, y], [x + SAMPLE - 1.0, y]], pen)?,
                Sample::Marker(glyph) => sheet.glyph(glyph, middle)?,
                Sample::Area(color, tag) => {
                    let swatch = Rect::around(middle, [SAMPLE, 14.0]).corners();
                    sheet.fill(&swatch, color)?;
                    sheet.outline(&swatch, Pen::solid(PALE, 0.7))?;
                    sheet.text(tag, middle, HPos::Center, 10.0, GREY)?;
                }
            }
            sheet.text(text, [x + INDENT, y], HPos::Left, SIZE, INK)?;
        }
        Ok(())
    }
}
