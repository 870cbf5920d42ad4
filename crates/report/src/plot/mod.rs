//! Figures. `charts` says what a result's figures show, and `render` lays them out and draws them.

mod charts;
mod figure;
mod render;
mod scale;
mod style;
mod text;

use std::ops::RangeInclusive;

use rayon::prelude::*;

use crate::files::stem;
use crate::{File, Outcome};
use charts::Subject;
use render::Page;

/// The widths and heights that a figure may be given.
const SIZES: RangeInclusive<u32> = 240..=4000;

/// The file format of a figure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ImageFormat {
    /// Vector graphics.
    Svg,
    /// Pixels, two for each unit of the figure's size.
    Png,
}

/// How to draw a result. What is left unset is taken from the result.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PlotOptions {
    /// Each figure is written in each of these. Both by default.
    pub formats: Vec<ImageFormat>,
    /// Width and height, each from 240 to 4000. A figure that is too low for its legend grows.
    pub size: Option<[u32; 2]>,
    /// The start of the files' names, in place of the command's.
    pub stem: Option<String>,
    /// In place of the model's name and parameters. Empty for no title.
    pub title: Option<String>,
    /// The parameter, variable, definition or figure on the horizontal axis.
    pub x: Option<String>,
    /// The same for the vertical axis.
    pub y: Option<String>,
    /// Names whose axes are logarithmic.
    pub log: Vec<String>,
    /// Names whose axes are linear, whatever the result says.
    pub linear: Vec<String>,
    /// The interval to show, by name.
    pub ranges: Vec<(String, [f64; 2])>,
}

impl Default for PlotOptions {
    fn default() -> Self {
        Self {
            formats: vec![ImageFormat::Svg, ImageFormat::Png],
            size: None,
            stem: None,
            title: None,
            x: None,
            y: None,
            log: Vec::new(),
            linear: Vec::new(),
            ranges: Vec::new(),
        }
    }
}

/// Why a result cannot be drawn as asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PlotError {
    /// The options do not fit the result.
    #[error("{0}")]
    Options(String),
    /// The drawing library failed.
    #[error("a figure could not be drawn: {0}")]
    Drawing(String),
}

/// The figures of a result. Formulas and claims have none.
pub fn figures(outcome: &Outcome, options: &PlotOptions) -> Result<Vec<File>, PlotError> {
    if let Some([width, height]) = options.size.filter(|size| !size.iter().all(|side| SIZES.contains(side))) {
        let (least, most) = SIZES.into_inner();
        let fault =
            format!("a size of {width}x{height} cannot be drawn: each side must be from {least} to {most}");
        return Err(PlotError::Options(fault));
    }
    let subject = Subject::new(outcome, options)?;
    let (stem, heading) = (options.stem.clone().unwrap_or_else(|| stem(outcome)), subject.heading());
    let files = |figure: &figure::Figure| -> Result<Vec<File>, PlotError> {
        let drawing = Page::new(figure, &heading, options.size).draw()?;
        let name = |extension: &str| format!("{stem}{}.{extension}", figure.suffix);
        let file = |format: &ImageFormat| match format {
            ImageFormat::Svg => Ok(File::new(name("svg"), drawing.to_svg(&figure.caption))),
            ImageFormat::Png => Ok(File::new(name("png"), drawing.to_png()?)),
        };
        options.formats.iter().map(file).collect()
    };
    let files: Vec<Vec<File>> = subject.figures().par_iter().map(files).collect::<Result<_, _>>()?;
    Ok(files.into_iter().flatten().collect())
}

/// A figure for a report.
pub(crate) struct Illustration {
    /// The path of its SVG file.
    pub(crate) name: String,
    pub(crate) caption: String,
    pub(crate) svg: String,
    /// The values under the pointer, as JSON.
    pub(crate) readout: String,
}

/// The figures of a result without their titles, which a report gives in its own words, and without empty frames.
pub(crate) fn illustrations(outcome: &Outcome, stem: &str) -> Result<Vec<Illustration>, PlotError> {
    let (options, heading) = (PlotOptions::default(), render::Heading::default());
    let illustration = |figure: &figure::Figure| {
        let page = Page::new(figure, &heading, None);
        Ok(Illustration {
            name: format!("figures/{stem}{}.svg", figure.suffix),
            caption: figure.caption.clone(),
            svg: page.draw()?.to_svg(&figure.caption),
            readout: page.readout(outcome),
        })
    };
    let figures = Subject::new(outcome, &options)?.figures();
    figures.iter().filter(|figure| !figure.is_blank()).map(illustration).collect()
}
