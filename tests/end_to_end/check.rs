//! Compares a run of the program with a reference run. `tests/cases/README.md` describes the data.

use std::path::Path;

use serde_json::Value;

use crate::formula::{self, Scope};
use crate::program::{Run, Sandbox};

/// Runs the command of `reference` on `spec`, and panics at the first figure that differs.
pub fn check(spec: &Path, reference: &Value) {
    let arguments: Vec<&str> = list(&reference["args"]).map(|word| word.as_str().unwrap()).collect();
    println!("bifurc {}", arguments.join(" "));
    let sandbox = Sandbox::new();
    let run: Run = sandbox.command("--json").args(arguments).arg(spec).output().unwrap().into();
    let may_fail = !reference["verdicts"].is_null();
    assert!(run.status == Some(0) || may_fail && run.status == Some(1), "{:?}: {}", run.status, run.stderr);
    let result: Value = serde_json::from_str(&run.stdout).unwrap();
    let tolerance = reference["rtol"].as_f64().unwrap_or(1e-8);
    for part in [special_points, equilibria, curves, formulas, verdicts, final_values] {
        part(&result, reference, tolerance);
    }
}

pub fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn entries(value: &Value) -> impl Iterator<Item = (&String, &Value)> {
    value.as_object().into_iter().flatten()
}

pub fn of_kind<'a>(items: &'a Value, kind: &'a str) -> impl Iterator<Item = &'a Value> {
    list(items).filter(move |item| item["kind"] == kind)
}

/// NaN if it is missing, so that every comparison fails.
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(f64::NAN)
}

pub fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(number).collect()
}

/// The tolerance is relative, or absolute if 0 is expected.
pub fn is_close(got: f64, expected: f64, tolerance: f64) -> bool {
    (got - expected).abs() <= tolerance * if expected == 0.0 { 1.0 } else { expected.abs() }
}

fn all_close(got: &Value, expected: &Value, tolerance: f64) -> bool {
    entries(expected).all(|(name, value)| is_close(number(&got[name]), number(value), tolerance))
}

fn is_at(got: &Value, expected: &Value, tolerance: f64) -> bool {
    ["parameters", "state"].iter().all(|group| all_close(&got[group], &expected[group], tolerance))
}

fn has_figures(got: &Value, expected: &Value, tolerance: f64) -> bool {
    let modulus = |multiplier: &Value| number(&multiplier[0]).hypot(number(&multiplier[1]));
    entries(expected).all(|(key, value)| match key.as_str() {
        "omega" | "period" => is_close(number(&got[key]), number(value), tolerance),
        "l1" | "l2" | "a" | "b" => is_close(number(&got[key]), number(value), 10.0 * tolerance),
        "speed" => all_close(&got[key], value, 10.0 * tolerance),
        "largest_multiplier" => {
            is_close(list(&got["multipliers"]).map(modulus).fold(f64::NAN, f64::max), number(value), 1e-4)
        }
        "sign_ab" => number(&got["a"]) * number(&got["b"]) * number(value) > 0.0,
        "sign_l2" => number(&got["l2"]) * number(value) > 0.0,
        _ => true,
    })
}

fn special_points(result: &Value, reference: &Value, tolerance: f64) {
    let mut unmatched: Vec<&Value> = list(&result["special"]).collect();
    for expected in list(&reference["special"]) {
        unmatched.sort_by_key(|got| got["kind"] != expected["kind"]);
        let candidates = &unmatched[..unmatched.partition_point(|got| got["kind"] == expected["kind"])];
        let matches = |got: &&Value| is_at(got, expected, tolerance) && has_figures(got, expected, tolerance);
        let position = candidates.iter().position(matches);
        unmatched.remove(
            position.unwrap_or_else(|| panic!("{expected} is not among {}", serde_json::json!(candidates))),
        );
    }
    for kind in list(&reference["only"]) {
        assert_eq!(unmatched.iter().find(|got| got["kind"] == *kind), None, "one special point too many");
    }
}

fn equilibria(result: &Value, reference: &Value, tolerance: f64) {
    for key in ["complete", "isolated"].into_iter().filter(|key| !reference[key].is_null()) {
        assert_eq!(result[key], reference[key], "{key}");
    }
    let Some(all_expected) = reference["equilibria"].as_array() else { return };
    let found = &result["equilibria"];
    assert_eq!(found.as_array().map(Vec::len), Some(all_expected.len()), "{found}");
    for expected in all_expected {
        let got = list(found).find(|got| is_at(got, expected, tolerance));
        let got = got.unwrap_or_else(|| panic!("{expected} is not among {found}"));
        assert!(expected.get("unstable").is_none_or(|count| got["unstable"] == *count), "{got}");
        let eigenvalues = list(&got["eigenvalues"]).count();
        assert!(reference.get("eigenvalue_count").is_none_or(|count| *count == eigenvalues), "{got}");
    }
}

fn curves(result: &Value, reference: &Value, tolerance: f64) {
    for (kind, count) in entries(&reference["curves"]) {
        assert_eq!(of_kind(&result["curves"], kind).count(), *count, "{kind} curves");
    }
    for rule in list(&reference["on_curve"]) {
        let curves = of_kind(&result["curves"], rule["kind"].as_str().unwrap());
        let points: Vec<&Value> = curves.flat_map(|curve| list(&curve["points"])).collect();
        assert!(points.len() >= 10, "only {} points for {rule}", points.len());
        for point in points {
            let scope = Scope::of(&[&result["parameters"], &point["parameters"], &point["state"]]);
            let value =
                |formula: &Value| formula::to_f64(&scope.evaluate(formula.as_str().unwrap()).unwrap());
            let holds = match rule.get("zero") {
                Some(zero) => value(zero).abs() <= tolerance,
                None => value(&rule["positive"]) > 0.0,
            };
            assert!(holds, "{point} breaks {rule}");
        }
    }
}

fn formulas(result: &Value, reference: &Value, tolerance: f64) {
    for expected in list(&reference["formulas"]) {
        let name = expected["name"].as_str().unwrap();
        let at = |key: &str| formula::value_at(result, name, &expected[key]);
        if expected["zero_at"].is_null() {
            let got = at("at");
            assert!(is_close(got, number(&expected["value"]), tolerance), "{got} is not {expected}");
        } else {
            let (on, off) = (at("zero_at"), at("nonzero_at"));
            assert!(on.abs() < tolerance * off.abs(), "{name} is {on:e} on its locus and {off:e} off it");
        }
        let length = formula::length(result, name) as u64;
        assert!(
            expected["max_length"].as_u64().is_none_or(|most| length <= most),
            "{name} has {length} characters"
        );
    }
}

fn verdicts(result: &Value, reference: &Value, _tolerance: f64) {
    for (name, verdict) in entries(&reference["verdicts"]) {
        let claim = list(&result["claims"]).find(|claim| claim["name"] == **name);
        assert_eq!(claim.map(|claim| &claim["verdict"]), Some(verdict), "{name}");
    }
}

fn final_values(result: &Value, reference: &Value, tolerance: f64) {
    let (got, expected) = (&result["final"], &reference["final"]);
    assert!(all_close(got, expected, tolerance), "{got} is not {expected}");
}
