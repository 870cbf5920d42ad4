//! The curves that pass through the events of a track.

use bifurc_continuation::Point;

use super::singular::{is_crossing, with_auxiliary};
use crate::locus::{Jet, crossing};
use crate::tolerance::SAME_POINT;
use crate::track::{End, Event, Seed, Track};
use crate::{Kind, Space};

/// Seeds for the curves in the plane of the parameters `plane` that pass through points of `track`.
pub(crate) fn plane_seeds(space: &Space, track: &Track, plane: &[usize]) -> Vec<(Kind, Seed)> {
    let mut seeds = Seeds { space, plane, found: Vec::new() };
    track.events.iter().for_each(|event| track.locus.kind.rules().seed(&mut seeds, &track.locus, event));
    for (end, sample) in track.tips() {
        let point = &sample.node.u[..space.width()];
        let is_here = |event: &Event| space.distance(point, &event.sample.node.u) < SAME_POINT;
        match (track.locus.kind, *end) {
            (_, End::Bt) => _ = seeds.add_singular(point),
            // A branch that leaves at a crossing does so along the branch curve, which needs no border.
            (Kind::Equilibrium, End::Domain(face)) if !track.events.iter().any(is_here) => {
                seeds.found.push((Kind::Border(face), Seed::exact(point)))
            }
            _ => {}
        }
    }
    seeds.found
}

pub(crate) struct Seeds<'a> {
    pub space: &'a Space<'a>,
    plane: &'a [usize],
    found: Vec<(Kind, Seed)>,
}

impl Seeds<'_> {
    pub fn add(&mut self, kind: Kind, seed: Seed) {
        self.found.push((kind, seed));
    }

    /// The point of `event`, without its auxiliary.
    pub fn point<'e>(&self, event: &'e Event) -> &'e [f64] {
        &event.sample.node.u[..self.space.width()]
    }

    /// The Hopf curve of the pair that crosses at `event`.
    pub fn add_hopf(&mut self, event: &Event) {
        self.add(
            Kind::Hopf,
            Seed::exact(&with_auxiliary(self.point(event), event.name.omega * event.name.omega)),
        );
    }

    /// The fold or branch curve through a point with a zero eigenvalue.
    pub fn add_singular(&mut self, point: &[f64]) -> Kind {
        let kind = if is_crossing(self.space, point, self.plane) { Kind::Branch } else { Kind::Fold };
        let u: Point =
            point.iter().copied().chain(kind.rules().definition().auxiliary.map(|_| 0.0)).collect();
        self.found.push((kind, Seed::exact(&u)));
        kind
    }

    /// On a branch curve every other defining system is singular, so its curves start a little way off,
    /// along each of the two sheets of equilibria.
    pub fn add_beside(&mut self, kind: Kind, u: &[f64]) {
        for &parameter in self.plane {
            let Some(crossing) = Jet::at(self.space, u).and_then(|mut jet| crossing(&mut jet, parameter))
            else {
                continue;
            };
            let directions = &crossing.basis[..if kind == Kind::Fold { 1 } else { 2 }];
            self.found.extend(
                directions.iter().flat_map(|direction| Seed::beside(u, direction)).map(|seed| (kind, seed)),
            );
        }
    }
}
