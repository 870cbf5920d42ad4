//! No result is lost, and none is mixed with another.

use std::fs;
use std::process::Stdio;

use super::{DECAY, FILES};
use crate::program::Sandbox;

const TWINS: &str = r#"Model(parameters: { "b": 1, "B": 1 }, equations: { "x": "b - B*x" },
    domain: { "x": (0, 9) }, ranges: { "b": (1, 2), "B": (1, 2) })"#;

#[test]
fn stale_figures_go_and_other_results_stay() {
    let sandbox = Sandbox::with_spec(DECAY);
    sandbox.json("equilibria model.ron --out out");
    sandbox.run("simulate model.ron --time 1 --out out").succeeded();
    sandbox.run("plot out/simulate.json --format svg --title other").succeeded();
    assert_eq!(sandbox.files("out").len(), 6);
    sandbox.json("simulate model.ron --time 2 --out out");
    assert!(sandbox.files("out").keys().eq(["equilibria.csv", "equilibria.json", FILES[0], FILES[1]]));
}

#[test]
fn a_foreign_or_edited_file_is_kept() {
    let sandbox = Sandbox::with_spec(DECAY);
    for (round, text) in [(1, "measured"), (2, "edited")] {
        fs::write(sandbox.path("simulate.csv"), text).unwrap();
        let run = sandbox.run(&format!("simulate model.ron --time {round} --out . --no-plots"));
        let kept = format!("simulate.kept-{round}.csv");
        assert!(run.status == Some(0) && run.stderr.contains(&kept) && run.stderr.contains("[file_kept]"));
        assert_eq!(sandbox.files(".")[&kept], text.as_bytes());
    }
    assert_eq!(sandbox.files(".").len(), 5);
}

#[test]
fn a_result_without_a_ledger_is_kept_whole() {
    let sandbox = Sandbox::with_spec(DECAY);
    sandbox.run("simulate model.ron --time 1 --out out").succeeded();
    let old = sandbox.files("out");
    fs::remove_dir_all(sandbox.path("out/.bifurc")).unwrap();
    assert_eq!(sandbox.run("simulate model.ron --time 2 --out out --no-plots").status, Some(0));
    let new = sandbox.files("out");
    assert!(new.len() == 6 && old.iter().all(|(name, bytes)| new[&name.replace('.', ".kept-1.")] == *bytes));
    sandbox.run("plot out/simulate.kept-1.json").succeeded();
}

#[test]
fn runs_at_once_leave_the_files_of_one() {
    let sandbox = Sandbox::with_spec(DECAY);
    let call = |time: usize, out: &str| format!("simulate model.ron --time {time} --out {out}");
    let start = |time| sandbox.command(&call(time, "all")).stdout(Stdio::null()).spawn().unwrap();
    assert!([1, 2, 3, 4].map(start).iter_mut().all(|child| child.wait().unwrap().success()));
    let is_left = |time| {
        sandbox.run(&call(time, "one")).succeeded();
        sandbox.files("one") == sandbox.files("all")
    };
    assert!((1..=4).any(is_left));
}

#[test]
fn stems_that_differ_in_case_both_survive() {
    let sandbox = Sandbox::with_spec(TWINS);
    sandbox.json("sweep model.ron --vary b --out out");
    let first = sandbox.files("out")["sweep-b.json"].clone();
    if !sandbox.path("MODEL.RON").exists() {
        sandbox.json("sweep model.ron --vary B --out out");
        assert_eq!(sandbox.files("out")["sweep-b.json"], first);
        // As on a file system that ignores case.
        fs::write(sandbox.path("out/.bifurc/LOCK"), "").unwrap();
    }
    assert!(sandbox.run("sweep model.ron --vary B --out out --no-plots").stderr.contains("[file_kept]"));
    let files = sandbox.files("out");
    assert!(files["sweep-b.kept-1.json"] == first && files.contains_key("sweep-B.json"));
}

#[test]
fn a_model_with_very_many_quantities_gets_fewer_times() {
    let definitions: String = (0..10_000).map(|i| format!(r#""d{i}": "{i}","#)).collect();
    let spec = DECAY.replace("equations", &format!("definitions: {{ {definitions} }}, equations"));
    let model = bifurc::Model::from_text("model.ron", &spec).unwrap();
    let orbit = bifurc::simulate(&model, 1.0, &Default::default()).unwrap().trajectory.unwrap();
    assert!(orbit.columns.len() == 10_001 && (400..600).contains(&orbit.time.len()));
}
