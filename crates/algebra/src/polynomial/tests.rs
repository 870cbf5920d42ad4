//! The identities that exact algebra must obey, on seeded random polynomials.

use std::time::Duration;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::{Budget, Exhausted, Field, Lu, Polynomial, Rational, RationalFunction, attempt};

const VARIABLES: usize = 6;

fn polynomial(variables: usize, terms: usize, height: i64) -> impl Strategy<Value = Polynomial> {
    let term = (-height..=height, vec(prop_oneof![Just(0), 0..4usize], variables));
    let sum = |terms: Vec<(i64, Vec<usize>)>| {
        terms.iter().fold(Polynomial::default(), |sum, (value, exponents)| {
            &sum + &exponents
                .iter()
                .enumerate()
                .fold(Polynomial::from(*value), |term, (v, &k)| term.shifted(v, k))
        })
    };
    vec(term, 1..=terms).prop_map(sum).prop_filter("not zero", |p| !p.is_zero())
}

/// In few or many indeterminates, with small or large coefficients.
fn varied() -> impl Strategy<Value = Polynomial> {
    prop_oneof![
        polynomial(1, 4, 9),
        polynomial(2, 5, 3),
        polynomial(VARIABLES, 5, 9),
        polynomial(3, 4, 1 << 60)
    ]
}

fn point() -> impl Strategy<Value = Vec<Rational>> {
    vec((-900..900i64, 1..90i64).prop_map(|(n, d)| Rational::new(n, d)), VARIABLES)
}

fn at(polynomial: &Polynomial, point: &[Rational]) -> Rational {
    polynomial.evaluate(point, &Rational::clone)
}

fn univariate(coefficients: &[i64]) -> Polynomial {
    Polynomial::univariate(&coefficients.iter().map(|&value| value.into()).collect::<Vec<_>>())
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn arithmetic_commutes_with_evaluation(a in varied(), b in varied(), x in point()) {
        prop_assert_eq!(at(&(&a * &b), &x), at(&a, &x) * at(&b, &x));
        prop_assert_eq!(at(&(&a - &b), &x), at(&a, &x) - at(&b, &x));
        prop_assert_eq!((&a * &b).derivative(0), &(&a.derivative(0) * &b) + &(&a * &b.derivative(0)));
    }

    #[test]
    fn division_undoes_multiplication(a in varied(), b in varied()) {
        let product = &a * &b;
        prop_assert_eq!(product.divide(&b), Some(a));
        prop_assert!(b.is_constant() || (&product + &Polynomial::from(1)).divide(&b).is_none());
    }

    #[test]
    fn pseudo_division_leaves_a_lower_remainder(a in varied(), b in varied()) {
        prop_assume!(b.contains(0));
        let (remainder, steps) = a.pseudo_remainder(&b, 0);
        prop_assert!(remainder.degree(0) < b.degree(0));
        prop_assert!((&(&a * &b.initial(0).pow(steps)) - &remainder).divide(&b).is_some());
    }

    #[test]
    fn gcd_finds_a_planted_factor(a in varied(), b in varied(), common in varied(), power in 0..2usize) {
        let a = &a * &common.pow(power);
        let (left, right) = (&a * &common, &b * &common);
        let gcd = left.gcd(&right);
        prop_assert_eq!(&gcd, &(&a.gcd(&b) * &common).primitive());
        prop_assert!(left.divide(&gcd).unwrap().gcd(&right.divide(&gcd).unwrap()).is_constant());
    }

    #[test]
    fn factors_multiply_back_and_refine_a_planted_split(a in varied(), b in varied(), c in varied()) {
        let whole = &(&a * &b) * &c.pow(2);
        let factors = whole.factors();
        let product = factors.iter().fold(Polynomial::from(1), |p, (factor, k)| &p * &factor.pow(*k));
        prop_assert_eq!(product, whole.primitive());
        for (factor, _) in &factors {
            prop_assert!([&a, &b, &c].iter().any(|part| part.divide(factor).is_some()));
        }
    }

    #[test]
    fn resultant_is_sylvesters_determinant(a in polynomial(3, 6, 9), b in polynomial(3, 6, 9), x in point()) {
        let (left, right) = (a.coefficients(0), b.coefficients(0));
        let (m, n) = (left.len() - 1, right.len() - 1);
        let entry = |row: usize, column: usize| {
            let (coefficients, last) = if row < n { (&left, row + m) } else { (&right, row) };
            let coefficient = last.checked_sub(column).and_then(|k| coefficients.get(k));
            coefficient.map_or(Rational::ZERO, |coefficient| at(coefficient, &x))
        };
        let determinant = Lu::of(m + n, entry).map_or(Rational::ZERO, |lu| lu.determinant());
        prop_assert_eq!(at(&a.resultant(&b, 0), &x), determinant);
    }

    #[test]
    fn fractions_commute_with_evaluation_and_cancel(a in varied(), b in varied(), c in varied(), x in point()) {
        let [f, g, h] = [&a, &b, &c].map(RationalFunction::from);
        let [u, v, w] = [&a, &b, &c].map(|p| at(p, &x));
        prop_assume!(!v.is_zero() && !w.is_zero());
        let sum = f.clone() / g.clone() + g.clone() / h.powi(2);
        prop_assert_eq!(sum.evaluate(&x, &Rational::clone), Some(&u / &v + &v / &w.powi(2)));
        prop_assert!(sum.numerator().gcd(&sum.denominator()).is_constant());
        prop_assert_eq!(((sum - g.clone() / h.powi(2)) * g.clone()).numerator(), a);

        let mut moved = x.clone();
        moved[0] = &v / &w;
        let composed = f.substitute(0, &(g / h)).unwrap();
        prop_assert_eq!(composed.evaluate(&x, &Rational::clone), f.evaluate(&moved, &Rational::clone));
    }

    #[test]
    fn real_roots_are_the_planted_ones(planted in vec((-40..40i64, 1..9i64), 1..7)) {
        let whole = planted.iter().fold(univariate(&[3, 1, 1]), |p, &(n, d)| &p * &univariate(&[-n, d]));
        let mut expected: Vec<Rational> = planted.iter().map(|&(n, d)| Rational::new(n, d)).collect();
        expected.sort();
        expected.dedup();
        let roots = whole.real_roots().unwrap();
        prop_assert_eq!(roots.len(), expected.len());
        let width = Rational::new(1, 1 << 40);
        for (mut root, value) in roots.into_iter().zip(&expected) {
            root.refine(&width);
            prop_assert!(root.lower() <= value && value <= root.upper() && root.upper() - root.lower() <= width);
        }
    }
}

#[test]
fn factors_polynomials_that_split_modulo_every_prime() {
    // The minimal polynomial of sqrt 2 + sqrt 3 + sqrt 5, and the eight cyclotomic factors of x^24 - 1.
    assert_eq!(univariate(&[576, 0, -960, 0, 352, 0, -40, 0, 1]).factors().len(), 1);
    assert_eq!((&Polynomial::from(1).shifted(0, 24) - &Polynomial::from(1)).factors().len(), 8);
}

#[test]
fn separates_the_close_roots_of_mignottes_polynomial() {
    let polynomial = &Polynomial::from(1).shifted(0, 20) - &(&univariate(&[-1, 100]).pow(2) * &2.into());
    let roots = polynomial.real_roots().unwrap();
    assert_eq!(roots.len(), 4);
    assert!(roots.windows(2).all(|pair| pair[0].upper() <= pair[1].lower()));
}

#[test]
fn budgets_stop_a_runaway() {
    let sum = (0..20).fold(Polynomial::from(1), |sum, v| &sum + &Polynomial::variable(v));
    assert_eq!(Budget::new(Duration::ZERO).run(|| attempt(u64::MAX, || sum.pow(50))), Err(Exhausted::Time));
    let budget = Budget::new(Duration::MAX);
    assert_eq!(budget.run(|| sum.shifted(0, 30_000).pow(2)), Err(Exhausted::Size));
    assert_eq!(budget.run(|| (attempt(1000, || sum.pow(50)), sum.pow(2).term_count())), Ok((None, 231)));
    assert_eq!(attempt(1000, || attempt(u64::MAX, || sum.pow(50))), None);
}
