//! The signs that a function can take, read off its factors and the signs of the indeterminates.

use std::ops::{Mul, Neg};

use bifurc_algebra::{Polynomial, Rational, RationalFunction};

use super::Ring;

/// The signs that are not ruled out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sign {
    negative: bool,
    zero: bool,
    positive: bool,
}

impl Sign {
    pub const ANY: Self = Self { negative: true, zero: true, positive: true };
    pub const NON_NEGATIVE: Self = Self { negative: false, ..Self::ANY };
    pub const POSITIVE: Self = Self { zero: false, ..Self::NON_NEGATIVE };
    pub const ZERO: Self = Self { positive: false, ..Self::NON_NEGATIVE };

    pub fn may_be_negative(self) -> bool {
        self.negative
    }

    pub fn may_be_zero(self) -> bool {
        self.zero
    }

    pub fn may_be_positive(self) -> bool {
        self.positive
    }

    pub fn without_zero(self) -> Self {
        Self { zero: false, ..self }
    }

    /// The signs that both allow, if there are any.
    pub fn meet(self, other: Self) -> Option<Self> {
        let (negative, positive) = (self.negative && other.negative, self.positive && other.positive);
        let zero = self.zero && other.zero;
        (negative || zero || positive).then_some(Self { negative, zero, positive })
    }

    pub fn of(number: &Rational) -> Self {
        Self { negative: number.is_negative(), zero: number.is_zero(), positive: *number > Rational::ZERO }
    }

    fn plus(self, other: Self) -> Self {
        let cancels = self.negative && other.positive || self.positive && other.negative;
        Self {
            negative: self.negative || other.negative,
            zero: self.zero && other.zero || cancels,
            positive: self.positive || other.positive,
        }
    }

    /// The sign of a power, where that is defined.
    pub fn powi(self, exponent: i32) -> Self {
        let odd = exponent % 2 != 0;
        Self {
            negative: self.negative && odd,
            zero: self.zero && exponent > 0,
            positive: self.positive || self.negative && !odd,
        }
    }
}

impl Neg for Sign {
    type Output = Self;
    fn neg(self) -> Self {
        Self { negative: self.positive, zero: self.zero, positive: self.negative }
    }
}

impl Mul for Sign {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self {
            negative: self.negative && other.positive || self.positive && other.negative,
            zero: self.zero || other.zero,
            positive: self.positive && other.positive || self.negative && other.negative,
        }
    }
}

impl Ring {
    /// The signs that the function may take where it is defined.
    pub fn sign(&self, function: &RationalFunction) -> Sign {
        let powers = function.factors().map(|(factor, exponent)| self.polynomial_sign(factor).powi(exponent));
        powers.fold(Sign::of(function.coefficient()), Sign::mul)
    }

    pub fn polynomial_sign(&self, polynomial: &Polynomial) -> Sign {
        let mut sum = Sign::ZERO;
        for (powers, coefficient) in polynomial.terms() {
            let signs =
                powers.into_iter().map(|(v, exponent)| self.indeterminates[v].sign.powi(exponent as i32));
            sum = sum.plus(signs.fold(Sign::of(&coefficient), Sign::mul));
            if sum == Sign::ANY {
                break;
            }
        }
        sum
    }
}
