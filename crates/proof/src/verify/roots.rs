//! Enclosures of all the roots of a monic polynomial.
//!
//! With the Weierstrass corrections `W = p(z) / Π (z - z')` of distinct approximations `z`, the discs of
//! radius `n |W|` around them hold all the roots, and each group of `k` touching discs holds `k`
//! (Braess and Hadeler, *Simultaneous inclusion of the zeros of a polynomial*, 1973).

use std::cmp::Ordering;

use bifurc_algebra::{Ball, Complex, Field, Function, Scalar};

type Number = Complex<Ball>;

/// One ball pair for each root, by falling real part and with the upper one of a pair first.
/// `coefficients` go from the constant one up to the leading 1.
pub fn enclose_roots(coefficients: &[Ball], bits: usize) -> Option<Vec<Number>> {
    let zeros = coefficients.iter().take_while(|coefficient| coefficient.is_zero()).count();
    let coefficients = &coefficients[zeros..];
    let degree = coefficients.len().checked_sub(1)?;
    let centres = approximate(coefficients, bits)?;
    let radius = |i| size(&correction(coefficients, &centres, i)) * Ball::integer(degree as i64);
    let radii: Vec<Ball> = (0..degree).map(radius).collect();
    let all = radii.iter().cloned().fold(Ball::integer(0), |sum, radius| sum + radius).scaled(1);
    let mut roots = vec![Complex::integer(0); zeros];
    for (i, centre) in centres.iter().enumerate() {
        // The margin also keeps the mirror image of a disc on the real axis clear of the others.
        let is_clear = |j: usize| {
            let distance = size(&(centre.clone() - centres[j].clone())).scaled(-1);
            j == i
                || (distance - (radii[i].clone() + radii[j].clone()).scaled(2)).sign()
                    == Some(Ordering::Greater)
        };
        let is_alone = (0..degree).all(is_clear);
        let [re, im] = [&centre.re, &centre.im]
            .map(|part| part.clone().widened(if is_alone { &radii[i] } else { &all }));
        (re.is_known() && im.is_known()).then_some(())?;
        roots.push(Complex::new(re, if is_alone && im.sign().is_none() { Ball::integer(0) } else { im }));
    }
    let key = Ball::to_f64;
    let rounded =
        |root: &Number| if root.re.sign().is_some() { f64::from(key(&root.re) as f32) } else { 0.0 };
    roots.sort_by(|a, b| {
        rounded(b)
            .total_cmp(&rounded(a))
            .then(key(&b.im).total_cmp(&key(&a.im)))
            .then(key(&b.re).total_cmp(&key(&a.re)))
    });
    Some(roots)
}

/// Between the absolute value and twice that.
fn size(number: &Number) -> Ball {
    number.re.apply(Function::Abs) + number.im.apply(Function::Abs)
}

fn correction(coefficients: &[Ball], centres: &[Number], index: usize) -> Number {
    let at = &centres[index];
    let value = coefficients
        .iter()
        .rev()
        .fold(Number::integer(0), |sum, next| sum * at.clone() + Complex::real(next.clone()));
    let others = centres.iter().enumerate().filter(|(other, _)| *other != index);
    value / others.fold(Number::integer(1), |product, (_, other)| product * (at.clone() - other.clone()))
}

/// The iteration of Weierstrass, Durand and Kerner, from a spiral of the roots' size.
fn approximate(coefficients: &[Ball], bits: usize) -> Option<Vec<Number>> {
    let degree = coefficients.len() - 1;
    let middles: Vec<Ball> =
        coefficients.iter().map(|coefficient| coefficient.with_precision(bits).midpoint()).collect();
    let reach = (0..degree)
        .map(|k| middles[k].to_interval().magnitude().powf(1.0 / (degree - k) as f64))
        .fold(1e-100, f64::max);
    let start = |k: usize| {
        let (angle, radius) = (0.4 + 2.4 * k as f64, reach * 0.9f64.powi(k as i32));
        Complex::new(Ball::from_f64(radius * angle.cos(), bits), Ball::from_f64(radius * angle.sin(), bits))
    };
    let mut centres: Vec<Number> = (0..degree).map(start).collect();
    // A multiple root gains about one bit in each round.
    for _ in 0..200 + bits / 2 {
        bifurc_algebra::spend(degree * degree * bits / 4);
        let mut is_settled = true;
        for index in 0..degree {
            let step = correction(&middles, &centres, index);
            if size(&step).sign() != Some(Ordering::Greater) {
                continue;
            }
            is_settled &= (size(&centres[index]).scaled(8 - bits as i64) - size(&step)).sign()
                == Some(Ordering::Greater);
            let next = centres[index].clone() - Complex::new(step.re.midpoint(), step.im.midpoint());
            centres[index] = Complex::new(next.re.midpoint(), next.im.midpoint());
        }
        if is_settled {
            break;
        }
    }
    coefficients.iter().all(Ball::is_known).then_some(centres)
}
