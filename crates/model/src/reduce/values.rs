//! Puts in the values of the parameters that are not varied.

use bifurc_expr::Expr;

use crate::link::{Binding, numbers, resolve, substitute_all};
use crate::system::Unreduced;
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
        let mut boxes: Vec<&mut Expr> = boxes.collect();
        substitute_all(&mut graph, boxes.iter_mut().map(|end| &mut **end), &replaced);
        let ends: Vec<Expr> = boxes.iter().map(|end| **end).collect();
        boxes.into_iter().zip(graph.settle_switches(&ends)).for_each(|(end, settled)| *end = settled);

        rates.extend(definitions.iter().map(|definition| definition.value));
        // First, while a factor that is a parameter's value cannot yet have become a plain zero.
        let rates = graph.remove_singularities(&rates);
        let rates = graph.substitute(&rates, &replaced);
        let rates = graph.settle_switches(&rates);
        let mut rates = graph.remove_singularities(&rates);
        let values = rates.split_off(self.variables.len());
        definitions.iter_mut().zip(values).for_each(|(definition, value)| definition.value = value);

        System {
            state: self.state(),
            kept: (0..self.variables.len()).collect(),
            unreduced: Unreduced { state: self.state(), rates: rates.clone() },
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
