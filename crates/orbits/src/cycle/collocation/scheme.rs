//! The nodes of one mesh interval, and the polynomials through them.

use std::sync::LazyLock;

/// The degree of the polynomials. Gauss collocation then has order 12 at mesh points. An even degree
/// keeps a stiff decay from changing sign across an interval.
pub const DEGREE: usize = 6;
/// The start of an interval and its collocation points.
pub const NODES: usize = DEGREE + 1;

pub static GAUSS: LazyLock<Scheme> = LazyLock::new(|| Scheme::new(|s| legendre(s)[0]));
/// Gauss collocation does not damp a decay that is far too fast for it. If all intervals are so stiff, nothing fixes
/// the fast mode at the mesh points. This variant takes a little of each end from the collocation points alone.
pub static DAMPED: LazyLock<Scheme> = LazyLock::new(|| {
    let excess = DAMPING * GAUSS.end[0] / GAUSS.leading[0];
    Scheme { end: std::array::from_fn(|k| GAUSS.end[k] - excess * GAUSS.leading[k]), ..*GAUSS }
});
/// The part of the fast mode that is removed in each interval. The error at a mesh point is then about this part of
/// that inside the interval.
const DAMPING: f64 = 0.01;
/// Radau IIA, of order 11, which damps a decay that it does not resolve.
pub static RADAU: LazyLock<Scheme> = LazyLock::new(|| Scheme::new(|s| legendre(s)[0] - legendre(s)[1]));

/// Lagrange interpolation on [0, 1].
pub struct Scheme {
    /// Zero, then the collocation points.
    pub nodes: [f64; NODES],
    /// `slopes[i][k]` is the derivative at node `i` of the polynomial that is 1 at node `k`.
    pub slopes: [[f64; NODES]; NODES],
    /// The basis at 1.
    pub end: [f64; NODES],
    /// The leading coefficients of the basis.
    pub leading: [f64; NODES],
    /// Quadrature weights; that of the first node is zero.
    pub weights: [f64; NODES],
}

impl Scheme {
    /// Collocation at the zeros of `polynomial`.
    fn new(polynomial: impl Fn(f64) -> f64) -> Self {
        let mut nodes = [0.0; NODES];
        let cells = (0..65).map(|cell| [cell, cell + 1].map(|edge| f64::from(edge) / 64.5));
        let brackets = cells.filter(|&[low, high]| polynomial(low) * polynomial(high) < 0.0);
        for (node, [mut low, mut high]) in nodes[1..].iter_mut().zip(brackets) {
            for _ in 0..60 {
                *node = 0.5 * (low + high);
                *(if polynomial(*node) * polynomial(low) > 0.0 { &mut low } else { &mut high }) = *node;
            }
        }
        let others = |k: usize| (0..NODES).filter(move |&other| other != k);
        let leading: [f64; NODES] =
            std::array::from_fn(|k| 1.0 / others(k).map(|other| nodes[k] - nodes[other]).product::<f64>());
        let mut slopes = [[0.0; NODES]; NODES];
        for i in 0..NODES {
            for k in others(i) {
                slopes[i][k] = leading[k] / (leading[i] * (nodes[i] - nodes[k]));
                slopes[i][i] -= slopes[i][k];
            }
        }
        let mut scheme = Self { nodes, slopes, leading, end: [0.0; NODES], weights: [0.0; NODES] };
        scheme.end = scheme.basis(1.0);
        // A collocation step of x' = g(t) from 0 is the quadrature, so its weights solve Dᵀ w = end.
        if let Some(lu) = bifurc_algebra::Lu::of(DEGREE, |i, k| slopes[i + 1][k + 1]) {
            scheme.weights[1..].copy_from_slice(&scheme.end[1..]);
            lu.solve_transposed(&mut scheme.weights[1..]);
        }
        scheme
    }

    /// The basis at `s`.
    pub fn basis(&self, s: f64) -> [f64; NODES] {
        let (mut basis, mut before, mut after) = (self.leading, 1.0, 1.0);
        for k in 0..NODES {
            basis[k] *= before;
            before *= s - self.nodes[k];
            basis[DEGREE - k] *= after;
            after *= s - self.nodes[DEGREE - k];
        }
        basis
    }

    /// The derivatives of the basis at `s`.
    pub fn slope_basis(&self, s: f64) -> [f64; NODES] {
        let basis = self.basis(s);
        std::array::from_fn(|k| (0..NODES).map(|i| basis[i] * self.slopes[i][k]).sum())
    }
}

/// The Legendre polynomials on [0, 1] of degree `DEGREE` and one less.
fn legendre(s: f64) -> [f64; 2] {
    let x = 2.0 * s - 1.0;
    (1..DEGREE).map(|k| k as f64).fold([x, 1.0], |[current, previous], k| {
        [((2.0 * k + 1.0) * x * current - k * previous) / (k + 1.0), current]
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quadratures_have_their_orders() {
        for (scheme, order) in [(&*GAUSS, 12), (&*RADAU, 11)] {
            for power in 0..order {
                let sum: f64 = (1..NODES).map(|k| scheme.weights[k] * scheme.nodes[k].powi(power)).sum();
                assert!((sum - 1.0 / f64::from(power + 1)).abs() < 1e-13, "power {power}: {sum}");
            }
        }
    }
}
