//! Results as JSON, CSV, text, plots and documents.
//!
//! Every operation yields an [`Outcome`]. Its summary, data files and figures are pure functions of it, so a
//! saved result can be drawn again. Nothing here computes dynamics or touches the file system.

mod character;
mod document;
mod files;
mod json;
mod markup;
pub mod number;
#[allow(clippy::disallowed_fields)]
mod outcome;
mod plot;
mod printed;
mod summary;
mod tables;

pub use document::{Document, Part, Quantity, documents_json, documents_summary, index_files};
pub use files::{File, data_files};
pub use json::ReadError;
pub use outcome::*;
pub use plot::{ImageFormat, PlotError, PlotOptions, figures};
pub use summary::{SummaryOptions, summary};
