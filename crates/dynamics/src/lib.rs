//! Equilibria, continuation and normal forms.

pub mod continuation;
pub mod linalg;
pub mod normal_form;
