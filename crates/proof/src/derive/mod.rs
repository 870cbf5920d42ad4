//! Closed forms, written the way a mathematician would print them.

mod coefficients;
mod conditions;
mod equilibria;
mod expansion;
mod family;
mod forms;
mod loci;
mod parts;
mod readable;
mod reality;
mod reproduction;
mod sheet;
mod stability;
mod symbols;

use std::time::Duration;

use bifurc_algebra::{Budget, Exhausted};
use bifurc_expr::{Expr, Graph, Relation};
use bifurc_model::Model;

use crate::locus::Kind;
pub use reproduction::{Threshold, reproduction_number};
use sheet::Sheet;

/// The work, for each second of the time limit, that one elimination may take before a longer but
/// cheaper form is chosen. That is a few per cent of what fits, and it makes the choice
/// independent of the clock.
const EFFORT_PER_SECOND: f64 = 3e5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Jacobian,
    Forms,
    CharacteristicPolynomial,
    Hurwitz,
    Equilibria,
    Fold,
    Hopf,
    FirstLyapunov,
    BogdanovTakens,
    ReproductionNumber,
}

impl Subject {
    /// The most variables for which the dense matrices and the monomials are sure to fit in memory.
    fn max_dimension(self) -> usize {
        match self {
            Self::Jacobian | Self::Forms => 2000,
            Self::Equilibria | Self::ReproductionNumber => 500,
            _ => 64,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Request {
    pub subject: Subject,
    /// The indices of the only parameters that stay symbols.
    pub keep: Option<Vec<usize>>,
    /// The index of the variable whose component of the critical eigenvector is 1.
    pub unit: Option<usize>,
    pub timeout: Duration,
}

/// `name = value`, which may use the names of earlier formulas.
#[derive(Clone, Debug)]
pub struct Formula {
    pub name: Expr,
    pub value: Expr,
    pub description: String,
    /// What holds where the formula does.
    pub conditions: Vec<Relation>,
}

#[derive(Clone, Debug)]
pub struct NamedMatrix {
    pub name: String,
    pub description: String,
    pub rows: Vec<Vec<Expr>>,
}

#[derive(Clone, Debug, Default)]
pub struct Derivation {
    pub graph: Graph,
    pub formulas: Vec<Formula>,
    pub matrices: Vec<NamedMatrix>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Model(#[from] bifurc_model::Error),
    /// The model lacks what the subject needs.
    #[error("{0}")]
    Input(String),
    #[error("{0}")]
    NoResult(String),
    #[error("{0}")]
    Exhausted(#[from] Exhausted),
}

pub fn derive(model: &Model, request: &Request) -> Result<Derivation, Error> {
    let (count, most) = (model.variables.len(), request.subject.max_dimension());
    if count > most {
        return Err(Error::NoResult(format!(
            "these formulas are derived for up to {most} variables, and the model has {count}"
        )));
    }
    let (varied, system) = symbols::system(model, request.keep.as_deref())?;
    let effort = (request.timeout.as_secs_f64() * EFFORT_PER_SECOND) as u64;
    let mut derivation = Budget::new(request.timeout).run(|| {
        let mut sheet = Sheet::new(&system, effort);
        match request.subject {
            Subject::Jacobian => sheet.jacobian(),
            Subject::Forms => sheet.forms(),
            Subject::CharacteristicPolynomial => sheet.characteristic_polynomial()?,
            Subject::Hurwitz => sheet.hurwitz()?,
            Subject::Equilibria => {
                let values: Vec<Expr> = varied.iter().map(|&index| model.parameters[index].exact).collect();
                sheet.equilibria(&values)
            }
            Subject::Fold => sheet.locus(Kind::Singular)?,
            Subject::Hopf => sheet.locus(Kind::Hopf)?,
            Subject::FirstLyapunov => sheet.coefficients(Kind::Hopf, request.unit)?,
            Subject::BogdanovTakens => sheet.coefficients(Kind::BogdanovTakens, request.unit)?,
            Subject::ReproductionNumber => return reproduction::derive(model, &varied, effort),
        }
        Ok(sheet.finish())
    })??;
    derivation.notes.extend(symbols::note(model, &varied, request.keep.is_some()));
    Ok(derivation)
}
