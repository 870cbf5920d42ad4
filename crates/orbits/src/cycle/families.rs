//! All the families of cycles that can be found along one parameter.

use std::collections::VecDeque;

use bifurc_dynamics::VectorField;
use rayon::prelude::*;

use super::collocation::{Condition, generic_entry};
use super::curve::Seed;
use super::describe::Describer;
use super::seed::{self, Simulator};
use super::{Curve, Cycle, End, Event, Guide, Landmark, LandmarkKind};

/// How many period doublings or branch points may lie between a family and one that was found directly.
const MAX_GENERATION: usize = 3;
/// No more families are branched off beyond this number of them, or this work in rough multiplications.
const MAX_BRANCHED: usize = 24;
const MAX_WORK: u64 = 600_000_000;

/// Parameters at which attracting cycles are sought by simulation.
#[derive(Clone, Debug)]
pub struct Probe {
    /// All the varied parameters.
    pub parameters: Vec<f64>,
    /// The reduced states of the unstable equilibria there.
    pub unstable: Vec<Vec<f64>>,
}

/// A line on which only one of the varied parameters changes, with what is known of its equilibria.
#[derive(Clone, Debug)]
pub struct Line {
    pub parameter: usize,
    /// Its Hopf points and folds.
    pub landmarks: Vec<Landmark>,
    pub probes: Vec<Probe>,
}

#[derive(Clone, Debug, Default)]
pub struct Families {
    pub curves: Vec<Curve>,
    /// Hopf points at which no cycle could be computed.
    pub barren: Vec<Landmark>,
    /// Period doublings and branch points whose new family could not be started.
    pub failed: Vec<Cycle>,
    /// Those whose new family lies beyond the limits on the search.
    pub unfollowed: Vec<Cycle>,
}

impl Families {
    /// Follows the families of the line's Hopf points, those of the cycles that attract at its probes, and
    /// those that branch off them.
    pub fn find(field: &VectorField, line: &Line, marks: &[(usize, f64)]) -> Self {
        let guide = Guide { landmarks: &line.landmarks, marks };
        let mut search = Search {
            field,
            parameter: line.parameter,
            guide,
            found: Self::default(),
            waiting: VecDeque::new(),
            branched: 0,
        };
        if field.dimension() < 2 {
            return search.found;
        }
        for hopf in line.landmarks.iter().filter(|landmark| landmark.kind == LandmarkKind::Hopf) {
            search.start_at_hopf(hopf);
        }
        search.branch_off();
        for cycle in simulate(field, line) {
            search.start_at(cycle, 0);
            search.branch_off();
        }
        search.found
    }

    /// The cycles of all families at a value of their parameter.
    pub fn cycles_at(&self, field: &VectorField, parameter: usize, value: f64) -> Vec<Cycle> {
        self.curves.iter().flat_map(|curve| curve.cycles_at(field, parameter, value)).collect()
    }
}

struct Search<'a> {
    field: &'a VectorField,
    parameter: usize,
    guide: Guide<'a>,
    found: Families,
    /// Cycles at which another family meets a known one, each with that family's generation. One without an
    /// event is the end of a doubled family.
    waiting: VecDeque<(Cycle, usize)>,
    branched: usize,
}

impl Search<'_> {
    fn start_at_hopf(&mut self, hopf: &Landmark) {
        let end = End::At(hopf.clone());
        if self.found.curves.iter().any(|curve| curve.ends().contains(&&end)) {
            return;
        }
        match seed::from_hopf(self.field, hopf, self.parameter, self.guide.marks) {
            Some(seed) if Describer::new(self.field).face_crossed(&seed.starts[0]).is_some() => {}
            Some(seed) => self.trace(seed, 0),
            None => self.found.barren.push(hopf.clone()),
        }
    }

    fn start_at(&mut self, cycle: Cycle, generation: usize) {
        if !self.found.curves.iter().any(|curve| curve.holds(self.field, &cycle, self.parameter)) {
            self.trace(seed::through(cycle, Condition::Family(self.parameter), self.parameter), generation);
        }
    }

    fn trace(&mut self, seed: Seed, generation: usize) {
        if seed.starts.is_empty() {
            return;
        }
        let curve = Curve::trace(self.field, seed, self.guide);
        let junctions = curve.events(Event::PeriodDoubling).chain(curve.events(Event::Branch));
        let junctions = junctions.chain(curve.cycles_ending(|end| *end == End::PeriodDoubling));
        self.waiting.extend(junctions.map(|cycle| (cycle.clone(), generation + 1)));
        self.found.curves.push(curve);
    }

    fn branch_off(&mut self) {
        let (field, parameter, marks) = (self.field, self.parameter, self.guide.marks);
        while let Some((cycle, generation)) = self.waiting.pop_front() {
            if self.is_explored(&cycle) {
                continue;
            }
            let work: u64 = self.found.curves.iter().rev().take(self.branched).map(|curve| curve.work).sum();
            if generation > MAX_GENERATION || self.branched == MAX_BRANCHED || work > MAX_WORK {
                self.found.unfollowed.push(cycle);
                continue;
            }
            self.branched += 1;
            let started = match cycle.event {
                Some(Event::Branch) => seed::from_branch_point(field, &cycle, parameter, marks)
                    .map(|seed| self.trace(seed, generation)),
                Some(Event::PeriodDoubling) => seed::from_period_doubling(field, &cycle, parameter, marks)
                    .map(|seed| self.trace(seed, generation)),
                _ => seed::halved(field, &cycle, parameter).map(|half| self.start_at(half, 0)),
            };
            if started.is_none() {
                self.found.failed.push(cycle);
            }
        }
    }

    /// Whether both families that meet at `cycle` are known.
    fn is_explored(&self, cycle: &Cycle) -> bool {
        let curves = self.found.curves.iter();
        let meets = |other: &Cycle, ratio: f64| {
            (other.period / cycle.period / ratio - 1.0).abs() < 1e-3 && other.has_orbit_of(self.field, cycle)
        };
        match cycle.event {
            Some(Event::Branch) => {
                let passes =
                    curves.flat_map(|curve| curve.events(Event::Branch)).filter(|other| meets(other, 1.0));
                passes.count() > 1
            }
            Some(Event::PeriodDoubling) => curves
                .flat_map(|curve| curve.cycles_ending(|end| *end == End::PeriodDoubling))
                .any(|end| meets(end, 2.0)),
            _ => curves.flat_map(|curve| curve.events(Event::PeriodDoubling)).any(|other| meets(other, 0.5)),
        }
    }
}

/// The cycles that attract at the probes, and in the plane also those that repel.
fn simulate(field: &VectorField, line: &Line) -> Vec<Cycle> {
    if line.probes.is_empty() {
        return Vec::new();
    }
    let simulator = Simulator::new(field);
    let directions = if field.dimension() == 2 { &[1.0, -1.0][..] } else { &[1.0] };
    let starts = line.probes.iter().flat_map(|probe| starts(field, probe));
    let runs: Vec<(Vec<f64>, f64)> =
        starts.flat_map(|start| directions.iter().map(move |&way| (start.clone(), way))).collect();
    runs.par_iter()
        .filter_map(|(start, direction)| simulator.limit_cycle(start, *direction, line.parameter))
        .collect()
}

/// Points to simulate from: the initial state, each side of each unstable equilibrium, and two in the domain.
fn starts(field: &VectorField, probe: &Probe) -> Vec<Vec<f64>> {
    let (bounds, initial) =
        (field.domain().bounds(&probe.parameters), field.initial_state(&probe.parameters));
    let typical = |i: usize| {
        let known = probe
            .unstable
            .iter()
            .map(|state| state[i])
            .chain(initial[i])
            .fold(0.0, |size, x: f64| x.abs().max(size));
        let width = bounds[i][1] - bounds[i][0];
        [known, width, 1.0].into_iter().find(|size| size.is_normal()).unwrap_or(1.0)
    };
    let point = |coordinate: &dyn Fn(usize) -> f64| -> Vec<f64> {
        let inside = |i: usize| {
            let (x, [lower, upper]) = (coordinate(i), bounds[i]);
            // Reflected in a face, since on an invariant one the solution would stay.
            (if x < lower {
                2.0 * lower - x
            } else if x > upper {
                2.0 * upper - x
            } else {
                x
            })
            .max(lower)
            .min(upper)
        };
        (0..bounds.len()).map(inside).chain(probe.parameters.iter().copied()).collect()
    };
    let mut starts = Vec::new();
    if initial.iter().any(Option::is_some) {
        starts.push(point(&|i| initial[i].unwrap_or(0.1 * typical(i))));
    }
    for (state, side) in probe.unstable.iter().flat_map(|state| [(state, 0.05), (state, -0.05)]) {
        starts.push(point(&|i| state[i] + side * generic_entry(i) * typical(i)));
    }
    for offset in [3, 11] {
        starts.push(point(&|i| match (bounds[i], generic_entry(i + offset) + 0.4) {
            ([lower, upper], part) if (upper - lower).is_finite() => {
                lower + (0.1 + 0.8 * part) * (upper - lower)
            }
            (_, part) => (4.0 * part - 2.0) * typical(i),
        }));
    }
    starts
}
