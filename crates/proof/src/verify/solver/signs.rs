//! Sets of signs, and facts that confine an expression to one.

use std::cmp::Ordering;
use std::ops::{BitAnd, BitOr, Mul, Neg, Not};

use bifurc_algebra::{Ball, Interval, Rational};
use bifurc_expr::Expr;

/// A subset of {negative, zero, positive}.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Signs(u8);

impl Signs {
    pub const NONE: Self = Self(0);
    pub const NEGATIVE: Self = Self(1);
    pub const ZERO: Self = Self(2);
    pub const POSITIVE: Self = Self(4);
    pub const NON_POSITIVE: Self = Self(3);
    pub const NON_ZERO: Self = Self(5);
    pub const NON_NEGATIVE: Self = Self(6);
    pub const ANY: Self = Self(7);

    pub fn meets(self, other: Self) -> bool {
        self & other != Self::NONE
    }

    pub fn implies(self, other: Self) -> bool {
        self & other == self
    }

    /// Whether this is exactly "negative" or exactly "positive".
    pub fn is_strict(self) -> bool {
        self == Self::NEGATIVE || self == Self::POSITIVE
    }

    /// Whether this is one of `<`, `<=`, `>=` and `>`.
    pub fn is_one_sided(self) -> bool {
        (self & Self::NON_ZERO).is_strict()
    }

    /// The single signs that make this up.
    pub fn each(self) -> impl Iterator<Item = Self> {
        [Self::POSITIVE, Self::NEGATIVE, Self::ZERO].into_iter().filter(move |&sign| self.meets(sign))
    }

    /// The signs of a power other than the zeroth.
    pub fn power(self, exponent: i32) -> Self {
        let square = self.each().fold(Self::NONE, |all, sign| all | (sign * sign));
        if exponent % 2 == 0 { square } else { self }
    }

    /// The smallest closed interval of numbers with these signs.
    pub fn closure(self) -> Interval {
        let end = |side, infinity| if self.meets(side) { infinity } else { 0.0 };
        Interval::new(end(Self::NEGATIVE, f64::NEG_INFINITY), end(Self::POSITIVE, f64::INFINITY))
    }
}

impl From<Ordering> for Signs {
    fn from(order: Ordering) -> Self {
        Self(1 << (order as i8 + 1))
    }
}

impl From<&Rational> for Signs {
    fn from(value: &Rational) -> Self {
        value.cmp(&Rational::ZERO).into()
    }
}

impl From<Interval> for Signs {
    fn from(range: Interval) -> Self {
        Self(
            u8::from(range.lo() < 0.0) | u8::from(range.contains(0.0)) << 1 | u8::from(range.hi() > 0.0) << 2,
        )
    }
}

impl From<&Ball> for Signs {
    fn from(ball: &Ball) -> Self {
        ball.sign().map_or(Self::ANY, Self::from)
    }
}

impl BitAnd for Signs {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Signs {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Not for Signs {
    type Output = Self;
    fn not(self) -> Self {
        Self(self.0 ^ Self::ANY.0)
    }
}

impl Neg for Signs {
    type Output = Self;
    fn neg(self) -> Self {
        Self(self.0.reverse_bits() >> 5)
    }
}

impl Mul for Signs {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let times = |sign| match sign {
            Self::POSITIVE => other,
            Self::NEGATIVE => -other,
            _ if other == Self::NONE => other,
            _ => Self::ZERO,
        };
        self.each().map(times).fold(Self::NONE, BitOr::bitor)
    }
}

/// The statement that `expr` is defined and has one of `signs`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fact {
    pub expr: Expr,
    pub signs: Signs,
}

impl Fact {
    pub fn new(expr: Expr, signs: Signs) -> Self {
        Self { expr, signs }
    }

    pub fn zero(expr: Expr) -> Self {
        Self::new(expr, Signs::ZERO)
    }

    pub fn is_equation(&self) -> bool {
        self.signs == Signs::ZERO
    }

    /// That the expression is defined and has another sign.
    pub fn negated(self) -> Self {
        Self::new(self.expr, !self.signs)
    }
}
