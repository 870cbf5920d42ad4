//! Removes the 0/0 from rates such as `x/(exp(x) - 1)`.
//!
//! As written, such a rate is undefined at one point, loses all its digits near it, and its
//! derivatives lose them sooner. With E(u) = (exp(u) - 1)/u, which is entire and positive, a divisor
//! `exp(u) - 1` is `u E(u)`, and that `u` is cancelled against a proportional factor.

use bifurc_algebra::{Field, Function, Rational};
use rustc_hash::FxHashSet;

use crate::{Expander, Expr, ExprMap, Graph, Node};

/// The most factors of one product that are examined.
const MAX_FACTORS: usize = 64;
const MAX_POWER: i32 = 1000;

/// Factors with their exponents.
type Factors = Vec<(Expr, i32)>;

/// The product of `scale`, `others` and `exp(exponent)`.
struct Term {
    scale: Rational,
    others: Factors,
    exponent: Expr,
}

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
        if !changed {
            return None;
        }
        // Where u is itself a product, the rest of it cancels here.
        let mut merged = Factors::new();
        for (factor, power) in factors {
            for (base, inner) in self.factors(factor)? {
                let power = power.checked_mul(inner).filter(|power| power.abs() < MAX_POWER)?;
                match merged.iter_mut().find(|known| known.0 == base) {
                    Some(known) => known.1 += power,
                    None => merged.push((base, power)),
                }
            }
        }
        let (constants, others) = merged.into_iter().partition(|factor| self.as_constant(factor.0).is_some());
        let (top, bottom) = (self.powers(&others, 1), self.powers(&others, -1));
        let (scale_top, scale_bottom) = (self.powers(&constants, 1), self.powers(&constants, -1));
        let scale = self.div(scale_top, scale_bottom);
        let top = self.mul(scale, top);
        Some(self.div(top, bottom))
    }

    /// The product of the factors whose exponents have that sign, without it.
    fn powers(&mut self, factors: &Factors, sign: i32) -> Expr {
        factors.iter().filter(|factor| factor.1.signum() == sign).fold(
            Expr::ONE,
            |product, &(base, power)| {
                let factor = self.powi(base, power.abs());
                self.mul(product, factor)
            },
        )
    }

    fn factors(&mut self, product: Expr) -> Option<Factors> {
        let (mut pending, mut factors): (Factors, Factors) = (vec![(product, 1)], Vec::new());
        for _ in 0..4 * MAX_FACTORS {
            let Some((expr, power)) = pending.pop() else { return Some(factors) };
            match self.node(expr) {
                Node::Mul(a, b) => pending.extend([(b, power), (a, power)]),
                Node::Div(a, b) => pending.extend([(b, -power), (a, power)]),
                Node::Neg(a) => pending.extend([(a, power), (self.integer(-1), power.abs())]),
                Node::PowInt(a, exponent) if exponent.abs().max(power.abs()) < MAX_POWER => {
                    pending.push((a, power * exponent))
                }
                _ => factors.push((expr, power)),
            }
        }
        None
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
            Node::Add(a, b) => (a, b),
            Node::Sub(a, b) => (a, self.neg(b)),
            _ => return None,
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

    fn exponential_term(&mut self, term: Expr) -> Option<Term> {
        let mut split = Term { scale: Rational::ONE, others: Vec::new(), exponent: Expr::ZERO };
        for (factor, power) in self.factors(term)? {
            let argument = match (self.node(factor), self.as_constant(factor)) {
                (_, Some(value)) if power.abs() == 1 && !value.is_zero() => {
                    split.scale = split.scale * value.powi(power);
                    continue;
                }
                (Node::Call(Function::Exp, argument), _) => argument,
                (Node::Pow(base, argument), _) if self.node(base) == Node::Call(Function::Exp, Expr::ONE) => {
                    argument
                }
                (Node::Pow(base, argument), _)
                    if self.as_constant(base).is_some_and(|base| *base > Rational::ZERO) =>
                {
                    let log = self.call(Function::Log, base);
                    self.mul(log, argument)
                }
                _ => {
                    split.others.push((factor, power));
                    continue;
                }
            };
            let power = self.integer(power.into());
            let multiple = self.mul(power, argument);
            split.exponent = self.add(split.exponent, multiple);
        }
        split.others.sort_unstable();
        Some(split)
    }
}
