//! Pseudo-arclength steps along any curve given by a [`DefiningSystem`].

mod continuer;
mod locate;
mod segment;
mod system;

pub use continuer::{Continuer, StepSize, Stop};
pub use locate::{Located, Zero, locate};
pub use segment::{Node, Segment};
pub(crate) use system::length;
pub use system::{Corrector, DefiningSystem, Limit, Point, cosine};
