//! Coefficients at zero eigenvalues: fold, cusp and Bogdanov-Takens (Kuznetsov, sections 5.4, 8.7.2, 8.7.4).

use bifurc_algebra::{Field, dot};

use super::{ComplexVector, Expansion, Mode, project};

/// `a = <p, B(q, q)> / 2`.
pub fn fold_coefficient<S: Field>(field: &mut impl Expansion<S>, mode: &Mode<S>) -> S {
    project(field, &mode.p, &[(1, &[&mode.q, &mode.q])]).re / S::integer(2)
}

/// `c = <p, C(q, q, q) + 3 B(q, h2)> / 6`, with `-A h2 = B(q, q)` off the kernel.
pub fn cusp_coefficient<S: Field>(field: &mut impl Expansion<S>, mode: &Mode<S>) -> Option<S> {
    let q = &mode.q[..];
    let mut h2 = field.form(&[q, q]);
    field.resolvent_off(mode, &mut h2)?;
    Some(project(field, &mode.p, &[(1, &[q, q, q]), (3, &[q, &h2])]).re / S::integer(6))
}

/// Real vectors with `A q0 = 0`, `A q1 = q0`, `Aᵀ p1 = 0`, `Aᵀ p0 = p1`, and `<pi, qj>` the identity.
#[derive(Clone, Debug)]
pub struct JordanChain<S> {
    pub q0: ComplexVector<S>,
    pub q1: ComplexVector<S>,
    pub p0: ComplexVector<S>,
    pub p1: ComplexVector<S>,
}

/// `[a, b]` of the normal form `x' = y`, `y' = a x² + b x y`.
pub fn bogdanov_takens<S: Field>(field: &mut impl Expansion<S>, chain: &JordanChain<S>) -> [S; 2] {
    let JordanChain { q0, q1, p0, p1 } = chain;
    let square = field.form(&[q0, q0]);
    let mixed = project(field, p1, &[(1, &[q0, q1])]);
    [dot(p1, &square).re / S::integer(2), (dot(p0, &square) + mixed).re]
}
