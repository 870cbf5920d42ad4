//! Freezing, initial values as parameters, events, counters and default domains.

use std::fs;

use bifurc::{Model, Options, Overrides};
use serde_json::json;

use super::special;
use crate::check::{is_close, list, number};
use crate::program::Sandbox;

/// With `z` held, the equilibria are x = ±√z.
const SLOW: &str = r#"Model(parameters: { "e": 0.1, "amp": 0, "w": 2 },
    equations: { "x": "z - x^2 + amp*cos(w*t)", "z": "-e*z" },
    domain: { "x": (-5, 5), "z": (-1, 4) }, initial: { "x": 2, "z": 4 })"#;

#[track_caller]
fn assert_states(sandbox: &Sandbox, arguments: &str, name: &str, expected: &[f64]) {
    let result = sandbox.json(arguments);
    let mut found: Vec<f64> = list(&result["equilibria"]).map(|own| number(&own["state"][name])).collect();
    found.sort_by(f64::total_cmp);
    let agree = found.iter().zip(expected).all(|(&found, &expected)| is_close(found, expected, 1e-10));
    assert!(agree && found.len() == expected.len(), "{arguments}: {found:?}");
}

#[test]
fn variables_and_time_freeze() {
    let sandbox = Sandbox::with_spec(SLOW);
    for (flags, root) in [
        ("--freeze z", 2.0),
        ("--freeze z=1/4", 0.5),
        ("--freeze z --initial z=9", 3.0),
        ("--freeze z --set z=1", 1.0),
        ("--freeze z --set amp=5 --freeze t=0", 3.0),
        ("--freeze z --set amp=3 --freeze t=pi/2", 1.0),
    ] {
        assert_states(&sandbox, &format!("equilibria model.ron {flags}"), "x", &[-root, root]);
    }
    sandbox.run("convert model.ron --freeze z --freeze t --set amp=5 --out frozen").succeeded();
    assert_states(&sandbox, "equilibria frozen/model.ron", "x", &[-3.0, 3.0]);
}

#[test]
fn a_varied_variable_is_frozen_and_takes_its_domain_for_a_range() {
    let sandbox = Sandbox::with_spec(SLOW);
    let result = sandbox.json("sweep model.ron --vary z");
    assert!(matches!(special(&result, "fold", "z")[..], [z] if z.abs() < 1e-10), "{result}");
    assert_eq!((&result["variables"], &result["axes"][0]["range"]), (&json!(["x"]), &json!([-1.0, 4.0])));
    let result = sandbox.json("trace fold model.ron --plane z,amp --range amp=-3:0 --freeze t --at amp=-2");
    assert!(matches!(special(&result, "mark", "z")[..], [z] if is_close(z, 2.0, 1e-10)), "{result}");
}

#[test]
fn the_library_overlays_the_full_solution() {
    let model = Model::from_text("model.ron", SLOW).unwrap();
    let mut options = Options::default();
    (options.vary, options.trajectory) = (Some("z".into()), Some(10.0));
    for model in [model.clone(), model.with(&Overrides::new().vary("z").range("z", -1, 5)).unwrap()] {
        let outcome = bifurc::sweep(&model, &options).unwrap();
        let z = outcome.trajectory.as_ref().unwrap().column("z").unwrap();
        assert!(is_close(z[z.len() - 1], 4.0 / std::f64::consts::E, 1e-8));
        let figure = bifurc::render::figures(&outcome, &Default::default()).unwrap().remove(0);
        assert!(String::from_utf8(figure.bytes).unwrap().contains("full model"));
    }
}

#[test]
fn an_initial_value_moves_its_conserved_total() {
    let sandbox = Sandbox::with_spec(
        r#"Model(equations: { "S": "I - S*I/2", "I": "S*I/2 - I" }, initial: { "S": 5, "I": 0.5 })"#,
    );
    let result = sandbox.json("sweep model.ron --nonnegative --vary initial.S --range initial.S=0:4");
    assert!(matches!(special(&result, "branch", "initial.S")[..], [s] if is_close(s, 1.5, 1e-9)), "{result}");
    assert_states(&sandbox, "equilibria model.ron --nonnegative --set initial.S=3", "I", &[0.0, 1.5]);
    assert_states(&sandbox, "equilibria model.ron --nonnegative --set initial.S=1", "I", &[0.0]);
}

#[test]
fn a_refusal_names_the_way_past_it() {
    let sandbox = Sandbox::with_spec(SLOW);
    sandbox.run("equilibria model.ron --set amp=1").failed(2, "`--set amp=0`").failed(2, "`--freeze t=0`");
    sandbox.run("equilibria model.ron --set z=1").failed(2, "`--freeze z`");
    sandbox.run("equilibria model.ron --freeze x --freeze z").failed(2, "no variable is left");
    sandbox.run("sweep model.ron --vary e --range e=1:2 --trajectory 1").failed(2, "name a variable");
    fs::write(sandbox.path("reset.ode"), "x'=2-x\nglobal 1 x-1 {x=0}\n").unwrap();
    sandbox.run("equilibria reset.ode").failed(2, "`--ignore-events`");
    assert_states(&sandbox, "equilibria reset.ode --ignore-events", "x", &[2.0]);
    assert!(sandbox.run("equilibria reset.ode --ignore-events").succeeded().contains("events are ignored"));
}

#[test]
fn counters_are_left_out_unless_a_law_fixes_them() {
    let sandbox = Sandbox::with_spec(
        r#"Model(definitions: { "mean": "C/2" }, equations: { "C": "D + t", "x": "3 - x", "D": "x" },
            initial: { "C": 0, "x": 3, "D": 0 })"#,
    );
    assert_states(&sandbox, "equilibria model.ron", "x", &[3.0]);
    assert!(sandbox.run("equilibria model.ron").succeeded().contains("C, D are counters"));
    sandbox.run("portrait model.ron --y mean").failed(2, "counters (C, D)");
    assert!(is_close(number(&sandbox.json("simulate model.ron --time 2")["final"]["D"]), 6.0, 1e-9));
    let closed =
        Sandbox::with_spec(r#"Model(equations: { "A": "-A", "B": "A" }, initial: { "A": 2, "B": 1 })"#);
    assert_states(&closed, "equilibria model.ron", "B", &[3.0]);
}

#[test]
fn y_takes_a_formula_and_keys_may_be_derivatives() {
    let sandbox = Sandbox::with_spec(
        &SLOW.replace(r#""x": "z"#, r#""dx/dt": "z"#).replace(r#""z": "-e"#, r#""z'": "-e"#),
    );
    let result = sandbox.json("sweep model.ron --vary z --at z=1 --y x^2+z");
    let marks: Vec<_> = crate::check::of_kind(&result["special"], "mark").collect();
    assert!(
        marks.len() == 2 && marks.iter().all(|at| is_close(number(&at["definitions"]["x^2+z"]), 2.0, 1e-9))
    );
    assert_eq!(sandbox.json("simulate model.ron --time 1 --y z/z")["final"]["z/z"], 1.0);
    sandbox.run("simulate model.ron --time 1 --y x+q").failed(2, "unknown name `q`");
}

#[test]
fn a_suggested_domain_holds_all_that_simulation_reaches() {
    // On its way to rest at 1, y falls to 1 - 100/e, and z never rests.
    let sandbox = Sandbox::with_spec(
        r#"Model(equations: { "x": "-x", "y": "1 - y - x", "z": "(1 + z^2)^(-1/4)" }, initial: { "x": 100, "y": 1, "z": 1 })"#,
    );
    let flags = &sandbox.json("equilibria model.ron")["suggested_flags"];
    assert_eq!(flags, &json!(["--domain x=0:200", "--domain y=-100:100", "--domain z=0:inf"]));
}

#[test]
fn a_branch_that_runs_off_does_not_flatten_the_figure() {
    // The branches are x = 2 and x = 1/(1 - p).
    let sandbox = Sandbox::with_spec(
        r#"Model(parameters: { "p": 0 }, equations: { "x": "(2 - x)*(1 - (1 - p)*x)" }, ranges: { "p": (0, 2) })"#,
    );
    sandbox.run("sweep model.ron --nonnegative --out out").succeeded();
    let files = sandbox.files("out");
    assert!(String::from_utf8_lossy(&files["sweep-p.json"]).contains("unbounded"));
    let figure = String::from_utf8_lossy(&files["sweep-p.svg"]);
    let ticks = figure.split(['<', '>']).filter_map(|text| text.trim().parse::<f64>().ok());
    assert!((4.0..=7.0).contains(&ticks.fold(0.0, f64::max)), "{figure}");
}
