//! Population models, in which thresholds of invasion meet each other and other curves.

use bifurc::Options;
use bifurc::outcome::{CurveKind, End, Point, SpecialKind};

use crate::spec::{assert_at, census, diagram, model, only, points, sweep};

#[test]
fn a_threshold_that_begins_where_three_others_meet_is_listed_once_and_whole() {
    let equations = "x = x*(p - 1.01*x/(1 + 0.5*y) + 1.12*y/(1 + 0.92*x) - 1.34*z/(1 + 0.52*x) - 0.16*x^2);
                     y = y*(q - 0.29*x/(1 + 0.24*z) - 1.11*y/(1 + 0.83*z) - 1.49*z/(1 + 0.01*z) - 0.24*y^2);
                     z = z*(0.3 + 0.63*x/(1 + 1.16*x) - 0.64*y/(1 + 0.02*z) + 0.84*z/(1 + 0.36*z) - 1.26*z^2)";
    let domain = "x = 0 : 5; y = 0 : 5; z = 0 : 5";
    let outcome = diagram(&model(equations, "", "p = 0; q = 0", domain, "p = -2 : 2; q = -2 : 2"));
    assert_eq!(census(&outcome), [2, 1, 10]);
    assert!(outcome.curves.iter().all(|curve| curve.points.len() >= 200));
}

/// On `y = 0` the fold is at `x = 0.91/1.52`, and `y` invades at `x = 0.8835/1.48`, within the same step.
/// The two eigenvalues cross the same way or opposite ways.
#[test]
fn a_crossing_beside_a_fold_is_not_hidden_by_it() {
    for sign in [1, -1] {
        let equations = "x = x*(p - 0.91*x/(1 + 0.03*y) + 0.54*y/(1 + 1.25*y) + 0.76*x^2);
                         y = s*y*(1.48*x/(1 + 1.44*y) - 0.8835 + 0.85*y/(1 + 0.39*x) - 0.32*y^2)";
        let parameters = format!("p = 0; s = {sign}");
        let outcome = sweep(&model(equations, "", &parameters, "x = 0 : 5; y = 0 : 5", "p = -2 : 2"), "p");
        assert_at(only(&outcome, SpecialKind::Fold), &[("x", 0.91 / 1.52)]);
        let crossings: Vec<_> =
            outcome.special.iter().filter(|special| special.kind == SpecialKind::Branch).collect();
        assert_eq!(crossings.len(), 2, "{sign}");
        assert_at(crossings[1], &[("x", 0.8835 / 1.48)]);
    }
}

/// Where two species can begin to invade at once, their rows of the Jacobian are zero: at the origin, and at
/// `y = 1.34/1.77`. Hopf curves end there, with a frequency that touches zero and an `l1` that has a pole.
#[test]
fn a_double_threshold_is_neither_a_bautin_nor_a_bogdanov_takens_point() {
    let equations = "x = x*(p - 0.15*y + 0.12*z - 0.95*x*y + 1.3*x*x);
                     y = y*(q + 1.5*x - 1.1*y + 0.47*x*y + 1.66*x*z);
                     z = z*(1.34 + 0.16*x - 1.77*y + 0.21*z + 1.53*x*z)";
    let places = [[0.0; 2], [0.15, 1.1].map(|slope| slope * 1.34 / 1.77)];
    for ranges in ["p = -2.1 : 2.2; q = -2.3 : 2.1", "p = -2 : 2; q = -2 : 2", "p = -1 : 1.3; q = -1.1 : 1"] {
        let outcome =
            diagram(&model(equations, "", "p = -0.88; q = 0.97", "x = 0 : 5; y = 0 : 5; z = 0 : 5", ranges));
        let is_at = |point: &Point, place: [f64; 2]| {
            point.parameters.values().iter().zip(place).all(|(found, known)| (found - known).abs() < 1e-6)
        };
        for place in places {
            let here = outcome.special.iter().filter(|special| is_at(&special.point, place));
            assert_eq!(
                here.map(|special| special.kind).collect::<Vec<_>>(),
                [SpecialKind::Branch],
                "{ranges}"
            );
        }
        let hopf = outcome.curves.iter().filter(|curve| curve.kind == CurveKind::Hopf);
        let ends = hopf.flat_map(|curve| &curve.points).filter(|point| is_at(point, places[1]));
        assert_eq!(ends.map(|end| (end.omega, end.l1)).collect::<Vec<_>>(), [(Some(0.0), None)], "{ranges}");
    }
}

/// The fold of `x` alone meets the threshold of `y` at `x = 0.34/0.92`. Inside the quadrant `y` relaxes to a
/// function of `x`, and the folds that remain have no cusp.
#[test]
fn a_fold_on_a_threshold_is_no_cusp() {
    let equations = "x = x*(-0.34*x - 0.99*y + 1.18*x*y + 0.46*x*x + p); y = y*(-1.76*y - 1.19*y*x + q)";
    let ranges = "p = -2.1 : 2.2; q = -2.3 : 2.1";
    let outcome = diagram(&model(equations, "", "p = 0.71; q = -1.04", "x = 0 : 5; y = 0 : 5", ranges));
    assert!(points(&outcome, SpecialKind::Cusp).is_empty());
    assert_at(points(&outcome, SpecialKind::FoldBranch)[0], &[("x", 0.34 / 0.92), ("q", 0.0)]);
}

/// At `p = 0` the whole axis `y = 0` is at rest, and both eigenvalues are zero along `q = 1.26 x`. Inside the
/// quadrant the trace is negative, so there is no Hopf point.
#[test]
fn rounding_on_a_continuum_gives_no_special_points() {
    let equations = "x = x*(p - 0.86*y + 0.27*y^2); y = y*(q - 1.26*x - 0.69*y - 1.4*y^2)";
    let outcome =
        diagram(&model(equations, "", "p = 0.5; q = 0.5", "x = 0 : 5; y = 0 : 5", "p = -2 : 2; q = -2 : 2"));
    assert_eq!((census(&outcome), outcome.special.len(), outcome.isolated), ([0, 0, 4], 1, Some(false)));
    assert_at(only(&outcome, SpecialKind::Branch), &[("p", 0.0), ("q", 0.0)]);
}

/// With `x` alone present, `y` and `z` can both begin to invade at `x = 1.47/1.18`. The equations of a branch curve
/// have further solutions through that point, which are no equilibria.
#[test]
fn a_double_threshold_has_no_twin_beside_it() {
    let equations = "x = x*(-0.1*x + 0.99*y + 0.07*z*y + 1.65*x*z + p);
                     y = y*(0.37*x + -0.63*y + 1.01*z + 0.34*y*z + q);
                     z = z*(1.18*x + 1.33*y + -1.68*z + -0.31*x*y + -1.47)";
    let (domain, ranges) = ("x = 0 : 5; y = 0 : 5; z = 0 : 5", "p = -2.1 : 2.2; q = -2.3 : 2.1");
    let outcome = diagram(&model(equations, "", "p = 0.66; q = -1.22", domain, ranges));
    let (found, x) = (points(&outcome, SpecialKind::Branch), 1.47 / 1.18);
    assert_eq!(found.len(), 3);
    assert_at(found[2], &[("x", x), ("p", 0.1 * x), ("q", -0.37 * x)]);
}

/// Near the origin this is a Lotka-Volterra system, which is conservative on its Hopf line `0.13 x = 1.06 y`. So the
/// cycles grow into a loop of saddles on a curve that is tangent to that line.
#[test]
fn loops_of_saddles_are_sought_beside_a_double_threshold() {
    let equations =
        "x = x*(0.13*x + 0.38*y/(1 + 1.26*y) - 0.74*x^2 + p); y = y*(-2*x - 1.06*y - 0.58*y^2 + q)";
    let (domain, ranges) = ("x = 0 : 5; y = 0 : 5", "p = -2.1 : 2.2; q = -2.3 : 2.1");
    let model = model(equations, "", "p = -1.19; q = 1.29", domain, ranges);
    let outcome = bifurc::trace(&model, CurveKind::Homoclinic, &Options::default()).unwrap();
    let x = 1.06 / 0.13;
    let slope = -(2.0 * x + 1.06) / (0.13 * x + 0.38);
    let places = outcome.curves.iter().flat_map(|curve| &curve.points).map(|point| point.parameters.values());
    let near: Vec<f64> = places.filter(|at| (1e-4..1e-3).contains(&at[1])).map(|at| at[1] / at[0]).collect();
    assert!(!near.is_empty() && near.iter().all(|found| (found / slope - 1.0).abs() < 0.01), "{near:?}");
    assert!(outcome.curves.iter().all(|curve| curve.ends.contains(&End::Branch)));
}
