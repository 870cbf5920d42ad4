use std::f64::consts::{FRAC_PI_2, PI};

use bifurc_expr::AnyName;

use super::*;

/// The flow of the variables `x`, `y` and `z`, or the first of them.
fn flow(rates: &[&str]) -> Flow {
    let mut graph = Graph::new();
    let state: Vec<Expr> = ["x", "y", "z"][..rates.len()].iter().map(|name| graph.symbol(name)).collect();
    let time = graph.symbol("t");
    let rates: Vec<Expr> = rates.iter().map(|rate| graph.parse(rate, &mut AnyName).unwrap()).collect();
    Flow::new(&mut graph, &state, &[], time, &rates)
}

fn request(start: &[f64], duration: f64) -> Request<'_> {
    Request { start, duration, tolerance: 1e-11, max_steps: 200_000 }
}

fn solve(rates: &[&str], start: &[f64], duration: f64) -> Ending {
    flow(rates).integrate(request(start, duration), &mut |_| ControlFlow::Continue(()))
}

/// Each variable must end within 1e-8 of what is expected, relative to its size.
#[track_caller]
fn check(rates: &[&str], start: &[f64], duration: f64, expected: &[f64]) -> Ending {
    let ending = solve(rates, start, duration);
    assert_eq!((&ending.stop, ending.time), (&Stop::Finished, duration), "{ending:?}");
    for (value, expected) in ending.state.iter().zip(expected) {
        assert!((value - expected).abs() <= 1e-8 * expected.abs(), "expected {expected}: {ending:?}");
    }
    ending
}

#[test]
fn an_oscillator_keeps_its_phase_in_both_directions() {
    for duration in [100.0_f64, -100.0] {
        let ending = check(&["y", "-x"], &[0.0, 1.0], duration, &[duration.sin(), duration.cos()]);
        assert_eq!(ending.stiff_steps, 0);
    }
}

#[test]
fn dense_output_is_as_good_as_the_steps() {
    let mut visits = 0;
    flow(&["-1e6*(x - cos(t)) - sin(t)"]).integrate(request(&[1.0], 3.0), &mut |step| {
        let mut state = [0.0];
        step.interpolate(0.3, &mut state);
        assert!((state[0] - step.time_at(0.3).cos()).abs() < 1e-9);
        visits += 1;
        ControlFlow::Continue(())
    });
    assert!((256..5000).contains(&visits), "{visits}");
}

#[test]
fn units_do_not_matter() {
    for (size, time) in [(1e-30, 1e20), (1e30, 1e-20), (1.0, 1.0)] {
        let rate = format!("x*(1 - x/{size:e})/{time:e}");
        check(&[&rate], &[0.1 * size], 2.0 * time, &[size / (1.0 + 9.0 * (-2.0_f64).exp())]);
    }
}

#[test]
fn a_variable_comes_back_from_a_deep_trough() {
    // x falls to exp(-200) and returns.
    check(&["y*x", "1"], &[1.0, -20.0], 40.0, &[1.0, 20.0]);
    check(&["-x", "1 - y"], &[1.0, 0.0], 100.0, &[(-100.0_f64).exp(), 1.0]);
}

#[test]
fn a_tiny_variable_stays_accurate_beside_a_stiff_one() {
    let ending = check(&["-1e7*(x - 1 - 1000*y)", "-y"], &[1.0, 1.0], 40.0, &[1.0, (-40.0_f64).exp()]);
    assert!(ending.stiff_steps > 0 && ending.steps < 10_000, "{ending:?}");
}

/// The values are those of the Test Set for IVP Solvers (Mazzia and Magherini), problems ROBER and VDPOL.
#[test]
fn classic_stiff_problems() {
    let robertson = ["-0.04*x + 1e4*y*z", "0.04*x - 1e4*y*z - 3e7*y^2", "3e7*y^2"];
    let expected = [0.2083340149701255e-7, 0.8333360770334713e-13, 0.999999979166505];
    assert!(check(&robertson, &[1.0, 0.0, 0.0], 1e11, &expected).steps < 20_000);
    let van_der_pol = ["y", "((1 - x^2)*y - x)/1e-6"];
    assert!(check(&van_der_pol, &[2.0, 0.0], 2.0, &[1.706167732170483, -0.8928097010247975]).steps < 30_000);
}

#[test]
fn rounding_noise_is_not_chased() {
    let pendulum = solve(&["y", "-sin(x) - y"], &[5.0, 0.0], 1e6);
    assert!((pendulum.state[0] - 2.0 * PI).abs() < 1e-9 && pendulum.steps < 5000, "{pendulum:?}");
    let cancelling = solve(&["y", "1 - exp(x) - y"], &[1.0, 0.0], 1e6);
    assert!(cancelling.state[0].abs() < 1e-12 && cancelling.steps < 5000, "{cancelling:?}");
}

#[test]
fn no_pulse_is_stepped_over() {
    check(&["heav(t - 700)*heav(700.001 - t)"], &[0.0], 1000.0, &[0.001]);
    check(&["heav(0.01 - abs(t - 333))"], &[0.0], 1000.0, &[0.02]);
    check(&["max(0, 1 - 100*abs(t - 333))"], &[0.0], 1000.0, &[0.01]);
    check(&["heav(sin(t) - 0.9999)"], &[0.0], 2000.0 * PI, &[2000.0 * 0.9999_f64.acos()]);
    check(&["heav(t + 1)"], &[0.0], -5.0, &[-1.0]);
}

#[test]
fn switches_of_the_state_are_located() {
    // Thrown up in a field that points to x = 0, it is back at its start every 4 units of time.
    check(&["y", "1 - 2*heav(x)"], &[0.0, 1.0], 400.5, &[0.375, 0.5]);
    check(&["-1", "if(x > 0, sqrt(x), 0)"], &[1.0, 0.0], 3.0, &[-2.0, 2.0 / 3.0]);
    check(&["min(x, 2)"], &[1.0], 3.0, &[2.0 + 2.0 * (3.0 - 2.0_f64.ln())]);
}

#[test]
fn a_solution_slides_along_a_switch_and_leaves_it() {
    // x meets 0 at t = 2 - sqrt(2), and is held there until t = 2.
    let ending = check(&["t - 2*heav(x)"], &[1.0], 5.0, &[4.5]);
    assert!(ending.steps < 2000, "{ending:?}");
    // On x = 1 the switch is on for a third of the time.
    check(&["1 - 3*heav(x - 1)", "heav(x - 1)"], &[0.0, 0.0], 4.0, &[1.0, 1.0]);
}

#[test]
fn blow_up_is_reported_with_its_time() {
    for (rate, start, time) in
        [("x^2", 1.0, 1.0), ("1 + x^2", 0.0, FRAC_PI_2), ("exp(x)", 0.0, 1.0), ("x^1.1", 1.0, 10.0)]
    {
        let ending = solve(&[rate, "-y"], &[start, 1.0], 20.0);
        assert_eq!(ending.stop, Stop::BlowUp { variable: 0 }, "{rate}");
        assert!((ending.time / time - 1.0).abs() < 1e-8, "{rate}: {ending:?}");
    }
    assert_eq!(solve(&["x"], &[1.0], 1e3).stop, Stop::Overflow { variable: 0 });
}

#[test]
fn an_undefined_rate_is_reported_with_its_equation_and_state() {
    let ending = solve(&["-1", "sqrt(x - 1)"], &[3.0, 0.0], 5.0);
    let Stop::Undefined { equation: 1, value, state } = &ending.stop else { panic!("{ending:?}") };
    assert!(
        value.is_nan() && (state[0] - 1.0).abs() < 1e-8 && (ending.time - 2.0).abs() < 1e-8,
        "{ending:?}"
    );
    let at_once = solve(&["1/x"], &[0.0], 1.0);
    assert_eq!(at_once.stop, Stop::Undefined { equation: 0, value: f64::INFINITY, state: vec![0.0] });
}

#[test]
fn a_pole_ends_the_solution() {
    for (rate, start) in [("1/(1 - x)", 0.0), ("-1/x", 1.0)] {
        let ending = solve(&[rate], &[start], 1.0);
        assert!(matches!(ending.stop, Stop::Singular { .. } | Stop::Undefined { .. }), "{ending:?}");
        assert!((ending.time - 0.5).abs() < 1e-8, "{ending:?}");
    }
}

#[test]
fn a_variable_may_die_out() {
    check(&["-sqrt(x)", "x"], &[1.0, 0.0], 5.0, &[0.0, 2.0 / 3.0]);
    let ending = solve(&["-x - x^1.5"], &[1.0], 1e4);
    assert!(ending.stop == Stop::Finished && ending.state[0].abs() < 1e-190, "{ending:?}");
}

#[test]
fn the_budget_and_the_visitor_end_a_solution() {
    let (flow, request) = (flow(&["y", "-x"]), Request { max_steps: 100, ..request(&[0.0, 1.0], 1e9) });
    let spent = flow.integrate(request, &mut |_| ControlFlow::Continue(()));
    assert_eq!((spent.stop, spent.steps), (Stop::Budget, 100));
    let asked = flow.integrate(request, &mut |_| ControlFlow::Break(()));
    assert_eq!((asked.stop, asked.steps), (Stop::Asked, 1));
}
