//! Models with known answers, each of which tempts a continuation code to miss or invent something.

mod close_calls;

use bifurc::outcome::{CurveKind, End, SpecialKind};
use bifurc::{Options, Outcome};

use crate::spec::{assert_at, census, diagram, model, only, points, sweep};

const SQUARE: &str = "p = -1 : 1; q = -1 : 1";

fn planar(equations: &str, definitions: &str, parameters: &str) -> bifurc::Model {
    model(equations, definitions, parameters, "x = -3 : 3; y = -3 : 3", SQUARE)
}

fn scalar(equation: &str, parameters: &str) -> bifurc::Model {
    model(equation, "", parameters, "x = -3 : 3", SQUARE)
}

fn descriptions(outcome: &Outcome) -> Vec<&str> {
    let mut all: Vec<&str> = outcome.regions.iter().map(|region| region.description.as_str()).collect();
    all.sort_unstable();
    all
}

#[test]
fn a_tiny_hopf_loop_between_the_lines_is_found_and_closed() {
    let growth = "g = 1e-4 - (p - 0.33)^2 - (q - 0.12)^2 - (p - 0.33)*(q - 0.12) - x^2 - y^2";
    let model = planar("x = g*x - y; y = x + g*y", growth, "p = 0; q = 0.12");
    let outcome = diagram(&model);
    assert_eq!((census(&outcome), outcome.curves[0].ends), ([0, 1, 0], [End::Closed; 2]));
    assert_eq!(descriptions(&outcome), ["1 stable", "1 unstable"]);
    let line = sweep(&model, "p");
    assert_eq!(line.special.len(), 2);
    assert_at(&line.special[0], &[("p", 0.32), ("l1", -2.0)]);
    assert_at(&line.special[1], &[("p", 0.34), ("l1", -2.0)]);
}

#[test]
fn a_tiny_isola_is_found() {
    let model = scalar("x = 1e-4 - (p - 0.33)^2 - (q - 0.12)^2 - (x - 1)^2", "p = 0; q = 0.12");
    assert_eq!(census(&diagram(&model)), [1, 0, 0]);
    let line = sweep(&model, "p");
    assert_eq!((line.curves.len(), line.curves[0].ends, line.special.len()), (1, [End::Closed; 2], 2));
    assert_at(&line.special[0], &[("p", 0.32), ("x", 1.0)]);
}

#[test]
fn a_short_branch_that_enters_through_a_face_is_found() {
    let outcome = sweep(&scalar("x = x - 2.99 - 100*(p - 0.33)^2", "p = 0; q = 0"), "p");
    assert_eq!((outcome.curves.len(), outcome.curves[0].ends), (1, [End::Domain; 2]));
}

#[test]
fn a_fold_very_near_a_crossing_is_kept_apart() {
    let outcome = sweep(&model("x = x*(p + x/5000 - x^2)", "", "p = 0", "x = 0 : 3", "p = -1 : 1"), "p");
    assert_at(only(&outcome, SpecialKind::Fold), &[("x", 1e-4)]);
    assert_eq!(only(&outcome, SpecialKind::Branch).backward, Some(true));
}

#[test]
fn branches_that_cross_at_a_shallow_angle_give_no_false_fold() {
    let equations = "x = x*(p + 0.24*x/(1 + 0.07*x) - 0.65*y/(1 + 1.39*x) - 1.11*x^2);
                     y = y*(q - 0.45*x/(1 + 1.14*y) + 0.96*y/(1 + 0.08*x) - 1.32*y^2)";
    let outcome =
        diagram(&model(equations, "", "p = 0; q = 0", "x = 0 : 5; y = 0 : 5", "p = -2 : 2; q = -2 : 2"));
    assert_eq!((census(&outcome), &outcome.warnings[..]), ([3, 0, 4], &[][..]));
}

#[test]
fn bifurcations_on_the_end_of_a_range_are_listed() {
    let threshold = sweep(&model("x = x*(p - x)", "", "p = 0", "x = 0 : 3", "p = 0 : 1"), "p");
    assert_at(only(&threshold, SpecialKind::Branch), &[("p", 0.0), ("x", 0.0)]);
    assert_eq!(threshold.curves.len(), 2);
    let sis = sweep(&model("I = 2*(1 - I)*I - p*I", "", "p = 1", "I = 0 : 1", "p = 0.1 : 2"), "p");
    assert_at(only(&sis, SpecialKind::Branch), &[("p", 2.0)]);
    assert!(sis.curves.len() == 2 && sis.curves[1].points.iter().all(|point| point.unstable == Some(0)));
    let form = model(
        "x = y; y = p + q*x + x^2 - x*y",
        "",
        "p = 0; q = 0",
        "x = -3 : 3; y = -3 : 3",
        "p = -1 : 0; q = -1 : 0",
    );
    assert_at(only(&diagram(&form), SpecialKind::Bt), &[("p", 0.0), ("q", 0.0), ("a", 1.0), ("b", -1.0)]);
}

/// Where the scales change fast along a curve, a point is still located to full precision.
#[test]
fn l1_is_rounding_at_the_bautin_points_of_the_oregonator() {
    let equations = "x = 77.27*(y - x*y + x - 8.375e-6*x^2); y = (f*z - y - x*y)/77.27; z = w*(x - z)";
    let domain = "x = 0 : 2e5; y = 0 : 1e4; z = 0 : 2e5";
    let outcome = diagram(&model(equations, "", "f = 1; w = 0.161", domain, "f = 0.1 : 4; w = 0.01 : 500"));
    let found = points(&outcome, SpecialKind::Bautin);
    assert!(
        found.len() == 2 && found.iter().all(|bautin| bautin.point.l1.unwrap().abs() < 1e-14),
        "{found:#?}"
    );
}

#[test]
fn regions_are_cut_where_an_equilibrium_leaves_the_domain_but_not_twice_at_a_threshold() {
    let outcome = diagram(&model("x = x*(p - q - x)", "", "p = 0; q = 0", "x = 0 : 1.5", SQUARE));
    assert_eq!((census(&outcome), outcome.borders.len(), outcome.regions.len()), ([0, 0, 1], 1, 3));
    assert!(outcome.borders[0].points.iter().all(|[p, q]| (p - q - 1.5).abs() < 1e-12));
}

/// A sweep and the plane are searched independently, so each checks the other along a line.
#[test]
fn sweeps_and_planes_agree_on_a_narrow_isola_and_a_short_threshold() {
    let isola = "x = 0.07*x^2*z + 0.21*x^2 - 0.62*x + 1.05*x^3 - 1 + p;
                 y = 1.29*x*y + 1.04*x^2 + 0.35*x*y^2 + 0.99*x^2*z - 0.01 + q*x;
                 z = -1.32*y*z - 0.52*x*z + 0.97*x^3 + 1.33*z^2 - 0.43";
    let species = "x = x*(p + 1.43*x/(1 + 0.06*z) + 1.33*y/(1 + 0.96*x) + 1.36*z/(1 + 0.72*x) - 0.94*x^2);
                   y = y*(q + 1.41*x/(1 + 0.41*y) + 0.72*y/(1 + 0.65*x) + 0.74*z/(1 + 0.67*y) + 0.45*y^2);
                   z = z*(0.3 - 0.96*x/(1 + 0.41*y) - 1.28*y/(1 + 0.45*x) - 1.08*z/(1 + 1.24*x) + 0.71*z^2)";
    for (equations, bounds, q, kinds, count) in [
        (isola, "-3 : 3", 0.6901, (CurveKind::Fold, SpecialKind::Fold), 10),
        (species, "0 : 5", -0.2309, (CurveKind::Branch, SpecialKind::Branch), 8),
    ] {
        let domain = format!("x = {bounds}; y = {bounds}; z = {bounds}");
        let model = model(equations, "", &format!("p = 0; q = {q}"), &domain, "p = -2 : 2; q = -2 : 2");
        let mut options = Options::default();
        options.marks.push(("q".into(), q));
        let plane = bifurc::trace(&model, kinds.0, &options).unwrap();
        assert_eq!(
            (points(&plane, SpecialKind::Mark).len(), points(&sweep(&model, "p"), kinds.1).len()),
            (count, count)
        );
    }
}

#[test]
fn two_folds_within_one_step_do_not_cancel() {
    let outcome = sweep(&scalar("x = p + q*x - x^3", "p = 0; q = 3e-6"), "p");
    let folds = points(&outcome, SpecialKind::Fold);
    assert_eq!(folds.len(), 2);
    assert_at(folds[0], &[("x", 1e-3)]);
    assert_at(folds[1], &[("x", -1e-3)]);
}

#[test]
fn two_pairs_that_cross_opposite_ways_do_not_cancel() {
    let equations = "x = (p - 0.3)*x - y; y = x + (p - 0.3)*y - y^3; u = (0.3001 - p)*u - 2*v; v = 2*u + (0.3001 - p)*v - v^3";
    let outcome = sweep(
        &model(
            equations,
            "",
            "p = 0",
            "x = -0.1 : 0.1; y = -0.1 : 0.1; u = -0.1 : 0.1; v = -0.1 : 0.1",
            "p = -1 : 1",
        ),
        "p",
    );
    assert_eq!(outcome.special.len(), 2);
    assert_at(&outcome.special[0], &[("p", 0.3), ("omega", 1.0)]);
    assert_at(&outcome.special[1], &[("p", 0.3001), ("omega", 2.0)]);
}

#[test]
fn the_number_of_points_moves_no_special_point() {
    let model = planar("x = y; y = p + q*x + x^2 - x*y + x^3/4", "", "p = 0; q = 0");
    let [few, many] = [3, 700].map(|count| {
        let mut options = Options::default();
        options.points = Some(count);
        bifurc::diagram(&model, &options).unwrap()
    });
    assert!(!few.special.is_empty() && many.curves[0].points.len() >= 700);
    assert_eq!(few.special, many.special);
    assert_eq!(descriptions(&few), descriptions(&many));
}

#[test]
fn backward_bifurcation_begins_where_fold_and_branch_curves_meet() {
    // The endemic branch is p = -(q - 1/4) x + x², so it turns backward at q = 1/4.
    let model = model("x = x*(p + (q - 1/4)*x - x^2)", "", "p = 0; q = 0.75", "x = 0 : 3", SQUARE);
    let outcome = diagram(&model);
    assert_eq!(census(&outcome), [1, 0, 1]);
    assert_at(only(&outcome, SpecialKind::FoldBranch), &[("p", 0.0), ("q", 0.25)]);
    assert!(outcome.curves[0].ends.contains(&End::FoldBranch) && outcome.special.len() == 1);
    assert_eq!(only(&sweep(&model, "p"), SpecialKind::Branch).backward, Some(true));
    let forward = model.with(&bifurc::Overrides::new().set("q", 0)).unwrap();
    assert_eq!(only(&sweep(&forward, "p"), SpecialKind::Branch).backward, Some(false));
}

#[test]
fn a_pitchfork_that_turns_subcritical_has_one_fold_curve() {
    let outcome = diagram(&scalar("x = p*x + q*x^3 - x^5", "p = 0; q = 1"));
    assert_eq!((census(&outcome), outcome.special.len(), outcome.warnings.len()), ([1, 0, 1], 1, 0));
    assert_at(only(&outcome, SpecialKind::FoldBranch), &[("p", 0.0), ("q", 0.0)]);
}

#[test]
fn a_branch_curve_is_not_also_reported_as_a_fold_curve() {
    let equations = "x = x*(1 - x) - h*x/(x + 0.2) - x*y; y = y*(x - m)";
    let outcome = diagram(&model(
        equations,
        "",
        "h = 0.3; m = 0.5",
        "x = 0 : 2; y = 0 : 2",
        "h = 0 : 0.5; m = 0.05 : 1.2",
    ));
    assert_eq!(census(&outcome), [1, 1, 2]);
    assert_at(only(&outcome, SpecialKind::FoldBranch), &[("h", 0.36), ("m", 0.4)]);
}

#[test]
fn a_conservative_crossing_is_found_though_no_real_part_changes_sign() {
    let outcome = sweep(&planar("x = y; y = (p - 0.3)*x - x^2", "", "p = 0; q = 0"), "p");
    let crossing = only(&outcome, SpecialKind::Branch);
    assert_at(crossing, &[("p", 0.3)]);
    assert_eq!((crossing.type_name.as_deref(), outcome.special.len()), (Some("transcritical"), 1));
}

#[test]
fn a_double_eigenvalue_from_symmetry_is_one_point() {
    let equations = "x = p*x - x^3 + (y + z - 2*x)/10; y = p*y - y^3 + (x + z - 2*y)/10; z = p*z - z^3 + (x + y - 2*z)/10";
    let outcome =
        sweep(&model(equations, "", "p = 0", "x = -3 : 3; y = -3 : 3; z = -3 : 3", "p = -1 : 0.5"), "p");
    let types: Vec<_> = outcome.special.iter().map(|special| special.type_name.as_deref()).collect();
    assert_eq!(types, [Some("pitchfork"), Some("multiple")]);
    assert_at(&outcome.special[1], &[("p", 0.3)]);
}

#[test]
fn a_branch_that_sinks_into_a_face_ends_there_without_false_crossings() {
    let model = model("I = I^p*(5 - 11*I)/2 - I", "", "p = 2", "I = 0 : 1", "p = 0.5 : 3");
    let outcome = sweep(&model, "p");
    assert!(points(&outcome, SpecialKind::Branch).is_empty(), "{:#?}", outcome.special);
    assert_eq!(points(&outcome, SpecialKind::Fold).len(), 1);
}

#[test]
fn continua_are_named_and_give_no_fold_curves() {
    let outcome = diagram(&model(
        "x = x*(a - y); y = y*(x - b)",
        "",
        "a = 1; b = 1",
        "x = 0 : 10; y = 0 : 10",
        "a = -1 : 2; b = 0.5 : 2",
    ));
    assert_eq!((census(&outcome)[..2].to_vec(), outcome.isolated), (vec![0, 0], Some(false)));
    assert!(outcome.warnings.iter().any(|warning| warning.contains("continuum")));
}

#[test]
fn the_end_of_a_continuum_is_not_listed_as_isolated() {
    let sir = model("S = -p*S*I; I = p*S*I - I", "", "p = 2", "S = 0 : 1; I = 0 : 1", "p = 1 : 3");
    let outcome = bifurc::equilibria(&sir, &Options::default()).unwrap();
    assert_eq!((outcome.isolated, outcome.equilibria.len()), (Some(false), 0));
    assert_eq!(sweep(&sir, "p").warnings.len(), 1);
}

#[test]
fn a_hopf_curve_of_centres_has_no_bautin_points_and_says_why() {
    let outcome = diagram(&planar("x = y; y = -sin(x) - q*y + p/2", "", "p = 0; q = 0"));
    assert!(census(&outcome)[1] == 1 && outcome.special.is_empty());
    assert!(outcome.warnings[0].starts_with("l1 is zero within rounding"));
}

#[test]
fn a_curve_that_cannot_go_on_keeps_its_points_and_says_so() {
    // The branch x = sqrt(p) ends at p = 0, inside the range and the domain.
    let outcome = sweep(&scalar("x = sqrt(p) - x", "p = 1; q = 0"), "p");
    let curve = &outcome.curves[0];
    assert_eq!((outcome.curves.len(), curve.ends), (1, [End::Stalled, End::Range]));
    assert!(curve.points.len() > 100 && curve.points[0].value("p") < Some(1e-8));
    let summary = bifurc::render::summary(&outcome, &Default::default());
    assert!(summary.contains("stopped early"), "{summary}");
}

#[test]
fn searches_are_complete_despite_denominators_cancellation_and_open_domains() {
    let frequency = "S = 10 - S*I/(S + I + R)/2 - S/100; I = S*I/(S + I + R)/2 - 0.12*I; R = I/10 - R/100";
    let reactor = "x = -x + 0.08*(1 - x)*exp(y); y = -4*y + 1.6*(1 - x)*exp(y)";
    let brusselator = "x = 1 - 3*x + x^2*y; y = 2*x - x^2*y";
    for (equations, domain, count) in [
        (frequency, "S = 0 : 1000; I = 0 : 1000; R = 0 : 1000", 2),
        (reactor, "x = 0 : 1; y = 0 : 30", 3),
        (brusselator, "x = 0 : inf; y = 0 : inf", 1),
        ("x = -x^3", "x = -1 : 1", 1),
    ] {
        let outcome = bifurc::equilibria(&model(equations, "", "", domain, ""), &Options::default()).unwrap();
        assert_eq!((outcome.complete, outcome.equilibria.len()), (Some(true), count), "{equations}");
    }
}

#[test]
fn a_double_root_is_listed_once() {
    let outcome =
        bifurc::equilibria(&model("x = x^2 - 0.2*x + 0.01", "", "", "x = -1 : 1", ""), &Options::default())
            .unwrap();
    assert_eq!((outcome.complete, outcome.isolated, outcome.equilibria.len()), (Some(true), Some(true), 1));
}

/// In Gavrilov's form itself the coefficients can be read off; `|ζ|² = (y² + z²)/2` for a unit eigenvector.
#[test]
fn a_zero_hopf_point_has_the_coefficients_of_its_normal_form() {
    let equations = "x = p + x^2 + 3*(y^2 + z^2); y = g*y - 2*z; z = 2*y + g*z";
    let domain = "x = -0.7 : 0.7; y = -1 : 1; z = -1 : 1";
    let outcome = diagram(&model(
        equations,
        "g = q - x/2 + 0.7*x^2",
        "p = 0; q = 0",
        domain,
        "p = -0.2 : 0.2; q = -0.2 : 0.2",
    ));
    let point = only(&outcome, SpecialKind::ZeroHopf);
    assert_at(
        point,
        &[
            ("p", 0.0),
            ("q", 0.0),
            ("omega", 2.0),
            ("b", 1.0),
            ("c", 6.0),
            ("s", 1.0),
            ("theta", -0.5),
            ("e", 0.7),
        ],
    );
    assert_eq!(point.case.as_deref(), Some("s = 1, theta < 0"));
}

#[test]
fn a_double_hopf_point_has_the_coefficients_of_its_normal_form() {
    let equations = "x = g*x - 1.3*y; y = 1.3*x + g*y; u = h*u - v; v = u + h*v";
    let growth = "g = p - (x^2 + y^2) - 3*(u^2 + v^2); h = q - 2*(x^2 + y^2) - 2*(u^2 + v^2)";
    let outcome = diagram(&model(
        equations,
        growth,
        "p = 0; q = 0",
        "x = -0.2 : 0.2; y = -0.2 : 0.2; u = -0.2 : 0.2; v = -0.2 : 0.2",
        SQUARE,
    ));
    let point = only(&outcome, SpecialKind::DoubleHopf);
    assert_at(
        point,
        &[
            ("p", 0.0),
            ("q", 0.0),
            ("omega1", 1.3),
            ("p11", -2.0),
            ("p12", -6.0),
            ("theta", 1.5),
            ("delta", 2.0),
        ],
    );
    assert_eq!(point.case.as_deref(), Some("simple I"));
}

#[test]
fn a_bt_curve_has_its_degenerate_points() {
    let degenerate = |equations: &str| {
        let model = model(
            equations,
            "",
            "p = 0; q = 0; r = 0",
            "x = -1 : 1; y = -1 : 1",
            "p = -1 : 1; q = -1 : 1; r = -1 : 0.2",
        );
        let mut options = Options::default();
        options.vary = Some("r".into());
        bifurc::trace(&model, CurveKind::Bt, &options).unwrap()
    };
    let outcome = degenerate("x = y; y = p + q*y + (r - 0.4)*x^2 + (r + 0.3)*x*y");
    let point = only(&outcome, SpecialKind::Bt);
    assert_at(point, &[("r", -0.3), ("a", -0.7), ("b", 0.0)]);
    assert_eq!(point.type_name.as_deref(), Some("degenerate, b = 0"));
    let cusp = degenerate("x = y; y = p + r*x + q*y - x^3 + y*(x + 2)*x + (q - 0.1)*x^2");
    assert!(cusp.special.iter().any(|special| special.type_name.as_deref() == Some("degenerate, a = 0")));
}

/// No face is invariant and nothing is symmetric, so every double zero is a Bogdanov-Takens point. Here a fold
/// curve is started from one, which puts it exactly on a sample.
#[test]
fn a_double_zero_on_a_sample_is_still_a_bogdanov_takens_point() {
    let equations = "x = 0.63 + p - 0.9*y*y*z - 0.83*y*y - 0.45*x*z + 0.1*x*x*x;
                     y = 0.57 + q*x + 0.04*x*z*z - 1.28*y*z*z + 0.63*y*y + 0.86*x*y*z;
                     z = 0.42*x*y + 0.8*y*y*y - 1.28*x + 0.75*x*z*z - 1.15";
    let domain = "x = -3 : 3; y = -3 : 3; z = -3 : 3";
    let outcome = diagram(&model(equations, "", "p = 0; q = 0", domain, "p = -2 : 2; q = -2 : 2"));
    let count = |kind| outcome.special.iter().filter(|special| special.kind == kind).count();
    assert_eq!([SpecialKind::Bt, SpecialKind::FoldBranch].map(count), [5, 0]);
}

/// In this food chain a Hopf point lies on the fold for any constants, and there `l1` has a pole.
#[test]
fn a_hopf_point_on_a_fold_has_no_l1() {
    let equations = "x = x*(1 - x/p) - 1.34*x*y/(0.61 + x); y = 1.34*x*y/(0.61 + x) - 0.11*y - 1.58*y*z;
                     z = 1.58*y*z - 1.44*z";
    let outcome =
        sweep(&model(equations, "", "p = 1", "x = 0 : 100; y = 0 : 100; z = 0 : 100", "p = 1 : 4.73"), "p");
    let [fold, hopf] = [SpecialKind::Fold, SpecialKind::Hopf].map(|kind| only(&outcome, kind));
    assert_at(hopf, &[("p", fold.point.parameters.values()[0])]);
    assert_eq!((hopf.point.l1, &hopf.type_name), (None, &None));
}
