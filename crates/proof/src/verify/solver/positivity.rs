//! The sign of a polynomial on a box, from the signs of its coefficients.
//!
//! Each indeterminate is written in a `t >= 0`: as `lo + t`, `hi - t` or `(lo + hi t)/(1 + t)`, of
//! which the last gives the Bernstein coefficients. The arithmetic is exact, so this also decides
//! inequalities that are tight on a face of the box, or at infinity.

use std::collections::BTreeMap;

use bifurc_algebra::{Interval, Polynomial, Rational, RationalFunction, Scalar, attempt, spend};

use super::span::End;
use super::{Signs, Span};

/// Chooses a part of each side of the box, given its position.
type Pick<'a> = &'a dyn Fn(usize, Interval) -> Interval;

/// How an indeterminate is written in its `t`.
#[derive(Clone, Copy)]
struct Axis {
    /// The signs of the indeterminate, or of `t` once it is substituted.
    signs: Signs,
    /// The degree, if `t = ∞` stands for a point of the box.
    closed_at_infinity: Option<usize>,
}

/// The signs that `polynomial` may take, where `spans` holds the span of each of its indeterminates.
pub fn signs_on_box(polynomial: &Polynomial, spans: &[(usize, Span)], work: u64) -> Signs {
    let size = spans.iter().map(|(index, _)| index + 1).max().unwrap_or(0);
    let enclose = |pick: Pick| {
        let mut values = vec![Interval::ENTIRE; size];
        spans.iter().enumerate().for_each(|(k, (index, span))| values[*index] = pick(k, span.enclosure()));
        spend(polynomial.term_count());
        Signs::from(polynomial.evaluate(&values, &|value| Interval::rational(value, ())))
    };
    let mut signs = enclose(&|_, side| side);
    if signs.is_strict() || spans.is_empty() || takes_both_signs(enclose) {
        return signs;
    }
    attempt(work, || by_coefficients(polynomial, spans, &mut signs));
    if !signs.is_one_sided() {
        signs = signs
            & attempt(work, || by_discriminant(polynomial, spans, work / 4)).flatten().unwrap_or(Signs::ANY);
    }
    signs
}

/// Narrows `signs`, writing one indeterminate after another in its `t`. Each multiplies the terms, so
/// the next is the one that leaves the fewest of the wrong sign.
fn by_coefficients(polynomial: &Polynomial, spans: &[(usize, Span)], signs: &mut Signs) {
    let axis =
        |(index, span): &(usize, Span)| (*index, Axis { signs: span.signs(), closed_at_infinity: None });
    let mut axes: BTreeMap<usize, Axis> = spans.iter().map(axis).collect();
    let mut charts: Vec<_> = spans
        .iter()
        .filter_map(|(index, span)| Some((*index, chart(*index, span, polynomial.degree(*index))?)))
        .collect();
    let mut polynomial = polynomial.clone();
    loop {
        *signs = *signs & coefficient_signs(&polynomial, &axes);
        let images = charts.iter().enumerate().take_while(|_| !signs.is_strict());
        let images =
            images.map(|(k, (index, ((top, bottom), _)))| (k, polynomial.substitute(*index, top, bottom)));
        let Some((best, image)) = images.min_by_key(|(_, image)| dissent(image)) else { return };
        let (index, (_, axis)) = charts.remove(best);
        axes.insert(index, axis);
        polynomial = image;
    }
}

/// The share of the coefficients that have the rarer sign, in millionths.
fn dissent(polynomial: &Polynomial) -> usize {
    spend(polynomial.term_count());
    let negative = polynomial.terms().filter(|(_, coefficient)| coefficient.is_negative()).count();
    1_000_000 * negative.min(polynomial.term_count() - negative) / polynomial.term_count().max(1)
}

/// A quadratic in some indeterminate keeps the sign of its leading coefficient if its discriminant is not positive.
fn by_discriminant(polynomial: &Polynomial, spans: &[(usize, Span)], work: u64) -> Option<Signs> {
    let signs_of = |part: &Polynomial| {
        let own: Vec<_> = spans.iter().filter(|(index, _)| part.contains(*index)).cloned().collect();
        signs_on_box(part, &own, work)
    };
    spans.iter().filter(|(index, _)| polynomial.degree(*index) == 2).find_map(|(index, _)| {
        let [c, b, a] = &polynomial.coefficients(*index)[..] else { return None };
        let leading = Some(signs_of(a)).filter(|leading| leading.is_strict())?;
        let discriminant = signs_of(&(&(b * b) - &(&(a * c) * &Polynomial::from(4))));
        discriminant.implies(Signs::NON_POSITIVE).then(|| leading | (discriminant & Signs::ZERO))
    })
}

/// Samples near some corners, to spare the exact work where it cannot succeed.
fn takes_both_signs(enclose: impl Fn(Pick) -> Signs) -> bool {
    let sample = |corner: u32| {
        enclose(&|k, side| {
            let is_upper = corner.wrapping_mul(0x9E37_79B9).rotate_left(k as u32) >> 31 == 1;
            let (lo, hi) = (side.lo().max(side.mid() - 1e3), side.hi().min(side.mid() + 1e3));
            let share = if is_upper { 0.99 } else { 0.01 };
            Interval::point(lo + share * (hi - lo))
        })
    };
    (0..10).map(sample).filter(|signs| signs.is_strict()).fold(Signs::NONE, |seen, signs| seen | signs)
        == Signs::NON_ZERO
}

/// The indeterminate as a quotient in `t`, with a positive denominator.
fn chart(index: usize, span: &Span, degree: usize) -> Option<((Polynomial, Polynomial), Axis)> {
    let t = RationalFunction::variable(index);
    let number = |value: &Rational| RationalFunction::from(value.clone());
    let from = |end: &End| if end.open { Signs::POSITIVE } else { Signs::NON_NEGATIVE };
    let (top, bottom, start, far) = match (&span.lower, &span.upper) {
        (None, None) => return None,
        (Some(lo), None) => (number(&lo.value) + t, Polynomial::from(1), lo, None),
        (None, Some(hi)) => (number(&hi.value) - t, Polynomial::from(1), hi, None),
        (Some(lo), Some(hi)) => {
            let bottom = &Polynomial::variable(index) + &Polynomial::from(1);
            (number(&lo.value) + number(&hi.value) * t, bottom, lo, (!hi.open).then_some(degree))
        }
    };
    Some((
        (top.numerator(), &bottom * &top.denominator()),
        Axis { signs: from(start), closed_at_infinity: far },
    ))
}

/// The signs of a sum whose terms all have the same sign or are zero; else any.
fn coefficient_signs(polynomial: &Polynomial, axes: &BTreeMap<usize, Axis>) -> Signs {
    spend(2 * polynomial.term_count());
    let (mut signs, mut monomials) = (Signs::NONE, Vec::new());
    for (powers, coefficient) in polynomial.terms() {
        let factors = powers.iter().map(|(index, exponent)| axes[index].signs.power(*exponent as i32));
        signs =
            signs | (factors.fold(Signs::from(&coefficient), |all, factor| all * factor) & Signs::NON_ZERO);
        if signs == Signs::NON_ZERO {
            return Signs::ANY;
        }
        monomials.push(powers);
    }
    let axes: Vec<(usize, Axis)> = axes.iter().map(|(&index, &axis)| (index, axis)).collect();
    if survives_on_every_face(&monomials.iter().map(Vec::as_slice).collect::<Vec<_>>(), &axes) {
        signs
    } else {
        signs | Signs::ZERO
    }
}

/// Whether some monomial is other than zero at each point. It is enough to look at the closed ends:
/// what survives at `t = 0` or `t = ∞` does not vanish in between.
fn survives_on_every_face(monomials: &[&[(usize, usize)]], axes: &[(usize, Axis)]) -> bool {
    let Some(((index, axis), rest)) = axes.split_first().filter(|_| !monomials.is_empty()) else {
        return !monomials.is_empty();
    };
    spend(monomials.len());
    let exponent =
        |powers: &[(usize, usize)]| powers.iter().find(|power| power.0 == *index).map_or(0, |power| power.1);
    let ends: Vec<usize> =
        axis.signs.meets(Signs::ZERO).then_some(0).into_iter().chain(axis.closed_at_infinity).collect();
    let at_end = |&end: &usize| {
        let left: Vec<_> = monomials.iter().copied().filter(|powers| exponent(powers) == end).collect();
        survives_on_every_face(&left, rest)
    };
    if ends.is_empty() { survives_on_every_face(monomials, rest) } else { ends.iter().all(at_end) }
}
