//! Affine arithmetic: enclosures that remember how they depend on each coordinate of a box, so that
//! their excess width falls with the square of the box's size (de Figueiredo and Stolfi, *Affine
//! arithmetic: concepts and applications*, 2004). All non-linear errors share one term.

use std::ops::{Add, Div, Mul, Neg, Sub};

use smallvec::SmallVec;

use crate::{Field, Function, Interval, Rational, Scalar, Sigmoid, Switch};

/// A function on a box whose coordinates `e` are scaled to [-1, 1]. Wherever it is defined it lies in
/// `range`, and within `error` of `centre + Σ slopes[i] e[i]`.
#[derive(Clone, Debug)]
pub struct Affine {
    range: Interval,
    centre: f64,
    slopes: SmallVec<[f64; 6]>,
    /// Infinite if only the range is known.
    error: f64,
}

/// Covers the rounding errors of a result that took a few operations for each of `slopes` slopes on
/// numbers whose absolute values sum to at most `size`, and the underflows among them.
fn rounding_error(size: f64, slopes: usize) -> f64 {
    size * ((slopes + 4) as f64 * 2.0 * f64::EPSILON) + 1e-300
}

/// The distance from `centre` to the further end of `range`, rounded up.
fn reach(range: Interval, centre: f64) -> f64 {
    (range - Interval::point(centre)).magnitude()
}

impl From<Interval> for Affine {
    fn from(range: Interval) -> Self {
        let centre = range.mid();
        Self { range, centre, slopes: SmallVec::new(), error: reach(range, centre) }
    }
}

impl Affine {
    /// The coordinates of the box with these sides.
    pub fn coordinates(sides: &[Interval]) -> Vec<Self> {
        sides
            .iter()
            .enumerate()
            .map(|(index, &side)| Self::from(side).redefining(index, |i| i == index))
            .collect()
    }

    /// The same set of values with coordinate `index` redefined, to stand for the error and for the
    /// dependence on all the coordinates that `is_redefined` picks, of which it must be one.
    pub fn redefining(mut self, index: usize, is_redefined: impl Fn(usize) -> bool) -> Self {
        if self.error.is_finite() {
            self.slopes.resize(self.slopes.len().max(index + 1), 0.0);
            let mut rest = std::mem::take(&mut self.error);
            for (_, slope) in self.slopes.iter_mut().enumerate().filter(|(i, _)| is_redefined(*i)) {
                rest += std::mem::take(slope).abs();
            }
            self.slopes[index] =
                if rest == 0.0 { rest } else { rest + rounding_error(rest, self.slopes.len()) };
        }
        self
    }

    pub fn range(&self) -> Interval {
        self.range
    }

    pub fn centre(&self) -> f64 {
        self.centre
    }

    pub fn slope(&self, index: usize) -> f64 {
        self.slopes.get(index).copied().unwrap_or(0.0)
    }

    pub fn error(&self) -> f64 {
        self.error
    }

    /// The largest distance from the centre, but for rounding.
    pub fn radius(&self) -> f64 {
        self.slopes.iter().fold(self.error, |sum, slope| sum + slope.abs())
    }

    /// Adds the rounding errors of an operation on numbers of total `size`, and lets the range and
    /// the linear form improve each other.
    fn finished(mut self, size: f64) -> Self {
        self.error += rounding_error(size + self.error, self.slopes.len());
        let radius = self.radius();
        if !(self.error < self.range.width() && (radius + self.centre).is_finite()) {
            return self.range.into();
        }
        let radius = radius + rounding_error(radius + self.centre.abs(), self.slopes.len());
        let spanned = Interval::new(self.centre - radius, self.centre + radius);
        self.range = self.range.intersect(spanned).unwrap_or(Interval::EMPTY);
        self
    }

    /// The slopes of `a self + b other`.
    fn combined_slopes(&self, a: f64, other: &Self, b: f64) -> SmallVec<[f64; 6]> {
        let count = self.slopes.len().max(other.slopes.len());
        (0..count).map(|i| a * self.slope(i) + b * other.slope(i)).collect()
    }

    /// The function with values in `range` that differs from `slope (self - base)` by a point of `offset`.
    fn linearised(&self, range: Interval, base: f64, slope: f64, offset: Interval) -> Self {
        if !(range.is_continuous() && offset.is_continuous() && offset.is_bounded() && slope.is_finite()) {
            return range.into();
        }
        let offset = offset + Interval::point(slope) * (Interval::point(self.centre) - Interval::point(base));
        let centre = offset.mid();
        let slopes = self.slopes.iter().map(|own| slope * own).collect();
        let error = reach(offset, centre) + slope.abs() * self.error;
        Self { range, centre, slopes, error }.finished(slope.abs() * self.radius())
    }

    /// The mean-value form of `function`, whose derivative on the range lies in `derivative`.
    fn mean_value(
        &self,
        range: Interval,
        derivative: Interval,
        function: impl Fn(Interval) -> Interval,
    ) -> Self {
        let (base, slope) = (Interval::point(self.range.mid()), derivative.mid());
        let offset = function(base) + (derivative - Interval::point(slope)) * (self.range - base);
        self.linearised(range, base.lo(), slope, offset)
    }

    fn inverse(&self) -> Self {
        // 1/x = 1/c + m (x - c) + (-1/c² - m)(x - c) + (x - c)²/(c² x), with m near -1/c².
        let (one, c) = (Interval::point(1.0), Interval::point(self.range.mid()));
        let (step, tangent) = (self.range - c, -one / c.powi(2));
        let bend = (tangent - Interval::point(tangent.mid())) * step - tangent * step.powi(2) / self.range;
        self.linearised(one / self.range, c.lo(), tangent.mid(), one / c + bend)
    }

    fn product(&self, other: &Self, range: Interval) -> Self {
        let (a, r, b, s) = (self.centre, self.radius(), other.centre, other.radius());
        // Each e[i]² lies in [0, 1]: half of its coefficient moves the centre and leaves the error.
        let squares = self.slopes.iter().zip(&other.slopes).map(|(x, y)| 0.5 * x * y);
        let (shift, saved) = squares.fold((0.0, 0.0), |(sum, size), half| (sum + half, size + half.abs()));
        let error = a.abs() * other.error + b.abs() * self.error + (r * s - saved).abs();
        let slopes = self.combined_slopes(b, other, a);
        Self { range, centre: a * b + shift, slopes, error }.finished((a.abs() + r) * (b.abs() + s))
    }
}

impl Neg for Affine {
    type Output = Self;
    fn neg(mut self) -> Self {
        self.slopes.iter_mut().for_each(|slope| *slope = -*slope);
        Self { range: -self.range, centre: -self.centre, ..self }
    }
}

impl Add for Affine {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let size = self.centre.abs() + self.radius() + other.centre.abs() + other.radius();
        let (range, slopes) = (self.range + other.range, self.combined_slopes(1.0, &other, 1.0));
        Self { range, centre: self.centre + other.centre, slopes, error: self.error + other.error }
            .finished(size)
    }
}

impl Sub for Affine {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Affine {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        self.product(&other, self.range * other.range)
    }
}

impl Div for Affine {
    type Output = Self;
    fn div(self, divisor: Self) -> Self {
        self.product(&divisor.inverse(), self.range / divisor.range)
    }
}

impl Field for Affine {
    fn integer(value: i64) -> Self {
        Interval::integer(value).into()
    }

    fn pivot_size(&self) -> f64 {
        self.range.pivot_size()
    }

    fn powi(&self, exponent: i32) -> Self {
        let size = exponent.unsigned_abs();
        let mut power = if size == 0 { self.range.powi(0).into() } else { self.clone() };
        for bit in (0..size.max(1).ilog2()).rev() {
            power = power.product(&power, power.range.powi(2));
            if size >> bit & 1 == 1 {
                power = power.product(self, self.range.powi((size >> bit) as i32));
            }
        }
        if exponent < 0 { power.inverse() } else { power }
    }
}

impl Scalar for Affine {
    type Precision = ();

    fn rational(value: &Rational, (): ()) -> Self {
        Interval::rational(value, ()).into()
    }

    fn pi((): ()) -> Self {
        Interval::pi(()).into()
    }

    fn apply(&self, function: Function) -> Self {
        let (x, one) = (self.range, Interval::point(1.0));
        let value = x.apply(function);
        let derivative = match function {
            Function::Exp => value,
            Function::Log => one / x,
            Function::Sqrt => one / (value + value),
            Function::Sin => x.apply(Function::Cos),
            Function::Cos => -x.apply(Function::Sin),
            Function::Tan => one + value.powi(2),
            Function::Asin => one / (one - x.powi(2)).apply(Function::Sqrt),
            Function::Acos => -one / (one - x.powi(2)).apply(Function::Sqrt),
            Function::Atan => one / (one + x.powi(2)),
            Function::Sinh => x.apply(Function::Cosh),
            Function::Cosh => x.apply(Function::Sinh),
            Function::Tanh => one - value.powi(2),
            Function::Abs => x.apply(Function::AbsSlope),
            Function::Exprel(u8::MAX) | Function::AbsSlope | Function::Floor => return value.into(),
            Function::Exprel(order) => x.apply(Function::Exprel(order + 1)),
            Function::Expm1 => x.apply(Function::Exp),
            Function::Share => (one + x).powi(-2),
            Function::Log1p => one / (one + x),
            Function::Log10 => one / (x * Interval::point(10.0).apply(Function::Log)),
            Function::Asinh => one / (one + x.powi(2)).apply(Function::Sqrt),
            Function::Sigmoid(sigmoid) => {
                let of = |sigmoid| x.apply(Function::Sigmoid(sigmoid));
                match sigmoid {
                    Sigmoid::Softplus => of(Sigmoid::Logistic),
                    Sigmoid::Logistic => of(Sigmoid::Density),
                    Sigmoid::Density => -value * of(Sigmoid::Centred),
                    Sigmoid::Centred => Interval::point(2.0) * of(Sigmoid::Density),
                }
            }
        };
        self.mean_value(value, derivative, |x| x.apply(function))
    }

    fn pow(&self, exponent: &Self) -> Self {
        let range = self.range.pow(&exponent.range);
        if !(self.range.lo() > 0.0) {
            return range.into();
        }
        let power = (self.apply(Function::Log) * exponent.clone()).apply(Function::Exp);
        Self { range: range.intersect(power.range).unwrap_or(Interval::EMPTY), ..power }
    }

    fn switch(&self, switch: Switch, other: &Self) -> Self {
        let (range, gap) = (self.range.switch(switch, &other.range), (self.clone() - other.clone()).range);
        match (switch, gap.hi() <= 0.0, gap.lo() >= 0.0) {
            (Switch::Min, true, false) | (Switch::Max, false, true) => Self { range, ..self.clone() },
            (Switch::Max, true, false) | (Switch::Min, false, true) => Self { range, ..other.clone() },
            _ => range.into(),
        }
    }

    fn select(&self, then: &Self, otherwise: &Self) -> Self {
        let range = self.range.select(&then.range, &otherwise.range);
        match (self.range.contains(0.0), self.range.magnitude() > 0.0) {
            (false, true) => Self { range, ..then.clone() },
            (true, false) => Self { range, ..otherwise.clone() },
            _ => range.into(),
        }
    }
}
