//! The approach of a family to a homoclinic orbit of a saddle-focus.
//!
//! There the parameter winds about its limit, with a fold and a period doubling or branch point at each of
//! infinitely many turns. They are evenly spaced in the period, by half a turn of the focus for each passage
//! (Glendinning and Sparrow, J. Stat. Phys. 35, 1984), and each is harder to compute than the last.

use std::f64::consts::PI;

use bifurc_continuation::Tracer;
use bifurc_dynamics::VectorField;

use super::CycleProblem;
use crate::cycle::saddle::{self, NEAR, Surroundings};
use crate::cycle::{Cycle, End, SingularityKind, Track};

/// How many turns are sought once the cycle has come near the saddle.
const TURNS: f64 = 4.5;
/// The fewest steps from one turn to the next.
const STEPS: f64 = 4.0;
const MAX_SPLITS: usize = 100;

/// Resolves the first turns of each such tail, and marks the cycles beyond them.
pub fn set_apart<S>(tracer: &mut Tracer<CycleProblem<S>>, track: &mut Track) {
    for side in [0, 1] {
        let Some((spacing, [first, last])) = windings(tracer.problem.setting.field, track, side) else {
            continue;
        };
        // The steps from the tip inwards, as long as the period falls.
        let (mut offset, mut splits) = (0, 0);
        while let Some([outer, inner]) = inwards(track, side, offset) {
            let periods = [outer, inner].map(|index| track.samples[index].period);
            if periods[0] <= first {
                break;
            }
            let is_long = periods[1] < last && periods[0] - periods[1] > spacing / STEPS;
            if is_long && splits < MAX_SPLITS && tracer.split(track, outer.min(inner), 0.5) {
                splits += 1;
                continue;
            }
            track.samples[outer].is_in_tail = periods[0] > last;
            offset += 1;
        }
        tracing::debug!(period = last, "bifurcations accumulate, and are sought up to a period");
    }
}

/// Lets each tail begin before its first bifurcation that has no multipliers, or that could not be located.
pub fn trim(field: &VectorField, track: &mut Track) {
    for side in [0, 1] {
        let Some((_, [first, _])) = windings(field, track, side) else { continue };
        let steps = (0..).map_while(|offset| inwards(track, side, offset));
        let rising: Vec<[usize; 2]> =
            steps.take_while(|&[outer, _]| track.samples[outer].period > first).collect();
        let is_in_doubt = |ends: &[usize; 2]| {
            let step = ends[0].min(ends[1]);
            track.events.iter().any(|event| event.step == step && event.sample.multipliers.is_none())
                || track.unresolved.iter().any(|sample| sample.node == track.samples[step].node)
        };
        let Some(last) = rising.iter().rposition(is_in_doubt) else { continue };
        for &[outer, inner] in &rising[..=last] {
            track.samples[outer].is_in_tail = true;
            track.events.retain(|event| event.step != outer.min(inner));
            track.unresolved.retain(|sample| sample.node != track.samples[outer.min(inner)].node);
        }
    }
}

/// The indices of the sample this far from one end, and of the next.
fn inwards(track: &Track, side: usize, offset: usize) -> Option<[usize; 2]> {
    let last = track.samples.len() - 1;
    (offset < last).then(|| [offset, offset + 1].map(|offset| if side == 0 { offset } else { last - offset }))
}

/// If the end on one `side` is such a limit: the period from turn to turn, and the periods at which it begins to grow
/// for good and at which the search stops.
fn windings(field: &VectorField, track: &Track, side: usize) -> Option<(f64, [f64; 2])> {
    let (End::At(singularity), tip) = track.tips()[side] else { return None };
    matches!(singularity.kind, SingularityKind::Homoclinic | SingularityKind::Heteroclinic).then_some(())?;
    let saddles = saddle::passed(field, &tip.frame.chart, tip.profile());
    let (focus, frequency) =
        saddles.iter().find_map(|saddle| Some((saddle, saddle.shilnikov_frequency()?)))?;
    let spacing =
        PI / frequency * tip.period.min(saddles.iter().map(|saddle| saddle.dwell).sum()) / focus.dwell;
    let steps = (0..)
        .map_while(|offset| inwards(track, side, offset))
        .map(|pair| pair.map(|index| &track.samples[index]));
    let rising: Vec<&Cycle> =
        steps.take_while(|[outer, inner]| inner.period < outer.period).map(|pair| pair[1]).collect();
    let is_near = |cycle: &&&Cycle| {
        Surroundings::new(&cycle.frame.chart, cycle.profile()).distance(&focus.point) < NEAR
    };
    let arrival = rising.iter().take_while(is_near).last()?;
    Some((spacing, [rising.last()?.period, arrival.period + TURNS * spacing]))
}
