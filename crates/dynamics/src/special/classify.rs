//! Naming the events of a track, and computing their normal forms.

use bifurc_algebra::Complex;

use super::describe::finite;
use super::singular::{is_crossing, refine, with_auxiliary};
use super::steady;
use super::{Branching, BtDegeneracy, CurvePoint, Describer, Doubt, Meeting, Special, SpecialKind};
use crate::Kind;
use crate::equilibria::Eigenvalues;
use crate::linalg::Spectrum;
use crate::locus::{Degeneracy, HopfSolver, Site, zero_mode};
use crate::normal_form::{cusp_coefficient, double_hopf, second_lyapunov, zero_hopf};
use crate::track::{End, Event, Test, Track};

/// A coefficient in scaled units that is this far below the model's rates is taken to vanish.
const NEGLIGIBLE: f64 = 1e-10;

/// A special point in the making.
pub(super) struct Draft<'a> {
    /// Its borders are generic, or were fitted here.
    pub site: Site<'a>,
    pub at: CurvePoint,
    pub doubts: Vec<Doubt>,
}

impl<'a> Draft<'a> {
    /// At a point with that many zero eigenvalues, and a pair at each of the frequencies.
    pub fn new(describer: &mut Describer<'a>, u: &[f64], zeros: usize, omegas: &[f64]) -> Option<Self> {
        let space = describer.space;
        let mut at = describer.bare(u);
        let site = Site::at(space, &at.point)?;
        let pairs = omegas.iter().flat_map(|&omega| [omega, -omega]).map(Complex::imaginary);
        let critical: Vec<Complex> = pairs.chain((0..zeros).map(|_| Complex::default())).collect();
        at.eigenvalues = Eigenvalues::of(&site.linear, &mut Spectrum::new(space.field.pattern()));
        let others = at.eigenvalues.as_ref().map(|all| all.without(&critical));
        at.unstable = others.as_ref().map(Eigenvalues::unstable);
        let mut draft = Self { site, at, doubts: Vec::new() };
        let on_axis = |value: &Complex| value.re.abs() <= 1e-9 * value.im.abs();
        draft.doubt_if(others.is_some_and(|others| others.0.iter().any(on_axis)), Doubt::MoreCritical);
        Some(draft)
    }

    pub fn doubt_if(&mut self, condition: bool, doubt: Doubt) {
        self.doubts.extend(condition.then_some(doubt));
    }

    /// The rate that coefficients are measured against. In a large system that is the rate of the leading
    /// modes, since the Jacobian's entries grow without bound as a grid is refined.
    pub fn rate(&self) -> f64 {
        const LEADING: usize = 8;
        let space = self.site.space;
        let listed = self.at.eigenvalues.iter().filter(|_| space.field.pattern().is_large());
        let leading = listed.flat_map(|all| all.0.iter().take(LEADING)).map(|value| value.abs());
        leading.reduce(f64::max).map_or(space.rate, |rate| rate.min(space.rate))
    }

    /// Checks a non-degeneracy condition on a coefficient in scaled units, whose ordinary size is `unit`.
    pub fn check(&mut self, name: &'static str, scaled: f64, unit: f64) {
        self.doubt_if(!scaled.is_finite(), Doubt::Undefined(name));
        self.doubt_if(scaled.abs() <= NEGLIGIBLE * unit, Doubt::Vanishes(name));
    }

    pub fn finish(self, kind: SpecialKind) -> Special {
        Special { kind, at: self.at, on: Vec::new(), doubts: self.doubts }
    }
}

/// The special points of `track`. Those that other tracks share are merged later.
pub(crate) fn classify(describer: &mut Describer, track: &Track) -> Vec<Special> {
    let mut found: Vec<Special> =
        track.events.iter().filter_map(|event| classify_event(describer, track, event)).collect();
    for (end, sample) in track.tips() {
        let (point, free) = (&sample.node.u[..describer.space.width()], &track.locus.free);
        if end == End::Bt && !is_crossing(describer.space, point, free) {
            found.extend(bogdanov_takens(describer, Some(free), point));
        }
    }
    found.iter_mut().for_each(|special| special.on.push(track.locus.kind));
    found
}

fn classify_event(describer: &mut Describer, track: &Track, event: &Event) -> Option<Special> {
    use Degeneracy::{Leading, Multiplicity, Next};
    let (space, free, u) = (describer.space, &track.locus.free[..], &event.sample.node.u);
    let point = &u[..space.width()];
    let own_omega = u[u.len() - 1].max(0.0).sqrt();
    let crosses = || is_crossing(space, point, free);
    let plain =
        |describer: &mut Describer, zeros, kind| Some(Draft::new(describer, point, zeros, &[])?.finish(kind));
    let degenerate = |describer: &mut Describer, which| {
        let mut special = bogdanov_takens(describer, None, point)?;
        special.doubts.clear();
        Some(Special { kind: SpecialKind::DegenerateBt(which), ..special })
    };
    match (track.locus.kind, event.test) {
        (Kind::Equilibrium, _) if event.omega > 0.0 => steady::hopf(describer, free, point, event.omega),
        (Kind::Equilibrium, _) => steady::singular(describer, free, event),
        (Kind::Hopf, Test::Rank(_)) if event.omega > 0.0 => {
            two_pairs(describer, point, [own_omega, event.omega])
        }
        (Kind::Hopf, Test::Rank(_)) => zero_and_pair(describer, point, own_omega, crosses()),
        (Kind::Hopf, _) => bautin(describer, point, own_omega),
        (Kind::Bt, _) if event.omega > 0.0 => degenerate(describer, BtDegeneracy::Hopf),
        (Kind::Bt, Test::Own(Leading)) => degenerate(describer, BtDegeneracy::Cusp),
        (Kind::Bt, Test::Own(Next)) => degenerate(describer, BtDegeneracy::Bautin),
        (Kind::Bt, _) => plain(describer, 3, SpecialKind::DegenerateBt(BtDegeneracy::TripleZero)),
        (kind, _) if event.omega > 0.0 => zero_and_pair(describer, point, event.omega, kind == Kind::Branch),
        (Kind::Fold, _) if event.is_jordan() && !crosses() => bogdanov_takens(describer, Some(free), point),
        (Kind::Fold, Test::Own(Multiplicity) | Test::Rank(_)) => {
            plain(describer, 2, SpecialKind::FoldBranch(Meeting::DoubleZero))
        }
        // Where the fold curve meets a branch curve, that one locates the point better.
        (Kind::Fold, _) => (!crosses()).then(|| cusp(describer, point)).flatten(),
        (_, Test::Own(Leading)) => plain(describer, 1, SpecialKind::FoldBranch(Meeting::Transcritical)),
        (_, Test::Own(Next)) => plain(describer, 1, SpecialKind::FoldBranch(Meeting::Pitchfork)),
        _ => plain(describer, 2, SpecialKind::Branch(Branching::Multiple)),
    }
}

/// Solves for the point in the plane of the parameters `free`, if they are given.
pub(super) fn bogdanov_takens(
    describer: &mut Describer,
    free: Option<&[usize]>,
    point: &[f64],
) -> Option<Special> {
    let refined = free.and_then(|free| refine(describer.space, Kind::Bt, free, &with_auxiliary(point, 0.0)));
    let mut draft = Draft::new(describer, refined.as_deref().unwrap_or(point), 2, &[])?;
    draft.doubt_if(free.is_some() && refined.is_none(), Doubt::NotRefined);
    let ([a, b], factor) = describer.bt_figures(&mut draft.site).unwrap_or(([f64::NAN; 2], Some(1.0)));
    let rate = draft.rate();
    draft.check("a", a, rate * rate);
    draft.check("b", b, rate);
    draft.doubt_if(factor.is_none(), Doubt::UnitIsZero);
    [draft.at.a, draft.at.b] = [a, b].map(|scaled| finite(scaled * factor?));
    Some(draft.finish(SpecialKind::Bt))
}

fn cusp(describer: &mut Describer, point: &[f64]) -> Option<Special> {
    let mut draft = Draft::new(describer, point, 1, &[])?;
    let mode = zero_mode(&mut draft.site)?;
    let scaled = cusp_coefficient(draft.site.taylor(), &mode).unwrap_or(f64::NAN);
    draft.check("c", scaled, draft.rate());
    let mode = describer.normalise(&draft.site, mode);
    draft.doubt_if(mode.is_none(), Doubt::UnitIsZero);
    let c = mode.and_then(|mode| cusp_coefficient(draft.site.taylor(), &mode)).and_then(finite);
    Some(draft.finish(SpecialKind::Cusp { c }))
}

fn bautin(describer: &mut Describer, point: &[f64], omega: f64) -> Option<Special> {
    let mut draft = Draft::new(describer, point, 0, &[omega])?;
    // With a symmetry l1 has no pole at a zero eigenvalue, and the test function vanishes there instead.
    if draft.at.eigenvalues.as_ref()?.0.iter().any(|value| value.abs() < 1e-7 * omega) {
        return None;
    }
    let mode = HopfSolver::mode_at(&mut draft.site, omega)?;
    let scaled = second_lyapunov(draft.site.taylor(), &mode).unwrap_or(f64::NAN);
    draft.check("l2", scaled, 1e-3);
    draft.at.omega = Some(omega);
    let mode = describer.hopf_figures(&mut draft.site, mode, &mut draft.at);
    draft.doubt_if(mode.is_none(), Doubt::UnitIsZero);
    let l2 = mode.and_then(|mode| second_lyapunov(draft.site.taylor(), &mode)).and_then(finite);
    Some(draft.finish(SpecialKind::Bautin { l2 }))
}

fn zero_and_pair(describer: &mut Describer, point: &[f64], omega: f64, on_branch: bool) -> Option<Special> {
    let mut draft = Draft::new(describer, point, 1, &[omega])?;
    draft.at.omega = Some(omega);
    if on_branch {
        draft.doubts.push(Doubt::OnBranch);
        return Some(draft.finish(SpecialKind::ZeroHopf(None)));
    }
    let zero = zero_mode(&mut draft.site);
    draft.site.reset_borders();
    let modes = zero.zip(HopfSolver::mode_at(&mut draft.site, omega));
    let scaled = modes.as_ref().and_then(|(zero, pair)| zero_hopf(draft.site.taylor(), zero, pair));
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
        let (zero, pair) = (describer.normalise(&draft.site, zero), describer.normalise(&draft.site, pair));
        draft.doubt_if(zero.is_none() || pair.is_none(), Doubt::UnitIsZero);
        zero_hopf(draft.site.taylor(), &zero?, &pair?)
    });
    Some(draft.finish(SpecialKind::ZeroHopf(form)))
}

fn two_pairs(describer: &mut Describer, point: &[f64], [one, other]: [f64; 2]) -> Option<Special> {
    let omegas = [one.max(other), one.min(other)];
    let mut draft = Draft::new(describer, point, 0, &omegas)?;
    // Kuznetsov's condition (HH.0): no resonance k ω1 = l ω2 with k + l at most 5.
    for (high, low) in [(1, 1), (2, 1), (3, 1), (4, 1), (3, 2)] {
        let detuning = omegas[0] * f64::from(low) / (omegas[1] * f64::from(high)) - 1.0;
        draft.doubt_if(detuning.abs() < 1e-7, Doubt::Resonance(high, low));
    }
    let [first, second] = omegas.map(|omega| {
        draft.site.reset_borders();
        HopfSolver::mode_at(&mut draft.site, omega)
    });
    let modes = first.zip(second);
    let scaled = modes.as_ref().and_then(|(first, second)| double_hopf(draft.site.taylor(), first, second));
    let [p11, p12, p21, p22] = scaled.map_or([f64::NAN; 4], |form| [form.p11, form.p12, form.p21, form.p22]);
    for (name, value) in [("p11", p11), ("p12", p12), ("p21", p21), ("p22", p22)] {
        draft.check(name, value, omegas[1]);
    }
    draft.doubt_if(
        (p11 * p22 - p12 * p21).abs() < 1e-9 * (p11 * p22).abs(),
        Doubt::Vanishes("p11*p22 - p12*p21"),
    );
    let form = modes.and_then(|(first, second)| {
        let (first, second) =
            (describer.normalise(&draft.site, first), describer.normalise(&draft.site, second));
        draft.doubt_if(first.is_none() || second.is_none(), Doubt::UnitIsZero);
        double_hopf(draft.site.taylor(), &first?, &second?)
    });
    Some(draft.finish(SpecialKind::DoubleHopf { omegas, form }))
}
