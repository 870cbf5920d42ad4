//! Splits the states by which kinks of the field they lie on, so that each part has one smooth formula.

use bifurc_algebra::Exhausted;
use bifurc_dynamics::VectorField;
use bifurc_expr::{Expr, ExprMap, Graph};
use bifurc_model::System;

use super::region::is_ruled_out;
use super::solver::{Case, Fact, Signs};
use crate::kinks::{Corner, Kink, kinks};

/// With more ways to lie on kinks than this, only the states on none are looked into.
const MOST_STRATA: usize = 32;

/// The states that lie on certain kinks, and on no others.
#[derive(Clone, Default)]
pub struct Stratum {
    pub facts: Vec<Fact>,
    on: Vec<Kink>,
    /// The other powers whose base is zero: with an exponent of at least 1, and of at most 0.
    high: Vec<Kink>,
    flat: Vec<Kink>,
    /// Whether there were too many kinks to say more than that the state is on one.
    is_unexamined: bool,
}

/// The field on a stratum.
pub struct Smoothness {
    /// Smooth on the stratum, with the field's values there.
    pub rates: Vec<Expr>,
    /// For each order from 0 on, facts under which the field has the derivatives of `rates`.
    pub sufficient: Vec<Vec<Fact>>,
    /// Facts without which it has no Jacobian.
    pub necessary: Vec<Fact>,
}

impl Smoothness {
    /// The smooth field, unless it is that of `system`. `graph` holds both.
    pub fn field(&self, graph: &Graph, system: &System) -> Option<VectorField> {
        (self.rates != system.rates).then(|| {
            let mut system = system.clone();
            (system.graph, system.rates) = (graph.clone(), self.rates.clone());
            VectorField::new(system)
        })
    }
}

/// Strata that cover `region`, for derivatives by `state` up to `order`.
pub fn strata(
    graph: &mut Graph,
    rates: &[Expr],
    state: &[Expr],
    order: usize,
    region: &Case,
    pinned: &ExprMap<Expr>,
) -> Vec<Stratum> {
    let mut kinks = if order == 0 { Vec::new() } else { kinks(graph, rates, state, order, pinned) };
    kinks.retain(|kink| {
        let argument = graph.substitute(&[kink.argument], pinned)[0];
        !is_ruled_out(graph, region, Fact::zero(argument))
    });
    let mut arguments: Vec<Expr> = kinks.iter().map(|kink| kink.argument).collect();
    arguments.sort_unstable();
    arguments.dedup();
    let mut strata = vec![Stratum::default()];
    for &argument in &arguments {
        let mut on: Vec<Stratum> = strata.iter().map(|stratum| stratum.with(Fact::zero(argument))).collect();
        for &kink in kinks.iter().filter(|kink| kink.argument == argument) {
            on = on.iter().take(MOST_STRATA).flat_map(|stratum| stratum.by_exponent(graph, kink)).collect();
        }
        strata = strata.iter().map(|stratum| stratum.with(Fact::new(argument, Signs::NON_ZERO))).collect();
        strata.append(&mut on);
        if strata.len() > MOST_STRATA {
            return coarse_strata(&arguments);
        }
    }
    strata.iter_mut().for_each(|stratum| stratum.on.sort_by_key(|kink| kink.node));
    strata
}

/// The states on no kink, and those on each.
fn coarse_strata(arguments: &[Expr]) -> Vec<Stratum> {
    if arguments.len() > 1000 {
        Exhausted::Size.raise();
    }
    let facts = arguments.iter().map(|&argument| Fact::new(argument, Signs::NON_ZERO)).collect();
    let on =
        |&argument| Stratum { facts: vec![Fact::zero(argument)], is_unexamined: true, ..Stratum::default() };
    [Stratum { facts, ..Stratum::default() }].into_iter().chain(arguments.iter().map(on)).collect()
}

impl Stratum {
    fn with(&self, fact: Fact) -> Self {
        let mut stratum = self.clone();
        stratum.facts.push(fact);
        stratum
    }

    /// A power whose exponent is no fraction is a kink just where that lies between 0 and 1.
    fn by_exponent(&self, graph: &mut Graph, kink: Kink) -> Vec<Self> {
        let mut on = self.clone();
        on.on.push(kink);
        if graph.as_constant(kink.exponent).is_some() {
            return vec![on];
        }
        let excess = graph.sub(kink.exponent, Expr::ONE);
        on.facts.extend([Fact::new(kink.exponent, Signs::POSITIVE), Fact::new(excess, Signs::NEGATIVE)]);
        let mut high = self.with(Fact::new(excess, Signs::NON_NEGATIVE));
        high.high.push(kink);
        let mut flat = self.with(Fact::new(kink.exponent, Signs::NON_POSITIVE));
        flat.flat.push(kink);
        vec![on, high, flat]
    }

    /// For derivatives up to `order` by the `state` and the `parameters`.
    pub fn smoothness(
        &self,
        graph: &mut Graph,
        rates: &[Expr],
        [state, parameters]: [&[Expr]; 2],
        order: usize,
    ) -> Smoothness {
        let ones = self.flat.iter().map(|power| (power.node, Expr::ONE)).collect();
        let rates = graph.substitute(rates, &ones);
        let corner =
            Corner::new(graph, &rates, &self.on).with_powers(self.high.iter().map(|power| power.node));
        let symbols = [state, parameters].concat();
        let mut sufficient = vec![Vec::new()];
        for order in 1..=order {
            let zeros =
                if self.is_unexamined { vec![Expr::ONE] } else { corner.sufficient(graph, &symbols, order) };
            let mut facts: Vec<Fact> = zeros.into_iter().map(Fact::zero).collect();
            let least = graph.integer(order as i64);
            for &Kink { exponent, .. } in &self.high {
                facts.push(Fact::new(graph.sub(exponent, least), Signs::NON_NEGATIVE));
            }
            // 0^p is 1 at p = 0, but jumps as p moves, so no mixed derivative exists.
            facts.extend(
                self.flat.iter().map(|power| Fact::zero(if order == 1 { power.exponent } else { Expr::ONE })),
            );
            sufficient.push(facts);
        }
        let necessary = if self.on.is_empty() { Vec::new() } else { corner.necessary(graph, state) };
        Smoothness {
            rates: corner.smooth_part(graph),
            sufficient,
            necessary: necessary.into_iter().map(Fact::zero).collect(),
        }
    }
}
