//! Following a curve from a seed to both its ends.

use super::detect::detect;
use super::{End, Track, Walker, Walls};
use crate::Space;
use crate::continuation::{Continuer, Node, Point, Segment, StepSize, Stop, Zero, locate};
use crate::equilibria::lies_on_continuum;
use crate::locus::{Kind, Locus, Sample, SteadySystem};

const MAX_STEPS: usize = 20_000;
/// A curve that stalls this near to a limit, in scaled units, has reached it. Models are often singular
/// there, as where a rate is zero.
const NEAR_LIMIT: f64 = 1e-6;

/// The track through `start`, a node from `walker`, in steps of at most `largest_step`.
pub(crate) fn follow(walker: &mut Walker, locus: &Locus, start: Node, largest_step: f64) -> Track {
    let space = walker.system.site.space;
    let sizes = StepSize {
        first: 0.3 * largest_step,
        largest: largest_step,
        smallest: 1e-12,
        prediction_error: 2e-3,
    };
    let first = walker.system.sample_step(start);
    let (forward, last_end) = half(walker, &first, sizes);
    let (mut samples, first_end) = if last_end == End::Closed {
        (Vec::new(), End::Closed)
    } else {
        half(walker, &Sample { node: first.node.clone().reversed(), ..first.clone() }, sizes)
    };
    samples.reverse();
    samples.iter_mut().for_each(|sample| sample.node.tangent.iter_mut().for_each(|t| *t = -*t));
    samples.push(first);
    samples.extend(forward);
    walker.system.complete(&mut samples);
    let auxiliary_scale = walker.system.auxiliary_scale;
    let mut track = Track {
        locus: locus.clone(),
        auxiliary_scale,
        samples,
        ends: [first_end, last_end],
        events: Vec::new(),
    };
    // A Bogdanov-Takens point may lie exactly on the end of a range.
    track.ends = track.tips().map(|(end, sample)| {
        let has_no_frequency =
            locus.kind == Kind::Hopf && sample.node.u[space.width()] < 1e-13 * auxiliary_scale;
        if has_no_frequency && matches!(end, End::Range(_)) && !lies_on_continuum(space, &sample.node.u) {
            End::Bt
        } else {
            end
        }
    });
    // The step that leaves the domain is searched too, since branches cross on its faces.
    detect(walker, &mut track);
    for side in [1, 0] {
        cut_at_face(walker, space, &mut track, side);
    }
    track
}

/// The samples after `first`. At an end on a face, the last of them lies outside the domain.
fn half(walker: &mut Walker, first: &Sample, sizes: StepSize) -> (Vec<Sample>, End) {
    let space = walker.system.site.space;
    let limits = walker.system.limits();
    let at_limit = |unknown: usize| {
        if unknown < space.width() { End::Range(unknown - space.dimension()) } else { End::Bt }
    };
    let mut walls = Walls::new(space);
    let mut samples: Vec<Sample> = Vec::new();
    walker.system.resume_at(first);
    let mut continuer = Continuer::new(&mut walker.system, first.node.clone(), &limits, sizes);
    for _ in 0..MAX_STEPS {
        let before = samples.last().unwrap_or(first);
        let node = match continuer.advance() {
            Ok(node) => node.clone(),
            Err(Stop::Limit(unknown)) => return (samples, at_limit(unknown)),
            Err(Stop::Stalled) => {
                let (u, tangent) = (&before.node.u, &before.node.tangent);
                let near = limits.iter().find(|limit| {
                    let (i, ahead) = (limit.unknown, limit.range[usize::from(tangent[limit.unknown] > 0.0)]);
                    let scale = if i < space.width() {
                        space.scale(i, u[i])
                    } else {
                        continuer.system.auxiliary_scale
                    };
                    (ahead - u[i]).abs() < NEAR_LIMIT * scale
                });
                let ahead: Point = u.iter().zip(tangent).map(|(u, t)| u + NEAR_LIMIT * t).collect();
                let face = walls.first_crossed(u, &ahead).map(End::Domain);
                let end = near.map(|limit| at_limit(limit.unknown)).or(face).unwrap_or(End::Stalled);
                return (samples, end);
            }
        };
        if continuer.system.has_come_apart(&node) {
            return (samples, End::Stalled);
        }
        if samples.len() > 2 && passes(space, &before.node, &node, &first.node) {
            samples.push(continuer.system.sample_step(first.node.clone()));
            return (samples, End::Closed);
        }
        let face = if walls.contain(&node.u) {
            walls.sunk_into(&before.node.u, &node.u)
        } else {
            walls.first_crossed(&before.node.u, &node.u)
        };
        let end = face.map(End::Domain).or(space.is_far_out(&node.u).then_some(End::Unbounded));
        samples.push(continuer.system.sample_step(node));
        if let Some(end) = end {
            return (samples, end);
        }
    }
    (samples, End::Budget)
}

/// Whether the step from `from` to `to` passes through `start`, in the direction in which it was left.
fn passes(space: &Space, from: &Node, to: &Node, start: &Node) -> bool {
    let mut weights = Point::from_slice(&start.u[..space.width()]);
    let (mut squared, mut along, mut forwards) = (0.0, 0.0, 0.0);
    for (i, weight) in weights.iter_mut().enumerate() {
        *weight = 1.0 / space.scale(i, *weight);
        let chord = (to.u[i] - from.u[i]) * *weight * *weight;
        squared += chord * (to.u[i] - from.u[i]);
        along += chord * (start.u[i] - from.u[i]);
        forwards += chord * start.tangent[i];
    }
    let s = along / squared;
    if !(0.0 < s && s <= 1.0 && forwards > 0.0) {
        return false;
    }
    let segment = Segment::new(from, to, &weights);
    (0..space.width()).all(|i| {
        (segment.value(i, s) - start.u[i]).abs()
            < 3e-3 * segment.length().min(0.3) * space.scale(i, start.u[i])
    })
}

/// Replaces an end that lies outside the domain by the point where the track leaves it.
fn cut_at_face(walker: &mut Walker, space: &Space, track: &mut Track, side: usize) {
    let End::Domain(mut face) = track.ends[side] else { return };
    let mut walls = Walls::new(space);
    // Detection may have put further samples into the step that leaves.
    let Some(inner) = (match side {
        0 => track.samples.iter().position(|sample| walls.contain(&sample.node.u)),
        _ => track.samples.iter().rposition(|sample| walls.contain(&sample.node.u)),
    }) else {
        return;
    };
    let Some(outer) = (inner + 2 * side).checked_sub(1).filter(|&outer| outer < track.samples.len()) else {
        return;
    };
    let step = inner.min(outer);
    face = walls.first_crossed(&track.samples[inner].node.u, &track.samples[outer].node.u).unwrap_or(face);
    let ends = [&track.samples[step].node, &track.samples[step + 1].node];
    let values = ends.map(|node| walls.margin(face, &node.u));
    let mut exit = track.samples[inner].node.clone();
    if values[1 - side] > Walls::TOLERANCE {
        walker.system.resume_at(&track.samples[inner]);
        let margin = |system: &mut SteadySystem, node: &Node| {
            if system.has_come_apart(node) { f64::NAN } else { walls.margin(face, &node.u) }
        };
        exit = locate(&mut walker.system, &mut walker.corrector, ends, values, Zero::Singular, margin).node;
        walls.snap(&mut exit.u, Walls::TOLERANCE);
    }
    track.events.retain(|event| walls.margins(&event.sample.node.u).all(|margin| margin > -1e-7));
    // Other curves often meet on the face, and borders fitted there would lead a corrector onto one of them.
    track.samples[outer] =
        Sample { borders: track.samples[inner].borders.clone(), ..walker.system.sample(exit) };
    track.ends[side] = End::Domain(face);
    if side == 0 {
        track.samples.drain(..outer);
        track.events.iter_mut().for_each(|event| event.step = event.step.saturating_sub(outer));
    } else {
        track.samples.truncate(outer + 1);
        track.events.iter_mut().for_each(|event| event.step = event.step.min(step));
    }
}
