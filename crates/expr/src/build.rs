//! Constructors that simplify as they go, by local rules that never reorder what was written.

use bifurc_algebra::{Field, Function, Rational, Switch};

use crate::{Expr, Graph, Node};

/// Constants are folded only up to this size, so that `9^9^9^9` stays a small graph.
const FOLDED_BITS: usize = 1 << 14;

impl Graph {
    fn foldable(&self, a: Expr, b: Expr) -> Option<(&Rational, &Rational)> {
        let (a, b) = (self.as_constant(a)?, self.as_constant(b)?);
        (a.bits() + b.bits() <= FOLDED_BITS).then_some((a, b))
    }

    /// `-expr`, if `expr` is a negation or a negative constant.
    fn without_minus(&mut self, expr: Expr) -> Option<Expr> {
        match (self.node(expr), self.as_constant(expr)) {
            (Node::Neg(inner), _) => Some(inner),
            (_, Some(value)) if value.is_negative() => Some(self.constant(-value)),
            _ => None,
        }
    }

    pub fn add(&mut self, a: Expr, b: Expr) -> Expr {
        if a == Expr::ZERO || b == Expr::ZERO {
            a.max(b)
        } else if let Some((a, b)) = self.foldable(a, b) {
            self.constant(a + b)
        } else if let Some(b) = self.without_minus(b) {
            self.sub(a, b)
        } else if self.node(a) == Node::Neg(b) {
            Expr::ZERO
        } else {
            self.intern(Node::Add(a, b))
        }
    }

    pub fn sub(&mut self, a: Expr, b: Expr) -> Expr {
        if b == Expr::ZERO {
            a
        } else if a == b {
            Expr::ZERO
        } else if a == Expr::ZERO {
            self.neg(b)
        } else if let Some((a, b)) = self.foldable(a, b) {
            self.constant(a - b)
        } else if let Some(b) = self.without_minus(b) {
            self.add(a, b)
        } else {
            self.intern(Node::Sub(a, b))
        }
    }

    pub fn neg(&mut self, a: Expr) -> Expr {
        match (self.node(a), self.as_constant(a)) {
            (Node::Neg(inner), _) => inner,
            (_, Some(value)) => self.constant(-value),
            _ => self.intern(Node::Neg(a)),
        }
    }

    /// Applies a product or quotient to operands without their signs, if either has one.
    fn with_sign_outside(&mut self, a: Expr, b: Expr, op: fn(&mut Self, Expr, Expr) -> Expr) -> Option<Expr> {
        let (plain_a, plain_b) = (self.without_minus(a), self.without_minus(b));
        plain_a.or(plain_b)?;
        let plain = op(self, plain_a.unwrap_or(a), plain_b.unwrap_or(b));
        Some(if plain_a.is_some() == plain_b.is_some() { plain } else { self.neg(plain) })
    }

    pub fn mul(&mut self, a: Expr, b: Expr) -> Expr {
        if a == Expr::ZERO || b == Expr::ZERO {
            Expr::ZERO
        } else if a == Expr::ONE || b == Expr::ONE {
            a.max(b)
        } else if let Some((a, b)) = self.foldable(a, b) {
            self.constant(a * b)
        } else if let Some(product) = self.with_sign_outside(a, b, Self::mul) {
            product
        } else if a == b {
            self.powi(a, 2)
        } else if let Node::Mul(factor, rest) = self.node(b)
            && let Some((a, factor)) = self.foldable(a, factor)
        {
            let factor = self.constant(a * factor);
            if factor == Expr::ONE { rest } else { self.intern(Node::Mul(factor, rest)) }
        } else {
            self.intern(Node::Mul(a, b))
        }
    }

    /// A division by zero stays in the graph, and is undefined when evaluated.
    pub fn div(&mut self, a: Expr, b: Expr) -> Expr {
        if b == Expr::ZERO {
            self.intern(Node::Div(a, b))
        } else if a == Expr::ZERO || b == Expr::ONE {
            a
        } else if let Some((a, b)) = self.foldable(a, b) {
            self.constant(a / b)
        } else if let Some(quotient) = self.with_sign_outside(a, b, Self::div) {
            quotient
        } else {
            self.intern(Node::Div(a, b))
        }
    }

    pub fn powi(&mut self, base: Expr, exponent: i32) -> Expr {
        let foldable = |value: &&Rational| {
            let small = value.bits().saturating_mul(exponent.unsigned_abs() as usize) <= FOLDED_BITS;
            small && (exponent > 0 || !value.is_zero())
        };
        match exponent {
            0 => Expr::ONE,
            1 => base,
            _ => match self.as_constant(base).filter(foldable) {
                Some(value) => self.constant(value.powi(exponent)),
                None => self.intern(Node::PowInt(base, exponent)),
            },
        }
    }

    pub fn pow(&mut self, base: Expr, exponent: Expr) -> Expr {
        let value = self.as_constant(exponent);
        match value.and_then(Rational::to_i64).and_then(|whole| i16::try_from(whole).ok()) {
            Some(whole) => self.powi(base, whole.into()),
            None if base == Expr::ONE => base,
            None if base == Expr::ZERO && value.is_some_and(|value| !value.is_negative()) => base,
            None => self.intern(Node::Pow(base, exponent)),
        }
    }

    pub fn call(&mut self, function: Function, argument: Expr) -> Expr {
        use Function::*;
        match (function, argument, self.as_constant(argument)) {
            (Sqrt | Sin | Tan | Asin | Atan | Sinh | Tanh | Expm1 | Log1p | Asinh | Share, Expr::ZERO, _)
            | (Sigmoid(bifurc_algebra::Sigmoid::Centred), Expr::ZERO, _)
            | (Log | Log10, Expr::ONE, _) => Expr::ZERO,
            (Sigmoid(bifurc_algebra::Sigmoid::Logistic), Expr::ZERO, _) => self.constant(Rational::new(1, 2)),
            (Exp | Cos | Cosh, Expr::ZERO, _) | (Sqrt, Expr::ONE, _) => Expr::ONE,
            (Abs, _, Some(value)) => self.constant(value.abs()),
            (Floor, _, Some(value)) => self.constant(value.floor()),
            _ => self.intern(Node::Call(function, argument)),
        }
    }

    pub fn switch(&mut self, switch: Switch, a: Expr, b: Expr) -> Expr {
        let (Some(left), Some(right)) = (self.as_constant(a), self.as_constant(b)) else {
            return self.intern(Node::Switch(switch, a, b));
        };
        let (holds, then, otherwise) = match switch {
            Switch::Min => (left <= right, a, b),
            Switch::Max => (left >= right, a, b),
            Switch::Less => (left < right, Expr::ONE, Expr::ZERO),
            Switch::LessOrEqual => (left <= right, Expr::ONE, Expr::ZERO),
            Switch::Equal => (left == right, Expr::ONE, Expr::ZERO),
        };
        if holds { then } else { otherwise }
    }

    pub fn select(&mut self, condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        if condition == Expr::ZERO {
            otherwise
        } else if then == otherwise || self.as_constant(condition).is_some() {
            then
        } else {
            self.intern(Node::Select(condition, then, otherwise))
        }
    }

    pub fn sum(&mut self, terms: impl IntoIterator<Item = Expr>) -> Expr {
        terms.into_iter().fold(Expr::ZERO, |sum, term| self.add(sum, term))
    }

    pub fn product(&mut self, factors: impl IntoIterator<Item = Expr>) -> Expr {
        factors.into_iter().fold(Expr::ONE, |product, factor| self.mul(product, factor))
    }

    /// The operation of `node` on mapped operands; `None` for a leaf.
    pub fn rebuild(&mut self, node: Node, map: impl Fn(Expr) -> Expr) -> Option<Expr> {
        Some(match node {
            Node::Constant(_) | Node::Symbol(_) | Node::Pi => return None,
            Node::Add(a, b) => self.add(map(a), map(b)),
            Node::Sub(a, b) => self.sub(map(a), map(b)),
            Node::Mul(a, b) => self.mul(map(a), map(b)),
            Node::Div(a, b) => self.div(map(a), map(b)),
            Node::Neg(a) => self.neg(map(a)),
            Node::PowInt(a, exponent) => self.powi(map(a), exponent),
            Node::Pow(a, b) => self.pow(map(a), map(b)),
            Node::Call(function, a) => self.call(function, map(a)),
            Node::Switch(switch, a, b) => self.switch(switch, map(a), map(b)),
            Node::Select(a, b, c) => self.select(map(a), map(b), map(c)),
        })
    }
}
