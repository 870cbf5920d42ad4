//! The herd immunity threshold, where it follows from R0.
//!
//! If a fraction `v` of a population is immune, its rows of the next-generation matrix shrink by `1 - v`,
//! provided that new infections are proportional to the susceptible. If that is every row, so does R0. If
//! the infection passes through `k` populations in turn and one is immune, `R0^k` does (Roberts and
//! Heesterbeek's type-reproduction number).

use bifurc_algebra::{Polynomial, RationalFunction, spend};
use bifurc_expr::{Expr, Node};
use bifurc_model::Model;

use super::split::definitions;
use super::terms::{Reader, Term};
use crate::characteristic::Matrix;

/// The `k` of `1 - 1/R0^k`, or why there is none.
pub fn power(model: &Model, split: &[Expr], next: &Matrix<RationalFunction>) -> Result<usize, &'static str> {
    let mut reader = Reader::new(model);
    if !split.iter().all(|&terms| reader.is_proportional(terms)) {
        return Err("not all new infections are proportional to the susceptible");
    }
    let mut periods = (0..next.len()).map(|class| (period(next, class), class)).filter(|own| own.0 > 0);
    let first = periods.clone().next().map_or(1, |own| own.0);
    // A class that does not infect itself, beside one that does, is a vector: nobody makes it immune.
    let is_uniform = periods.all(|(own, class)| own == first && (own > 1 || !next[class][class].is_zero()));
    is_uniform.then_some(first).ok_or("it depends on which of the populations is made immune")
}

/// The greatest common divisor of the lengths of the chains of infection from a class back to it; else 0.
fn period(next: &Matrix<RationalFunction>, class: usize) -> usize {
    let mut reached: Vec<bool> = (0..next.len()).map(|other| other == class).collect();
    let mut period = 0;
    for length in 1..=3 * next.len() {
        spend(next.len().pow(2) / 8);
        reached =
            next.iter().map(|row| row.iter().zip(&reached).any(|(k, &from)| from && !k.is_zero())).collect();
        if reached[class] {
            period = (1..=length).rev().find(|d| length % d == 0 && period % d == 0).unwrap_or(1);
        }
    }
    period
}

impl Reader<'_> {
    /// Whether the first infections shrink in proportion as susceptible people become immune.
    fn is_proportional(&mut self, infections: Expr) -> bool {
        let (model, graph) = (self.model, &mut self.ring.graph);
        let infections = graph.substitute(&[infections], &definitions(model));
        let values = model.parameters.iter().map(|parameter| (parameter.symbol, parameter.exact)).collect();
        let exponent =
            |expr| if let Node::Pow(_, exponent) = graph.node(expr) { Some(exponent) } else { None };
        let exponents: Vec<Expr> = graph.reachable(&infections).into_iter().filter_map(exponent).collect();
        let numbers = exponents.iter().copied().zip(graph.substitute(&exponents, &values)).collect();
        let infections = graph.substitute(&infections, &numbers)[0];

        let terms = self.terms(infections);
        let infected: Vec<Expr> = model.infected.iter().map(|&index| model.variables[index].symbol).collect();
        terms.iter().all(|term| {
            let slopes = self.ring.graph.jacobian(&[term.expr], &infected).concat();
            let slopes = self.without_disease(&slopes.into_iter().map(|entry| entry.1).collect::<Vec<_>>());
            slopes.iter().all(|&slope| slope == Expr::ZERO) || self.has_one_susceptible(term, &terms)
        })
    }

    fn has_one_susceptible(&self, term: &Term, others: &[Term]) -> bool {
        let mut degree = 0;
        for (factor, &power) in &term.state.0 {
            match self.as_variable(factor) {
                Some(variable) if !self.is_infected(variable) => degree += power.max(0),
                None if !self.is_population(factor) => return false,
                _ => {}
            }
        }
        let has_pool =
            |own: &Term| own.state == term.state && others.iter().any(|other| self.depletes(other, own));
        degree == 1 || degree == 0 && others.iter().any(has_pool)
    }

    /// Whether each uninfected variable counts in the factor just as some infected one does, as in a total
    /// population. The immune count there too.
    fn is_population(&self, factor: &Polynomial) -> bool {
        let counts_alike = |variable: usize| {
            !self.ring.depends(&factor.derivative(variable), variable, &[])
                && factor.contains(variable)
                && self
                    .model
                    .infected
                    .iter()
                    .any(|&other| factor.derivative(other) == factor.derivative(variable))
        };
        let mut variables = self.ring.symbols_in(&[factor.into()]).into_iter();
        variables.all(|own| own >= self.model.variables.len() || self.is_infected(own) || counts_alike(own))
    }
}
