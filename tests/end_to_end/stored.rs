//! Results that version 0.1 saved. They must open for ever, so these files are never made anew.

use std::fs;

use bifurc::Outcome;
use serde_json::Value;

use crate::program::{Sandbox, source};

/// Whether every key and value of `old` is still in `new`.
fn is_kept(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Object(old), _) => {
            old.iter().all(|(key, old)| new.get(key).is_some_and(|new| is_kept(old, new)))
        }
        (Value::Array(old), Value::Array(new)) => {
            old.len() == new.len() && old.iter().zip(new).all(|(old, new)| is_kept(old, new))
        }
        _ => old == new,
    }
}

#[test]
fn results_of_format_1_open_without_loss_and_can_be_drawn() {
    let entries: Vec<_> =
        fs::read_dir(source("tests/stored")).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(entries.len() >= 8);
    for path in entries {
        let text = fs::read_to_string(&path).unwrap();
        let outcome = Outcome::from_json(&text).unwrap();
        let [old, new] = [text, outcome.to_json()].map(|text| serde_json::from_str::<Value>(&text).unwrap());
        assert!(is_kept(&old, &new), "{}", path.display());
        if outcome.formulas.is_empty() && outcome.claims.is_empty() {
            let sandbox = Sandbox::new();
            fs::copy(&path, sandbox.path("saved.json")).unwrap();
            sandbox.run("plot saved.json --format svg --out out").succeeded();
            assert!(!sandbox.files("out").is_empty(), "{}", path.display());
        }
    }
}
