//! Cycles near the limits of what can be computed: canards, homoclinic tails, deep troughs and junctions. The figures
//! are those of AUTO-07p or of shooting in logarithms, on the same equations.

use serde_json::Value;

use crate::check::{is_close, list, number, of_kind};
use crate::cycles::{all_ends, assert_places, cycles, ends, families, marks, moduli, parameter, run};
use crate::program::Sandbox;

const FREIRE: &str = r#"parameters: { "nu": -0.7, "beta": 0.5 }, ranges: { "nu": (-0.9, -0.4), "beta": (0.5, 0.7) },
    equations: {
        "x": "(-(beta + nu)*x + beta*y - 0.328578*x^3 + 0.933578*(y - x)^3)/0.6",
        "y": "beta*x - (beta - 0.6)*y - z - 0.933578*(y - x)^3", "z": "y",
    },
    domain: { "x": (-2, 2), "y": (-2, 2), "z": (-2, 2) }"#;

/// For a result that may have warnings.
fn warned(spec: &str, arguments: &str) -> Value {
    Sandbox::with_spec(&format!("Model({spec})")).json(arguments)
}

#[track_caller]
fn assert_has(result: &Value, kind: &str, name: &str, [value, period]: [f64; 2]) {
    let is_there = |point: &Value| {
        is_close(parameter(point, name), value, 1e-7) && is_close(number(&point["period"]), period, 1e-6)
    };
    assert!(of_kind(&result["special"], kind).any(is_there), "no {kind} at {value}");
}

#[test]
fn a_shilnikov_tail_lists_its_first_folds_and_says_that_more_follow() {
    let result = warned(FREIRE, "cycles model.ron --vary nu --local --points 10");
    for fold in [[-0.832_514_145_4, 19.415_683], [-0.799_899_174_2, 39.366_37], [-0.796_909_055_3, 49.356_69]]
    {
        assert_has(&result, "cycle_fold", "nu", fold);
    }
    // The short family off the first branch point is followed, whatever the tail has cost.
    assert_has(&result, "torus", "nu", [-0.591_650_195, 8.794_151_75]);
    assert!(
        list(&families(&result)[0]["warnings"]).any(|text| text.as_str().unwrap().contains("accumulate"))
    );
    for fold in of_kind(&result["special"], "cycle_fold") {
        assert_eq!(moduli(fold).iter().filter(|modulus| (*modulus - 1.0).abs() < 1e-2).count(), 2, "{fold}");
    }
}

#[test]
fn a_torus_curve_ends_at_the_zero_hopf_point_that_it_shrinks_into() {
    let result = warned(
        FREIRE,
        "trace torus model.ron --plane nu,beta --range nu=-0.605:-0.59 --range beta=0.57:0.61 --points 10",
    );
    let found: Vec<_> = of_kind(&result["curves"], "torus").map(ends).collect();
    assert_eq!(found, [["range", "zero_hopf"]; 2]);
}

/// The Oregonator is competitive, so its multipliers are positive.
#[test]
fn the_oregonator_has_one_family_with_two_folds_in_its_canards() {
    let result = warned(
        r#"parameters: { "f": 1 }, ranges: { "f": (0.2, 3) }, initial: { "X": 5e-11, "Y": 1e-7, "Z": 0.05 },
           equations: { "X": "0.0804*Y - 1.6e9*X*Y + 480*X - 8e7*X^2", "Y": "f*Z - 0.0804*Y - 1.6e9*X*Y", "Z": "480*X - Z" },
           domain: { "X": (0, "inf"), "Y": (0, "inf"), "Z": (0, "inf") }"#,
        "cycles model.ron --points 10 --at f=1",
    );
    assert_eq!(all_ends(&result), [["hopf"; 2]]);
    assert_has(&result, "mark", "f", [1.0, 48.751_292_09]);
    assert_places(&result, "period_doubling", "f", &[], 0.0);
    assert_places(&result, "cycle_fold", "f", &[0.5006, 1.5938], 1e-4);
    assert!(of_kind(&result["special"], "cycle_fold").all(|fold| (moduli(fold)[1] - 1.0).abs() < 1e-2));
}

#[test]
fn a_doubled_family_ends_at_its_origin_and_is_listed_once() {
    let result = cycles(
        r#"parameters: { "r": 280 }, ranges: { "r": (217, 280) }, domain: { "x": (-100, 100), "y": (-200, 200), "z": (0, 600) },
           equations: { "x": "10*(y - x)", "y": "r*x - y - x*z", "z": "x*y - 8/3*z" }"#,
        "--points 10",
    );
    let places = [218.210_127_8, 218.210_127_8, 229.406_708_6, 229.406_708_6];
    assert_places(&result, "period_doubling", "r", &places, 1e-6);
    assert_eq!(families(&result).len(), 6);
    for family in families(&result).into_iter().filter(|family| ends(family)[0] == "period_doubling") {
        let highest = list(&family["points"]).map(|point| parameter(point, "r")).fold(0.0, f64::max);
        assert!(places.iter().any(|place| (highest - place).abs() < 1e-6), "{highest}");
    }
}

/// The food chain of Hastings and Powell, whose first doubled family comes back to the simple one very abruptly.
#[test]
fn no_step_changes_over_to_the_family_of_two_turns() {
    let result = cycles(
        r#"parameters: { "b": 2.2 }, ranges: { "b": (2, 3) }, definitions: { "f": "5*x*y/(1 + b*x)", "g": "0.1*y*z/(1 + 2*y)" },
           equations: { "x": "x*(1 - x) - f", "y": "f - g - 0.4*y", "z": "g - 0.01*z" },
           domain: { "x": (0, 2), "y": (0, 2), "z": (0, 30) }"#,
        "--points 10",
    );
    assert_eq!(ends(families(&result)[1]), ["period_doubling"; 2]);
    assert_places(&result, "cycle_branch", "b", &[], 0.0);
}

/// The Shimizu-Morioka equations. Simulation finds the asymmetric family, which turns where it meets the symmetric.
#[test]
fn the_tip_of_a_pitchfork_is_no_fold() {
    let result = cycles(
        r#"parameters: { "l": 0.5 }, ranges: { "l": (0.3, 0.53) }, equations: { "x": "y", "y": "x - l*y - x*z", "z": "x^2 - 0.45*z" }"#,
        "--points 10",
    );
    assert_eq!((families(&result).len(), of_kind(&result["special"], "cycle_branch").count()), (2, 1));
    assert_places(&result, "cycle_fold", "l", &[], 0.0);
}

/// The saddle's trace stays positive, so the folds come ever nearer to the homoclinic curve and never reach it.
#[test]
fn a_curve_of_folds_may_run_beside_a_homoclinic_curve() {
    let result = run(
        r#"parameters: { "D": 0.1, "B": 17 }, definitions: { "rate": "D*(1 - x)*exp(y)" },
           equations: { "x": "rate - x", "y": "B*rate - 4*y" },
           domain: { "x": (0, 1), "y": (0, 15) }, ranges: { "D": (0.01, 0.25), "B": (12, 20) }"#,
        "trace cycle-fold model.ron --points 10",
    );
    assert_eq!(of_kind(&result["curves"], "cycle_fold").map(ends).collect::<Vec<_>>(), [["range"; 2]]);
}

#[test]
fn variables_that_vanish_only_together_keep_their_troughs() {
    let result = cycles(
        r#"parameters: { "half": 1e6 }, ranges: { "half": (1e4, 1e8) }, definitions: { "open": "1 - 0.95*L/(half + L)" },
           equations: {
               "B": "(1 + open)/2*B*(1 - (B + I)/1e8) - open*B*P/1e8 - B/5", "I": "open*B*P/1e8 - 2.2*I",
               "P": "100*I - open*B*P/1e8 - P/5", "L": "2*I - L/5",
           },
           domain: { "B": (0, 1e8), "I": (0, 1e8), "P": (0, 1e11), "L": (0, 1e10) }"#,
        "--local --initial B=6e5 --initial I=2e5 --initial P=9e7 --initial L=2e6 --points 10 --at half=9e7",
    );
    assert_has(&result, "mark", "half", [9e7, 166.140_067_88]);
    assert!(marks(&result).all(|mark| ["I", "P", "L"].iter().all(|name| number(&mark["min"][name]) > 0.0)));
}

/// Together `z` and `w` have the mean growth rate `mean`, and rise and fall by `exp(60 r)`.
#[test]
fn they_come_in_and_die_out_together_through_deep_troughs() {
    for (mean, expected) in [("m - 1", ["cycle_branch", "range"]), ("1 - m", ["cycle_branch", "hopf"])] {
        let spec = format!(
            r#"parameters: {{ "m": 0.5 }}, ranges: {{ "m": (-0.5, 1.5) }},
               definitions: {{ "g": "m - x^2 - y^2", "rate": "{mean} - 1 + 30*x - z - w" }},
               equations: {{ "x": "g*x - y", "y": "g*y + x", "z": "w + rate*z", "w": "z + rate*w" }},
               domain: {{ "x": (-2, 2), "y": (-2, 2), "z": (0, 100), "w": (0, 100) }}"#
        );
        let result = cycles(&spec, "--points 10");
        assert_eq!(all_ends(&result), [expected, ["hopf", "range"]]);
        assert_places(&result, "cycle_branch", "m", &[1.0], 1e-7);
    }
}

const CLOCK: &str = r#""u": "u - 2*pi*v - u*(u^2 + v^2)", "v": "v + 2*pi*u - v*(u^2 + v^2)""#;

/// Aron and Schwartz, J. Theor. Biol. 110 (1984).
#[test]
fn the_three_year_cycle_of_measles_is_found_beside_the_two_year_cycle() {
    let spec = format!(
        r#"parameters: {{ "b": 0.1 }}, ranges: {{ "b": (0.07, 0.12) }}, definitions: {{ "force": "1800*(1 + b*u)*I" }},
           equations: {{ "S": "(1 - S)/50 - force*S", "E": "force*S - 35.86*E", "I": "35.84*E - 100.02*I", {CLOCK} }},
           domain: {{ "S": (0, 1), "E": (0, 1), "I": (0, 1), "u": (-2, 2), "v": (-2, 2) }}"#
    );
    assert_has(&cycles(&spec, "--points 10"), "cycle_fold", "b", [0.088_229_364_91, 3.0]);
}

#[test]
fn a_branch_point_on_the_end_of_the_range_leaves_no_stub_outside() {
    let spec = format!(
        r#"parameters: {{ "R": 2 }}, ranges: {{ "R": (1, 3) }}, definitions: {{ "force": "28.1*R*(1 + 0.08*u)*I" }},
           equations: {{ "S": "(1 - S)/50 - force*S", "I": "force*S - 28.1*I", {CLOCK} }},
           domain: {{ "S": (0, 1), "I": (0, 1), "u": (-2, 2), "v": (-2, 2) }}"#
    );
    let result = cycles(&spec, "--points 10");
    let mut points = families(&result).into_iter().flat_map(|family| list(&family["points"])).peekable();
    assert!(points.peek().is_some() && points.all(|point| parameter(point, "R") >= 1.0));
}

/// At `k = 0` these are the equations of Lotka and Volterra, all of whose orbits are closed.
#[test]
fn the_cycles_around_a_centre_are_neutral() {
    let sandbox = Sandbox::with_spec(
        r#"Model(parameters: { "k": 0.1 }, ranges: { "k": (-1, 1) }, domain: { "x": (0, 8), "y": (0, 8) },
           equations: { "x": "x*(1 - y + k*(x - 1)/5)", "y": "y*(x - 1)" })"#,
    );
    let result = sandbox.json("cycles model.ron --points 10");
    let [family] = families(&result)[..] else { panic!("{}", result["curves"]) };
    assert!(list(&family["points"]).all(|point| point["unstable"] == 0 && point["neutral"] == 1));
    assert_places(&result, "cycle_fold", "k", &[], 0.0);
    assert!(sandbox.run("cycles model.ron --points 10 --no-plots").stdout.contains("neutral throughout"));
}

/// `z` follows `x` a million million times as fast as the circle `r² = m` is run through.
#[test]
fn a_mode_may_be_too_fast_for_every_interval() {
    let result = cycles(
        r#"parameters: { "m": 0.5 }, ranges: { "m": (-0.5, 1) }, definitions: { "g": "m - z^2 - y^2" },
           equations: { "x": "g*x - y", "y": "g*y + z", "z": "1e12*(x - z)" }, domain: { "x": (-2, 2), "y": (-2, 2), "z": (-2, 2) }"#,
        "--points 10 --at m=0.25",
    );
    assert_eq!(all_ends(&result), [["hopf", "range"]]);
    assert_has(&result, "mark", "m", [0.25, std::f64::consts::TAU]);
    assert!(marks(&result).all(|mark| is_close(moduli(mark)[1], (-std::f64::consts::PI).exp(), 1e-4)));
}
