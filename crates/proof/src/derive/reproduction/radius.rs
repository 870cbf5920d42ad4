//! The spectral radius of a non-negative matrix, in closed form.

use bifurc_algebra::{Field, Function, Polynomial, Rational, RationalFunction};
use bifurc_expr::Expr;

use crate::characteristic::{Characteristic, Matrix};
use crate::derive::stability::{horner, monic};
use crate::derive::{Error, Sheet};
use crate::ring::Sign;

impl Sheet<'_> {
    /// The largest root of each factor of the characteristic polynomial that may have a positive one.
    pub(super) fn radii(&mut self, next: &Matrix<RationalFunction>) -> Result<Vec<Expr>, Error> {
        let symbol = self.graph().fresh_symbol("radius");
        let radius = self.exact.ring.declare(symbol, Sign::POSITIVE);
        let whole = horner(&Characteristic::of(next).coefficients, radius).factored();
        let may_vanish = |factor: &&Polynomial| {
            factor.contains(radius) && self.exact.ring.polynomial_sign(factor).may_be_zero()
        };
        let factors: Vec<&Polynomial> = whole.factors().map(|power| power.0).filter(may_vanish).collect();
        factors.into_iter().map(|factor| self.largest_root(factor, radius)).collect()
    }

    fn largest_root(&mut self, factor: &Polynomial, radius: usize) -> Result<Expr, Error> {
        let coefficients = monic(factor, radius);
        let degree = coefficients.len() - 1;
        let last = -coefficients[degree].clone();
        if coefficients[1..degree].iter().all(RationalFunction::is_zero) {
            let (base, exponent) =
                (self.readable(&last), self.graph().constant(Rational::new(1, degree as i64)));
            return Ok(if degree == 2 {
                self.graph().call(Function::Sqrt, base)
            } else {
                self.graph().pow(base, exponent)
            });
        }
        if degree > 2 {
            let polynomial = self.in_powers(&coefficients, radius);
            return Err(Error::NoResult(format!(
                "R0 has no closed form: it is the largest root of {}",
                self.text(polynomial)
            )));
        }
        let trace = -coefficients[1].clone();
        let discriminant = self.readable(&(trace.powi(2) + RationalFunction::integer(4) * last));
        let (trace, graph) = (self.readable(&trace), self.graph());
        let (root, two) = (graph.call(Function::Sqrt, discriminant), graph.integer(2));
        let sum = graph.add(trace, root);
        Ok(graph.div(sum, two))
    }
}
