//! Doubles and intervals with an exponent of their own, in which `exp(1200)` and `x^400` are ordinary numbers.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::{Field, Function, Mantissa, Rational, Scalar, Switch};

/// Numbers between 2 to this power and its inverse are kept as they are, and so are rounded as plain ones.
const PLAIN_ORDER: i64 = 400;
/// The exponential of a number below this is plain.
const PLAIN_ARGUMENT: f64 = 270.0;
/// Past this exponent even a wide number overflows.
const LARGEST_ORDER: i64 = 1 << 42;

/// `mantissa · 2^exponent`. The exponent is 0 unless the number is very large or very small.
#[derive(Clone, Copy, Debug)]
pub struct Wide<M> {
    mantissa: M,
    exponent: i64,
}

fn size<M: Mantissa>(value: M) -> f64 {
    let [lo, hi] = value.ends();
    lo.abs().max(hi.abs())
}

fn is_plain<M: Mantissa>(value: M) -> bool {
    (1e-120..1e120).contains(&size(value))
}

/// `value · 2^power`, in steps that are doubles. After three of them every double is zero or infinite.
fn shifted<M: Mantissa>(mut value: M, power: i64) -> M {
    const STEP: i64 = 1000;
    let mut rest = power.clamp(-3 * STEP, 3 * STEP);
    while rest != 0 {
        let step = rest.clamp(-STEP, STEP);
        (value, rest) = (value * M::exactly(f64::from_bits(((1023 + step) as u64) << 52)), rest - step);
    }
    value
}

impl<M: Mantissa> From<M> for Wide<M> {
    fn from(value: M) -> Self {
        Self::new(value, 0)
    }
}

impl<M: Mantissa> Wide<M> {
    fn new(mantissa: M, exponent: i64) -> Self {
        let size = size(mantissa);
        if (exponent == 0 && is_plain(mantissa)) || !(size > 0.0) {
            return Self { mantissa, exponent: 0 };
        }
        let order = if size.is_finite() { exponent + size.log2() as i64 } else { 0 };
        let kept = if (PLAIN_ORDER..LARGEST_ORDER).contains(&order.abs()) { order } else { 0 };
        Self { mantissa: shifted(mantissa, exponent - kept), exponent: kept }
    }

    /// The nearest plain number, which may overflow or underflow.
    pub fn plain(self) -> M {
        shifted(self.mantissa, self.exponent)
    }

    /// The product with `2^power`.
    pub fn scaled(self, power: i64) -> Self {
        Self::new(
            self.mantissa,
            self.exponent.saturating_add(power.clamp(-2 * LARGEST_ORDER, 2 * LARGEST_ORDER)),
        )
    }

    /// About the binary logarithm of its size, or 0 if that is not finite. Zero has none.
    pub fn order(self) -> Option<i64> {
        let size = size(self.mantissa);
        (size != 0.0).then(|| if size.is_finite() { size.log2() as i64 + self.exponent } else { 0 })
    }

    /// Both mantissas for one exponent, and that exponent.
    fn aligned(self, other: Self) -> (M, M, i64) {
        let exponent = match (size(self.mantissa), size(other.mantissa)) {
            (0.0, _) => other.exponent,
            (_, 0.0) => self.exponent,
            _ => self.exponent.max(other.exponent),
        };
        let [a, b] = [self, other].map(|own| match size(own.mantissa) {
            0.0 => own.mantissa,
            _ => shifted(own.mantissa, own.exponent - exponent),
        });
        (a, b, exponent)
    }

    fn log_of_two() -> M {
        M::integer(2).apply(Function::Log)
    }

    fn exp(self) -> Self {
        let x = self.plain();
        let largest = x.ends()[1];
        if !(PLAIN_ARGUMENT..LARGEST_ORDER as f64).contains(&largest.abs()) {
            return x.apply(Function::Exp).into();
        }
        let doublings = (largest * std::f64::consts::LOG2_E).round();
        Self::new((x - Self::log_of_two() * M::exactly(doublings)).apply(Function::Exp), doublings as i64)
    }

    /// A function of a large argument, if it may be very large or very small there.
    fn far_out(self, function: Function) -> Option<Self> {
        let ([lo, hi], one, two) = (self.mantissa.ends(), Self::integer(1), Self::integer(2));
        Some(match function {
            Function::Sinh => (self.exp() - (-self).exp()) / two,
            Function::Cosh => (self.exp() + (-self).exp()) / two,
            Function::Expm1 => self.exp() - one,
            Function::Share => self / (one + self),
            Function::Log1p => (one + self).apply(Function::Log),
            Function::Asinh if hi < 0.0 => -(-self).far_out(function)?,
            Function::Asinh if lo > 0.0 => {
                (self + (self.powi(2) + one).apply(Function::Sqrt)).apply(Function::Log)
            }
            Function::Exprel(order) if lo > 0.0 || hi < 0.0 => {
                let by_parts = |lower, j: u8| (self.exp() - Self::integer(j.into()) * lower) / self;
                (1..=order).fold((self.exp() - one) / self, by_parts)
            }
            Function::Sigmoid(sigmoid) if lo > 0.0 || hi < 0.0 => sigmoid.at(self, hi < 0.0),
            _ => return None,
        })
    }
}

impl<M: Mantissa> Neg for Wide<M> {
    type Output = Self;
    fn neg(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }
    }
}

impl<M: Mantissa> Add for Wide<M> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let (a, b, exponent) = self.aligned(other);
        Self::new(a + b, exponent)
    }
}

impl<M: Mantissa> Sub for Wide<M> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<M: Mantissa> Mul for Wide<M> {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self::new(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }
}

impl<M: Mantissa> Div for Wide<M> {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        Self::new(self.mantissa / other.mantissa, self.exponent - other.exponent)
    }
}

impl<M: Mantissa> Field for Wide<M> {
    fn integer(value: i64) -> Self {
        Self { mantissa: M::integer(value), exponent: 0 }
    }

    fn pivot_size(&self) -> f64 {
        self.plain().pivot_size()
    }

    fn powi(&self, exponent: i32) -> Self {
        let plain = self.mantissa.powi(exponent);
        if exponent == 0 || (self.exponent == 0 && is_plain(plain)) {
            return plain.into();
        }
        let times = exponent.unsigned_abs();
        let power = (0..times.ilog2()).rev().fold(*self, |power, bit| {
            let square = Self::new(power.mantissa.powi(2), 2 * power.exponent);
            if times >> bit & 1 == 1 { square * *self } else { square }
        });
        if exponent < 0 { Self::integer(1) / power } else { power }
    }
}

impl<M: Mantissa> Scalar for Wide<M> {
    type Precision = ();

    fn rational(value: &Rational, (): ()) -> Self {
        let order = value.numerator().bits() as i64 - value.denominator().bits() as i64;
        if order.abs() < PLAIN_ORDER {
            return M::rational(value, ()).into();
        }
        Self::new(M::rational(&(value * &Rational::from(2).powi(-order as i32)), ()), order)
    }

    fn pi((): ()) -> Self {
        M::pi(()).into()
    }

    fn apply(&self, function: Function) -> Self {
        use Function::*;
        let Self { mantissa, exponent } = *self;
        match function {
            Exp => self.exp(),
            Abs => Self { mantissa: mantissa.apply(Abs), exponent },
            AbsSlope => mantissa.apply(AbsSlope).into(),
            Sqrt => Self::new(shifted(mantissa, exponent & 1).apply(Sqrt), exponent >> 1),
            Log | Log10 if exponent != 0 => {
                (mantissa.apply(function) + M::integer(2).apply(function) * M::integer(exponent)).into()
            }
            // Each is x (1 + O(x)).
            Sin | Tan | Asin | Atan | Sinh | Tanh | Asinh | Expm1 | Log1p | Share if exponent < 0 => {
                *self * M::nearly_one().into()
            }
            Sigmoid(crate::Sigmoid::Centred) if exponent < 0 => (*self * M::nearly_one().into()).scaled(-1),
            _ => {
                let x = self.plain();
                let is_far = x.ends().iter().all(|end| end.abs() > PLAIN_ARGUMENT);
                is_far.then(|| self.far_out(function)).flatten().unwrap_or_else(|| x.apply(function).into())
            }
        }
    }

    fn pow(&self, exponent: &Self) -> Self {
        let plain = self.plain().pow(&exponent.plain());
        if (self.exponent == 0 && is_plain(plain)) || !(self.mantissa.ends()[0] > 0.0) {
            return plain.into();
        }
        (self.apply(Function::Log) * *exponent).exp()
    }

    fn switch(&self, switch: Switch, other: &Self) -> Self {
        let (a, b, exponent) = self.aligned(*other);
        Self::new(
            a.switch(switch, &b),
            if matches!(switch, Switch::Min | Switch::Max) { exponent } else { 0 },
        )
    }

    fn select(&self, then: &Self, otherwise: &Self) -> Self {
        let only =
            |taken: &Self| Self::new(self.mantissa.select(&taken.mantissa, &taken.mantissa), taken.exponent);
        match self.mantissa.ends() {
            [0.0, 0.0] => only(otherwise),
            [lo, hi] if lo > 0.0 || hi < 0.0 => only(then),
            _ => self.mantissa.select(&then.plain(), &otherwise.plain()).into(),
        }
    }
}
