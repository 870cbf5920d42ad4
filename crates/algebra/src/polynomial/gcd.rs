//! Greatest common divisors.

use super::Polynomial;
use super::lift::Lifting;
use super::modular::{Prime, Random, primes};
use crate::Exhausted;

/// Each try fails with a chance of about the degree over 2^60.
const TRIES: usize = 6;

impl Polynomial {
    /// The primitive gcd; zero only if both are zero.
    pub fn gcd(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return (self + other).primitive();
        }
        if self.is_constant() || other.is_constant() {
            return Self::from(1);
        }
        let ((_, left_powers, left), (_, right_powers, right)) = (self.split_term(), other.split_term());
        left_powers.into_iter().fold(left.gcd_without_terms(&right), |gcd, (variable, exponent)| {
            let shared = right_powers.iter().find(|power| power.0 == variable).map_or(0, |power| power.1);
            gcd.shifted(variable, exponent.min(shared))
        })
    }

    /// The gcd of the coefficients of the powers of `variable`.
    pub(super) fn content(&self, variable: usize) -> Self {
        gcd_of_all(self.coefficients(variable))
    }

    fn gcd_without_terms(&self, other: &Self) -> Self {
        if self.is_constant() || other.is_constant() {
            return Self::from(1);
        }
        if let Some((divisor, _)) = [(self, other), (other, self)].iter().find(|(a, b)| b.divide(a).is_some())
        {
            return (*divisor).clone();
        }
        let common_content =
            |variable| gcd_of_all([self.coefficients(variable), other.coefficients(variable)].concat());
        let (variables, others) = (self.variables(), other.variables());
        let mut all = variables.iter().chain(&others);
        if let Some(&lone) = all.find(|v| !variables.contains(v) || !others.contains(v)) {
            return common_content(lone);
        }
        let initial_size = |&v: &usize| self.initial(v).term_count().min(other.initial(v).term_count());
        let main = variables.iter().copied().min_by_key(initial_size).unwrap_or(variables[0]);
        &self.primitive_gcd(other, main) * &common_content(main)
    }

    /// The gcd without its content in `main`.
    fn primitive_gcd(&self, other: &Self, main: usize) -> Self {
        let mut random = Random::default();
        for (round, prime) in primes().take(TRIES).enumerate() {
            let point = random.point(self, 60);
            let (left, right) = (prime.image(self, main, &point), prime.image(other, main, &point));
            // While the initial survives, the image's degree bounds the gcd's from above.
            if left.len() != self.degree(main) + 1 {
                continue;
            }
            let degree = prime.gcd(&left, &right).len() - 1;
            if degree == 0 {
                return Self::from(1);
            }
            // The cofactor in one of the two, or else in nearly any combination, is coprime to the gcd.
            let multiple = match round {
                0 | 1 if (round == 0) == (self.term_count() <= other.term_count()) => self.clone(),
                0 | 1 => other.clone(),
                _ => self + &(other * &Self::from(random.next(16) as i64)),
            };
            let (first, second) = (self.initial(main), other.initial(main));
            let integer = dashu_base::Gcd::gcd(first.integer_content(), second.integer_content());
            let initial = &first.gcd(&second) * &Self::constant(integer.into());
            let lifting = Lifting { multiple: &multiple, main, initial: &initial, point: &point };
            let image =
                |prime: Prime| prime.gcd(&prime.image(self, main, &point), &prime.image(other, main, &point));
            if let Some(gcd) = lifting.divisor(&image, &mut random)
                && gcd.degree(main) == degree
                && [self, other].iter().all(|p| **p == multiple || p.divide(&gcd).is_some())
            {
                return gcd;
            }
        }
        Exhausted::Size.raise()
    }
}

fn gcd_of_all(mut polynomials: Vec<Polynomial>) -> Polynomial {
    polynomials.sort_by_key(Polynomial::term_count);
    polynomials.iter().fold(Polynomial::default(), |gcd, next| gcd.gcd(next))
}
