//! From tracks to a diagram: special points, marks, named ends and a fixed order.

use super::resample::resample;
use super::{Curve, Diagram, Layout};
use crate::kinds::{classify, describe};
use crate::special::{Describer, Special, SpecialKind, merge};
use crate::survey::Network;
use crate::tolerance::{BESIDE_SINGULAR, END_AT_POINT, SAME_SAMPLE};
use crate::track::{Track, tracer};
use crate::{End, Kind, Space, Survey};

/// The diagram of the `networks` whose kind is `wanted`, with the special points on its curves. The other
/// networks help to name those points.
pub(crate) fn assemble(
    survey: &Survey,
    networks: &[&Network],
    wanted: &(dyn Fn(Kind) -> bool + Sync),
    layout: &Layout,
) -> Diagram {
    let space = &survey.space;
    let tracks: Vec<&Track> = networks.iter().flat_map(|network| &network.atlas.tracks).collect();
    let work = |track: &Track| {
        let mut describer = Describer::new(space, layout.unit);
        let mut special = classify(&mut describer, track);
        let curve = wanted(track.locus.kind).then(|| {
            let mut tracer = tracer(space, &track.locus);
            let marks = layout
                .marks
                .iter()
                .filter(|mark| track.locus.free.contains(&mark.0) && track.locus.definition.is_watched);
            let marks: Vec<_> =
                marks.flat_map(|&(j, value)| tracer.crossings(track, space.dimension() + j, value)).collect();
            for (node, frame) in marks.iter().filter_map(|mark| mark.known.as_deref()) {
                tracer.problem.system.resume(frame);
                let (kind, at) =
                    (track.locus.kind, describe(&mut describer, &mut tracer.problem.system, &node.u));
                special.push(Special {
                    kind: SpecialKind::Mark(kind),
                    at,
                    on: vec![kind],
                    doubts: Vec::new(),
                });
            }
            resample(space, track, &marks, layout)
        });
        (special, curve)
    };
    let (special, curves): (Vec<_>, Vec<_>) =
        survey.space.context.each(tracks.clone(), work).into_iter().unzip();
    let mut special = merge(&mut Describer::new(space, layout.unit), special.concat(), &tracks);
    // A curve that only touches the ranges or the domain, at a corner or a crossing, is no curve.
    let is_curve = |curve: &Curve| {
        curve.points.len() > 1
            || (curve.ends.iter().any(|end| end.is_early()) && !matches!(curve.kind, Kind::Border(_)))
    };
    let mut curves: Vec<Curve> = curves.into_iter().flatten().filter(is_curve).collect();
    curves.iter_mut().for_each(|curve| finish(space, curve, &mut special));
    curves.sort_by(|a, b| {
        a.kind.cmp(&b.kind).then_with(|| space.order(&a.points[0].point, &b.points[0].point))
    });
    special.retain(|special| special.on.iter().any(|&kind| wanted(kind)));
    let mut coverage = survey.coverage();
    networks.iter().for_each(|network| coverage.note(space, network, wanted(network.locus.kind)));
    Diagram { curves, special, coverage }
}

/// Names the ends that are special points, and runs the curve towards larger parameters.
fn finish(space: &Space, curve: &mut Curve, special: &mut [Special]) {
    for side in [0, 1] {
        let index = side * (curve.points.len() - 1);
        let reach = match curve.ends[side] {
            End::Domain(_) | End::Bt => END_AT_POINT,
            End::Stalled => BESIDE_SINGULAR,
            _ => continue,
        };
        let end_at = |special: &Special| match special.kind {
            SpecialKind::Branch(_) => Some(End::Branch),
            SpecialKind::FoldBranch(_) => Some(End::FoldBranch),
            SpecialKind::Bt => Some(End::Bt),
            SpecialKind::ZeroHopf(_) => Some(End::ZeroHopf),
            _ => None,
        };
        let near = |special: &&mut Special| {
            end_at(special).is_some() && space.distance(&special.at.point, &curve.points[index].point) < reach
        };
        if let Some(special) = special.iter_mut().find(near) {
            curve.ends[side] = end_at(special).unwrap_or(curve.ends[side]);
            curve.points[index].point.clone_from(&special.at.point);
            special.on.push(curve.kind);
            forget_vanished_pair(curve, index, special);
        }
    }
    // At a bifurcation the sign of the critical real part is only rounding.
    for special in special
        .iter()
        .filter(|special| curve.kind == Kind::Equilibrium && !matches!(special.kind, SpecialKind::Mark(_)))
    {
        let here =
            curve.points.iter_mut().filter(|at| space.distance(&at.point, &special.at.point) < SAME_SAMPLE);
        here.for_each(|at| at.unstable = special.at.unstable);
    }
    if space.order(&curve.points[0].point, &curve.points[curve.points.len() - 1].point).is_gt() {
        curve.points.reverse();
        curve.ends.reverse();
    }
}

/// A Hopf curve that ends at a double zero has no frequency there, and so no coefficient.
fn forget_vanished_pair(curve: &mut Curve, index: usize, end: &Special) {
    let greatest = curve.points.iter().filter_map(|at| at.omega).fold(0.0, f64::max);
    let at = &mut curve.points[index];
    if !matches!(end.kind, SpecialKind::ZeroHopf(_)) && at.omega.is_some_and(|omega| omega < 0.1 * greatest) {
        (at.omega, at.l1) = (Some(0.0), None);
        at.speed.clear();
    }
}
