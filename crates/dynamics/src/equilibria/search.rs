//! The search for equilibria: prepared once for a box of parameters, then run at any point of it.

use std::cmp::Ordering;
use std::sync::OnceLock;

use bifurc_algebra::Interval;
use rayon::prelude::*;

use super::elimination::Method;
use super::multistart::{multistart, spread};
use super::newton::Newton;
use super::plan::{Found, Plan};
use super::problem::Problem;
use super::structure::MAX_UNKNOWNS;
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

/// The budget of a first try, and of a search that cannot be complete anyway.
const QUICK_WORK: usize = 300_000;

/// At most this many searches share their queues. It is fixed, so that results do not depend on the threads.
const TOGETHER: usize = 16;

/// The budget for all turning points of a sweep.
const SWEEP_WORK: usize = 100_000_000;

pub struct Search<'a> {
    field: &'a VectorField,
    /// An enclosure of every point at which the search may run.
    extent: Vec<Interval>,
    /// `None` if there is to be no interval search.
    plan: Option<Plan>,
    /// For where the first plan fails. It is dearer to make, and better at cancellation.
    expanded: OnceLock<Plan>,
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
    /// Those within each of the `boxes` of parameters. The work is bounded, so they are seeds and prove nothing.
    pub fn within(&self, boxes: &[Vec<[f64; 2]>]) -> Vec<Vec<Vec<f64>>> {
        let Search { field, plan: Some(plan), .. } = self.search else {
            return vec![Vec::new(); boxes.len()];
        };
        let extents: Vec<_> = boxes.iter().map(|ranges| extent(field, ranges)).collect();
        // A sweep has one line, and no others that would cross an isola of it.
        let is_sweep = field.system().varied.len() == 1 && !self.search.is_heuristic();
        let work = if is_sweep { SWEEP_WORK / self.problems.len().max(4) } else { 0 };
        let found = plan.turning_points(
            field,
            &self.problems,
            &extents.iter().map(Vec::as_slice).collect::<Vec<_>>(),
            work,
        );
        found.into_iter().map(|found| found.roots.into_iter().map(|root| root.0).collect()).collect()
    }
}

impl<'a> Search<'a> {
    /// Prepares for parameters within `ranges`. A `local` search follows only the initial state.
    pub fn new(field: &'a VectorField, ranges: &[[f64; 2]], local: bool) -> Self {
        let extent = extent(field, ranges);
        let own: Vec<f64> = field.system().varied.iter().map(|varied| varied.value).collect();
        let initial = field.initial_state(&own);
        let size = |(i, range): (usize, &Interval)| {
            let known =
                [range.width(), initial.get(i).copied().flatten().unwrap_or(0.0).abs(), range.mignitude()];
            known.into_iter().find(|size| size.is_normal()).unwrap_or(1.0)
        };
        let sizes: Vec<f64> = extent.iter().enumerate().map(size).collect();
        let gap = if local {
            Some(Gap::Local)
        } else if field.domain().faces().is_empty() {
            Some(Gap::NoDomain)
        } else {
            (field.dimension() > MAX_UNKNOWNS).then_some(Gap::TooLarge(MAX_UNKNOWNS))
        };
        let method = if gap.is_some() { Method::Hopeful } else { Method::AsWritten };
        let plan =
            (!local && field.dimension() <= MAX_UNKNOWNS).then(|| Plan::new(field, &extent, &sizes, method));
        Self { field, extent, plan, expanded: OnceLock::new(), gap, sizes }
    }

    /// Whether it is known beforehand that no run can be complete.
    pub fn is_heuristic(&self) -> bool {
        self.gap.is_some()
    }

    /// For each variable, the width of its range or else a guess at its size.
    pub fn sizes(&self) -> &[f64] {
        &self.sizes[..self.field.dimension()]
    }

    /// The equilibria at `parameters`, which must lie within the ranges of this search.
    pub fn at(&self, parameters: &[f64], effort: Effort) -> Equilibria {
        self.at_each(&[parameters.to_vec()], effort, &|| ()).pop().unwrap_or_default()
    }

    /// The same at several places, which is faster than one by one. Calls `done` as each is finished.
    pub fn at_each(&self, places: &[Vec<f64>], effort: Effort, done: &(dyn Fn() + Sync)) -> Vec<Equilibria> {
        let search = |places: &[Vec<f64>]| -> Vec<Equilibria> {
            let extent =
                |place: &Vec<f64>| extent(self.field, &place.iter().map(|&p| [p, p]).collect::<Vec<_>>());
            let extents: Vec<_> = places.iter().map(extent).collect();
            let extents: Vec<&[Interval]> = extents.iter().map(Vec::as_slice).collect();
            let mut quick =
                self.plan.as_ref().map(|plan| plan.run(self.field, &extents, QUICK_WORK)).unwrap_or_default();
            quick.resize_with(places.len(), Found::default);
            let is_settled = self.gap.is_none() && quick.iter().all(|found| found.gap.is_none());
            let finish = |(index, quick): (usize, Found)| {
                let result = self.finish(&places[index], self.prove(quick, extents[index], effort), effort);
                done();
                result
            };
            let least = if is_settled { places.len() } else { 1 };
            quick.into_par_iter().enumerate().with_min_len(least).map(finish).collect()
        };
        let together = places.len().div_ceil(places.len().div_ceil(TOGETHER).max(1)).max(1);
        places.par_chunks(together).flat_map_iter(search).collect()
    }

    /// Drops repeated roots, and goes on in floating point where intervals left a gap.
    fn finish(&self, parameters: &[f64], found: Found, effort: Effort) -> Equilibria {
        let mut result = Equilibria { gap: self.gap.clone().or(found.gap), ..Equilibria::default() };
        let mut rates = self.field.rates().evaluator::<f64>(());
        let mut enclosures: Vec<&[Interval]> = Vec::new();
        for (point, enclosure) in &found.roots {
            let overlaps =
                |other: &&[Interval]| other.iter().zip(enclosure).all(|(a, &b)| a.intersect(b).is_some());
            if !enclosures.iter().any(overlaps) && rates.run(point).iter().all(|rate| rate.is_finite()) {
                enclosures.push(enclosure);
                result.points.push(point.clone());
            }
        }
        if result.gap.is_some() {
            let starts = if self.gap == Some(Gap::Local) {
                1
            } else {
                effort.budget().1.min(1 + 4000 / self.field.dimension().max(1))
            };
            self.explore(parameters, found.probes, starts, &mut result);
        }
        result.points.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        result
    }

    /// Where a brief search as written has `found` a gap, tries the equations multiplied out, and then both
    /// with all the work.
    fn prove(&self, mut found: Found, extent: &[Interval], effort: Effort) -> Found {
        let Some(plan) = self.plan.as_ref().filter(|_| found.gap.is_some() && self.gap.is_none()) else {
            return found;
        };
        let run = |plan: &Plan, work: usize| plan.run(self.field, &[extent], work).pop().unwrap_or_default();
        let expanded =
            self.expanded.get_or_init(|| Plan::new(self.field, &self.extent, &self.sizes, Method::Expanded));
        let mut newton = Newton::new(self.field, &self.sizes);
        let mut second = run(expanded, QUICK_WORK);
        if second.gap.is_some() && found.gap == Some(Gap::Budget) {
            found = run(plan, effort.budget().0);
        }
        if found.gap.is_some() && second.gap == Some(Gap::Budget) {
            second = run(expanded, effort.budget().0 / 2);
        }
        // A numerator also vanishes where the equation is 0/0, and only an exact 0/0 is sure to be dropped.
        let mut rates = self.field.rates().evaluator::<f64>(());
        let is_settled = |(point, _): &(Vec<f64>, _)| {
            newton.is_root(point) || rates.run(point).iter().any(|rate| !rate.is_finite())
        };
        if second.gap.is_none() && second.roots.iter().all(is_settled) { second } else { found }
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
        TurningPoints {
            search: self,
            problems: self
                .plan
                .iter()
                .flat_map(|plan| plan.turning_problems(self.field, &self.extent, free))
                .collect(),
        }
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
            if newton.lies_on_continuum(&root, inside) {
                // The point with the fewest zeros shows best where the continuum lies.
                let zeros = |point: &Vec<f64>| point.iter().filter(|&&x| x == 0.0).count();
                result.continuum = result.continuum.take().into_iter().chain([root]).min_by_key(zeros);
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
