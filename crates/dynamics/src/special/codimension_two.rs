//! Points of codimension two, with their normal forms.

use super::{Describer, Doubt, Draft, Special, SpecialKind, finite, is_regular};
use crate::locus::{HopfSolver, zero_mode};
use crate::normal_form::{cusp_coefficient, double_hopf, second_lyapunov, zero_hopf};
use crate::tolerance::{NEGLIGIBLE, RESONANT};

pub(crate) fn bogdanov_takens(describer: &mut Describer, point: &[f64]) -> Option<Special> {
    let mut draft = Draft::new(describer, point, 2, &[])?;
    let ([a, b], factor) = describer.bt_figures(&mut draft.jet).unwrap_or(([f64::NAN; 2], Some(1.0)));
    let rate = draft.rate();
    draft.check("a", a, rate * rate);
    draft.check("b", b, rate);
    draft.doubt_if(factor.is_none(), Doubt::UnitIsZero);
    [draft.at.a, draft.at.b] = [a, b].map(|scaled| finite(scaled * factor?));
    Some(draft.finish(SpecialKind::Bt))
}

pub(crate) fn cusp(describer: &mut Describer, point: &[f64]) -> Option<Special> {
    let mut draft = Draft::new(describer, point, 1, &[])?;
    let mode = zero_mode(&mut draft.jet)?;
    let scaled = cusp_coefficient(draft.jet.taylor(), &mode).unwrap_or(f64::NAN);
    draft.check("c", scaled, draft.rate());
    let mode = describer.normalise(&draft.jet, mode);
    draft.doubt_if(mode.is_none(), Doubt::UnitIsZero);
    let c = mode.and_then(|mode| cusp_coefficient(draft.jet.taylor(), &mode)).and_then(finite);
    Some(draft.finish(SpecialKind::Cusp { c }))
}

pub(crate) fn bautin(describer: &mut Describer, point: &[f64], omega: f64) -> Option<Special> {
    let mut draft = Draft::new(describer, point, 0, &[omega])?;
    // With a symmetry l1 has no pole at a zero eigenvalue, and the test function vanishes there instead.
    if !is_regular(draft.at.eigenvalues.as_ref()?, omega) {
        return None;
    }
    let mode = HopfSolver::mode_at(&mut draft.jet, omega)?;
    let scaled = second_lyapunov(draft.jet.taylor(), &mode).unwrap_or(f64::NAN);
    // It is divided by the frequency already, and by twelve, and is a difference of many terms.
    draft.check("l2", scaled, 0.001);
    draft.at.omega = Some(omega);
    let mode = describer.hopf_figures(&mut draft.jet, mode, &mut draft.at);
    draft.doubt_if(mode.is_none(), Doubt::UnitIsZero);
    let l2 = mode.and_then(|mode| second_lyapunov(draft.jet.taylor(), &mode)).and_then(finite);
    Some(draft.finish(SpecialKind::Bautin { l2 }))
}

pub(crate) fn zero_and_pair(
    describer: &mut Describer,
    point: &[f64],
    omega: f64,
    on_branch: bool,
) -> Option<Special> {
    let mut draft = Draft::new(describer, point, 1, &[omega])?;
    draft.at.omega = Some(omega);
    if on_branch {
        draft.doubts.push(Doubt::OnBranch);
        return Some(draft.finish(SpecialKind::ZeroHopf(None)));
    }
    let zero = zero_mode(&mut draft.jet);
    draft.jet.reset_borders();
    let modes = zero.zip(HopfSolver::mode_at(&mut draft.jet, omega));
    let scaled = modes.as_ref().and_then(|(zero, pair)| zero_hopf(draft.jet.taylor(), zero, pair));
    let rate = draft.rate();
    let [b, c, theta, e] = scaled.map_or([f64::NAN; 4], |form| [form.b, form.c, form.theta, form.e]);
    let before = draft.doubts.len();
    draft.check("b", b, rate);
    draft.check("c", c, rate);
    if draft.doubts.len() == before {
        draft.check("theta", theta, 1.0);
        draft.check("e", e, rate);
    }
    let form = modes.and_then(|(zero, pair)| {
        let (zero, pair) = (describer.normalise(&draft.jet, zero), describer.normalise(&draft.jet, pair));
        draft.doubt_if(zero.is_none() || pair.is_none(), Doubt::UnitIsZero);
        zero_hopf(draft.jet.taylor(), &zero?, &pair?)
    });
    Some(draft.finish(SpecialKind::ZeroHopf(form)))
}

pub(crate) fn two_pairs(describer: &mut Describer, point: &[f64], [one, other]: [f64; 2]) -> Option<Special> {
    let omegas = [one.max(other), one.min(other)];
    let mut draft = Draft::new(describer, point, 0, &omegas)?;
    // Kuznetsov's condition (HH.0): no resonance k ω1 = l ω2 with k + l at most 5.
    for (high, low) in [(1, 1), (2, 1), (3, 1), (4, 1), (3, 2)] {
        let detuning = omegas[0] * f64::from(low) / (omegas[1] * f64::from(high)) - 1.0;
        draft.doubt_if(detuning.abs() < RESONANT, Doubt::Resonance(high, low));
    }
    let [first, second] = omegas.map(|omega| {
        draft.jet.reset_borders();
        HopfSolver::mode_at(&mut draft.jet, omega)
    });
    let modes = first.zip(second);
    let scaled = modes.as_ref().and_then(|(first, second)| double_hopf(draft.jet.taylor(), first, second));
    let [p11, p12, p21, p22] = scaled.map_or([f64::NAN; 4], |form| [form.p11, form.p12, form.p21, form.p22]);
    for (name, value) in [("p11", p11), ("p12", p12), ("p21", p21), ("p22", p22)] {
        draft.check(name, value, omegas[1]);
    }
    draft.doubt_if(
        (p11 * p22 - p12 * p21).abs() < NEGLIGIBLE * (p11 * p22).abs(),
        Doubt::Vanishes("p11*p22 - p12*p21"),
    );
    let form = modes.and_then(|(first, second)| {
        let (first, second) =
            (describer.normalise(&draft.jet, first), describer.normalise(&draft.jet, second));
        draft.doubt_if(first.is_none() || second.is_none(), Doubt::UnitIsZero);
        double_hopf(draft.jet.taylor(), &first?, &second?)
    });
    Some(draft.finish(SpecialKind::DoubleHopf { omegas, form }))
}
