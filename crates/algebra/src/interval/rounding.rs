//! Directed rounding of doubles without touching the processor's rounding mode, which Rust does
//! not allow. Each operation rounds to nearest and steps one double outwards unless it was exact.

/// Whether `product`, the rounded `a*b`, is certainly exact: the factors' significant bits fit in one double.
#[inline]
fn is_exact_product(a: f64, b: f64, product: f64) -> bool {
    let spare_bits = |x: f64| (x.to_bits() | 1 << 52).trailing_zeros();
    let (a, b) = (spare_bits(a), spare_bits(b));
    (a + b > 52 || a.max(b) == 52) && product.is_finite() && product.abs() > f64::MIN_POSITIVE
}

/// `x`, or the next double above it if `inexact`; then `x` is not zero. Whether a result is exact is a coin
/// toss that no branch predictor wins, so this is arithmetic on the bits.
#[inline]
fn up_if(inexact: bool, x: f64) -> f64 {
    let bits = x.to_bits() as i64;
    f64::from_bits((bits + (bits >> 63 | 1) * i64::from(inexact & (x < f64::INFINITY))) as u64)
}

/// An upper bound of `a + b`, where neither is minus infinity.
#[inline]
pub(super) fn add_up(a: f64, b: f64) -> f64 {
    // Knuth's two-sum gives the rounding error exactly, or NaN after an overflow.
    let sum = a + b;
    let part = sum - a;
    let error = (a - (sum - part)) + (b - part);
    up_if(!(error <= 0.0), sum)
}

#[inline]
pub(super) fn add_down(a: f64, b: f64) -> f64 {
    -add_up(-a, -b)
}

/// An upper bound of `a*b`. An infinite end stands for finite numbers, so zero times it is zero.
#[inline]
pub(super) fn mul_up(a: f64, b: f64) -> f64 {
    let product = a * b;
    if !(product.abs() > 0.0) {
        return if a == 0.0 || b == 0.0 || product.is_sign_negative() { 0.0 } else { product.next_up() };
    }
    up_if(!is_exact_product(a, b, product), product)
}

#[inline]
pub(super) fn mul_down(a: f64, b: f64) -> f64 {
    -mul_up(-a, b)
}

/// An upper bound of `a/b`, for `b >= +0` and not both infinite.
#[inline]
pub(super) fn div_up(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == f64::INFINITY {
        return 0.0;
    }
    let quotient = a / b;
    let is_exact = quotient * b == a && is_exact_product(quotient, b, a);
    if is_exact || (quotient == 0.0 && a < 0.0) { quotient } else { quotient.next_up() }
}

#[inline]
pub(super) fn div_down(a: f64, b: f64) -> f64 {
    -div_up(-a, b)
}

/// Bounds of the square root of `x >= 0`.
pub(super) fn sqrt_bounds(x: f64) -> (f64, f64) {
    let root = x.sqrt();
    let is_exact = x == 0.0 || (root * root == x && is_exact_product(root, root, x));
    if is_exact { (root, root) } else { (root.next_down(), root.next_up()) }
}

/// `x^exponent` for `x >= 0`, with every product rounded by `multiply`.
#[inline]
pub(super) fn power(x: f64, exponent: u32, multiply: impl Fn(f64, f64) -> f64) -> f64 {
    if exponent == 0 {
        return 1.0;
    }
    (0..exponent.ilog2()).rev().fold(x, |power, bit| {
        let square = multiply(power, power);
        if exponent >> bit & 1 == 1 { multiply(square, x) } else { square }
    })
}

/// Bounds of the true value behind a result of the platform's mathematical library,
/// which is assumed to be off by fewer than eight units in the last place.
pub(super) fn library_bounds(value: f64) -> (f64, f64) {
    let finite = value.clamp(-f64::MAX, f64::MAX);
    let margin = finite.abs() * (9.0 * f64::EPSILON) + f64::MIN_POSITIVE;
    (finite - margin, finite + margin)
}
