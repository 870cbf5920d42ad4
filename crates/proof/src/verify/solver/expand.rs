//! Expressions as products of polynomials. Each factor is known by an expression of its own, in
//! Horner's form, so that equal factors have equal handles.

use std::rc::Rc;

use bifurc_algebra::{Field, Polynomial, Rational, RationalFunction, Scalar, attempt};
use bifurc_expr::{Expr, ExprMap, Graph, Node};
use rustc_hash::FxHashMap;

use crate::verify::term::{Term, with_terms};

/// A number times powers of factors.
#[derive(Debug)]
pub struct Product {
    pub coefficient: Rational,
    pub factors: Vec<(Expr, i32)>,
}

#[derive(Clone, Debug)]
pub enum Expansion {
    Product(Rc<Product>),
    /// It divides by zero everywhere.
    Undefined,
    /// It takes more than this much work.
    TooLarge(u64),
}

/// The indeterminates are *leaves*: symbols, and whatever else is not rational, such as `exp(x)`.
/// Relations between leaves are ignored, so an identity that is found holds, but one may be missed.
#[derive(Default)]
pub struct Expander {
    leaves: Vec<Expr>,
    /// `None` is undefined.
    functions: ExprMap<Option<RationalFunction>>,
    expansions: ExprMap<Expansion>,
    /// For each factor, the polynomial of which it is a positive multiple.
    polynomials: ExprMap<Rc<Polynomial>>,
    factors: FxHashMap<Rc<Polynomial>, Expr>,
}

fn is_rational(node: Node) -> bool {
    use Node::*;
    matches!(node, Constant(_) | Add(..) | Sub(..) | Mul(..) | Div(..) | Neg(_) | PowInt(..))
}

impl Expander {
    pub fn leaf(&self, indeterminate: usize) -> Expr {
        self.leaves[indeterminate]
    }

    /// The indeterminate of a leaf. Earlier ones are the outer ones in Horner's form.
    pub fn indeterminate(&mut self, leaf: Expr) -> usize {
        self.leaves.iter().position(|&known| known == leaf).unwrap_or_else(|| {
            self.leaves.push(leaf);
            self.leaves.len() - 1
        })
    }

    /// The polynomial of a factor that an expansion gave.
    pub fn polynomial(&self, factor: Expr) -> Rc<Polynomial> {
        self.polynomials[&factor].clone()
    }

    pub fn has_failed(&self, expr: Expr) -> bool {
        matches!(self.expansions.get(&expr), Some(Expansion::TooLarge(_)))
    }

    /// Expands and factors, if that takes no more than `work`.
    pub fn expand(&mut self, graph: &mut Graph, expr: Expr, work: u64) -> Expansion {
        match self.expansions.get(&expr) {
            Some(&Expansion::TooLarge(tried)) if tried < work => {}
            Some(known) => return known.clone(),
            None => {}
        }
        let expansion = match attempt(work, || self.function(graph, expr).map(|function| function.factored()))
        {
            None => Expansion::TooLarge(work),
            Some(None) => Expansion::Undefined,
            Some(Some(function)) => {
                let mut product =
                    Product { coefficient: function.coefficient().clone(), factors: Vec::new() };
                for (polynomial, exponent) in function.factors() {
                    product.coefficient = product.coefficient * scale(polynomial).powi(exponent);
                    product.factors.push((self.factor(graph, polynomial), exponent));
                }
                self.functions.insert(expr, Some(function));
                Expansion::Product(Rc::new(product))
            }
        };
        self.expansions.insert(expr, expansion.clone());
        expansion
    }

    /// An expression that was expanded, as a polynomial and the number that it is divided by.
    pub fn multiplied_out(&self, expr: Expr, work: u64) -> Option<(Polynomial, Rational)> {
        let function = self.functions.get(&expr)?.as_ref()?;
        let is_polynomial = function.factors().all(|(_, exponent)| exponent > 0);
        attempt(work, || is_polynomial.then(|| (function.numerator(), function.coefficient().denominator())))?
    }

    fn function(&mut self, graph: &Graph, root: Expr) -> Option<RationalFunction> {
        let is_done = |expr| self.functions.contains_key(&expr) || !is_rational(graph.node(expr));
        for expr in graph.reachable_above(&[root], is_done) {
            if !self.functions.contains_key(&expr) {
                let function = self.combine(graph, expr);
                self.functions.insert(expr, function);
            }
        }
        self.functions[&root].clone()
    }

    fn combine(&mut self, graph: &Graph, expr: Expr) -> Option<RationalFunction> {
        let of = |operand| self.functions[&operand].clone();
        Some(match graph.node(expr) {
            Node::Constant(_) => graph.as_constant(expr)?.clone().into(),
            Node::Add(a, b) => of(a)? + of(b)?,
            Node::Sub(a, b) => of(a)? - of(b)?,
            Node::Mul(a, b) => of(a)? * of(b)?,
            Node::Div(a, b) => of(a)? * of(b)?.inverse()?,
            Node::Neg(a) => -of(a)?,
            Node::PowInt(a, exponent @ ..0) => of(a)?.inverse()?.powi(exponent.saturating_neg()),
            Node::PowInt(a, exponent) => of(a)?.powi(exponent),
            _ => RationalFunction::variable(self.indeterminate(expr)),
        })
    }

    /// The handle of an irreducible primitive polynomial.
    fn factor(&mut self, graph: &mut Graph, polynomial: &Polynomial) -> Expr {
        if let Some(&factor) = self.factors.get(polynomial) {
            return factor;
        }
        let scale = scale(polynomial);
        let factor = self.scaled_expression(graph, polynomial, &scale);
        let polynomial = Rc::new(polynomial.clone());
        self.factors.insert(polynomial.clone(), factor);
        self.polynomials.insert(factor, polynomial);
        let product = Product { coefficient: Rational::ONE, factors: vec![(factor, 1)] };
        self.expansions.insert(factor, Expansion::Product(Rc::new(product)));
        factor
    }

    /// A positive multiple of the polynomial, with coefficients that fit in doubles.
    pub fn multiple(&mut self, graph: &mut Graph, polynomial: &Polynomial) -> Expr {
        self.scaled_expression(graph, polynomial, &scale(polynomial))
    }

    /// `top / bottom`, for a `bottom` other than the zero polynomial.
    pub fn quotient(&mut self, graph: &mut Graph, top: &Polynomial, bottom: &Polynomial) -> Expr {
        let scale = scale(bottom);
        let [top, bottom] = [top, bottom].map(|part| self.scaled_expression(graph, part, &scale));
        graph.div(top, bottom)
    }

    fn scaled_expression(&mut self, graph: &mut Graph, polynomial: &Polynomial, scale: &Rational) -> Expr {
        let expr = with_terms(graph, |graph| {
            let leaves: Vec<Term> = self.leaves.iter().map(|&leaf| Term::Node(graph, leaf)).collect();
            polynomial.evaluate(&leaves, &|value| Term::rational(&(value / scale), graph)).expr(graph)
        });
        let function = RationalFunction::from(polynomial) / scale.clone().into();
        self.functions.entry(expr).or_insert(Some(function));
        expr
    }
}

/// A power of two that brings the coefficients into the range of doubles.
fn scale(polynomial: &Polynomial) -> Rational {
    let bits = polynomial.terms().map(|(_, coefficient)| coefficient.bits()).max().unwrap_or(0);
    Rational::from(2).powi(bits.saturating_sub(64) as i32)
}
