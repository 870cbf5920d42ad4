//! Computing the points at given places on a track: in lanes where that works, and else one by one.

use bifurc_algebra::{LANES, Lanes, Mask};

use crate::Space;
use crate::continuation::{Node, Segment};
use crate::locus::LaneSystem;
use crate::special::{CurvePoint, Describer, LaneDescriber};
use crate::track::{Track, Walker};

/// A place on a track, with its node if that is known.
pub(super) struct Station<'a> {
    pub step: usize,
    pub fraction: f64,
    pub node: Option<&'a Node>,
}

pub(super) struct Surveyor<'a> {
    track: &'a Track,
    walker: Walker<'a>,
    describer: Describer<'a>,
    lanes: Option<(LaneSystem<'a>, LaneDescriber<'a>)>,
    /// The points that had to be computed one by one.
    pub singles: usize,
}

impl<'a> Surveyor<'a> {
    pub fn new(space: &'a Space<'a>, track: &'a Track, unit: Option<usize>) -> Self {
        let mut walker = Walker::new(space, &track.locus);
        walker.enter(track);
        let system = LaneSystem::new(space, &track.locus, walker.system.auxiliary_scale);
        let lanes = system.map(|system| (system, LaneDescriber::new(space, unit)));
        Self { track, walker, describer: Describer::new(space, unit), lanes, singles: 0 }
    }

    /// Fills in the blank `points`, one for each station. One that cannot be computed stays blank.
    pub fn compute(&mut self, stations: &[Station], points: &mut [CurvePoint]) {
        for (stations, points) in stations.chunks(LANES).zip(points.chunks_mut(LANES)) {
            let done = self.together(stations, points).unwrap_or_default();
            for (lane, (station, point)) in stations.iter().zip(points).enumerate() {
                if station.node.is_some() || !done.has(lane) {
                    *point = self.alone(station).unwrap_or_default();
                }
            }
        }
    }

    pub fn alone(&mut self, station: &Station) -> Option<CurvePoint> {
        self.singles += 1;
        let (samples, placed) = (&self.track.samples[station.step..], &mut None);
        self.walker.system.resume_at(&samples[0]);
        let node = match station.node {
            Some(node) => node,
            None => placed.insert(self.walker.point_between(&samples[0], &samples[1], station.fraction)?),
        };
        Some(self.describer.describe(&mut self.walker.system, &node.u))
    }

    /// A known node is often singular, so its lane gets a stand-in, as the spare lanes do.
    fn together(&mut self, stations: &[Station], points: &mut [CurvePoint]) -> Option<Mask> {
        let (system, describer) = self.lanes.as_mut()?;
        let stand_in = stations.iter().find(|station| station.node.is_none())?;
        let station =
            |lane: usize| stations.get(lane).filter(|station| station.node.is_none()).unwrap_or(stand_in);
        let samples = &self.track.samples;
        let mut current: Option<(usize, Segment)> = None;
        for lane in 0..LANES {
            let &Station { step, fraction, .. } = station(lane);
            let known = current.filter(|known| known.0 == step);
            let new = || (step, self.walker.segment(&samples[step].node, &samples[step + 1].node));
            let segment = current.insert(known.unwrap_or_else(new)).1;
            for (i, &weight) in self.walker.weights().iter().enumerate() {
                [system.u[i].0[lane], system.tangent[i].0[lane]] = segment.entry(i, fraction);
                system.weights[i].0[lane] = weight;
            }
        }
        Lanes::gather(&mut system.borders, |lane| &samples[station(lane).step].borders);
        system.correct();
        Some(describer.describe(system, points))
    }
}

#[cfg(test)]
impl Surveyor<'_> {
    /// The node to which the lone corrector takes a point in this step.
    pub fn polish(&mut self, step: usize, u: crate::continuation::Point) -> Node {
        let sample = &self.track.samples[step];
        let mut node = Node { u, tangent: sample.node.tangent.clone() };
        self.walker.system.resume_at(sample);
        assert!(self.walker.corrector.correct(&mut self.walker.system, &mut node));
        node
    }

    /// Of the field, in lanes.
    pub fn evaluations(&self) -> usize {
        self.lanes.as_ref().map_or(0, |lanes| lanes.0.site.linear.evaluations)
    }
}
