//! What a special point means for the dynamics, in plain words. The unfoldings are those of Kuznetsov,
//! *Elements of Applied Bifurcation Theory*, chapter 8.

use bifurc_dynamics::normal_form::{DoubleHopf, ZeroHopf};
use bifurc_dynamics::special::{
    self as found, Branching, BtDegeneracy, Doubt, Meeting, SpecialKind as Found,
};
use bifurc_report::{Code, Point, Special, SpecialKind};

use super::convert::curve_kind;

/// The result for a special point, whose place and plain figures are `point`.
pub(super) fn special(found: &found::Special, point: Point) -> Special {
    let mut special = Special::new(SpecialKind::Unknown, point);
    // Nothing is concluded from the sign of a coefficient that is only rounding.
    let sure = |name: &'static str, value: Option<f64>| {
        value.filter(|_| !found.doubts.contains(&Doubt::Vanishes(name)))
    };
    let generic = !found
        .doubts
        .iter()
        .any(|doubt| matches!(doubt, Doubt::Vanishes(_) | Doubt::OnBranch | Doubt::Resonance(..)));
    let stability = Stability { attracts: found.at.unstable == Some(0) };
    let (kind, type_name, meaning) = match &found.kind {
        Found::Fold => (SpecialKind::Fold, None, "Two equilibria meet here and vanish.".to_owned()),
        Found::Hopf(_) => {
            let (type_name, meaning) = stability.hopf(sure("l1", found.at.l1));
            (SpecialKind::Hopf, type_name, meaning)
        }
        Found::Branch(branching) => {
            let (type_name, meaning) = branch(*branching, &mut special, |c| sure("c", c));
            (SpecialKind::Branch, type_name, meaning)
        }
        Found::Bt => (
            SpecialKind::Bt,
            None,
            stability.bt(sure("a", found.at.a).zip(sure("b", found.at.b)).filter(|_| generic)),
        ),
        Found::Cusp { c } => {
            special.point.c = *c;
            (SpecialKind::Cusp, None, stability.cusp(sure("c", *c)))
        }
        Found::Bautin { l2 } => {
            special.point.l2 = *l2;
            (SpecialKind::Bautin, None, stability.bautin(sure("l2", *l2)))
        }
        Found::ZeroHopf(form) => {
            (SpecialKind::ZeroHopf, None, zero_hopf(form.as_ref(), generic, &mut special))
        }
        Found::DoubleHopf { omegas, form } => {
            [special.point.omega1, special.point.omega2] = omegas.map(Some);
            (SpecialKind::DoubleHopf, None, double_hopf(form.as_ref(), generic, &mut special))
        }
        Found::FoldBranch(meeting) => {
            let (type_name, meaning) = fold_branch(*meeting);
            (SpecialKind::FoldBranch, Some(type_name), meaning.to_owned())
        }
        Found::DegenerateBt(which) => {
            let (type_name, meaning) = degenerate_bt(*which);
            (SpecialKind::Bt, Some(type_name), meaning.to_owned())
        }
        Found::Mark(kind) => {
            special.curve = Some(curve_kind(*kind));
            (SpecialKind::Mark, None, String::new())
        }
    };
    (special.kind, special.type_name, special.meaning) = (kind, type_name.map(str::to_owned), meaning);
    found.doubts.iter().for_each(|&doubt| special.warn(code(doubt), warning(doubt)));
    special
}

/// What is stable within the centre manifold attracts only if no other eigenvalue is unstable.
struct Stability {
    attracts: bool,
}

impl Stability {
    fn word(&self, stable: bool) -> &'static str {
        match (stable, self.attracts) {
            (true, true) => "stable",
            (true, false) => "stable only within the centre manifold",
            (false, _) => "unstable",
        }
    }

    fn hopf(&self, l1: Option<f64>) -> (Option<&'static str>, String) {
        match l1 {
            Some(l1) if l1 < 0.0 => {
                let word = self.word(true);
                (
                    Some("supercritical"),
                    format!(
                        "Small cycles exist on the side where the pair of eigenvalues is unstable. They are {word}."
                    ),
                )
            }
            Some(_) => (
                Some("subcritical"),
                "Small unstable cycles exist on the side where the pair of eigenvalues is stable.".into(),
            ),
            None => (
                None,
                "A pair of eigenvalues is on the imaginary axis; l1 does not tell whether cycles are born."
                    .into(),
            ),
        }
    }

    fn bt(&self, coefficients: Option<(f64, f64)>) -> String {
        let Some((a, b)) = coefficients else {
            return "A Hopf curve ends here, at a double zero eigenvalue.".into();
        };
        let (relation, word) = (if a * b < 0.0 { "<" } else { ">" }, self.word(a * b < 0.0));
        format!(
            "A Hopf curve and a homoclinic curve start from the fold curve here. As ab {relation} 0, the cycles between them are {word}."
        )
    }

    fn cusp(&self, c: Option<f64>) -> String {
        let inside = match c {
            Some(c) if c < 0.0 && self.attracts => ", two of them stable (c < 0): there is hysteresis",
            Some(c) if c < 0.0 => ", of which the middle one is the most unstable (c < 0)",
            Some(_) => ", of which the middle one is the most stable (c > 0)",
            None => return "The fold's quadratic coefficient changes sign here.".into(),
        };
        format!("Two folds meet here. Between them there are three equilibria{inside}.")
    }

    fn bautin(&self, l2: Option<f64>) -> String {
        let start = "The Hopf bifurcation changes between supercritical and subcritical here";
        let Some(l2) = l2 else { return format!("{start}.") };
        let (relation, outer, inner) =
            (if l2 < 0.0 { "<" } else { ">" }, self.word(l2 < 0.0), self.word(l2 > 0.0));
        format!(
            "{start}, and a curve of folds of cycles begins. Beside it two cycles coexist: as l2 {relation} 0, the outer one is {outer} and the inner one {inner}."
        )
    }
}

fn branch(
    branching: Branching,
    special: &mut Special,
    sure: impl Fn(Option<f64>) -> Option<f64>,
) -> (Option<&'static str>, String) {
    let (type_name, meaning, backward) = match branching {
        Branching::Transcritical { backward } => {
            (Some("transcritical"), "Two branches cross and exchange their stability.", backward)
        }
        Branching::Pitchfork { c, backward } => {
            special.point.c = c;
            let meaning = match sure(c) {
                Some(c) if c < 0.0 => {
                    "Supercritical: two branches begin on the side where this one has lost stability."
                }
                Some(_) => {
                    "Subcritical: two unstable branches begin on the side where this one is more stable."
                }
                None => "A branch crosses this one at right angles to the parameter.",
            };
            (Some("pitchfork"), meaning, backward.filter(|_| sure(c).is_some()))
        }
        Branching::Multiple => (
            Some("multiple"),
            "Two or more eigenvalues are zero at once, and several branches may meet.",
            None,
        ),
        Branching::Unresolved => (
            None,
            "An eigenvalue crosses zero while the branch goes on. The second derivatives do not tell what branches off.",
            None,
        ),
    };
    special.backward = backward;
    let direction = match backward {
        Some(true) => {
            " This is a backward bifurcation: unstable equilibria lie inside the domain before the threshold is reached."
        }
        Some(false) => {
            " This is a forward bifurcation: equilibria enter the domain only beyond the threshold."
        }
        None => "",
    };
    (type_name, format!("{meaning}{direction}"))
}

fn fold_branch(meeting: Meeting) -> (&'static str, &'static str) {
    match meeting {
        Meeting::Transcritical => (
            "transcritical",
            "Backward bifurcation begins here: the threshold changes its direction, and a fold curve leaves it.",
        ),
        Meeting::Pitchfork => (
            "pitchfork",
            "The pitchfork changes between supercritical and subcritical here, and fold curves leave it.",
        ),
        Meeting::DoubleZero => (
            "double zero",
            "A fold and a crossing of branches coincide here, with a double zero eigenvalue. A Hopf curve may begin.",
        ),
    }
}

fn degenerate_bt(which: BtDegeneracy) -> (&'static str, &'static str) {
    match which {
        BtDegeneracy::Cusp => {
            ("degenerate, a = 0", "A cusp meets the Bogdanov-Takens point, and three equilibria take part.")
        }
        BtDegeneracy::Bautin => (
            "degenerate, b = 0",
            "A Bautin point meets the Bogdanov-Takens point, and the cycles born there change their stability.",
        ),
        BtDegeneracy::TripleZero => {
            ("degenerate, triple zero", "A third eigenvalue is zero, so a and b are undefined.")
        }
        BtDegeneracy::Hopf => {
            ("degenerate, with a Hopf pair", "A further pair of eigenvalues crosses the imaginary axis.")
        }
    }
}

fn zero_hopf(form: Option<&ZeroHopf<f64>>, generic: bool, special: &mut Special) -> String {
    let start = "A Hopf curve meets a zero eigenvalue here.";
    let Some(form) = form else { return start.into() };
    (special.point.b, special.point.c) = (Some(form.b), Some(form.c));
    if !generic {
        return start.into();
    }
    let s = (form.b * form.c).signum();
    (special.point.s, special.point.theta, special.point.e) = (Some(s), Some(form.theta), Some(form.e));
    special.case = Some(format!("s = {s}, theta {} 0", if form.theta > 0.0 { ">" } else { "<" }));
    let consequence = match (s > 0.0, form.theta > 0.0) {
        (true, false) => {
            "A torus curve begins; the torus breaks up near a heteroclinic connection, with chaos likely nearby."
        }
        (false, true) => "A torus curve begins; the torus grows until it leaves the neighbourhood.",
        _ => "A cycle is born on the Hopf curve, but no torus.",
    };
    format!("{start} {consequence}")
}

fn double_hopf(form: Option<&DoubleHopf<f64>>, generic: bool, special: &mut Special) -> String {
    let start = "Two Hopf curves cross here.";
    let Some(&DoubleHopf { p11, p12, p21, p22 }) = form else { return start.into() };
    let point = &mut special.point;
    [point.p11, point.p12, point.p21, point.p22] = [p11, p12, p21, p22].map(Some);
    if !generic {
        return start.into();
    }
    let (theta, delta) = (p12 / p22, p21 / p11);
    (point.theta, point.delta) = (Some(theta), Some(delta));
    let simple = p11 * p22 > 0.0;
    let numeral = double_hopf_case(simple, theta.max(delta), theta.min(delta));
    special.case = Some(format!("{} {numeral}", if simple { "simple" } else { "difficult" }));
    let three_torus = !simple && matches!(numeral, "I" | "II" | "VI");
    let more = if three_torus { ", which can give birth to a three-dimensional one" } else { "" };
    format!("{start} Two torus curves begin, and between them the two frequencies mix on a torus{more}.")
}

/// The subcases of Kuznetsov's section 8.6.2, which orders the modes so that `theta >= delta`.
fn double_hopf_case(simple: bool, theta: f64, delta: f64) -> &'static str {
    let strong = theta * delta > 1.0;
    match (simple, theta > 0.0, delta > 0.0) {
        (true, _, true) if strong => "I",
        (true, _, true) => "II",
        (true, true, false) => "III",
        (true, false, false) if strong => "V",
        (true, false, false) => "IV",
        (false, _, true) if delta > 1.0 => "I",
        (false, _, true) if strong => "II",
        (false, _, true) => "III",
        (false, true, false) => "IV",
        (false, false, false) if strong => "VI",
        (false, false, false) => "V",
    }
}

fn code(doubt: Doubt) -> Code {
    match doubt {
        Doubt::Undefined(_) => Code::NoCoefficient,
        Doubt::NotRefined => Code::FewDigits,
        Doubt::Imperfect => Code::Degenerate,
        Doubt::UnitIsZero => Code::OptionIgnored,
        Doubt::Vanishes(_)
        | Doubt::NotTransversal
        | Doubt::OnBranch
        | Doubt::MoreCritical
        | Doubt::Resonance(..) => Code::Degenerate,
    }
}

fn warning(doubt: Doubt) -> String {
    match doubt {
        Doubt::Vanishes(name) => format!("Degenerate: {name} is zero within rounding, so the usual unfolding does not apply."),
        Doubt::Undefined(name) => format!("{name} could not be computed here."),
        Doubt::NotTransversal => "Degenerate: the eigenvalues reach the imaginary axis with zero speed.".into(),
        Doubt::NotRefined => "The equations of this point are singular here, so it may have fewer correct digits than usual.".into(),
        Doubt::Imperfect => "The branches do not quite cross: they pass each other too closely for doubles to follow them apart.".into(),
        Doubt::OnBranch => "The zero eigenvalue belongs to a crossing of branches, not to a fold, so the usual unfolding does not apply.".into(),
        Doubt::MoreCritical => "Degenerate: further eigenvalues are on the imaginary axis, as a symmetry can cause.".into(),
        Doubt::Resonance(high, low) => format!("Degenerate: the frequencies are in {high}:{low} resonance."),
        Doubt::UnitIsZero => "The component that --unit names is zero in the critical eigenvector, so it cannot be scaled to 1.".into(),
    }
}
