//! Listing once each point that several tracks have found.

use super::classify::bogdanov_takens;
use super::{Branching, Describer, Doubt, Meeting, Special, SpecialKind};
use crate::Kind;
use crate::track::{End, Track};

/// Two findings closer than this, in scaled units, are one point.
const SAME: f64 = 1e-6;
/// Curves that meet where their equations are singular stop short of the point by up to this.
const NEAR: f64 = 1e-3;

/// The points of `found` without repeats, by kind and then by position.
pub(crate) fn merge(describer: &mut Describer, found: Vec<Special>, tracks: &[&Track]) -> Vec<Special> {
    let space = describer.space;
    let mut found: Vec<Special> =
        found.into_iter().map(|special| name_double_zero(describer, special, tracks)).collect();
    found.sort_by_key(|special| precedence(&special.kind));
    let mut merged: Vec<Special> = Vec::new();
    for special in found {
        let is_same = |kept: &&mut Special| {
            let rivals = precedence(&kept.kind).is_some() && precedence(&special.kind).is_some();
            let frequencies_differ =
                kept.at.omega.zip(special.at.omega).is_some_and(|(a, b)| (a - b).abs() > 1e-4 * a);
            (rivals || kept.kind.rank() == special.kind.rank())
                && !frequencies_differ
                && space.distance(&kept.at.point, &special.at.point) < SAME
        };
        match merged.iter_mut().find(is_same) {
            Some(kept) => kept.on.extend(special.on),
            None => merged.push(special),
        }
    }
    for special in &mut merged {
        if matches!(special.kind, SpecialKind::FoldBranch(_)) {
            special.on.extend([Kind::Fold, Kind::Branch]);
        }
        special.on.sort_unstable();
        special.on.dedup();
    }
    let n = space.dimension();
    // Mirror images share their parameters up to rounding, which must not decide their order.
    let key = |special: &Special| {
        let fractions =
            space.axes.iter().zip(&special.at.point[n..]).map(|(axis, &p)| (axis.fraction(p) * 1e9).round());
        fractions.chain(special.at.point[..n].iter().map(|&x| f64::from(x as f32))).collect::<Vec<f64>>()
    };
    merged.sort_by(|a, b| {
        a.kind
            .rank()
            .cmp(&b.kind.rank())
            .then_with(|| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal))
    });
    merged
}

/// At a double zero eigenvalue on a branch curve several test functions vanish. The name that comes
/// first here is the one that says most.
fn precedence(kind: &SpecialKind) -> Option<u8> {
    match kind {
        SpecialKind::FoldBranch(Meeting::DoubleZero) => Some(0),
        SpecialKind::Bt => Some(1),
        SpecialKind::Branch(Branching::Multiple) => Some(2),
        SpecialKind::FoldBranch(_) | SpecialKind::Branch(_) => Some(3),
        _ => None,
    }
}

/// A double zero on a branch curve is a Bogdanov-Takens point if a Hopf curve ends there.
fn name_double_zero(describer: &mut Describer, special: Special, tracks: &[&Track]) -> Special {
    let space = describer.space;
    let ends_here = |track: &&Track| {
        let ends = track.ends.iter().zip([&track.samples[0], &track.samples[track.samples.len() - 1]]);
        track.locus.kind == Kind::Hopf
            && ends.into_iter().any(|(end, sample)| {
                !matches!(end, End::Range(_)) && space.distance(&special.at.point, &sample.node.u) < NEAR
            })
    };
    if !matches!(special.kind, SpecialKind::Branch(Branching::Multiple)) || !tracks.iter().any(ends_here) {
        return special;
    }
    let Some(mut renamed) = bogdanov_takens(describer, None, &special.at.point) else { return special };
    renamed.doubts.push(Doubt::OnBranch);
    Special { on: vec![Kind::Hopf, Kind::Branch], ..renamed }
}
