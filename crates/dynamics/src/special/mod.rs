//! Points of curves with their figures, and special points with their normal forms.

mod codimension_two;
mod convention;
mod describe;
mod draft;
mod lanes;
mod merge;

use bifurc_algebra::Vector;

pub(crate) use codimension_two::{bautin, bogdanov_takens, cusp, two_pairs, zero_and_pair};
pub(crate) use describe::{Describer, finite, is_regular};
pub(crate) use draft::Draft;
pub(crate) use lanes::LaneDescriber;
pub(crate) use merge::{is_semisimple, merge};

use crate::Kind;
use crate::equilibria::Eigenvalues;
use crate::normal_form::{DoubleHopf, Mode, ZeroHopf};
use bifurc_continuation::Point;

/// A point of a curve. A figure is `None` where it does not apply or is undefined.
#[derive(Clone, Debug, Default)]
pub struct CurvePoint {
    /// The reduced state, then the varied parameters.
    pub point: Point,
    /// `None` where the field is not differentiable.
    pub eigenvalues: Option<Eigenvalues>,
    /// The eigenvalues with positive real part, the critical ones left out.
    pub unstable: Option<usize>,
    pub omega: Option<f64>,
    pub l1: Option<f64>,
    /// At a Hopf point, `d Re λ / d p` along the equilibria for each varied parameter.
    pub speed: Vector<f64>,
    pub a: Option<f64>,
    pub b: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Special {
    pub kind: SpecialKind,
    pub at: CurvePoint,
    /// The kinds of curve that pass through it.
    pub on: Vec<Kind>,
    pub doubts: Vec<Doubt>,
}

#[derive(Clone, Debug)]
pub enum SpecialKind {
    Fold,
    /// With the critical eigenvectors, scaled as for `l1`.
    Hopf(Option<Box<Mode<f64>>>),
    Branch(Branching),
    Bt,
    Cusp {
        c: Option<f64>,
    },
    Bautin {
        l2: Option<f64>,
    },
    ZeroHopf(Option<ZeroHopf<f64>>),
    /// The higher frequency is the first.
    DoubleHopf {
        omegas: [f64; 2],
        form: Option<DoubleHopf<f64>>,
    },
    FoldBranch(Meeting),
    /// A point of codimension three on a Bogdanov-Takens curve.
    DegenerateBt(BtDegeneracy),
    /// A point that was asked for, on a curve of this kind.
    Mark(Kind),
}

/// How branches cross.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Branching {
    /// On a face of the domain it is `backward` if the branch that enters the domain is the less stable.
    Transcritical { backward: Option<bool> },
    /// Supercritical where `c < 0`.
    Pitchfork { c: Option<f64>, backward: Option<bool> },
    /// Two or more eigenvalues are zero at once.
    Multiple,
    /// The second derivatives do not exist or do not tell.
    Unresolved,
}

/// How a fold curve meets a branch curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meeting {
    /// A transcritical point turns from forward to backward.
    Transcritical,
    /// A pitchfork turns from supercritical to subcritical.
    Pitchfork,
    /// The branch that is crossed folds itself, with a second zero eigenvalue.
    DoubleZero,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BtDegeneracy {
    /// `a = 0`.
    Cusp,
    /// `b = 0`.
    Bautin,
    TripleZero,
    /// A further pair of eigenvalues is on the imaginary axis.
    Hopf,
}

/// Why the usual picture may not hold at a special point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// This coefficient is zero within rounding.
    Vanishes(&'static str),
    /// This coefficient could not be computed.
    Undefined(&'static str),
    /// The eigenvalues touch the imaginary axis without crossing it.
    NotTransversal,
    /// The point's own equations are singular, so it was located by interpolation alone.
    NotRefined,
    /// The zero eigenvalue belongs to a crossing of branches, not to a fold.
    OnBranch,
    /// More eigenvalues are on the imaginary axis than the kind of point has.
    MoreCritical,
    /// The branches miss each other, by too little for doubles to follow them apart.
    Imperfect,
    /// The two frequencies are in this ratio.
    Resonance(u8, u8),
    /// The component that `--unit` names is zero in the critical eigenvector.
    UnitIsZero,
}

impl SpecialKind {
    /// The order in which kinds are listed, which also tells whether two points are of one kind.
    pub fn rank(&self) -> (u8, Option<Kind>) {
        let rank = match self {
            Self::Fold => 0,
            Self::Hopf(_) => 1,
            Self::Branch(_) => 2,
            Self::Bt => 3,
            Self::Cusp { .. } => 4,
            Self::Bautin { .. } => 5,
            Self::ZeroHopf(_) => 6,
            Self::DoubleHopf { .. } => 7,
            Self::FoldBranch(_) => 8,
            Self::DegenerateBt(which) => 9 + *which as u8,
            Self::Mark(kind) => return (u8::MAX, Some(*kind)),
        };
        (rank, None)
    }
}
