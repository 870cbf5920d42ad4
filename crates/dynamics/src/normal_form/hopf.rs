//! The Lyapunov coefficients of a Hopf point (Kuznetsov, sections 5.4 and 8.7.3).

use bifurc_algebra::{Complex, Field, dot};

use super::{ComplexVector, Expansion, Mode, conjugate, project, response, sum};

/// The centre manifold to second order, and the cubic right-hand side whose projection is `G21`.
struct SecondOrder<S> {
    h11: ComplexVector<S>,
    h20: ComplexVector<S>,
    cubic: ComplexVector<S>,
}

fn second_order<S: Field>(field: &mut impl Expansion<S>, mode: &Mode<S>) -> Option<SecondOrder<S>> {
    let (q, qc) = (&mode.q[..], &conjugate(&mode.q)[..]);
    let h11 = response(field, None, &[(1, &[q, qc])])?;
    let h20 = response(field, Some(&(S::integer(2) * mode.omega.clone())), &[(1, &[q, q])])?;
    let cubic = sum(field, &[(1, &[q, q, qc]), (2, &[q, &h11]), (1, &[qc, &h20])]);
    Some(SecondOrder { h11, h20, cubic })
}

/// `G21`, twice the cubic coefficient of the normal form. `None` if 0 or 2iω is an eigenvalue.
pub fn cubic_coefficient<S: Field>(field: &mut impl Expansion<S>, mode: &Mode<S>) -> Option<Complex<S>> {
    Some(dot(&mode.p, &second_order(field, mode)?.cubic))
}

/// `l1 = Re G21 / (2ω)`. It scales with the squared length of `q`.
pub fn first_lyapunov<S: Field>(field: &mut impl Expansion<S>, mode: &Mode<S>) -> Option<S> {
    Some(cubic_coefficient(field, mode)?.re / (S::integer(2) * mode.omega.clone()))
}

/// `l2 = Re G32 / (12ω)`, for a point where `l1 = 0`.
#[rustfmt::skip] // The terms are grouped by the order of their form.
pub fn second_lyapunov<S: Field>(field: &mut impl Expansion<S>, mode: &Mode<S>) -> Option<S> {
    let SecondOrder { h11, h20, cubic: mut h21 } = second_order(field, mode)?;
    let (q, qc) = (&mode.q[..], &conjugate(&mode.q)[..]);
    let times = |k| S::integer(k) * mode.omega.clone();
    let g21 = dot(&mode.p, &h21);
    field.resolvent_off(mode, &mut h21)?;
    let (h11, h20, h21) = (&h11[..], &h20[..], &h21[..]);
    let (h02, h12) = (&conjugate(h20)[..], &conjugate(h21)[..]);
    let h30 = &response(field, Some(&times(3)), &[(1, &[q, q, q]), (3, &[q, h20])])?[..];

    let mut h31 = sum(field, &[
        (1, &[q, q, q, qc]), (3, &[q, q, h11]), (3, &[q, qc, h20]),
        (3, &[h20, h11]), (1, &[qc, h30]), (3, &[q, h21]),
    ]);
    for (entry, h20) in h31.iter_mut().zip(h20) {
        *entry = entry.clone() - g21.clone() * h20.clone() * S::integer(3);
    }
    field.resolvent(Some(&times(2)), &mut h31)?;

    // The term in h11 (G21 + conj G21) vanishes with l1.
    let h22 = &response(field, None, &[
        (1, &[q, q, qc, qc]), (4, &[q, qc, h11]), (1, &[qc, qc, h20]), (1, &[q, q, h02]),
        (2, &[h11, h11]), (2, &[q, h12]), (2, &[qc, h21]), (1, &[h02, h20]),
    ])?[..];

    let g32 = project(field, &mode.p, &[
        (1, &[q, q, q, qc, qc]),
        (1, &[q, q, q, h02]), (3, &[q, qc, qc, h20]), (6, &[q, q, qc, h11]),
        (1, &[qc, qc, h30]), (3, &[q, q, h12]), (6, &[q, qc, h21]),
        (3, &[q, h02, h20]), (6, &[q, h11, h11]), (6, &[qc, h20, h11]),
        (2, &[qc, &h31]), (3, &[q, h22]), (1, &[h02, h30]), (3, &[h12, h20]), (6, &[h11, h21]),
    ]);
    Some(g32.re / times(12))
}
