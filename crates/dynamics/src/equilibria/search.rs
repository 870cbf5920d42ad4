//! The search for equilibria: prepared once for a box of parameters, then run at any point of it.

use bifurc_algebra::Interval;
use bifurc_expr::Graph;
use rayon::prelude::*;

use super::elimination::{Case, Elimination};
use super::multistart::{multistart, spread};
use super::newton::Newton;
use super::problem::Problem;
use super::prune::{Cell, Pruner};
use super::structure::MAX_UNKNOWNS;
use super::turning::turning_cases;
use super::{Equilibria, Gap};
use crate::VectorField;

/// How much work one search may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// For a result of its own.
    Thorough,
    /// For one of many searches that seed curves.
    Seeding,
}

impl Effort {
    /// The budget of the interval search in tape instructions, and the starts of the heuristic one.
    fn budget(self) -> (usize, usize) {
        match self {
            Self::Thorough => (100_000_000, 256),
            Self::Seeding => (3_000_000, 16),
        }
    }
}

/// The boxes spent on a case that can have no isolated root, or on an unbounded search.
const EXPLORATION_BOXES: usize = 1500;
/// The boxes spent on each system of turning points.
const TURNING_BOXES: usize = 1500;
/// The undecided boxes of one case from which Newton's method is started.
const PROBES: usize = 24;

pub struct Search<'a> {
    field: &'a VectorField,
    graph: Graph,
    cases: Vec<(Case, Problem)>,
    /// Why no run of this search can be complete.
    gap: Option<Gap>,
    /// For each entry of a point, the width of its range or else a guess at its size.
    sizes: Vec<f64>,
}

pub(crate) struct TurningPoints<'a> {
    search: &'a Search<'a>,
    problems: Vec<Problem>,
}

impl TurningPoints<'_> {
    /// Those with parameters within `ranges`. The work is bounded, so they are seeds and prove nothing.
    pub fn within(&self, ranges: &[[f64; 2]]) -> Vec<Vec<f64>> {
        let extent = extent(self.search.field, ranges);
        let roots = |problem| self.search.solve(problem, &extent, TURNING_BOXES).roots;
        self.problems.iter().flat_map(roots).map(|root| root.0).collect()
    }
}

/// What the interval search of one case gave, as points.
#[derive(Default)]
struct Found {
    /// Each root with its enclosure.
    roots: Vec<(Vec<f64>, Vec<Interval>)>,
    probes: Vec<Vec<f64>>,
    gap: Option<Gap>,
}

impl<'a> Search<'a> {
    /// Prepares for parameters within `ranges`. A `local` search follows only the initial state.
    pub fn new(field: &'a VectorField, ranges: &[[f64; 2]], local: bool) -> Self {
        let extent = extent(field, ranges);
        let middle: Vec<f64> = ranges.iter().map(|range| 0.5 * (range[0] + range[1])).collect();
        let initial = field.initial_state(&middle);
        let size = |(i, range): (usize, &Interval)| {
            let known =
                [range.width(), initial.get(i).copied().flatten().unwrap_or(0.0).abs(), range.mignitude()];
            known.into_iter().find(|size| size.is_normal()).unwrap_or(1.0)
        };
        let sizes = extent.iter().enumerate().map(size).collect();
        let gap = if local {
            Some(Gap::Local)
        } else if field.domain().faces().is_empty() {
            Some(Gap::NoDomain)
        } else {
            (field.dimension() > MAX_UNKNOWNS).then_some(Gap::TooLarge(MAX_UNKNOWNS))
        };
        if local || field.dimension() > MAX_UNKNOWNS {
            return Self { field, graph: Graph::new(), cases: Vec::new(), gap, sizes };
        }
        let mut elimination = Elimination::new(field, &extent, gap.is_none());
        let cases = elimination.cases();
        let mut graph = elimination.graph;
        let compile = |case: Case| {
            let unbounded = case.unknowns.iter().any(|&i| !extent[i].is_bounded());
            let problem = Problem::new(&mut graph, field, &case, &[], unbounded);
            (case, problem)
        };
        let cases = cases.into_iter().map(compile).collect();
        Self { field, graph, cases, gap, sizes }
    }

    /// Whether it is known beforehand that no run can be complete.
    pub fn is_heuristic(&self) -> bool {
        self.gap.is_some()
    }

    fn is_local(&self) -> bool {
        self.gap == Some(Gap::Local)
    }

    /// For each variable, the width of its range or else a guess at its size.
    pub fn sizes(&self) -> &[f64] {
        &self.sizes[..self.field.dimension()]
    }

    /// The equilibria at `parameters`, which must lie within the ranges of this search.
    pub fn at(&self, parameters: &[f64], effort: Effort) -> Equilibria {
        let extent = extent(self.field, &parameters.iter().map(|&p| [p, p]).collect::<Vec<_>>());
        let (instructions, starts) = effort.budget();
        let open = self.cases.iter().filter(|(_, problem)| !problem.unknowns.is_empty()).count();
        let run = |(_, problem): &(Case, Problem)| {
            let cost =
                problem.values.cost() * 2 + problem.jacobian.cost() + problem.unknowns.len().pow(3) + 20;
            let boxes = (instructions / open.clamp(1, 8) / cost).max(200);
            let hopeless = !problem.is_square() || self.gap.is_some();
            self.solve(problem, &extent, if hopeless { boxes.min(EXPLORATION_BOXES) } else { boxes })
        };
        let found: Vec<Found> = match effort {
            Effort::Thorough => self.cases.par_iter().map(run).collect(),
            Effort::Seeding => self.cases.iter().map(run).collect(),
        };
        let gap = self.gap.clone().or_else(|| found.iter().find_map(|found| found.gap.clone()));
        let mut result = Equilibria { gap, ..Equilibria::default() };
        let mut rates = self.field.rates().evaluator::<f64>(());
        let mut enclosures: Vec<&[Interval]> = Vec::new();
        for (point, enclosure) in found.iter().flat_map(|found| &found.roots) {
            let overlaps =
                |other: &&[Interval]| other.iter().zip(enclosure).all(|(a, &b)| a.intersect(b).is_some());
            if !enclosures.iter().any(overlaps) && rates.run(point).iter().all(|rate| rate.is_finite()) {
                enclosures.push(enclosure);
                result.points.push(point.clone());
            }
        }
        if result.gap.is_some() {
            let probes = found.into_iter().flat_map(|found| found.probes).collect();
            let starts =
                if self.is_local() { 1 } else { starts.min(1 + 4000 / self.field.dimension().max(1)) };
            self.explore(parameters, probes, starts, &mut result);
        }
        result.points.sort_by(|a, b| {
            a.iter().zip(b).fold(std::cmp::Ordering::Equal, |order, (a, b)| order.then(a.total_cmp(b)))
        });
        result
    }

    /// If the field is finite at none of many states: an equation that is not, one of them, and its value there.
    pub fn undefined(&self, parameters: &[f64]) -> Option<(usize, Vec<f64>, f64)> {
        let (bounds, mut rates) =
            (self.field.domain().bounds(parameters), self.field.rates().evaluator::<f64>(()));
        let anchor = self.anchor(parameters, &bounds);
        let is_finite = |index| {
            rates.run(&spread(&anchor, &bounds, &self.sizes, index)).iter().all(|rate| rate.is_finite())
        };
        (!(1..200).any(is_finite)).then_some(())?;
        let (equation, &value) = rates.run(&anchor).iter().enumerate().find(|rate| !rate.1.is_finite())?;
        Some((equation, anchor, value))
    }

    /// The initial state, with a point of the domain standing in where there is none.
    fn anchor(&self, parameters: &[f64], bounds: &[[f64; 2]]) -> Vec<f64> {
        let initial = self.field.initial_state(parameters).into_iter().zip(bounds).zip(&self.sizes);
        let state = initial.map(|((initial, &[lower, upper]), size)| {
            initial.unwrap_or(if lower.is_finite() { lower + 0.37 * size } else { upper.min(0.0) })
        });
        state.chain(parameters.iter().copied()).collect()
    }

    /// Prepares to find where sets of equilibria turn back as the one or two parameters `free` move.
    pub(crate) fn turning_points(&self, free: &[usize]) -> TurningPoints<'_> {
        let free: Vec<usize> = free.iter().map(|parameter| self.field.dimension() + parameter).collect();
        let mut graph = self.graph.clone();
        let mut problems = Vec::new();
        for (case, _) in &self.cases {
            for case in turning_cases(&mut graph, self.field, case, &free) {
                problems.push(Problem::new(&mut graph, self.field, &case, &free, false));
            }
        }
        TurningPoints { search: self, problems }
    }

    fn solve(&self, problem: &Problem, extent: &[Interval], boxes: usize) -> Found {
        let n = self.field.dimension();
        let mut pruner = Pruner::new(problem, extent, &self.sizes);
        let pruned = pruner.run(boxes);
        if pruned.roots.is_empty() && pruned.undecided.is_empty() {
            return Found::default();
        }
        let mut state = problem.state.evaluator::<Interval>(());
        let mut margins = self.field.domain().margins().evaluator::<Interval>(());
        // The point of a box, if it may lie within the domain and the ranges.
        let mut lift = |cell: &[Interval]| {
            let mut enclosure = pruner.point_of(cell).to_vec();
            let lifted = state.run(&enclosure);
            enclosure[..n].copy_from_slice(lifted);
            let inside = margins.run(&enclosure).iter().all(|margin| margin.hi() >= 0.0);
            let point = enclosure.iter().zip(extent).map(|(&range, &allowed)| representative(range, allowed));
            Some((point.collect::<Option<Vec<f64>>>().filter(|_| inside)?, enclosure))
        };
        let mut found =
            Found { roots: pruned.roots.iter().filter_map(|root| lift(root)).collect(), ..Found::default() };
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

    /// Adds what floating point finds where intervals could not decide, and looks for a continuum.
    fn explore(&self, parameters: &[f64], probes: Vec<Vec<f64>>, starts: usize, result: &mut Equilibria) {
        let mut newton = Newton::new(self.field, &self.sizes);
        let (bounds, proved) = (self.field.domain().bounds(parameters), result.points.len());
        let mut roots = std::mem::take(&mut result.points);
        for probe in probes {
            let root = newton.solve(probe.clone(), &[]).or_else(|| newton.project(probe));
            roots.extend(root.filter(|root| roots.iter().all(|other| newton.distance(other, root) > 1e-6)));
        }
        let anchor = self.anchor(parameters, &bounds);
        multistart(&mut newton, &anchor, (&bounds, &self.sizes), starts, &mut roots);
        if roots.is_empty() {
            roots.extend(newton.project(anchor));
        }
        let inside = |point: &[f64]| self.field.domain().contains(point, &self.sizes);
        for (index, root) in roots.into_iter().enumerate().filter(|(_, root)| inside(root)) {
            if index >= proved && newton.lies_on_continuum(&root, inside) {
                result.continuum.get_or_insert(root);
            } else if index < proved || !result.points.iter().any(|other| newton.is_same_root(other, &root)) {
                result.points.push(root);
            }
        }
        if result.continuum.is_some() {
            result.gap = Some(Gap::Continuum);
        }
    }
}

/// An enclosure of every point whose parameters lie in `ranges` and whose state lies in the domain.
fn extent(field: &VectorField, ranges: &[[f64; 2]]) -> Vec<Interval> {
    let parameters: Vec<Interval> =
        ranges.iter().map(|&[lower, upper]| Interval::new(lower, upper)).collect();
    let mut state = vec![[f64::NEG_INFINITY, f64::INFINITY]; field.dimension()];
    let mut bounds = field.domain().face_bounds().evaluator::<Interval>(());
    for (face, bound) in field.domain().faces().iter().zip(bounds.run(&parameters)) {
        if let Some(i) = face.state {
            state[i][usize::from(face.upper)] = if face.upper { bound.hi() } else { bound.lo() };
        }
    }
    state.into_iter().map(|[lower, upper]| Interval::new(lower, upper)).chain(parameters).collect()
}

/// The double that stands for an enclosure: zero or a face if it holds one, else its middle.
fn representative(range: Interval, allowed: Interval) -> Option<f64> {
    let common = range.intersect(allowed)?;
    let round = [0.0, allowed.lo(), allowed.hi()]
        .into_iter()
        .find(|&value| value.is_finite() && common.contains(value));
    Some(round.unwrap_or(common.mid()))
}
