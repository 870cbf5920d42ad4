//! Fold curves.

use bifurc_continuation::Node;

use super::singular::{is_crossing, with_auxiliary};
use super::{Rules, Seeds, points};
use crate::equilibria::lies_on_continuum;
use crate::locus::{Critical, Definition, Degeneracy, Kernel, Locus, SteadySystem};
use crate::special::{CurvePoint, Describer, Meeting, Special, SpecialKind, cusp, zero_and_pair};
use crate::track::{Event, Seed, SteadyProblem, Test, Track, is_in_continuum, is_jordan};
use crate::{Kind, Space};

pub(super) struct Fold;

impl Rules for Fold {
    fn definition(&self) -> &'static Definition {
        &Definition {
            conditions: 1,
            condition: |space, _| Box::new(Kernel::<f64>::new(space)),
            auxiliary: None,
            critical: Critical::Zero,
            is_watched: true,
        }
    }

    /// A branch curve solves the fold's equations too, and so does a continuum.
    fn starts(&self, problem: &mut SteadyProblem, start: &Node) -> bool {
        if is_crossing(problem.space, &start.u, &problem.system.locus.free) {
            return false;
        }
        let is_flat =
            problem.system.sample(start.clone()).tests[Degeneracy::Leading as usize].signal() == 0.0;
        let is_continuum = is_flat && lies_on_continuum(problem.space, &start.u);
        problem.continua.extend(is_continuum.then(|| start.u.clone()));
        !is_continuum
    }

    fn keeps(&self, space: &Space, _: &Seed, track: &Track) -> bool {
        !is_in_continuum(space, track)
    }

    fn seed(&self, seeds: &mut Seeds, _: &Locus, event: &Event) {
        let point = seeds.point(event);
        if event.name.omega > 0.0 {
            seeds.add_hopf(event);
        } else if event.name.at_junction {
            seeds.add(Kind::Branch, Seed::guess(&with_auxiliary(point, 0.0)));
        } else if (matches!(event.test, Test::Own(_)) || is_jordan(event))
            && seeds.add_singular(point) == Kind::Fold
            && is_jordan(event)
        {
            let tangent = Some(point.iter().map(|_| 0.0).chain([1.0]).collect());
            seeds.add(Kind::Hopf, Seed { tangent, ..Seed::exact(&with_auxiliary(point, 0.0)) });
        }
    }

    fn special(&self, describer: &mut Describer, locus: &Locus, event: &Event) -> Option<Special> {
        let (space, point) = (describer.space, &event.sample.node.u);
        let crosses = || event.name.at_junction || is_crossing(space, point, &locus.free);
        match event.test {
            _ if event.name.omega > 0.0 => zero_and_pair(describer, point, event.name.omega, false),
            _ if is_jordan(event) && !crosses() => points::bogdanov_takens(describer, &locus.free, point),
            Test::Own(Degeneracy::Multiplicity) | Test::Rank(_) => {
                points::plain(describer, point, 2, SpecialKind::FoldBranch(Meeting::DoubleZero))
            }
            // Where the fold curve meets a branch curve, that one locates the point better.
            _ => (!crosses()).then(|| cusp(describer, point)).flatten(),
        }
    }

    fn figures(&self, describer: &mut Describer, system: &mut SteadySystem, u: &[f64], at: &mut CurvePoint) {
        at.a = system.mode(u).and_then(|mode| describer.fold_figure(&mut system.jet, mode));
    }
}
