//! Factors the facts of a case, and lets each sign that is known decide others.

use std::collections::BTreeMap;
use std::rc::Rc;

use bifurc_algebra::{Function, Polynomial, Rational};
use bifurc_expr::{Expr, Node};

use super::case::Reduction;
use super::expand::{Expansion, Product};
use super::positivity::signs_on_box;
use super::{Case, Fact, Signs, Solver, Span, Strategy};

/// The nodes in a fact that is expanded even sparingly.
const SHORT: usize = 120;

/// Factors, each to the power 1 or 2, and the signs of their product.
type OpenFact = (Vec<(Expr, i32)>, Signs);

/// A case whose facts, but for the deferred ones, are about factors and products of factors.
pub struct Simplified {
    pub case: Case,
    /// What is known of single factors beyond what the spans imply.
    pub known: BTreeMap<Expr, Signs>,
    /// Facts about several factors that are still open.
    pub products: Vec<OpenFact>,
}

impl Simplified {
    pub fn equations(&self) -> impl Iterator<Item = Expr> {
        self.known.iter().filter(|(_, signs)| **signs == Signs::ZERO).map(|(&factor, _)| factor)
    }

    /// The case without the fact about one factor.
    pub fn without(&self, factor: Expr) -> Case {
        let mut case = self.case.clone();
        case.facts.retain(|fact| fact.expr != factor);
        case
    }
}

impl Solver<'_> {
    /// An equivalent case, or `None` if the facts contradict each other.
    pub(super) fn simplify(&mut self, mut case: Case) -> Option<Simplified> {
        // Each round but the last takes out an unknown.
        loop {
            let mut state = Simplified { case, known: BTreeMap::new(), products: Vec::new() };
            self.factor_facts(&mut state)?;
            self.propagate(&mut state)?;
            if state.case.history.reduction != Reduction::None {
                state.case.facts = self.signs_from_squares(&state);
                state.case.facts.retain(|fact| self.product(fact.expr).is_some());
                self.factor_facts(&mut state)?;
                self.propagate(&mut state)?;
            }
            let Simplified { case: simplified, known, products } = &mut state;
            simplified.facts.extend(known.iter().map(|(&factor, &signs)| Fact::new(factor, signs)));
            for (factors, signs) in products.iter() {
                let powers: Vec<Expr> =
                    factors.iter().map(|&(factor, exponent)| self.graph.powi(factor, exponent)).collect();
                simplified.facts.push(Fact::new(self.graph.product(powers), *signs));
            }
            let mut spans = state.case.unknowns.iter().map(|unknown| &unknown.span).enumerate();
            let Some((index, value)) =
                spans.find_map(|(index, span)| Some((index, span.as_point()?.clone())))
            else {
                return Some(state);
            };
            case = state.case;
            let value = self.graph.constant(value);
            case.eliminate(self.graph, index, value);
        }
    }

    pub(super) fn is_long(&self, expr: Expr) -> bool {
        self.graph.reachable(&[expr]).len() > SHORT
    }

    pub(super) fn expand(&mut self, expr: Expr) -> Expansion {
        let expansion = self.expander.expand(self.graph, expr, self.effort.expansion);
        self.was_cut_short |= matches!(expansion, Expansion::TooLarge(_));
        expansion
    }

    pub(super) fn product(&mut self, expr: Expr) -> Option<Rc<Product>> {
        match self.expand(expr) {
            Expansion::Product(product) => Some(product),
            _ => None,
        }
    }

    fn factor_facts(&mut self, state: &mut Simplified) -> Option<()> {
        let case = &mut state.case;
        case.facts.extend(case.deferred.extract_if(.., |fact| self.graph.as_constant(fact.expr).is_some()));
        for fact in std::mem::take(&mut case.facts) {
            if self.strategy == Strategy::Sparingly && self.is_long(fact.expr) {
                case.deferred.push(fact);
                continue;
            }
            match self.expand(fact.expr) {
                Expansion::Undefined => return None,
                Expansion::TooLarge(_) => case.deferred.push(fact),
                Expansion::Product(product) if product.factors.is_empty() => {
                    Signs::from(&product.coefficient).meets(fact.signs).then_some(())?;
                }
                Expansion::Product(product) => {
                    let divisors = product.factors.iter().filter(|(_, exponent)| *exponent < 0);
                    state
                        .products
                        .extend(divisors.map(|&(divisor, _)| (vec![(divisor, 1)], Signs::NON_ZERO)));
                    let parities =
                        product.factors.iter().map(|&(factor, exponent)| (factor, 2 - (exponent & 1)));
                    state.products.push((parities.collect(), fact.signs * Signs::from(&product.coefficient)));
                }
            }
        }
        Some(())
    }

    /// Runs until nothing more is learnt; `None` at a contradiction.
    fn propagate(&mut self, state: &mut Simplified) -> Option<()> {
        // Signs only ever narrow, and each of the finitely many factors narrows a span once.
        loop {
            let before = (
                state.known.clone(),
                state.case.unknowns.iter().map(|unknown| unknown.span.clone()).collect::<Vec<_>>(),
            );
            let mut merged: BTreeMap<Vec<(Expr, i32)>, Signs> = BTreeMap::new();
            for (factors, signs) in std::mem::take(&mut state.products) {
                if let Some((factors, signs)) = self.settle(state, factors, signs)? {
                    let all = merged.entry(factors).or_insert(Signs::ANY);
                    *all = *all & signs;
                    (*all != Signs::NONE).then_some(())?;
                }
            }
            state.products = merged.into_iter().collect();
            for (factor, signs) in state.known.clone() {
                let on_box = self.signs_on_spans(&state.case, factor);
                on_box.meets(signs).then_some(())?;
                state.known.insert(factor, signs & on_box);
                if let Some((index, value)) = self.as_bound(&state.case, factor) {
                    let span = &mut state.case.unknowns[index].span;
                    span.compared_with(&value).meets(signs).then_some(())?;
                    span.restrict(&value, signs);
                }
            }
            if state.known == before.0
                && state.case.unknowns.iter().map(|unknown| &unknown.span).eq(&before.1)
            {
                break;
            }
        }
        let case = &state.case;
        state.known.retain(|&factor, signs| !self.signs_on_spans(case, factor).implies(*signs));
        Some(())
    }

    /// Learns from one fact. `None` if it cannot hold, else what is left of it.
    fn settle(
        &mut self,
        state: &mut Simplified,
        factors: Vec<(Expr, i32)>,
        mut signs: Signs,
    ) -> Option<Option<OpenFact>> {
        let (mut open, mut possible) = (Vec::new(), Signs::POSITIVE);
        for (factor, exponent) in factors {
            if !signs.meets(Signs::ZERO) {
                learn(state, factor, Signs::NON_ZERO);
            }
            let own = self.signs_of_factor(state, factor).power(exponent);
            if own.is_strict() {
                signs = signs * own;
            } else if signs == Signs::ZERO && !own.meets(Signs::ZERO) && own != Signs::NONE {
                continue;
            } else {
                open.push((factor, exponent));
                possible = possible * own;
            }
        }
        possible.meets(signs).then_some(())?;
        if possible.implies(signs) {
            return Some(None);
        }
        let [(factor, exponent)] = open[..] else { return Some(Some((open, signs & possible))) };
        let fitting = Signs::ANY.each().filter(|sign| sign.power(exponent).meets(signs));
        learn(state, factor, fitting.fold(Signs::NONE, |all, sign| all | sign));
        Some(None)
    }

    /// The unknown and the number, if the factor is a positive multiple of their difference.
    fn as_bound(&self, case: &Case, factor: Expr) -> Option<(usize, Rational)> {
        let polynomial = self.expander.polynomial(factor);
        let [indeterminate] = polynomial.variables()[..] else { return None };
        let index =
            case.unknowns.iter().position(|unknown| unknown.symbol == self.expander.leaf(indeterminate))?;
        let mut coefficients = polynomial.terms().map(|(_, coefficient)| coefficient);
        let (slope, offset) = (coefficients.next()?, coefficients.next().unwrap_or_default());
        (polynomial.degree(indeterminate) == 1 && !slope.is_negative()).then(|| (index, -offset / slope))
    }

    pub(super) fn signs_of_factor(&mut self, state: &Simplified, factor: Expr) -> Signs {
        self.signs_on_spans(&state.case, factor) & *state.known.get(&factor).unwrap_or(&Signs::ANY)
    }

    /// The signs that an expression may have at the points of the case where it is defined.
    pub(super) fn signs_of(&mut self, state: &Simplified, expr: Expr) -> Signs {
        let Some(product) = self.product(expr) else { return Signs::ANY };
        let factors = product
            .factors
            .iter()
            .map(|&(factor, exponent)| self.signs_of_factor(state, factor).power(exponent));
        factors.fold(Signs::from(&product.coefficient), |all, factor| all * factor)
    }

    pub(super) fn signs_of_polynomial(&mut self, state: &Simplified, polynomial: &Polynomial) -> Signs {
        let expr = self.expander.multiple(self.graph, polynomial);
        self.signs_of(state, expr)
    }

    fn signs_on_spans(&mut self, case: &Case, factor: Expr) -> Signs {
        let polynomial = self.expander.polynomial(factor);
        let span = |index| (index, self.span_of_leaf(case, self.expander.leaf(index)));
        let key = (factor, polynomial.variables().into_iter().map(span).collect::<Vec<_>>());
        let atoms =
            key.1.iter().filter(|(index, _)| self.graph.name(self.expander.leaf(*index)).is_none()).count();
        self.work += 10 + 200 * atoms + polynomial.term_count() / 4;
        let work = self.effort.expansion / 4;
        *self.box_signs.entry(key).or_insert_with_key(|(_, spans)| signs_on_box(&polynomial, spans, work))
    }

    fn span_of_leaf(&self, case: &Case, leaf: Expr) -> Span {
        if let Some(unknown) = case.unknowns.iter().find(|unknown| unknown.symbol == leaf) {
            return unknown.span.clone();
        }
        let range = case.range(self.graph, leaf);
        let mut span = if range.is_empty() { Span::default() } else { Span::around(range) };
        if matches!(self.graph.node(leaf), Node::Call(Function::Exp | Function::Exprel(_), _)) {
            span.restrict(&Rational::ZERO, Signs::POSITIVE);
        }
        span
    }
}

fn learn(state: &mut Simplified, factor: Expr, signs: Signs) {
    let known = state.known.entry(factor).or_insert(Signs::ANY);
    *known = *known & signs;
}
