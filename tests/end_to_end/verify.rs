//! Claims: true ones are proved, and the same ones, made false by a hair, are not.

mod planted;
mod soundness;

use bifurc::outcome::{Claim, Verdict};
use bifurc::{Model, Options};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::program::Sandbox;

const SIR: &str = r#"
    parameters: { "beta": 0.5, "gamma": 0.1, "mu": 0.02 },
    definitions: { "Ss": "(gamma + mu)/beta", "Is": "mu*(1/Ss - 1)/beta" },
    equations: { "S": "mu*(1 - S) - beta*S*I", "I": "beta*S*I - (gamma + mu)*I" },
    domain: { "S": (0, "inf"), "I": (0, "inf") },
    ranges: { "beta": (0.01, 3), "gamma": (0.01, 1), "mu": (0.001, 0.1) },
    infected: ["I"],"#;

/// With `r² = x² + y²`: `r' = r (m + k r² + c r⁴)` and `θ' = w`, so `l1 = 2k/w`, and `l2 = 4c/w` where `k = 0`.
const BAUTIN: &str = r#"
    parameters: { "m": 0, "k": 0, "c": -3, "w": 2 },
    definitions: { "g": "m + k*(x^2 + y^2) + c*(x^2 + y^2)^2" },
    equations: { "x": "g*x - w*y", "y": "w*x + g*y" },
    domain: { "x": (-1, 1), "y": (-1, 1) },
    ranges: { "m": (-1, 1), "k": (-1, 1), "w": (1, 3) },"#;

const CUSP: &str = r#"
    parameters: { "a": 0, "b": 0 }, equations: { "x": "a + b*x - 2*x^3", "y": "-y" },
    domain: { "x": (-1, 1), "y": (-1, 1) }, ranges: { "a": (-1, 1), "b": (-1, 1) },"#;

const TAKENS: &str = r#"
    parameters: { "p": 0, "q": 0 }, equations: { "x": "y", "y": "p + q*x + 3*x^2 - 5*x*y" },
    domain: { "x": (-1, 1), "y": (-1, 1) }, ranges: { "p": (-1, 1), "q": (-1, 1) },"#;

const LORENZ: &str = r#"
    parameters: { "s": 10, "b": "8/3", "r": 28 },
    equations: { "x": "s*(y - x)", "y": "r*x - y - x*z", "z": "x*y - b*z" }, ranges: { "r": (0.5, 40) },"#;

const CLOSED: &str = r#"
    parameters: { "beta": 0.9, "gamma": 0.4 },
    equations: { "S": "-beta*S*I", "I": "beta*S*I - gamma*I", "R": "gamma*I" },
    definitions: { "H": "S + I - gamma/beta*log(S)" },
    domain: { "S": (0, 1), "I": (0, 1), "R": (0, 1) }, initial: { "S": 0.93, "I": 0.02, "R": 0.05 },"#;

const SIMPLEX: &str = r#"
    parameters: { "b": 0.03, "e": 0.01, "f": 0.4, "g": 0.2 },
    equations: { "s": "b*(1 - s) + (e - f)*s*i", "i": "(e*i + f*s - b - e - g)*i", "r": "g*i - b*r + e*i*r" },
    invariants: ["s + i + r = 1"], domain: { "s": (0, 1), "i": (0, 1), "r": (0, 1) }, ranges: { "f": (0.05, 1) },"#;

const POWERS: &str = r#"
    parameters: { "p": 0.5, "k": 1 }, equations: { "x": "k*x^p*(2 - x - y) - x", "y": "x - y" },
    domain: { "x": (0, 2), "y": (0, 2) }, ranges: { "p": (0.2, 1), "k": (1, 3) },"#;

const LINE: &str = r#"equations: { "x": "-x" }, domain: { "x": (0, "inf") },"#;

fn spec(model: &str, claim: &str) -> String {
    format!(r#"Model({model} claims: [(name: "it", {claim})])"#)
}

#[track_caller]
fn decide(model: &str, claim: &str) -> Claim {
    let model = Model::from_text("model.ron", &spec(model, claim)).unwrap_or_else(|error| panic!("{error}"));
    bifurc::verify(&model, &Options::default()).unwrap_or_else(|error| panic!("{error}")).claims.remove(0)
}

#[track_caller]
fn check(model: &str, claim: &str, verdict: Verdict) {
    let decided = decide(model, claim);
    assert_eq!(decided.verdict, verdict, "{claim}: {:?}", decided.evidence);
}

/// Each claim holds a `{true|false}` choice.
#[track_caller]
fn check_pairs(model: &str, claims: &[&str]) {
    for claim in claims {
        let bar = claim.find('|').unwrap();
        let (open, close) = (claim[..bar].rfind('{').unwrap(), bar + claim[bar..].find('}').unwrap());
        let with = |choice: &str| format!("{}{choice}{}", &claim[..open], &claim[close + 1..]);
        check(model, &with(&claim[open + 1..bar]), Verdict::Proved);
        check(model, &with(&claim[bar + 1..close]), Verdict::Refuted);
    }
}

#[test]
fn thresholds_and_stability_hold_over_whole_boxes() {
    check_pairs(
        SIR,
        &[
            r#"says: "R0 = beta/(gamma + mu){| + 1e-30}""#,
            r#"at: "endemic", says: "S = 1/R0{| + 1e-30}""#,
            r#"at: "endemic", says: "R0 > {1|1.001}""#,
            r#"at: "endemic", says: "re(1) < {0|-0.0001}""#,
            r#"at: "branch", says: "R0 {>=|>} 1""#,
            r#"at: "equilibrium", given: ["I = 0", "R0 {<|<=} 1"], says: "re(1) < 0""#,
            r#"at: "equilibrium", given: ["I = 0", "R0 <= {1|1.001}"], says: "unstable = 0""#,
            r#"at: "equilibrium", given: ["I = 0", "R0 {>|>=} 1"], says: "unstable = 1""#,
            r#"at: "equilibrium", given: ["I = 0", "R0 > 1"], says: "re(1) = beta - gamma - mu{| + 1e-30}""#,
            r#"at: "equilibrium", {given: ["I = 0"],|} says: "im(1) = 0""#,
        ],
    );
    check(SIR, r#"at: "hopf", says: "l1 > 0""#, Verdict::Empty);
    check(SIR, r#"at: "fold", says: "I > 0""#, Verdict::Empty);
}

#[test]
fn lyapunov_and_dulac_functions_are_proved_where_they_are_tight() {
    check_pairs(
        SIR,
        &[
            r#"says: "dulac({1/I|1}) < 0""#,
            r#"given: ["R0 > 1"], says: "lie(S - Ss*log(S) + I - Is*log(I)) {<=|<} 0""#,
            r#"given: ["R0 <= {1|1.01}"], says: "lie(S - log(S) + I) <= 0""#,
            r#"says: "S - Ss - Ss*log(S/Ss) {>=|>} 0""#,
        ],
    );
    check(POWERS, r#"says: "dulac(x^(-p)) < 0""#, Verdict::Proved);
    check(POWERS, r#"where: { "p": (0.2, 2.1) }, says: "dulac(x^(-p)) < 0""#, Verdict::Refuted);
}

#[test]
fn a_first_integral_pins_the_final_size() {
    check_pairs(
        CLOSED,
        &[
            r#"says: "lie(H{| + 1e-30*S}) = 0""#,
            r#"at: "equilibrium", given: ["I = 0", "S < 0.4", "H = initial(H)"], says: "S ~ 0.1557188{17|19}""#,
        ],
    );
}

#[test]
fn the_curl_criterion_works_on_a_simplex() {
    check_pairs(
        SIMPLEX,
        &[
            r#"says: "curl({1/(s*i*r)|1}) < 0""#,
            r#"says: "curl(1/(s*i*r)) = -b/(s^2*i) - g/(s*r^2) - b/(s^2*r){| + 1e-30}""#,
            r#"says: "curl(lie(i), -lie(s), 0) = {-|}dulac(1)""#,
        ],
    );
    let oblique = decide(SIMPLEX, r#"says: "curl(-i, s, 0) > 0""#);
    assert_eq!(oblique.verdict, Verdict::Undecided);
    assert!(oblique.evidence[0].contains("not orthogonal"), "{:?}", oblique.evidence);
}

#[test]
fn normal_forms_give_back_their_coefficients() {
    check_pairs(
        BAUTIN,
        &[
            r#"at: "hopf", says: "l1 = 2*k/w{| + 1e-30}""#,
            r#"at: "hopf", unit: "x", says: "l1 = {4|2}*k/omega""#,
            r#"at: "hopf", says: "speed(m) = {1|-1}""#,
            r#"at: "bautin", says: "l2 = {4|2}*c/w""#,
        ],
    );
    check_pairs(
        CUSP,
        &[
            r#"at: "fold", says: "fold_a = {-6|6}*x""#,
            r#"at: "fold", says: "{81|80}*a^2 = 6*b^3""#,
            r#"at: "cusp", says: "cusp_c = {-2|2}""#,
        ],
    );
    check_pairs(TAKENS, &[r#"at: "bt", says: "bt_a = {3|-3}""#, r#"at: "bt", says: "bt_b = {-5|5}""#]);
}

#[test]
fn lorenz_has_its_classical_hopf_point_without_a_domain() {
    check_pairs(
        LORENZ,
        &[
            r#"at: "hopf", says: "r = 470/19{| + 1e-30}""#,
            r#"at: "hopf", says: "l1 {>|<} 0""#,
            r#"at: "hopf", says: "re(3) ~ -13.66666666666666666666666666666666666666666666{7|9}""#,
            r#"at: "hopf", says: "im(2) = {-|}omega""#,
            r#"at: "equilibrium", given: ["z > 0", "r < {24.7|24.8}"], says: "unstable = 0""#,
        ],
    );
}

#[test]
fn what_is_undefined_somewhere_is_not_proved() {
    for says in
        ["(x - 1)/(x - 1) = 1", "1/(x^2 - 2)^2 > 0", "sqrt(x - 1) >= 0", "lie(log(x - 1))*(x - 1) = -x"]
    {
        let claim = decide(LINE, &format!(r#"says: "{says}""#));
        assert_eq!(claim.verdict, Verdict::Undecided, "{says}");
        assert!(claim.evidence.iter().any(|line| line.contains("undefined")), "{:?}", claim.evidence);
    }
    check(LINE, r#"says: "1/x > 0""#, Verdict::Proved);
    check(LINE, r#"at: "equilibrium", says: "1/x > 0""#, Verdict::Undecided);
}

#[test]
fn single_points_and_far_points_are_counterexamples() {
    check_pairs(
        LINE,
        &[
            r#"says: "(x^2 - 2)^2 {>=|>} 0""#,
            r#"says: "abs(x - 3) {>=|>} 0""#,
            r#"says: "x/(1 + x) < {1|0.999999999999}""#,
            r#"says: "sqrt(x^2 + 2*x + 1) = {x + 1|-x - 1}""#,
        ],
    );
}

#[test]
fn powers_and_exponentials_obey_their_laws() {
    check_pairs(
        POWERS,
        &[
            r#"says: "exp(x)*exp(k*y) = exp(x + k*y{| + 1e-30})""#,
            r#"says: "(x*y)^p = x^(p {-|+} 1)*x*y^p""#,
            r#"says: "log(x^p/y) = p*log(x) {-|+} log(y)""#,
        ],
    );
}

#[test]
fn a_hopf_point_is_enclosed_where_nothing_can_be_solved_for() {
    // The equilibrium has x = exp(-x), which is Lambert's W(1).
    let model = r#"parameters: { "m": 1 }, ranges: { "m": (0.1, 2) }, domain: { "x": (-3, 3), "y": (-3, 3) },
        equations: { "x": "y", "y": "exp(-x) - x + (1 - m*cosh(x))*y" },"#;
    check_pairs(model, &[r#"at: "hopf", says: "x ~ 0.56714329040978387299996866221{0|3}""#]);
}

#[test]
fn the_command_reports_verdicts_in_its_status() {
    let run = |claim: &str, flags: &str| {
        Sandbox::with_spec(&spec(SIR, claim)).run(&format!("verify model.ron {flags}"))
    };
    assert!(run(r#"says: "S > 1", expect: "refuted""#, "--claim it").succeeded().contains("It fails at"));
    run(r#"says: "S > 1""#, "").failed(1, "expected verdict");
    run(r#"at: "endemic", says: "unstable = 0""#, "--timeout 0.000001").failed(1, "expected verdict");
    run(r#"says: "S > 1""#, "--claim other").failed(2, "unknown claim `other`");
    run(r#"says: "l1 > 0""#, "").failed(2, "`l1` needs a claim whose `at` is");
    run(r#"at: "hopf", says: "speed(S) > 0""#, "").failed(2, "takes the name of a parameter");
    run(r#"at: "hopf", says: "re(3) > 0""#, "").failed(2, "from 1 to 2");
    run(r#"says: "initial(S) > 0""#, "").failed(2, "no value for `S`");
    run(r#"says: "curl(1) > 0""#, "").failed(2, "three variables");
    run(r#"where: { "mu": "gamma", "gamma": "mu" }, says: "S > 0""#, "").failed(2, "`where`");
}

/// The companion matrix of the polynomial with the roots `re ± i im`, or `re` alone where `im` is zero.
fn linear_system(roots: &[(i64, i64)]) -> String {
    let factor =
        |&(re, im): &(i64, i64)| if im == 0 { vec![-re, 1] } else { vec![re * re + im * im, -2 * re, 1] };
    let coefficients = roots.iter().map(factor).fold(vec![1], |product: Vec<i64>, factor| {
        let term = |k: usize| (0..=k).filter_map(|j| Some(product.get(j)? * factor.get(k - j)?)).sum();
        (0..product.len() + factor.len() - 1).map(term).collect()
    });
    let last = coefficients.len() - 2;
    let chain: String = (0..last).map(|k| format!(r#""x{k}": "x{}", "#, k + 1)).collect();
    let feedback: String = (0..=last).map(|k| format!(" - ({})*x{k}", coefficients[k])).collect();
    // The square breaks the conservation law that a root at zero would bring.
    format!(r#"equations: {{ {chain} "x{last}": "x0^2{feedback}" }},"#)
}

proptest! {
    #![proptest_config(Config {
        cases: 60, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Config::default()
    })]

    #[test]
    fn unstable_eigenvalues_are_counted_right(roots in prop::collection::vec((-2..3i64, 0..3i64), 1..4)) {
        let count: usize = roots.iter().filter(|root| root.0 > 0).map(|root| 1 + usize::from(root.1 != 0)).sum();
        let rightmost = roots.iter().map(|root| root.0).max().unwrap();
        let claims = [format!("unstable = {count}{{| + 1}}"), format!("re(1) {{<=|<}} {rightmost}")];
        for says in claims {
            check_pairs(&linear_system(&roots), &[&format!(r#"at: "equilibrium", given: ["x0 = 0"], says: "{says}""#)]);
        }
    }

    #[test]
    fn polynomial_inequalities_agree_with_a_grid(c in prop::array::uniform6(-3..4i32), cut in -2..3i32, is_strict: bool) {
        let value = |x: f64, y: f64| {
            [1.0, x, y * y, x * y, x * x * y, x * x].iter().zip(c).map(|(term, c)| term * f64::from(c)).sum::<f64>()
        };
        let model = r#"parameters: { "x": 0, "y": 0 }, equations: { "z": "-z" }, ranges: { "x": (0, 2), "y": (-1, 1) },"#;
        let terms = ["1", "x", "y^2", "x*y", "x^2*y", "x^2"].iter().zip(c).map(|(term, c)| format!("({c})*{term}"));
        let says = format!("{} {} 0", terms.collect::<Vec<_>>().join(" + "), if is_strict { ">" } else { ">=" });
        let claim = decide(model, &format!(r#"given: ["x + 2*y >= {cut}"], says: "{says}""#));
        if let Some(point) = claim.counterexample {
            let [x, y] = ["x", "y"].map(|name| point.parameters.get(name).unwrap());
            prop_assert!(value(x, y) < 1e-12 && x + 2.0 * y > f64::from(cut) - 1e-12 && y.abs() <= 1.0, "{says} at {x}, {y}");
        } else {
            prop_assert_eq!(claim.verdict, Verdict::Proved, "{}", says);
            let grid = (0..=32).flat_map(|i| (-16..=16).map(move |j| (f64::from(i) / 16.0, f64::from(j) / 16.0)));
            for (x, y) in grid.filter(|(x, y)| x + 2.0 * y >= f64::from(cut)) {
                prop_assert!(value(x, y) > 0.0 || (!is_strict && value(x, y) == 0.0), "{says} at {x}, {y}");
            }
        }
    }
}
