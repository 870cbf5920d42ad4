//! A plotters backend that records a drawing once, for both SVG and PNG.
//!
//! plotters' own backends snap to whole pixels, draw wide lines without anti-aliasing and cannot set a subscript,
//! and their SVG is several times as large.

use std::convert::Infallible;

use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
    FontTransform,
};

use crate::plot::text::{self, CAP_HEIGHT};

/// plotters counts in integers, so it is given this many units to a pixel.
pub(super) const UNITS: f64 = 10.0;

/// Red, green, blue and opacity.
pub(super) type Rgba = [u8; 4];

pub(super) enum Mark {
    /// Polylines with round caps and joins.
    Stroke {
        paths: Vec<Vec<BackendCoord>>,
        color: Rgba,
        width: u32,
    },
    /// Polygons, each by the even-odd rule.
    Fill {
        ring: Vec<BackendCoord>,
        color: Rgba,
    },
    Text(Lettering),
}

pub(super) struct Lettering {
    /// Typeset.
    pub(super) text: String,
    /// On the baseline.
    pub(super) at: BackendCoord,
    /// The fraction of its width that comes before `at`.
    pub(super) anchor: f64,
    pub(super) size: f64,
    /// Whether it reads from the bottom to the top.
    pub(super) upwards: bool,
    pub(super) color: Rgba,
}

/// A finished drawing, on white.
pub(in crate::plot) struct Drawing {
    /// In pixels.
    pub(super) size: [u32; 2],
    pub(super) marks: Vec<Mark>,
}

pub(super) struct Canvas<'a>(pub(super) &'a mut Drawing);

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

fn rgba(BackendColor { alpha, rgb: (red, green, blue) }: BackendColor) -> Rgba {
    [red, green, blue, (255.0 * alpha).round() as u8]
}

impl DrawingBackend for Canvas<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        self.0.size.map(|pixels| pixels * UNITS as u32).into()
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, point: BackendCoord, color: BackendColor) -> Drawn {
        self.draw_line(point, point, &color)
    }

    fn draw_line<S: BackendStyle>(&mut self, from: BackendCoord, to: BackendCoord, style: &S) -> Drawn {
        self.draw_path([from, to], style)
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        path: I,
        style: &S,
    ) -> Drawn {
        let path = path.into_iter().collect();
        let pen = (rgba(style.color()), style.stroke_width());
        match self.0.marks.last_mut() {
            Some(Mark::Stroke { paths, color, width }) if (*color, *width) == pen => paths.push(path),
            _ => self.0.marks.push(Mark::Stroke { paths: vec![path], color: pen.0, width: pen.1 }),
        }
        Ok(())
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        ring: I,
        style: &S,
    ) -> Drawn {
        self.0.marks.push(Mark::Fill { ring: ring.into_iter().collect(), color: rgba(style.color()) });
        Ok(())
    }

    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, (x, y): BackendCoord) -> Drawn {
        let anchor = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => 0.5,
            HPos::Right => 1.0,
        };
        let ems_to_baseline = match style.anchor().v_pos {
            VPos::Top => CAP_HEIGHT,
            VPos::Center => CAP_HEIGHT / 2.0,
            VPos::Bottom => -0.3,
        };
        let drop = (ems_to_baseline * style.size()).round() as i32;
        let upwards = matches!(style.transform(), FontTransform::Rotate270);
        let at = if upwards { (x + drop, y) } else { (x, y + drop) };
        let (size, color) = (style.size(), rgba(style.color()));
        if text::runs(text).next().is_some() {
            self.0.marks.push(Mark::Text(Lettering {
                text: text.to_owned(),
                at,
                anchor,
                size,
                upwards,
                color,
            }));
        }
        Ok(())
    }

    fn estimate_text_size<S: BackendTextStyle>(
        &self,
        text: &str,
        style: &S,
    ) -> Result<(u32, u32), DrawingErrorKind<Infallible>> {
        Ok((text::width(text, style.size()) as u32, style.size() as u32))
    }
}
