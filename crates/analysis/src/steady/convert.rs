//! From the engine's points and curves to the result types.

use bifurc_dynamics::equilibria::Eigenvalues;
use bifurc_dynamics::special::CurvePoint;
use bifurc_dynamics::{self as dynamics, Diagram, Kind, VectorField};
use bifurc_expr::Evaluator;
use bifurc_report::number::{BRIEF, assignments, number};
use bifurc_report::{Border, Curve, CurveKind, End, Equilibrium, Names, Outcome, Point, Values};

use super::meaning::special;

/// With more definitions than this, points carry only the one that `--y` names.
const MAX_DEFINITIONS: usize = 24;

pub(crate) struct Converter<'a> {
    pub field: &'a VectorField,
    variables: Names,
    parameters: Names,
    definition_names: Names,
    /// Their positions among the model's definitions.
    pub shown: Vec<usize>,
    whole_state: Evaluator<'a>,
    definitions: Evaluator<'a>,
}

impl<'a> Converter<'a> {
    pub fn new(field: &'a VectorField, outcome: &Outcome) -> Self {
        let system = field.system();
        let name = |i: usize| &system.definitions[i].name;
        let is_shown =
            |&i: &usize| system.definitions.len() <= MAX_DEFINITIONS || outcome.y.as_ref() == Some(name(i));
        let shown: Vec<usize> = (0..system.definitions.len()).filter(is_shown).collect();
        Self {
            field,
            variables: outcome.variables.iter().cloned().collect(),
            parameters: system.varied.iter().map(|varied| varied.name.clone()).collect(),
            definition_names: shown.iter().map(|&i| name(i).clone()).collect(),
            shown,
            whole_state: field.whole_state().evaluator(()),
            definitions: field.definitions().evaluator(()),
        }
    }

    /// The varied parameters, the whole state and the definitions at `point`, without figures.
    pub fn place(&mut self, point: &[f64]) -> Point {
        // Adding zero turns -0 into 0.
        let values = |names, values: &[f64]| {
            Values::new(names, values.iter().map(|value| value + 0.0).collect::<Vec<_>>())
        };
        let parameters = values(&self.parameters, &point[self.field.dimension()..][..self.parameters.len()]);
        let mut place = Point::new(parameters, values(&self.variables, self.whole_state.run(point)));
        if !self.shown.is_empty() {
            let all = self.definitions.run(point);
            place.definitions =
                Values::new(&self.definition_names, self.shown.iter().map(|&i| all[i]).collect::<Vec<_>>());
        }
        place
    }

    /// `a = 1, b = 2 (x = 3, y = 4)`, for messages.
    pub fn phrase(&mut self, point: &[f64]) -> String {
        let place = self.place(point);
        let state = assignments(&place.state, BRIEF);
        if place.parameters.is_empty() {
            state
        } else {
            format!("{} ({state})", assignments(&place.parameters, BRIEF))
        }
    }

    pub fn point(&mut self, at: &CurvePoint) -> Point {
        let mut point = self.place(&at.point);
        point.eigenvalues = at.eigenvalues.as_ref().map(pairs);
        (point.unstable, point.omega, point.l1, point.a, point.b) =
            (at.unstable, at.omega, at.l1, at.a, at.b);
        if !at.speed.is_empty() {
            point.speed = Values::new(&self.parameters, at.speed.to_vec());
        }
        point
    }

    pub fn equilibrium(&mut self, point: &[f64]) -> Equilibrium {
        let (place, eigenvalues) = (self.place(point), Eigenvalues::at(self.field, point));
        let mut equilibrium = Equilibrium::new(place.state);
        equilibrium.definitions = place.definitions;
        equilibrium.eigenvalues = eigenvalues.as_ref().map(pairs);
        equilibrium.unstable = eigenvalues.as_ref().map(Eigenvalues::unstable);
        equilibrium.type_name =
            eigenvalues.map_or("not differentiable".into(), |all| all.type_name(self.field.dimension()));
        equilibrium
    }

    pub fn curve(&mut self, curve: &dynamics::Curve) -> Curve {
        let points = curve.points.iter().map(|at| self.point(at)).collect();
        let mut converted = Curve::new(curve_kind(curve.kind), curve.ends.map(end), points);
        for (side, at) in [converted.points.first(), converted.points.last()].into_iter().enumerate() {
            if let (dynamics::End::Domain(face), Some(at)) = (curve.ends[side], at) {
                let coordinate = self.field.domain().faces()[face].coordinate;
                let value = number(at.state.values()[coordinate], BRIEF);
                converted.end_notes[side] = Some(format!("{} reaches {value}", self.variables[coordinate]));
            }
        }
        converted
    }

    /// Adds the curves, borders and special points of `diagram` to `outcome`.
    pub fn fill(&mut self, outcome: &mut Outcome, diagram: &Diagram) {
        // A border that only touches a corner of the ranges cuts nothing.
        let is_shown =
            |curve: &&dynamics::Curve| curve.points.len() > 1 || !matches!(curve.kind, Kind::Border(_));
        for curve in diagram.curves.iter().filter(is_shown) {
            if let Kind::Border(face) = curve.kind {
                let variable = &self.variables[self.field.domain().faces()[face].coordinate];
                outcome.borders.push(Border::new(variable, polyline(self.field, curve)));
            } else {
                outcome.curves.push(self.curve(curve));
            }
        }
        outcome.special.extend(diagram.special.iter().map(|found| special(found, self.point(&found.at))));
        outcome.label_special_points();
    }
}

/// A curve's course in the first two varied parameters.
pub(crate) fn polyline(field: &VectorField, curve: &dynamics::Curve) -> Vec<[f64; 2]> {
    let n = field.dimension();
    curve.points.iter().map(|at| [at.point[n], at.point[n + 1]]).collect()
}

fn pairs(eigenvalues: &Eigenvalues) -> Vec<[f64; 2]> {
    eigenvalues.0.iter().map(|value| [value.re, value.im]).collect()
}

pub(super) fn curve_kind(kind: Kind) -> CurveKind {
    match kind {
        Kind::Equilibrium | Kind::Border(_) => CurveKind::Equilibrium,
        Kind::Fold => CurveKind::Fold,
        Kind::Hopf => CurveKind::Hopf,
        Kind::Branch => CurveKind::Branch,
        Kind::Bt => CurveKind::Bt,
    }
}

fn end(end: dynamics::End) -> End {
    match end {
        dynamics::End::Range(_) => End::Range,
        dynamics::End::Domain(_) => End::Domain,
        dynamics::End::Closed => End::Closed,
        dynamics::End::Bt => End::Bt,
        dynamics::End::Branch => End::Branch,
        dynamics::End::FoldBranch => End::FoldBranch,
        dynamics::End::ZeroHopf => End::ZeroHopf,
        dynamics::End::Unbounded => End::Unbounded,
        dynamics::End::Budget => End::Budget,
        dynamics::End::Stalled => End::Stalled,
    }
}
