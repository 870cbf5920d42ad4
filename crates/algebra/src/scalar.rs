//! The traits that let one formula run on doubles, enclosures and exact expressions.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::exprel::exprel;
use crate::range::LARGEST;
use crate::{Rational, Sigmoid, Use, WideFormula};

/// The four operations of arithmetic.
pub trait Field:
    Clone + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Neg<Output = Self>
{
    fn integer(value: i64) -> Self;

    /// How good a pivot this is; zero if it may not be divided by.
    fn pivot_size(&self) -> f64;

    fn powi(&self, exponent: i32) -> Self {
        if exponent == 0 {
            // What is undefined stays so.
            return self.clone() * Self::integer(0) + Self::integer(1);
        }
        let mut power = Self::integer(1);
        for bit in (0..u32::BITS - exponent.unsigned_abs().leading_zeros()).rev() {
            power = power.clone() * power;
            if exponent.unsigned_abs() >> bit & 1 == 1 {
                power = power * self.clone();
            }
        }
        if exponent < 0 { Self::integer(1) / power } else { power }
    }

    /// Runs a loop over numbers of this type, with vector instructions if the type can use them.
    #[inline(always)]
    fn accelerated<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
}

/// A function of one real argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Function {
    Exp,
    Log,
    Sqrt,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Abs,
    /// The derivative of `Abs`: -1 or 1, and undefined at 0.
    AbsSlope,
    /// The k-th derivative of `(exp(x) - 1)/x`, which is the integral of `t^k exp(t x)` over [0, 1]:
    /// entire, positive and increasing. Removable singularities are rewritten with it.
    Exprel(u8),
    Floor,
    /// `exp(x) - 1`. This and the following ones are never parsed: they stand in for formulas that cancel.
    Expm1,
    /// `log(1 + x)`.
    Log1p,
    Log10,
    Asinh,
    Sigmoid(Sigmoid),
    /// `x/(1 + x)`, which is a Hill term if `x` is a power.
    Share,
}

impl Function {
    /// Whether its value at zero is zero.
    pub fn vanishes_at_zero(self) -> bool {
        0.0.apply(self) == 0.0
    }
}

/// An operation that is not smooth. Comparisons give 1 or 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Switch {
    Min,
    Max,
    Less,
    LessOrEqual,
    Equal,
}

/// A real number type on which every expression can be evaluated.
///
/// No operation panics: outside its domain it gives the type's own "undefined".
pub trait Scalar: Field {
    /// What a constant needs to become a number of this type: `()`, or a count of bits.
    type Precision: Copy;

    fn rational(value: &Rational, precision: Self::Precision) -> Self;
    fn pi(precision: Self::Precision) -> Self;
    fn apply(&self, function: Function) -> Self;
    fn pow(&self, exponent: &Self) -> Self;
    fn switch(&self, switch: Switch, other: &Self) -> Self;
    /// `then` where `self` is not zero, else `otherwise`.
    fn select(&self, then: &Self, otherwise: &Self) -> Self;

    /// Raises `alarm`, which begins as zero, if `self` is too large or too small for doubles to go on with.
    #[inline(always)]
    fn watch(&self, _use: Use, _alarm: &mut Self) {}

    /// Whether [`Self::watch`] has raised this alarm, in any lane.
    #[inline(always)]
    fn is_raised(&self) -> bool {
        false
    }

    /// Lets `formula` correct the `outputs` for these `inputs`, in the lanes where this alarm is raised.
    fn correct(&self, _formula: &dyn WideFormula, _inputs: &[Self], _outputs: &mut [Self]) {}
}

/// Unlike that of the standard library, it does not overflow near the largest double.
pub(crate) fn asinh(x: f64) -> f64 {
    if x.abs() > LARGEST { (x.abs().ln() + std::f64::consts::LN_2).copysign(x) } else { x.asinh() }
}

impl Field for f64 {
    #[inline]
    fn integer(value: i64) -> Self {
        value as f64
    }

    #[inline]
    fn pivot_size(&self) -> f64 {
        if self.is_finite() { self.abs() } else { 0.0 }
    }

    #[inline]
    fn powi(&self, exponent: i32) -> Self {
        match exponent {
            2 => self * self,
            3 => self * self * self,
            _ => f64::powi(*self, exponent),
        }
    }
}

impl Scalar for f64 {
    type Precision = ();

    fn rational(value: &Rational, (): ()) -> Self {
        value.to_f64()
    }

    fn pi((): ()) -> Self {
        std::f64::consts::PI
    }

    fn apply(&self, function: Function) -> Self {
        let x = *self;
        match function {
            Function::Exp => x.exp(),
            Function::Log => x.ln(),
            Function::Sqrt => x.sqrt(),
            Function::Sin => x.sin(),
            Function::Cos => x.cos(),
            Function::Tan => x.tan(),
            Function::Asin => x.asin(),
            Function::Acos => x.acos(),
            Function::Atan => x.atan(),
            Function::Sinh => x.sinh(),
            Function::Cosh => x.cosh(),
            Function::Tanh => x.tanh(),
            Function::Abs => x.abs(),
            Function::AbsSlope => x / x.abs(),
            Function::Exprel(order) => exprel(order, x),
            Function::Floor => x.floor(),
            Function::Expm1 => x.exp_m1(),
            Function::Log1p => x.ln_1p(),
            Function::Log10 => x.log10(),
            Function::Asinh => asinh(x),
            Function::Share => x / (1.0 + x),
            Function::Sigmoid(sigmoid) => sigmoid.at(x, x < 0.0),
        }
    }

    fn pow(&self, exponent: &Self) -> Self {
        self.powf(*exponent)
    }

    fn switch(&self, switch: Switch, other: &Self) -> Self {
        match switch {
            _ if self.is_nan() || other.is_nan() => f64::NAN,
            Switch::Min => self.min(*other),
            Switch::Max => self.max(*other),
            Switch::Less => f64::from(self < other),
            Switch::LessOrEqual => f64::from(self <= other),
            Switch::Equal => f64::from(self == other),
        }
    }

    fn select(&self, then: &Self, otherwise: &Self) -> Self {
        match *self {
            0.0 => *otherwise,
            condition if condition.is_nan() => condition,
            _ => *then,
        }
    }

    #[inline(always)]
    fn watch(&self, usage: Use, alarm: &mut Self) {
        if !(usage.least()..LARGEST).contains(&self.abs()) {
            *alarm = 1.0;
        }
    }

    #[inline(always)]
    fn is_raised(&self) -> bool {
        *self != 0.0
    }

    fn correct(&self, formula: &dyn WideFormula, inputs: &[Self], outputs: &mut [Self]) {
        if self.is_raised() && inputs.iter().all(|input| input.is_finite()) {
            formula.correct_doubles(inputs, outputs);
        }
    }
}
