//! Do the counts of neighbouring regions differ as the curve between them demands? Does a direct search agree?

use bifurc_report::number::{BRIEF, assignments};
use bifurc_report::{Census, Code, CurveKind, Region};
use rayon::prelude::*;

use crate::findings::{Findings, Part};
use crate::inquiry::{Inquiry, at, fraction};

/// A point of the unit square that the ranges are mapped to.
type Spot = [f64; 2];

/// At how many places each curve is crossed.
const CROSSINGS: usize = 4;
/// How far to either side of a curve the regions are looked up. No other curve may be within `CLEAR`.
const BESIDE: f64 = 1e-6;
const CLEAR: f64 = 1e-3;
/// In how many of the regions the equilibria are sought again, and at least how far from any boundary.
const SEARCHES: usize = 3;
const INSIDE: f64 = 2e-2;

/// A line at which the counts may change.
struct Line {
    /// `None` for a border.
    curve: Option<usize>,
    spots: Vec<Spot>,
}

struct Plane<'a> {
    inquiry: &'a Inquiry<'a>,
    /// The rings of each region.
    shapes: Vec<Vec<Vec<Spot>>>,
    lines: Vec<Line>,
}

pub(crate) fn check(inquiry: &Inquiry, findings: &mut Findings) {
    if inquiry.outcome.regions.is_empty() || inquiry.axes.len() != 2 {
        return;
    }
    let plane = Plane::new(inquiry);
    for line in &plane.lines {
        let steps = line.spots.len().saturating_sub(1);
        let count = CROSSINGS.min(steps);
        (0..count).for_each(|k| plane.cross(line, (2 * k + 1) * steps / (2 * count), findings));
    }
    plane.search(findings);
}

impl<'a> Plane<'a> {
    fn new(inquiry: &'a Inquiry<'a>) -> Self {
        let outcome = inquiry.outcome;
        let spots = |ring: &Vec<Spot>| ring.iter().map(|&values| spot(inquiry, values)).collect::<Vec<_>>();
        let rings = |region: &Region| {
            [&region.polygon.outer].into_iter().chain(&region.polygon.holes).map(spots).collect()
        };
        let curves = inquiry.courses.iter().enumerate().map(|(index, course)| Line {
            curve: Some(index),
            spots: course.points().map(|point| [point[0], point[1]]).collect(),
        });
        let borders = outcome.borders.iter().map(|border| Line { curve: None, spots: spots(&border.points) });
        Self {
            inquiry,
            shapes: outcome.regions.iter().map(rings).collect(),
            lines: curves.chain(borders).collect(),
        }
    }

    fn region_at(&self, [x, y]: Spot) -> Option<usize> {
        let holds = |rings: &Vec<Vec<Spot>>| {
            let mut is_inside = false;
            for ring in rings {
                let mut a = ring.last().copied().unwrap_or_default();
                for &b in ring {
                    is_inside ^=
                        (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]);
                    a = b;
                }
            }
            is_inside
        };
        self.shapes.iter().position(holds)
    }

    fn phrase(&self, spot: Spot) -> String {
        let values = self.inquiry.axes.iter().zip(spot).map(|(axis, part)| (&axis.name, at(axis, part)));
        assignments(&values.collect(), BRIEF)
    }

    /// Compares the regions on the two sides of a step of `line`.
    fn cross(&self, line: &Line, step: usize, findings: &mut Findings) {
        let (outcome, [a, b]) = (self.inquiry.outcome, [line.spots[step], line.spots[step + 1]]);
        let (middle, length) = ([0, 1].map(|j| 0.5 * (a[j] + b[j])), (b[0] - a[0]).hypot(b[1] - a[1]));
        let sides = |reach: f64| {
            [-reach / length, reach / length]
                .map(|by| [middle[0] + by * (a[1] - b[1]), middle[1] + by * (b[0] - a[0])])
        };
        let [Some(left), Some(right)] = sides(BESIDE).map(|side| self.region_at(side)) else { return };
        let counts =
            [left, right].map(|index| outcome.regions[index].equilibria.filter(|census| census.other == 0));
        let [Some(first), Some(second)] = counts else { return };
        let demand = line.curve.map(|index| {
            let curve = &outcome.curves[index];
            (
                curve.kind,
                curve.points[step].unstable.filter(|&count| Some(count) == curve.points[step + 1].unstable),
            )
        });
        if left == right || fits(demand, first, second) {
            return;
        }
        // Where curves lie on each other, as mirror images do, their changes add up.
        let probe = sides(CLEAR);
        let steps = self.lines.iter().flat_map(|other| other.spots.windows(2));
        if steps.filter(|ends| intersect(probe, [ends[0], ends[1]])).count() == 1 {
            findings.doubt(Part::Region(left.max(right)), Code::WrongCount, || {
                let what = demand
                    .map_or("the edge of the domain".into(), |(kind, _)| format!("a {} curve", kind.title()));
                let [own, other] =
                    [left.max(right), left.min(right)].map(|index| &outcome.regions[index].description);
                format!("Crossing {what} at {} cannot turn \"{own}\" into \"{other}\"", self.phrase(middle))
            });
        }
    }

    /// Counts the equilibria again, far from where a region's own were counted.
    fn search(&self, findings: &mut Findings) {
        let (regions, Some(search)) = (&self.inquiry.outcome.regions, self.inquiry.equations.search) else {
            return;
        };
        // The two multipliers are powers of the plastic number, whose multiples fill the square evenly.
        let candidates =
            (1..=12).map(|k| [0.754_877_666, 0.569_840_291].map(|step| (0.5 + f64::from(k) * step).fract()));
        let mut chosen: Vec<(usize, Spot, f64)> = candidates
            .filter_map(|candidate| {
                let index = self.region_at(candidate)?;
                let sample = spot(self.inquiry, regions[index].sample);
                Some((index, candidate, (sample[0] - candidate[0]).hypot(sample[1] - candidate[1])))
            })
            .collect();
        chosen.sort_by(|a, b| b.2.total_cmp(&a.2));
        let mut taken: Vec<(usize, Spot)> = Vec::new();
        for (index, candidate, _) in chosen {
            let is_near = |edge: [Spot; 2]| {
                (0..2).all(|j| {
                    (2.0 * candidate[j] - edge[0][j] - edge[1][j]).abs()
                        < (edge[0][j] - edge[1][j]).abs() + 2.0 * INSIDE
                })
            };
            let is_open = taken.len() < SEARCHES && taken.iter().all(|other| other.0 != index);
            if is_open && !self.shapes[index].iter().flat_map(|ring| edges(ring)).any(is_near) {
                taken.push((index, candidate));
            }
        }
        let axes = self.inquiry.axes;
        let found: Vec<_> =
            taken.par_iter().map(|(_, spot)| search([0, 1].map(|j| at(&axes[j], spot[j])))).collect();
        for ((index, spot), found) in taken.into_iter().zip(found) {
            let (Some(stated), Some((found, is_complete))) = (regions[index].equilibria, found) else {
                continue;
            };
            // A search that is not complete proves only that what it found is there.
            let is_wrong = classes(found)
                .into_iter()
                .zip(classes(stated))
                .any(|(found, stated)| found > stated || (found < stated && is_complete));
            if is_wrong && stated.other + found.other == 0 {
                findings.doubt(Part::Region(index), Code::WrongCount, || {
                    let described = Region::new(Default::default(), spot, Some(found), None).description;
                    format!("A direct search at {} finds {described}", self.phrase(spot))
                });
            }
        }
    }
}

fn spot(inquiry: &Inquiry, values: [f64; 2]) -> Spot {
    [0, 1].map(|j| fraction(&inquiry.axes[j], values[j]))
}

fn edges(ring: &[Spot]) -> impl Iterator<Item = [Spot; 2]> {
    let closing = ring.last().zip(ring.first()).map(|(&last, &first)| [last, first]);
    ring.windows(2).map(|ends| [ends[0], ends[1]]).chain(closing)
}

fn intersect(first: [Spot; 2], second: [Spot; 2]) -> bool {
    let straddles = |[a, b]: [Spot; 2], ends: [Spot; 2]| {
        let [left, right] = ends.map(|c| (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]));
        left * right <= 0.0
    };
    straddles(first, second) && straddles(second, first)
}

fn classes(census: Census) -> [usize; 3] {
    [census.stable, census.saddle, census.unstable]
}

/// Whether two counts can lie on the two sides of a border, or of a curve of this kind on which so many of the
/// other eigenvalues are unstable.
fn fits(curve: Option<(CurveKind, Option<usize>)>, first: Census, second: Census) -> bool {
    let total = |census: Census| classes(census).iter().sum::<usize>();
    let (gained, stable) = (total(first).abs_diff(total(second)), first.stable.abs_diff(second.stable));
    let fits_stable = |others: Option<usize>| others.is_none_or(|others| stable == usize::from(others == 0));
    match curve {
        None => gained == 1,
        Some((CurveKind::Fold, others)) => gained == 2 && fits_stable(others),
        Some((CurveKind::Hopf, others)) => gained == 0 && fits_stable(others),
        // How many branches a crossing brings into the domain depends on its symmetry.
        Some((CurveKind::Branch, _)) => true,
        Some(_) => first == second,
    }
}
