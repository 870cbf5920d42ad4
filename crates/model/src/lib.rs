//! Model files, read into one checked [`Model`], and reduced to the [`System`] that is analysed.

mod model;
mod system;

pub use model::{Bounds, Definition, Model, Parameter, Variable};
pub use system::{Coordinate, System, Varied};
