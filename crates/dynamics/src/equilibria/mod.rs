//! All equilibria in the domain, with a proof that there is no other where one can be had.
//!
//! | Stage | Modules | Hands on |
//! | --- | --- | --- |
//! | Split `f = 0` | `elimination`, `structure`, `expand` | cases with fewer unknowns |
//! | Branch and prune | `plan`, `problem`, `prune`, `krawczyk` | boxes with one root, and undecided ones |
//! | Certify | `tally`, `certify`, `enclose`, `exact` | equilibria of the model's own equations, and a [`Gap`] |
//! | Fill the gap, or try to show one | `explore`, `multistart`, `newton` | what floating point finds |
//!
//! The first three drop nothing without an `Exclusion`.

mod certify;
mod elimination;
mod enclose;
mod exact;
mod exclusion;
mod expand;
mod explore;
mod krawczyk;
mod multistart;
mod newton;
mod plan;
mod problem;
mod prune;
mod search;
mod stability;
mod structure;
mod tally;
#[cfg(test)]
mod tests;
mod turning;

use std::cmp::Ordering;

pub use certify::MAX_CERTIFIED;
use certify::Root;
pub use newton::correct;
pub(crate) use newton::lies_on_continuum;
pub use search::{Effort, Search};
pub use stability::Eigenvalues;

/// The equilibria at one choice of parameters.
#[derive(Clone, Debug, Default)]
pub struct Equilibria {
    /// The isolated equilibria, each as a point, sorted by state.
    pub points: Vec<Vec<f64>>,
    /// One for each of the points.
    pub standings: Vec<Standing>,
    /// One point of a continuum of equilibria, if there is one.
    pub continuum: Option<Vec<f64>>,
    /// What kept the search from proving that there is no other equilibrium.
    pub gap: Option<Gap>,
}

/// What is known of one equilibrium.
#[derive(Clone, Debug, Default)]
pub struct Standing {
    /// If not, the rates balance within rounding, but no root was proved to lie there.
    pub is_certified: bool,
    /// All the model's variables and then its definitions, if the rounded point is too coarse to give them. One
    /// that is not known is NaN.
    pub quantities: Option<Vec<f64>>,
}

impl Equilibria {
    fn new(
        certified: Vec<Root>,
        uncertified: Vec<Vec<f64>>,
        continuum: Option<Vec<f64>>,
        gap: Option<Gap>,
    ) -> Self {
        let certified = certified
            .into_iter()
            .map(|root| (root.point, Standing { is_certified: true, quantities: root.quantities }));
        let mut all: Vec<_> =
            certified.chain(uncertified.into_iter().map(|point| (point, Standing::default()))).collect();
        all.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(Ordering::Equal));
        let (points, standings) = all.into_iter().unzip();
        Self { points, standings, continuum, gap }
    }
}

/// Why a search is not complete.
#[derive(Clone, Debug, PartialEq)]
pub enum Gap {
    /// Only what is reached from the initial state was asked for.
    Local,
    NoDomain,
    /// The interval search takes no more variables than this.
    TooLarge(usize),
    Continuum,
    /// The work budget ran out.
    Budget,
    /// Nothing could be proved far out in an unbounded domain.
    Unbounded,
    /// Boxes around this point could not be decided: a multiple root, or a singularity of the field.
    Undecided(Vec<f64>),
    /// The interval search and a check on the model's own equations disagree about this point.
    Conflict(Vec<f64>),
}
