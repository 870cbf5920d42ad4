//! `bifurc report`.

use std::fs;

use serde_json::Value;

use crate::program::Sandbox;

/// R0 = beta/(gamma + mu), and the endemic state has S = 1/R0.
const EPIDEMIC: &str = r#"Model(
    name: "<b>SIR</b> | *births*",
    parameters: { "beta": 2, "gamma": 0.75, "mu": 0.25 },
    equations: { "S": "mu*(1 - S) - beta*S*I", "I": "beta*S*I - (gamma + mu)*I" },
    domain: { "S": (0, 1), "I": (0, 1) },
    ranges: { "beta": (0.5, 4), "gamma": (0.1, 1) },
    initial: { "S": 0.9, "I": 0.1 },
    infected: ["I"],
    claims: [
        (name: "printed", at: "endemic", says: "S = gamma/beta", expect: "refuted", correction: "right"),
        (name: "right", at: "endemic", says: "S = (gamma + mu)/beta"),
    ],
)"#;

fn read(sandbox: &Sandbox, name: &str) -> String {
    fs::read_to_string(sandbox.path(name)).unwrap()
}

#[test]
fn each_part_is_what_its_command_gives() {
    let sandbox = Sandbox::with_spec(EPIDEMIC);
    let json = sandbox.json("report model.ron --set mu=1/5 --range beta=0.5:3");
    let mut commands = Vec::new();
    for part in json["reports"][0]["parts"].as_array().unwrap() {
        let command = part["command"].as_str().unwrap().strip_prefix("bifurc ").unwrap();
        assert!(sandbox.json(command) == part["result"], "{command} gives something else");
        commands.extend(command.split(' ').next());
    }
    for command in ["derive", "equilibria", "diagram", "sweep", "portrait", "simulate", "verify"] {
        assert!(commands.contains(&command), "no {command} among {commands:?}");
    }
}

#[test]
fn a_bad_spec_loses_no_other_report() {
    let sandbox = Sandbox::with_spec(EPIDEMIC);
    fs::write(sandbox.path("bad.ron"), r#"Model(equations: { "x": "2x" })"#).unwrap();
    sandbox.run("report bad.ron model.ron").failed(2, "bad.ron:1:");
    let index = read(&sandbox, "reports/index.md");
    assert!(index.contains("**Not read:**"), "{index}");
    assert!(
        index.contains(r"(model/report.md) | &lt;b&gt;SIR&lt;/b&gt; \| \*births\* | 1 | 1 | 0 | 0 |"),
        "{index}"
    );
    assert!(read(&sandbox, "reports/errata.md").contains("`S = (gamma + mu)/beta`"));
    assert!(read(&sandbox, "reports/model/report.md").contains("](figures/diagram.svg)"));
    assert!(read(&sandbox, "reports/model/figures/diagram.svg").contains("branch points"));
    let html = read(&sandbox, "reports/model/report.html");
    assert!(html.contains("<mfrac>") && !html.contains("<b>"));
}

#[test]
fn a_part_that_fails_loses_no_other() {
    let sandbox = Sandbox::with_spec(r#"Model(equations: { "x": "cos(t)" }, initial: { "x": 0 })"#);
    let json = sandbox.json("report model.ron");
    let parts = &json["reports"][0]["parts"];
    assert!(parts[0]["error"].is_string() && parts[0]["result"] == Value::Null);
    assert!((parts[1]["result"]["final"]["x"].as_f64().unwrap() - 100f64.sin()).abs() < 1e-7);
    assert!(read(&sandbox, "reports/model/report.md").contains("**No result:**"));
    assert!(!sandbox.path("reports/index.md").exists(), "one report must not replace the index of many");
}

#[test]
fn an_unexpected_verdict_is_reported_and_fails() {
    let sandbox = Sandbox::with_spec(&EPIDEMIC.replace("(gamma + mu)/beta", "mu/beta"));
    sandbox.run("report model.ron --no-plots --out .").failed(1, "1 claim did not get");
    assert!(read(&sandbox, "report.md").contains("(expected: proved)"));
}
