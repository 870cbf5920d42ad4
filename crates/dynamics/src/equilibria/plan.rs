//! The cases into which `f = 0` was split, compiled, and the interval search over all of them.

use bifurc_algebra::Interval;
use bifurc_expr::Graph;
use rayon::prelude::*;

use super::Gap;
use super::elimination::{Case, Elimination, Method};
use super::krawczyk::Cell;
use super::problem::Problem;
use super::prune::{Pruned, Pruner};
use super::structure::MAX_UNKNOWNS;
use super::turning::{entering_cases, turning_cases};
use crate::VectorField;

/// The boxes spent on a case that can have no isolated root, and on each system of turning points.
const EXPLORATION_BOXES: usize = 1500;
/// With more systems than this, no more are made for the faces of the domain.
const MAX_FACE_PROBLEMS: usize = 200;
/// The undecided boxes of one case from which Newton's method is started.
const PROBES: usize = 24;
/// With less work than this in a budget, threads cost more than they gain.
const PARALLEL_WORK: usize = 10_000_000;

pub(super) struct Plan {
    graph: Graph,
    cases: Vec<(Case, Problem)>,
    /// For each entry of a point, the width of its range or else a guess at its size.
    sizes: Vec<f64>,
}

/// What an interval search gave, as points.
#[derive(Default)]
pub(super) struct Found {
    /// Each root with its enclosure. One root may occur several times.
    pub roots: Vec<(Vec<f64>, Vec<Interval>)>,
    /// Points in boxes that were not decided.
    pub probes: Vec<Vec<f64>>,
    pub gap: Option<Gap>,
}

impl Plan {
    /// For all points within `extent`.
    pub fn new(field: &VectorField, extent: &[Interval], sizes: &[f64], method: Method) -> Self {
        let mut elimination = Elimination::new(field.system().graph.clone(), field, extent, method);
        let cases = elimination.split(Case::of(field));
        let mut graph = elimination.graph;
        let compile = |case: Case| {
            let unbounded = case.unknowns.iter().any(|&i| !extent[i].is_bounded());
            let problem = Problem::new(&mut graph, field, &case, unbounded);
            (case, problem)
        };
        let cases = cases.into_iter().map(compile).collect();
        Self { graph, cases, sizes: sizes.to_vec() }
    }

    /// Searches each of `extents`, with a budget of about `work` tape instructions for each of a few cases.
    pub fn run(&self, field: &VectorField, extents: &[&[Interval]], work: usize) -> Vec<Found> {
        let open = self.cases.iter().filter(|(_, problem)| !problem.unknowns.is_empty()).count();
        let run = |(_, problem): &(Case, Problem)| {
            let boxes = (work / open.clamp(1, 8) / problem.cost()).max(200);
            self.solve(
                field,
                problem,
                extents,
                if problem.is_square() { boxes } else { boxes.min(EXPLORATION_BOXES) },
            )
        };
        let parts: Vec<Vec<Found>> = if work < PARALLEL_WORK {
            self.cases.iter().map(run).collect()
        } else {
            self.cases.par_iter().map(run).collect()
        };
        gather(parts, extents.len())
    }

    /// The systems whose roots are the turning points as the parameters `free` move, and for one
    /// parameter also the points where branches enter the domain.
    pub fn turning_problems(&self, field: &VectorField, extent: &[Interval], free: &[usize]) -> Vec<Problem> {
        let free: Vec<usize> = free.iter().map(|parameter| field.dimension() + parameter).collect();
        let mut elimination = Elimination::new(self.graph.clone(), field, extent, Method::AsWritten);
        let mut problems = Vec::new();
        for (case, _) in
            self.cases.iter().filter(|(case, _)| case.unknowns.len() + free.len() <= MAX_UNKNOWNS)
        {
            let mut cases = turning_cases(&mut elimination.graph, field, case, &free);
            if free.len() == 1 && problems.len() < MAX_FACE_PROBLEMS {
                cases.extend(entering_cases(&mut elimination.graph, field, case));
            }
            for mut case in cases {
                case.unknowns.extend(&free);
                // A parameter mostly enters linearly, which leaves one unknown or none. Solving for two
                // nests the fractions so deeply that intervals lose more than is gained.
                let mut parts = if free.len() == 1 { elimination.split(case) } else { vec![case] };
                parts.retain(|part| part.equations.len() == part.unknowns.len());
                problems.extend(
                    parts.iter().map(|part| Problem::new(&mut elimination.graph, field, part, false)),
                );
            }
        }
        problems
    }

    /// For each of `extents`, the roots of the [`Self::turning_problems`] that a small budget finds, or else
    /// `work` for each problem.
    pub fn turning_points(
        &self,
        field: &VectorField,
        problems: &[Problem],
        extents: &[&[Interval]],
        work: usize,
    ) -> Vec<Found> {
        let solve = |problem: &Problem| {
            self.solve(field, problem, extents, (work / problem.cost()).max(EXPLORATION_BOXES))
        };
        gather(problems.iter().map(solve).collect(), extents.len())
    }

    fn solve(
        &self,
        field: &VectorField,
        problem: &Problem,
        extents: &[&[Interval]],
        boxes: usize,
    ) -> Vec<Found> {
        let mut pruner = Pruner::new(problem, extents, &self.sizes, boxes);
        let (all, mut evaluators) = (pruner.run(), None);
        // The point of a box, if it may lie within the domain and the ranges.
        let mut lift = |extent: usize, cell: &[Interval]| {
            let [state, margins] = evaluators.get_or_insert_with(|| {
                [&problem.state, field.domain().margins()].map(|tape| tape.evaluator::<Interval>(()))
            });
            let enclosure = state.run(pruner.tester.point_of((extent, cell))).to_vec();
            let inside = margins.run(&enclosure).iter().all(|margin| margin.hi() >= 0.0);
            let point = enclosure
                .iter()
                .zip(extents[extent])
                .map(|(&range, &allowed)| representative(range, allowed));
            Some((point.collect::<Option<Vec<f64>>>().filter(|_| inside)?, enclosure))
        };
        all.iter().enumerate().map(|(extent, pruned)| Found::of(pruned, |cell| lift(extent, cell))).collect()
    }
}

/// Joins what each problem gave in each of `count` extents.
fn gather(parts: Vec<Vec<Found>>, count: usize) -> Vec<Found> {
    let mut all: Vec<Found> = (0..count).map(|_| Found::default()).collect();
    for part in parts {
        for (all, part) in all.iter_mut().zip(part) {
            all.roots.extend(part.roots);
            all.probes.extend(part.probes);
            all.gap = all.gap.take().or(part.gap);
        }
    }
    all
}

impl Found {
    fn of(pruned: &Pruned, mut lift: impl FnMut(&[Interval]) -> Option<(Vec<f64>, Vec<Interval>)>) -> Self {
        let mut found =
            Self { roots: pruned.roots.iter().filter_map(|root| lift(root)).collect(), ..Self::default() };
        let Some(first) = pruned.undecided.iter().find(|cell| cell.iter().all(|range| range.is_bounded()))
        else {
            found.gap = (!pruned.undecided.is_empty()).then_some(Gap::Unbounded);
            return found;
        };
        let centre = |cell: &Cell| cell.iter().map(|range| Interval::point(range.mid())).collect::<Cell>();
        let stride = pruned.undecided.len().div_ceil(PROBES);
        found.probes =
            pruned.undecided.iter().step_by(stride).filter_map(|cell| Some(lift(&centre(cell))?.0)).collect();
        found.gap = Some(match lift(first) {
            Some((point, _)) if !pruned.out_of_budget => Gap::Undecided(point),
            _ => Gap::Budget,
        });
        found
    }
}

/// The double that stands for an enclosure: zero or a face if it holds one, else its middle.
fn representative(range: Interval, allowed: Interval) -> Option<f64> {
    let common = range.intersect(allowed)?;
    let round = [0.0, allowed.lo(), allowed.hi()]
        .into_iter()
        .find(|&value| value.is_finite() && common.contains(value));
    Some(round.unwrap_or(common.mid()))
}
