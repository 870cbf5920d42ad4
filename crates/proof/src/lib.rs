//! Closed forms and proofs of claims.

pub mod characteristic;
pub mod ring;
