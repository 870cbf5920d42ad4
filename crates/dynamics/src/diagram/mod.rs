//! Finished curves with their special points: what a sweep or a plane gives.

mod assemble;
mod points;
mod resample;
#[cfg(test)]
mod tests;

pub(crate) use assemble::assemble;

use crate::special::{CurvePoint, Special};
use crate::{Coverage, End, Kind};

/// Which points are reported, and how eigenvectors are scaled. None of it moves a special point.
#[derive(Clone, Debug)]
pub struct Layout {
    /// About this many on each curve.
    pub points: usize,
    /// Values of varied parameters at which every curve gets a special point.
    pub marks: Vec<(usize, f64)>,
    /// The variable, among all the model's, whose component of a critical eigenvector is to be 1.
    pub unit: Option<usize>,
}

impl Default for Layout {
    fn default() -> Self {
        Self { points: 200, marks: Vec::new(), unit: None }
    }
}

/// One smooth piece inside the ranges and the domain.
#[derive(Clone, Debug)]
pub struct Curve {
    pub kind: Kind,
    /// Special points included. A loop repeats its first point at the end.
    pub points: Vec<CurvePoint>,
    pub ends: [End; 2],
}

#[derive(Clone, Debug, Default)]
pub struct Diagram {
    pub curves: Vec<Curve>,
    pub special: Vec<Special>,
    pub coverage: Coverage,
}
