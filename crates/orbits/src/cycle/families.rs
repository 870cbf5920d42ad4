//! All the families of cycles that can be found along one parameter.

use bifurc_continuation::{Atlas, Origin, Seeded, Start};

use super::collocation::Condition;
use super::problem::{CycleProblem, retraces, tracer, trim};
use super::seed::{self, Probe};
use super::{Curve, Cycle, End, Event, Setting, Singularity, SingularityKind, Track, curve};

/// No more families are branched off beyond this number of them, or this work in rough multiplications.
const MAX_BRANCHED: usize = 24;
const MAX_WORK: u64 = 600_000_000;
/// A family that branches off an unstable cycle waits as if its period were this many times as long.
const UNSTABLE_DELAY: f64 = 2.0;

/// A line on which only one of the varied parameters changes, with what is known of its equilibria.
#[derive(Clone, Debug)]
pub(super) struct Line {
    pub parameter: usize,
    /// Its Hopf points and folds.
    pub singularities: Vec<Singularity>,
    pub probes: Vec<Probe>,
    /// How many period doublings or branch points may lie between a family and one that was found directly.
    pub generations: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Families {
    pub curves: Vec<Curve>,
    /// Hopf points at which no cycle could be computed.
    pub barren: Vec<Singularity>,
    /// Period doublings and branch points whose new family could not be started.
    pub failed: Vec<Cycle>,
    /// Those whose new family lies beyond the limits on the search.
    pub unfollowed: Vec<Cycle>,
    /// Of those, the period doublings that follow two others, as in a cascade.
    pub cascades: Vec<Cycle>,
}

#[derive(Clone, Debug)]
pub(super) enum Seed {
    Hopf(Singularity),
    /// An ordinary cycle.
    Through(Cycle),
    /// A cycle at which another family meets a known one. One without an event is the end of a doubled family.
    Junction {
        cycle: Cycle,
        generation: usize,
    },
}

pub(super) struct Search {
    parameter: usize,
    generations: usize,
    /// The families that may still branch off, and the work that they may take.
    branches_left: usize,
    work_left: u64,
    /// The system's work when the last seed was taken.
    work_before: u64,
}

/// The families of one line as they were traced.
pub(super) struct Traced {
    pub parameter: usize,
    pub atlas: Atlas<Cycle, Seed>,
}

impl Traced {
    /// Follows the families of the line's Hopf points, those of the cycles that attract at its probes, and those
    /// that branch off them.
    pub fn new(setting: Setting, line: &Line) -> Self {
        let (parameter, mut atlas) = (line.parameter, Atlas::default());
        if setting.field.dimension() < 2 {
            return Self { parameter, atlas };
        }
        let setting = Setting { singularities: &line.singularities, ..setting };
        let search = Search {
            parameter,
            generations: line.generations,
            branches_left: 0,
            work_left: 0,
            work_before: 0,
        };
        let mut tracer = tracer(setting, Condition::Family(parameter), search);
        let hopf_points =
            line.singularities.iter().filter(|singularity| singularity.kind == SingularityKind::Hopf);
        atlas.pending.extend(hopf_points.cloned().map(Seed::Hopf));
        // Nothing branches off until all seeds are known, so that the budget goes to the best of them.
        let simulated = rayon::join(
            || atlas.grow(&mut tracer).len(),
            || seed::simulate(setting, &line.probes, parameter),
        )
        .1;
        atlas.pending.extend(simulated.into_iter().map(Seed::Through).chain(atlas.unfollowed.drain(..)));
        let (search, fineness) = (&mut tracer.problem.search, setting.context.fineness());
        (search.branches_left, search.work_left) = (MAX_BRANCHED * fineness, MAX_WORK * fineness as u64);
        atlas.grow(&mut tracer);
        // A family that came later may have led to a junction from its other side.
        let Atlas { tracks, failed, unfollowed, .. } = &mut atlas;
        for seeds in [failed, unfollowed] {
            seeds.retain(|seed| !is_explored(setting, parameter, seed, tracks));
        }
        Self { parameter, atlas }
    }

    /// The cycles of all families at a value of their parameter.
    pub fn cycles_at(&self, setting: Setting, value: f64) -> Vec<Cycle> {
        let mut tracer = tracer(setting, Condition::Family(self.parameter), ());
        let marks = self
            .atlas
            .tracks
            .iter()
            .flat_map(|track| curve::marks(&mut tracer, track, self.parameter, value));
        Cycle::distinct(setting.field, marks.filter_map(|place| Some(place.known?.1)))
    }

    /// With about `points` cycles on each family.
    pub fn finish(self, setting: Setting, points: Option<usize>) -> Families {
        use rayon::prelude::*;
        let Atlas { tracks, failed, unfollowed, .. } = self.atlas;
        let curves = tracks.par_iter().map(|track| Curve::new(setting, track, points)).collect();
        let mut families = Families { curves, ..Families::default() };
        for seed in failed {
            match seed {
                Seed::Hopf(hopf) => families.barren.push(hopf),
                Seed::Through(cycle) | Seed::Junction { cycle, .. } => families.failed.push(cycle),
            }
        }
        for seed in unfollowed {
            if let Seed::Junction { cycle, .. } = seed {
                let is_cascade = doublings_before(setting, &cycle, &tracks) >= 2;
                (if is_cascade { &mut families.cascades } else { &mut families.unfollowed }).push(cycle);
            }
        }
        families
    }
}

impl<'a> Seeded for CycleProblem<'a, Search> {
    type Seed = Seed;

    /// Families that are found directly come first, then those that branch off. Stable and short cycles are the
    /// ones that are seen in practice, and the cheapest.
    fn rank(seed: &Seed) -> u64 {
        let (class, period) = match seed {
            Seed::Hopf(_) => (0, 0.0),
            Seed::Through(cycle) => (1, cycle.period),
            Seed::Junction { cycle, .. } => {
                let is_stable = cycle.multipliers.as_ref().is_some_and(|known| known.unstable(1) == 0);
                let turns = match cycle.event {
                    Some(Event::PeriodDoubling) => 2.0,
                    Some(_) => 1.0,
                    None => 0.5,
                };
                (2, cycle.period * turns * if is_stable { 1.0 } else { UNSTABLE_DELAY })
            }
        };
        // The leading bits of a positive number keep its order, and make mirror images equal.
        class << 32 | period.to_bits() >> 40
    }

    fn start(tracer: &mut bifurc_continuation::Tracer<Self>, seed: &Seed, known: &[Track]) -> Start<Cycle> {
        let (setting, search) = (tracer.problem.setting, &mut tracer.problem.search);
        let parameter = search.parameter;
        search.work_before = tracer.problem.system.work;
        if is_explored(setting, parameter, seed, known) {
            return Start::Void;
        }
        let (cycle, generation) = match seed {
            Seed::Hopf(hopf) => return seed::from_hopf(setting, hopf, parameter),
            Seed::Through(cycle) => return Start::At(Origin::through(cycle.clone())),
            Seed::Junction { cycle, generation } => (cycle, *generation),
        };
        if generation > search.generations || search.branches_left == 0 || search.work_left == 0 {
            return Start::Unfollowed;
        }
        search.branches_left -= 1;
        tracing::debug!(event = ?cycle.event, parameters = ?cycle.parameters, period = cycle.period, "branching off");
        match cycle.event {
            Some(Event::PeriodDoubling) => seed::from_period_doubling(setting, cycle, parameter),
            Some(_) if face_ends(known).any(|(end, _)| end.node == cycle.node) => {
                Start::At(Origin::through(Cycle { event: None, ..cycle.clone() }))
            }
            Some(_) => {
                let arrivals = face_ends(known).filter(|(end, _)| end.is_same(setting.field, cycle));
                seed::from_branch_point(
                    setting,
                    cycle,
                    parameter,
                    &arrivals.map(|end| end.1).collect::<Vec<_>>(),
                )
            }
            None => seed::halved(setting.field, cycle, parameter)
                .map_or(Start::Failed, |half| Start::At(Origin::through(half))),
        }
    }

    fn admit(
        tracer: &mut bifurc_continuation::Tracer<Self>,
        seed: &Seed,
        track: &mut Track,
        known: &[Track],
    ) -> Option<Vec<Seed>> {
        let generation = match seed {
            Seed::Junction { cycle, generation } => {
                let (search, work) = (&mut tracer.problem.search, tracer.problem.system.work);
                search.work_left = search.work_left.saturating_sub(work - search.work_before);
                // The family of half the period is no descendant.
                if cycle.event.is_some() { *generation } else { 0 }
            }
            _ => 0,
        };
        (!retraces(tracer, track, known)).then_some(())?;
        trim(tracer.problem.setting.field, track);
        let events =
            track.events.iter().filter(|event| matches!(event.name, Event::PeriodDoubling | Event::Branch));
        let ends = track.tips().into_iter().filter(|(end, tip)| match end {
            End::Face(_) => tip.event.is_some(),
            end => **end == End::PeriodDoubling,
        });
        let junctions = events.map(|event| &event.sample).chain(ends.map(|(_, tip)| tip));
        Some(
            junctions
                .map(|cycle| Seed::Junction { cycle: cycle.clone(), generation: generation + 1 })
                .collect(),
        )
    }
}

/// The cycles of `tracks` with this event, those at their origins and ends included.
fn events(tracks: &[Track], event: Event) -> impl Iterator<Item = &Cycle> {
    let all =
        tracks.iter().flat_map(|track| track.events.iter().map(|event| &event.sample).chain(&track.samples));
    all.filter(move |cycle| cycle.event == Some(event))
}

/// For each end in an invariant face, the last cycle and a cycle before it.
fn face_ends(tracks: &[Track]) -> impl Iterator<Item = (&Cycle, &Cycle)> {
    let ends = tracks.iter().flat_map(|track| track.tips().map(|(end, tip)| (end, tip, track.middle())));
    ends.filter(|(end, tip, _)| matches!(end, End::Face(_)) && tip.event.is_some())
        .map(|(_, tip, middle)| (tip, middle))
}

/// The ends of `track` at which it is two turns of another family.
fn doubled_ends(track: &Track) -> impl Iterator<Item = &Cycle> {
    track.tips().into_iter().filter(|(end, _)| **end == End::PeriodDoubling).map(|(_, tip)| tip)
}

/// Whether every family that meets at a seed is known.
fn is_explored(setting: Setting, parameter: usize, seed: &Seed, known: &[Track]) -> bool {
    let field = setting.field;
    let cycle = match seed {
        Seed::Hopf(hopf) => {
            return known
                .iter()
                .flat_map(|track| &track.ends)
                .any(|end| matches!(end, End::At(at) if at == hopf));
        }
        Seed::Through(_) => return false,
        Seed::Junction { cycle, .. } => cycle,
    };
    match cycle.event {
        Some(Event::PeriodDoubling) => {
            known.iter().flat_map(doubled_ends).any(|end| end.is_double_of(field, cycle))
        }
        Some(_) => {
            let passes = events(known, Event::Branch).filter(|other| other.is_same(field, cycle)).count();
            let arrivals = face_ends(known).filter(|(end, _)| end.is_same(field, cycle)).count();
            // A family that ends in a face goes on beyond it, if the domain does.
            let is_open = arrivals > 0 && seed::open_sides(field, cycle, parameter) > arrivals;
            passes > 1 && !is_open
        }
        None => events(known, Event::PeriodDoubling).any(|simple| cycle.is_double_of(field, simple)),
    }
}

/// How many period doublings lead to the period doubling `cycle`, one from the family of the other.
fn doublings_before(setting: Setting, cycle: &Cycle, tracks: &[Track]) -> usize {
    let parent = |cycle: &&Cycle| {
        let is_there = |track: &&Track| {
            track
                .events
                .iter()
                .any(|event| event.name == Event::PeriodDoubling && event.sample.node == cycle.node)
        };
        let mut origins = doubled_ends(tracks.iter().find(is_there)?);
        origins.find_map(|end| {
            events(tracks, Event::PeriodDoubling).find(|simple| end.is_double_of(setting.field, simple))
        })
    };
    std::iter::successors(Some(cycle), parent).skip(1).take(tracks.len()).count()
}
