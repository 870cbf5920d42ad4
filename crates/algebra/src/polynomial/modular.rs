//! Arithmetic modulo a word-sized prime, on numbers and on dense univariate polynomials.

use std::sync::LazyLock;

use dashu_base::{Sign, UnsignedAbs};
use dashu_int::IBig;

use super::Polynomial;
use crate::budget::spend;

/// Coefficients from the constant one up; the last is not zero.
pub(super) type Dense = Vec<u64>;

/// A fixed pseudo-random sequence (SplitMix64), so that every run makes the same choices.
#[derive(Default)]
pub(super) struct Random(u64);

impl Random {
    /// A number from 2 up to `2^bits + 1`.
    pub fn next(&mut self, bits: u32) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) >> (64 - bits)) + 2
    }

    /// A value for each indeterminate up to the last of `polynomial`.
    pub fn point(&mut self, polynomial: &Polynomial, bits: u32) -> Vec<u64> {
        (0..4 * polynomial.degrees().words()).map(|_| self.next(bits)).collect()
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Prime(pub u64);

/// The primes below 2^62, descending.
pub(super) fn primes() -> impl Iterator<Item = Prime> {
    fn below(odd: u64) -> impl Iterator<Item = Prime> {
        (1..odd / 2).map(move |k| Prime(odd - 2 * k)).filter(|candidate| candidate.is_prime())
    }
    static FIRST: LazyLock<Vec<Prime>> = LazyLock::new(|| below((1 << 62) + 1).take(16).collect());
    FIRST.iter().copied().chain(below(FIRST[15].0))
}

pub(super) fn trim(mut dense: Dense) -> Dense {
    while dense.last() == Some(&0) {
        dense.pop();
    }
    dense
}

impl Prime {
    /// The Miller-Rabin test, which the first twelve prime bases make exact for 64 bits.
    fn is_prime(self) -> bool {
        let twos = (self.0 - 1).trailing_zeros();
        [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37].into_iter().all(|base| {
            let first = self.pow(base, (self.0 - 1) >> twos);
            let squares = std::iter::successors(Some(first), |&x| Some(self.mul(x, x)));
            first == 1 || squares.take(twos as usize).any(|x| x == self.0 - 1)
        })
    }

    pub fn add(self, a: u64, b: u64) -> u64 {
        if a + b >= self.0 { a + b - self.0 } else { a + b }
    }

    pub fn sub(self, a: u64, b: u64) -> u64 {
        if a >= b { a - b } else { a + self.0 - b }
    }

    pub fn mul(self, a: u64, b: u64) -> u64 {
        (u128::from(a) * u128::from(b) % u128::from(self.0)) as u64
    }

    pub fn pow(self, base: u64, exponent: u64) -> u64 {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(1, |power, bit| {
            let square = self.mul(power, power);
            if exponent >> bit & 1 == 1 { self.mul(square, base) } else { square }
        })
    }

    /// The inverse, or zero for zero.
    pub fn inverse(self, a: u64) -> u64 {
        let (mut remainders, mut cofactors) = ((self.0 as i64, a as i64), (0, 1));
        while remainders.1 != 0 {
            let quotient = remainders.0 / remainders.1;
            remainders = (remainders.1, remainders.0 - quotient * remainders.1);
            cofactors = (cofactors.1, cofactors.0 - quotient * cofactors.1);
        }
        i64::rem_euclid(cofactors.0, self.0 as i64) as u64
    }

    pub fn reduce(self, value: &IBig) -> u64 {
        let magnitude = value.unsigned_abs() % self.0;
        if value.sign() == Sign::Negative { self.sub(0, magnitude) } else { magnitude }
    }

    pub fn reduce_all(self, values: &[IBig]) -> Dense {
        trim(values.iter().map(|value| self.reduce(value)).collect())
    }

    /// `polynomial` with `point` put in for all indeterminates but `main`.
    pub fn image(self, polynomial: &Polynomial, main: usize, point: &[u64]) -> Dense {
        spend(2 * polynomial.terms.len());
        let mut image = vec![0; polynomial.degree(main) + 1];
        for (monomial, value) in &polynomial.terms {
            let others = monomial.powers().filter(|power| power.0 != main);
            let term =
                others.fold(self.reduce(value), |term, (v, k)| self.mul(term, self.pow(point[v], k as u64)));
            image[monomial.exponent(main)] = self.add(image[monomial.exponent(main)], term);
        }
        trim(image)
    }

    pub fn evaluate(self, dense: &[u64], x: u64) -> u64 {
        dense.iter().rev().fold(0, |sum, &coefficient| self.add(self.mul(sum, x), coefficient))
    }

    pub fn scale(self, dense: &[u64], factor: u64) -> Dense {
        trim(dense.iter().map(|&coefficient| self.mul(coefficient, factor)).collect())
    }

    pub fn monic(self, dense: &[u64]) -> Dense {
        self.scale(dense, self.inverse(dense.last().copied().unwrap_or(0)))
    }

    pub fn derivative(self, dense: &[u64]) -> Dense {
        trim(dense.iter().zip(0..).skip(1).map(|(&coefficient, k)| self.mul(coefficient, k)).collect())
    }

    /// `a + factor b`.
    pub fn add_scaled(self, a: &[u64], factor: u64, b: &[u64]) -> Dense {
        let mut sum = a.to_vec();
        sum.resize(a.len().max(b.len()), 0);
        for (entry, &term) in sum.iter_mut().zip(b) {
            *entry = self.add(*entry, self.mul(factor, term));
        }
        trim(sum)
    }

    pub fn difference(self, a: &[u64], b: &[u64]) -> Dense {
        self.add_scaled(a, self.0 - 1, b)
    }

    pub fn product(self, a: &[u64], b: &[u64]) -> Dense {
        spend(1 + a.len() * b.len() / 8);
        let mut product = vec![0; a.len() + b.len()];
        for (i, &left) in a.iter().enumerate() {
            for (entry, &right) in product[i..].iter_mut().zip(b) {
                *entry = self.add(*entry, self.mul(left, right));
            }
        }
        trim(product)
    }

    /// Quotient and remainder, for a divisor other than zero.
    pub fn divide(self, dividend: &[u64], divisor: &[u64]) -> (Dense, Dense) {
        let inverse = self.inverse(divisor[divisor.len() - 1]);
        let mut remainder = dividend.to_vec();
        let mut quotient = vec![0; (dividend.len() + 1).saturating_sub(divisor.len())];
        spend(1 + quotient.len() * divisor.len() / 8);
        for k in (0..quotient.len()).rev() {
            quotient[k] = self.mul(remainder[k + divisor.len() - 1], inverse);
            for (entry, &term) in remainder[k..].iter_mut().zip(divisor) {
                *entry = self.sub(*entry, self.mul(quotient[k], term));
            }
        }
        (quotient, trim(remainder))
    }

    pub fn product_modulo(self, a: &[u64], b: &[u64], modulus: &[u64]) -> Dense {
        self.divide(&self.product(a, b), modulus).1
    }

    /// The monic gcd.
    pub fn gcd(self, a: &[u64], b: &[u64]) -> Dense {
        let (mut a, mut b) = (a.to_vec(), b.to_vec());
        while !b.is_empty() {
            (b, a) = (self.divide(&a, &b).1, b);
        }
        self.monic(&a)
    }

    pub fn is_square_free(self, dense: &[u64]) -> bool {
        self.gcd(dense, &self.derivative(dense)).len() == 1
    }

    /// The inverse of `a` modulo `modulus`, if they are coprime.
    pub fn inverse_modulo(self, a: &[u64], modulus: &[u64]) -> Option<Dense> {
        let (mut remainders, mut cofactors) = ((modulus.to_vec(), a.to_vec()), (vec![], vec![1]));
        while !remainders.1.is_empty() {
            let (quotient, remainder) = self.divide(&remainders.0, &remainders.1);
            let cofactor = self.difference(&cofactors.0, &self.product(&quotient, &cofactors.1));
            (remainders, cofactors) = ((remainders.1, remainder), (cofactors.1, cofactor));
        }
        (remainders.0.len() == 1).then(|| self.scale(&cofactors.0, self.inverse(remainders.0[0])))
    }
}
