//! Where an expression is undefined, or has no derivative.

use std::collections::BTreeSet;

use bifurc_algebra::{Exhausted, Function, Rational, spend};
use bifurc_expr::{Expr, ExprMap, Graph, Node};

use super::solver::{Fact, Signs};

/// Facts that hold together at a point where something is, or may be, undefined.
pub type Gap = Vec<Fact>;

/// A formula with more gaps than this under its selections is given up.
const MOST_GAPS: usize = 4096;

/// Gaps that hold every point where one of `roots` is undefined. A branch of a selection counts only
/// where it is taken.
pub fn gaps(graph: &mut Graph, roots: &[Expr]) -> Vec<Gap> {
    let mut of_selections: ExprMap<Vec<Gap>> = ExprMap::default();
    for expr in graph.reachable(roots) {
        let Node::Select(condition, then, otherwise) = graph.node(expr) else { continue };
        let mut own = gaps_above(graph, &[condition], &of_selections);
        for (branch, signs) in [(then, Signs::NON_ZERO), (otherwise, Signs::ZERO)] {
            let taken = |gap: Gap| [vec![Fact::new(condition, signs)], gap].concat();
            own.extend(gaps_above(graph, &[branch], &of_selections).into_iter().map(taken));
        }
        spend(own.iter().map(Vec::len).sum());
        if own.len() > MOST_GAPS {
            Exhausted::Size.raise();
        }
        of_selections.insert(expr, own);
    }
    gaps_above(graph, roots, &of_selections)
}

fn gaps_above(graph: &mut Graph, roots: &[Expr], of_selections: &ExprMap<Vec<Gap>>) -> Vec<Gap> {
    let mut gaps = BTreeSet::new();
    for expr in graph.reachable_above(roots, |expr| of_selections.contains_key(&expr)) {
        gaps.extend(of_selections.get(&expr).cloned().unwrap_or_else(|| own_gaps(graph, expr)));
    }
    gaps.into_iter().collect()
}

/// Where one operation fails, though its operands have values.
pub fn own_gaps(graph: &mut Graph, expr: Expr) -> Vec<Gap> {
    match (requirement(graph, expr), graph.node(expr)) {
        (Some(fact), _) if fact.signs == Signs::NON_ZERO => zeros(graph, fact.expr),
        (Some(fact), _) => vec![vec![fact.negated()]],
        (None, Node::Pow(base, exponent)) => {
            let whole = graph.call(Function::Floor, exponent);
            let is_fractional = Fact::new(graph.sub(exponent, whole), Signs::NON_ZERO);
            vec![
                vec![Fact::new(base, Signs::NEGATIVE), is_fractional],
                vec![Fact::zero(base), Fact::new(exponent, Signs::NEGATIVE)],
            ]
        }
        _ => Vec::new(),
    }
}

/// Gaps that hold every point where one of the facts is false or undefined.
pub fn complement(graph: &mut Graph, facts: &[Fact]) -> Vec<Gap> {
    let undefined = gaps(graph, &facts.iter().map(|fact| fact.expr).collect::<Vec<_>>());
    facts.iter().map(|fact| vec![fact.negated()]).chain(undefined).collect()
}

/// The facts with `values` put in, less those that are then plainly true. `None` if one is plainly false.
pub fn put_in(graph: &mut Graph, facts: &[Fact], values: &ExprMap<Expr>) -> Option<Vec<Fact>> {
    let exprs = graph.substitute(&facts.iter().map(|fact| fact.expr).collect::<Vec<_>>(), values);
    let mut open = Vec::new();
    for (expr, fact) in exprs.into_iter().zip(facts) {
        match graph.as_constant(expr) {
            Some(value) => Signs::from(value).meets(fact.signs).then_some(())?,
            None => open.push(Fact::new(expr, fact.signs)),
        }
    }
    Some(open)
}

/// Facts that hold wherever all of `roots` are defined.
pub fn requirements(graph: &mut Graph, roots: &[Expr]) -> Vec<Fact> {
    let unconditional = graph.reachable_above(roots, |expr| matches!(graph.node(expr), Node::Select(..)));
    unconditional.into_iter().filter_map(|expr| requirement(graph, expr)).collect()
}

/// Gaps that hold every point where a function of `state` among `roots` switches. The chain rule gives
/// a value there, but it need not be a derivative.
pub fn switches(graph: &mut Graph, roots: &[Expr], state: &[Expr]) -> Vec<Gap> {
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
