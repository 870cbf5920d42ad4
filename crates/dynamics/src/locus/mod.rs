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
mod jet;
mod kernel;
mod lanes;
mod system;
mod taylor;

use std::fmt;

use bifurc_algebra::{Complex, Vector};

pub(crate) use branch::{CROSSING, Crossing, crossing};
pub(crate) use fold::{transversality, unfolding, zero_mode};
pub(crate) use hopf::{HopfSolver, jordan_chain, l1_noise};
pub(crate) use jet::Jet;
pub(crate) use kernel::Kernel;
pub(crate) use lanes::{LaneJet, LaneSystem};
pub(crate) use system::{Sample, SteadySystem};

use crate::Space;
use crate::linearisation::FlowSpectrum;
use crate::normal_form::Mode;
use bifurc_continuation::Node;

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

/// The equations of a kind of point.
pub(crate) struct Definition {
    /// How many there are besides `f = 0`.
    pub conditions: usize,
    pub condition: for<'a> fn(&'a Space<'a>, &Locus) -> Box<dyn Condition + 'a>,
    pub auxiliary: Option<Auxiliary>,
    /// The eigenvalues that they prescribe.
    pub critical: Critical,
    /// Whether its curves are searched for special points.
    pub is_watched: bool,
}

/// The unknown that follows the point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Auxiliary {
    /// `κ = ω²`, which ends at zero.
    Frequency,
    /// `κ`, held at zero.
    NoFrequency,
    /// A term that is added to `f`, and is zero at a true point.
    Unfolding,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Critical {
    None,
    Zero,
    /// `±i√κ`.
    Pair,
}

impl Critical {
    /// The eigenvalues, given the last unknown.
    pub fn values(self, last: f64) -> Vector<Complex> {
        let omega = last.max(0.0).sqrt();
        match self {
            Self::None => Vector::new(),
            Self::Zero => Vector::from_slice(&[Complex::default()]),
            Self::Pair => Vector::from_slice(&[Complex::imaginary(omega), Complex::imaginary(-omega)]),
        }
    }
}

/// A kind of point, and the parameters that move. The others keep the values they start with.
#[derive(Clone)]
pub(crate) struct Locus {
    pub kind: Kind,
    pub definition: &'static Definition,
    pub free: Vector<usize>,
}

impl Locus {
    /// Whether its curves are plain branches of equilibria.
    pub fn is_branch(&self) -> bool {
        self.definition.conditions == 0
    }

    pub fn has(&self, auxiliary: Auxiliary) -> bool {
        self.definition.auxiliary == Some(auxiliary)
    }
}

impl fmt::Debug for Locus {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?} over {:?}", self.kind, self.free)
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
pub(crate) struct Equations<'a> {
    rates: &'a mut [f64],
    by_auxiliary: &'a mut [f64],
    values: &'a mut [f64],
    gradients: &'a mut [Vec<f64>; 2],
}

/// The equations that a kind adds to `f = 0`. Every method finds `jet` already moved to `u`.
pub(crate) trait Condition: Send {
    fn evaluate(&mut self, jet: &mut Jet, u: &[f64], equations: Equations) -> Option<()>;

    /// Fits the jet's borders to the null vectors at `node`, keeping their orientation.
    fn renew(&mut self, _jet: &mut Jet, _node: &Node) -> Option<()> {
        Some(())
    }

    /// The test functions in the order of [`Degeneracy::ALL`], right after `renew`.
    fn tests(&mut self, _jet: &mut Jet, _others: Option<&FlowSpectrum>) -> [Reading; 3] {
        [Reading::NONE; 3]
    }

    /// The critical eigenvectors, with `q` of unit length in the scaled state.
    fn mode(&mut self, _jet: &mut Jet, _u: &[f64]) -> Option<Mode<f64>> {
        None
    }
}

/// An equilibrium branch has no condition.
impl Condition for () {
    fn evaluate(&mut self, _: &mut Jet, _: &[f64], _: Equations) -> Option<()> {
        Some(())
    }
}
