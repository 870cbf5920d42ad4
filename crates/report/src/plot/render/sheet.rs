//! plotters' elements, placed in pixels.

use std::f64::consts::TAU;

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::canvas::{Canvas, UNITS};
use super::geometry::{Position, Rect, between, distance};
use crate::PlotError;
use crate::plot::style::{Dash, Glyph, INK, Pen, Shape};

/// The radius of a marker.
pub(super) const MARKER: f64 = 4.2;

pub(super) type Drawn = Result<(), PlotError>;

pub(super) struct Sheet<'a>(pub(super) DrawingArea<Canvas<'a>, Shift>);

pub(super) fn units(pixels: f64) -> i32 {
    (pixels * UNITS).round() as i32
}

fn coordinates(points: &[Position]) -> Vec<(i32, i32)> {
    points.iter().map(|point| point.map(units).into()).collect()
}

pub(super) fn font(size: f64, color: RGBColor) -> TextStyle<'static> {
    FontDesc::new(FontFamily::SansSerif, size * UNITS, FontStyle::Normal).color(&color)
}

pub(super) fn failure(error: impl std::fmt::Display) -> PlotError {
    PlotError::Drawing(error.to_string())
}

impl Sheet<'_> {
    pub(super) fn line(&self, points: &[Position], pen: Pen) -> Drawn {
        let (points, style) = (coordinates(points), pen.color.stroke_width(units(pen.width) as u32));
        // Round caps lengthen a dash by the pen's width.
        let [dash, gap] = match pen.dash {
            Dash::Solid => return self.0.draw(&PathElement::new(points, style)).map_err(failure),
            Dash::Dashed => [5.5, 3.0 + pen.width],
            Dash::Dotted => [0.3, 2.2 + pen.width],
        };
        self.0.draw(&DashedPathElement::new(points, units(dash), units(gap), style)).map_err(failure)
    }

    pub(super) fn outline(&self, ring: &[Position], pen: Pen) -> Drawn {
        self.line(&ring.iter().chain(ring.first()).copied().collect::<Vec<_>>(), pen)
    }

    pub(super) fn fill(&self, ring: &[Position], color: RGBColor) -> Drawn {
        self.0.draw(&Polygon::new(coordinates(ring), color.filled())).map_err(failure)
    }

    /// Typeset text, with the middle of its capitals at the height of `at`.
    pub(super) fn text(&self, text: &str, at: Position, side: HPos, size: f64, color: RGBColor) -> Drawn {
        let style = font(size, color).pos(Pos::new(side, VPos::Center));
        self.0.draw_text(text, &style, at.map(units).into()).map_err(failure)
    }

    pub(super) fn glyph(&self, Glyph(shape, color): Glyph, [x, y]: Position) -> Drawn {
        let (corners, first_turn, radii) = match shape {
            Shape::Circle => (16, 0.0, [1.0; 2]),
            Shape::Square => (4, 0.125, [1.25; 2]),
            Shape::Diamond => (4, 0.0, [1.3; 2]),
            Shape::Triangle => (3, 0.0, [1.35; 2]),
            Shape::Wedge => (3, 0.5, [1.35; 2]),
            Shape::Star => (10, 0.0, [1.6, 0.7]),
        };
        let corner = |index: usize| {
            let (sin, cos) = (TAU * (first_turn + index as f64 / corners as f64)).sin_cos();
            [x + MARKER * radii[index % 2] * sin, y - MARKER * radii[index % 2] * cos]
        };
        let ring: Vec<Position> = (0..corners).map(corner).collect();
        self.fill(&ring, color)?;
        self.outline(&ring, Pen::solid(INK, 0.9))
    }

    /// An arrowhead halfway along a line, unless the line is too short to carry one.
    pub(super) fn arrowhead(&self, points: &[Position], pen: Pen) -> Drawn {
        let steps = || points.windows(2).map(|pair| (pair[0], pair[1], distance(pair[0], pair[1])));
        let mut left = steps().map(|step| step.2).sum::<f64>() / 2.0;
        if left < 12.0 {
            return Ok(());
        }
        for (from, to, length) in steps() {
            if length >= left {
                let [x, y] = between(from, to, left / length);
                let [dx, dy] = [0, 1].map(|axis| (2.6 + 1.4 * pen.width) * (to[axis] - from[axis]) / length);
                let barb = |side: f64| [x - dx + side * dy, y - dy - side * dx];
                return self.fill(&[[x + dx, y + dy], barb(0.7), barb(-0.7)], pen.color);
            }
            left -= length;
        }
        Ok(())
    }

    /// The part of the sheet inside `rect`.
    pub(super) fn part(&self, rect: Rect) -> Self {
        let [corner, size] = [rect.min, rect.size()].map(|pair| <(i32, i32)>::from(pair.map(units)));
        Self(self.0.clone().shrink(corner, size))
    }
}
