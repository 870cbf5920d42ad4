//! Closed forms and proofs of claims.

mod characteristic;
pub mod derive;
mod followers;
mod kinks;
mod locus;
mod ring;
mod value;
pub mod verify;
