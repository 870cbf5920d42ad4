//! `bifurc portrait`, on systems whose lines are known in closed form.

use std::f64::consts::TAU;

use serde_json::Value;

use crate::check::{is_close, list, number, numbers, of_kind};
use crate::program::Sandbox;

fn portrait(spec: &str, flags: &str) -> Value {
    Sandbox::with_spec(&format!("Model({spec})")).json(&format!("portrait model.ron {flags}"))
}

fn points(path: &Value) -> Vec<Vec<f64>> {
    list(&path["points"]).map(numbers).collect()
}

fn lines(result: &Value, kind: &str) -> Vec<Vec<Vec<f64>>> {
    of_kind(&result["portrait"]["paths"], kind).map(points).collect()
}

fn nullclines(result: &Value, variable: &str) -> Vec<Vec<f64>> {
    list(&result["portrait"]["paths"]).filter(|path| path["variable"] == variable).flat_map(points).collect()
}

fn axes(result: &Value) -> Vec<&str> {
    list(&result["axes"]).map(|axis| axis["name"].as_str().unwrap()).collect()
}

const DUFFING: &str = r#"equations: { "x": "y", "y": "x - x^3" }, domain: { "x": (-3, 3), "y": (-3, 3) }"#;

#[test]
fn lines_of_a_conservative_system_keep_their_energy() {
    let result = portrait(DUFFING, "");
    let energy = |point: &Vec<f64>| 2.0 * point[1].powi(2) - 2.0 * point[0].powi(2) + point[0].powi(4);
    for kind in ["stable_manifold", "unstable_manifold"] {
        let halves = lines(&result, kind);
        assert_eq!(halves.len(), 2);
        assert!(halves.iter().flatten().all(|point| energy(point).abs() < 1e-4));
        assert!(halves.iter().all(|half| half.iter().any(|point| point[0].abs() > 1.41)));
    }
    let flow = lines(&result, "flow");
    assert!(flow.len() >= 10);
    for line in &flow {
        assert!(line.iter().all(|point| (energy(point) - energy(&line[0])).abs() < 1e-3));
        // Forwards in time, x grows where y is positive.
        assert!(line.windows(2).all(|ends| ends[0][1].min(ends[1][1]) < 0.05 || ends[1][0] >= ends[0][0]));
    }
    // The orbits around a centre are closed, but none is a limit cycle.
    assert!(lines(&result, "stable_cycle").is_empty() && lines(&result, "unstable_cycle").is_empty());
}

#[test]
fn nullclines_are_zeros_and_not_poles() {
    let spec = r#"equations: { "x": "x*(1 - x - y)", "y": "1/(x - 0.3) - y" }, domain: { "x": (0, 2), "y": (0, 3) }"#;
    let result = portrait(spec, "--window x=0:2 --window y=0:3");
    let (on_face, inside): (Vec<_>, Vec<_>) =
        nullclines(&result, "x").into_iter().partition(|point| point[0] == 0.0);
    assert_eq!(on_face, [[0.0, 0.0], [0.0, 3.0]]);
    assert!(inside.len() >= 2 && inside.iter().all(|point| (point[0] + point[1] - 1.0).abs() < 1e-9));
    let hyperbola = nullclines(&result, "y");
    assert!(
        hyperbola.len() > 10
            && hyperbola.iter().all(|point| is_close((point[0] - 0.3) * point[1], 1.0, 1e-9))
    );
}

#[test]
fn nested_cycles_are_found_with_their_stability() {
    // In polar coordinates, r' = -r(r² - 1)(r² - 4)/10 and θ' = 1.
    let spec = r#"
        definitions: { "g": "-(x^2 + y^2 - 1)*(x^2 + y^2 - 4)/10" },
        equations: { "x": "g*x - y", "y": "g*y + x" },
        domain: { "x": (-5, 5), "y": (-5, 5) }"#;
    let result = portrait(spec, "");
    for (kind, radius) in [("unstable_cycle", 1.0), ("stable_cycle", 2.0)] {
        let cycles: Vec<&Value> = of_kind(&result["portrait"]["paths"], kind).collect();
        assert_eq!(cycles.len(), 1, "{kind}");
        assert!(is_close(number(&cycles[0]["period"]), TAU, 1e-7));
        assert!(points(cycles[0]).iter().all(|point| is_close(point[0].hypot(point[1]), radius, 1e-5)));
    }
}

#[test]
fn lines_stay_in_the_window_and_the_domain() {
    let sandbox = Sandbox::with_copy("tests/cases/simplex.ron");
    let result = sandbox.json("portrait model.ron --window s=0.2:1 --window i=0:0.5");
    let all: Vec<Vec<f64>> = list(&result["portrait"]["paths"]).flat_map(points).collect();
    assert!(
        all.iter()
            .all(|point| point[0] > 0.2 - 1e-8 && point[1] < 0.5 + 1e-8 && point[0] + point[1] < 1.0 + 1e-8)
    );
    assert!(all.iter().any(|point| point[0] < 0.2 + 1e-5));

    let lifted = sandbox.json("portrait model.ron --axes r,s,i");
    assert_eq!(axes(&lifted), ["r", "s", "i"]);
    assert!(lines(&lifted, "flow").concat().iter().all(|point| is_close(point.iter().sum(), 1.0, 1e-12)));
}

#[test]
fn larger_systems_are_shown_in_space_or_projected() {
    let sandbox = Sandbox::with_copy("tests/cases/lorenz63.ron");
    let result = sandbox.json("portrait model.ron --set r=10");
    assert_eq!(axes(&result), ["x", "y", "z"]);
    // Below r = 13.9 each separatrix of the origin ends at the focus on its own side, where x² = b(r - 1).
    let ends: Vec<f64> =
        lines(&result, "unstable_manifold").iter().map(|half| half[half.len() - 1][0]).collect();
    assert!(
        ends.len() == 2 && ends[0] * ends[1] < 0.0 && ends.iter().all(|x| is_close(x * x, 24.0, 0.05)),
        "{ends:?}"
    );
    assert_eq!(axes(&sandbox.json("portrait model.ron --set r=10 --y z")), ["x", "z"]);
}

#[test]
fn saddle_cycles_come_from_their_families() {
    // r' = r(m + r²) and θ' = 1 beside a stable direction: a saddle cycle of radius sqrt(-m).
    let spec = r#"
        parameters: { "m": -0.25 },
        equations: { "x": "(m + x^2 + y^2)*x - y", "y": "(m + x^2 + y^2)*y + x", "z": "x^2 - z" },
        domain: { "x": (-3, 3), "y": (-3, 3), "z": (-9, 9) },
        ranges: { "m": (-1, 1) }"#;
    assert!(lines(&portrait(spec, ""), "unstable_cycle").is_empty());
    let cycles = lines(&portrait(spec, "--vary m"), "unstable_cycle");
    assert!(cycles.len() == 1 && cycles[0].iter().all(|point| is_close(point[0].hypot(point[1]), 0.5, 1e-5)));
}

#[test]
fn endless_equilibria_and_dying_variables_do_not_stretch_the_window() {
    let range = |result: Value| numbers(&result["axes"][0]["range"]);
    let pendulum = range(portrait(r#"equations: { "x": "y", "y": "-sin(x) - y" }"#, ""));
    assert!(pendulum[0] < -3.2 && pendulum[1] > 3.2 && pendulum[1] - pendulum[0] < 100.0, "{pendulum:?}");
    let epidemic =
        range(Sandbox::with_copy("tests/cases/ruan-wang.ron").json("portrait model.ron --log I,R"));
    assert!(epidemic[0] > 1e-5, "{epidemic:?}");
}

#[test]
fn one_variable_is_shown_with_its_rate() {
    let result = portrait(r#"equations: { "x": "x*(1 - x)" }, domain: { "x": (0, 2) }"#, "");
    assert_eq!(axes(&result), ["x", "x'"]);
    for line in lines(&result, "trajectory") {
        assert!(line.iter().all(|point| (point[1] - point[0] * (1.0 - point[0])).abs() < 1e-12));
        assert!((line[line.len() - 1][0] - 1.0).abs() < 0.01, "each stretch leads to the stable state");
    }
}

#[test]
fn bad_axes_are_refused() {
    let sandbox = Sandbox::with_spec(&format!("Model({DUFFING})"));
    for (flags, cause) in [
        ("--axes x", "two or three different variables"),
        ("--axes x,x", "two or three different variables"),
        ("--axes x,Y", "`y`"),
        ("--axes x,y --y x", "leave out --y"),
        ("--window x=1:-1", "reversed"),
        ("--window x=0:1 --log x", "must be positive"),
    ] {
        sandbox.run(&format!("portrait model.ron {flags}")).failed(2, cause);
    }
}
