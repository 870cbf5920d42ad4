//! Drops one variable for each conservation law whose total the initial state fixes.

use bifurc_algebra::{Polynomial, RationalFunction};
use bifurc_expr::{Expander, Expr, ExprMap, Graph};
use rustc_hash::FxHashSet;

use super::Reducer;
use super::laws::{Pivoting, laws};
use crate::System;
use crate::error::printable;

impl Reducer<'_> {
    /// Positions in the state, the best to drop first: the last, but for infected variables and
    /// those with an invariant face x = 0, which the search and the proofs make use of.
    pub(super) fn dropping_order(&self, system: &System) -> Vec<usize> {
        let mut expander = Expander::default();
        let rates = expander.expand(&system.graph, &system.rates);
        let infected: FxHashSet<usize> = self.model.infected.iter().copied().collect();
        let mut positions: Vec<usize> = (0..rates.len()).rev().collect();
        positions.sort_by_cached_key(|&position| {
            let has_face = expander.has_factor(&rates[position], system.state[position]);
            (self.keep.contains(&system.kept[position]), infected.contains(&system.kept[position]), has_face)
        });
        positions
    }

    pub(super) fn use_conservation_laws(&mut self, system: &mut System) {
        let mut expander = Expander::default();
        let rates = expander.expand(&system.graph, &system.rates);
        let initial: Vec<Option<Expr>> =
            system.kept.iter().map(|&index| system.coordinates[index].initial).collect();
        // Variables with no initial value come first, so that as many laws as possible are free of them.
        let order = || {
            let mut order = self.dropping_order(system);
            order.sort_by_key(|&position| initial[position].is_some());
            let first = initial.iter().filter(|value| value.is_none()).count();
            let may_vanish = Box::new(|factor: &Polynomial| {
                let mut graph = system.graph.clone();
                let factor = expression(&mut graph, &expander, &factor.into());
                self.ranges.may_vanish(&graph, factor)
            });
            Pivoting { first: if self.keep.is_empty() { first } else { order.len() }, order, may_vanish }
        };
        let laws = laws(&rates, &expander.atoms_holding(&system.graph, &system.state), order);
        if laws.incomplete {
            let note =
                "Something seems to be conserved that was too costly to work out: state it in `invariants`.";
            system.notes.push(note.into());
        }
        let mut dropped = ExprMap::default();
        for (pivot, law) in laws.pivoted {
            let (name, graph) = (&self.model.variables[system.kept[pivot]].name, &mut system.graph);
            let (mut quantity, mut rest, mut total) = (Expr::ZERO, Expr::ZERO, Some(Expr::ZERO));
            let mut divisors = Vec::new();
            for (position, weight) in law {
                let below = weight.factors().filter(|power| power.1 < 0);
                divisors.extend(below.map(|(factor, _)| expression(graph, &expander, &factor.into())));
                let weight = expression(graph, &expander, &weight);
                let mut added = |sum: Expr, value: Expr| {
                    let term = graph.mul(weight, value);
                    graph.add(sum, term)
                };
                quantity = added(quantity, system.state[position]);
                rest = if position == pivot { rest } else { added(rest, system.state[position]) };
                total = total.zip(initial[position]).map(|(sum, value)| added(sum, value));
            }
            let (is_alone, quantity) = (rest == Expr::ZERO, printable(&graph.text(quantity)));
            system.notes.push(match total.map(|total| printable(&graph.text(total))) {
                Some(total) if is_alone => {
                    format!("{name} never changes, so it is held at its initial value {total}.")
                }
                Some(total) => format!(
                    "{quantity} is conserved and the initial state makes it {total}, so {name} is dropped."
                ),
                None => format!(
                    "{quantity} is conserved and nothing fixes its total, so no equilibrium is isolated: \
                     give initial values, or state the total in `invariants`."
                ),
            });
            match total {
                Some(total) => {
                    dropped.insert(system.state[pivot], graph.sub(total, rest));
                    self.divisors.append(&mut divisors);
                }
                None => system.free_totals.push(quantity),
            }
        }
        if !dropped.is_empty() {
            system.drop_variables(&dropped);
        }
    }
}

/// A function of the atoms of `expander`, as an expression.
fn expression(graph: &mut Graph, expander: &Expander, function: &RationalFunction) -> Expr {
    let mut sides = [graph.constant(function.coefficient().clone()), Expr::ONE];
    for (factor, exponent) in function.factors() {
        let mut sum = Expr::ZERO;
        for (powers, coefficient) in factor.terms() {
            let term = powers.into_iter().fold(graph.constant(coefficient), |term, (atom, power)| {
                let base = expander.atom_value(graph, atom);
                let raised = graph.powi(base, power as i32);
                graph.mul(term, raised)
            });
            sum = graph.add(sum, term);
        }
        let (raised, side) = (graph.powi(sum, exponent.abs()), usize::from(exponent < 0));
        sides[side] = graph.mul(sides[side], raised);
    }
    graph.div(sides[0], sides[1])
}
