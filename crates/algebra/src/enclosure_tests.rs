//! The three kinds of enclosure, tested against each other, against doubles and against known digits.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::Function::*;
use crate::{
    Affine, Ball, Field, Function, Interval, LaneInterval, Rational, Rounding, Scalar, Switch, Wide,
};

const FUNCTIONS: [Function; 27] = [
    Exp,
    Log,
    Sqrt,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Abs,
    AbsSlope,
    Floor,
    Exprel(0),
    Exprel(1),
    Exprel(4),
    Expm1,
    Log1p,
    Log10,
    Asinh,
    Share,
    Sigmoid(crate::Sigmoid::Softplus),
    Sigmoid(crate::Sigmoid::Logistic),
    Sigmoid(crate::Sigmoid::Density),
    Sigmoid(crate::Sigmoid::Centred),
];

/// An operation, its two operands among the earlier values, and a choice within the operation.
type Step = (u8, usize, usize, usize);

/// The inputs, then the result of every step.
fn run<S: Scalar>(steps: &[Step], mut values: Vec<S>) -> Vec<S> {
    for &(operation, first, second, choice) in steps {
        let (a, b) = (values[first % values.len()].clone(), values[second % values.len()].clone());
        let switches = [Switch::Min, Switch::Max, Switch::Less, Switch::LessOrEqual, Switch::Equal];
        values.push(match operation {
            0 => a + b,
            1 => a - b,
            2 => a * b,
            3 => a / b,
            4 => a.powi(choice as i32 % 9 - 3),
            5 => a.pow(&b),
            6 => a.switch(switches[choice % 5], &b),
            7 => a.select(&b, &values[choice % values.len()]),
            _ => a.apply(FUNCTIONS[choice % FUNCTIONS.len()]),
        });
    }
    values
}

fn steps() -> impl Strategy<Value = Vec<Step>> {
    prop::collection::vec((0..11u8, 0..60usize, 0..60usize, 0..90usize), 1..12)
}

/// An interval, and a position in it scaled to [-1, 1].
fn side() -> impl Strategy<Value = (Interval, f64)> {
    let lower = prop_oneof![4 => -4.0..4.0, 2 => (-2..3).prop_map(f64::from), 1 => -900.0..900.0];
    let width = prop_oneof![Just(0.0), Just(1.0), (-30.0..2.0).prop_map(f64::exp)];
    let position = prop_oneof![Just(-1.0), Just(1.0), -1.0..1.0];
    (lower, width, position).prop_map(|(lo, width, position)| (Interval::new(lo, lo + width), position))
}

fn ball(value: f64) -> Ball {
    Ball::from_f64(value, 200)
}

/// False only if the ball is known and wholly outside the interval.
fn meets(ball: &Ball, interval: Interval) -> bool {
    let side = |end: f64| (ball.clone() - self::ball(end)).sign().map_or(0, |sign| sign as i8);
    !ball.is_known() || (!interval.is_empty() && side(interval.lo()) >= 0 && side(interval.hi()) <= 0)
}

proptest! {
    #![proptest_config(Config {
        cases: 3000, rng_seed: RngSeed::Fixed(1788), failure_persistence: None, ..Config::default()
    })]

    #[test]
    fn intervals_and_affine_forms_hold_the_precise_value(steps in steps(), sides in [side(), side(), side()]) {
        let point = sides.map(|(side, at)| (side.mid() + at * side.width() / 2.0).clamp(side.lo(), side.hi()));
        let intervals = run(&steps, sides.map(|side| side.0).into());
        let forms = run(&steps, Affine::coordinates(&sides.map(|side| side.0)));
        let values = run(&steps, point.map(ball).into());
        for ((value, interval), form) in values.iter().zip(intervals).zip(&forms) {
            prop_assert!(meets(value, interval), "{} is not in {interval}", value.to_interval());
            prop_assert!(meets(value, form.range()), "{} is not in {form:?}", value.to_interval());
            let rest = (0..3).filter(|&i| form.slope(i) != 0.0).fold(value.clone() - ball(form.centre()), |rest, i| {
                rest - ball(form.slope(i)) * (ball(point[i]) - ball(forms[i].centre())) / ball(forms[i].slope(i))
            });
            prop_assert!(meets(&rest, Interval::new(-form.error(), form.error())), "{form:?} is off");
        }
    }

    #[test]
    fn each_lane_holds_the_precise_value(steps in steps(), boxes in [[side(), side()], [side(), side()]], power in -170..170) {
        // In one case of three the last lane is scaled far from 1, to where lanes hand over to lone intervals.
        let scale = Interval::point(if power % 3 == 0 { 10_f64.powi(power) } else { 1.0 });
        let side = |lane: usize, i: usize| if lane == 7 { boxes[1][i].0 * scale } else { boxes[lane % 2][i].0 };
        let lanes = run(&steps, [0, 1].map(|i| LaneInterval::from_fn(|lane| side(lane, i))).into());
        for lane in [0, 7] {
            let corner = [side(lane, 0).lo(), side(lane, 1).hi()];
            let ends = run(&steps, corner.map(Interval::point).into());
            for ((value, end), lanes) in run(&steps, corner.map(ball).into()).iter().zip(ends).zip(&lanes) {
                prop_assert!(meets(value, lanes.lane(lane)), "{} is not in {}", value.to_interval(), lanes.lane(lane));
                prop_assert!(!lanes.lane(lane).is_continuous() || !end.is_empty());
            }
        }
    }

    #[test]
    fn wide_intervals_hold_the_precise_value(steps in steps(), sides in [side(), side()], powers in [-3..4_i64, -3..4_i64]) {
        let wide = run(&steps, [0, 1].map(|i| Wide::from(sides[i].0).scaled(500 * powers[i])).into());
        let values = run(&steps, [0, 1].map(|i| ball(sides[i].0.hi()).scaled(500 * powers[i])).into());
        for (value, wide) in values.iter().zip(wide) {
            let order = wide.order().unwrap_or(0).clamp(-100_000, 100_000);
            prop_assert!(meets(&value.scaled(-order), wide.scaled(-order).plain()), "{wide:?}");
        }
    }

    #[test]
    fn a_fraction_lies_between_neighbouring_doubles(parts in [-1_i64 << 53..=1 << 53, 1..=1_i64 << 53], shifts in [0..54_u32, 0..54_u32]) {
        let value = Rational::new(parts[0] >> shifts[0], (parts[1] >> shifts[1]).max(1));
        let interval = Interval::rational(&value, ());
        let [lo, hi] = [interval.lo(), interval.hi()].map(|end| Rational::from_f64(end).unwrap());
        let is_tight = lo < value && value < hi && interval.lo().next_up() == interval.hi();
        prop_assert!(is_tight || (lo == value && value == hi));
    }

    #[test]
    fn a_coarse_ball_holds_what_a_fine_one_does(steps in steps(), point in [-5.0..5.0, -1.0..1.0], off in -1.0..1.0) {
        let coarse = run(&steps, point.map(|x| Ball::from_f64(x, 64).widened(&ball(1e-6))).into());
        let fine = run(&steps, point.map(|x| ball(x) + ball(off * 1e-6)).into());
        for (coarse, fine) in coarse.into_iter().zip(fine) {
            prop_assert!((coarse - fine).sign().is_none_or(|sign| sign.is_eq()));
        }
    }

    #[test]
    fn a_continuous_result_is_defined_at_every_point(steps in steps(), sides in [side(), side()]) {
        let ends = sides.map(|(side, at)| Interval::point(if at < 0.0 { side.lo() } else { side.hi() }));
        for (whole, end) in run(&steps, sides.map(|side| side.0).into()).into_iter().zip(run(&steps, ends.into())) {
            prop_assert!(!whole.is_continuous() || !end.is_empty());
        }
    }
}

#[test]
fn balls_give_known_digits() {
    let at = |value: i64, function| Ball::rational(&value.into(), 160).apply(function);
    for (value, digits) in [
        (Ball::pi(160), "3.141592653589793238462643383279502884197"),
        (at(1, Exp), "2.718281828459045235360287471352662497757"),
        (at(2, Log), "0.6931471805599453094172321214581765680755"),
        (at(2, Sqrt), "1.414213562373095048801688724209698078569"),
        (at(1, Sin), "0.8414709848078965066525023216302989996225"),
    ] {
        assert_eq!(value.bounds().unwrap().map(|end| end.to_decimal(40, Rounding::Down)), [digits; 2]);
    }
}

#[test]
fn balls_are_tight_and_agree_with_doubles() {
    for function in FUNCTIONS {
        for x in [-40.5, -9.25, -0.7, -1e-9, 1e-30, 0.3, 0.999, 2.5, 300.1] {
            let (value, double) = (ball(x).apply(function), x.apply(function));
            assert_eq!(value.is_known(), double.is_finite(), "{function:?} at {x}");
            let Some([lo, hi]) = value.bounds() else { continue };
            assert!((lo.to_f64() - double).abs() <= 1e-13 * double.abs(), "{function:?} at {x}");
            assert!((hi - lo).to_f64() <= 1e-55 * double.abs(), "{function:?} at {x}");
        }
    }
}

#[test]
fn intervals_keep_zeros_and_report_gaps() {
    let ends = |x: Interval| (x.lo(), x.hi(), x.is_continuous());
    let (tenth, unit) = (Interval::rational(&Rational::new(1, 10), ()), Interval::new(0.0, 1.0));
    assert_eq!(ends(Interval::ENTIRE * Interval::point(0.0)), (0.0, 0.0, true));
    assert_eq!(ends(Interval::point(0.1) - Interval::point(0.1)), (0.0, 0.0, true));
    assert_eq!((unit * tenth + unit / tenth).lo(), 0.0);
    assert_eq!((Interval::point(1e-200) * Interval::point(1e-200)).lo(), 0.0);
    assert_eq!(ends(Interval::new(-2.0, 1.0).powi(2)), (0.0, 4.0, true));
    assert_eq!(ends(Interval::point(1.0) / Interval::new(0.0, 2.0)), (0.5, f64::INFINITY, false));
    assert_eq!(ends(Interval::new(-1.0, 1.0).pow(&Interval::point(2.5))), (0.0, 1.0, false));
    assert_eq!(ends(unit.pow(&Interval::point(2.5))), (0.0, 1.0, true));
    assert_eq!(ends(Interval::new(f64::NEG_INFINITY, 0.0).apply(Exp)), (0.0, 1.0, true));
    assert!((-unit).apply(Log).is_empty() && (unit / Interval::point(0.0)).is_empty());
}

#[test]
fn affine_forms_cancel_to_second_order() {
    let x = Affine::coordinates(&[Interval::new(1.999, 2.001)]).remove(0);
    let one = x.apply(Log).apply(Exp) / x;
    assert!(one.range().contains(1.0) && one.range().width() < 1e-5, "{one:?}");
}
