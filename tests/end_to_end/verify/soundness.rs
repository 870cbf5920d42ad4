//! No point leaves a claim's set without a proof: not on a kink, nor at the end of a range, nor in a reduction.

use bifurc::outcome::Verdict;

use super::{check, check_pairs, decide};
use crate::program::Sandbox;

/// Its origin has the eigenvalues ±i at `c = 0`, if `term` is differentiable there with slope 0.
fn oscillator(term: &str) -> String {
    format!(
        r#"parameters: {{ "c": 0.1 }}, equations: {{ "x": "v", "v": "-x - c*v + {term}" }},
        domain: {{ "x": (-0.5, 0.5), "v": (-0.5, 0.5) }}, ranges: {{ "c": (-1, 1) }},"#
    )
}

fn scalar(rate: &str, range: &str) -> String {
    format!(
        r#"parameters: {{ "p": 1, "z": 0, "n": 2 }}, equations: {{ "x": "{rate}" }}, domain: {{ "x": (-0.5, 2) }}, {range}"#
    )
}

#[track_caller]
fn check_undecided(model: &str, claim: &str, words: &str) {
    let decided = decide(model, claim);
    assert_eq!(decided.verdict, Verdict::Undecided, "{claim}");
    assert!(decided.evidence.iter().any(|line| line.contains(words)), "{claim}: {:?}", decided.evidence);
}

#[test]
fn a_point_counts_where_the_field_is_differentiable_and_its_formula_is_not() {
    for term in ["-v*abs(v)", "abs(v)^1.5", "v*sqrt(x^2 + v^2)"] {
        let claims = [
            r#"at: "hopf", says: "omega = {1|7}""#,
            r#"at: "equilibrium", given: ["unstable = 2"], says: "c < {0|-0.1}""#,
            r#"at: "equilibrium", given: ["c {>|>=} 0"], says: "re(1) < 0""#,
        ];
        check_pairs(&oscillator(term), &claims);
    }
    check_pairs(&oscillator("-v*abs(v)"), &[r#"where: { "c": (0, 1) }, says: "dulac(1) {<=|<} 0""#]);
    let two_crossings = scalar("x*(p - abs(x))*(1 - x)", r#"ranges: { "p": (-0.4, 1.5) },"#);
    check_pairs(&two_crossings, &[r#"at: "branch", says: "p = {x|1}""#]);
    check_pairs(
        &scalar("p*x - x*sqrt(x)", r#"ranges: { "p": (-1, 1) },"#),
        &[r#"at: "branch", says: "p = {0|1}""#],
    );
}

#[test]
fn a_kink_is_left_out_only_if_it_is_proved_to_have_no_jacobian() {
    let claim = r#"at: "hopf", says: "omega = 7""#;
    check(&oscillator("abs(v)/9"), claim, Verdict::Empty);
    check_undecided(&oscillator("abs(2*v) - 2*abs(v)"), claim, "may not have a Jacobian");
    let by_parameter = scalar("sqrt(p) - x^2", r#"ranges: { "p": (0, 1) },"#);
    check_undecided(&by_parameter, r#"at: "fold", says: "x = 7""#, "by a parameter");
    // At its fold x is negative, where x^n has no derivative by n.
    check_pairs(&scalar("p/16 + x/2 + x^n", ""), &[r#"at: "fold", says: "x = {-|}1/4""#]);
}

#[test]
fn a_coefficient_needs_the_derivatives_that_it_is_made_of() {
    for term in ["v^3 - v*abs(v)", "v^3 - v^2*abs(v)"] {
        for says in ["l1 > 0", "l1 < 0"] {
            check_undecided(&oscillator(term), &format!(r#"at: "hopf", says: "{says}""#), "order 3");
        }
        check_undecided(&oscillator(term), r#"at: "bautin", says: "c = 7""#, "order 3");
        let sandbox = Sandbox::with_spec(&format!("Model({})", oscillator(term)));
        assert_eq!(sandbox.json("derive hopf model.ron")["formulas"][0]["formula"], "c");
        sandbox.run("derive l1 model.ron").failed(1, "order 3");
        let swept = sandbox.json("sweep model.ron --digits 20");
        let names: Vec<_> =
            swept["special"][0]["enclosures"].as_array().unwrap().iter().map(|own| &own["name"]).collect();
        assert!(
            names.iter().any(|name| *name == "omega") && names.iter().all(|name| *name != "l1"),
            "{names:?}"
        );
    }
    check_pairs(&oscillator("v^3*abs(v) - v^3"), &[r#"at: "hopf", says: "l1 = {-|}3/4""#]);
}

#[test]
fn a_reduction_covers_the_parameters_at_which_it_divides_by_zero() {
    let pools = r#"parameters: { "a": 0.5 }, equations: { "x": "a*(y - x)", "y": "(1 - a)*(x - y)" },
        domain: { "x": (-2, 2), "y": (-2, 2) }, ranges: { "a": (0, 1) },"#;
    for total in [r#"initial: { "x": 1, "y": 0 },"#, r#"invariants: ["(1 - a)*x + a*y = 1 - a"],"#] {
        let claims = [
            r#"at: "equilibrium", says: "x {<=|<} 1""#,
            r#"at: "equilibrium", says: "x {>=|>} 0""#,
            r#"at: "equilibrium", says: "re(1) {<=|<} -1""#,
        ];
        check_pairs(&format!("{pools} {total}"), &claims);
        // A sweep drops the variable whose weight stays away from zero.
        let sandbox = Sandbox::with_spec(&format!("Model({pools} {total})"));
        for (range, end) in [("0:0.9", 0.0), ("0.1:1", 1.0)] {
            let swept = sandbox.json(&format!("sweep model.ron --range a={range}"));
            let points = swept["curves"][0]["points"].as_array().unwrap();
            let point = points.iter().find(|point| point["parameters"]["a"] == end).unwrap();
            assert!((point["state"]["x"].as_f64().unwrap() - (1.0 - end)).abs() < 1e-12, "{point}");
        }
        assert!(sandbox.json("sweep model.ron").to_string().contains("The reduction divides by"));
    }
    let twice = r#"parameters: { "a": 0.5, "b": 0.5 }, ranges: { "a": (0, 1), "b": (0, 1) },
        equations: { "x": "a*(y - x)", "y": "(1 - a)*(x - y)", "u": "b*(w - u)", "w": "(1 - b)*(u - w)" },
        initial: { "x": 1, "y": 0, "u": 1, "w": 0 },"#;
    check_pairs(twice, &[r#"at: "equilibrium", says: "(x - u)^2 {<=|<} 1""#]);
    let idle = pools.replace("(1 - a)*(x - y)", "a*(x - y)") + r#"invariants: ["a*x + a*y = a"],"#;
    check_undecided(&idle, r#"at: "equilibrium", says: "x + y = 1""#, "loses all its weights");
}

#[test]
fn the_ends_of_a_range_follow_the_parameters_in_them() {
    let model = r#"parameters: { "a": 0.5, "b": 1, "k": "2*b" }, equations: { "x": "a - x" }, domain: { "x": (0, 100) },"#;
    check_pairs(
        model,
        &[
            r#"at: "equilibrium", where: { "b": 5, "a": (2, "b") }, says: "x {<=|<} 5""#,
            r#"at: "equilibrium", where: { "a": (0, "k"), "b": (1, 5) }, says: "x <= {k|9}""#,
            r#"at: "equilibrium", where: { "a": ("a/2", "2*a") }, says: "x {<=|<} 1""#,
        ],
    );
    let run = |restriction: &str, flags: &str| {
        let claim = format!(r#"at: "equilibrium", where: {{ {restriction} }}, says: "x <= 1""#);
        Sandbox::with_spec(&super::spec(model, &claim)).run(&format!("verify model.ron {flags}"))
    };
    run(r#""a": (0, "b")"#, "").succeeded();
    run(r#""a": (0, "b")"#, "--set b=5").failed(1, "expected verdict");
    run(r#""a": (2, "b")"#, "").failed(2, "reversed");
    run(r#""a": (0, "b"), "b": ("a", 3)"#, "").failed(2, "circular");
}

#[test]
fn an_undefined_end_of_the_domain_removes_no_point() {
    let model = r#"parameters: { "m": 1 }, equations: { "x": "1 - x" }, domain: { "x": (0, "1/m") }, ranges: { "m": (0, 0.5) },"#;
    check_undecided(model, r#"at: "equilibrium", says: "m > 0""#, "end of the domain");
    check(model, r#"at: "equilibrium", says: "x = 1""#, Verdict::Proved);
}

#[test]
fn a_speed_moves_the_followers_too() {
    let model = r#"parameters: { "m": 0.1, "k": "2*m" }, equations: { "x": "k*x - y - x^3", "y": "x" },
        domain: { "x": (-1, 1), "y": (-1, 1) }, ranges: { "m": (-1, 1) },"#;
    check_pairs(
        model,
        &[r#"at: "hopf", says: "speed(m) = {2|0}*speed(k)""#, r#"at: "hopf", says: "speed(k) = {1/2|1}""#],
    );
}

#[test]
fn a_relation_is_undefined_as_it_is_written() {
    let model = scalar("-x", "");
    for says in [
        "z/x = 0",
        "z/x = 1",
        "0/x = 0",
        "1/x - 1/x = 0",
        "0*log(x) = 0",
        "0*log10(x) = 0",
        "0*mod(1, x) = 0",
        "0*lie(abs(x)) = 0",
        "unstable/x = 1",
        "(1/x)^0 = 1",
        "lie(z*log(x)) = 0",
    ] {
        check_undecided(&model, &format!(r#"at: "equilibrium", says: "{says}""#), "undefined");
    }
    for says in ["z/(x + 1) = 0", "x/(exp(x) - 1) = 1", "if(x > 0, log(x), 0) = 0"] {
        check(&model, &format!(r#"at: "equilibrium", says: "{says}""#), Verdict::Proved);
    }
    check_pairs(&scalar("floor(log10(1000*p))/2 - x", ""), &[r#"at: "equilibrium", says: "x = {3/2|1}""#]);
}

#[test]
fn failures_on_thin_sets_are_found() {
    check_pairs(&oscillator("0"), &[r#"at: "equilibrium", where: { "c": (0, 1) }, says: "re(1) {<=|<} 0""#]);
    let plane =
        r#"equations: { "x": "-x", "y": "-y" }, domain: { "x": ("-inf", "inf"), "y": ("-inf", "inf") },"#;
    check_pairs(plane, &[r#"says: "(x*y - 1)^2 + x^2 > {0|1e-12}""#]);
    let square = plane.replace(r#"("-inf", "inf")"#, "(-2, 2)");
    check(&square, r#"says: "x^4*y^2 + x^2*y^4 - 3*x^2*y^2 + 1 > 0""#, Verdict::Refuted);
    let window = oscillator("(1e-20 - (s - 0.37)^2)*v^3").replace(r#""c": 0.1"#, r#""c": 0.1, "s": 1"#);
    check(&window, r#"at: "hopf", where: { "s": (0, 1) }, says: "l1 <= 0""#, Verdict::Refuted);
}
