//! All the families of cycles that can be found along one parameter.

use std::collections::VecDeque;

use bifurc_dynamics::VectorField;

use super::collocation::Condition;
use super::curve::Seed;
use super::describe::Describer;
use super::seed::{self, Probe};
use super::{Curve, Cycle, End, Event, Guide, Landmark, LandmarkKind};

/// No more families are branched off beyond this number of them, or this work in rough multiplications.
const MAX_BRANCHED: usize = 24;
const MAX_WORK: u64 = 600_000_000;
/// The greatest mismatch between a period doubling and the end of its doubled family.
const EXTRAPOLATED: f64 = 2000.0;

/// A line on which only one of the varied parameters changes, with what is known of its equilibria.
#[derive(Clone, Debug)]
pub struct Line {
    pub parameter: usize,
    /// Its Hopf points and folds.
    pub landmarks: Vec<Landmark>,
    pub probes: Vec<Probe>,
    /// How many period doublings or branch points may lie between a family and one that was found directly.
    pub generations: usize,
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
            generations: line.generations,
            guide,
            found: Self::default(),
            waiting: VecDeque::new(),
            branched: 0,
        };
        if field.dimension() < 2 {
            return search.found;
        }
        let from_hopf_points = || {
            let landmarks = line.landmarks.iter();
            landmarks
                .filter(|landmark| landmark.kind == LandmarkKind::Hopf)
                .for_each(|hopf| search.start_at_hopf(hopf));
            search.branch_off();
        };
        for cycle in rayon::join(from_hopf_points, || seed::simulate(field, &line.probes, line.parameter)).1 {
            search.start_at(cycle, 0);
            search.branch_off();
        }
        search.join_doubled();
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
    generations: usize,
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
        if !self.is_known(&cycle) {
            self.trace(seed::through(cycle, Condition::Family(self.parameter), self.parameter), generation);
        }
    }

    fn trace(&mut self, seed: Seed, generation: usize) {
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
            if generation > self.generations || self.branched == MAX_BRANCHED || work > MAX_WORK {
                self.found.unfollowed.push(cycle);
                continue;
            }
            self.branched += 1;
            let started = match cycle.event {
                Some(Event::Branch) => self.cross(&cycle, generation),
                Some(Event::PeriodDoubling) => seed::from_period_doubling(field, &cycle, parameter, marks)
                    .map(|seed| self.trace(seed, generation)),
                _ => seed::halved(field, &cycle, parameter).map(|half| self.start_at(half, 0)),
            };
            if started.is_none() {
                self.found.failed.push(cycle);
            }
        }
    }

    /// Follows the other family through a branch point; `None` if it cannot be started.
    fn cross(&mut self, cycle: &Cycle, generation: usize) -> Option<()> {
        let (field, parameter) = (self.field, self.parameter);
        if self.face_ends().any(|(end, _)| end.node == cycle.node) {
            self.start_at(Cycle { event: None, ..cycle.clone() }, generation);
            return Some(());
        }
        let known: Vec<f64> =
            self.face_ends().filter(|(end, _)| end.is_same(field, cycle)).map(|end| end.1).collect();
        let seed = seed::from_branch_point(field, cycle, parameter, self.guide.marks, &known)?;
        // What crosses a doubled family at its end is the simple one, run through twice.
        if seed.starts.iter().any(|start| start.turns() == 1 && !self.is_known(start)) {
            self.trace(seed, generation);
        }
        Some(())
    }

    fn is_known(&self, cycle: &Cycle) -> bool {
        self.found.curves.iter().any(|curve| curve.holds(self.field, cycle, self.parameter))
    }

    fn face_ends(&self) -> impl Iterator<Item = (&Cycle, f64)> {
        self.found.curves.iter().flat_map(|curve| curve.face_ends(self.field))
    }

    /// Whether both families that meet at `cycle` are known.
    fn is_explored(&self, cycle: &Cycle) -> bool {
        let curves = self.found.curves.iter();
        match cycle.event {
            Some(Event::Branch) => {
                let passes = curves.flat_map(|curve| curve.events(Event::Branch));
                let passes = passes.filter(|other| other.is_same(self.field, cycle)).count();
                let arrivals = self.face_ends().filter(|(end, _)| end.is_same(self.field, cycle)).count();
                // A family that ends in a face goes on beyond it, if the domain does.
                let is_open = arrivals > 0 && seed::open_sides(self.field, cycle, self.parameter) > arrivals;
                passes > 1 && !is_open
            }
            Some(Event::PeriodDoubling) => curves
                .flat_map(|curve| curve.cycles_ending(|end| *end == End::PeriodDoubling))
                .any(|end| self.period_doubling_at(end).is_some_and(|known| known.node == cycle.node)),
            _ => self.period_doubling_at(cycle).is_some(),
        }
    }

    /// The known period doubling nearest to the `end` of a doubled family, which is only extrapolated.
    fn period_doubling_at(&self, end: &Cycle) -> Option<&Cycle> {
        let mismatch = |cycle: &Cycle| {
            (1e6 * (0.5 * end.period / cycle.period - 1.0).abs()).max(end.mismatch(self.field, cycle))
        };
        let known = self.found.curves.iter().flat_map(|curve| curve.events(Event::PeriodDoubling));
        known
            .filter(|cycle| mismatch(cycle) < EXTRAPOLATED)
            .min_by(|a, b| mismatch(a).total_cmp(&mismatch(b)))
    }

    /// Makes doubled families end at the period doublings as they were located on the simple ones.
    fn join_doubled(&mut self) {
        for (index, side) in (0..self.found.curves.len()).flat_map(|index| [(index, 0), (index, 1)]) {
            let end = self.found.curves[index].extrapolated_end(side);
            let exact =
                end.and_then(|end| seed::doubled(self.field, self.period_doubling_at(end)?, self.parameter));
            if let Some(exact) = exact {
                self.found.curves[index].replace_end(side, exact);
            }
        }
    }
}
