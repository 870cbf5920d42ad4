//! Finished curves with their special points: what a sweep or a plane gives.

mod assemble;
mod resample;
mod stations;
#[cfg(test)]
mod tests;

pub(crate) use assemble::assemble;

use crate::continuation::Point;
use crate::equilibria::Gap;
use crate::special::{CurvePoint, Special};
use crate::{End, Kind};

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

/// How the curves were sought, and where some may be missing.
#[derive(Clone, Debug, Default)]
pub struct Coverage {
    /// The parameter values at which equilibria were sought, and at how many it is proved that all were found.
    pub searches: usize,
    pub proved: usize,
    /// What stood in the way of one of the others.
    pub gap: Option<Gap>,
    /// One point of each continuum of equilibria that was met.
    pub continua: Vec<Vec<f64>>,
    /// The lines along which branches were followed.
    pub lines: usize,
    /// Points of a curve of this kind from which it could not be followed.
    pub lost: Vec<(Kind, Point)>,
    /// Where a curve that only serves to seed others ended early.
    pub broken: Vec<(Kind, Point)>,
    /// Points of tracks along which the eigenvalues could not be computed, though the field is smooth.
    pub blind: Vec<Point>,
    /// A point of each curve along which `l1` or `a` is zero throughout.
    pub degenerate: Vec<(Kind, Point)>,
}

impl Coverage {
    /// Adds what another part of the same survey has recorded about its lines and curves.
    pub(crate) fn absorb(&mut self, other: Self) {
        self.lines += other.lines;
        self.continua.extend(other.continua);
        self.lost.extend(other.lost);
        self.broken.extend(other.broken);
        self.blind.extend(other.blind);
        self.degenerate.extend(other.degenerate);
    }
}
