//! Does the stability change only at special points, and by the amount that they explain?

use bifurc_report::{Code, Curve, CurveKind, Point, Special, SpecialKind};

use crate::course::{Course, coordinates};
use crate::cycles::on_unit_circle;
use crate::findings::{Findings, Part};
use crate::inquiry::{Inquiry, place};
use crate::spectra::is_degenerate;

/// A point of a curve this near to a special point is that point.
const SAME: f64 = 1e-8;
/// A special point that several curves share is located on one of them, and may be this far from the others.
/// For equilibria, and for cycles.
const SHARED: [f64; 2] = [1e-4, 2e-2];

/// The amounts by which a special point can change a count, up or down. `None` for any.
type Amounts = Option<&'static [usize]>;

/// A count that can change along a curve only at special points.
struct Index {
    name: &'static str,
    /// `None` where it is not known.
    count: fn(&Point) -> Option<usize>,
    amounts: fn(CurveKind, &Special) -> Amounts,
}

const UNSTABLE: Index = Index { name: "number of unstable directions", count: |at| at.unstable, amounts };
const CRITICALITY: Index = Index {
    name: "sign of l1",
    count: |at| at.l1.map(|l1| usize::from(l1 > 0.0)),
    amounts: |_, special| (special.kind == SpecialKind::Bautin && !is_degenerate(special)).then_some(&[1]),
};

fn amounts(curve: CurveKind, special: &Special) -> Amounts {
    use SpecialKind as Kind;
    let critical = on_unit_circle(&special.point, 1e-3);
    Some(match (curve, special.kind) {
        _ if is_degenerate(special) => return None,
        (CurveKind::Equilibrium, Kind::Fold) | (CurveKind::Fold, Kind::Bt) => &[1],
        (CurveKind::Equilibrium, Kind::Hopf) => &[2],
        (CurveKind::Fold | CurveKind::Branch, Kind::ZeroHopf) | (CurveKind::Hopf, Kind::DoubleHopf) => &[2],
        // The branch that turns at a pitchfork keeps its stability.
        (CurveKind::Equilibrium, Kind::Branch) | (CurveKind::Hopf, Kind::ZeroHopf) => &[0, 1],
        (_, Kind::Cusp | Kind::Bautin) => &[0],
        (CurveKind::Cycle, Kind::CycleFold | Kind::PeriodDoubling) if critical <= 2 => &[1],
        (CurveKind::Cycle, Kind::CycleBranch) if critical <= 2 => &[0, 1],
        (CurveKind::Cycle, Kind::Torus) if critical <= 3 => &[2],
        _ => return None,
    })
}

pub(crate) fn check(inquiry: &Inquiry, findings: &mut Findings) {
    let outcome = inquiry.outcome;
    let has_flat_l1 = outcome.coded_warnings().any(|(code, _)| code == Code::Degenerate);
    let mut is_placed = vec![false; outcome.special.len()];
    for (number, (curve, course)) in outcome.curves.iter().zip(&inquiry.courses).enumerate() {
        let passed = Passed::new(inquiry, curve, course);
        passed.sure.iter().for_each(|&(_, k)| is_placed[passed.special[k].0] = true);
        // Points of codimension two are not located on the other kinds, nor on the slices beside a curve.
        let is_watched = (!course.of_orbits || curve.kind == CurveKind::Cycle) && curve.fixed.is_empty();
        // A curve with a warning has said that its list is not whole.
        if is_watched && curve.coded_warnings().next().is_none() {
            passed.check(&UNSTABLE, Part::Curve(number), findings);
            if curve.kind == CurveKind::Hopf && !has_flat_l1 {
                passed.check(&CRITICALITY, Part::Curve(number), findings);
            }
        }
    }
    for (index, special) in inquiry.bifurcations().filter(|(index, _)| !is_placed[*index]) {
        let passes = |course: &Course| {
            let target = coordinates(inquiry, &special.point, course.of_orbits);
            let slack = SHARED[usize::from(course.of_orbits)];
            course.passages(&target, slack).next().is_some()
                || (1..course.points().len()).any(|next| course.step_passes(next - 1, &target, slack))
        };
        if !inquiry.courses.iter().any(passes) {
            findings.doubt(Part::Special(index), Code::StrayPoint, || "No curve passes through it".into());
        }
    }
}

/// The special points that a curve may pass.
struct Passed<'a> {
    curve: &'a Curve,
    course: &'a Course,
    /// Each with its position in the result, and its coordinates.
    special: Vec<(usize, &'a Special, Vec<f64>)>,
    /// The points of the curve that are special, in order, each with its position in that list.
    sure: Vec<(usize, usize)>,
}

impl<'a> Passed<'a> {
    fn new(inquiry: &Inquiry<'a>, curve: &'a Curve, course: &'a Course) -> Self {
        let alike = inquiry.bifurcations().filter(|(_, one)| one.point.min.is_empty() != course.of_orbits);
        let special: Vec<_> = alike
            .map(|(index, one)| (index, one, coordinates(inquiry, &one.point, course.of_orbits)))
            .collect();
        let mut sure = Vec::new();
        for (k, (_, one, target)) in special.iter().enumerate() {
            // Beside a saddle the cycles differ only in their periods.
            let is_same = |&index: &usize| match (curve.points[index].period, one.point.period) {
                (Some(own), Some(other)) => (own - other).abs() <= SAME * own,
                _ => true,
            };
            sure.extend(course.passages(target, SAME).filter(is_same).map(|index| (index, k)));
        }
        sure.sort_unstable();
        Self { curve, course, special, sure }
    }

    fn check(&self, index: &Index, part: Part, findings: &mut Findings) {
        let (mut last, mut ahead): (Option<(usize, usize)>, _) = (None, self.sure.iter().peekable());
        let mut between: Vec<usize> = Vec::new();
        for (position, point) in self.curve.points.iter().enumerate() {
            let mut is_special = false;
            while let Some(&(_, k)) = ahead.next_if(|sure| sure.0 == position) {
                is_special = true;
                between.extend((!between.contains(&k)).then_some(k));
            }
            if is_special || self.is_neutral(point) {
                continue;
            }
            let count = (index.count)(point);
            if let (Some((start, before)), Some(after)) = (last, count)
                && (before != after || !between.is_empty())
                && !self.explains(index, &between, start..position, before.abs_diff(after))
            {
                findings.doubt(part, Code::UnexplainedChange, || {
                    let (from, to) = (place(&self.curve.points[start]), place(point));
                    let labels: Vec<&str> =
                        between.iter().map(|&k| self.special[k].1.label.as_str()).collect();
                    let change = if before == after { "does not change" } else { "changes" };
                    let cause = match labels.is_empty() {
                        true => "with no special point".to_owned(),
                        false => format!("which does not fit {}", labels.join(" and ")),
                    };
                    format!("The {} {change} between {from} and {to}, {cause}", index.name)
                });
            }
            last = count.map(|count| (position, count));
            between.clear();
        }
    }

    /// Whether more is critical at `point` than on all of its curve, so that its count could be either side's.
    fn is_neutral(&self, point: &Point) -> bool {
        let usual = match self.curve.kind {
            CurveKind::Cycle => return on_unit_circle(point, 1e-6) > 1,
            CurveKind::Equilibrium => 0,
            CurveKind::Fold | CurveKind::Branch => 1,
            _ => 2,
        };
        point.eigenvalues.iter().flatten().filter(|[re, _]| *re == 0.0).count() > usual
            || point.omega == Some(0.0)
    }

    /// Whether the special points `between` two points, with any that lie beside those steps, add up to `change`.
    fn explains(
        &self,
        index: &Index,
        between: &[usize],
        steps: std::ops::Range<usize>,
        change: usize,
    ) -> bool {
        let slack = SHARED[usize::from(self.course.of_orbits)];
        let is_beside = |k: &usize| {
            self.sure.iter().all(|sure| sure.1 != *k)
                && steps.clone().any(|step| self.course.step_passes(step, &self.special[*k].2, slack))
        };
        let beside = (0..self.special.len()).filter(is_beside).map(|k| (k, true));
        let mut sums = vec![0_usize];
        for (k, is_optional) in between.iter().map(|&k| (k, false)).chain(beside) {
            let Some(amounts) = (index.amounts)(self.curve.kind, self.special[k].1) else { return true };
            let moved =
                sums.iter().flat_map(|sum| amounts.iter().flat_map(move |by| [sum + by, sum.abs_diff(*by)]));
            sums = moved.chain(sums.iter().copied().filter(|_| is_optional)).collect();
            sums.sort_unstable();
            sums.dedup();
        }
        sums.contains(&change)
    }
}
