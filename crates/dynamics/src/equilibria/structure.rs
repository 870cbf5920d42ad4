//! What the shape of an equation gives away: unknowns that enter linearly, and factors.

use bifurc_algebra::{Function, Rational, Sigmoid};
use bifurc_expr::{Expr, ExprMap, Graph, Node};

/// Sets of unknowns are bit masks, which bounds their number.
pub(super) const MAX_UNKNOWNS: usize = u64::BITS as usize;

/// Which unknowns an expression uses, and which of them other than linearly. Bit `i` is `unknowns[i]`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Usage {
    pub used: u64,
    pub nonlinear: u64,
}

pub(super) fn usage(graph: &Graph, roots: &[Expr], unknowns: &[Expr]) -> Vec<Usage> {
    let mut found = vec![Usage::default(); graph.size()];
    for (i, unknown) in unknowns.iter().enumerate() {
        found[unknown.index()].used = 1 << i;
    }
    for expr in graph.reachable(roots) {
        let node = graph.node(expr);
        let of = |operand: Expr| found[operand.index()];
        let mut joined = of(expr);
        for operand in node.operands() {
            joined.used |= of(operand).used;
            joined.nonlinear |= of(operand).nonlinear;
        }
        joined.nonlinear |= match node {
            Node::Symbol(_) | Node::Add(..) | Node::Sub(..) | Node::Neg(_) => 0,
            Node::Mul(a, b) => of(a).used & of(b).used,
            Node::Div(_, b) => of(b).used,
            _ => joined.used,
        };
        found[expr.index()] = joined;
    }
    roots.iter().map(|root| found[root.index()]).collect()
}

/// The distinct factors of the numerator of `expr`, as it is written: `expr` vanishes only with one of them.
pub(super) fn factors(graph: &Graph, expr: Expr) -> Vec<Expr> {
    let (mut found, mut pending, mut seen) = (Vec::new(), vec![expr], Vec::new());
    while let Some(expr) = pending.pop() {
        if seen.contains(&expr) {
            continue;
        }
        seen.push(expr);
        match graph.node(expr) {
            Node::Mul(a, b) => pending.extend([b, a]),
            Node::Neg(a)
            | Node::Div(a, _)
            | Node::PowInt(a, 1..)
            | Node::Call(Function::Sqrt | Function::Abs | Function::Share | Function::Asinh, a)
            | Node::Call(Function::Expm1 | Function::Log1p | Function::Sigmoid(Sigmoid::Centred), a) => {
                pending.push(a)
            }
            Node::Call(Function::Sigmoid(_), _) => {}
            Node::PowInt(..) | Node::Call(Function::Exp | Function::Cosh | Function::Exprel(_), _) => {}
            Node::Constant(_) if expr != Expr::ZERO => {}
            _ => found.push(expr),
        }
    }
    found
}

/// The order that [`split_power`] would find, in doubles and without building anything. Mostly it is zero.
fn rough_order(graph: &Graph, nodes: &[Expr], x: Expr, positive: bool) -> f64 {
    let mut orders = vec![0.0_f64; nodes.last().map_or(1, |root| root.index() + 1)];
    for &expr in nodes {
        let of = |operand: Expr| orders[operand.index()];
        orders[expr.index()] = match graph.node(expr) {
            Node::Symbol(_) => f64::from(expr == x),
            Node::Neg(a) => of(a),
            Node::Call(Function::Share, a) => of(a).max(0.0),
            Node::Mul(a, b) => of(a) + of(b),
            Node::Div(a, b) => of(a) - of(b),
            Node::PowInt(a, exponent) => of(a) * f64::from(exponent),
            Node::Add(a, b) | Node::Sub(a, b) => of(a).min(of(b)),
            Node::Call(Function::Sqrt, base) if positive || base == x => 0.5 * of(base),
            Node::Pow(base, exponent) if positive || base == x => {
                of(base) * graph.as_constant(exponent).map_or(0.0, Rational::to_f64)
            }
            _ => 0.0,
        };
    }
    orders[orders.len() - 1]
}

/// Writes `root` as `x^order · cofactor`, which holds wherever `x` is not zero. `None` if the order is 0.
/// Real powers of a product are split only if `x` is known to be `positive`.
pub(super) fn split_power(
    graph: &mut Graph,
    root: Expr,
    x: Expr,
    positive: bool,
) -> Option<(Rational, Expr)> {
    let nodes = graph.reachable(&[root]);
    (rough_order(graph, &nodes, x, positive) != 0.0).then_some(())?;
    let mut splits: ExprMap<(Rational, Expr)> = ExprMap::default();
    splits.insert(x, (Rational::ONE, Expr::ONE));
    let half = graph.constant(Rational::new(1, 2));
    for expr in nodes {
        let node = graph.node(expr);
        if !node.operands().iter().any(|operand| splits.contains_key(operand)) {
            continue;
        }
        let of = |operand: Expr| splits.get(&operand).cloned().unwrap_or((Rational::ZERO, operand));
        let split = match node {
            Node::Neg(a) => (of(a).0, graph.neg(of(a).1)),
            Node::Call(Function::Share, a) if of(a).0 > Rational::ZERO => {
                let sum = graph.add(Expr::ONE, a);
                (of(a).0, graph.div(of(a).1, sum))
            }
            Node::Mul(a, b) => (of(a).0 + of(b).0, graph.mul(of(a).1, of(b).1)),
            Node::Div(a, b) => (of(a).0 - of(b).0, graph.div(of(a).1, of(b).1)),
            Node::PowInt(a, exponent) => {
                (of(a).0 * i64::from(exponent).into(), graph.powi(of(a).1, exponent))
            }
            Node::Add(a, b) | Node::Sub(a, b) => {
                let order = of(a).0.min(of(b).0);
                let [left, right] = [of(a), of(b)].map(|(own, cofactor)| {
                    let excess = graph.constant(&own - &order);
                    let power = graph.pow(x, excess);
                    graph.mul(power, cofactor)
                });
                (order, if node == Node::Add(a, b) { graph.add(left, right) } else { graph.sub(left, right) })
            }
            Node::Pow(base, _) | Node::Call(Function::Sqrt, base) if positive || base == x => {
                let exponent = if let Node::Pow(_, exponent) = node { exponent } else { half };
                let Some(value) = graph.as_constant(exponent).cloned() else { continue };
                (of(base).0 * value, graph.pow(of(base).1, exponent))
            }
            _ => continue,
        };
        if split.0.bits() > 256 {
            return None;
        }
        if split.1 != expr {
            splits.insert(expr, split);
        }
    }
    splits.remove(&root).filter(|split| !split.0.is_zero())
}
