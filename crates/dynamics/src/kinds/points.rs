//! Special points that are solved for from their own equations: folds, crossings, Hopf and Bogdanov-Takens points.

use super::singular::{Singular, judge, refine, with_auxiliary};
use crate::Kind;
use crate::locus::{Crossing, HopfSolver, crossing, l1_noise, zero_mode};
use crate::normal_form::{cubic_coefficient, cusp_coefficient, fold_coefficient};
use crate::special::{self, Branching, Describer, Doubt, Draft, Special, SpecialKind, finite, is_regular};
use crate::tolerance::{ALONG_FACE, SAME_POINT, SAME_SAMPLE, ZERO_EIGENVALUE};
use crate::track::{Centre, Event};
use bifurc_continuation::Point;
use bifurc_continuation::tolerance::IDENTICAL;

pub(super) fn hopf(describer: &mut Describer, free: &[usize], point: &[f64], omega: f64) -> Option<Special> {
    let guess = with_auxiliary(point, omega * omega);
    let refined = refine(describer.space, Kind::Hopf, free, &guess).filter(|u| u[point.len()] > 0.0);
    let u = refined.as_ref().unwrap_or(&guess);
    let omega = u[point.len()].sqrt();
    let mut draft = Draft::new(describer, u, 0, &[omega])?;
    draft.doubt_if(refined.is_none(), Doubt::NotRefined);
    draft.at.omega = Some(omega);
    // A repeated pair has no eigenvector of its own, and l1 would be arbitrary.
    let simple = refined.is_some() || !draft.doubts.contains(&Doubt::MoreCritical);
    let regular = draft.at.eigenvalues.as_ref().is_none_or(|all| is_regular(all, omega));
    let mode = HopfSolver::mode_at(&mut draft.jet, omega).filter(|_| simple && regular);
    if let Some(g21) = mode.as_ref().and_then(|mode| cubic_coefficient(draft.jet.taylor(), mode)) {
        draft.doubt_if(g21.re.abs() <= l1_noise(g21, omega), Doubt::Vanishes("l1"));
    }
    let scaled = mode.clone().and_then(|mode| describer.hopf_figures(&mut draft.jet, mode, &mut draft.at));
    draft.doubt_if(mode.is_some() && scaled.is_none(), Doubt::UnitIsZero);
    draft.doubt_if(draft.at.l1.is_none(), Doubt::Undefined("l1"));
    let crossing_rate = draft
        .at
        .speed
        .get(free[0])
        .map(|speed| speed * draft.jet.scales[describer.space.dimension() + free[0]]);
    draft.doubt_if(
        crossing_rate.is_some_and(|rate| rate.abs() < ZERO_EIGENVALUE * omega),
        Doubt::NotTransversal,
    );
    Some(draft.finish(SpecialKind::Hopf(scaled.or(mode).map(Box::new))))
}

/// In the plane of the parameters `free`.
pub(super) fn bogdanov_takens(describer: &mut Describer, free: &[usize], point: &[f64]) -> Option<Special> {
    let refined = refine(describer.space, Kind::Bt, free, &with_auxiliary(point, 0.0));
    let mut special = special::bogdanov_takens(describer, refined.as_deref().unwrap_or(point))?;
    special.doubts.extend(refined.is_none().then_some(Doubt::NotRefined));
    Some(special)
}

/// A point with that many zero eigenvalues, and no coefficient.
pub(super) fn plain(
    describer: &mut Describer,
    point: &[f64],
    zeros: usize,
    kind: SpecialKind,
) -> Option<Special> {
    Some(Draft::new(describer, point, zeros, &[])?.finish(kind))
}

/// A point with a zero eigenvalue: a fold if the parameter unfolds it, else a crossing of branches.
pub(super) fn singular(describer: &mut Describer, free: &[usize], event: &Event) -> Option<Special> {
    let (space, point) = (describer.space, &event.sample.node.u);
    match judge(space, free, event) {
        Singular::Fold => {}
        Singular::Crossing(exact) => return branch(describer, free[0], &exact),
        Singular::Multiple => {
            return plain(
                describer,
                point,
                event.name.zeros.max(2),
                SpecialKind::Branch(Branching::Multiple),
            );
        }
    }
    let refined = refine(describer.space, Kind::Fold, free, point);
    let mut draft = Draft::new(describer, refined.as_deref().unwrap_or(point), 1, &[])?;
    draft.doubt_if(refined.is_none(), Doubt::NotRefined);
    if let Some(mode) = zero_mode(&mut draft.jet) {
        let scaled = fold_coefficient(draft.jet.taylor(), &mode);
        draft.check("a", scaled, draft.rate());
        draft.at.a = describer.fold_figure(&mut draft.jet, mode);
        draft.doubt_if(draft.at.a.is_none() && describer.has_unit(), Doubt::UnitIsZero);
    }
    Some(draft.finish(SpecialKind::Fold))
}

fn branch(describer: &mut Describer, parameter: usize, u: &[f64]) -> Option<Special> {
    let (space, mut draft) = (describer.space, Draft::new(describer, u, 1, &[])?);
    let centre =
        Centre::near(space, parameter, u).filter(|centre| space.distance(&centre.point, u) < IDENTICAL);
    draft.doubt_if(centre.is_some_and(|centre| centre.gap(space).is_some()), Doubt::Imperfect);
    let crossing = crossing(&mut draft.jet, parameter).filter(|crossing| crossing.directions.len() == 2);
    let (Some(crossing), Some(mode)) = (crossing, zero_mode(&mut draft.jet)) else {
        return Some(draft.finish(SpecialKind::Branch(Branching::Unresolved)));
    };
    let entering = entering_branch(describer, &draft.at.point, &crossing);
    let branching = if crossing.pitchfork {
        let scaled = cusp_coefficient(draft.jet.taylor(), &mode).unwrap_or(f64::NAN);
        draft.check("c", scaled, draft.rate());
        let c = describer
            .normalise(&draft.jet, mode)
            .and_then(|mode| cusp_coefficient(draft.jet.taylor(), &mode));
        Branching::Pitchfork {
            c: c.and_then(finite),
            backward: entering.and(finite(scaled)).map(|c| c > 0.0),
        }
    } else {
        draft.at.a = describer.fold_figure(&mut draft.jet, mode);
        Branching::Transcritical { backward: entering.map(|speed| speed > 0.0) }
    };
    Some(draft.finish(SpecialKind::Branch(branching)))
}

/// Where one branch stays in a face and the other enters the domain from it, the rate at which the
/// critical eigenvalue moves along the entering one.
fn entering_branch(describer: &mut Describer, point: &[f64], crossing: &Crossing) -> Option<f64> {
    let on_face: Vec<bool> = describer.faces.margins(point).map(|margin| margin < SAME_SAMPLE).collect();
    let mut inwards = |direction: &Point| -> Vec<f64> {
        let moved = |sign: f64| {
            point.iter().zip(direction).map(|(x, d)| x + sign * SAME_POINT * d).collect::<Point>()
        };
        let behind: Vec<f64> = describer.faces.margins(&moved(-1.0)).collect();
        let ahead = moved(1.0);
        let slopes = describer
            .faces
            .margins(&ahead)
            .zip(behind)
            .map(|(ahead, behind)| (ahead - behind) / (2.0 * SAME_POINT));
        slopes
            .zip(&on_face)
            .filter(|(_, on_face)| **on_face)
            .map(|(slope, _)| if slope.abs() < ALONG_FACE { 0.0 } else { slope })
            .collect()
    };
    let slopes = [inwards(&crossing.directions[0]), inwards(&crossing.directions[1])];
    // The faces that hold one of the two branches tell which way the other enters.
    [(0, 1), (1, 0)].into_iter().find_map(|(leaves, stays)| {
        let sign = slopes[leaves]
            .iter()
            .zip(&slopes[stays])
            .find(|(leaves, stays)| **leaves != 0.0 && **stays == 0.0)?
            .0
            .signum();
        slopes[leaves].iter().all(|slope| slope * sign >= 0.0).then(|| sign * crossing.speeds[leaves])
    })
}
