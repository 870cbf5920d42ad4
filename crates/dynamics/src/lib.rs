//! Equilibria, continuation and normal forms.

pub mod continuation;
pub mod normal_form;
