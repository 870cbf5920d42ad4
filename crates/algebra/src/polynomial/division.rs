//! Exact division, pseudo-division and resultants.

use std::collections::BTreeMap;

use dashu_base::DivRem;
use dashu_int::IBig;

use super::arithmetic::product_work;
use super::{Monomial, Polynomial, words};
use crate::budget::{reserve, spend};

fn divide_term(dividend: &(Monomial, IBig), divisor: &(Monomial, IBig)) -> Option<(Monomial, IBig)> {
    let monomial = dividend.0.over(&divisor.0)?;
    let (quotient, remainder) = (&dividend.1).div_rem(&divisor.1);
    remainder.is_zero().then_some((monomial, quotient))
}

impl Polynomial {
    /// The quotient, if it is a polynomial with integer coefficients.
    pub fn divide(&self, divisor: &Self) -> Option<Self> {
        let (leading, tail) = divisor.terms.split_first()?;
        let Some(last) = self.terms.last() else { return Some(Self::default()) };
        // Most trial divisions fail at one of the two ends.
        let (lowest, _) = divide_term(last, divisor.terms.last()?)?;
        divide_term(&self.terms[0], leading)?;
        spend(self.terms.len());
        let room = self.degrees().over(&divisor.degrees())?;
        let height = divisor.height();

        let mut quotient = Vec::new();
        let mut dividend = self.terms.iter().peekable();
        let mut taken: BTreeMap<Monomial, IBig> = BTreeMap::new();
        loop {
            let highest_taken = taken.last_key_value().map(|entry| entry.0);
            let term = match dividend.next_if(|term| Some(&term.0) >= highest_taken) {
                Some(term) => (term.0.clone(), &term.1 + taken.remove(&term.0).unwrap_or_default()),
                None => match taken.pop_last() {
                    Some(term) => term,
                    None => return Some(Self { terms: quotient }),
                },
            };
            if term.1.is_zero() {
                continue;
            }
            let (monomial, value) = divide_term(&term, leading).filter(|next| next.0 >= lowest)?;
            room.over(&monomial)?;
            spend(2 * divisor.terms.len() * product_work(height, words(&value)));
            reserve((taken.len() + quotient.len()) * (4 + words(&value)));
            for term in tail {
                *taken.entry(term.0.times(&monomial)).or_default() -= &term.1 * &value;
            }
            quotient.push((monomial, value));
        }
    }

    /// Divides by `divisor`, which must not be constant, as often as that is exact, and says how often.
    pub fn remove(&mut self, divisor: &Self) -> usize {
        let mut count = 0;
        while !self.is_constant()
            && let Some(quotient) = self.divide(divisor)
        {
            *self = quotient;
            count += 1;
        }
        count
    }

    /// The `r` of lower degree in `variable` than `divisor`, and the `k`, for which `divisor` divides
    /// `initial^k self - r`. The divisor must contain the variable.
    pub fn pseudo_remainder(&self, divisor: &Self, variable: usize) -> (Self, usize) {
        let (degree, initial) = (divisor.degree(variable).max(1), divisor.initial(variable));
        let tail = divisor.reductum(variable);
        let (mut remainder, mut steps) = (self.clone(), 0);
        while let Some(excess) = remainder.degree(variable).checked_sub(degree) {
            let multiplier = remainder.initial(variable).shifted(variable, excess);
            remainder = &(&remainder.reductum(variable) * &initial) - &(&multiplier * &tail);
            steps += 1;
        }
        (remainder, steps)
    }

    /// The resultant in `variable`, by the subresultant sequence (Cohen, *A Course in Computational
    /// Algebraic Number Theory*, algorithm 3.3.7, whose `g` and `h` these are).
    pub fn resultant(&self, other: &Self, variable: usize) -> Self {
        let exactly = |dividend: Self, divisor: Self| dividend.divide(&divisor).expect("a subresultant");
        let both_odd = |a: &Self, b: &Self| a.degree(variable) * b.degree(variable) % 2 == 1;
        let (mut a, mut b) = (self.clone(), other.clone());
        let mut negated = false;
        if a.degree(variable) < b.degree(variable) {
            negated = both_odd(&a, &b);
            (a, b) = (b, a);
        }
        let (mut g, mut h) = (Self::from(1), Self::from(1));
        while b.contains(variable) {
            let gap = a.degree(variable) - b.degree(variable);
            negated ^= both_odd(&a, &b);
            let (remainder, steps) = a.pseudo_remainder(&b, variable);
            let remainder = &remainder * &b.initial(variable).pow(gap + 1 - steps);
            (a, b) = (b, exactly(remainder, &g * &h.pow(gap)));
            g = a.initial(variable);
            if gap > 0 {
                h = exactly(g.pow(gap), h.pow(gap - 1));
            }
        }
        if a.is_zero() || b.is_zero() {
            return Self::default();
        }
        let degree = a.degree(variable);
        let resultant = exactly(b.pow(degree), h.pow(degree.saturating_sub(1)));
        if negated { -&resultant } else { resultant }
    }
}
