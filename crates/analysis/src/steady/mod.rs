//! The operations on equilibria and their bifurcations.

mod convert;
mod coverage;
mod digits;
mod domain;
mod equilibria;
mod meaning;
mod plane;
mod study;
mod sweep;

pub(crate) use convert::Converter;
pub use equilibria::equilibria;
pub(crate) use plane::count_at;
pub use plane::{diagram, trace};
pub(crate) use study::Study;
pub use sweep::sweep;
