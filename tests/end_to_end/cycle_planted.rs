//! Cycles whose bifurcations are known by construction, in disguise: mixed coordinates, a further variable, other
//! units, another order of the variables and a wider range. None of that may move, add or lose a point.

use proptest::prelude::*;
use serde_json::Value;

use crate::check::{is_close, number, of_kind};
use crate::cycles::{cycles, families, parameter};
use crate::spec::seeded;

#[derive(Clone, Debug)]
struct Disguise {
    /// Of each variable, then of time and of the parameter.
    units: Vec<f64>,
    /// How much of the variable before it each one holds.
    shears: Vec<f64>,
    order: Vec<usize>,
    /// The rate at which the further variable follows the first.
    lag: f64,
    widening: f64,
}

/// For a normal form of `size` variables.
fn disguise(size: usize) -> impl Strategy<Value = Disguise> {
    let units = prop::collection::vec((-6..=6).prop_map(|power| 10_f64.powi(power)), size + 3);
    let order = Just((0..=size).collect::<Vec<_>>()).prop_shuffle();
    (units, prop::collection::vec(-0.6..0.6, size + 1), order, 0.1..30.0, 1.0..3.0)
        .prop_map(|(units, shears, order, lag, widening)| Disguise { units, shears, order, lag, widening })
}

impl Disguise {
    /// The cycles of `rates` in `u0`, `u1`, ... over at least `-reach < a < reach`.
    fn run(&self, rates: &[String], reach: f64) -> Value {
        let n = rates.len() + 1;
        let (clock, unit) = (self.units[n], self.units[n + 1]);
        let follower = format!("{}*(u0 - u{})", self.lag, n - 1);
        let (mut definitions, mut equations, mut domain) =
            (format!(r#""a": "p/{unit:e}","#), vec![], String::new());
        for (i, rate) in rates.iter().chain([&follower]).enumerate() {
            let shear = |name: &str| {
                if i == 0 { "0".into() } else { format!("({})*{name}{}", self.shears[i], i - 1) }
            };
            let own = self.units[i];
            definitions += &format!(r#""u{i}": "x{i}/{own:e} - 1 - {}", "f{i}": "{rate}","#, shear("u"));
            equations.push(format!(r#""x{i}": "{clock:e}*{own:e}*(f{i} + {})","#, shear("f")));
            domain += &format!(r#""x{i}": ({:e}, {:e}),"#, -3.0 * own, 5.0 * own);
        }
        let equations: String = self.order.iter().map(|&i| &equations[i][..]).collect();
        let range = [-reach * unit, reach * self.widening * unit];
        let spec = format!(
            r#"parameters: {{ "p": 0 }}, ranges: {{ "p": ({:e}, {:e}) }}, definitions: {{ {definitions} }},
               equations: {{ {equations} }}, domain: {{ {domain} }}"#,
            range[0], range[1]
        );
        cycles(&spec, "--points 10")
    }

    /// Checks that the points of this kind are just those at the `expected` values of `a`, all with the period 2π.
    #[track_caller]
    fn assert_points(&self, result: &Value, kind: &str, expected: &[f64]) {
        let [.., clock, unit] = self.units[..] else { panic!() };
        let mut found: Vec<[f64; 2]> = of_kind(&result["special"], kind)
            .map(|point| [parameter(point, "p") / unit, number(&point["period"]) * clock])
            .collect();
        found.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let agrees = |([a, period], exact): (&[f64; 2], &f64)| {
            (a - exact).abs() < 1e-8 && is_close(*period, std::f64::consts::TAU, 1e-8)
        };
        assert!(found.len() == expected.len() && found.iter().zip(expected).all(agrees), "{kind}: {found:?}");
    }
}

/// The rates of `z' = (growth + i omega) z`, with `z` made of the variables from `first` on.
fn oscillator(growth: &str, omega: f64, first: usize) -> Vec<String> {
    let (x, y) = (format!("u{first}"), format!("u{}", first + 1));
    vec![format!("({growth})*{x} - {omega}*{y}"), format!("({growth})*{y} + {omega}*{x}")]
}

proptest! {
    #![proptest_config(seeded(3))]

    /// With `s = r² - 0.6`, the circles have `a = s³ - 3 w² s`.
    #[test]
    fn two_folds_stay_however_close(disguise in disguise(2), width in 0.02..0.3_f64) {
        let s = "(u0^2 + u1^2 - 0.6)";
        let result = disguise.run(&oscillator(&format!("a + 3*{width}^2*{s} - {s}^3"), 1.0, 0), 0.3);
        disguise.assert_points(&result, "cycle_fold", &[-2.0, 2.0].map(|side| side * width.powi(3)));
        disguise.assert_points(&result, "cycle_branch", &[]);
        prop_assert_eq!(families(&result).len(), 1);
    }

    /// On the circle of radius 1/2, the second oscillator wakes between two values of `a`.
    #[test]
    fn two_torus_points_stay_however_close(disguise in disguise(4), width in 0.003..0.1_f64) {
        let second = format!("{width}^2 - a^2 + u0^2 + u1^2 - 1/4 - u2^2 - u3^2");
        let rates = [oscillator("1/4 - u0^2 - u1^2", 1.0, 0), oscillator(&second, 1.618, 2)].concat();
        let result = disguise.run(&rates, 0.3);
        disguise.assert_points(&result, "torus", &[-width, width]);
        prop_assert_eq!(families(&result).len(), 1);
    }

    /// The circles `a = (r² - 1/2)²` fold at `a = 0`, and `u2` branches off at `r² = 1/2 + offset`.
    #[test]
    fn a_fold_stays_beside_a_branch_point(disguise in disguise(3), offset in 0.003..0.1_f64) {
        let s = "(u0^2 + u1^2 - 1/2)";
        let rates = [oscillator(&format!("a - {s}^2"), 1.0, 0), vec![format!("u2*({s} - {offset} - u2^2)")]].concat();
        let result = disguise.run(&rates, 0.2);
        disguise.assert_points(&result, "cycle_fold", &[0.0]);
        disguise.assert_points(&result, "cycle_branch", &[offset * offset]);
        prop_assert_eq!(families(&result).len(), 2);
    }

    /// About the unit circle `(u2, u3)` makes half a turn, with the multipliers `-exp(2π(g ± 0.35))`.
    #[test]
    fn a_doubled_family_stays_between_its_period_doublings(disguise in disguise(4), width in 0.02..0.3_f64) {
        let g = format!("{width}^2 - a^2 - 0.35 - u2^2 - u3^2");
        let twisted =
            vec![format!("({g} + 0.35*u0)*u2 + (0.35*u1 - 1/2)*u3"), format!("(0.35*u1 + 1/2)*u2 + ({g} - 0.35*u0)*u3")];
        let result = disguise.run(&[oscillator("1 - u0^2 - u1^2", 1.0, 0), twisted].concat(), 0.4);
        disguise.assert_points(&result, "period_doubling", &[-width, width]);
        prop_assert_eq!(families(&result).len(), 2);
    }
}
