//! Elementary functions of balls: the argument is reduced, a series is summed in ball arithmetic,
//! and a bound of its tail joins the radius.

use std::cmp::Ordering::{Equal, Greater, Less};

use dashu_base::SquareRootRem;
use dashu_int::{IBig, UBig};

use super::Ball;
use crate::{Field, Function, Rational, Scalar, Sigmoid, Switch};

/// Arguments above this power of two are not reduced.
const LARGEST_ORDER: i64 = 1024;
/// Series are summed for arguments below this power of two.
const SERIES_ORDER: i64 = -8;

fn integer(value: i64) -> Ball {
    Ball::integer(value)
}

/// `first + first r(1) + first r(1) r(2) + ...`, where no ratio `r(j)` exceeds 1/2 from `j = settled` on.
fn series(first: Ball, settled: i64, ratio: impl Fn(i64) -> Ball) -> Ball {
    let (mut term, mut sum) = (first.clone(), first);
    let bits = sum.bits as i64;
    for j in 1..=settled + bits {
        term = term * ratio(j);
        sum = sum + term.clone();
        if j >= settled && term.order() < sum.order() - bits {
            break;
        }
    }
    sum.widened(&term)
}

impl Ball {
    /// The argument divided by a power of two that brings it into the range of the series, and that power.
    fn halved(&self) -> (Self, i64) {
        let halvings = (self.order() - SERIES_ORDER).max(0);
        (self.with_precision(self.bits + 2 * halvings as usize).scaled(-halvings), halvings)
    }

    fn exp(&self) -> Self {
        if self.order() > LARGEST_ORDER {
            return Self::UNKNOWN;
        }
        let (x, halvings) = self.halved();
        let small = series(integer(1).with_precision(x.bits), 1, |j| x.clone() / integer(j));
        (0..halvings).fold(small, |power, _| power.clone() * power)
    }

    fn sin_cos(&self) -> (Self, Self) {
        if self.order() > LARGEST_ORDER {
            return (Self::UNKNOWN, Self::UNKNOWN);
        }
        let (x, halvings) = self.halved();
        let ratio = |k: i64| -x.powi(2) / integer(k * (k + 1));
        let sine = series(x.clone(), 1, |j| ratio(2 * j));
        let cosine = series(integer(1).with_precision(x.bits), 1, |j| ratio(2 * j - 1));
        (0..halvings)
            .fold((sine, cosine), |(s, c), _| ((s.clone() * c).scaled(1), integer(1) - s.powi(2).scaled(1)))
    }

    fn sqrt(&self) -> Self {
        match self.sign() {
            Some(Greater) => {}
            Some(Equal) => return self.clone(),
            _ => return Self::UNKNOWN,
        }
        let exponent = (self.order() / 2 - self.bits as i64 - 1).min(self.exponent.div_euclid(2));
        let (middle, radius) = self.clone().in_units(2 * exponent);
        let Ok(middle) = UBig::try_from(middle) else { return Self::UNKNOWN };
        let (root, rest) = middle.sqrt_rem();
        // |sqrt(m ± r) - sqrt(m)| <= r/sqrt(m)
        let spread = if radius.is_zero() { radius } else { radius / &root + 1u8 };
        Self::new(root.into(), spread + u8::from(!rest.is_zero()), exponent, self.bits)
    }

    /// `x + s x^3/3 + x^5/5 + ...` for the `sign` s: artanh for 1 and arctan for -1.
    fn odd_series(&self, sign: i64) -> Self {
        if self.order() > -1 {
            return Self::UNKNOWN;
        }
        let square = self.powi(2);
        series(self.clone(), 1, |j| square.clone() * integer(sign * (2 * j - 1)) / integer(2 * j + 1))
    }

    fn log(&self) -> Self {
        if self.sign() != Some(Greater) {
            return Self::UNKNOWN;
        }
        let roots = i64::from((self.order().abs() + 1).ilog2()) - SERIES_ORDER;
        let x = (0..roots).fold(self.clone(), |x, _| x.sqrt());
        ((x.clone() - integer(1)) / (x + integer(1))).odd_series(1).scaled(roots + 1)
    }

    fn log1p(&self) -> Self {
        if self.order() > SERIES_ORDER {
            return (integer(1) + self.clone()).log();
        }
        (self.clone() / (integer(2) + self.clone())).odd_series(1).scaled(1)
    }

    fn asinh(&self) -> Self {
        if self.sign() == Some(Less) {
            return -(-self.clone()).asinh();
        }
        (self.clone() + self.powi(2) / (integer(1) + (integer(1) + self.powi(2)).sqrt())).log1p()
    }

    fn atan(&self) -> Self {
        let half_angle = |x: Self| x.clone() / (integer(1) + (integer(1) + x.powi(2)).sqrt());
        (0..-SERIES_ORDER).fold(self.clone(), |x, _| half_angle(x)).odd_series(-1).scaled(-SERIES_ORDER)
    }

    fn asin(&self) -> Self {
        (self.clone() / (integer(1) + (integer(1) - self.powi(2)).sqrt())).atan().scaled(1)
    }

    /// The integral of `t^k exp(t x)` over [0, 1], for `k = order`.
    fn exprel(&self, order: u8) -> Self {
        let (k, x) = (i64::from(order), self);
        if x.order() > 3 {
            let exponential = x.exp();
            let by_parts = |previous, j| (exponential.clone() - integer(j) * previous) / x.clone();
            return (1..=k).fold((exponential.clone() - integer(1)) / x.clone(), by_parts);
        }
        let first = integer(1).with_precision(x.bits) / integer(k + 1);
        series(first, 16, |j| x.clone() * integer(k + j) / integer(j * (k + j + 1)))
    }

    /// The value, if it is exactly an integer that fits.
    fn to_i32(&self) -> Option<i32> {
        let [lo, hi] = self.bounds()?;
        lo.to_i64().filter(|_| lo == hi)?.try_into().ok()
    }

    /// A ball that holds both.
    fn hull(&self, other: &Self) -> Self {
        (self.clone() + other.clone()).scaled(-1).widened(&(self.clone() - other.clone()).scaled(-1))
    }
}

impl Scalar for Ball {
    /// Bits.
    type Precision = usize;

    fn rational(value: &Rational, bits: usize) -> Self {
        let whole = |value: IBig| Self::new(value, UBig::ZERO, 0, bits);
        whole(value.0.numerator().clone()) / whole(value.0.denominator().clone().into())
    }

    fn pi(bits: usize) -> Self {
        integer(1).with_precision(bits).apply(Function::Atan).scaled(2)
    }

    fn apply(&self, function: Function) -> Self {
        if !self.is_known() {
            return Self::UNKNOWN;
        }
        let x = self.with_precision(self.bits + 48);
        let is_negative = x.sign() == Some(Less);
        let value = match function {
            Function::Exp => x.exp(),
            Function::Log => x.log(),
            Function::Sqrt => x.sqrt(),
            Function::Sin => x.sin_cos().0,
            Function::Cos => x.sin_cos().1,
            Function::Tan => {
                let (sine, cosine) = x.sin_cos();
                sine / cosine
            }
            Function::Asin => x.asin(),
            Function::Acos => Self::pi(x.bits).scaled(-1) - x.asin(),
            Function::Atan => x.atan(),
            Function::Sinh => x.clone() * (x.exprel(0) + (-x.clone()).exprel(0)).scaled(-1),
            Function::Cosh => (x.exp() + (-x.clone()).exp()).scaled(-1),
            Function::Tanh => Sigmoid::Centred.at(x.scaled(1), is_negative),
            Function::Abs => Self { middle: x.middle_size().into(), ..x },
            Function::AbsSlope => match x.sign() {
                Some(sign @ (Less | Greater)) => integer(sign as i64),
                _ => Self::UNKNOWN,
            },
            Function::Exprel(order) => x.exprel(order),
            Function::Floor => match x.bounds().map(|ends| ends.map(|end| end.floor())) {
                Some([lo, hi]) if lo == hi => Self::rational(&lo, x.bits),
                _ => Self::UNKNOWN,
            },
            Function::Expm1 if x.order() > 0 => x.exp() - integer(1),
            Function::Expm1 => x.exprel(0) * x,
            Function::Share => x.clone() / (integer(1) + x),
            Function::Log1p => x.log1p(),
            Function::Log10 => x.log() / integer(10).with_precision(x.bits).log(),
            Function::Asinh => x.asinh(),
            Function::Sigmoid(sigmoid) => sigmoid.at(x, is_negative),
        };
        value.with_precision(self.bits)
    }

    fn pow(&self, exponent: &Self) -> Self {
        let base = self.with_precision(self.bits.max(exponent.bits));
        match exponent.to_i32() {
            _ if !base.is_known() => Self::UNKNOWN,
            Some(whole) => base.powi(whole),
            None if base.is_zero() && exponent.sign() == Some(Greater) => base,
            None => (base.apply(Function::Log) * exponent.clone()).apply(Function::Exp),
        }
    }

    fn switch(&self, switch: Switch, other: &Self) -> Self {
        let truth = |holds: bool| integer(holds.into());
        match (switch, (self.clone() - other.clone()).sign()) {
            (Switch::Min | Switch::Max, None) => self.hull(other),
            (_, None) => Self::UNKNOWN,
            (Switch::Min, Some(Less)) | (Switch::Max, Some(Greater)) => self.clone(),
            (Switch::Min | Switch::Max, _) => other.clone(),
            (Switch::Less, Some(order)) => truth(order.is_lt()),
            (Switch::LessOrEqual, Some(order)) => truth(order.is_le()),
            (Switch::Equal, Some(order)) => truth(order.is_eq()),
        }
    }

    fn select(&self, then: &Self, otherwise: &Self) -> Self {
        match self.sign() {
            None => Self::UNKNOWN,
            Some(Equal) => otherwise.clone(),
            Some(_) => then.clone(),
        }
    }
}
