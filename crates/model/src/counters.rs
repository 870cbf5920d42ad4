//! Counters: variables such as `D' = d*I`, which no equation reads and which need never come to rest.

use bifurc_expr::{Expr, ExprMap};

use crate::{Model, System};

/// How long a chain of counters, each read only by the next, is followed.
const DEPTH: usize = 8;

impl Model {
    /// The model without its counters and the definitions that read them, and the counters' names. `None` if
    /// there is none, or if conservation laws fix them all, as they do R in the closed SIR model.
    ///
    /// `varied` are the indices of the parameters that move.
    pub fn without_counters(&self, varied: &[usize]) -> Option<(Self, Vec<String>)> {
        let counters = self.counters();
        if counters.is_empty() || counters.len() == self.variables.len() {
            return None;
        }
        let mut rest = self.clone();
        let symbols: Vec<Expr> = counters.iter().map(|&index| self.variables[index].symbol).collect();
        let mut names: Vec<String> = counters.iter().rev().map(|&at| rest.remove_variable(at).name).collect();
        names.reverse();
        let values: Vec<Expr> = self.definitions.iter().map(|own| own.value).collect();
        let readers = self.graph.dependents(&values, &symbols);
        rest.definitions.retain(|own| !readers.contains(&own.value));
        rest.renumber();

        let freedom = |system: System| system.state.len() - system.free_totals.len();
        match [self, &rest].map(|model| model.system(varied).map(freedom)) {
            [Ok(whole), Ok(without)] if whole == without => None,
            // A stimulus may be switched off at the parameters' values, though not all over their ranges.
            [Err(_), Err(_)] if !varied.is_empty() => self.without_counters(&[]),
            // Nothing else moves, so the counters are the model.
            [Ok(_), Err(_)] | [_, Ok(0)] => None,
            _ => Some((rest, names)),
        }
    }

    /// In ascending order.
    fn counters(&self) -> Vec<usize> {
        let mut is_counter = vec![false; self.variables.len()];
        let positions: ExprMap<usize> = self.state().into_iter().zip(0..).collect();
        for _ in 0..DEPTH {
            let staying = self.variables.iter().zip(&is_counter).filter(|(_, is_counter)| !**is_counter);
            let rates = staying.flat_map(|(own, _)| [own.rate].into_iter().chain(own.new_infections));
            let sides = self.invariants.iter().flat_map(|own| [own.left, own.right]);
            let read = self.graph.symbols(&rates.chain(sides).collect::<Vec<_>>());
            let mut is_unread = vec![true; is_counter.len()];
            let read = read.iter().filter_map(|symbol| positions.get(symbol));
            read.chain(&self.infected).for_each(|&index| is_unread[index] = false);
            if std::mem::replace(&mut is_counter, is_unread) == is_counter {
                break;
            }
        }
        (0..is_counter.len()).filter(|&index| is_counter[index]).collect()
    }
}
