//! From the engine's points and curves to the result types.

mod rough;

use bifurc_algebra::{LANES, Lanes};
use bifurc_dynamics::equilibria::{Eigenvalues, Standing};
use bifurc_dynamics::special::CurvePoint;
use bifurc_dynamics::{self as dynamics, Diagram, Kind, VectorField};
use bifurc_expr::Evaluator;
use bifurc_report::number::{BRIEF, assignments, number};
use bifurc_report::{Border, Code, Curve, CurveKind, End, Equilibrium, Names, Outcome, Point, Values};

use super::meaning::special;
use rough::{Censor, warning};

/// With more definitions than this, points carry only the one that `--y` names.
const MAX_DEFINITIONS: usize = 24;

pub(crate) struct Converter<'a> {
    pub field: &'a VectorField,
    variables: Names,
    parameters: Names,
    definition_names: Names,
    /// Their positions among the model's definitions.
    pub shown: Vec<usize>,
    whole_state: Evaluator<'a, Lanes>,
    definitions: Evaluator<'a, Lanes>,
    /// The points that those were last run on.
    points: Vec<Lanes>,
    values: Vec<f64>,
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
            points: vec![Lanes::ZERO; field.symbols().len()],
            values: Vec::new(),
        }
    }

    /// The varied parameters, the whole state and the definitions at `point`, without figures.
    pub fn place(&mut self, point: &[f64]) -> Point {
        self.evaluate(|_| point);
        let mut place = Point::default();
        self.write_place(0, &mut place);
        place
    }

    /// Runs the tapes on the point that `point` gives for each lane.
    fn evaluate<'p>(&mut self, point: impl Fn(usize) -> &'p [f64]) {
        Lanes::gather(&mut self.points, point);
        self.whole_state.run(&self.points);
        if !self.shown.is_empty() {
            self.definitions.run(&self.points);
        }
    }

    fn write_place(&mut self, lane: usize, place: &mut Point) {
        let parameters = (&mut place.parameters, &self.parameters, &self.points[self.field.dimension()..]);
        for (target, names, values) in
            [parameters, (&mut place.state, &self.variables, self.whole_state.outputs())]
        {
            self.values.clear();
            // Adding zero turns -0 into 0.
            self.values.extend(values.iter().map(|value| value.0[lane] + 0.0));
            *target = Values::from_slice(names, &self.values);
        }
        self.values.clear();
        self.values.extend(self.shown.iter().map(|&i| self.definitions.outputs()[i].0[lane]));
        place.definitions = Values::from_slice(&self.definition_names, &self.values);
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
        self.write_figures(at, &mut point);
        point
    }

    fn write_figures(&self, at: &CurvePoint, point: &mut Point) {
        point.eigenvalues = at.eigenvalues.as_ref().map(pairs);
        (point.unstable, point.omega, point.l1, point.a, point.b) =
            (at.unstable, at.omega, at.l1, at.a, at.b);
        if !at.speed.is_empty() {
            point.speed = Values::from_slice(&self.parameters, &at.speed);
        }
    }

    pub fn equilibrium(&mut self, point: &[f64]) -> Equilibrium {
        let place = self.place(point);
        self.classified(place, Eigenvalues::at(self.field, point))
    }

    /// One that a search has found, with what that knows of it.
    pub fn found(&mut self, point: &[f64], standing: &Standing) -> Equilibrium {
        let mut place = Point::default();
        self.evaluate(|_| point);
        let computed = self.whole_state.outputs_mut().iter_mut().chain(self.definitions.outputs_mut());
        for (rounded, &precise) in
            computed.zip(standing.quantities.iter().flatten()).filter(|pair| !pair.1.is_nan())
        {
            *rounded = precise.into();
        }
        self.write_place(0, &mut place);
        let eigenvalues = Eigenvalues::at(self.field, point).filter(|_| !self.field.has_kink_at(point));
        let error = if standing.is_certified { 1e-14 } else { 1e-7 };
        let mut equilibrium =
            self.classified(place, eigenvalues.map(|all| self.with_sure_signs(all, point, error)));
        equilibrium.certified = Some(standing.is_certified);
        equilibrium
    }

    /// Without the least real part, if its sign turns within the relative `error` of the state, as at a double root.
    fn with_sure_signs(&self, mut eigenvalues: Eigenvalues, point: &[f64], error: f64) -> Eigenvalues {
        let differs = |factor: f64| {
            let moved: Vec<f64> = point.iter().map(|x| x * factor).collect();
            Eigenvalues::at(self.field, &moved)
                .is_some_and(|other| other.unstable() != eigenvalues.unstable())
        };
        if !self.field.pattern().is_large() && [1.0 - error, 1.0 + error].into_iter().any(differs) {
            let least = eigenvalues.0.iter().map(|value| value.re.abs()).fold(f64::INFINITY, f64::min);
            eigenvalues.0.iter_mut().filter(|value| value.re.abs() == least).for_each(|value| value.re = 0.0);
        }
        eigenvalues
    }

    fn classified(&self, place: Point, eigenvalues: Option<Eigenvalues>) -> Equilibrium {
        let mut equilibrium = Equilibrium::new(place.state);
        equilibrium.definitions = place.definitions;
        equilibrium.eigenvalues = eigenvalues.as_ref().map(pairs);
        equilibrium.unstable = eigenvalues.as_ref().map(Eigenvalues::unstable);
        equilibrium.type_name =
            eigenvalues.map_or("not differentiable".into(), |all| all.type_name(self.field.dimension()));
        equilibrium
    }

    pub fn curve(&mut self, curve: &dynamics::Curve) -> Curve {
        let (mut points, mut censor) = (Vec::with_capacity(curve.points.len()), Censor::new(self.field));
        let mut withheld = Vec::new();
        for together in curve.points.chunks(LANES) {
            self.evaluate(|lane| &together[lane.min(together.len() - 1)].point);
            for (lane, at) in together.iter().enumerate() {
                let point = points.push_mut(Point::default());
                self.write_place(lane, point);
                match censor.as_mut().filter(|_| curve.kind != Kind::Equilibrium) {
                    Some(censor) => {
                        let mut at = at.clone();
                        withheld.extend(censor.point(&mut at));
                        self.write_figures(&at, point);
                    }
                    None => self.write_figures(at, point),
                }
            }
        }
        let mut converted = Curve::new(curve_kind(curve.kind), curve.ends.map(end), points);
        if let Some(&first) = withheld.first() {
            let place = format!("at {} of the {} points of this curve", withheld.len(), curve.points.len());
            converted.warn(Code::TooRough, warning(first, &place));
        }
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
        for curve in &diagram.curves {
            if let Kind::Border(face) = curve.kind {
                let variable = &self.variables[self.field.domain().faces()[face].coordinate];
                outcome.borders.push(Border::new(variable, polyline(self.field, curve)));
            } else {
                outcome.curves.push(self.curve(curve));
            }
        }
        let mut censor = Censor::new(self.field);
        for found in &diagram.special {
            let censored =
                censor.as_mut().map_or_else(|| Some((found.clone(), None)), |censor| censor.special(found));
            if let Some((found, withheld)) = censored {
                let converted = outcome.special.push_mut(special(&found, self.point(&found.at)));
                withheld
                    .into_iter()
                    .for_each(|withheld| converted.warn(Code::TooRough, warning(withheld, "here")));
            }
        }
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
