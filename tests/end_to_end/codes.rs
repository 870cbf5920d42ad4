//! Errors and warnings bear their codes, wherever they are shown.

use bifurc::{Code, Error, Model, Options, Outcome};

use crate::program::Sandbox;

const FOLD: &str = r#"Model(parameters: { "p": 1 }, equations: { "x": "p - x^2" }, domain: { "x": (-3, 3) },
    ranges: { "p": (-1, 2) })"#;

#[test]
fn an_error_has_the_code_of_its_cause() {
    for (fields, code) in [
        (r#"equations: { "x": "2 +* x" }"#, Code::Syntax),
        (r#"equations: { "x" "1" }"#, Code::Syntax),
        (r#"equations: { "x": "y" }"#, Code::UnknownName),
        (r#"parameters: { "x": 1 }, equations: { "x": "x" }"#, Code::DuplicateName),
        (r#"parameters: { "a": "b", "b": "a" }, equations: { "x": "a" }"#, Code::CircularDefinition),
        (r#"equations: { "x": "x" }, domain: { "x": (2, 1) }"#, Code::BadValue),
        (r#"equations: { "x": "sin(t) - x" }"#, Code::NotAutonomous),
        (r#"equations: { "x": "heav(x) - x" }"#, Code::NotSmooth),
        (r#"equations: { "x": "1", "y": "x" }, invariants: ["x + y = 1"]"#, Code::BadInvariant),
    ] {
        let model = Model::from_text("model.ron", &format!("Model({fields})"));
        let error = model.and_then(|model| bifurc::equilibria(&model, &Options::default())).unwrap_err();
        assert!(matches!(error, Error::Input(_)) && error.code() == code, "{fields}: {error}");
    }
}

#[test]
fn the_terminal_and_reports_show_the_code_of_an_error() {
    let sandbox = Sandbox::with_spec(FOLD);
    sandbox.run("sweep model.ron --colour").failed(2, "[usage]\n");
    sandbox.run("sweep missing.ron").failed(2, "[unreadable_file]\n");
    sandbox.run("diagram model.ron").failed(2, "[bad_option]\n");
    sandbox.run("simulate model.ron --time 1").failed(2, "[missing_initial]\n");
    sandbox.run("plot model.ron").failed(2, "[bad_result_file]\n");
    let run = sandbox.run("report missing.ron --json").failed(2, "[unreadable_file]\n");
    assert_eq!(run.stderr.matches('[').count(), 1);
    let run = sandbox.run("report missing.ron lost.ron --json");
    assert!(run.stdout.contains(r#""error_code":"unreadable_file""#), "{run:?}");
}

#[test]
fn a_warning_keeps_its_text_and_has_its_code_beside_it() {
    let sandbox = Sandbox::with_spec(FOLD);
    assert!(sandbox.run("sweep model.ron --at p=5 --no-plots").succeeded().contains("[option_ignored]"));
    let mut result = sandbox.json("sweep model.ron --at p=5");
    assert!(result["warnings"][0].as_str().unwrap().ends_with("from -1 to 2."));
    assert_eq!(result["warning_codes"], serde_json::json!(["option_ignored"]));

    result.as_object_mut().unwrap().remove("warning_codes");
    let stored = Outcome::from_json(&result.to_string()).unwrap();
    assert_eq!(stored.coded_warnings().map(|warning| warning.0).collect::<Vec<_>>(), [Code::Unknown]);
}
