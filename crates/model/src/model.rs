//! A model as its author wrote it, whatever the file format.

use bifurc_expr::{Expr, Graph};

/// A closed interval; `None` is an infinite end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bounds {
    pub lower: Option<Expr>,
    pub upper: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub symbol: Expr,
    /// A constant, or an expression in other parameters.
    pub value: Expr,
    /// Constant expressions, the lower first.
    pub range: Option<[Expr; 2]>,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub name: String,
    /// In variables, parameters and time: other definitions are put in.
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub symbol: Expr,
    /// The right-hand side in variables, parameters and time: definitions are put in.
    pub rate: Expr,
    /// In parameters.
    pub domain: Bounds,
    /// In parameters.
    pub initial: Option<Expr>,
}

/// A checked model: every name is known and no definition is circular.
#[derive(Clone, Debug)]
pub struct Model {
    pub name: String,
    pub graph: Graph,
    pub time: Expr,
    pub parameters: Vec<Parameter>,
    pub definitions: Vec<Definition>,
    pub variables: Vec<Variable>,
    /// Indices into `parameters`.
    pub plane: Option<[usize; 2]>,
}
