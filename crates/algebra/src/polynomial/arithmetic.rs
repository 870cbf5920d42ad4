//! Sums, products and substitution.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

use dashu_base::Sign;
use dashu_int::IBig;
use rustc_hash::FxHashMap;

use super::{Monomial, Polynomial, words};
use crate::budget::{reserve, spend};

/// The words that a term takes besides its digits and exponents.
const TERM_OVERHEAD: usize = 8;

impl Polynomial {
    /// The words in the longest coefficient.
    pub(super) fn height(&self) -> usize {
        self.terms.iter().map(|term| words(&term.1)).max().unwrap_or(0)
    }

    pub(super) fn times_term(&self, monomial: &Monomial, value: &IBig) -> Self {
        spend(self.terms.len() * product_work(self.height(), words(value)));
        reserve(self.terms.len() * (self.height() + words(value)));
        Self { terms: self.terms.iter().map(|term| (term.0.times(monomial), &term.1 * value)).collect() }
    }

    fn merge(&self, sign: Sign, other: &Self) -> Polynomial {
        let (left, right) = (&self.terms, &other.terms);
        spend(left.len() + right.len());
        reserve((left.len() + right.len()) * TERM_OVERHEAD / 2);
        let signed = |term: &(Monomial, IBig)| (term.0.clone(), sign * term.1.clone());
        let mut terms = Vec::with_capacity(left.len() + right.len());
        let (mut i, mut j) = (0, 0);
        while i < left.len() && j < right.len() {
            let order = left[i].0.cmp(&right[j].0);
            let term = match order {
                Ordering::Greater => left[i].clone(),
                Ordering::Less => signed(&right[j]),
                Ordering::Equal => (left[i].0.clone(), &left[i].1 + sign * right[j].1.clone()),
            };
            if !term.1.is_zero() {
                terms.push(term);
            }
            i += usize::from(order.is_ge());
            j += usize::from(order.is_le());
        }
        terms.extend_from_slice(&left[i..]);
        terms.extend(right[j..].iter().map(signed));
        Self { terms }
    }

    pub fn pow(&self, exponent: usize) -> Self {
        // For sparse polynomials, repeated multiplication beats squaring.
        (0..exponent).fold(Self::from(1), |power, _| &power * self)
    }

    /// The value at `variable = numerator/denominator`, times the denominator to the degree in `variable`.
    pub fn substitute(&self, variable: usize, numerator: &Self, denominator: &Self) -> Self {
        let mut coefficients = self.coefficients(variable);
        let mut sum = coefficients.pop().unwrap_or_default();
        let mut power = Self::from(1);
        for coefficient in coefficients.iter().rev() {
            power = &power * denominator;
            sum = &(&sum * numerator) + &(coefficient * &power);
        }
        sum
    }
}

/// The work of multiplying two terms whose coefficients have these many words.
pub(super) fn product_work(left: usize, right: usize) -> usize {
    1 + left * right / 32 + (left + right) / 4
}

impl Add for &Polynomial {
    type Output = Polynomial;
    fn add(self, other: Self) -> Polynomial {
        self.merge(Sign::Positive, other)
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;
    fn sub(self, other: Self) -> Polynomial {
        self.merge(Sign::Negative, other)
    }
}

impl Neg for &Polynomial {
    type Output = Polynomial;
    fn neg(self) -> Polynomial {
        Polynomial::default().merge(Sign::Negative, self)
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;
    fn mul(self, other: Self) -> Polynomial {
        let (short, long) = if self.terms.len() <= other.terms.len() { (self, other) } else { (other, self) };
        match &short.terms[..] {
            [] => return Polynomial::default(),
            [(monomial, value)] => return long.times_term(monomial, value),
            _ => {}
        }
        let heights = (short.height(), long.height());
        let term_size = TERM_OVERHEAD + heights.0 + heights.1 + long.terms[0].0.words();
        let mut sums: FxHashMap<Monomial, IBig> = FxHashMap::default();
        sums.reserve(2 * long.terms.len());
        for (monomial, value) in &short.terms {
            spend(long.terms.len() * product_work(heights.0, heights.1));
            reserve(sums.len().max(long.terms.len()) * term_size);
            for term in &long.terms {
                *sums.entry(monomial.times(&term.0)).or_default() += value * &term.1;
            }
        }
        Polynomial::from_terms(sums.into_iter().collect())
    }
}
