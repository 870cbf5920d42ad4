//! Exact rational numbers.

use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

use dashu_base::{Abs, BitTest, UnsignedAbs};
use dashu_ratio::RBig;

use crate::Field;

/// A fraction in lowest terms. Division by zero panics, so callers test first or use [`Rational::inverse`].
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rational(pub(crate) RBig);

impl Rational {
    pub const ZERO: Self = Self(RBig::ZERO);
    pub const ONE: Self = Self(RBig::ONE);

    /// `numerator / denominator`, for a denominator other than zero.
    pub fn new(numerator: i64, denominator: i64) -> Self {
        Self(RBig::from_parts_signed(numerator.into(), denominator.into()))
    }

    /// The integer written by ASCII `digits`.
    pub fn from_digits(digits: &str) -> Option<Self> {
        digits.parse::<dashu_int::UBig>().ok().map(|integer| Self(integer.into()))
    }

    /// The exact value of a finite double.
    pub fn from_f64(value: f64) -> Option<Self> {
        RBig::try_from(value).ok().map(Self)
    }

    /// The nearest double.
    pub fn to_f64(&self) -> f64 {
        self.as_small_fraction().map_or_else(|| self.0.to_f64().value(), |[n, d]| n / d)
    }

    /// The numerator and the denominator, if both are doubles.
    pub(crate) fn as_small_fraction(&self) -> Option<[f64; 2]> {
        const EXACT: u64 = 1 << f64::MANTISSA_DIGITS;
        let (n, d) = (i64::try_from(self.0.numerator()).ok()?, u64::try_from(self.0.denominator()).ok()?);
        (n.unsigned_abs() <= EXACT && d <= EXACT).then_some([n as f64, d as f64])
    }

    /// The value, if it is an integer that fits.
    pub fn to_i64(&self) -> Option<i64> {
        self.is_integer().then(|| i64::try_from(self.0.numerator()).ok()).flatten()
    }

    pub fn numerator(&self) -> Self {
        Self(self.0.numerator().clone().into())
    }

    pub fn denominator(&self) -> Self {
        Self(self.0.denominator().clone().into())
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    pub fn is_one(&self) -> bool {
        self.0.is_one()
    }

    pub fn is_integer(&self) -> bool {
        self.0.denominator().is_one()
    }

    pub fn is_negative(&self) -> bool {
        self.0.sign() == dashu_base::Sign::Negative
    }

    pub fn abs(&self) -> Self {
        Self(self.0.clone().abs())
    }

    pub fn floor(&self) -> Self {
        Self(self.0.floor().into())
    }

    pub fn inverse(&self) -> Option<Self> {
        (!self.is_zero()).then(|| &Self::ONE / self)
    }

    /// The first convergent of this number's continued fraction that lies between `lower` and `upper`, unless it
    /// has more than `bits`.
    pub fn convergent_within(&self, [lower, upper]: [&Self; 2], bits: usize) -> Option<Self> {
        let (mut rest, mut last, mut before) =
            (self.clone(), [Self::ONE, Self::ZERO], [Self::ZERO, Self::ONE]);
        // The denominators grow at least as Fibonacci's numbers do.
        loop {
            let whole = rest.floor();
            let next = [0, 1].map(|part| &(&whole * &last[part]) + &before[part]);
            let convergent = Some(&next[0] / &next[1]).filter(|convergent| convergent.bits() <= bits)?;
            if (lower..=upper).contains(&&convergent) {
                return Some(convergent);
            }
            (rest, before, last) = ((rest - whole).inverse()?, last, next);
        }
    }

    /// The bits in numerator and denominator together: the measure that size budgets use.
    pub fn bits(&self) -> usize {
        self.0.numerator().unsigned_abs().bit_len() + self.0.denominator().bit_len()
    }
}

impl From<i64> for Rational {
    fn from(value: i64) -> Self {
        Self(value.into())
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

macro_rules! forward {
    ($($trait:ident $method:ident),*) => {$(
        impl $trait for Rational {
            type Output = Rational;
            fn $method(self, other: Self) -> Rational {
                Rational(self.0.$method(other.0))
            }
        }
        impl $trait for &Rational {
            type Output = Rational;
            fn $method(self, other: Self) -> Rational {
                Rational((&self.0).$method(&other.0))
            }
        }
    )*};
}
forward!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Rational {
    type Output = Rational;
    fn neg(self) -> Rational {
        Rational(-self.0)
    }
}

impl Neg for &Rational {
    type Output = Rational;
    fn neg(self) -> Rational {
        Rational(-&self.0)
    }
}

impl Field for Rational {
    fn integer(value: i64) -> Self {
        value.into()
    }

    fn pivot_size(&self) -> f64 {
        if self.is_zero() { 0.0 } else { 1.0 / self.bits() as f64 }
    }
}
