//! A curve of cycles, traced from one of them in both directions.

mod ends;
mod events;
mod face;
mod halving;
mod step;
mod trace;

use std::sync::Arc;

use bifurc_dynamics::VectorField;
use rayon::prelude::*;

use super::collocation::{Condition, CycleSystem};
use super::describe::Describer;
use super::{Cycle, Event, Landmark};
use step::Step;

/// How many added cycles share one system. It is fixed, so that the result does not depend on the threads.
const BATCH: usize = 32;

/// Why a curve ends.
#[derive(Clone, Debug, PartialEq)]
pub enum End {
    /// This parameter reaches the end of its range.
    Range(usize),
    /// The cycle reaches this face of the domain.
    Domain(usize),
    Closed,
    At(Landmark),
    /// The cycle becomes one of half the period, run through twice.
    PeriodDoubling,
    /// The cycle sinks into the invariant face where this variable of the reduced state is zero.
    Face(usize),
    /// The critical multipliers of a torus point meet at this value, 1 or -1.
    Resonance(f64),
    /// A homoclinic orbit's saddle stops being hyperbolic.
    NonHyperbolic,
    /// The period grows without bound, for no cause that was recognised.
    InfinitePeriod,
    InfiniteState,
    /// The limit on steps, work or mesh intervals was reached.
    Budget,
    Stalled,
}

/// What tracing should look out for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Guide<'a> {
    /// Where a curve may end.
    pub landmarks: &'a [Landmark],
    /// Varied parameters, by index, and values at which a cycle is wanted.
    pub marks: &'a [(usize, f64)],
}

/// The part of a curve on one side of its start.
#[derive(Clone, Debug)]
struct Half {
    steps: Vec<Step>,
    /// Each with the number of steps that lead to it.
    cycles: Vec<(f64, Cycle)>,
    end: End,
}

impl Half {
    fn empty(end: End) -> Self {
        Self { steps: Vec::new(), cycles: Vec::new(), end }
    }

    /// How many steps, whole or not, belong to the curve.
    fn reach(&self) -> f64 {
        self.cycles.last().map_or(0.0, |last| last.0)
    }
}

/// Where a curve is traced from.
pub(super) struct Seed {
    pub condition: Condition,
    /// The first cycle of each half that is traced: forwards, and then backwards.
    pub starts: Vec<Cycle>,
    /// A bifurcation that lies just behind those.
    pub origin: Option<Cycle>,
    /// The backward end, if that half is not traced.
    pub behind: Option<End>,
    /// The parameter by whose value a return to the start is recognised.
    pub anchor: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Curve {
    condition: Condition,
    origin: Option<Cycle>,
    /// Backwards and forwards.
    halves: [Half; 2],
    /// The arithmetic that it took, in rough multiplications.
    pub work: u64,
}

impl Curve {
    pub(super) fn trace(field: &VectorField, seed: Seed, guide: Guide) -> Self {
        let mut curve = Self {
            condition: seed.condition,
            origin: seed.origin.clone(),
            halves: [seed.behind.clone().unwrap_or(End::Closed), End::Stalled].map(Half::empty),
            work: 0,
        };
        for (start, side) in seed.starts.iter().zip([1, 0]) {
            curve.halves[side] = trace::follow(field, &seed, start, guide, &mut curve.work);
            if curve.halves[side].end == End::Closed {
                break;
            }
        }
        // Two halves that begin with the same cycle list it once.
        if curve.origin.is_none() && !curve.halves[0].cycles.is_empty() {
            curve.halves[0].cycles.remove(0);
        }
        curve
    }

    /// At the first and at the last cycle.
    pub fn ends(&self) -> [&End; 2] {
        [&self.halves[0].end, &self.halves[1].end]
    }

    /// The cycles that were computed in tracing, in order.
    pub fn cycles(&self) -> impl DoubleEndedIterator<Item = &Cycle> {
        let [backwards, forwards] =
            self.halves.each_ref().map(|half| half.cycles.iter().map(|entry| &entry.1));
        backwards.rev().chain(&self.origin).chain(forwards)
    }

    /// The cycles at which a parameter has this value.
    pub fn cycles_at(&self, field: &VectorField, parameter: usize, value: f64) -> Vec<Cycle> {
        let Some((mut system, mut describer)) = self.tools(field) else { return Vec::new() };
        let mut found: Vec<Cycle> =
            self.cycles().filter(|cycle| cycle.parameters[parameter] == value).cloned().collect();
        for half in &self.halves {
            for (index, step) in half.steps.iter().enumerate() {
                let crossings = step.crossings(&mut system, &mut describer, parameter, value).into_iter();
                found.extend(
                    crossings
                        .filter(|(fraction, _)| index as f64 + fraction <= half.reach())
                        .map(|(_, cycle)| cycle),
                );
            }
        }
        Cycle::distinct(field, found)
    }

    /// Whether `cycle` lies on this curve, which it is compared with at its value of `parameter`.
    pub(super) fn holds(&self, field: &VectorField, cycle: &Cycle, parameter: usize) -> bool {
        let there = self.cycles_at(field, parameter, cycle.parameters[parameter]);
        self.cycles().chain(&there).any(|own| own.is_same(field, cycle))
    }

    /// Adds or drops ordinary cycles, so that there are about `count` in all.
    pub fn resize(&mut self, field: &VectorField, count: usize) {
        let present = self.cycles().count();
        if count < present {
            let mut seen = 0;
            for half in &mut self.halves {
                let reach = half.reach();
                half.cycles.retain(|(position, cycle)| {
                    seen += 1;
                    cycle.event.is_some() || [0.0, reach].contains(position) || seen * count % present < count
                });
            }
            return;
        }
        let total: f64 = self.halves.iter().flat_map(|half| &half.steps).map(|step| step.length).sum();
        let (mut owed, condition) = (0.5, self.condition);
        for half in &mut self.halves {
            let mut positions = Vec::new();
            for (index, step) in half.steps.iter().enumerate() {
                owed += (count - present) as f64 * step.length / total;
                let added = owed.floor();
                owed -= added;
                positions.extend((1..=added as usize).map(|k| index as f64 + k as f64 / (added + 1.0)));
            }
            positions.retain(|&position| position < half.reach());
            let batches = positions.par_chunks(BATCH).flat_map_iter(|positions| {
                let steps = &half.steps;
                let mut system = CycleSystem::new(field, condition, Arc::clone(&steps[0].frame));
                let mut describer = Describer::new(field);
                positions.iter().filter_map(move |&position| {
                    let node = steps[position as usize].node_at(&mut system, position.fract())?;
                    Some((position, describer.cycle(&mut system, node)))
                })
            });
            let added: Vec<(f64, Cycle)> = batches.collect();
            half.cycles.extend(added);
            half.cycles.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
    }

    pub(super) fn events(&self, event: Event) -> impl Iterator<Item = &Cycle> {
        self.cycles().filter(move |cycle| cycle.event == Some(event))
    }

    /// The first or the last cycle, for each end that `matches`.
    pub(super) fn cycles_ending(&self, matches: impl Fn(&End) -> bool) -> impl Iterator<Item = &Cycle> {
        let cycles = [self.cycles().next(), self.cycles().next_back()];
        self.ends()
            .into_iter()
            .zip(cycles)
            .filter(move |(end, _)| matches(end))
            .filter_map(|(_, cycle)| cycle)
    }

    /// For each end in an invariant face, the last cycle and the sign that the vanishing variable had.
    pub(super) fn face_ends(&self, field: &VectorField) -> impl Iterator<Item = (&Cycle, f64)> {
        self.halves.iter().filter_map(|half| match (&half.end, &half.cycles[..]) {
            (&End::Face(variable), [.., (_, before), (_, last)]) => {
                Some((last, before.extents[field.system().kept[variable]][0].signum()))
            }
            _ => None,
        })
    }

    /// The last cycle of the backward (0) or the forward half, if that runs into a period doubling.
    pub(super) fn extrapolated_end(&self, side: usize) -> Option<&Cycle> {
        let half = &self.halves[side];
        half.cycles.last().filter(|_| half.end == End::PeriodDoubling).map(|last| &last.1)
    }

    pub(super) fn replace_end(&mut self, side: usize, cycle: Cycle) {
        if let Some(last) = self.halves[side].cycles.last_mut() {
            last.1 = cycle;
        }
    }

    fn tools<'a>(&self, field: &'a VectorField) -> Option<(CycleSystem<'a>, Describer<'a>)> {
        let frame = Arc::clone(&self.cycles().next()?.frame);
        Some((CycleSystem::new(field, self.condition, frame), Describer::new(field)))
    }
}
