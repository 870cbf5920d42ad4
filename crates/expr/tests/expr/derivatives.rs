//! Every kind of derivative against difference quotients.

use bifurc_expr::{Expr, ExprMap, Form, Graph};
use proptest::prelude::*;

use crate::random::{SMOOTH, expression, point, seeded};
use crate::{assert_close, parse, value};

const TOLERANCE: f64 = 1e-7;

/// The central difference of fourth order along `direction`.
fn quotient(mut function: impl FnMut([f64; 3]) -> f64, at: [f64; 3], direction: [f64; 3]) -> f64 {
    const STEP: f64 = 2e-4;
    let mut moved = |steps: f64| function(std::array::from_fn(|i| at[i] + steps * STEP * direction[i]));
    (8.0 * (moved(1.0) - moved(-1.0)) - (moved(2.0) - moved(-2.0))) / (12.0 * STEP)
}

/// The expression with its removable singularities rewritten, which brings in the last kind of node.
fn setup(text: &str) -> (Graph, Expr, [Expr; 3]) {
    let mut graph = Graph::new();
    let written = parse(&mut graph, text);
    let (root, symbols) =
        (graph.remove_singularities(&[written])[0], ["x", "y", "z"].map(|name| graph.symbol(name)));
    (graph, root, symbols)
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn jacobians_and_gradients_agree_with_quotients(text in expression(SMOOTH), at in point()) {
        let (mut graph, root, symbols) = setup(&text);
        let row = graph.jacobian(&[root], &symbols).remove(0);
        let weights = [(graph.integer(5), root), (graph.integer(-2), root)];
        let gradient = graph.weighted_gradient(&weights, &symbols);
        for column in 0..3 {
            let axis = std::array::from_fn(|i| f64::from(i == column));
            let expected = quotient(|point| value(&mut graph, root, point), at, axis);
            let entry = row.iter().find(|entry| entry.0 == column).map_or(Expr::ZERO, |entry| entry.1);
            let single = graph.derivative(root, symbols[column]);
            assert_close(value(&mut graph, entry, at), expected, TOLERANCE);
            assert_close(value(&mut graph, single, at), expected, TOLERANCE);
            assert_close(value(&mut graph, gradient[column], at) / 3.0, expected, TOLERANCE);
        }
    }

    #[test]
    fn each_form_is_the_quotient_of_the_one_before(text in expression(SMOOTH), at in point(), directions in [point(), point(), point()]) {
        let (mut graph, root, symbols) = setup(&text);
        let (mut output, mut arguments, mut forms) = (root, Vec::new(), Vec::new());
        for name in ["u", "v", "w"] {
            let direction: ExprMap<Expr> = symbols.iter().map(|&symbol| (symbol, graph.fresh_symbol(name))).collect();
            arguments.extend(symbols.map(|symbol| direction[&symbol]));
            output = graph.directional(&[output], &direction)[0];
            forms.push(Form::new(&mut graph, &symbols, &arguments, &[output]));
        }
        let mut of_order = |order: usize, point: [f64; 3]| {
            let Some(form) = order.checked_sub(1).map(|index| &forms[index]) else { return value(&mut graph, root, point) };
            let mut evaluator = form.evaluator::<f64, f64>(());
            evaluator.move_to(&point);
            evaluator.apply(&[directions[..order].as_flattened()])[0]
        };
        for order in 1..=3 {
            let expected = quotient(|point| of_order(order - 1, point), at, directions[order - 1]);
            assert_close(of_order(order, at), expected, TOLERANCE);
        }
    }
}
