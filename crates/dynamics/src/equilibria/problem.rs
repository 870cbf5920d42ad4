//! One case of the elimination, compiled for the interval search.

use bifurc_algebra::Interval;
use bifurc_expr::{Expr, Graph, Tape};

use super::elimination::Case;
use super::structure::split_power;
use crate::VectorField;

/// Equations in some entries of a point. Every tape takes a whole point, and ignores the eliminated entries.
pub(super) struct Problem {
    /// Indices into a point.
    pub unknowns: Vec<usize>,
    pub equations: usize,
    /// The equations, then the margins that the unknowns' own bounds do not settle.
    pub values: Tape,
    /// The equations' derivatives by the unknowns, row by row.
    pub jacobian: Tape,
    /// The whole point.
    pub state: Tape,
    /// For one equation in one unbounded unknown `x`: the equation in `1/x`, cleared of that pole.
    pub tail: Option<Tape>,
}

impl Problem {
    pub fn new(graph: &mut Graph, field: &VectorField, case: &Case, unbounded: bool) -> Self {
        let symbols = field.symbols();
        let unknowns = case.unknowns.clone();
        let unknown_symbols: Vec<Expr> = unknowns.iter().map(|&i| symbols[i]).collect();
        let mut jacobian = vec![Expr::ZERO; case.equations.len() * unknowns.len()];
        for (row, entries) in graph.jacobian(&case.equations, &unknown_symbols).into_iter().enumerate() {
            entries.into_iter().for_each(|(column, entry)| jacobian[row * unknowns.len() + column] = entry);
        }
        let faces = field.domain().faces().iter();
        let open = faces.filter(|face| face.state.is_none_or(|state| !unknowns.contains(&state)));
        let state = symbols.iter().copied().zip(case.state.iter().copied()).collect();
        let mut margins = graph.substitute(&open.map(|face| face.margin).collect::<Vec<_>>(), &state);
        // The entry of a parameter that was solved for still holds its range, which its value must meet.
        for (&range, &value) in
            symbols.iter().zip(&case.state).skip(field.dimension()).filter(|(range, value)| range != value)
        {
            margins.extend([graph.sub(value, range), graph.sub(range, value)]);
        }
        let tail = match (&case.equations[..], &unknown_symbols[..]) {
            (&[equation], &[x]) if unbounded => {
                let inverse = graph.div(Expr::ONE, x);
                let inverted = graph.substitute(&[equation], &[(x, inverse)].into_iter().collect())[0];
                let cleared = split_power(graph, inverted, x, false).map_or(inverted, |split| split.1);
                Some(Tape::new(graph, symbols, &[cleared]))
            }
            _ => None,
        };
        Self {
            equations: case.equations.len(),
            values: Tape::new(graph, symbols, &[&case.equations[..], &margins].concat()),
            jacobian: Tape::new(graph, symbols, &jacobian),
            state: Tape::new(graph, symbols, &case.state),
            unknowns,
            tail,
        }
    }

    /// The work on one box, in tape instructions.
    pub fn cost(&self) -> usize {
        self.values.cost() * 2 + self.jacobian.cost() + self.unknowns.len().pow(3) + 20
    }

    /// The whole point `extent`, with a box of the unknowns put in.
    pub fn point(&self, extent: &[Interval], cell: &[Interval]) -> Vec<Interval> {
        let mut point = extent.to_vec();
        self.unknowns.iter().zip(cell).for_each(|(&i, &range)| point[i] = range);
        point
    }

    pub fn is_square(&self) -> bool {
        self.equations == self.unknowns.len()
    }
}
