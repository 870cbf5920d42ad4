//! Expressions as rational functions, and back.
//!
//! Whatever is not rational, such as `exp(x)` or `I^p`, becomes one more indeterminate: an *atom*.
//! A converted expression equals the original wherever both are defined; the base of a real power is
//! taken not to be negative. Atoms are treated as independent, so an identity between conversions is
//! true, but a true identity may be missed.

mod convert;
mod sign;

use bifurc_algebra::{Field, Polynomial, Rational, RationalFunction};
use bifurc_expr::{Expr, ExprMap, Graph, Node};

pub use sign::Sign;

#[derive(Clone, Debug)]
enum Meaning {
    Symbol,
    /// The root of `base` that is not negative.
    Root {
        base: RationalFunction,
        degree: usize,
    },
    /// A whole expression that is not looked into.
    Sealed,
    /// Any other operation; `operands` are those that have a value.
    Opaque {
        operands: Vec<RationalFunction>,
    },
}

#[derive(Clone, Debug)]
struct Indeterminate {
    expr: Expr,
    meaning: Meaning,
    sign: Sign,
    /// The symbols under an atom, however deep.
    symbols: Vec<usize>,
}

/// A graph, and the indeterminates that stand for its symbols and atoms. Like all exact algebra, its
/// methods must run inside a [`bifurc_algebra::Budget`].
#[derive(Clone, Debug)]
pub struct Ring {
    pub graph: Graph,

    indeterminates: Vec<Indeterminate>,
    converted: ExprMap<Option<RationalFunction>>,
}

impl Ring {
    pub fn new(graph: Graph) -> Self {
        Self { graph, indeterminates: Vec::new(), converted: ExprMap::default() }
    }

    /// Makes `symbol`, which must not have been converted yet, the next indeterminate, and assumes its
    /// sign. Terms are written in the order of their indeterminates.
    pub fn declare(&mut self, symbol: Expr, sign: Sign) -> usize {
        let index = self.indeterminates.len();
        self.indeterminates.push(Indeterminate {
            expr: symbol,
            meaning: Meaning::Symbol,
            sign,
            symbols: vec![],
        });
        self.converted.insert(symbol, Some(RationalFunction::variable(index)));
        index
    }

    /// Makes `expr` one atom in whatever is converted from now on.
    pub fn seal(&mut self, expr: Expr) {
        let Some(function) = self.convert(expr) else { return };
        let (sign, symbols) = (self.sign(&function), self.symbols_in(&[function]));
        self.converted.insert(expr, Some(RationalFunction::variable(self.indeterminates.len())));
        self.indeterminates.push(Indeterminate { expr, meaning: Meaning::Sealed, sign, symbols });
    }

    /// The symbol or atom that an indeterminate stands for.
    pub fn meaning(&self, variable: usize) -> Expr {
        self.indeterminates[variable].expr
    }

    pub fn is_atom(&self, variable: usize) -> bool {
        !matches!(self.indeterminates[variable].meaning, Meaning::Symbol)
    }

    /// The indeterminates of the symbols under an atom.
    pub fn symbols_under(&self, variable: usize) -> &[usize] {
        &self.indeterminates[variable].symbols
    }

    /// For an atom that is a root, the polynomial that ties it to its base by vanishing.
    pub fn relation(&self, variable: usize) -> Option<Polynomial> {
        let Meaning::Root { base, degree } = &self.indeterminates[variable].meaning else { return None };
        Some(&base.denominator().shifted(variable, *degree) - &base.numerator())
    }

    /// Whether `variable` occurs in `polynomial`, itself or under an atom that is not `independent`.
    pub fn depends(&self, polynomial: &Polynomial, variable: usize, independent: &[usize]) -> bool {
        let hides =
            |atom: usize| !independent.contains(&atom) && self.symbols_under(atom).contains(&variable);
        polynomial.variables().into_iter().any(|other| other == variable || hides(other))
    }

    /// The derivative by `variable`, also through the atoms that are not `independent`.
    pub fn derivative(
        &mut self,
        polynomial: &Polynomial,
        variable: usize,
        independent: &[usize],
    ) -> Option<RationalFunction> {
        let mut sum = RationalFunction::from(&polynomial.derivative(variable));
        for atom in polynomial.variables() {
            if !independent.contains(&atom) && self.symbols_under(atom).contains(&variable) {
                let inner = self.graph.derivative(self.meaning(atom), self.meaning(variable));
                sum = sum + self.convert(inner)? * (&polynomial.derivative(atom)).into();
            }
        }
        Some(sum)
    }

    /// Puts `value`, which must not depend on it, for `variable`, also under the atoms that are not
    /// `independent`. `None` if the result is undefined.
    pub fn substitute(
        &mut self,
        function: &RationalFunction,
        variable: usize,
        value: &RationalFunction,
        independent: &[usize],
    ) -> Option<RationalFunction> {
        let mut result = function.substitute(variable, value)?;
        for atom in function.variables() {
            if !independent.contains(&atom) && self.symbols_under(atom).contains(&variable) {
                let replacement = [(self.meaning(variable), self.expression(value))].into_iter().collect();
                let moved = self.graph.substitute(&[self.meaning(atom)], &replacement)[0];
                let moved = self.with_simple_operands(moved);
                result = result.substitute(atom, &self.convert(moved)?)?;
            }
        }
        Some(result)
    }

    fn with_simple_operands(&mut self, expr: Expr) -> Expr {
        let node = self.graph.node(expr);
        let simplify =
            |operand: Expr| (operand, self.convert(operand).map_or(operand, |value| self.expression(&value)));
        let simple: ExprMap<Expr> = node.operands().into_iter().map(simplify).collect();
        self.graph.rebuild(node, |operand| simple[&operand]).unwrap_or(expr)
    }

    /// The function as a quotient of products of expanded polynomials.
    pub fn expression(&mut self, function: &RationalFunction) -> Expr {
        let factors = function.factors().map(|(factor, exponent)| match factor.term_count() {
            1 => (self.power(factor.variables()[0], exponent.unsigned_abs() as usize), exponent.signum()),
            _ => (self.expanded(factor), exponent),
        });
        let factors: Vec<_> = factors.collect();
        self.quotient(function.coefficient(), &factors)
    }

    /// The polynomial as a sum of terms.
    pub fn expanded(&mut self, polynomial: &Polynomial) -> Expr {
        let term = |(powers, coefficient): (Vec<(usize, usize)>, Rational)| {
            let powers: Vec<_> =
                powers.into_iter().map(|(v, exponent)| (self.power(v, exponent), 1)).collect();
            self.quotient(&coefficient, &powers)
        };
        let terms: Vec<Expr> = polynomial.terms().map(term).collect();
        self.sum(terms)
    }

    /// The sum, begun with a term that has no minus sign if there is one.
    pub fn sum(&mut self, mut terms: Vec<Expr>) -> Expr {
        let is_plus = |&term: &Expr| {
            !matches!(self.graph.node(term), Node::Neg(_))
                && !self.graph.as_constant(term).is_some_and(Rational::is_negative)
        };
        if let Some(first) = terms.iter().position(is_plus) {
            terms[..=first].rotate_right(1);
        }
        self.graph.sum(terms)
    }

    /// `coefficient` times the powers, with those of negative exponent below one line.
    pub fn quotient(&mut self, coefficient: &Rational, powers: &[(Expr, i32)]) -> Expr {
        let [above, below] =
            [(coefficient.numerator(), 1), (coefficient.denominator(), -1)].map(|(number, side)| {
                let chosen = powers.iter().filter(|power| power.1.signum() == side);
                chosen.fold(self.graph.constant(number), |product, &(base, exponent)| {
                    let power = self.graph.powi(base, exponent.abs());
                    self.graph.mul(product, power)
                })
            });
        self.graph.div(above, below)
    }

    /// A power of an indeterminate; that of a root is written as one power of its base.
    pub fn power(&mut self, variable: usize, exponent: usize) -> Expr {
        let Indeterminate { expr, meaning, .. } = &self.indeterminates[variable];
        match meaning {
            Meaning::Root { degree, .. } if exponent > 1 => {
                let base = self.graph.node(*expr).operands()[0];
                let exponent = self.graph.constant(Rational::new(exponent as i64, *degree as i64));
                self.graph.pow(base, exponent)
            }
            _ => self.graph.powi(*expr, exponent as i32),
        }
    }
}

/// Whether the two differ by a constant factor, and which.
fn ratio(a: &RationalFunction, b: &RationalFunction) -> Option<Rational> {
    let candidate = a.coefficient() * &b.coefficient().inverse()?;
    (a.variables() == b.variables() && *a == b.clone() * candidate.clone().into()).then_some(candidate)
}

/// `base^exponent`, unless that divides by zero.
fn integer_power(base: &RationalFunction, exponent: i32) -> Option<RationalFunction> {
    (exponent >= 0 || !base.is_zero()).then(|| base.powi(exponent))
}
