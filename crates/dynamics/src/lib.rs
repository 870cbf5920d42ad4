//! Equilibria, continuation and normal forms.
//!
//! From the bottom up: `linalg`, `field` and `continuation` know nothing of bifurcations; `locus` gives the
//! defining systems, `track` follows them, `special` names what is found on the way, and `survey` finds the
//! seeds. [`sweep`] and [`plane`] put these together.

pub mod continuation;
mod diagram;
pub mod equilibria;
pub mod field;
pub mod linalg;
mod locus;
pub mod normal_form;
pub mod plane;
mod space;
pub mod special;
mod survey;
mod sweep;
mod track;

pub use diagram::{Coverage, Curve, Diagram, Layout};
pub use field::VectorField;
pub use locus::Kind;
pub use space::{Axis, Space};
pub use survey::{Progress, Survey};
pub use sweep::{sweep, sweep_through};
pub use track::End;
