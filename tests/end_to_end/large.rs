//! Discretised models, which take the sparse path.

use std::f64::consts::PI;

use serde_json::Value;

use crate::program::Sandbox;

/// Equations and initial values for `name` on `cells` interior points, with the value `edge` at both ends.
/// In `rate`, `#` stands for the cell's number and `@` for the second derivative.
fn species(name: &str, cells: usize, edge: &str, rate: &str) -> [String; 2] {
    let at = |i: usize| if (1..=cells).contains(&i) { format!("{name}{i}") } else { edge.to_owned() };
    let equation = |i: usize| {
        let second = format!("{}^2*({} - 2*{} + {})", cells + 1, at(i - 1), at(i), at(i + 1));
        format!("\"{name}{i}\": \"{}\",\n", rate.replace('#', &i.to_string()).replace('@', &second))
    };
    [
        (1..=cells).map(equation).collect(),
        (1..=cells).map(|i| format!("\"{name}{i}\": \"{edge}\",")).collect(),
    ]
}

/// `padding` adds variables that only decay. They change no figure, but make a small model a large one.
fn spec(head: &str, species_list: &[[String; 2]], padding: usize) -> Sandbox {
    let padding = species("w", padding, "0", "-1000*w#");
    let [equations, initial] = [0, 1].map(|part| {
        species_list.iter().chain([&padding]).map(|texts| texts[part].as_str()).collect::<String>()
    });
    Sandbox::with_spec(&format!("Model({head}, equations: {{ {equations} }}, initial: {{ {initial} }})"))
}

/// One species after the other, which is the worst order for elimination.
fn brusselator(cells: usize, padding: usize) -> Sandbox {
    let head = r#"parameters: { "b": 5.45, "L": 0.3 }, ranges: { "L": (0.3, 1.2), "b": (5.2, 5.6) }"#;
    let u = species("u", cells, "2", "0.008/L^2*@ + 2 - (b + 1)*u# + u#^2*v#");
    let v = species("v", cells, "b/2", "0.004/L^2*@ + b*u# - u#^2*v#");
    spec(head, &[u, v], padding)
}

/// Combustion with a finite activation energy: two folds that meet in a cusp.
fn combustion(cells: usize, padding: usize) -> Sandbox {
    let head = r#"parameters: { "lambda": 1, "e": 0.22 }, ranges: { "lambda": (1, 6), "e": (0.21, 0.3) }"#;
    spec(head, &[species("u", cells, "0", "@ + lambda*exp(u#/(1 + e*u#))")], padding)
}

/// The length and the frequency at which the trace of a sine mode of the Brusselator vanishes.
fn hopf(cells: usize, mode: usize, b: f64) -> [f64; 2] {
    let intervals = (cells + 1) as f64;
    let wavenumber = 2.0 * intervals * (0.5 * PI * mode as f64 / intervals).sin();
    let diagonal = 4.0 + (b - 5.0) / 3.0;
    [wavenumber * (0.012 / (b - 5.0)).sqrt(), (4.0 * b - diagonal * diagonal).sqrt()]
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

#[track_caller]
fn assert_close(found: &Value, expected: f64, tolerance: f64) {
    assert!((found.as_f64().unwrap() / expected - 1.0).abs() < tolerance, "{found} is not {expected}");
}

#[test]
fn the_brusselators_hopf_points_match_their_closed_form() {
    for cells in [100, 1000] {
        let result = brusselator(cells, 0).json("sweep model.ron --vary L --local --points 10");
        assert_eq!(list(&result["special"]).len(), 2);
        for (index, point) in list(&result["special"]).iter().enumerate() {
            let [length, omega] = hopf(cells, index + 1, 5.45);
            assert_eq!((&point["kind"], &point["unstable"]), (&"hopf".into(), &(2 * index).into()));
            assert_close(&point["parameters"]["L"], length, 1e-9);
            assert_close(&point["omega"], omega, 1e-9);
            assert_close(&point["speed"]["L"], 0.45 / length, 1e-9);
        }
    }
}

#[test]
fn the_brusselators_hopf_curves_match_their_closed_form() {
    let result = brusselator(100, 0).json("trace hopf model.ron --local --points 10");
    assert_eq!(list(&result["curves"]).len(), 2);
    for (index, curve) in list(&result["curves"]).iter().enumerate() {
        for point in list(&curve["points"]) {
            let [length, omega] = hopf(100, index + 1, point["parameters"]["b"].as_f64().unwrap());
            assert_close(&point["parameters"]["L"], length, 1e-10);
            assert_close(&point["omega"], omega, 1e-10);
        }
    }
}

#[test]
fn sparse_and_dense_coefficients_agree() {
    let agree = |model: fn(usize, usize) -> Sandbox, arguments: &str, figure: &str| {
        let [dense, sparse] = [0, 60]
            .map(|padding| model(10, padding).json(&format!("{arguments} model.ron --local --points 5")));
        let (dense, sparse) = (list(&dense["special"]), list(&sparse["special"]));
        assert!(!dense.is_empty() && dense.len() == sparse.len());
        for (dense, sparse) in dense.iter().zip(sparse) {
            assert_close(&sparse[figure], dense[figure].as_f64().unwrap(), 1e-8);
        }
    };
    agree(brusselator, "sweep --vary L", "l1");
    agree(combustion, "sweep --vary lambda", "a");
    agree(combustion, "trace fold", "c");
}

#[test]
fn the_cusp_of_a_fine_grid_is_where_two_coarse_ones_point() {
    let cusp = |cells: usize| {
        let result = combustion(cells, 0).json("trace fold model.ron --local --points 5");
        assert_eq!((list(&result["curves"]).len(), &result["special"][0]["kind"]), (1, &"cusp".into()));
        result["special"][0]["parameters"]["e"].clone()
    };
    // The error of central differences falls as the square of the spacing.
    let [coarse, finer] = [19, 39].map(|cells| cusp(cells).as_f64().unwrap());
    assert_close(&cusp(79), finer + (finer - coarse) / 4.0, 1e-6);
}

#[test]
fn threads_change_no_digit() {
    let sandbox = brusselator(40, 0);
    let [one, three] = [1, 3].map(|threads| {
        sandbox.json(&format!("trace hopf model.ron --local --points 60 --threads {threads}"))
    });
    assert!(one == three);
}
