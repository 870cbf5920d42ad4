//! Small models written in a line or two, for tests of the library.

use bifurc::outcome::{CurveKind, Special, SpecialKind};
use bifurc::{Model, Options, Outcome};
use proptest::test_runner::{Config, RngSeed};

/// Each part is a list such as `x = y; y = -x`. Bounds and ranges are written `x = 0 : 1`, and the
/// parameters with ranges span the plane.
pub fn model(equations: &str, definitions: &str, parameters: &str, domain: &str, ranges: &str) -> Model {
    let map = |list: &str| {
        let entry = |(name, value): (&str, &str)| match value.split_once(':') {
            Some((low, high)) => format!("{:?}: ({:?}, {:?})", name.trim(), low.trim(), high.trim()),
            None => format!("{:?}: {:?}", name.trim(), value.trim()),
        };
        list.split(';').filter_map(|item| item.split_once('=')).map(entry).collect::<Vec<_>>().join(", ")
    };
    let [equations, definitions, parameters, domain, ranges] =
        [equations, definitions, parameters, domain, ranges].map(map);
    let text = format!(
        "Model(equations: {{{equations}}}, definitions: {{{definitions}}}, parameters: {{{parameters}}}, \
         domain: {{{domain}}}, ranges: {{{ranges}}})"
    );
    Model::from_text("test.ron", &text).unwrap_or_else(|error| panic!("{error}"))
}

pub fn sweep(model: &Model, parameter: &str) -> Outcome {
    let mut options = Options::default();
    options.vary = Some(parameter.into());
    bifurc::sweep(model, &options).unwrap()
}

pub fn diagram(model: &Model) -> Outcome {
    bifurc::diagram(model, &Options::default()).unwrap()
}

pub fn points(outcome: &Outcome, kind: SpecialKind) -> Vec<&Special> {
    outcome.special.iter().filter(|special| special.kind == kind).collect()
}

/// The one special point of its kind.
#[track_caller]
pub fn only(outcome: &Outcome, kind: SpecialKind) -> &Special {
    let found = points(outcome, kind);
    assert_eq!(found.len(), 1, "{kind:?}: {found:#?}");
    found[0]
}

/// The numbers of fold, Hopf and branch curves.
pub fn census(outcome: &Outcome) -> [usize; 3] {
    [CurveKind::Fold, CurveKind::Hopf, CurveKind::Branch]
        .map(|kind| outcome.curves.iter().filter(|curve| curve.kind == kind).count())
}

/// Checks parameters, variables and figures by name, to nine digits or nine decimals.
#[track_caller]
pub fn assert_at(special: &Special, expected: &[(&str, f64)]) {
    for &(name, expected) in expected {
        let value = special.point.value(name).unwrap_or(f64::NAN);
        assert!(
            (value - expected).abs() <= 1e-9 * expected.abs().max(1.0),
            "{name} is {value}, not {expected}"
        );
    }
}

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    }
}
