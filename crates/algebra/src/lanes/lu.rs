//! Gaussian elimination of eight matrices at once, each with its own pivots.

use super::{Lanes, Mask, vectorized};
use crate::{Complex, Field, Real, Truth};

/// A row keeps its place unless another is this much the better pivot. Lanes then seldom disagree.
const THRESHOLD: f64 = 4.0;
/// The columns that are eliminated in one pass over the rest, which loads and stores each entry only once.
const PANEL: usize = 3;

/// Real or complex lanes.
pub trait LaneEntry: Field + Copy + From<Lanes> {
    /// The modulus, to within a factor of √2.
    fn size(self) -> Lanes;
    /// Not finite where it would be inaccurate.
    fn inverse(self) -> Self;
    fn blend(mask: Mask, then: Self, otherwise: Self) -> Self;
}

impl LaneEntry for Lanes {
    #[inline(always)]
    fn size(self) -> Lanes {
        self.abs()
    }

    #[inline(always)]
    fn inverse(self) -> Self {
        Self::from(1.0) / self
    }

    #[inline(always)]
    fn blend(mask: Mask, then: Self, otherwise: Self) -> Self {
        Self::pick(mask, then, otherwise)
    }
}

impl LaneEntry for Complex<Lanes> {
    #[inline(always)]
    fn size(self) -> Lanes {
        self.re.abs() + self.im.abs()
    }

    #[inline(always)]
    fn inverse(self) -> Self {
        // This overflows before the square loses digits to underflow.
        let factor = (self.norm_squared() * 1e-10).inverse();
        self.conj() * (factor * 1e-10)
    }

    #[inline(always)]
    fn blend(mask: Mask, then: Self, otherwise: Self) -> Self {
        Self::new(Lanes::pick(mask, then.re, otherwise.re), Lanes::pick(mask, then.im, otherwise.im))
    }
}

#[derive(Clone, Debug)]
pub struct LaneLu<T> {
    order: usize,
    width: usize,
    /// Each row of the matrix with its right-hand sides. After `factor`, `L` and `U` with the inverses of the
    /// pivots on the diagonal, and the solutions.
    entries: Vec<T>,
    /// What each row's entries are multiplied by to judge them as pivots.
    weights: Vec<Lanes>,
    /// The rows that changed places, in order, and in which lanes.
    swaps: Vec<(usize, usize, Mask)>,
}

impl<T: LaneEntry> LaneLu<T> {
    /// For matrices that each carry `sides` right-hand sides.
    pub fn new(order: usize, sides: usize) -> Self {
        let (width, weights) = (order + sides, vec![Lanes::from(1.0); order]);
        Self { order, width, entries: vec![T::integer(0); order * width], weights, swaps: Vec::new() }
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.entries[row * self.width..][..self.width]
    }

    /// One entry of the solution for each right-hand side.
    #[inline(always)]
    pub fn solutions(&self, row: usize) -> &[T] {
        &self.entries[row * self.width..][self.order..self.width]
    }

    /// Makes the next choice of pivots independent of units, given the typical size of each unknown.
    #[inline(always)]
    pub fn weigh(&mut self, scales: &[Lanes]) {
        for (weight, row) in self.weights.iter_mut().zip(self.entries.chunks_exact(self.width)) {
            let mut sum = Lanes::from(f64::MIN_POSITIVE);
            for (entry, &scale) in row[..self.order].iter().zip(scales) {
                sum = sum + entry.size() * scale;
            }
            *weight = sum.inverse();
        }
    }

    /// Factors the matrices and solves for their right-hand sides. Returns the lanes that are regular.
    pub fn factor(&mut self) -> Mask {
        vectorized(
            #[inline(always)]
            || {
                let regular = self.eliminate();
                self.substitute_sides();
                regular
            },
        )
    }

    /// Overwrites `b` with the solution of `A x = b`.
    pub fn solve(&self, b: &mut [T]) {
        let (n, b) = (self.order, &mut b[..self.order]);
        vectorized(
            #[inline(always)]
            || {
                for swap in &self.swaps {
                    exchange(b, swap);
                }
                for (i, row) in self.entries.chunks_exact(self.width).enumerate() {
                    b[i] = remainder(b[i], &row[..i], b);
                }
                for (i, row) in self.entries.chunks_exact(self.width).enumerate().rev() {
                    b[i] = remainder(b[i], &row[i + 1..n], &b[i + 1..]) * row[i];
                }
            },
        );
    }

    /// Overwrites `b` with the solution of `Aᵀ x = b`, with no conjugation.
    pub fn solve_transposed(&self, b: &mut [T]) {
        let b = &mut b[..self.order];
        vectorized(
            #[inline(always)]
            || {
                for (i, row) in self.entries.chunks_exact(self.width).enumerate() {
                    let x = b[i] * row[i];
                    b[i] = x;
                    subtract(&mut b[i + 1..], x, &row[i + 1..]);
                }
                for (i, row) in self.entries.chunks_exact(self.width).enumerate().rev() {
                    let x = b[i];
                    subtract(&mut b[..i], x, row);
                }
                for swap in self.swaps.iter().rev() {
                    exchange(b, swap);
                }
            },
        );
    }

    #[inline(always)]
    fn eliminate(&mut self) -> Mask {
        let (width, mut least, mut total) = (self.width, Lanes::from(1.0), Lanes::ZERO);
        self.swaps.clear();
        for first in (0..self.order).step_by(PANEL) {
            let end = self.order.min(first + PANEL);
            for k in first..end {
                self.choose_pivot(k);
                let (upper, lower) = self.entries.split_at_mut((k + 1) * width);
                let pivot_row = &mut upper[k * width..][k..end];
                let inverse = pivot_row[0].inverse();
                pivot_row[0] = inverse;
                (least, total) = (inverse.size().smaller(least), total + inverse.size());
                for row in lower.chunks_exact_mut(width) {
                    let multiplier = row[k] * inverse;
                    row[k] = multiplier;
                    subtract(&mut row[k + 1..end], multiplier, &pivot_row[1..]);
                }
            }
            self.update(first, end);
        }
        Lanes::ZERO.below(least) & total.finite()
    }

    /// Carries the elimination of the columns from `first` to `end` over to those after them.
    #[inline(always)]
    fn update(&mut self, first: usize, end: usize) {
        let width = self.width;
        let (panel, lower) = self.entries[first * width..].split_at_mut((end - first) * width);
        for i in 1..end - first {
            let (above, row) = panel[..(i + 1) * width].split_at_mut(i * width);
            for k in 0..i {
                let multiplier = row[first + k];
                subtract(&mut row[end..], multiplier, &above[k * width..][end..width]);
            }
        }
        if lower.is_empty() {
            return;
        }
        let [p, q, r]: [&[T]; PANEL] = std::array::from_fn(|k| &panel[k * width..][end..width]);
        for row in lower.chunks_exact_mut(width) {
            let (a, b, c, rest) = (row[first], row[first + 1], row[first + 2], &mut row[end..width]);
            if !(a.size() + b.size() + c.size()).equals(0.0).all() {
                let mut j = 0;
                while j < width - end {
                    rest[j] = rest[j] - a * p[j] - b * q[j] - c * r[j];
                    j += 1;
                }
            }
        }
    }

    #[inline(always)]
    fn merit(&self, row: usize, column: usize) -> Lanes {
        self.entries[row * self.width + column].size() * self.weights[row]
    }

    #[inline(always)]
    fn choose_pivot(&mut self, k: usize) {
        let own = self.merit(k, k) * THRESHOLD;
        let mut best = own;
        for i in k + 1..self.order {
            best = self.merit(i, k).larger(best);
        }
        let mut open = own.below(best);
        for i in k + 1..self.order {
            if !open.any() {
                break;
            }
            let mask = open & self.merit(i, k).equals(best);
            if mask.any() {
                for column in 0..self.width {
                    exchange(&mut self.entries, &(k * self.width + column, i * self.width + column, mask));
                }
                exchange(&mut self.weights, &(k, i, mask));
                self.swaps.push((k, i, mask));
                open = open & !mask;
            }
        }
    }

    #[inline(always)]
    fn substitute_sides(&mut self) {
        let (n, width) = (self.order, self.width);
        for i in (0..n).rev() {
            let (upper, solved) = self.entries.split_at_mut((i + 1) * width);
            let (factors, sides) = upper[i * width..].split_at_mut(n);
            for (side, entry) in sides.iter_mut().enumerate() {
                let mut sum = *entry;
                for (&factor, row) in factors[i + 1..].iter().zip(solved.chunks_exact(width)) {
                    sum = sum - factor * row[n + side];
                }
                *entry = sum * factors[i];
            }
        }
    }
}

impl LaneLu<Lanes> {
    /// The lanes whose determinant is negative.
    pub fn negative(&self) -> Mask {
        let pivots = (0..self.order).map(|k| self.entries[k * self.width + k].below(0.0));
        pivots.chain(self.swaps.iter().map(|swap| swap.2)).fold(Mask::NONE, |odd, flips| odd ^ flips)
    }
}

#[inline(always)]
fn exchange<T: LaneEntry>(entries: &mut [T], &(i, k, mask): &(usize, usize, Mask)) {
    let (first, second) = (entries[i], entries[k]);
    (entries[i], entries[k]) = (T::blend(mask, second, first), T::blend(mask, first, second));
}

/// `target -= factor · source`, over the length of the shorter slice.
#[inline(always)]
fn subtract<T: LaneEntry>(target: &mut [T], factor: T, source: &[T]) {
    let mut i = 0;
    while i < target.len() && i < source.len() {
        target[i] = target[i] - factor * source[i];
        i += 1;
    }
}

/// `start` less the sum of the products.
#[inline(always)]
fn remainder<T: LaneEntry>(mut start: T, a: &[T], b: &[T]) -> T {
    let mut i = 0;
    while i < a.len() && i < b.len() {
        start = start - a[i] * b[i];
        i += 1;
    }
    start
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{LANES, Lu};

    /// Unrelated matrices with zeros in them, so that each lane pivots in its own way.
    fn entry(lane: usize, i: usize, k: usize) -> f64 {
        let index = (lane * 1009 + i * 31 + k + 1) as f64;
        if (lane + i + 2 * k).is_multiple_of(5) {
            0.0
        } else {
            (0.618_033_988_75 * index * index).fract() - 0.4
        }
    }

    #[test]
    fn each_lane_agrees_with_the_general_factorisation() {
        for order in [3, 4, 5, 6, 18, 20] {
            let mut lanes = LaneLu::new(order, 2);
            for i in 0..order {
                for (k, target) in lanes.row_mut(i).iter_mut().enumerate() {
                    *target = Lanes::from_fn(|lane| entry(lane, i, k));
                }
            }
            assert!(lanes.factor().all());
            let mut right: Vec<Lanes> =
                (0..order).map(|i| Lanes::from_fn(|lane| entry(lane, i, order + 1))).collect();
            let mut left = right.clone();
            lanes.solve(&mut right);
            lanes.solve_transposed(&mut left);
            for lane in 0..LANES {
                let general = Lu::of(order, |i, k| entry(lane, i, k)).unwrap();
                assert_eq!(lanes.negative().has(lane), general.determinant() < 0.0);
                let mut x: Vec<f64> = (0..order).map(|i| entry(lane, i, order + 1)).collect();
                let mut y = x.clone();
                general.solve(&mut x);
                general.solve_transposed(&mut y);
                for i in 0..order {
                    for (found, known) in [(right[i], x[i]), (lanes.solutions(i)[1], x[i]), (left[i], y[i])] {
                        assert!(
                            (found.0[lane] - known).abs() < 1e-9 * (1.0 + known.abs()),
                            "{order}, {lane}"
                        );
                    }
                }
            }
        }
    }

    #[test]
    fn a_singular_lane_leaves_the_others_alone() {
        let mut lanes = LaneLu::new(2, 1);
        let corner = Lanes::from_fn(|lane| lane as f64);
        lanes.row_mut(0).copy_from_slice(&[1.0, 2.0, 3.0].map(Lanes::from));
        lanes.row_mut(1).copy_from_slice(&[2.0.into(), corner, corner + 2.0]);
        assert_eq!(lanes.factor().lanes().collect::<Vec<_>>(), [0, 1, 2, 3, 5, 6, 7]);
        assert_eq!([0, 1].map(|row| lanes.solutions(row)[0].0[5]), [1.0, 1.0]);
    }
}
