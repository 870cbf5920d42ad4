//! From the graph to rational functions.

use std::mem::discriminant;

use bifurc_algebra::{Field, Function, Rational, RationalFunction};
use bifurc_expr::{Expr, Node};

use super::{Indeterminate, Meaning, Ring, Sign, integer_power, ratio};

/// A root of higher degree is left opaque, or `x^2.37` would bring polynomials of degree 237.
const MAX_ROOT_DEGREE: i64 = 12;
/// `exp(k u)` is written as a power of `exp(u)` up to this `k`.
const MAX_EXPONENTIAL_POWER: i64 = 4;

impl Ring {
    /// `None` if the expression is nowhere defined. A symbol that was not declared has any sign.
    pub fn convert(&mut self, expr: Expr) -> Option<RationalFunction> {
        for next in self.graph.reachable_above(&[expr], |known| self.converted.contains_key(&known)) {
            if !self.converted.contains_key(&next) {
                let value = self.convert_node(next);
                self.converted.insert(next, value);
            }
        }
        self.converted[&expr].clone()
    }

    fn convert_node(&mut self, expr: Expr) -> Option<RationalFunction> {
        let of = |operand: Expr| self.converted[&operand].clone();
        Some(match self.graph.node(expr) {
            Node::Constant(_) => self.graph.as_constant(expr)?.clone().into(),
            Node::Symbol(_) => RationalFunction::variable(self.declare(expr, Sign::ANY)),
            Node::Pi => self.opaque(expr, Sign::POSITIVE),
            Node::Add(a, b) => of(a)? + of(b)?,
            Node::Sub(a, b) => of(a)? - of(b)?,
            Node::Mul(a, b) => of(a)? * of(b)?,
            Node::Div(a, b) => of(a)? * of(b)?.inverse()?,
            Node::Neg(a) => -of(a)?,
            Node::PowInt(a, exponent) => integer_power(&of(a)?, exponent)?,
            Node::Pow(a, b) => self.real_power(expr, a, of(b)?)?,
            Node::Call(Function::Sqrt, a) => self.real_power(expr, a, Rational::new(1, 2).into())?,
            Node::Call(function, a) => self.call(expr, function, of(a)?)?,
            Node::Switch(_, a, b) => {
                of(a).and(of(b))?;
                self.opaque(expr, Sign::ANY)
            }
            Node::Select(condition, a, b) => match self.sign(&of(condition)?) {
                Sign::ZERO => of(b)?,
                sign if !sign.may_be_zero() => of(a)?,
                _ => self.opaque(expr, Sign::ANY),
            },
        })
    }

    fn call(
        &mut self,
        expr: Expr,
        function: Function,
        argument: RationalFunction,
    ) -> Option<RationalFunction> {
        use Function::*;
        if let Some(value) = argument.as_constant() {
            let value = self.graph.constant(value.clone());
            let folded = self.graph.call(function, value);
            if let Some(value) = self.graph.as_constant(folded) {
                return Some(value.clone().into());
            }
        }
        let sign = self.sign(&argument);
        Some(match function {
            Log if !sign.may_be_positive() => return None,
            AbsSlope if sign == Sign::ZERO => return None,
            Exprel(order) if sign == Sign::ZERO => Rational::new(1, i64::from(order) + 1).into(),
            Abs if !sign.may_be_negative() => argument,
            Abs if !sign.may_be_positive() => -argument,
            AbsSlope if sign == Sign::POSITIVE => RationalFunction::integer(1),
            AbsSlope if sign == -Sign::POSITIVE => RationalFunction::integer(-1),
            Exp => self.known_exponential(&argument).unwrap_or_else(|| self.opaque(expr, Sign::POSITIVE)),
            Cosh | Exprel(_) => self.opaque(expr, Sign::POSITIVE),
            Abs => self.opaque(expr, sign.powi(2)),
            Sinh | Tanh | Atan | Asin => self.opaque(expr, sign),
            _ => self.opaque(expr, Sign::ANY),
        })
    }

    /// `exp(argument)` as a power of an atom that exists.
    fn known_exponential(&self, argument: &RationalFunction) -> Option<RationalFunction> {
        self.indeterminates.iter().enumerate().find_map(|(index, known)| {
            let (Node::Call(Function::Exp, _), Meaning::Opaque { operands }) =
                (self.graph.node(known.expr), &known.meaning)
            else {
                return None;
            };
            let power = ratio(argument, operands.first()?)?.to_i64()?;
            (power.unsigned_abs() <= MAX_EXPONENTIAL_POWER as u64)
                .then(|| RationalFunction::variable(index).powi(power as i32))
        })
    }

    fn real_power(&mut self, expr: Expr, base: Expr, exponent: RationalFunction) -> Option<RationalFunction> {
        let value = self.converted[&base].clone()?;
        let sign = self.sign(&value);
        let small = |number: Rational| i16::try_from(number.to_i64()?).ok().map(i32::from);
        if let Some(whole) = exponent.as_constant().cloned().and_then(small) {
            return integer_power(&value, whole);
        }
        if value.as_constant().is_some_and(Rational::is_one) {
            return Some(value);
        }
        if value.is_zero() && !self.sign(&exponent).may_be_zero() && !self.sign(&exponent).may_be_negative() {
            return Some(value);
        }
        if let Some(fraction) = exponent.as_constant()
            && let Some(degree @ 2..=MAX_ROOT_DEGREE) = fraction.denominator().to_i64()
            && let Some(power) = small(fraction.numerator())
        {
            return sign
                .may_be_positive()
                .then(|| self.root(base, value, degree).powi(power))
                .or_else(|| (sign.may_be_zero() && power > 0).then(RationalFunction::default));
        }
        let own_sign = if sign == Sign::POSITIVE { sign } else { Sign::NON_NEGATIVE };
        // Derivatives lower the exponent by whole numbers, and all of them should share one atom.

        for (index, known) in self.indeterminates.iter().enumerate().filter(|_| !value.is_zero()) {
            if let (Node::Pow(..), Meaning::Opaque { operands }) =
                (self.graph.node(known.expr), &known.meaning)
                && operands[0] == value
                && let Some(whole) =
                    (exponent.clone() - operands[1].clone()).as_constant().cloned().and_then(small)
            {
                return Some(RationalFunction::variable(index) * value.powi(whole));
            }
        }
        if exponent.as_constant().is_some() && value.is_zero() {
            return None;
        }
        // Only a whole exponent that is too large to expand allows a negative base.
        let is_whole = exponent.as_constant().is_some_and(Rational::is_integer);
        Some(self.opaque(expr, if is_whole { Sign::ANY } else { own_sign }))
    }

    fn root(&mut self, base: Expr, value: RationalFunction, degree: i64) -> RationalFunction {
        let is_same = |known: &Indeterminate| matches!(&known.meaning, Meaning::Root { base, degree: own } if *own as i64 == degree && *base == value);
        if let Some(index) = self.indeterminates.iter().position(is_same) {
            return RationalFunction::variable(index);
        }
        let exponent = self.graph.constant(Rational::new(1, degree));
        let expr =
            if degree == 2 { self.graph.call(Function::Sqrt, base) } else { self.graph.pow(base, exponent) };
        let sign = if self.sign(&value).may_be_zero() { Sign::NON_NEGATIVE } else { Sign::POSITIVE };
        let symbols = self.symbols_in(std::slice::from_ref(&value));
        self.add_atom(Indeterminate {
            expr,
            meaning: Meaning::Root { base: value, degree: degree as usize },
            sign,
            symbols,
        })
    }

    /// The atom for `expr`, which is shared with the same operation on equal operands.
    fn opaque(&mut self, expr: Expr, sign: Sign) -> RationalFunction {
        let node = self.graph.node(expr);
        let operands: Vec<_> =
            node.operands().iter().filter_map(|operand| self.converted[operand].clone()).collect();
        let is_same = |known: &Indeterminate| {
            let same_operation = match (node, self.graph.node(known.expr)) {
                (Node::Call(a, _), Node::Call(b, _)) => a == b,
                (Node::Switch(a, ..), Node::Switch(b, ..)) => a == b,
                (Node::Select(..), _) if operands.len() < 3 => false,
                (a, b) => discriminant(&a) == discriminant(&b),
            };
            same_operation && matches!(&known.meaning, Meaning::Opaque { operands: own } if *own == operands)
        };
        if let Some(index) = self.indeterminates.iter().position(is_same) {
            return RationalFunction::variable(index);
        }
        let symbols = self.symbols_in(&operands);
        self.add_atom(Indeterminate { expr, meaning: Meaning::Opaque { operands }, sign, symbols })
    }

    fn add_atom(&mut self, atom: Indeterminate) -> RationalFunction {
        self.indeterminates.push(atom);
        RationalFunction::variable(self.indeterminates.len() - 1)
    }

    /// The indeterminates of all the symbols that the functions depend on, through atoms too.
    pub fn symbols_in(&self, functions: &[RationalFunction]) -> Vec<usize> {
        let under = |variable: usize| {
            if self.is_atom(variable) { self.symbols_under(variable).to_vec() } else { vec![variable] }
        };
        let mut symbols: Vec<usize> =
            functions.iter().flat_map(RationalFunction::variables).flat_map(under).collect();
        symbols.sort_unstable();
        symbols.dedup();
        symbols
    }
}
