//! The coordinates in which a cycle is computed.
//!
//! A variable with an invariant face `x = 0`, such as a population, can fall by hundreds of orders of
//! magnitude in one cycle, and how far it falls sets the period. Such a variable is replaced by its logarithm.

use bifurc_algebra::Vector;
use bifurc_dynamics::VectorField;
use bifurc_dynamics::continuation::Node;
use bifurc_expr::Expr;

use super::{Layout, Profile};

/// The ratios of greatest to least value at which the logarithm is taken, and given up again.
const WIDE: f64 = 100.0;
const NARROW: f64 = 10.0;

/// For each variable 0, or its sign if the coordinate is the logarithm of its absolute value.
#[derive(Clone, Debug, PartialEq)]
pub struct Chart(Vector<f64>);

impl Chart {
    pub fn linear(dimension: usize) -> Self {
        Self(Vector::from_elem(0.0, dimension))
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
        self.0[variable] != 0.0
    }

    /// The variable's value at a coordinate.
    #[inline]
    pub fn value(&self, variable: usize, coordinate: f64) -> f64 {
        if self.is_logarithmic(variable) { self.0[variable] * coordinate.exp() } else { coordinate }
    }

    /// Turns the leading entries of `point` from coordinates into values.
    pub fn to_values(&self, point: &mut [f64]) {
        point.iter_mut().take(self.0.len()).enumerate().for_each(|(i, x)| *x = self.value(i, *x));
    }

    /// Changes the coordinates that no longer suit `node`, and the node with them; true if there were any.
    pub fn suit(&mut self, layout: Layout, faces: &[bool], node: &mut Node) -> bool {
        let before = self.clone();
        for (i, [low, high]) in Profile::new(layout, &node.u).bounds().into_iter().enumerate() {
            let (sign, greatest) = (self.0[i], if high > -low { high } else { low });
            let least = (low + high - greatest) / greatest;
            if sign != 0.0 && high - low < NARROW.ln() {
                rewrite(layout, node, i, |x| [sign * x.exp(); 2]);
                self.0[i] = 0.0;
            } else if sign == 0.0 && faces[i] && least.abs() < 1.0 / WIDE {
                // An orbit cannot cross the face, but a rough guess at one may.
                let floor = 1e-100 * greatest.abs();
                rewrite(layout, node, i, |x| {
                    [x.abs().max(floor).ln(), greatest.signum() / x.abs().max(floor)]
                });
                self.0[i] = greatest.signum();
            }
        }
        *self != before
    }
}

/// Applies a function, given with its derivative, to one variable of a node.
fn rewrite(layout: Layout, node: &mut Node, variable: usize, function: impl Fn(f64) -> [f64; 2]) {
    for record in (layout.head()..node.u.len()).step_by(layout.stride()) {
        for index in (record + 1 + variable..record + layout.stride()).step_by(layout.dimension) {
            let [value, slope] = function(node.u[index]);
            node.u[index] = value;
            node.tangent[index] *= slope;
        }
    }
}
