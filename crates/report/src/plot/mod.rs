//! Figures.

use crate::{File, Outcome};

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
    /// Width and height.
    pub size: Option<[u32; 2]>,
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
pub fn figures(_outcome: &Outcome, _options: &PlotOptions) -> Result<Vec<File>, PlotError> {
    Ok(Vec::new())
}
