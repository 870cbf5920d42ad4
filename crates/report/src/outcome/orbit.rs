//! Solutions in time, and the lines of a phase portrait.

use serde::{Deserialize, Serialize};

use super::{Values, nullable};

/// The values of one variable or definition along an orbit.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Column {
    /// The variable or definition.
    pub name: String,
    /// One value for each time.
    #[serde(deserialize_with = "nullable::read")]
    pub values: Vec<f64>,
}

impl Column {
    /// The column of `name`.
    pub fn new(name: impl Into<String>, values: Vec<f64>) -> Self {
        Self { name: name.into(), values }
    }
}

/// A trajectory, or one period of a cycle.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Orbit {
    /// For a cycle, the varied parameters.
    #[serde(skip_serializing_if = "Values::is_empty")]
    pub parameters: Values,
    /// For a cycle, the number of multipliers outside the unit circle.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unstable: Option<usize>,
    /// For a cycle, the number of nontrivial multipliers on the unit circle, if there are any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub neutral: Option<usize>,
    /// Increasing. For a cycle, from 0 to the period.
    #[serde(deserialize_with = "nullable::read")]
    pub time: Vec<f64>,
    /// The variables, then any definitions.
    pub columns: Vec<Column>,
}

impl Orbit {
    /// The orbit with these values at these times.
    pub fn new(time: Vec<f64>, columns: Vec<Column>) -> Self {
        Self { time, columns, ..Self::default() }
    }

    /// The values of the variable or definition `name`.
    pub fn column(&self, name: &str) -> Option<&[f64]> {
        self.columns.iter().find(|column| column.name == name).map(|column| column.values.as_slice())
    }
}

/// Why a solution ends before the time that was asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum EarlyEndKind {
    /// A variable becomes infinite in finite time.
    BlowUp,
    /// A variable grows too large for floating point.
    Overflow,
    /// A right-hand side is NaN or infinite.
    Undefined,
    /// No step is short enough, though the state is finite.
    Singular,
    /// The limit on steps was reached.
    Budget,
    /// A reason that this version does not know.
    #[default]
    #[serde(other)]
    Unknown,
}

/// The early end of a solution. The result's warnings describe it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct EarlyEnd {
    /// Why it ends.
    pub kind: EarlyEndKind,
    /// When it ends.
    pub time: f64,
}

impl EarlyEnd {
    /// The end at `time`.
    pub fn new(kind: EarlyEndKind, time: f64) -> Self {
        Self { kind, time }
    }
}

/// What a line of a phase portrait shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PathKind {
    /// One of many streamlines that show the flow.
    Flow,
    /// Where the rate of one variable is zero.
    Nullcline,
    /// The solution from the initial state.
    Trajectory,
    /// A separatrix that enters a saddle.
    StableManifold,
    /// A separatrix that leaves a saddle.
    UnstableManifold,
    /// An attracting cycle.
    StableCycle,
    /// A repelling or saddle cycle.
    UnstableCycle,
    /// A kind that this version does not know.
    #[default]
    #[serde(other)]
    Unknown,
}

impl PathKind {
    /// The JSON name, such as `stable_cycle`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Flow => "flow",
            Self::Nullcline => "nullcline",
            Self::Trajectory => "trajectory",
            Self::StableManifold => "stable_manifold",
            Self::UnstableManifold => "unstable_manifold",
            Self::StableCycle => "stable_cycle",
            Self::UnstableCycle => "unstable_cycle",
            Self::Unknown => "unknown",
        }
    }
}

/// A line of a phase portrait.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Path {
    /// What it shows.
    pub kind: PathKind,
    /// For a nullcline, the variable whose rate is zero.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub variable: Option<String>,
    /// For a cycle, its period.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub period: Option<f64>,
    /// In forward time, each with one coordinate for each of the result's axes.
    #[serde(deserialize_with = "nullable::read")]
    pub points: Vec<Vec<f64>>,
}

impl Path {
    /// The line through `points`.
    pub fn new(kind: PathKind, points: Vec<Vec<f64>>) -> Self {
        Self { kind, points, ..Self::default() }
    }
}

/// A phase portrait, projected on the result's two or three axes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Portrait {
    /// Streamlines, nullclines, separatrices and cycles.
    pub paths: Vec<Path>,
}

impl Portrait {
    /// The portrait made of `paths`.
    pub fn new(paths: Vec<Path>) -> Self {
        Self { paths }
    }
}
