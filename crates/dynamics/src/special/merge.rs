//! Listing once each point that several tracks have found.

use nalgebra::DMatrix;

use super::{Branching, Describer, Doubt, Meeting, Special, SpecialKind, bogdanov_takens};
use crate::locus::Jet;
use crate::tolerance::{BESIDE_SINGULAR, SAME_FREQUENCY, SAME_POINT};
use crate::track::{End, Track};
use crate::{Kind, Space};

/// The points of `found` without repeats, by kind and then by position.
pub(crate) fn merge(describer: &mut Describer, found: Vec<Special>, tracks: &[&Track]) -> Vec<Special> {
    let space = describer.space;
    let mut found: Vec<Special> =
        found.into_iter().map(|special| name_double_zero(describer, special, tracks)).collect();
    // Where findings differ, those on a branch curve and those with the smallest eigenvalues are the best placed.
    let residual = |special: &Special| {
        let mut sizes: Vec<f64> =
            special.at.eigenvalues.iter().flat_map(|all| &all.0).map(|value| value.abs()).collect();
        sizes.sort_by(f64::total_cmp);
        sizes.iter().take(2).sum::<f64>().to_bits()
    };
    found.sort_by_cached_key(|special| {
        (precedence(&special.kind).unwrap_or(u8::MAX), !special.on.contains(&Kind::Branch), residual(special))
    });
    let mut merged: Vec<Special> = Vec::new();
    for special in found {
        let is_same = |kept: &&mut Special| {
            let rivals = precedence(&kept.kind).is_some() && precedence(&special.kind).is_some();
            let frequencies_differ =
                kept.at.omega.zip(special.at.omega).is_some_and(|(a, b)| (a - b).abs() > SAME_FREQUENCY * a);
            let alike = rivals || kept.kind.rank() == special.kind.rank();
            let distance = space.distance(&kept.at.point, &special.at.point);
            let is_mark = matches!(special.kind, SpecialKind::Mark(_));
            let blurs = matches!(kept.kind, SpecialKind::Branch(Branching::Multiple))
                || (kept.on.contains(&Kind::Branch) && !special.on.contains(&Kind::Branch));
            // A fold curve that passes through a pitchfork turns there as at a cusp.
            let is_echo = special.doubts.contains(&Doubt::NotRefined)
                || matches!(
                    (&kept.kind, &special.kind),
                    (SpecialKind::FoldBranch(Meeting::Pitchfork), SpecialKind::Cusp { .. })
                );
            // A point has one name, and a zero eigenvalue there is no fold or cusp besides.
            let is_outranked = precedence(&kept.kind).is_some()
                && matches!(special.kind, SpecialKind::Cusp { .. } | SpecialKind::Fold);
            let is_blurred = blurs && !is_mark && (alike || is_echo);
            !frequencies_differ
                && (((alike || is_outranked) && distance < SAME_POINT)
                    || (is_blurred && distance < BESIDE_SINGULAR))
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
    merged.sort_by(|a, b| {
        a.kind.rank().cmp(&b.kind.rank()).then_with(|| space.order(&a.at.point, &b.at.point))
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

/// A double zero on a branch curve is a Bogdanov-Takens point if it has one eigenvector, and a Hopf curve ends
/// there.
fn name_double_zero(describer: &mut Describer, special: Special, tracks: &[&Track]) -> Special {
    let space = describer.space;
    let ends_here = |track: &&Track| {
        track.locus.kind == Kind::Hopf
            && track.tips().into_iter().any(|(end, sample)| {
                !matches!(end, End::Range(_))
                    && space.distance(&special.at.point, &sample.node.u) < BESIDE_SINGULAR
            })
    };
    if !matches!(special.kind, SpecialKind::Branch(Branching::Multiple))
        || !tracks.iter().any(ends_here)
        || is_semisimple(space, &special.at.point)
    {
        return special;
    }
    let Some(mut renamed) = bogdanov_takens(describer, &special.at.point) else { return special };
    renamed.doubts.push(Doubt::OnBranch);
    Special { on: vec![Kind::Hopf, Kind::Branch], ..renamed }
}

/// Whether a double zero eigenvalue at `u` has two eigenvectors, as where two species can begin to invade. Large
/// systems are not examined.
pub(crate) fn is_semisimple(space: &Space, u: &[f64]) -> bool {
    let (n, pattern) = (space.dimension(), space.field.pattern());
    let Some(jet) = Jet::at(space, u).filter(|_| !pattern.is_large()) else { return false };
    let mut scaled = DMatrix::zeros(n, n);
    for row in 0..n {
        for (at, column) in pattern.row(row) {
            scaled[(row, column)] = jet.linear.jacobian()[at] * jet.scales[column] / jet.scales[row];
        }
    }
    let svd = scaled.try_svd(false, false, f64::EPSILON, 1000);
    // The second singular value is as far from zero as the point is from its true place.
    svd.is_some_and(|svd| {
        svd.singular_values.iter().filter(|&&value| value < SAME_POINT * space.rate).count() > 1
    })
}
