//! Figures that every state has: derivatives along the flow, and divergences.

use bifurc_expr::{Expr, Graph};
use bifurc_model::System;

/// The derivatives of `functions` along the flow.
pub fn lie(graph: &mut Graph, system: &System, functions: &[Expr]) -> Vec<Expr> {
    graph.directional(functions, &system.state.iter().copied().zip(system.rates.iter().copied()).collect())
}

/// The divergence of `weight f` in the reduced coordinates.
pub fn dulac(graph: &mut Graph, system: &System, weight: Expr) -> Expr {
    system.state.iter().zip(&system.rates).fold(Expr::ZERO, |sum, (&variable, &rate)| {
        let flux = graph.mul(weight, rate);
        let slope = graph.derivative(flux, variable);
        graph.add(sum, slope)
    })
}

/// The two sides of the generalised Bendixson-Dulac criterion (Busenberg and van den Driessche,
/// *Analysis of a disease transmission model in a population with varying size*, 1990).
pub struct Curl {
    /// `(curl g)·n`, where the normal `n` of the invariant surface is 1 in the variable that was dropped.
    pub normal_component: Expr,
    /// `g·f`, which must be zero.
    pub along_flow: Expr,
}

/// For a system of three variables of which two are kept. `arguments` are the components of `g`, or a
/// weight `D` for `g = D x × f`.
pub fn curl(graph: &mut Graph, system: &System, arguments: &[Expr]) -> Curl {
    let position: Vec<Expr> = system.coordinates.iter().map(|coordinate| coordinate.value).collect();
    let velocity = lie(graph, system, &position);
    let (field, along_flow) = match *arguments {
        [weight] => {
            let component = |i: usize| {
                let (j, k) = ((i + 1) % 3, (i + 2) % 3);
                let (plus, minus) =
                    (graph.mul(position[j], velocity[k]), graph.mul(position[k], velocity[j]));
                let cross = graph.sub(plus, minus);
                graph.mul(weight, cross)
            };
            ((0..3).map(component).collect(), Expr::ZERO)
        }
        _ => (arguments.to_vec(), inner(graph, arguments, &velocity)),
    };
    // By Stokes, only derivatives along the surface X(u, v) enter: (curl g)·(X_u × X_v) = g_u·X_v - g_v·X_u.
    let (u, v) = (system.state[0], system.state[1]);
    let (u, v) = if system.kept == [0, 2] { (v, u) } else { (u, v) };
    let mut term = |first: Expr, second: Expr| {
        let slopes: Vec<Expr> = field.iter().map(|&component| graph.derivative(component, first)).collect();
        let tangent: Vec<Expr> =
            position.iter().map(|&coordinate| graph.derivative(coordinate, second)).collect();
        inner(graph, &slopes, &tangent)
    };
    let (plus, minus) = (term(u, v), term(v, u));
    Curl { normal_component: graph.sub(plus, minus), along_flow }
}

fn inner(graph: &mut Graph, a: &[Expr], b: &[Expr]) -> Expr {
    let products: Vec<Expr> = a.iter().zip(b).map(|(&a, &b)| graph.mul(a, b)).collect();
    graph.sum(products)
}
