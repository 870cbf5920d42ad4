//! Equilibria, the points of curves, and special points.

use serde::{Deserialize, Serialize};

use super::{Code, Values, nullable};

/// An interval that is proved to hold a value. The numbers are decimal strings, being longer than a double.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Enclosure {
    /// The parameter, variable or figure.
    pub name: String,
    /// The value, rounded to the digits that were asked for.
    pub value: String,
    /// The lower bound, rounded down.
    pub lower: String,
    /// The upper bound, rounded up.
    pub upper: String,
}

impl Enclosure {
    /// The enclosure of `name`, which is about `value`, between the two bounds.
    pub fn new(name: impl Into<String>, value: String, [lower, upper]: [String; 2]) -> Self {
        Self { name: name.into(), value, lower, upper }
    }
}

/// An equilibrium at fixed parameters.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Equilibrium {
    /// Every variable.
    pub state: Values,
    /// The model's definitions.
    #[serde(skip_serializing_if = "Values::is_empty")]
    pub definitions: Values,
    /// As `[re, im]`, from the right. `None` where the field is not differentiable.
    #[serde(deserialize_with = "nullable::read")]
    pub eigenvalues: Option<Vec<[f64; 2]>>,
    /// The number of eigenvalues with positive real part. `None` where the field is not differentiable.
    pub unstable: Option<usize>,
    /// Such as `stable focus` or `saddle 2-2`. In JSON, `type`.
    #[serde(rename = "type")]
    pub type_name: String,
    /// Whether it is proved that the model's own equations have a root within rounding of `state`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certified: Option<bool>,
    /// What may be missing or wrong here, in whole sentences.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    /// The code of each warning.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warning_codes: Vec<Code>,
    /// Rigorous values, if digits were asked for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub enclosures: Vec<Enclosure>,
}

impl Equilibrium {
    /// An equilibrium that is not yet classified.
    pub fn new(state: Values) -> Self {
        Self { state, ..Self::default() }
    }

    /// As the point of a curve, with no varied parameters.
    pub fn to_point(&self) -> Point {
        Point {
            state: self.state.clone(),
            definitions: self.definitions.clone(),
            eigenvalues: self.eigenvalues.clone(),
            unstable: self.unstable,
            ..Point::default()
        }
    }
}

/// A point of a curve, with the figures that apply to it.
///
/// The coefficients of zero-Hopf and double Hopf points are named as in Kuznetsov, *Elements of Applied
/// Bifurcation Theory*, chapter 8.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Point {
    /// The varied parameters.
    pub parameters: Values,
    /// Every variable. For a cycle, at one point of the orbit.
    pub state: Values,
    /// The model's definitions at `state`.
    #[serde(skip_serializing_if = "Values::is_empty")]
    pub definitions: Values,
    /// The frequency of the critical pair of eigenvalues ±iω.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub omega: Option<f64>,
    /// The first Lyapunov coefficient: negative at a supercritical Hopf point.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub l1: Option<f64>,
    /// The second Lyapunov coefficient, at a Bautin point.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub l2: Option<f64>,
    /// The quadratic coefficient of a fold, or the first coefficient of a Bogdanov-Takens point.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub a: Option<f64>,
    /// The second coefficient of a Bogdanov-Takens point, or B of a zero-Hopf point.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub b: Option<f64>,
    /// The cubic coefficient of a cusp, or C of a zero-Hopf point.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub c: Option<f64>,
    /// The sign of BC at a zero-Hopf point.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub s: Option<f64>,
    /// θ of a zero-Hopf or double Hopf point.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub theta: Option<f64>,
    /// E of a zero-Hopf point.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub e: Option<f64>,
    /// The first frequency of a double Hopf point.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub omega1: Option<f64>,
    /// The second frequency of a double Hopf point.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub omega2: Option<f64>,
    /// p₁₁ of a double Hopf point.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p11: Option<f64>,
    /// p₁₂ of a double Hopf point.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p12: Option<f64>,
    /// p₂₁ of a double Hopf point.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p21: Option<f64>,
    /// p₂₂ of a double Hopf point.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p22: Option<f64>,
    /// δ of a double Hopf point.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delta: Option<f64>,
    /// The period of a cycle.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub period: Option<f64>,
    /// At a Hopf point, `d Re λ / d parameter` along the equilibria, by parameter.
    #[serde(skip_serializing_if = "Values::is_empty")]
    pub speed: Values,
    /// The least value of each variable, and of each definition, on a cycle.
    #[serde(skip_serializing_if = "Values::is_empty")]
    pub min: Values,
    /// The greatest value of each variable, and of each definition, on a cycle.
    #[serde(skip_serializing_if = "Values::is_empty")]
    pub max: Values,
    /// The Floquet multipliers of a cycle, as `[re, im]`.
    #[serde(skip_serializing_if = "Vec::is_empty", deserialize_with = "nullable::read")]
    pub multipliers: Vec<[f64; 2]>,
    /// As `[re, im]`, from the right. `None` for a cycle, and where the field is not differentiable.
    #[serde(deserialize_with = "nullable::read")]
    pub eigenvalues: Option<Vec<[f64; 2]>>,
    /// The number of eigenvalues with positive real part, or of multipliers outside the unit circle. Those
    /// that are critical at this point are not counted.
    pub unstable: Option<usize>,
    /// The same for the multipliers of a cycle that are on the unit circle within their errors, if there are any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub neutral: Option<usize>,
}

/// The keys of a point's single numbers.
pub(crate) const FIGURES: [&str; 17] = [
    "omega", "l1", "l2", "a", "b", "c", "s", "theta", "e", "omega1", "omega2", "p11", "p12", "p21", "p22",
    "delta", "period",
];

impl Point {
    /// A point without figures.
    pub fn new(parameters: Values, state: Values) -> Self {
        Self { parameters, state, ..Self::default() }
    }

    /// Every figure that is a single number, by its JSON key, whether this point has it or not.
    pub(crate) fn figures(&self) -> impl Iterator<Item = (&'static str, Option<f64>)> {
        FIGURES.into_iter().zip(self.figure_values().map(|value| *value))
    }

    /// In the order of [`FIGURES`].
    #[inline]
    pub(crate) fn figure_values(&self) -> [&Option<f64>; FIGURES.len()] {
        [
            &self.omega,
            &self.l1,
            &self.l2,
            &self.a,
            &self.b,
            &self.c,
            &self.s,
            &self.theta,
            &self.e,
            &self.omega1,
            &self.omega2,
            &self.p11,
            &self.p12,
            &self.p21,
            &self.p22,
            &self.delta,
            &self.period,
        ]
    }

    /// The parameter, variable, definition or figure called `name`. The model's own names win: a figure whose
    /// name is taken has a trailing underscore.
    pub fn value(&self, name: &str) -> Option<f64> {
        let own =
            [&self.parameters, &self.state, &self.definitions].into_iter().find_map(|map| map.get(name));
        own.or_else(|| self.figure(name.trim_end_matches('_')))
    }

    pub(crate) fn figure(&self, name: &str) -> Option<f64> {
        *self.figure_values()[FIGURES.iter().position(|&key| key == name)?]
    }
}

/// What happens at a special point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SpecialKind {
    /// A fold (saddle-node) of equilibria.
    Fold,
    /// A Hopf point.
    Hopf,
    /// A crossing of branches: transcritical or pitchfork.
    Branch,
    /// A Bogdanov-Takens point.
    Bt,
    /// A cusp.
    Cusp,
    /// A Bautin (generalised Hopf) point.
    Bautin,
    /// A zero-Hopf (fold-Hopf) point.
    ZeroHopf,
    /// A double Hopf point.
    DoubleHopf,
    /// A fold curve meets a branch curve: backward bifurcation begins.
    FoldBranch,
    /// A fold of cycles.
    CycleFold,
    /// A period doubling.
    PeriodDoubling,
    /// A torus (Neimark-Sacker) bifurcation.
    Torus,
    /// A crossing of families of cycles.
    CycleBranch,
    /// A homoclinic orbit.
    Homoclinic,
    /// A saddle-node on an invariant circle.
    Snic,
    /// A heteroclinic loop.
    Heteroclinic,
    /// A point asked for with `--at`.
    Mark,
    /// A kind that this version does not know.
    #[default]
    #[serde(other)]
    Unknown,
}

impl SpecialKind {
    /// The JSON name, such as `zero_hopf`.
    pub fn name(self) -> &'static str {
        self.words()[0]
    }

    /// The label in figures, such as `ZH`.
    pub fn abbreviation(self) -> &'static str {
        self.words()[1]
    }

    /// The name in prose, such as `zero-Hopf`.
    pub fn title(self) -> &'static str {
        self.words()[2]
    }

    fn words(self) -> [&'static str; 3] {
        match self {
            Self::Fold => ["fold", "LP", "fold"],
            Self::Hopf => ["hopf", "H", "Hopf"],
            Self::Branch => ["branch", "BP", "branch point"],
            Self::Bt => ["bt", "BT", "Bogdanov-Takens"],
            Self::Cusp => ["cusp", "CP", "cusp"],
            Self::Bautin => ["bautin", "GH", "Bautin"],
            Self::ZeroHopf => ["zero_hopf", "ZH", "zero-Hopf"],
            Self::DoubleHopf => ["double_hopf", "HH", "double Hopf"],
            Self::FoldBranch => ["fold_branch", "FB", "fold meets branch"],
            Self::CycleFold => ["cycle_fold", "LPC", "fold of cycles"],
            Self::PeriodDoubling => ["period_doubling", "PD", "period doubling"],
            Self::Torus => ["torus", "NS", "torus"],
            Self::CycleBranch => ["cycle_branch", "BPC", "branch point of cycles"],
            Self::Homoclinic => ["homoclinic", "Hom", "homoclinic"],
            Self::Snic => ["snic", "SNIC", "saddle-node on a cycle"],
            Self::Heteroclinic => ["heteroclinic", "Het", "heteroclinic"],
            Self::Mark => ["mark", "M", "mark"],
            Self::Unknown => ["unknown", "P", "other point"],
        }
    }
}

/// A bifurcation point, or a marked point, of a curve.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Special {
    /// What happens here.
    pub kind: SpecialKind,
    /// Its name in figures and tables, such as `BT2`: see [`Outcome::label_special_points`](super::Outcome).
    pub label: String,
    /// A finer kind, such as `transcritical`, `pitchfork` or `subcritical`. In JSON, `type`.
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub type_name: Option<String>,
    /// For a branch point, whether the bifurcation is backward.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub backward: Option<bool>,
    /// For a mark, the kind of its curve.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub curve: Option<super::CurveKind>,
    /// Where it is, and its figures. In JSON these keys stand beside `kind`.
    #[serde(flatten)]
    pub point: Point,
    /// The unfolding case of a zero-Hopf or double Hopf point.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub case: Option<String>,
    /// What it means for the dynamics, in plain sentences.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub meaning: String,
    /// Non-degeneracy conditions that fail, and other doubts.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    /// The code of each warning.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warning_codes: Vec<Code>,
    /// Rigorous values, if digits were asked for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub enclosures: Vec<Enclosure>,
}

impl Special {
    /// A special point without a label or a description.
    pub fn new(kind: SpecialKind, point: Point) -> Self {
        Self { kind, point, ..Self::default() }
    }

    /// Such as `branch point (transcritical, backward)`.
    pub(crate) fn title(&self) -> String {
        let mut remarks: Vec<String> = self.type_name.iter().cloned().collect();
        remarks.extend((self.backward == Some(true)).then(|| "backward".to_owned()));
        remarks.extend(self.curve.map(|kind| format!("on the {} curve", kind.title())));
        let title = self.kind.title();
        if remarks.is_empty() { title.to_owned() } else { format!("{title} ({})", remarks.join(", ")) }
    }
}
