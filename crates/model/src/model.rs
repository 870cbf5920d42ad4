//! A model as its author wrote it, whatever the file format.

use std::collections::BTreeMap;

use bifurc_expr::{Expr, Graph};

use crate::error::printable;
use crate::names::Names;
use crate::{Claim, Error, Place, limits};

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
    /// `value` with the values of other parameters put in: a constant expression.
    pub exact: Expr,
    /// `exact` as a double, which is finite.
    pub number: f64,
    /// Constant expressions, the lower first.
    pub range: Option<[Expr; 2]>,
    /// Whether `value` comes from an override and not from the file.
    pub overridden: bool,
    /// Of `value`.
    pub place: Place,
    /// The range in terms of other parameters.
    pub(crate) written_range: Option<([Expr; 2], Place)>,
    /// The ends of the domain, if this is a frozen variable that had both.
    pub(crate) frozen_domain: Option<[Expr; 2]>,
}

impl Parameter {
    /// One that is yet to be evaluated.
    pub(crate) fn new(name: String, symbol: Expr, value: Expr, place: Place) -> Self {
        Self {
            name,
            symbol,
            value,
            exact: Expr::ZERO,
            number: 0.0,
            range: None,
            overridden: false,
            place,
            written_range: None,
            frozen_domain: None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub name: String,
    /// What stands for this definition in `written` expressions.
    pub symbol: Expr,
    /// In variables, parameters and time: other definitions are put in.
    pub value: Expr,
    /// `value` with other definitions left as symbols.
    pub written: Expr,
    /// Of `written`.
    pub place: Place,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub symbol: Expr,
    /// The right-hand side in variables, parameters and time: definitions are put in.
    pub rate: Expr,
    /// `rate` with definitions left as symbols.
    pub written: Expr,
    /// In parameters.
    pub domain: Bounds,
    /// In parameters.
    pub initial: Option<Expr>,
    /// Its value at the disease-free equilibrium, in parameters, if the spec gives one.
    pub disease_free: Option<Expr>,
    /// The new-infection terms of `rate`, if the spec gives them; definitions are put in.
    pub new_infections: Option<Expr>,
    /// Of `written`.
    pub place: Place,
    pub(crate) domain_place: Option<Place>,
    /// Whether this is a species that was given no domain, so that its initial value decides on one.
    pub(crate) is_free_species: bool,
}

/// The relation `left = right`, declared to be invariant. Definitions are put in.
#[derive(Clone, Debug)]
pub struct Invariant {
    pub left: Expr,
    pub right: Expr,
    pub place: Place,
}

/// A checked model: every name is known and no definition is circular.
#[derive(Clone, Debug)]
pub struct Model {
    /// The title, which is any text; the file's stem if it gives none.
    pub name: String,
    pub description: Option<String>,
    pub graph: Graph,
    /// The symbol `t`, or `t_` if the model has a `t` of its own.
    pub time: Expr,
    pub parameters: Vec<Parameter>,
    pub definitions: Vec<Definition>,
    pub variables: Vec<Variable>,
    /// Indices into `parameters`, both with a range.
    pub plane: Option<[usize; 2]>,
    pub invariants: Vec<Invariant>,
    /// Indices into `variables`.
    pub infected: Vec<usize>,
    pub claims: Vec<Claim>,
    /// What the user should know about how the file was read; each starts with its place.
    pub warnings: Vec<String>,
    /// How the model was changed after it was read, in whole sentences.
    pub notes: Vec<String>,
    /// What the file calls a name for people, where that differs.
    pub display_names: BTreeMap<String, String>,
    /// The variables that have become parameters.
    pub(crate) frozen: Vec<Variable>,
    /// The refusal of the file's first event.
    pub(crate) event: Option<Error>,
    pub(crate) names: Names,
    /// The file's own functions, which are written out in the expressions, by name and place.
    pub(crate) functions: Vec<(String, Place)>,
}

impl Model {
    /// A model for a reader to fill.
    pub(crate) fn empty(name: &str) -> Self {
        Self {
            name: name.into(),
            description: None,
            graph: Graph::new(),
            time: Expr::ZERO,
            parameters: Vec::new(),
            definitions: Vec::new(),
            variables: Vec::new(),
            plane: None,
            invariants: Vec::new(),
            infected: Vec::new(),
            claims: Vec::new(),
            warnings: Vec::new(),
            notes: Vec::new(),
            display_names: BTreeMap::new(),
            frozen: Vec::new(),
            event: None,
            names: Names::default(),
            functions: Vec::new(),
        }
    }

    pub(crate) fn warn(&mut self, place: &Place, message: &str) {
        match self.warnings.len() {
            0..limits::WARNINGS => self.warnings.push(format!("{place}: {}", printable(message))),
            limits::WARNINGS => self.warnings.push(format!("{place}: further warnings are left out")),
            _ => {}
        }
    }

    pub(crate) fn state(&self) -> Vec<Expr> {
        self.variables.iter().map(|variable| variable.symbol).collect()
    }

    pub(crate) fn rates(&self) -> Vec<Expr> {
        self.variables.iter().map(|variable| variable.rate).collect()
    }
}
