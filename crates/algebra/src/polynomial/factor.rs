//! Factoring over the integers.

use dashu_int::IBig;

use super::lift::Lifting;
use super::modular::{Random, primes};
use super::{Polynomial, zassenhaus};

/// The bits in the coordinates of the points that are tried. Small ones are cheap, large ones lucky.
const POINT_BITS: [u32; 3] = [10, 16, 28];

impl Polynomial {
    /// Distinct primitive factors with their multiplicities, smallest first; constants are left out.
    ///
    /// Their product is always right. That each is irreducible is what one may expect but not rely on:
    /// a search that would take too long is given up.
    pub fn factors(&self) -> Vec<(Self, usize)> {
        let (_, powers, rest) = self.split_term();
        let mut factors: Vec<_> =
            powers.into_iter().map(|(v, exponent)| (Self::variable(v), exponent)).collect();
        let mut pending = vec![(rest, 1)];
        while let Some((next, multiplicity)) = pending.pop() {
            if next.is_constant() {
                continue;
            }
            let divisors = next.proper_divisors();
            if divisors.is_empty() {
                match factors.iter_mut().find(|known| known.0 == next) {
                    Some(known) => known.1 += multiplicity,
                    None => factors.push((next, multiplicity)),
                }
                continue;
            }
            let mut rest = next;
            for divisor in divisors {
                let count = rest.remove(&divisor);
                if count > 0 {
                    pending.push((divisor, multiplicity * count));
                }
            }
            pending.push((rest, multiplicity));
        }
        factors.sort_by(|a, b| a.0.term_count().cmp(&b.0.term_count()).then_with(|| b.cmp(a)));
        factors
    }

    /// Without repeated factors in `variable`, nor any factor that is free of it.
    pub(super) fn square_free(&self, variable: usize) -> Self {
        self.divide(&self.gcd(&self.derivative(variable))).unwrap_or_default().primitive()
    }

    /// Some primitive divisors, or none if no way to split this primitive polynomial is found.
    fn proper_divisors(&self) -> Vec<Self> {
        let mut degrees: Vec<_> = self.degrees().powers().collect();
        degrees.sort_by_key(|power| power.1);
        for &(variable, degree) in &degrees {
            let content = self.content(variable);
            if !content.is_constant() {
                return vec![content];
            }
            if degree == 1 {
                return Vec::new();
            }
        }
        let main = degrees[0].0;
        let initial = self.initial(main);
        let mut random = Random::default();
        for (bits, prime) in POINT_BITS.into_iter().zip(primes()) {
            let point = random.point(self, bits);
            let image = self.integer_image(main, &point);
            if image[image.len() - 1].is_zero() {
                continue;
            }
            if !prime.is_square_free(&prime.reduce_all(&image)) {
                let square_free = self.square_free(main);
                if square_free != *self {
                    return vec![square_free];
                }
                continue;
            }
            // The largest factor is what remains when the others are divided out.
            let mut images = zassenhaus::factors(image, &mut random);
            images.sort_by_key(Vec::len);
            images.pop();
            let lifting = Lifting { multiple: self, main, initial: &initial, point: &point };
            let lift = |image: &Vec<IBig>| lifting.divisor(&|prime| prime.reduce_all(image), &mut random);
            let divisors: Vec<Self> = images.iter().filter_map(lift).filter(|d| d.contains(main)).collect();
            if images.is_empty() || !divisors.is_empty() {
                return divisors;
            }
        }
        Vec::new()
    }

    /// The coefficients in `main`, from the constant one up, with `point` put in for the others.
    pub(super) fn integer_image(&self, main: usize, point: &[u64]) -> Vec<IBig> {
        let mut image = vec![IBig::ZERO; self.degree(main) + 1];
        for (monomial, value) in &self.terms {
            let others = monomial.powers().filter(|power| power.0 != main);
            let term =
                others.fold(value.clone(), |term, (v, exponent)| term * IBig::from(point[v]).pow(exponent));
            crate::spend(4 + super::words(&term));
            image[monomial.exponent(main)] += term;
        }
        image
    }

    /// The inverse of [`Polynomial::integer_image`] for one indeterminate.
    pub(super) fn univariate(coefficients: &[IBig]) -> Self {
        let monomial = |exponent| super::Monomial::default().with(0, exponent);
        Self::from_terms(
            coefficients.iter().enumerate().map(|(k, value)| (monomial(k), value.clone())).collect(),
        )
    }
}
