//! `bifurc cycles`, against closed forms, published figures and the integrator.

use std::f64::consts::TAU;

use serde_json::Value;

use crate::check::{is_close, list, number, numbers, of_kind};
use crate::program::Sandbox;

pub fn run(spec: &str, arguments: &str) -> Value {
    let result = Sandbox::with_spec(&format!("Model({spec})")).json(arguments);
    assert_eq!(list(&result["warnings"]).next(), None);
    result
}

pub fn cycles(spec: &str, flags: &str) -> Value {
    run(spec, &format!("cycles model.ron {flags}"))
}

pub fn families(result: &Value) -> Vec<&Value> {
    of_kind(&result["curves"], "cycle").collect()
}

/// A curve's ends in alphabetical order.
pub fn ends(curve: &Value) -> Vec<&str> {
    let mut ends: Vec<&str> = list(&curve["ends"]).map(|end| end.as_str().unwrap()).collect();
    ends.sort_unstable();
    ends
}

/// The ends of every family, in alphabetical order.
pub fn all_ends(result: &Value) -> Vec<Vec<&str>> {
    let mut all: Vec<Vec<&str>> = families(result).into_iter().map(ends).collect();
    all.sort_unstable();
    all
}

pub fn parameter(point: &Value, name: &str) -> f64 {
    number(&point["parameters"][name])
}

fn places(result: &Value, kind: &str, name: &str) -> Vec<f64> {
    of_kind(&result["special"], kind).map(|point| parameter(point, name)).collect()
}

pub fn marks(result: &Value) -> impl Iterator<Item = &Value> {
    of_kind(&result["special"], "mark").filter(|mark| mark["curve"] == "cycle")
}

pub fn moduli(point: &Value) -> Vec<f64> {
    list(&point["multipliers"]).map(numbers).map(|z| z[0].hypot(z[1])).collect()
}

#[track_caller]
pub fn assert_places(result: &Value, kind: &str, name: &str, expected: &[f64], tolerance: f64) {
    let mut found = places(result, kind, name);
    found.sort_by(f64::total_cmp);
    let agree =
        found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < tolerance);
    assert!(agree, "{kind} at {found:?}, expected {expected:?}");
}

/// `2r` is the amplitude of the variable whose eigenvector component is 1, and `r² = -speed·δ/(ω l1)`.
#[test]
fn the_amplitude_follows_the_square_root_law() {
    let sandbox = Sandbox::with_copy("tests/cases/ruan-wang.ron");
    let sweep = sandbox.json("sweep model.ron --vary B --unit I");
    let hopf = of_kind(&sweep["special"], "hopf").next().unwrap();
    let slope = -number(&hopf["speed"]["B"]) / (number(&hopf["omega"]) * number(&hopf["l1"]));
    let offsets = [1e-3, 1e-5, 1e-7].map(|offset: f64| offset.copysign(slope));
    let flags = offsets.map(|offset| format!("--at B={}", parameter(hopf, "B") + offset)).join(" ");
    let result = sandbox.json(&format!("cycles model.ron --vary B {flags}"));
    assert_eq!(marks(&result).count(), 3);
    for mark in marks(&result) {
        let offset = parameter(mark, "B") - parameter(hopf, "B");
        let amplitude = 0.5 * (number(&mark["max"]["I"]) - number(&mark["min"]["I"]));
        let error = amplitude / (2.0 * (slope * offset).sqrt()) - 1.0;
        assert!(error.abs() < 1e-5 + 10.0 * offset.abs(), "{error} at {offset}");
    }
}

#[test]
fn cycles_close_under_the_integrator() {
    for (case, flags) in [("rossler", "--vary a --range a=0.1:0.37"), ("morris-lecar", "--vary y")] {
        let sandbox = Sandbox::with_copy(&format!("tests/cases/{case}.ron"));
        let result = sandbox.json(&format!("cycles model.ron {flags} --points 8"));
        let points = families(&result).into_iter().flat_map(|family| list(&family["points"]));
        let points: Vec<&Value> =
            points.filter(|point| moduli(point)[0] < 100.0 && number(&point["period"]) < 15.0).collect();
        assert!(points.len() >= 6);
        for point in points {
            let entries = |flag: &str, key: &str| -> String {
                point[key]
                    .as_object()
                    .unwrap()
                    .iter()
                    .map(|(name, value)| format!(" --{flag} {name}={value}"))
                    .collect()
            };
            let (set, initial) = (entries("set", "parameters"), entries("initial", "state"));
            let end = sandbox
                .json(&format!("simulate model.ron --points 2 --time {}{set}{initial}", point["period"]));
            for (name, start) in point["state"].as_object().unwrap() {
                let swing = number(&point["max"][name]) - number(&point["min"][name]);
                assert!((number(&end["final"][name]) - number(start)).abs() < 1e-6 * swing + 1e-9, "{point}");
            }
        }
    }
}

/// Amid chaos, the Lorenz equations have stable cycles for `r` up to 100.795, which double their period
/// at 99.98. No Hopf point leads to them. Shooting on the plane `z = r - 1`, with the classical Runge-Kutta method
/// and steps of 0.001, gives the multipliers 1 and -1 at 100.79497 and 99.97965.
#[test]
fn simulation_finds_a_window_of_stable_cycles_amid_chaos() {
    let spec = r#"parameters: { "r": 100.3 }, ranges: { "r": (99.8, 104) },
        equations: { "x": "10*(y - x)", "y": "r*x - y - x*z", "z": "x*y - 8/3*z" },
        domain: { "x": (-150, 150), "y": (-150, 150), "z": (-5, 350) }"#;
    let result = cycles(spec, "--points 10");
    for (kind, known) in [("cycle_fold", 100.795), ("period_doubling", 99.98)] {
        let found: Vec<f64> = of_kind(&result["special"], kind).map(|point| parameter(point, "r")).collect();
        assert!(found.len() == 2 && found.iter().all(|r| (r - known).abs() < 1e-3), "{kind}: {found:?}");
    }
}

/// The divergence is constant, so the multipliers' product is known; and near the homoclinic orbit the greatest
/// grows at the rate of the origin's leading eigenvalues' sum.
#[test]
fn long_lorenz_cycles_stay_unstable() {
    let result = Sandbox::with_copy("tests/cases/lorenz63.ron").json("cycles model.ron --points 60");
    let found = families(&result);
    assert_eq!(found.iter().map(|family| ends(family)).collect::<Vec<_>>(), [["homoclinic", "hopf"]; 2]);
    let points: Vec<&Value> = list(&found[0]["points"]).skip(1).collect();
    assert!(points.len().abs_diff(60) < 4);
    for point in &points {
        let (moduli, volume) = (moduli(point), -(41.0 / 3.0) * number(&point["period"]));
        assert!(point["unstable"] == 1 && (moduli[1] - 1.0).abs() < 2e-3, "{point}");
        assert!(is_close((moduli[0] * moduli[2]).ln(), volume, 1e-5));
    }
    let [near, nearer] = [points[points.len() - 3], points[points.len() - 1]];
    let rate =
        (moduli(nearer)[0] / moduli(near)[0]).ln() / (number(&nearer["period"]) - number(&near["period"]));
    let unstable = 0.5 * ((81.0 + 40.0 * parameter(nearer, "r")).sqrt() - 11.0);
    assert!(is_close(rate, unstable - 8.0 / 3.0, 1e-3), "{rate}");
}

#[test]
fn mirror_images_are_each_given_their_own_ends() {
    let result = Sandbox::with_copy("tests/cases/lorenz63.ron").json("cycles model.ron --local");
    let outcome = bifurc::Outcome::from_json(&result.to_string()).unwrap();
    let summary = bifurc::render::summary(&outcome, &Default::default());
    let ends = ["(H1)", "(Hom1)", "(H2)", "(Hom2)"].map(|label| summary.find(label));
    assert!(ends[0].is_some() && ends.is_sorted(), "{summary}");
}

#[test]
fn the_varicella_family_goes_vertical_without_a_fold() {
    let result =
        Sandbox::with_copy("tests/cases/varicella.ron").json("cycles model.ron --vary phi --points 30");
    let [family] = families(&result)[..] else { panic!("{}", result["curves"]) };
    assert_eq!(
        (ends(family), &family["end_notes"][1]),
        (vec!["domain", "hopf"], &Value::from("Iv reaches 0"))
    );
    assert_places(&result, "cycle_fold", "phi", &[], 0.0);
    assert!(list(&family["points"]).all(|point| point["unstable"] == 1));
    let long: Vec<&Value> =
        list(&family["points"]).filter(|point| number(&point["period"]) > 3000.0).collect();
    assert!(number(&long[long.len() - 1]["period"]) > 10_000.0);
    assert!(long.iter().all(|point| (parameter(point, "phi") - 0.223_751_618_94).abs() < 2e-8));
}

/// The explosion lies at `1 - ε/8 - 3ε²/32 - 173ε³/1024`, and all its cycles are stable.
#[test]
fn van_der_pol_canards_have_no_fold() {
    let result = cycles(
        r#"parameters: { "a": 0.9 }, equations: { "x": "100*(y - x^3/3 + x)", "y": "a - x" },
           domain: { "x": (-3, 3), "y": (-3, 3) }, ranges: { "a": (0.9, 1.1) }"#,
        "",
    );
    let [family] = families(&result)[..] else { panic!("{}", result["curves"]) };
    assert_places(&result, "cycle_fold", "a", &[], 0.0);
    assert!(list(&family["points"]).all(|point| point["unstable"] == 0));
    let canards: Vec<&Value> =
        list(&family["points"]).filter(|point| (-1.9..0.0).contains(&number(&point["min"]["x"]))).collect();
    assert!(
        canards.len() > 5 && canards.iter().all(|point| (parameter(point, "a") - 0.998_740_456).abs() < 1e-7)
    );
}

/// Dorodnitsyn's expansion of the period, with the first zero of the Airy function.
#[test]
fn a_relaxation_oscillation_is_found_by_simulation_and_followed_far() {
    let result = cycles(
        r#"parameters: { "mu": 1 }, equations: { "x": "y", "y": "mu*(1 - x^2)*y - x" }, ranges: { "mu": (1, 1000) }"#,
        "--at mu=1 --at mu=1000",
    );
    let mut periods: Vec<f64> = marks(&result).map(|mark| number(&mark["period"])).collect();
    periods.sort_by(f64::total_cmp);
    let expansion = (3.0 - 4.0_f64.ln()) * 1e3 + 3.0 * 2.338_107_41 / 10.0 - 2.0 / 3.0 * 1e3_f64.ln() / 1e3;
    assert!(
        periods.len() == 2
            && is_close(periods[0], 6.663_286_859_3, 1e-9)
            && is_close(periods[1], expansion, 2e-6)
    );
}

#[test]
fn a_saddle_node_on_the_cycle_ends_a_family() {
    let result = cycles(
        r#"parameters: { "m": 2 }, definitions: { "g": "1 - x^2 - y^2" }, ranges: { "m": (0.5, 3) },
           equations: { "x": "g*x - y*(m - y)", "y": "g*y + x*(m - y)" }, domain: { "x": (-2, 2), "y": (-2, 2) }"#,
        "",
    );
    let [family] = families(&result)[..] else { panic!("{}", result["curves"]) };
    assert_eq!(ends(family), ["range", "snic"]);
    assert_places(&result, "snic", "m", &[1.0], 1e-12);
    for point in list(&family["points"]) {
        assert!(is_close(number(&point["period"]), TAU / (parameter(point, "m").powi(2) - 1.0).sqrt(), 1e-6));
    }
}

/// The cycles are the level sets `H = m`, and the level 1/4 holds the two saddles.
#[test]
fn a_heteroclinic_loop_ends_a_family() {
    let result = cycles(
        r#"parameters: { "m": 0.1 }, definitions: { "H": "y^2/2 + x^2/2 - x^4/4" }, ranges: { "m": (-0.2, 0.5) },
           equations: { "x": "y", "y": "x^3 - x + y*(m - H)" }, domain: { "x": (-2, 2), "y": (-2, 2) }"#,
        "",
    );
    assert_eq!(families(&result).into_iter().map(ends).collect::<Vec<_>>(), [["heteroclinic", "hopf"]]);
    assert_places(&result, "heteroclinic", "m", &[0.25], 1e-8);
}

/// The Rosenzweig-MacArthur model with a rich prey.
#[test]
fn populations_may_fall_by_many_orders_of_magnitude() {
    let sandbox = Sandbox::with_spec(
        r#"Model(parameters: { "K": 3 }, equations: { "x": "x*(1 - x/K) - x*y/(1 + x)", "y": "x*y/(1 + x) - y/5" },
           domain: { "x": (0, 200), "y": (0, 400) }, ranges: { "K": (1, 30) })"#,
    );
    let result = sandbox.json("cycles model.ron --at K=30");
    assert_eq!(families(&result).into_iter().map(ends).collect::<Vec<_>>(), [["hopf", "range"]]);
    let mark = marks(&result).next().unwrap();
    assert!(number(&mark["min"]["x"]) < 1e-40);
    let (time, x, y) = (&mark["period"], &mark["state"]["x"], &mark["state"]["y"]);
    let end =
        sandbox.json(&format!("simulate model.ron --set K=30 --time {time} --initial x={x} --initial y={y}"));
    assert!(
        is_close(number(&end["final"]["x"]), number(x), 1e-5)
            && is_close(number(&end["final"]["y"]), number(y), 1e-5)
    );
}

/// Circles with `(r² - 2)² + m² = 1`, which no Hopf point leads to.
#[test]
fn an_isola_of_cycles_closes() {
    let result = cycles(
        r#"parameters: { "m": 0 }, definitions: { "g": "1 - m^2 - (x^2 + y^2 - 2)^2" }, ranges: { "m": (-2, 2) },
           equations: { "x": "g*x/10 - y", "y": "g*y/10 + x" }, domain: { "x": (-3, 3), "y": (-3, 3) }"#,
        "",
    );
    assert_eq!(families(&result).into_iter().map(ends).collect::<Vec<_>>(), [["closed"; 2]]);
    assert_places(&result, "cycle_fold", "m", &[-1.0, 1.0], 1e-9);
}

#[test]
fn families_branch_off_at_a_pitchfork() {
    let result = cycles(
        r#"parameters: { "m": 0.1 }, definitions: { "s": "x^2 + y^2" }, ranges: { "m": (-0.5, 1) },
           equations: { "x": "(m - s)*x - y", "y": "(m - s)*y + x", "z": "z*(s - 0.5 - z^2)" },
           domain: { "x": (-2, 2), "y": (-2, 2), "z": (-2, 2) }"#,
        "--at m=0.75",
    );
    assert_places(&result, "cycle_branch", "m", &[0.5], 1e-8);
    let mut heights: Vec<f64> = marks(&result).map(|mark| number(&mark["state"]["z"])).collect();
    heights.sort_by(f64::total_cmp);
    assert!(
        heights.len() == 3 && heights.iter().zip([-0.5, 0.0, 0.5]).all(|(z, exact)| (z - exact).abs() < 1e-8)
    );
}

/// The unit circle, about which `(z, w)` makes half a turn and has the multipliers `-exp(2π(a ± b))`.
pub const TWISTED: &str = r#"
    equations: {
        "x": "(1 - x^2 - y^2)*x - y", "y": "(1 - x^2 - y^2)*y + x",
        "z": "(a + b*x - z^2 - w^2)*z + (b*y - 1/2)*w", "w": "(b*y + 1/2)*z + (a - b*x - z^2 - w^2)*w",
    },
    domain: { "x": (-2, 2), "y": (-2, 2), "z": (-2, 2), "w": (-2, 2) }"#;

#[test]
fn a_doubled_family_joins_two_period_doublings() {
    let spec = format!(
        r#"parameters: {{ "m": 0, "a": "-0.1 - m^2", "b": 0.35 }}, ranges: {{ "m": (-0.8, 0.8) }}, {TWISTED}"#
    );
    let result = cycles(&spec, "--points 20");
    assert_places(&result, "period_doubling", "m", &[-0.5, 0.5], 1e-8);
    let doubled: Vec<&Value> =
        families(&result).into_iter().filter(|family| ends(family)[0] != "range").collect();
    assert_eq!((families(&result).len(), ends(doubled[0])), (2, vec!["period_doubling"; 2]));
    for point in list(&doubled[0]["points"]) {
        let radius = number(&point["state"]["z"]).hypot(number(&point["state"]["w"]));
        assert!((radius.powi(2) + parameter(point, "m").powi(2) - 0.25).abs() < 1e-7, "{point}");
        assert!(is_close(number(&point["period"]), 2.0 * TAU, 1e-9));
    }
}

/// A food chain, whose simple family has a bubble of doubled cycles.
#[test]
fn no_family_is_listed_again_as_two_turns() {
    let result = cycles(
        r#"parameters: { "K": 1 }, ranges: { "K": (0.1, 3.47) }, domain: { "z": (0, 10), "y": (0, 10), "x": (0, 10) },
           definitions: { "grazing": "1.03*x*y/(0.89 + x)", "predation": "0.8*y*z/(0.92 + y)" },
           equations: { "z": "predation - 0.14*z", "y": "grazing - 0.29*y - predation", "x": "x*(1 - x/K) - grazing" }"#,
        "--points 20",
    );
    assert_eq!(all_ends(&result), [["hopf", "range"], ["hopf", "range"], ["period_doubling"; 2]]);
    assert_places(&result, "cycle_branch", "K", &[], 0.0);
}

/// These values lie where one mesh gives way to the next.
#[test]
fn a_mark_may_be_copied_from_the_points_of_a_family() {
    let spec = r#"parameters: { "K": 3 }, equations: { "x": "x*(1 - x/K) - x*y/(1 + x)", "y": "x*y/(1 + x) - y/5" },
                  domain: { "x": (0, 200), "y": (0, 400) }, ranges: { "K": (1, 5) }"#;
    let first = cycles(spec, "--points 30");
    let points: Vec<&Value> = list(&families(&first)[0]["points"]).collect();
    let values: Vec<f64> = points[2..points.len() - 1].iter().map(|point| parameter(point, "K")).collect();
    let flags: Vec<String> = values.iter().map(|value| format!("--at K={value}")).collect();
    let marked: Vec<f64> = marks(&cycles(spec, &flags.join(" "))).map(|mark| parameter(mark, "K")).collect();
    assert_eq!(marked, values);
}

#[test]
fn units_move_nothing() {
    let fold = |length: f64, time: f64| {
        let spec = format!(
            r#"parameters: {{ "p": 0 }}, definitions: {{ "v": "V/{length:e}", "I": "p/{length:e}" }},
               equations: {{ "V": "{length:e}*(v - v^3/3 - w + I)/{time:e}", "w": "0.2*(v + 0.7 - 0.8*w)/{time:e}" }},
               domain: {{ "V": (-{0:e}, {0:e}), "w": (-3, 4) }}, ranges: {{ "p": (0, {1:e}) }}"#,
            3.0 * length,
            0.8 * length
        );
        let result = cycles(&spec, "");
        let [fold] = of_kind(&result["special"], "cycle_fold").collect::<Vec<_>>()[..] else {
            panic!("{spec}")
        };
        [parameter(fold, "p") / length, number(&fold["period"]) / time]
    };
    let plain = fold(1.0, 1.0);
    for scaled in [fold(1e-9, 1e6), fold(1e8, 1e-7)] {
        assert!(
            is_close(scaled[0], plain[0], 1e-9) && is_close(scaled[1], plain[1], 1e-7),
            "{scaled:?} {plain:?}"
        );
    }
}

#[test]
fn a_model_of_one_variable_has_no_cycles() {
    let result = cycles(
        r#"parameters: { "m": 0 }, equations: { "x": "m - x^2" }, domain: { "x": (-2, 2) }, ranges: { "m": (-1, 1) }"#,
        "",
    );
    assert!(families(&result).is_empty());
}
