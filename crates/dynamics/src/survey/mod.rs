//! Finding where curves are, from the domain and the ranges alone.
//!
//! All equilibria are sought at the nodes of a grid over the parameters, and their branches are followed
//! along the grid's lines. Every curve that crosses a line shows there as a special point.

mod corners;
mod coverage;
mod descent;
mod isolas;
mod lines;
mod network;

use bifurc_continuation::Context;

pub use coverage::Coverage;
pub(crate) use lines::Line;
pub(crate) use network::Network;

use crate::equilibria::{Effort, Equilibria, Search};
use crate::{Axis, Space, VectorField};

/// The grid's inner levels avoid round numbers, at which models have their symmetries.
const SWEEP_LEVELS: [f64; 11] =
    [0.0, 0.0413, 0.1327, 0.2519, 0.3761, 0.5107, 0.6337, 0.7583, 0.8741, 0.9613, 1.0];
const PLANE_LEVELS: [f64; 5] = [0.0, 0.2371, 0.5137, 0.7683, 1.0];

/// The equilibria at the nodes of the grid, and the scales that they suggest.
pub struct Survey<'a> {
    pub space: Space<'a>,
    pub search: Search<'a>,
    /// For each varied parameter, its values on the grid, in increasing order.
    pub(crate) levels: Vec<Vec<f64>>,
    /// Each node's parameters and equilibria.
    nodes: Vec<(Vec<f64>, Equilibria)>,
    /// The spec's own parameters, within the ranges.
    own: Vec<f64>,
    is_local: bool,
}

impl<'a> Survey<'a> {
    /// There is one axis for each of the field's varied parameters. A `local` survey looks only for the
    /// equilibrium that is reached from the initial state.
    pub fn new(field: &'a VectorField, axes: Vec<Axis>, local: bool, context: &'a Context) -> Self {
        let ranges: Vec<[f64; 2]> = axes.iter().map(|axis| axis.range).collect();
        let search = Search::new(field, &ranges, local);
        let base = field
            .system()
            .varied
            .iter()
            .zip(&ranges)
            .map(|(varied, range)| varied.value.max(range[0]).min(range[1]));
        let base: Vec<f64> = base.collect();
        let fractions: &[f64] = if axes.len() == 1 { &SWEEP_LEVELS } else { &PLANE_LEVELS };
        // The initial state is a hint only at the parameters' own values.
        let levels_of = |(axis, &own): (&Axis, &f64)| {
            levels(axis, fractions, context.fineness(), search.is_heuristic().then_some(own))
        };
        let levels: Vec<Vec<f64>> = axes.iter().zip(&base).map(levels_of).collect();
        let grid = if local { vec![base.clone()] } else { product(&levels) };
        context.expect_tasks(grid.len());
        let found = search.at_each(&grid, Effort::Seeding, &|| context.finish_task());
        let nodes: Vec<_> = grid.into_iter().zip(found).collect();
        let samples: Vec<&[f64]> = nodes.iter().flat_map(|node| &node.1.points).map(Vec::as_slice).collect();
        let space = Space::new(field, context, axes, search.sizes(), &samples);
        Self { space, search, levels, nodes, own: base, is_local: local }
    }

    /// How hard the searches beside the grid try.
    pub(crate) fn effort(&self) -> Effort {
        if self.space.context.refinement > 0 { Effort::Thorough } else { Effort::Seeding }
    }

    /// What the searches at the nodes have shown.
    pub(crate) fn coverage(&self) -> Coverage {
        let found = || self.nodes.iter().map(|node| &node.1);
        Coverage {
            searches: self.nodes.len(),
            proved: found().filter(|found| found.gap.is_none()).count(),
            gap: found().find_map(|found| found.gap.clone()),
            continua: found().filter_map(|found| found.continuum.clone()).collect(),
            ..Coverage::default()
        }
    }
}

/// A run that is `fineness` times as fine has as many times the levels.
fn levels(axis: &Axis, fractions: &[f64], fineness: usize, own: Option<f64>) -> Vec<f64> {
    let between =
        |&[from, to]: &[f64; 2]| (1..fineness).map(move |k| from + (to - from) * k as f64 / fineness as f64);
    let fractions = fractions.iter().copied().chain(fractions.array_windows().flat_map(between));
    let mut levels: Vec<f64> = fractions.map(|fraction| axis.at(fraction)).chain(own).collect();
    if !axis.log && axis.spans_decades() {
        levels.extend([0.3, 0.6].map(|fraction| Axis { log: true, ..*axis }.at(fraction)));
    }
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    levels
}

/// Every choice of one value from each list.
fn product(lists: &[Vec<f64>]) -> Vec<Vec<f64>> {
    lists.iter().fold(vec![Vec::new()], |heads, list| {
        heads.iter().flat_map(|head| list.iter().map(move |&value| [&head[..], &[value]].concat())).collect()
    })
}
