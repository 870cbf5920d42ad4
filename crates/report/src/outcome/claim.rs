//! Verdicts on claims.

use serde::{Deserialize, Serialize};

use super::{Enclosure, Point};

/// What became of a claim.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verdict {
    /// It holds at every point of which it speaks.
    Proved,
    /// It fails at a point that is proved to exist.
    Refuted,
    /// It is proved that there is no point of which it speaks.
    Empty,
    /// None of these could be shown.
    #[default]
    #[serde(other)]
    Undecided,
}

impl Verdict {
    /// The JSON name, such as `proved`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::Refuted => "refuted",
            Self::Empty => "empty",
            Self::Undecided => "undecided",
        }
    }
}

/// A claim of the spec, with its verdict.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Claim {
    /// Its name in the spec.
    pub name: String,
    /// What was shown.
    pub verdict: Verdict,
    /// What the spec expects.
    pub expected: Verdict,
    /// The relation, as the spec has it.
    pub says: String,
    /// The points of which it speaks, as a phrase such as `at every Hopf point with beta = 0.9`.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub scope: String,
    /// The author's remark, such as where the statement is printed.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub note: String,
    /// For a claim that is expected to be refuted, the name of the claim that states what is right.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub correction: Option<String>,
    /// How the verdict was reached, as a phrase such as `exact algebra`.
    pub method: String,
    /// The grounds and side conditions, or what stood in the way. In whole sentences.
    pub evidence: Vec<String>,
    /// The values that were enclosed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub enclosures: Vec<Enclosure>,
    /// Where a refuted claim fails, to double precision.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counterexample: Option<Point>,
}

impl Claim {
    /// A claim without its method and evidence.
    pub fn new(
        name: impl Into<String>,
        says: impl Into<String>,
        verdict: Verdict,
        expected: Verdict,
    ) -> Self {
        Self { name: name.into(), says: says.into(), verdict, expected, ..Self::default() }
    }

    /// Whether the verdict is the one that the spec expects.
    pub fn as_expected(&self) -> bool {
        self.verdict == self.expected
    }
}
