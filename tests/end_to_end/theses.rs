//! The specs of `specs/`, and the one in the tutorial.

use std::collections::BTreeMap;
use std::fs;

use serde_json::Value;

use crate::program::{Sandbox, source};

/// Figures of the theses: the spec, the figure as printed, and its value as computed apart from bifurc.
const ERRATA: [(&str, &str, &str); 19] = [
    ("varicella", "434.012", "193.912675579"),
    ("varicella", "444.744", "193.740589912"),
    ("varicella", "455.931", "193.587701113"),
    ("varicella", "467.567", "193.450966854"),
    ("varicella", "474.763", "193.375648150"),
    ("varicella", "-0.167696", "-0.0358932247"),
    ("varicella", "-0.157747", "-0.0337663487"),
    ("varicella", "-0.148913", "-0.0318774313"),
    ("varicella", "-0.141016", "-0.0301886533"),
    ("varicella", "-0.136667", "-0.0292586287"),
    ("varicella", "0.670563", "0.143918113"),
    ("varicella", "0.630884", "0.135390159"),
    ("varicella", "0.595638", "0.127816326"),
    ("varicella", "0.564123", "0.121044975"),
    ("varicella", "0.546765", "0.117315933"),
    ("varicella", "-15.519", "-15.4196"),
    ("varying-sir", "0.5987105", "0.598711048"),
    ("varying-sir", "0.05158", "0.051558061"),
    ("sir", "0.18", "0.155718817"),
];

/// The claims of `model.ron`, each of which must get the verdict that it expects.
fn verified(sandbox: &Sandbox) -> Vec<Value> {
    let claims = sandbox.json("verify model.ron")["claims"].as_array().unwrap().clone();
    assert!(!claims.is_empty());
    claims
}

fn correction<'a>(claims: &'a [Value], erratum: &Value) -> &'a Value {
    let named = claims.iter().find(|claim| claim["name"] == erratum["correction"]);
    named.unwrap_or_else(|| panic!("{} has no correction", erratum["name"]))
}

fn gives(claim: &Value, figure: &str) -> bool {
    claim["says"].as_str().unwrap().ends_with(&format!("~ {figure}"))
}

#[test]
fn every_spec_is_verified_and_its_errata_are_corrected() {
    let mut specs = BTreeMap::new();
    for entry in fs::read_dir(source("specs")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let claims = verified(&Sandbox::with_spec(&fs::read_to_string(&path).unwrap()));
        for erratum in claims.iter().filter(|claim| claim["verdict"] == "refuted") {
            assert_eq!(correction(&claims, erratum)["verdict"], "proved", "{name}: {}", erratum["name"]);
        }
        specs.insert(name, claims);
    }
    for (spec, printed, right) in ERRATA {
        let claims = &specs[spec];
        let erratum = claims.iter().find(|claim| gives(claim, printed)).expect(printed);
        assert_eq!(erratum["verdict"], "refuted", "{spec}: {printed}");
        assert!(gives(correction(claims, erratum), right), "{spec}: {printed} is not corrected to {right}");
    }
}

#[test]
fn the_tutorial_proves_its_claims() {
    let page = fs::read_to_string(source("docs/tutorial.md")).unwrap();
    let blocks: Vec<&str> = page.split("```").filter_map(|block| block.strip_prefix("ron")).collect();
    let [model, claims] = blocks[..] else { panic!("expected a model and its claims, found {blocks:?}") };
    let fields = model.trim_end().strip_suffix(')').unwrap();
    let claims = verified(&Sandbox::with_spec(&format!("{fields}{claims})")));
    assert!(claims.iter().all(|claim| claim["verdict"] == "proved"));
}
