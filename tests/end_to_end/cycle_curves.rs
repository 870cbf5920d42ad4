//! The bifurcation curves of cycles in a plane, against closed forms.

use serde_json::Value;

use crate::check::{list, number, of_kind};
use crate::cycles::{TWISTED, ends, parameter, run};
use crate::program::Sandbox;

/// Checks that there is one curve of this kind, with these ends, on which `residual` of `a` and `b` vanishes.
#[track_caller]
pub fn assert_curve(result: &Value, kind: &str, expected_ends: [&str; 2], residual: fn(f64, f64) -> f64) {
    let curves: Vec<&Value> = of_kind(&result["curves"], kind).collect();
    assert_eq!(curves.iter().map(|curve| ends(curve)).collect::<Vec<_>>(), [expected_ends]);
    assert!(list(&curves[0]["points"]).count() >= 10);
    for point in list(&curves[0]["points"]) {
        assert!(residual(parameter(point, "a"), parameter(point, "b")).abs() < 1e-8, "{point}");
    }
}

/// In the normal form the fold, Hopf and homoclinic curves are `β₁/β₂² = 1/4`, `0` and `-6/25`, so the last is
/// 24/25 as far from the Hopf curve as the first.
#[test]
fn the_homoclinic_curve_obeys_the_6_25_law() {
    let (a, b) = (0.2, 3.6);
    let bt = (b + 1.0) / (b - 2.0 * a);
    let flags = [0.04, 0.02, 0.01].map(|offset| format!("--at n={}", bt + offset)).join(" ");
    let result = Sandbox::with_copy("tests/cases/ruan-wang.ron")
        .json(&format!("trace homoclinic model.ron --range B=4:8 --range n=1.3:2 --points 10 {flags}"));
    assert_eq!(of_kind(&result["curves"], "homoclinic").map(ends).collect::<Vec<_>>(), [["bt", "range"]]);
    let error = |mark: &Value| {
        let n = parameter(mark, "n");
        let fold = (4.0 * n * (n * a + b + 1.0)).sqrt();
        let hopf = (n * b + 2.0 * n - 1.0 - b + 2.0 * n * n * a) / ((n - 1.0) * (n * a + a + 1.0)).sqrt();
        ((parameter(mark, "B") - hopf) / (hopf - fold) - 24.0 / 25.0).abs()
    };
    let mut marks: Vec<&Value> = of_kind(&result["special"], "mark").collect();
    marks.sort_by(|a, b| parameter(a, "n").total_cmp(&parameter(b, "n")));
    let errors: Vec<f64> = marks.into_iter().map(error).collect();
    assert!(errors.len() == 3 && errors[0] < 0.02, "{errors:?}");
    assert!(errors.windows(2).all(|pair| (1.8..2.2).contains(&(pair[1] / pair[0]))), "{errors:?}");
}

/// The cycles are the level sets `H = a - b²`, and the level 0 holds the saddle.
#[test]
fn a_homoclinic_curve_is_seeded_by_a_family() {
    let result = run(
        r#"parameters: { "a": 0.05, "b": 0.3 }, definitions: { "H": "y^2/2 - x^2/2 + x^3/3" },
           equations: { "x": "y", "y": "x - x^2 + y*(a - b^2 - H)" },
           domain: { "x": (-1, 2), "y": (-2, 2) }, ranges: { "a": (-0.3, 0.5), "b": (-0.5, 0.6) }"#,
        "trace homoclinic model.ron --points 20",
    );
    assert_curve(&result, "homoclinic", ["range"; 2], |a, b| a - b * b);
}

#[test]
fn a_period_doubling_curve_is_exact() {
    let spec = format!(
        r#"parameters: {{ "a": -0.5, "b": 0.3 }}, ranges: {{ "a": (-0.6, -0.05), "b": (0.1, 0.5) }}, {TWISTED}"#
    );
    let result = run(&spec, "trace period-doubling model.ron --points 15");
    assert_curve(&result, "period_doubling", ["range"; 2], |a, b| a + b);
}

/// Two oscillators; the second wakes on the first one's cycle `r² = a` where `b - a/2 + a²/4 = 0`.
#[test]
fn a_torus_curve_leaves_a_double_hopf_point() {
    let result = run(
        r#"parameters: { "a": -0.1, "b": -0.1 }, ranges: { "a": (-0.2, 0.5), "b": (-0.2, 0.3) },
           definitions: { "r": "x^2 + y^2", "s": "z^2 + w^2", "g": "a - r + s", "h": "b - r/2 + r^2/4 - s" },
           equations: { "x": "g*x - y", "y": "g*y + x", "z": "h*z - sqrt(2)*w", "w": "h*w + sqrt(2)*z" },
           domain: { "x": (-1, 1), "y": (-1, 1), "z": (-1, 1), "w": (-1, 1) }"#,
        "trace torus model.ron --points 15",
    );
    let (first, second): (Vec<&Value>, Vec<&Value>) =
        of_kind(&result["curves"], "torus").partition(|curve| parameter(&curve["points"][5], "a") > 0.0);
    let only = |curves: Vec<&Value>| serde_json::json!({ "curves": curves });
    assert_curve(&only(first), "torus", ["double_hopf", "range"], |a, b| b - a / 2.0 + a * a / 4.0);
    assert_curve(&only(second), "torus", ["double_hopf", "range"], |a, b| a + b);
}

#[test]
fn a_diagram_counts_the_cycles_of_each_region() {
    let result = Sandbox::with_copy("tests/cases/bautin-form.ron").json("diagram model.ron --cycles");
    assert_eq!(of_kind(&result["curves"], "cycle_fold").map(ends).collect::<Vec<_>>(), [["bautin", "range"]]);
    let count = |region: &Value| ["stable", "unstable"].map(|key| number(&region["cycles"][key]) as usize);
    let mut counts: Vec<[usize; 2]> = list(&result["regions"]).map(count).collect();
    counts.sort_unstable();
    assert_eq!(counts, [[0, 0], [1, 0], [1, 1]]);
}

/// The curve from the Bogdanov-Takens point meets the fold curve, and another leaves it further on. In between
/// the cycles end at a saddle-node, which is no homoclinic orbit to a saddle.
#[test]
fn a_homoclinic_curve_ends_at_a_saddle_node() {
    let result = Sandbox::with_copy("tests/cases/morris-lecar.ron")
        .json("trace homoclinic model.ron --range y=0.05:0.12 --range z=0.03:0.11 --points 15");
    let mut found: Vec<Vec<&str>> = of_kind(&result["curves"], "homoclinic").map(ends).collect();
    found.sort();
    assert_eq!(found, [["bt", "snic"], ["range", "snic"]]);
    let mut points = of_kind(&result["curves"], "homoclinic").flat_map(|curve| list(&curve["points"]));
    assert!(points.all(|point| list(&point["eigenvalues"]).count() == 2));
}
