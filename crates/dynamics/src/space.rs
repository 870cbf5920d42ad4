//! The space of states and parameters, with the scales that make every step independent of units.

use std::cmp::Ordering;

use bifurc_algebra::Real;
use bifurc_continuation::Context;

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

    /// Models change fastest where a parameter is small, whatever the axis.
    fn ruler(&self) -> Ruler {
        let [lower, upper] = self.range;
        let floor = if lower * upper > 0.0 { lower.abs().min(upper.abs()) } else { 0.02 * (upper - lower) };
        Ruler { growth: 3.0, floor, offsets: [0.0; 3], width: upper - lower }
    }
}

/// What a change of one entry of a point is measured against: `growth` times the entry's size or `floor`, plus
/// an offset, and at most `width`.
#[derive(Clone, Copy)]
struct Ruler {
    growth: f64,
    floor: f64,
    /// For steps, for errors, and for errors of predictions.
    offsets: [f64; 3],
    width: f64,
}

impl Ruler {
    #[inline(always)]
    fn at<R: Real>(&self, value: R, offset: usize) -> R {
        (value.abs().larger(self.floor.into()) * self.growth + self.offsets[offset].into())
            .smaller(self.width.into())
    }
}

pub struct Space<'a> {
    pub field: &'a VectorField,
    pub context: &'a Context,
    /// One for each varied parameter.
    pub axes: Vec<Axis>,
    /// One for each entry of a point.
    rulers: Vec<Ruler>,
    /// For each variable, the largest size that is known to occur.
    largest: Vec<f64>,
    /// An ordinary rate of change, in inverse time.
    pub rate: f64,
}

impl<'a> Space<'a> {
    /// Takes its scales from `samples` of equilibria, or for want of them from `sizes`.
    pub fn new(
        field: &'a VectorField,
        context: &'a Context,
        axes: Vec<Axis>,
        sizes: &[f64],
        samples: &[&[f64]],
    ) -> Self {
        let corner =
            |end: usize| field.domain().bounds(&axes.iter().map(|axis| axis.range[end]).collect::<Vec<_>>());
        let (mut rulers, mut largest) = (Vec::new(), Vec::new());
        for (i, ((size, a), b)) in sizes.iter().zip(corner(0)).zip(corner(1)).enumerate() {
            let values: Vec<f64> =
                samples.iter().map(|point| point[i].abs()).filter(|x| *x > 1e-14 * size).collect();
            let most = values.iter().fold(0.0, |most, x| x.max(most));
            // A small but ordinary size.
            let typical = quantile(values, 0.25).map_or(0.01 * size, |small| small.max(1e-7 * most));
            let offsets =
                [1.0, 1e-3, if a.contains(&0.0) { 1e-8 } else { 1e-3 }].map(|share| share * typical);
            let width = Some((a[1] - a[0]).max(b[1] - b[0])).filter(|&width| width > 0.0);
            rulers.push(Ruler { growth: 1.0, floor: 0.0, offsets, width: width.unwrap_or(f64::INFINITY) });
            largest.push(most.max(*size));
        }
        rulers.extend(axes.iter().map(Axis::ruler));
        let mut space = Self { field, context, axes, rulers, largest, rate: 1.0 };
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
    #[inline]
    pub fn dimension(&self) -> usize {
        self.largest.len()
    }

    /// The length of a point.
    #[inline]
    pub fn width(&self) -> usize {
        self.rulers.len()
    }

    /// A large change of entry `i` of a point, where that entry has `value`.
    #[inline(always)]
    pub fn scale<R: Real>(&self, i: usize, value: R) -> R {
        self.rulers[i].at(value, 0)
    }

    /// What an error in entry `i` is measured against: the entry itself, until it is very small. With
    /// `deep`, far smaller for a variable whose domain ends at zero, as other branches lie in that face.
    #[inline(always)]
    pub(crate) fn fine_scale<R: Real>(&self, i: usize, value: R, deep: bool) -> R {
        self.rulers[i].at(value, 1 + usize::from(deep))
    }

    /// The largest scaled difference between two points.
    pub fn distance(&self, a: &[f64], b: &[f64]) -> f64 {
        let entries = self.rulers.iter().zip(&a[..self.width()]).zip(&b[..self.width()]);
        entries.fold(0.0, |most, ((ruler, &a), b)| ((a - b).abs() / ruler.at(a, 0)).larger(most))
    }

    /// By parameters, then by state, where they differ by more than rounding, as mirror images do not.
    pub(crate) fn order(&self, a: &[f64], b: &[f64]) -> Ordering {
        let n = self.dimension();
        let rounded = |point: &[f64], i: usize| {
            0.0 + if i < n {
                f64::from(point[i] as f32)
            } else {
                (self.axes[i - n].fraction(point[i]) * 1e9).round()
            }
        };
        (n..self.width())
            .chain(0..n)
            .fold(Ordering::Equal, |order, i| order.then_with(|| rounded(a, i).total_cmp(&rounded(b, i))))
    }

    /// Whether the state is so large that the curve through it is taken to go to infinity.
    pub(crate) fn is_far_out(&self, point: &[f64]) -> bool {
        (0..self.dimension())
            .any(|i| self.rulers[i].width.is_infinite() && point[i].abs() > 1e4 * self.largest[i])
    }

    pub(crate) fn within_ranges(&self, point: &[f64]) -> bool {
        let inside = |(axis, &p): (&Axis, &f64)| {
            (p - p.max(axis.range[0]).min(axis.range[1])).abs() <= 1e-11 * axis.ruler().at(p, 0)
        };
        self.axes.iter().zip(&point[self.dimension()..]).all(inside)
    }
}

fn quantile(mut values: Vec<f64>, share: f64) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get((values.len() as f64 * share) as usize).copied()
}
