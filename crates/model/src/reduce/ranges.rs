//! Where the varied parameters may be, to choose a reduction that divides by nothing which vanishes there.

use bifurc_algebra::Interval;
use bifurc_expr::{Expr, Graph, Tape};

use crate::{Model, System};

/// A positive parameter without a range may be this many times smaller or larger.
const REACH: f64 = 1e30;

pub(super) struct Ranges {
    symbols: Vec<Expr>,
    sides: Vec<Interval>,
}

impl Ranges {
    pub fn new(model: &Model, system: &System) -> Self {
        let is_varied = |symbol| system.varied.iter().any(|varied| varied.symbol == symbol);
        let varied = model.parameters.iter().enumerate().filter(|(_, own)| is_varied(own.symbol));
        let side = |(index, own): (usize, &crate::Parameter)| {
            let free = if own.number > 0.0 {
                Interval::new(own.number / REACH, own.number * REACH)
            } else {
                Interval::ENTIRE
            };
            (own.symbol, model.range_of(index).unwrap_or(free))
        };
        let (symbols, sides) = varied.map(side).unzip();
        Self { symbols, sides }
    }

    /// False only if a function of the parameters is sure to have no zero.
    pub fn may_vanish(&self, graph: &Graph, expr: Expr) -> bool {
        Tape::new(graph, &self.symbols, &[expr]).evaluator::<Interval>(()).run(&self.sides)[0].contains(0.0)
    }
}
