//! Other programs' model files, `convert` and `new`.

mod adapting;
mod quirks;

use std::fs;

use serde_json::Value;

use crate::program::Sandbox;

/// The Brusselator, whose one Hopf point is at b = 1 + a^2.
const BRUSSELATOR: &str = "par a=3/2, B=1\nf(u,v)=u^2*v\nx'=A-(b+1)*x+f(x,y)\ndy/dt=b*x-F(x,y)\ninit x=1,y=1\naux on=heav(t)\ndone\n";

fn with_ode() -> Sandbox {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("model.ODE"), BRUSSELATOR).unwrap();
    sandbox
}

/// The values of `parameter` at the special points of that kind.
fn special(result: &Value, kind: &str, parameter: &str) -> Vec<f64> {
    let points = result["special"].as_array().unwrap().iter().filter(|point| point["kind"] == kind);
    points.map(|point| point["parameters"][parameter].as_f64().unwrap()).collect()
}

#[test]
fn an_ode_file_and_its_conversion_give_the_same_sweep() {
    let sandbox = with_ode();
    let direct = sandbox.json("sweep model.ODE --vary b --range b=0.5:5");
    assert!(matches!(special(&direct, "hopf", "B")[..], [b] if (b - 3.25).abs() < 1e-10), "{direct}");
    let said = sandbox.run("convert model.ODE --range b=0.5:5 --out .").succeeded();
    assert!(said.contains("model.ODE:1:7: `a` is read as 3/2 here"), "{said}");
    let converted = sandbox.json("sweep model.ron --vary B");
    assert_eq!((&converted["special"], &converted["curves"]), (&direct["special"], &direct["curves"]));
}

#[test]
fn no_file_is_replaced_unasked() {
    let sandbox = with_ode();
    for (command, file) in
        [("convert model.ODE", "reports/model/model.ron"), ("new my.model", "my.model.ron")]
    {
        let spec = sandbox.json(command)["spec"].clone();
        fs::write(sandbox.path(file), "edited").unwrap();
        sandbox.run(command).failed(2, "--force");
        assert_eq!(fs::read_to_string(sandbox.path(file)).unwrap(), "edited");
        sandbox.run(&format!("{command} --force")).succeeded();
        assert_eq!(fs::read_to_string(sandbox.path(file)).unwrap(), spec);
    }
    assert_eq!(sandbox.files(".").into_keys().collect::<Vec<_>>(), ["model.ODE", "my.model.ron"]);
}

#[test]
fn the_starter_spec_runs_under_any_name() {
    let sandbox = Sandbox::new();
    sandbox.run("new β{file}'s.ron").succeeded();
    let result = sandbox.json("sweep β{file}'s.ron --vary K");
    assert!(matches!(special(&result, "hopf", "K")[..], [k] if (k - 7.0 / 3.0).abs() < 1e-10), "{result}");
}

#[test]
fn a_refused_file_leaves_nothing_behind() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("noisy.ode"), "x'=w-x\nwiener w\n").unwrap();
    sandbox.run("convert noisy.ode").failed(2, "noisy.ode:2:1");
    assert!(!sandbox.path("reports").exists());
}
