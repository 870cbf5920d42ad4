//! All the tracks that a set of seeds leads to, each followed once.

use std::collections::VecDeque;

use crate::{CurveProblem, Origin, Sample, Tracer, Track};

/// What a seed comes to.
pub enum Start<S: Sample> {
    At(Origin<S>),
    /// No new curve passes there.
    Void,
    /// A curve passes there, but cannot be started.
    Failed,
    /// It lies beyond the budget of the search.
    Unfollowed,
}

/// A kind of curve that is started from guesses, and gives further ones.
pub trait Seeded: CurveProblem {
    type Seed;

    /// Of the waiting seeds, the first with the lowest rank is taken next.
    fn rank(_seed: &Self::Seed) -> u64 {
        0
    }

    /// Corrects a seed. The atlas itself passes over a start that lies on one of the `known` tracks.
    fn start(
        tracer: &mut Tracer<Self>,
        seed: &Self::Seed,
        known: &[Track<Self::Sample>],
    ) -> Start<Self::Sample>;

    /// The seeds that a new track gives; `None` if it is to be left out.
    fn admit(
        tracer: &mut Tracer<Self>,
        seed: &Self::Seed,
        track: &mut Track<Self::Sample>,
        known: &[Track<Self::Sample>],
    ) -> Option<Vec<Self::Seed>>;
}

const MAX_TRACKS: usize = 2000;

#[derive(Clone, Debug)]
pub struct Atlas<S: Sample, Seed> {
    pub tracks: Vec<Track<S>>,
    /// The seeds that [`Atlas::grow`] takes next.
    pub pending: VecDeque<Seed>,
    pub failed: Vec<Seed>,
    pub unfollowed: Vec<Seed>,
}

impl<S: Sample, Seed> Default for Atlas<S, Seed> {
    fn default() -> Self {
        Self { tracks: Vec::new(), pending: VecDeque::new(), failed: Vec::new(), unfollowed: Vec::new() }
    }
}

impl<S: Sample, Seed> Atlas<S, Seed> {
    /// Follows the pending seeds, and those that their tracks give, and returns the new tracks.
    pub fn grow<P: Seeded<Sample = S, Seed = Seed>>(&mut self, tracer: &mut Tracer<P>) -> &[Track<S>] {
        let mut known = self.tracks.len();
        while let Some(seed) = self.next_seed::<P>() {
            let start = match tracer.context.is_stopped() {
                true => Start::Unfollowed,
                false => P::start(tracer, &seed, &self.tracks),
            };
            match start {
                Start::At(origin) if tracer.knows(&self.tracks, origin.ahead.identity()) => {}
                Start::At(origin) if self.tracks.len() < MAX_TRACKS => {
                    let mut track = tracer.trace(origin);
                    if self.tracks.iter().any(|other| tracer.covers(other, &track)) {
                        tracing::info!(locus = ?track.locus, "the curve is a piece of a known one");
                    } else if let Some(seeds) = P::admit(tracer, &seed, &mut track, &self.tracks) {
                        // A track that stopped short may be a piece of this one.
                        for index in (0..self.tracks.len()).rev() {
                            if tracer.covers(&track, &self.tracks[index]) {
                                self.tracks.remove(index);
                                known -= usize::from(index < known);
                            }
                        }
                        self.pending.extend(seeds);
                        self.tracks.push(track);
                    }
                }
                Start::Void => {}
                Start::Failed => {
                    tracing::info!(locus = ?tracer.problem.locus(), "no curve could be started from a seed");
                    self.failed.push(seed);
                }
                Start::At(_) | Start::Unfollowed => self.unfollowed.push(seed),
            }
        }
        &self.tracks[known..]
    }

    fn next_seed<P: Seeded<Seed = Seed>>(&mut self) -> Option<Seed> {
        let first = (0..self.pending.len()).min_by_key(|&index| P::rank(&self.pending[index]))?;
        self.pending.remove(first)
    }
}
