//! The curves that pass through the events of a track.

use super::singular::{Singular, is_crossing, judge};
use crate::continuation::Point;
use crate::locus::{Degeneracy, Locus, Site, crossing};
use crate::track::{End, Event, Seed, Test, Track};
use crate::{Kind, Space};

/// The other branches through the crossings on a branch of equilibria.
pub(crate) fn offshoots(space: &Space, track: &Track) -> Vec<Seed> {
    let free = &track.locus.free;
    let mut seeds = Vec::new();
    for event in track.events.iter().filter(|event| event.omega == 0.0) {
        if let Singular::Crossing(u) = judge(space, free, event)
            && let Some(crossing) = Site::at(space, &u).and_then(|mut site| crossing(&mut site, free[0]))
        {
            seeds.extend(crossing.directions.iter().flat_map(|direction| Seed::beside(&u, direction)));
        }
    }
    seeds
}

/// Seeds for the curves in the plane of the parameters `plane` that pass through points of `track`.
pub(crate) fn plane_seeds(space: &Space, track: &Track, plane: &[usize]) -> Vec<(Kind, Seed)> {
    let mut seeds = Seeds { space, plane, found: Vec::new() };
    track.events.iter().for_each(|event| seeds.add_event(&track.locus, event));
    for (end, sample) in track.tips() {
        let point = &sample.node.u[..space.width()];
        let is_here = |event: &Event| space.distance(point, &event.sample.node.u) < 1e-6;
        match (track.locus.kind, end) {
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

struct Seeds<'a> {
    space: &'a Space<'a>,
    plane: &'a [usize],
    found: Vec<(Kind, Seed)>,
}

impl Seeds<'_> {
    fn add_event(&mut self, locus: &Locus, event: &Event) {
        let u = &event.sample.node.u;
        let point = &u[..self.space.width()];
        let with = |last: f64| point.iter().copied().chain([last]).collect::<Point>();
        let hopf = with(event.omega * event.omega);
        match (locus.kind, event.test) {
            (Kind::Branch, _) if event.omega > 0.0 => self.add_beside(Kind::Hopf, &hopf),
            _ if event.omega > 0.0 => self.found.push((Kind::Hopf, Seed::exact(&hopf))),
            (Kind::Equilibrium, _) => match judge(self.space, &locus.free, event) {
                Singular::Fold => self.found.push((Kind::Fold, Seed::exact(point))),
                Singular::Crossing(exact) => _ = self.add_singular(&exact),
                Singular::Multiple => self.found.push((Kind::Branch, Seed::exact(&with(0.0)))),
            },
            (Kind::Hopf, Test::Rank(_)) => {
                let through = self.add_singular(point);
                if through == Kind::Branch {
                    self.add_beside(Kind::Hopf, u);
                }
            }
            (Kind::Fold, test) if matches!(test, Test::Own(_)) || event.is_jordan() => {
                let through = self.add_singular(point);
                if through == Kind::Fold && event.is_jordan() {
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
        let kind = if is_crossing(self.space, point, self.plane) { Kind::Branch } else { Kind::Fold };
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
