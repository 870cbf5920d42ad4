//! Multi-precision balls: a midpoint and a radius that every operation keeps rigorous.
//!
//! Written here on plain integers because Arb needs a C toolchain, and the big-float crates
//! promise no error bound for their elementary functions.

mod elementary;

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use dashu_base::{BitTest, DivRem, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::{Field, Interval, Rational, Scalar};

/// The precision of integers and doubles, until they meet a more precise operand.
const LEAST_BITS: usize = 64;
const RADIUS_BITS: usize = 32;
/// Bounds the size of a ball's ends as fractions.
const EXPONENT_LIMIT: i64 = 1 << 18;

/// The reals within `radius` of `middle`, both in units of `2^exponent`.
///
/// A result is *known* only if its expression is defined and continuous on the whole of the
/// arguments. It is rounded to the precision of the most precise operand.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ball {
    middle: IBig,
    radius: UBig,
    exponent: i64,
    /// Zero marks the unknown ball.
    bits: usize,
}

impl Ball {
    pub const UNKNOWN: Self = Self { middle: IBig::ZERO, radius: UBig::ZERO, exponent: 0, bits: 0 };

    /// Rounds to `bits`, and drops the digits that the radius makes meaningless.
    fn new(middle: IBig, radius: UBig, exponent: i64, bits: usize) -> Self {
        let mut ball = Self { middle, radius, exponent, bits: bits.max(LEAST_BITS) };
        if ball.is_zero() {
            ball.exponent = 0;
            return ball;
        }
        let excess = ball.middle_bits().saturating_sub(ball.bits);
        let excess = excess.max(ball.radius.bit_len().saturating_sub(RADIUS_BITS));
        let exponent = (exponent + excess as i64).max(-EXPONENT_LIMIT);
        if exponent > EXPONENT_LIMIT {
            return Self::UNKNOWN;
        }
        let bits = ball.bits;
        let (middle, radius) = ball.in_units(exponent);
        Self { middle, radius, exponent, bits }
    }

    /// The exact value of a double, which passes `bits` of precision on to results.
    pub fn from_f64(value: f64, bits: usize) -> Self {
        Rational::from_f64(value).map_or(Self::UNKNOWN, |value| Self::rational(&value, bits))
    }

    /// Middle and radius in units of `2^exponent`.
    fn in_units(self, exponent: i64) -> (IBig, UBig) {
        let shift = self.exponent.abs_diff(exponent) as usize;
        if exponent <= self.exponent {
            return (self.middle << shift, self.radius << shift);
        }
        let loses = |zeros: Option<usize>| u8::from(zeros.is_some_and(|zeros| zeros < shift));
        let lost = loses(self.middle.trailing_zeros()) + loses(self.radius.trailing_zeros());
        (self.middle >> shift, (self.radius >> shift) + lost)
    }

    fn middle_size(&self) -> UBig {
        (&self.middle).unsigned_abs()
    }

    fn middle_bits(&self) -> usize {
        self.middle_size().bit_len()
    }

    /// A power of two, as its exponent, above every absolute value in the ball.
    fn order(&self) -> i64 {
        if self.is_zero() {
            return -2 * EXPONENT_LIMIT;
        }
        (self.middle_size() + &self.radius).bit_len() as i64 + self.exponent
    }

    pub fn is_known(&self) -> bool {
        self.bits > 0
    }

    /// Whether this is exactly zero.
    pub fn is_zero(&self) -> bool {
        self.is_known() && self.middle.is_zero() && self.radius.is_zero()
    }

    /// How every point of the ball compares with zero, if they all agree.
    pub fn sign(&self) -> Option<Ordering> {
        (self.is_zero() || self.middle_size() > self.radius).then(|| self.middle.cmp(&IBig::ZERO))
    }

    /// The exact middle, as a ball without radius.
    pub fn midpoint(&self) -> Self {
        Self { radius: UBig::ZERO, ..self.clone() }
    }

    /// The ball around the same middle that also has room for adding or subtracting any point of `error`.
    pub fn widened(self, error: &Self) -> Self {
        if !error.is_known() {
            return Self::UNKNOWN;
        }
        self + Self::new(IBig::ZERO, error.middle_size() + &error.radius, error.exponent, LEAST_BITS)
    }

    /// The product with `2^power`.
    pub fn scaled(&self, power: i64) -> Self {
        self.rebuilt(self.exponent + power, self.bits)
    }

    pub fn with_precision(&self, bits: usize) -> Self {
        self.rebuilt(self.exponent, bits)
    }

    fn rebuilt(&self, exponent: i64, bits: usize) -> Self {
        if !self.is_known() {
            return Self::UNKNOWN;
        }
        Self::new(self.middle.clone(), self.radius.clone(), exponent, bits)
    }

    /// The exact ends, the lower first.
    pub fn bounds(&self) -> Option<[Rational; 2]> {
        let shift = self.exponent.unsigned_abs() as usize;
        let end = |units: IBig| match self.exponent {
            0.. => Rational((units << shift).into()),
            _ => Rational(RBig::from_parts(units, UBig::ONE << shift)),
        };
        self.is_known().then(|| [end(&self.middle - &self.radius), end(&self.middle + &self.radius)])
    }

    /// Whether this lies strictly between the ends of `other`.
    pub fn is_interior_to(&self, other: &Self) -> bool {
        self.bounds().zip(other.bounds()).is_some_and(|([a, b], [c, d])| c < a && b < d)
    }

    /// The double nearest to the middle, or NaN.
    pub fn to_f64(&self) -> f64 {
        self.midpoint().bounds().map_or(f64::NAN, |[middle, _]| middle.to_f64())
    }

    pub fn to_interval(&self) -> Interval {
        self.bounds().map_or(Interval::ENTIRE.continuous_if(false), |[lo, hi]| {
            Interval::rational(&lo, ()).hull(Interval::rational(&hi, ()))
        })
    }
}

impl Neg for Ball {
    type Output = Self;
    fn neg(self) -> Self {
        Self { middle: -self.middle, ..self }
    }
}

impl Add for Ball {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        if !self.is_known() || !other.is_known() {
            return Self::UNKNOWN;
        }
        let bits = self.bits.max(other.bits);
        let finest = self.order().max(other.order()) - (bits + RADIUS_BITS) as i64;
        let exponent = self.exponent.min(other.exponent).max(finest);
        let ((a, r), (b, s)) = (self.in_units(exponent), other.in_units(exponent));
        Self::new(a + b, r + s, exponent, bits)
    }
}

impl Sub for Ball {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Ball {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        if !self.is_known() || !other.is_known() {
            return Self::UNKNOWN;
        }
        let radius = self.middle_size() * &other.radius + (other.middle_size() + other.radius) * self.radius;
        let bits = self.bits.max(other.bits);
        Self::new(self.middle * other.middle, radius, self.exponent + other.exponent, bits)
    }
}

impl Div for Ball {
    type Output = Self;
    fn div(self, divisor: Self) -> Self {
        let size = divisor.middle_size();
        if !self.is_known() || size <= divisor.radius {
            return Self::UNKNOWN;
        }
        let bits = self.bits.max(divisor.bits);
        let shift = (bits + size.bit_len() + 1).saturating_sub(self.middle_bits());
        // |(a ± r)/(b ± s) - a/b| <= (|a| s + |b| r) / (|b| (|b| - s))
        let spread = (self.middle_size() * &divisor.radius + &size * self.radius) << shift;
        let (radius, radius_rest) = spread.div_rem((&size - divisor.radius) * size);
        let (middle, middle_rest) = (self.middle << shift).div_rem(divisor.middle);
        let lost = u8::from(!radius_rest.is_zero()) + u8::from(!middle_rest.is_zero());
        Self::new(middle, radius + lost, self.exponent - divisor.exponent - shift as i64, bits)
    }
}

impl Field for Ball {
    fn integer(value: i64) -> Self {
        Self::new(value.into(), UBig::ZERO, 0, LEAST_BITS)
    }

    fn pivot_size(&self) -> f64 {
        if self.middle_size() > self.radius { (self.order().clamp(-1000, 1000) as f64).exp2() } else { 0.0 }
    }
}
