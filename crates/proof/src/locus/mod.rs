//! Equilibria and their bifurcations as unions of triangular sets.
//!
//! Equations are solved one at a time for unknowns that enter linearly, and pseudo-divided otherwise.
//! Each division splits off the case in which the divisor vanishes. A case is dropped only if it is
//! empty under the assumed signs, or if it has fewer dimensions than the locus that is sought.

mod component;
mod decompose;
mod system;

pub use component::{Component, Equation, reduce};
pub use decompose::Strategy;
pub use system::{ExactSystem, Kind};
