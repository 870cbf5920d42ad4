//! Whether the field is defined at a root where a divisor or a radicand vanishes within rounding.
//!
//! No precision tells `sqrt(0)` from the root of a tiny negative number. Algebra can: the operand is exactly
//! zero if it shares its vanishing factor with an equation that the root solves.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use bifurc_algebra::{Ball, Function, Polynomial, attempt};
use bifurc_expr::{Expr, ExprMap, Graph, Node, Tape};

use super::exclusion::Exclusion;
use super::expand::{MAX_WORK, as_fraction, horner};
use crate::VectorField;

/// The instructions in balls that one root may take.
const BALL_WORK: usize = 200_000;

/// Why expressions have no value at the root: a proof that they are undefined, or none.
pub(super) type Failure = Option<Exclusion>;

/// A root of some equations, with what can be said of it exactly.
pub(super) struct Exact<'a> {
    pub graph: Graph,
    field: &'a VectorField,
    /// An enclosure of the unknowns, within a whole point.
    point: &'a [Ball],
    bits: usize,
    /// The varied parameters as constants.
    parameters: ExprMap<Expr>,
    equations: Vec<Expr>,
    work: usize,
}

impl<'a> Exact<'a> {
    /// The `equations` are defined at the root, and vanish there.
    pub fn new(
        field: &'a VectorField,
        graph: &Graph,
        equations: &[Expr],
        point: &'a [Ball],
        bits: usize,
    ) -> Self {
        let mut graph = graph.clone();
        let varied = field.symbols().iter().zip(point).skip(field.dimension());
        let value =
            |(&symbol, ball): (&Expr, &Ball)| Some((symbol, graph.constant(ball.bounds()?[0].clone())));
        let parameters: ExprMap<Expr> = varied.filter_map(value).collect();
        let equations = graph.substitute(equations, &parameters);
        Self { graph, field, point, bits, parameters, equations, work: 0 }
    }

    pub fn ball(&mut self, expr: Expr) -> Ball {
        if self.work > BALL_WORK {
            return Ball::UNKNOWN;
        }
        let tape = Tape::new(&self.graph, self.field.symbols(), &[expr]);
        self.work += tape.cost() + self.point.len();
        tape.evaluator::<Ball>(self.bits).run(self.point)[0].clone()
    }

    /// The sign of an expression that is defined at the root.
    pub fn sign(&mut self, expr: Expr) -> Option<Ordering> {
        let ball = Some(self.ball(expr)).filter(Ball::is_known)?;
        ball.sign().or_else(|| {
            if self.graph.symbols(&[expr]).is_empty() {
                return self.graph.compare(expr, Expr::ZERO);
            }
            (0..self.equations.len())
                .any(|row| self.follows(expr, self.equations[row]) == Some(true))
                .then_some(Equal)
        })
    }

    /// Whether each factor of `equation` that may vanish at the root divides `expr`.
    fn follows(&mut self, expr: Expr, equation: Expr) -> Option<bool> {
        let mut atoms = Vec::new();
        let (own, equation) = attempt(MAX_WORK, || {
            let own = as_fraction(&self.graph, expr, &mut atoms)?;
            Some((own, as_fraction(&self.graph, equation, &mut atoms)?.factored()))
        })??;
        let mut vanishing: Vec<&Polynomial> =
            equation.factors().filter(|own| own.1 > 0).map(|own| own.0).collect();
        vanishing.retain(|factor| {
            let value = horner(&mut self.graph, factor, &atoms);
            self.ball(value).sign().is_none_or(Ordering::is_eq)
        });
        let divides =
            |factor: &&Polynomial| own.factors().any(|own| own.1 > 0 && own.0.divide(factor).is_some());
        attempt(MAX_WORK, || own.is_zero() || (!vanishing.is_empty() && vanishing.iter().all(divides)))
    }

    /// The model's own rates where the entries of a point are `state`, which is defined at the root.
    pub fn rates(&mut self, state: &[Expr]) -> Result<Vec<Expr>, Failure> {
        let system = self.field.system();
        let coordinates: Vec<Expr> = system.coordinates.iter().map(|own| own.value).collect();
        let whole = self.compose(&coordinates, self.field.symbols(), state)?;
        self.compose(self.field.unreduced_equations(), &system.unreduced.state, &whole)
    }

    /// `roots` with `values` put for `symbols`, if every operation in them is defined at the root. Plain
    /// substitution would not do, as it takes zero times anything for zero.
    pub fn compose(
        &mut self,
        roots: &[Expr],
        symbols: &[Expr],
        values: &[Expr],
    ) -> Result<Vec<Expr>, Failure> {
        let mut known = self.parameters.clone();
        known.extend(symbols.iter().copied().zip(values.iter().copied()));
        for expr in self.graph.reachable(roots) {
            if !known.contains_key(&expr) {
                let node = self.graph.node(expr);
                let at_edge = self.check(node, |operand| known[&operand])?;
                let value = at_edge.or_else(|| self.graph.rebuild(node, |operand| known[&operand]));
                known.insert(expr, value.unwrap_or(expr));
            }
        }
        Ok(roots.iter().map(|root| known[root]).collect())
    }

    /// Makes sure that an operation is defined. At the edge of its domain, where balls have no value, gives that.
    fn check(&mut self, node: Node, of: impl Fn(Expr) -> Expr) -> Result<Option<Expr>, Failure> {
        const NONZERO: &[Ordering] = &[Less, Greater];
        const NOT_NEGATIVE: &[Ordering] = &[Equal, Greater];
        let (operand, allowed) = match node {
            Node::Div(_, a) | Node::PowInt(a, ..0) | Node::Call(Function::AbsSlope, a) => (of(a), NONZERO),
            Node::Call(Function::Share, a) => (self.graph.add(Expr::ONE, of(a)), NONZERO),
            Node::Call(Function::Tan, a) => (self.graph.call(Function::Cos, of(a)), NONZERO),
            Node::Call(Function::Log | Function::Log10, a) => (of(a), &[Greater][..]),
            Node::Call(Function::Log1p, a) => (self.graph.add(Expr::ONE, of(a)), &[Greater][..]),
            Node::Call(Function::Sqrt, a) => (of(a), NOT_NEGATIVE),
            Node::Call(Function::Asin | Function::Acos, a) => {
                let square = self.graph.powi(of(a), 2);
                (self.graph.sub(Expr::ONE, square), NOT_NEGATIVE)
            }
            Node::Pow(base, exponent) => return self.check_power(of(base), of(exponent)),
            _ if node.is_switch() => return Err(None),
            _ => return Ok(None),
        };
        Ok(match (self.require(operand, allowed)?, node) {
            (Equal, Node::Call(Function::Sqrt, _)) => Some(Expr::ZERO),
            (Equal, Node::Call(function, a)) => {
                let side = self.sign(of(a)).ok_or(None)?;
                let end = self.graph.integer(side as i64);
                Some(self.graph.call(function, end))
            }
            _ => None,
        })
    }

    fn check_power(&mut self, base: Expr, exponent: Expr) -> Result<Option<Expr>, Failure> {
        match (self.sign(base).ok_or(None)?, self.graph.as_constant(exponent).map(|value| value.is_integer()))
        {
            (Greater, _) | (Less, Some(true)) => Ok(None),
            (Less, Some(false)) => Err(Exclusion::undefined(Less, &[Equal, Greater])),
            (Less, None) => Err(None),
            (Equal, _) => Ok(Some(if self.require(exponent, &[Equal, Greater])?.is_eq() {
                Expr::ONE
            } else {
                Expr::ZERO
            })),
        }
    }

    fn require(&mut self, operand: Expr, allowed: &[Ordering]) -> Result<Ordering, Failure> {
        let sign = self.sign(operand).ok_or(None)?;
        Exclusion::undefined(sign, allowed).map_or(Ok(sign), |exclusion| Err(Some(exclusion)))
    }
}
