//! What the audit is given of a model.

use bifurc_algebra::Complex;
use bifurc_expr::Tape;
use bifurc_model::System;
use bifurc_report::Census;

/// Counts the equilibria at two values of the varied parameters, and says whether it is proved that there is no
/// other. `None` if they cannot be counted.
pub type Search<'a> = &'a (dyn Fn([f64; 2]) -> Option<(Census, bool)> + Sync);

/// Takes the Jacobian's entries, a shift `z` and the sizes of the unknowns. Overwrites two vectors with their
/// solutions for `J - z` and for its transpose, and returns false if that matrix is singular.
pub type SparseSolver<'a> = &'a (dyn Fn(&[f64], Complex, &[f64], [&mut [Complex]; 2]) -> bool + Sync);

/// A model's equations, compiled. The tapes are lent, so that none is compiled twice.
pub struct Equations<'a> {
    pub system: &'a System,
    /// Takes the reduced state and the varied parameters to the rates.
    pub rates: &'a Tape,
    /// Takes the same to the rates, followed by the entries of the Jacobian.
    pub linear: &'a Tape,
    /// The row and the column of each of those entries, in increasing order.
    pub entries: Vec<(usize, usize)>,
    /// Takes all the model's variables and the varied parameters to all its rates, as they were before any
    /// variable was dropped.
    pub original: &'a Tape,
    /// For a system that is too large for dense matrices.
    pub solver: Option<SparseSolver<'a>>,
    pub search: Option<Search<'a>>,
}
