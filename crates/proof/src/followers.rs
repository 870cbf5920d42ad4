//! Parameters that are written in others, and move when those do.

use bifurc_expr::{Expr, ExprMap, Graph};

/// Values that are written in each other, without a circle, with all put in.
pub fn resolved(graph: &mut Graph, mut values: ExprMap<Expr>) -> ExprMap<Expr> {
    for _ in 0..values.len() {
        values =
            values.iter().map(|(&symbol, &value)| (symbol, graph.substitute(&[value], &values)[0])).collect();
    }
    values
}

/// The parameters that move when `parameter` does, itself first, each with its rate.
pub fn direction(graph: &mut Graph, followers: &ExprMap<Expr>, parameter: Expr) -> Vec<(Expr, Expr)> {
    let mut others = followers.clone();
    others.remove(&parameter);
    let mut values: Vec<(Expr, Expr)> = resolved(graph, others).into_iter().collect();
    values.sort_unstable();
    let rates = values.into_iter().map(|(symbol, value)| (symbol, graph.derivative(value, parameter)));
    [(parameter, Expr::ONE)].into_iter().chain(rates.filter(|rate| rate.1 != Expr::ZERO)).collect()
}
