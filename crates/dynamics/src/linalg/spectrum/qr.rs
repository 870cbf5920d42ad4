//! All eigenvalues of a dense matrix: balancing, Hessenberg form and Francis's double-shift QR iteration
//! (Golub and Van Loan, Matrix Computations, sections 7.4 and 7.5).
//!
//! nalgebra and faer allocate on each call and do not balance; on the 3 × 3 and 4 × 4 matrices that are
//! met at every point of a curve, that is both the time and the accuracy. Matrices in lanes iterate in step,
//! and split only where all of them do.

use bifurc_algebra::{Complex, Real, Truth};

const MAX_BALANCING_SWEEPS: usize = 100;
const MAX_STEPS_PER_EIGENVALUE: usize = 120;

/// Appends the real eigenvalues and those with a positive imaginary part, and returns the norm of the
/// balanced matrix; `None` if the iteration does not converge. Destroys `a`, which is row-major.
pub(super) fn eigenvalues(order: usize, a: &mut [f64], found: &mut Vec<Complex>) -> Option<f64> {
    match order {
        3 => within(MAX_STEPS_PER_EIGENVALUE, 3, a, found),
        4 => within(MAX_STEPS_PER_EIGENVALUE, 4, a, found),
        _ => within(MAX_STEPS_PER_EIGENVALUE, order, a, found),
    }
}

/// The same with at most `steps` steps for each eigenvalue. Where two eigenvalues are real in some lanes, the
/// other lanes get both of their conjugates.
#[inline(always)]
pub(super) fn within<R: Real>(steps: usize, n: usize, a: &mut [R], found: &mut Vec<Complex<R>>) -> Option<R> {
    let (a, one) = (&mut a[..n * n], R::from(1.0));
    if let [entry] = *a {
        found.push(Complex::real(entry));
        return Some(entry.abs());
    }
    if let [a, b, c, d] = *a {
        let coupling = b.abs().sqrt() * c.abs().sqrt();
        let norm = a.abs() + d.abs() + coupling * 2.0;
        let (unit, upper) =
            (power_of_two_near(norm), power_of_two_near(coupling) / power_of_two_near(b.abs()));
        let shrink = one / unit;
        push_pair([a * shrink, b * upper * shrink, c / upper * shrink, d * shrink], unit, found);
        return Some(norm);
    }
    balance(n, a);
    // With entries of order one, no square overflows.
    let [mut sum, mut squares] = [R::from(0.0); 2];
    for entry in a.iter() {
        sum = sum + entry.abs();
    }
    let unit = power_of_two_near(sum);
    let shrink = one / unit;
    for entry in a.iter_mut() {
        *entry = *entry * shrink;
        squares = squares + *entry * *entry;
    }
    reduce_to_hessenberg(n, a);
    iterate(steps, n, a, unit, found).then_some(squares.sqrt() * unit)
}

/// The power of two at or below `x >= 0`, kept where it and its inverse are normal numbers.
#[inline(always)]
pub(super) fn power_of_two_near<R: Real>(x: R) -> R {
    let x = x.smaller((0.25 * f64::MAX).into()).larger((2.0 * f64::MIN_POSITIVE).into());
    x.each(|x| f64::from_bits(x.to_bits() & f64::INFINITY.to_bits()))
}

/// Scales by powers of two until each row is about as large as its column, which undoes a choice of units
/// (Parlett and Reinsch, Numer. Math. 13, 1969).
#[inline(always)]
fn balance<R: Real>(n: usize, a: &mut [R]) {
    let [zero, one] = [R::from(0.0), R::from(1.0)];
    for _ in 0..MAX_BALANCING_SWEEPS {
        let mut changed = false;
        for i in 0..n {
            let (mut row, mut column) = (zero, zero);
            for j in (0..n).filter(|&j| j != i) {
                row = row + a[i * n + j].abs();
                column = column + a[j * n + i].abs();
            }
            let (least, most) = (row.smaller(column), row.larger(column));
            let uneven = zero.below(least) & (least * 3.0).at_most(most);
            if !uneven.any() {
                continue;
            }
            let factor = R::pick(uneven, power_of_two_near((row * 2.0 / column).sqrt()), one);
            let inverse = one / factor;
            for j in (0..n).filter(|&j| j != i) {
                a[i * n + j] = a[i * n + j] * inverse;
                a[j * n + i] = a[j * n + i] * factor;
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
fn reduce_to_hessenberg<R: Real>(n: usize, a: &mut [R]) {
    let zero = R::from(0.0);
    for k in 1..n - 1 {
        for other in k + 1..n {
            let better = a[k * n + k - 1].abs().below(a[other * n + k - 1].abs());
            if better.any() {
                for j in 0..n {
                    exchange(a, other * n + j, k * n + j, better);
                }
                for i in 0..n {
                    exchange(a, i * n + other, i * n + k, better);
                }
            }
        }
        let (upper, lower) = a.split_at_mut((k + 1) * n);
        let pivot_row = &upper[k * n..];
        let pivot = R::pick(pivot_row[k - 1].equals(0.0), 1.0.into(), pivot_row[k - 1]);
        for row in lower.chunks_exact_mut(n) {
            let multiplier = row[k - 1] / pivot;
            row[k - 1] = multiplier;
            if !multiplier.equals(0.0).all() {
                for (x, &above) in row[k..].iter_mut().zip(&pivot_row[k..]) {
                    *x = *x - multiplier * above;
                }
            }
        }
        for j in k + 1..n {
            let multiplier = std::mem::replace(&mut a[j * n + k - 1], zero);
            if !multiplier.equals(0.0).all() {
                for i in 0..n {
                    a[i * n + k] = a[i * n + k] + multiplier * a[i * n + j];
                }
            }
        }
    }
}

#[inline(always)]
fn exchange<R: Real>(a: &mut [R], i: usize, k: usize, condition: R::Truth) {
    (a[i], a[k]) = (R::pick(condition, a[k], a[i]), R::pick(condition, a[i], a[k]));
}

#[inline(always)]
fn iterate<R: Real>(max_steps: usize, n: usize, h: &mut [R], unit: R, found: &mut Vec<Complex<R>>) -> bool {
    let (mut end, mut steps) = (n, 0);
    while end > 0 {
        let last = end - 1;
        let mut first = last;
        while first > 0 && !is_negligible(n, h, first, steps) {
            first -= 1;
        }
        if first > 0 {
            h[first * n + first - 1] = 0.0.into();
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
        if steps > max_steps {
            return false;
        }
        if steps % 10 == 0 {
            // Shifts unrelated to the corner break a cycle such as that of a permutation matrix.
            let size = h[lower - 1].abs() + h[upper - 2].abs();
            let centre = h[lower] + size * if steps % 20 == 0 { -0.6 } else { 0.75 };
            corner = [centre, size * -0.4375, size, centre];
        }
        francis_step(n, h, first, last, corner);
    }
    true
}

/// Whether `h[k][k - 1]` can be dropped. The second test, of Ahues and Tisseur (LAPACK Working Note 122),
/// protects small eigenvalues. A slow iteration settles for an error that is small beside the whole matrix.
#[inline(always)]
fn is_negligible<R: Real>(n: usize, h: &[R], k: usize, steps: usize) -> bool {
    let below = h[k * n + k - 1].abs();
    if R::from(4.0 * f64::EPSILON).below(below).any() {
        return false;
    }
    let (before, above, after) = (h[(k - 1) * n + k - 1], h[(k - 1) * n + k], h[k * n + k]);
    let is_small = below.at_most((before.abs() + after.abs()) * f64::EPSILON)
        & (below * above.abs()).at_most((after * (before - after)).abs() * f64::EPSILON);
    steps > 20 || (below.below(1e-100) | is_small).all()
}

/// One QR step on rows `first..=last`, shifted by the two eigenvalues of `corner`.
#[inline(always)]
fn francis_step<R: Real>(n: usize, h: &mut [R], first: usize, last: usize, corner: [R; 4]) {
    let (top, next) = (first * n + first, (first + 1) * n + first);
    let (left, right) = (h[top] - corner[0], h[top] - corner[3]);
    let mut bulge = [
        left * right - corner[1] * corner[2] + h[top + 1] * h[next],
        h[next] * (left + (h[next + 1] - corner[3])),
        h[next] * h[next + n + 1],
    ];
    for k in first..last - 1 {
        reflect(n, h, [first, k, last], bulge);
        let third = if k + 3 <= last { h[(k + 3) * n + k] } else { 0.0.into() };
        bulge = [h[(k + 1) * n + k], h[(k + 2) * n + k], third];
    }
    reflect(n, h, [first, last - 1, last], [bulge[0], bulge[1]]);
}

/// Applies on both sides the reflection of rows `k..k + M` that maps `v` to a multiple of the first unit
/// vector.
#[inline(always)]
fn reflect<R: Real, const M: usize>(n: usize, h: &mut [R], [first, k, last]: [usize; 3], mut v: [R; M]) {
    let [zero, one] = [R::from(0.0), R::from(1.0)];
    let (mut squared, mut unit) = (inner(&v, &v, 1), one);
    if squared.below(1e-200).any() {
        unit = power_of_two_near(v[0].abs() + v[1].abs() + v[M - 1].abs());
        for x in &mut v {
            *x = *x / unit;
        }
        squared = inner(&v, &v, 1);
    }
    let norm = squared.sqrt().copysign(v[0]);
    v[0] = v[0] + norm;
    let factor = R::pick(squared.equals(0.0), zero, one / (norm * v[0]));
    if k > first {
        h[k * n + k - 1] = -norm * unit;
        for i in 1..M {
            h[(k + i) * n + k - 1] = zero;
        }
    }
    let mut w = v;
    for x in &mut w {
        *x = *x * factor;
    }
    let rows = &mut h[k * n..][..M * n];
    for j in k..(last + 1).min(n) {
        let along = inner(&v, &rows[j..], n);
        for i in 0..M {
            rows[i * n + j] = rows[i * n + j] - along * w[i];
        }
    }
    for i in first..last.min(k + 3) + 1 {
        let row = &mut h[i * n + k..][..M];
        let along = inner(&v, row, 1);
        for j in 0..M {
            row[j] = row[j] - along * w[j];
        }
    }
}

/// The product of `v` with every `stride`-th of `entries`.
#[inline(always)]
fn inner<R: Real, const M: usize>(v: &[R; M], entries: &[R], stride: usize) -> R {
    let mut sum = v[0] * entries[0];
    for i in 1..M {
        sum = sum + v[i] * entries[i * stride];
    }
    sum
}

/// The eigenvalues of `unit · [[a, b], [c, d]]`, with no cancellation in the smaller of two real ones.
#[inline(always)]
fn push_pair<R: Real>([a, b, c, d]: [R; 4], unit: R, found: &mut Vec<Complex<R>>) {
    let (zero, half_gap, mean) = (R::from(0.0), (a - d) * 0.5, (a + d) * 0.5);
    let discriminant = half_gap * half_gap + b * c;
    let (is_complex, root) = (discriminant.below(0.0), discriminant.abs().sqrt());
    if is_complex.all() {
        return found.push(Complex::new(mean, root) * unit);
    }
    let offset = half_gap + root.copysign(half_gap);
    let shift = R::pick(offset.equals(0.0), zero, b * c / offset);
    found.push(Complex::new(R::pick(is_complex, mean, a + shift), R::pick(is_complex, root, zero)) * unit);
    found.push(Complex::new(R::pick(is_complex, mean, d - shift), R::pick(is_complex, -root, zero)) * unit);
}
