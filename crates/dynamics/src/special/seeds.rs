//! The curves that pass through the events of a track.

use crate::continuation::Point;
use crate::locus::{Degeneracy, Site, crossing, transversality};
use crate::track::{End, Event, Seed, Test, Track};
use crate::{Kind, Space};

/// A zero eigenvalue with less transversality than this is a crossing of branches.
const CROSSING: f64 = 1e-6;

/// Whether the zero eigenvalue at `u` is a crossing of branches as the parameters `free` move.
/// `None` if it has more than one eigenvector.
pub(super) fn is_crossing(space: &Space, u: &[f64], free: &[usize]) -> Option<bool> {
    transversality(&mut Site::at(space, u)?, free).map(|strength| strength < CROSSING)
}

/// The other branches through the crossings on a branch of equilibria.
pub(crate) fn offshoots(space: &Space, track: &Track) -> Vec<Seed> {
    let free = &track.locus.free;
    let events = track.events.iter().filter(|event| event.omega == 0.0).map(|event| &event.sample.node.u);
    let directions = |u: &Point| Some(crossing(&mut Site::at(space, u)?, free[0])?.directions);
    let crossings = events.filter(|u| is_crossing(space, u, free) == Some(true));
    crossings
        .flat_map(|u| directions(u).into_iter().flatten().flat_map(|direction| Seed::beside(u, &direction)))
        .collect()
}

/// Seeds for the curves in the plane of the parameters `plane` that pass through points of `track`.
pub(crate) fn plane_seeds(space: &Space, track: &Track, plane: &[usize]) -> Vec<(Kind, Seed)> {
    let mut seeds = Seeds { space, plane, found: Vec::new() };
    track.events.iter().for_each(|event| seeds.add_event(track.locus.kind, event));
    for (end, sample) in track.ends.iter().zip([&track.samples[0], &track.samples[track.samples.len() - 1]]) {
        let point = &sample.node.u[..space.width()];
        match (track.locus.kind, *end) {
            (_, End::Bt) => _ = seeds.add_singular(point),
            (Kind::Equilibrium, End::Domain(face)) => {
                seeds.found.push((Kind::Border(face), Seed::exact(point)))
            }
            _ => {}
        }
    }
    seeds.found
}

struct Seeds<'a> {
    space: &'a Space<'a>,
    plane: &'a [usize],
    found: Vec<(Kind, Seed)>,
}

impl Seeds<'_> {
    fn add_event(&mut self, kind: Kind, event: &Event) {
        let u = &event.sample.node.u;
        let point = &u[..self.space.width()];
        let with = |last: f64| point.iter().copied().chain([last]).collect::<Point>();
        let hopf = with(event.omega * event.omega);
        match (kind, event.test) {
            (Kind::Branch, _) if event.omega > 0.0 => self.add_beside(Kind::Hopf, &hopf),
            _ if event.omega > 0.0 => self.found.push((Kind::Hopf, Seed::exact(&hopf))),
            (Kind::Equilibrium, _) => _ = self.add_singular(point),
            (Kind::Hopf, Test::Rank(_)) => {
                if self.add_singular(point) == Kind::Branch {
                    self.add_beside(Kind::Hopf, u);
                }
            }
            (Kind::Fold, Test::Own(which)) => {
                if self.add_singular(point) == Kind::Fold && which == Degeneracy::Multiplicity {
                    let tangent = point.iter().map(|_| 0.0).chain([1.0]).collect();
                    self.found.push((Kind::Hopf, Seed { tangent: Some(tangent), ..Seed::exact(&with(0.0)) }));
                }
            }
            (Kind::Branch, Test::Own(which)) => {
                self.add_beside(Kind::Fold, point);
                if which == Degeneracy::Multiplicity {
                    self.add_beside(Kind::Hopf, &with(0.0));
                }
            }
            _ => {}
        }
    }

    /// The fold or branch curve through a point with a zero eigenvalue.
    fn add_singular(&mut self, point: &[f64]) -> Kind {
        let kind =
            if is_crossing(self.space, point, self.plane) == Some(true) { Kind::Branch } else { Kind::Fold };
        let u: Point = point.iter().copied().chain(kind.has_auxiliary().then_some(0.0)).collect();
        self.found.push((kind, Seed::exact(&u)));
        kind
    }

    /// On a branch curve every other defining system is singular, so its curves start a little way off,
    /// along each of the two sheets of equilibria.
    fn add_beside(&mut self, kind: Kind, u: &[f64]) {
        for &parameter in self.plane {
            let Some(crossing) = Site::at(self.space, u).and_then(|mut site| crossing(&mut site, parameter))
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
