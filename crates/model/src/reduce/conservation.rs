//! Linear conservation laws: the constant vectors c with c·f = 0 for every state and every value
//! of the varied parameters.
//!
//! With the rates multiplied out, each monomial gives one linear condition on c.

use bifurc_algebra::Rational;
use bifurc_expr::{Expander, Expansion, Expr, ExprMap, Monomial};
use rustc_hash::FxHashMap;

use super::null_space::{Sparse, echelon, null_space};
use super::residue::Residue;
use crate::{Model, System};

/// A basis of the laws, as vectors over the positions of `rates`.
fn laws(rates: &[Expansion]) -> Vec<Sparse<Rational>> {
    let mut rows: FxHashMap<&Monomial, usize> = FxHashMap::default();
    let mut conditions: Vec<Sparse<Rational>> = Vec::new();
    for (position, rate) in rates.iter().enumerate() {
        for (monomial, coefficient) in rate.terms() {
            let row = *rows.entry(monomial).or_insert(conditions.len());
            conditions.resize_with(conditions.len().max(row + 1), Vec::new);
            conditions[row].push((position, coefficient.clone()));
        }
    }
    // Fractions grow as they are eliminated and residues do not. So the variables that are in some law
    // are found modulo a prime first; mostly there are none. The laws themselves are exact.
    let modular = |condition: &Sparse<Rational>| {
        condition
            .iter()
            .map(|(position, value)| Some((*position, Residue::of(value)?)))
            .collect::<Option<Vec<_>>>()
    };
    let mut involved = vec![true; rates.len()];
    if let Some(conditions) = conditions.iter().map(modular).collect() {
        involved.fill(false);
        null_space(conditions, rates.len()).iter().flatten().for_each(|entry| involved[entry.0] = true);
    }
    if !involved.contains(&true) {
        return Vec::new();
    }
    conditions.iter_mut().for_each(|condition| condition.retain(|entry| involved[entry.0]));
    conditions.extend(
        (0..rates.len())
            .filter(|&position| !involved[position])
            .map(|position| vec![(position, Rational::ONE)]),
    );
    null_space(conditions, rates.len())
}

impl Model {
    /// Positions in the state, the best to drop first: the last, but for infected variables and
    /// those with an invariant face x = 0, which the search and the proofs make use of.
    pub(super) fn dropping_order(&self, system: &System, expander: &mut Expander) -> Vec<usize> {
        let rates = expander.expand(&system.graph, &system.rates);
        let mut positions: Vec<usize> = (0..rates.len()).rev().collect();
        positions.sort_by_cached_key(|&position| {
            let has_face = expander.has_factor(&rates[position], system.state[position]);
            (self.infected.contains(&system.kept[position]), has_face)
        });
        positions
    }

    pub(super) fn use_conservation_laws(&self, system: &mut System) {
        let mut expander = Expander::default();
        let laws = laws(&expander.expand(&system.graph, &system.rates));
        if laws.is_empty() {
            return;
        }
        // Variables with no initial value come first, so that as many laws as possible are free of them.
        let initial: Vec<Option<Expr>> =
            system.kept.iter().map(|&index| system.coordinates[index].initial).collect();
        let mut order = self.dropping_order(system, &mut expander);
        order.sort_by_key(|&position| initial[position].is_some());

        let mut dropped = ExprMap::default();
        for (pivot, law) in echelon(laws, &order) {
            let (name, graph) = (&self.variables[system.kept[pivot]].name, &mut system.graph);
            let mut combined = |law: &[(usize, Rational)], value: &dyn Fn(usize) -> Option<Expr>| {
                law.iter().try_fold(Expr::ZERO, |sum, (position, weight)| {
                    let weight = graph.constant(weight.clone());
                    let term = graph.mul(weight, value(*position)?);
                    Some(graph.add(sum, term))
                })
            };
            let symbol = |position: usize| Some(system.state[position]);
            let others: Sparse<Rational> = law.iter().filter(|entry| entry.0 != pivot).cloned().collect();
            let (quantity, rest) = (combined(&law, &symbol), combined(&others, &symbol));
            let total = combined(&law, &|position| initial[position]);
            let quantity = graph.text(quantity.unwrap_or(Expr::ZERO));
            if let (Some(total), Some(rest)) = (total, rest) {
                dropped.insert(system.state[pivot], graph.sub(total, rest));
                let total = graph.text(total);
                system.notes.push(format!(
                    "{quantity} is conserved and the initial state makes it {total}, so {name} is dropped."
                ));
            } else {
                system.notes.push(format!(
                    "{quantity} is conserved and nothing fixes its total, so no equilibrium is isolated: \
                     give initial values, or state the total in `invariants`."
                ));
                system.free_totals.push(quantity);
            }
        }
        system.drop_variables(&dropped);
    }
}
