//! The space of states and parameters, with the scales that make every step independent of units.

use std::cmp::Ordering;

use bifurc_algebra::Real;
use bifurc_continuation::Context;

use crate::VectorField;
use crate::field::Linearizer;
use crate::tolerance::{COPY, DUST, SAME_SAMPLE};

/// A variable's ordinary size is at most this many times below its greatest.
const SPAN: f64 = 1e7;
/// Errors are relative to a variable down to this part of its ordinary size. In predictions that is the second part,
/// if its domain ends at zero.
const SMALL: f64 = 1e-3;
const TRACE: f64 = 1e-8;
/// A curve goes to infinity once a variable is this many times the greatest that the search met.
const FAR_OUT: f64 = 1e4;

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

    /// Whether even levels would leave the lower decades of the range unsearched.
    pub(crate) fn spans_decades(&self) -> bool {
        self.range[0] > 0.0 && self.range[1] > 200.0 * self.range[0]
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
                samples.iter().map(|point| point[i].abs()).filter(|x| *x > DUST[1] * size).collect();
            let most = values.iter().fold(0.0, |most, x| x.max(most));
            let values = nearest_cluster(values, *size);
            // A small but ordinary size.
            let typical = values.last().map_or(0.01 * size, |top| values[values.len() / 4].max(top / SPAN));
            let offsets =
                [1.0, SMALL, if a.contains(&0.0) { TRACE } else { SMALL }].map(|share| share * typical);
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
                (self.axes[i - n].fraction(point[i]) / SAME_SAMPLE).round()
            }
        };
        (n..self.width())
            .chain(0..n)
            .fold(Ordering::Equal, |order, i| order.then_with(|| rounded(a, i).total_cmp(&rounded(b, i))))
    }

    /// Whether the state is so large that the curve through it is taken to go to infinity.
    pub(crate) fn is_far_out(&self, point: &[f64]) -> bool {
        (0..self.dimension())
            .any(|i| self.rulers[i].width.is_infinite() && point[i].abs() > FAR_OUT * self.largest[i])
    }

    pub(crate) fn within_ranges(&self, point: &[f64]) -> bool {
        let inside = |(axis, &p): (&Axis, &f64)| {
            (p - p.max(axis.range[0]).min(axis.range[1])).abs() <= COPY * axis.ruler().at(p, 0)
        };
        self.axes.iter().zip(&point[self.dimension()..]).all(inside)
    }
}

/// Of positive `values`, in increasing order, the group that is nearest to `size`. A gap of many decades parts two
/// groups, so that no stray equilibrium far out sets the scale of the others.
fn nearest_cluster(mut values: Vec<f64>, size: f64) -> Vec<f64> {
    const GAP: f64 = 1e8;
    values.sort_by(f64::total_cmp);
    let distance = |group: &&[f64]| (group[0] / size).max(size / group[group.len() - 1]).max(1.0);
    let groups = values.chunk_by(|a, b| *b < GAP * a);
    groups.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or_default().to_vec()
}

fn quantile(mut values: Vec<f64>, share: f64) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get((values.len() as f64 * share) as usize).copied()
}
