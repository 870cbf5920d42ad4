//! Univariate factoring: modulo a prime by Cantor and Zassenhaus, then Hensel lifting and recombination
//! (von zur Gathen and Gerhard, *Modern Computer Algebra*, chapters 14 and 15).

use dashu_base::RemEuclid;
use dashu_int::IBig;

use super::Polynomial;
use super::modular::{Dense, Prime, Random, primes};
use crate::budget::spend;

/// The primes whose factor degrees are compared.
const PRIMES: usize = 4;
/// Past this degree, or this many modular factors, the search costs more than it is likely to give.
const MAX_DEGREE: usize = 96;
const MAX_PARTS: usize = 18;

/// The factors of a square-free polynomial; all are given by their coefficients from the constant one up.
pub(super) fn factors(coefficients: Vec<IBig>, random: &mut Random) -> Vec<Vec<IBig>> {
    let degree = coefficients.len() - 1;
    if degree > MAX_DEGREE {
        return vec![coefficients];
    }
    // Bit k says that no prime so far rules out a factor of degree k.
    let mut possible = u128::MAX;
    let mut best: Option<(Prime, Vec<Dense>)> = None;
    for prime in primes().take(PRIMES) {
        let image = prime.monic(&prime.reduce_all(&coefficients));
        if image.len() != coefficients.len() || !prime.is_square_free(&image) {
            continue;
        }
        let parts = modular_factors(prime, image, random);
        possible &= parts.iter().fold(1, |sums, part| sums | sums << (part.len() - 1));
        if possible.count_ones() == 2 {
            return vec![coefficients];
        }
        if best.as_ref().is_none_or(|best| parts.len() < best.1.len()) {
            best = Some((prime, parts));
        }
    }
    match best {
        Some((prime, parts)) if parts.len() <= MAX_PARTS => {
            recombine(Polynomial::univariate(&coefficients).primitive(), prime, &parts, possible)
        }
        _ => vec![coefficients],
    }
}

fn power_modulo(prime: Prime, base: &[u64], exponent: u64, modulus: &[u64]) -> Dense {
    (0..u64::BITS - exponent.leading_zeros()).rev().fold(vec![1], |power, bit| {
        let square = prime.product_modulo(&power, &power, modulus);
        if exponent >> bit & 1 == 1 { prime.product_modulo(&square, base, modulus) } else { square }
    })
}

/// The monic irreducible factors of a monic square-free polynomial.
fn modular_factors(prime: Prime, whole: Dense, random: &mut Random) -> Vec<Dense> {
    // Raising to the p-th power is linear, so it is tabulated on the powers of x.
    let x_to_p = power_modulo(prime, &[0, 1], prime.0, &whole);
    let next = |power: &Dense| Some(prime.product_modulo(power, &x_to_p, &whole));
    let table: Vec<Dense> = std::iter::successors(Some(vec![1]), next).take(whole.len()).collect();
    let frobenius = |dense: &[u64]| {
        spend(whole.len().pow(2) / 8);
        dense.iter().zip(&table).fold(Dense::new(), |sum, (&value, row)| prime.add_scaled(&sum, value, row))
    };
    let (mut factors, mut rest, mut power) = (Vec::new(), whole.clone(), vec![0, 1]);
    for degree in 1..whole.len() {
        if 2 * degree >= rest.len() {
            break;
        }
        power = frobenius(&power);
        let same_degree = prime.gcd(&rest, &prime.difference(&power, &[0, 1]));
        rest = prime.divide(&rest, &same_degree).0;
        let mut pending = vec![same_degree];
        // Each round splits with a chance of a half or more; the budget bounds the rounds.
        while let Some(part) = pending.pop() {
            if part.len() <= degree + 1 {
                factors.extend((part.len() > 1).then_some(part));
                continue;
            }
            let trial: Dense = (1..part.len()).map(|_| random.next(60)).collect();
            let trace =
                (1..degree).fold(trial.clone(), |sum, _| prime.add_scaled(&frobenius(&sum), 1, &trial));
            let character = power_modulo(prime, &trace, prime.0 / 2, &part);
            let half = prime.gcd(&part, &prime.difference(&character, &[1]));
            pending.extend([prime.divide(&part, &half).0, half]);
        }
    }
    factors.extend((rest.len() > 1).then_some(rest));
    factors
}

fn embed(dense: &[u64]) -> Polynomial {
    Polynomial::univariate(&dense.iter().map(|&value| value.into()).collect::<Vec<_>>())
}

/// With the coefficients nearest to zero that are congruent to the given ones.
fn balanced(polynomial: &Polynomial, modulus: &IBig) -> Polynomial {
    let half = modulus >> 1;
    let balance = |value: &IBig| IBig::from((value + &half).rem_euclid(modulus)) - &half;
    Polynomial::from_terms(polynomial.terms.iter().map(|term| (term.0.clone(), balance(&term.1))).collect())
}

/// Monic polynomials whose product, times the initial, is `whole` modulo the returned power of `prime`.
fn lift_parts(whole: &Polynomial, prime: Prime, parts: &[Dense]) -> Option<(Vec<Polynomial>, IBig)> {
    let image = prime.image(whole, 0, &[]);
    let inverse = |part: &Dense| prime.inverse_modulo(&prime.divide(&image, part).0, part);
    let inverses: Vec<Dense> = parts.iter().map(inverse).collect::<Option<_>>()?;
    let mut lifted: Vec<Polynomial> = parts.iter().map(|part| embed(part)).collect();
    let mut modulus = IBig::from(prime.0);
    // Mignotte's bound on a factor that is scaled to the whole's initial.
    for _ in 0..(64 * whole.height() + image.len() + 8) / 61 {
        let scale = Polynomial::constant(modulus.clone());
        modulus *= prime.0;
        let product =
            lifted.iter().fold(whole.initial(0), |product, part| balanced(&(&product * part), &modulus));
        let error = prime.image(&(whole - &product).divide(&scale)?, 0, &[]);
        for ((lifted, part), inverse) in lifted.iter_mut().zip(parts).zip(&inverses) {
            *lifted = &*lifted + &(&embed(&prime.product_modulo(&error, inverse, part)) * &scale);
        }
    }
    Some((lifted, modulus))
}

fn recombine(mut rest: Polynomial, prime: Prime, parts: &[Dense], possible_degrees: u128) -> Vec<Vec<IBig>> {
    let mut factors = Vec::new();
    if let Some((lifted, modulus)) = lift_parts(&rest, prime, parts) {
        let mut subsets: Vec<u32> = (1..1 << parts.len()).collect();
        subsets.sort_by_key(|subset| subset.count_ones());
        let mut used = 0u32;
        for subset in subsets {
            if 2 * subset.count_ones() + used.count_ones() > parts.len() as u32 {
                break;
            }
            let chosen = || (0..parts.len()).filter(|k| subset >> k & 1 == 1);
            let degree: usize = chosen().map(|k| parts[k].len() - 1).sum();
            if subset & used != 0 || possible_degrees >> degree & 1 == 0 {
                continue;
            }
            let product = chosen().fold(rest.initial(0), |p, k| balanced(&(&p * &lifted[k]), &modulus));
            let candidate = product.primitive();
            if let Some(quotient) = rest.divide(&candidate) {
                (rest, used) = (quotient, used | subset);
                factors.push(candidate);
            }
        }
    }
    factors.push(rest);
    factors.iter().map(|factor| factor.integer_image(0, &[])).collect()
}
