//! The regions of a parameter plane. Positions are values of the first two axes, never their logarithms.

use serde::{Deserialize, Serialize};

use super::{Code, nullable};

/// A connected area. A ring need not repeat its first vertex.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Polygon {
    /// The outline.
    #[serde(deserialize_with = "nullable::read")]
    pub outer: Vec<[f64; 2]>,
    /// The outlines of its holes.
    #[serde(skip_serializing_if = "Vec::is_empty", deserialize_with = "nullable::read")]
    pub holes: Vec<Vec<[f64; 2]>>,
}

impl Polygon {
    /// The area inside `outer` and outside `holes`.
    pub fn new(outer: Vec<[f64; 2]>, holes: Vec<Vec<[f64; 2]>>) -> Self {
        Self { outer, holes }
    }
}

/// Numbers of equilibria by stability.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Census {
    /// With all eigenvalues in the left half-plane.
    pub stable: usize,
    /// With eigenvalues in both half-planes.
    pub saddle: usize,
    /// With all eigenvalues in the right half-plane.
    pub unstable: usize,
    /// Not hyperbolic, or where the field is not differentiable.
    pub other: usize,
}

/// Numbers of cycles that were found: lower bounds on those that exist.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct CycleCensus {
    /// Attracting cycles.
    pub stable: usize,
    /// Those that are neither attracting nor neutral.
    pub unstable: usize,
    /// With a nontrivial multiplier on the unit circle, and none outside it.
    pub neutral: usize,
}

/// A part of the plane that no curve crosses.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Region {
    /// What lives here, such as `2 stable, 1 saddle`. Regions with the same description are shaded alike.
    pub description: String,
    /// The point inside at which the counts were taken.
    #[serde(deserialize_with = "nullable::read")]
    pub sample: [f64; 2],
    /// `None` if the equilibria could not be counted.
    pub equilibria: Option<Census>,
    /// Whether it is proved that there is no other equilibrium at `sample`.
    pub complete: bool,
    /// `None` if cycles were not sought.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cycles: Option<CycleCensus>,
    /// What may be missing or wrong here, in whole sentences.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    /// The code of each warning.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warning_codes: Vec<Code>,
    /// Its shape.
    pub polygon: Polygon,
}

impl Region {
    /// A region that is described by its counts.
    pub fn new(
        polygon: Polygon,
        sample: [f64; 2],
        equilibria: Option<Census>,
        cycles: Option<CycleCensus>,
    ) -> Self {
        let description = describe(equilibria, cycles);
        Self { description, sample, equilibria, cycles, polygon, ..Self::default() }
    }

    /// Records the cycles that were found here, in the description too.
    pub fn set_cycles(&mut self, cycles: CycleCensus) {
        self.cycles = Some(cycles);
        self.description = describe(self.equilibria, self.cycles);
    }
}

fn describe(equilibria: Option<Census>, cycles: Option<CycleCensus>) -> String {
    let counted = |counts: &[(usize, &str, &str)]| {
        let present = counts.iter().filter(|(count, ..)| *count > 0);
        let words =
            present.map(|&(count, one, many)| format!("{count} {}", if count == 1 { one } else { many }));
        words.collect::<Vec<_>>().join(", ")
    };
    let equilibria = match equilibria {
        None => "not counted".to_owned(),
        Some(census) if census == Census::default() => "no equilibrium".to_owned(),
        Some(census) => counted(&[
            (census.stable, "stable", "stable"),
            (census.saddle, "saddle", "saddles"),
            (census.unstable, "unstable", "unstable"),
            (census.other, "degenerate", "degenerate"),
        ]),
    };
    match cycles.filter(|&census| census != CycleCensus::default()) {
        None => equilibria,
        Some(census) => {
            let cycles = counted(&[
                (census.stable, "stable cycle", "stable cycles"),
                (census.unstable, "unstable cycle", "unstable cycles"),
                (census.neutral, "neutral cycle", "neutral cycles"),
            ]);
            format!("{equilibria}; ≥ {cycles}")
        }
    }
}

/// A line on which an equilibrium crosses a face of the domain. The counts change, but nothing bifurcates.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Border {
    /// The variable that reaches its bound.
    pub variable: String,
    /// In order along the line.
    #[serde(deserialize_with = "nullable::read")]
    pub points: Vec<[f64; 2]>,
}

impl Border {
    /// The line through `points`, on which `variable` is at a bound.
    pub fn new(variable: impl Into<String>, points: Vec<[f64; 2]>) -> Self {
        Self { variable: variable.into(), points }
    }
}
