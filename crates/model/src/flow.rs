//! The whole field at the parameters' values, for integrating in time.

use bifurc_expr::{Expr, Graph};

use crate::link::numbers;
use crate::{Definition, Model};

/// `state' = rates` with no variable dropped. The only symbols are `state` and `time`, and the
/// rates may have switches.
#[derive(Clone, Debug)]
pub struct Flow {
    /// A superset of the model's graph.
    pub graph: Graph,
    pub time: Expr,
    /// The symbols of all the model's variables, in its order.
    pub state: Vec<Expr>,
    pub rates: Vec<Expr>,
    pub initial: Vec<Option<f64>>,
    pub definitions: Vec<Definition>,
}

impl Model {
    pub fn flow(&self) -> Flow {
        let mut system = self.with_values(&[]);
        let given: Vec<Expr> =
            system.coordinates.iter().filter_map(|coordinate| coordinate.initial).collect();
        let mut given = numbers(&system.graph, &given).into_iter();
        let initial = system
            .coordinates
            .iter()
            .map(|coordinate| coordinate.initial.and_then(|_| given.next()))
            .collect();
        let (state, rates, mut definitions) = (system.state, system.rates, system.definitions);
        let values: Vec<Expr> = definitions.iter().map(|definition| definition.value).collect();
        let mut rates = system.graph.stabilise(&[rates, values].concat(), &[]);
        definitions.iter_mut().zip(rates.split_off(state.len())).for_each(|(own, value)| own.value = value);
        Flow { graph: system.graph, time: self.time, state, rates, initial, definitions }
    }
}
