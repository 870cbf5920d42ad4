//! Rewrites formulas that cancel in doubles, or whose derivatives do, in functions that do not.
//!
//! The values and the points where they are defined stay the same. Whatever is not recognised here is still
//! safe from overflow, which a [`Tape`](crate::Tape) mends by itself.

use bifurc_algebra::{Function, Rational, Sigmoid};

use crate::product::{Factors, Term};
use crate::{Expander, Expr, ExprMap, Graph, Node};

struct Stabiliser<'a> {
    graph: &'a mut Graph,
    nonzero: &'a [Expr],
    expander: Expander,
    rewritten: ExprMap<Expr>,
}

impl Graph {
    /// `roots` as they are best evaluated and differentiated in doubles. The symbols `nonzero` never vanish.
    pub fn stabilise(&mut self, roots: &[Expr], nonzero: &[Expr]) -> Vec<Expr> {
        let order = self.reachable(roots);
        let is_steep = |node| matches!(node, Node::Call(..) | Node::Pow(..) | Node::PowInt(_, 3..));
        let mut stabiliser =
            Stabiliser { graph: self, nonzero, expander: Expander::default(), rewritten: ExprMap::default() };
        // For each node over a steep one, the number of changes among its factors.
        let mut changes: ExprMap<usize> = ExprMap::default();
        for expr in order {
            let node = stabiliser.graph.node(expr);
            let operands = node.operands();
            if !is_steep(node) && !operands.iter().any(|operand| changes.contains_key(operand)) {
                continue;
            }
            let mapped = |operand| *stabiliser.rewritten.get(&operand).unwrap_or(&operand);
            let plain = stabiliser.graph.rebuild(node, mapped).unwrap_or(expr);
            let (mut new, mut count) = (stabiliser.operation(plain).unwrap_or(plain), 0);
            if matches!(node, Node::Mul(..) | Node::Div(..) | Node::Neg(_) | Node::PowInt(..)) {
                count = operands.iter().filter_map(|operand| changes.get(operand)).sum();
                // A product keeps its shape unless its operands gain from being taken together.
                if let Some((factors, own)) = stabiliser.product(expr).filter(|product| product.1 > count) {
                    (new, count) = (stabiliser.graph.product_of(factors).unwrap_or(new), own);
                }
            }
            changes.insert(expr, count);
            stabiliser.rewritten.insert(expr, new);
        }
        roots.iter().map(|root| *stabiliser.rewritten.get(root).unwrap_or(root)).collect()
    }
}

impl Stabiliser<'_> {
    fn sigmoid(&mut self, sigmoid: Sigmoid, u: Expr) -> Expr {
        self.graph.call(Function::Sigmoid(sigmoid), u)
    }

    fn times(&mut self, scale: Rational, expr: Expr) -> Expr {
        let scale = self.graph.constant(scale);
        self.graph.mul(scale, expr)
    }

    fn operation(&mut self, expr: Expr) -> Option<Expr> {
        match self.graph.node(expr) {
            Node::Call(Function::Tanh, u) => {
                let double = self.times(2.into(), u);
                Some(self.sigmoid(Sigmoid::Centred, double))
            }
            Node::Call(Function::Log, argument) => self.logarithm(argument),
            Node::Div(top, bottom) => match (self.graph.node(top), self.graph.node(bottom)) {
                (Node::Call(Function::Log, x), Node::Call(Function::Log, base)) => {
                    (base == self.graph.integer(10)).then(|| self.graph.call(Function::Log10, x))
                }
                _ => None,
            },
            _ => {
                let [a, b] = self.graph.terms(expr)?;
                self.complement(a, b).or_else(|| self.complement(b, a)).or_else(|| self.difference(a, b))
            }
        }
    }

    /// `c + k f`, where the function `f` levels off at `-c/k`.
    fn complement(&mut self, constant: Expr, multiple: Expr) -> Option<Expr> {
        let c = self.graph.as_constant(constant)?.clone();
        let Term { scale: k, others, exponent: Expr::ZERO } = self.graph.exponential_term(multiple)? else {
            return None;
        };
        let &[(factor, power)] = &others[..] else { return None };
        let Node::Call(function, u) = self.graph.node(factor) else { return None };
        let mirrored = self.graph.neg(u);
        let (scale, value) = match (function, power, k == -&c) {
            (Function::Sigmoid(Sigmoid::Centred), 1, false) if k == c => {
                (2, self.sigmoid(Sigmoid::Logistic, u))
            }
            (Function::Sigmoid(Sigmoid::Centred), 1, true) => (2, self.sigmoid(Sigmoid::Logistic, mirrored)),
            (Function::Sigmoid(Sigmoid::Centred), 2, true) => (4, self.sigmoid(Sigmoid::Density, u)),
            (Function::Sigmoid(Sigmoid::Logistic), 1, true) => (1, self.sigmoid(Sigmoid::Logistic, mirrored)),
            (Function::Share, 1, true) => {
                let sum = self.graph.add(Expr::ONE, u);
                (1, self.graph.div(Expr::ONE, sum))
            }
            _ => return None,
        };
        Some(self.times(c * scale.into(), value))
    }

    /// `c exp(a) - c exp(b)` as `c exp(b) (exp(a - b) - 1)`, if `b` is a smaller multiple of `a`.
    fn difference(&mut self, first: Expr, second: Expr) -> Option<Expr> {
        let [mut a, mut b] = self.exponentials(first, second).filter(|[a, b]| a.scale == -&b.scale)?;
        if a.exponent == Expr::ZERO || self.ratio(b.exponent, a.exponent)?.abs() > Rational::ONE {
            std::mem::swap(&mut a, &mut b);
        }
        let gap = self.graph.sub(a.exponent, b.exponent);
        let factors = [(Function::Exp, b.exponent), (Function::Expm1, gap)];
        a.others.extend(factors.map(|(function, argument)| (self.graph.call(function, argument), 1)));
        a.others.push((self.graph.constant(a.scale), 1));
        self.graph.product_of(a.others)
    }

    /// Two terms, if they differ by a rational factor and an exponential alone.
    fn exponentials(&mut self, first: Expr, second: Expr) -> Option<[Term; 2]> {
        let (a, b) = (self.graph.exponential_term(first)?, self.graph.exponential_term(second)?);
        (a.exponent != b.exponent && a.others == b.others).then_some([a, b])
    }

    /// The logarithm of `first/second`, if that is a positive multiple of an exponential.
    fn log_ratio(&mut self, first: Expr, second: Expr) -> Option<Expr> {
        let [a, b] = self.exponentials(first, second)?;
        let scale = self.graph.constant(Some(&a.scale / &b.scale).filter(|scale| !scale.is_negative())?);
        let (gap, shift) = (self.graph.sub(a.exponent, b.exponent), self.graph.call(Function::Log, scale));
        Some(self.graph.add(gap, shift))
    }

    fn ratio(&mut self, top: Expr, bottom: Expr) -> Option<Rational> {
        if top == Expr::ZERO {
            return Some(Rational::ZERO);
        }
        let quotient = self.expander.exact_quotient(self.graph, top, bottom)?;
        self.graph.as_constant(quotient).cloned()
    }

    fn logarithm(&mut self, argument: Expr) -> Option<Expr> {
        if let Node::Div(top, bottom) = self.graph.node(argument) {
            // The inverse hyperbolic tangent.
            let (up, down) = (self.excess(top)?, self.excess(bottom)?);
            (self.graph.neg(up) == down).then_some(())?;
            let [up, down] = [up, down].map(|excess| self.graph.call(Function::Log1p, excess));
            return Some(self.graph.sub(up, down));
        }
        let [a, b] = self.graph.terms(argument)?;
        for (first, second) in [(a, b), (b, a)] {
            if self.graph.as_constant(first).is_some_and(|value| !value.is_negative())
                && let Some(u) = self.log_ratio(second, first)
            {
                let (base, ramp) =
                    (self.graph.call(Function::Log, first), self.sigmoid(Sigmoid::Softplus, u));
                return Some(self.graph.add(base, ramp));
            }
            if let Node::Call(Function::Sqrt, radicand) = self.graph.node(second) {
                let square = self.graph.powi(first, 2);
                if [self.graph.add(square, Expr::ONE), self.graph.add(Expr::ONE, square)].contains(&radicand)
                {
                    return Some(self.graph.call(Function::Asinh, first));
                }
            }
        }
        self.excess(argument).map(|excess| self.graph.call(Function::Log1p, excess))
    }

    /// The `y` of `1 + y`.
    fn excess(&mut self, sum: Expr) -> Option<Expr> {
        match self.graph.terms(sum)? {
            [Expr::ONE, excess] | [excess, Expr::ONE] => Some(excess),
            _ => None,
        }
    }

    /// The rewritten factors of `product` as it was written, and the number of changes among them.
    fn product(&mut self, product: Expr) -> Option<(Factors, usize)> {
        let mut factors = self.graph.factors(product)?;
        factors.iter_mut().for_each(|factor| factor.0 = *self.rewritten.get(&factor.0).unwrap_or(&factor.0));
        // Factors are gathered only where none cancels, which would give a value to a 0/0.
        let stands_on_both_sides = |&(base, power): &(Expr, i32)| {
            !self.never_vanishes(base) && factors.iter().any(|other| other.0 == base && other.1 * power < 0)
        };
        (!factors.iter().any(stands_on_both_sides)).then_some(())?;
        let mut changes = 0;
        for index in 0..factors.len() {
            changes += self.saturate(&mut factors, index).unwrap_or(0);
            changes += usize::from(self.orient(&mut factors, index).is_some());
        }
        Some((factors, changes))
    }

    /// Writes a divisor `P + Q` as `P` over the share of `P` in it, where that is a sigmoid or a Hill term
    /// and `P` is constant or cancels.
    fn saturate(&mut self, factors: &mut Factors, index: usize) -> Option<usize> {
        let [a, b] = self.graph.terms(Some(factors[index]).filter(|factor| factor.1 < 0)?.0)?;
        let mut shares: Vec<_> = [(a, b), (b, a)].into_iter().filter_map(|(p, q)| self.share(p, q)).collect();
        shares.sort_by_key(|share| share.2.is_empty());
        let mut changes = 0;
        for (share, term, cancelled) in shares {
            let supply = |&(base, power): &(Expr, i32)| {
                factors.iter().filter(|factor| factor.0 == base).map(|factor| factor.1).sum::<i32>() / power
            };
            let times = cancelled.iter().map(supply).fold(-factors[index].1, i32::min);
            if times > 0 {
                factors[index].1 += times;
                factors.push((share, times));
                factors.extend(term.into_iter().map(|(base, power)| (base, -power * times)));
                changes += 1 + usize::from(!cancelled.is_empty());
            }
        }
        Some(changes)
    }

    /// `p/(p + q)`, the factors of `p`, and those of them that must not be left as divisors.
    fn share(&mut self, p: Expr, q: Expr) -> Option<(Expr, Factors, Factors)> {
        let term = self.graph.merged(vec![(p, 1)]).filter(|term| term.iter().all(|factor| factor.1 != 0))?;
        let mut cancelled = term.clone();
        if let Some(u) = self.log_ratio(p, q) {
            cancelled.retain(|factor| self.graph.as_constant(factor.0).is_none());
            return Some((self.sigmoid(Sigmoid::Logistic, u), term, cancelled));
        }
        cancelled.retain(|factor| !self.never_vanishes(factor.0));
        let is_high = |&(base, power): &(Expr, i32)| {
            power >= 3 || matches!(self.graph.node(base), Node::Pow(..) | Node::PowInt(..))
        };
        let is_hill = cancelled.iter().any(is_high) && cancelled.iter().all(|factor| factor.1 > 0);
        (is_hill && self.graph.factors(q)?.iter().all(|factor| self.never_vanishes(factor.0)))
            .then_some(())?;
        let ratio = self.graph.product_of(vec![(p, 1), (q, -1)])?;
        Some((self.graph.call(Function::Share, ratio), term, cancelled))
    }

    fn never_vanishes(&self, factor: Expr) -> bool {
        let base = match self.graph.node(factor) {
            Node::Pi | Node::Call(Function::Exp, _) => return true,
            Node::Pow(base, _) | Node::PowInt(base, _) | Node::Call(Function::Sqrt, base) => base,
            _ => factor,
        };
        self.nonzero.contains(&base) || (base != Expr::ZERO && self.graph.as_constant(base).is_some())
    }

    /// With `E(u) = (exp(u) - 1)/u`, writes `exp(b) E(a - b)` as `exp(a) E(b - a)` if `a` is the smaller
    /// multiple. Otherwise one factor vanishes as the other explodes.
    fn orient(&mut self, factors: &mut Factors, index: usize) -> Option<()> {
        let Node::Call(Function::Exprel(0), gap) = self.graph.node(factors[index].0) else { return None };
        (0..factors.len()).find_map(|other| {
            let Node::Call(Function::Exp, b) = self.graph.node(factors[other].0) else { return None };
            (factors[other].1 == factors[index].1).then_some(())?;
            let ratio = self.ratio(gap, b)? + Rational::ONE;
            (ratio.abs() < Rational::ONE).then(|| {
                let (a, back) = (self.times(ratio, b), self.graph.neg(gap));
                factors[other].0 = self.graph.call(Function::Exp, a);
                factors[index].0 = self.graph.call(Function::Exprel(0), back);
            })
        })
    }
}
