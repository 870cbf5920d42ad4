//! A normal form behind a random change of coordinates, with stable directions and bad scaling added, must
//! give back its point and the signs that no such change alters.

use crate::program::Sandbox;
use bifurc::Model;
use bifurc::outcome::{Special, SpecialKind};
use proptest::array::{uniform2, uniform3};
use proptest::prelude::*;

use crate::spec::{diagram, model, only, seeded, sweep};

const SIZE: usize = 3;

/// `x = unit (z + shift)`, `w = L z`, `u = U w + squares`, with `L` and `U` unit triangular.
#[derive(Clone, Debug)]
struct Disguise {
    mixing: [[f64; SIZE]; SIZE],
    units: [f64; SIZE],
    shifts: [f64; SIZE],
    time: f64,
    /// Where the normal form's own parameters vanish.
    origin: [f64; 2],
}

fn disguise() -> impl Strategy<Value = Disguise> {
    let decimal = |limit: i32| (-limit..=limit).prop_map(|hundredths| f64::from(hundredths) / 100.0);
    let power = || (-5..=5).prop_map(|exponent| 10_f64.powi(exponent));
    (
        uniform3(uniform3(decimal(50))),
        uniform3(power()),
        uniform3(decimal(300)),
        power(),
        uniform2(decimal(10)),
    )
        .prop_map(|(mixing, units, shifts, time, origin)| Disguise {
            mixing,
            units,
            shifts,
            time,
            origin,
        })
}

fn sign() -> impl Strategy<Value = f64> {
    prop_oneof![Just(-1.0), Just(1.0)]
}

impl Disguise {
    /// `form` gives the rates of the first of `u0`, `u1`, in the parameters `b1` and `b2`.
    fn hide(&self, form: &[String]) -> Model {
        let m = &self.mixing;
        let (mut definitions, mut equations, mut domain) = (String::new(), String::new(), String::new());
        for i in 0..SIZE {
            let terms = |name: &str, others: std::ops::Range<usize>| {
                others.map(|j| format!(" + ({})*{name}{j}", m[i][j])).collect::<String>()
            };
            let (unit, shift, next) = (self.units[i], self.shifts[i], (i + 1).min(SIZE - 1));
            let bend = if i + 1 < SIZE { m[i][i] / 4.0 } else { 0.0 };
            let rate = form.get(i).cloned().unwrap_or(format!("-{i}*u{i} + u0^2/8"));
            definitions += &format!(
                "z{i} = x{i}/{unit:e} - ({shift}); w{i} = z{i}{}; u{i} = w{i}{} + ({bend})*w{next}^2;
                 dw{i} = {rate} - (0{}){}; dz{i} = dw{i} - (0{});",
                terms("z", 0..i),
                terms("w", i + 1..SIZE),
                terms("dw", i + 1..SIZE),
                if i + 1 < SIZE { format!(" - 2*({bend})*w{next}*dw{next}") } else { String::new() },
                terms("dz", 0..i),
            );
            equations += &format!("x{i} = {:e}*{unit:e}*dz{i};", self.time);
            domain += &format!("x{i} = {unit:e}*({shift} - 1) : {unit:e}*({shift} + 1);");
        }
        definitions +=
            &format!("b1 = p - ({}); b2 = q - ({}); r2 = u0^2 + u1^2", self.origin[0], self.origin[1]);
        model(&equations, &definitions, "p = 0; q = 0", &domain, "p = -0.2 : 0.2; q = -0.2 : 0.2")
    }

    fn check(&self, special: &Special) -> Result<(), TestCaseError> {
        for (value, origin) in special.point.parameters.values().iter().zip(self.origin) {
            prop_assert!((value - origin).abs() < 1e-9, "{special:#?}");
        }
        for (i, value) in special.point.state.values().iter().enumerate() {
            prop_assert!((value / self.units[i] - self.shifts[i]).abs() < 1e-8, "{special:#?}");
        }
        prop_assert!(special.warnings.is_empty(), "{special:#?}");
        Ok(())
    }
}

/// `r' = r growth`, at angular speed 2.
fn rotation(growth: &str) -> [String; 2] {
    [format!("({growth})*u0 - 2*u1"), format!("2*u0 + ({growth})*u1")]
}

proptest! {
    #![proptest_config(seeded(3))]

    #[test]
    fn fold(disguise in disguise(), sign in sign()) {
        let outcome = sweep(&disguise.hide(&[format!("b1 + ({sign})*u0^2")]), "p");
        disguise.check(only(&outcome, SpecialKind::Fold))?;
    }

    #[test]
    fn hopf(disguise in disguise(), sign in sign()) {
        let outcome = sweep(&disguise.hide(&rotation(&format!("b1 + ({sign})*r2"))), "p");
        let hopf = only(&outcome, SpecialKind::Hopf);
        disguise.check(hopf)?;
        prop_assert!(hopf.point.l1.unwrap() * sign > 0.0);
        prop_assert!((hopf.point.omega.unwrap() / disguise.time - 2.0).abs() < 1e-9);
        prop_assert!((hopf.point.speed.get("p").unwrap() / disguise.time - 1.0).abs() < 1e-9);
    }

    #[test]
    fn cusp(disguise in disguise(), sign in sign()) {
        let outcome = diagram(&disguise.hide(&[format!("b1 + b2*u0 + ({sign})*u0^3")]));
        let cusp = only(&outcome, SpecialKind::Cusp);
        disguise.check(cusp)?;
        prop_assert!(cusp.point.c.unwrap() * sign > 0.0);
    }

    #[test]
    fn bogdanov_takens(disguise in disguise(), sign in sign()) {
        let outcome = diagram(&disguise.hide(&["u1".into(), format!("b1 + b2*u0 + u0^2 + ({sign})*u0*u1")]));
        let bt = only(&outcome, SpecialKind::Bt);
        disguise.check(bt)?;
        prop_assert!(bt.point.a.unwrap() * bt.point.b.unwrap() * sign > 0.0);
    }

    #[test]
    fn bautin(disguise in disguise(), sign in sign()) {
        let outcome = diagram(&disguise.hide(&rotation(&format!("b1 + b2*r2 + ({sign})*r2^2"))));
        let bautin = only(&outcome, SpecialKind::Bautin);
        disguise.check(bautin)?;
        prop_assert!(bautin.point.l2.unwrap() * sign > 0.0);
    }
}

/// The one Hopf point of `x'' + c x' + x = force`, with `extra` equations.
fn hopf_point(force: &str, extra: &str) -> serde_json::Value {
    let spec = format!(
        r#"Model(parameters: {{ "c": 0.1 }}, ranges: {{ "c": (-0.1, 0.13) }}, domain: {{ "x": (-2, 2), "v": (-2, 2) }},
            equations: {{ "x": "v", "v": "-x - c*v + {force}", {extra} }})"#
    );
    let result = Sandbox::with_spec(&spec).json("sweep model.ron --vary c");
    crate::check::of_kind(&result["special"], "hopf").next().unwrap().clone()
}

#[test]
fn a_coefficient_is_given_only_where_no_kink_outweighs_it() {
    for force in ["v^3 - v*abs(v)", "v^3 - v^2*abs(v)", "v^3 - v*(x^2 + v^2)^0.75"] {
        let hopf = hopf_point(force, "");
        assert!(hopf["l1"].is_null() && hopf["type"].is_null(), "{force}: {hopf}");
        assert_eq!(hopf["warning_codes"], serde_json::json!(["too_rough"]), "{force}");
    }
    // The cubic term alone gives l1 = 3/4: the kink is of higher order, elsewhere, or in a variable at rest.
    for (force, extra) in
        [("v^3 - v^3*abs(v)", ""), ("v^3 + abs(x + 3) - x - 3", ""), ("v^3 + z*abs(z)", r#""z": "-z""#)]
    {
        let hopf = hopf_point(force, extra);
        assert!((hopf["l1"].as_f64().unwrap_or(0.0) - 0.75).abs() < 1e-9, "{force}: {hopf}");
    }
}

#[test]
fn each_equilibrium_says_whether_it_is_certified() {
    let list = |equations: &str| {
        let spec = format!(r#"Model(equations: {{ {equations} }}, initial: {{ "x": 1 }})"#);
        Sandbox::with_spec(&spec).json("equilibria model.ron --domain x=0:2")["equilibria"].clone()
    };
    // A double root that no algebra here can factor, at pi/2.
    let touching = list(r#""x": "sin(x) - 1""#);
    assert!(
        touching[0]["certified"] == false && touching[0]["warning_codes"][0] == "uncertified",
        "{touching}"
    );
    assert_eq!(touching[0]["type"], "non-hyperbolic");
    let edge = list(r#""x": "sqrt(2 - x^2)""#);
    assert!(edge[0]["certified"] == true && edge[0]["eigenvalues"].is_null(), "{edge}");
    let tiny = list(r#""x": "1e-40 - sin(x)""#);
    assert!((tiny[0]["state"]["x"].as_f64().unwrap() / 1e-40 - 1.0).abs() < 1e-10, "{tiny}");
}
