//! Eigenvalues or multipliers, each with its error, and the stability that they give.

use std::marker::PhantomData;

use bifurc_algebra::{Complex, Vector};

/// Two values are scattered together if they are at most this many times as far apart as one of them is off.
const CLUSTER: f64 = 1e3;

/// How a characteristic value makes a perturbation grow.
pub trait Growth {
    /// Positive if the perturbation grows.
    fn rate(value: Complex) -> f64;

    /// The error in that rate, from an `error` in the value.
    fn rate_error(value: Complex, error: f64) -> f64;
}

/// Eigenvalues of flows, and characteristic roots with delays: the rate is `Re λ`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Flow;

/// Multipliers of maps and of cycles: the rate is `ln |μ|`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Map;

impl Growth for Flow {
    #[inline]
    fn rate(value: Complex) -> f64 {
        value.re
    }

    #[inline]
    fn rate_error(_: Complex, error: f64) -> f64 {
        error
    }
}

impl Growth for Map {
    fn rate(value: Complex) -> f64 {
        value.abs().max(f64::MIN_POSITIVE).ln()
    }

    /// No more than keeps a tiny multiplier with a small error on its side of the circle.
    fn rate_error(value: Complex, error: f64) -> f64 {
        let modulus = value.abs().max(f64::MIN_POSITIVE);
        if modulus < 1.0 {
            (modulus + error).ln() - modulus.ln()
        } else {
            -(1.0 - error / modulus).max(0.0).ln()
        }
    }
}

/// Characteristic values by decreasing growth rate, with conjugates adjacent and the upper one first. A large
/// system has only the leading ones, the last of which bounds the rest.
#[derive(Clone, Debug, Default)]
pub struct Spectrum<G> {
    pub values: Vector<Complex>,
    /// For each value, a bound on its distance from the true one.
    pub errors: Vector<f64>,
    growth: PhantomData<G>,
}

impl<G: Growth> Spectrum<G> {
    #[inline]
    pub fn new(values: Vector<Complex>, errors: Vector<f64>) -> Self {
        Self { values, errors, growth: PhantomData }
    }

    /// The growth rate of the value at `rank`: zero if its sign is not known, and NaN if there is no value at all.
    /// It is continuous along a curve, and vanishes at no neutral saddle.
    #[inline]
    pub fn rate(&self, rank: usize) -> f64 {
        let Some(rank) = self.values.len().checked_sub(1).map(|last| rank.min(last)) else { return f64::NAN };
        let rate = G::rate(self.values[rank]);
        if rate.abs() <= G::rate_error(self.values[rank], self.errors[rank]) { 0.0 } else { rate }
    }

    /// How many values are known to grow.
    #[inline]
    pub fn unstable(&self) -> usize {
        (0..self.values.len()).filter(|&rank| self.rate(rank) > 0.0).count()
    }

    /// How many neither grow nor decay, within their errors.
    pub fn neutral(&self) -> usize {
        (0..self.values.len()).filter(|&rank| self.rate(rank) == 0.0).count()
    }

    /// The absolute values, from the smallest.
    pub fn moduli(&self) -> Vector<f64> {
        let mut moduli: Vector<f64> = self.values.iter().map(|value| value.abs()).collect();
        moduli.sort_by(f64::total_cmp);
        moduli
    }

    /// For each of the `critical` values, the rank of the nearest one that is not yet taken.
    #[inline]
    pub(crate) fn nearest(&self, critical: &[Complex]) -> Vector<usize> {
        let mut ranks = Vector::new();
        for &target in critical {
            let distance = |&rank: &usize| (self.values[rank] - target).norm_squared();
            let free = (0..self.values.len()).filter(|rank| !ranks.contains(rank));
            ranks.extend(free.min_by(|a, b| distance(a).total_cmp(&distance(b))));
        }
        ranks
    }

    /// Without the values that are known to be the `critical` ones.
    ///
    /// Rounding scatters a double value by its square root, but keeps the sum of the two. So where a lone
    /// critical value is further off than its error, its partner takes that back.
    #[inline]
    pub fn without(&self, critical: &[Complex]) -> Self {
        let gone = self.nearest(critical);
        let kept = || (0..self.values.len()).filter(|rank| !gone.contains(rank));
        let mut rest = Self::new(
            kept().map(|rank| self.values[rank]).collect(),
            kept().map(|rank| self.errors[rank]).collect(),
        );
        if let (&[target], &[rank]) = (critical, &gone[..]) {
            let excess = self.values[rank] - target;
            if excess.abs() > self.errors[rank]
                && let [partner] = rest.nearest(&[target - excess])[..]
                && (rest.values[partner] - target).abs() < CLUSTER * excess.abs()
                && (rest.values[partner] + excess).im == 0.0
            {
                rest.values[partner] = rest.values[partner] + excess;
                rest.sort();
            }
        }
        rest
    }

    /// Restores the order after values have changed.
    pub(crate) fn sort(&mut self) {
        let mut pairs: Vector<(Complex, f64)> =
            self.values.iter().copied().zip(self.errors.iter().copied()).collect();
        pairs.sort_by(|(a, _), (b, _)| {
            G::rate(*b)
                .total_cmp(&G::rate(*a))
                .then(b.im.abs().total_cmp(&a.im.abs()))
                .then(b.im.total_cmp(&a.im))
        });
        (self.values, self.errors) = pairs.into_iter().unzip();
    }

    /// The ranks whose rates may vanish on the way to `other`.
    pub fn ranks_towards(&self, other: &Self) -> std::ops::RangeInclusive<usize> {
        let [(a, b), (c, d)] = [self, other].map(|end| (end.unstable(), end.neutral()));
        a.min(c).saturating_sub(1)
            ..=(a + b).max(c + d).min(self.values.len().max(other.values.len()).saturating_sub(1))
    }

    /// Whether one value may have begun to grow as another ceased to, on the way to `other`. No rate shows that.
    pub fn trades_places_with(&self, other: &Self) -> bool {
        let leaves = |here: &Self, there: &Self| {
            here.values[..here.unstable()].iter().any(|&value| {
                let distance = |&rank: &usize| (there.values[rank] - value).norm_squared();
                let nearest = (0..there.values.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
                nearest.is_some_and(|rank| there.rate(rank) < 0.0)
            })
        };
        leaves(self, other) && leaves(other, self)
    }
}
