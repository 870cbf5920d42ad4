//! Telling a fold from a crossing of branches, at a zero eigenvalue on a branch of equilibria.

use crate::locus::{Jet, SteadySystem, crossing, transversality};
use crate::track::{Event, Test};
use crate::{Kind, Space};
use bifurc_continuation::Point;

/// With less transversality than this, a zero eigenvalue that was located well is a crossing.
const CROSSING: f64 = 1e-6;
/// Where a branch turns at a crossing, or two cross at a shallow angle, it is located no better than this.
const PERHAPS_CROSSING: f64 = 1e-2;

pub(super) enum Singular {
    Fold,
    /// At this point.
    Crossing(Point),
    /// Several eigenvalues are zero, and the parameter does not unfold them.
    Multiple,
}

/// Whether the zero eigenvalue at `u` is a crossing of branches as the parameters `free` move.
pub(crate) fn is_crossing(space: &Space, u: &[f64], free: &[usize]) -> bool {
    strength(space, u, free).is_some_and(|strength| strength < CROSSING)
}

fn strength(space: &Space, u: &[f64], free: &[usize]) -> Option<f64> {
    transversality(&mut Jet::at(space, u)?, free)
}

/// Judges an `event` on a branch over the one parameter `free`.
pub(super) fn judge(space: &Space, free: &[usize], event: &Event) -> Singular {
    let point = &event.sample.node.u;
    let Some(strength) = strength(space, point, free) else { return Singular::Multiple };
    // A true fold has been located well, however near to a crossing it is.
    let stays = |refined: Point| space.distance(&refined, point) < 1e-3 * strength;
    if strength > PERHAPS_CROSSING
        || (strength > CROSSING && refine(space, Kind::Fold, free, point).is_some_and(stays))
    {
        return Singular::Fold;
    }
    if event.name.zeros >= 2 && !is_conservative(event) {
        return Singular::Multiple;
    }
    // A small imperfection turns a crossing into folds, and shows in the unfolding unknown.
    let is_perfect = |u: &Point| {
        let crossing = Jet::at(space, u).and_then(|mut jet| crossing(&mut jet, free[0]));
        crossing.is_some_and(|crossing| u[point.len()].abs() < 1e-13 * crossing.curvature.max(space.rate))
    };
    match refine(space, Kind::Branch, free, &with_auxiliary(point, 0.0)).filter(is_perfect) {
        Some(u) => Singular::Crossing(Point::from_slice(&u[..point.len()])),
        None if strength > CROSSING => Singular::Fold,
        None => Singular::Crossing(point.clone()),
    }
}

/// A centre that becomes a saddle has two zero eigenvalues, but one eigenvector.
fn is_conservative(event: &Event) -> bool {
    event.name.zeros == 2 && event.test == Test::Determinant
}

/// Solves the equations of `kind` from `u`, unless that fails or leads to some other point.
pub(super) fn refine(space: &Space, kind: Kind, free: &[usize], u: &[f64]) -> Option<Point> {
    let refined = SteadySystem::new(space, &kind.locus(free)).polish(u)?;
    (space.distance(&refined, u) < PERHAPS_CROSSING).then_some(refined)
}

pub(super) fn with_auxiliary(point: &[f64], value: f64) -> Point {
    point.iter().copied().chain([value]).collect()
}
