//! Outward-rounded intervals of doubles.
//!
//! Written here because `inari`, the IEEE 1788 crate, needs GMP and a processor-specific build.

mod elementary;
mod rounding;

use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::Field;
use rounding::{add_down, add_up, div_down, div_up, mul_down, mul_up, power};

/// A closed set of reals, perhaps unbounded or empty.
///
/// The result of an expression encloses its values on the part of the box where it is defined.
/// Like a decoration of IEEE 1788, [`Interval::is_continuous`] tells whether that was the whole box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    lo: f64,
    hi: f64,
    continuous: bool,
}

impl Interval {
    pub const ENTIRE: Self = Self { lo: f64::NEG_INFINITY, hi: f64::INFINITY, continuous: true };
    pub const EMPTY: Self = Self { lo: f64::INFINITY, hi: f64::NEG_INFINITY, continuous: false };
    pub const NON_NEGATIVE: Self = Self { lo: 0.0, hi: f64::INFINITY, continuous: true };

    /// The reals from `lo` to `hi`: empty if `lo > hi`, and "nothing is known" if either is NaN.
    #[inline]
    pub fn new(lo: f64, hi: f64) -> Self {
        if lo <= hi {
            Self { lo: lo.min(f64::MAX), hi: hi.max(-f64::MAX), continuous: true }
        } else if lo > hi {
            Self::EMPTY
        } else {
            Self::ENTIRE.continuous_if(false)
        }
    }

    #[inline(always)]
    pub(crate) fn from_parts(lo: f64, hi: f64, continuous: bool) -> Self {
        Self { lo, hi, continuous }
    }

    #[inline]
    pub fn point(x: f64) -> Self {
        Self::new(x, x)
    }

    #[inline]
    pub fn lo(self) -> f64 {
        self.lo
    }

    #[inline]
    pub fn hi(self) -> f64 {
        self.hi
    }

    /// A finite point inside: the middle, or for a half-line a point that doubles with each bisection.
    #[inline]
    pub fn mid(self) -> f64 {
        let beyond = |end: f64| if end < 0.0 { 0.0 } else { (2.0 * end).clamp(1.0, f64::MAX) };
        match (self.lo.is_finite(), self.hi.is_finite()) {
            (true, true) => self.lo.midpoint(self.hi),
            (true, false) => beyond(self.lo),
            (false, true) => -beyond(-self.hi),
            (false, false) => 0.0,
        }
    }

    /// The length, rounded up; zero if empty.
    #[inline]
    pub fn width(self) -> f64 {
        if self.is_empty() { 0.0 } else { add_up(self.hi, -self.lo) }
    }

    /// The largest absolute value; zero if empty.
    #[inline]
    pub fn magnitude(self) -> f64 {
        (-self.lo).max(self.hi).max(0.0).abs()
    }

    /// The smallest absolute value.
    #[inline]
    pub fn mignitude(self) -> f64 {
        self.lo.max(-self.hi).max(0.0).abs()
    }

    #[inline]
    pub fn contains(self, x: f64) -> bool {
        self.lo <= x && x <= self.hi
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    #[inline]
    pub fn is_bounded(self) -> bool {
        self.lo.is_finite() && self.hi.is_finite()
    }

    /// Whether every operation that led here was defined and continuous on the whole box.
    #[inline]
    pub fn is_continuous(self) -> bool {
        self.continuous
    }

    /// The common part, which is as continuous as `self`.
    #[inline]
    pub fn intersect(self, other: Self) -> Option<Self> {
        let (lo, hi) = (self.lo.max(other.lo), self.hi.min(other.hi));
        (lo <= hi).then_some(Self { lo, hi, ..self })
    }

    /// The smallest interval that holds both.
    #[inline]
    pub fn hull(self, other: Self) -> Self {
        if self.is_empty() {
            return other;
        }
        let continuous = self.continuous && (other.continuous || other.is_empty());
        Self { lo: self.lo.min(other.lo), hi: self.hi.max(other.hi), continuous }
    }

    /// Whether this is not empty and lies strictly between the ends of `other`.
    #[inline]
    pub fn is_interior_to(self, other: Self) -> bool {
        other.lo < self.lo && self.lo <= self.hi && self.hi < other.hi
    }

    #[inline]
    pub fn is_subset_of(self, other: Self) -> bool {
        other.lo <= self.lo && self.hi <= other.hi
    }

    /// The same set, no longer counted as continuous unless `condition` holds.
    #[inline]
    pub fn continuous_if(self, condition: bool) -> Self {
        Self { continuous: self.continuous && condition, ..self }
    }

    /// The result of an operation on `self` and `other`, neither empty, that is continuous itself.
    #[inline]
    fn joined(self, other: Self, lo: f64, hi: f64) -> Self {
        Self { lo, hi, continuous: self.continuous && other.continuous }
    }

    fn natural_power(self, exponent: u32) -> Self {
        let (down, up) = (|x| power(x, exponent, mul_down), |x| power(x, exponent, mul_up));
        let (lo, hi) = if exponent.is_multiple_of(2) {
            (down(self.mignitude()), up(self.magnitude()))
        } else {
            let lo = if self.lo < 0.0 { -up(-self.lo) } else { down(self.lo) };
            (lo, if self.hi < 0.0 { -down(-self.hi) } else { up(self.hi) })
        };
        Self { lo, hi, ..self }
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() {
            f.write_str("[]")
        } else {
            write!(f, "[{:?}, {:?}]", self.lo + 0.0, self.hi + 0.0)
        }
    }
}

impl Neg for Interval {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self { lo: -self.hi, hi: -self.lo, ..self }
    }
}

impl Add for Interval {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        self.joined(other, add_down(self.lo, other.lo), add_up(self.hi, other.hi))
    }
}

impl Sub for Interval {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        let (Self { lo: a, hi: b, .. }, Self { lo: c, hi: d, .. }) = (self, other);
        let (lo, hi) = if c >= 0.0 {
            (mul_down(a, if a >= 0.0 { c } else { d }), mul_up(b, if b >= 0.0 { d } else { c }))
        } else if d <= 0.0 {
            (mul_down(b, if b >= 0.0 { c } else { d }), mul_up(a, if a >= 0.0 { d } else { c }))
        } else {
            (mul_down(a, d).min(mul_down(b, c)), mul_up(a, c).max(mul_up(b, d)))
        };
        self.joined(other, lo, hi)
    }
}

impl Div for Interval {
    type Output = Self;
    #[inline]
    fn div(self, divisor: Self) -> Self {
        if self.is_empty() || divisor.magnitude() == 0.0 {
            return Self::EMPTY;
        }
        let (dividend, divisor) = if divisor.hi <= 0.0 { (-self, -divisor) } else { (self, divisor) };
        let (Self { lo: a, hi: b, .. }, c, d) = (dividend, divisor.lo.abs(), divisor.hi);
        let (lo, hi) = if divisor.lo >= 0.0 {
            (div_down(a, if a >= 0.0 { d } else { c }), div_up(b, if b >= 0.0 { c } else { d }))
        } else if dividend.magnitude() == 0.0 {
            (0.0, 0.0)
        } else {
            (f64::NEG_INFINITY, f64::INFINITY)
        };
        self.joined(divisor, lo, hi).continuous_if(divisor.lo > 0.0)
    }
}

impl Field for Interval {
    #[inline]
    fn integer(value: i64) -> Self {
        let nearest = value as f64;
        let is_exact = value.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS;
        if is_exact { Self::point(nearest) } else { Self::new(nearest.next_down(), nearest.next_up()) }
    }

    #[inline]
    fn pivot_size(&self) -> f64 {
        if self.is_empty() { 0.0 } else { self.mignitude() }
    }

    #[inline]
    fn powi(&self, exponent: i32) -> Self {
        if self.is_empty() {
            return Self::EMPTY;
        }
        let power = self.natural_power(exponent.unsigned_abs());
        if exponent < 0 { Self::point(1.0) / power } else { power }
    }
}
