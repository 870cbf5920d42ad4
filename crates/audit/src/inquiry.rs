//! A result under audit, with the scales that all questions share.

use bifurc_expr::{Evaluator, Expr, Tape};
use bifurc_report::number::{BRIEF, assignments};
use bifurc_report::{Axis, Outcome, Point, Special, SpecialKind, Values};

use crate::Equations;
use crate::course::Course;
use crate::findings::Part;

/// A number is taken to be right to this part of itself: half the digits of a double, which is all that a
/// degenerate point can have.
pub(crate) const RELATIVE: f64 = 1e-8;
/// And to this part of its variable's size, or of its range, since zero has no digits.
pub(crate) const ABSOLUTE: f64 = 1e-11;
/// More points of a curve than this only fill in between the others, and add nothing to its sizes or its spectra.
pub(crate) const MOST_POINTS: usize = 1000;

pub(crate) struct Inquiry<'a> {
    pub outcome: &'a Outcome,
    pub equations: &'a Equations<'a>,
    /// Those of the varied parameters. A portrait has none.
    pub axes: &'a [Axis],
    /// The greatest magnitude of each of the model's variables. Never zero.
    pub sizes: Vec<f64>,
    /// One for each curve.
    pub courses: Vec<Course>,
    /// Takes the varied parameters to the finite bounds of the domain.
    bounds: Tape,
    /// The variable and the side of each of those.
    faces: Vec<(usize, usize)>,
    /// The isolated equilibria, as points.
    equilibria: Vec<Point>,
}

impl<'a> Inquiry<'a> {
    pub fn new(outcome: &'a Outcome, equations: &'a Equations<'a>) -> Self {
        let system = equations.system;
        let (mut faces, mut bounds) = (Vec::new(), Vec::new());
        for (variable, coordinate) in system.coordinates.iter().enumerate() {
            for (side, bound) in [coordinate.domain.lower, coordinate.domain.upper].into_iter().enumerate() {
                faces.extend(bound.map(|_| (variable, side)));
                bounds.extend(bound);
            }
        }
        let varied: Vec<Expr> = system.varied.iter().map(|varied| varied.symbol).collect();
        let mut inquiry = Self {
            outcome,
            equations,
            axes: &outcome.axes[..varied.len()],
            sizes: Vec::new(),
            courses: Vec::new(),
            bounds: Tape::new(&system.graph, &varied, &bounds),
            faces,
            equilibria: outcome.equilibria.iter().map(|equilibrium| equilibrium.to_point()).collect(),
        };
        inquiry.sizes = inquiry.measure();
        inquiry.courses = outcome.curves.iter().map(|curve| Course::new(&inquiry, curve)).collect();
        inquiry
    }

    /// Each part of the result that has points, with them.
    pub fn parts(&self) -> impl Iterator<Item = (Part, &[Point])> {
        let Outcome { special, curves, .. } = self.outcome;
        let equilibria = self.equilibria.chunks(1).enumerate().map(|(i, one)| (Part::Equilibrium(i), one));
        let special =
            special.iter().enumerate().map(|(i, one)| (Part::Special(i), std::slice::from_ref(&one.point)));
        let curves = curves.iter().enumerate().map(|(i, curve)| (Part::Curve(i), &curve.points[..]));
        equilibria.chain(special).chain(curves)
    }

    /// The special points other than marks, with their positions.
    pub fn bifurcations(&self) -> impl Iterator<Item = (usize, &'a Special)> + Clone + use<'a> {
        self.outcome.special.iter().enumerate().filter(|(_, special)| special.kind != SpecialKind::Mark)
    }

    fn measure(&self) -> Vec<f64> {
        let system = self.equations.system;
        let mut sizes = vec![0.0_f64; system.coordinates.len()];
        for point in self.parts().flat_map(|part| spread(part.1, MOST_POINTS)) {
            for values in [&point.state, &point.min, &point.max] {
                for (size, value) in sizes.iter_mut().zip(values.values()) {
                    if value.abs() > *size && value.is_finite() {
                        *size = value.abs();
                    }
                }
            }
        }
        let largest = sizes.iter().copied().fold(0.0, f64::max);
        let (mut domain, mut kept) = (self.domain(), system.kept.iter().peekable());
        // Orbits come from a discretisation.
        let has_orbits =
            self.outcome.curves.iter().flat_map(|curve| curve.points.first()).any(|at| !at.min.is_empty());
        let noise = if has_orbits { RELATIVE } else { 1e-14 };
        let middle: Vec<f64> = self.axes.iter().map(|axis| at(axis, 0.5)).collect();
        for (variable, (size, [lower, upper])) in sizes.iter_mut().zip(domain.at(&middle)).enumerate() {
            let outer =
                [upper - lower, largest, 1.0].into_iter().find(|size| size.is_normal()).unwrap_or(1.0);
            if *size <= if (upper - lower).is_finite() { noise } else { 1e-14 } * outer {
                // It is zero or rounding throughout, and so has no size of its own.
                *size = size.max(1e-4 * outer);
            }
            if kept.next_if_eq(&&variable).is_none() {
                // A dropped variable is a difference of others, and rounds as they do.
                *size = size.max(1e-4 * largest);
            }
        }
        sizes
    }

    /// How far a variable's value may be from the true one.
    #[inline]
    pub fn state_error(&self, variable: usize, value: f64) -> f64 {
        RELATIVE * value.abs() + ABSOLUTE * self.sizes[variable]
    }

    /// How far a varied parameter's value may be from the true one.
    #[inline]
    pub fn parameter_error(&self, parameter: usize, value: f64) -> f64 {
        RELATIVE * value.abs() + self.parameter_floor(parameter)
    }

    #[inline]
    pub fn parameter_floor(&self, parameter: usize) -> f64 {
        let Axis { range: [low, high], log, .. } = self.axes[parameter];
        ABSOLUTE * if log { low } else { high - low }
    }

    pub fn domain(&self) -> Domain<'_> {
        let bounds = vec![[f64::NEG_INFINITY, f64::INFINITY]; self.equations.system.coordinates.len()];
        let (evaluator, moves) = (self.bounds.evaluator(()), self.bounds.cost() > 0);
        let varied = &self.equations.system.varied;
        let is_varied = |bound: Option<Expr>| varied.iter().any(|varied| Some(varied.symbol) == bound);
        let mut domains = self.equations.system.coordinates.iter().map(|coordinate| coordinate.domain);
        let moves = moves || domains.any(|domain| is_varied(domain.lower) || is_varied(domain.upper));
        Domain { evaluator, faces: &self.faces, bounds, moves, is_known: false }
    }
}

/// The lower and the upper bound of each variable.
pub(crate) struct Domain<'a> {
    evaluator: Evaluator<'a>,
    faces: &'a [(usize, usize)],
    bounds: Vec<[f64; 2]>,
    moves: bool,
    is_known: bool,
}

impl Domain<'_> {
    #[inline]
    pub fn at(&mut self, parameters: &[f64]) -> &[[f64; 2]] {
        if self.moves || !std::mem::replace(&mut self.is_known, true) {
            for (&(variable, side), &bound) in self.faces.iter().zip(self.evaluator.run(parameters)) {
                self.bounds[variable][side] = bound;
            }
        }
        &self.bounds
    }
}

/// The part of `axis` that lies below `value`.
#[inline]
pub(crate) fn fraction(axis: &Axis, value: f64) -> f64 {
    let [low, high] = axis.range;
    if axis.log { (value / low).ln() / (high / low).ln() } else { (value - low) / (high - low) }
}

/// The inverse of [`fraction`].
pub(crate) fn at(axis: &Axis, fraction: f64) -> f64 {
    let [low, high] = axis.range;
    if axis.log { low * (high / low).powf(fraction) } else { low + fraction * (high - low) }
}

/// The least and the greatest values of a point's orbit. Those of an equilibrium are its state.
#[inline]
pub(crate) fn extents(point: &Point) -> [&[f64]; 2] {
    let [min, max]: [&Values; 2] =
        if point.min.is_empty() { [&point.state; 2] } else { [&point.min, &point.max] };
    [min.values(), max.values()]
}

/// Whether `state` is an equilibrium: not on a cycle, or on one that has shrunk to it.
#[inline]
pub(crate) fn is_steady(point: &Point) -> bool {
    point.period.is_none() || point.min.values() == point.max.values()
}

/// ` at a = 1` for a point of a curve. Other parts say themselves where they are.
pub(crate) fn whereabouts(part: Part, point: &Point) -> String {
    if matches!(part, Part::Curve(_)) { format!(" at {}", place(point)) } else { String::new() }
}

pub(crate) fn place(point: &Point) -> String {
    assignments(&point.parameters, BRIEF)
}

/// At most `count` of `items`, at even distances and away from the ends.
pub(crate) fn spread<T>(items: &[T], count: usize) -> impl Iterator<Item = &T> {
    let count = count.min(items.len());
    (0..count).map(move |k| &items[(2 * k + 1) * items.len() / (2 * count)])
}
