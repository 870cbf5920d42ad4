//! The points at which curves of cycles begin and end.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LandmarkKind {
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
pub struct Landmark {
    pub kind: LandmarkKind,
    /// The reduced state, then the varied parameters.
    pub point: Vec<f64>,
    /// The frequency at a Hopf point.
    pub omega: Option<f64>,
    /// The first Lyapunov coefficient at a Hopf point, for an eigenvector of length 1.
    pub l1: Option<f64>,
}

impl Landmark {
    pub fn new(kind: LandmarkKind, point: Vec<f64>) -> Self {
        Self { kind, point, omega: None, l1: None }
    }

    pub fn hopf(point: Vec<f64>, omega: f64, l1: Option<f64>) -> Self {
        Self { kind: LandmarkKind::Hopf, point, omega: Some(omega), l1 }
    }
}
