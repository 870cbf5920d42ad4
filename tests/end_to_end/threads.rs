//! The number of threads changes no byte of the output.

use crate::program::Sandbox;

fn check(spec: &str, arguments: &str) {
    let outputs = [1, 2, 5].map(|threads| {
        let sandbox = Sandbox::with_copy(spec);
        let text = sandbox.run(&format!("{arguments} model.ron --out out --threads {threads}")).succeeded();
        (text, sandbox.files("out"))
    });
    let (text, files) = &outputs[0];
    assert!(!files.is_empty());
    for (other_text, other_files) in &outputs[1..] {
        assert_eq!(text, other_text);
        let differing: Vec<_> = files
            .iter()
            .filter(|(name, bytes)| other_files.get(*name) != Some(bytes))
            .map(|file| file.0)
            .collect();
        assert!(differing.is_empty(), "{differing:?} differ");
    }
}

#[test]
fn diagram() {
    check("specs/ruan-wang.ron", "diagram");
    check("tests/cases/lorenz84-extended.ron", "diagram --no-plots");
}

#[test]
fn trace() {
    check("specs/varicella.ron", "trace hopf --no-plots");
    check("specs/ruan-wang.ron", "trace bt --vary b --no-plots");
}

#[test]
fn sweep_and_equilibria() {
    check("tests/cases/isola.ron", "sweep --vary f --no-plots");
    check("specs/biocontrol.ron", "equilibria --no-plots");
}

#[test]
fn cycles_and_portrait() {
    check("specs/ruan-wang.ron", "cycles --vary B --no-plots");
    check("specs/ruan-wang.ron", "portrait --no-plots");
}
