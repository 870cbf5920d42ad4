//! `(exp(x) - 1)/x` and its derivatives in doubles, without cancellation.

/// The integral of `t^k exp(t x)` over [0, 1], for `k = order`.
pub(crate) fn exprel(order: u8, x: f64) -> f64 {
    let k = f64::from(order);
    if x == 0.0 {
        return 1.0 / (k + 1.0);
    }
    if x == f64::INFINITY {
        return x;
    }
    if order == 0 || !(x.abs() <= k + 1.0) {
        // Integration by parts, which damps rounding errors while k < |x|.
        let first = x.exp_m1() / x;
        let exponential = x.exp();
        let last = (1..=order).fold(first, |previous, j| (exponential - f64::from(j) * previous) / x);
        return if first == f64::INFINITY { first } else { last };
    }
    // Two series of positive terms: Taylor's, and for x < 0 its Kummer transform (DLMF 13.2.39).
    let mut term = 1.0 / (k + 1.0);
    let mut sum = term;
    for j in (1..2000).map(f64::from) {
        term *= if x > 0.0 { x * (k + j) / (j * (k + j + 1.0)) } else { -x / (k + j + 1.0) };
        sum += term;
        if term < 1e-18 * sum {
            break;
        }
    }
    if x > 0.0 { sum } else { x.exp() * sum }
}

#[cfg(test)]
mod tests {
    use super::exprel;

    #[test]
    fn agrees_with_simpsons_rule() {
        for order in 0..7 {
            for x in [-30.0, -6.5, -1.0, -1e-9, 0.0, 1e-9, 0.7, 3.0, 8.0, 25.0] {
                let steps = 20_000;
                let weighted = (0..=steps).map(|i| {
                    let t = f64::from(i) / f64::from(steps);
                    let weight = if i % steps == 0 { 1.0 } else { f64::from(2 + 2 * (i % 2)) };
                    weight * t.powi(order.into()) * (t * x).exp()
                });
                let integral = weighted.sum::<f64>() / f64::from(3 * steps);
                assert!((exprel(order, x) / integral - 1.0).abs() < 1e-11, "order {order} at {x}");
            }
        }
    }
}
