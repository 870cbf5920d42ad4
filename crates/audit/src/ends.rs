//! Does a curve reach what it is said to end at?

use bifurc_report::{Code, Curve, CurveKind, End, Point, SpecialKind};

use crate::course::{Course, coordinates, distance};
use crate::findings::{Findings, Part};
use crate::inquiry::{Inquiry, extents, fraction, place};

/// A curve of equilibria must come this near to its end, in parts of the ranges and of the variables' sizes.
const REACH: f64 = 1e-5;
/// A curve of cycles approaches its end only in a limit, and must come this near.
const APPROACH: f64 = 2e-2;
/// The last step is a jump if it is this many times as long as any other.
const JUMP: f64 = 4.0;

pub(crate) fn check(inquiry: &Inquiry, findings: &mut Findings) {
    for (number, (curve, course)) in inquiry.outcome.curves.iter().zip(&inquiry.courses).enumerate() {
        for side in (0..2).filter(|_| !curve.points.is_empty()) {
            let tip = Tip { inquiry, curve, course, index: side * (curve.points.len() - 1) };
            if !tip.reaches(curve.ends[side]) {
                findings.doubt(Part::Curve(number), Code::EndNotReached, || {
                    let (end, at) = (curve.ends[side].place(), place(tip.point()));
                    format!("It is said to end at {end}, at {at}, but does not reach that")
                });
            }
        }
    }
}

/// The first or the last point of a curve.
struct Tip<'a> {
    inquiry: &'a Inquiry<'a>,
    curve: &'a Curve,
    course: &'a Course,
    index: usize,
}

impl Tip<'_> {
    fn point(&self) -> &Point {
        &self.curve.points[self.index]
    }

    fn reach(&self) -> f64 {
        if self.course.of_orbits { APPROACH } else { REACH }
    }

    fn reaches(&self, end: End) -> bool {
        let (inquiry, point) = (self.inquiry, self.point());
        let parameters = point.parameters.values();
        let kinds: &[SpecialKind] = match end {
            End::Range => {
                let mut fractions =
                    inquiry.axes.iter().zip(parameters).map(|(axis, &value)| fraction(axis, value));
                return fractions.any(|part| part.abs().min((1.0 - part).abs()) <= REACH);
            }
            End::Domain => return self.touches_face(),
            End::Closed => {
                let last = self.course.point(self.curve.points.len() - 1);
                return distance(self.course.point(0), last) <= self.reach() && !self.jumps();
            }
            End::Homoclinic if self.curve.kind == CurveKind::CycleFold && !self.has_neutral_saddle() => {
                return false;
            }
            End::Homoclinic | End::Heteroclinic => return self.passes_equilibrium(end),
            End::Snic if self.curve.kind == CurveKind::Cycle => return self.passes_equilibrium(end),
            // As seen from the family of twice the period, or from the one that branches off, a multiplier is 1.
            End::PeriodDoubling | End::CycleBranch if !point.multipliers.is_empty() => {
                return crate::cycles::near(point, 1.0, 0.5) > 1;
            }
            End::Hopf => &[SpecialKind::Hopf],
            End::Bt => &[SpecialKind::Bt],
            End::Branch => &[SpecialKind::Branch],
            End::FoldBranch => &[SpecialKind::FoldBranch],
            End::Cusp => &[SpecialKind::Cusp],
            End::Bautin => &[SpecialKind::Bautin],
            End::ZeroHopf => &[SpecialKind::ZeroHopf],
            End::DoubleHopf => &[SpecialKind::DoubleHopf],
            _ => return true,
        };
        let here = coordinates(inquiry, point, false);
        let is_listed = inquiry.bifurcations().any(|(_, special)| {
            kinds.contains(&special.kind)
                && distance(&coordinates(inquiry, &special.point, false), &here) <= REACH
        });
        // The special points of the slices beside a curve in three parameters are not listed.
        (is_listed || !self.curve.fixed.is_empty()) && !self.jumps()
    }

    fn touches_face(&self) -> bool {
        let (point, mut domain) = (self.point(), self.inquiry.domain());
        let (bounds, extents) = (domain.at(point.parameters.values()), extents(point));
        let touches = |(variable, size): (usize, &f64)| {
            (0..2).any(|side| (extents[side][variable] - bounds[variable][side]).abs() <= self.reach() * size)
        };
        self.inquiry.sizes.iter().enumerate().any(touches)
    }

    /// Whether the last cycle has the parameters of a special point of that kind, and comes near its equilibrium.
    fn passes_equilibrium(&self, end: End) -> bool {
        let (inquiry, here) = (self.inquiry, self.course.point(self.index));
        let (parameters, bounds) = here.split_at(inquiry.axes.len());
        let (least, greatest) = bounds.split_at(inquiry.sizes.len());
        let kind = match end {
            End::Homoclinic => SpecialKind::Homoclinic,
            End::Heteroclinic => SpecialKind::Heteroclinic,
            _ => SpecialKind::Snic,
        };
        inquiry.bifurcations().filter(|(_, special)| special.kind == kind).any(|(_, special)| {
            let there = coordinates(inquiry, &special.point, false);
            let mut state = there[parameters.len()..].iter().zip(least.iter().zip(greatest));
            distance(parameters, &there) <= 5.0 * APPROACH
                && state.all(|(x, (low, high))| (low - APPROACH..=high + APPROACH).contains(x))
        })
    }

    /// In the plane, the multiplier of a long cycle is near 1 only if its saddle's trace is near 0.
    fn has_neutral_saddle(&self) -> bool {
        let here = &self.course.point(self.index)[..self.inquiry.axes.len()];
        let loops =
            self.inquiry.bifurcations().filter(|(_, special)| special.kind == SpecialKind::Homoclinic);
        let mut saddles = loops.map(|(_, special)| &special.point);
        saddles.any(|saddle| {
            distance(here, &coordinates(self.inquiry, saddle, false)) <= APPROACH
                && match saddle.eigenvalues.as_deref() {
                    Some(&[[out, _], [into, _]]) => (out + into).abs() <= 0.1 * (out - into),
                    _ => true,
                }
        })
    }

    /// Whether the end was only added to a curve that stops well short of it.
    fn jumps(&self) -> bool {
        let steps = self.curve.points.len() - 1;
        // Of a few points, as `--points` may ask for, any step is long.
        if steps < 12 {
            return false;
        }
        let last = self.course.step(self.index.min(steps - 1));
        last > APPROACH && (1..steps - 1).all(|step| JUMP * self.course.step(step) < last)
    }
}
