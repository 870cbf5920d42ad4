//! The work in a step, counted in evaluations and allocations, which no machine changes.

use allocation_counter::measure;
use bifurc_model::Model;

use super::{Walker, follow};
use crate::continuation::{Continuer, Node, StepSize};
use crate::locus::Locus;
use crate::special::Describer;
use crate::{Axis, Kind, Survey, VectorField};

/// A Hopf curve has the most work in a step. Calls `test` with a walker and a point of varicella's.
fn on_a_hopf_curve(test: impl FnOnce(&mut Walker, &Locus, Node)) {
    let model = Model::from_text("varicella.ron", include_str!("../../../../specs/varicella.ron")).unwrap();
    let field = VectorField::new(model.system(&model.plane.unwrap()).unwrap());
    let axes = field.system().varied.iter().map(|varied| Axis { range: varied.range.unwrap(), log: false });
    let survey = Survey::new(&field, axes.collect(), false, &|_, _| ());
    let locus = Locus::new(Kind::Hopf, &[0, 1]);
    let mut walker = Walker::new(&survey.space, &locus);
    let near = [0.308_824_6, 11.007_22, 16_608.3, 19.360_45, 0.8, 0.199_517_2, 3.342_68e-5];
    let start =
        walker.system.start(&mut walker.corrector, &near, Some(&[0.0, 0.0, 0.0, 0.0, 1.0, 0.0])).unwrap();
    test(&mut walker, &locus, start);
}

#[test]
fn a_step_with_its_test_functions_allocates_nothing() {
    const STEPS: usize = 20;
    on_a_hopf_curve(|walker, _, start| {
        let sizes = StepSize { first: 0.02, largest: 0.02, smallest: 1e-12, prediction_error: 2e-3 };
        let mut continuer = Continuer::new(&mut walker.system, start, &[], sizes);
        let mut step = || {
            let node = continuer.advance().unwrap().clone();
            continuer.system.sample(node);
            continuer.system.site.linear.evaluations
        };
        let (before, mut after) = (step(), 0);
        assert_eq!(measure(|| (0..STEPS).for_each(|_| after = step())).count_total, 0);
        // Two Newton steps, and one evaluation for the test functions.
        assert!(after - before <= 3 * STEPS, "{}", after - before);
    });
}

#[test]
fn a_reported_point_with_its_figures_allocates_nothing() {
    on_a_hopf_curve(|walker, locus, start| {
        let track = follow(walker, locus, start, 0.06);
        let steps = track.samples.len() - 1;
        assert!((15..=25).contains(&steps), "{steps}");
        let mut describer = Describer::new(walker.system.site.space, None);
        let mut report = |step: usize| {
            let node = walker.point_between(&track.samples[step], &track.samples[step + 1], 0.4).unwrap();
            assert!(describer.describe(&mut walker.system, &node.u).l1 > Some(0.0));
            walker.system.site.linear.evaluations
        };
        let (before, mut after) = (report(0), 0);
        assert_eq!(measure(|| (1..steps).for_each(|step| after = report(step))).count_total, 0);
        assert!(after - before <= 3 * (steps - 1), "{}", after - before);
    });
}
