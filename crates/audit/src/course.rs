//! Points and curves in coordinates without units.

use bifurc_report::{Curve, Point};

use crate::inquiry::{Inquiry, extents, fraction};

/// The coordinates of the points of a curve.
pub(crate) struct Course {
    /// Whether its points are orbits, and not equilibria.
    pub of_orbits: bool,
    width: usize,
    values: Vec<f64>,
}

impl Course {
    pub fn new(inquiry: &Inquiry, curve: &Curve) -> Self {
        let of_orbits = curve.points.iter().any(|point| !point.min.is_empty());
        let width = inquiry.axes.len() + inquiry.sizes.len() * (1 + usize::from(of_orbits));
        let mut values = Vec::with_capacity(width * curve.points.len());
        curve.points.iter().for_each(|point| append(inquiry, point, of_orbits, &mut values));
        Self { of_orbits, width, values }
    }

    #[inline]
    pub fn point(&self, index: usize) -> &[f64] {
        &self.values[index * self.width..][..self.width]
    }

    pub fn points(&self) -> std::slice::ChunksExact<'_, f64> {
        self.values.chunks_exact(self.width)
    }

    /// The distance from the point `index` to the next.
    pub fn step(&self, index: usize) -> f64 {
        distance(self.point(index), self.point(index + 1))
    }

    /// The least and the greatest value of each coordinate.
    pub fn bounds(&self) -> Vec<[f64; 2]> {
        let mut bounds = vec![[f64::INFINITY, f64::NEG_INFINITY]; self.width];
        for point in self.points() {
            for ([low, high], &x) in bounds.iter_mut().zip(point) {
                (*low, *high) = (low.min(x), high.max(x));
            }
        }
        bounds
    }

    /// Whether some coordinate only rises or only falls, so that the curve cannot come back to itself.
    pub fn is_monotonic(&self) -> bool {
        (0..self.width).any(|i| {
            let values = || self.values.iter().skip(i).step_by(self.width);
            values().is_sorted_by(|a, b| a < b) || values().is_sorted_by(|a, b| a > b)
        })
    }

    /// The steps over which the first coordinate comes within `reach` of `value`.
    pub fn steps_across(&self, value: f64, reach: f64) -> Vec<usize> {
        let (mut steps, mut before) = (Vec::new(), f64::NAN);
        for (index, point) in self.values.chunks_exact(self.width).enumerate() {
            let offset = point[0] - value;
            if index > 0 && (offset * before <= 0.0 || offset.abs() <= reach || before.abs() <= reach) {
                steps.push(index - 1);
            }
            before = offset;
        }
        steps
    }

    /// The positions of the points within `reach` of `target`.
    pub fn passages(&self, target: &[f64], reach: f64) -> impl Iterator<Item = usize> {
        let is_near = move |point: &[f64]| {
            (point[0] - target[0]).abs() <= reach
                && point.iter().zip(target).all(|(a, b)| (a - b).abs() <= reach)
        };
        self.points().enumerate().filter(move |(_, point)| is_near(point)).map(|(index, _)| index)
    }

    /// Whether `target` may lie on the curve between the point `index` and the next, give or take `slack`.
    pub fn step_passes(&self, index: usize, target: &[f64], slack: f64) -> bool {
        let (reach, ends) =
            (0.5 * self.step(index) + slack, self.point(index).iter().zip(self.point(index + 1)));
        ends.zip(target).all(|((a, b), x)| (a.min(*b) - reach..=a.max(*b) + reach).contains(x))
    }
}

/// The fractions of the ranges, then the state or both extents of an orbit as parts of the variables' sizes.
pub(crate) fn coordinates(inquiry: &Inquiry, point: &Point, of_orbits: bool) -> Vec<f64> {
    let mut values = Vec::new();
    append(inquiry, point, of_orbits, &mut values);
    values
}

#[inline]
fn append(inquiry: &Inquiry, point: &Point, of_orbits: bool, values: &mut Vec<f64>) {
    let parameters = inquiry.axes.iter().zip(point.parameters.values());
    values.extend(parameters.map(|(axis, &value)| fraction(axis, value)));
    let sides = if of_orbits { &extents(point)[..] } else { &[point.state.values()] };
    for side in sides {
        values.extend(side.iter().zip(&inquiry.sizes).map(|(value, size)| value / size));
    }
}

/// The greatest difference of a coordinate.
#[inline]
pub(crate) fn distance(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).fold(0.0, |most, (a, b)| if (a - b).abs() > most { (a - b).abs() } else { most })
}
