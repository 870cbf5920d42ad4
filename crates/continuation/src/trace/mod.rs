//! The one tracer: from an origin to a finished track, and the questions that are put to a track.

mod exit;
mod follow;
mod junction;
mod marks;
mod meet;
mod places;
mod split;
mod zeros;

pub use follow::{Behind, Origin};
pub use places::Place;

use crate::tolerance::ALIGNED;
use crate::{Context, Corrector, CurveProblem, Node, Segment, Step, cosine};

/// A problem with the scratch space for work on its curves.
pub struct Tracer<'a, P> {
    pub problem: P,
    pub corrector: Corrector,
    pub context: &'a Context,
    weights: Vec<f64>,
}

impl<'a, P: CurveProblem> Tracer<'a, P> {
    pub fn new(problem: P, context: &'a Context) -> Self {
        Self { problem, corrector: Corrector::default(), context, weights: Vec::new() }
    }

    /// The cubic of `step`, with the problem in that step's discretisation.
    pub fn segment<'s>(&mut self, step: Step<'s, P::Sample>) -> Segment<'s> {
        self.enter(step);
        Segment::new(step.nodes[0], step.nodes[1], &self.weights)
    }

    /// The metric of the last segment.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The point of the curve at a `fraction` of `step`, unless the corrector fails or strays.
    pub fn node_at(&mut self, step: Step<P::Sample>, fraction: f64) -> Option<Node> {
        let guess = self.segment(step).at(fraction);
        let mut node = guess.clone();
        self.corrector.correct(&mut self.problem, &mut node).then_some(())?;
        let is_aligned = cosine(&guess.tangent, &node.tangent, &self.weights) > ALIGNED;
        (is_aligned && self.problem.is_genuine(&node)).then_some(node)
    }

    fn enter(&mut self, step: Step<P::Sample>) {
        self.problem.resume(step.frame);
        self.weights.resize(step.nodes[0].u.len(), 0.0);
        self.problem.weights(&step.nodes[0].u, &mut self.weights);
    }
}
