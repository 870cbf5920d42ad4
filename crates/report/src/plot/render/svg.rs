//! A drawing as compact SVG. Text stays text, so that it can be searched and edited.

use plotters_backend::BackendCoord;

use super::canvas::{Drawing, Lettering, Mark, Rgba, UNITS};
use crate::markup::escape_xml;
use crate::plot::text::{Setting, runs};

impl Drawing {
    /// `description` is for screen readers.
    pub(in crate::plot) fn to_svg(&self, description: &str) -> String {
        let [width, height] = self.size;
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" role=\"img\" aria-label=\"{}\">\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n\
             <g transform=\"scale({})\" font-family=\"DejaVu Sans,Verdana,sans-serif\" fill-rule=\"evenodd\" \
             stroke-linecap=\"round\" stroke-linejoin=\"round\">\n",
            escape_xml(description),
            1.0 / UNITS,
        );
        for mark in &self.marks {
            svg += &match mark {
                Mark::Stroke { paths, color, width } => {
                    let (stroke, data) = (paint("stroke", *color), path_data(paths));
                    format!("<path fill=\"none\" {stroke} stroke-width=\"{width}\" d=\"{data}\"/>\n")
                }
                Mark::Fill { ring, color } => {
                    format!(
                        "<path {} d=\"{}z\"/>\n",
                        paint("fill", *color),
                        path_data(std::slice::from_ref(ring))
                    )
                }
                Mark::Text(lettering) => text(lettering),
            };
        }
        svg + "</g>\n</svg>\n"
    }
}

fn paint(property: &str, [red, green, blue, opacity]: Rgba) -> String {
    let color = format!("{property}=\"#{red:02x}{green:02x}{blue:02x}\"");
    if opacity == u8::MAX {
        color
    } else {
        format!("{color} {property}-opacity=\"{:.2}\"", f64::from(opacity) / 255.0)
    }
}

/// In relative moves, which are short.
fn path_data(paths: &[Vec<BackendCoord>]) -> String {
    let mut data = String::new();
    let mut pen = (0, 0);
    for path in paths {
        data.push('m');
        for &point in path {
            for step in [point.0 - pen.0, point.1 - pen.1] {
                if step >= 0 && !data.ends_with('m') {
                    data.push(' ');
                }
                data += &step.to_string();
            }
            pen = point;
        }
    }
    data
}

fn text(&Lettering { ref text, at: (x, y), anchor, size, upwards, color }: &Lettering) -> String {
    let place = if upwards {
        format!("transform=\"translate({x} {y})rotate(-90)\"")
    } else {
        format!("x=\"{x}\" y=\"{y}\"")
    };
    let anchor = ["", " text-anchor=\"middle\"", " text-anchor=\"end\""][(2.0 * anchor) as usize];
    let mut element = format!("<text {place} font-size=\"{size:.0}\" {}{anchor}>", paint("fill", color));
    let mut level = 0.0;
    for (setting, run) in runs(text) {
        let (scale, rise) = setting.size_and_rise();
        let mut attributes = String::new();
        if setting == Setting::Italic {
            attributes += " font-style=\"italic\"";
        }
        if scale != 1.0 {
            attributes += &format!(" font-size=\"{:.0}\"", scale * size);
        }
        // Unlike `baseline-shift`, `dy` works in every viewer.
        if rise != level {
            attributes += &format!(" dy=\"{:.0}\"", (level - rise) * size);
        }
        level = rise;
        let run = escape_xml(run);
        element += &if attributes.is_empty() { run } else { format!("<tspan{attributes}>{run}</tspan>") };
    }
    element + "</text>\n"
}
