//! All eigenvalues of a dense matrix: balancing, Hessenberg form and Francis's double-shift QR iteration
//! (Golub and Van Loan, Matrix Computations, sections 7.4 and 7.5).
//!
//! nalgebra and faer allocate on each call and do not balance; on the 3 × 3 and 4 × 4 matrices that are
//! met at every point of a curve, that is both the time and the accuracy.

use crate::linalg::Complex;

const MAX_BALANCING_SWEEPS: usize = 100;
const MAX_STEPS_PER_EIGENVALUE: usize = 120;

/// Appends the real eigenvalues and those with a positive imaginary part, and returns the norm of the
/// balanced matrix; `None` if the iteration does not converge. Destroys `a`, which is row-major.
pub(super) fn eigenvalues(order: usize, a: &mut [f64], found: &mut Vec<Complex>) -> Option<f64> {
    match order {
        1 => {
            found.push(Complex::real(a[0]));
            Some(a[0].abs())
        }
        2 => {
            let coupling = a[1].abs().sqrt() * a[2].abs().sqrt();
            let norm = a[0].abs() + a[3].abs() + 2.0 * coupling;
            let unit = power_of_two_near(norm);
            let upper = power_of_two_near(coupling) / power_of_two_near(a[1].abs());
            let scaled = [a[0], a[1] * upper, a[2] / upper, a[3]].map(|entry| entry * (1.0 / unit));
            push_pair(scaled, unit, found);
            Some(norm)
        }
        3 => kernel(3, a, found),
        4 => kernel(4, a, found),
        _ => kernel(order, a, found),
    }
}

#[inline(always)]
fn kernel(n: usize, a: &mut [f64], found: &mut Vec<Complex>) -> Option<f64> {
    let a = &mut a[..n * n];
    balance(n, a);
    // With entries of order one, no square overflows.
    let unit = power_of_two_near(a.iter().map(|entry| entry.abs()).sum());
    a.iter_mut().for_each(|entry| *entry *= 1.0 / unit);
    let norm = a.iter().map(|entry| entry * entry).sum::<f64>().sqrt();
    reduce_to_hessenberg(n, a);
    iterate(n, a, unit, found).then_some(norm * unit)
}

/// The power of two at or below `x`, kept where it and its inverse are normal numbers.
#[inline(always)]
pub(super) fn power_of_two_near(x: f64) -> f64 {
    f64::from_bits((x.to_bits() >> 52 & 0x7ff).clamp(2, 2044) << 52)
}

/// Scales by powers of two until each row is about as large as its column, which undoes a choice of units
/// (Parlett and Reinsch, Numer. Math. 13, 1969).
#[inline(always)]
fn balance(n: usize, a: &mut [f64]) {
    for _ in 0..MAX_BALANCING_SWEEPS {
        let mut changed = false;
        for i in 0..n {
            let (mut row, mut column) = (0.0, 0.0);
            for j in (0..n).filter(|&j| j != i) {
                row += a[i * n + j].abs();
                column += a[j * n + i].abs();
            }
            if row == 0.0 || column == 0.0 || (row < 3.0 * column && column < 3.0 * row) {
                continue;
            }
            let factor = power_of_two_near((2.0 * row / column).sqrt());
            for j in (0..n).filter(|&j| j != i) {
                a[i * n + j] *= 1.0 / factor;
                a[j * n + i] *= factor;
            }
            changed = true;
        }
        if !changed {
            break;
        }
    }
}

/// By elementary similarities with pivoting, which take half the work of reflections and no square root.
#[inline(always)]
fn reduce_to_hessenberg(n: usize, a: &mut [f64]) {
    for k in 1..n - 1 {
        let size = |i: usize| a[i * n + k - 1].abs();
        let best = (k + 1..n).fold(k, |best, i| if size(i) > size(best) { i } else { best });
        if best != k {
            (0..n).for_each(|j| a.swap(best * n + j, k * n + j));
            (0..n).for_each(|i| a.swap(i * n + best, i * n + k));
        }
        let (upper, lower) = a.split_at_mut((k + 1) * n);
        let pivot_row = &upper[k * n..];
        if pivot_row[k - 1] == 0.0 {
            continue;
        }
        for row in lower.chunks_exact_mut(n) {
            let multiplier = row[k - 1] / pivot_row[k - 1];
            row[k - 1] = multiplier;
            if multiplier != 0.0 {
                row[k..].iter_mut().zip(&pivot_row[k..]).for_each(|(x, above)| *x -= multiplier * above);
            }
        }
        for j in k + 1..n {
            let multiplier = std::mem::take(&mut a[j * n + k - 1]);
            if multiplier != 0.0 {
                (0..n).for_each(|i| a[i * n + k] += multiplier * a[i * n + j]);
            }
        }
    }
}

#[inline(always)]
fn iterate(n: usize, h: &mut [f64], unit: f64, found: &mut Vec<Complex>) -> bool {
    let (mut end, mut steps) = (n, 0);
    while end > 0 {
        let last = end - 1;
        let first = (1..end).rev().find(|&k| is_negligible(n, h, k, steps)).unwrap_or(0);
        if first > 0 {
            h[first * n + first - 1] = 0.0;
        }
        if first == last {
            found.push(Complex::real(h[last * n + last] * unit));
            (end, steps) = (first, 0);
            continue;
        }
        let (upper, lower) = ((last - 1) * n + last, last * n + last);
        let mut corner = [h[upper - 1], h[upper], h[lower - 1], h[lower]];
        if first + 1 == last {
            push_pair(corner, unit, found);
            (end, steps) = (first, 0);
            continue;
        }
        steps += 1;
        if steps > MAX_STEPS_PER_EIGENVALUE {
            return false;
        }
        if steps % 10 == 0 {
            // Shifts unrelated to the corner break a cycle such as that of a permutation matrix.
            let size = h[lower - 1].abs() + h[upper - 2].abs();
            let centre = h[lower] + if steps % 20 == 0 { -0.6 * size } else { 0.75 * size };
            corner = [centre, -0.4375 * size, size, centre];
        }
        francis_step(n, h, first, last, corner);
    }
    true
}

/// Whether `h[k][k - 1]` can be dropped. The second test, of Ahues and Tisseur (LAPACK Working Note 122),
/// protects small eigenvalues. A slow iteration settles for an error that is small beside the whole matrix.
#[inline(always)]
fn is_negligible(n: usize, h: &[f64], k: usize, steps: usize) -> bool {
    let below = h[k * n + k - 1].abs();
    if below > 4.0 * f64::EPSILON {
        return false;
    }
    let (before, above, after) = (h[(k - 1) * n + k - 1], h[(k - 1) * n + k], h[k * n + k]);
    below < 1e-100
        || steps > 20
        || (below <= f64::EPSILON * (before.abs() + after.abs())
            && below * above.abs() <= f64::EPSILON * (after * (before - after)).abs())
}

/// One QR step on rows `first..=last`, shifted by the two eigenvalues of `corner`.
#[inline(always)]
fn francis_step(n: usize, h: &mut [f64], first: usize, last: usize, corner: [f64; 4]) {
    let (top, next) = (first * n + first, (first + 1) * n + first);
    let (left, right) = (h[top] - corner[0], h[top] - corner[3]);
    let mut bulge = [
        left * right - corner[1] * corner[2] + h[top + 1] * h[next],
        h[next] * (left + (h[next + 1] - corner[3])),
        h[next] * h[next + n + 1],
    ];
    for k in first..last - 1 {
        reflect(n, h, [first, k, last], bulge);
        let third = if k + 3 <= last { h[(k + 3) * n + k] } else { 0.0 };
        bulge = [h[(k + 1) * n + k], h[(k + 2) * n + k], third];
    }
    reflect(n, h, [first, last - 1, last], [bulge[0], bulge[1]]);
}

/// Applies on both sides the reflection of rows `k..k + M` that maps `v` to a multiple of the first unit
/// vector.
#[inline(always)]
fn reflect<const M: usize>(n: usize, h: &mut [f64], [first, k, last]: [usize; 3], mut v: [f64; M]) {
    let dot = |a: &[f64; M], b: &[f64; M]| (1..M).fold(a[0] * b[0], |sum, i| sum + a[i] * b[i]);
    let (mut squared, mut unit) = (dot(&v, &v), 1.0);
    if squared < 1e-200 {
        unit = power_of_two_near(v.iter().map(|x| x.abs()).sum());
        v = v.map(|x| x / unit);
        squared = dot(&v, &v);
        if squared == 0.0 {
            return;
        }
    }
    let norm = squared.sqrt().copysign(v[0]);
    v[0] += norm;
    let factor = 1.0 / (norm * v[0]);
    if k > first {
        h[k * n + k - 1] = -norm * unit;
        (1..M).for_each(|i| h[(k + i) * n + k - 1] = 0.0);
    }
    let w = v.map(|x| x * factor);
    let rows = &mut h[k * n..][..M * n];
    for j in k..(last + 1).min(n) {
        let along = dot(&v, &std::array::from_fn(|i| rows[i * n + j]));
        (0..M).for_each(|i| rows[i * n + j] -= along * w[i]);
    }
    for i in first..last.min(k + 3) + 1 {
        let row = &mut h[i * n + k..][..M];
        let along = dot(&v, &std::array::from_fn(|j| row[j]));
        (0..M).for_each(|j| row[j] -= along * w[j]);
    }
}

/// The eigenvalues of `unit · [[a, b], [c, d]]`, with no cancellation in the smaller of two real ones.
#[inline(always)]
fn push_pair([a, b, c, d]: [f64; 4], unit: f64, found: &mut Vec<Complex>) {
    let half_gap = 0.5 * (a - d);
    let discriminant = half_gap * half_gap + b * c;
    if discriminant < 0.0 {
        found.push(Complex::new(0.5 * (a + d), (-discriminant).sqrt()) * unit);
        return;
    }
    let offset = half_gap + discriminant.sqrt().copysign(half_gap);
    let shift = if offset == 0.0 { 0.0 } else { b * c / offset };
    found.extend([a + shift, d - shift].map(|value| Complex::real(value * unit)));
}
