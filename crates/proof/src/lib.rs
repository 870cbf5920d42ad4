//! Closed forms and proofs of claims.

pub mod characteristic;
pub mod derive;
mod locus;
pub mod ring;
pub mod verify;
