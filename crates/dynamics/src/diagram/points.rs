//! Computing the points at given places on a track: in lanes where that works, and else one by one.

use bifurc_algebra::{LANES, Lanes, Mask};

use crate::Space;
use crate::kinds::describe;
use crate::locus::{LaneSystem, Sample};
use crate::special::{CurvePoint, Describer, LaneDescriber};
use crate::track::{Tracer, Track, tracer};
use bifurc_continuation::{Place, Segment};

pub(super) struct PointSolver<'a> {
    track: &'a Track,
    tracer: Tracer<'a>,
    describer: Describer<'a>,
    lanes: Option<(LaneSystem<'a>, LaneDescriber<'a>)>,
    /// The points that had to be computed one by one.
    pub singles: usize,
}

impl<'a> PointSolver<'a> {
    pub fn new(space: &'a Space<'a>, track: &'a Track, unit: Option<usize>) -> Self {
        let mut tracer = tracer(space, &track.locus);
        tracer.problem.system.resume(&track.samples[0]);
        let system = LaneSystem::new(space, &track.locus, tracer.problem.system.auxiliary_scale);
        let lanes = system.map(|system| (system, LaneDescriber::new(space, unit)));
        Self { track, tracer, describer: Describer::new(space, unit), lanes, singles: 0 }
    }

    /// Fills in the blank `points`, one for each place. One that cannot be computed stays blank.
    pub fn compute(&mut self, places: &[Place<Sample>], points: &mut [CurvePoint]) {
        for (places, points) in places.chunks(LANES).zip(points.chunks_mut(LANES)) {
            let done = self.together(places, points).unwrap_or_default();
            for (lane, (place, point)) in places.iter().zip(points).enumerate() {
                if place.known.is_some() || !done.has(lane) {
                    *point = self.alone(place).unwrap_or_default();
                }
            }
        }
    }

    pub fn alone(&mut self, place: &Place<Sample>) -> Option<CurvePoint> {
        self.singles += 1;
        let placed = &mut None;
        let node = match place.known.as_deref() {
            Some((node, _)) => {
                self.tracer.problem.system.resume(&self.track.samples[place.step]);
                node
            }
            None => placed.insert(self.tracer.node_at(self.track.step(place.step)?, place.fraction)?),
        };
        Some(describe(&mut self.describer, &mut self.tracer.problem.system, &node.u))
    }

    /// A known node is often singular, so its lane gets a stand-in, as the spare lanes do.
    fn together(&mut self, places: &[Place<Sample>], points: &mut [CurvePoint]) -> Option<Mask> {
        let (system, describer) = self.lanes.as_mut()?;
        let stand_in = places.iter().find(|place| place.known.is_none())?;
        let place = |lane: usize| places.get(lane).filter(|place| place.known.is_none()).unwrap_or(stand_in);
        let samples = &self.track.samples;
        let mut current: Option<(usize, Segment)> = None;
        for lane in 0..LANES {
            let &Place { step, fraction, .. } = place(lane);
            let known = current.filter(|known| known.0 == step);
            let new = || Some((step, self.tracer.segment(self.track.step(step)?)));
            let segment = current.insert(known.or_else(new)?).1;
            for (i, &weight) in self.tracer.weights().iter().enumerate() {
                [system.u[i].0[lane], system.tangent[i].0[lane]] = segment.entry(i, fraction);
                system.weights[i].0[lane] = weight;
            }
        }
        Lanes::gather(&mut system.borders, |lane| &samples[place(lane).step].borders);
        system.correct();
        Some(describer.describe(system, points))
    }
}

#[cfg(test)]
impl PointSolver<'_> {
    /// The node to which the lone corrector takes a point in this step.
    pub fn polish(&mut self, step: usize, u: bifurc_continuation::Point) -> bifurc_continuation::Node {
        let sample = &self.track.samples[step];
        let mut node = bifurc_continuation::Node { u, tangent: sample.node.tangent.clone() };
        self.tracer.problem.system.resume(sample);
        assert!(self.tracer.corrector.correct(&mut self.tracer.problem.system, &mut node));
        node
    }

    /// Of the field, in lanes.
    pub fn evaluations(&self) -> usize {
        self.lanes.as_ref().map_or(0, |lanes| lanes.0.jet.linear.evaluations)
    }
}
