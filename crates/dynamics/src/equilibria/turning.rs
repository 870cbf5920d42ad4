//! Equations for the turning points of sets of equilibria.
//!
//! A closed branch, or a closed fold curve, touches no edge of the ranges and may slip between the
//! lines that are searched. But somewhere it turns back, and those points are isolated. So are those
//! where a short branch enters the domain through a face.

use bifurc_expr::{Expr, Graph};

use super::elimination::Case;
use crate::VectorField;

/// Determinants are expanded, which pays only for a few unknowns.
const MAX_UNKNOWNS: usize = 3;

/// Cases whose further unknowns are the entries `free` of a point. With one, their roots are the folds.
/// With two, they include the points where the first parameter is extreme along a fold curve.
pub(super) fn turning_cases(
    graph: &mut Graph,
    field: &VectorField,
    case: &Case,
    free: &[usize],
) -> Vec<Case> {
    let k = case.unknowns.len();
    if k == 0 || k > MAX_UNKNOWNS || k != case.equations.len() {
        return Vec::new();
    }
    let mut symbols: Vec<Expr> = case.unknowns.iter().map(|&i| field.symbols()[i]).collect();
    let mut turning = case.clone();
    let singular = jacobian_determinant(graph, &case.equations, &symbols);
    turning.equations.push(singular);
    let Some(&second) = free.get(1) else { return vec![turning] };
    symbols.push(field.symbols()[second]);
    let conditions = if k == 1 {
        // The determinant is then a product, whose factors are better solved apart.
        vec![graph.derivative(singular, symbols[0]), graph.derivative(case.equations[0], symbols[1])]
    } else {
        vec![jacobian_determinant(graph, &turning.equations, &symbols)]
    };
    let with = |condition| {
        let mut extreme = turning.clone();
        extreme.equations.push(condition);
        extreme
    };
    conditions.into_iter().filter(|&condition| condition != Expr::ZERO).map(with).collect()
}

/// Cases with one further unknown, whose roots are the equilibria on a face of the domain.
pub(super) fn entering_cases(graph: &mut Graph, field: &VectorField, case: &Case) -> Vec<Case> {
    if case.unknowns.len() != case.equations.len() {
        return Vec::new();
    }
    let state = field.symbols().iter().copied().zip(case.state.iter().copied()).collect();
    let margins: Vec<Expr> = field.domain().faces().iter().map(|face| face.margin).collect();
    let mut margins = graph.substitute(&margins, &state);
    margins.retain(|&margin| graph.as_constant(margin).is_none());
    let on_face = |margin| {
        let mut entering = case.clone();
        entering.equations.push(margin);
        entering
    };
    margins.into_iter().map(on_face).collect()
}

fn jacobian_determinant(graph: &mut Graph, equations: &[Expr], symbols: &[Expr]) -> Expr {
    let rows = graph.jacobian(equations, symbols);
    minor(graph, &rows, &(0..symbols.len()).collect::<Vec<_>>())
}

/// Laplace's expansion along the first of the sparse `rows`.
fn minor(graph: &mut Graph, rows: &[Vec<(usize, Expr)>], columns: &[usize]) -> Expr {
    let Some((first, rest)) = rows.split_first() else { return Expr::ONE };
    let mut sum = Expr::ZERO;
    for &(column, entry) in first {
        let Some(position) = columns.iter().position(|&other| other == column) else { continue };
        let cofactor = minor(graph, rest, &[&columns[..position], &columns[position + 1..]].concat());
        let term = graph.mul(entry, cofactor);
        sum = if position % 2 == 0 { graph.add(sum, term) } else { graph.sub(sum, term) };
    }
    sum
}
