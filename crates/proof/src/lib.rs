//! Closed forms and proofs of claims.

mod characteristic;
pub mod derive;
mod locus;
mod ring;
pub mod verify;
