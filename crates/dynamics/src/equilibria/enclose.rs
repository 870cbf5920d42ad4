//! From an approximate root to a narrow box that is proved to hold exactly one: Newton's method, then
//! Krawczyk's test.
//!
//! The equations are evaluated in intervals, or in balls where they cancel. The linear algebra is on the small
//! corrections, for which doubles are enough.

use bifurc_algebra::{Ball, Field, Interval, Lu, Scalar};
use bifurc_expr::{Evaluator, Tape};

use super::problem::Problem;
use crate::VectorField;

const MAX_STEPS: usize = 24;
const MAX_INFLATIONS: usize = 4;
/// A variable that may be zero is refined to this share of its size.
pub(super) const RESOLUTION: f64 = 1e-45;

/// A number type that encloses.
pub(super) trait Enclosure: Scalar {
    /// Newton's method stops at a correction of this relative size.
    const CONVERGED: f64;

    fn exactly(value: f64, precision: Self::Precision) -> Self;
    /// `self + offset`.
    fn moved(&self, offset: Interval, precision: Self::Precision) -> Self;
    /// A point inside.
    fn centre(&self) -> Self;
    fn interval(&self) -> Interval;
}

impl Enclosure for Interval {
    const CONVERGED: f64 = 1e-13;

    fn exactly(value: f64, (): ()) -> Self {
        Self::point(value)
    }

    fn moved(&self, offset: Interval, (): ()) -> Self {
        *self + offset
    }

    fn centre(&self) -> Self {
        Self::point(self.mid())
    }

    fn interval(&self) -> Interval {
        *self
    }
}

impl Enclosure for Ball {
    const CONVERGED: f64 = RESOLUTION;

    fn exactly(value: f64, bits: usize) -> Self {
        Self::from_f64(value, bits)
    }

    fn moved(&self, offset: Interval, bits: usize) -> Self {
        let radius = (offset - Interval::point(offset.mid())).magnitude();
        (self.clone() + Self::from_f64(offset.mid(), bits)).widened(&Self::from_f64(radius, bits))
    }

    fn centre(&self) -> Self {
        self.midpoint()
    }

    fn interval(&self) -> Interval {
        self.to_interval()
    }
}

pub(super) fn intervals<S: Enclosure>(values: &[S]) -> Vec<Interval> {
    values.iter().map(S::interval).collect()
}

/// As many equations as unknowns, on tapes that take a whole point.
pub(super) struct Square<'a> {
    /// Indices into a point.
    unknowns: Vec<usize>,
    values: &'a Tape,
    slopes: &'a Tape,
    /// The row and column of each entry of the Jacobian, and its place among the outputs of `slopes`.
    entries: Vec<[usize; 3]>,
}

impl<'a> Square<'a> {
    pub fn of_problem(problem: &'a Problem) -> Self {
        let k = problem.unknowns.len();
        let entries = (0..k * k).map(|at| [at / k, at % k, at]).collect();
        Self {
            unknowns: problem.unknowns.clone(),
            values: &problem.values,
            slopes: &problem.jacobian,
            entries,
        }
    }

    pub fn of_field(field: &'a VectorField) -> Self {
        let n = field.dimension();
        let row = |row| field.pattern().row(row).map(move |(at, column)| [row, column, n + at]);
        let entries = (0..n).flat_map(row).collect();
        Self { unknowns: (0..n).collect(), values: field.rates(), slopes: field.linear(), entries }
    }

    /// `start` with its unknowns replaced by an enclosure of a regular root that Newton's method reaches from it.
    pub fn enclose<S: Enclosure>(
        &self,
        start: &[f64],
        sizes: &[f64],
        precision: S::Precision,
    ) -> Option<Vec<S>> {
        let mut point: Vec<S> = start.iter().map(|&x| S::exactly(x, precision)).collect();
        let k = self.unknowns.len();
        if k == 0 {
            return Some(point);
        }
        let (mut values, mut slopes) = (self.values.evaluator(precision), self.slopes.evaluator(precision));
        let mut last = f64::INFINITY;
        for round in 0..MAX_STEPS {
            let residual = intervals(&values.run(&point)[..k]);
            let here: Vec<f64> = self.unknowns.iter().map(|&i| point[i].interval().magnitude()).collect();
            let scales: Vec<f64> =
                self.unknowns.iter().zip(&here).map(|(&i, x)| x + 1e-7 * sizes[i]).collect();
            let inverse = self.inverse(&self.jacobian(&mut slopes, &point)?, &scales)?;
            let row = |row: &[f64]| {
                -row.iter()
                    .zip(&residual)
                    .fold(Interval::integer(0), |sum, (&y, &f)| sum + f * Interval::point(y))
            };
            let step: Vec<Interval> = inverse.chunks_exact(k).map(row).collect();
            step.iter().all(|change| change.is_bounded() && change.is_continuous()).then_some(())?;
            let is_done = |j: usize| {
                let (change, size) = (step[j].magnitude(), sizes[self.unknowns[j]]);
                step[j].contains(0.0)
                    || change <= S::CONVERGED * here[j]
                    || change + here[j] <= 1e-3 * S::CONVERGED * size
            };
            // Towards a multiple root the steps only halve.
            let length = (0..k).map(|j| step[j].mid().abs() / scales[j]).fold(0.0, f64::max);
            if (0..k).all(is_done) || (round > 1 && length > 0.3 * last) {
                return self.verify((&mut values, &mut slopes), &point, (&inverse, &step), precision);
            }
            for (&i, change) in self.unknowns.iter().zip(&step) {
                point[i] = point[i].moved(Interval::point(change.mid()), precision).centre();
            }
            last = length;
        }
        None
    }

    /// In the order of `entries`.
    fn jacobian<S: Enclosure>(&self, slopes: &mut Evaluator<S>, point: &[S]) -> Option<Vec<Interval>> {
        let slopes = slopes.run(point);
        self.entries
            .iter()
            .map(|entry| Some(slopes[entry[2]].interval()).filter(|slope| slope.is_bounded()))
            .collect()
    }

    /// An approximate inverse, row by row.
    fn inverse(&self, jacobian: &[Interval], scales: &[f64]) -> Option<Vec<f64>> {
        let k = self.unknowns.len();
        let mut rows = vec![0.0; k];
        for (&[row, column, _], slope) in self.entries.iter().zip(jacobian) {
            rows[row] += slope.magnitude() * scales[column];
        }
        let mut lu = Lu::<f64>::new(k);
        for (&[row, column, _], slope) in self.entries.iter().zip(jacobian) {
            lu.entries_mut()[row * k + column] = slope.mid() / rows[row];
        }
        lu.factor().then_some(())?;
        let mut inverse = vec![0.0; k * k];
        for (i, row) in inverse.chunks_exact_mut(k).enumerate() {
            row[i] = 1.0;
            lu.solve_transposed(row);
            row.iter_mut().zip(&rows).for_each(|(entry, size)| *entry /= size);
        }
        inverse.iter().all(|entry| entry.is_finite()).then_some(inverse)
    }

    /// Seeks offsets `Z` from the centre `c` whose interior holds `-Y f(c) + (I - Y J(c + Z)) Z`, where `Y` is
    /// the `inverse` and `-Y f(c)` the `step`.
    fn verify<S: Enclosure>(
        &self,
        (values, slopes): (&mut Evaluator<S>, &mut Evaluator<S>),
        centre: &[S],
        (inverse, step): (&[f64], &[Interval]),
        precision: S::Precision,
    ) -> Option<Vec<S>> {
        let k = self.unknowns.len();
        let around = |offsets: &[Interval]| {
            let mut cell = centre.to_vec();
            self.unknowns
                .iter()
                .zip(offsets)
                .for_each(|(&i, &offset)| cell[i] = cell[i].moved(offset, precision));
            cell
        };
        let mut image = step.to_vec();
        for _ in 0..MAX_INFLATIONS {
            let inflate = |change: &Interval| {
                Interval::new(-1.0, 1.0) * Interval::point(2.0 * change.magnitude() + 1e-200)
            };
            let offsets: Vec<Interval> = image.iter().map(inflate).collect();
            let cell = around(&offsets);
            values.run(&cell)[..k].iter().all(|value| value.interval().is_continuous()).then_some(())?;
            let jacobian = self.jacobian(slopes, &cell)?;
            for (i, inverse) in inverse.chunks_exact(k).enumerate() {
                let mut residue: Vec<Interval> = (0..k).map(|j| Interval::integer((i == j).into())).collect();
                for (&[row, column, _], &slope) in self.entries.iter().zip(&jacobian) {
                    residue[column] = residue[column] - Interval::point(inverse[row]) * slope;
                }
                image[i] = residue
                    .iter()
                    .zip(&offsets)
                    .fold(step[i], |sum, (&residue, &offset)| sum + residue * offset);
            }
            if image.iter().zip(&offsets).all(|(image, &offset)| image.is_interior_to(offset)) {
                // The test also shows that `Y` is regular, so without a step the centre is the root.
                return Some(around(if step.iter().all(|change| change.magnitude() == 0.0) {
                    step
                } else {
                    &image
                }));
            }
        }
        None
    }
}
