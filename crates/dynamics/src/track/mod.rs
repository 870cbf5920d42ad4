//! Whole curves of equilibria: followed both ways from a seed, and searched for zeros of test functions.
//!
//! A track's steps follow the geometry alone. The points that a user asks for are placed afterwards, so
//! their number changes no special point.

mod detect;
mod follow;
mod query;
mod walls;
#[cfg(test)]
mod work;

pub(crate) use detect::{Event, Test};
pub(crate) use follow::follow;
pub(crate) use walls::Walls;

use crate::Space;
use crate::continuation::{Corrector, DefiningSystem, Node, Point, Segment, cosine};
use crate::equilibria::lies_on_continuum;
use crate::locus::{Kind, Locus, Sample, SteadySystem};

/// The least cosine between the tangent at a guess and that at its correction.
pub(crate) const ALIGNED: f64 = 0.995;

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

    /// Guesses a little way from `u` on both sides, for a curve that cannot be started at `u` itself.
    pub fn beside(u: &[f64], direction: &[f64]) -> [Self; 2] {
        [1e-3, -1e-3].map(|reach| {
            let mut moved = Point::from_slice(u);
            moved.iter_mut().zip(direction).for_each(|(u, d)| *u += reach * d);
            Self { u: moved, tangent: Some(Point::from_slice(direction)), certain: false }
        })
    }
}

/// One smooth piece of a curve inside the ranges and the domain.
#[derive(Clone, Debug)]
pub(crate) struct Track {
    pub locus: Locus,
    auxiliary_scale: f64,
    /// At least one. A loop repeats its first at the end.
    pub samples: Vec<Sample>,
    pub ends: [End; 2],
    /// In order along the track.
    pub events: Vec<Event>,
}

impl Track {
    /// Each end with its sample.
    pub fn tips(&self) -> [(End, &Sample); 2] {
        [(self.ends[0], &self.samples[0]), (self.ends[1], &self.samples[self.samples.len() - 1])]
    }

    /// Whether the state moves while no parameter does.
    pub fn is_continuum(&self, space: &Space) -> bool {
        let first = &self.samples[0].node.u;
        let stays = |sample: &Sample| {
            (space.dimension()..space.width())
                .all(|i| (sample.node.u[i] - first[i]).abs() < 1e-13 * space.scale(i, first[i]))
        };
        self.samples.iter().all(stays)
            && self.samples.iter().any(|sample| space.distance(first, &sample.node.u) > 0.01)
    }

    /// Whether this fold or branch curve runs inside a continuum of equilibria, with a second zero eigenvalue all
    /// along. Its test functions are then only rounding.
    pub fn is_in_continuum(&self, space: &Space) -> bool {
        let is_double = |sample: &&Sample| {
            let mut others = sample.others.iter().flat_map(|others| &others.0);
            others.any(|value| value.norm_squared() <= (1e-9 * space.rate).powi(2))
        };
        matches!(self.locus.kind, Kind::Fold | Kind::Branch)
            && 4 * self.samples.iter().filter(is_double).count() > 3 * self.samples.len()
            // At such a singular point the check can fail by rounding, so it gets several tries.
            && (self.samples.iter().step_by(self.samples.len().div_ceil(16)))
                .any(|sample| lies_on_continuum(space, &sample.node.u))
    }

    /// Whether this would be a Hopf curve, but its frequency is nowhere more than rounding.
    pub fn lacks_frequency(&self, space: &Space) -> bool {
        self.locus.kind == Kind::Hopf
            && self.samples.iter().all(|sample| sample.node.u[space.width()] <= (1e-12 * space.rate).powi(2))
    }

    pub fn middle(&self) -> &Sample {
        &self.samples[self.samples.len() / 2]
    }
}

/// A defining system with the scratch space for work on one track.
pub(crate) struct Walker<'a> {
    pub system: SteadySystem<'a>,
    pub corrector: Corrector,
    weights: Vec<f64>,
}

impl<'a> Walker<'a> {
    pub fn new(space: &'a Space<'a>, locus: &Locus) -> Self {
        let system = SteadySystem::new(space, locus);
        Self { weights: vec![0.0; system.unknowns()], system, corrector: Corrector::default() }
    }

    /// Takes over the scales with which `track` was followed.
    pub fn enter(&mut self, track: &Track) {
        self.system.auxiliary_scale = track.auxiliary_scale;
    }

    pub fn segment<'n>(&mut self, from: &'n Node, to: &'n Node) -> Segment<'n> {
        self.system.weights(&from.u, &mut self.weights);
        Segment::new(from, to, &self.weights)
    }

    /// The metric of the last segment.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The point of the curve at the fraction `s` of a step, unless the corrector fails or strays.
    pub fn point_between(&mut self, from: &Sample, to: &Sample, s: f64) -> Option<Node> {
        let guess = self.segment(&from.node, &to.node).at(s);
        self.system.resume_at(from);
        let mut node = guess.clone();
        self.corrector.correct(&mut self.system, &mut node).then_some(())?;
        let is_aligned = cosine(&guess.tangent, &node.tangent, &self.weights) > ALIGNED;
        (is_aligned && !self.system.has_come_apart(&node)).then_some(node)
    }

    /// How far along the chord from `from` to `to` the point `u` lies, if it is near that step at all.
    pub fn project(&mut self, from: &Node, to: &Node, u: &[f64]) -> Option<f64> {
        self.system.weights(&from.u, &mut self.weights);
        let (mut chord, mut along, mut away) = (0.0, 0.0, 0.0);
        for (i, weight) in self.weights.iter().enumerate() {
            let (step, offset) = ((to.u[i] - from.u[i]) * weight, (u[i] - from.u[i]) * weight);
            (chord, along, away) = (chord + step * step, along + step * offset, away + offset * offset);
        }
        (away <= 1.5 * chord + 1e-14).then(|| if chord > 0.0 { along / chord } else { 0.0 })
    }
}
