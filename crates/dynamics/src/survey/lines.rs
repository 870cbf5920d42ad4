//! The branches of equilibria along the lines of the grid.

use super::{Network, Survey, product};
use crate::equilibria::Effort;
use crate::track::{Seed, tracer};
use crate::{Axis, Kind};

/// How often branches are handed from line to line.
const MAX_ROUNDS: usize = 9;

/// All branches over one parameter, with the others fixed.
pub(crate) struct Line {
    /// The varied parameters, of which the moving one is NaN.
    pub fixed: Vec<f64>,
    pub network: Network,
}

impl Line {
    pub fn new(parameter: usize, through: &[f64], largest_step: f64) -> Self {
        let mut fixed = through.to_vec();
        fixed[parameter] = f64::NAN;
        Self { fixed, network: Network::new(Kind::Equilibrium.locus(&[parameter]), largest_step) }
    }

    pub fn parameter(&self) -> usize {
        self.network.locus.free[0]
    }

    fn passes(&self, parameters: &[f64]) -> bool {
        self.fixed.iter().zip(parameters).all(|(fixed, p)| fixed.is_nan() || fixed == p)
    }
}

impl Survey<'_> {
    /// Follows every branch along every line of the grid.
    pub(crate) fn lines(&self, largest_step: f64) -> Vec<Line> {
        let mut lines = Vec::new();
        for parameter in 0..self.levels.len() {
            let mut levels = self.levels.clone();
            levels[parameter].truncate(1);
            lines.extend(product(&levels).iter().map(|through| Line::new(parameter, through, largest_step)));
        }
        // The ends of the ranges come last: users put them on thresholds, where no branch can be started.
        let ends = |parameters: &[f64]| {
            self.space.axes.iter().zip(parameters).filter(|(axis, p)| axis.range.contains(p)).count()
        };
        let mut nodes: Vec<_> = self.nodes.iter().collect();
        nodes.sort_by_key(|node| ends(&node.0));
        for (parameters, found) in nodes {
            for line in lines.iter_mut().filter(|line| line.passes(parameters)) {
                line.network.atlas.pending.extend(found.points.iter().map(|point| Seed::exact(point)));
            }
        }
        // Where every node's search is complete, one line has nothing to tell another.
        let exchange = self.levels.len() > 1 && self.nodes.iter().any(|node| node.1.gap.is_some());
        let mut unsearched = Some(lines.iter().map(|line| line.fixed.clone()).collect::<Vec<_>>());
        for _ in 0..MAX_ROUNDS {
            let busy: Vec<&mut Line> =
                lines.iter_mut().filter(|line| !line.network.atlas.pending.is_empty()).collect();
            if busy.is_empty() && unsearched.is_none() {
                break;
            }
            let (handed, turning) = rayon::join(
                || self.space.context.each(busy, |line| self.grow_line(line, exchange)),
                || unsearched.take().map(|lines| self.turning_seeds(&lines)),
            );
            for (index, seeds) in turning.into_iter().flatten() {
                lines[index].network.atlas.pending.extend(seeds);
            }
            for (parameter, seed) in handed.into_iter().flatten() {
                let others = lines.iter_mut().filter(|line| {
                    line.parameter() != parameter && line.passes(&seed.u[self.space.dimension()..])
                });
                others.for_each(|line| line.network.atlas.pending.push_back(seed.clone()));
            }
        }
        lines
    }

    /// Seeds at the spec's own parameters, where a user has seen something. Users also put those on thresholds, so
    /// they are only guesses, and no part of the grid unless nothing is proved anyway.
    pub(crate) fn own_seeds(&self) -> Vec<Seed> {
        if self.nodes.iter().any(|node| node.0 == self.own) {
            return Vec::new();
        }
        self.search.at(&self.own, Effort::Seeding).points.iter().map(|point| Seed::guess(point)).collect()
    }

    /// Further lines in the plane of the parameters `plane`, with any third one `fixed`: those through the spec's own
    /// parameters, and those that cross small closed sets of equilibria.
    pub(crate) fn further_lines(
        &self,
        plane: [usize; 2],
        fixed: Option<(usize, f64)>,
        largest_step: f64,
    ) -> Vec<Line> {
        let (n, mut through) = (self.space.dimension(), self.own.clone());
        fixed.inspect(|&(j, value)| through[j] = value);
        let own = if fixed.is_none() { self.own_seeds() } else { Vec::new() };
        let mut lines = Vec::new();
        for parameter in plane.into_iter().filter(|_| !own.is_empty()) {
            lines
                .push_mut(Line::new(parameter, &through, largest_step))
                .network
                .atlas
                .pending
                .extend(own.clone());
        }
        for (parameter, seed) in self.isola_seeds(&plane, &through) {
            lines
                .push_mut(Line::new(parameter, &seed.u[n..], largest_step))
                .network
                .atlas
                .pending
                .push_back(seed);
        }
        self.space.context.each(lines, |mut line| {
            line.network.grow(&self.space);
            line
        })
    }

    /// Returns the points at which the new branches cross other lines, if they are to be exchanged.
    fn grow_line(&self, line: &mut Line, exchange: bool) -> Vec<(usize, Seed)> {
        let (parameter, locus) = (line.parameter(), line.network.locus.clone());
        let tracks = line.network.grow(&self.space);
        if !exchange {
            return Vec::new();
        }
        let mut tracer = tracer(&self.space, &locus);
        let mut seeds = Vec::new();
        for track in tracks {
            for &level in &self.levels[parameter] {
                let crossings = tracer.crossings(track, self.space.dimension() + parameter, level);
                seeds.extend(
                    crossings
                        .into_iter()
                        .filter_map(|place| place.known)
                        .map(|known| (parameter, Seed::guess(&known.0.u))),
                );
            }
        }
        seeds
    }

    /// The folds and the points on faces along the outermost of `lines`, which are given by their fixed
    /// parameters, since a branch may lie between two nodes. Sheets that reach no such line have a closed fold
    /// curve, which is seeded from its own turning points.
    fn turning_seeds(&self, lines: &[Vec<f64>]) -> Vec<(usize, Vec<Seed>)> {
        let axes = &self.space.axes;
        let range = |(&fixed, axis): (&f64, &Axis)| if fixed.is_nan() { axis.range } else { [fixed; 2] };
        let is_outermost = |fixed: &[f64]| {
            fixed.iter().zip(axes).all(|(fixed, axis)| fixed.is_nan() || axis.range.contains(fixed))
        };
        let search = |parameter: usize| {
            let chosen: Vec<usize> = (0..lines.len())
                .filter(|&k| lines[k][parameter].is_nan() && is_outermost(&lines[k]))
                .collect();
            let boxes: Vec<Vec<_>> =
                chosen.iter().map(|&k| lines[k].iter().zip(axes).map(range).collect()).collect();
            let seeds = |folds: Vec<Vec<f64>>| folds.iter().map(|fold| Seed::guess(fold)).collect();
            chosen
                .into_iter()
                .zip(self.search.turning_points(&[parameter]).within(&boxes).into_iter().map(seeds))
                .collect::<Vec<_>>()
        };
        self.space.context.each((0..axes.len()).collect(), search).concat()
    }
}
