//! Numbers that stay fractions as long as they can, so that an equality at a rational point is decided.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use bifurc_algebra::{Ball, Field, Function, Rational, Scalar, Switch};
use bifurc_expr::{Expr, Graph, Tape};

/// A longer fraction goes on as a ball.
const MOST_BITS: usize = 4096;

#[derive(Clone, Debug)]
pub enum Value {
    /// With the precision that it gets as a ball.
    Exact(Rational, usize),
    /// The unknown ball says nothing, not even that there is a value.
    Enclosed(Ball),
    /// It is certain that there is no value.
    Undefined,
}

/// The values of `exprs` where `symbols` have the values `point`.
pub fn evaluate(graph: &Graph, symbols: &[Expr], point: &[Value], exprs: &[Expr], bits: usize) -> Vec<Value> {
    Tape::new(graph, symbols, exprs).evaluator(bits).run(point).to_vec()
}

impl Value {
    pub const UNKNOWN: Self = Self::Enclosed(Ball::UNKNOWN);

    fn exact(value: Rational, bits: usize) -> Self {
        if value.bits() > MOST_BITS {
            Self::Enclosed(Ball::rational(&value, bits))
        } else {
            Self::Exact(value, bits)
        }
    }

    pub fn ball(&self) -> Ball {
        match self {
            Self::Exact(value, bits) => Ball::rational(value, *bits),
            Self::Enclosed(ball) => ball.clone(),
            Self::Undefined => Ball::UNKNOWN,
        }
    }

    /// How it compares with zero, if that is certain.
    pub fn sign(&self) -> Option<Ordering> {
        match self {
            Self::Exact(value, _) => Some(value.cmp(&Rational::ZERO)),
            Self::Enclosed(ball) => ball.sign(),
            Self::Undefined => None,
        }
    }

    pub fn is_known(&self) -> bool {
        matches!(self, Self::Exact(..)) || self.ball().is_known()
    }

    /// Applies an operation: exactly if the operands are fractions and `exactly` has a result.
    fn combine(
        &self,
        other: &Self,
        exactly: impl FnOnce(&Rational, &Rational) -> Option<Rational>,
        enclosing: impl FnOnce(Ball, Ball) -> Ball,
    ) -> Self {
        match (self, other) {
            (Self::Undefined, _) | (_, Self::Undefined) => return Self::Undefined,
            (Self::Exact(a, bits), Self::Exact(b, more)) => {
                if let Some(value) = exactly(a, b) {
                    return Self::exact(value, *bits.max(more));
                }
            }
            _ => {}
        }
        Self::Enclosed(enclosing(self.ball(), other.ball()))
    }
}

/// The fraction to which the graph's own rules fold an operation.
fn folded(
    a: &Rational,
    b: &Rational,
    build: impl FnOnce(&mut Graph, Expr, Expr) -> Expr,
) -> Option<Rational> {
    let mut graph = Graph::new();
    let (a, b) = (graph.constant(a.clone()), graph.constant(b.clone()));
    let result = build(&mut graph, a, b);
    graph.as_constant(result).cloned()
}

macro_rules! operators {
    ($($trait:ident $method:ident),*) => {$(
        impl $trait for Value {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                self.combine(&other, |a, b| Some(a.$method(b)), Ball::$method)
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul);

impl Div for Value {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        match other.sign() {
            Some(Ordering::Equal) => Self::Undefined,
            _ => self.combine(&other, |a, b| Some(a / b), Ball::div),
        }
    }
}

impl Neg for Value {
    type Output = Self;
    fn neg(self) -> Self {
        Self::integer(0) - self
    }
}

impl Field for Value {
    fn integer(value: i64) -> Self {
        Self::Exact(value.into(), 0)
    }

    fn pivot_size(&self) -> f64 {
        self.ball().pivot_size()
    }
}

impl Scalar for Value {
    type Precision = usize;

    fn rational(value: &Rational, bits: usize) -> Self {
        Self::exact(value.clone(), bits)
    }

    fn pi(bits: usize) -> Self {
        Self::Enclosed(Ball::pi(bits))
    }

    fn apply(&self, function: Function) -> Self {
        match (function, self.sign()) {
            (Function::Log | Function::Sqrt, Some(Ordering::Less))
            | (Function::Log | Function::AbsSlope, Some(Ordering::Equal)) => Self::Undefined,
            (Function::AbsSlope, Some(sign)) => Self::integer(sign as i64),
            _ => self.combine(
                self,
                |a, b| folded(a, b, |graph, a, _| graph.call(function, a)),
                |a, _| a.apply(function),
            ),
        }
    }

    fn pow(&self, exponent: &Self) -> Self {
        self.combine(exponent, |a, b| folded(a, b, Graph::pow), |a, b| a.pow(&b))
    }

    fn switch(&self, switch: Switch, other: &Self) -> Self {
        self.combine(
            other,
            |a, b| folded(a, b, |graph, a, b| graph.switch(switch, a, b)),
            |a, b| a.switch(switch, &b),
        )
    }

    fn select(&self, then: &Self, otherwise: &Self) -> Self {
        match (self, self.sign()) {
            (Self::Undefined, _) => Self::Undefined,
            (_, None) => Self::UNKNOWN,
            (_, Some(Ordering::Equal)) => otherwise.clone(),
            (_, Some(_)) => then.clone(),
        }
    }
}

#[cfg(test)]
mod tests {
    use bifurc_expr::AnyName;

    use super::*;

    fn at_a_third(text: &str) -> Value {
        let mut graph = Graph::new();
        let (expr, x) = (graph.parse(text, &mut AnyName).unwrap(), graph.symbol("x"));
        evaluate(&graph, &[x], &[Value::rational(&Rational::new(1, 3), 128)], &[expr], 128).remove(0)
    }

    #[test]
    fn a_zero_at_a_fraction_is_exact() {
        for text in ["3*x - 1", "sqrt(3*x - 1)", "exp(x)*abs(x - 1/3)", "if(3*x - 1, 1/(3*x - 1), 0)"] {
            assert_eq!(at_a_third(text).sign(), Some(Ordering::Equal), "{text}");
        }
    }

    #[test]
    fn what_is_undefined_is_told_from_what_is_unknown() {
        for text in ["(3*x - 1)/(x - 1/3)", "log(3*x - 1)", "(3*x - 1)*sqrt(-x)", "(3*x - 1)^-2"] {
            assert!(matches!(at_a_third(text), Value::Undefined), "{text}");
        }
        let unknown = at_a_third("1/(sqrt(x)^2 - x)");
        assert!(!unknown.is_known() && !matches!(unknown, Value::Undefined));
    }
}
