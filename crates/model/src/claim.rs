//! Statements for `verify`. Their relations stay text here, since they speak of figures that only
//! the prover knows.

use bifurc_expr::Expr;

use crate::{Place, Text};

#[derive(Clone, Debug)]
pub struct Claim {
    pub name: String,
    /// Of the name.
    pub place: Place,
    /// `None` speaks of every state inside the domain.
    pub at: Option<PointKind>,
    /// The spec's `where`, by index into the model's parameters.
    pub restrictions: Vec<(usize, Restriction)>,
    /// The index of the variable whose component of the critical eigenvector is 1.
    pub unit: Option<usize>,
    pub given: Vec<Text>,
    pub says: Text,
    pub expect: Expected,
    /// Free text, such as where the statement is printed.
    pub note: Option<String>,
    /// The name of the claim that states what is right.
    pub correction: Option<String>,
}

/// What a claim's `where` does to one parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Restriction {
    /// A constant, or an expression in other parameters.
    Value(Expr),
    /// Constant expressions, the lower first.
    Range([Expr; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PointKind {
    Equilibrium,
    Endemic,
    Fold,
    Branch,
    Hopf,
    Bt,
    Bautin,
    Cusp,
}

impl PointKind {
    pub(crate) const NAMED: [(&str, Self); 8] = [
        ("equilibrium", Self::Equilibrium),
        ("endemic", Self::Endemic),
        ("fold", Self::Fold),
        ("branch", Self::Branch),
        ("hopf", Self::Hopf),
        ("bt", Self::Bt),
        ("bautin", Self::Bautin),
        ("cusp", Self::Cusp),
    ];

    /// As a spec writes it.
    pub fn name(self) -> &'static str {
        Self::NAMED[self as usize].0
    }
}

/// The verdict that a claim should get.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Expected {
    #[default]
    Proved,
    Refuted,
    Empty,
    Undecided,
}

impl Expected {
    pub(crate) const NAMED: [(&str, Self); 4] = [
        ("proved", Self::Proved),
        ("refuted", Self::Refuted),
        ("empty", Self::Empty),
        ("undecided", Self::Undecided),
    ];

    /// As a spec writes it.
    pub fn name(self) -> &'static str {
        Self::NAMED[self as usize].0
    }
}
