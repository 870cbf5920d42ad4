//! All the tracks of one locus that a set of seeds leads to, each followed once.

use bifurc_continuation::{Atlas, Point};

use crate::Space;
use crate::locus::{Locus, Sample};
use crate::track::{Seed, Track, tracer};

pub(crate) struct Network {
    pub locus: Locus,
    pub atlas: Atlas<Sample, Seed>,
    /// Points that looked like folds or crossings, but lie on a continuum of equilibria.
    pub continua: Vec<Point>,
    largest_step: f64,
}

impl Network {
    pub fn new(locus: Locus, largest_step: f64) -> Self {
        Self { locus, atlas: Atlas::default(), continua: Vec::new(), largest_step }
    }

    /// Follows the pending seeds that lie on no track yet, and returns the new tracks.
    pub fn grow(&mut self, space: &Space) -> &[Track] {
        if self.atlas.pending.is_empty() {
            return &[];
        }
        let mut tracer = tracer(space, &self.locus);
        tracer.problem.largest_step = self.largest_step;
        let tracks = self.atlas.grow(&mut tracer);
        self.continua.append(&mut tracer.problem.continua);
        tracks
    }

    /// Points of the locus from which no track could be started, and which none passes closely.
    pub fn lost(&self, space: &Space) -> Vec<Point> {
        let mut lost: Vec<Point> = Vec::new();
        for Seed { u, .. } in self.atlas.failed.iter().chain(&self.atlas.unfollowed) {
            let samples =
                self.atlas.tracks.iter().flat_map(|track| {
                    track.samples.iter().chain(track.events.iter().map(|event| &event.sample))
                });
            if samples.map(|sample| &sample.node.u).chain(&lost).all(|other| space.distance(u, other) > 1e-3)
            {
                lost.push(Point::from_slice(&u[..space.width()]));
            }
        }
        lost
    }
}
