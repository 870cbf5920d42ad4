//! The reference cases of `tests/cases`: one test for each level and case.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::check::check;
use crate::program::source;

macro_rules! cases {
    ($($level:ident: [$($case:ident,)*])*) => {
        $(mod $level {
            $(#[test]
            fn $case() {
                super::check_level(stringify!($level), stringify!($case));
            })*
        })*
        const LEVELS: &[(&str, &[&str])] = &[$((stringify!($level), &[$(stringify!($case)),*])),*];
    };
}

cases! {
    hopf: [
        bautin_form, biocontrol, ruan_wang_bautin, ruan_wang, varicella, xiao_ruan,
    ]
    equilibria: [
        backward_bifurcation, biocontrol, bykov, conserved, floor_of_log, general_powers, hodgkin_huxley,
        isola, lorenz63, lorenz84_extended, michaelis_pole, morris_lecar, narrow_spike,
        pole_is_no_equilibrium, root_at_edge_of_sqrt, rossler, seciar, simplex, softplus_overflow, steep_gate,
        varicella, wide_enclosure, xiao_ruan, zero_over_zero,
    ]
    sweep: [
        backward_bifurcation, bykov, conserved, epi_death_counter, hodgkin_huxley, isola, leprosy, lorenz63,
        lorenz84_extended, michaelis_pole, morris_lecar, reactor, rossler, ruan_wang, ruan_wang_bautin,
        simplex, steep_gate, varicella, xiao_ruan,
    ]
    plane: [
        bautin_form, bykov, general_powers, isola, lorenz84_extended, morris_lecar, reactor, ruan_wang,
        ruan_wang_bautin, xiao_ruan,
    ]
    exact: [
        epi_death_counter, floor_of_log, leprosy, ruan_wang, seciar, varicella, xiao_ruan,
    ]
    simulate: [
        two_exponentials,
    ]
    cycles: [
        bautin_form, bio_burster_fast, bykov, conserved, hodgkin_huxley, lorenz63, lorenz84_extended,
        morris_lecar, reactor, rossler, ruan_wang, varicella,
    ]
}

fn runs(spec: &Path) -> Vec<Value> {
    let case: Value = serde_json::from_slice(&fs::read(spec.with_extension("json")).unwrap()).unwrap();
    case["runs"].as_array().unwrap().clone()
}

fn check_level(level: &str, case: &str) {
    let spec = source(&format!("tests/cases/{}.ron", case.replace('_', "-")));
    runs(&spec).iter().filter(|run| run["level"] == level).for_each(|run| check(&spec, run));
}

#[test]
fn every_run_belongs_to_a_test_and_every_test_has_a_run() {
    let mut on_disk = BTreeSet::new();
    for entry in fs::read_dir(source("tests/cases")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "ron") {
            let case = path.file_stem().unwrap().to_string_lossy().replace('-', "_");
            on_disk
                .extend(runs(&path).iter().map(|run| format!("{}::{case}", run["level"].as_str().unwrap())));
        }
    }
    let tests =
        LEVELS.iter().flat_map(|(level, cases)| cases.iter().map(move |case| format!("{level}::{case}")));
    assert_eq!(on_disk, tests.collect());
}
