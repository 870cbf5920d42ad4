//! The space of states and parameters, with the scales that make every step independent of units.

use crate::VectorField;
use crate::field::Linearizer;

/// The range of a varied parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    pub range: [f64; 2],
    /// A logarithmic axis has a positive range.
    pub log: bool,
}

impl Axis {
    /// The value at a fraction of the way along the axis.
    pub fn at(&self, fraction: f64) -> f64 {
        let [lower, upper] = self.range;
        match fraction {
            ..=0.0 => lower,
            1.0.. => upper,
            _ if self.log => lower * (upper / lower).powf(fraction),
            _ => lower + fraction * (upper - lower),
        }
    }

    pub fn fraction(&self, value: f64) -> f64 {
        let [lower, upper] = self.range;
        if self.log { (value / lower).ln() / (upper / lower).ln() } else { (value - lower) / (upper - lower) }
    }

    /// A large change at `value`. Models change fastest where a parameter is small, whatever the axis.
    fn scale(&self, value: f64) -> f64 {
        let [lower, upper] = self.range;
        let floor = if lower * upper > 0.0 { lower.abs().min(upper.abs()) } else { 0.02 * (upper - lower) };
        (3.0 * value.abs().max(floor)).min(upper - lower)
    }
}

pub struct Space<'a> {
    pub field: &'a VectorField,
    /// One for each varied parameter.
    pub axes: Vec<Axis>,
    /// For each variable, a small but ordinary size.
    typical: Vec<f64>,
    /// For each variable, the largest size that is known to occur.
    largest: Vec<f64>,
    /// For each variable, the width of the domain.
    widths: Vec<f64>,
    ends_at_zero: Vec<bool>,
    /// An ordinary rate of change, in inverse time.
    pub rate: f64,
}

impl<'a> Space<'a> {
    /// Takes its scales from `samples` of equilibria, or for want of them from `sizes`.
    pub fn new(field: &'a VectorField, axes: Vec<Axis>, sizes: &[f64], samples: &[&[f64]]) -> Self {
        let corner =
            |end: usize| field.domain().bounds(&axes.iter().map(|axis| axis.range[end]).collect::<Vec<_>>());
        let ends_at_zero = corner(0).iter().map(|bounds| bounds.contains(&0.0)).collect();
        let width = |(a, b): ([f64; 2], [f64; 2])| (a[1] - a[0]).max(b[1] - b[0]);
        let widths =
            corner(0).into_iter().zip(corner(1)).map(width).map(|w| if w > 0.0 { w } else { f64::INFINITY });
        let typical = |(i, size): (usize, &f64)| {
            let values: Vec<f64> =
                samples.iter().map(|point| point[i].abs()).filter(|x| *x > 1e-14 * size).collect();
            let largest = values.iter().fold(0.0, |largest, x| x.max(largest));
            (
                quantile(values, 0.25).map_or(0.01 * size, |small| small.max(1e-7 * largest)),
                largest.max(*size),
            )
        };
        let (typical, largest) = sizes.iter().enumerate().map(typical).unzip();
        let mut space =
            Self { field, widths: widths.collect(), ends_at_zero, axes, typical, largest, rate: 1.0 };
        let mut linear = Linearizer::new(field);
        let rates = samples.iter().filter_map(|point| space.rate_at(&mut linear, point)).collect();
        space.rate = quantile(rates, 0.5).unwrap_or(1.0);
        space
    }

    /// The geometric mean of the scaled Jacobian's row sums.
    fn rate_at(&self, linear: &mut Linearizer, point: &[f64]) -> Option<f64> {
        (linear.move_to(point) && linear.is_differentiable()).then_some(())?;
        let row_sum = |row: usize| {
            let entries = self.field.pattern().row(row);
            let sum: f64 = entries.map(|(at, j)| linear.jacobian()[at].abs() * self.scale(j, point[j])).sum();
            sum / self.scale(row, point[row])
        };
        let logs: Vec<f64> =
            (0..self.dimension()).map(row_sum).filter(|sum| sum.is_normal()).map(f64::ln).collect();
        (!logs.is_empty()).then(|| (logs.iter().sum::<f64>() / logs.len() as f64).exp())
    }

    /// The size of the reduced state.
    pub fn dimension(&self) -> usize {
        self.typical.len()
    }

    /// The length of a point.
    pub fn width(&self) -> usize {
        self.typical.len() + self.axes.len()
    }

    /// A large change of entry `i` of a point, where that entry has `value`.
    #[inline]
    pub fn scale(&self, i: usize, value: f64) -> f64 {
        match self.typical.get(i) {
            Some(typical) => (value.abs() + typical).min(self.widths[i]),
            None => self.axes[i - self.typical.len()].scale(value),
        }
    }

    /// What an error in entry `i` is measured against: the entry itself, until it is very small. With
    /// `deep`, far smaller for a variable whose domain ends at zero, as other branches lie in that face.
    #[inline]
    pub(crate) fn fine_scale(&self, i: usize, value: f64, deep: bool) -> f64 {
        match self.typical.get(i) {
            Some(typical) => {
                let floor = if deep && self.ends_at_zero[i] { 1e-8 } else { 1e-3 };
                (value.abs() + floor * typical).min(self.widths[i])
            }
            None => self.scale(i, value),
        }
    }

    /// The largest scaled difference between two points.
    pub fn distance(&self, a: &[f64], b: &[f64]) -> f64 {
        (0..self.width()).map(|i| (a[i] - b[i]).abs() / self.scale(i, a[i])).fold(0.0, f64::max)
    }

    /// Whether the state is so large that the curve through it is taken to go to infinity.
    pub(crate) fn is_far_out(&self, point: &[f64]) -> bool {
        (0..self.dimension()).any(|i| self.widths[i].is_infinite() && point[i].abs() > 1e4 * self.largest[i])
    }

    pub(crate) fn within_ranges(&self, point: &[f64]) -> bool {
        let inside = |(axis, &p): (&Axis, &f64)| {
            (p - p.max(axis.range[0]).min(axis.range[1])).abs() <= 1e-11 * axis.scale(p)
        };
        self.axes.iter().zip(&point[self.dimension()..]).all(inside)
    }
}

fn quantile(mut values: Vec<f64>, share: f64) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get((values.len() as f64 * share) as usize).copied()
}
