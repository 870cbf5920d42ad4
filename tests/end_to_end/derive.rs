//! Closed forms against the numeric engine, at seeded random parameters, on planar, 3-D and 4-D models.

mod reproduction;

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use serde_json::{Map, Value, json};

use crate::formula::{length, value_at};
use crate::program::Sandbox;

const SAMPLES: usize = 2;

fn case(name: &str) -> Sandbox {
    Sandbox::with_copy(&format!("tests/cases/{name}.ron"))
}

fn list<'a>(result: &'a Value, key: &str) -> &'a [Value] {
    result[key].as_array().map_or(&[], Vec::as_slice)
}

fn names(derived: &Value) -> Vec<&str> {
    list(derived, "formulas").iter().map(|formula| formula["name"].as_str().unwrap()).collect()
}

fn formula<'a>(derived: &'a Value, name: &str) -> &'a str {
    let found = list(derived, "formulas").iter().find(|formula| formula["name"] == name);
    found.unwrap_or_else(|| panic!("no {name} in {derived}"))["formula"].as_str().unwrap()
}

/// The results of a numeric `command`, with each of the `moved` parameters up to 5 % off its value.
fn sampled(sandbox: &Sandbox, derived: &Value, moved: &str, command: &str) -> Vec<Value> {
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[7; 32]);
    let mut set = |name: &str| {
        let factor = 0.95 + 0.1 * f64::from(random.next_u32()) / f64::from(u32::MAX);
        format!(" --set {name}={:e}", derived["parameters"][name].as_f64().unwrap() * factor)
    };
    let run = |_| sandbox.json(&format!("{command}{}", moved.split(',').map(&mut set).collect::<String>()));
    (0..SAMPLES).map(run).collect()
}

/// Every parameter and variable at a point of a result.
fn place(result: &Value, point: &Value) -> Value {
    let groups = [&result["parameters"], &point["parameters"], &point["state"]];
    groups.into_iter().filter_map(Value::as_object).flat_map(Map::clone).collect::<Map<_, _>>().into()
}

/// The special points of a kind in all the results, of which there must be some, with their places.
fn special<'a>(results: &'a [Value], kind: &str) -> Vec<(&'a Value, Value)> {
    let all = results
        .iter()
        .flat_map(|result| list(result, "special").iter().map(move |point| (point, place(result, point))));
    let found: Vec<_> = all.filter(|(point, _)| point["kind"] == kind).collect();
    assert!(!found.is_empty(), "no {kind} point to compare with");
    found
}

#[track_caller]
fn assert_close(got: f64, want: &Value, what: &str) {
    let want = want.as_f64().unwrap();
    assert!((got - want).abs() <= 1e-6 * want.abs(), "{what}: the formula gives {got}, the engine {want}");
}

#[test]
fn loci_vanish_where_sweeps_find_their_points() {
    for (model, subject, kind, flags, moved, varied) in [
        ("ruan-wang", "fold", "fold", "", "a,b,n", "B"),
        ("ruan-wang", "hopf", "hopf", "", "a,b,n", "B"),
        ("general-powers", "fold", "fold", "", "beta,alpha,m,mu,nu", "A"),
        ("backward-bifurcation", "fold", "fold", "", "mu,c,phi,theta,sigma", "beta"),
        ("backward-bifurcation", "fold", "branch", "", "mu,c,phi,theta,sigma", "beta"),
        ("lorenz63", "hopf", "hopf", "", "sigma,b", "r"),
        ("lorenz63", "fold", "branch", "", "sigma,b", "r"),
        ("bykov", "fold", "fold", "--keep q2,k", "k", "q2"),
        ("biocontrol", "hopf", "hopf", "", "a1,mu2,phi1,c2,k1", "k2"),
        ("varicella", "hopf", "hopf", "--keep beta,phi", "beta", "phi"),
        ("lorenz84-extended", "fold", "fold", "--keep F,T", "T", "F"),
    ] {
        let sandbox = case(model);
        let derived = sandbox.json(&format!("derive {subject} model.ron {flags}"));
        let sweeps = sampled(&sandbox, &derived, moved, &format!("sweep model.ron --vary {varied}"));
        for (point, mut at) in special(&sweeps, kind) {
            // The state is withheld, so the formula must do without it.
            at.as_object_mut().unwrap().retain(|name, _| point["state"].get(name).is_none());
            let on = value_at(&derived, kind, &at);
            at[varied] = (at[varied].as_f64().unwrap() * 1.001).into();
            let off = value_at(&derived, kind, &at);
            assert!(on.abs() < 1e-5 * off.abs(), "{model}: {kind} is {on} on the locus and {off} off it");
        }
    }
}

#[test]
fn lyapunov_coefficients_agree() {
    for (model, flags, moved, varied) in [
        ("ruan-wang", "", "a,b,n", "B"),
        ("ruan-wang", "--unit R", "a,b,n", "B"),
        ("morris-lecar", "", "z", "y"),
        ("lorenz63", "", "sigma,b", "r"),
        ("bykov", "--unit y", "q1,q3,k", "q2"),
        ("varicella", "", "mu,gv,gz,beta", "phi"),
        ("hodgkin-huxley", "--unit V", "gNa,gK,C", "I"),
    ] {
        let sandbox = case(model);
        let derived = sandbox.json(&format!("derive l1 model.ron {flags}"));
        let sweeps = sampled(&sandbox, &derived, moved, &format!("sweep model.ron --vary {varied} {flags}"));
        for (point, at) in special(&sweeps, "hopf") {
            for name in ["omega", "l1"] {
                assert_close(value_at(&derived, name, &at), &point[name], &format!("{model} {name}"));
            }
        }
    }
}

#[test]
fn bogdanov_takens_coefficients_agree() {
    for (model, flags, moved) in [
        ("ruan-wang", "", "a,b"),
        ("ruan-wang", "--unit R", "a,b"),
        ("bykov", "", "q1,q3"),
        ("lorenz84-extended", "", "alpha,beta"),
    ] {
        let sandbox = case(model);
        let derived = sandbox.json(&format!("derive bt model.ron {flags}"));
        let traces = sampled(&sandbox, &derived, moved, &format!("trace fold model.ron {flags}"));
        for (point, at) in special(&traces, "bt") {
            for name in ["a", "b"] {
                assert_close(
                    value_at(&derived, &format!("bt_{name}"), &at),
                    &point[name],
                    &format!("{model} {name}"),
                );
            }
        }
    }
}

#[test]
fn every_numeric_equilibrium_has_its_formulas() {
    for (model, moved, count) in
        [("isola", "f,k", 3), ("lorenz63", "sigma,b,r", 3), ("biocontrol", "a1,mu2,c2,k1,k2", 4)]
    {
        let sandbox = case(model);
        let derived = sandbox.json("derive equilibria model.ron");
        for result in sampled(&sandbox, &derived, moved, "equilibria model.ron") {
            assert_eq!(list(&result, "equilibria").len(), count, "{model}");
            for equilibrium in list(&result, "equilibria") {
                let matches = |number: usize| {
                    equilibrium["state"].as_object().unwrap().iter().all(|(name, value)| {
                        let exact = value_at(&derived, &format!("{name}_{number}"), &result["parameters"]);
                        (exact - value.as_f64().unwrap()).abs() <= 1e-9 * (1.0 + exact.abs())
                    })
                };
                assert!((1..=count).any(matches), "{model}: no formula gives {equilibrium}");
            }
        }
    }
}

#[test]
fn characteristic_polynomials_and_hurwitz_determinants_match_the_eigenvalues() {
    for (model, moved, dimension) in
        [("isola", "f,k", 2), ("lorenz63", "sigma,b", 3), ("biocontrol", "a1,mu2,k1", 4)]
    {
        let sandbox = case(model);
        let [polynomial, hurwitz] =
            ["charpoly", "hurwitz"].map(|what| sandbox.json(&format!("derive {what} model.ron")));
        for result in sampled(&sandbox, &polynomial, moved, "equilibria model.ron") {
            for equilibrium in list(&result, "equilibria") {
                let mut at = place(&result, equilibrium);
                at["lambda"] = 0.7.into();
                let parts = |eigenvalue: &Value| [0, 1].map(|k| eigenvalue[k].as_f64().unwrap());
                let product = list(equilibrium, "eigenvalues")
                    .iter()
                    .map(parts)
                    .fold([1.0, 0.0], |[re, im], [x, y]| [re * (0.7 - x) + im * y, im * (0.7 - x) - re * y]);
                assert_close(value_at(&polynomial, "charpoly", &at), &product[0].into(), model);
                let is_stable = (1..=dimension).all(|k| value_at(&hurwitz, &format!("H{k}"), &at) > 0.0);
                assert_eq!(is_stable, equilibrium["unstable"] == 0, "{model} at {at}");
            }
        }
    }
}

#[test]
fn r0_is_one_where_the_branches_cross() {
    for (model, moved, varied) in [("xiao-ruan", "a,b,n", "B"), ("leprosy", "alpha,mu,nu,lambda,p", "k")] {
        let sandbox = case(model);
        let derived = sandbox.json("derive r0 model.ron");
        let sweeps = sampled(&sandbox, &derived, moved, &format!("sweep model.ron --vary {varied}"));
        for (_, at) in special(&sweeps, "branch") {
            assert_close(value_at(&derived, "R0", &at), &json!(1), model);
            for name in names(&derived).into_iter().filter_map(|name| name.strip_prefix("sensitivity_")) {
                let r0_at = |factor: f64| {
                    let mut nearby = at.clone();
                    nearby[name] = (at[name].as_f64().unwrap() * factor).into();
                    value_at(&derived, "R0", &nearby)
                };
                let slope = (r0_at(1.00001) - r0_at(0.99999)) / 0.00002;
                assert_close(value_at(&derived, &format!("sensitivity_{name}"), &at), &slope.into(), name);
            }
        }
    }
}

#[test]
fn r0_of_two_hosts_is_a_root_and_of_two_strains_the_larger() {
    let derive = |equations: &str| {
        let parameters = r#"{ "a": 2, "b": 8, "g": 1, "R0": 4 }"#;
        let spec =
            format!(r#"Model(parameters: {parameters}, equations: {{ {equations} }}, infected: ["x", "y"])"#);
        Sandbox::with_spec(&spec).json("derive r0 model.ron")
    };
    let hosts = derive(r#""x": "a*(1 - x)*y - g*x", "y": "b*(1 - y)*x - R0*y""#);
    assert_eq!(formula(&hosts, "R0_"), "sqrt(a*b/(g*R0))");
    assert_eq!(formula(&hosts, "sensitivity_a"), "1/2");
    let strains = derive(r#""x": "a*(1 - x - y)*x - g*x", "y": "b*(1 - x - y)*y - R0*y""#);
    assert_eq!([1, 5].map(|a| value_at(&strains, "R0_", &json!({ "a": a }))), [2.0, 5.0]);
}

#[test]
fn the_ruan_wang_formulas_are_short_and_free_of_the_state() {
    let sandbox = case("ruan-wang");
    let l1 = sandbox.json("derive l1 model.ron --unit I");
    assert!(length(&l1, "l1") < 150, "{l1}");
    // The published closed form at a = 0.3, b = 11, n = 2.5.
    assert_close(
        value_at(&l1, "l1", &json!({ "a": 0.3, "b": 11, "n": 2.5 })),
        &json!(0.16059032558781),
        "l1",
    );
    assert!(length(&sandbox.json("derive fold model.ron"), "fold") <= "B^2-4*n*(a*n+b+1)".len());
    assert!(sandbox.run("derive l1 model.ron --unit I --latex").succeeded().contains(r"\frac{"));
}

#[test]
fn a_locus_where_a_divisor_vanishes_is_not_lost() {
    // Solving the first equation for x divides by a, and the Hopf point is at a = 0.
    let spec = r#"Model(parameters: { "a": -1 }, equations: { "x": "a*x - y^3 - y", "y": "x^3 + x" })"#;
    assert_eq!(formula(&Sandbox::with_spec(spec).json("derive hopf model.ron"), "hopf"), "a");
}

#[test]
fn a_vertical_branch_is_no_fold() {
    let derived = Sandbox::with_spec(r#"Model(parameters: { "a": -1 }, equations: { "x": "a*x" })"#)
        .json("derive fold model.ron");
    assert_eq!(["fold", "branch"].map(|name| formula(&derived, name)), ["1", "a"]);
}

#[test]
fn loci_without_real_points_are_left_out() {
    assert_eq!(formula(&case("xiao-ruan").json("derive hopf model.ron"), "hopf"), "1");
    assert_eq!(formula(&case("lorenz63").json("derive fold model.ron"), "fold"), "1");
    // The disease-free state has neutral saddles, but no Hopf point.
    assert!(!names(&case("varicella").json("derive hopf model.ron --keep beta,phi")).contains(&"hopf_1"));
}

#[test]
fn exponentials_leave_the_state_in_and_say_so() {
    let sandbox = case("morris-lecar");
    let derived = sandbox.json("derive fold model.ron");
    assert!(derived["notes"].to_string().contains("v cannot be eliminated"));
    assert!(
        names(&derived).iter().all(|name| !formula(&derived, name).contains('.')),
        "a number is written as a decimal"
    );
    for (_, mut at) in special(&[sandbox.json("sweep model.ron --vary y")], "fold") {
        let on = value_at(&derived, "fold", &at);
        at["v"] = (at["v"].as_f64().unwrap() + 0.01).into();
        assert!(on.abs() < 1e-6 * value_at(&derived, "fold", &at).abs());
    }
}

#[test]
fn what_cannot_be_derived_gets_a_message() {
    let sandbox = case("ruan-wang");
    sandbox.run("derive r0 model.ron").failed(2, "infected");
    sandbox.run("derive bt model.ron --keep B").failed(2, "two parameters");
    sandbox.run("derive fold model.ron --keep Q").failed(2, "Q");
    sandbox.run("derive fold model.ron --unit I").failed(2, "--unit");
    let spec = r#"Model(parameters: { "a": 1, "b": 2 }, equations: { "x": "(a + b + x + y + 1)^900 - y", "y": "x" })"#;
    Sandbox::with_spec(spec).run("derive equilibria model.ron --timeout 0.2").failed(1, "--keep");
}
