//! Rational functions, kept as products of powers.
//!
//! Denominators stay factored, so a sum needs no gcd: its common denominator is read off, and
//! cancellation is a few trial divisions. The factors are also what a reader, or a proof of a sign, wants.

use std::collections::BTreeMap;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::Arc;

use crate::budget::{reserve, spend};
use crate::{Exhausted, Field, Polynomial, Rational};

/// A quotient of polynomials over the rationals. Division by zero panics, so callers test first or use
/// [`RationalFunction::inverse`].
#[derive(Clone, Debug, Default)]
pub struct RationalFunction {
    coefficient: Rational,
    /// Primitive polynomials that are not constant, with exponents other than zero; none if the
    /// coefficient is zero. Those with negative exponents have been factored.
    powers: BTreeMap<Arc<Polynomial>, i32>,
}

impl From<Rational> for RationalFunction {
    fn from(coefficient: Rational) -> Self {
        Self { coefficient, powers: BTreeMap::new() }
    }
}

impl From<&Polynomial> for RationalFunction {
    fn from(polynomial: &Polynomial) -> Self {
        let (content, powers, rest) = polynomial.split_term();
        let mut function = Self::from(Rational(content.into()));
        for (variable, exponent) in powers {
            function.include(Arc::new(Polynomial::variable(variable)), exponent as i32);
        }
        function.include(Arc::new(rest), 1);
        function
    }
}

impl RationalFunction {
    pub fn variable(variable: usize) -> Self {
        Self::from(&Polynomial::variable(variable))
    }

    pub fn is_zero(&self) -> bool {
        self.coefficient.is_zero()
    }

    pub fn as_constant(&self) -> Option<&Rational> {
        self.powers.is_empty().then_some(&self.coefficient)
    }

    /// The number that multiplies the factors.
    pub fn coefficient(&self) -> &Rational {
        &self.coefficient
    }

    /// Primitive polynomials and their exponents. See [`RationalFunction::factored`].
    pub fn factors(&self) -> impl Iterator<Item = (&Polynomial, i32)> {
        self.powers.iter().rev().map(|(factor, &exponent)| (&**factor, exponent))
    }

    /// The terms in all the factors together.
    pub fn term_count(&self) -> usize {
        self.powers.keys().map(|factor| factor.term_count()).sum()
    }

    pub fn contains(&self, variable: usize) -> bool {
        self.powers.keys().any(|factor| factor.contains(variable))
    }

    /// The indeterminates that occur, ascending.
    pub fn variables(&self) -> Vec<usize> {
        let mut variables: Vec<usize> = self.powers.keys().flat_map(|factor| factor.variables()).collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// Multiplies by a power of a primitive polynomial.
    fn include(&mut self, factor: Arc<Polynomial>, exponent: i32) {
        if !factor.is_constant() {
            let total = bounded(i64::from(self.powers.remove(&factor).unwrap_or(0)) + i64::from(exponent));
            if total != 0 {
                self.powers.insert(factor, total);
            }
        }
    }

    /// Divides the factors above the line by those of `candidates` that are below it.
    fn cancelled(mut self, candidates: &[Arc<Polynomial>]) -> Self {
        for divisor in candidates.iter().filter(|divisor| divisor.term_count() > 1) {
            while self.powers.get(divisor).is_some_and(|&exponent| exponent < 0) {
                let mut above = self.powers.iter().filter(|power| *power.1 > 0);
                let Some((factor, exponent, quotient)) = above.find_map(|(factor, &exponent)| {
                    Some((factor.clone(), exponent, factor.divide(divisor)?))
                }) else {
                    break;
                };
                self.powers.remove(&factor);
                self.include(divisor.clone(), exponent);
                self.include(Arc::new(quotient), exponent);
            }
        }
        self
    }

    /// The same function, with the numerator split as far as [`Polynomial::factors`] goes.
    pub fn factored(&self) -> Self {
        let mut function = Self::from(self.coefficient.clone());
        for (factor, &exponent) in &self.powers {
            if exponent < 0 {
                function.include(factor.clone(), exponent);
                continue;
            }
            for (part, multiplicity) in factor.factors() {
                function.include(Arc::new(part), bounded(multiplicity as i64 * i64::from(exponent)));
            }
        }
        function
    }

    pub fn inverse(&self) -> Option<Self> {
        let coefficient = self.coefficient.inverse()?;
        let powers =
            self.factored().powers.into_iter().map(|(factor, exponent)| (factor, -exponent)).collect();
        Some(Self { coefficient, powers })
    }

    /// Expanded, with the coefficient's numerator.
    pub fn numerator(&self) -> Polynomial {
        expand(Polynomial::constant(self.coefficient.0.numerator().clone()), self.factors())
    }

    /// Expanded, with the coefficient's denominator.
    pub fn denominator(&self) -> Polynomial {
        let start = Polynomial::constant(self.coefficient.0.denominator().clone().into());
        expand(start, self.factors().map(|(factor, exponent)| (factor, -exponent)))
    }

    /// The product of the factors that `select` picks, and the rest with the coefficient.
    pub fn partition(&self, select: impl Fn(&Polynomial, i32) -> bool) -> (Self, Self) {
        let (picked, rest) = self.powers.clone().into_iter().partition(|power| select(&power.0, power.1));
        (
            Self { coefficient: Rational::ONE, powers: picked },
            Self { coefficient: self.coefficient.clone(), powers: rest },
        )
    }

    /// With `value` put for `variable`; `None` if that makes the denominator zero.
    pub fn substitute(&self, variable: usize, value: &Self) -> Option<Self> {
        let (changed, mut result) = self.partition(|factor, _| factor.contains(variable));
        if changed.powers.is_empty() {
            return Some(result);
        }
        let (numerator, denominator) = (value.numerator(), value.denominator());
        let below =
            value.partition(|_, exponent| exponent < 0).0 / Self::from(value.coefficient.denominator());
        for (factor, exponent) in changed.factors() {
            let image = if factor.term_count() == 1 {
                value.clone()
            } else {
                Self::from(&factor.substitute(variable, &numerator, &denominator))
                    * below.powi(factor.degree(variable) as i32)
            };
            result = result * if exponent < 0 { image.inverse()? } else { image }.powi(exponent.abs());
        }
        Some(result)
    }

    /// The value where indeterminate `k` is `values[k]`; `None` if the denominator may not be divided by.
    pub fn evaluate<S: Field>(&self, values: &[S], constant: &dyn Fn(&Rational) -> S) -> Option<S> {
        self.factors().try_fold(constant(&self.coefficient), |product, (factor, exponent)| {
            let value = factor.evaluate(values, constant);
            (exponent > 0 || value.pivot_size() > 0.0).then(|| product * value.powi(exponent))
        })
    }
}

fn bounded(exponent: i64) -> i32 {
    i16::try_from(exponent).map_or_else(|_| Exhausted::Size.raise(), i32::from)
}

/// `start` times the powers with positive exponents.
fn expand<'a>(start: Polynomial, powers: impl Iterator<Item = (&'a Polynomial, i32)>) -> Polynomial {
    let mut powers: Vec<_> = powers.collect();
    powers.sort_by_key(|power| power.0.term_count());
    powers
        .into_iter()
        .fold(start, |product, (factor, exponent)| (0..exponent).fold(product, |p, _| &p * factor))
}

impl Add for RationalFunction {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self };
        }
        let exponent =
            |function: &Self, factor: &Polynomial| function.powers.get(factor).copied().unwrap_or(0);
        let all = self.powers.keys().chain(other.powers.keys());
        let lowest =
            all.map(|factor| (factor.clone(), exponent(&self, factor).min(exponent(&other, factor))));
        let common: BTreeMap<_, _> = lowest.collect();
        let cofactor = |function: &Self, partner: &Self| {
            let scale = function.coefficient.0.numerator() * partner.coefficient.0.denominator();
            let powers =
                common.iter().map(|(factor, lowest)| (&**factor, exponent(function, factor) - lowest));
            expand(Polynomial::constant(scale), powers)
        };
        let mut sum = Self::from(&(&cofactor(&self, &other) + &cofactor(&other, &self)));
        if sum.is_zero() {
            return sum;
        }
        sum.coefficient =
            sum.coefficient / (self.coefficient.denominator() * other.coefficient.denominator());
        // A factor that divides just one of the two terms cannot divide their sum.
        let shared = common.keys().filter(|factor| exponent(&self, factor) == exponent(&other, factor));
        let candidates: Vec<_> = shared.cloned().collect();
        for (factor, exponent) in common {
            sum.include(factor, exponent);
        }
        sum.cancelled(&candidates)
    }
}

impl Mul for RationalFunction {
    type Output = Self;
    fn mul(mut self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::default();
        }
        let words = (self.coefficient.bits() + other.coefficient.bits()) / 64;
        reserve(words * words / 8);
        spend(4 + self.powers.len() + other.powers.len() + words * words / 16);
        self.coefficient = self.coefficient * other.coefficient;
        let one_is_constant = self.powers.is_empty() || other.powers.is_empty();
        for (factor, exponent) in other.powers {
            self.include(factor, exponent);
        }
        let below = self.powers.iter().filter(|power| *power.1 < 0 && !one_is_constant);
        let candidates: Vec<_> = below.map(|power| power.0.clone()).collect();
        self.cancelled(&candidates)
    }
}

impl Neg for RationalFunction {
    type Output = Self;
    fn neg(self) -> Self {
        Self { coefficient: -self.coefficient, powers: self.powers }
    }
}

impl Sub for RationalFunction {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.add(other.neg())
    }
}

impl Div for RationalFunction {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        self.mul(other.inverse().expect("a divisor other than zero"))
    }
}

impl PartialEq for RationalFunction {
    fn eq(&self, other: &Self) -> bool {
        (self.clone() - other.clone()).is_zero()
    }
}

impl Field for RationalFunction {
    fn integer(value: i64) -> Self {
        Rational::from(value).into()
    }

    fn pivot_size(&self) -> f64 {
        if self.is_zero() { 0.0 } else { 1.0 / (1 + self.term_count()) as f64 }
    }

    fn powi(&self, exponent: i32) -> Self {
        match exponent {
            0 => Self::integer(1),
            ..0 => (Self::integer(1) / self.clone()).powi(exponent.saturating_neg()),
            _ => {
                let words = self.coefficient.bits().saturating_mul(exponent as usize) / 64;
                reserve(words.saturating_mul(words) / 8);
                let raise = |own: i32| bounded(i64::from(own) * i64::from(exponent));
                let powers = self.powers.iter().map(|(factor, &own)| (factor.clone(), raise(own))).collect();
                Self { coefficient: self.coefficient.powi(exponent), powers }
            }
        }
    }
}
