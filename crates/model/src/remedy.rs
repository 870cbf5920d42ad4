//! Which parameters switch off a term that stands in the way of analysis.

use bifurc_expr::{Expr, Graph, Node};

use crate::{Model, System};

/// Each parameter that is tried costs a pass over the equations. This many operations are spent on all.
const WORK: usize = 2_000_000;
const MOST_NAMED: usize = 3;

impl Model {
    /// Flags such as `--set a=0`, each of which alone rids the rates of `system` of every obstacle.
    pub(crate) fn switching_off(
        &self,
        system: &System,
        is_obstacle: impl Fn(&Graph, Expr) -> bool,
    ) -> Option<String> {
        let (rates, mut graph, mut values) = (self.rates(), self.graph.clone(), self.exact_values());
        values.retain(|symbol, _| system.varied.iter().all(|varied| varied.symbol != *symbol));
        let (used, tries) = (graph.symbols(&rates), WORK / graph.reachable(&rates).len().max(1));
        let mut candidates: Vec<_> = self.parameters.iter().collect();
        candidates.retain(|own| used.binary_search(&own.symbol).is_ok() && values.contains_key(&own.symbol));
        let helps = candidates.into_iter().take(tries).filter(|own| {
            values.insert(own.symbol, Expr::ZERO);
            let changed = graph.substitute(&rates, &values);
            values.insert(own.symbol, own.exact);
            let changed = graph.settle_switches(&changed);
            let stops = changed.iter().zip(&system.rates).any(|(&new, &old)| new == Expr::ZERO && old != new);
            let is_bad = |expr: Expr| {
                is_obstacle(&graph, expr)
                    || matches!(graph.node(expr), Node::Div(_, Expr::ZERO) | Node::PowInt(Expr::ZERO, _))
            };
            !stops && !graph.reachable(&changed).into_iter().any(is_bad)
        });
        let flags: Vec<String> =
            helps.take(MOST_NAMED).map(|own| format!("`--set {}=0`", own.name)).collect();
        (!flags.is_empty()).then(|| flags.join(" or "))
    }
}
