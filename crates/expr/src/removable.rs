//! Removes the 0/0 from rates such as `x/(exp(x) - 1)`.
//!
//! As written, such a rate is undefined at one point, loses all its digits near it, and its
//! derivatives lose them sooner. With E(u) = (exp(u) - 1)/u, which is entire and positive, a divisor
//! `exp(u) - 1` is `u E(u)`, and that `u` is cancelled against a proportional factor.

use bifurc_algebra::Function;
use rustc_hash::FxHashSet;

use crate::{Expander, Expr, ExprMap, Graph, Node};

impl Graph {
    /// `roots` with the same values wherever they were defined, and with their limits at the
    /// removable singularities of quotients that hold `exp(u) - 1`, `sinh(u)` or `tanh(u)`.
    pub fn remove_singularities(&mut self, roots: &[Expr]) -> Vec<Expr> {
        let order = self.reachable(roots);
        let exponential = |&expr: &Expr| {
            matches!(
                self.node(expr),
                Node::Call(Function::Exp | Function::Sinh | Function::Tanh, _) | Node::Pow(..)
            )
        };
        if !order.iter().any(exponential) {
            return roots.to_vec();
        }
        let mut expander = Expander::default();
        let mut rewritten = ExprMap::default();
        // The products that hold a factor which may vanish in this way.
        let mut suspects = FxHashSet::default();
        for expr in order {
            let node = self.node(expr);
            let mut new = self.rebuild(node, |operand| rewritten[&operand]).unwrap_or(expr);
            let is_product = matches!(node, Node::Mul(..) | Node::Div(..) | Node::Neg(_) | Node::PowInt(..));
            if is_product && node.operands().iter().any(|operand| suspects.contains(operand)) {
                suspects.insert(expr);
                new = self.cancelled(new, &mut expander).unwrap_or(new);
            } else if self.split_zero(new).is_some() {
                suspects.insert(expr);
            }
            rewritten.insert(expr, new);
        }
        roots.iter().map(|root| rewritten[root]).collect()
    }

    /// `product` with its vanishing factors cancelled, if any can be.
    fn cancelled(&mut self, product: Expr, expander: &mut Expander) -> Option<Expr> {
        let mut factors = self.factors(product)?;
        let mut changed = false;
        for index in 0..factors.len() {
            let (factor, power) = factors[index];
            let Some((u, rest)) = self.split_zero(factor) else { continue };
            for other in 0..factors.len() {
                let (left, (partner, partner_power)) = (factors[index].1, factors[other]);
                if left * partner_power >= 0 {
                    continue;
                }
                // The partner may vanish in the same way, as in (exp(2x) - 1)/(exp(x) - 1).
                let (zero, partner_rest) = self.split_zero(partner).unwrap_or((partner, Expr::ONE));
                let Some(ratio) = expander.exact_quotient(self, zero, u) else { continue };
                let shared = left.abs().min(partner_power.abs()) * power.signum();
                factors[index].1 -= shared;
                factors[other].1 += shared;
                factors.extend([(ratio, -shared), (partner_rest, -shared), (rest, shared)]);
                changed = true;
            }
        }
        // Where u is itself a product, the rest of it cancels here.
        changed.then(|| self.product_of(factors))?
    }

    /// `expr` as `u` times a factor that is smooth where `u` vanishes, if it has one of the known forms.
    fn split_zero(&mut self, expr: Expr) -> Option<(Expr, Expr)> {
        let (first, second) = match self.node(expr) {
            // sinh(u) = u (E(u) + E(-u))/2
            Node::Call(Function::Sinh, u) => {
                let (mirrored, two) = (self.neg(u), self.integer(2));
                let halves = [u, mirrored].map(|argument| self.call(Function::Exprel(0), argument));
                let sum = self.sum(halves);
                return Some((u, self.div(sum, two)));
            }
            // tanh(u) = u/(u + 1/E(2u)), which stays finite where E overflows.
            Node::Call(Function::Tanh, u) => {
                let double = self.add(u, u);
                let exprel = self.call(Function::Exprel(0), double);
                let reciprocal = self.div(Expr::ONE, exprel);
                let bottom = self.add(u, reciprocal);
                return Some((u, self.div(Expr::ONE, bottom)));
            }
            _ => self.terms(expr)?.into(),
        };
        // c exp(a) - c exp(b) = (a - b) c exp(b) E(a - b), in which a or b may be 0.
        let (mut first, mut second) = (self.exponential_term(first)?, self.exponential_term(second)?);
        if first.exponent == second.exponent || first.others != second.others || first.scale != -&second.scale
        {
            return None;
        }
        if first.exponent == Expr::ZERO {
            std::mem::swap(&mut first, &mut second);
        }
        let u = self.sub(first.exponent, second.exponent);
        let rest = [
            self.constant(first.scale),
            self.powers(&first.others, 1),
            self.call(Function::Exp, second.exponent),
            self.call(Function::Exprel(0), u),
        ];
        let (top, bottom) = (self.product(rest), self.powers(&first.others, -1));
        Some((u, self.div(top, bottom)))
    }
}
