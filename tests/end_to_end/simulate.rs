//! `bifurc simulate`.

use serde_json::Value;

use crate::check::{is_close, number, numbers};
use crate::program::Sandbox;

/// The times, and the values in the first column.
fn series(result: &Value) -> [Vec<f64>; 2] {
    [&result["trajectory"]["time"], &result["trajectory"]["columns"][0]["values"]].map(numbers)
}

#[test]
fn points_are_evenly_spaced_and_definitions_are_included() {
    let sandbox = Sandbox::with_spec(
        r#"Model(definitions: { "lag": "x - sin(t)" }, equations: { "x": "cos(t)" }, initial: { "x": 2 })"#,
    );
    for (time, expected) in [(3, [0.0, 1.0, 2.0, 3.0]), (-3, [-3.0, -2.0, -1.0, 0.0])] {
        let result = sandbox.json(&format!("simulate model.ron --time {time} --points 4"));
        let [times, values] = series(&result);
        assert_eq!(times, expected);
        assert!(times.iter().zip(values).all(|(time, x)| is_close(x, 2.0 + time.sin(), 1e-9)));
        assert!(is_close(number(&result["final"]["lag"]), 2.0, 1e-9));
        assert!(is_close(number(&result["final"]["x"]), 2.0 + f64::from(time).sin(), 1e-9));
    }
}

#[test]
fn a_spike_between_the_even_times_is_kept() {
    let sandbox = Sandbox::with_spec(
        r#"Model(equations: { "x": "1000*(heav(0.01 - abs(t - 500.5)) - x)" }, initial: { "x": 0 })"#,
    );
    let [times, values] = series(&sandbox.json("simulate model.ron --time 1000"));
    assert!(times.is_sorted_by(|a, b| a < b) && times.len() < 1200, "{}", times.len());
    assert!(is_close(values.into_iter().fold(0.0, f64::max), 1.0, 1e-3));
}

#[test]
fn blow_up_is_a_result_with_its_time() {
    let sandbox = Sandbox::with_spec(r#"Model(equations: { "x": "x^2" }, initial: { "x": 0.25 })"#);
    let text = sandbox.run("simulate model.ron --time 10").succeeded();
    assert!(text.contains("t = 4: x blows up"), "{text}");
    let result = sandbox.json("simulate model.ron --time 10");
    assert!(result["final"].is_null() && result["early_end"]["kind"] == "blow_up");
    assert!(is_close(number(&result["early_end"]["time"]), 4.0, 1e-9));
}

#[test]
fn nan_is_reported_with_the_equation_and_the_state() {
    let sandbox = Sandbox::with_spec(
        r#"Model(equations: { "x": "-1", "y": "sqrt(x - 1)" }, initial: { "x": 2, "y": 0 })"#,
    );
    let result = sandbox.json("simulate model.ron --time 5");
    let warning = result["warnings"][0].as_str().unwrap();
    assert!(
        warning.contains("t = 1: the equation of y is undefined (NaN) at x = 1, y = 0.66666"),
        "{warning}"
    );
    sandbox
        .run("simulate model.ron --time 5 --initial x=0")
        .failed(1, "of y is undefined (NaN) at x = 0, y = 0");
}

#[test]
fn an_invariant_gives_the_last_initial_value() {
    let sandbox =
        Sandbox::with_spec(r#"Model(equations: { "s": "-s", "r": "s" }, invariants: ["s + r = 1"])"#);
    sandbox.run("simulate model.ron --time 1").failed(2, "--initial s=VALUE --initial r=VALUE");
    for initial in ["s=0.8", "r=0.2"] {
        let result = sandbox.json(&format!("simulate model.ron --time log(2) --initial {initial}"));
        assert!(is_close(number(&result["final"]["r"]), 0.6, 1e-9), "{}", result["final"]);
    }
}

#[test]
fn leaving_the_domain_is_noted() {
    let sandbox = Sandbox::with_spec(
        r#"Model(equations: { "x": "-1" }, domain: { "x": (0, "inf") }, initial: { "x": 1 })"#,
    );
    let notes = sandbox.json("simulate model.ron --time 2")["notes"].to_string();
    assert!(notes.contains("x is outside the domain at t = 1.002"), "{notes}");
}

/// The heat equation on a grid, whose lowest mode decays at the rate 4(n + 1)² sin²(π/(2(n + 1))).
#[test]
fn a_large_stiff_system() {
    const CELLS: usize = 200;
    let spacing = 1.0 / (CELLS + 1) as f64;
    let cell = |i: usize| if (1..=CELLS).contains(&i) { format!("u{i}") } else { "0".into() };
    let rate =
        |i: usize| format!(r#""u{i}": "({} - 2*u{i} + {})*{}^2","#, cell(i - 1), cell(i + 1), CELLS + 1);
    let start = |i: usize| format!(r#""u{i}": "sin(pi*{i}/{})","#, CELLS + 1);
    let (rates, starts): (String, String) = (1..=CELLS).map(|i| (rate(i), start(i))).unzip();
    let sandbox = Sandbox::with_spec(&format!("Model(equations: {{ {rates} }}, initial: {{ {starts} }})"));
    let result = sandbox.json("simulate model.ron --time 1 --points 2");
    let angle = std::f64::consts::PI * spacing;
    let expected = (7.0 * angle).sin() * (-(2.0 * (angle / 2.0).sin() / spacing).powi(2)).exp();
    assert!(is_close(number(&result["final"]["u7"]), expected, 1e-8), "{} {expected}", result["final"]["u7"]);
    assert!(result["notes"].to_string().contains("implicit"));
}
