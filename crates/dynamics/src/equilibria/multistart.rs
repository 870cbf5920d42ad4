//! The heuristic search: Newton's method with deflation, and the flow, from many starting points.

use super::newton::Newton;

/// Adds the roots reached from `starts` points to `found`. `bounds` and `sizes` describe each variable.
pub(super) fn multistart(
    newton: &mut Newton,
    anchor: &[f64],
    (bounds, sizes): (&[[f64; 2]], &[f64]),
    starts: usize,
    found: &mut Vec<Vec<f64>>,
) {
    const DEFLATIONS: usize = 6;
    const MAX_ROOTS: usize = 500;
    for index in 0..starts {
        let start = if index == 0 { anchor.to_vec() } else { spread(anchor, bounds, sizes, index) };
        let add = |newton: &Newton, found: &mut Vec<Vec<f64>>, root: Option<Vec<f64>>| {
            let new = root.filter(|root| found.iter().all(|other| newton.distance(other, root) > 1e-6));
            new.map(|root| found.push(root)).is_some()
        };
        if index % 8 == 0 {
            let root = newton.relax(start.clone());
            add(newton, found, root);
        }
        for attempt in 0..DEFLATIONS {
            let root = newton.solve(start.clone(), if attempt == 0 { &[] } else { found });
            if !add(newton, found, root) && (attempt > 0 || starts == 1) {
                break;
            }
        }
        if found.len() > MAX_ROOTS {
            break;
        }
    }
}

/// The `index`-th point of an additive low-discrepancy sequence, in turn uniform and logarithmic.
pub(super) fn spread(anchor: &[f64], bounds: &[[f64; 2]], sizes: &[f64], index: usize) -> Vec<f64> {
    // Roberts' sequence steps by the inverse powers of the root of x^(n+1) = x + 1.
    let root = (0..30).fold(2.0, |x: f64, _| (1.0 + x).powf(1.0 / (bounds.len() + 1) as f64));
    let mut point = anchor.to_vec();
    for (i, &[lower, upper]) in bounds.iter().enumerate() {
        let share = (0.5 + (index * index) as f64 * root.powi(-(i as i32) - 1)).fract();
        let offset = if index.is_multiple_of(2) { share } else { 1e-5_f64.powf(share) };
        point[i] = match (lower.is_finite(), upper.is_finite()) {
            (true, true) => lower + offset * (upper - lower),
            (true, false) => lower + 10.0 * offset * sizes[i],
            (false, true) => upper - 10.0 * offset * sizes[i],
            (false, false) => anchor[i] + (2.0 * share - 1.0) * sizes[i] * [0.5, 2.0, 10.0][index % 3],
        };
    }
    point
}
