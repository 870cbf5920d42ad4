//! All the tracks of one locus that a set of seeds leads to, each followed once.

use std::collections::VecDeque;

use crate::continuation::{Node, Point};
use crate::equilibria::lies_on_continuum;
use crate::locus::{Degeneracy, Locus};
use crate::special::{is_crossing, offshoots};
use crate::track::{Seed, Track, Walker, Walls, follow};
use crate::{Kind, Space};

const MAX_TRACKS: usize = 2000;

pub(crate) struct Network {
    pub locus: Locus,
    pub tracks: Vec<Track>,
    /// The seeds that [`Network::grow`] takes next.
    pub pending: VecDeque<Seed>,
    /// Points that looked like folds or crossings, but lie on a continuum of equilibria.
    pub continua: Vec<Point>,
    largest_step: f64,
    failed: Vec<Point>,
}

impl Network {
    pub fn new(locus: Locus, largest_step: f64) -> Self {
        Self {
            locus,
            tracks: Vec::new(),
            pending: VecDeque::new(),
            continua: Vec::new(),
            largest_step,
            failed: Vec::new(),
        }
    }

    /// Follows the pending seeds that lie on no track yet, and returns the new tracks.
    pub fn grow(&mut self, space: &Space) -> &[Track] {
        let known = self.tracks.len();
        if self.pending.is_empty() {
            return &[];
        }
        let (mut walker, mut walls) = (Walker::new(space, &self.locus), Walls::new(space));
        while let Some(seed) = self.pending.pop_front() {
            let is_known =
                |walker: &mut Walker, u: &[f64]| self.tracks.iter().any(|track| walker.lies_on(track, u));
            if seed.certain && is_known(&mut walker, &seed.u) {
                continue;
            }
            let start = walker.system.start(&mut walker.corrector, &seed.u, seed.tangent.as_deref());
            let start = start
                .filter(|start| space.distance(&start.u, &seed.u) < if seed.certain { 1e-3 } else { 0.1 });
            let Some(start) = start.filter(|_| self.tracks.len() < MAX_TRACKS) else {
                self.failed.extend(seed.certain.then_some(seed.u));
                continue;
            };
            let last = start.u[start.u.len() - 1];
            let is_genuine = match self.locus.kind {
                Kind::Hopf => last >= 0.0,
                Kind::Branch => last.abs() < 1e-9 * space.rate,
                // A branch curve solves the fold's equations too.
                Kind::Fold => !is_crossing(space, &start.u, &self.locus.free),
                _ => true,
            };
            let (borders, scale) = (walker.system.site.borders.clone(), walker.system.auxiliary_scale);
            if !is_genuine
                || !space.within_ranges(&start.u)
                || !walls.contain(&start.u)
                || is_known(&mut walker, &start.u)
            {
                continue;
            }
            (walker.system.site.borders, walker.system.auxiliary_scale) = (borders, scale);
            if self.locus.kind == Kind::Fold
                && is_flat(&mut walker, &start)
                && lies_on_continuum(space, &start.u)
            {
                self.continua.push(start.u);
                continue;
            }
            let track = follow(&mut walker, &self.locus, start, self.largest_step);
            if track.is_in_continuum(space) {
                self.continua.push(track.middle().node.u.clone());
                if self.locus.kind == Kind::Fold {
                    continue;
                }
            }
            // A double zero solves the Hopf equations too, so a guess beside one may come to nothing.
            if !seed.certain && track.lacks_frequency(space) {
                continue;
            }
            if self.locus.kind == Kind::Equilibrium {
                self.pending.extend(offshoots(space, &track));
            }
            self.tracks.push(track);
        }
        &self.tracks[known..]
    }

    /// Points of the locus from which no track could be started, and which none passes closely.
    pub fn lost(&self, space: &Space) -> Vec<Point> {
        let mut lost: Vec<Point> = Vec::new();
        for u in &self.failed {
            let samples = self
                .tracks
                .iter()
                .flat_map(|track| track.samples.iter().chain(track.events.iter().map(|event| &event.sample)));
            if samples.map(|sample| &sample.node.u).chain(&lost).all(|other| space.distance(u, other) > 1e-3)
            {
                lost.push(Point::from_slice(&u[..space.width()]));
            }
        }
        lost
    }
}

/// Whether the fold's quadratic coefficient vanishes at `node`.
fn is_flat(walker: &mut Walker, node: &Node) -> bool {
    walker.system.sample(node.clone()).tests[Degeneracy::Leading as usize].signal() == 0.0
}
