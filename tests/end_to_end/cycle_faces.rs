//! Cycles that lie in an invariant face, leave one or sink into one, against closed forms.
//!
//! In every model `(x, y)` runs round a circle, at a speed that `z` changes. A rare `z` rises and falls by the
//! factor `exp(2 swing r)`, and in the face it has the multiplier `exp(2π mean)`.

use std::f64::consts::TAU;

use serde_json::Value;

use crate::check::{is_close, list, number};
use crate::cycle_curves::assert_curve;
use crate::cycles::{all_ends, assert_places, cycles, families, marks, moduli, parameter, run};

const CIRCLE: &str = r#""x": "g*x - (1 + z^2/1000)*y", "y": "g*y + (1 + z^2/1000)*x""#;

/// The circle has `r² = m`.
fn beside_circle(mean: &str, swing: f64, lowest: f64, flags: &str) -> Value {
    let spec = format!(
        r#"parameters: {{ "m": 0.5 }}, ranges: {{ "m": (-0.5, 1.5) }}, definitions: {{ "s": "x^2 + y^2", "g": "m - s" }},
           equations: {{ {CIRCLE}, "z": "z*({mean} + {swing}*x - z)" }},
           domain: {{ "x": (-2, 2), "y": (-2, 2), "z": ({lowest}, 100) }}"#
    );
    cycles(&spec, &format!("--points 20 {flags}"))
}

fn is_in_face(point: &Value) -> bool {
    number(&point["min"]["z"]) == 0.0 && number(&point["max"]["z"]) == 0.0
}

#[test]
fn a_family_stays_in_its_face_with_the_right_multipliers() {
    let result = beside_circle("s - 2", 40.0, 0.0, "");
    assert_eq!(all_ends(&result), [["hopf", "range"]]);
    for point in list(&families(&result)[0]["points"]) {
        let (m, found) = (parameter(point, "m"), moduli(point));
        assert!(is_in_face(point) && point["unstable"] == 0, "{point}");
        for exponent in [0.0, m - 2.0, -2.0 * m] {
            assert!(found.iter().any(|&modulus| is_close(modulus, (TAU * exponent).exp(), 1e-4)), "{point}");
        }
    }
}

/// Neither stage has a face of its own. Together they have the mean growth rates `m - threshold` and 2 less.
#[test]
fn two_stages_of_a_species_are_absent_together_and_come_in_together() {
    let staged = |threshold: f64, swing: f64| {
        let spec = format!(
            r#"parameters: {{ "m": 0.5 }}, ranges: {{ "m": (-0.5, 1.5) }},
               definitions: {{ "g": "m - x^2 - y^2", "rate": "m - {threshold} - 1 + {swing}*x - z - w" }},
               equations: {{ "z": "w + rate*z", {CIRCLE}, "w": "z + rate*w" }},
               domain: {{ "x": (-2, 2), "y": (-2, 2), "z": (0, 100), "w": (0, 100) }}"#
        );
        cycles(&spec, "--points 20")
    };
    let result = staged(2.0, 30.0);
    assert_eq!(all_ends(&result), [["hopf", "range"]]);
    assert!(list(&families(&result)[0]["points"]).all(|point| is_in_face(point) && point["unstable"] == 0));
    let result = staged(1.0, 2.0);
    assert_eq!(all_ends(&result), [["cycle_branch", "range"], ["hopf", "range"]]);
    assert_places(&result, "cycle_branch", "m", &[1.0], 1e-7);
}

#[test]
fn a_variable_comes_in_where_its_mean_growth_turns_positive() {
    for swing in [0.5, 30.0] {
        let result = beside_circle("s - 1", swing, 0.0, "--at m=1.25");
        assert_eq!(all_ends(&result), [["cycle_branch", "range"], ["hopf", "range"]]);
        assert_places(&result, "cycle_branch", "m", &[1.0], 1e-8);
        assert_places(&result, "cycle_fold", "m", &[], 0.0);
        let mut found: Vec<_> = marks(&result).map(|mark| (is_in_face(mark), &mark["unstable"])).collect();
        found.sort_by_key(|found| found.0);
        assert_eq!(found, [(false, &0.into()), (true, &1.into())]);
    }
}

#[test]
fn a_family_that_dies_out_is_listed_once_and_ends_in_the_face() {
    let result = beside_circle("1 - s", 30.0, 0.0, "");
    assert_eq!(all_ends(&result), [["cycle_branch", "hopf"], ["hopf", "range"]]);
    assert_places(&result, "cycle_branch", "m", &[1.0], 1e-8);
    let dying = families(&result).into_iter().find(|family| family["ends"][1] == "cycle_branch").unwrap();
    assert!(list(&dying["points"]).all(|point| point["unstable"] == 0));
    let last = list(&dying["points"]).last().unwrap();
    assert!(is_in_face(last) && is_close(parameter(last, "m"), 1.0, 1e-9), "{last}");
}

#[test]
fn it_goes_on_beyond_the_face_if_the_domain_does() {
    let result = beside_circle("1 - s", 10.0, -100.0, "--at m=1.25");
    assert_eq!(all_ends(&result), [["cycle_branch", "hopf"], ["cycle_branch", "range"], ["hopf", "range"]]);
    assert_eq!(marks(&result).filter(|mark| number(&mark["max"]["z"]) < 0.0).count(), 1);
}

/// The family off the face has `m = 1 - z/1000 + z²/10`, which turns at `z = 1/200`.
#[test]
fn a_fold_beside_the_face_is_no_branch_point() {
    let result = cycles(
        r#"parameters: { "m": 0.5 }, ranges: { "m": (-0.5, 1.5) }, definitions: { "s": "x^2 + y^2" },
           equations: { "x": "(1 - s)*x - y", "y": "(1 - s)*y + x", "z": "z*(m - s + z/1000 - z^2/10)" },
           domain: { "x": (-2, 2), "y": (-2, 2), "z": (0, 100) }"#,
        "--points 20",
    );
    assert_eq!(families(&result).len(), 2);
    assert_places(&result, "cycle_branch", "m", &[1.0], 1e-7);
    assert_places(&result, "cycle_fold", "m", &[1.0 - 2.5e-6], 1e-8);
}

#[test]
fn a_curve_of_folds_stays_in_its_face() {
    let result = run(
        &format!(
            r#"parameters: {{ "a": 0.5, "b": 0.1 }}, ranges: {{ "a": (-1, 2), "b": (-1.5, 0.5) }},
               definitions: {{ "s": "x^2 + y^2", "g": "b + a*s - s^2" }},
               equations: {{ {CIRCLE}, "z": "z*(30*x - 1 - z)" }}, domain: {{ "x": (-2, 2), "y": (-2, 2), "z": (0, 100) }}"#
        ),
        "trace cycle-fold model.ron --points 20",
    );
    assert_curve(&result, "cycle_fold", ["bautin", "range"], |a, b| a * a + 4.0 * b);
}
