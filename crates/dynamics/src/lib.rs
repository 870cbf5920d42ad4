//! Equilibria, continuation and normal forms.
//!
//! From the bottom up: `linalg`, `field` and `space` know nothing of bifurcations; `locus` gives the defining
//! systems, `track` poses them to the curve engine, `special` has the normal forms of points, `kinds` says what each
//! kind of curve makes of all that, and `survey` finds the seeds. [`sweep`] and [`plane`] put these together.

mod diagram;
pub mod equilibria;
mod faces;
pub mod field;
mod kinds;
pub mod linalg;
mod linearisation;
mod locus;
pub mod normal_form;
pub mod plane;
mod space;
pub mod special;
mod survey;
mod sweep;
mod tolerance;
mod track;

pub use diagram::{Curve, Diagram, Layout};
pub use field::VectorField;
pub use locus::Kind;
pub use space::{Axis, Space};
pub use survey::{Coverage, Survey};
pub use sweep::{sweep, sweep_through};
pub use track::End;
