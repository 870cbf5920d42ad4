//! Telling a fold from a crossing of branches, at a zero eigenvalue on a branch of equilibria.

use crate::locus::{Jet, SteadySystem, transversality};
use crate::special::is_semisimple;
use crate::tolerance::{AT_CROSSING, PERHAPS_CROSSING};
use crate::track::{Centre, Event, Test};
use crate::{Kind, Space};
use bifurc_continuation::Point;

pub(super) enum Singular {
    Fold,
    /// At this point.
    Crossing(Point),
    /// Several eigenvalues are zero, and the parameter does not unfold them.
    Multiple,
}

/// Whether the zero eigenvalue at `u` is a crossing of branches as the parameters `free` move.
pub(crate) fn is_crossing(space: &Space, u: &[f64], free: &[usize]) -> bool {
    strength(space, u, free).is_some_and(|strength| strength < AT_CROSSING)
}

fn strength(space: &Space, u: &[f64], free: &[usize]) -> Option<f64> {
    transversality(&mut Jet::at(space, u)?, free)
}

/// Judges an `event` on a branch over the one parameter `free`.
pub(super) fn judge(space: &Space, free: &[usize], event: &Event) -> Singular {
    let point = &event.sample.node.u;
    let Some(strength) = strength(space, point, free) else { return Singular::Multiple };
    if strength > PERHAPS_CROSSING && event.test != Test::Crossing {
        return Singular::Fold;
    }
    let centre = Centre::near(space, free[0], point)
        .filter(|centre| space.distance(&centre.point, point) < PERHAPS_CROSSING);
    // The branch that turns at a pitchfork does so at the crossing. Rounding puts a fold beside that, which solves
    // its own equations as well as a true one does.
    let is_tip = event.name.at_junction && centre.as_ref().is_some_and(|centre| centre.crossing.pitchfork);
    // A true fold has been located well: to three digits of its distance from a crossing, however small that is.
    let stays = |refined: Point| space.distance(&refined, point) < 0.001 * strength;
    let may_be_fold = event.test != Test::Crossing && !is_tip;
    if may_be_fold && strength > AT_CROSSING && refine(space, Kind::Fold, free, point).is_some_and(stays) {
        return Singular::Fold;
    }
    if event.name.zeros >= 2 && !is_conservative(space, event) {
        return Singular::Multiple;
    }
    match centre {
        Some(centre) if centre.is_open(space) && event.test != Test::Crossing => Singular::Fold,
        Some(centre) => Singular::Crossing(centre.point),
        None if may_be_fold && strength > AT_CROSSING => Singular::Fold,
        None => Singular::Crossing(point.clone()),
    }
}

/// A centre that becomes a saddle has two zero eigenvalues, but one eigenvector.
fn is_conservative(space: &Space, event: &Event) -> bool {
    event.name.zeros == 2
        && (event.test == Test::Determinant
            || (event.test == Test::Crossing && !is_semisimple(space, &event.sample.node.u)))
}

/// Solves the equations of `kind` from `u`, unless that fails or leads to some other point.
pub(super) fn refine(space: &Space, kind: Kind, free: &[usize], u: &[f64]) -> Option<Point> {
    let (refined, _) = SteadySystem::new(space, &kind.locus(free)).polish(u)?;
    (space.distance(&refined, u) < PERHAPS_CROSSING).then_some(refined)
}

pub(super) fn with_auxiliary(point: &[f64], value: f64) -> Point {
    point.iter().copied().chain([value]).collect()
}
