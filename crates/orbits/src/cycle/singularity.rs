//! Where curves of cycles begin and end.

/// Why a curve ends.
#[derive(Clone, Debug, PartialEq)]
pub enum End {
    /// This parameter reaches the end of its range.
    Range(usize),
    /// The cycle reaches this face of the domain.
    Domain(usize),
    Closed,
    At(Singularity),
    /// The cycle becomes one of half the period, run through twice.
    PeriodDoubling,
    /// The cycle sinks into an invariant face, in which this variable of the reduced state is zero.
    Face(usize),
    /// The critical multipliers of a torus point meet at this value, 1 or -1.
    Resonance(f64),
    /// A homoclinic orbit's saddle stops being hyperbolic.
    NonHyperbolic,
    /// The period grows without bound, for no cause that was recognised.
    InfinitePeriod,
    InfiniteState,
    /// The limit on steps, work or mesh intervals was reached.
    Budget,
    Stalled,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SingularityKind {
    Hopf,
    /// A fold of equilibria. A family that ends there has a saddle-node on the cycle.
    Fold,
    BogdanovTakens,
    /// A double zero with two eigenvectors, at which a Hopf curve ends. Its cycles grow into loops of saddles.
    DoubleThreshold,
    Bautin,
    ZeroHopf,
    DoubleHopf,
    Homoclinic,
    Heteroclinic,
}

/// An equilibrium into which cycles shrink, or at which their period becomes infinite.
#[derive(Clone, Debug, PartialEq)]
pub struct Singularity {
    pub kind: SingularityKind,
    /// The reduced state, then the varied parameters.
    pub point: Vec<f64>,
    /// The frequency at a Hopf point.
    pub omega: Option<f64>,
    /// The first Lyapunov coefficient at a Hopf point, for an eigenvector of length 1.
    pub l1: Option<f64>,
}

impl Singularity {
    pub fn new(kind: SingularityKind, point: Vec<f64>) -> Self {
        Self { kind, point, omega: None, l1: None }
    }

    pub fn hopf(point: Vec<f64>, omega: f64, l1: Option<f64>) -> Self {
        Self { kind: SingularityKind::Hopf, point, omega: Some(omega), l1 }
    }
}
