//! Hopf curves.

use bifurc_continuation::Node;

use super::singular::is_crossing;
use super::{Rules, Seeds};
use crate::locus::{Auxiliary, Critical, Definition, HopfSolver, Locus, SteadySystem};
use crate::special::{CurvePoint, Describer, Special, bautin, is_regular, two_pairs, zero_and_pair};
use crate::tolerance::LEAST_FREQUENCY;
use crate::track::{Event, Seed, SteadyProblem, Test, Track};
use crate::{Kind, Space};

pub(super) struct Hopf;

impl Rules for Hopf {
    fn definition(&self) -> &'static Definition {
        &Definition {
            conditions: 2,
            condition: |space, _| Box::new(HopfSolver::new(space, false)),
            auxiliary: Some(Auxiliary::Frequency),
            critical: Critical::Pair,
            is_watched: true,
        }
    }

    fn starts(&self, problem: &mut SteadyProblem, start: &Node) -> bool {
        start.u[problem.space.width()] >= 0.0
    }

    /// A double zero solves the Hopf equations too, so a guess beside one may have no frequency but rounding.
    fn keeps(&self, space: &Space, seed: &Seed, track: &Track) -> bool {
        seed.certain
            || track.samples.iter().any(|sample| frequency(&sample.node.u) > LEAST_FREQUENCY * space.rate)
    }

    fn seed(&self, seeds: &mut Seeds, _: &Locus, event: &Event) {
        if event.name.omega > 0.0 {
            seeds.add_hopf(event);
        } else if matches!(event.test, Test::Rank(_))
            && seeds.add_singular(seeds.point(event)) == Kind::Branch
        {
            seeds.add_beside(Kind::Hopf, &event.sample.node.u);
        }
    }

    fn special(&self, describer: &mut Describer, locus: &Locus, event: &Event) -> Option<Special> {
        let (space, u) = (describer.space, &event.sample.node.u);
        let (point, omega) = (&u[..space.width()], frequency(u));
        match event.test {
            Test::Rank(_) if event.name.omega > 0.0 => two_pairs(describer, point, [omega, event.name.omega]),
            Test::Rank(_) => zero_and_pair(describer, point, omega, is_crossing(space, point, &locus.free)),
            _ => bautin(describer, point, omega),
        }
    }

    fn figures(&self, describer: &mut Describer, system: &mut SteadySystem, u: &[f64], at: &mut CurvePoint) {
        let omega = *at.omega.insert(frequency(u));
        let regular = at.eigenvalues.as_ref().is_none_or(|all| is_regular(all, omega));
        if let Some(mode) = system.mode(u).filter(|_| regular) {
            describer.hopf_figures(&mut system.jet, mode, at);
        }
    }
}

fn frequency(u: &[f64]) -> f64 {
    u[u.len() - 1].max(0.0).sqrt()
}
