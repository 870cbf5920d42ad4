//! A model made ready for analysis: reduced by its invariants, with values put in for fixed parameters.

use bifurc_expr::{Expr, ExprMap, Graph};

use crate::{Bounds, Definition};

/// A parameter that stays a symbol.
#[derive(Clone, Debug)]
pub struct Varied {
    pub name: String,
    pub symbol: Expr,
    pub value: f64,
    pub range: Option<[f64; 2]>,
}

/// One of the model's variables.
#[derive(Clone, Debug)]
pub struct Coordinate {
    pub name: String,
    /// In the reduced state and the varied parameters; the variable's own symbol unless it was dropped.
    pub value: Expr,
    /// In the varied parameters.
    pub domain: Bounds,
    /// In the varied parameters.
    pub initial: Option<Expr>,
}

/// The equations of all the model's variables, which no reduction has touched.
#[derive(Clone, Debug)]
pub struct Unreduced {
    pub state: Vec<Expr>,
    /// In `state` and the varied parameters.
    pub rates: Vec<Expr>,
}

/// The smooth autonomous field `state' = rates`, in which the only symbols are `state` and `varied`.
#[derive(Clone, Debug)]
pub struct System {
    /// A superset of the model's graph, so the model's handles are valid here.
    pub graph: Graph,
    /// The symbols of the variables that were kept, in the model's order.
    pub state: Vec<Expr>,
    /// For each entry of `state`, its index in `coordinates`.
    pub kept: Vec<usize>,
    pub rates: Vec<Expr>,
    pub unreduced: Unreduced,
    pub varied: Vec<Varied>,
    /// All the model's variables, in its order.
    pub coordinates: Vec<Coordinate>,
    /// In the reduced state and the varied parameters. Those that depend on time are left out.
    pub definitions: Vec<Definition>,
    /// Conservation laws whose totals nothing fixes, as text. If there is one, no equilibrium is isolated.
    pub free_totals: Vec<String>,
    /// What the user should know about the reduction, in whole sentences.
    pub notes: Vec<String>,
    /// What stands here for each fixed parameter and each dropped variable.
    pub(crate) replaced: ExprMap<Expr>,
}

impl System {
    /// Expressions in the model's variables and parameters, in this system's state and varied parameters.
    pub fn express(&mut self, roots: &[Expr]) -> Vec<Expr> {
        let substituted = self.graph.substitute(roots, &self.replaced);
        let settled = self.graph.settle_switches(&substituted);
        self.graph.remove_singularities(&settled)
    }

    /// Expressions of this system as they are best evaluated and differentiated in doubles.
    pub fn stabilise(&self, graph: &mut Graph, roots: &[Expr]) -> Vec<Expr> {
        let avoids_zero = |own: &&Varied| own.range.is_some_and(|[lower, upper]| lower > 0.0 || upper < 0.0);
        let nonzero: Vec<Expr> = self.varied.iter().filter(avoids_zero).map(|own| own.symbol).collect();
        graph.stabilise(roots, &nonzero)
    }
}
