//! R0 against closed forms: its split, its disease-free state, its sensitivities and the herd immunity.

use serde_json::{Value, json};

use super::names;
use crate::check::is_close;
use crate::formula::value_at;
use crate::program::Sandbox;

const PARAMETERS: &str = r#""b": 3, "c": 0.25, "g": 1, "k": 2, "m": 0.5, "p": 0.3, "L": 0.75, "f": "k*g""#;

/// `equations` are `x = rate`, between semicolons.
fn epidemic(equations: &str, infected: &str, fields: &str) -> Sandbox {
    let rates: Vec<(&str, &str)> =
        equations.split(';').map(|own| own.trim().split_once(" = ").unwrap()).collect();
    let equations: String = rates.iter().map(|(name, rate)| format!(r#""{name}": "{rate}", "#)).collect();
    let domain: String = rates.iter().map(|(name, _)| format!(r#""{name}": (0, 50), "#)).collect();
    let infected: Vec<&str> = infected.split(' ').collect();
    Sandbox::with_spec(&format!(
        "Model(parameters: {{ {PARAMETERS} }}, equations: {{ {equations} }}, domain: {{ {domain} }}, infected: {infected:?}, {fields})"
    ))
}

#[track_caller]
fn check(derived: &Value, name: &str, expected: f64) {
    let got = value_at(derived, name, &json!({}));
    assert!(is_close(got, expected, 1e-12), "{name} is {got}, not {expected}: {}", derived["notes"]);
}

#[test]
fn the_split_follows_the_meaning_of_the_terms() {
    let hosts = "S = m - m*S - b*S*I";
    for (equations, infected, expected) in [
        ("I = b*I - b*I^2 - g*I".into(), "I", 3.0),
        ("I = 3*(1 - p)*I*(1 - I) - I".into(), "I", 2.1),
        ("I = (1 - I)*(1 - exp(-b*I)) - g*I".into(), "I", 3.0),
        ("I = b*g*I - b*g*I^2 - g*I".into(), "I", 3.0),
        (format!("{hosts}; I = (b*S - g - m)*I"), "I", 2.0),
        (format!("{hosts}; I = b*S*I - g*(1 - p)*I - m*I"), "I", 2.5),
        (format!("{hosts}; I = S*(1 - exp(-b*I)) - g*I - I*sqrt(I)"), "I", 3.0),
        (format!("{hosts} - p*m*I; I = b*S*I + p*m*I - g*I"), "I", 3.15),
        (format!("{hosts}; E = p*b*S*I - (k + m)*E; I = (1 - p)*b*S*I + k*E - g*I"), "E I", 2.1 + 0.9 * 0.8),
        (format!("{hosts}; E = b*S*I - k*S*E - m*E; I = k*E*S - g*I"), "E I", 2.4),
        // Admission to hospital saturates, and so does recovery when beds run short.
        (format!("{hosts}; I = b*S*(I + c*H) - g*I - k*I/(1 + p*I); H = k*I/(p*I + 1) - m*H"), "I H", 2.0),
        (format!("{hosts}; I = b*S*I - (m + (k - m)*c/(c + I))*I"), "I", 1.5),
        (format!("{hosts}; I = b*S*B/(k + B) - g*I; B = p*I - m*B"), "I B", 0.9),
        ("E = b*(k - c - E - I)*I/k - (g + m)*E; I = g*E - m*I".into(), "E I", 3.5),
        ("S = L - b*S*I/(S + I) - m*S; I = (b*S*I - k*I*(S + I))/(S + I)".into(), "I", 1.5),
        // Of the three states without disease, only S = k has hosts and is stable.
        ("S = S*(S - c)*(k - S) - b*S*I; I = b*S*I - g*I".into(), "I", 6.0),
    ] {
        let equations: String = equations;
        check(&epidemic(&equations, infected, "").json("derive r0 model.ron"), "R0", expected);
    }
}

#[test]
fn a_split_that_gives_no_threshold_is_refused() {
    let sis = "I = b*I*(1 - I) - g*I";
    for (equations, fields, words) in [
        (sis, r#"new_infections: { "I": "0" }"#, "grows even without"),
        (sis, r#"new_infections: { "I": "b*I*(1 - I) - 4*I" }"#, "are negative"),
        ("I = b*I*(1 - I)", "", "V is singular"),
        ("S = m - m*S - b*S*I; E = b*S*I - k*E; I = k*E - g*I", "", "list it under `infected`"),
    ] {
        epidemic(equations, "I", fields).run("derive r0 model.ron").failed(1, words);
    }
    let verdict = |restriction: &str, says: &str| {
        let claim = format!(r#"claims: [(name: "it", where: {{ {restriction} }}, says: "{says}")]"#);
        let run = epidemic(sis, "I", &claim).run("verify model.ron --json");
        serde_json::from_str::<Value>(&run.stdout).unwrap()["claims"][0]["verdict"].clone()
    };
    assert_eq!(verdict(r#""g": (0.1, 2)"#, "g*R0 = b"), "proved");
    assert_eq!(verdict(r#""g": (0.1, 2)"#, "R0 = 0"), "refuted");
    assert_eq!(verdict(r#""g": (-1, 2)"#, "R0 > 0"), "undecided");
}

/// `c S² + m S = L` gives `S = 1`, and `dS/dp` by the implicit function theorem has the divisor `m + 2 c S = 1`.
#[test]
fn sensitivities_are_total_derivatives() {
    let claim = r#"claims: [(name: "it", where: { "L": (0.1, 2) }, says: "c*(R0/2)^2 + m*R0/2 = L")]"#;
    let sandbox = epidemic("S = L - m*S - c*S^2 - b*S*I; I = b*S*I - (g + m)*I", "I", claim);
    let derived = sandbox.json("derive r0 model.ron");
    for (name, expected) in
        [("R0", 2.0), ("sensitivity_L", 0.75), ("sensitivity_c", -0.25), ("sensitivity_m", -5.0 / 6.0)]
    {
        check(&derived, name, expected);
    }
    assert_eq!(sandbox.json("verify model.ron")["claims"][0]["verdict"], "proved");

    let following = epidemic("I = f*I*(1 - I) - (g + m)*I", "I", "").json("derive r0 model.ron");
    check(&following, "sensitivity_k", 1.0);
    check(&following, "sensitivity_g", 1.0 / 3.0);
}

#[test]
fn herd_immunity_is_given_only_where_it_is_the_threshold() {
    // Each has the share p immune, so the branches cross where p is the threshold.
    for (equations, infected) in [
        ("x = b*x*(1 - p - x) - g*x", "x"),
        ("x = b*y*(1 - p - x) - g*x; y = k*x*(1 - y) - m*y", "x y"),
        ("x = (b*x + c*y)*(1 - p - x) - g*x; y = (k*x + m*y)*(1 - p - y) - g*y", "x y"),
    ] {
        let sandbox = epidemic(equations, infected, r#"ranges: { "p": (0, 0.99) }"#);
        let swept = sandbox.json("sweep model.ron");
        let crossings = swept["special"].as_array().unwrap().iter().filter(|own| own["kind"] == "branch");
        let last = crossings.map(|own| own["parameters"]["p"].as_f64().unwrap()).fold(0.0, f64::max);
        let threshold = value_at(&sandbox.json("derive r0 model.ron --set p=0"), "herd_immunity", &json!({}));
        assert!(is_close(threshold, last, 1e-8), "{equations}: {threshold} and {last}");
    }
    for (equations, infected) in [
        ("x = (b*y + c*x)*(1 - x) - g*x; y = k*x*(1 - y) - m*y", "x y"),
        ("S = m - m*S - b*S*I/(1 + k*S); I = b*S*I/(1 + k*S) - g*I", "I"),
        ("S = m - m*S - b*S*I - p*m*I; I = b*S*I + p*m*I - g*I", "I"),
    ] {
        let derived = epidemic(equations, infected, "").json("derive r0 model.ron");
        assert!(!names(&derived).contains(&"herd_immunity"), "{equations}");
    }
}
