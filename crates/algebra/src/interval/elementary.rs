//! Elementary functions of intervals: the platform's values at the ends, widened, and the extrema between.

use std::cmp::Ordering;
use std::f64::consts::PI;

use super::Interval;
use super::rounding::{library_bounds, sqrt_bounds};
use crate::range::LARGEST;
use crate::scalar::asinh;
use crate::{Field, Function, Rational, Scalar, Sigmoid, Switch, Use, WideFormula};

const UNIT: Interval = Interval { lo: -1.0, hi: 1.0, continuous: true };

/// Encloses `function(x)`. Every function used has the exact value `at_zero` at zero.
fn library(function: fn(f64) -> f64, at_zero: f64, x: f64) -> Interval {
    if x == 0.0 { Interval::point(at_zero) } else { widened(function(x)) }
}

fn widened(value: f64) -> Interval {
    let (lo, hi) = library_bounds(value);
    Interval::new(lo, hi)
}

/// Encloses a function that, like `x`, is increasing and zero at zero.
fn odd(function: fn(f64) -> f64, x: f64) -> Interval {
    let value = library(function, 0.0, x.abs()).within(Interval::NON_NEGATIVE);
    if x < 0.0 { -value } else { value }
}

fn exp(x: f64) -> Interval {
    library(f64::exp, 1.0, x).within(if x < 0.0 {
        Interval::new(0.0, 1.0)
    } else {
        Interval::new(1.0, f64::INFINITY)
    })
}

/// Encloses `x^y` for `x >= 0`, or its limit.
fn pow(x: f64, y: f64) -> Interval {
    match (x, y) {
        (1.0, _) | (_, 0.0) => Interval::point(1.0),
        (0.0, 0.0..) => Interval::point(0.0),
        _ => widened(x.abs().powf(y)).within(Interval::NON_NEGATIVE),
    }
}

/// Encloses the integral of `t^k exp(t x)` over [0, 1], for `k = order`.
fn exprel(order: u8, x: f64) -> Interval {
    const LARGEST: f64 = 700.0;
    if x > LARGEST {
        return Interval::new(exprel(order, LARGEST).lo, f64::INFINITY);
    }
    let (k, argument) = (f64::from(order), Interval::point(x));
    if x.abs() > k {
        // Integration by parts, which damps rounding errors while k < |x|.
        let (first, exponential) = (widened(x.exp_m1()) / argument, exp(x));
        let next = |previous, j: u8| (exponential - Interval::point(j.into()) * previous) / argument;
        return (1..=order).fold(first, next).within(Interval::NON_NEGATIVE);
    }
    // exp(x) times the sum of (-x)^j k!/(k + j + 1)! (DLMF 13.2.39). As |x| <= k, the terms
    // shrink by a factor below k/(k + 1), so the tail is at most k times the last term.
    let mut term = Interval::point(1.0) / Interval::point(k + 1.0);
    let mut sum = term;
    for j in (1..400).map(f64::from) {
        term = term * -argument / Interval::point(k + j + 1.0);
        sum = sum + term;
        if term.magnitude() < 1e-19 {
            break;
        }
    }
    exp(x) * (sum + term * UNIT * Interval::point(k))
}

/// Encloses `x/(1 + x)`, or its limit.
fn share(x: f64) -> Interval {
    let (one, point) = (Interval::point(1.0), Interval::point(x));
    if x.abs() > 2.0 { one - one / (one + point) } else { point / (one + point) }
}

/// Encloses the value at `u`, or the limit there.
fn sigmoid(sigmoid: Sigmoid, u: f64) -> Interval {
    let range = match sigmoid {
        Sigmoid::Softplus if u == f64::INFINITY => return Interval::new(f64::MAX, u),
        Sigmoid::Softplus => Interval::NON_NEGATIVE,
        Sigmoid::Logistic | Sigmoid::Density => Interval::new(0.0, 1.0),
        Sigmoid::Centred => UNIT,
    };
    sigmoid.at(Interval::point(u), u < 0.0).within(range)
}

/// How `nearest`, the rounded quotient of two integers up to 2⁵³, compares with the exact one.
fn side_of_quotient(nearest: f64, [numerator, denominator]: [f64; 2]) -> Ordering {
    if denominator == 1.0 {
        return Ordering::Equal;
    }
    // Here `nearest` is `mantissa / 2^shift` in size, and both products have at most 107 bits.
    let bits = nearest.abs().to_bits();
    let (mantissa, shift) = (u128::from(bits & ((1 << 52) - 1) | 1 << 52), 1075 - (bits >> 52));
    let side =
        (mantissa * u128::from(denominator as u64)).cmp(&(u128::from(numerator.abs() as u64) << shift));
    if nearest < 0.0 { side.reverse() } else { side }
}

impl Interval {
    /// Cuts off what lies outside `range`, which is known to hold every value.
    fn within(self, range: Self) -> Self {
        self.intersect(range).unwrap_or(Self::EMPTY)
    }

    /// The image under a continuous function that is defined, and monotone, on `domain`.
    fn monotone(self, domain: Self, function: impl Fn(f64) -> Self) -> Self {
        let Some(part) = self.intersect(domain) else { return Self::EMPTY };
        let first = function(part.lo);
        let image = if part.lo == part.hi { first } else { first.hull(function(part.hi)) };
        image.continuous_if(self.continuous && self.is_subset_of(domain))
    }

    /// Whether this may hold `(phase + k period) pi` for an integer `k`.
    fn may_reach(self, phase: f64, period: f64) -> bool {
        ((self / Self::pi(()) - Self::point(phase)) / Self::point(period)).holds_an_integer()
    }

    fn holds_an_integer(self) -> bool {
        self.lo.ceil() <= self.hi
    }

    /// The image under the sine or cosine, whose maxima are at `(peak + 2k) pi`.
    fn wave(self, function: fn(f64) -> f64, peak: f64) -> Self {
        let ends = self.monotone(Self::ENTIRE, |x| library(function, function(0.0), x));
        let lo = if self.may_reach(peak + 1.0, 2.0) { -1.0 } else { ends.lo.max(-1.0) };
        let hi = if self.may_reach(peak, 2.0) { 1.0 } else { ends.hi.min(1.0) };
        Self { lo, hi, ..self }
    }

    fn abs(self) -> Self {
        Self { lo: self.mignitude(), hi: self.magnitude(), ..self }
    }

    /// The result of a comparison that holds `always` or `never` on the box, or else may do either.
    fn truth(self, other: Self, always: bool, never: bool) -> Self {
        self.joined(other, always.into(), (!never).into()).continuous_if(always || never)
    }

    /// The powers of a base that is not negative. They are monotone in each argument, so the corners bound them.
    fn power_of_non_negative(self, exponent: Self) -> Self {
        if self.hi == 0.0 && exponent.hi < 0.0 {
            return Self::EMPTY;
        }
        let image = exponent.monotone(Self::ENTIRE, |y| self.monotone(Self::ENTIRE, |x| pow(x, y)));
        image.continuous_if(self.lo > 0.0 || exponent.lo > 0.0)
    }
}

impl Scalar for Interval {
    type Precision = ();

    fn rational(value: &Rational, (): ()) -> Self {
        let nearest = value.to_f64();
        let side = match value.as_small_fraction() {
            Some(fraction) => Some(side_of_quotient(nearest, fraction)),
            None => Rational::from_f64(nearest).map(|exact| exact.cmp(value)),
        };
        match side {
            Some(Ordering::Equal) | None => Self::point(nearest),
            Some(Ordering::Less) => Self::new(nearest, nearest.next_up()),
            Some(Ordering::Greater) => Self::new(nearest.next_down(), nearest),
        }
    }

    fn pi((): ()) -> Self {
        Self::new(PI, PI.next_up())
    }

    fn apply(&self, function: Function) -> Self {
        let x = *self;
        if x.is_empty() {
            return Self::EMPTY;
        }
        match function {
            Function::Exp => x.monotone(Self::ENTIRE, exp),
            Function::Log if x.hi <= 0.0 => Self::EMPTY,
            Function::Log => {
                let log = |x: f64| if x == 1.0 { Self::point(0.0) } else { widened(x.ln()) };
                x.monotone(Self::NON_NEGATIVE, log).continuous_if(x.lo > 0.0)
            }
            Function::Sqrt => x.monotone(Self::NON_NEGATIVE, |x| {
                let (lo, hi) = sqrt_bounds(x);
                Self::new(lo, hi)
            }),
            Function::Sin => x.wave(f64::sin, 0.5),
            Function::Cos => x.wave(f64::cos, 0.0),
            Function::Tan if x.may_reach(0.5, 1.0) => Self::ENTIRE.continuous_if(false),
            Function::Tan => x.monotone(Self::ENTIRE, |x| library(f64::tan, 0.0, x)),
            Function::Asin => x.monotone(UNIT, |x| odd(f64::asin, x)),
            Function::Acos => x.monotone(UNIT, |x| widened(x.acos()).within(Self::NON_NEGATIVE)),
            Function::Atan => x.monotone(Self::ENTIRE, |x| odd(f64::atan, x)),
            Function::Sinh => x.monotone(Self::ENTIRE, |x| odd(f64::sinh, x)),
            Function::Cosh => x
                .abs()
                .monotone(Self::ENTIRE, |x| library(f64::cosh, 1.0, x))
                .within(Self::new(1.0, f64::INFINITY)),
            Function::Tanh => x.monotone(Self::ENTIRE, |x| odd(f64::tanh, x)).within(UNIT),
            Function::Abs => x.abs(),
            Function::AbsSlope if x.magnitude() == 0.0 => Self::EMPTY,
            Function::AbsSlope => {
                let (lo, hi) = (if x.lo >= 0.0 { 1.0 } else { -1.0 }, if x.hi <= 0.0 { -1.0 } else { 1.0 });
                Self { lo, hi, ..x }.continuous_if(!x.contains(0.0))
            }
            Function::Exprel(order) => x.monotone(Self::ENTIRE, |x| exprel(order, x)),
            Function::Floor => {
                Self { lo: x.lo.floor(), hi: x.hi.floor(), ..x }.continuous_if(x.lo.floor() == x.hi.floor())
            }
            Function::Expm1 => x.monotone(Self::ENTIRE, |x| library(f64::exp_m1, 0.0, x)),
            Function::Log1p if x.hi <= -1.0 => Self::EMPTY,
            Function::Log1p => x
                .monotone(Self::new(-1.0, f64::INFINITY), |x| library(f64::ln_1p, 0.0, x))
                .continuous_if(x.lo > -1.0),
            Function::Share if x.contains(-1.0) => x / (Self::point(1.0) + x),
            Function::Share => x.monotone(Self::ENTIRE, share),
            Function::Log10 => x.apply(Function::Log) / Self::point(10.0).apply(Function::Log),
            Function::Asinh => x.monotone(Self::ENTIRE, |x| odd(asinh, x)),
            Function::Sigmoid(Sigmoid::Density) => {
                x.abs().monotone(Self::ENTIRE, |x| sigmoid(Sigmoid::Density, x))
            }
            Function::Sigmoid(increasing) => x.monotone(Self::ENTIRE, |x| sigmoid(increasing, x)),
        }
    }

    fn pow(&self, exponent: &Self) -> Self {
        let (base, exponent) = (*self, *exponent);
        if base.is_empty() || exponent.is_empty() {
            return Self::EMPTY;
        }
        let integer = exponent.lo as i32;
        if exponent.lo == exponent.hi && exponent.lo == f64::from(integer) {
            return base.powi(integer).continuous_if(exponent.continuous);
        }
        let part = |base: Self| {
            base.intersect(Self::NON_NEGATIVE)
                .map_or(Self::EMPTY, |part| part.power_of_non_negative(exponent))
        };
        // A negative base has powers too, of either sign, where the exponent is an integer.
        let mirrored = if base.lo < 0.0 && exponent.holds_an_integer() { part(-base) } else { Self::EMPTY };
        part(base).hull(mirrored).hull(-mirrored).continuous_if(base.lo >= 0.0)
    }

    fn switch(&self, switch: Switch, other: &Self) -> Self {
        let (a, b) = (*self, *other);
        match switch {
            _ if a.is_empty() || b.is_empty() => Self::EMPTY,
            Switch::Min => a.joined(b, a.lo.min(b.lo), a.hi.min(b.hi)),
            Switch::Max => a.joined(b, a.lo.max(b.lo), a.hi.max(b.hi)),
            Switch::Less => a.truth(b, a.hi < b.lo, a.lo >= b.hi),
            Switch::LessOrEqual => a.truth(b, a.hi <= b.lo, a.lo > b.hi),
            Switch::Equal => a.truth(b, a.lo == b.hi && a.hi == b.lo, a.intersect(b).is_none()),
        }
    }

    fn select(&self, then: &Self, otherwise: &Self) -> Self {
        match (self.contains(0.0), self.magnitude() > 0.0) {
            (false, false) => Self::EMPTY,
            (false, true) => then.continuous_if(self.continuous),
            (true, false) => otherwise.continuous_if(self.continuous),
            (true, true) => then.hull(*otherwise).continuous_if(false),
        }
    }

    /// Next to a pole no range of numbers helps. An alarm is raised once it is not continuous.
    #[inline]
    fn watch(&self, usage: Use, alarm: &mut Self) {
        let size = self.magnitude();
        alarm.continuous &= !self.continuous || size == 0.0 || (usage.least()..LARGEST).contains(&size);
    }

    #[inline]
    fn is_raised(&self) -> bool {
        !self.continuous
    }

    fn correct(&self, formula: &dyn WideFormula, inputs: &[Self], outputs: &mut [Self]) {
        if self.is_raised() && inputs.iter().all(|input| input.is_bounded()) {
            formula.correct_intervals(inputs, outputs);
        }
    }
}
