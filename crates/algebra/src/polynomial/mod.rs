//! Sparse multivariate polynomials with integer coefficients.
//!
//! They are written here because no library at hand builds with cargo alone and also stops at a
//! deadline. Every operation must run inside [`crate::Budget::run`].

mod arithmetic;
mod division;
mod factor;
mod gcd;
mod lift;
mod modular;
mod monomial;
mod roots;
#[cfg(test)]
mod tests;
mod zassenhaus;

use std::collections::BTreeMap;

use dashu_base::{Gcd, Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};

use crate::budget::spend;
use crate::{Field, Rational};
use monomial::Monomial;
pub use roots::RealRoot;

/// A polynomial in indeterminates that are known by their indices. Rational coefficients are the
/// business of [`crate::RationalFunction`].
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Polynomial {
    /// By descending monomial, and none is zero.
    terms: Vec<(Monomial, IBig)>,
}

impl From<i64> for Polynomial {
    fn from(value: i64) -> Self {
        Self::constant(value.into())
    }
}

impl Polynomial {
    pub(crate) fn constant(value: IBig) -> Self {
        Self::from_terms(vec![(Monomial::default(), value)])
    }

    pub fn variable(variable: usize) -> Self {
        Self::from(1).shifted(variable, 1)
    }

    /// From terms with distinct monomials, in any order.
    fn from_terms(mut terms: Vec<(Monomial, IBig)>) -> Self {
        terms.retain(|term| !term.1.is_zero());
        terms.sort_unstable_by(|a, b| b.0.cmp(&a.0));
        Self { terms }
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn is_constant(&self) -> bool {
        self.terms.first().is_none_or(|term| term.0.is_one())
    }

    pub fn term_count(&self) -> usize {
        self.terms.len()
    }

    /// Each term's `(indeterminate, exponent)` pairs and coefficient, in descending lexicographic order.
    pub fn terms(&self) -> impl Iterator<Item = (Vec<(usize, usize)>, Rational)> {
        self.terms
            .iter()
            .map(|(monomial, value)| (monomial.powers().collect(), Rational(value.clone().into())))
    }

    pub fn degree(&self, variable: usize) -> usize {
        self.terms.iter().map(|term| term.0.exponent(variable)).max().unwrap_or(0)
    }

    pub fn contains(&self, variable: usize) -> bool {
        self.terms.iter().any(|term| term.0.exponent(variable) > 0)
    }

    /// The least monomial that every term divides.
    fn degrees(&self) -> Monomial {
        self.terms.iter().fold(Monomial::default(), |degrees, term| degrees.combine(&term.0, u64::max))
    }

    /// The indeterminates that occur, ascending.
    pub fn variables(&self) -> Vec<usize> {
        self.degrees().powers().map(|power| power.0).collect()
    }

    /// The coefficients of the powers of `variable`, from the constant one up.
    pub fn coefficients(&self, variable: usize) -> Vec<Self> {
        spend(self.terms.len());
        let mut coefficients = vec![Self::default(); self.degree(variable) + 1];
        for (monomial, value) in &self.terms {
            coefficients[monomial.exponent(variable)].terms.push((monomial.with(variable, 0), value.clone()));
        }
        coefficients
    }

    /// The sums of the terms whose `(indeterminate, exponent)` pairs have the same key, by descending key.
    pub fn grouped(&self, key: impl Fn(&[(usize, usize)]) -> usize) -> Vec<Self> {
        spend(self.terms.len());
        let mut groups: BTreeMap<usize, Self> = BTreeMap::new();
        for term in &self.terms {
            groups.entry(key(&term.0.powers().collect::<Vec<_>>())).or_default().terms.push(term.clone());
        }
        groups.into_values().rev().collect()
    }

    /// The coefficient of the highest power of `variable`.
    pub fn initial(&self, variable: usize) -> Self {
        let degree = self.degree(variable);
        let highest = self.terms.iter().filter(|term| term.0.exponent(variable) == degree);
        Self { terms: highest.map(|(monomial, value)| (monomial.with(variable, 0), value.clone())).collect() }
    }

    /// Without the terms in the highest power of `variable`.
    pub fn reductum(&self, variable: usize) -> Self {
        let degree = self.degree(variable);
        Self { terms: self.terms.iter().filter(|term| term.0.exponent(variable) < degree).cloned().collect() }
    }

    /// Times `variable^exponent`.
    pub fn shifted(&self, variable: usize, exponent: usize) -> Self {
        self.times_term(&Monomial::default().with(variable, exponent), &IBig::ONE)
    }

    pub fn derivative(&self, variable: usize) -> Self {
        let lowered = self.terms.iter().filter_map(|(monomial, value)| {
            let exponent = monomial.exponent(variable);
            Some((monomial.with(variable, exponent.checked_sub(1)?), value * exponent))
        });
        Self { terms: lowered.collect() }
    }

    /// The value where indeterminate `k` is `values[k]`, by Horner's rule.
    pub fn evaluate<S: Field>(&self, values: &[S], constant: &dyn Fn(&Rational) -> S) -> S {
        horner(&self.terms, 0, values, constant)
    }

    /// The gcd of the coefficients, with the sign of the first.
    fn integer_content(&self) -> IBig {
        let mut content = UBig::ZERO;
        for (_, value) in &self.terms {
            if content.is_one() {
                break;
            }
            spend(1 + words(value).pow(2) / 16);
            content = content.gcd(value.unsigned_abs());
        }
        IBig::from_parts(self.terms.first().map_or(Sign::Positive, |term| term.1.sign()), content)
    }

    /// The multiple with coprime coefficients, of which the first is positive.
    pub fn primitive(&self) -> Self {
        let content = self.integer_content();
        Self {
            terms: self.terms.iter().map(|(monomial, value)| (monomial.clone(), value / &content)).collect(),
        }
    }

    /// A number, powers of indeterminates and a primitive polynomial that none of them divides, whose
    /// product this is.
    pub(crate) fn split_term(&self) -> (IBig, Vec<(usize, usize)>, Self) {
        let content = self.integer_content();
        let last = self.terms.last().map(|term| term.0.clone()).unwrap_or_default();
        let common = self.terms.iter().fold(last, |common, term| common.combine(&term.0, u64::min));
        let rest = self.terms.iter().filter_map(|term| Some((term.0.over(&common)?, &term.1 / &content)));
        let rest = Self { terms: rest.collect() };
        (content, common.powers().collect(), rest)
    }
}

fn words(value: &IBig) -> usize {
    value.as_sign_words().1.len()
}

/// The sum of `terms` without their powers of the indeterminates before `first`, in which they agree.
fn horner<S: Field>(
    terms: &[(Monomial, IBig)],
    first: usize,
    values: &[S],
    constant: &dyn Fn(&Rational) -> S,
) -> S {
    let Some((leading, value)) = terms.first() else { return S::integer(0) };
    let Some((variable, mut previous)) = leading.powers().find(|power| power.0 >= first) else {
        return constant(&Rational(value.clone().into()));
    };
    let raise = |sum: S, by: usize| if by == 0 { sum } else { sum * values[variable].powi(by as i32) };
    let mut sum = None;
    for group in terms.chunk_by(|a, b| a.0.exponent(variable) == b.0.exponent(variable)) {
        let (exponent, part) = (group[0].0.exponent(variable), horner(group, variable + 1, values, constant));
        sum = Some(match sum {
            Some(higher) => raise(higher, previous - exponent) + part,
            None => part,
        });
        previous = exponent;
    }
    raise(sum.unwrap_or_else(|| S::integer(0)), previous)
}
