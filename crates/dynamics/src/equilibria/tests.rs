//! Searches that share their queues, against closed forms, and the work that they take.

use bifurc_algebra::Interval;
use bifurc_model::Model;

use super::elimination::Case;
use super::problem::Problem;
use super::prune::Pruner;
use super::tally::Found;
use super::{Effort, Gap, Search};
use crate::VectorField;

/// A circle and a hyperbola, which meet where `x ± y` are the roots of `5 ± 2p`.
fn conics() -> VectorField {
    let spec = r#"Model(
        parameters: { "p": 1 },
        equations: { "x": "x^2 + y^2 - 5", "y": "x^3*y^3 - p^3" },
        domain: { "x": (-4, 4), "y": (-4, 4) },
    )"#;
    VectorField::new(Model::from_text("model.ron", spec).unwrap().system(&[0]).unwrap())
}

#[test]
fn searches_together_each_find_their_own_roots() {
    let field = conics();
    let places: Vec<Vec<f64>> = (1..=37).map(|k| vec![0.09 * f64::from(k)]).collect();
    let found = Search::new(&field, &[[0.0, 4.0]], false).at_each(&places, Effort::Seeding, &|| ());
    for (place, found) in places.iter().zip(found) {
        let [sum, difference] = [1.0, -1.0].map(|sign| (5.0 + 2.0 * sign * place[0]).sqrt());
        let signs = [(-1.0, -1.0), (-1.0, 1.0), (1.0, -1.0), (1.0, 1.0)];
        let known: Vec<f64> =
            signs.iter().map(|(a, b)| 0.5 * (a * sum + b * difference)).filter(|x| x.is_finite()).collect();
        assert!(found.gap.is_none() && found.points.len() == known.len(), "{place:?}: {found:?}");
        for (point, x) in found.points.iter().zip(known) {
            assert!((point[0] - x).abs() < 1e-13 && point[2] == place[0], "{point:?} is not at {x}");
        }
    }
}

#[test]
fn a_root_that_is_a_round_number_is_found_exactly() {
    let field = conics();
    let found = Search::new(&field, &[[2.0; 2]], false).at(&[2.0], Effort::Thorough);
    assert_eq!(found.points, [[-2.0, -1.0, 2.0], [-1.0, -2.0, 2.0], [1.0, 2.0, 2.0], [2.0, 1.0, 2.0]]);
}

#[test]
fn each_search_has_its_own_budget_of_boxes() {
    let field = conics();
    let problem = Problem::new(&mut field.system().graph.clone(), &field, &Case::of(&field), false);
    let extents =
        [2.0, 20.0].map(|p| [Interval::new(-4.0, 4.0), Interval::new(-4.0, 4.0), Interval::point(p)]);
    let extents = [&extents[0][..], &extents[1]];
    let run = |budget| Pruner::new(&problem, &extents, &[8.0; 3], budget).run();
    let whole = run(10_000);
    assert!(whole[0].boxes < 150 && whole[1].boxes == 1, "{} and {} boxes", whole[0].boxes, whole[1].boxes);
    assert!(whole.iter().all(|pruned| !pruned.out_of_budget && pruned.undecided.is_empty()));
    let short = run(20);
    assert!(short[0].out_of_budget && short[0].boxes == 20 && !short[1].out_of_budget);
    // What was not examined is still listed, so every root lies in some box.
    let boxes = || short[0].undecided.iter().chain(short[0].roots.iter().map(|root| &root.tight));
    assert!(boxes().any(|cell| cell[0].contains(-2.0) && cell[1].contains(-1.0)));
}

#[test]
fn a_list_that_lacks_an_equilibrium_is_refuted() {
    // Inside, at a corner where the field has no slope, and on a face.
    for (equations, missed) in [
        (r#""x": "x^2 - 2", "y": "x*y - 1""#, [2_f64.sqrt(), 0.5_f64.sqrt()]),
        (r#""x": "sqrt(3 - x)*(1 + y)", "y": "(y - 0.1)^2""#, [3.0, 0.1]),
        (r#""x": "x*(1 + y^2)", "y": "exp(y) - 2 - x""#, [0.0, 2_f64.ln()]),
    ] {
        let spec =
            format!(r#"Model(equations: {{ {equations} }}, domain: {{ "x": (0, 3), "y": (0.1, 1) }})"#);
        let field = VectorField::new(Model::from_text("model.ron", &spec).unwrap().system(&[]).unwrap());
        let extent = [Interval::new(0.0, 3.0), Interval::new(0.1_f64.next_down(), 1.0)];
        let found = Search::new(&field, &[], false).finish(&[], &extent, Found::default(), Effort::Thorough);
        let Some(Gap::Conflict(point)) = found.gap else { panic!("{equations}: {found:?}") };
        assert!(
            point.iter().zip(missed).all(|(x, known)| (x - known).abs() < 1e-12),
            "{equations}: {point:?}"
        );
        assert_eq!(found.points, [point]);
    }
}
