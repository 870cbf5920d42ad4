//! Eight points of one curve at a time, for the many that are placed between its samples.
//!
//! This is the plain case only: a dense model, a smooth field, a regular point and a good guess. A lane that
//! is anything else drops out, and is left to [`SteadySystem`](super::SteadySystem).

mod site;
mod system;

pub(crate) use site::LaneSite;
pub(crate) use system::LaneSystem;
