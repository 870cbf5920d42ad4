//! Close and degenerate special points with known places must all be found, once each and without a doubt,
//! whatever the units, the order of the variables and the width of the range.

use bifurc::outcome::SpecialKind::{self, Bautin, Branch, Bt, Fold, Hopf};
use bifurc::{Model, Outcome};
use proptest::array::uniform4;
use proptest::prelude::*;

use crate::spec::{diagram, model, seeded, sweep};

/// One of many ways to write a model in `u`, `v` and the unfolding parameters `a`, `b`.
#[derive(Clone, Debug)]
struct Writing {
    /// Of the three variables, and of time.
    units: [f64; 4],
    order: Vec<usize>,
    shear: f64,
    /// The rate at which a third variable follows `u`.
    follower: f64,
    /// Where `a` and `b` vanish.
    centre: f64,
    /// How far the ranges reach below and above it.
    reach: [f64; 2],
}

fn writing() -> impl Strategy<Value = Writing> {
    let power =
        |exponents: std::ops::RangeInclusive<i32>| exponents.prop_map(|exponent| 10_f64.powi(exponent));
    let reach = || prop_oneof![Just(0.11), Just(0.37), Just(3.0)];
    let order = Just(vec![0, 1, 2]).prop_shuffle();
    (uniform4(power(-6..=6)), order, -1.0..1.0, power(-2..=5), 0.5..2.0, [reach(), reach()]).prop_map(
        |(units, order, shear, follower, centre, reach)| Writing {
            units,
            order,
            shear,
            follower,
            centre,
            reach,
        },
    )
}

/// The distance between the points that must be told apart.
fn gap() -> impl Strategy<Value = f64> {
    (-3.0..-1.5).prop_map(|exponent: f64| 10_f64.powf(exponent))
}

impl Writing {
    /// With the rates of `u` and `v`, in the variables `1 + u`, `2 + v + shear u` and `1 + w`, each in its unit.
    fn model(&self, [du, dv]: [&str; 2], is_plane: bool) -> Model {
        let Self { units, shear, follower, centre, .. } = self;
        let rates = [du.to_owned(), format!("{dv} + ({shear})*({du})"), format!("{follower}*(u - w)")];
        let each = |entry: &dyn Fn(usize) -> String| self.order.iter().map(|&i| entry(i)).collect::<String>();
        let definitions = format!(
            "u = x0/{:e} - 1; v = x1/{:e} - 2 - ({shear})*u; w = x2/{:e} - 1; r2 = u^2 + v^2; \
             a = p - {centre}; b = q - {centre}",
            units[0], units[1], units[2]
        );
        let range = |name: &str| format!("{name} = {} : {};", centre - self.reach[0], centre + self.reach[1]);
        model(
            &each(&|i| format!("x{i} = {:e}*{:e}*({});", units[3], units[i], rates[i])),
            &definitions,
            &format!("p = {}; q = {}", centre + 0.1, centre + 0.1),
            &each(&|i| format!("x{i} = -3*{0:e} : 6*{0:e};", units[i])),
            &(range("p") + &if is_plane { range("q") } else { String::new() }),
        )
    }

    fn sweep(&self, rates: [&str; 2], planted: &[(SpecialKind, f64)]) -> Result<(), TestCaseError> {
        self.compare(&sweep(&self.model(rates, false), "p"), "p", planted)
    }

    fn diagram(&self, rates: [&str; 2], planted: &[(SpecialKind, f64)]) -> Result<(), TestCaseError> {
        self.compare(&diagram(&self.model(rates, true)), "q", planted)
    }

    /// `planted` has each special point with its distance from the centre in `parameter`, in increasing order.
    fn compare(
        &self,
        outcome: &Outcome,
        parameter: &str,
        planted: &[(SpecialKind, f64)],
    ) -> Result<(), TestCaseError> {
        let place =
            |special: &bifurc::outcome::Special| special.point.value(parameter).unwrap() - self.centre;
        let mut found: Vec<_> =
            outcome.special.iter().map(|special| (special.kind, place(special))).collect();
        found.sort_by(|a, b| a.1.total_cmp(&b.1));
        let agree = found.iter().zip(planted).all(|(a, b)| a.0 == b.0 && (a.1 - b.1).abs() < 1e-7);
        prop_assert!(found.len() == planted.len() && agree, "found {found:?}, planted {planted:?}");
        prop_assert!(!outcome.is_doubtful(), "{:?}", outcome.warnings);
        Ok(())
    }
}

fn rotation(growth: &str) -> [String; 2] {
    [format!("({growth})*u - v"), format!("u + ({growth})*v")]
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn branches_that_nearly_cross(writing in writing(), r in gap()) {
        writing.sweep([&format!("a^2 + {r}^2 - u^2"), "-v"], &[])?;
        writing.sweep([&format!("a^2 - {r}^2 - u^2"), "-v"], &[(Fold, -r), (Fold, r)])?;
        writing.sweep(["a^2 - u^2", "-v"], &[(Branch, 0.0)])?;
    }

    /// The side branch folds where `u² = 1/2`.
    #[test]
    fn a_pitchfork_is_no_fold(writing in writing(), r in gap()) {
        let rate = format!("u*(a + 4*{r}*(u^2 - u^4))");
        writing.sweep([&rate, "-v"], &[(Fold, -r), (Fold, -r), (Branch, 0.0)])?;
    }

    #[test]
    fn a_narrow_hysteresis(writing in writing(), r in gap()) {
        let rate = format!("a + {r}*(3*u - 4*u^3)");
        writing.sweep([&rate, "-v"], &[(Fold, -r), (Fold, r)])?;
    }

    #[test]
    fn three_hopf_points_in_a_row(writing in writing(), r in gap()) {
        let [du, dv] = rotation(&format!("a*({r}^2 - a^2) - r2"));
        writing.sweep([&du, &dv], &[(Hopf, -r), (Hopf, 0.0), (Hopf, r)])?;
    }

    #[test]
    fn two_bautin_points_side_by_side(writing in writing(), r in gap()) {
        let [du, dv] = rotation(&format!("a + (b^2 - {r}^2)*r2 - r2^2"));
        writing.diagram([&du, &dv], &[(Bautin, -r), (Bautin, r)])?;
    }

    #[test]
    fn two_bogdanov_takens_points_side_by_side(writing in writing(), r in gap()) {
        writing.diagram(["v", &format!("a + u^2 + (b^2 - {r}^2 + u)*v")], &[(Bt, -r), (Bt, r)])?;
    }
}
