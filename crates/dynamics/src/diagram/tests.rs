//! Points in lanes against the same points one by one, and the work that they take.

use allocation_counter::measure;
use bifurc_algebra::LANES;
use bifurc_model::Model;

use super::points::PointSolver;
use crate::kinds::plane_seeds;
use crate::locus::Sample;
use crate::special::CurvePoint;
use crate::survey::Network;
use crate::track::Track;
use crate::{Axis, Kind, Space, Survey, VectorField};
use bifurc_continuation::{Context, Place};

const VARICELLA: &str = include_str!("../../../../specs/varicella.ron");
const RUAN_WANG: &str = include_str!("../../../../specs/ruan-wang.ron");
const FOUR_VARIABLES: &str = include_str!("../../../../tests/cases/lorenz84-extended.ron");
const ROUGH: &str = include_str!("../../../../tests/cases/general-powers.ron");

/// Calls `test` with the branches along the lines of a spec's plane, and its fold and Hopf curves.
fn for_each_track(spec: &str, mut test: impl FnMut(&Space, &Track)) {
    let model = Model::from_text("model.ron", spec).unwrap();
    let field = VectorField::new(model.system(&model.plane.unwrap()).unwrap());
    let axes = field.system().varied.iter().map(|varied| Axis { range: varied.range.unwrap(), log: false });
    let context = Context::default();
    let survey = Survey::new(&field, axes.collect(), false, &context);
    let (space, lines) = (&survey.space, survey.lines(0.15));
    let branches = || lines.iter().flat_map(|line| &line.network.atlas.tracks);
    branches().for_each(|track| test(space, track));
    for kind in [Kind::Fold, Kind::Hopf] {
        let mut network = Network::new(kind.locus(&[0, 1]), 0.06);
        let seeds = branches().flat_map(|track| plane_seeds(space, track, &[0, 1]));
        network.atlas.pending.extend(seeds.filter(|seed| seed.0 == kind).map(|seed| seed.1));
        network.grow(space).iter().for_each(|track| test(space, track));
    }
}

fn places(track: &Track) -> Vec<Place<Sample>> {
    let steps = 0..track.samples.len() - 1;
    steps
        .flat_map(|step| [0.1, 0.4, 0.6, 0.9].map(|fraction| Place { step, fraction, known: None }))
        .collect()
}

/// The point, the eigenvalues and the coefficients, as groups whose members share a scale.
fn figures(at: &CurvePoint) -> Vec<Vec<f64>> {
    let eigenvalues = at.eigenvalues.iter().flat_map(|all| &all.0).flat_map(|z| [z.re, z.im]).collect();
    let singles = at.point.iter().copied().chain([at.omega, at.l1, at.a].into_iter().flatten());
    singles.map(|value| vec![value]).chain([eigenvalues, at.speed.to_vec()]).collect()
}

#[test]
fn lanes_give_the_figures_that_a_lone_point_has() {
    let mut in_lanes = [0; 3];
    for (spec, unit) in [(VARICELLA, Some(3)), (RUAN_WANG, None), (FOUR_VARIABLES, None), (ROUGH, Some(0))] {
        for_each_track(spec, |space, track| {
            let (mut solver, places) = (PointSolver::new(space, track, unit), places(track));
            let mut points = vec![CurvePoint::default(); places.len()];
            solver.compute(&places, &mut points);
            let kind =
                [Kind::Equilibrium, Kind::Fold, Kind::Hopf].iter().position(|&kind| kind == track.locus.kind);
            in_lanes[kind.unwrap()] += places.len() - solver.singles;
            for (place, at) in places.iter().zip(points).filter(|(_, at)| !at.point.is_empty()) {
                let auxiliary = at.omega.map(|omega| omega * omega);
                let u = at.point.iter().copied().chain(auxiliary).collect();
                // Newton's method must find nothing to correct.
                let node = solver.polish(place.step, u);
                let alone = solver
                    .alone(&Place {
                        known: Some(Box::new((node, track.samples[place.step].clone()))),
                        ..*place
                    })
                    .unwrap();
                assert_eq!((at.unstable, figures(&at).len()), (alone.unstable, figures(&alone).len()));
                for (found, known) in figures(&at).iter().zip(figures(&alone)) {
                    let size = known.iter().fold(0.0, |size: f64, value| size.max(value.abs()));
                    let agrees = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-8 * size;
                    assert!(
                        found.len() == known.len() && found.iter().zip(&known).all(agrees),
                        "{at:?}\n{alone:?}"
                    );
                }
            }
        });
    }
    assert!(in_lanes.iter().all(|&count| count > 200), "{in_lanes:?}");
}

#[test]
fn eight_points_take_three_evaluations_and_no_allocation() {
    let mut curves = 0;
    for_each_track(VARICELLA, |space, track| {
        if track.locus.kind == Kind::Hopf {
            let (mut solver, places) = (PointSolver::new(space, track, None), places(track));
            let mut points = vec![CurvePoint::default(); places.len()];
            solver.compute(&places, &mut points);
            let before = solver.evaluations();
            assert_eq!(measure(|| solver.compute(&places, &mut points)).count_total, 0);
            assert!(solver.evaluations() - before <= 3 * places.len().div_ceil(LANES));
            assert_eq!(solver.singles, 0);
            curves += 1;
        }
    });
    assert_eq!(curves, 1);
}
