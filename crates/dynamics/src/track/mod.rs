//! Curves of equilibria, posed to the curve engine.

mod continuum;
mod imperfection;
mod problem;
mod watch;

use bifurc_continuation::Point;

pub(crate) use continuum::{is_continuum, is_in_continuum};
pub(crate) use imperfection::Centre;
pub(crate) use problem::{SteadyProblem, Tracer, tracer};
pub(crate) use watch::{Test, is_jordan};

use crate::locus::Sample;
use crate::tolerance::BESIDE_SINGULAR;

pub(crate) type Track = bifurc_continuation::Track<Sample>;
pub(crate) type Event = bifurc_continuation::Event<Sample>;

/// Why a curve ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// At an end of the range of this varied parameter.
    Range(usize),
    /// On this face of the domain.
    Domain(usize),
    Closed,
    Bt,
    /// At a crossing of branches.
    Branch,
    FoldBranch,
    ZeroHopf,
    Unbounded,
    /// The limit on steps was reached.
    Budget,
    Stalled,
}

impl End {
    /// Whether the curve goes on beyond it.
    pub fn is_early(self) -> bool {
        matches!(self, Self::Stalled | Self::Budget)
    }
}

/// A guess at a point of a curve.
#[derive(Clone, Debug)]
pub(crate) struct Seed {
    pub u: Point,
    pub tangent: Option<Point>,
    /// Whether a curve is known to pass here, so that failing to start one is worth a warning.
    pub certain: bool,
}

impl Seed {
    pub fn exact(u: &[f64]) -> Self {
        Self { u: Point::from_slice(u), tangent: None, certain: true }
    }

    /// A point near which a curve may pass.
    pub fn guess(u: &[f64]) -> Self {
        Self { certain: false, ..Self::exact(u) }
    }

    /// Guesses a little way from `u` on both sides, for a curve that cannot be started at `u` itself.
    pub fn beside(u: &[f64], direction: &[f64]) -> [Self; 2] {
        [BESIDE_SINGULAR, -BESIDE_SINGULAR].map(|reach| {
            let mut moved = Point::from_slice(u);
            moved.iter_mut().zip(direction).for_each(|(u, d)| *u += reach * d);
            Self { u: moved, tangent: Some(Point::from_slice(direction)), certain: false }
        })
    }
}
