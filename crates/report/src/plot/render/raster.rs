//! A drawing as an anti-aliased PNG, with text from the outlines of the bundled font.

use plotters_backend::BackendCoord;
use tiny_skia::{Color, FillRule, LineCap, LineJoin, Paint, PathBuilder, Pixmap, Stroke, Transform};

use super::canvas::{Drawing, Lettering, Mark, Rgba, UNITS};
use crate::PlotError;
use crate::plot::text::{runs, width};

/// Image pixels to a pixel of the figure.
const DENSITY: u32 = 2;

impl Drawing {
    pub(in crate::plot) fn to_png(&self) -> Result<Vec<u8>, PlotError> {
        let [columns, rows] = self.size.map(|pixels| pixels * DENSITY);
        let mut image =
            Pixmap::new(columns, rows).ok_or_else(|| PlotError::Drawing("it is too large".into()))?;
        image.fill(Color::WHITE);
        let zoom = DENSITY as f32 / UNITS as f32;
        let transform = Transform::from_scale(zoom, zoom);
        for mark in &self.marks {
            match mark {
                Mark::Stroke { paths, color, width } => {
                    let (line_cap, line_join) = (LineCap::Round, LineJoin::Round);
                    let stroke = Stroke { width: *width as f32, line_cap, line_join, ..Stroke::default() };
                    // In short pieces: the time to fill an outline grows faster than its length.
                    for path in paths.iter().flat_map(|path| pieces(path)).filter_map(polyline) {
                        image.stroke_path(&path, &paint(*color), &stroke, transform, None);
                    }
                }
                Mark::Fill { ring, color } => {
                    if let Some(path) = polyline(ring) {
                        image.fill_path(&path, &paint(*color), FillRule::EvenOdd, transform, None);
                    }
                }
                Mark::Text(lettering) => letter(&mut image, lettering, transform),
            }
        }
        encode(&image).map_err(|error| PlotError::Drawing(error.to_string()))
    }
}

fn pieces(path: &[BackendCoord]) -> impl Iterator<Item = &[BackendCoord]> {
    const LENGTH: usize = 128;
    (0..path.len().saturating_sub(1))
        .step_by(LENGTH)
        .map(|start| &path[start..path.len().min(start + LENGTH + 1)])
}

fn paint([red, green, blue, opacity]: Rgba) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, opacity);
    paint
}

fn polyline(points: &[BackendCoord]) -> Option<tiny_skia::Path> {
    let (&(x, y), rest) = points.split_first()?;
    let mut builder = PathBuilder::new();
    builder.move_to(x as f32, y as f32);
    rest.iter().for_each(|&(x, y)| builder.line_to(x as f32, y as f32));
    builder.finish()
}

fn letter(image: &mut Pixmap, lettering: &Lettering, transform: Transform) {
    let &Lettering { ref text, at: (x, y), anchor, size, upwards, color } = lettering;
    let mut outline = Outline { builder: PathBuilder::new(), origin: [0.0; 2], scale: 0.0 };
    let mut pen = -anchor * width(text, size);
    for (setting, run) in runs(text) {
        let (scale, rise) = setting.size_and_rise();
        for character in run.chars() {
            let (face, glyph) = setting.glyph(character);
            outline.origin = [pen as f32, (-rise * size) as f32];
            outline.scale = (scale * size / f64::from(face.units_per_em())) as f32;
            face.outline_glyph(glyph, &mut outline);
            pen += size * setting.advance(character);
        }
    }
    let placed = transform.pre_translate(x as f32, y as f32).pre_rotate(if upwards { -90.0 } else { 0.0 });
    if let Some(path) = outline.builder.finish() {
        image.fill_path(&path, &paint(color), FillRule::Winding, placed, None);
    }
}

/// Collects glyphs into one path. A font's y axis points up.
struct Outline {
    builder: PathBuilder,
    origin: [f32; 2],
    scale: f32,
}

impl Outline {
    fn place(&self, x: f32, y: f32) -> (f32, f32) {
        (self.origin[0] + self.scale * x, self.origin[1] - self.scale * y)
    }
}

impl ttf_parser::OutlineBuilder for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.place(x, y);
        self.builder.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.place(x, y);
        self.builder.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let ((x1, y1), (x, y)) = (self.place(x1, y1), self.place(x, y));
        self.builder.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let ((x1, y1), (x2, y2), (x, y)) = (self.place(x1, y1), self.place(x2, y2), self.place(x, y));
        self.builder.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.builder.close();
    }
}

/// Without an alpha channel, which journals' tools often refuse.
fn encode(image: &Pixmap) -> Result<Vec<u8>, png::EncodingError> {
    let mut rgb = vec![0; image.data().len() / 4 * 3];
    for (to, &[red, green, blue, _]) in
        rgb.as_chunks_mut::<3>().0.iter_mut().zip(image.data().as_chunks::<4>().0)
    {
        *to = [red, green, blue];
    }
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, image.width(), image.height());
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Fast);
    encoder.set_filter(png::Filter::Up);
    // A pixel of the figure is a 96th of an inch, as in SVG.
    let per_metre = (f64::from(96 * DENSITY) / 0.0254).round() as u32;
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: per_metre,
        yppu: per_metre,
        unit: png::Unit::Meter,
    }));
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&rgb)?;
    writer.finish()?;
    Ok(bytes)
}
