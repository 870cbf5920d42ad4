//! Branches of equilibria over one parameter.

use super::singular::{Singular, judge, with_auxiliary};
use super::{Rules, Seeds, points};
use crate::locus::{Critical, Definition, Jet, Locus, crossing};
use crate::special::{Describer, Special};
use crate::track::{Event, Seed, Track};
use crate::{Kind, Space};

pub(super) struct Equilibrium;

impl Rules for Equilibrium {
    fn definition(&self) -> &'static Definition {
        &Definition {
            conditions: 0,
            condition: |_, _| Box::new(()),
            auxiliary: None,
            critical: Critical::None,
            is_watched: true,
        }
    }

    fn offshoots(&self, space: &Space, track: &Track) -> Vec<Seed> {
        let free = &track.locus.free;
        let mut seeds = Vec::new();
        for event in track.events.iter().filter(|event| event.name.omega == 0.0) {
            if let Singular::Crossing(u) = judge(space, free, event)
                && let Some(crossing) = Jet::at(space, &u).and_then(|mut jet| crossing(&mut jet, free[0]))
            {
                seeds.extend(crossing.directions.iter().flat_map(|direction| Seed::beside(&u, direction)));
            }
        }
        seeds
    }

    fn seed(&self, seeds: &mut Seeds, locus: &Locus, event: &Event) {
        if event.name.omega > 0.0 {
            return seeds.add_hopf(event);
        }
        let point = seeds.point(event);
        match judge(seeds.space, &locus.free, event) {
            Singular::Fold => seeds.add(Kind::Fold, Seed::exact(point)),
            Singular::Crossing(exact) => _ = seeds.add_singular(&exact),
            Singular::Multiple => seeds.add(Kind::Branch, Seed::exact(&with_auxiliary(point, 0.0))),
        }
    }

    fn special(&self, describer: &mut Describer, locus: &Locus, event: &Event) -> Option<Special> {
        if event.name.omega > 0.0 {
            points::hopf(describer, &locus.free, &event.sample.node.u, event.name.omega)
        } else {
            points::singular(describer, &locus.free, event)
        }
    }
}
