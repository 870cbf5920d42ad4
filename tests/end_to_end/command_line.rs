//! What all commands share: arguments, exit statuses, files and signals.

mod folder;

use std::fs;
use std::process::Stdio;

use serde_json::Value;

use crate::program::{Run, Sandbox};

const DECAY: &str = r#"Model(parameters: { "k": 1 }, equations: { "x": "-k*x" }, initial: { "x": 1 })"#;
const FILES: [&str; 4] = ["simulate.csv", "simulate.json", "simulate.png", "simulate.svg"];

#[test]
fn files_go_to_a_folder_named_after_the_spec() {
    let sandbox = Sandbox::with_spec(DECAY);
    let text = sandbox.run("simulate model.ron --time 1").succeeded();
    assert!(FILES.iter().all(|name| text.contains(name)), "{text}");
    assert!(sandbox.files("reports/model").keys().eq(FILES));
}

#[test]
fn json_is_all_that_is_printed_and_the_same_as_the_file() {
    let sandbox = Sandbox::with_spec(DECAY);
    let text = sandbox.run("--json simulate model.ron --time 1 --no-plots --out a/b").succeeded();
    let files = sandbox.files("a/b");
    assert!(files.keys().eq(&FILES[..2]));
    assert_eq!(text.as_bytes(), files["simulate.json"]);
    assert_eq!(serde_json::from_str::<Value>(&text).unwrap()["format"], 1);
}

#[test]
fn overrides_repeat_and_may_be_negative() {
    let sandbox = Sandbox::with_spec(DECAY);
    let result = sandbox.json("simulate model.ron --set k=5 --set k=-1/2 --initial x=-3 --time -2*log(3)");
    assert_eq!(result["parameters"]["k"], -0.5);
    assert!((result["final"]["x"].as_f64().unwrap() + 1.0).abs() < 1e-9, "{}", result["final"]);
}

#[test]
fn bad_input_names_its_cause_and_writes_nothing() {
    let sandbox = Sandbox::with_spec(DECAY);
    fs::write(sandbox.path("broken.ron"), "Model(\n    equations: { \"x\": \"2x\" },\n)").unwrap();
    for (arguments, cause) in [
        ("", "Usage:"),
        ("simulat model.ron", "'simulate'"),
        ("simulate model.ron", "--time <T>"),
        ("simulate missing.ron --time 1", "cannot read missing.ron"),
        ("simulate broken.ron --time 1", "broken.ron:2:"),
        ("simulate model.ron --time 0", "must not be 0"),
        ("simulate model.ron --time 1/0", "finite"),
        ("simulate model.ron --time x", "parameters alone"),
        ("simulate model.ron --time 1 --set k", "a name, `=` and a value"),
        ("simulate model.ron --time 1 --set k=1,j=2", "repeat the flag"),
        ("simulate model.ron --time 1 --set K=1", "`k`"),
        ("simulate model.ron --time 1 --y X", "`x`"),
        ("simulate model.ron --time 1 --log k", "not varied"),
        ("simulate model.ron --time 1 --points 1", "--points"),
        ("simulate model.ron --time 1 --threads 0", "--threads"),
        ("completions bash --time 1", "applies only to: simulate"),
    ] {
        assert_eq!(sandbox.run(arguments).failed(2, cause).stdout, "", "{arguments}");
    }
    assert!(!sandbox.path("reports").exists());
}

#[test]
fn an_unwritable_folder_does_not_lose_the_result() {
    let run = Sandbox::with_spec(DECAY).run("simulate model.ron --time 1 --out model.ron/below");
    assert!(run.failed(2, "cannot write model.ron").stdout.contains("0.367879"));
}

#[test]
fn a_file_that_cannot_be_replaced_leaves_no_draft() {
    let sandbox = Sandbox::with_spec(DECAY);
    fs::create_dir_all(sandbox.path("out/simulate.png")).unwrap();
    sandbox.run("simulate model.ron --time 1 --out out").failed(2, "simulate.png");
    let files = sandbox.files("out");
    assert!(files.contains_key("simulate.json") && files.keys().all(|name| FILES.contains(&name.as_str())));
}

#[test]
fn a_closed_pipe_is_no_fault_and_the_files_are_written() {
    let sandbox = Sandbox::with_spec(DECAY);
    for arguments in ["simulate model.ron --time 1 --json", "completions zsh", "--help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        Run::from(sandbox.command(arguments).stdout(writer).output().unwrap()).succeeded();
    }
    assert!(sandbox.files("reports/model").keys().eq(FILES));
}

#[test]
fn completions_know_the_commands_and_flags() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let script = Sandbox::new().run(&format!("completions {shell}")).succeeded();
        assert!(script.contains("simulate") && script.contains("no-plots"), "{shell}");
    }
    assert!(Sandbox::new().json("completions bash")["script"].is_string());
}

#[cfg(unix)]
#[test]
fn files_are_replaced_whole_and_have_the_usual_permissions() {
    let sandbox = Sandbox::with_spec(DECAY);
    sandbox.json("simulate model.ron --time 1 --out .");
    // A second name for the old file would see a write in place.
    fs::hard_link(sandbox.path("simulate.json"), sandbox.path("old.json")).unwrap();
    sandbox.json("simulate model.ron --time 2 --out .");
    let files = sandbox.files(".");
    assert_ne!(files["simulate.json"], files["old.json"]);
    let permissions = |name| fs::metadata(sandbox.path(name)).unwrap().permissions();
    assert_eq!(permissions("simulate.json"), permissions("model.ron"));
}

#[cfg(unix)]
#[test]
fn an_interrupt_leaves_only_whole_files() {
    use std::io::Read;

    let sandbox = Sandbox::with_spec(DECAY);
    let mut command = sandbox.command("simulate model.ron --time 1 --points 100000 --json --out out");
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut printed = Vec::new();
    // Once the result's line is printed, the files are being written.
    let mut pipe = std::io::BufReader::new(child.stdout.take().unwrap());
    std::io::BufRead::read_until(&mut pipe, b'\n', &mut printed).unwrap();
    let interrupt = format!("kill -INT {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &interrupt]).status().unwrap().success());
    pipe.read_to_end(&mut printed).unwrap();
    assert!(matches!(child.wait().unwrap().code(), Some(0 | 130)));
    let files = sandbox.files("out");
    assert!(files.keys().all(|name| FILES.contains(&name.as_str())), "{:?}", files.keys());
    assert!(files.get("simulate.json").is_none_or(|json| *json == printed));
}
