//! Where an expression is undefined, or has no derivative.

use bifurc_algebra::{Function, Rational};
use bifurc_expr::{Expr, Graph, Node};

use super::solver::{Fact, Signs};

/// Facts that hold together at a point where something is, or may be, undefined.
pub type Gap = Vec<Fact>;

/// Gaps that hold every point where one of `roots` is undefined.
pub fn gaps(graph: &mut Graph, roots: &[Expr]) -> Vec<Gap> {
    let mut gaps = Vec::new();
    for expr in graph.reachable(roots) {
        match (requirement(graph, expr), graph.node(expr)) {
            (Some(fact), _) if fact.signs == Signs::NON_ZERO => gaps.extend(zeros(graph, fact.expr)),
            (Some(fact), _) => gaps.push(vec![fact.negated()]),
            (None, Node::Pow(base, exponent)) => {
                gaps.push(vec![Fact::new(base, Signs::NEGATIVE)]);
                gaps.push(vec![Fact::zero(base), Fact::new(exponent, Signs::NON_POSITIVE)]);
            }
            _ => {}
        }
    }
    gaps
}

/// Facts that hold wherever all of `roots` are defined.
pub fn requirements(graph: &mut Graph, roots: &[Expr]) -> Vec<Fact> {
    let unconditional = graph.reachable_above(roots, |expr| matches!(graph.node(expr), Node::Select(..)));
    unconditional.into_iter().filter_map(|expr| requirement(graph, expr)).collect()
}

/// Gaps that hold every point where a function of `state` among `roots` switches. The chain rule gives
/// a value there, but it need not be a derivative.
pub fn kinks(graph: &mut Graph, roots: &[Expr], state: &[Expr]) -> Vec<Gap> {
    let moving = graph.dependents(roots, state);
    let mut kink = |expr| match graph.node(expr) {
        Node::Switch(_, a, b) => Some(graph.sub(a, b)),
        Node::Call(Function::Floor, a) => Some(graph.sub(a, expr)),
        Node::Select(condition, ..) if moving.contains(&condition) => {
            (!matches!(graph.node(condition), Node::Switch(..))).then_some(condition)
        }
        _ => None,
    };
    let mut nodes: Vec<Expr> = moving.iter().copied().collect();
    nodes.sort_unstable();
    nodes.into_iter().filter_map(&mut kink).map(|difference| vec![Fact::zero(difference)]).collect()
}

/// What one operation asks of its operands, where a single fact says it.
fn requirement(graph: &mut Graph, expr: Expr) -> Option<Fact> {
    Some(match graph.node(expr) {
        Node::Div(_, a) | Node::PowInt(a, ..0) | Node::Call(Function::AbsSlope, a) => {
            Fact::new(a, Signs::NON_ZERO)
        }
        Node::Call(Function::Log, a) => Fact::new(a, Signs::POSITIVE),
        Node::Call(Function::Sqrt, a) => Fact::new(a, Signs::NON_NEGATIVE),
        Node::Call(Function::Tan, a) => Fact::new(graph.call(Function::Cos, a), Signs::NON_ZERO),
        Node::Call(Function::Asin | Function::Acos, a) => {
            let square = graph.powi(a, 2);
            Fact::new(graph.sub(Expr::ONE, square), Signs::NON_NEGATIVE)
        }
        Node::Pow(base, exponent) => {
            let exponent = graph.as_constant(exponent).filter(|exponent| !exponent.is_integer());
            Fact::new(
                base,
                if exponent.map(Rational::is_negative)? { Signs::POSITIVE } else { Signs::NON_NEGATIVE },
            )
        }
        _ => return None,
    })
}

/// The zeros of an expression, factor by factor. A sum of squares is zero where each is.
fn zeros(graph: &Graph, root: Expr) -> Vec<Gap> {
    let is_product =
        |expr| matches!(graph.node(expr), Node::Mul(..) | Node::Div(..) | Node::Neg(_) | Node::PowInt(..));
    let factors = graph
        .reachable_above(&[root], |expr| !is_product(expr))
        .into_iter()
        .filter(|&expr| !is_product(expr));
    let zero = |factor| {
        let is_sum = |expr| matches!(graph.node(expr), Node::Add(..));
        let terms =
            graph.reachable_above(&[factor], |expr| !is_sum(expr)).into_iter().filter(|&expr| !is_sum(expr));
        let base = |term| match graph.node(term) {
            Node::PowInt(base, 2) => Some(Fact::zero(base)),
            _ => graph.as_constant(term).filter(|value| !value.is_negative()).map(|_| Fact::zero(term)),
        };
        terms.map(base).collect::<Option<Gap>>().unwrap_or_else(|| vec![Fact::zero(factor)])
    };
    factors.map(zero).collect()
}
