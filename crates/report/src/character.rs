//! What summaries and figures both tell apart: the stretches of a curve, and the classes of regions.

use std::ops::RangeInclusive;

use crate::number::letters;
use crate::{Curve, CurveKind, Outcome, Point, Region, Special, SpecialKind, Values};

/// The character of a stretch of a curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Character {
    Stable,
    Neutral,
    Unstable,
    Supercritical,
    Subcritical,
    /// The curve's kind has no such distinction, or its points do not tell.
    Plain,
}

impl Character {
    pub(crate) fn word(self) -> Option<&'static str> {
        match self {
            Self::Stable => Some("stable"),
            Self::Neutral => Some("neutral"),
            Self::Unstable => Some("unstable"),
            Self::Supercritical => Some("supercritical"),
            Self::Subcritical => Some("subcritical"),
            Self::Plain => None,
        }
    }

    pub(crate) fn of_counts(unstable: Option<usize>, neutral: Option<usize>) -> Self {
        match unstable {
            Some(0) if neutral > Some(0) => Self::Neutral,
            Some(0) => Self::Stable,
            Some(_) => Self::Unstable,
            None => Self::Plain,
        }
    }

    fn of_point(kind: CurveKind, point: &Point) -> Self {
        match (kind, point.l1) {
            (CurveKind::Equilibrium | CurveKind::Cycle, _) => Self::of_counts(point.unstable, point.neutral),
            (CurveKind::Hopf, Some(l1)) if l1 < 0.0 => Self::Supercritical,
            (CurveKind::Hopf, Some(l1)) if l1 > 0.0 => Self::Subcritical,
            _ => Self::Plain,
        }
    }
}

/// Consecutive points of one character. Neighbouring stretches share a point.
pub(crate) struct Stretch {
    pub(crate) character: Character,
    pub(crate) points: RangeInclusive<usize>,
}

/// Cuts `curve` where its character changes.
///
/// At a bifurcation the sign that decides is zero up to rounding, so a step that touches one takes the
/// character of its other end. Elsewhere a step is called stable only if both its ends are.
pub(crate) fn stretches(curve: &Curve, special: &[Special]) -> Vec<Stretch> {
    let characters: Vec<(Character, bool)> = curve
        .points
        .iter()
        .map(|point| {
            let character = Character::of_point(curve.kind, point);
            let bifurcates = |s: &Special| s.kind != SpecialKind::Mark && same_place(&s.point, point);
            (character, character != Character::Plain && !special.iter().any(bifurcates))
        })
        .collect();
    if let [(character, _)] = characters[..] {
        return vec![Stretch { character, points: 0..=0 }];
    }
    let mut stretches: Vec<Stretch> = Vec::new();
    for (index, step) in characters.windows(2).enumerate() {
        let character = match (step[0], step[1]) {
            ((character, true), (_, false)) | ((_, false), (character, true)) => character,
            ((first, _), (second, _)) => first.max(second),
        };
        match stretches.last_mut() {
            Some(last) if last.character == character => last.points = *last.points.start()..=index + 1,
            _ => stretches.push(Stretch { character, points: index..=index + 1 }),
        }
    }
    stretches
}

/// Whether two points agree in their parameters and states, up to the accuracy with which they are solved.
pub(crate) fn same_place(first: &Point, second: &Point) -> bool {
    let agree = |a: &Values, b: &Values, tolerance: f64| {
        let size = a.values().iter().fold(0.0, |size: f64, value| size.max(value.abs()));
        let close =
            |(x, y): (&f64, &f64)| (x - y).abs() <= tolerance * x.abs() + 1e-4 * tolerance * size + 1e-14;
        a.values().iter().zip(b.values()).all(close)
    };
    agree(&first.parameters, &second.parameters, 1e-9)
        && (first.period.is_some() || second.period.is_some() || agree(&first.state, &second.state, 1e-5))
}

/// The regions that hold the same things.
pub(crate) struct RegionClass<'a> {
    pub(crate) label: String,
    /// Never empty.
    pub(crate) regions: Vec<&'a Region>,
}

/// The regions by description, from the fewest equilibria to the most.
pub(crate) fn region_classes(outcome: &Outcome) -> Vec<RegionClass<'_>> {
    let mut regions: Vec<&Region> = outcome.regions.iter().collect();
    regions.sort_by_key(|region| {
        let order = region.equilibria.map(|census| {
            let counts = [census.stable, census.saddle, census.unstable, census.other];
            (counts.into_iter().fold(0, usize::saturating_add), std::cmp::Reverse(census))
        });
        (order.is_none(), order, region.cycles.unwrap_or_default(), &region.description)
    });
    let classes = regions.chunk_by(|a, b| a.description == b.description).enumerate();
    classes.map(|(index, regions)| RegionClass { label: letters(index), regions: regions.to_vec() }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::End;

    #[test]
    fn stability_changes_at_the_bifurcation_whatever_its_own_count() {
        for count_at_fold in [0, 1] {
            let points: Vec<Point> = [0, 0, count_at_fold, 1, 1]
                .into_iter()
                .enumerate()
                .map(|(index, unstable)| Point {
                    parameters: [("p", index as f64)].into_iter().collect(),
                    unstable: Some(unstable),
                    ..Point::default()
                })
                .collect();
            let fold = Special::new(SpecialKind::Fold, points[2].clone());
            let found = stretches(&Curve::new(CurveKind::Equilibrium, [End::Range; 2], points), &[fold]);
            let found: Vec<_> =
                found.into_iter().map(|stretch| (stretch.character, stretch.points)).collect();
            assert_eq!(found, [(Character::Stable, 0..=2), (Character::Unstable, 2..=4)]);
        }
    }
}
