//! A finished curve: the cycles that are reported of a track.

use bifurc_continuation::{CurveProblem, Node, Place, Step};
use rayon::prelude::*;

use super::collocation::Condition;
use super::problem::{Tracer, tracer};
use super::{Cycle, End, Event, Setting, Track};

/// Unless a number of points is asked for, a curve gets at least this many.
const FEWEST_POINTS: usize = 80;
/// How many added cycles share one system. It is fixed, so that the result does not depend on the threads.
const BATCH: usize = 32;
/// Two turns of a period doubling have a multiplier this near to 1, which is as far as multipliers are trusted.
const DOUBLED_GAP: f64 = 1e-2;

#[derive(Clone, Debug)]
pub struct Curve {
    /// In order, with the bifurcations and the marks. A loop repeats its first at the end.
    pub cycles: Vec<Cycle>,
    /// At the first and at the last cycle.
    pub ends: [End; 2],
    /// For each end at which bifurcations accumulate, the period up to which they were sought.
    pub tails: [Option<f64>; 2],
    /// Cycles beside which there is a bifurcation that could not be located.
    pub unresolved: Vec<Cycle>,
}

impl Curve {
    /// With about `count` cycles, or else those of the track and as many more as a smooth line needs.
    pub(super) fn new(setting: Setting, track: &Track, count: Option<usize>) -> Self {
        let mut own = tracer(setting, track.locus, ());
        let marks: Vec<Place<Cycle>> = setting
            .marks
            .iter()
            .flat_map(|&(parameter, value)| marks(&mut own, track, parameter, value))
            .collect();
        let count = count.unwrap_or(FEWEST_POINTS.max(track.samples.len()));
        let own = std::cell::RefCell::new(own);
        let length = |step: Step<Cycle>| [own.borrow_mut().segment(step).length(); 2];
        let mut places = track.places_with_samples(&marks, count, length);
        // A bifurcation or a mark takes the place of an ordinary cycle.
        let is_special =
            |place: &Place<Cycle>| place.known.as_ref().is_some_and(|known| known.1.event.is_some());
        places.dedup_by(|next, kept| {
            let is_same = (next.step, next.fraction) == (kept.step, kept.fraction) && track.samples.len() > 1;
            if is_same && !is_special(kept) {
                std::mem::swap(next, kept);
            }
            is_same && !is_special(next)
        });
        let batches = places.into_par_iter().chunks(BATCH).flat_map_iter(|places| {
            let mut own = tracer(setting, track.locus, ());
            places.into_iter().filter_map(move |place| cycle_at(&mut own, track, place))
        });
        let mut cycles: Vec<Cycle> = batches.collect();
        if let [first, .., last] = &mut cycles[..]
            && track.ends[1] == End::Closed
        {
            last.clone_from(first);
        }
        let mut ends = track.ends.clone();
        if matches!(track.locus, Condition::Family(_)) {
            for (end, index) in ends.iter_mut().zip([0, cycles.len() - 1]) {
                name_face(setting, end, &mut cycles[index]);
                if *end == End::PeriodDoubling {
                    // In a canard the last cycle stands for the period doubling, but has not its multipliers.
                    cycles[index].multipliers.take_if(|multipliers| multipliers.gap() > DOUBLED_GAP);
                }
            }
        }
        let tails = [last_sought(track.samples.iter()), last_sought(track.samples.iter().rev())];
        Self { cycles, ends, tails, unresolved: track.unresolved.clone() }
    }
}

fn cycle_at(tracer: &mut Tracer, track: &Track, place: Place<Cycle>) -> Option<Cycle> {
    let Some(known) = place.known else {
        let step = track.step(place.step).filter(|_| !tracer.context.is_stopped())?;
        let guess = tracer.segment(step).at(place.fraction);
        let cycle = remeshed(tracer, &guess, None)
            .or_else(|| tracer.node_at(step, place.fraction).map(|node| tracer.problem.sample_step(node)))?;
        return Some(Cycle { is_in_tail: step.ends.iter().any(|end| end.is_in_tail), ..cycle });
    };
    let (cycle, is_inner) =
        (known.1, place.step > 0 && place.fraction == 0.0 && track.step(place.step - 1).is_some());
    tracer.problem.resume(&cycle);
    let better = (is_inner && cycle.event.is_none()).then(|| remeshed(tracer, &cycle.node, None)).flatten();
    Some(Cycle { is_in_tail: cycle.is_in_tail, ..better.unwrap_or(cycle) })
}

/// A mesh suits the start of its step. If it no longer suits `node`, this is the cycle on one that does, with a
/// parameter `held` if that is asked for.
fn remeshed(tracer: &mut Tracer, node: &Node, held: Option<usize>) -> Option<Cycle> {
    let (problem, corrector) = (&mut tracer.problem, &mut tracer.corrector);
    (problem.locus() != Condition::Homoclinic && !problem.system.resolves(&node.u)).then_some(())?;
    let mut node = node.clone();
    problem.system.remesh(&mut node);
    let is_corrected = match held {
        Some(parameter) => corrector.correct_holding(problem, &mut node, parameter),
        None => corrector.correct(problem, &mut node),
    };
    let is_in_range =
        (0..problem.system.layout().parameters).all(|j| problem.setting.clamped(j, node.u[j]) == node.u[j]);
    (is_corrected && is_in_range).then(|| problem.sample_step(node))
}

/// A family whose last cycle lies in a face meets the family of that face, whether it was traced to there or from
/// there, and in whatever coordinates.
fn name_face(setting: Setting, end: &mut End, last: &mut Cycle) {
    if let End::Domain(face) = *end
        && let Some(state) = setting.field.domain().faces()[face].state
        && last.peak(setting.field, state) == 0.0
    {
        *end = End::Face(state);
    }
    if matches!(end, End::Face(_)) {
        last.event = last.event.or(Some(Event::Branch));
    }
}

/// If `samples` begin in a tail, the period of the first beyond it.
fn last_sought<'a>(mut samples: impl Iterator<Item = &'a Cycle>) -> Option<f64> {
    samples.next().filter(|tip| tip.is_in_tail)?;
    samples.find(|cycle| !cycle.is_in_tail).map(|cycle| cycle.period)
}

/// The places of `track` at which a parameter has this value, each with its cycle.
pub(super) fn marks(tracer: &mut Tracer, track: &Track, parameter: usize, value: f64) -> Vec<Place<Cycle>> {
    let mut places = tracer.crossings(track, parameter, value);
    for (node, cycle) in places.iter_mut().filter_map(|place| place.known.as_deref_mut()) {
        tracer.problem.resume(cycle);
        let first = tracer.problem.sample(node.clone());
        let better = remeshed(tracer, node, Some(parameter));
        let better = better.filter(|better| better.is_same(tracer.problem.setting.field, &first));
        *cycle = better.unwrap_or(first).with_event(Event::Mark);
    }
    places
}
