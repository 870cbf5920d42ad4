//! A change of units must move no curve and change no type.

use bifurc::outcome::{CurveKind, SpecialKind};
use bifurc::{Model, Options, Outcome};
use proptest::array::uniform5;
use proptest::prelude::*;

use crate::spec::{census, diagram, model, only, points, seeded};

/// Factors from 1e-6 to 1e6 for up to four variables, and for time.
fn factors() -> impl Strategy<Value = [f64; 5]> {
    uniform5(prop_oneof![Just(-6.0), Just(6.0), -6.0..6.0].prop_map(|exponent: f64| 10_f64.powf(exponent)))
}

/// The model in variables that are `factors` times the named ones, each from zero to `top`.
fn rescaled(rates: &[(&str, &str)], top: &str, parameters: &str, ranges: &str, factors: [f64; 5]) -> Model {
    let (mut equations, mut definitions, mut domain) = (String::new(), String::new(), String::new());
    for (&(name, rate), factor) in rates.iter().zip(factors) {
        equations += &format!("new_{name} = {:e}*{factor:e}*({rate});", factors[4]);
        definitions += &format!("{name} = new_{name}/{factor:e};");
        domain += &format!("new_{name} = 0 : {factor:e}*{top};");
    }
    model(&equations, &definitions, parameters, &domain, ranges)
}

fn varicella(factors: [f64; 5]) -> Outcome {
    let rates = [
        ("S", "mu*(N - S) - beta*S*Iv - phi*S*Iz"),
        ("Iv", "-(mu + 1/7)*Iv + beta*S*(1 - Iv/1000)*Iv + phi*S*(1 - Iz/10)*Iz"),
        ("Rv", "Iv/7 - (mu + alpha)*Rv"),
        ("Iz", "alpha*Rv - (mu + 1/21)*Iz"),
    ];
    let parameters = "N = 100000; mu = 1/(71*360); alpha = 1/(50*360); beta = 0.9; phi = 0.2";
    let model = rescaled(&rates, "N", parameters, "beta = 0.8 : 0.98; phi = 0.1 : 0.3", factors);
    let mut options = Options::default();
    options.marks = [0.8, 0.9, 0.98].map(|beta| ("beta".into(), beta)).into();
    bifurc::trace(&model, CurveKind::Hopf, &options).unwrap()
}

fn close(value: Option<f64>, expected: f64) -> bool {
    value.is_some_and(|value| (value / expected - 1.0).abs() < 1e-9)
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn the_varicella_hopf_curve_stays(factors in factors()) {
        let outcome = varicella(factors);
        prop_assert_eq!((census(&outcome), outcome.special.len(), &outcome.warnings[..]), ([0, 1, 0], 3, &[][..]));
        let expected = [(0.199517186546759, 0.00578159480273529), (0.224457218396252, 0.00577909960897697), (0.244409242732114, 0.00577747183141008)];
        for (mark, (phi, omega)) in outcome.special.iter().zip(expected) {
            prop_assert!(close(mark.point.value("phi"), phi) && close(mark.point.omega, omega * factors[4]), "{mark:#?}");
        }
        prop_assert!(outcome.curves[0].points.iter().all(|point| point.l1 > Some(0.0)));
    }

    /// Ruan and Wang's closed forms: BT at n = (b + 1)/(b - 2a), and Bautin points at the roots of a quadratic.
    #[test]
    fn the_ruan_wang_diagram_stays(factors in factors()) {
        let rates = [("I", "I^2/(1 + I^2/5)*(B - I - R) - n*I"), ("R", "30*I - R")];
        let outcome = diagram(&rescaled(&rates, "100", "B = 10; n = 4", "B = 1 : 60; n = 1.02 : 6", factors));
        prop_assert_eq!((census(&outcome), outcome.special.len(), &outcome.warnings[..]), ([1, 1, 0], 3, &[][..]));
        let bt = &only(&outcome, SpecialKind::Bt).point;
        prop_assert!(close(bt.value("n"), 31.0 / 29.6) && bt.a.unwrap() * bt.b.unwrap() > 0.0);
        for bautin in points(&outcome, SpecialKind::Bautin) {
            let n = bautin.point.value("n").unwrap();
            let gamma = 30.0 * (n - 1.0) * (0.4 * n - 1.8) + (0.4 * n * n + 2.0 * n + 1.8) * (0.4 * n + 1.0);
            prop_assert!(gamma.abs() < 1e-7 && bautin.warnings.is_empty(), "{bautin:#?}");
        }
    }
}
