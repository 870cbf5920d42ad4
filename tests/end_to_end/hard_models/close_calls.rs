//! Curves, points and eigenvalues that lie close together, and must be told apart or known to be one.

use bifurc::outcome::{CurveKind, End, SpecialKind};
use bifurc::{Code, Outcome};

use crate::spec::{assert_at, census, diagram, model, only, points, sweep};

fn kinds(outcome: &Outcome) -> Vec<SpecialKind> {
    assert_eq!(outcome.warnings, [""; 0]);
    outcome.special.iter().map(|special| special.kind).collect()
}

fn broken_crossing(h: f64) -> Outcome {
    sweep(&model(&format!("x = (x - 1)*(p - x) - ({h:e})"), "", "p = 0.5", "x = 0 : 3", "p = 0.3 : 2"), "p")
}

/// The discriminant is `(p - 1)² - 4h`.
#[test]
fn a_broken_crossing_has_two_folds_or_none() {
    for h in [1e-4, 1e-6, 1e-8, 1e-12_f64] {
        let (open, apart) = (broken_crossing(h), broken_crossing(-h));
        assert_eq!((kinds(&open), open.curves.len()), (vec![SpecialKind::Fold; 2], 2), "{h}");
        assert_at(&open.special[0], &[("p", 1.0 - 2.0 * h.sqrt())]);
        assert_at(&open.special[1], &[("p", 1.0 + 2.0 * h.sqrt())]);
        assert_eq!((kinds(&apart), apart.curves.len()), (vec![], 2), "{h}");
    }
}

#[test]
fn a_gap_that_doubles_cannot_follow_is_named() {
    let spec = |h: &str| {
        let equation = format!("x = x*(p + 1) - x^2 - p - {h}");
        sweep(&model(&equation, "", "p = 0.5", "x = 0 : 3", "p = 0.3 : 2"), "p")
    };
    assert!(only(&spec("0"), SpecialKind::Branch).warnings.is_empty());
    let broken = spec("1e-20");
    assert!(only(&broken, SpecialKind::Branch).coded_warnings().any(|(code, _)| code == Code::Degenerate));
}

#[test]
fn the_arms_of_a_hyperbola_of_hopf_points_stay_apart() {
    for h in [1e-4, 1e-7, 1e-10] {
        let growth = format!("g = (p - 0.37)*(q - 0.62) - {h:e} - x^2 - y^2");
        let spec = model(
            "x = g*x - y; y = x + g*y",
            &growth,
            "p = 0; q = 0",
            "x = -2 : 2; y = -2 : 2",
            "p = 0 : 1; q = 0 : 1",
        );
        let outcome = diagram(&spec);
        assert_eq!(census(&outcome), [0, 2, 0], "{h}");
        for curve in &outcome.curves {
            let side = |index: usize| curve.points[index].value("p").unwrap() > 0.37;
            assert!((0..curve.points.len()).all(|index| side(index) == side(0)), "{h}");
        }
    }
}

/// The symmetric state has pitchforks where `u(1 - u)(own + cross) = 1`, and each side branch two folds.
#[test]
fn the_tip_of_a_pitchfork_is_no_fold() {
    let equations = "u = 1/(1 + exp(cross*v - own*u - p)) - u; v = 1/(1 + exp(cross*u - own*v - p)) - v";
    for (own, cross) in [(4.5, 0.7), (4.5, 2.5), (5.0, 1.3), (5.5, 2.5), (4.8, 1.9_f64)] {
        let parameters = format!("p = 0; own = {own}; cross = {cross}");
        let outcome = sweep(&model(equations, "", &parameters, "u = 0 : 1; v = 0 : 1", "p = -6 : 3"), "p");
        assert_eq!(kinds(&outcome), [[SpecialKind::Fold; 4].as_slice(), &[SpecialKind::Branch; 2]].concat());
        let mut found: Vec<f64> =
            outcome.special[4..].iter().map(|at| at.point.value("u").unwrap()).collect();
        found.sort_by(f64::total_cmp);
        let half = (0.25 - 1.0 / (own + cross)).sqrt();
        assert!((found[0] - 0.5 + half).abs() + (found[1] - 0.5 - half).abs() < 1e-9, "{found:?}");
    }
}

/// On the folds the other eigenvalues have the product `1 + 20k`, which vanishes on the end of the range.
#[test]
fn a_bogdanov_takens_point_on_the_edge_is_no_zero_hopf_point() {
    let equations = "x = 10*(k*y - x^3 + 3*x - p); y = x - 2*y + z; z = y - z";
    let domain = "x = -3 : 3; y = -3 : 3; z = -3 : 3";
    let spec = model(equations, "", "p = 0; k = -1", domain, "p = -2 : 2; k = -2.9 : -0.05");
    let outcome = bifurc::trace(&spec, CurveKind::Fold, &Default::default()).unwrap();
    assert_eq!(kinds(&outcome), [SpecialKind::Bt; 2]);
    assert_at(&outcome.special[1], &[("p", 2.0 * (59.0_f64 / 60.0).powf(1.5)), ("k", -0.05)]);
}

/// Endemic states solve a quadratic (Shan and Zhu, J. Differential Equations 257, 2014), so there is no cusp.
#[test]
fn the_start_of_a_backward_bifurcation_is_no_cusp() {
    let equations = "S = 20 - S/10 - force; I = force - 1.1*I - mu*I; R = mu*I - R/10";
    let definitions = "force = 11.5*S*I/(S + I + R); mu = 10 + (mu1 - 10)*b/(I + b)";
    let domain = "S = 0 : 210; I = 0 : 210; R = 0 : 210";
    let outcome = diagram(&model(
        equations,
        definitions,
        "mu1 = 10.45; b = 0.022",
        domain,
        "mu1 = 10 : 11.5; b = 0.001 : 0.2",
    ));
    assert_eq!(kinds(&outcome), [SpecialKind::Bt, SpecialKind::Bautin, SpecialKind::FoldBranch]);
    assert_at(&outcome.special[2], &[("mu1", 10.4), ("b", 20.0 * 0.4 / (11.5 * 10.5))]);
}

#[test]
fn three_hopf_points_in_one_step_are_all_found() {
    for spacing in [2e-2, 1e-3, 1e-4] {
        let growth = format!("g = (p - 0.45)*({spacing:e}^2 - (p - 0.45)^2) - x^2 - y^2");
        let spec = model("x = g*x - y; y = x + g*y", &growth, "p = 0", "x = -2 : 2; y = -2 : 2", "p = 0 : 1");
        let outcome = sweep(&spec, "p");
        assert_eq!(kinds(&outcome), [SpecialKind::Hopf; 3], "{spacing}");
        for (hopf, place) in outcome.special.iter().zip([-1.0, 0.0, 1.0]) {
            assert_at(hopf, &[("p", 0.45 + place * spacing)]);
        }
    }
}

/// The eigenvalues are `p ± i` and `-k`, whether or not `z` is mixed into the oscillator.
#[test]
fn a_fast_mode_hides_no_slow_one() {
    for mixed in [0, 1] {
        let definitions = format!("w = x - {mixed}*z/1e14; g = p - w^2 - y^2; dz = 1e14*(w^2 - z)");
        let equations = format!("x = g*w - y + {mixed}*dz/1e14; y = w + g*y; z = dz");
        let domain = "x = -1 : 1; y = -1 : 1; z = -1 : 1";
        let outcome = sweep(&model(&equations, &definitions, "p = 0", domain, "p = -0.005 : 0.02"), "p");
        assert_at(only(&outcome, SpecialKind::Hopf), &[("p", 0.0), ("omega", 1.0)]);
        for point in outcome.curves[0].points.iter().filter(|point| point.value("p").unwrap().abs() > 1e-6) {
            let (p, slow) = (point.value("p").unwrap(), point.eigenvalues.as_ref().unwrap()[0]);
            assert!(
                (slow[0] - p).abs() < 1e-12 && point.unstable == Some(2 * usize::from(p > 0.0)),
                "{point:?}"
            );
        }
    }
}

#[test]
fn an_equilibrium_far_out_sets_no_scale() {
    let outcome = sweep(&model("x = (p - x)*(1 - x/1e40)", "", "p = 1.5", "", "p = 1 : 2"), "p");
    let near = outcome.curves.iter().find(|curve| curve.points[0].value("x") < Some(3.0)).unwrap();
    assert!(
        near.points.iter().all(|point| (point.value("x").unwrap() - point.value("p").unwrap()).abs() < 1e-12)
    );
}

/// Each town has 1e-7 of the infection of the one before.
#[test]
fn tiny_amounts_end_no_branch_and_print_as_they_are() {
    let equations = "a = a*(p - 1 - a); b = a/1e7 - b; c = b/1e7 - c; d = c/1e7 - d; e = d/1e7 - e";
    let domain = "a = 0 : 2; b = 0 : 2; c = 0 : 2; d = 0 : 2; e = 0 : 2";
    let outcome = sweep(&model(equations, "", "p = 1.5", domain, "p = 0.5 : 2"), "p");
    assert_eq!((outcome.curves.len(), outcome.curves[1].ends), (2, [End::Branch, End::Range]));
    for point in &outcome.curves[1].points {
        let [a, e] = ["a", "e"].map(|name| point.state.get(name).unwrap());
        assert!((e * 1e28 - a).abs() < 1e-9, "{point:?}");
    }
}

/// No variable enters linearly, so nothing is eliminated.
#[test]
fn a_small_isola_is_found_in_curved_coordinates() {
    let definitions = "u = x + y^3/5 + z^3/7 - w^3/9 - 0.3; ball = 1e-5 - (p - 0.33)^2 - (q - 0.12)^2 - u^2";
    let equations = "x = ball; y = sinh(x - y) + z^3/9; z = sinh(y - z) - w^3/9; w = sinh(z - w) + x^3/9";
    let domain = "x = -1 : 1; y = -1 : 1; z = -1 : 1; w = -1 : 1";
    let spec =
        |q: &str| model(equations, definitions, &format!("p = 0; q = {q}"), domain, "p = -1 : 1; q = -1 : 1");
    let line = sweep(&spec("0.12"), "p");
    assert_eq!(points(&line, SpecialKind::Fold).len(), 2);
    assert_at(&line.special[0], &[("p", 0.33 - 1e-5_f64.sqrt())]);
    assert_eq!(census(&diagram(&spec("0.5"))), [1, 0, 0]);
}

/// The Hopf points have `ω² = 2(q² - r²)`, so between the two Bogdanov-Takens points lie neutral saddles.
#[test]
fn a_hopf_curve_ends_at_each_of_two_close_bogdanov_takens_points() {
    for r in [2e-2, 2e-3] {
        let equations = format!("x = y; y = p + x^2 + ((q - 0.1)^2 - {r}^2 + x)*y");
        let outcome = diagram(&model(
            &equations,
            "",
            "p = 0; q = 0",
            "x = -2 : 2; y = -2 : 2",
            "p = -0.5 : 0.4; q = -0.5 : 0.6",
        ));
        assert_eq!((kinds(&outcome), census(&outcome)), (vec![SpecialKind::Bt; 2], [1, 2, 0]), "{r}");
    }
}

#[test]
fn a_branch_that_leaves_the_range_within_a_step_is_cut() {
    let outcome = sweep(&model("x = 1.000001 - p - x^2", "", "p = 0", "x = -3 : 3", "p = 0 : 1"), "p");
    assert_eq!((kinds(&outcome), outcome.curves.len()), (vec![], 2));
}

/// With a predation that depends on the ratio, the coexistence state is `x = y = 1 - a/2`, and the origin is 0/0.
#[test]
fn a_branch_that_runs_into_zero_over_zero_meets_no_other() {
    let equations = "x = x*(1 - x) - a*x*y/(x + y); y = y*(x/(x + y) - 1/2)";
    let outcome = sweep(&model(equations, "", "a = 1.2", "x = 0 : 2; y = 0 : 20", "a = 0.5 : 3"), "a");
    assert_eq!((kinds(&outcome), outcome.curves.len()), (vec![SpecialKind::Hopf], 2));
    let last = outcome.curves[0].points.last().unwrap();
    assert!((last.value("a").unwrap() - 2.0).abs() < 1e-6, "{last:?}");
}

/// The side branch is the circle `u² + (p - 1.595)² = r²`, which the scales make a thin ellipse.
#[test]
fn a_thin_loop_between_two_pitchforks_closes_or_is_said_to_be_missing() {
    let with_radius = |r: f64| {
        let definitions = format!("u = x - 26.5; a = p - 1.595; r = {r}");
        sweep(&model("x = u*(r^2 - a^2 - u^2)", &definitions, "p = 1.7", "x = 0 : 90", "p = 1.58 : 2"), "p")
    };
    let outcome = with_radius(8e-3);
    assert_eq!((kinds(&outcome), outcome.curves.len()), (vec![SpecialKind::Branch; 2], 2));
    assert_eq!(outcome.curves[1].ends, [End::Closed; 2]);
    // This one bends within a ten-millionth of the variable's size.
    let thinner = with_radius(1e-3);
    let is_missed = thinner.coded_warnings().any(|(code, _)| code == Code::CurveNotStarted);
    assert_eq!((thinner.special.len(), thinner.curves.len() + usize::from(is_missed)), (2, 2));
}

/// Rates from 1e-10 to 1e9, after a report to BifurcationKit.jl. The Hopf point is from 60-digit arithmetic.
#[test]
fn a_stiff_network_has_its_one_hopf_point_and_no_doubt() {
    let definitions =
        "u = 1.6010576150026472e9*A*E3; v = c9*A*E4; w = 2.276606366932523e-10*A - 2.8384448207706775e-9*A0;
                       A0 = 352329755.5842908976558746 - A; E4 = 1.08409599896138742726986027 - E1 - E2 - E3;
                       c3 = 1.0000091094346868; c4 = 29473.54319518398; c6 = 0.002345143593835089";
    let equations = "A = -w - u - v; E1 = u - c3*E1 + c6*E2; E2 = c4*E3 - (0.01816749288551057 + c6)*E2 + v;
                     E3 = c3*E1 - c4*E3 + 2.499174147678733e-5*E4 - u";
    let domain = "A = 0 : 3e8; E1 = 0 : 2; E2 = 0 : 2; E3 = 0 : 2";
    let outcome = sweep(&model(equations, definitions, "c9 = 0.0005", domain, "c9 = 0.0001 : 0.001"), "c9");
    assert_eq!(kinds(&outcome), [SpecialKind::Hopf]);
    assert_at(&outcome.special[0], &[("c9", 0.000_516_073_786_226_759), ("omega", 0.003_229_877_428_513_07)]);
}
