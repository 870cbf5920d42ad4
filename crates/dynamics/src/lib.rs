//! Equilibria, continuation and normal forms.

pub mod continuation;
pub mod field;
pub mod linalg;
pub mod normal_form;
pub mod plane;

pub use field::VectorField;
