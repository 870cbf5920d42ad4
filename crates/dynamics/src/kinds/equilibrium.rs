//! Branches of equilibria over one parameter.

use std::cell::LazyCell;

use bifurc_continuation::tolerance::ALIGNED;
use bifurc_continuation::{Point, cosine};

use super::singular::{Singular, judge, with_auxiliary};
use super::{Rules, Seeds, points};
use crate::locus::{Critical, Definition, Jet, Locus, crossing};
use crate::special::{Describer, Special};
use crate::tolerance::BESIDE_SINGULAR;
use crate::track::{Event, Seed, Tracer, Track, tracer};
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
        let (mut seeds, mut tracer) = (Vec::new(), LazyCell::new(|| tracer(space, &track.locus)));
        for event in track.events.iter().filter(|event| event.name.omega == 0.0) {
            if let Singular::Crossing(u) = judge(space, free, event)
                && let Some(crossing) = Jet::at(space, &u).and_then(|mut jet| crossing(&mut jet, free[0]))
            {
                let sides =
                    crossing.directions.iter().flat_map(|direction| [(direction, 1.0), (direction, -1.0)]);
                seeds.extend(sides.filter_map(|(direction, side)| leave(&mut tracer, &u, direction, side)));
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

/// A point on one `side` of the crossing `u`, on the branch that has `direction` there. It is sought nearer and
/// nearer until that branch is straight, since one that bends away sooner would leave the corrector to the other.
fn leave(tracer: &mut Tracer, u: &[f64], direction: &Point, side: f64) -> Option<Seed> {
    let space = tracer.problem.space;
    (0..4).map(|nearer| side * BESIDE_SINGULAR / 5_f64.powi(nearer)).find_map(|reach| {
        let guess: Point = u.iter().zip(direction).map(|(u, d)| u + reach * d).collect();
        let node = tracer.problem.system.start(&mut tracer.corrector, &guess, Some(direction))?;
        let is_straight = space.distance(&node.u, &guess) < 0.1 * reach.abs()
            && cosine(&node.tangent, direction, tracer.corrector.weights()) > ALIGNED;
        is_straight.then(|| Seed { tangent: Some(node.tangent), ..Seed::guess(&node.u) })
    })
}
