//! Tests of the expression crate through its public interface.

mod derivatives;
mod parsing;
mod printing;
mod random;
mod range;
mod removable;

use bifurc_expr::{AnyName, Expr, Graph, Tape};

fn parse(graph: &mut Graph, text: &str) -> Expr {
    graph.parse(text, &mut AnyName).unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// The value of `expr` where x, y and z are the entries of `point`.
fn value(graph: &mut Graph, expr: Expr, point: [f64; 3]) -> f64 {
    let inputs = ["x", "y", "z"].map(|name| graph.symbol(name));
    Tape::new(graph, &inputs, &[expr]).evaluator(()).run(&point)[0]
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance * (1.0 + expected.abs()),
        "found {found}, expected {expected}"
    );
}
