//! Puts in the values of the parameters that are not varied.

use bifurc_algebra::Switch;
use bifurc_expr::{Expr, ExprMap, Graph, Node};

use super::smoothness::is_switch;
use crate::link::{Binding, numbers, resolve, substitute_all};
use crate::{Coordinate, Model, Parameter, System, Varied};

impl Model {
    /// The whole field, which may still hold time and switches.
    pub(crate) fn with_values(&self, varied: &[usize]) -> System {
        let mut graph = self.graph.clone();
        let mut is_varied = vec![false; self.parameters.len()];
        varied.iter().for_each(|&index| is_varied[index] = true);
        let fixed = self.parameters.iter().zip(is_varied).filter(|(_, is_varied)| !is_varied);
        let bindings: Vec<Binding> = fixed.map(|(own, _)| (own.symbol, own.value, &own.place)).collect();
        let replaced = resolve(&mut graph, &bindings).unwrap_or_default();

        let mut rates = self.rates();
        let mut definitions = self.definitions.clone();
        let mut coordinates: Vec<Coordinate> = self
            .variables
            .iter()
            .map(|own| Coordinate {
                name: own.name.clone(),
                value: own.symbol,
                domain: own.domain,
                initial: own.initial,
            })
            .collect();
        let boxes = coordinates.iter_mut().flat_map(|own| own.domain.ends_mut().chain(&mut own.initial));
        substitute_all(&mut graph, boxes, &replaced);

        rates.extend(definitions.iter().map(|definition| definition.value));
        // First, while a factor that is a parameter's value cannot yet have become a plain zero.
        let rates = graph.remove_singularities(&rates);
        let rates = graph.substitute(&rates, &replaced);
        let rates = decide_switches(&mut graph, rates);
        let mut rates = graph.remove_singularities(&rates);
        let values = rates.split_off(self.variables.len());
        definitions.iter_mut().zip(values).for_each(|(definition, value)| definition.value = value);

        System {
            state: self.state(),
            kept: (0..self.variables.len()).collect(),
            rates,
            varied: varied.iter().map(|&index| self.varied(&self.parameters[index])).collect(),
            coordinates,
            definitions,
            free_totals: Vec::new(),
            notes: Vec::new(),
            replaced,
            graph,
        }
    }

    fn varied(&self, parameter: &Parameter) -> Varied {
        let range = parameter.range.map(|ends| ends.map(|end| numbers(&self.graph, &[end])[0]));
        Varied { name: parameter.name.clone(), symbol: parameter.symbol, value: parameter.number, range }
    }
}

/// Settles the switches between irrational constants, which exact folding leaves, by their doubles.
fn decide_switches(graph: &mut Graph, roots: Vec<Expr>) -> Vec<Expr> {
    let order = graph.reachable(&roots);
    if !order.iter().any(|&expr| is_switch(graph.node(expr))) {
        return roots;
    }
    let variable = graph.dependents(&roots, &graph.symbols(&roots));
    let constants: Vec<Expr> = order.iter().copied().filter(|expr| !variable.contains(expr)).collect();
    let values: ExprMap<f64> = constants.iter().copied().zip(numbers(graph, &constants)).collect();
    let mut settled = ExprMap::default();
    for expr in order {
        let node = graph.node(expr);
        let value = values.get(&expr).copied().filter(|value| value.is_finite());
        let chosen = match (node, value) {
            (Node::Select(condition, then, otherwise), _) => {
                values.get(&condition).map(|&value| settled[if value == 0.0 { &otherwise } else { &then }])
            }
            (Node::Switch(Switch::Min | Switch::Max, a, b), Some(value)) => {
                Some(settled[if values[&a] == value { &a } else { &b }])
            }
            (_, Some(value)) if is_switch(node) => Some(graph.integer(value as i64)),
            _ => None,
        };
        let new = chosen.or_else(|| graph.rebuild(node, |operand| settled[&operand])).unwrap_or(expr);
        settled.insert(expr, new);
    }
    roots.iter().map(|root| settled[root]).collect()
}
