//! A traced curve: its samples, the steps between them, and the zeros on it.

use crate::{Node, Sample};

/// One smooth piece of a curve inside the limits and the domain.
///
/// Its steps follow the geometry and the test functions alone. The points that a user asks for are placed
/// afterwards, so their number changes no special point.
#[derive(Clone, Debug)]
pub struct Track<S: Sample> {
    pub locus: S::Locus,
    /// At least one. A loop repeats its first at the end. Only the engine changes their number.
    pub samples: Vec<S>,
    pub ends: [S::End; 2],
    /// In order along the track.
    pub events: Vec<Event<S>>,
    /// Samples beside which a test function may have a zero that is not among the events.
    pub unresolved: Vec<S>,
    /// Where other curves cross this one. Only systems that give their determinant have any.
    pub junctions: Vec<Junction>,
    /// One for each step.
    pub(crate) joints: Vec<Joint>,
}

/// A point of a track at which the defining system is singular.
#[derive(Clone, Debug)]
pub struct Junction {
    pub node: Node,
    /// As in [`Root`].
    pub step: usize,
    pub fraction: f64,
    /// Whether the problem has confirmed it as a plain crossing. A degenerate one is located poorly.
    pub is_simple: bool,
}

/// How two neighbouring samples are joined.
#[derive(Clone, Debug)]
pub(crate) enum Joint {
    /// They share their discretisation.
    Plain,
    /// The step is in the discretisation of one sample, and this is the node of the `other` in it.
    Remeshed { other: usize, node: Box<Node> },
    /// One is a limit or a singular point, and nothing can be computed between them.
    Gap,
}

impl Joint {
    /// The joint of the same step, run through the other way.
    pub fn reversed(self) -> Self {
        match self {
            Self::Remeshed { other, node } => {
                Self::Remeshed { other: 1 - other, node: Box::new(node.reversed()) }
            }
            joint => joint,
        }
    }

    /// The joints of the two parts of a step that is cut at a new sample.
    pub fn cut(self) -> [Self; 2] {
        match self {
            Self::Remeshed { other: 0, .. } => [self, Self::Plain],
            _ => [Self::Plain, self],
        }
    }

    pub fn step<'a, S: Sample>(&'a self, ends: [&'a S; 2]) -> Option<Step<'a, S>> {
        let mut step = Step::new(ends);
        match self {
            Self::Plain => {}
            Self::Remeshed { other, node } => (step.nodes[*other], step.frame) = (node, ends[1 - other]),
            Self::Gap => return None,
        }
        Some(step)
    }
}

/// The curve between two samples.
#[derive(Debug)]
pub struct Step<'a, S> {
    pub ends: [&'a S; 2],
    /// Both ends in one discretisation.
    pub nodes: [&'a Node; 2],
    /// The end whose discretisation that is.
    pub frame: &'a S,
}

impl<S> Clone for Step<'_, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S> Copy for Step<'_, S> {}

impl<'a, S: Sample> Step<'a, S> {
    /// Between two samples that share their discretisation.
    pub fn new(ends: [&'a S; 2]) -> Self {
        Self { ends, nodes: ends.map(S::node), frame: ends[0] }
    }
}

/// A zero of a test function.
#[derive(Clone, Debug)]
pub struct Root<S: Sample> {
    pub test: S::Test,
    pub sample: S,
    /// It lies between this sample of the track and the next, at this fraction of the way.
    pub step: usize,
    pub fraction: f64,
}

/// A zero that its problem has named.
#[derive(Clone, Debug)]
pub struct Event<S: Sample> {
    pub name: S::Name,
    pub test: S::Test,
    pub sample: S,
    /// As in [`Root`].
    pub step: usize,
    pub fraction: f64,
}

impl<S: Sample> Track<S> {
    /// The step from sample `index` to the next, unless there is none or a gap.
    pub fn step(&self, index: usize) -> Option<Step<'_, S>> {
        self.joints.get(index)?.step([&self.samples[index], &self.samples[index + 1]])
    }

    /// The steps with their indices.
    pub fn steps(&self) -> impl Iterator<Item = (usize, Step<'_, S>)> {
        (0..self.joints.len()).filter_map(|index| Some((index, self.step(index)?)))
    }

    /// Each end with its sample.
    pub fn tips(&self) -> [(&S::End, &S); 2] {
        [(&self.ends[0], &self.samples[0]), (&self.ends[1], &self.samples[self.samples.len() - 1])]
    }

    pub fn middle(&self) -> &S {
        &self.samples[self.samples.len() / 2]
    }

    /// A sample's place as a step and a fraction of it.
    pub(crate) fn place_of(&self, sample: usize) -> (usize, f64) {
        let step = sample.min(self.joints.len().saturating_sub(1));
        (step, (sample - step) as f64)
    }

    pub(crate) fn junction_in(&self, step: usize) -> Option<&Junction> {
        self.junctions.iter().find(|junction| junction.step == step)
    }

    /// Puts `sample`, which is in the discretisation of `step`, at a `fraction` of that step.
    pub(crate) fn insert(&mut self, step: usize, fraction: f64, sample: S) {
        for junction in self.junctions.iter_mut().filter(|junction| junction.step >= step) {
            (junction.step, junction.fraction) = match junction.step == step {
                true if junction.fraction < fraction => (step, junction.fraction / fraction),
                true => (step + 1, ((junction.fraction - fraction) / (1.0 - fraction)).max(0.0)),
                false => (junction.step + 1, junction.fraction),
            };
        }
        let joint = std::mem::replace(&mut self.joints[step], Joint::Gap);
        self.joints.splice(step..=step, joint.cut());
        self.samples.insert(step + 1, sample);
    }

    /// Makes `tip`, which lies at a `fraction` of `step` and in its discretisation, the end on one `side`.
    /// Events beyond it move onto it.
    pub fn cut(&mut self, side: usize, step: usize, fraction: f64, tip: S) {
        self.insert(step, fraction, tip);
        self.junctions.retain(|junction| (junction.step > step) == (side == 0));
        if side == 0 {
            self.samples.drain(..=step);
            self.joints.drain(..=step);
            self.junctions.iter_mut().for_each(|junction| junction.step -= step + 1);
        } else {
            self.samples.truncate(step + 2);
            self.joints.truncate(step + 1);
        }
        for event in &mut self.events {
            let place = event.step as f64 - step as f64 + event.fraction;
            (event.step, event.fraction) = match side {
                0 if event.step > step => (event.step - step, event.fraction),
                0 => (0, ((place - fraction) / (1.0 - fraction)).max(0.0)),
                _ if event.step < step => (event.step, event.fraction),
                _ => (step, (place / fraction).min(1.0)),
            };
        }
    }
}
