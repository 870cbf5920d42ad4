//! What an algorithm with comparisons needs, so that it can be written once for a double and for [`Lanes`].
//!
//! [`Lanes`]: crate::Lanes

use std::ops::{BitAnd, BitOr, Mul, Not};

use crate::Scalar;

/// The outcome of a comparison, in one lane or in several.
pub trait Truth: Copy + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self> {
    fn any(self) -> bool;
    fn all(self) -> bool;
}

/// One double or several. Every comparison with NaN is false.
pub trait Real: Scalar<Precision = ()> + Copy + From<f64> + Mul<f64, Output = Self> {
    type Truth: Truth;

    fn each(self, function: impl Fn(f64) -> f64) -> Self;
    fn abs(self) -> Self;
    fn sqrt(self) -> Self;
    fn copysign(self, sign: Self) -> Self;
    /// The greater of the two; `other` if either is NaN.
    fn larger(self, other: Self) -> Self;
    /// The less of the two; `other` if either is NaN.
    fn smaller(self, other: Self) -> Self;
    fn below(self, other: impl Into<Self>) -> Self::Truth;
    fn at_most(self, other: impl Into<Self>) -> Self::Truth;
    fn equals(self, other: impl Into<Self>) -> Self::Truth;
    fn pick(truth: Self::Truth, then: Self, otherwise: Self) -> Self;

    #[inline(always)]
    fn finite(self) -> Self::Truth {
        self.abs().below(f64::INFINITY)
    }
}

impl Truth for bool {
    #[inline(always)]
    fn any(self) -> bool {
        self
    }

    #[inline(always)]
    fn all(self) -> bool {
        self
    }
}

impl Real for f64 {
    type Truth = bool;

    #[inline(always)]
    fn each(self, function: impl Fn(f64) -> f64) -> Self {
        function(self)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        f64::abs(self)
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }

    #[inline(always)]
    fn copysign(self, sign: Self) -> Self {
        f64::copysign(self, sign)
    }

    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        if self > other { self } else { other }
    }

    #[inline(always)]
    fn smaller(self, other: Self) -> Self {
        if self < other { self } else { other }
    }

    #[inline(always)]
    fn below(self, other: impl Into<Self>) -> bool {
        self < other.into()
    }

    #[inline(always)]
    fn at_most(self, other: impl Into<Self>) -> bool {
        self <= other.into()
    }

    #[inline(always)]
    fn equals(self, other: impl Into<Self>) -> bool {
        self == other.into()
    }

    #[inline(always)]
    fn pick(truth: bool, then: Self, otherwise: Self) -> Self {
        if truth { then } else { otherwise }
    }
}
