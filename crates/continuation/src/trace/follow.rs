//! Following a curve from its origin to both its ends.

use crate::tolerance::NEAR_LIMIT;
use crate::track::Joint;
use crate::{
    Continuer, Course, CurveProblem, Ending, Junction, Limit, Sample, StepSize, Stop, Tracer, Track,
};

/// Where a curve is traced from.
pub struct Origin<S: Sample> {
    /// The first point of the half that runs along its tangent.
    pub ahead: S,
    /// A point just behind it at which the defining system is singular, such as the birth of the curve.
    pub singular: Option<S>,
    pub behind: Behind<S>,
}

/// The other half of a curve.
pub enum Behind<S: Sample> {
    /// It runs against the tangent, from the same point.
    Mirrored,
    /// It runs along the tangent of this point, on the far side of the singular one.
    From(S),
    /// There is none, for this reason.
    Ends(S::End),
}

impl<S: Sample> Origin<S> {
    /// An ordinary point of a curve.
    pub fn through(sample: S) -> Self {
        Self { ahead: sample, singular: None, behind: Behind::Mirrored }
    }
}

/// The part of a curve on one side of its origin, in the order in which it was traced.
struct Half<S: Sample> {
    samples: Vec<S>,
    joints: Vec<Joint>,
    junctions: Vec<Junction>,
    /// With none, the end is the problem's own.
    ending: Option<Ending>,
    end: S::End,
}

impl<P: CurveProblem> Tracer<'_, P> {
    /// The whole curve through `origin`, with the zeros of its test functions.
    pub fn trace(&mut self, origin: Origin<P::Sample>) -> Track<P::Sample> {
        let Origin { ahead, singular, behind } = origin;
        let home = singular.as_ref().unwrap_or(&ahead).clone();
        let may_close = !matches!(behind, Behind::Ends(_));
        let mut forward = self.half(ahead, may_close.then_some(&home));
        let is_closed = forward.ending == Some(Ending::Closed);
        let none =
            |end| Half { samples: Vec::new(), joints: Vec::new(), junctions: Vec::new(), ending: None, end };
        let mut backward = match behind {
            _ if is_closed => none(forward.end.clone()),
            Behind::Ends(end) => none(end),
            Behind::From(first) => self.half(first, None),
            Behind::Mirrored => {
                let mut first = forward.samples[0].clone();
                first.node_mut().reverse();
                let mut half = self.half(first, None);
                half.samples.remove(0);
                half
            }
        };
        let has_gap = backward.samples.len() > backward.joints.len();
        let mut samples: Vec<P::Sample> = backward.samples.drain(..).rev().collect();
        samples.iter_mut().for_each(|sample| sample.node_mut().reverse());
        let mut joints: Vec<Joint> = backward.joints.drain(..).rev().map(Joint::reversed).collect();
        let mirrored = |junction: Junction| Junction {
            node: junction.node.reversed(),
            step: joints.len() - 1 - junction.step,
            fraction: 1.0 - junction.fraction,
            is_simple: junction.is_simple,
        };
        let mut junctions: Vec<Junction> = backward.junctions.drain(..).rev().map(mirrored).collect();
        joints.extend(has_gap.then_some(Joint::Gap));
        joints.extend(singular.as_ref().map(|_| Joint::Gap));
        samples.extend(singular);
        samples.append(&mut forward.samples);
        forward.junctions.iter_mut().for_each(|junction| junction.step += joints.len());
        junctions.append(&mut forward.junctions);
        joints.append(&mut forward.joints);
        self.problem.complete(&mut samples);

        let (locus, ends) = (self.problem.locus(), [backward.end, forward.end]);
        let mut track =
            Track { locus, samples, ends, events: Vec::new(), unresolved: Vec::new(), junctions, joints };
        let endings = [backward.ending, forward.ending];
        // The step that leaves the domain is searched too, since branches cross on its faces.
        if P::prepare(self, &mut track) {
            self.refine(&mut track);
            self.find_events(&mut track, endings.map(|ending| matches!(ending, Some(Ending::Limit(_)))));
        }
        for side in [1, 0] {
            if let Some(Ending::Face(face)) = endings[side] {
                self.cut_at_face(&mut track, side, face);
            }
        }
        let (steps, events) = (track.joints.len(), track.events.len());
        tracing::info!(locus = ?track.locus, steps, events, ends = ?track.ends, "traced a curve");
        track
    }

    /// At an end on a face, the last sample lies outside the domain. A half that gets `home` again is closed.
    fn half(&mut self, first: P::Sample, home: Option<&P::Sample>) -> Half<P::Sample> {
        self.problem.resume(&first);
        let (control, limits, fineness) =
            (self.problem.control(), self.problem.limits(), self.context.fineness());
        let sizes = control.sizes;
        let (first_step, largest) = (sizes.first / fineness as f64, sizes.largest / fineness as f64);
        let mut continuer =
            Continuer::new(first.node().clone(), &limits, StepSize { first: first_step, largest, ..sizes });
        let mut guard = self.begin_guard(first.node());
        let (mut samples, mut joints, mut junctions) = (vec![first], Vec::new(), Vec::new());
        let mut refusals = 0;
        let ending = loop {
            let count = samples.len();
            if count + refusals > control.steps * fineness || self.context.is_stopped() {
                break Ok(Ending::Budget);
            }
            let node = match continuer.advance(&mut self.problem) {
                Ok(node) => node.clone(),
                Err(Stop::Limit(unknown)) => break Ok(Ending::Limit(unknown)),
                Err(Stop::Stalled) => break Ok(self.stalled_at(&samples[count - 1], &limits)),
            };
            if !self.problem.is_genuine(&node) {
                break Ok(Ending::Stalled);
            }
            let junction = match self.guard(&mut guard, [continuer.previous(), &node], &limits) {
                Ok(junction) => junction.map(|junction| Junction { step: count - 1, ..junction }),
                Err(length) => {
                    refusals += 1;
                    continuer.retract(length);
                    continue;
                }
            };
            let remeshed = continuer.remeshed().map(|node| Box::new(node.clone()));
            let joint = remeshed.map_or(Joint::Plain, |node| Joint::Remeshed { other: 0, node });
            samples.push(self.problem.sample_step(node));
            let is_inside = self.problem.contains(&samples[count]);
            let Some(step) = joint.step([&samples[count - 1], &samples[count]]) else {
                break Ok(Ending::Stalled);
            };
            let way_home = home.filter(|_| count > 3).and_then(|home| P::meets(self, step, home.identity()));
            if let Some((home, fraction)) = home.zip(way_home) {
                // Between discretisations the last step needs an end of its own.
                let is_plain = joints.iter().chain([&joint]).all(|joint| matches!(joint, Joint::Plain));
                let last = if is_plain { None } else { self.node_at(step, fraction) };
                let junction = junction.filter(|junction| junction.fraction < fraction);
                junctions.extend(junction.map(|at| Junction { fraction: at.fraction / fraction, ..at }));
                samples.pop();
                joints.push(if is_plain || last.is_some() { joint } else { Joint::Gap });
                samples.push(last.map_or_else(|| home.clone(), |node| self.problem.sample_step(node)));
                break Ok(Ending::Closed);
            }
            let face = if is_inside { None } else { self.face_crossed(step, 0) };
            let course = if face.is_some() { Course::Onwards } else { P::review(self, step, &samples) };
            if let Course::Refused(first) = course {
                tracing::debug!(step = count - 1, "refused a step that left the curve");
                refusals += 1;
                samples.pop();
                let last = &samples[count - 1];
                self.problem.resume(last);
                continuer =
                    Continuer::new(last.node().clone(), &limits, StepSize { first, largest, ..sizes });
                guard = self.begin_guard(last.node());
                continue;
            }
            if matches!(course, Course::Astray) {
                samples.pop();
                break Ok(Ending::Stalled);
            }
            joints.push(joint);
            junctions.extend(junction);
            match (face, course) {
                (Some(face), _) => break Ok(Ending::Face(face)),
                (_, Course::Within(length)) => continuer.shorten(length),
                (_, Course::Ends(end)) => break Err(end),
                (_, Course::EndsAt(last, end)) => {
                    samples.push(last);
                    joints.push(Joint::Gap);
                    break Err(end);
                }
                _ => {}
            }
            self.problem.resume(&samples[count]);
        };
        let end = ending.clone().map_or_else(|own| own, |ending| self.problem.end(ending, &samples));
        Half { samples, joints, junctions, ending: ending.ok(), end }
    }

    /// A curve that can go no further just before a limit or a face has reached it.
    fn stalled_at(&mut self, last: &P::Sample, limits: &[Limit]) -> Ending {
        self.problem.resume(last);
        let node = last.node();
        let near = limits.iter().find(|limit| {
            let (i, ahead) = (limit.unknown, limit.range[usize::from(node.tangent[limit.unknown] > 0.0)]);
            (ahead - node.u[i]).abs() < NEAR_LIMIT * self.problem.scale(i, node.u[i])
        });
        let mut ahead = node.clone();
        ahead.u.iter_mut().zip(&node.tangent).for_each(|(u, t)| *u += NEAR_LIMIT * t);
        let face = self.first_crossed(node, &ahead).map(Ending::Face);
        near.map(|limit| Ending::Limit(limit.unknown)).or(face).unwrap_or(Ending::Stalled)
    }
}
