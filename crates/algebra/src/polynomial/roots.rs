//! Real root isolation by bisection and Descartes' rule of signs (Collins and Akritas, 1976).

use std::cmp::Ordering;
use std::sync::Arc;

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::IBig;

use super::{Polynomial, words};
use crate::budget::{reserve, spend};
use crate::{Field, Rational};

/// A real algebraic number: `lower` if that equals `upper`, else the only root strictly between them.
#[derive(Clone, Debug)]
pub struct RealRoot {
    /// Square-free, from the constant coefficient up.
    coefficients: Arc<[IBig]>,
    lower: Rational,
    upper: Rational,
}

impl RealRoot {
    pub fn lower(&self) -> &Rational {
        &self.lower
    }

    pub fn upper(&self) -> &Rational {
        &self.upper
    }

    /// Narrows the interval to the positive `width` or less.
    pub fn refine(&mut self, width: &Rational) {
        let slope: Vec<IBig> = self.coefficients.iter().enumerate().skip(1).map(|(k, c)| c * k).collect();
        // The lower end may be another root, and then the slope gives the sign just above it.
        let below_root = sign_at(&self.coefficients, &self.lower).then_with(|| sign_at(&slope, &self.lower));
        while &self.upper - &self.lower > *width {
            let middle = (&self.lower + &self.upper) / Rational::from(2);
            match sign_at(&self.coefficients, &middle) {
                Ordering::Equal => (self.lower, self.upper) = (middle.clone(), middle),
                sign if sign == below_root => self.lower = middle,
                _ => self.upper = middle,
            }
        }
    }
}

fn sign_at(coefficients: &[IBig], x: &Rational) -> Ordering {
    let (mut sum, mut power) = (IBig::ZERO, IBig::ONE);
    for coefficient in coefficients.iter().rev() {
        spend(1 + words(&sum) / 4);
        sum = sum * x.0.numerator() + coefficient * &power;
        power *= x.0.denominator();
    }
    sum.cmp(&IBig::ZERO)
}

/// Puts `x + 1` for `x`.
fn translated(mut coefficients: Vec<IBig>) -> Vec<IBig> {
    for start in 1..coefficients.len() {
        spend(coefficients.len() * (1 + words(&coefficients[start]) / 8));
        for k in (start..coefficients.len()).rev() {
            let (lower, upper) = coefficients.split_at_mut(k);
            lower[k - 1] += &upper[0];
        }
    }
    coefficients
}

/// Isolating intervals for the roots in (0, 1).
fn roots_in_unit_interval(coefficients: Vec<IBig>) -> Vec<[Rational; 2]> {
    let mut found = Vec::new();
    let mut pending = vec![(coefficients, Rational::ZERO, Rational::ONE)];
    while let Some((coefficients, lower, upper)) = pending.pop() {
        reserve((pending.len() + 1) * coefficients.iter().map(words).sum::<usize>());
        let mapped = translated(coefficients.iter().rev().cloned().collect());
        let signs: Vec<_> = mapped.iter().filter(|value| !value.is_zero()).map(IBig::sign).collect();
        match signs.windows(2).filter(|pair| pair[0] != pair[1]).count() {
            0 => {}
            1 => found.push([lower, upper]),
            _ => {
                let middle = (&lower + &upper) / Rational::from(2);
                let degree = coefficients.len() - 1;
                let left: Vec<IBig> =
                    coefficients.iter().enumerate().map(|(k, c)| c << (degree - k)).collect();
                let right = translated(left.clone());
                if right[0].is_zero() {
                    found.push([middle.clone(), middle.clone()]);
                }
                pending.extend([(left, lower, middle.clone()), (right, middle, upper)]);
            }
        }
    }
    found
}

impl Polynomial {
    /// The distinct real roots, ascending; `None` unless just one indeterminate occurs.
    pub fn real_roots(&self) -> Option<Vec<RealRoot>> {
        let [variable] = self.variables()[..] else { return None };
        let coefficients: Arc<[IBig]> = self.square_free(variable).integer_image(variable, &[]).into();
        let degree = coefficients.len() - 1;
        // Fujiwara's bound: every root is smaller than 2^scale.
        let bits = |k: usize| (&coefficients[k]).unsigned_abs().bit_len();
        let scale =
            1 + (0..degree).map(|k| (bits(k) + 1).saturating_sub(bits(degree)).div_ceil(degree - k)).max()?;
        reserve(degree * degree * scale / 64);
        let mut intervals = Vec::new();
        if coefficients[0].is_zero() {
            intervals.push([Rational::ZERO, Rational::ZERO]);
        }
        for side in [-1i64, 1] {
            let stretch = |(k, value): (usize, &IBig)| (value << (k * scale)) * side.pow(k as u32 % 2);
            let length = Rational::from(side) * Rational::from(2).powi(scale as i32);
            for interval in roots_in_unit_interval(coefficients.iter().enumerate().map(stretch).collect()) {
                let mut ends = interval.map(|end| &end * &length);
                ends.sort();
                intervals.push(ends);
            }
        }
        intervals.sort();
        let root =
            |[lower, upper]: [Rational; 2]| RealRoot { coefficients: coefficients.clone(), lower, upper };
        Some(intervals.into_iter().map(root).collect())
    }
}
