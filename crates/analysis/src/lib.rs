//! The operations of bifurc, each a function from a [`Model`] and [`Options`] to an [`Outcome`].
//!
//! This crate joins the engine to the result types. The `bifurc` package re-exports a part of it, so no type
//! of the engine's crates may appear in a public signature here.

mod audit;
mod cycles;
mod derive;
mod error;
mod model;
mod operations;
mod options;
mod portrait;
mod report;
mod simulate;
mod steady;
mod verify;

pub use bifurc_report::*;

pub use audit::audit_again;
pub use derive::Subject;
pub use error::Error;
pub use model::{Model, Overrides};
pub use operations::{cycles, derive, diagram, equilibria, portrait, sweep, trace};
pub use options::{Cancellation, Options, Progress};
pub use report::report;
pub use simulate::simulate;
pub use verify::verify;
