//! Doubles, lanes and intervals against balls, over all the orders of magnitude that a double has.

use std::sync::LazyLock;

use bifurc_algebra::{Ball, Field, Interval, LaneInterval, Lanes, Scalar};
use bifurc_expr::{Expr, Form, Graph, Tape};
use proptest::prelude::*;

use crate::parse;
use crate::random::seeded;

/// A formula in x, whether x may be negative, and whether its derivatives keep their digits even where they
/// are tiny beside the value, in its tails.
#[rustfmt::skip]
const FORMULAS: &[(&str, bool, bool)] = &[
    ("1/(1 + exp(x))", true, true), ("exp(x)/(1 + exp(x))", true, true), ("3*exp(2*x)*(2 + 5*exp(2*x))^(-1)", true, true),
    ("1 - 1/(exp(-x) + 1)", true, true), ("exp(x)/(exp(x) + exp(-x))", true, true), ("exp(x)/(1 + exp(x))^2", true, true),
    ("1/(1 + 10^x)", true, true), ("(1 + tanh(x))/2", true, true), ("0.5 - 0.5*tanh(x/3)", true, true), ("tanh(x)", true, true),
    ("(exp(x) - 1)/(exp(x) + 1)", true, false), ("1/cosh(x)", true, false), ("1/(1 + exp(x) + exp(2*x))", true, false),
    ("log(1 + exp(x))", true, true), ("log(2 + exp(10*x))/10", true, true), ("log(exp(x) + exp(1 - x))", true, false),
    ("x^40/(2^40 + x^40)", true, true), ("7*x^400/(x^400 + 0.001^400)", false, true), ("(x/3)^12.5/(1 + (x/3)^12.5)", false, true),
    ("1/(1 + x^60)", true, true), ("x^2/(1 + x^2)", true, false), ("x^30/(1 + x + x^30)", false, false),
    ("asinh(x)", true, true), ("atanh(x/(1 + abs(x))/2)", true, false), ("log10(x)", false, true), ("log(1 + x)", false, true),
    ("atan2(x, -1)", true, true), ("atan2(3, x)", true, true), ("sqrt(1 + x^2)", true, false),
    ("1 - exp(-x)", true, true), ("exp(-x/10) - exp(-10*x)", true, true), ("(exp(-x/10) - exp(-10*x))/x", true, true),
    ("x/(1 - exp(-x))", true, false),
];

const ORDERS: usize = 5;

struct Compiled {
    /// The value and its derivatives as the formula is written, and as it is run in doubles.
    written: Tape,
    stable: Tape,
    forms: Vec<Form>,
}

static COMPILED: LazyLock<Vec<Compiled>> =
    LazyLock::new(|| FORMULAS.iter().map(|own| compile(own.0)).collect());

fn compile(text: &str) -> Compiled {
    let mut graph = Graph::new();
    let (written, x) = (parse(&mut graph, text), graph.symbol("x"));
    let smooth = graph.remove_singularities(&[written]);
    let mut output = graph.stabilise(&smooth, &[])[0];
    let [written, stable] = [written, output].map(|root| {
        let mut all = vec![root];
        (0..ORDERS).for_each(|order| all.push(graph.derivative(all[order], x)));
        Tape::new(&graph, &[x], &all)
    });
    let mut arguments: Vec<Expr> = Vec::new();
    let form = |order: usize| {
        arguments.push(graph.fresh_symbol("v"));
        output = graph.directional(&[output], &[(x, arguments[order])].into_iter().collect())[0];
        Form::new(&mut graph, &[x], &arguments, &[output])
    };
    Compiled { written, stable, forms: (0..ORDERS).map(form).collect() }
}

/// The value and its derivatives, at whatever precision it takes for the formula as written.
fn precise(tape: &Tape, x: f64) -> Option<Vec<Interval>> {
    [256, 2048, 16384].into_iter().find_map(|bits| {
        let mut evaluator = tape.evaluator::<Ball>(bits);
        let values: Vec<Interval> =
            evaluator.run(&[Ball::from_f64(x, bits)]).iter().map(Ball::to_interval).collect();
        let is_sharp = |value: &Interval| {
            value.mignitude() > 1e300 || value.width() <= 1e-15 * value.mignitude() + 1e-300
        };
        values.iter().all(is_sharp).then_some(values)
    })
}

fn by_forms<S: Scalar<Precision = ()>>(compiled: &Compiled, x: S) -> Vec<S> {
    let value = compiled.stable.evaluator::<S>(()).run(std::slice::from_ref(&x))[0].clone();
    let derivatives = compiled.forms.iter().enumerate().map(|(order, form)| {
        let mut evaluator = form.evaluator::<S, S>(());
        evaluator.move_to(std::slice::from_ref(&x));
        evaluator.apply(&[&vec![S::integer(1); order + 1]])[0].clone()
    });
    [value].into_iter().chain(derivatives).collect()
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn values_and_five_derivatives_keep_their_digits(
        index in 0..FORMULAS.len(),
        power in prop_oneof![-300.0..300.0, -20.0..20.0, -1.0..4.0_f64],
        negative: bool,
    ) {
        let ((text, is_signed, is_relative), compiled) = (FORMULAS[index], &COMPILED[index]);
        // Past this an exponential overflows even a ball.
        let is_exponential = ["exp", "tanh(x)", "tanh(x/3)", "cosh", "10^"].iter().any(|word| text.contains(word));
        let power = if is_exponential && power > 3.0 { 2.0 + power % 1.3 } else { power };
        let x = 10_f64.powf(power) * if negative && is_signed { -1.0 } else { 1.0 };
        let Some(exact) = precise(&compiled.written, x) else { return Err(TestCaseError::reject("beyond balls")) };

        let doubles = compiled.stable.evaluator::<f64>(()).run(&[x]).to_vec();
        let mixed = Lanes::from_fn(|lane| if lane == 5 { x } else { 0.7 });
        let lanes: Vec<f64> = compiled.stable.evaluator::<Lanes>(()).run(&[mixed]).iter().map(|value| value.0[5]).collect();
        prop_assert_eq!(&lanes, &doubles);
        let (forms, lane_forms) = (by_forms(compiled, x), by_forms(compiled, mixed));
        let enclosures = by_forms(compiled, Interval::point(x));
        let boxed = LaneInterval::from_fn(|lane| Interval::point(mixed.0[lane]));
        let lane_enclosures = compiled.stable.evaluator::<LaneInterval>(()).run(&[boxed]).to_vec();

        // Near its zeros a derivative is measured against the lower ones, over the distance on which a term changes.
        let reach = if is_exponential { 1.0 } else { x.abs().max(1.0) / if text.contains("^30") { 30.0 } else { 1.0 } };
        for order in (0..=ORDERS).filter(|&order| exact[order].magnitude() < 1e290) {
            let lowest = if is_relative && x.abs() > 1.0 { order.min(1) } else { 0 };
            let sizes = (lowest..=order).map(|lower| exact[lower].magnitude() / reach.powi((order - lower) as i32));
            let allowed = 1e-9 * sizes.fold(0.0, f64::max) + 1e-150;
            for found in [doubles[order], forms[order], lane_forms[order].0[5]] {
                let error = (found - exact[order].mid()).abs();
                prop_assert!(error <= allowed, "{text} at {x:e}, order {order}: {found:e} for {}", exact[order]);
            }
            for found in [enclosures[order], lane_enclosures[order].lane(5)] {
                let holds = found.intersect(exact[order]).is_some() && found.is_continuous();
                prop_assert!(holds && found.width() <= 1e3 * allowed, "{text} at {x:e}, order {order}: {found} for {}", exact[order]);
            }
        }
    }
}

#[test]
fn saturating_formulas_reach_their_limits() {
    for (text, x, limit, slope) in [
        ("1/(1 + exp(x))", 1e300, 0.0, 0.0),
        ("exp(x)/(1 + exp(x))", 1e300, 1.0, 0.0),
        ("log(1 + exp(x))", 1e300, 1e300, 1.0),
        ("(exp(x) - exp(-x))/(exp(x) + exp(-x))", 1e9, 1.0, 0.0),
        ("x/(1 - exp(-x))", -1e9, 0.0, 0.0),
        ("log10(x)", 1000.0, 3.0, std::f64::consts::LOG10_E / 1000.0),
    ] {
        let found = compile(text).stable.evaluator::<f64>(()).run(&[x]).to_vec();
        assert!(found[0] == limit && (found[1] - slope).abs() < 1e-15, "{text}: {found:?}");
    }
}

#[test]
fn switches_between_constants_are_settled_exactly_or_not_at_all() {
    for (text, known) in [
        ("floor(log10(1000))", Some(3)),
        ("ceil(log(125)/log(5))", Some(3)),
        ("floor(log10(1000 - 1e-100))", Some(2)),
        ("floor(1000^(1/3) + sqrt(2)*sqrt(8))", Some(14)),
        ("floor(exp(log(7))) + floor(10^log10(3))", Some(10)),
        ("heav(-sin(pi)) + (cos(pi/3) == 0.5) + (4*atan(1) >= pi)", Some(3)),
        ("floor(exp(pi*sqrt(163))) - 262537412640768743", Some(0)),
        ("if(sqrt(2)^2 - 2, 5, 6)", Some(6)),
        ("max(log(8)/log(2), 3) == 3", Some(1)),
        ("floor(sin(1)^2 + cos(1)^2)", None),
        ("heav(sqrt(-2))", None),
    ] {
        let mut graph = Graph::new();
        let written = parse(&mut graph, text);
        let settled = graph.settle_switches(&[written])[0];
        assert_eq!(graph.as_constant(settled), known.map(Field::integer).as_ref(), "{text}");
    }
}

#[test]
fn constants_that_cancel_have_their_digits() {
    let mut graph = Graph::new();
    let constants = ["floor(log10(1000))", "(1 - cos(1e-9))/1e-18", "sin(pi)", "asinh(-1e10)"]
        .map(|text| parse(&mut graph, text));
    assert_eq!(graph.numbers(&constants)[..3], [3.0, 0.5, 0.0]);
    assert!((graph.numbers(&constants)[3] + 2e10_f64.ln()).abs() < 1e-14);
}
