//! Short ways to write a rational function: factored, and collected by whichever indeterminate pays.

use bifurc_algebra::{Field, Polynomial, Rational, RationalFunction, attempt};
use bifurc_expr::{Expr, ExprMap, Graph, Node};

use super::Sheet;

/// The work that factoring, and then the search for a good way to collect, may take for one formula.
const WORK: u64 = 400_000;
/// A fraction with more terms than this is not tried as a sum of fractions.
const MAX_SPLIT_TERMS: usize = 60;

/// The leaves of `expr` when it is written out, with long numbers counting for more.
pub(super) fn length(graph: &Graph, expr: Expr) -> usize {
    lengths(graph, &[expr])[&expr]
}

pub(super) fn lengths(graph: &Graph, roots: &[Expr]) -> ExprMap<usize> {
    let mut lengths = ExprMap::default();
    for expr in graph.reachable(roots) {
        let node = graph.node(expr);
        let own = match node {
            Node::Constant(_) => 1 + graph.as_constant(expr).map_or(0, |value| value.bits() / 16),
            Node::Symbol(_) | Node::Pi | Node::PowInt(..) | Node::Call(..) => 1,
            _ => 0,
        };
        lengths.insert(
            expr,
            node.operands().iter().fold(own, |sum: usize, part| sum.saturating_add(lengths[part])),
        );
    }
    lengths
}

/// About the length of the function when its factors are expanded.
pub(super) fn weight(function: &RationalFunction) -> usize {
    let of_term = |(powers, coefficient): (Vec<(usize, usize)>, Rational)| {
        let number =
            if coefficient.abs().is_one() && !powers.is_empty() { 0 } else { 1 + coefficient.bits() / 16 };
        number + powers.iter().map(|power| power.1.min(2)).sum::<usize>()
    };
    1 + function.factors().flat_map(|(factor, _)| factor.terms()).map(of_term).sum::<usize>()
}

/// Factored, if that is quick.
pub(super) fn factored(function: &RationalFunction) -> RationalFunction {
    attempt(WORK, || function.factored()).unwrap_or_else(|| function.clone())
}

impl Sheet<'_> {
    pub fn readable(&mut self, function: &RationalFunction) -> Expr {
        let function = factored(function);
        attempt(WORK, || self.shortest(&function)).unwrap_or_else(|| self.exact.ring.expression(&function))
    }

    /// `expr` as it stands or simplified, whichever is shorter.
    pub fn tidied(&mut self, expr: Expr) -> Expr {
        let simplified =
            attempt(WORK, || self.exact.ring.convert(expr).map(|function| self.readable(&function)));
        simplified
            .flatten()
            .filter(|&simplified| self.length(simplified) <= self.length(expr))
            .unwrap_or(expr)
    }

    pub fn length(&self, expr: Expr) -> usize {
        length(&self.exact.ring.graph, expr)
    }

    /// The function, which is factored, as a product or as a sum of fractions.
    fn shortest(&mut self, function: &RationalFunction) -> Expr {
        let product = self.product(function);
        let has_denominator =
            !function.coefficient().is_integer() || function.factors().any(|power| power.1 < 0);
        let sums_above = function.factors().filter(|power| power.1 > 0 && power.0.term_count() > 1);
        let terms = sums_above.fold(1, |terms: usize, (factor, exponent)| {
            terms.saturating_mul(factor.term_count().saturating_pow(exponent.unsigned_abs()))
        });
        if has_denominator
            && (2..=MAX_SPLIT_TERMS).contains(&terms)
            && let Some(sum) = self.collected(function)
            && 5 * self.length(sum) < 4 * self.length(product)
        {
            return sum;
        }
        product
    }

    fn product(&mut self, function: &RationalFunction) -> Expr {
        let mut factors: Vec<(&Polynomial, i32)> = function.factors().collect();
        factors.sort_by_key(|(factor, _)| factor.term_count());
        // Each difference is written the way round that makes it positive at the model's values.
        let mut flipped: Vec<bool> = factors.iter().map(|(factor, _)| self.nominal(factor) < 0.0).collect();
        let flips =
            factors.iter().zip(&flipped).filter(|(power, flipped)| **flipped && power.1 % 2 != 0).count();
        let mut coefficient = function.coefficient() * &Rational::from(-1).powi(flips as i32);
        // A minus sign in front is worse, unless the factor is one of several and as familiar as 1 - p.
        let can_turn = |&k: &usize| {
            let (factor, exponent) = factors[k];
            let is_familiar = factors.len() > 1
                && factor.variables().len() == 1
                && factor.terms().all(|term| term.1.abs().is_one())
                && !self.nominal(factor).is_nan();
            exponent > 0
                && exponent % 2 != 0
                && !is_familiar
                && factor.terms().any(|term| term.1.is_negative())
        };
        let preference = |&k: &usize| (self.nominal(factors[k].0).is_nan(), k);
        if coefficient.is_negative()
            && let Some(k) = (0..factors.len()).filter(can_turn).max_by_key(preference)
        {
            (flipped[k], coefficient) = (!flipped[k], -coefficient);
        }
        let written = factors.into_iter().zip(flipped).map(|((factor, exponent), flipped)| {
            if factor.term_count() == 1 {
                let power = self.exact.ring.power(factor.variables()[0], exponent.unsigned_abs() as usize);
                return (power, exponent.signum());
            }
            let [chosen, opposite] =
                if flipped { [-factor, factor.clone()] } else { [factor.clone(), -factor] };
            let sum = self.polynomial(&chosen);
            let graph = self.graph();
            if !summands(graph, sum).into_iter().all(|term| matches!(graph.node(term), Node::Neg(_))) {
                return (sum, exponent);
            }
            coefficient = &coefficient * &Rational::from(-1).powi(exponent);
            (self.polynomial(&opposite), exponent)
        });
        let written: Vec<_> = written.collect();
        self.exact.ring.quotient(&coefficient, &written)
    }

    /// The value at the model's parameters, or NaN for what is not a sum in the parameters alone.
    fn nominal(&self, factor: &Polynomial) -> f64 {
        let values: Vec<f64> = self.exact.system.varied.iter().map(|varied| varied.value).collect();
        let is_known = factor.term_count() > 1 && factor.variables().iter().all(|&v| v < values.len());
        if is_known { factor.evaluate(&values, &Rational::to_f64) } else { f64::NAN }
    }

    /// An irreducible polynomial, expanded or collected.
    fn polynomial(&mut self, polynomial: &Polynomial) -> Expr {
        if let Some(&known) = self.written.get(polynomial) {
            return known;
        }
        let expanded = self.exact.ring.expanded(polynomial);
        let collected = (polynomial.term_count() > 2).then(|| self.collected(&polynomial.into())).flatten();
        let best = collected.filter(|&sum| self.length(sum) < self.length(expanded)).unwrap_or(expanded);
        self.written.insert(polynomial.clone(), best);
        best
    }

    /// The function as a sum by the powers of one indeterminate, or by degree: whichever factors best.
    fn collected(&mut self, function: &RationalFunction) -> Option<Expr> {
        let (numerator, denominator) =
            (function.numerator(), function.partition(|_, exponent| exponent < 0).0);
        let below = denominator * function.coefficient().denominator().inverse()?.into();
        let split = |parts: Vec<Polynomial>| {
            let fraction = |part: &Polynomial| (RationalFunction::from(part) * below.clone()).factored();
            (parts.len() > 1).then(|| parts.iter().map(fraction).collect::<Vec<_>>())
        };
        let by_power =
            numerator.variables().into_iter().filter_map(|variable| {
                split(numerator.grouped(|powers| {
                    powers.iter().find(|power| power.0 == variable).map_or(0, |power| power.1)
                }))
            });
        let by_degree = split(numerator.grouped(|powers| powers.iter().map(|power| power.1).sum()));
        let parts = by_power.chain(by_degree).min_by_key(|parts| parts.iter().map(weight).sum::<usize>())?;
        let written: Vec<Expr> = parts.iter().map(|part| self.shortest(part)).collect();
        let terms = written.into_iter().flat_map(|part| summands(&mut self.exact.ring.graph, part)).collect();
        Some(self.exact.ring.sum(terms))
    }
}

/// The terms that `expr` adds up, in their order, each with its sign.
pub(super) fn summands(graph: &mut Graph, expr: Expr) -> Vec<Expr> {
    let (mut terms, mut pending) = (Vec::new(), vec![(expr, false)]);
    while let Some((next, negated)) = pending.pop() {
        bifurc_algebra::spend(1);
        match graph.node(next) {
            Node::Add(a, b) => pending.extend([(b, negated), (a, negated)]),
            Node::Sub(a, b) => pending.extend([(b, !negated), (a, negated)]),
            Node::Neg(a) => pending.push((a, !negated)),
            _ => terms.push(if negated { graph.neg(next) } else { next }),
        }
    }
    terms
}
