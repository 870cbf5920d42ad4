//! A product taken apart into its factors, and into a multiple of an exponential.

use bifurc_algebra::{Field, Function, Rational};

use crate::{Expr, Graph, Node};

/// The most factors of one product that are examined.
const MAX_FACTORS: usize = 64;
const MAX_POWER: i32 = 1000;

/// Factors with their exponents.
pub(crate) type Factors = Vec<(Expr, i32)>;

/// The product of `scale`, `others` and `exp(exponent)`.
pub(crate) struct Term {
    pub scale: Rational,
    pub others: Factors,
    pub exponent: Expr,
}

impl Graph {
    /// The two terms of a sum or a difference.
    pub(crate) fn terms(&mut self, expr: Expr) -> Option<[Expr; 2]> {
        match self.node(expr) {
            Node::Add(a, b) => Some([a, b]),
            Node::Sub(a, b) => Some([a, self.neg(b)]),
            _ => None,
        }
    }

    /// The same product, with each factor taken apart and listed once.
    pub(crate) fn merged(&mut self, factors: Factors) -> Option<Factors> {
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
        Some(merged)
    }

    /// The product as one quotient, in which equal factors have cancelled.
    pub(crate) fn product_of(&mut self, factors: Factors) -> Option<Expr> {
        let merged = self.merged(factors)?;
        let (constants, others) = merged.into_iter().partition(|factor| self.as_constant(factor.0).is_some());
        let (top, bottom) = (self.powers(&others, 1), self.powers(&others, -1));
        let (scale_top, scale_bottom) = (self.powers(&constants, 1), self.powers(&constants, -1));
        let scale = self.div(scale_top, scale_bottom);
        let top = self.mul(scale, top);
        Some(self.div(top, bottom))
    }

    /// The product of the factors whose exponents have that sign, without it.
    pub(crate) fn powers(&mut self, factors: &Factors, sign: i32) -> Expr {
        factors.iter().filter(|factor| factor.1.signum() == sign).fold(
            Expr::ONE,
            |product, &(base, power)| {
                let factor = self.powi(base, power.abs());
                self.mul(product, factor)
            },
        )
    }

    pub(crate) fn factors(&mut self, product: Expr) -> Option<Factors> {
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

    pub(crate) fn exponential_term(&mut self, term: Expr) -> Option<Term> {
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
