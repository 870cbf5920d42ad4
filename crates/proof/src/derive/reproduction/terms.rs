//! The terms of a rate, multiplied out, so that nothing depends on how they were bracketed.

use std::collections::BTreeMap;

use bifurc_algebra::{Polynomial, Rational, RationalFunction, spend};
use bifurc_expr::{Expr, ExprMap, Graph, Node, Tape};
use bifurc_model::Model;

use crate::derive::readable::factored;
use crate::ring::Ring;

/// The state at which a term's sign is read: close to the origin, where no pool is used up.
const PROBE: f64 = 1e-6;

/// Factors with their exponents.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Powers(pub BTreeMap<Polynomial, i32>);

impl Powers {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether each factor of `other` is here too, on the same side of the line.
    pub fn includes(&self, other: &Self) -> bool {
        let has = |(factor, &power): (&Polynomial, &i32)| {
            self.0.get(factor).is_some_and(|&own| own.signum() == power.signum() && own.abs() >= power.abs())
        };
        other.0.iter().all(has)
    }

    pub fn numerator(&self) -> Self {
        Self(
            self.0
                .iter()
                .filter(|power| *power.1 > 0)
                .map(|(factor, &power)| (factor.clone(), power))
                .collect(),
        )
    }

    fn over(&self, other: &Self) -> Self {
        let mut quotient = self.0.clone();
        other.0.iter().for_each(|(factor, power)| *quotient.entry(factor.clone()).or_default() -= power);
        quotient.retain(|_, power| *power != 0);
        Self(quotient)
    }
}

/// A number, times factors in the parameters, times factors in the state.
#[derive(Clone, Debug)]
pub struct Term {
    pub expr: Expr,
    pub is_gain: bool,
    pub size: Rational,
    pub rate: Powers,
    pub state: Powers,
    /// The model's variables that it depends on, by index.
    pub variables: Vec<usize>,
}

impl Term {
    pub fn cancels(&self, other: &Self) -> bool {
        self.is_gain != other.is_gain
            && (&self.size, &self.rate, &self.state) == (&other.size, &other.rate, &other.state)
    }
}

/// Takes the rates of a model apart.
pub struct Reader<'a> {
    pub model: &'a Model,
    /// Its first indeterminates are the model's variables.
    pub ring: Ring,
}

impl<'a> Reader<'a> {
    pub fn new(model: &'a Model) -> Self {
        let mut ring = Ring::new(model.graph.clone());
        model.variables.iter().for_each(|variable| _ = ring.convert(variable.symbol));
        Self { model, ring }
    }

    pub fn is_infected(&self, variable: usize) -> bool {
        self.model.infected.contains(&variable)
    }

    /// The index of the model's variable that a factor is.
    pub fn as_variable(&self, factor: &Polynomial) -> Option<usize> {
        factor
            .variables()
            .first()
            .copied()
            .filter(|&index| factor.term_count() == 1 && index < self.model.variables.len())
    }

    /// The variable, if the factors are just one to the first power.
    pub fn as_linear(&self, powers: &Powers) -> Option<usize> {
        let (factor, _) = powers.0.first_key_value().filter(|power| powers.0.len() == 1 && *power.1 == 1)?;
        self.as_variable(factor)
    }

    /// Whether `other` takes back from `term` in proportion to a variable, as `-b*I^2` does from `b*I`. Then
    /// the two are a contact with a pool that has no variable of its own, here `1 - I`.
    pub fn depletes(&self, other: &Term, term: &Term) -> bool {
        other.is_gain != term.is_gain
            && other.state.includes(&term.state)
            && self.as_linear(&other.state.over(&term.state).numerator()).is_some()
            && term.rate.includes(&other.rate.numerator())
    }

    /// Whether an uninfected variable is above the line.
    pub fn meets_the_uninfected(&self, term: &Term) -> bool {
        let above: Vec<RationalFunction> =
            term.state.numerator().0.keys().map(RationalFunction::from).collect();
        self.ring
            .symbols_in(&above)
            .into_iter()
            .any(|own| own < self.model.variables.len() && !self.is_infected(own))
    }

    /// The expressions with nobody infected.
    pub fn without_disease(&mut self, exprs: &[Expr]) -> Vec<Expr> {
        let zeros = self.model.infected.iter().map(|&index| (self.model.variables[index].symbol, Expr::ZERO));
        self.ring.graph.substitute(exprs, &zeros.collect())
    }

    /// The terms of an expression in the model's variables and parameters.
    pub fn terms(&mut self, expr: Expr) -> Vec<Term> {
        let products = self.multiplied_out(expr);
        let (parameters, variables) = (self.model.parameters.iter(), self.model.variables.iter());
        let (symbols, probe): (Vec<Expr>, Vec<f64>) = parameters
            .map(|own| (own.symbol, own.number))
            .chain(variables.map(|own| (own.symbol, PROBE)))
            .unzip();
        let values =
            Tape::new(&self.ring.graph, &symbols, &products).evaluator::<f64>(()).run(&probe).to_vec();
        products.into_iter().zip(values).filter_map(|(expr, value)| self.term(expr, value)).collect()
    }

    fn term(&mut self, expr: Expr, value: f64) -> Option<Term> {
        let function = factored(&self.ring.convert(expr).filter(|function| !function.is_zero())?);
        let variables_in = |function: RationalFunction| {
            let mut symbols = self.ring.symbols_in(&[function]);
            symbols.retain(|&symbol| symbol < self.model.variables.len());
            symbols
        };
        let factors = function.factors().map(|(factor, power)| (factor.clone(), power));
        let (rate, state) = factors.partition(|(factor, _)| variables_in(factor.into()).is_empty());
        let is_negated = matches!(self.ring.graph.node(expr), Node::Neg(_));
        Some(Term {
            expr,
            is_gain: if value.is_normal() { value > 0.0 } else { !is_negated },
            size: function.coefficient().abs(),
            rate: Powers(rate),
            state: Powers(state),
            variables: variables_in(function),
        })
    }

    /// Products that add up to `root`. Like ones are not gathered: `3*I - I` is an infection and a recovery.
    fn multiplied_out(&mut self, root: Expr) -> Vec<Expr> {
        let is_product = |graph: &Graph, expr| {
            matches!(
                graph.node(expr),
                Node::Add(..) | Node::Sub(..) | Node::Neg(_) | Node::Mul(..) | Node::Div(..)
            )
        };
        let mut sums: ExprMap<Vec<Expr>> = ExprMap::default();
        for expr in self.ring.graph.reachable_above(&[root], |expr| !is_product(&self.ring.graph, expr)) {
            let graph = &mut self.ring.graph;
            let mut terms: Vec<Expr> = match graph.node(expr) {
                Node::Add(a, b) => [&sums[&a][..], &sums[&b]].concat(),
                Node::Sub(a, b) => {
                    sums[&a].iter().copied().chain(sums[&b].iter().map(|&b| graph.neg(b))).collect()
                }
                Node::Neg(a) => sums[&a].iter().map(|&a| graph.neg(a)).collect(),
                Node::Div(a, b) => sums[&a].iter().map(|&a| graph.div(a, b)).collect(),
                Node::Mul(a, b) => {
                    spend(20 * sums[&a].len() * sums[&b].len());
                    let pairs = sums[&a].iter().flat_map(|&a| sums[&b].iter().map(move |&b| (a, b)));
                    pairs.map(|(a, b)| graph.mul(a, b)).collect()
                }
                _ => vec![expr],
            };
            spend(terms.len());
            // The parts of `1 - exp(-b*I)` mean nothing alone.
            if terms.len() == 2
                && self.without_disease(&[expr]) == [Expr::ZERO]
                && !self.without_disease(&terms).contains(&Expr::ZERO)
            {
                terms = vec![expr];
            }
            sums.insert(expr, terms);
        }
        sums.remove(&root).unwrap_or_default()
    }
}
