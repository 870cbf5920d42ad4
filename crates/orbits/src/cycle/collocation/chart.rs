//! The coordinates in which a cycle is computed.
//!
//! A variable that [keeps its sign](super::Signs), such as a population, can fall by hundreds of orders of
//! magnitude in one cycle, and how far it falls sets the period. Such a variable is replaced by its logarithm.
//!
//! A cycle may also lie in such a face. Rounding errors in the *absent* variables would then rise and fall as a rare
//! population does, by as many orders of magnitude, so they are held at zero and kept apart from the others.

use bifurc_algebra::Vector;
use bifurc_continuation::Node;
use bifurc_dynamics::VectorField;
use bifurc_expr::Expr;

use super::{Layout, Profile, Signs};

/// The ratios of greatest to least value at which the logarithm is taken, and given up again.
pub const WIDE: f64 = 100.0;
const NARROW: f64 = 10.0;
/// What stands in for zero when a logarithm is taken, as a part of the peak.
const DEEPEST_GUESS: f64 = 1e-100;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Coordinate {
    Linear,
    /// Of the absolute value of a variable with this sign.
    Logarithm(f64),
    /// Zero on a face of its own.
    Extinct,
    /// Zero as long as others are, like one stage of a species.
    Absent,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Chart(Vector<Coordinate>);

impl Chart {
    pub fn linear(dimension: usize) -> Self {
        Self(Vector::from_elem(Coordinate::Linear, dimension))
    }

    #[inline]
    pub fn is_logarithmic(&self, variable: usize) -> bool {
        matches!(self.0[variable], Coordinate::Logarithm(_))
    }

    #[inline]
    pub fn is_absent(&self, variable: usize) -> bool {
        matches!(self.0[variable], Coordinate::Extinct | Coordinate::Absent)
    }

    /// Whether it is absent on a face of its own, so that it has a multiplier of its own.
    #[inline]
    pub fn is_extinct(&self, variable: usize) -> bool {
        self.0[variable] == Coordinate::Extinct
    }

    /// Its diagonal block in the Jacobian, which is block triangular. Block 0 holds the variables that are present.
    #[inline]
    pub fn block(&self, variable: usize) -> usize {
        match self.0[variable] {
            Coordinate::Absent => 1,
            Coordinate::Extinct => 2 + variable,
            _ => 0,
        }
    }

    /// The same chart, in which as many of the variables that are `zero` are absent as stay so together, and no
    /// others.
    pub fn with_absent(&self, field: &VectorField, zero: impl Fn(usize) -> bool) -> Self {
        let mut chart = self.clone();
        let absent = invariant_part(
            field,
            (0..self.0.len()).filter(|&i| !self.is_logarithmic(i) && zero(i)).collect(),
        );
        let faces = if absent.is_empty() { Vec::new() } else { Signs::invariant_faces(field) };
        for (i, coordinate) in chart.0.iter_mut().enumerate().filter(|&(i, _)| !self.is_logarithmic(i)) {
            *coordinate = match absent.contains(&i) {
                false => Coordinate::Linear,
                true if faces[i] => Coordinate::Extinct,
                true => Coordinate::Absent,
            };
        }
        chart
    }

    /// The same chart, in which as many of the variables that are `vanishing` are absent as stay so together.
    pub fn without(&self, field: &VectorField, vanishing: impl Fn(usize) -> bool) -> Self {
        let mut chart = self.clone();
        let absent =
            invariant_part(field, (0..self.0.len()).filter(|&i| self.is_absent(i) || vanishing(i)).collect());
        absent.iter().for_each(|&i| chart.0[i] = Coordinate::Linear);
        chart.with_absent(field, |i| absent.contains(&i))
    }

    /// The same chart, with the logarithm of a variable that has this sign.
    pub fn with_logarithm(&self, variable: usize, sign: f64) -> Self {
        let mut chart = self.clone();
        chart.0[variable] = Coordinate::Logarithm(sign);
        chart
    }

    /// Sets the absent variables to zero in a vector that is laid out like the unknowns.
    pub fn clear_absent(&self, layout: Layout, vector: &mut [f64]) {
        for i in (0..self.0.len()).filter(|&i| self.is_absent(i)) {
            layout.positions(i, vector.len()).for_each(|position| vector[position] = 0.0);
        }
    }

    /// The variable's value at a coordinate.
    #[inline]
    pub fn value(&self, variable: usize, coordinate: f64) -> f64 {
        match self.0[variable] {
            Coordinate::Logarithm(sign) => sign * coordinate.exp(),
            _ => coordinate,
        }
    }

    /// Turns the leading entries of `point` from coordinates into values.
    pub fn to_values(&self, point: &mut [f64]) {
        point.iter_mut().take(self.0.len()).enumerate().for_each(|(i, x)| *x = self.value(i, *x));
    }

    /// For each variable its value furthest from zero, and the opposite extreme as a part of that.
    pub fn peaks(&self, profile: Profile) -> Vector<(f64, f64)> {
        let peak = |(i, bounds): (usize, [f64; 2])| {
            let [one, other] = bounds.map(|bound| self.value(i, bound));
            if one.abs() > other.abs() { (one, other / one) } else { (other, one / other) }
        };
        profile.bounds().into_iter().enumerate().map(peak).collect()
    }

    /// Changes the coordinates that no longer suit `node`, and the node with them; true if there were any. Only
    /// the variables that `keep` their sign may have logarithms.
    pub fn suit(&mut self, layout: Layout, keep: &[bool], node: &mut Node) -> bool {
        let before = self.clone();
        for (i, (greatest, least)) in self.peaks(Profile::new(layout, &node.u)).into_iter().enumerate() {
            if let Coordinate::Logarithm(sign) = self.0[i]
                && (least > 1.0 / NARROW || !keep[i])
            {
                rewrite(layout, node, i, |x| [sign * x.exp(); 2]);
                self.0[i] = Coordinate::Linear;
            } else if self.0[i] == Coordinate::Linear && keep[i] && least.abs() < 1.0 / WIDE {
                // An orbit cannot cross the face, but a rough guess at one may.
                let floor = DEEPEST_GUESS * greatest.abs();
                rewrite(layout, node, i, |x| {
                    [x.abs().max(floor).ln(), greatest.signum() / x.abs().max(floor)]
                });
                self.0[i] = Coordinate::Logarithm(greatest.signum());
            }
        }
        *self != before
    }
}

/// The most of these variables whose rates vanish when they all do.
fn invariant_part(field: &VectorField, mut variables: Vec<usize>) -> Vec<usize> {
    if variables.is_empty() {
        return variables;
    }
    let system = field.system();
    let (mut graph, mut count) = (system.graph.clone(), 0);
    while count != variables.len() {
        count = variables.len();
        let zeros = variables.iter().map(|&i| (system.state[i], Expr::ZERO)).collect();
        let rates = graph.substitute(&system.rates, &zeros);
        variables.retain(|&i| rates[i] == Expr::ZERO);
    }
    variables
}

/// Applies a function, given with its derivative, to one variable of a node.
fn rewrite(layout: Layout, node: &mut Node, variable: usize, function: impl Fn(f64) -> [f64; 2]) {
    for position in layout.positions(variable, node.u.len()) {
        let [value, slope] = function(node.u[position]);
        node.u[position] = value;
        node.tangent[position] *= slope;
    }
}
