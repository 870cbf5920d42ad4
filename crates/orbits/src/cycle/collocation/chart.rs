//! The coordinates in which a cycle is computed.
//!
//! A variable with an invariant face `x = 0`, such as a population, can fall by hundreds of orders of
//! magnitude in one cycle, and how far it falls sets the period. Such a variable is replaced by its logarithm.
//!
//! A cycle may also lie in such a face. Rounding errors in the *absent* variables would then rise and fall as a rare
//! population does, by as many orders of magnitude, so they are held at zero and kept apart from the others.

use bifurc_algebra::Vector;
use bifurc_dynamics::VectorField;
use bifurc_dynamics::continuation::Node;
use bifurc_expr::Expr;

use super::{Layout, Profile};

/// The ratios of greatest to least value at which the logarithm is taken, and given up again.
const WIDE: f64 = 100.0;
const NARROW: f64 = 10.0;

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

    /// Which variables have a rate that vanishes with them.
    pub fn invariant_faces(field: &VectorField) -> Vec<bool> {
        let system = field.system();
        let mut graph = system.graph.clone();
        let vanishes = |(&symbol, &rate): (&Expr, &Expr)| {
            graph.substitute(&[rate], &[(symbol, Expr::ZERO)].into_iter().collect())[0] == Expr::ZERO
        };
        system.state.iter().zip(&system.rates).map(vanishes).collect()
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
        let faces = if absent.is_empty() { Vec::new() } else { Self::invariant_faces(field) };
        for (i, coordinate) in chart.0.iter_mut().enumerate().filter(|&(i, _)| !self.is_logarithmic(i)) {
            *coordinate = match absent.contains(&i) {
                false => Coordinate::Linear,
                true if faces[i] => Coordinate::Extinct,
                true => Coordinate::Absent,
            };
        }
        chart
    }

    /// The same chart, in which a variable with an invariant face is extinct.
    pub fn without(&self, variable: usize) -> Self {
        self.with(variable, Coordinate::Extinct)
    }

    /// The same chart, with the logarithm of a variable that has this sign.
    pub fn with_logarithm(&self, variable: usize, sign: f64) -> Self {
        self.with(variable, Coordinate::Logarithm(sign))
    }

    fn with(&self, variable: usize, coordinate: Coordinate) -> Self {
        let mut chart = self.clone();
        chart.0[variable] = coordinate;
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

    /// Changes the coordinates that no longer suit `node`, and the node with them; true if there were any.
    pub fn suit(&mut self, layout: Layout, faces: &[bool], node: &mut Node) -> bool {
        let before = self.clone();
        for (i, [low, high]) in Profile::new(layout, &node.u).bounds().into_iter().enumerate() {
            let greatest = if high > -low { high } else { low };
            let least = (low + high - greatest) / greatest;
            if let Coordinate::Logarithm(sign) = self.0[i]
                && high - low < NARROW.ln()
            {
                rewrite(layout, node, i, |x| [sign * x.exp(); 2]);
                self.0[i] = Coordinate::Linear;
            } else if self.0[i] == Coordinate::Linear && faces[i] && least.abs() < 1.0 / WIDE {
                // An orbit cannot cross the face, but a rough guess at one may.
                let floor = 1e-100 * greatest.abs();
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
