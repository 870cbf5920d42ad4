//! Noticing that a formula has left the range of doubles, so that it can be run again in [`Wide`] numbers.

use crate::{Interval, Scalar, Wide};

/// While divisors lie between this and its inverse, and other values below it, nothing has overflowed, and
/// what has underflowed is negligible even after a division.
pub(crate) const LARGEST: f64 = 1e150;

/// What a value is used for, which decides the sizes that it may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    /// It must not be huge.
    Factor,
    /// Nor tiny: a divisor, or the argument of a logarithm.
    Divisor,
}

impl Use {
    #[inline(always)]
    pub(crate) fn least(self) -> f64 {
        if self == Self::Divisor { 1.0 / LARGEST } else { 0.0 }
    }
}

/// A formula that corrects its `outputs`, which hold what plain arithmetic gave.
pub trait WideFormula {
    fn correct_doubles(&self, inputs: &[f64], outputs: &mut [f64]);
    fn correct_intervals(&self, inputs: &[Interval], outputs: &mut [Interval]);
}

/// What a [`Wide`] number is made of: a double, or an interval of doubles.
pub trait Mantissa: Scalar<Precision = ()> + Copy {
    fn exactly(value: f64) -> Self;
    /// One, give or take a rounding error.
    fn nearly_one() -> Self;
    /// The least and the greatest value.
    fn ends(self) -> [f64; 2];
    /// The best that is known of a value for which plain arithmetic gave `self`.
    fn corrected(self, wide: Wide<Self>) -> Self;
}

impl Mantissa for f64 {
    fn exactly(value: f64) -> Self {
        value
    }

    fn nearly_one() -> Self {
        1.0
    }

    fn ends(self) -> [f64; 2] {
        [self; 2]
    }

    fn corrected(self, wide: Wide<Self>) -> Self {
        wide.plain()
    }
}

impl Mantissa for Interval {
    fn exactly(value: f64) -> Self {
        Self::point(value)
    }

    fn nearly_one() -> Self {
        Self::new(1.0_f64.next_down(), 1.0_f64.next_up())
    }

    fn ends(self) -> [f64; 2] {
        if self.is_empty() { [f64::NAN; 2] } else { [self.lo(), self.hi()] }
    }

    fn corrected(self, wide: Wide<Self>) -> Self {
        let common =
            if self.is_continuous() { self.intersect(wide.plain()) } else { wide.plain().intersect(self) };
        common.unwrap_or(Self::EMPTY)
    }
}
