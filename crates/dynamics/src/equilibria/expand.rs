//! Clearing an equation of its denominators, and multiplying it out.
//!
//! Terms that cancel only when multiplied out keep intervals wide, and a denominator such as the total
//! population hides that an unknown enters linearly.

use bifurc_algebra::{Field, Function, Polynomial, RationalFunction, attempt};
use bifurc_expr::{Expr, ExprMap, Graph, Node};

/// In products of two terms.
pub(super) const MAX_WORK: u64 = 200_000;
const MAX_TERMS: usize = 400;

/// An expression that vanishes wherever `expr` does. `None` if it would be too large.
pub(super) fn numerator(graph: &mut Graph, expr: Expr) -> Option<Expr> {
    let mut atoms = Vec::new();
    let fraction = attempt(MAX_WORK, || as_fraction(graph, expr, &mut atoms))??;
    if fraction.is_zero() {
        return Some(Expr::ZERO);
    }
    (fraction.term_count() <= MAX_TERMS).then_some(())?;
    // A multiple root is a simple one of its factor.
    let fraction = attempt(MAX_WORK, || fraction.factored()).unwrap_or(fraction);
    let factors = fraction.factors().filter(|factor| factor.1 > 0);
    let factors: Vec<Expr> = factors.map(|(factor, _)| horner(graph, factor, &atoms)).collect();
    Some(graph.product(factors))
}

/// As a rational function of `atoms`: the symbols, and the functions that are not rational.
pub(super) fn as_fraction(graph: &Graph, root: Expr, atoms: &mut Vec<Expr>) -> Option<RationalFunction> {
    let is_atom = |expr| match graph.node(expr) {
        Node::Call(function, _) => function != Function::Share,
        node => matches!(node, Node::Pow(..)) || node.is_switch(),
    };
    let mut values: ExprMap<RationalFunction> = ExprMap::default();
    for expr in graph.reachable_above(&[root], is_atom) {
        let of = |operand: Expr| values[&operand].clone();
        let value = match graph.node(expr) {
            Node::Constant(_) => graph.as_constant(expr)?.clone().into(),
            Node::Add(a, b) => of(a) + of(b),
            Node::Sub(a, b) => of(a) - of(b),
            Node::Mul(a, b) => of(a) * of(b),
            Node::Div(a, b) => of(a) * of(b).inverse()?,
            Node::Neg(a) => -of(a),
            Node::Call(Function::Share, a) => of(a) * (RationalFunction::integer(1) + of(a)).inverse()?,
            Node::PowInt(a, exponent @ 1..=32) => of(a).powi(exponent),
            Node::PowInt(a, exponent @ -32..=-1) => of(a).inverse()?.powi(-exponent),
            _ => {
                let index = atoms.iter().position(|&atom| atom == expr).unwrap_or(atoms.len());
                atoms.extend((index == atoms.len()).then_some(expr));
                RationalFunction::variable(index)
            }
        };
        values.insert(expr, value);
    }
    values.remove(&root)
}

/// Nested in the last atom first, which is the one most likely to vary fast.
pub(super) fn horner(graph: &mut Graph, polynomial: &Polynomial, atoms: &[Expr]) -> Expr {
    let Some(&variable) = polynomial.variables().iter().max() else {
        return polynomial.terms().next().map_or(Expr::ZERO, |(_, constant)| graph.constant(constant));
    };
    polynomial.coefficients(variable).iter().rev().fold(Expr::ZERO, |higher, coefficient| {
        let (raised, constant) = (graph.mul(higher, atoms[variable]), horner(graph, coefficient, atoms));
        graph.add(raised, constant)
    })
}
