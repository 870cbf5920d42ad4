//! Linear systems and eigenvalues of a Jacobian: dense for small models, sparse for large ones, behind
//! one interface.

mod bordered;
mod entry;
mod pattern;
mod random;
mod sparse_lu;
mod spectrum;

pub use bordered::Bordered;
pub use entry::Entry;
pub use pattern::Pattern;
pub use spectrum::Spectrum;

pub type Complex = bifurc_algebra::Complex<f64>;
