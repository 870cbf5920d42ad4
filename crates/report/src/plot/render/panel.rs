//! Drawing one panel: areas, axes, lines, markers and labels, in that order.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint};
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::crowds::{Crowd, crowds};
use super::geometry::{Position, Rect, between, distance, simplified};
use super::labels::Occupancy;
use super::overlap::DashedLines;
use super::sheet::{Drawn, MARKER, Sheet, failure, font, units};
use crate::plot::figure::Panel;
use crate::plot::scale::Ticks;
use crate::plot::style::{GREY, INK, Pen};
use crate::plot::text::{shortened, width};

pub(super) const TICK_SIZE: f64 = 12.0;
const TITLE_SIZE: f64 = 14.5;
const LABEL_SIZE: f64 = 11.5;
const LABEL_LINE: f64 = 12.0;
const TICK_LENGTH: f64 = 4.0;
/// How far a line may be moved to save points: less than can be seen in print.
const TOLERANCE: f64 = 0.08;

/// A panel with its place on the sheet.
pub(super) struct Placed<'a> {
    pub(super) panel: &'a Panel<'a>,
    pub(super) frame: Rect,
    pub(super) ticks: [Ticks; 2],
    /// The room for tick labels and titles, on the left and below.
    pub(super) margins: [f64; 2],
}

impl Ranged for Ticks {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, fraction: &f64, (start, end): (i32, i32)) -> i32 {
        start + (fraction * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            self.minor.clone()
        } else {
            self.major.iter().map(|tick| tick.0).collect()
        }
    }

    fn range(&self) -> Range<f64> {
        0.0..1.0
    }
}

impl Placed<'_> {
    pub(super) fn position(&self, values: [f64; 2]) -> Position {
        let [across, up] = [0, 1].map(|axis| self.panel.scales[axis].fraction(values[axis]));
        let [width, height] = self.frame.size();
        [self.frame.min[0] + across * width, self.frame.max[1] - up * height]
    }

    /// The frame, with room for the rounding of what lies on its edge.
    pub(super) fn window(&self) -> Rect {
        self.frame.grown(0.04)
    }

    fn positions(&self, points: &[[f64; 2]]) -> Vec<Position> {
        points.iter().map(|&values| self.position(values)).collect()
    }

    pub(super) fn draw(&self, sheet: &Sheet) -> Drawn {
        let areas = self.draw_areas(sheet)?;
        if self.panel.framed {
            self.draw_axes(sheet)?;
        }
        let mut occupancy = Occupancy::new(self.frame.grown(-2.0));
        self.draw_lines(sheet, &mut occupancy)?;
        self.draw_markers(sheet, &mut occupancy)?;
        for (area, rings) in self.panel.areas.iter().zip(&areas).filter(|(area, _)| !area.tag.is_empty()) {
            if let Some(rect) = occupancy.place_inside(rings, [width(&area.tag, TICK_SIZE) + 2.0, 11.0]) {
                sheet.text(&area.tag, rect.centre(), HPos::Center, TICK_SIZE, GREY)?;
            }
        }
        let inscribe = |(at, text): &([f64; 2], String)| {
            sheet.text(text, self.position(*at), HPos::Center, TICK_SIZE, INK)
        };
        self.panel.inscriptions.iter().try_for_each(inscribe)
    }

    /// Returns each area's rings as they were drawn.
    fn draw_areas(&self, sheet: &Sheet) -> Result<Vec<Vec<Vec<Position>>>, crate::PlotError> {
        let mut drawn = Vec::new();
        for area in &self.panel.areas {
            let visible =
                |ring: &Vec<[f64; 2]>| simplified(&self.frame.clip_ring(self.positions(ring)), TOLERANCE);
            let rings: Vec<Vec<Position>> = area.rings.iter().map(visible).collect();
            // plotters' polygons have no holes: each is joined to the outline by a cut of no width.
            if let Some(&start) = rings.first().and_then(|outline| outline.first()) {
                let closed =
                    rings.iter().flat_map(|ring| ring.iter().chain(ring.first()).copied().chain([start]));
                sheet.fill(&closed.collect::<Vec<_>>(), area.color)?;
            }
            drawn.push(rings);
        }
        Ok(drawn)
    }

    fn draw_axes(&self, sheet: &Sheet) -> Drawn {
        let ([left, below], [x, y]) = (self.margins, &self.ticks);
        let Rect { min, max } = self.frame;
        let part = sheet.part(Rect { min: [min[0] - left, min[1]], max: [max[0], max[1] + below] });
        let label = |ticks: &Ticks, at: f64| {
            ticks.major.iter().find(|tick| tick.0 == at).map(|tick| tick.1.clone()).unwrap_or_default()
        };
        let [across, up] = self.frame.size();
        ChartBuilder::on(&part.0)
            .y_label_area_size(units(left))
            .x_label_area_size(units(below))
            .build_cartesian_2d(x.clone(), y.clone())
            .map_err(failure)?
            .configure_mesh()
            .bold_line_style(BLACK.mix(0.08).stroke_width(units(0.7) as u32))
            .light_line_style(BLACK.mix(0.04).stroke_width(units(0.6) as u32))
            .axis_style(INK.stroke_width(units(0.9) as u32))
            .set_all_tick_mark_size(units(TICK_LENGTH))
            .label_style(font(TICK_SIZE, INK))
            .axis_desc_style(font(TITLE_SIZE, INK))
            .x_label_formatter(&|&at| label(x, at))
            .y_label_formatter(&|&at| label(y, at))
            .x_desc(shortened(&x.title, TITLE_SIZE, across))
            .y_desc(shortened(&y.title, TITLE_SIZE, up + 20.0))
            .draw()
            .map_err(failure)?;
        sheet.outline(&self.frame.corners(), Pen::solid(INK, 0.9))
    }

    fn draw_lines(&self, sheet: &Sheet, occupancy: &mut Occupancy) -> Drawn {
        let mut arrows = Vec::new();
        let mut dashed = DashedLines::default();
        for line in &self.panel.lines {
            // Thin lines are background: they may be coarser, and labels may cover them.
            let is_background = line.pen.width < 1.0;
            for piece in self.window().clip_line(&self.positions(&line.points)) {
                let piece = simplified(&piece, if is_background { 2.5 * TOLERANCE } else { TOLERANCE });
                for fresh in dashed.uncovered(&piece, line.pen) {
                    sheet.line(&simplified(&fresh, 0.01), line.pen)?;
                }
                if !is_background {
                    occupancy.ink(&piece);
                }
                arrows.extend(line.arrow.then_some((piece, line.pen)));
            }
        }
        arrows.iter().try_for_each(|(piece, pen)| sheet.arrowhead(piece, *pen))
    }

    fn draw_markers(&self, sheet: &Sheet, occupancy: &mut Occupancy) -> Drawn {
        /// More labels than this could not be read, and placing them takes cubic time.
        const MOST_LABELS: usize = 100;
        let visible: Vec<_> =
            self.panel.visible_markers().map(|marker| (marker, self.position(marker.at))).collect();
        for (_, at) in visible.iter().filter(|(marker, _)| marker.glyph.is_some()) {
            occupancy.take(Rect::around(*at, [2.0 * MARKER + 1.0; 2]));
        }
        let labelled = visible.iter().filter(|(marker, _)| !marker.label.is_empty());
        for Crowd { at, lines } in
            crowds(labelled.map(|(marker, at)| (*at, marker.label.as_str())), MOST_LABELS)
        {
            let widest = lines.iter().map(|line| width(line, LABEL_SIZE)).fold(0.0, f64::max);
            let Some(rect) = occupancy.place_beside(at, [widest + 2.0, LABEL_LINE * lines.len() as f64])
            else {
                continue;
            };
            let end = rect.nearest(at);
            if distance(at, end) > 11.0 {
                sheet.line(&[at, between(at, end, 1.0 - 1.5 / distance(at, end))], Pen::solid(GREY, 0.6))?;
            }
            for (row, line) in lines.iter().enumerate() {
                let middle = [rect.centre()[0], rect.min[1] + LABEL_LINE * (row as f64 + 0.5)];
                sheet.text(line, middle, HPos::Center, LABEL_SIZE, INK)?;
            }
        }
        visible
            .iter()
            .try_for_each(|&(marker, at)| marker.glyph.map_or(Ok(()), |glyph| sheet.glyph(glyph, at)))
    }
}
