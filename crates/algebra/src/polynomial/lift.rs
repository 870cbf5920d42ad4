//! Recovers a multivariate divisor from one univariate image: the core of both gcd and factoring.
//!
//! Indeterminates are restored one at a time. Each step lifts bivariate images by Hensel's lemma, and
//! interpolates them on the monomials known so far (Zippel's assumption). Primes are joined by the
//! Chinese remainder theorem. Unlucky choices can make this fail, but the result is checked by division.

use std::collections::BTreeMap;

use dashu_int::IBig;

use super::modular::{Dense, Prime, Random, primes, trim};
use super::{Monomial, Polynomial};
use crate::budget::{reserve, spend};

type Sparse = Vec<(Monomial, u64)>;
/// For each power of the second indeterminate, a polynomial in the main one.
type Bivariate = Vec<Dense>;

pub(super) struct Lifting<'a> {
    /// A multiple of the divisor, with a cofactor that is coprime to it.
    pub multiple: &'a Polynomial,
    pub main: usize,
    /// A multiple of the divisor's initial that divides the multiple's.
    pub initial: &'a Polynomial,
    pub point: &'a [u64],
}

impl Lifting<'_> {
    /// The primitive divisor whose image at the point is `image`, up to a factor.
    pub fn divisor(&self, image: &dyn Fn(Prime) -> Dense, random: &mut Random) -> Option<Polynomial> {
        // By Mahler's bound, a divisor's coefficients exceed the multiple's by about a bit for each degree.
        let degrees: usize = self.multiple.degrees().powers().map(|power| power.1).sum();
        let most_primes = 2 * self.multiple.height() + degrees / 30 + 3;
        let mut known: BTreeMap<Monomial, IBig> = BTreeMap::new();
        let mut modulus = IBig::ONE;
        for prime in primes().take(most_primes) {
            let residues: BTreeMap<_, _> = self.modulo(prime, &image(prime), random)?.into_iter().collect();
            for monomial in residues.keys() {
                known.entry(monomial.clone()).or_default();
            }
            let inverse = prime.inverse(prime.reduce(&modulus));
            // Digits far smaller than the prime are very likely the last.
            let mut settled = true;
            for (monomial, value) in &mut known {
                let residue = residues.get(monomial).copied().unwrap_or(0);
                let digit = prime.mul(prime.sub(residue, prime.reduce(value)), inverse) as i64;
                let digit = if digit > prime.0 as i64 / 2 { digit - prime.0 as i64 } else { digit };
                settled &= digit.abs() < 1 << 44;
                *value += &modulus * digit;
            }
            modulus *= prime.0;
            if settled {
                let candidate = Polynomial::from_terms(known.clone().into_iter().collect());
                let candidate = candidate.divide(&candidate.content(self.main))?.primitive();
                if self.multiple.divide(&candidate).is_some() {
                    return Some(candidate);
                }
            }
        }
        None
    }

    /// The divisor modulo `prime`, scaled to have the given initial.
    fn modulo(&self, prime: Prime, image: &[u64], random: &mut Random) -> Option<Sparse> {
        let initial = *prime.image(self.initial, self.main, self.point).first()?;
        let image = prime.scale(&prime.monic(image), initial).into_iter().enumerate();
        let terms = image.map(|(k, value)| (Monomial::default().with(self.main, k), value));
        let mut divisor: Sparse = terms.filter(|term| term.1 != 0).collect();
        let reduce = |polynomial: &Polynomial| -> Sparse {
            polynomial.terms.iter().map(|term| (term.0.clone(), prime.reduce(&term.1))).collect()
        };
        let (multiple, initial) = (reduce(self.multiple), reduce(self.initial));
        for next in self.multiple.variables().into_iter().filter(|&variable| variable != self.main) {
            let ratios = random.point(self.multiple, 60);
            let step = Step { prime, main: self.main, next, point: self.point, ratios };
            divisor = step.restore(&divisor, &multiple, &initial)?;
        }
        Some(divisor)
    }
}

/// Restores `next`. The indeterminates before it run through the powers of `ratios`; those after it
/// stay at `point`.
struct Step<'a> {
    prime: Prime,
    main: usize,
    next: usize,
    point: &'a [u64],
    ratios: Vec<u64>,
}

/// A term's value at the latest power of the ratios.
struct Progression {
    main_exponent: usize,
    next_exponent: usize,
    value: u64,
    ratio: u64,
}

impl Step<'_> {
    fn progressions(&self, terms: &Sparse) -> Vec<Progression> {
        spend(2 * terms.len());
        let prime = self.prime;
        let start = |(monomial, value): &(Monomial, u64)| {
            let (mut value, mut ratio) = (*value, 1);
            for (variable, exponent) in monomial.powers().filter(|power| power.0 != self.main) {
                if variable < self.next {
                    ratio = prime.mul(ratio, prime.pow(self.ratios[variable], exponent as u64));
                } else if variable > self.next {
                    value = prime.mul(value, prime.pow(self.point[variable], exponent as u64));
                }
            }
            let (main_exponent, next_exponent) = (monomial.exponent(self.main), monomial.exponent(self.next));
            Progression { main_exponent, next_exponent, value, ratio }
        };
        terms.iter().map(start).collect()
    }

    /// The next image, in powers of the distance of `next` from the point.
    fn advance(&self, terms: &mut [Progression]) -> Bivariate {
        spend(1 + terms.len() / 4);
        let rows = terms.iter().map(|term| term.next_exponent + 1).max().unwrap_or(1);
        let columns = terms.iter().map(|term| term.main_exponent + 1).max().unwrap_or(1);
        reserve(rows * columns);
        let mut image = vec![vec![0; columns]; rows];
        for term in terms {
            term.value = self.prime.mul(term.value, term.ratio);
            let entry = &mut image[term.next_exponent][term.main_exponent];
            *entry = self.prime.add(*entry, term.value);
        }
        self.translate(image.into_iter().map(trim).collect(), self.point[self.next])
    }

    /// Puts `y + offset` for the second indeterminate `y`.
    fn translate(&self, mut rows: Bivariate, offset: u64) -> Bivariate {
        for start in 1..rows.len() {
            spend(rows.len() * (1 + rows[0].len() / 8));
            for k in (start..rows.len()).rev() {
                rows[k - 1] = self.prime.add_scaled(&rows[k - 1], offset, &rows[k]);
            }
        }
        rows
    }

    fn restore(&self, divisor: &Sparse, multiple: &Sparse, initial: &Sparse) -> Option<Sparse> {
        let [mut known, mut multiple, mut initial] =
            [divisor, multiple, initial].map(|p| self.progressions(p));
        // The terms with each power of the main indeterminate are interpolated together.
        let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (index, term) in known.iter().enumerate() {
            groups.entry(term.main_exponent).or_default().push(index);
        }
        let mut images = Vec::new();
        for _ in 0..groups.values().map(Vec::len).max()? {
            let start = self.advance(&mut known).swap_remove(0);
            let lifted =
                hensel(self.prime, &self.advance(&mut multiple), &start, &self.advance(&mut initial))?;
            reserve(images.len() * lifted.len() * start.len());
            images.push(self.translate(lifted, self.prime.sub(0, self.point[self.next])));
        }
        let mut restored = Sparse::new();
        for (&column, group) in &groups {
            let nodes: Vec<u64> = group.iter().map(|&index| known[index].ratio).collect();
            let master =
                nodes.iter().fold(vec![1], |p, &node| self.prime.product(&p, &[self.prime.sub(0, node), 1]));
            for (&index, &node) in group.iter().zip(&nodes) {
                // A row of the inverse of the Vandermonde matrix is a Lagrange polynomial.
                let lagrange = self.prime.divide(&master, &[self.prime.sub(0, node), 1]).0;
                let weight = self.prime.inverse(self.prime.mul(self.prime.evaluate(&lagrange, node), node));
                spend(images[0].len() * nodes.len() / 8);
                for row in 0..images[0].len() {
                    let sum = lagrange.iter().zip(&images).fold(0, |sum, (&factor, image)| {
                        self.prime
                            .add(sum, self.prime.mul(factor, image[row].get(column).copied().unwrap_or(0)))
                    });
                    if sum != 0 {
                        restored.push((divisor[index].0.with(self.next, row), self.prime.mul(sum, weight)));
                    }
                }
            }
        }
        Some(restored)
    }
}

/// The divisor of `f(x, y)` that is a multiple of `start` at `y = 0` and has the given initial.
/// It solves `f = g h` in power series in `y`, with `g` monic in `x`.
fn hensel(prime: Prime, f: &Bivariate, start: &[u64], initial: &Bivariate) -> Option<Bivariate> {
    let first = Some(prime.monic(start)).filter(|first| first.len() > 1)?;
    let (cofactor, remainder) = prime.divide(&f[0], &first);
    let inverse = prime.inverse_modulo(&cofactor, &first).filter(|_| remainder.is_empty())?;
    let (mut g, mut h) = (vec![first], vec![cofactor]);
    for k in 1..f.len() {
        let error =
            (1..k).fold(f[k].clone(), |rest, i| prime.difference(&rest, &prime.product(&g[i], &h[k - i])));
        g.push(prime.product_modulo(&error, &inverse, &g[0]));
        h.push(prime.divide(&prime.difference(&error, &prime.product(&g[k], &h[0])), &g[0]).0);
    }
    let row = |k: usize| {
        let terms = initial.iter().zip(g[..=k].iter().rev());
        terms.fold(Dense::new(), |sum, (a, g)| prime.add_scaled(&sum, a.first().copied().unwrap_or(0), g))
    };
    Some((0..f.len()).map(row).collect())
}
