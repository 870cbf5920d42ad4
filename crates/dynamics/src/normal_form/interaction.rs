//! Two critical modes at once: zero-Hopf and double Hopf (Kuznetsov, sections 8.5, 8.6, 8.7.5, 8.7.6).

use bifurc_algebra::{Complex, Field, dot};

use super::{Expansion, Mode, conjugate, project, response};

/// The form `ξ' = B ξ² + C |ζ|²`, `ζ' = iω ζ + D ξ ζ + E ξ² ζ` of Gavrilov, whose unfolding is decided by
/// `s = sign(B C)` and `θ = Re D / B`, and the stability of its torus by `E`.
#[derive(Clone, Debug)]
pub struct ZeroHopf<S> {
    pub b: S,
    pub c: S,
    pub theta: S,
    pub e: S,
}

/// The caller must not rely on `theta` and `e` where `b` or `c` vanishes.
pub fn zero_hopf<S: Field>(
    field: &mut impl Expansion<S>,
    zero: &Mode<S>,
    hopf: &Mode<S>,
) -> Option<ZeroHopf<S>> {
    let (q0, q1, q1c) = (&zero.q[..], &hopf.q[..], &conjugate(&hopf.q)[..]);
    let over = |value: S, divisor| value / S::integer(divisor);
    let (mut h200, mut h110, mut h011) =
        (field.form(&[q0, q0]), field.form(&[q0, q1]), field.form(&[q1, q1c]));
    let g200 = over(dot(&zero.p, &h200).re, 2);
    let g110 = dot(&hopf.p, &h110).re;
    let g011 = dot(&zero.p, &h011).re;
    field.resolvent_off(zero, &mut h200)?;
    field.resolvent_off(zero, &mut h011)?;
    field.resolvent_off(hopf, &mut h110)?;
    let h020 = response(field, Some(&(S::integer(2) * hopf.omega.clone())), &[(1, &[q1, q1])])?;
    let h101 = conjugate(&h110);

    let g300 = over(project(field, &zero.p, &[(1, &[q0, q0, q0]), (3, &[q0, &h200])]).re, 6);
    let g111 = project(
        field,
        &zero.p,
        &[(1, &[q0, q1, q1c]), (1, &[q1, &h101]), (1, &[q1c, &h110]), (1, &[q0, &h011])],
    )
    .re;
    let g210 =
        over(project(field, &hopf.p, &[(1, &[q0, q0, q1]), (2, &[q0, &h110]), (1, &[q1, &h200])]).re, 2);
    let g021 =
        over(project(field, &hopf.p, &[(1, &[q1, q1, q1c]), (2, &[q1, &h011]), (1, &[q1c, &h020])]).re, 2);

    let bracket = g021.clone() / g011.clone() - over(S::integer(3) * g300 / g200.clone(), 2)
        + over(g111 / g011.clone(), 2);
    let e = g210 + g110.clone() * bracket - g021 * g200.clone() / g011.clone();
    Some(ZeroHopf { theta: g110 / g200.clone(), b: g200, c: g011, e })
}

/// The amplitude equations `r1' = r1 (p11 r1² + p12 r2²)`, `r2' = r2 (p21 r1² + p22 r2²)`.
#[derive(Clone, Debug)]
pub struct DoubleHopf<S> {
    pub p11: S,
    pub p12: S,
    pub p21: S,
    pub p22: S,
}

pub fn double_hopf<S: Field>(
    field: &mut impl Expansion<S>,
    first: &Mode<S>,
    second: &Mode<S>,
) -> Option<DoubleHopf<S>> {
    let own = |field: &mut _, mode: &Mode<S>| Some(super::first_lyapunov(field, mode)? * mode.omega.clone());
    Some(DoubleHopf {
        p11: own(field, first)?,
        p12: coupling(field, first, second)?.re,
        p21: coupling(field, second, first)?.re,
        p22: own(field, second)?,
    })
}

/// `G1011`: the coefficient of `w1 |w2|²` in the equation of `w1`.
fn coupling<S: Field>(
    field: &mut impl Expansion<S>,
    first: &Mode<S>,
    second: &Mode<S>,
) -> Option<Complex<S>> {
    let (q1, q2, q2c) = (&first.q[..], &second.q[..], &conjugate(&second.q)[..]);
    let h1010 = response(field, Some(&(first.omega.clone() + second.omega.clone())), &[(1, &[q1, q2])])?;
    let h1001 = response(field, Some(&(first.omega.clone() - second.omega.clone())), &[(1, &[q1, q2c])])?;
    let h0011 = response(field, None, &[(1, &[q2, q2c])])?;
    Some(project(
        field,
        &first.p,
        &[(1, &[q1, q2, q2c]), (1, &[&h1010, q2c]), (1, &[&h1001, q2]), (1, &[&h0011, q1])],
    ))
}
