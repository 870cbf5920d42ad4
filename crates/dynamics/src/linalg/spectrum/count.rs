//! How many eigenvalues to the right of a vertical line have not been found, by the argument principle.
//!
//! Let `g(y) = ln det(z - A) - Σ ln(z - θ)` at `z = line + iy`, where the `θ` are the eigenvalues found.
//! Above the field of values every pivot of `z - A` lies in the upper half-plane, so the sum of their
//! arguments gives `Im g` with no multiple of 2π in doubt. Followed from there down to the real axis, `Im g`
//! ends at π times the number of eigenvalues right of the line, less the number found there.
//!
//! An eigenvalue near the line bends `g` in its real part as well as in its imaginary one, even a double
//! eigenvalue whose phase turns by a full circle. The samples are refined until every four in a row lie
//! close to a parabola in both parts.

use std::f64::consts::{PI, TAU};

use super::balance::Balanced;
use crate::linalg::{Complex, Entry};

/// The largest third difference of `g`. A simple eigenvalue on the line causes one above 2.
const SMOOTH: f64 = 0.5;
/// Two or three digits of a determinant are plenty.
const PIVOT_THRESHOLD: f64 = 1e-4;

pub(super) struct Census {
    /// Negative if some value found right of the line is no eigenvalue.
    pub missing: isize,
    /// The height at which the phase falls fastest, as it does beside a missing eigenvalue.
    pub height: f64,
}

#[derive(Clone, Copy)]
struct Sample {
    height: f64,
    logarithm: Complex,
}

/// `known` holds one of each conjugate pair. `None` if the samples run out, or one is an eigenvalue.
pub(super) fn census(matrix: &mut Balanced, line: f64, known: &[Complex]) -> Option<Census> {
    let top = 1.01 * matrix.corner.im + 0.5 * line.abs();
    let most = 200 + 2 * matrix.size();
    let mut at = |height: f64| sample(matrix, Complex::new(line, height), height >= top, known);
    let mut samples = [1.5, 1.25, 1.0, 0.75, 0.5, 0.25, 0.0]
        .into_iter()
        .map(|part| at(part * top))
        .collect::<Option<Vec<_>>>()?;
    let mut next = 3;
    while next <= samples.len() {
        // The last window reaches below the real axis, where `g` takes the conjugate values.
        let Sample { height, logarithm } = samples[next - 2];
        let mirrored = Sample { height: -height, logarithm: logarithm.conj() };
        let mut window = [
            samples[next - 3],
            samples[next - 2],
            samples[next - 1],
            *samples.get(next).unwrap_or(&mirrored),
        ];
        if window[3].height >= top || unwind(&mut window) <= SMOOTH {
            if let Some(sample) = samples.get_mut(next) {
                *sample = window[3];
            }
            next += 1;
            continue;
        }
        let width = |i: usize| samples[i - 1].height - samples[i].height;
        let widest =
            (next - 2..samples.len().min(next + 1)).max_by(|&i, &j| width(i).total_cmp(&width(j)))?;
        if samples.len() >= most || width(widest) < 1e-14 * samples[widest].height {
            return None;
        }
        samples.insert(widest, at(samples[widest].height + 0.5 * width(widest))?);
        next = widest.max(3);
    }
    let slope =
        |pair: &[Sample]| (pair[0].logarithm.im - pair[1].logarithm.im) / (pair[0].height - pair[1].height);
    let steepest = samples.windows(2).min_by(|a, b| slope(a).total_cmp(&slope(b)))?;
    Some(Census {
        missing: (samples.last()?.logarithm.im / PI).round() as isize,
        height: 0.5 * (steepest[0].height + steepest[1].height),
    })
}

/// Moves the phase of the last sample by whole turns to where the other three point, and returns what would
/// be the third difference if the four were evenly spaced.
fn unwind(window: &mut [Sample; 4]) -> f64 {
    let span = window[0].height - window[3].height;
    let weight = |i: usize| {
        (0..4).filter(|&j| j != i).map(|j| span / (window[i].height - window[j].height)).product::<f64>()
    };
    let last = weight(3);
    let mut difference =
        (1..4).fold(Complex::ZERO, |sum, i| sum + (window[i].logarithm - window[0].logarithm) * weight(i));
    let turns = (difference.im / (last * TAU)).round();
    window[3].logarithm.im -= turns * TAU;
    difference.im -= turns * TAU * last;
    difference.abs() * (2.0 / 9.0)
}

/// `g` at `z`. Its phase is right only up to whole turns, unless `z` is `above` the field of values.
fn sample(matrix: &mut Balanced, z: Complex, above: bool, known: &[Complex]) -> Option<Sample> {
    let lu = matrix.factor(z, if above { 0.0 } else { PIVOT_THRESHOLD })?;
    let mut determinant = -log_of_clockwise_product(lu.inverse_pivots());
    if !above && lu.permutation_sign() < 0.0 {
        determinant.im += PI;
    }
    let both =
        known.iter().flat_map(|theta| [Some(*theta), (theta.im != 0.0).then(|| theta.conj())]).flatten();
    let logarithm = determinant - log_of_clockwise_product(both.map(|theta| (z - theta).conj())).conj();
    logarithm.size().is_finite().then_some(Sample { height: z.im, logarithm })
}

/// The logarithm of a product. If all factors are in the lower half-plane, its imaginary part is the sum of
/// their arguments.
fn log_of_clockwise_product(factors: impl Iterator<Item = Complex>) -> Complex {
    let (mut product, mut logarithm, mut turns) = (Complex::real(1.0), 0.0, 0);
    for factor in factors {
        let next = product * factor;
        turns += usize::from(product.im <= 0.0 && next.im > 0.0);
        product = next;
        if !(1e-100..1e100).contains(&next.size()) {
            logarithm += next.size().ln();
            product = next / next.size();
        }
    }
    Complex::new(logarithm + product.abs().ln(), product.im.atan2(product.re) - TAU * turns as f64)
}
