//! Derivatives where the chain rule gives 0/0, as for `v*abs(v)` or `I*sqrt(I)` at zero.
//!
//! With a new variable `t` for each term `abs(a)` or `a^b` whose argument is zero, the field is a smooth
//! `F(x, t)`, and `t` vanishes to the order 1 or `b`. By Taylor's theorem the field has the expansion of
//! `F(x, 0)` up to an order if every derivative of `F` that holds a `t` and weighs no more than that is zero.

use bifurc_algebra::{Function, Rational, spend};
use bifurc_expr::{Expr, ExprMap, Graph, Node};

/// With more derivatives than this to look at, no expansion is claimed.
const MOST_DERIVATIVES: usize = 400;

/// A term that is continuous, but not smooth, where its argument is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kink {
    pub node: Expr,
    pub argument: Expr,
    /// 1 for an absolute value. One that is no fraction is taken to lie between 0 and 1.
    pub exponent: Expr,
}

/// The terms of `roots` in `state` that may have fewer than `order` derivatives, inner ones first.
/// `values` are put into their exponents.
pub fn kinks(
    graph: &mut Graph,
    roots: &[Expr],
    state: &[Expr],
    order: usize,
    values: &ExprMap<Expr>,
) -> Vec<Kink> {
    let moving = graph.dependents(roots, state);
    let nodes = graph.reachable(roots);
    let kink = |node: Expr| {
        let (argument, exponent) = match graph.node(node) {
            Node::Call(Function::Abs, argument) => (argument, Expr::ONE),
            Node::Call(Function::Sqrt, argument) => (argument, graph.constant(Rational::new(1, 2))),
            Node::Pow(base, exponent) => {
                let exponent = graph.substitute(&[exponent], values)[0];
                let is_smooth =
                    |b: &Rational| b.is_integer() || b.is_negative() || *b > (order as i64).into();
                (!graph.as_constant(exponent).is_some_and(is_smooth)).then_some((base, exponent))?
            }
            _ => return None,
        };
        moving.contains(&argument).then_some(Kink { node, argument, exponent })
    };
    nodes.into_iter().filter_map(kink).collect()
}

/// A field at the points where some kinks have the argument zero, and no other has.
pub struct Corner {
    /// `F(x, t)`.
    outer: Vec<Expr>,
    terms: Vec<Term>,
    /// Zero for each expression that vanishes at these points, to the first order at least.
    small: ExprMap<Expr>,
}

struct Term {
    kink: Kink,
    symbol: Expr,
    /// It vanishes at least to this order.
    weight: Rational,
}

impl Corner {
    /// `kinks` are in the order of [`kinks`].
    pub fn new(graph: &mut Graph, rates: &[Expr], kinks: &[Kink]) -> Self {
        let mut terms: Vec<Term> = Vec::new();
        for &kink in kinks {
            let below = graph.reachable(&[kink.argument]);
            let inner = terms.iter().filter(|term| below.contains(&term.kink.node));
            let inner = inner.fold(Rational::ONE, |least, term| least.min(term.weight.clone()));
            let weight =
                graph.as_constant(kink.exponent).map_or(Rational::ZERO, |exponent| exponent * &inner);
            terms.push(Term { kink, symbol: graph.symbol(&format!("#kink{}", terms.len())), weight });
        }
        let symbols = terms.iter().map(|term| (term.kink.node, term.symbol)).collect();
        let small = kinks.iter().map(|kink| (kink.argument, Expr::ZERO)).collect();
        Self { outer: graph.substitute(rates, &symbols), terms, small }
    }

    /// For the points at which these are powers of zero, with exponents of at least 1.
    pub fn with_powers(mut self, powers: impl Iterator<Item = Expr>) -> Self {
        self.small.extend(powers.map(|power| (power, Expr::ZERO)));
        self
    }

    fn at_zero(&self, graph: &mut Graph, exprs: &[Expr]) -> Vec<Expr> {
        graph.substitute(exprs, &self.terms.iter().map(|term| (term.symbol, Expr::ZERO)).collect())
    }

    /// `F(x, 0)`.
    pub fn smooth_part(&self, graph: &mut Graph) -> Vec<Expr> {
        self.at_zero(graph, &self.outer)
    }

    /// Where all of these are zero, the field has the derivatives of [`Self::smooth_part`] by `symbols`,
    /// up to `order`.
    pub fn sufficient(&self, graph: &mut Graph, symbols: &[Expr], order: usize) -> Vec<Expr> {
        let order = Rational::from(order as i64);
        let kinks = self.terms.iter().map(|term| (term.symbol, term.weight.clone()));
        let steps: Vec<(Expr, Rational)> = kinks.chain(symbols.iter().map(|&x| (x, Rational::ONE))).collect();
        let mut pending: Vec<(Expr, Option<Rational>)> =
            self.outer.iter().map(|&rate| (rate, None)).collect();
        let mut found: Vec<(Expr, Rational)> = Vec::new();
        while let Some((expr, weight)) = pending.pop() {
            // The first derivative is by a `t`.
            for (symbol, step) in &steps[..if weight.is_some() { steps.len() } else { self.terms.len() }] {
                let weight = &weight.clone().unwrap_or_default() + step;
                let slope = if weight > order { Expr::ZERO } else { graph.derivative(expr, *symbol) };
                spend(20);
                if slope == Expr::ZERO || found.iter().any(|known| known.0 == slope && known.1 <= weight) {
                    continue;
                }
                // If it is of the first order whatever `t` is, it does not matter how slowly `t` vanishes.
                if order.is_one() && graph.substitute(&[slope], &self.small) == [Expr::ZERO] {
                    continue;
                }
                let is_hopeless = step.is_zero() && graph.symbols(&[slope]).contains(symbol);
                if is_hopeless || found.len() == MOST_DERIVATIVES {
                    return vec![Expr::ONE];
                }
                found.push((slope, weight.clone()));
                pending.push((slope, Some(weight)));
            }
        }
        let mut slopes = self.at_zero(graph, &found.iter().map(|known| known.0).collect::<Vec<_>>());
        slopes.retain(|&slope| slope != Expr::ZERO);
        slopes.sort_unstable();
        slopes.dedup();
        if slopes.iter().any(|&slope| graph.as_constant(slope).is_some()) { vec![Expr::ONE] } else { slopes }
    }

    /// Where one of these is other than zero, the field has no Jacobian: along one variable, one kink
    /// outweighs all else. They are defined wherever the field is.
    pub fn necessary(&self, graph: &mut Graph, state: &[Expr]) -> Vec<Expr> {
        let mut products = Vec::new();
        for &rate in &self.outer {
            let used = graph.symbols(&[rate]);
            for &variable in state {
                let moves = |term: &&Term| graph.symbols(&[term.kink.argument]).contains(&variable);
                let present: Vec<&Term> =
                    self.terms.iter().filter(|term| used.contains(&term.symbol)).filter(moves).collect();
                let Some(term) = present.iter().find(|term| term.leads(graph, rate, &present)) else {
                    continue;
                };
                let outer = graph.derivative(rate, term.symbol);
                let inner = graph.derivative(term.kink.argument, variable);
                products.push(graph.mul(outer, inner));
            }
        }
        self.at_zero(graph, &products)
    }
}

impl Term {
    /// Whether it is of exactly its order, which is at most 1 and below those of the `others` in `rate`.
    fn leads(&self, graph: &Graph, rate: Expr, others: &[&Self]) -> bool {
        let is_steep = |expr| matches!(graph.node(expr), Node::Call(Function::Asin | Function::Acos, _));
        let is_rough = |expr| {
            is_steep(expr)
                || matches!(graph.node(expr), Node::Pow(..) | Node::Call(Function::Abs | Function::Sqrt, _))
        };
        let is_ahead = |other: &&Self| {
            other.symbol == self.symbol
                || if self.weight.is_zero() {
                    other.weight >= Rational::ONE
                } else {
                    other.weight > self.weight
                }
        };
        self.weight <= Rational::ONE
            && others.iter().all(is_ahead)
            && !graph.reachable(&[self.kink.argument]).into_iter().any(is_rough)
            && !graph.dependents(&[rate], &[self.symbol]).into_iter().any(is_rough)
            && !graph.reachable(&[rate]).into_iter().any(is_steep)
    }
}

#[cfg(test)]
mod tests {
    use bifurc_expr::AnyName;

    use super::*;

    /// At `x = y = 0`, where all kinks meet: the highest order up to 5 that is proved, and whether a
    /// Jacobian is ruled out.
    fn at_the_origin(text: &str) -> (usize, bool) {
        let mut graph = Graph::new();
        let rates = [graph.parse(text, &mut AnyName).unwrap()];
        let state = ["x", "y"].map(|name| graph.symbol(name));
        let kinks = kinks(&mut graph, &rates, &state, 5, &ExprMap::default());
        let corner = Corner::new(&mut graph, &rates, &kinks);
        let origin = state.into_iter().map(|x| (x, Expr::ZERO)).collect();
        let vanish = |graph: &mut Graph, exprs: Vec<Expr>| {
            graph.substitute(&exprs, &origin).iter().all(|&value| value == Expr::ZERO)
        };
        let necessary = corner.necessary(&mut graph, &state);
        let is_ruled_out = !vanish(&mut graph, necessary);
        let holds = |&order: &usize| {
            let sufficient = corner.sufficient(&mut graph, &state, order);
            vanish(&mut graph, sufficient)
        };
        ((1..=5).take_while(holds).count(), is_ruled_out)
    }

    #[test]
    fn the_order_of_contact_is_found() {
        for (text, order) in [
            ("x*abs(x)", 1),
            ("x*sqrt(x)", 1),
            ("abs(x)^1.5", 1),
            ("x*sqrt(abs(x))", 1),
            ("abs(x)*abs(y)", 1),
            ("x/(1 + x^p)", 1),
            ("x*y*abs(x)", 2),
            ("x^3*abs(x)", 3),
            ("x^2*x^2.5", 4),
        ] {
            assert_eq!(at_the_origin(text), (order, false), "{text}");
        }
    }

    #[test]
    fn a_true_corner_is_ruled_out() {
        for text in ["abs(x)", "y + sqrt(x)", "abs(x) - abs(y)", "x^0.3 - x^0.8", "(1 + y)*x^p"] {
            assert_eq!(at_the_origin(text), (0, true), "{text}");
        }
    }

    #[test]
    fn kinks_that_may_cancel_are_left_open() {
        for text in ["abs(2*x) - 2*abs(x)", "sqrt(x)*sqrt(y)", "sqrt(x)^2", "abs(x^3)", "x^p - x^q"] {
            assert_eq!(at_the_origin(text), (0, false), "{text}");
        }
    }
}
