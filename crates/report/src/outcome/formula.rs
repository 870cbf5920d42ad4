//! Symbolic results.

use serde::{Deserialize, Serialize};

/// An expression or a relation in three notations.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Math {
    /// In the spec's syntax.
    pub text: String,
    /// For LaTeX's math mode, without delimiters.
    pub latex: String,
    /// The content of a MathML `math` element, with names already escaped.
    pub mathml: String,
}

impl Math {
    /// The same thing in the three notations.
    pub fn new(text: String, latex: String, mathml: String) -> Self {
        Self { text, latex, mathml }
    }
}

/// A named expression.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Formula {
    /// Such as `l1` or `J_x_y`.
    pub name: String,
    /// In the spec's syntax. It may use the names of earlier formulas.
    pub formula: String,
    /// The whole equation, name and formula, for LaTeX's math mode.
    pub latex: String,
    /// The whole equation as the content of a MathML `math` element.
    pub mathml: String,
    /// What it is, such as `zero on the Hopf locus`.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub description: String,
    /// Relations under which it holds.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub conditions: Vec<Math>,
    /// Its value at the result's parameters, if it depends on nothing else.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<f64>,
}

impl Formula {
    /// The equation `name = expression`.
    pub fn new(name: Math, expression: Math) -> Self {
        Self {
            latex: format!("{} = {}", name.latex, expression.latex),
            mathml: format!("{}<mo>=</mo>{}", name.mathml, expression.mathml),
            name: name.text,
            formula: expression.text,
            ..Self::default()
        }
    }
}

/// A matrix of expressions.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Matrix {
    /// Such as `F`.
    pub name: String,
    /// What it is, and the order of its rows.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub description: String,
    /// The entries, row by row.
    pub rows: Vec<Vec<Math>>,
}

impl Matrix {
    /// The matrix called `name`.
    pub fn new(name: impl Into<String>, description: impl Into<String>, rows: Vec<Vec<Math>>) -> Self {
        Self { name: name.into(), description: description.into(), rows }
    }
}
