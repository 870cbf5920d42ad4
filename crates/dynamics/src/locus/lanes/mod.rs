//! Eight points of one curve at a time, for the many that are placed between its samples.
//!
//! This is the plain case only: a dense model, a smooth field, a regular point and a good guess. A lane that
//! is anything else drops out, and is left to [`SteadySystem`](super::SteadySystem).

mod jet;
mod system;

pub(crate) use jet::LaneJet;
pub(crate) use system::LaneSystem;
