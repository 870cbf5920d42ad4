//! The linearisations against finite differences.

use std::f64::consts::TAU;
use std::sync::Arc;

use bifurc_continuation::{DefiningSystem, Node, Point};
use bifurc_dynamics::VectorField;
use bifurc_model::Model;

use super::{Chart, Condition, CycleSystem, Frame, Layout, Multiplier, Signs, generic_entry};

const SPEC: &str = r#"Model(
    parameters: { "a": 0.7, "b": 0.4 },
    equations: { "x": "x*(a - y*z - b*x)", "y": "x - a*y + b*z^2", "z": "sin(x*y) - a*b*z" },
    ranges: { "a": (0, 1), "b": (0, 1) },
)"#;

/// At any closed curve, a solution `d` of `J d = F` must satisfy `F(u + εd) - F(u - εd) = 2ε F`.
#[test]
fn every_condition_has_its_exact_jacobian() {
    let field = VectorField::new(Model::from_text("model.ron", SPEC).unwrap().system(&[0, 1]).unwrap());
    let (layout, times) = (Layout::of(&field), [0.0, 0.2, 0.5, 0.7, 1.0]);
    let critical = [Multiplier::One, Multiplier::MinusOne, Multiplier::Complex].map(Condition::Critical);
    for (condition, depth) in [Condition::Family(1), Condition::Homoclinic]
        .into_iter()
        .chain(critical)
        .flat_map(|c| [(c, 1.0), (c, 3.0)])
    {
        let u = layout.discretize(&[0.7, 0.4, 1.1], &times, |time, state| {
            let (sin, cos) = (TAU * time).sin_cos();
            state.copy_from_slice(&[(depth * (cos - 1.0)).exp(), sin, 0.3 + sin * cos]);
        });
        let (mut node, mut chart) = (Node { tangent: u.clone(), u }, Chart::linear(3));
        assert_eq!(chart.suit(layout, &Signs::invariant_faces(&field), &mut node), depth > 1.0);
        let mut system = CycleSystem::new(&field, condition, Arc::new(Frame::first(&field, chart, &node.u)));
        system.hold_period(1.5);
        let row: Vec<f64> = (0..node.u.len()).map(generic_entry).collect();
        let mut residual = |u: &[f64], solved: bool| {
            let mut values = vec![0.0; u.len()];
            assert!(system.linearize(u, &row, &mut values[..u.len() - 1]));
            if solved {
                system.solve(&mut values);
            }
            values
        };
        let (expected, direction) = (residual(&node.u, false), residual(&node.u, true));
        let step = 1e-5 / direction.iter().fold(0.0, |most: f64, entry| most.max(entry.abs()));
        let [ahead, behind] = [step, -step].map(|step| {
            residual(&node.u.iter().zip(&direction).map(|(u, d)| u + step * d).collect::<Point>(), false)
        });
        for (i, expected) in expected.iter().enumerate() {
            let error = ahead[i] - behind[i] - 2.0 * step * expected;
            assert!(error.abs() < 1e-11, "{condition:?}, depth {depth}, equation {i}: {error}");
        }
    }
}
