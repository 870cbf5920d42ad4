//! The serialised result types. Their JSON is described in `docs/output.md`.
//!
//! Saved results must always open: a field is only ever added, with a default.

mod audit;
mod claim;
mod code;
mod curve;
mod formula;
mod nullable;
mod orbit;
mod point;
mod region;
mod values;
mod warnings;

use std::collections::BTreeMap;

use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};

pub use audit::Audit;
pub use claim::{Claim, Verdict};
pub use code::Code;
pub use curve::{Curve, CurveKind, End};
pub use formula::{Formula, Math, Matrix};
pub use orbit::{Column, EarlyEnd, EarlyEndKind, Orbit, Path, PathKind, Portrait};
pub(crate) use point::FIGURES;
pub use point::{Enclosure, Equilibrium, Point, Special, SpecialKind};
pub use region::{Border, Census, CycleCensus, Polygon, Region};
pub use values::{Names, Values};

/// The version of the JSON that is written, and the newest that can be read.
pub const FORMAT: u32 = 1;

/// The operation that gave a result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Command {
    /// The curves of one kind in a parameter plane.
    Trace,
    /// All curves in a parameter plane, and the regions between them.
    Diagram,
    /// The equilibrium branches over one parameter.
    Sweep,
    /// The equilibria at fixed parameters.
    Equilibria,
    /// A sweep with its families of cycles.
    Cycles,
    /// One trajectory.
    Simulate,
    /// A phase portrait.
    Portrait,
    /// Formulas.
    Derive,
    /// Verdicts on claims.
    Verify,
    /// An operation that this version does not know.
    #[default]
    #[serde(other)]
    Unknown,
}

impl Command {
    /// The word that is typed on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Trace => "trace",
            Self::Diagram => "diagram",
            Self::Sweep => "sweep",
            Self::Equilibria => "equilibria",
            Self::Cycles => "cycles",
            Self::Simulate => "simulate",
            Self::Portrait => "portrait",
            Self::Derive => "derive",
            Self::Verify => "verify",
            Self::Unknown => "result",
        }
    }
}

/// A varied parameter, or a variable of a phase portrait.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Axis {
    /// The parameter or variable.
    pub name: String,
    /// The lower and the upper end.
    #[serde(deserialize_with = "nullable::read")]
    pub range: [f64; 2],
    /// Whether the scale is logarithmic.
    pub log: bool,
}

impl Axis {
    /// The axis of `name` over `range`.
    pub fn new(name: impl Into<String>, range: [f64; 2], log: bool) -> Self {
        Self { name: name.into(), range, log }
    }
}

/// The result of any operation. Each fills the fields that apply to it and leaves the others empty.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Outcome {
    /// The operation.
    pub command: Command,
    /// What was traced or derived, as it is typed: `hopf`, `cycle-fold`, `r0`.
    pub subject: Option<String>,
    /// The model's name.
    pub model: String,
    /// The state variables, in the model's order.
    pub variables: Vec<String>,
    /// What the model's file calls the variables, the varied parameters and `y` for people, where that differs.
    pub display_names: BTreeMap<String, String>,
    /// Every parameter's value.
    pub parameters: Values,
    /// The varied parameters: one for a sweep, two for a plane, and a third along a Bogdanov-Takens curve.
    /// For a portrait, the two or three variables that are shown.
    pub axes: Vec<Axis>,
    /// The variable or definition chosen for the vertical axis.
    pub y: Option<String>,
    /// Variables and definitions to be drawn on a logarithmic scale.
    pub log: Vec<String>,
    /// The equilibria at `parameters`.
    pub equilibria: Vec<Equilibrium>,
    /// True only if it is proved that the domain holds no other equilibrium.
    pub complete: Option<bool>,
    /// False if equilibria form a continuum.
    pub isolated: Option<bool>,
    /// How the search was made and, if it is not complete, why not. In whole sentences.
    pub search: Option<String>,
    /// Flags that would let the search be completed, such as `--domain x=0:5`.
    pub suggested_flags: Vec<String>,
    /// Branches of equilibria, families of cycles and bifurcation curves.
    pub curves: Vec<Curve>,
    /// The special points of the curves, each listed once.
    pub special: Vec<Special>,
    /// The parts into which the curves and borders cut the plane.
    pub regions: Vec<Region>,
    /// Where an equilibrium leaves the domain without a bifurcation.
    pub borders: Vec<Border>,
    /// The solution computed by `simulate`, or that of the full model over a sweep of a frozen variable.
    pub trajectory: Option<Orbit>,
    /// Every variable and definition at the end of `trajectory`.
    #[serde(rename = "final")]
    pub final_values: Option<Values>,
    /// Why the solution ends before its time. It then has no final values.
    pub early_end: Option<EarlyEnd>,
    /// The lines of a phase portrait.
    pub portrait: Option<Portrait>,
    /// Formulas, each of which may use the names of those before it.
    pub formulas: Vec<Formula>,
    /// Matrices that are shown whole, such as F and V of the next-generation method.
    pub matrices: Vec<Matrix>,
    /// The claims that were decided.
    pub claims: Vec<Claim>,
    /// What the reader should know, in whole sentences.
    pub notes: Vec<String>,
    /// What may be missing or unreliable, in whole sentences.
    pub warnings: Vec<String>,
    /// The code of each warning.
    pub warning_codes: Vec<Code>,
    /// What the audit looked at. `None` if the result has no points to audit, or was saved without one.
    pub audit: Option<Audit>,
}

impl Outcome {
    /// An empty result.
    pub fn new(
        command: Command,
        model: impl Into<String>,
        variables: Vec<String>,
        parameters: Values,
    ) -> Self {
        Self { command, model: model.into(), variables, parameters, ..Self::default() }
    }

    /// The name of a built-in figure, with a trailing underscore if the model has taken it.
    pub(crate) fn figure_name(&self, figure: &str) -> String {
        let taken = self.variables.iter().chain(self.parameters.names()).any(|name| name == figure);
        format!("{figure}{}", if taken { "_" } else { "" })
    }

    /// The figures that `point` has, under those names.
    pub(crate) fn named_figures(&self, point: &Point) -> impl Iterator<Item = (String, f64)> {
        point.figures().filter_map(|(name, value)| value.map(|value| (self.figure_name(name), value)))
    }

    /// Labels the special points in their order: `BT` if it is alone of its kind, else `BT1`, `BT2` and so on.
    pub fn label_special_points(&mut self) {
        let kinds: Vec<SpecialKind> = self.special.iter().map(|special| special.kind).collect();
        for (index, special) in self.special.iter_mut().enumerate() {
            let count = |among: &[SpecialKind]| among.iter().filter(|&&kind| kind == special.kind).count();
            let number = if count(&kinds) > 1 { count(&kinds[..=index]).to_string() } else { String::new() };
            special.label = format!("{}{number}", special.kind.abbreviation());
        }
    }
}

/// Written by hand because whether an empty list is written depends on the command: `"curves": []` says that
/// curves were sought and none was found.
impl Serialize for Outcome {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.serialize_with(&self.curves, serializer)
    }
}

impl Outcome {
    /// With `curves` in place of its own.
    pub(crate) fn serialize_with<S: Serializer>(
        &self,
        curves: &[Curve],
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        use Command::{Cycles, Derive, Diagram, Equilibria, Sweep, Trace, Verify};
        let command = self.command;
        let has_curves = matches!(command, Trace | Diagram | Sweep | Cycles);
        let has_equilibria = matches!(command, Equilibria | Command::Portrait);

        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("format", &FORMAT)?;
        map.serialize_entry("command", &command)?;
        optional(&mut map, "subject", &self.subject)?;
        map.serialize_entry("model", &self.model)?;
        map.serialize_entry("variables", &self.variables)?;
        optional(&mut map, "display_names", &Some(&self.display_names).filter(|names| !names.is_empty()))?;
        map.serialize_entry("parameters", &self.parameters)?;
        list(&mut map, "axes", &self.axes, false)?;
        optional(&mut map, "y", &self.y)?;
        list(&mut map, "log", &self.log, false)?;
        list(&mut map, "notes", &self.notes, false)?;
        let (codes, warnings): (Vec<Code>, Vec<&str>) = self.coded_warnings().unzip();
        list(&mut map, "warnings", &warnings, false)?;
        list(&mut map, "warning_codes", &codes, false)?;
        optional(&mut map, "audit", &self.audit)?;
        optional(&mut map, "complete", &self.complete)?;
        optional(&mut map, "isolated", &self.isolated)?;
        optional(&mut map, "search", &self.search)?;
        list(&mut map, "suggested_flags", &self.suggested_flags, false)?;
        list(&mut map, "equilibria", &self.equilibria, has_equilibria)?;
        list(&mut map, "special", &self.special, has_curves)?;
        list(&mut map, "curves", curves, has_curves)?;
        list(&mut map, "regions", &self.regions, command == Diagram)?;
        list(&mut map, "borders", &self.borders, false)?;
        optional(&mut map, "final", &self.final_values)?;
        optional(&mut map, "early_end", &self.early_end)?;
        optional(&mut map, "trajectory", &self.trajectory)?;
        optional(&mut map, "portrait", &self.portrait)?;
        list(&mut map, "formulas", &self.formulas, command == Derive)?;
        list(&mut map, "matrices", &self.matrices, false)?;
        list(&mut map, "claims", &self.claims, command == Verify)?;
        map.end()
    }
}

fn optional<M: SerializeMap>(map: &mut M, key: &str, value: &Option<impl Serialize>) -> Result<(), M::Error> {
    value.as_ref().map_or(Ok(()), |value| map.serialize_entry(key, value))
}

fn list<M: SerializeMap>(
    map: &mut M,
    key: &str,
    items: &[impl Serialize],
    even_if_empty: bool,
) -> Result<(), M::Error> {
    if even_if_empty || !items.is_empty() { map.serialize_entry(key, items) } else { Ok(()) }
}
