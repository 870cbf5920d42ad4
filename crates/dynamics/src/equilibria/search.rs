//! The search for equilibria: prepared once for a box of parameters, then run at any point of it.

use std::sync::OnceLock;

use bifurc_algebra::Interval;
use rayon::prelude::*;

use super::certify::Root;
use super::elimination::Method;
use super::explore::{Explored, Explorer};
use super::multistart::spread;
use super::plan::Plan;
use super::problem::Problem;
use super::structure::MAX_UNKNOWNS;
use super::tally::Found;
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

/// The starts from which a complete list is checked, for one variable.
const CHECK_STARTS: usize = 24;

/// So many points without a certificate get an interval search of their own, within this share of their size.
const LOCAL_SEARCHES: usize = 8;
const NEIGHBOURHOOD: f64 = 1e-3;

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
        plan.turning_points(
            field,
            &self.problems,
            &extents.iter().map(Vec::as_slice).collect::<Vec<_>>(),
            work,
        )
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
            let mut quick = self
                .plan
                .as_ref()
                .map(|plan| plan.run(self.field, &extents, QUICK_WORK, effort))
                .unwrap_or_default();
            quick.resize_with(places.len(), Found::default);
            let is_settled = self.gap.is_none() && quick.iter().all(|found| found.gap.is_none());
            let finish = |(index, quick): (usize, Found)| {
                let result = self.finish(
                    &places[index],
                    extents[index],
                    self.prove(quick, extents[index], effort),
                    effort,
                );
                done();
                result
            };
            let least = if is_settled { places.len() } else { 1 };
            quick.into_par_iter().enumerate().with_min_len(least).map(finish).collect()
        };
        let together = places.len().div_ceil(places.len().div_ceil(TOGETHER).max(1)).max(1);
        places.par_chunks(together).flat_map_iter(search).collect()
    }

    /// Goes on in floating point where intervals have left a gap. Where they have left none, a result of its own
    /// must withstand an attempt to refute that.
    pub(super) fn finish(
        &self,
        parameters: &[f64],
        extent: &[Interval],
        mut found: Found,
        effort: Effort,
    ) -> Equilibria {
        let n = self.field.dimension().max(1);
        let explorer = || {
            let anchor = self.anchor(parameters, &self.field.domain().bounds(parameters));
            Explorer::new(self.field, extent, &self.sizes, anchor, effort)
        };
        found.gap = self.gap.clone().or(found.gap);
        if found.gap.is_none()
            && effort == Effort::Thorough
            && let Some(missed) = explorer().refute(&found.roots, (CHECK_STARTS / n).max(1))
        {
            found.gap = Some(Gap::Conflict(missed.point.clone()));
            found.roots.push(missed);
        }
        let Some(gap) = found.gap.take() else { return Equilibria::new(found.roots, Vec::new(), None, None) };
        let starts = if gap == Gap::Local { 1 } else { effort.budget().1.min(1 + 4000 / n) };
        let Explored { mut certified, mut uncertified, continuum } = explorer().explore(found, starts);
        let mut tries = 0..if effort == Effort::Thorough { LOCAL_SEARCHES } else { 0 };
        uncertified.retain(|point| {
            let Some(mut roots) = tries.next().and_then(|_| self.all_around(point, extent)) else {
                return true;
            };
            roots.retain(|root| root.is_apart_from(&certified));
            certified.extend(roots);
            false
        });
        let gap = if continuum.is_some() { Gap::Continuum } else { gap };
        Equilibria::new(certified, uncertified, continuum, Some(gap))
    }

    /// All equilibria close to `point`, if intervals settle that: where rates only nearly balance, there is none.
    fn all_around(&self, point: &[f64], extent: &[Interval]) -> Option<Vec<Root>> {
        let mut around = extent.to_vec();
        for (i, range) in around.iter_mut().enumerate().take(self.field.dimension()) {
            let reach = NEIGHBOURHOOD * (point[i].abs() + NEIGHBOURHOOD * self.sizes[i]);
            *range = range.intersect(Interval::new(point[i] - reach, point[i] + reach))?;
        }
        self.plan.as_ref()?;
        [Method::AsWritten, Method::Expanded].into_iter().find_map(|method| {
            let plan = Plan::new(self.field, &around, &self.sizes, method);
            let found = plan.run(self.field, &[&around], QUICK_WORK, Effort::Thorough).pop()?;
            found.gap.is_none().then_some(found.roots)
        })
    }

    /// Where a brief search as written has `found` a gap, tries the equations multiplied out, and then both
    /// with all the work.
    fn prove(&self, mut found: Found, extent: &[Interval], effort: Effort) -> Found {
        let is_open = |found: &Found| !matches!(found.gap, None | Some(Gap::Conflict(_)));
        let Some(plan) = self.plan.as_ref().filter(|_| is_open(&found) && self.gap.is_none()) else {
            return found;
        };
        // A search that gives no account of itself has proved nothing.
        let run = |plan: &Plan, work: usize| {
            plan.run(self.field, &[extent], work, effort)
                .pop()
                .unwrap_or(Found { gap: Some(Gap::Budget), ..Found::default() })
        };
        let expanded =
            self.expanded.get_or_init(|| Plan::new(self.field, &self.extent, &self.sizes, Method::Expanded));
        let mut second = run(expanded, QUICK_WORK);
        if second.gap.is_some() && found.gap == Some(Gap::Budget) {
            found = run(plan, effort.budget().0);
        }
        if found.gap.is_some() && second.gap == Some(Gap::Budget) {
            second = run(expanded, effort.budget().0 / 2);
        }
        if second.gap.is_none() {
            return second;
        }
        if found.gap.is_some() {
            second.roots.retain(|root| root.is_apart_from(&found.roots));
            found.roots.extend(second.roots);
        }
        found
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
