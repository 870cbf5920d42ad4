//! The cases into which `f = 0` was split, compiled, and the interval search over all of them.

use bifurc_algebra::Interval;
use bifurc_expr::Graph;
use rayon::prelude::*;

use super::certify::{Candidate, Certifier, representative};
use super::elimination::{Case, Elimination, Method};
use super::problem::Problem;
use super::prune::{Pruned, Pruner};
use super::structure::MAX_UNKNOWNS;
use super::tally::{Found, Lift, Tally};
use super::turning::{entering_cases, turning_cases};
use super::{Effort, Gap};
use crate::VectorField;

/// The boxes spent on a case that can have no isolated root, and on each system of turning points.
const EXPLORATION_BOXES: usize = 1500;
/// With more systems than this, no more are made for the faces of the domain.
const MAX_FACE_PROBLEMS: usize = 200;
/// The tape instructions in balls that a thorough search may spend on boxes that rounding blurs.
const BALL_WORK: usize = 40_000;
/// With less work than this in a budget, threads cost more than they gain.
const PARALLEL_WORK: usize = 10_000_000;

pub(super) struct Plan {
    graph: Graph,
    cases: Vec<(Case, Problem)>,
    /// For each entry of a point, the width of its range or else a guess at its size.
    sizes: Vec<f64>,
    /// Why the cases may not cover every equilibrium.
    gap: Option<Gap>,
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
        Self { graph, cases, sizes: sizes.to_vec(), gap: elimination.has_assumed.then_some(Gap::NoDomain) }
    }

    /// Searches each of `extents`, with a budget of about `work` tape instructions for each of a few cases.
    pub fn run(
        &self,
        field: &VectorField,
        extents: &[&[Interval]],
        work: usize,
        effort: Effort,
    ) -> Vec<Found> {
        let open = self.cases.iter().filter(|(_, problem)| !problem.unknowns.is_empty()).count();
        let prune = |(_, problem): &(Case, Problem)| {
            let boxes = (work / open.clamp(1, 8) / problem.cost()).max(200);
            let boxes = if problem.is_square() { boxes } else { boxes.min(EXPLORATION_BOXES) };
            let mut pruner = Pruner::new(problem, extents, &self.sizes, boxes);
            if effort == Effort::Thorough {
                pruner.allow_balls(BALL_WORK / open.clamp(1, 8) / problem.cost());
            }
            pruner.run()
        };
        let parts: Vec<Vec<Pruned>> = if work < PARALLEL_WORK {
            self.cases.iter().map(prune).collect()
        } else {
            self.cases.par_iter().map(prune).collect()
        };
        let mut certifier = Certifier::new(field, &self.sizes, effort);
        let mut tallies: Vec<Tally> =
            extents.iter().map(|extent| Tally::new(extent, effort, self.gap.clone())).collect();
        for ((case, problem), part) in self.cases.iter().zip(&parts) {
            let mut lift = Lift::new(problem);
            for (tally, pruned) in tallies.iter_mut().zip(part) {
                for root in &pruned.roots {
                    tally.add_root(
                        Candidate { graph: &self.graph, case, problem, root },
                        &mut lift,
                        &mut certifier,
                    );
                }
                tally.add_undecided(pruned, &mut lift, &mut certifier);
            }
        }
        tallies.into_iter().map(|tally| tally.found).collect()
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
    ) -> Vec<Vec<Vec<f64>>> {
        let (mut points, mut certifier) =
            (vec![Vec::new(); extents.len()], Certifier::new(field, &self.sizes, Effort::Seeding));
        for problem in problems {
            let boxes = (work / problem.cost()).max(EXPLORATION_BOXES);
            let (all, mut lift) =
                (Pruner::new(problem, extents, &self.sizes, boxes).run(), Lift::new(problem));
            for ((points, extent), pruned) in points.iter_mut().zip(extents).zip(all) {
                for enclosure in pruned.roots.iter().map(|root| lift.of(extent, &root.tight)) {
                    if certifier.excludes(&enclosure, extent).is_none() && certifier.is_bounded_on(&enclosure)
                    {
                        points.push(representative(&enclosure, extent));
                    }
                }
            }
        }
        points
    }
}
