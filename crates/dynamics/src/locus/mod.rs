//! Defining systems for sets of equilibria: `f = 0`, and for each kind of bifurcation one or two more
//! equations from a bordered matrix (Govaerts, *Numerical Methods for Bifurcations of Dynamical
//! Equilibria*, chapters 3 to 5).
//!
//! The unknowns are a point, followed for some kinds by one auxiliary: `κ = ω²` on Hopf and
//! Bogdanov-Takens curves, and an unfolding that stays zero on branch curves.

mod border;
mod branch;
mod fold;
mod hopf;
mod kernel;
mod lanes;
mod site;
mod system;
mod taylor;

use bifurc_algebra::{Complex, Vector};

pub(crate) use branch::{Crossing, crossing};
pub(crate) use fold::{transversality, zero_mode};
pub(crate) use hopf::{HopfSolver, jordan_chain};
pub(crate) use kernel::Kernel;
pub(crate) use lanes::{LaneSite, LaneSystem};
pub(crate) use site::Site;
pub(crate) use system::{Locus, Sample, SteadySystem};

use crate::continuation::Node;
use crate::equilibria::Eigenvalues;
use crate::normal_form::Mode;

/// What the points of a curve are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Equilibrium,
    Fold,
    Hopf,
    Branch,
    Bt,
    /// Equilibria on this face of the domain.
    Border(usize),
}

impl Kind {
    /// The equations besides `f = 0`.
    fn conditions(self) -> usize {
        match self {
            Self::Equilibrium => 0,
            Self::Fold | Self::Border(_) => 1,
            Self::Hopf | Self::Branch | Self::Bt => 2,
        }
    }

    pub(crate) fn has_auxiliary(self) -> bool {
        self.conditions() == 2
    }

    /// The eigenvalues that the kind prescribes, given the last unknown.
    pub(crate) fn critical(self, last: f64) -> Vector<Complex> {
        let omega = last.max(0.0).sqrt();
        match self {
            Self::Equilibrium | Self::Border(_) => Vector::new(),
            Self::Fold | Self::Branch => Vector::from_slice(&[Complex::default()]),
            Self::Hopf | Self::Bt => {
                Vector::from_slice(&[Complex::imaginary(omega), Complex::imaginary(-omega)])
            }
        }
    }
}

/// What the vanishing of one of a curve's own test functions means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Degeneracy {
    /// One more eigenvalue joins the critical zero.
    Multiplicity,
    /// The leading nonlinear coefficient vanishes: `a` of a fold or BT point, or `l1`.
    Leading,
    /// The next one does: `c` of a pitchfork, or `b` of a BT point.
    Next,
}

impl Degeneracy {
    pub const ALL: [Self; 3] = [Self::Multiplicity, Self::Leading, Self::Next];
}

/// A test function's value, and the size below which it is only rounding.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reading {
    pub value: f64,
    pub noise: f64,
}

impl Reading {
    const NONE: Self = Self { value: f64::NAN, noise: 0.0 };

    /// Zero if it is only rounding.
    pub fn signal(self) -> f64 {
        if self.value.abs() <= self.noise { 0.0 } else { self.value }
    }
}

/// The conditions' values, their gradients by all unknowns, and `f` with its derivative by the auxiliary.
struct Equations<'a> {
    rates: &'a mut [f64],
    by_auxiliary: &'a mut [f64],
    values: &'a mut [f64],
    gradients: &'a mut [Vec<f64>; 2],
}

/// The equations that a kind adds to `f = 0`. Every method finds `site` already moved to `u`.
trait Condition: Send {
    fn evaluate(&mut self, site: &mut Site, u: &[f64], equations: Equations) -> Option<()>;

    /// Fits the site's borders to the null vectors at `node`, keeping their orientation.
    fn renew(&mut self, _site: &mut Site, _node: &Node) -> Option<()> {
        Some(())
    }

    /// The test functions in the order of [`Degeneracy::ALL`], right after `renew`.
    fn tests(&mut self, _site: &mut Site, _others: Option<&Eigenvalues>) -> [Reading; 3] {
        [Reading::NONE; 3]
    }

    /// The critical eigenvectors, with `q` of unit length in the scaled state.
    fn mode(&mut self, _site: &mut Site, _u: &[f64]) -> Option<Mode<f64>> {
        None
    }
}

/// An equilibrium branch has no condition.
impl Condition for () {
    fn evaluate(&mut self, _: &mut Site, _: &[f64], _: Equations) -> Option<()> {
        Some(())
    }
}
