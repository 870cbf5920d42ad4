//! The interval tests of a box, on eight boxes at once (Neumaier, *Interval Methods for Systems of
//! Equations*, 1990).

use bifurc_algebra::{
    Ball, Field, Interval, LANES, LaneInterval, LaneLu, Lanes, Mask, Real, Truth, vectorized,
};
use bifurc_expr::Evaluator;
use smallvec::SmallVec;

use super::enclose::Enclosure;
use super::exclusion::{Exclusion, Exclusions};
use super::problem::Problem;

/// One interval for each unknown.
pub(super) type Cell = SmallVec<[Interval; 3]>;

/// In a box this narrow relative to its position, rounding decides how tight a root comes out.
const NARROW: f64 = 1e-7;
/// In one this narrow, rounding may hide whether there is a root at all.
const BLURRED: f64 = 1e-5;
const BITS: usize = 192;

/// A box, and which of the extents it lies in.
pub(super) type Place<'a> = (usize, &'a [Interval]);

pub(super) enum Step {
    Empty(Exclusion),
    /// The image of Krawczyk's operator, which holds every root of the box.
    Image(Cell),
    NoProgress,
}

pub(super) struct Tester<'a> {
    problem: &'a Problem,
    extents: &'a [&'a [Interval]],
    values: Evaluator<'a, LaneInterval>,
    /// Made when a box first passes the screening, since most problems have none that does.
    jacobian: Option<Evaluator<'a, LaneInterval>>,
    exact_values: Option<Evaluator<'a, Interval>>,
    precise_values: Option<Evaluator<'a, Ball>>,
    /// How often those may still be run.
    pub spare_balls: usize,
    point: Vec<LaneInterval>,
    /// The extent that each lane of `point` has its other entries from.
    loaded: [usize; LANES],
    single: Vec<Interval>,
    preconditioner: LaneLu<Lanes>,
    /// `X - c`, `f(c)` and `K - c`.
    offsets: Vec<LaneInterval>,
    at_centre: Vec<LaneInterval>,
    changes: Vec<LaneInterval>,
    /// The lanes that the last step showed to be empty, and those that it gave an image.
    empty: Exclusions,
    mapped: Mask,
}

impl<'a> Tester<'a> {
    /// Each of the `extents` encloses whole points.
    pub fn new(problem: &'a Problem, extents: &'a [&'a [Interval]]) -> Self {
        Self {
            problem,
            extents,
            values: problem.values.evaluator(()),
            jacobian: None,
            exact_values: None,
            precise_values: None,
            spare_balls: 0,
            point: extents[0].iter().map(|&range| range.into()).collect(),
            loaded: [0; LANES],
            single: Vec::new(),
            preconditioner: LaneLu::new(problem.unknowns.len(), problem.unknowns.len()),
            offsets: Vec::new(),
            at_centre: Vec::new(),
            changes: Vec::new(),
            empty: Exclusions::NONE,
            mapped: Mask::NONE,
        }
    }

    #[inline(always)]
    fn load(&mut self, places: &[Place; LANES]) {
        let extents: [usize; LANES] = std::array::from_fn(|lane| places[lane].0);
        if std::mem::replace(&mut self.loaded, extents) != extents {
            for i in (0..self.point.len()).filter(|i| !self.problem.unknowns.contains(i)) {
                self.point[i] = LaneInterval::from_fn(|lane| self.extents[extents[lane]][i]);
            }
        }
        for (j, &i) in self.problem.unknowns.iter().enumerate() {
            self.point[i] = LaneInterval::from_fn(|lane| places[lane].1[j]);
        }
    }

    /// The boxes that have no root inside the domain, and those on which the equations are continuous.
    pub fn screen(&mut self, places: &[Place; LANES]) -> (Exclusions, [bool; LANES]) {
        vectorized(
            #[inline(always)]
            || {
                self.load(places);
                let (equations, margins) = self.values.run(&self.point).split_at(self.problem.equations);
                let (mut empty, mut continuous) = (Exclusions::NONE, [true; LANES]);
                for value in equations {
                    empty = empty.or_nonzero(value, Mask::ALL);
                    (0..LANES).for_each(|lane| continuous[lane] &= value.lane(lane).is_continuous());
                }
                for margin in margins {
                    empty = empty.or_outside(margin);
                }
                (empty, continuous)
            },
        )
    }

    /// `K = c - Y f(c) + (I - Y J)(X - c)`, with `c` the centre of the box `X`, `J` the Jacobian on it,
    /// and `Y` the inverse of that Jacobian's midpoint. The boxes must be bounded, and the equations continuous
    /// on them. [`Self::step`] gives the results.
    ///
    /// The centres of narrow boxes get more care in the lanes that `tighten` a root, or whose box `resists` a verdict.
    pub fn krawczyk(&mut self, places: &[Place; LANES], tighten: Mask, resists: Mask) {
        let mut jacobian = self.jacobian.take().unwrap_or_else(|| self.problem.jacobian.evaluator(()));
        vectorized(
            #[inline(always)]
            || {
                self.load(places);
                let slopes = jacobian.run(&self.point);
                let mut usable = Mask::ALL;
                for slope in slopes {
                    usable = usable & slope.lo().finite() & slope.hi().finite();
                }
                self.evaluate_centres(places, tighten);
                if self.spare_balls > 0 {
                    resists.lanes().for_each(|lane| self.evaluate_in_balls(places[lane].1, lane));
                }
                let mut empty = Exclusions::NONE;
                for (&value, row) in self.at_centre.iter().zip(slopes.chunks_exact(self.offsets.len())) {
                    let mut sum = value;
                    for (&slope, &offset) in row.iter().zip(&self.offsets) {
                        sum = sum + slope * offset;
                    }
                    empty = empty.or_nonzero(&sum, usable);
                }
                self.empty = empty;
                self.mapped = if self.problem.is_square() { usable & empty.remaining() } else { Mask::NONE };
                match slopes {
                    _ if !self.mapped.any() => {}
                    [slope] => self.divide(slope),
                    _ => self.map(slopes),
                }
            },
        );
        self.jacobian = Some(jacobian);
    }

    #[inline(always)]
    fn evaluate_centres(&mut self, places: &[Place; LANES], tighten: Mask) {
        self.offsets.clear();
        for &i in &self.problem.unknowns {
            let range = self.point[i];
            let centre = (range.lo() * 0.5 + range.hi() * 0.5).larger(range.lo()).smaller(range.hi());
            self.point[i] = LaneInterval::between(centre, centre);
            self.offsets.push(range - self.point[i]);
        }
        self.at_centre.clear();
        self.at_centre.extend_from_slice(&self.values.run(&self.point)[..self.problem.equations]);
        for lane in tighten.lanes() {
            if places[lane].1.iter().all(|range| range.hi() - range.lo() <= NARROW * range.magnitude()) {
                self.evaluate_exactly(lane);
            }
        }
    }

    /// A lone interval widens no result that is exact, so that a root which is a round number stays one.
    fn evaluate_exactly(&mut self, lane: usize) {
        self.single.clear();
        self.single.extend(self.point.iter().map(|entry| entry.lane(lane)));
        let exact = self.exact_values.get_or_insert_with(|| self.problem.values.evaluator(()));
        for (value, &exact) in self.at_centre.iter_mut().zip(exact.run(&self.single)) {
            value.set(lane, exact);
        }
    }

    /// Tells a near miss from a pair of roots, where the terms of an equation cancel to rounding.
    #[inline(never)]
    fn evaluate_in_balls(&mut self, cell: &[Interval], lane: usize) {
        let is_blurred = cell.iter().all(|range| range.width() <= BLURRED * range.magnitude())
            && self
                .at_centre
                .iter()
                .any(|value| value.lane(lane).width() > 0.1 * value.lane(lane).mignitude());
        if !is_blurred || self.spare_balls == 0 {
            return;
        }
        self.spare_balls -= 1;
        let ball = |entry: &LaneInterval| Ball::integer(0).moved(entry.lane(lane), BITS);
        let precise = self.precise_values.get_or_insert_with(|| self.problem.values.evaluator(BITS));
        let values = precise.run(&self.point.iter().map(ball).collect::<Vec<_>>());
        for (value, precise) in self.at_centre.iter_mut().zip(values).filter(|pair| pair.1.is_known()) {
            value.set(lane, precise.to_interval());
        }
    }

    /// In one unknown Newton's operator `c - f(c)/J` proves as much, and closes in sooner.
    #[inline(always)]
    fn divide(&mut self, slope: &LaneInterval) {
        self.mapped = self.mapped & !slope.holds_zero();
        let (lo, hi) = (
            Lanes::pick(self.mapped, slope.lo(), 1.0.into()),
            Lanes::pick(self.mapped, slope.hi(), 1.0.into()),
        );
        self.changes.clear();
        self.changes.push(-(self.at_centre[0] / LaneInterval::between(lo, hi)));
    }

    #[inline(always)]
    fn map(&mut self, slopes: &[LaneInterval]) {
        let k = self.offsets.len();
        for (i, slopes) in slopes.chunks_exact(k).enumerate() {
            let (row, unit) = self.preconditioner.row_mut(i).split_at_mut(k);
            for (j, slope) in slopes.iter().enumerate() {
                (row[j], unit[j]) = (slope.lo() * 0.5 + slope.hi() * 0.5, f64::from(i == j).into());
            }
        }
        self.mapped = self.mapped & self.preconditioner.factor();
        self.changes.clear();
        for i in 0..k {
            let mut inverse_row = SmallVec::<[LaneInterval; 3]>::new();
            for &entry in self.preconditioner.solutions(i) {
                self.mapped = self.mapped & entry.finite();
                let entry = Lanes::pick(self.mapped, entry, Lanes::ZERO);
                inverse_row.push(LaneInterval::between(entry, entry));
            }
            let mut change = -(inverse_row[0] * self.at_centre[0]);
            for l in 1..k {
                change = change - inverse_row[l] * self.at_centre[l];
            }
            for j in 0..k {
                let mut residue = LaneInterval::integer(i64::from(i == j));
                for l in 0..k {
                    residue = residue - inverse_row[l] * slopes[l * k + j];
                }
                change = change + residue * self.offsets[j];
            }
            self.changes.push(change);
        }
    }

    /// What the last [`Self::krawczyk`] showed of the box in `lane`.
    pub fn step(&self, lane: usize) -> Step {
        let image = |(&i, change): (&usize, &LaneInterval)| self.point[i].lane(lane) + change.lane(lane);
        match (self.empty.of(lane), self.mapped.has(lane)) {
            (Some(exclusion), _) => Step::Empty(exclusion),
            (_, true) => Step::Image(self.problem.unknowns.iter().zip(&self.changes).map(image).collect()),
            _ => Step::NoProgress,
        }
    }

    pub fn wide_runs(&self) -> usize {
        self.values.wide_runs + self.jacobian.as_ref().map_or(0, |jacobian| jacobian.wide_runs)
    }

    /// The Jacobians of the last [`Self::krawczyk`], row by row.
    pub fn jacobian(&self) -> &[LaneInterval] {
        self.jacobian.as_ref().map_or(&[], Evaluator::outputs)
    }
}
