//! The parameter plane.

pub mod arrangement;
