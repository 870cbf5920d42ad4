//! All equilibria in the domain, with a proof that there is no other where one can be had.

mod elimination;
mod expand;
mod krawczyk;
mod multistart;
mod newton;
mod plan;
mod problem;
mod prune;
mod search;
mod stability;
mod structure;
#[cfg(test)]
mod tests;
mod turning;

pub(crate) use newton::lies_on_continuum;
pub use search::{Effort, Search};
pub use stability::Eigenvalues;

/// The equilibria at one choice of parameters.
#[derive(Clone, Debug, Default)]
pub struct Equilibria {
    /// The isolated equilibria, each as a point, sorted by state.
    pub points: Vec<Vec<f64>>,
    /// One point of a continuum of equilibria, if there is one.
    pub continuum: Option<Vec<f64>>,
    /// What kept the search from proving that there is no other equilibrium.
    pub gap: Option<Gap>,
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
}
