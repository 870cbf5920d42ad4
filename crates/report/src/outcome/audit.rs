//! The record of a result's audit.

use serde::{Deserialize, Serialize};

/// What the audit looked at. Its doubts are warnings of the parts that they concern.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Audit {
    /// How many points were checked.
    pub points: usize,
    /// How many cycles were integrated over a whole period.
    pub cycles: usize,
    /// How often the operation was run again, more finely, because of a doubt.
    pub refinements: usize,
    /// How many doubts remain.
    pub doubts: usize,
}

impl Audit {
    /// The record with these counts.
    pub fn new(points: usize, cycles: usize, refinements: usize, doubts: usize) -> Self {
        Self { points, cycles, refinements, doubts }
    }
}
