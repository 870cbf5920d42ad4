//! The closed box of states that matter, as one margin for each of its faces.

use bifurc_expr::{Expr, Tape};
use bifurc_model::System;

/// A finite bound on one of the model's variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Face {
    /// The variable's index among all the model's variables.
    pub coordinate: usize,
    /// Its index in the reduced state, unless it was dropped.
    pub state: Option<usize>,
    pub upper: bool,
    /// The bound, in the varied parameters.
    pub bound: Expr,
    /// The distance from the face, positive inside.
    pub margin: Expr,
}

impl Face {
    /// The size of its variable. A dropped one is a sum of the others, and rounds as the largest does.
    pub fn size(&self, sizes: &[f64]) -> f64 {
        self.state.map_or_else(|| sizes.iter().fold(0.0, |size, other| other.max(size)), |state| sizes[state])
    }
}

pub struct Domain {
    faces: Vec<Face>,
    margins: Tape,
    bounds: Tape,
    dimension: usize,
}

impl Domain {
    pub(super) fn new(system: &mut System, symbols: &[Expr]) -> Self {
        let mut faces = Vec::new();
        let mut states = vec![None; system.coordinates.len()];
        system.kept.iter().enumerate().for_each(|(state, &coordinate)| states[coordinate] = Some(state));
        for (coordinate, variable) in system.coordinates.iter().enumerate() {
            for (upper, bound) in [(false, variable.domain.lower), (true, variable.domain.upper)] {
                let Some(bound) = bound else { continue };
                let (high, low) = if upper { (bound, variable.value) } else { (variable.value, bound) };
                let margin = system.graph.sub(high, low);
                faces.push(Face { coordinate, state: states[coordinate], upper, bound, margin });
            }
        }
        let dimension = system.state.len();
        let compile = |inputs, part: fn(&Face) -> Expr| {
            Tape::new(&system.graph, inputs, &faces.iter().map(part).collect::<Vec<_>>())
        };
        let (margins, bounds) =
            (compile(symbols, |face| face.margin), compile(&symbols[dimension..], |face| face.bound));
        Self { faces, margins, bounds, dimension }
    }

    pub fn faces(&self) -> &[Face] {
        &self.faces
    }

    /// Takes a point to its distance from each face, positive inside.
    pub fn margins(&self) -> &Tape {
        &self.margins
    }

    /// Takes the varied parameters to each face's bound.
    pub fn face_bounds(&self) -> &Tape {
        &self.bounds
    }

    /// Whether `point` is inside up to rounding, given the size of each variable of the reduced state.
    pub fn contains(&self, point: &[f64], sizes: &[f64]) -> bool {
        let mut margins = self.margins.evaluator::<f64>(());
        self.faces
            .iter()
            .zip(margins.run(point))
            .all(|(face, margin)| *margin >= -1e-13 * face.size(&sizes[..self.dimension]))
    }

    /// The bounds of the reduced state at the given parameters; a missing one is infinite.
    pub fn bounds(&self, parameters: &[f64]) -> Vec<[f64; 2]> {
        let mut bounds = vec![[f64::NEG_INFINITY, f64::INFINITY]; self.dimension];
        for (face, &bound) in self.faces.iter().zip(self.bounds.evaluator::<f64>(()).run(parameters)) {
            if let Some(state) = face.state {
                bounds[state][usize::from(face.upper)] = bound;
            }
        }
        bounds
    }
}
