//! The work in a step, counted in evaluations and allocations, which no machine changes.

use allocation_counter::measure;
use bifurc_model::Model;

use super::describe;
use crate::special::Describer;
use crate::track::{Tracer, tracer};
use crate::{Axis, Kind, Survey, VectorField};
use bifurc_continuation::{Context, Continuer, Node, Origin, StepSize};

/// A Hopf curve has the most work in a step. Calls `test` with a tracer and a point of varicella's.
fn on_a_hopf_curve(test: impl FnOnce(&mut Tracer, Node)) {
    let model = Model::from_text("varicella.ron", include_str!("../../../../specs/varicella.ron")).unwrap();
    let field = VectorField::new(model.system(&model.plane.unwrap()).unwrap());
    let axes = field.system().varied.iter().map(|varied| Axis { range: varied.range.unwrap(), log: false });
    let context = Context::default();
    let survey = Survey::new(&field, axes.collect(), false, &context);
    let mut tracer = tracer(&survey.space, &Kind::Hopf.locus(&[0, 1]));
    let near = [0.308_824_6, 11.007_22, 16_608.3, 19.360_45, 0.8, 0.199_517_2, 3.342_68e-5];
    let start = tracer
        .problem
        .system
        .start(&mut tracer.corrector, &near, Some(&[0.0, 0.0, 0.0, 0.0, 1.0, 0.0]))
        .unwrap();
    test(&mut tracer, start);
}

#[test]
fn a_step_with_its_test_functions_allocates_nothing() {
    const STEPS: usize = 20;
    on_a_hopf_curve(|tracer, start| {
        let sizes = StepSize { first: 0.02, largest: 0.02, smallest: 1e-12, prediction_error: 2e-3 };
        let mut continuer = Continuer::new(start, &[], sizes);
        let mut step = || {
            let node = continuer.advance(&mut tracer.problem.system).unwrap().clone();
            tracer.problem.system.sample(node);
            tracer.problem.system.jet.linear.evaluations
        };
        let (before, mut after) = (step(), 0);
        assert_eq!(measure(|| (0..STEPS).for_each(|_| after = step())).count_total, 0);
        // Two Newton steps, and one evaluation for the test functions.
        assert!(after - before <= 3 * STEPS, "{}", after - before);
    });
}

#[test]
fn a_reported_point_with_its_figures_allocates_nothing() {
    on_a_hopf_curve(|tracer, start| {
        let origin = Origin::through(tracer.problem.system.sample(start));
        let track = tracer.trace(origin);
        let steps = track.samples.len() - 1;
        assert!((15..=25).contains(&steps), "{steps}");
        let mut describer = Describer::new(tracer.problem.system.jet.space, None);
        let mut report = |step: usize| {
            let node = tracer.node_at(track.step(step).unwrap(), 0.4).unwrap();
            assert!(describe(&mut describer, &mut tracer.problem.system, &node.u).l1 > Some(0.0));
            tracer.problem.system.jet.linear.evaluations
        };
        let (before, mut after) = (report(0), 0);
        assert_eq!(measure(|| (1..steps).for_each(|step| after = report(step))).count_total, 0);
        assert!(after - before <= 3 * (steps - 1), "{}", after - before);
    });
}
