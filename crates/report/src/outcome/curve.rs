//! Curves, and the reasons for which they end.

use serde::{Deserialize, Serialize};

use super::{Code, Orbit, Point, Values};

/// What the points of a curve are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CurveKind {
    /// A branch of equilibria over one parameter.
    Equilibrium,
    /// Folds (saddle-nodes) of equilibria.
    Fold,
    /// Hopf points.
    Hopf,
    /// Crossings of branches, such as the threshold R0 = 1.
    Branch,
    /// Bogdanov-Takens points in three parameters.
    Bt,
    /// A family of cycles over one parameter.
    Cycle,
    /// Folds of cycles.
    CycleFold,
    /// Period doublings.
    PeriodDoubling,
    /// Torus (Neimark-Sacker) bifurcations.
    Torus,
    /// Homoclinic orbits.
    Homoclinic,
    /// A kind that this version does not know.
    #[default]
    #[serde(other)]
    Unknown,
}

impl CurveKind {
    /// The JSON name, such as `cycle_fold`.
    pub fn name(self) -> &'static str {
        self.words()[0]
    }

    /// The word before "curve" in prose, such as `Hopf`.
    pub fn title(self) -> &'static str {
        self.words()[1]
    }

    fn words(self) -> [&'static str; 2] {
        match self {
            Self::Equilibrium => ["equilibrium", "equilibrium"],
            Self::Fold => ["fold", "fold"],
            Self::Hopf => ["hopf", "Hopf"],
            Self::Branch => ["branch", "branch"],
            Self::Bt => ["bt", "Bogdanov-Takens"],
            Self::Cycle => ["cycle", "cycle"],
            Self::CycleFold => ["cycle_fold", "cycle-fold"],
            Self::PeriodDoubling => ["period_doubling", "period-doubling"],
            Self::Torus => ["torus", "torus"],
            Self::Homoclinic => ["homoclinic", "homoclinic"],
            Self::Unknown => ["unknown", "other"],
        }
    }
}

/// Why a curve ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum End {
    /// A parameter reaches the end of its range.
    Range,
    /// The state reaches a face of the domain.
    Domain,
    /// The curve is a loop.
    Closed,
    /// At a Bogdanov-Takens point.
    Bt,
    /// At a branch point.
    Branch,
    /// At the meeting of a fold and a branch curve.
    FoldBranch,
    /// At a cusp.
    Cusp,
    /// At a Bautin point.
    Bautin,
    /// At a zero-Hopf point.
    ZeroHopf,
    /// At a double Hopf point.
    DoubleHopf,
    /// At a Hopf point.
    Hopf,
    /// At a period doubling.
    PeriodDoubling,
    /// At a branch point of cycles.
    CycleBranch,
    /// At a strong resonance.
    Resonance,
    /// At a homoclinic orbit.
    Homoclinic,
    /// At a saddle-node on the cycle.
    Snic,
    /// At a heteroclinic loop.
    Heteroclinic,
    /// The state or the period grows without bound.
    Unbounded,
    /// The field is undefined or not differentiable.
    Singular,
    /// The limit on steps or time was reached: the curve goes on.
    Budget,
    /// No further step converged: the curve may go on.
    Stalled,
    /// A reason that this version does not know.
    #[default]
    #[serde(other)]
    Unknown,
}

impl End {
    /// Whether the curve may go on beyond this end, inside the ranges and the domain.
    pub fn is_early(self) -> bool {
        matches!(self, Self::Budget | Self::Stalled)
    }

    /// The words after "ends at".
    #[doc(hidden)]
    pub fn place(self) -> &'static str {
        match self {
            Self::Range => "the edge of the range",
            Self::Domain => "the edge of the domain",
            Self::Closed => "its own start",
            Self::Bt => "a Bogdanov-Takens point",
            Self::Branch => "a branch point",
            Self::FoldBranch => "the meeting of a fold and a branch curve",
            Self::Cusp => "a cusp",
            Self::Bautin => "a Bautin point",
            Self::ZeroHopf => "a zero-Hopf point",
            Self::DoubleHopf => "a double Hopf point",
            Self::Hopf => "a Hopf point",
            Self::PeriodDoubling => "a period doubling",
            Self::CycleBranch => "a branch point of cycles",
            Self::Resonance => "a strong resonance",
            Self::Homoclinic => "a homoclinic orbit",
            Self::Snic => "a saddle-node on the cycle",
            Self::Heteroclinic => "a heteroclinic loop",
            Self::Unbounded => "infinity",
            Self::Singular => "a point where the field is not smooth",
            Self::Budget => "the limit on work",
            Self::Stalled => "a point where continuation stalled",
            Self::Unknown => "an end of unknown kind",
        }
    }
}

/// One smooth piece of a curve inside the ranges and the domain.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Curve {
    /// What its points are.
    pub kind: CurveKind,
    /// Why it ends at its first and at its last point.
    pub ends: [End; 2],
    /// More on each end, as a phrase such as `Iv reaches 0`.
    #[serde(skip_serializing_if = "no_notes")]
    pub end_notes: [Option<String>; 2],
    /// For a curve in one slice of a three-parameter diagram, the value of the third parameter.
    #[serde(skip_serializing_if = "Values::is_empty")]
    pub fixed: Values,
    /// What may be missing or wrong here, in whole sentences.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    /// The code of each warning.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warning_codes: Vec<Code>,
    /// In order along the curve, special points included. A loop repeats its first point at the end.
    pub points: Vec<Point>,
    /// A few cycles of a family, each over one period.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub orbits: Vec<Orbit>,
}

impl Curve {
    /// The curve through `points`.
    pub fn new(kind: CurveKind, ends: [End; 2], points: Vec<Point>) -> Self {
        Self { kind, ends, points, ..Self::default() }
    }
}

fn no_notes(notes: &[Option<String>; 2]) -> bool {
    notes.iter().all(Option::is_none)
}
