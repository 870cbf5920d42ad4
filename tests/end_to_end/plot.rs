//! `bifurc plot`.

use std::fs;

use crate::program::Sandbox;

const FOLD: &str = r#"Model(
    parameters: { "mu": 1 }, equations: { "x": "mu - x^2", "y": "x - y" },
    domain: { "x": (-3, 3), "y": (-3, 3) }, ranges: { "mu": (-1, 4) },
)"#;

fn swept() -> Sandbox {
    let sandbox = Sandbox::with_spec(FOLD);
    sandbox.run("sweep model.ron --vary mu --out first").succeeded();
    sandbox
}

#[test]
fn a_saved_result_gives_the_same_files_again() {
    let sandbox = swept();
    sandbox.run("plot first/sweep-mu.json --out again").succeeded();
    sandbox.run("plot first/sweep-mu.json --out again --no-plots").succeeded();
    let mut first = sandbox.files("first");
    first.remove("sweep-mu.json");
    assert!(first.len() == 6 && sandbox.files("again") == first);
}

#[test]
fn flags_choose_the_format_the_size_and_the_axes() {
    let sandbox = swept();
    // As Windows PowerShell saves it.
    let json = fs::read_to_string(sandbox.path("first/sweep-mu.json")).unwrap();
    let wide: Vec<u8> = format!("\u{feff}{json}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    fs::write(sandbox.path("mine.json"), wide).unwrap();
    sandbox.run("plot mine.json --format svg --size 400x300 --range mu=1/2:2 --log mu").succeeded();
    let svg = fs::read_to_string(sandbox.path("mine.svg")).unwrap();
    assert!(svg.contains(r#"viewBox="0 0 400 300""#) && !sandbox.path("mine.png").exists());
    assert!(!svg.contains(">LP<"), "the fold at mu = 0 is out of view");
}

#[test]
fn what_cannot_be_drawn_is_refused() {
    let sandbox = swept();
    sandbox.run("plot model.ron").failed(2, "reads the .json file");
    sandbox.run("plot missing.json").failed(2, "missing.json");
    sandbox.run("plot first/sweep-mu.json --y z").failed(2, "which has mu, x, y");
    sandbox.run("plot first/sweep-mu.json --range mu=2:1").failed(2, "is empty");
    sandbox.run("derive jacobian model.ron --out first").succeeded();
    sandbox.run("plot first/derive-jacobian.json").failed(1, "nothing to draw");
}
