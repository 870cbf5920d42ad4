//! Model files, read into one checked [`Model`], and reduced to the [`System`] that is analysed.
//!
//! A reader declares the names of a file, parses its expressions and links them. From then on
//! nothing depends on the format.

mod claim;
mod counters;
mod error;
mod flow;
mod freeze;
mod functions;
mod limits;
mod link;
mod model;
mod names;
mod open;
mod overrides;
mod reduce;
mod remedy;
mod sbml;
mod source;
mod spec;
mod system;
mod xpp;

pub use claim::{Claim, Expected, PointKind, Restriction};
pub use error::{Cause, Error};
pub use flow::Flow;
pub use model::{Bounds, Definition, Invariant, Model, Parameter, Variable};
pub use names::ModelScope;
pub use overrides::Overrides;
pub use source::{Place, Text};
pub use system::{Coordinate, System, Varied};
